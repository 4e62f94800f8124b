//! Runs a query or an update in any language. The rows of an answer are streamed through a
//! [`Cursor`], which writes them in the W3C's formats for results.

use std::path::{Path, PathBuf};

use roost_infer::{
    query::{self, Cursor, Language, Prepared, Query},
    reasoning::Relatives,
    sql,
};
use roost_present::completion;
use roost_snapshot::{Connection, Error, ErrorKind, Result, text};
use roost_sync::import::{self, ImportPlan};
use serde::{Deserialize, Serialize};

use super::{
    changes::Changes,
    reason::{ReasonerSettings, caveats},
};
use crate::{context::Context, messages};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Ask {
    pub language: Language,
    pub text: String,
    /// What errors call the text, such as the name of its file.
    pub name: String,
    /// The file or the folder that relative IRIs start from, if that is not the current folder.
    pub base: Option<PathBuf>,
    /// Covers the inferences too, and reasons first if they are out of date.
    pub inferred: bool,
    pub reasoner: ReasonerSettings,
    /// What a DL query is to find.
    pub relatives: Relatives,
    /// Further ontologies, which are loaded for this query only.
    pub with_files: Vec<PathBuf>,
    /// The name of the one ontology that is to be the default graph.
    pub default_graph: Option<String>,
    pub mode: Mode,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    #[default]
    Run,
    /// Returns the SQL with its plan, and runs nothing.
    Explain,
    /// Runs a query as usual, but only returns what an update would change.
    DryRun,
}

/// The result of an [`Ask`].
pub enum Reply<'a> {
    Rows(Rows<'a>),
    /// The SQL of the query, with its plan in comments.
    Plan(String),
    /// What an update would change, and how much that is in words.
    Preview(Changes, String),
    /// How much an update has changed in words, if it has changed anything.
    Updated(Option<String>),
    /// A script in SQL has run, and has not ended with a query.
    ScriptDone,
}

pub struct Rows<'a> {
    pub cursor: Cursor<'a>,
    /// Shortens an IRI with the ontology's prefixes.
    pub abbreviate: &'a dyn Fn(&str) -> String,
    /// Warnings that say why there may be more rows.
    pub caveats: Vec<String>,
}

impl Ask {
    /// Runs the request, and passes the reply to `show` while the rows can be read.
    pub fn run<T>(&self, context: &mut Context, show: impl FnOnce(Reply) -> T) -> Result<T> {
        if self.text.trim().is_empty() {
            return Err(Error::Refused(format!("{}: the query is empty", self.name)));
        }
        let mut copy = with_files(context, None, &self.with_files)?;
        let Some(text) = self.run_leading_statements(context, copy.as_mut())? else {
            return Ok(show(Reply::ScriptDone));
        };
        let connection = copy.as_ref().unwrap_or(context.connection);
        let prepared = self.prepare(context, connection, text)?;

        let mut named_files = Vec::new();
        for (graph, file) in query::missing_graphs(connection, &prepared)? {
            match file {
                Some(file) => named_files.push(file),
                None => context
                    .warn([format!("there is no ontology <{graph}> here, so it counts as empty")]),
            }
        }
        let mut copy = with_files(context, copy, &named_files)?;
        let Context { connection, target, progress, .. } = context;
        let connection = copy.as_mut().unwrap_or(connection);

        if self.mode == Mode::Explain {
            let plans = query::explain_query(connection, &prepared, progress)?;
            return Ok(show(Reply::Plan(messages::explained(&plans))));
        }
        if !prepared.is_update() {
            let abbreviate =
                connection.read_scope(target.scope(), &target.naming, completion::abbreviator)?;
            let cursor = query::run(connection, &prepared, progress)?;
            let caveats = match cursor.gap() {
                Some(gap) => connection.read_scope(target.scope(), &target.naming, |snapshot| {
                    caveats(snapshot, Some(gap))
                })?,
                None => Vec::new(),
            };
            return Ok(show(Reply::Rows(Rows { cursor, abbreviate: &abbreviate, caveats })));
        }
        if self.mode == Mode::DryRun {
            let changes = query::plan_update(connection, &prepared, progress)?.changes;
            let review = connection.read_scope(None, &target.naming, |snapshot| {
                text::review(snapshot, &changes, usize::MAX)
            })?;
            return Ok(show(Reply::Preview(Changes(review), messages::changes(&changes))));
        }
        if target.is_temporary || !self.with_files.is_empty() {
            return Err(Error::Refused(
                "an update needs a database, without --with: import the file first, or pass --dry-run".to_owned(),
            ));
        }
        let revision = query::execute(connection, &prepared, progress)?;
        context.effects.has_written |= revision.is_some();
        let changes = revision.map(|revision| connection.changes(&revision)).transpose()?;
        Ok(show(Reply::Updated(changes.as_deref().map(messages::changes))))
    }

    /// Runs the statements of an SQL script, and returns the query that the script ends with. Any
    /// other text is a query already.
    fn run_leading_statements(
        &self,
        context: &mut Context,
        copy: Option<&mut Connection>,
    ) -> Result<Option<&str>> {
        let is_kept = copy.is_none() && !context.target.is_temporary;
        let connection = copy.unwrap_or(context.connection);
        if self.language != Language::Sql
            || self.mode != Mode::Run
            || connection.why_read_only().is_some()
        {
            return Ok(Some(&self.text));
        }
        match query::prepare(connection, &Query::new(Language::Sql, &self.text)) {
            Err(error) if error.kind() == ErrorKind::BadInput => {}
            other => return other.map(|_| Some(self.text.as_str())),
        }
        let last = sql::run_sql(connection, &self.text, context.progress)
            .map_err(|error| self.located(error))?;
        if last.is_none() && !is_kept {
            return Err(Error::Refused(
                "tables are kept only in a database, and without --with: import the file first"
                    .to_owned(),
            ));
        }
        context.effects.has_written |= is_kept;
        Ok(last)
    }

    fn prepare(&self, context: &Context, connection: &Connection, text: &str) -> Result<Prepared> {
        let query = query::with_base_path(
            Query::new(self.language, text),
            self.base.as_deref().unwrap_or(Path::new(".")),
        );
        let mut query = query::with_relatives(query, self.relatives)
            .reasoning(self.reasoner.options())
            .directory(context.target.directory.clone());
        if self.inferred {
            query = query.inferred();
        }
        if let Some(ontology) = context.target.scope() {
            query = query.within(ontology);
        }
        if let Some(name) = &self.default_graph {
            query = query.default_graph(connection.ontology(Some(name))?);
        }
        query::prepare(connection, &query).map_err(|error| self.located(error))
    }

    fn located(&self, error: Error) -> Error {
        messages::located(error, &self.name, &self.text)
    }
}

/// Returns a temporary copy of the database that holds `files` too. Without files, this returns `copy`.
fn with_files(
    context: &mut Context,
    copy: Option<Connection>,
    files: &[PathBuf],
) -> Result<Option<Connection>> {
    if files.is_empty() {
        return Ok(copy);
    }
    let plan = ImportPlan::scan_with(files, &context.target.directory, context.progress)?;
    let (extended, report) =
        import::with_files(copy.as_ref().unwrap_or(context.connection), plan, context.progress)?;
    context.warn(report.warnings);
    Ok(Some(extended))
}
