use std::{io, io::Write};

use roost_workspace::{operations, operations::tree::TreeLine};

use crate::{
    outcome::{Answer, Failure, Outcome},
    progress::cancellable,
    reasoning::ensure_inferences,
    source::{Languages, Source},
};

/// Print the hierarchy of classes and SKOS concepts, or of properties
///
/// An entity with several parents appears under each.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost tree pizza.roost PizzaTopping --depth 2")]
pub struct Tree {
    #[command(flatten)]
    source: Source,

    /// Where to start [default: the top]
    entity: Option<String>,

    /// How many levels to print below the start
    #[arg(long, value_name = "N")]
    depth: Option<usize>,

    /// Print the object, data and annotation properties
    #[arg(long)]
    properties: bool,

    /// Print the inferred classes, the unsatisfiable ones first; it reasons if need be
    #[arg(long, conflicts_with = "properties")]
    inferred: bool,

    #[command(flatten)]
    languages: Languages,

    /// Print one JSON object a line, with `iri`, `name` and `depth`
    #[arg(long)]
    json: bool,
}

impl Tree {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let Self { source, entity, depth, properties, inferred, languages, json } = self;
        let mut session = languages.apply_to(source.open()?);
        let answer = if inferred { ensure_inferences(&mut session)? } else { Answer::Yes };
        if answer != Answer::No {
            let tree = operations::tree::Tree { entity, depth, properties, inferred };
            session.in_context(&mut io::sink(), cancellable(), answer, |context| {
                tree.for_each_line(context, |line| {
                    print_line(out, &line, json).map_err(Failure::from)
                })
            })?;
        }
        Ok(answer)
    }
}

fn print_line(out: &mut dyn Write, line: &TreeLine, as_json: bool) -> io::Result<()> {
    if as_json {
        return writeln!(out, "{}", serde_json::to_value(line)?);
    }
    let remark = match line {
        TreeLine { closes_cycle: true, .. } => " (cycle)",
        TreeLine { is_unsatisfiable: true, .. } => " (unsatisfiable)",
        _ => "",
    };
    writeln!(out, "{}{}{remark}", "  ".repeat(line.depth), line.name)
}
