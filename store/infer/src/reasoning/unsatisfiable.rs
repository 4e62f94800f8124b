//! Lists the unsatisfiable classes, and tells the root causes from the classes derived from them.

use foldhash::{HashMap, HashSet};
use roost_db::{Stated, inferences};
use roost_model::{Constructor as C, Iri, Term};
use roost_snapshot::{Entity, Result, Snapshot};

/// A class that can have no instances.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unsatisfiable {
    pub class: Entity,
    /// Whether the class would stay unsatisfiable if the others were fixed, as far as its own
    /// axioms show.
    pub is_root: bool,
}

/// Returns the unsatisfiable classes by name, with the root causes first.
pub fn unsatisfiable(snapshot: &Snapshot) -> Result<Vec<Unsatisfiable>> {
    let database = snapshot.database;
    let ids = if snapshot.has_inferences()? {
        inferences::unsatisfiable(database, None)?
    } else {
        Vec::new()
    };
    let classes = snapshot.entities(&ids)?;
    let axioms = database.statements(&database.about_each(&ids, &snapshot.scope)?)?;

    let mut dependents: HashMap<&Iri, Vec<&Iri>> =
        classes.iter().map(|class| (&class.iri, Vec::new())).collect();
    let mut has_dependency = HashSet::default();
    for Stated { statement, .. } in &axioms {
        let superclasses = match (statement.constructor, statement.args.as_slice()) {
            (C::SubClassOf, [_, above]) | (C::EquivalentClasses, [above]) => above.members(),
            _ => continue,
        };
        let mut required = Vec::new();
        superclasses.iter().for_each(|superclass| collect_required(superclass, &mut required));
        for class in statement.subjects().iter().filter_map(Term::as_iri) {
            for other in required.iter().filter(|other| **other != class) {
                if let Some(dependents_of_other) = dependents.get_mut(other) {
                    dependents_of_other.push(class);
                    has_dependency.insert(class);
                }
            }
        }
    }

    // The search starts at the classes without a dependency. So classes that depend only on each
    // other are never reached, and all count as roots.
    let mut pending: Vec<_> =
        dependents.keys().copied().filter(|class| !has_dependency.contains(class)).collect();
    let mut derived = HashSet::default();
    while let Some(class) = pending.pop() {
        let next = dependents.get(class).into_iter().flatten();
        pending.extend(next.filter(|dependent| derived.insert(**dependent)));
    }
    let mut found: Vec<_> = classes
        .iter()
        .map(|class| Unsatisfiable { is_root: !derived.contains(&class.iri), class: class.clone() })
        .collect();
    found.sort_by_cached_key(|entry| (!entry.is_root, entry.class.name.to_lowercase()));
    Ok(found)
}

/// Collects the named classes that must have an instance if `class` has one.
fn collect_required<'a>(class: &'a Term, required: &mut Vec<&'a Iri>) {
    for conjunct in class.conjuncts() {
        match conjunct.as_construct().map(|inner| (inner.constructor, inner.args.as_slice())) {
            Some(
                (C::ObjectSomeValuesFrom, [_, filler])
                | (
                    C::ObjectMinCardinality | C::ObjectExactCardinality,
                    [Term::Count(1..), _, filler],
                ),
            ) => collect_required(filler, required),
            _ => required.extend(conjunct.as_iri()),
        }
    }
}
