//! Lists and counts entities.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use roost_model::{Constructor, EntityKind, Kinds, vocab};

use crate::{
    Database, IriId, OntologyId, Result,
    driver::{Row, Value},
    id::{Id, Tag},
};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Counts {
    pub statements: BTreeMap<Constructor, u64>,
    /// The number of entities of each kind, without the built-in top and bottom entities.
    pub entities: BTreeMap<EntityKind, u64>,
}

fn kind_numbers(kinds: Kinds) -> Value {
    Value::Ids(kinds.iter().map(|kind| kind as i64).collect())
}

impl Database {
    pub fn counts(&self, scope: &[OntologyId]) -> Result<Counts> {
        use vocab::owl::*;
        let mut counts = Counts::default();
        let sql = "SELECT tag, CAST(sum(statements) AS BIGINT) FROM total WHERE ontology IN ids(?1) GROUP BY tag";
        let totals = self.driver().rows(sql, &[Value::ids(scope)], |row| {
            Some((Constructor::numbered(row.integer(0) as u8)?, row.integer(1) as u64))
        })?;
        counts.statements.extend(totals.into_iter().flatten());

        let extremes = [
            THING,
            NOTHING,
            TOP_OBJECT_PROPERTY,
            BOTTOM_OBJECT_PROPERTY,
            TOP_DATA_PROPERTY,
            BOTTOM_DATA_PROPERTY,
        ];
        let extremes = Vec::from_iter(self.iri_ids(extremes)?.into_values());
        // The stored total of the largest ontology is used, and only what the others add to it is
        // counted.
        let largest = "SELECT ontology, entities FROM entity_total
                       WHERE kind = ?1 AND ontology IN ids(?2) ORDER BY entities DESC LIMIT 1";
        let correction = "SELECT (
              SELECT count(DISTINCT iri) FROM entity e WHERE kind = ?1 AND ontology IN ids(?2)
              AND NOT EXISTS (SELECT 1 FROM entity WHERE iri = e.iri AND kind = ?1 AND ontology = ?3)
            ) - (
              SELECT count(DISTINCT iri) FROM entity
              WHERE iri IN ids(?4) AND +kind = ?1 AND (+ontology IN ids(?2) OR +ontology = ?3))";
        for kind in EntityKind::ALL {
            let number = Value::Integer(kind as i64);
            let mut count = 0;
            let read = |row: Row| (row.key::<OntologyId>(0), row.integer(1));
            if let Some((main, total)) =
                self.driver().rows(largest, &[number.clone(), Value::ids(scope)], read)?.pop()
            {
                let others: Vec<_> =
                    scope.iter().copied().filter(|ontology| *ontology != main).collect();
                let parameters = [number, Value::ids(&others), main.into(), Value::ids(&extremes)];
                count = total + self.driver().integer(correction, &parameters)?;
            }
            counts.entities.insert(kind, count as u64);
        }
        Ok(counts)
    }

    /// Returns the entities of some kinds, sorted by id.
    pub fn entities(&self, kinds: Kinds, scope: &[OntologyId]) -> Result<Vec<IriId>> {
        let sql = "SELECT iri FROM entity WHERE kind IN ids(?1) AND ontology IN ids(?2)";
        self.distinct_iris(sql, &[kind_numbers(kinds), Value::ids(scope)])
    }

    /// Returns whether the IRI of any entity begins with `namespace`.
    pub fn has_entity_in(&self, namespace: &str, scope: &[OntologyId]) -> Result<bool> {
        let sql = format!("SELECT 1 FROM iri CROSS JOIN entity e
                   WHERE text >= ?1 AND text < ?2 AND {} AND e.iri = id AND +ontology IN ids(?3) LIMIT 1", super::names::is_sorted());
        let [first, last] = super::names::range_from(namespace);
        Ok(self.driver().integer(&sql, &[first, last, Value::ids(scope)])? > 0)
    }

    /// Returns the entities and the other IRIs that are the subject of a statement, sorted by id.
    pub fn resources(&self, scope: &[OntologyId]) -> Result<Vec<IriId>> {
        let sql = "SELECT iri FROM entity WHERE ontology IN ids(?1)
             UNION ALL SELECT subject FROM annotation_assertion WHERE ontology IN ids(?1)
             UNION ALL SELECT subject FROM other_triple WHERE ontology IN ids(?1)";
        self.distinct_iris(sql, &[Value::ids(scope)])
    }

    /// Returns the distinct IRIs among the ids that a query selects. They are collected in a bit
    /// set, which stays small even for a million.
    fn distinct_iris(&self, sql: &str, parameters: &[Value]) -> Result<Vec<IriId>> {
        let mut serials = FixedBitSet::new();
        self.driver().query(sql, parameters, &mut |row| {
            let id: Id = row.key(0);
            if id.tag() == Some(Tag::Iri) {
                serials.grow_and_insert(id.serial() as usize);
            }
            Ok(())
        })?;
        Ok(serials.ones().map(|serial| IriId(serial as u32)).collect())
    }

    /// Returns the kinds of those among `iris` that are [resources](Self::resources).
    pub fn kinds(&self, iris: &[IriId], scope: &[OntologyId]) -> Result<HashMap<IriId, Kinds>> {
        let sql = "SELECT iri, kind FROM entity WHERE iri IN ids(?1) AND +ontology IN ids(?2)
             UNION ALL SELECT i.id, -1 FROM iri i WHERE i.id IN ids(?1) AND (
               EXISTS (SELECT 1 FROM annotation_assertion WHERE subject = i.id AND ontology IN ids(?2))
               OR EXISTS (SELECT 1 FROM other_triple WHERE subject = i.id AND ontology IN ids(?2))
               OR EXISTS (SELECT 1 FROM predicate_atom WHERE predicate = i.id))";
        let mut kinds = HashMap::<_, Kinds>::default();
        self.driver().query_by_key(sql, &[Value::ids(iris), Value::ids(scope)], &mut |row| {
            let kind = EntityKind::ALL.get(row.integer(1) as usize);
            *kinds.entry(row.key(0)).or_default() |=
                kind.map_or(Kinds::NONE, |kind| (*kind).into());
            Ok(())
        })?;
        Ok(kinds)
    }

    /// Returns whether some rule uses `iri` as a Datalog predicate, and whether some rule uses it
    /// as a built-in.
    pub fn uses_in_atoms(&self, iri: &str) -> Result<[bool; 2]> {
        let is_in = |table, column| {
            let sql = format!(
                "SELECT 1 FROM {table} WHERE {column} = (SELECT id FROM iri WHERE text = ?1) LIMIT 1"
            );
            self.driver().integer(&sql, &[iri.into()]).map(|it| it == 1)
        };
        Ok([is_in("predicate_atom", "predicate")?, is_in("built_in_atom", "built_in")?])
    }

    /// Returns the IRIs among `iris` that an ontology in `scope` declares.
    pub fn declared(&self, iris: &[IriId], scope: &[OntologyId]) -> Result<Vec<IriId>> {
        let sql = "SELECT entity FROM declaration WHERE entity IN ids(?1) AND ontology IN ids(?2)
             UNION SELECT entity FROM rdfs_declaration WHERE entity IN ids(?1) AND ontology IN ids(?2)";
        self.driver().filter_keys(sql, &[Value::ids(iris), Value::ids(scope)])
    }

    /// Returns the entities of a kind that were added to an ontology last, the latest first.
    pub fn latest_entities(
        &self,
        kind: EntityKind,
        ontology: OntologyId,
        limit: usize,
    ) -> Result<Vec<IriId>> {
        let sql =
            "SELECT iri FROM entity WHERE +kind = ?1 AND +ontology = ?2 ORDER BY iri DESC LIMIT ?3";
        self.driver().keys(sql, &[(kind as i64).into(), ontology.into(), (limit as i64).into()])
    }

    /// Returns the deprecated IRIs, sorted by id.
    pub fn deprecated(&self, scope: &[OntologyId]) -> Result<Vec<IriId>> {
        let sql = "SELECT subject FROM annotation_assertion a CROSS JOIN literal l
                   WHERE property = ?1 AND ontology IN ids(?2)
                   AND l.id = +a.value AND lexical IN ('true', '1')";
        self.distinct_iris(sql, &[self.iri_id(vocab::owl::DEPRECATED)?.into(), Value::ids(scope)])
    }

    /// Returns the IRIs among `iris` that are equivalent to some class.
    pub fn defined(&self, iris: &[IriId], scope: &[OntologyId]) -> Result<Vec<IriId>> {
        let sql =
            "SELECT DISTINCT member FROM equivalent_classes_classes CROSS JOIN equivalent_classes
                   WHERE member IN ids(?1) AND id = owner AND ontology IN ids(?2)";
        self.driver().filter_keys(sql, &[Value::ids(iris), Value::ids(scope)])
    }
}
