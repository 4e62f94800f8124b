//! A pattern that the user's own tables may match. Their IRIs have no ids to join by, so it is
//! matched a triple at a time, each through the indexes that it has.

use std::{collections::BTreeSet, rc::Rc};

use roost_model::{Term, vocab::rdf};
use roost_operators::stream::flat;

use super::{Pattern, Prepared, Rdf, Slot};
use crate::{MappedRows, Result, Stream};

type Solution = Vec<Option<Term>>;

pub(super) struct Live<'d> {
    rows: Rc<MappedRows<'d>>,
    /// Each triple alone, in the tables of the axioms.
    parts: Vec<Prepared<'d>>,
}

fn constant(slot: &Slot) -> Option<&Term> {
    if let Slot::Term(term) = slot { Some(term) } else { None }
}

fn variables(slots: &[Slot]) -> BTreeSet<usize> {
    slots
        .iter()
        .filter_map(|it| if let Slot::Variable(number) = it { Some(*number) } else { None })
        .collect()
}

impl<'d> Live<'d> {
    /// `None` if no mapping can match.
    pub fn new(rdf: &Rc<Rdf<'d>>, rows: Rc<MappedRows<'d>>, pattern: &Pattern) -> Option<Self> {
        let part = |slots: &Vec<Slot>| {
            let (mut alone, own) =
                (Pattern { triples: vec![slots.clone()], ..pattern.clone() }, variables(slots));
            alone
                .variables
                .iter_mut()
                .enumerate()
                .for_each(|(at, it)| it.is_wanted = own.contains(&at));
            rdf.prepare(alone)
        };
        let is_mapped =
            |it: &Vec<Slot>| it.len() == 3 && rows.statements(constant(&it[1])).next().is_some();
        pattern.triples.iter().any(is_mapped).then(|| Self {
            parts: pattern.triples.iter().map(part).collect(),
            rows: Rc::clone(&rows),
        })
    }

    pub fn statements(&self) -> BTreeSet<&str> {
        self.parts
            .iter()
            .flat_map(|it| self.rows.statements(constant(&it.pattern.triples[0][1])))
            .collect()
    }

    pub fn solutions(self: &Rc<Self>, given: Solution) -> Stream<'d, Solution> {
        let mut known = BTreeSet::from_iter((0..given.len()).filter(|it| given[*it].is_some()));
        let (mut left, mut solutions): (_, Stream<_>) =
            (Vec::from_iter(0..self.parts.len()), Box::new([Ok(given)].into_iter()));
        let slots = |at: usize| &self.parts[at].pattern.triples[0];
        // A known subject narrows the most, and a class the least.
        while let Some(next) = (0..left.len()).rev().max_by_key(|at| {
            let is_known = |place: usize| !matches!(&slots(left[*at])[place], Slot::Variable(it) if !known.contains(it));
            let is_type = constant(&slots(left[*at])[1]).is_some_and(|it| it.is_iri(rdf::TYPE));
            (is_known(0), is_known(2) && !is_type, is_known(2), is_known(1))
        }) {
            let (at, live) = (left.remove(next), Rc::clone(self));
            known.extend(variables(slots(at)));
            solutions = flat(solutions, move |it| live.extended(at, it));
        }
        solutions
    }

    fn extended(self: &Rc<Self>, at: usize, solution: Solution) -> Result<Stream<'d, Solution>> {
        let (part, live) = (&self.parts[at], Rc::clone(self));
        let (slots, own) = (&part.pattern.triples[0], variables(&part.pattern.triples[0]));
        let stored = move |part: &Prepared<'d>, solution: &Solution| {
            let given = solution
                .iter()
                .zip(&part.pattern.variables)
                .map(|(term, it)| term.as_ref().filter(|_| it.is_wanted));
            part.stored_matches(&Vec::from_iter(given))
        };
        let pattern = [0, 1, 2].map(|place| match &slots[place] {
            Slot::Term(term) => Some(term.clone()),
            Slot::Variable(number) => solution[*number].clone(),
        });
        let (before, new) = (
            solution.clone(),
            Vec::from_iter(own.into_iter().filter(|it| solution[*it].is_none())),
        );
        let of_axioms = stored(part, &solution)?.map(move |terms| {
            let mut solution = before.clone();
            new.iter().zip(terms?).for_each(|(number, term)| solution[*number] = Some(term));
            Ok(solution)
        });
        let of_rows = flat(self.rows.triples(pattern, true), move |triple| {
            let (part, mut solution) = (&live.parts[at], solution.clone());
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
