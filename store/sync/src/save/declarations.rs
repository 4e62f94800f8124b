//! Finds the declarations that a patch must write, or may write, although no edit has added them.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use roost_db::{Database, OntologyId};
use roost_formats::Delta;
use roost_model::{Iri, Statement, vocab};
use roost_snapshot::Result;

/// Tells the IRIs that the edits bring into an ontology from those that its file already has.
pub(super) struct NewIris<'d> {
    database: &'d Database,
    ontology: OntologyId,
    /// How many of the added statements mention each IRI.
    additions: HashMap<Iri, usize>,
}

impl<'d> NewIris<'d> {
    pub fn new(database: &'d Database, ontology: OntologyId, added: &[Statement]) -> Self {
        let mut additions = HashMap::<Iri, usize>::default();
        for statement in added {
            let mut mentioned = HashSet::default();
            statement.each_iri(&mut |iri, _| _ = mentioned.insert(iri));
            mentioned.into_iter().for_each(|iri| *additions.entry(iri.clone()).or_default() += 1);
        }
        Self { database, ontology, additions }
    }

    /// Whether the added statements are the only ones in the ontology that mention an IRI.
    pub fn contains(&self, iri: &Iri) -> Result<bool> {
        let Some(id) = self.database.iri_id(iri)? else { return Ok(false) };
        let mentions = self.database.mentioning(id, &[self.ontology])?.len();
        Ok(mentions <= self.additions.get(iri).copied().unwrap_or(0))
    }
}

/// Returns the entities in the added statements that no ontology of `closure` declares.
pub(super) fn undeclared(
    database: &Database,
    closure: &[OntologyId],
    added: &[Statement],
) -> Result<HashSet<Iri>> {
    let mut used = HashSet::default();
    for statement in added {
        statement.each_iri(&mut |iri, kind| used.extend(kind.map(|_| iri.as_str())));
    }
    let mut ids = database.iri_ids(used)?;
    let declared = database.declared(&Vec::from_iter(ids.values().copied()), closure)?;
    let declared = HashSet::from_iter(declared);
    ids.retain(|_, id| !declared.contains(id));
    Ok(ids.into_keys().map(Iri::new).collect())
}

/// Returns a declaration for each undeclared entity that is new to the file. An entity that the
/// file has used without a declaration, or whose declaration is being removed, gets none.
pub(super) fn of_new_entities(delta: &Delta, new_iris: &NewIris) -> Result<Vec<Statement>> {
    let mut entities = BTreeSet::new();
    for statement in &delta.added {
        statement.each_iri(&mut |iri, kind| {
            let is_undeclared = delta.undeclared.contains(iri) && !vocab::is_reserved(iri);
            entities.extend(kind.filter(|_| is_undeclared).map(|kind| (iri, kind)));
        });
    }
    let mut in_file = HashSet::default();
    for statement in &delta.removed {
        statement.each_iri(&mut |iri, _| _ = in_file.insert(iri));
    }
    let mut declarations = Vec::new();
    for (iri, kind) in entities {
        if !in_file.contains(iri) && new_iris.contains(iri)? {
            declarations.push(Statement::declaration(kind, iri.clone()));
        }
    }
    Ok(declarations)
}
