use std::io::{self, Write};

use roost_infer::{
    reasoning,
    reasoning::{Answer as Entailment, Explanation, Justification},
};
use roost_model::{Statement, syntax::manchester::Span};
use roost_workspace::messages;
use serde_json::json;

use super::{edit, entails};
use crate::{
    outcome::Outcome,
    output::{print_json, tell},
    progress::with_bar,
    reasoning::Choice,
    source::{Languages, Source},
};

/// Print minimal sets of asserted axioms from which an axiom follows, the shortest first
///
/// Exits with 1 if it does not follow, and with 3 if no reasoner at hand can tell.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  roost explain pizza.owl 'IceCream SubClassOf owl:Nothing'\n  \
    roost explain family.roost 'ann Type Aunt' --steps"
)]
pub struct Explain {
    #[command(flatten)]
    source: Source,

    /// In Manchester or functional syntax [default: that the ontology is inconsistent]
    axiom: Option<String>,

    #[command(flatten)]
    choice: Choice,

    /// How many sets to print at most
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,

    /// Print a derivation under each set, if one of Roost's own reasoners can give it
    #[arg(long, conflicts_with = "format")]
    steps: bool,

    #[arg(long, value_enum, default_value = "text")]
    format: Notation,

    #[command(flatten)]
    languages: Languages,

    /// Print JSON
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Notation {
    /// Manchester syntax, by label
    Text,
    /// One axiom a line with full IRIs, and an empty line between sets
    #[value(alias = "functional")]
    Ofn,
}

fn line(spans: &[Span]) -> String {
    String::from_iter(spans.iter().map(|it| it.text.as_str()))
        .replace('\n', "\\n")
        .replace('\r', "\\r")
}

impl Explain {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let (connection, scope) = self.source.open_scope()?;
        connection.read_scope(scope, &self.languages.naming(), |snapshot| {
            let goal = self.axiom.as_ref().map_or_else(
                || Ok(Statement::contradiction()),
                |it| edit::parse(snapshot, "AXIOM", it),
            )?;
            let found = with_bar(|progress| {
                reasoning::explain(
                    snapshot,
                    &goal,
                    self.limit as usize,
                    &self.choice.options(),
                    progress,
                )
            })?;
            Ok(self
                .print(&found, out)
                .map_err(Into::into)
                .and_then(|()| entails::answer(snapshot, &found.answer)))
        })?
    }

    fn print(&self, found: &Explanation, out: &mut dyn Write) -> io::Result<()> {
        if self.json {
            return print_json(out, &as_json(found));
        }
        for (number, justification) in (1..).zip(&found.justifications) {
            write!(out, "{}", if number > 1 { "\n" } else { "" })?;
            match self.format {
                Notation::Ofn => justification
                    .axioms
                    .iter()
                    .try_for_each(|it| writeln!(out, "{}", it.stated.statement.bare()))?,
                Notation::Text => self.print_text(number, justification, out)?,
            }
        }
        out.flush()?;
        match (&found.answer, &self.axiom) {
            (Entailment::Yes, _) if found.has_more => {
                tell("There may be more explanations; --limit asks for them.")
            }
            (Entailment::Yes, _) => {}
            (Entailment::No(_), None) => tell("The ontology is consistent."),
            (Entailment::No(_), Some(_)) => tell("This does not follow."),
            (Entailment::Unknown(..), _) => tell("Whether this follows is not known."),
        }
        Ok(())
    }

    fn print_text(
        &self,
        number: usize,
        Justification { axioms, steps, .. }: &Justification,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if axioms.is_empty() {
            return writeln!(out, "This holds in any ontology.");
        }
        writeln!(out, "Explanation {number}, with {}:", messages::count(axioms.len(), "axiom"))?;
        (1..)
            .zip(axioms)
            .try_for_each(|(number, it)| writeln!(out, "  {number:2}. {}", line(&it.spans)))?;
        if self.steps {
            writeln!(
                out,
                "{}",
                if steps.is_empty() {
                    "Only Konclude can show this, and it gives no steps."
                } else {
                    "Steps:"
                }
            )?;
            (1..).zip(steps).try_for_each(|(number, it)| {
                writeln!(out, "  {number:2}. {}  [{}]", line(&it.conclusion), it.grounds())
            })?;
        }
        Ok(())
    }
}

fn as_json(found: &Explanation) -> serde_json::Value {
    let justification = |Justification { axioms, steps, .. }: &Justification| {
        let axioms = axioms
            .iter()
            .map(|it| json!({ "axiom": it.stated.statement.to_string(), "text": line(&it.spans) }));
        let steps = steps.iter().map(|it| json!({ "text": line(&it.conclusion), "rule": it.rule, "steps": it.premises, "axioms": it.axioms }));
        json!({ "axioms": Vec::from_iter(axioms), "steps": Vec::from_iter(steps) })
    };
    let mut all = entails::as_json(&found.answer);
    all["explanations"] = found.justifications.iter().map(justification).collect();
    all["more"] = found.has_more.into();
    all
}
