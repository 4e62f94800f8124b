//! Computes the axioms of a module by syntactic locality.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use roost_db::StatementId;
use roost_model::{
    Constructor as C, Iri, Progress, Statement,
    locality::{Extreme, Locality},
};
use roost_snapshot::{BATCH, Result, Snapshot};

pub(super) type Signature = HashSet<Iri>;

/// Adds the entities of `axiom` to `signature`, and returns those that are new.
fn extend_signature(signature: &mut Signature, axiom: &Statement) -> Vec<Iri> {
    let mut new = Vec::new();
    axiom.bare().each_iri(&mut |iri, kind| {
        new.extend((kind.is_some() && signature.insert(iri.clone())).then(|| iri.clone()))
    });
    new
}

/// Grows a module from `candidates`, the axioms to test first. `mentioning` returns the axioms that
/// mention any of the given names.
///
/// An axiom may list thousands of names. So it is shared instead of copied, tested once for each
/// round of new names, and never tested again once it is in the module.
fn module(
    terms: &[Iri],
    others: Extreme,
    mut candidates: Vec<Rc<Statement>>,
    mut mentioning: impl FnMut(&[Iri]) -> Result<Vec<Rc<Statement>>>,
) -> Result<Vec<Rc<Statement>>> {
    let mut signature = Signature::from_iter(terms.iter().cloned());
    let mut taken = HashSet::default();
    let mut module = Vec::new();
    while !candidates.is_empty() {
        let mut tested = HashSet::default();
        let mut new_names = Vec::new();
        for axiom in candidates {
            let address = Rc::as_ptr(&axiom);
            if !taken.contains(&address)
                && tested.insert(address)
                && !(Locality { signature: &signature, others }).is_local(&axiom)
            {
                taken.insert(address);
                new_names.extend(extend_signature(&mut signature, &axiom));
                module.push(axiom);
            }
        }
        candidates = mentioning(&new_names)?;
    }
    Ok(module)
}

/// Returns the module for `terms` among `axioms`.
pub(super) fn module_within(
    axioms: Vec<Rc<Statement>>,
    terms: &[Iri],
    others: Extreme,
) -> Result<Vec<Rc<Statement>>> {
    let mut by_name = HashMap::<_, Vec<_>>::default();
    for axiom in &axioms {
        for iri in extend_signature(&mut Signature::default(), axiom) {
            by_name.entry(iri).or_default().push(Rc::clone(axiom));
        }
    }
    module(terms, others, axioms, |names| {
        Ok(names.iter().filter_map(|name| by_name.remove(name)).flatten().collect())
    })
}

/// Returns the module for `terms` among the axioms of the imports closure.
pub(super) fn module_in_database(
    snapshot: &Snapshot,
    terms: &[Iri],
    others: Extreme,
    progress: &Progress,
) -> Result<Vec<Rc<Statement>>> {
    let Snapshot { database, scope, .. } = snapshot;
    let is_logical = |id: &StatementId| id.constructor().is_some_and(C::is_logical);
    let signature = Signature::from_iter(terms.iter().cloned());
    let mut loaded = HashMap::default();
    let mut candidates = Vec::new();
    for ontology in scope {
        let ids =
            Vec::from_iter(database.all_statements(*ontology)?.into_iter().filter(is_logical));
        for ids in ids.chunks(BATCH) {
            for (id, stated) in ids.iter().zip(database.statements(ids)?) {
                if !(Locality { signature: &signature, others }).is_local(&stated.statement) {
                    let axiom = Rc::new(stated.statement);
                    loaded.insert(*id, Rc::clone(&axiom));
                    candidates.push(axiom);
                }
            }
            progress.advance(0)?;
        }
    }
    module(terms, others, candidates, |names| {
        let iris = Vec::from_iter(database.iri_ids(names.iter().map(Iri::as_str))?.into_values());
        let mut ids = database.mentioning_any(&iris, scope)?;
        ids.retain(is_logical);
        let new = Vec::from_iter(ids.iter().copied().filter(|id| !loaded.contains_key(id)));
        for new in new.chunks(BATCH) {
            let axioms =
                database.statements(new)?.into_iter().map(|stated| Rc::new(stated.statement));
            loaded.extend(new.iter().copied().zip(axioms));
            progress.advance(0)?;
        }
        Ok(ids.iter().filter_map(|id| loaded.get(id).cloned()).collect())
    })
}
