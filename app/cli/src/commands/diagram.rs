use std::{io::Write, path::PathBuf};

use roost_edit::refactor;
use roost_infer::{reasoning, reasoning::ReasonOptions};
use roost_model::EntityKind;
use roost_present::diagram::{DiagramOptions, Positions, diagram};
use roost_snapshot::{Error, Result, Snapshot};
use roost_workspace::messages;

use crate::{
    commitment::commit_to,
    outcome::{Answer, Outcome},
    output::tell,
    progress::with_bar,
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
        let (connection, ontology) = self.source.open()?;
        if self.inferred {
            with_bar(|progress| {
                reasoning::reason(&connection, Some(ontology), &ReasonOptions::default(), progress)
            })?;
        }
        let diagram = connection.read(ontology, &self.languages.naming(), |snapshot| {
            refactor::check_destination(snapshot, &self.out)?;
            let options = DiagramOptions {
                classes: classes(snapshot, &self.classes)?,
                expanded: classes(snapshot, &self.expand)?,
                inferred: self.inferred,
            };
            diagram(snapshot, &options)
        })?;
        let drawing = diagram.drawing(&Positions::new());
        if self.out.as_os_str() == "-" {
            out.write_all(drawing.to_svg().as_bytes())?;
        } else {
            drawing.write_svg(&self.out)?;
            commit_to(Answer::Yes);
            let count = diagram.boxes.iter().filter(|it| it.is_class).count();
            writeln!(out, "Drew {} in {}", messages::count(count, "class"), self.out.display())?;
        }
        if self.classes.is_empty() && diagram.boxes.iter().any(|it| it.hidden > 0) {
            tell("There are more classes; name some, or use --expand.");
        }
        Ok(Answer::Yes)
    }
}

fn classes(snapshot: &Snapshot, names: &[String]) -> Result<Vec<roost_model::Iri>> {
    let class = |name: &String| {
        let found = snapshot.find(name, EntityKind::Class.into())?;
        match found.kinds.contains(EntityKind::Class) {
            true => Ok(found.iri),
            false => Err(Error::Refused(format!("`{name}` is no class of the ontology"))),
        }
    };
    names.iter().map(class).collect()
}
