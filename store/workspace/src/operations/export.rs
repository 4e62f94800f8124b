//! Writes an ontology, or something made from it, to a file. The path `-` stands for the context's stream.

use std::path::{Path, PathBuf};

use roost_db::OntologyId;
use roost_edit::{
    refactor::{self, Extraction},
    sheet::{self, TableOptions},
};
use roost_generate::CodeLanguage;
use roost_infer::reasoning::{self, ReasonOptions};
use roost_model::{EntityKind, Iri};
use roost_present::diagram::{DiagramOptions, Positions, diagram};
use roost_snapshot::{Connection, Error, Result, Snapshot, error::write_failed};
use roost_sync::{
    export::{self, ExportOptions},
    generate::generate,
};
use serde::{Deserialize, Serialize};

use super::files::format_of;
use crate::{
    context::{Context, Operation},
    messages,
};

fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Writes the ontology in any format. A warning names whatever the format cannot hold.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Export {
    pub path: PathBuf,
    /// The name of the format. Without one, the extension decides.
    pub format: Option<String>,
    pub merge_imports: bool,
    /// Writes the stored inferences too, which must be up to date.
    pub inferred: bool,
}

impl Operation for Export {
    type Output = ();
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<()> {
        let mut options = ExportOptions::new(format_of(&self.path, self.format.as_deref())?);
        options.merge_imports = self.merge_imports;
        options.inferred = self.inferred;
        write_ontology(context, None, &self.path, options)
    }
}

/// Writes the `other` ontology if there is one, and else the target.
fn write_ontology(
    context: &mut Context,
    other: Option<(&Connection, OntologyId)>,
    path: &Path,
    options: ExportOptions,
) -> Result<()> {
    let (connection, ontology) = other.unwrap_or((context.connection, context.target.ontology));
    let omissions = match is_stream(path) {
        true => {
            export::export_to(connection, ontology, &mut *context.stream, options, context.progress)
        }
        false => export::export(connection, ontology, path, options, context.progress),
    }?;
    context.warn(omissions.iter().map(|omission| messages::omission(omission, options.format)));
    Ok(())
}

/// Writes terms as the rows of a CSV or TSV file.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ExportTable {
    pub path: PathBuf,
    pub has_tabs: bool,
    /// The names of the columns, if they are not the usual ones.
    pub columns: Option<Vec<String>>,
    /// Writes only this term and the terms below it.
    pub root: Option<String>,
    /// The kind of the terms, if they are not classes.
    pub kind: Option<EntityKind>,
}

impl Operation for ExportTable {
    /// How many terms were written.
    type Output = usize;
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<usize> {
        let Context { connection, target, progress, stream, .. } = context;
        connection.read(target.ontology, &target.naming, |snapshot| {
            let usual = TableOptions::default();
            let options = TableOptions {
                columns: self.columns.clone().unwrap_or(usual.columns),
                kind: self.kind.unwrap_or(usual.kind),
                root: self.root.as_ref().map(|name| iri_of(snapshot, name)).transpose()?,
                has_tabs: self.has_tabs,
            };
            match is_stream(&self.path) {
                true => sheet::write_table(snapshot, stream, &options, usize::MAX, progress),
                false => sheet::export_table(snapshot, &self.path, &options, progress),
            }
        })
    }
}

fn iri_of(snapshot: &Snapshot, name: &str) -> Result<Iri> {
    Ok(snapshot.find_existing(name)?.iri)
}

/// Writes a module: the axioms that preserve all that the ontology entails about some terms.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Extract {
    pub path: PathBuf,
    pub format: Option<String>,
    pub entities: Vec<String>,
    /// A file with a further term on each line.
    pub terms: Option<PathBuf>,
    pub method: Extraction,
    /// The IRI of the module.
    pub iri: Option<String>,
}

impl Operation for Extract {
    type Output = ();
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<()> {
        let options = ExportOptions::new(format_of(&self.path, self.format.as_deref())?);
        let module = context.read(|snapshot| {
            refactor::check_destination(snapshot, &self.path)?;
            let mut terms = self
                .entities
                .iter()
                .map(|name| iri_of(snapshot, name))
                .collect::<Result<Vec<_>>>()?;
            if let Some(file) = &self.terms {
                terms.extend(refactor::terms_in_file(snapshot, file)?);
            }
            let iri = self.iri.as_deref().map(Iri::parse).transpose()?;
            refactor::extract(snapshot, &terms, self.method, iri.as_ref(), context.progress)
        })?;
        write_ontology(context, Some((&module, module.ontology(None)?)), &self.path, options)
    }
}

/// Writes the ontology as a Rust or Java project.
#[derive(Debug, Serialize, Deserialize)]
pub struct Generate {
    pub folder: PathBuf,
    pub language: CodeLanguage,
    /// The name of the crate or the package. Without one, it is made from the ontology's IRI.
    pub name: Option<String>,
}

impl Operation for Generate {
    /// How many files were written.
    type Output = usize;

    fn run(&self, context: &mut Context) -> Result<usize> {
        let generated = context.read(|snapshot| {
            generate(snapshot, &self.folder, self.language, self.name.as_deref())
        })?;
        context.note_written();
        context.warn(
            generated
                .left_out
                .iter()
                .map(|it| format!("the generated engine does not follow {it}")),
        );
        Ok(generated.files)
    }
}

/// Draws a UML class diagram as SVG.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Draw {
    pub path: PathBuf,
    /// One class is drawn with its neighbours, and several are drawn by themselves. Without any,
    /// the diagram shows the top of the hierarchy.
    pub classes: Vec<String>,
    /// The classes of which more neighbours are drawn.
    pub expanded: Vec<String>,
    /// Reasons first, and draws the inferred generalisations too.
    pub inferred: bool,
}

#[derive(Debug, Serialize)]
pub struct Drawn {
    pub classes: usize,
    pub leaves_out_neighbours: bool,
}

impl Operation for Draw {
    type Output = Drawn;
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<Drawn> {
        if self.inferred {
            let ontology = Some(context.target.ontology);
            reasoning::reason(
                context.connection,
                ontology,
                &ReasonOptions::default(),
                context.progress,
            )?;
        }
        let diagram = context.read(|snapshot| {
            refactor::check_destination(snapshot, &self.path)?;
            let options = DiagramOptions {
                classes: classes_named(snapshot, &self.classes)?,
                expanded: classes_named(snapshot, &self.expanded)?,
                inferred: self.inferred,
            };
            diagram(snapshot, &options)
        })?;
        context.progress.advance(0)?;
        let drawing = diagram.drawing(&Positions::new());
        if is_stream(&self.path) {
            context
                .stream
                .write_all(drawing.to_svg().as_bytes())
                .map_err(|error| write_failed("output", error))?;
        } else {
            drawing.write_svg(&self.path)?;
            context.note_written();
        }
        Ok(Drawn {
            classes: diagram.boxes.iter().filter(|it| it.is_class).count(),
            leaves_out_neighbours: diagram.boxes.iter().any(|it| it.hidden > 0),
        })
    }
}

fn classes_named(snapshot: &Snapshot, names: &[String]) -> Result<Vec<Iri>> {
    let class = |name: &String| {
        let found = snapshot.find(name, EntityKind::Class.into())?;
        match found.kinds.contains(EntityKind::Class) {
            true => Ok(found.iri),
            false => Err(Error::Name(format!("`{name}` is not a class of the ontology"))),
        }
    };
    names.iter().map(class).collect()
}
