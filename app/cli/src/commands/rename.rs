use std::io::Write;

use roost_workspace::refactoring::Refactoring;

use crate::{outcome::Outcome, target::Target};

/// Give an entity another IRI, or move a whole namespace
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  roost rename birds.roost 'barn owl' :Tyto\n  \
    roost rename birds.roost --namespace http://old.org/ https://new.org/")]
pub struct Rename {
    #[command(flatten)]
    target: Target,

    /// An IRI, a prefixed name, an OBO id, a label or a local name
    entity: String,

    /// An IRI, a prefixed name or an OBO id that is not in use
    iri: String,

    /// Take both for namespaces, and rename every IRI that starts with the first
    #[arg(long)]
    namespace: bool,
}

impl Rename {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let Self { target, entity, iri, namespace } = self;
        match namespace {
            true => target.refactor(
                out,
                Vec::new(),
                Refactoring::RenameNamespace { old: entity, new: iri },
            ),
            false => target.refactor(out, vec![entity], Refactoring::Rename { iri }),
        }
    }
}
