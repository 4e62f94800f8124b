//! Collects the statements that a refactoring affects, and loads each of them only once.
//!
//! One axiom can list thousands of entities. Loading it for each of them would take quadratic time.

use foldhash::HashSet;
use roost_db::StatementId;
use roost_model::{EntityKind, Statement, vocab};
use roost_snapshot::{BATCH, Entity, Result, Snapshot, entity::obo_id};

use super::lookup::active_ids_mentioning;

/// Returns the statements of the active ontology that refer to `entity` in any way.
pub(super) fn referring_statements(snapshot: &Snapshot, entity: &Entity) -> Result<Vec<Statement>> {
    let mut collected = StatementSet::new(snapshot);
    collected.add_referring_to(std::slice::from_ref(entity))?;
    Ok(collected.statements)
}

/// A set of statements of the active ontology.
pub(super) struct StatementSet<'a> {
    snapshot: &'a Snapshot<'a>,
    seen: HashSet<StatementId>,
    pub statements: Vec<Statement>,
}

impl<'a> StatementSet<'a> {
    pub fn new(snapshot: &'a Snapshot<'a>) -> Self {
        Self { snapshot, seen: HashSet::default(), statements: Vec::new() }
    }

    /// Loads the statements with these ids, and returns those that were not in the set yet.
    pub fn add(&mut self, ids: Vec<StatementId>) -> Result<&[Statement]> {
        self.add_where(ids, |_| true)
    }

    fn add_where(
        &mut self,
        mut ids: Vec<StatementId>,
        is_wanted: impl Fn(&Statement) -> bool,
    ) -> Result<&[Statement]> {
        let known = self.statements.len();
        ids.retain(|id| !self.seen.contains(id));
        for ids in ids.chunks(BATCH) {
            for (id, stated) in ids.iter().zip(self.snapshot.database.statements(ids)?) {
                if is_wanted(&stated.statement) && self.seen.insert(*id) {
                    self.statements.push(stated.statement);
                }
            }
        }
        Ok(&self.statements[known..])
    }

    /// Adds the statements that refer to any of `entities`: by IRI, as a datatype, or by OBO id.
    pub fn add_referring_to(&mut self, entities: &[Entity]) -> Result<()> {
        let snapshot = self.snapshot;
        let mut datatypes = HashSet::default();
        for entity in entities {
            if entity.kinds.contains(EntityKind::Datatype) {
                datatypes.insert(&entity.iri);
            } else {
                self.add(active_ids_mentioning(snapshot, &entity.iri)?)?;
            }
        }
        // No index leads from a datatype to the statements that have a literal of it.
        if !datatypes.is_empty() {
            self.add_where(snapshot.database.all_statements(snapshot.active)?, |statement| {
                let mut has_one = false;
                statement.each_iri(&mut |iri, _| has_one |= datatypes.contains(iri));
                has_one
            })?;
        }
        let obo_ids = Vec::from_iter(entities.iter().filter_map(|entity| obo_id(&entity.iri)));
        if !obo_ids.is_empty() {
            self.add(snapshot.database.saying(
                &vocab::POINTERS,
                &obo_ids,
                &snapshot.scope[..1],
            )?)?;
        }
        Ok(())
    }
}
