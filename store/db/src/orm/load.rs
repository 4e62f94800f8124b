//! Converts rows to statements. Each level of nesting costs one query for each table that it
//! touches.

use foldhash::HashMap;
use roost_model::{
    BlankNode, Construct, Constructor, EntityKind, Iri, Literal, MAX_DEPTH, Qualifier, Term,
    grammar::Sort, prelude::*,
};

use super::batch::{IdsByTable, by_table, missing};
use crate::{
    Result,
    driver::{Driver, Value},
    id::{Id, Tag},
    schema::{self, ANNOTATIONS},
};

/// A construct as it is stored.
pub(crate) struct Record {
    pub constructor: Constructor,
    /// The second column, which for a statement is its ontology.
    pub second: i64,
    pub slots: Vec<Vec<Value>>,
    pub annotations: Vec<Id>,
}

impl Record {
    pub fn fetch(
        driver: &dyn Driver,
        constructor: Constructor,
        ids: &[Id],
    ) -> Result<HashMap<Id, Self>> {
        let table = schema::table(constructor);
        let ids = [Value::ids(ids)];
        let mut records = HashMap::default();
        let sql =
            format!("SELECT {} FROM {} WHERE id IN ids(?1)", table.columns.join(", "), table.name);
        driver.query_by_key(&sql, &ids, &mut |row| {
            let mut cells = row.0[2..].iter().cloned();
            let slot =
                |child: &Option<_>| cells.by_ref().take(usize::from(child.is_none())).collect();
            let slots = table.children.iter().map(slot).collect();
            records.insert(
                row.key(0),
                Self { constructor, second: row.integer(1), slots, annotations: Vec::new() },
            );
            Ok(())
        })?;
        let children = table
            .children
            .iter()
            .enumerate()
            .filter_map(|(slot, child)| Some((Some(slot), child.as_deref()?)));
        for (slot, child) in
            children.chain(constructor.takes_annotations().then_some((None, ANNOTATIONS)))
        {
            let sql = format!(
                "SELECT owner, member FROM {child} WHERE owner IN ids(?1) ORDER BY owner, position"
            );
            driver.query_by_key(&sql, &ids, &mut |row| {
                let record = records.get_mut(&row.key(0)).ok_or_else(|| missing(row.key(0)))?;
                match slot {
                    Some(slot) => record.slots[slot].push(row.0[1].clone()),
                    None => record.annotations.push(row.key(1)),
                }
                Ok(())
            })?;
        }
        Ok(records)
    }

    fn dry_run(driver: &dyn Driver, tables: &IdsByTable) {
        for (tag, ids) in tables {
            if let Tag::Construct(constructor) = tag {
                _ = Self::fetch(driver, *constructor, ids);
            }
        }
    }

    /// Fetches records and all records nested in them. The ids of IRIs, literals and blank nodes
    /// are added to `leaves`.
    pub fn fetch_deep(
        driver: &dyn Driver,
        ids: impl IntoIterator<Item = Id>,
        leaves: &mut Vec<Id>,
    ) -> Result<HashMap<Id, Self>> {
        let mut all = HashMap::default();
        let mut wanted = Vec::from_iter(ids);
        while !wanted.is_empty() {
            let tables = by_table(wanted.drain(..).filter(|id| !all.contains_key(id)))?;
            driver.prefetch(&|| Self::dry_run(driver, &tables))?;
            for (tag, ids) in tables {
                if let Tag::Construct(constructor) = tag {
                    let records = Self::fetch(driver, constructor, &ids)?;
                    wanted.extend(records.values().flat_map(Self::references));
                    all.extend(records);
                } else {
                    leaves.extend(ids);
                }
            }
        }
        Ok(all)
    }

    /// Returns the rows that this one refers to.
    pub fn references(&self) -> impl Iterator<Item = Id> {
        let slots = self.constructor.slots().iter().zip(&self.slots);
        let referring = slots.filter(|(slot, _)| !matches!(slot.sort, Sort::Count | Sort::Kind));
        let ids = referring.flat_map(|(_, cells)| cells).filter_map(|cell| match cell {
            Value::Integer(id) => Some(Id(*id)),
            _ => None,
        });
        ids.chain(self.annotations.iter().copied())
    }
}

