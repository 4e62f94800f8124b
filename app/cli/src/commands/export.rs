use std::{
    io::Write,
    path::{Path, PathBuf},
};

use roost_db::OntologyId;
use roost_edit::{sheet, sheet::TableOptions};
use roost_formats::Format;
use roost_model::EntityKind;
use roost_snapshot::{Connection, Naming};
use roost_sync::{
    export,
    export::{ExportOptions, export},
};
use roost_workspace::messages;

use crate::{
    outcome::{Answer, Failure, Outcome},
    output::warn,
    progress::with_bar,
    reasoning::ensure_conclusions,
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

    /// Write the conclusions too; it reasons if need be
    #[arg(long)]
    inferred: bool,

    /// For a table: iri, id, label, parent, definition, synonym or properties, perhaps with a
    /// language as in label@de [default: iri,label,parent,definition]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    columns: Vec<String>,

    /// For a table: only this class, and those below it
    #[arg(long, value_name = "ENTITY")]
    root: Option<String>,

    /// For a table: individuals in the place of classes
    #[arg(long, conflicts_with = "root")]
    individuals: bool,
}

impl Export {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let extension = self.out.extension().map(|it| it.to_string_lossy().into_owned());
        match self.format.as_ref().or(extension.as_ref()).map(|it| it.to_lowercase()).as_deref() {
            Some("csv" | "tsv") if self.merge_imports || self.inferred => {
                Err(Failure::Message("a table holds neither imports nor conclusions".to_owned()))
            }
            Some(table @ ("csv" | "tsv")) => self.table(out, table == "tsv"),
            _ if !self.columns.is_empty() || self.root.is_some() || self.individuals => {
                Err(Failure::Message(
                    "--columns, --root and --individuals are for .csv and .tsv".to_owned(),
                ))
            }
            _ => {
                let given = self.format.map(|it| it.parse::<Format>()).transpose();
                let mut options = ExportOptions::new(format_of(
                    &self.out,
                    given.map_err(|it| Failure::Message(it.to_string()))?,
                )?);
                options.merge_imports = self.merge_imports;
                let (connection, ontology) = self.source.open()?;
                options.inferred = self.inferred;
                match self
                    .inferred
                    .then(|| ensure_conclusions(&connection, ontology))
                    .transpose()?
                {
                    Some(Answer::No) => Ok(Answer::No),
                    answer => write(out, &connection, ontology, &self.out, options)
                        .map(|it| answer.unwrap_or(it)),
                }
            }
        }
    }

    fn table(self, out: &mut dyn Write, has_tabs: bool) -> Outcome {
        self.source.read(&Naming::default(), |snapshot| {
            let mut options = TableOptions { has_tabs, ..TableOptions::default() };
            options.root =
                self.root.map(|it| snapshot.find_existing(&it)).transpose()?.map(|it| it.iri);
            if !self.columns.is_empty() {
                options.columns = self.columns;
            }
            if self.individuals {
                options.kind = EntityKind::NamedIndividual;
            }
            with_bar(|progress| match self.out.to_str() {
                Some("-") => sheet::write_table(snapshot, out, &options, usize::MAX, progress),
                _ => sheet::export_table(snapshot, &self.out, &options, progress),
            })
        })?;
        Ok(Answer::Yes)
    }
}

/// To `out` if the path is `-`.
pub(super) fn write(
    out: &mut dyn Write,
    connection: &Connection,
    ontology: OntologyId,
    path: &Path,
    options: ExportOptions,
) -> Outcome {
    let omissions = with_bar(|progress| match path.to_str() {
        Some("-") => export::export_to(connection, ontology, out, options, progress),
        _ => export(connection, ontology, path, options, progress),
    })?;
    omissions.iter().for_each(|omission| warn(&messages::omission(omission, options.format)));
    Ok(Answer::Yes)
}

pub(super) fn format_of(path: &Path, given: Option<Format>) -> Result<Format, Failure> {
    given.or_else(|| Format::from_extension(path)).ok_or_else(|| {
        let mut known = Format::ALL.map(|format| format.extensions()[0]).to_vec();
        known.dedup();
        let known = known.join(" .");
        Failure::Message(format!(
            "{}: the extension names no format; use one of .{known}, or give --format",
            path.display()
        ))
    })
}
