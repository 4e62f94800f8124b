//! Corrects the kinds of the properties in an axiom that is asked about.
//!
//! A goal often comes from RDF that does not declare its properties, so the parser had to guess
//! whether each is an object, a data or an annotation property. The ontology may know better.

use std::cell::RefCell;

use foldhash::HashSet;
use roost_model::{Constructor as C, EntityKind, Iri, Kinds, Statement, Term, prelude::*};
use roost_snapshot::{Result, Snapshot};

/// Returns `goal` without annotations, and with the kinds that its properties have in the
/// ontology. `others` are the goals that were read with it, which may declare a property.
pub(super) fn with_known_kinds(
    snapshot: &Snapshot,
    goal: &Statement,
    others: &[Statement],
) -> Result<Statement> {
    let is_declared = |property: Option<&Iri>| {
        others
            .iter()
            .any(|other| other.constructor == C::Declaration && other.named_subject() == property)
    };
    let [object_form, data_form] = match goal.constructor {
        C::AnnotationAssertion => [C::ObjectPropertyAssertion, C::DataPropertyAssertion],
        C::SubAnnotationPropertyOf | C::SubObjectPropertyOf => {
            [C::SubObjectPropertyOf, C::SubDataPropertyOf]
        }
        C::AnnotationPropertyDomain | C::ObjectPropertyDomain => {
            [C::ObjectPropertyDomain, C::DataPropertyDomain]
        }
        C::AnnotationPropertyRange | C::ObjectPropertyRange => {
            [C::ObjectPropertyRange, C::DataPropertyRange]
        }
        C::FunctionalObjectProperty => [goal.constructor, C::FunctionalDataProperty],
        C::EquivalentObjectProperties => [goal.constructor, C::EquivalentDataProperties],
        C::DisjointObjectProperties => [goal.constructor, C::DisjointDataProperties],
        _ => return with_data_cardinalities(snapshot, goal),
    };
    let kinds_of = |iri: Option<&Iri>| iri.map_or(Ok(None), |iri| snapshot.kinds_of(iri));
    let property = goal.args[0].members().first().and_then(Term::as_iri);
    let is_about_individual =
        kinds_of(goal.named_subject())? == Some(EntityKind::NamedIndividual.into());
    let kinds = match kinds_of(property)? {
        Some(known) => known,
        // A misspelled property of an individual must not pass as an annotation, because an
        // annotation always counts as entailed.
        None if is_about_individual && !is_declared(property) => Kinds::LOGICAL_PROPERTIES,
        None => Kinds::NONE,
    };
    let corrected =
        [(EntityKind::ObjectProperty, object_form), (EntityKind::DataProperty, data_form)]
            .into_iter()
            .filter(|(kind, _)| kinds.contains(*kind))
            .map(|(_, constructor)| goal.bare().recast(constructor))
            .find(|candidate| candidate.validate_statement().is_ok());
    Ok(corrected.unwrap_or_else(|| goal.bare()))
}

/// Turns each unqualified object cardinality on a data property into a data cardinality. Without
/// a filler, the syntax does not show which of the two is meant.
fn with_data_cardinalities(snapshot: &Snapshot, goal: &Statement) -> Result<Statement> {
    let goal = goal.bare();
    // The properties are looked up first, because `map_terms` cannot return an error.
    let counted = RefCell::new(Vec::new());
    _ = goal.map_terms(&|term| {
        counted.borrow_mut().extend(counted_property(&term).cloned());
        term
    });
    let mut data_properties = HashSet::default();
    for property in counted.into_inner() {
        if snapshot.kinds_of(&property)? == Some(EntityKind::DataProperty.into()) {
            data_properties.insert(property);
        }
    }
    let as_data_cardinality = |term: &Term| {
        counted_property(term).filter(|property| data_properties.contains(*property))?;
        let restriction = term.as_construct()?;
        let constructor = C::named(&restriction.constructor.name().replace("Object", "Data"))?;
        Some(constructor.of(restriction.args.clone()))
    };
    Ok(goal.map_terms(&|term| as_data_cardinality(&term).map_or(term, Term::from)))
}

/// Returns the property of an unqualified cardinality restriction.
fn counted_property(term: &Term) -> Option<&Iri> {
    match &term.as_construct()?.args[..] {
        [Term::Count(_), property, Term::Absent] => property.as_iri(),
        _ => None,
    }
}
