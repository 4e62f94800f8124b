//! The change log, with undo and redo. Revisions are only ever appended.

use jiff::Timestamp;
use roost_model::{Action, Iri, Prefixes, syntax::push_iri};

use crate::{
    Change, Database, Error, Result,
    driver::{Access, Driver, Row, Value},
    edit,
};

/// How a revision came about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RevisionKind {
    /// An ontology was imported or created. That cannot be undone.
    Import,
    /// Changes that someone asked for.
    Edit,
    /// An edit was taken back.
    Undo,
    /// An edit was made again.
    Redo,
    /// Saving has taken in what the format of the file implies. That cannot be undone.
    Save,
}

/// Whether a revision is still in force.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RevisionState {
    /// It has not been undone.
    Done,
    /// Redo can bring it back.
    Undone,
    /// It was undone, and its author has made other edits.
    Abandoned,
}

/// One step in the history of a database.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Revision {
    /// Later ones have greater numbers.
    pub number: u64,
    /// RFC 3339, in UTC.
    pub time: String,
    /// How it came about.
    pub kind: RevisionKind,
    /// Whether it is still in force.
    pub state: RevisionState,
    /// One line, for the user.
    pub summary: String,
    /// Who made it.
    pub author: String,
}

#[doc(hidden)]
impl RevisionKind {
    const ALL: [Self; 5] = [Self::Import, Self::Edit, Self::Undo, Self::Redo, Self::Save];

    pub fn name(self) -> &'static str {
        ["import", "edit", "undo", "redo", "save"][self as usize]
    }
}

#[doc(hidden)]
impl RevisionState {
    const ALL: [Self; 3] = [Self::Done, Self::Undone, Self::Abandoned];

    pub fn name(self) -> &'static str {
        ["done", "undone", "abandoned"][self as usize]
    }
}

impl Revision {
    fn read(row: Row) -> Self {
        let kind = RevisionKind::ALL.into_iter().find(|it| it.name() == &*row.text(2));
        let state = RevisionState::ALL.into_iter().find(|it| it.name() == &*row.text(3));
        Self {
            number: row.integer(0) as u64,
            time: row.text(1).to_string(),
            kind: kind.unwrap_or(RevisionKind::Import),
            state: state.unwrap_or(RevisionState::Done),
            summary: row.text(4).to_string(),
            author: row.text(5).to_string(),
        }
    }
}

const SELECT: &str = "SELECT id, time, kind, state, summary, author FROM revision";

pub(crate) fn latest(driver: &dyn Driver) -> Result<i64> {
    driver.integer("SELECT max(id) FROM revision", &[])
}

pub(crate) fn action_name(action: Action) -> &'static str {
    if action == Action::Add { "add" } else { "remove" }
}

/// From the columns `action`, `ontology` and `statement`.
pub(crate) fn read_change(row: Row) -> Result<Change> {
    let action = if &*row.text(0) == "add" { Action::Add } else { Action::Remove };
    let unreadable = |error| Error::Damaged(format!("a logged change is unreadable: {error}"));
    Ok(Change { action, ontology: row.key(1), statement: row.text(2).parse().map_err(unreadable)? })
}

pub(crate) fn record(
    database: &Database,
    kind: RevisionKind,
    summary: &str,
    changes: &[Change],
) -> Result<Revision> {
    let (driver, author) = (database.driver(), database.author.as_str());
    if kind == RevisionKind::Edit {
        driver.execute(
            "UPDATE revision SET state = 'abandoned' WHERE kind = 'edit' AND state = 'undone' AND author = ?1",
            &[author.into()],
        )?;
    }
    let number = latest(driver)? + 1;
    let time = Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string();
    let row = [
        number.into(),
        time.as_str().into(),
        kind.name().into(),
        "done".into(),
        summary.into(),
        author.into(),
    ];
    driver.insert("revision", &["id", "time", "kind", "state", "summary", "author"], &row)?;
    let rows = (0..).zip(changes).flat_map(|(position, change)| {
        let statement = change.statement.to_string();
        [
            number.into(),
            Value::Integer(position),
            action_name(change.action).into(),
            change.ontology.into(),
            statement.as_str().into(),
        ]
    });
    let columns = ["revision", "position", "action", "ontology", "statement"];
    driver.insert("change", &columns, &rows.collect::<Vec<_>>())?;
    Ok(Revision::read(Row(&row)))
}

impl Database {
    /// The number of the latest revision. It grows whenever anything changes.
    pub fn revision(&self) -> Result<u64> {
        Ok(latest(self.driver())? as u64)
    }

    /// The latest revisions, newest first.
    pub fn history(&self, limit: usize) -> Result<Vec<Revision>> {
        let limit = i64::try_from(limit).unwrap_or(i64::MAX);
        self.driver().rows(
            &format!("{SELECT} ORDER BY id DESC LIMIT ?1"),
            &[limit.into()],
            Revision::read,
        )
    }

    /// The latest revisions that added or removed a statement which mentions `iri`.
    pub fn history_of(&self, iri: &Iri, limit: usize) -> Result<Vec<Revision>> {
        let mut spelled = String::new();
        push_iri(&mut spelled, iri, &Prefixes::default());
        let sql = format!(
            "{SELECT} WHERE EXISTS (SELECT 1 FROM change WHERE revision = id AND replace(statement, ?1, '') <> statement)
             ORDER BY id DESC LIMIT ?2"
        );
        let parameters = [spelled.as_str().into(), i64::try_from(limit).unwrap_or(i64::MAX).into()];
        self.driver().rows(&sql, &parameters, Revision::read)
    }

