use std::io::Write;

use roost_db::Revision;
use roost_edit::history::history;
use roost_model::{Action, Kinds};
use roost_snapshot::{Connection, Naming};
use roost_workspace::messages;
use serde_json::json;

use crate::{
    outcome::{Answer, Failure, Outcome},
    output::print_json,
    source::Db,
};

/// Print the history of a database, newest first
#[derive(clap::Args)]
pub struct Log {
    #[command(flatten)]
    db: Db,

    /// Only the edits that mention this entity
    entity: Option<String>,

    /// How many revisions to print [default: all]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Log {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let (connection, ontology) = self.db.open()?;
        let history = connection.read(ontology, &Naming::default(), |snapshot| {
            let entity = self.entity.map(|it| snapshot.find(&it, Kinds::NONE)).transpose()?;
            history(snapshot, entity.as_ref().map(|it| &it.iri), self.limit.unwrap_or(usize::MAX))
        })?;
        if self.json {
            let entry = |it: &Revision| {
                let changes = connection.changes(it)?.into_iter();
                let changes: Vec<_> = changes
                    .map(|it| json!({ "action": it.action, "axiom": it.statement.to_string() }))
                    .collect();
                Ok(json!({
                    "revision": it.number, "time": it.time, "kind": it.kind.name(), "state": it.state.name(),
                    "author": it.author, "summary": it.summary, "changes": changes,
                }))
            };
            print_json(
                out,
                &history.iter().map(entry).collect::<roost_snapshot::Result<Vec<_>>>()?,
            )?;
            return Ok(Answer::Yes);
        }
        for revision in &history {
            let Revision { number, time, author, .. } = revision;
            writeln!(out, "{number}  {time}  {author}  {}", messages::revision(revision))?;
            print_changes(out, &connection, revision)?;
        }
        Ok(Answer::Yes)
    }
}

fn print_changes(
    out: &mut dyn Write,
    connection: &Connection,
    revision: &Revision,
) -> Result<(), Failure> {
    for change in connection.changes(revision)? {
        writeln!(
            out,
            "  {} {}",
            if change.action == Action::Add { '+' } else { '-' },
            change.statement
        )?;
    }
    Ok(())
}
