//! Which tables can match each triple pattern, in which order to take them, and by which index.

use super::{
    Graph, Pattern, Rdf, Slot, TermKinds,
    asserted::ASSERTED,
    source::{Column, Place, Source},
    statistics::{Indexed, Rows},
    terms::Encoded,
};
use crate::Result;

/// Counting goes further only while every pattern has more rows.
const FIRST_LIMIT: u64 = 128;

/// Where costs are equal, an index on the subject is the best, and one on the predicate the worst.
const PLACES: [usize; 4] = [3, 0, 2, 1];

#[derive(Clone)]
pub(super) enum Sought {
    Term(Encoded),
    Variable(usize),
}

/// A triple pattern, with the sources that can match it.
pub(super) struct Step {
    pub places: Vec<Sought>,
    pub sources: Vec<&'static Source>,
    /// The sources of triples that do not count.
    pub except: Vec<&'static Source>,
}

/// Where the search through a source begins.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Place(usize),
    Scan(usize),
}

pub(super) struct Planner<'a> {
    pub rdf: &'a Rdf<'a>,
    /// For each variable, what it may be, and whether it has a value by now.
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
        let kinds = own.map(|(it, given)| it.kinds & given.unwrap_or(rdf.kinds)).collect();
        Self {
            rdf,
            kinds,
            is_bound: given.iter().map(Option::is_some).collect(),
            limit: FIRST_LIMIT,
        }
    }

    /// `None` if nothing can match.
    pub fn steps(&mut self, pattern: &Pattern) -> Result<Option<Vec<Step>>> {
        let mut steps = Vec::new();
        for slots in &pattern.triples {
            let sought = slots.iter().map(|slot| match slot {
                Slot::Term(term) => Ok(self.rdf.dictionary.encode(term)?.map(Sought::Term)),
                Slot::Variable(number) => Ok(Some(Sought::Variable(*number))),
            });
            let Some(places) = sought.collect::<Result<Option<Vec<_>>>>()? else { return Ok(None) };
            let matching = |all: &'static [Source]| {
                let fitting =
                    all.iter().map(|it| Ok(self.can_match(it, slots, &places)?.then_some(it)));
                fitting.filter_map(Result::transpose).collect::<Result<Vec<_>>>()
            };
            let (asserted, inferred) = (matching(&ASSERTED)?, || matching(self.rdf.inferred()?));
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

    fn can_match(&self, source: &Source, slots: &[Slot], places: &[Sought]) -> Result<bool> {
        let fits = |((place, slot), sought): ((&Place, &Slot), &Sought)| match (place, slot, sought)
        {
            (Place::Iri(own), Slot::Term(term), _) => term.is_iri(own),
            // That is a word of the vocabulary that no row has.
            (Place::Stored { .. }, _, Sought::Term(Encoded { id: ..0, .. })) => false,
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

    pub fn kinds_of(&self, sought: &Sought) -> TermKinds {
        match sought {
            Sought::Term(term) => term.kind,
            Sought::Variable(number) => self.kinds[*number],
        }
    }

    /// A variable can only be what each of its places can. Returns whether that has told anything.
    fn narrow(&mut self, steps: &mut [Step]) -> bool {
        let before = self.kinds.clone();
        for Step { places, sources, .. } in steps {
            sources.retain(|it| {
                it.places
                    .iter()
                    .zip(&*places)
                    .all(|(own, sought)| own.kinds().has(self.kinds_of(sought)))
            });
            for (at, sought) in places.iter().enumerate() {
                if let Sought::Variable(number) = *sought {
                    let possible =
                        sources.iter().fold(TermKinds::NONE, |all, it| all | it.places[at].kinds());
                    self.kinds[number] = self.kinds[number] & possible;
                }
            }
        }
        self.kinds != before
    }

    pub fn is_known(&self, sought: &Sought) -> bool {
        !matches!(sought, Sought::Variable(number) if !self.is_bound[*number])
    }

    /// No index finds a literal.
    fn is_key(&self, sought: &Sought) -> bool {
        self.is_known(sought) && !self.kinds_of(sought).has(TermKinds::LITERAL)
    }

    /// Whether an index leads to the step from those before it.
    pub fn is_reached(&self, step: &Step) -> bool {
        step.places.iter().any(|it| matches!(it, Sought::Variable(_)) && self.is_key(it))
    }

    pub fn is_tied(&self, step: &Step) -> bool {
        step.places.iter().any(|it| matches!(it, Sought::Variable(_)) && self.is_known(it))
    }

    pub fn is_check(&self, step: &Step) -> bool {
        step.places.iter().all(|it| self.is_known(it))
    }

    /// The position of the step to take next: a check if there is one, or else the cheapest of
    /// those that are joined the closest.
    pub fn next(&mut self, steps: &[Step]) -> Result<usize> {
        let rank = |it: &Step| {
            (self.is_reached(it) && self.is_check(it), self.is_reached(it), self.is_tied(it))
        };
        let best = steps.iter().map(rank).max().unwrap_or_default();
        let candidates: Vec<_> = (0..steps.len()).filter(|at| rank(&steps[*at]) == best).collect();
        if candidates.len() == 1 || best.0 {
            return Ok(candidates[0]);
        }
        loop {
            let mut cheapest = (u64::MAX, 0);
            for &at in &candidates {
                let costs =
                    steps[at].sources.iter().map(|it| Ok(self.entry(it, &steps[at].places)?.0));
                cheapest = cheapest.min((costs.sum::<Result<u64>>()?, at));
            }
            if cheapest.0 < self.limit {
                return Ok(cheapest.1);
            }
            self.limit *= 8;
        }
    }

    /// With the number of rows that it is expected to go through.
    pub fn entry(&self, source: &Source, places: &[Sought]) -> Result<(u64, Entry)> {
        let (statistics, mut options) = (&self.rdf.statistics, Vec::new());
        for at in PLACES.into_iter().filter(|at| places.get(*at).is_some_and(|it| self.is_key(it)))
        {
            let cost = match (&source.places[at], &places[at]) {
                (Place::Stored { .. } | Place::Node(_), sought)
                    if self.kinds_of(sought) == TermKinds::NODE =>
                {
                    1
                }
                (Place::Node(_), _) => 1,
                (Place::Stored { column, holds, .. }, Sought::Variable(_)) => {
                    let alike = known_rows(source, places).find(|it| {
                        matches!(it.0, Entry::Place(_))
                            && it.1.table == source.join.tables[column.0]
                    });
                    let rows = alike
                        .map_or(Rows { table: source.join.tables[column.0], having: None }, |it| {
                            it.1
                        });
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
        Ok(options.into_iter().min_by_key(|it| it.0).unwrap_or((0, Entry::Scan(0))))
    }
}

/// The rows that the terms of a pattern lead to, and then each whole table.
fn known_rows<'s>(
    source: &'s Source,
    places: &'s [Sought],
) -> impl Iterator<Item = (Entry, Rows)> + 's {
    let tables = &source.join.tables;
    let by_term =
        PLACES.into_iter().filter_map(|at| match (source.places.get(at)?, places.get(at)?) {
            (
                Place::Stored { column, holds, .. },
                Sought::Term(Encoded { kind: TermKinds::IRI, id, .. }),
            ) => Some((
                Entry::Place(at),
                Rows { table: tables[column.0], having: Some((indexed(*column, *holds), *id)) },
            )),
            _ => None,
        });
    by_term.chain(
        tables
            .iter()
            .enumerate()
            .map(|(at, table)| (Entry::Scan(at), Rows { table, having: None })),
    )
}
