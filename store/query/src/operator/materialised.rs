//! Materialises an operand that a join would otherwise evaluate again for each solution, because no
//! index serves it.

use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::Rc,
};

use foldhash::HashMap;
use roost_model::Progress;

use super::Plan;
use crate::{
    Result,
    solution::{Solution, Solutions, fingerprint, stream},
};

/// The number of unindexed lookups before the operand is materialised. A few lookups by literal are
/// cheaper than holding all matches.
const MAX_UNINDEXED_LOOKUPS: u8 = 4;

type Index = HashMap<u128, Rc<Vec<usize>>>;

pub(crate) struct Materialised<'d> {
    inner: Plan<'d>,
    /// A database index serves the operand if one of these variables is bound to a term other than
    /// a literal.
    indexed: Vec<usize>,
    unindexed_lookups: Cell<u8>,
    /// All solutions of the operand, and the variables that all of them bind.
    rows: OnceCell<(Rc<[Solution]>, Vec<usize>)>,
    indexes: RefCell<HashMap<Vec<usize>, Index>>,
    progress: Progress,
}

impl<'d> Materialised<'d> {
    pub fn new(inner: Plan<'d>, indexed: Vec<usize>, progress: Progress) -> Self {
        Self {
            inner,
            indexed,
            unindexed_lookups: Cell::new(0),
            rows: OnceCell::new(),
            indexes: RefCell::default(),
            progress,
        }
    }

    pub fn solutions(&self, given: &Solution) -> Solutions<'d> {
        let has_key = self
            .indexed
            .iter()
            .filter_map(|variable| given.get(*variable))
            .any(|term| term.as_literal().is_none());
        let may_search = !has_key
            && !self.indexed.is_empty()
            && self.unindexed_lookups.get() < MAX_UNINDEXED_LOOKUPS;
        self.unindexed_lookups.set(self.unindexed_lookups.get() + u8::from(may_search));
        if has_key || may_search {
            return self.inner.solutions(given, &Rc::default());
        }
        stream(self.look_up(given))
    }

    fn look_up(&self, given: &Solution) -> Result<impl Iterator<Item = Result<Solution>> + use<>> {
        self.progress.advance(0)?;
        let (rows, certain) = match self.rows.get() {
            Some(known) => known,
            None => {
                let rows: Rc<[_]> = self.inner.all().collect::<Result<_>>()?;
                let of_first = rows
                    .first()
                    .into_iter()
                    .flat_map(Solution::bound)
                    .map(|(variable, _)| variable);
                let certain = of_first
                    .filter(|variable| rows.iter().all(|row| row.get(*variable).is_some()))
                    .collect();
                self.rows.get_or_init(|| (rows, certain))
            }
        };
        let shared: Vec<_> =
            certain.iter().copied().filter(|variable| given.get(*variable).is_some()).collect();
        let key = |solution: &Solution| {
            fingerprint(&Vec::from_iter(shared.iter().map(|variable| solution.get(*variable))))
        };
        let mut indexes = self.indexes.borrow_mut();
        let index = indexes.entry(shared.clone()).or_insert_with(|| {
            let mut index = Index::default();
            rows.iter()
                .enumerate()
                .for_each(|(at, row)| Rc::make_mut(index.entry(key(row)).or_default()).push(at));
            index
        });
        let found = index.get(&key(given)).cloned().unwrap_or_default();
        let rows = Rc::clone(rows);
        Ok((0..found.len()).map(move |at| Ok(rows[found[at]].clone())))
    }
}
