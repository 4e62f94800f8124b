//! Extracts a module:
//! the axioms that preserve everything that an ontology entails about some terms.

use std::rc::Rc;

use roost_db::{Database, bulk};
use roost_model::{
    Constructor as C, EntityKind, Iri, Progress, Statement, Term, locality::Extreme, vocab,
};
use roost_snapshot::{Connection, Result, Snapshot};

use super::locality_module::{Signature, module_in_database, module_within};
use crate::iri_mapping::alternative_ids;

/// The kind of syntactic locality that defines a module.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Extraction {
    /// The terms and everything above them.
    #[default]
    Bottom,
    /// The terms and everything below them.
    Top,
    /// Only what lies between the terms. The other two methods alternate until nothing changes.
    Star,
}

/// Extracts a module of the imports closure, with the declarations and annotations of its entities.
/// Returns a temporary database whose only ontology is the module, named `iri`.
pub fn extract(
    snapshot: &Snapshot,
    terms: &[Iri],
    method: Extraction,
    iri: Option<&Iri>,
    progress: &Progress,
) -> Result<Connection> {
    let others = if method == Extraction::Top { Extreme::Top } else { Extreme::Bottom };
    progress.begin("Extracting", 1);
    let mut axioms = module_in_database(snapshot, terms, others, progress)?;
    let mut size = usize::MAX;
    while method == Extraction::Star && std::mem::replace(&mut size, axioms.len()) != axioms.len() {
        axioms =
            module_within(module_within(axioms, terms, Extreme::Top)?, terms, Extreme::Bottom)?;
    }
    let axioms = Vec::from_iter(axioms.into_iter().map(Rc::unwrap_or_clone));
    let descriptions = descriptions(snapshot, terms, &axioms, progress)?;
    let header =
        snapshot.prefixes()?.iter().map(|(name, namespace)| Statement::prefix(name, namespace));
    let all: Vec<_> = header
        .chain([C::OntologyId.of([iri.into(), Term::Absent])])
        .chain(axioms)
        .chain(descriptions)
        .collect();
    let mut database = Database::temporary()?;
    bulk::load(&mut database, "Extract a module", 0, progress, |bulk| {
        bulk.ontology(None);
        all.iter().try_for_each(|statement| bulk.add(statement).map(drop))
    })?;
    Ok(Connection { database })
}

/// Returns the declarations and annotations of `terms` and of the entities in `axioms`, and in turn
/// those of the entities that these statements use.
fn descriptions(
    snapshot: &Snapshot,
    terms: &[Iri],
    axioms: &[Statement],
    progress: &Progress,
) -> Result<Vec<Statement>> {
    let mut seen = Signature::default();
    let mut found = Vec::new();
    let mut pending = terms.to_vec();
    let entities_of = |statement: &Statement, into: &mut Vec<Iri>| {
        statement.each_iri(&mut |iri, kind| into.extend(kind.map(|_| iri.clone())))
    };
    axioms.iter().for_each(|axiom| entities_of(axiom, &mut pending));
    while let Some(iri) = pending.pop() {
        if vocab::is_reserved(&iri) || !seen.insert(iri.clone()) {
            continue;
        }
        let Some(id) = snapshot.database.iri_id(&iri)? else { continue };
        let describes = |constructor: C| constructor.is_axiom() && !constructor.is_logical();
        let mut ids = snapshot.database.about(id, &snapshot.scope)?;
        ids.retain(|id| id.constructor().is_some_and(describes));
        let about = Vec::from_iter(
            snapshot.database.statements(&ids)?.into_iter().map(|stated| stated.statement),
        );
        progress.advance(0)?;
        pending.extend(alternative_ids(&about));
        for statement in about {
            entities_of(&statement, &mut pending);
            // In OBO, subsets and synonym types are annotation properties that are used as values.
            let annotations = statement.annotations.iter().chain([&statement]);
            let values = annotations.filter_map(|annotation| annotation.args.last()?.as_iri());
            for value in values.filter(|value| !seen.contains(*value)) {
                if snapshot.kinds_of(value)? == Some(EntityKind::AnnotationProperty.into()) {
                    pending.push(value.clone());
                }
            }
            found.push(statement);
        }
    }
    Ok(found)
}
