use std::io::Write;

use clap::builder::NonEmptyStringValueParser;
use roost_model::EntityKind;
use roost_workspace::operations;

use crate::{outcome::Outcome, target::Target};

/// Create a class, a property, an individual or a concept
///
/// Its IRI is minted as in the window: by the project's settings, or else like those of its neighbours.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  roost add so.roost 'tandem repeat unit' --under SO:0000657\n  \
roost add birds.roost Hedwig --under 'snowy owl' --kind individual --json"
)]
pub struct Add {
    #[command(flatten)]
    target: Target,
    /// The label of the new entity
    label: String,
    /// The superclass, the superproperty, the class of an individual, or the broader concept
    #[arg(long, value_name = "ENTITY")]
    under: Option<String>,
    /// What to create [default: the kind of the parent, or else a class]
    #[arg(long, value_enum)]
    kind: Option<Kind>,
    /// An IRI, a prefixed name or an OBO id to use, instead of minting one
    #[arg(long, value_parser = NonEmptyStringValueParser::new())]
    iri: Option<String>,
    /// The language of the label, or '' for none [default: that of its neighbours]
    #[arg(long, value_name = "TAG")]
    language: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Class,
    ObjectProperty,
    DataProperty,
    AnnotationProperty,
    Datatype,
    /// An individual, or a concept if the parent is a concept or a scheme
    #[value(alias = "concept")]
    Individual,
}

impl Add {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let kind = self.kind.map(|kind| match kind {
            Kind::Class => EntityKind::Class,
            Kind::ObjectProperty => EntityKind::ObjectProperty,
            Kind::DataProperty => EntityKind::DataProperty,
            Kind::AnnotationProperty => EntityKind::AnnotationProperty,
            Kind::Datatype => EntityKind::Datatype,
            Kind::Individual => EntityKind::NamedIndividual,
        });
        let Self { target, label, under, iri, language, .. } = self;
        let add =
            operations::edit::Add { label, under, kind, iri, language, dry_run: target.dry_run };
        target.apply(out, target.db.open()?, &add)
    }
}
