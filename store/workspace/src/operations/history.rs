//! Lists the history, and moves back and forth in it.

use roost_db::Revision;
use roost_edit::{apply, history};
use roost_model::{Action, Kinds};
use roost_snapshot::Result;
use serde::{Deserialize, Serialize};

use crate::{
    context::{Context, Operation},
    messages,
};

/// Lists the revisions of the database, newest first.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Log {
    /// Lists only the edits that mention this entity.
    pub entity: Option<String>,
    pub limit: Option<usize>,
}

#[derive(Debug, Serialize)]
pub struct LogEntry {
    pub revision: u64,
    pub time: String,
    pub kind: &'static str,
    pub state: &'static str,
    pub author: String,
    pub summary: String,
    pub changes: Vec<LoggedChange>,
    /// The summary, with the kind and the state in words.
    #[serde(skip)]
    pub heading: String,
}

#[derive(Debug, Serialize)]
pub struct LoggedChange {
    pub action: Action,
    /// The statement in functional syntax.
    pub axiom: String,
}

impl Operation for Log {
    type Output = Vec<LogEntry>;

    fn run(&self, context: &mut Context) -> Result<Vec<LogEntry>> {
        context.read(|snapshot| {
            let entity =
                self.entity.as_ref().map(|name| snapshot.find(name, Kinds::NONE)).transpose()?;
            let iri = entity.map(|entity| entity.iri);
            let revisions =
                history::history(snapshot, iri.as_ref(), self.limit.unwrap_or(usize::MAX))?;
            let entry = |revision: Revision| {
                let changes = history::changes_of_revision(snapshot, revision.number)?.into_iter();
                Ok(LogEntry {
                    heading: messages::revision(&revision),
                    revision: revision.number,
                    time: revision.time,
                    kind: roost_db::history::kind_name(revision.kind),
                    state: roost_db::history::state_name(revision.state),
                    author: revision.author,
                    summary: revision.summary,
                    changes: changes
                        .map(|it| LoggedChange {
                            action: it.action,
                            axiom: it.statement.to_string(),
                        })
                        .collect(),
                })
            };
            revisions.into_iter().map(entry).collect()
        })
    }
}

/// Takes back the author's latest edit, or makes the edit again that the author undid last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Replay {
    Undo,
    Redo,
}

impl Replay {
    /// Returns the verb, and its participle for the start of a message.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Undo => ("undo", "Undone"),
            Self::Redo => ("redo", "Redone"),
        }
    }
}

/// The edit that has been undone or redone.
#[derive(Debug, Serialize)]
pub struct Replayed {
    pub summary: String,
    /// The name of the ontology that has changed, if that is not the target.
    pub other_ontology: Option<String>,
    /// Says what a save would take back, after a reload has been undone.
    pub warning: Option<&'static str>,
}

impl Operation for Replay {
    /// There is no result if there was no edit to undo or redo.
    type Output = Option<Replayed>;

    fn run(&self, context: &mut Context) -> Result<Option<Replayed>> {
        let revision = match self {
            Self::Undo => apply::undo(context.connection)?,
            Self::Redo => apply::redo(context.connection)?,
        };
        let Some(revision) = revision else { return Ok(None) };
        context.note_written();
        let ontologies = context.connection.ontologies()?;
        let changed = context.connection.changes(&revision)?.first().map(|change| change.ontology);
        let other = changed.filter(|id| *id != context.target.ontology);
        Ok(Some(Replayed {
            other_ontology: ontologies.iter().find(|it| Some(it.id) == other).map(|it| it.name()),
            warning: messages::undone_reload(&revision, &ontologies)
                .filter(|_| *self == Self::Undo),
            summary: revision.summary,
        }))
    }
}
