use std::{io, io::Write};

use roost_workspace::{
    messages, operations,
    operations::reason::{Inferences, Reasoned},
};

use crate::{
    commitment::commit_to,
    outcome::{Answer, Failure, Outcome},
    output::{print_json, tell, warn_of_all},
    progress::cancellable,
    reasoning::Choice,
    source::{Languages, Source},
};

/// Compute the inferences, store them, and print a summary
///
/// Exits with 1 if the ontology is inconsistent, and with 3 if no available reasoner is complete for
/// it. What is printed then does follow, but there may be more.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  roost reason go.roost --strict\n  roost reason pizza.owl --profile el --pairs"
)]
pub struct Reason {
    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    choice: Choice,

    /// Print each class with each of its superclasses, as IRI<TAB>IRI
    #[arg(long, conflicts_with_all = ["facts", "json"])]
    pairs: bool,

    /// Print the types, the same individuals and the links of each individual, as three IRIs. Any
    /// other fact of Datalog follows, as its predicate and its arguments
    #[arg(long, conflicts_with = "json")]
    facts: bool,

    /// Exit with 1 if a class is unsatisfiable
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    languages: Languages,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Reason {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let mut session = self.languages.apply_to(self.source.open()?);
        let reasoned = session.run(&operations::reason::Reason(self.choice.settings()))?;
        let answer = reasoned.consistent.into();
        let listing =
            self.pairs.then_some(Inferences::Pairs).or(self.facts.then_some(Inferences::Facts));
        match listing {
            None if self.json => print_json(out, &reasoned)?,
            None => {
                if !session.0.target.is_temporary {
                    commit_to(answer);
                }
                print_summary(out, &reasoned)?;
            }
            Some(_) if answer == Answer::No => tell(&reasoned.summary),
            Some(listing) => {
                session.in_context(&mut io::sink(), cancellable(), answer, |context| {
                    listing.for_each_row(context, |row| {
                        writeln!(out, "{}", row.join("\t")).map_err(Failure::from)
                    })
                })?
            }
        }
        // The summary goes before the warnings. If it cannot be written, that shows again at the end.
        out.flush().ok();
        warn_of_all(&reasoned.caveats);
        Ok(if self.strict && !reasoned.unsatisfiable.is_empty() { Answer::No } else { answer })
    }
}

fn print_summary(out: &mut dyn Write, reasoned: &Reasoned) -> io::Result<()> {
    writeln!(out, "{}", reasoned.summary)?;
    for class in &reasoned.unsatisfiable {
        writeln!(out, "  {}{}", class.title, if class.root { ", a root cause" } else { "" })?;
    }
    let (count, facts) = &reasoned.datalog_facts;
    for fact in facts {
        writeln!(out, "  {fact}")?;
    }
    if *count > facts.len() {
        writeln!(
            out,
            "  and {} more, which --facts prints",
            messages::number(count - facts.len())
        )?;
    }
    Ok(())
}
