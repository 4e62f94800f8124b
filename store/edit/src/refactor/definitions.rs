//! Turns the superclasses of a class into a definition, and back.

use roost_model::{Constructor as C, Iri, Statement, Term};
use roost_snapshot::{Edit, Error, Result, Snapshot};

use super::stated_axioms::StatedAxioms;
use crate::batch::Batch;

/// Makes a class equivalent to the intersection of its superclasses. The annotations are kept.
pub fn make_defined(snapshot: &Snapshot, class: &Iri) -> Result<Edit> {
    let name = snapshot.entity(class)?.name;
    let mut batch = Batch::new(snapshot);
    let mut conditions = Vec::new();
    let mut annotations = Vec::new();
    for axiom in
        snapshot.about_in_active(class)?.iter().filter(|axiom| axiom.constructor == C::SubClassOf)
    {
        batch.remove(axiom);
        conditions.extend(axiom.args[1].conjuncts().into_iter().cloned());
        annotations.extend(axiom.annotations.iter().cloned());
    }
    conditions.sort();
    conditions.dedup();
    annotations.sort();
    annotations.dedup();
    let definition = match conditions.as_slice() {
        [] => return Err(Error::Refused(format!("{name} has no superclass to be defined by"))),
        [only] => only.clone(),
        _ => C::ObjectIntersectionOf.of([Term::Many(conditions)]).into(),
    };
    batch.add(
        C::EquivalentClasses
            .of([Term::Many(vec![class.into(), definition])])
            .annotated(annotations),
    );
    batch.finish(format!("Make {name} defined"))
}

/// Replaces the definitions of a class with a superclass for each conjunct.
/// The annotations are kept.
pub fn make_primitive(snapshot: &Snapshot, class: &Iri) -> Result<Edit> {
    let name = snapshot.entity(class)?.name;
    let mut batch = Batch::new(snapshot);
    let mut definitions = snapshot.about_in_active(class)?;
    definitions.retain(|axiom| axiom.constructor == C::EquivalentClasses);
    if definitions.is_empty() {
        return Err(Error::Refused(format!("{name} has no definition in the active ontology")));
    }
    let mut stated = StatedAxioms::new(snapshot);
    for axiom in &definitions {
        let others: Vec<_> =
            axiom.subjects().iter().filter(|member| !member.is_iri(class)).cloned().collect();
        for condition in others.iter().flat_map(Term::conjuncts) {
            let necessary = C::SubClassOf
                .of([class.into(), condition.clone()])
                .annotated(axiom.annotations.clone());
            if !stated.already_states(&necessary)? {
                batch.add(necessary);
            }
        }
        batch.replace(
            axiom,
            (others.len() > 1)
                .then(|| Statement { args: vec![Term::Many(others)], ..axiom.clone() }),
        );
    }
    batch.finish(format!("Make {name} primitive"))
}
