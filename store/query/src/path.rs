//! Property paths. Each step is an indexed query, and repetition is a search that ends on cycles.

use std::{collections::VecDeque, rc::Rc};

use foldhash::HashSet;
use roost_db::rdf::{Prepared, Slot};
use roost_model::{Progress, Term};

use crate::{
    Result,
    solution::{Solution, Solutions, Stream, distinct, each, keep, stream},
};

type Ends = [Term; 2];

pub(crate) enum Path<'d> {
    /// Its variables are the subject, the object and, if it lists those to leave out, the predicate.
    Step(Rc<Prepared<'d>>, Rc<[Term]>),
    Reverse(Rc<Self>),
    Sequence(Rc<Self>, Rc<Self>),
    Alternative(Rc<Self>, Rc<Self>),
    Repeated(Rc<Repeated<'d>>),
}

pub(crate) struct Repeated<'d> {
    pub inner: Rc<Path<'d>>,
    /// If no step at all counts: the path along any triple, whose ends are the nodes of the graph.
    pub any: Option<Rc<Path<'d>>>,
    pub is_many: bool,
    pub progress: Progress,
}

pub(crate) struct PathPattern<'d> {
    pub ends: [Slot; 2],
    pub path: Rc<Path<'d>>,
    /// Between variables, a way of no steps takes a node of the graph, which a given term may not be.
    pub any: Option<Rc<Path<'d>>>,
}

impl<'d> PathPattern<'d> {
    pub fn solutions(&self, given: &Solution) -> Solutions<'d> {
        let known = self.ends.each_ref().map(|end| match end {
            Slot::Term(term) => Some(term),
            Slot::Variable(variable) => given.get(*variable),
        });
        let (ends, any) = (self.ends.clone(), self.any.clone().filter(|_| known != [None, None]));
        keep(self.path.ways(known), move |found| {
            if let Some(any) = any.as_ref().filter(|_| found[0] == found[1]) {
                let mut triples =
                    any.ways([Some(&found[0]), None]).chain(any.ways([None, Some(&found[0])]));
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

fn turned<'d>(ways: Stream<'d, Ends>) -> Stream<'d, Ends> {
    keep(ways, |[from, to]| Ok(Some([to, from])))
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

    fn ways(&self, [from, to]: [Option<&Term>; 2]) -> Stream<'d, Ends> {
        match self {
            Self::Step(prepared, excluded) => {
                let matches =
                    prepared.matches(&[from, to, None][..prepared.pattern.variables.len()]);
                let (known, excluded) = ([from.cloned(), to.cloned()], Rc::clone(excluded));
                keep(
                    stream(matches.map(|all| all.map(|it| Ok(it?))).map_err(Into::into)),
                    move |terms| {
                        let mut terms = terms.into_iter();
                        let [from, to] = known.clone().map(|it| it.or_else(|| terms.next()));
                        Ok(from
                            .zip(to)
                            .map(Into::into)
                            .filter(|_| terms.all(|it| !excluded.contains(&it))))
                    },
                )
            }
            Self::Reverse(inner) => turned(inner.ways([to, from])),
            Self::Alternative(a, b) => Box::new(a.ways([from, to]).chain(b.ways([from, to]))),
            Self::Sequence(a, b) if from.is_none() && to.is_some() => {
                let a = Rc::clone(a);
                each(b.ways([None, to]), move |[middle, to]| {
                    keep(a.ways([None, Some(&middle)]), move |[from, _]| {
                        Ok(Some([from, to.clone()]))
                    })
                })
            }
            Self::Sequence(a, b) => {
                let (b, to) = (Rc::clone(b), to.cloned());
                each(a.ways([from, None]), move |[from, middle]| {
                    keep(b.ways([Some(&middle), to.as_ref()]), move |[_, to]| {
                        Ok(Some([from.clone(), to]))
                    })
                })
            }
            Self::Repeated(repeated) => match (from, to.cloned()) {
                (Some(from), None) => repeated.reached(from.clone(), 0),
                (None, Some(to)) => turned(repeated.reached(to, 1)),
                (Some(from), Some(to)) => Box::new(
                    keep(repeated.reached(from.clone(), 0), move |it| {
                        Ok((it[1] == to).then_some(it))
                    })
                    .take(1),
                ),
                (None, None) => {
                    let (steps, ends) =
                        repeated.any.as_ref().map_or((&repeated.inner, 1), |any| (any, 2));
                    let starts = each(steps.ways([None, None]), move |it| {
                        Box::new(it.into_iter().take(ends).map(Ok))
                    });
                    let repeated = Rc::clone(repeated);
                    each(distinct(starts), move |start| repeated.reached(start, 0))
                }
            },
        }
    }
}

impl<'d> Repeated<'d> {
    /// `start` with each term that it leads to, the nearest first. It stands at this `end` of the path.
    fn reached(self: &Rc<Self>, start: Term, end: usize) -> Stream<'d, Ends> {
        let own = Rc::clone(self);
        let mut found = VecDeque::from_iter(own.any.as_ref().map(|_| start.clone()));
        let (mut seen, mut pending) =
            (HashSet::from_iter(found.clone()), VecDeque::from([start.clone()]));
        let mut next = move || -> Result<Option<Ends>> {
            while found.is_empty()
                && let Some(term) = pending.pop_front()
            {
                own.progress.advance(0)?;
                for way in own.inner.ways([0, 1].map(|it| (it == end).then_some(&term))) {
                    let far = way?[1 - end].clone();
                    if seen.insert(far.clone()) {
                        pending.extend(own.is_many.then(|| far.clone()));
                        found.push_back(far);
                    }
                }
            }
            Ok(found.pop_front().map(|it| [start.clone(), it]))
        };
        Box::new(std::iter::from_fn(move || next().transpose()))
    }
}
