use std::{io, io::Write};

use roost_workspace::{
    messages, operations,
    operations::explain::{Explained, Explanation},
};

use crate::{
    outcome::Outcome,
    output::{print_json, tell, warn_of_all},
    reasoning::Choice,
    source::{Languages, Source},
};

/// Print minimal sets of asserted axioms from which an axiom follows, the shortest first
///
/// Exits with 1 if it does not follow, and with 3 if no available reasoner can tell.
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

impl Explain {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let explain = operations::explain::Explain {
            axiom: self.axiom.clone(),
            limit: self.limit as usize,
            reasoner: self.choice.settings(),
        };
        let explained = self.languages.apply_to(self.source.open()?).run(&explain)?;
        if self.json { print_json(out, &explained) } else { self.print(&explained, out) }?;
        warn_of_all(&explained.entailment.caveats);
        Ok(explained.entailment.entailed.into())
    }

    fn print(&self, explained: &Explained, out: &mut dyn Write) -> io::Result<()> {
        for (number, explanation) in (1..).zip(&explained.explanations) {
            if number > 1 {
                writeln!(out)?;
            }
            match self.format {
                Notation::Ofn => explanation
                    .axioms
                    .iter()
                    .try_for_each(|axiom| writeln!(out, "{}", axiom.without_annotations))?,
                Notation::Text => self.print_text(number, explanation, out)?,
            }
        }
        out.flush()?;
        match explained.entailment.entailed {
            Some(true) if explained.more => {
                tell("There may be more explanations; --limit asks for them.")
            }
            Some(true) => {}
            Some(false) if self.axiom.is_none() => tell("The ontology is consistent."),
            Some(false) => tell("This does not follow."),
            None => tell("Whether this follows is not known."),
        }
        Ok(())
    }

    fn print_text(
        &self,
        number: usize,
        Explanation { axioms, steps }: &Explanation,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if axioms.is_empty() {
            return writeln!(out, "This holds in any ontology.");
        }
        writeln!(out, "Explanation {number}, with {}:", messages::count(axioms.len(), "axiom"))?;
        for (number, axiom) in (1..).zip(axioms) {
            writeln!(out, "  {number:2}. {}", axiom.text)?;
        }
        if !self.steps {
            return Ok(());
        }
        if steps.is_empty() {
            return writeln!(out, "Only Konclude can show this, and it gives no steps.");
        }
        writeln!(out, "Steps:")?;
        for (number, step) in (1..).zip(steps) {
            writeln!(out, "  {number:2}. {}  [{}]", step.text, step.grounds)?;
        }
        Ok(())
    }
}
