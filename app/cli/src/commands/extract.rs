use std::{io::Write, path::PathBuf};

use roost_edit::refactor::Extraction;
use roost_workspace::operations;

use super::export::check_format;
use crate::{
    outcome::{Answer, Outcome},
    source::Source,
};

/// Write a module: the axioms that hold all that the ontology entails about some terms
///
/// The module is found by syntactic locality in the whole imports closure. It has the declarations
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
    format: Option<String>,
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
        let Self { source, out: path, entities, terms, method, iri, format } = self;
        check_format(&path, format.as_deref())?;
        let method = match method {
            Method::Bottom => Extraction::Bottom,
            Method::Top => Extraction::Top,
            Method::Star => Extraction::Star,
        };
        source.open()?.run_into(
            out,
            &operations::export::Extract { path, format, entities, terms, method, iri },
        )?;
        Ok(Answer::Yes)
    }
}
