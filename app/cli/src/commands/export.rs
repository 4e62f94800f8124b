use std::{
    io::Write,
    path::{Path, PathBuf},
};

use roost_model::EntityKind;
use roost_workspace::{operations, operations::export::ExportTable};

use crate::{
    outcome::{Answer, Failure, Outcome},
    reasoning::ensure_inferences,
    source::Source,
};

/// Write an ontology as a file
///
/// An existing file is replaced only once the new one is whole. A warning names whatever the
/// format cannot hold.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  roost export pizza.roost pizza.ttl\n  roost convert pizza.owl - --format functional"
)]
pub struct Export {
    #[command(flatten)]
    source: Source,

    /// The file to write (.owl .rdf .ttl .nt .owx .ofn .omn .obo .jsonld .trig .nq, each also
    /// with .gz; .csv or .tsv for a table of terms), or - for standard output
    out: PathBuf,

    /// rdfxml, turtle, ntriples, owlxml, functional, manchester, obo, jsonld, trig, nquads, csv or tsv
    /// [default: by the extension]
    #[arg(long)]
    format: Option<String>,

    /// Write the axioms of the imported ontologies too, in place of the imports
    #[arg(long)]
    merge_imports: bool,

    /// Write the inferences too; it reasons if need be
    #[arg(long)]
    inferred: bool,

    /// For a table: iri, id, label, parent, definition, synonym or properties, perhaps with a
    /// language as in label@de [default: iri,label,parent,definition]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    columns: Vec<String>,

    /// For a table: only this class, and those below it
    #[arg(long, value_name = "ENTITY")]
    root: Option<String>,

    /// For a table: individuals instead of classes
    #[arg(long, conflicts_with = "root")]
    individuals: bool,
}

impl Export {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let extension = self.out.extension().map(|it| it.to_string_lossy().into_owned());
        let format = self.format.as_ref().or(extension.as_ref()).map(|name| name.to_lowercase());
        match format.as_deref() {
            Some("csv" | "tsv") if self.merge_imports || self.inferred => {
                Err(Failure::Message("a table holds neither imports nor inferences".to_owned()))
            }
            Some(table @ ("csv" | "tsv")) => self.table(out, table == "tsv"),
            _ if !self.columns.is_empty() || self.root.is_some() || self.individuals => {
                Err(Failure::Message(
                    "--columns, --root and --individuals are for .csv and .tsv".to_owned(),
                ))
            }
            _ => self.ontology(out),
        }
    }

    fn ontology(self, out: &mut dyn Write) -> Outcome {
        let Self { source, out: path, format, merge_imports, inferred, .. } = self;
        check_format(&path, format.as_deref())?;
        let mut session = source.open()?;
        let answer = if inferred { ensure_inferences(&mut session)? } else { Answer::Yes };
        if answer != Answer::No {
            session.run_into(
                out,
                &operations::export::Export { path, format, merge_imports, inferred },
            )?;
        }
        Ok(answer)
    }

    fn table(self, out: &mut dyn Write, has_tabs: bool) -> Outcome {
        let export = ExportTable {
            path: self.out,
            has_tabs,
            columns: Some(self.columns).filter(|columns| !columns.is_empty()),
            root: self.root,
            kind: self.individuals.then_some(EntityKind::NamedIndividual),
        };
        self.source.open()?.run_into(out, &export)?;
        Ok(Answer::Yes)
    }
}

/// Refuses an unknown format at once, before a large source is read.
pub(super) fn check_format(path: &Path, name: Option<&str>) -> Result<(), Failure> {
    let advice = if name.is_none() { ", or give --format" } else { "" };
    operations::files::format_of(path, name)
        .map(drop)
        .map_err(|error| Failure::Message(format!("{error}{advice}")))
}
