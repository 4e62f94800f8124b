use std::{io::Write, path::PathBuf};

use roost_workspace::{messages, operations::export::Draw};

use crate::{
    outcome::{Answer, Outcome},
    output::tell,
    source::{Languages, Source},
};

/// Draw a UML class diagram as SVG
///
/// One class is drawn with its neighbours, and several by themselves. Without any, the diagram has
/// the top of the hierarchy, which for a small model is all of it.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost diagram pizza.owl margherita.svg Margherita --inferred")]
pub struct Diagram {
    #[command(flatten)]
    source: Source,
    /// The file to write, or - for standard output
    out: PathBuf,
    /// A class, by an IRI, a prefixed name, an OBO id, a label or a local name
    #[arg(value_name = "ENTITY")]
    classes: Vec<String>,
    /// Also draw more neighbours of this class
    #[arg(long, value_name = "ENTITY")]
    expand: Vec<String>,
    /// Also draw the generalisations that follow, dashed
    #[arg(long)]
    inferred: bool,
    #[command(flatten)]
    languages: Languages,
}

impl Diagram {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let draw = Draw {
            path: self.out,
            classes: self.classes,
            expanded: self.expand,
            inferred: self.inferred,
        };
        let drawn = self.languages.apply_to(self.source.open()?).run_into(out, &draw)?;
        if draw.path.as_os_str() != "-" {
            writeln!(
                out,
                "Drew {} in {}",
                messages::count(drawn.classes, "class"),
                draw.path.display()
            )?;
        }
        if draw.classes.is_empty() && drawn.leaves_out_neighbours {
            tell("There are more classes; name some, or use --expand.");
        }
        Ok(Answer::Yes)
    }
}
