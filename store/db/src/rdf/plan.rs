//! Decides which sources can match each triple pattern, in which order to join them, and by which
//! index.

use super::{
    Graph, Pattern, Rdf, Slot, TermKinds,
    asserted::ASSERTED,
    statistics::{Indexed, RowSet},
    terms::Encoded,
    triple_source::{Column, Place, TripleSource},
};
use crate::Result;

/// Rows are counted up to this limit. It is raised only while every pattern has more rows.
const FIRST_LIMIT: u64 = 128;

/// The positions in order of preference. At equal cost, an index on the statement or the subject is
/// the best, and one on the predicate the worst.
const PLACES: [usize; 4] = [3, 0, 2, 1];

#[derive(Clone)]
pub(super) enum PatternTerm {
    Term(Encoded),
    Variable(usize),
}

/// A triple pattern, with the sources that can match it.
pub(super) struct Step {
    pub places: Vec<PatternTerm>,
    pub sources: Vec<&'static TripleSource>,
    /// The sources of the triples that are to be left out.
    pub except: Vec<&'static TripleSource>,
}

/// Where the search in a source begins: at the index of one position, or with a scan of one table.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Place(usize),
    Scan(usize),
}

pub(super) struct Planner<'a> {
    pub rdf: &'a Rdf<'a>,
    /// For each variable, the kinds of term that it may be, and whether an earlier step has bound
    /// it.
    pub kinds: Vec<TermKinds>,
    pub is_bound: Vec<bool>,
    limit: u64,
}

pub(super) fn indexed(column: Column, holds: TermKinds) -> Indexed {
    Indexed { column: column.1, holds_literals: holds.has(TermKinds::LITERAL) }
}

impl<'a> Planner<'a> {
    pub fn new(rdf: &'a Rdf<'a>, pattern: &Pattern, given: &[Option<TermKinds>]) -> Self {
        let own = pattern.variables.iter().zip(given);
        let kinds =
            own.map(|(variable, given)| variable.kinds & given.unwrap_or(rdf.kinds)).collect();
        Self {
            rdf,
            kinds,
            is_bound: given.iter().map(Option::is_some).collect(),
            limit: FIRST_LIMIT,
        }
    }

