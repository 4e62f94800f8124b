//! Reads and writes the cross-references on an annotation as one line of text.

use roost_model::{Construct, Constructor as C, Literal, Term, vocab::obo_in_owl};
use roost_snapshot::text::reference;

/// Returns the cross-references on an annotation, separated by commas.
pub(super) fn references(construct: &Construct) -> String {
    Vec::from_iter(construct.annotations.iter().filter_map(reference)).join(", ")
}

/// Replaces the cross-references with the `typed` ones.
/// A reference that stays keeps its annotations.
pub(super) fn set_references(construct: &mut Construct, typed: &str) {
    if typed == references(construct) {
        return;
    }
    let mut wanted: Vec<_> =
        typed.split([',', '\n']).map(str::trim).filter(|part| !part.is_empty()).collect();
    construct.annotations.retain(|annotation| {
        reference(annotation).is_none_or(|existing| {
            wanted.contains(&existing) || typed.contains(existing) && existing.contains(',')
        })
    });
    wanted.retain(|text| {
        construct
            .annotations
            .iter()
            .filter_map(reference)
            .all(|existing| existing.split(',').all(|part| part.trim() != *text))
    });
    let new = |text: &str| {
        C::Annotation.of([Term::iri(obo_in_owl::HAS_DB_XREF), Literal::plain(text).into()])
    };
    construct.annotations.extend(wanted.into_iter().map(new));
}
