//! The log of revisions and their changes. Revisions are only ever appended.

use jiff::Timestamp;
use roost_model::{Action, Iri, Prefixes, syntax::push_iri};

use crate::{
    Change, Database, Error, Result,
    driver::{Driver, Row, Value},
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
    /// A save has applied what the format of the file implies. That cannot be undone.
    Save,
}

/// Whether a revision is still in force.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RevisionState {
    /// The revision has not been undone.
    Done,
    /// The revision was undone, and a redo can bring it back.
    Undone,
    /// The revision was undone, and its author has made other edits since.
    Abandoned,
}

/// One step in the history of a database.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Revision {
    /// The number of the revision. Later revisions have greater numbers.
    pub number: u64,
    /// The time of the revision, in RFC 3339 and UTC.
    pub time: String,
    /// How the revision came about.
    pub kind: RevisionKind,
    /// Whether the revision is still in force.
    pub state: RevisionState,
    /// A description in one line, for the user.
    pub summary: String,
    /// The name of the user who made the revision.
    pub author: String,
    pub(crate) origin: Option<Origin>,
}

/// The operation that made a revision, where its [`RevisionKind`] does not tell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// A reload has merged the changes of a file.
    Reload,
    /// Statements were replaced by equivalent ones in the wording of a file's format.
    Rewording,
    /// The wording from before a save was brought back, so that an edit could be undone or redone.
    RewordingBeforeReplay,
}

// `Revision` and its enums belong to the documented API of `roost-store`. Their stored names and
// the origin do not, which is why the functions below are not methods.

/// Returns the name of a kind, as the table `revision` and the JSON of `roost log` have it.
pub fn kind_name(kind: RevisionKind) -> &'static str {
    ["import", "edit", "undo", "redo", "save"][kind as usize]
}

/// Returns the name of a state, as the table `revision` and the JSON of `roost log` have it.
pub fn state_name(state: RevisionState) -> &'static str {
    ["done", "undone", "abandoned"][state as usize]
}

fn origin_name(origin: Origin) -> &'static str {
    ["reload", "rewording", "rewording_before_replay"][origin as usize]
}

/// Returns the origin of a revision. An undo or a redo has the origin of the edit that it replays.
pub fn origin(revision: &Revision) -> Option<Origin> {
    revision.origin
}

fn named<T: Copy>(all: &[T], name_of: fn(T) -> &'static str, name: &str) -> Result<T> {
    let found = all.iter().copied().find(|value| name_of(*value) == name);
    found.ok_or_else(|| Error::Damaged(format!("the history has the unknown value `{name}`")))
}

fn read_revision(row: Row) -> Result<Revision> {
    use RevisionKind::{Edit, Import, Redo, Save, Undo};
    use RevisionState::{Abandoned, Done, Undone};
    let origins = [Origin::Reload, Origin::Rewording, Origin::RewordingBeforeReplay];
    Ok(Revision {
        number: row.integer(0) as u64,
        time: row.text(1).to_string(),
        kind: named(&[Import, Edit, Undo, Redo, Save], kind_name, &row.text(2))?,
        state: named(&[Done, Undone, Abandoned], state_name, &row.text(3))?,
        summary: row.text(4).to_string(),
        author: row.text(5).to_string(),
        origin: row.optional_text(6).map(|name| named(&origins, origin_name, &name)).transpose()?,
    })
}

/// Returns the revisions that `clauses` select, which is SQL that follows `FROM revision`.
pub(crate) fn select(
    database: &Database,
    clauses: &str,
    parameters: &[Value],
) -> Result<Vec<Revision>> {
    // A read-only database may still have format 1, which has no origins.
    let origin = if database.format() == 1 { "NULL" } else { "origin" };
    let sql =
        format!("SELECT id, time, kind, state, summary, author, {origin} FROM revision {clauses}");
    database.driver().rows(&sql, parameters, read_revision)?.into_iter().collect()
}

pub(crate) fn latest(driver: &dyn Driver) -> Result<i64> {
    driver.integer("SELECT max(id) FROM revision", &[])
}

pub(crate) fn action_name(action: Action) -> &'static str {
    if action == Action::Add { "add" } else { "remove" }
}

/// Reads a change from the columns `action`, `ontology` and `statement`.
pub(crate) fn read_change(row: Row) -> Result<Change> {
    let action = named(&[Action::Add, Action::Remove], action_name, &row.text(0))?;
    let unreadable = |error| Error::Damaged(format!("a logged change is unreadable: {error}"));
    Ok(Change { action, ontology: row.key(1), statement: row.text(2).parse().map_err(unreadable)? })
}