    /// Returns a step for each triple pattern, or `None` if nothing can match.
    pub fn steps(&mut self, pattern: &Pattern) -> Result<Option<Vec<Step>>> {
        let mut steps = Vec::new();
        for slots in &pattern.triples {
            let sought = slots.iter().map(|slot| match slot {
                Slot::Term(term) => Ok(self.rdf.dictionary.encode(term)?.map(PatternTerm::Term)),
                Slot::Variable(number) => Ok(Some(PatternTerm::Variable(*number))),
            });
            let Some(places) = sought.collect::<Result<Option<Vec<_>>>>()? else { return Ok(None) };
            let matching = |all: &'static [TripleSource]| {
                let fitting = all
                    .iter()
                    .map(|source| Ok(self.can_match(source, slots, &places)?.then_some(source)));
                fitting.filter_map(Result::transpose).collect::<Result<Vec<_>>>()
            };
            let asserted = matching(&ASSERTED)?;
            let inferred = || matching(self.rdf.inferred()?);
            let (sources, except) = match pattern.graph {
                Graph::Asserted => (asserted, Vec::new()),
                Graph::Entailed => ([inferred()?, asserted].concat(), Vec::new()),
                Graph::Inferred => (inferred()?, asserted),
            };
            steps.push(Step { places, sources, except });
        }
        while self.narrow(&mut steps) {}
        Ok(steps.iter().all(|it| !it.sources.is_empty()).then_some(steps))
    }

    fn can_match(
        &self,
        source: &TripleSource,
        slots: &[Slot],
        places: &[PatternTerm],
    ) -> Result<bool> {
        let fits = |((place, slot), sought): ((&Place, &Slot), &PatternTerm)| match (
            place, slot, sought,
        ) {
            (Place::Iri(own), Slot::Term(term), _) => term.is_iri(own),
            // A negative id is a vocabulary IRI that no row has.
            (Place::Stored { .. }, _, PatternTerm::Term(Encoded { id: ..0, .. })) => false,
            _ => place.kinds().has(self.kinds_of(sought)),
        };
        if !source.places.iter().zip(slots).zip(places).all(fits) {
            return Ok(false);
        }
        for (_, rows) in known_rows(source, places) {
            if self.rdf.statistics.count(rows, 1)? == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn kinds_of(&self, sought: &PatternTerm) -> TermKinds {
        match sought {
            PatternTerm::Term(term) => term.kind,
            PatternTerm::Variable(number) => self.kinds[*number],
        }
    }

    /// Limits the kinds of each variable to those that all its positions allow. Returns whether any
    /// have changed.
    fn narrow(&mut self, steps: &mut [Step]) -> bool {
        let before = self.kinds.clone();
        for Step { places, sources, .. } in steps {
            sources.retain(|source| {
                source
                    .places
                    .iter()
                    .zip(&*places)
                    .all(|(own, sought)| own.kinds().has(self.kinds_of(sought)))
            });
            for (at, sought) in places.iter().enumerate() {
                if let PatternTerm::Variable(number) = *sought {
                    let possible = sources
                        .iter()
                        .fold(TermKinds::NONE, |all, source| all | source.places[at].kinds());
                    self.kinds[number] = self.kinds[number] & possible;
                }
            }
        }
        self.kinds != before
    }

    pub fn is_known(&self, sought: &PatternTerm) -> bool {
        !matches!(sought, PatternTerm::Variable(number) if !self.is_bound[*number])
    }

    /// Returns whether an index can look the term up. No index finds a literal.
    fn is_key(&self, sought: &PatternTerm) -> bool {
        self.is_known(sought) && !self.kinds_of(sought).has(TermKinds::LITERAL)
    }

    /// Returns whether an index leads to the step from the steps before it.
    pub fn is_reached(&self, step: &Step) -> bool {
        step.places.iter().any(|term| matches!(term, PatternTerm::Variable(_)) && self.is_key(term))
    }

    pub fn is_tied(&self, step: &Step) -> bool {
        step.places
            .iter()
            .any(|term| matches!(term, PatternTerm::Variable(_)) && self.is_known(term))
    }

    pub fn is_check(&self, step: &Step) -> bool {
        step.places.iter().all(|it| self.is_known(it))
    }

    /// Returns the position of the step to take next: a step that only checks bound terms, or else
    /// the cheapest of those that are most closely joined to the earlier steps.
    pub fn next(&mut self, steps: &[Step]) -> Result<usize> {
        let rank = |step: &Step| {
            (
                self.is_reached(step) && self.is_check(step),
                self.is_reached(step),
                self.is_tied(step),
            )
        };
        let best = steps.iter().map(rank).max().unwrap_or_default();
        let candidates: Vec<_> = (0..steps.len()).filter(|at| rank(&steps[*at]) == best).collect();
        if candidates.len() == 1 || best.0 {
            return Ok(candidates[0]);
        }
        loop {
            let mut cheapest = (u64::MAX, 0);
            for &at in &candidates {
                let costs = steps[at]
                    .sources
                    .iter()
                    .map(|source| Ok(self.entry(source, &steps[at].places)?.0));
                cheapest = cheapest.min((costs.sum::<Result<u64>>()?, at));
            }
            if cheapest.0 < self.limit {
                return Ok(cheapest.1);
            }
            self.limit *= 8;
        }
    }

    /// Returns the number of rows that a search in `source` is expected to read, and where it
    /// should begin.
    pub fn entry(&self, source: &TripleSource, places: &[PatternTerm]) -> Result<(u64, Entry)> {
        let statistics = &self.rdf.statistics;
        let mut options = Vec::new();
        for at in
            PLACES.into_iter().filter(|at| places.get(*at).is_some_and(|term| self.is_key(term)))
        {
            let cost = match (&source.places[at], &places[at]) {
                (Place::Stored { .. } | Place::Node(_), sought)
                    if self.kinds_of(sought) == TermKinds::NODE =>
                {
                    1
                }
                (Place::Node(_), _) => 1,
                (Place::Stored { column, holds, .. }, PatternTerm::Variable(_)) => {
                    let alike = known_rows(source, places).find(|known| {
                        matches!(known.0, Entry::Place(_))
                            && known.1.table == source.join.tables[column.0]
                    });
                    let rows = alike.map_or(
                        RowSet { table: source.join.tables[column.0], having: None },
                        |it| it.1,
                    );
                    statistics.fan_out(rows, indexed(*column, *holds), self.limit)?
                }
                _ => continue,
            };
            options.push((cost, Entry::Place(at)));
        }
        // A scan would be repeated for each row of the steps before.
        let has_index = !options.is_empty();
        for (entry, rows) in known_rows(source, places) {
            let least = options.iter().map(|it| it.0).min().unwrap_or(self.limit);
            if matches!(entry, Entry::Place(_))
                || !has_index && options.iter().all(|it| matches!(it.1, Entry::Scan(_)))
            {
                options.push((statistics.count(rows, least)?, entry));
            }
        }
        Ok(options.into_iter().min_by_key(|(cost, _)| *cost).unwrap_or((0, Entry::Scan(0))))
    }
}

/// Returns the rows that the terms of a pattern lead to, and then each whole table.
fn known_rows<'s>(
    source: &'s TripleSource,
    places: &'s [PatternTerm],
) -> impl Iterator<Item = (Entry, RowSet)> + 's {
    let tables = &source.join.tables;
    let by_term =
        PLACES.into_iter().filter_map(|at| match (source.places.get(at)?, places.get(at)?) {
            (
                Place::Stored { column, holds, .. },
                PatternTerm::Term(Encoded { kind: TermKinds::IRI, id, .. }),
            ) => Some((
                Entry::Place(at),
                RowSet { table: tables[column.0], having: Some((indexed(*column, *holds), *id)) },
            )),
            _ => None,
        });
    by_term.chain(
        tables
            .iter()
            .enumerate()
            .map(|(at, table)| (Entry::Scan(at), RowSet { table, having: None })),
    )
}
