//! Counts what statements add to, or take from, the tables `entity`, `hierarchy` and the totals.

use std::collections::BTreeMap;

use foldhash::HashMap;
use roost_model::{Action, Constructor, EntityKind, Statement, prelude::*};

use crate::{
    IriId, OntologyId, Result, StatementId,
    driver::{Driver, Value},
    orm::{Inserter, RowBuffer, StoredRows},
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct EdgeRow {
    pub parent: IriId,
    pub child: IriId,
    pub kind: EntityKind,
    pub ontology: OntologyId,
    pub axiom: StatementId,
}

impl EdgeRow {
    pub const COLUMNS: [&str; 5] = ["parent", "child", "kind", "ontology", "axiom"];

    pub fn values(self) -> [Value; 5] {
        let Self { parent, child, kind, ontology, axiom } = self;
        [parent.into(), child.into(), (kind as i64).into(), ontology.into(), axiom.into()]
    }

    pub fn push_onto(self, rows: &mut RowBuffer) {
        rows.push("hierarchy", &Self::COLUMNS, self.values());
    }
}

type Entity = (IriId, EntityKind, OntologyId);

/// The number of IRIs in a page. Neighbouring ids are mostly of one kind, so their counts are
/// stored together, without a key for each.
const PAGE: u32 = 32;

/// The changes to the columns `uses` and `parents` of each entity.
#[derive(Default)]
struct Counts(HashMap<Entity, Box<[[i32; 2]; PAGE as usize]>>);

impl Counts {
    fn of(&mut self, (IriId(id), kind, ontology): Entity) -> &mut [i32; 2] {
        &mut self.0.entry((IriId(id - id % PAGE), kind, ontology)).or_default()
            [(id % PAGE) as usize]
    }

    /// Returns the counts that are not zero, sorted by entity.
    fn iter(&self) -> impl Iterator<Item = (Entity, [i32; 2])> {
        let mut pages = Vec::from_iter(&self.0);
        pages.sort_unstable_by_key(|it| it.0);
        let mut pages = pages.into_iter().peekable();
        let next_ids = move || {
            let first = pages.peek()?.0.0;
            let mut all = Vec::new();
            while let Some((&(_, kind, ontology), page)) = pages.next_if(|entry| entry.0.0 == first)
            {
                let own = (first.0..).zip(**page).filter(|it| it.1 != [0; 2]);
                all.extend(own.map(|(id, counts)| ((IriId(id), kind, ontology), counts)));
            }
            all.sort_unstable();
            Some(all)
        };
        std::iter::from_fn(next_ids).flatten()
    }
}

#[derive(Default)]
pub(crate) struct Tally {
    entities: Counts,
    totals: BTreeMap<(OntologyId, Constructor), i64>,
}

impl Tally {
    /// Counts one added or removed statement. Returns the edges of the hierarchy that it asserts.
    pub fn count(
        &mut self,
        inserter: &mut Inserter<impl StoredRows>,
        action: Action,
        (id, ontology): (StatementId, OntologyId),
        statement: &Statement,
    ) -> Result<Vec<EdgeRow>> {
        let step = if action == Action::Add { 1 } else { -1 };
        let mut mentions = Vec::new();
        let mut edges = Vec::new();
        statement.each_iri(&mut |iri, kind| mentions.extend(kind.map(|kind| (iri, kind))));
        statement.each_edge(|edge| edges.push(edge));
        // Each entity counts once, because an expression may be stored in a form that repeats an
        // operand.
        let mentions = mentions.into_iter().map(|(iri, kind)| Ok((inserter.iri(iri)?, kind)));
        for (iri, kind) in distinct(mentions)? {
            self.entities.of((iri, kind, ontology))[0] += step;
        }
        *self.totals.entry((ontology, statement.constructor)).or_default() += i64::from(step);
        let rows = distinct(edges.into_iter().map(|edge| {
            let parent = inserter.iri(edge.parent)?;
            let child = inserter.iri(edge.child)?;
            Ok(EdgeRow { parent, child, kind: edge.hierarchy.kind(), ontology, axiom: id })
        }))?;
        // An annotation such as `skos:broader` mentions no entities, so the ends of its edge are
        // counted here.
        let uses = if statement.constructor == Constructor::AnnotationAssertion { step } else { 0 };
        for &EdgeRow { parent, child, kind, .. } in &rows {
            self.entities.of((parent, kind, ontology))[0] += uses;
            let counts = self.entities.of((child, kind, ontology));
            *counts = [counts[0] + uses, counts[1] + step];
        }
        Ok(rows)
    }

    /// Returns the counts as rows of `entity`, in the order of its key.
    pub fn entity_rows(&self) -> impl Iterator<Item = [Value; 5]> {
        self.entities.iter().map(|((iri, kind, ontology), [uses, parents])| {
            [
                iri.into(),
                (kind as i64).into(),
                ontology.into(),
                i64::from(uses).into(),
                i64::from(parents).into(),
            ]
        })
    }

    /// Returns the rows of `entity_total`. They are right only if every statement has been counted.
    pub fn entity_total_rows(&self) -> impl Iterator<Item = [Value; 3]> + use<> {
        let mut totals = BTreeMap::<_, i64>::new();
        self.entities
            .iter()
            .for_each(|((_, kind, ontology), _)| *totals.entry((ontology, kind)).or_default() += 1);
        totals
            .into_iter()
            .map(|((ontology, kind), count)| [ontology.into(), (kind as i64).into(), count.into()])
    }

    /// Takes the counts as rows of `total`, in the order of its key.
    pub fn total_rows(&mut self) -> impl Iterator<Item = [Value; 3]> + use<> {
        let totals = std::mem::take(&mut self.totals).into_iter();
        totals.map(|((ontology, constructor), count)| {
            [ontology.into(), (constructor as i64).into(), count.into()]
        })
    }

    /// Stores the counts of ontologies that had none before.
    pub fn insert(mut self, driver: &dyn Driver) -> Result<()> {
        let mut rows = RowBuffer::default();
        self.total_rows()
            .for_each(|row| rows.push("total", &["ontology", "tag", "statements"], row));
        self.entity_total_rows()
            .for_each(|row| rows.push("entity_total", &["ontology", "kind", "entities"], row));
        for row in self.entity_rows() {
            rows.push("entity", &["iri", "kind", "ontology", "uses", "parents"], row);
            if rows.is_full() {
                rows.flush(driver)?;
            }
        }
        rows.flush(driver)
    }

    pub fn update(&mut self, driver: &dyn Driver) -> Result<()> {
        let sql = "INSERT INTO total VALUES (?1, ?2, ?3) ON CONFLICT (ontology, tag) \
                   DO UPDATE SET statements = total.statements + ?3";
        self.total_rows().try_for_each(|row| driver.execute(sql, &row))?;
        driver.execute("DELETE FROM total WHERE statements = 0", &[])?;

        let touched: Vec<_> = self.entities.iter().map(|((iri, ..), _)| iri).collect();
        let add_to_totals = |sign: i64| {
            let sql = "INSERT INTO entity_total SELECT ontology, kind, ?2 * count(*) FROM entity
                       WHERE iri IN ids(?1) GROUP BY ontology, kind ON CONFLICT (ontology, kind)
                       DO UPDATE SET entities = entity_total.entities + excluded.entities";
            driver.execute(sql, &[Value::ids(&touched), sign.into()])
        };
        add_to_totals(-1)?;
        let sql = "INSERT INTO entity VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (iri, kind, ontology) \
                   DO UPDATE SET uses = entity.uses + ?4, parents = entity.parents + ?5";
        self.entity_rows().try_for_each(|row| driver.execute(sql, &row))?;
        self.entities = Counts::default();
        driver.execute(
            "DELETE FROM entity WHERE iri IN ids(?1) AND uses = 0",
            &[Value::ids(&touched)],
        )?;
        add_to_totals(1)?;
        driver.execute("DELETE FROM entity_total WHERE entities = 0", &[])
    }
}

fn distinct<T: Ord>(items: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut items = items.collect::<Result<Vec<_>>>()?;
    items.sort_unstable();
    items.dedup();
    Ok(items)
}
