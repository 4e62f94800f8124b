use std::io::Write;

use roost_infer::reasoning::Verdict;
use roost_model::{Iri, Statement, Term};
use roost_query::n_triples;
use roost_snapshot::{Snapshot, text::describe};
use roost_workspace::messages;
use serde_json::json;

use crate::{
    commitment::commit_to,
    outcome::{Answer, Failure, Outcome},
    output::{print_json, tell},
    progress::with_bar,
    reasoning::{self, Choice},
    source::{Languages, Source},
};

/// Of the facts that only Datalog can state.
const LISTED: usize = 50;

/// Work out what follows, store it, and print a summary
///
/// Exits with 1 if the ontology is inconsistent, and with 3 if no reasoner at hand is complete for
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
        let (connection, scope) = self.source.open_scope()?;
        loop {
            with_bar(|progress| {
                roost_infer::reasoning::reason(&connection, scope, &self.choice.options(), progress)
            })?;
            let print = |snapshot: &Snapshot| {
                Ok(roost_infer::reasoning::verdict(snapshot)?
                    .filter(|it| it.is_current)
                    .map(|it| self.print(snapshot, &it, out)))
            };
            // Without a verdict, someone has edited the ontology meanwhile.
            if let Some(outcome) = connection.read_scope(scope, &self.languages.naming(), print)? {
                return outcome;
            }
        }
    }

    fn print(&self, snapshot: &Snapshot, verdict: &Verdict, out: &mut dyn Write) -> Outcome {
        let summary =
            format!("{}: {}", verdict.logic.name(), messages::verdict_of_reasoner(verdict));
        if self.json {
            print_json(out, &as_json(snapshot, verdict)?)?;
        } else if !self.pairs && !self.facts {
            writeln!(out, "{summary}")?;
            for it in roost_infer::reasoning::unsatisfiable(snapshot)? {
                writeln!(
                    out,
                    "  {}{}",
                    it.class.title(),
                    if it.is_root { ", a root cause" } else { "" }
                )?;
            }
            let (count, facts) = roost_infer::reasoning::datalog_facts(snapshot, LISTED)?;
            for fact in &facts {
                writeln!(out, "  {}", describe(snapshot, fact)?.trim_start_matches("Rule: -> "))?;
            }
            if count > LISTED {
                writeln!(
                    out,
                    "  and {} more, which --facts prints",
                    messages::number(count - LISTED)
                )?;
            }
        } else if verdict.is_inconsistent {
            tell(&summary);
        } else if self.pairs {
            roost_infer::reasoning::each_inferred_pair(snapshot, |class, above| {
                writeln!(out, "{class}\t{above}").map_err(Failure::from)
            })?;
        } else {
            roost_infer::reasoning::each_inferred_fact(snapshot, |fact| {
                writeln!(out, "{}", fact.join("\t")).map_err(Failure::from)
            })?;
            for fact in roost_infer::reasoning::datalog_facts(snapshot, usize::MAX)?.1 {
                writeln!(out, "{}", as_columns(&fact).join("\t"))?;
            }
        }
        // The summary goes before the warnings. If it cannot be written, that shows again at the end.
        out.flush().ok();
        let answer = reasoning::answer(snapshot, verdict)?;
        if !(self.pairs || self.facts || self.json) && self.source.as_database().is_ok() {
            commit_to(answer);
        }
        Ok(if self.strict && verdict.unsatisfiable > 0 { Answer::No } else { answer })
    }
}

/// The predicate of a Datalog fact, and then its arguments.
fn as_columns(fact: &Statement) -> Vec<String> {
    let atoms = fact.args[1].members().iter().filter_map(Term::as_construct);
    let terms = atoms.flat_map(|it| &it.args).flat_map(Term::members);
    terms.map(|it| it.as_iri().map_or_else(|| n_triples(it), Iri::to_string)).collect()
}

fn as_json(snapshot: &Snapshot, verdict: &Verdict) -> roost_snapshot::Result<serde_json::Value> {
    let classes = roost_infer::reasoning::unsatisfiable(snapshot)?.into_iter();
    let is_known = verdict.is_inconsistent || verdict.unused == 0;
    Ok(json!({
        "reasoner": verdict.logic,
        "consistent": is_known.then_some(!verdict.is_inconsistent),
        "complete": is_known,
        "unsatisfiable": Vec::from_iter(classes.map(|it| json!({ "iri": it.class.iri, "label": it.class.label, "root": it.is_root }))),
        "unused": Vec::from_iter(roost_infer::reasoning::unused_axioms(snapshot, usize::MAX)?.iter().map(ToString::to_string)),
    }))
}