/// Some rows, and everything that they refer to.
#[derive(Default)]
pub(crate) struct Loader {
    records: HashMap<Id, Record>,
    terms: HashMap<Id, Term>,
}

impl Loader {
    pub fn load(driver: &dyn Driver, ids: impl IntoIterator<Item = Id>) -> Result<Self> {
        let mut leaves = Vec::new();
        let mut loader =
            Self { records: Record::fetch_deep(driver, ids, &mut leaves)?, ..Self::default() };
        let tables = by_table(leaves)?;
        driver.prefetch(&|| Self::dry_run(driver, &tables))?;
        tables.into_iter().try_for_each(|(tag, ids)| loader.load_leaves(driver, tag, &ids))?;
        Ok(loader)
    }

    /// Runs the queries for these rows, but not for the rows that they refer to, and discards the
    /// results. See [`Driver::prefetch`].
    pub fn dry_run(driver: &dyn Driver, tables: &IdsByTable) {
        Record::dry_run(driver, tables);
        for (tag, ids) in tables.iter().filter(|table| !matches!(table.0, Tag::Construct(_))) {
            _ = Self::default().load_leaves(driver, *tag, ids);
        }
    }

    fn load_leaves(&mut self, driver: &dyn Driver, tag: Tag, ids: &[Id]) -> Result<()> {
        let sql = match tag {
            Tag::Iri => "SELECT id, text FROM iri WHERE id IN ids(?1)",
            Tag::Blank => "SELECT id, label FROM blank_node WHERE id IN ids(?1)",
            _ => {
                "SELECT l.id, l.lexical, l.language, d.text FROM literal l \
                 LEFT JOIN iri d ON d.id = l.datatype WHERE l.id IN ids(?1)"
            }
        };
        driver.query_by_key(sql, &[Value::ids(ids)], &mut |row| {
            let term = match tag {
                Tag::Iri => Iri::new(row.text(1)).into(),
                Tag::Blank => Term::Blank(BlankNode::new(&row.text(1))),
                _ => {
                    let language = row.optional_text(2).map(Qualifier::Language);
                    let datatype =
                        row.optional_text(3).map(|iri| Qualifier::Datatype(Iri::new(iri)));
                    let qualifier = language.or(datatype).unwrap_or(Qualifier::None);
                    Literal { lexical: row.text(1), qualifier }.into()
                }
            };
            self.terms.insert(row.key(0), term);
            Ok(())
        })
    }

    /// Returns the ontology of a statement, or `None` if its row is gone.
    pub fn ontology(&self, id: Id) -> Option<i64> {
        self.records.get(&id).map(|record| record.second)
    }

    pub fn construct(&self, id: Id) -> Result<Construct> {
        self.nested(id, 0)
    }

    fn nested(&self, id: Id, depth: usize) -> Result<Construct> {
        let record =
            self.records.get(&id).filter(|_| depth <= MAX_DEPTH).ok_or_else(|| missing(id))?;
        let args = record.constructor.slots().iter().zip(&record.slots).map(|(slot, cells)| {
            let mut terms = cells.iter().map(|cell| self.term(cell, slot.sort, depth));
            match slot.arity.many() {
                Some(_) => terms.collect::<Result<_>>().map(Term::Many),
                None => terms.next().unwrap_or(Ok(Term::Absent)),
            }
        });
        let annotations =
            record.annotations.iter().map(|annotation| self.nested(*annotation, depth + 1));
        Ok(Construct {
            constructor: record.constructor,
            args: args.collect::<Result<_>>()?,
            annotations: annotations.collect::<Result<_>>()?,
        })
    }

    pub fn term(&self, cell: &Value, sort: Sort, depth: usize) -> Result<Term> {
        match (cell, sort) {
            (Value::Text(text), _) => Ok(Term::Text(text.clone())),
            (Value::Integer(count), Sort::Count) => Ok(Term::Count(*count as u32)),
            (Value::Integer(number), Sort::Kind) => EntityKind::ALL
                .get(*number as usize)
                .map(|kind| Term::Kind(*kind))
                .ok_or_else(|| missing(Id(*number))),
            (Value::Integer(id), _) => match self.terms.get(&Id(*id)) {
                Some(term) => Ok(term.clone()),
                None => self.nested(Id(*id), depth + 1).map(Term::from),
            },
            _ => Ok(Term::Absent),
        }
    }
}