    pub fn summary(&self, revision: u64) -> Result<Option<String>> {
        let sql = "SELECT summary FROM revision WHERE id = ?1";
        Ok(self
            .driver()
            .rows(sql, &[(revision as i64).into()], |row| row.text(0).to_string())?
            .pop())
    }

    /// What an edit changed.
    pub fn changes(&self, revision: u64) -> Result<Vec<Change>> {
        let sql =
            "SELECT action, ontology, statement FROM change WHERE revision = ?1 ORDER BY position";
        self.driver().rows(sql, &[(revision as i64).into()], read_change)?.into_iter().collect()
    }

    /// What takes an edit back.
    pub fn inverse_of(&self, revision: u64) -> Result<Vec<Change>> {
        Ok(self.changes(revision)?.into_iter().rev().map(Change::inverted).collect())
    }

    /// Each change since `revision`, undoing and redoing included, or `None` if there was an import.
    pub fn changes_after(&self, revision: u64) -> Result<Option<Vec<Change>>> {
        let sql = "SELECT 1 FROM revision WHERE id > ?1 AND kind = 'import'";
        let has_import = self.driver().integer(sql, &[(revision as i64).into()])? != 0;
        (!has_import).then(|| self.edits_after(revision)).transpose()
    }

    /// As [`Self::changes_after`], passing over any import.
    pub fn edits_after(&self, revision: u64) -> Result<Vec<Change>> {
        Ok(self.edits_by_author(revision)?.into_iter().flat_map(|it| it.1).collect())
    }

    /// The same, for each revision with its author.
    pub fn edits_by_author(&self, revision: u64) -> Result<Vec<(String, Vec<Change>)>> {
        self.changes_where(revision, "TRUE")
    }

    /// What other authors have edited, undone and redone since `revision`.
    pub fn changes_by_others(&self, revision: u64) -> Result<Vec<Change>> {
        let all = self.changes_where(revision, "author <> ?2 AND kind <> 'save'")?;
        Ok(all.into_iter().flat_map(|it| it.1).collect())
    }

    fn changes_where(&self, after: u64, condition: &str) -> Result<Vec<(String, Vec<Change>)>> {
        let sql = format!(
            "SELECT kind, coalesce(replays, id), author FROM revision WHERE id > ?1 AND {condition} ORDER BY id"
        );
        let parameters = [(after as i64).into(), self.author.as_str().into()];
        let later = self
            .driver()
            .rows(&sql, &parameters, |row| (row.text(0), row.integer(1) as u64, row.text(2)))?;
        self.driver().at_once(|| {
            let mut all = Vec::new();
            for (kind, edit, author) in &later {
                let changes = match &**kind {
                    "undo" => self.inverse_of(*edit)?,
                    _ => self.changes(*edit)?,
                };
                all.push((author.to_string(), changes));
            }
            Ok(all)
        })
    }

    pub fn next_undo(&self) -> Result<Option<Revision>> {
        self.first_own_edit("state = 'done' ORDER BY id DESC")
    }

    pub fn next_redo(&self) -> Result<Option<Revision>> {
        self.first_own_edit("state = 'undone' ORDER BY id")
    }

    fn first_own_edit(&self, condition: &str) -> Result<Option<Revision>> {
        let sql = format!("{SELECT} WHERE kind = 'edit' AND author = ?1 AND {condition} LIMIT 1");
        Ok(self.driver().rows(&sql, &[self.author.as_str().into()], Revision::read)?.pop())
    }

    /// Takes back the author's latest edit, and returns it.
    pub fn undo(&self) -> Result<Option<Revision>> {
        self.replay(RevisionKind::Undo, RevisionState::Undone, Self::next_undo)
    }

    /// Makes the edit again that was undone last, and returns it.
    pub fn redo(&self) -> Result<Option<Revision>> {
        self.replay(RevisionKind::Redo, RevisionState::Done, Self::next_redo)
    }

    fn replay(
        &self,
        kind: RevisionKind,
        state: RevisionState,
        next: fn(&Self) -> Result<Option<Revision>>,
    ) -> Result<Option<Revision>> {
        let driver = self.driver();
        driver.transaction(Access::Write, || {
            let Some(revision) = next(self)? else { return Ok(None) };
            let changes = match kind {
                RevisionKind::Undo => self.inverse_of(revision.number)?,
                _ => self.changes(revision.number)?,
            };
            // A save may have dropped a statement that its format only implied.
            edit::perform(self, changes, edit::Missing::IsIgnored)?;
            let parameters = [(revision.number as i64).into(), state.name().into()];
            driver.execute("UPDATE revision SET state = ?2 WHERE id = ?1", &parameters)?;
            let replay = record(self, kind, &revision.summary, &[])?;
            let numbers = [replay.number, revision.number].map(|it| Value::Integer(it as i64));
            driver.execute("UPDATE revision SET replays = ?2 WHERE id = ?1", &numbers)?;
            Ok(Some(Revision { state, ..revision }))
        })
    }
}
