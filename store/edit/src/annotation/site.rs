//! Addresses an annotation, which may be nested in other annotations.

use roost_db::Stated;
use roost_model::{Construct, Iri};
use roost_snapshot::{Error, Result};

/// Where an annotation is, or where a new one goes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum AnnotationSite {
    /// A new annotation on this IRI.
    Subject(Iri),
    /// A new annotation on the ontology.
    Ontology,
    /// The annotation that the path leads to. The path has its position among the annotations at
    /// each level of nesting. An empty path means the statement itself.
    At(Stated, Vec<usize>),
    /// A new annotation on the statement or annotation that the path leads to.
    On(Stated, Vec<usize>),
}

pub(super) fn missing_annotation() -> Error {
    Error::Refused("this annotation is no longer there".to_owned())
}

/// Returns the annotation within `construct` that `path` leads to.
pub(super) fn follow<'a>(
    construct: &'a mut Construct,
    path: &[usize],
) -> Result<&'a mut Construct> {
    path.iter().try_fold(construct, |outer, position| {
        outer.annotations.get_mut(*position).ok_or_else(missing_annotation)
    })
}
