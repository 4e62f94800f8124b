use std::{io::Write, path::PathBuf};

use roost_edit::{refactor, refactor::Extraction};
use roost_formats::Format;
use roost_model::Iri;
use roost_snapshot::{Naming, Result};
use roost_sync::export::ExportOptions;

use super::export::{format_of, write};
use crate::{outcome::Outcome, progress::with_bar, source::Source};

/// Write a module: the axioms that hold all that the ontology entails about some terms
///
/// It is found by syntactic locality in the whole imports closure, and comes with the declarations
/// and annotations of its entities.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost extract go.roost mitosis.owl GO:0000278 'cell division'")]
pub struct Extract {
    #[command(flatten)]
    source: Source,

    /// The file to write, or - for standard output
    out: PathBuf,

    /// An IRI, a prefixed name, an OBO id, a label or a local name
    #[arg(value_name = "ENTITY", required_unless_present = "terms")]
    entities: Vec<String>,

    /// A file with a further term on each line; what follows ` #` is a comment
    #[arg(long, value_name = "FILE")]
    terms: Option<PathBuf>,

    #[arg(long, value_enum, default_value = "bottom")]
    method: Method,

    /// The IRI of the module [default: none]
    #[arg(long)]
    iri: Option<String>,

    /// As for `roost export` [default: by the extension]
    #[arg(long)]
    format: Option<Format>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// The terms with all that is above them
    #[value(alias = "bot")]
    Bottom,
    /// The terms with all that is below them
    Top,
    /// Only what lies between the terms
    Star,
}

impl Extract {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let options = ExportOptions::new(format_of(&self.out, self.format)?);
        let method = match self.method {
            Method::Bottom => Extraction::Bottom,
            Method::Top => Extraction::Top,
            Method::Star => Extraction::Star,
        };
        let module = self.source.read(&Naming::default(), |snapshot| {
            refactor::check_destination(snapshot, &self.out)?;
            let named = self.entities.iter().map(|it| Ok(snapshot.find_existing(it)?.iri));
            let mut terms = named.collect::<Result<Vec<_>>>()?;
            terms.extend(
                self.terms
                    .as_ref()
                    .map(|it| refactor::terms_in_file(snapshot, it))
                    .transpose()?
                    .unwrap_or_default(),
            );
            let iri = self.iri.as_deref().map(Iri::parse).transpose()?;
            with_bar(|progress| refactor::extract(snapshot, &terms, method, iri.as_ref(), progress))
        })?;
        write(out, &module, module.ontology(None)?, &self.out, options)
    }
}
