use std::io::Write;

use roost_workspace::operations::edit::EditAxioms;

use crate::{
    outcome::{Answer, Outcome},
    output::print_json,
    review::print_review,
    source::Db,
    target::NOTHING_CHANGED,
};

/// Add and remove axioms, all in one transaction
///
/// An axiom is in Manchester or functional syntax. It names entities by label, local name,
/// prefixed name or <IRI>; only the last two can bring in a new entity. Removals come first.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("changes").required(true).multiple(true))]
pub struct Edit {
    #[command(flatten)]
    db: Db,

    /// An axiom to add
    #[arg(long, value_name = "AXIOM", group = "changes")]
    add: Vec<String>,

    /// An axiom to remove, with its annotations. It is an error if it is not there
    #[arg(long, value_name = "AXIOM", group = "changes")]
    remove: Vec<String>,
    /// Refuse the edit if what it changes or builds on has been changed after this revision
    #[arg(long, value_name = "REVISION")]
    based_on: Option<u64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  roost edit birds.roost --add 'Class: :Owl' --add ':Owl rdfs:label \"barn owl\"@en'
  roost edit birds.roost --add \"'barn owl' SubClassOf eats some Mouse\"
  roost edit birds.roost --remove 'SubClassOf(:Owl <http://example.org/Fish>)'";

impl Edit {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let Self { db, add, remove, based_on, json } = self;
        let edited = db.open()?.run(&EditAxioms { add, remove, based_on })?;
        match edited.revision {
            _ if json => print_json(out, &edited),
            Some(_) => print_review(out, &edited.changes.0),
            None => writeln!(out, "{NOTHING_CHANGED}"),
        }?;
        Ok(Answer::Yes)
    }
}
