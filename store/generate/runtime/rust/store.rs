//! Facts as rows of numbers, with an index on every column.

use std::{collections::HashMap, rc::Rc};

use super::Value;

/// The number of a value.
pub(crate) type Id = usize;

pub(crate) struct Row {
    pub relation: usize,
    pub ids: Rc<[Id]>,
    pub is_stated: bool,
    /// Whether the fact is true. A row that no longer holds is kept, in case it holds again.
    pub holds: bool,
    /// Whether the row held before the change that is being propagated.
    pub held: bool,
}

pub(crate) struct Relation {
    pub iri: Rc<str>,
    pub rows: Vec<usize>,
    exact: HashMap<Rc<[Id]>, usize>,
    columns: Vec<HashMap<Id, Vec<usize>>>,
}

#[derive(Default)]
pub(crate) struct Store {
    pub values: Vec<Value>,
    pub relations: Vec<Relation>,
    pub rows: Vec<Row>,
    ids: HashMap<Value, Id>,
    /// The relations, by arity and then by IRI.
    names: Vec<HashMap<Rc<str>, usize>>,
}

impl Store {
    pub fn id(&self, value: &Value) -> Option<Id> {
        self.ids.get(value).copied()
    }

    pub fn intern(&mut self, value: &Value) -> Id {
        self.id(value).unwrap_or_else(|| {
            self.ids.insert(value.clone(), self.values.len());
            self.values.push(value.clone());
            self.values.len() - 1
        })
    }

    pub fn relation(&self, iri: &str, arity: usize) -> Option<usize> {
        self.names.get(arity)?.get(iri).copied()
    }

    pub fn declare(&mut self, iri: &str, arity: usize) -> usize {
        self.relation(iri, arity).unwrap_or_else(|| {
            self.names.resize_with(self.names.len().max(arity + 1), HashMap::new);
            self.names[arity].insert(iri.into(), self.relations.len());
            let rows = Vec::new();
            let exact = HashMap::new();
            let columns = vec![HashMap::new(); arity];
            self.relations.push(Relation { iri: iri.into(), rows, exact, columns });
            self.relations.len() - 1
        })
    }

    pub fn find(&self, relation: usize, ids: &[Id]) -> Option<usize> {
        self.relations[relation].exact.get(ids).copied()
    }

    pub fn holds(&self, relation: usize, ids: &[Id]) -> bool {
        self.find(relation, ids).is_some_and(|row| self.rows[row].holds)
    }

    /// Returns the row with these values. A row that has to be created does not hold yet.
    pub fn row(&mut self, relation: usize, ids: &[Id]) -> usize {
        self.find(relation, ids).unwrap_or_else(|| {
            let row = self.rows.len();
            let ids = Rc::from(ids);
            let table = &mut self.relations[relation];
            table.rows.push(row);
            table.exact.insert(Rc::clone(&ids), row);
            for (column, id) in table.columns.iter_mut().zip(ids.iter()) {
                column.entry(*id).or_default().push(row);
            }
            self.rows.push(Row { relation, ids, is_stated: false, holds: false, held: false });
            row
        })
    }

    /// Returns the shortest indexed list that contains all rows that match `pattern`.
    pub fn candidates(&self, relation: usize, pattern: &[Option<Id>]) -> &[usize] {
        let table = &self.relations[relation];
        if let Some(ids) = pattern.iter().copied().collect::<Option<Vec<_>>>() {
            return table.exact.get(&ids[..]).map_or(&[], std::slice::from_ref);
        }
        let known = table.columns.iter().zip(pattern).filter_map(|(column, id)| Some((column, (*id)?)));
        let lists = known.map(|(column, id)| column.get(&id).map_or(&[][..], Vec::as_slice));
        lists.min_by_key(|it| it.len()).unwrap_or(&table.rows)
    }

    /// Returns the objects of the subject `id`, or the subjects of that object if `column` is 1.
    pub fn linked(&self, relation: usize, column: usize, id: Id) -> impl Iterator<Item = Id> {
        let rows = self.relations[relation].columns[column].get(&id).into_iter().flatten();
        rows.map(|row| &self.rows[*row]).filter(|row| row.holds).map(move |row| row.ids[1 - column])
    }

    pub fn arguments(&self, row: usize) -> Vec<Value> {
        self.rows[row].ids.iter().map(|id| self.values[*id].clone()).collect()
    }
}
