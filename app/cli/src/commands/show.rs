use std::{io, io::Write};

use roost_model::prelude::*;
use roost_workspace::{operations, operations::browse::Shown};

use crate::{
    outcome::{Answer, Outcome},
    output::print_json,
    source::{Languages, Source},
};

/// Show what an ontology and its imports say about one entity
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  roost show pizza.roost Margherita\n  roost show go.roost GO:0008150"
)]
pub struct Show {
    #[command(flatten)]
    source: Source,

    /// An IRI, a prefixed name, an OBO id, a label or a local name
    entity: String,

    #[command(flatten)]
    languages: Languages,

    /// Print JSON, with each axiom in functional syntax too
    #[arg(long)]
    json: bool,
}

impl Show {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let show = operations::browse::Show { entity: self.entity };
        let shown = self.languages.apply_to(self.source.open()?).run(&show)?;
        if self.json { print_json(out, &shown) } else { print(out, &shown) }?;
        Ok(Answer::Yes)
    }
}

fn print(out: &mut dyn Write, shown: &Shown) -> io::Result<()> {
    let kinds = Vec::from_iter(shown.kinds.iter().map(|kind| kind.noun()));
    let kinds = if kinds.is_empty() { "resource".to_owned() } else { kinds.join(", ") };
    writeln!(out, "{} ({kinds})\n{}", shown.name, shown.iri)?;
    for section in &shown.sections {
        writeln!(out, "\n{}", section.title)?;
        for row in &section.rows {
            let origin =
                row.from.as_ref().map(|name| format!("  [from {name}]")).unwrap_or_default();
            writeln!(out, "  {}{origin}", row.text.replace('\n', "\n    "))?;
            for (depth, annotation) in &row.annotations {
                writeln!(out, "    {}@ {annotation}", "  ".repeat(*depth))?;
            }
        }
    }
    Ok(())
}
