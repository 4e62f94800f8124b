//! Writes the statements that put an entity below a parent, for each kind of entity.

use roost_model::{Constructor as C, EntityKind, Hierarchy, Iri, Kinds, Term, vocab::skos};
use roost_snapshot::{Error, Result, Snapshot};

use crate::batch::Batch;

/// Puts `iri` under `parent`. An individual becomes an instance of a class, or else a SKOS concept
/// below a broader concept or at the top of a scheme.
pub(crate) fn add_parent_link(
    snapshot: &Snapshot,
    batch: &mut Batch,
    kind: EntityKind,
    iri: &Iri,
    parent: &Iri,
) -> Result<()> {
    let child = Term::from(iri);
    let above = Term::from(parent);
    let is = |iri: &str, kind| {
        Ok::<_, Error>(snapshot.kinds_of(iri)?.unwrap_or(Kinds::NONE).contains(kind))
    };
    match kind {
        _ if Hierarchy::of(kind).and_then(Hierarchy::top) == Some(parent) => {}
        EntityKind::Class => batch.add(C::SubClassOf.of([child, above])),
        EntityKind::ObjectProperty => batch.add(C::SubObjectPropertyOf.of([child, above])),
        EntityKind::DataProperty => batch.add(C::SubDataPropertyOf.of([child, above])),
        EntityKind::AnnotationProperty => batch.add(C::SubAnnotationPropertyOf.of([child, above])),
        EntityKind::Datatype => {}
        EntityKind::NamedIndividual if is(parent, EntityKind::Class)? => {
            batch.add(C::ClassAssertion.of([above, child]))
        }
        EntityKind::NamedIndividual => {
            let scheme = C::ClassAssertion.of([Term::iri(skos::CONCEPT_SCHEME), above.clone()]);
            let link = if snapshot.database.contains(snapshot.active, &scheme)? {
                skos::TOP_CONCEPT_OF
            } else {
                skos::BROADER
            };
            let assertion = if is(link, EntityKind::ObjectProperty)? {
                C::ObjectPropertyAssertion
            } else {
                C::AnnotationAssertion
            };
            batch.add(C::ClassAssertion.of([Term::iri(skos::CONCEPT), child.clone()]));
            batch.add(assertion.of([Term::iri(link), child, above]));
        }
    }
    Ok(())
}
