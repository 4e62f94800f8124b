//! An operand that a join would work out again for each solution, as no index serves it.

use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::Rc,
};

use foldhash::HashMap;
use roost_model::Progress;

use crate::{
    Result,
    operator::Plan,
    solution::{Solution, Solutions, fingerprint, stream},
};

/// Looking for a few literals is cheaper than holding all matches.
const SEARCHES: u8 = 4;

type Index = HashMap<u128, Rc<Vec<usize>>>;

pub(crate) struct Kept<'d> {
    inner: Plan<'d>,
    /// An index serves it where one of these is given, other than as a literal.
    indexed: Vec<usize>,
    searches: Cell<u8>,
    /// With the variables that all of them bind.
    rows: OnceCell<(Rc<[Solution]>, Vec<usize>)>,
    indexes: RefCell<HashMap<Vec<usize>, Index>>,
    progress: Progress,
}

impl<'d> Kept<'d> {
    pub fn new(inner: Plan<'d>, indexed: Vec<usize>, progress: Progress) -> Self {
        let (searches, rows, indexes) = Default::default();
        Self { inner, indexed, searches, rows, indexes, progress }
    }

    pub fn solutions(&self, given: &Solution) -> Solutions<'d> {
        let has_key =
            self.indexed.iter().filter_map(|it| given.get(*it)).any(|it| it.as_literal().is_none());
        let may_search = !has_key && !self.indexed.is_empty() && self.searches.get() < SEARCHES;
        self.searches.set(self.searches.get() + u8::from(may_search));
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
                let of_first = rows.first().into_iter().flat_map(Solution::bound).map(|it| it.0);
                let certain = of_first
                    .filter(|variable| rows.iter().all(|it| it.get(*variable).is_some()))
                    .collect();
                self.rows.get_or_init(|| (rows, certain))
            }
        };
        let shared: Vec<_> =
            certain.iter().copied().filter(|it| given.get(*it).is_some()).collect();
        let key = |solution: &Solution| {
            fingerprint(&Vec::from_iter(shared.iter().map(|it| solution.get(*it))))
        };
        let mut indexes = self.indexes.borrow_mut();
        let index = indexes.entry(shared.clone()).or_insert_with(|| {
            let mut index = Index::default();
            rows.iter()
                .enumerate()
                .for_each(|(at, row)| Rc::make_mut(index.entry(key(row)).or_default()).push(at));
            index
        });
        let (found, rows) = (index.get(&key(given)).cloned().unwrap_or_default(), Rc::clone(rows));
        Ok((0..found.len()).map(move |at| Ok(rows[found[at]].clone())))
    }
}
