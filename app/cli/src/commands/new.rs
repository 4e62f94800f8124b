use std::{io::Write, path::PathBuf};

use roost_snapshot::{Connection, NewOntology};

use crate::{
    commitment::commit_to,
    outcome::{Answer, Outcome},
};

/// Create an empty ontology, and the database if need be
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost new birds.roost --iri http://example.org/birds")]
pub struct New {
    /// The database: a .roost file, or a postgresql:// URL
    db: PathBuf,

    /// The ontology's IRI. The prefix `:` is made from it
    #[arg(long)]
    iri: String,
}

impl New {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        Connection::create(&self.db, &NewOntology::new(&self.iri))?;
        commit_to(Answer::Yes);
        writeln!(out, "Created <{}> in {}", self.iri, self.db.display())?;
        Ok(Answer::Yes)
    }
}
