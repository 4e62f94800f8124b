//! Matches a pattern against the axioms and the mapped rows of the user's tables. Mapped IRIs have
//! no ids to join by, so the pattern is matched one triple at a time, each through its own indexes.

use std::{collections::BTreeSet, rc::Rc};

use roost_model::{Term, vocab::rdf};
use roost_operators::stream::try_flat_map;

use super::{Pattern, Rdf, Slot, stored::StoredPattern};
use crate::{MappedRows, Result, Stream};

type Solution = Vec<Option<Term>>;

pub(super) struct MappedPattern<'d> {
    rows: Rc<MappedRows<'d>>,
    /// Each triple pattern on its own, prepared for the tables of the axioms.
    parts: Vec<StoredPattern<'d>>,
}

fn constant(slot: &Slot) -> Option<&Term> {
    if let Slot::Term(term) = slot { Some(term) } else { None }
}

fn variables(slots: &[Slot]) -> BTreeSet<usize> {
    slots
        .iter()
        .filter_map(|slot| if let Slot::Variable(number) = slot { Some(*number) } else { None })
        .collect()
}

impl<'d> MappedPattern<'d> {
    /// Returns `None` if no mapping can match any triple of the pattern.
    pub fn new(rdf: &Rc<Rdf<'d>>, rows: Rc<MappedRows<'d>>, pattern: &Pattern) -> Option<Self> {
        let part = |slots: &Vec<Slot>| {
            let mut alone = Pattern { triples: vec![slots.clone()], ..pattern.clone() };
            let own = variables(slots);
            alone
                .variables
                .iter_mut()
                .enumerate()
                .for_each(|(at, variable)| variable.is_wanted = own.contains(&at));
            StoredPattern::new(rdf, alone)
        };
        let is_mapped = |slots: &Vec<Slot>| {
            slots.len() == 3 && rows.statements(constant(&slots[1])).next().is_some()
        };
        pattern.triples.iter().any(is_mapped).then(|| Self {
            parts: pattern.triples.iter().map(part).collect(),
            rows: Rc::clone(&rows),
        })
    }

    pub fn statements(&self) -> BTreeSet<&str> {
        self.parts
            .iter()
            .flat_map(|part| self.rows.statements(constant(&part.pattern.triples[0][1])))
            .collect()
    }

    pub fn solutions(self: &Rc<Self>, given: Solution) -> Stream<'d, Solution> {
        let mut known =
            BTreeSet::from_iter((0..given.len()).filter(|number| given[*number].is_some()));
        let mut left = Vec::from_iter(0..self.parts.len());
        let mut solutions: Stream<_> = Box::new([Ok(given)].into_iter());
        let slots = |at: usize| &self.parts[at].pattern.triples[0];
        // A known subject narrows the search the most, and a known class the least.
        while let Some(next) = (0..left.len()).rev().max_by_key(|at| {
            let is_known = |place: usize| !matches!(&slots(left[*at])[place], Slot::Variable(it) if !known.contains(it));
            let is_type = constant(&slots(left[*at])[1]).is_some_and(|term| term.is_iri(rdf::TYPE));
            (is_known(0), is_known(2) && !is_type, is_known(2), is_known(1))
        }) {
            let at = left.remove(next);
            let mapped = Rc::clone(self);
            known.extend(variables(slots(at)));
            solutions = try_flat_map(solutions, move |it| mapped.extended(at, it));
        }
        solutions
    }

    fn extended(self: &Rc<Self>, at: usize, solution: Solution) -> Result<Stream<'d, Solution>> {
        let part = &self.parts[at];
        let mapped = Rc::clone(self);
        let slots = &part.pattern.triples[0];
        let own = variables(&part.pattern.triples[0]);
        let stored = move |part: &StoredPattern<'d>, solution: &Solution| {
            let given = solution
                .iter()
                .zip(&part.pattern.variables)
                .map(|(term, variable)| term.as_ref().filter(|_| variable.is_wanted));
            part.matches(&Vec::from_iter(given))
        };
        let pattern = [0, 1, 2].map(|place| match &slots[place] {
            Slot::Term(term) => Some(term.clone()),
            Slot::Variable(number) => solution[*number].clone(),
        });
        let before = solution.clone();
        let new = Vec::from_iter(own.into_iter().filter(|number| solution[*number].is_none()));
        let of_axioms = stored(part, &solution)?.map(move |terms| {
            let mut solution = before.clone();
            new.iter().zip(terms?).for_each(|(number, term)| solution[*number] = Some(term));
            Ok(solution)
        });
        let of_rows = try_flat_map(self.rows.triples(pattern, true), move |triple| {
            let part = &mapped.parts[at];
            let mut solution = solution.clone();
            let fits =
                part.pattern.triples[0].iter().zip(triple.terms).all(|(slot, term)| match slot {
                    Slot::Variable(number) => {
                        *solution[*number].get_or_insert_with(|| term.clone()) == term
                    }
                    Slot::Term(_) => true,
                });
            let is_new = fits && stored(part, &solution)?.next().transpose()?.is_none();
            Ok(Box::new(is_new.then_some(Ok(solution)).into_iter()))
        });
        Ok(Box::new(of_axioms.chain(of_rows)))
    }
}