pub(crate) fn record(
    database: &Database,
    kind: RevisionKind,
    origin: Option<Origin>,
    summary: &str,
    changes: &[Change],
) -> Result<Revision> {
    let driver = database.driver();
    let author = database.author.as_str();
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
        kind_name(kind).into(),
        "done".into(),
        summary.into(),
        author.into(),
        origin.map(origin_name).into(),
    ];
    driver.insert(
        "revision",
        &["id", "time", "kind", "state", "summary", "author", "origin"],
        &row,
    )?;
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
    read_revision(Row(&row))
}

/// Returns the latest revisions, newest first.
pub fn latest_revisions(database: &Database, limit: usize) -> Result<Vec<Revision>> {
    let limit = i64::try_from(limit).unwrap_or(i64::MAX);
    select(database, "ORDER BY id DESC LIMIT ?1", &[limit.into()])
}

/// Returns the latest revisions that added or removed a statement which mentions `iri`.
pub fn revisions_mentioning(database: &Database, iri: &Iri, limit: usize) -> Result<Vec<Revision>> {
    let mut spelled = String::new();
    push_iri(&mut spelled, iri, &Prefixes::default());
    let clauses = "WHERE EXISTS (SELECT 1 FROM change WHERE revision = id AND replace(statement, ?1, '') <> statement)
             ORDER BY id DESC LIMIT ?2";
    let parameters = [spelled.as_str().into(), i64::try_from(limit).unwrap_or(i64::MAX).into()];
    select(database, clauses, &parameters)
}

pub fn summary(database: &Database, revision: u64) -> Result<Option<String>> {
    let sql = "SELECT summary FROM revision WHERE id = ?1";
    Ok(database
        .driver()
        .rows(sql, &[(revision as i64).into()], |row| row.text(0).to_string())?
        .pop())
}

/// Returns the changes of a revision.
pub fn changes(database: &Database, revision: u64) -> Result<Vec<Change>> {
    let sql =
        "SELECT action, ontology, statement FROM change WHERE revision = ?1 ORDER BY position";
    database.driver().rows(sql, &[(revision as i64).into()], read_change)?.into_iter().collect()
}

/// Returns the changes that revert a revision.
pub fn inverse_of(database: &Database, revision: u64) -> Result<Vec<Change>> {
    Ok(changes(database, revision)?.into_iter().rev().map(Change::inverted).collect())
}

/// Returns all changes since `revision`, including undos and redos, or `None` if there was an
/// import.
pub fn changes_after(database: &Database, revision: u64) -> Result<Option<Vec<Change>>> {
    let sql = "SELECT 1 FROM revision WHERE id > ?1 AND kind = 'import'";
    let has_import = database.driver().integer(sql, &[(revision as i64).into()])? != 0;
    (!has_import).then(|| edits_after(database, revision)).transpose()
}

/// Works like [`changes_after`], but skips imports.
pub fn edits_after(database: &Database, revision: u64) -> Result<Vec<Change>> {
    Ok(edits_by_author(database, revision)?.into_iter().flat_map(|(_, changes)| changes).collect())
}

/// Works like [`edits_after`], but returns the author and the changes of each revision separately.
pub fn edits_by_author(database: &Database, revision: u64) -> Result<Vec<(String, Vec<Change>)>> {
    changes_where(database, revision, "TRUE")
}

/// Returns the changes that other authors have made by edits, undos and redos since `revision`.
pub fn changes_by_others(database: &Database, revision: u64) -> Result<Vec<Change>> {
    let all = changes_where(database, revision, "author <> ?2 AND kind <> 'save'")?;
    Ok(all.into_iter().flat_map(|it| it.1).collect())
}

fn changes_where(
    database: &Database,
    after: u64,
    condition: &str,
) -> Result<Vec<(String, Vec<Change>)>> {
    let sql = format!(
        "SELECT kind, coalesce(replays, id), author FROM revision WHERE id > ?1 AND {condition} ORDER BY id"
    );
    let parameters = [(after as i64).into(), database.author.as_str().into()];
    let later = database
        .driver()
        .rows(&sql, &parameters, |row| (row.text(0), row.integer(1) as u64, row.text(2)))?;
    database.driver().batched(|| {
        let mut all = Vec::new();
        for (kind, edit, author) in &later {
            let changes = match &**kind {
                "undo" => inverse_of(database, *edit)?,
                _ => changes(database, *edit)?,
            };
            all.push((author.to_string(), changes));
        }
        Ok(all)
    })
}
