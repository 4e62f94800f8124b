//! Facts as rows of numbers, with an index on every column.

use std::{collections::HashMap, rc::Rc};

use super::Value;

/// The number of a value.
pub(crate) type Id = usize;

pub(crate) struct Row {
    pub relation: usize,
    pub ids: Rc<[Id]>,
    pub is_stated: bool,
    /// A row that no longer holds keeps its place, in case it holds again.
    pub holds: bool,
    /// Before the change that is being worked out.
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
    /// By their arities.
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
            let (rows, exact, columns) = (Vec::new(), HashMap::new(), vec![HashMap::new(); arity]);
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

    /// A row that is new does not hold yet.
    pub fn row(&mut self, relation: usize, ids: &[Id]) -> usize {
        self.find(relation, ids).unwrap_or_else(|| {
            let (row, ids, own) = (self.rows.len(), Rc::from(ids), &mut self.relations[relation]);
            own.rows.push(row);
            own.exact.insert(Rc::clone(&ids), row);
            for (column, id) in own.columns.iter_mut().zip(ids.iter()) {
                column.entry(*id).or_default().push(row);
            }
            self.rows.push(Row { relation, ids, is_stated: false, holds: false, held: false });
            row
        })
    }

    /// The fewest rows among which are all that fit `pattern`.
    pub fn candidates(&self, relation: usize, pattern: &[Option<Id>]) -> &[usize] {
        let own = &self.relations[relation];
        if let Some(ids) = pattern.iter().copied().collect::<Option<Vec<_>>>() {
            return own.exact.get(&ids[..]).map_or(&[], std::slice::from_ref);
        }
        let known = own.columns.iter().zip(pattern).filter_map(|(column, id)| Some((column, (*id)?)));
        let lists = known.map(|(column, id)| column.get(&id).map_or(&[][..], Vec::as_slice));
        lists.min_by_key(|it| it.len()).unwrap_or(&own.rows)
    }

    /// What `id` is linked to, or with a `column` of 1 what is linked to it.
    pub fn linked(&self, relation: usize, column: usize, id: Id) -> impl Iterator<Item = Id> {
        let rows = self.relations[relation].columns[column].get(&id).into_iter().flatten();
        rows.map(|row| &self.rows[*row]).filter(|it| it.holds).map(move |it| it.ids[1 - column])
    }

    pub fn arguments(&self, row: usize) -> Vec<Value> {
        self.rows[row].ids.iter().map(|id| self.values[*id].clone()).collect()
    }
}
