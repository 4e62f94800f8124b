//! Property paths. Each step is an indexed query, and repetition is a search that terminates on
//! cycles.

use std::{collections::VecDeque, rc::Rc};

use foldhash::HashSet;
use roost_db::rdf::{Prepared, Slot};
use roost_model::{Progress, Term};

use crate::{
    Result,
    solution::{Solution, Solutions, Stream, distinct, stream, try_filter_map, try_flat_map},
};

type Ends = [Term; 2];

pub(crate) enum Path<'d> {
    /// One triple, and the predicates that are excluded. The variables of the pattern are the
    /// subject, the object and, for a negated property set, the predicate.
    Step(Rc<Prepared<'d>>, Rc<[Term]>),
    Reverse(Rc<Self>),
    Sequence(Rc<Self>, Rc<Self>),
    Alternative(Rc<Self>, Rc<Self>),
    Repeated(Rc<Repeated<'d>>),
}

pub(crate) struct Repeated<'d> {
    pub inner: Rc<Path<'d>>,
    /// Set if the path may have zero length. It is the path along any triple, whose ends are the
    /// nodes of the graph.
    pub any: Option<Rc<Path<'d>>>,
    pub is_many: bool,
    pub progress: Progress,
}

pub(crate) struct PathPattern<'d> {
    pub ends: [Slot; 2],
    pub path: Rc<Path<'d>>,
    /// The path along any triple. Between two variables, a zero-length path matches only nodes of
    /// the graph, so a given term is checked against this.
    pub any: Option<Rc<Path<'d>>>,
}

impl<'d> PathPattern<'d> {
    pub fn solutions(&self, given: &Solution) -> Solutions<'d> {
        let known = self.ends.each_ref().map(|end| match end {
            Slot::Term(term) => Some(term),
            Slot::Variable(variable) => given.get(*variable),
        });
        let ends = self.ends.clone();
        let any = self.any.clone().filter(|_| known != [None, None]);
        try_filter_map(self.path.pairs(known), move |found| {
            if let Some(any) = any.as_ref().filter(|_| found[0] == found[1]) {
                let mut triples =
                    any.pairs([Some(&found[0]), None]).chain(any.pairs([None, Some(&found[0])]));
                if triples.next().transpose()?.is_none() {
                    return Ok(None);
                }
            }
            let variables = ends.iter().zip(&found).filter_map(|(end, term)| match end {
                Slot::Variable(variable) => Some((*variable, term.clone())),
                Slot::Term(_) => None,
            });
            Ok((ends[0] != ends[1] || found[0] == found[1]).then(|| variables.collect()))
        })
    }
}

fn reversed<'d>(pairs: Stream<'d, Ends>) -> Stream<'d, Ends> {
    try_filter_map(pairs, |[from, to]| Ok(Some([to, from])))
}

impl<'d> Path<'d> {
    pub fn may_be_empty(&self) -> bool {
        match self {
            Self::Step(..) => false,
            Self::Reverse(inner) => inner.may_be_empty(),
            Self::Sequence(a, b) => a.may_be_empty() && b.may_be_empty(),
            Self::Alternative(a, b) => a.may_be_empty() || b.may_be_empty(),
            Self::Repeated(repeated) => repeated.any.is_some() || repeated.inner.may_be_empty(),
        }
    }

    /// Returns the pairs of terms that the path connects, restricted to the ends that are given.
    fn pairs(&self, [from, to]: [Option<&Term>; 2]) -> Stream<'d, Ends> {
        match self {
            Self::Step(prepared, excluded) => {
                let matches =
                    prepared.matches(&[from, to, None][..prepared.pattern.variables.len()]);
                let known = [from.cloned(), to.cloned()];
                let excluded = Rc::clone(excluded);
                try_filter_map(
                    stream(matches.map(|all| all.map(|row| Ok(row?))).map_err(Into::into)),
                    move |terms| {
                        let mut terms = terms.into_iter();
                        let [from, to] = known.clone().map(|end| end.or_else(|| terms.next()));
                        Ok(from
                            .zip(to)
                            .map(Into::into)
                            .filter(|_| terms.all(|predicate| !excluded.contains(&predicate))))
                    },
                )
            }
            Self::Reverse(inner) => reversed(inner.pairs([to, from])),
            Self::Alternative(a, b) => Box::new(a.pairs([from, to]).chain(b.pairs([from, to]))),
            Self::Sequence(a, b) if from.is_none() && to.is_some() => {
                let a = Rc::clone(a);
                try_flat_map(b.pairs([None, to]), move |[middle, to]| {
                    try_filter_map(a.pairs([None, Some(&middle)]), move |[from, _]| {
                        Ok(Some([from, to.clone()]))
                    })
                })
            }
            Self::Sequence(a, b) => {
                let b = Rc::clone(b);
                let to = to.cloned();
                try_flat_map(a.pairs([from, None]), move |[from, middle]| {
                    try_filter_map(b.pairs([Some(&middle), to.as_ref()]), move |[_, to]| {
                        Ok(Some([from.clone(), to]))
                    })
                })
            }
            Self::Repeated(repeated) => match (from, to.cloned()) {
                (Some(from), None) => repeated.reached(from.clone(), 0),
                (None, Some(to)) => reversed(repeated.reached(to, 1)),
                (Some(from), Some(to)) => Box::new(
                    try_filter_map(repeated.reached(from.clone(), 0), move |pair| {
                        Ok((pair[1] == to).then_some(pair))
                    })
                    .take(1),
                ),
                (None, None) => {
                    let (steps, ends) =
                        repeated.any.as_ref().map_or((&repeated.inner, 1), |any| (any, 2));
                    let starts = try_flat_map(steps.pairs([None, None]), move |pair| {
                        Box::new(pair.into_iter().take(ends).map(Ok))
                    });
                    let repeated = Rc::clone(repeated);
                    try_flat_map(distinct(starts), move |start| repeated.reached(start, 0))
                }
            },
        }
    }
}

impl<'d> Repeated<'d> {
    /// Pairs `start` with each term that is reachable from it, the nearest first. `end` is 0 if
    /// `start` is the subject of the path, and 1 if it is the object.
    fn reached(self: &Rc<Self>, start: Term, end: usize) -> Stream<'d, Ends> {
        let repeated = Rc::clone(self);
        let mut found = VecDeque::from_iter(repeated.any.as_ref().map(|_| start.clone()));
        let mut seen = HashSet::from_iter(found.clone());
        let mut pending = VecDeque::from([start.clone()]);
        let mut next = move || -> Result<Option<Ends>> {
            while found.is_empty()
                && let Some(term) = pending.pop_front()
            {
                repeated.progress.advance(0)?;
                for pair in
                    repeated.inner.pairs([0, 1].map(|index| (index == end).then_some(&term)))
                {
                    let far = pair?[1 - end].clone();
                    if seen.insert(far.clone()) {
                        pending.extend(repeated.is_many.then(|| far.clone()));
                        found.push_back(far);
                    }
                }
            }
            Ok(found.pop_front().map(|term| [start.clone(), term]))
        };
        Box::new(std::iter::from_fn(move || next().transpose()))
    }
}
