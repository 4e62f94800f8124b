use std::{io::Write, path::PathBuf};

use roost_infer::{reasoning, reasoning::Answer as Entailment};
use roost_snapshot::{Naming, Snapshot};
use serde_json::json;

use crate::{
    outcome::{Answer, Outcome},
    output::print_json,
    progress::with_bar,
    reasoning::{Choice, one_line, warn_of},
    source::Source,
};

/// Tell whether every logical axiom of a file follows
///
/// Exits with 0 if so, with 1 if not, and with 3 if no reasoner at hand can tell.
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
        let ((connection, scope), (goals, main)) =
            (self.source.open_scope()?, self.source.other(self.file.clone()).open()?);
        let goals = goals.axioms(main)?;
        connection.read_scope(scope, &Naming::default(), |snapshot| {
            let entailment = with_bar(|progress| {
                reasoning::entails(snapshot, &goals, &self.choice.options(), progress)
            })?;
            Ok(self.print(snapshot, &entailment, out))
        })?
    }

    fn print(&self, snapshot: &Snapshot, entailment: &Entailment, out: &mut dyn Write) -> Outcome {
        match entailment {
            _ if self.json => print_json(out, &as_json(entailment))?,
            Entailment::Yes => writeln!(out, "entailed")?,
            Entailment::No(axiom) => writeln!(out, "not entailed: {}", one_line(snapshot, axiom)?)?,
            Entailment::Unknown(..) => writeln!(out, "unknown")?,
        }
        answer(snapshot, entailment)
    }
}

pub(super) fn as_json(entailment: &Entailment) -> serde_json::Value {
    match entailment {
        Entailment::Yes => json!({ "entailed": true }),
        Entailment::No(axiom) => json!({ "entailed": false, "axiom": axiom.to_string() }),
        Entailment::Unknown(unused, _) => {
            json!({ "entailed": null, "unused": Vec::from_iter(unused.iter().map(ToString::to_string)) })
        }
    }
}

pub(super) fn answer(snapshot: &Snapshot, entailment: &Entailment) -> Outcome {
    Ok(match entailment {
        Entailment::Yes => Answer::Yes,
        Entailment::No(_) => Answer::No,
        Entailment::Unknown(unused, obstacle) => {
            reasoning::gap_of(unused.clone(), obstacle.clone())
                .map_or(Ok(()), |gap| warn_of(snapshot, &gap))?;
            Answer::Unknown
        }
    })
}
