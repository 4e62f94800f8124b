use std::{io::Write, path::PathBuf};

use roost_workspace::operations;

use crate::{
    outcome::Outcome,
    output::{print_json, warn_of_all},
    reasoning::Choice,
    source::Source,
};

/// Tell whether every logical axiom of a file follows
///
/// Exits with 0 if so, with 1 if not, and with 3 if no available reasoner can tell.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost entails pizza.owl expected.ofn")]
pub struct Entails {
    #[command(flatten)]
    source: Source,

    /// The axioms to check; those of its imports do not count
    file: PathBuf,

    #[command(flatten)]
    choice: Choice,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Entails {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let entails =
            operations::explain::Entails { file: self.file, reasoner: self.choice.settings() };
        let entailment = self.source.open()?.run(&entails)?;
        match (entailment.entailed, &entailment.axiom_text) {
            _ if self.json => print_json(out, &entailment),
            (_, Some(axiom)) => writeln!(out, "not entailed: {axiom}"),
            (Some(_), None) => writeln!(out, "entailed"),
            (None, None) => writeln!(out, "unknown"),
        }?;
        warn_of_all(&entailment.caveats);
        Ok(entailment.entailed.into())
    }
}
