//! Counts the axioms and entities of an ontology.

use std::collections::BTreeMap;

use roost_db::OntologyId;
use roost_model::{Constructor, EntityKind};
use roost_snapshot::{Result, Snapshot};

/// The numbers of axioms and entities. An entity counts whether it is declared or only used. The
/// top and bottom entities do not count.
#[derive(Debug, Clone, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// All axioms, including declarations and annotation assertions.
    pub axioms: u64,
    /// Named classes.
    pub classes: u64,
    /// Named object properties.
    pub object_properties: u64,
    /// Data properties.
    pub data_properties: u64,
    /// Annotation properties.
    pub annotation_properties: u64,
    /// Named individuals.
    pub individuals: u64,
    /// Triples that map to no axiom.
    pub other_triples: u64,
    /// The number of axioms of each type, by the type's name in functional syntax.
    pub axioms_by_type: BTreeMap<&'static str, u64>,
}

/// Returns the totals, each with a label for display.
pub fn totals(stats: &Stats) -> [(&'static str, u64); 7] {
    [
        ("Axioms", stats.axioms),
        ("Classes", stats.classes),
        ("Object properties", stats.object_properties),
        ("Data properties", stats.data_properties),
        ("Annotation properties", stats.annotation_properties),
        ("Individuals", stats.individuals),
        ("Other triples", stats.other_triples),
    ]
}

/// Returns the counts of the whole imports closure.
pub fn stats(snapshot: &Snapshot) -> Result<Stats> {
    stats_of(snapshot, &snapshot.scope)
}

/// Returns the counts of the active ontology without its imports.
pub fn own_stats(snapshot: &Snapshot) -> Result<Stats> {
    stats_of(snapshot, &snapshot.scope[..1])
}

fn stats_of(snapshot: &Snapshot, scope: &[OntologyId]) -> Result<Stats> {
    let counts = snapshot.database.counts(scope)?;
    let mut axioms_by_type = BTreeMap::new();
    for (constructor, count) in
        counts.statements.iter().filter(|(constructor, _)| constructor.is_axiom())
    {
        let named =
            if constructor.is_declaration() { Constructor::Declaration } else { *constructor };
        *axioms_by_type.entry(named.name()).or_default() += count;
    }
    Ok(Stats {
        axioms: axioms_by_type.values().sum(),
        classes: counts.entities[&EntityKind::Class],
        object_properties: counts.entities[&EntityKind::ObjectProperty],
        data_properties: counts.entities[&EntityKind::DataProperty],
        annotation_properties: counts.entities[&EntityKind::AnnotationProperty],
        individuals: counts.entities[&EntityKind::NamedIndividual],
        other_triples: counts.statements.get(&Constructor::OtherTriple).copied().unwrap_or(0),
        axioms_by_type,
    })
}
