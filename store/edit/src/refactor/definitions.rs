//! Turning necessary conditions into a definition, and back.

use roost_model::{Constructor as C, Iri, Statement, Term};
use roost_snapshot::{Edit, Error, Result, Snapshot};

use super::gathered::StatedAxioms;
use crate::batch::Batch;

/// Makes a class equivalent to the intersection of its superclasses, with their annotations.
pub fn make_defined(snapshot: &Snapshot, class: &Iri) -> Result<Edit> {
    let (name, mut batch) = (snapshot.entity(class)?.name, Batch::new(snapshot));
    let (mut conditions, mut annotations) = (Vec::new(), Vec::new());
    for axiom in snapshot.own_about(class)?.iter().filter(|it| it.constructor == C::SubClassOf) {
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

/// Makes a superclass of each part of a class's definitions, with their annotations.
pub fn make_primitive(snapshot: &Snapshot, class: &Iri) -> Result<Edit> {
    let (name, mut batch) = (snapshot.entity(class)?.name, Batch::new(snapshot));
    let mut definitions = snapshot.own_about(class)?;
    definitions.retain(|it| it.constructor == C::EquivalentClasses);
    if definitions.is_empty() {
        return Err(Error::Refused(format!("{name} has no definition in the active ontology")));
    }
    let mut stated = StatedAxioms::new(snapshot);
    for axiom in &definitions {
        let others: Vec<_> =
            axiom.subjects().iter().filter(|it| !it.is_iri(class)).cloned().collect();
        for condition in others.iter().flat_map(Term::conjuncts) {
            let necessary = C::SubClassOf
                .of([class.into(), condition.clone()])
                .annotated(axiom.annotations.clone());
            if !stated.cover(&necessary)? {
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
