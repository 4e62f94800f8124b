use std::io::Write;

use roost_workspace::{operations, refactoring::Refactoring};

use crate::{outcome::Outcome, target::Target};

/// Give entities another parent, or move their axioms into another ontology
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  roost move birds.roost Penguin --under 'flightless bird'",
    group = clap::ArgGroup::new("destination").required(true)
)]
pub struct Move {
    #[command(flatten)]
    target: Target,
    /// An IRI, a prefixed name, an OBO id, a label or a local name
    #[arg(required = true, value_name = "ENTITY")]
    entities: Vec<String>,
    /// The new parent, which replaces the present ones
    #[arg(long, value_name = "ENTITY", group = "destination")]
    under: Option<String>,
    /// Keep the present parents too
    #[arg(long, conflicts_with = "to_ontology")]
    keep: bool,
    /// Another ontology of the database, which gets all that this one says about the entities
    #[arg(long, value_name = "IRI", group = "destination")]
    to_ontology: Option<String>,
}

impl Move {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let session = self.target.db.open()?;
        let refactoring = match self.under {
            Some(to) => Refactoring::Move { from: None, to, keeps_parents: self.keep },
            None => {
                let ontology = session.0.connection.ontology(self.to_ontology.as_deref())?;
                Refactoring::MoveToOntology { ontology: Some(roost_db::ontology_number(ontology)) }
            }
        };
        let refactor = operations::edit::Refactor {
            entities: self.entities,
            refactoring,
            dry_run: self.target.dry_run,
        };
        self.target.apply(out, session, &refactor)
    }
}
