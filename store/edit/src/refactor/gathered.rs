//! The statements that a refactoring has come across, each loaded once.
//!
//! One axiom can list thousands of entities. Loading it for each of them would take quadratic time.

use foldhash::HashSet;
use roost_db::{IriId, StatementId};
use roost_model::{Constructor, EntityKind, Fingerprint, Iri, Statement, vocab};
use roost_snapshot::{BATCH, Entity, Error, Result, Snapshot, entity::obo_id};

/// Holds statements of the active ontology.
pub(super) struct Gathered<'a> {
    snapshot: &'a Snapshot<'a>,
    seen: HashSet<StatementId>,
    pub statements: Vec<Statement>,
}

/// Returns the statements of the active ontology that mention `iri`, apart from its header.
pub(super) fn own_mention_ids(snapshot: &Snapshot, iri: &Iri) -> Result<Vec<StatementId>> {
    let mut ids =
        ids_for(snapshot, iri, |id| snapshot.database.mentioning(id, &snapshot.scope[..1]))?;
    ids.retain(|id| {
        !matches!(id.constructor(), Some(Constructor::OntologyId | Constructor::Import))
    });
    Ok(ids)
}

pub(super) fn own_about_ids(snapshot: &Snapshot, iri: &Iri) -> Result<Vec<StatementId>> {
    ids_for(snapshot, iri, |id| snapshot.database.about(id, &snapshot.scope[..1]))
}

fn ids_for(
    snapshot: &Snapshot,
    iri: &Iri,
    find: impl FnOnce(IriId) -> roost_db::Result<Vec<StatementId>>,
) -> Result<Vec<StatementId>> {
    Ok(snapshot.database.iri_id(iri)?.map(find).transpose()?.unwrap_or_default())
}

impl<'a> Gathered<'a> {
    pub fn new(snapshot: &'a Snapshot<'a>) -> Self {
        Self { snapshot, seen: HashSet::default(), statements: Vec::new() }
    }

    /// Returns the statements that are new to it.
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

    /// Adds the statements that name any of `entities`: by IRI, as a datatype, or by OBO id.
    pub fn add_naming(&mut self, entities: &[Entity]) -> Result<()> {
        let snapshot = self.snapshot;
        let mut datatypes = HashSet::default();
        for entity in entities {
            if entity.kinds.contains(EntityKind::Datatype) {
                datatypes.insert(&entity.iri);
            } else {
                self.add(own_mention_ids(snapshot, &entity.iri)?)?;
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

/// Tells which axioms the active ontology states, with annotations or without.
pub(super) struct StatedAxioms<'a> {
    gathered: Gathered<'a>,
    subjects: HashSet<Iri>,
    without_annotations: HashSet<Fingerprint>,
}

impl<'a> StatedAxioms<'a> {
    pub fn new(snapshot: &'a Snapshot<'a>) -> Self {
        Self {
            gathered: Gathered::new(snapshot),
            subjects: HashSet::default(),
            without_annotations: HashSet::default(),
        }
    }

    /// Whether adding `axiom` would add nothing, as it has no annotations and is there with some or none.
    pub fn cover(&mut self, axiom: &Statement) -> Result<bool> {
        let Some(subject) = axiom.named_subject().filter(|_| axiom.annotations.is_empty()) else {
            return Ok(false);
        };
        if self.subjects.insert(subject.clone()) {
            let new = self.gathered.add(own_about_ids(self.gathered.snapshot, subject)?)?;
            self.without_annotations
                .extend(new.iter().map(|statement| statement.bare().fingerprint()));
        }
        Ok(self.without_annotations.contains(&axiom.fingerprint()))
    }
}

pub(super) fn own_about_or_refuse(snapshot: &Snapshot, iri: &Iri) -> Result<Vec<StatementId>> {
    let statements = own_about_ids(snapshot, iri)?;
    let entity = snapshot.entity(iri)?;
    let advice = if entity.is_imported {
        "; it is imported, so make its own ontology the active one"
    } else {
        ""
    };
    match statements.is_empty() {
        true => {
            Err(Error::Refused(format!("the ontology says nothing about {}{advice}", entity.name)))
        }
        false => Ok(statements),
    }
}

/// For a summary.
pub(super) fn summary_of(snapshot: &Snapshot, entities: &[Iri]) -> Result<String> {
    Ok(match entities {
        [only] => snapshot.entity(only)?.name,
        [first, others @ ..] => {
            format!("{} and {} more", snapshot.entity(first)?.name, others.len())
        }
        [] => "nothing".to_owned(),
    })
}
