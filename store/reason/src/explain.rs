//! Justifications: minimal sets of axioms from which a goal follows.
//!
//! One is found by cutting down what a proof uses. The others are found by leaving out, in turn,
//! each axiom of those that are known: Reiter's tree of hitting sets.

use std::collections::{BTreeSet, VecDeque};

use foldhash::HashSet;
use roost_model::{Progress, Statement};

use crate::{
    Answer, Result, Settings, Step,
    entail::{Prover, relevant},
};

/// Once there are enough justifications, shorter ones are looked for until the engines have been
/// given so many axioms in all. A call of the external reasoner counts as [`EXTERNAL_CALL`] of them.
const EFFORT: usize = 400_000;
const EXTERNAL_CALL: usize = 10_000;
/// Starting an engine counts as so many axioms.
const START: usize = 50;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Justification {
    /// Positions among the axioms that were given. So are the axioms of the steps.
    pub axioms: Vec<usize>,
    /// Empty if it took the external reasoner.
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Explanation {
    pub answer: Answer,
    /// The shortest first.
    pub justifications: Vec<Justification>,
    pub has_more: bool,
}

struct Search<'a> {
    axioms: &'a [Statement],
    goal: &'a Statement,
    settings: &'a Settings,
    progress: &'a Progress,
    effort: usize,
}

impl Search<'_> {
    /// Steps are empty unless an engine of Roost's own has shown all of it.
    fn ask(&mut self, positions: &[usize], is_proving: bool) -> Result<(Answer, Vec<Step>)> {
        self.progress.advance(0)?;
        let axioms = positions.iter().map(|it| &self.axioms[*it]).collect();
        let mut prover = Prover::new(axioms, self.settings, self.progress, is_proving);
        let answer = prover.ask(std::slice::from_ref(self.goal))?;
        self.effort += START + positions.len() + EXTERNAL_CALL * prover.external_calls;
        let mut steps = prover.evidence.filter(|it| it.is_whole).unwrap_or_default().steps;
        // What comes after the goal only contradicts its denial.
        steps.truncate(
            steps.iter().position(|it| it.conclusion == *self.goal).map_or(usize::MAX, |it| it + 1),
        );
        steps.iter_mut().flat_map(|it| &mut it.axioms).for_each(|it| *it = positions[*it]);
        Ok((answer, steps))
    }

    fn follows(&mut self, positions: &[usize]) -> Result<bool> {
        Ok(self.ask(positions, false)?.0 == Answer::Yes)
    }

    fn justify(&mut self, positions: &[usize]) -> Result<std::result::Result<Vec<usize>, Answer>> {
        let (answer, steps) = self.ask(positions, true)?;
        if answer != Answer::Yes {
            return Ok(Err(answer));
        }
        let used: BTreeSet<_> = steps.iter().flat_map(|it| &it.axioms).collect();
        let support: Vec<_> = positions.iter().copied().filter(|it| used.contains(it)).collect();
        let enough = if self.follows(&support)? { &support } else { positions };
        Ok(Ok(self.cut_down(&mut Vec::new(), true, enough)?))
    }

    /// Junker's QuickXplain: a minimal part of `candidates` that is enough together with `kept`.
    fn cut_down(
        &mut self,
        kept: &mut Vec<usize>,
        has_grown: bool,
        candidates: &[usize],
    ) -> Result<Vec<usize>> {
        if has_grown && self.follows(kept)? {
            return Ok(Vec::new());
        }
        if candidates.len() < 2 {
            return Ok(candidates.to_vec());
        }
        let ((near, far), count) = (candidates.split_at(candidates.len() / 2), kept.len());
        kept.extend(near);
        let of_far = self.cut_down(kept, true, far)?;
        kept.splice(count.., of_far.iter().copied());
        let of_near = self.cut_down(kept, !of_far.is_empty(), near)?;
        kept.truncate(count);
        Ok([of_near, of_far].concat())
    }
}

/// At most `limit` justifications.
pub fn explain(
    axioms: &[Statement],
    goal: &Statement,
    limit: usize,
    settings: &Settings,
    progress: &Progress,
) -> Result<Explanation> {
    let relevant = relevant(axioms, std::slice::from_ref(goal), settings);
    let mut search = Search { axioms, goal, settings, progress, effort: 0 };
    progress.begin("Explaining", 1);
    let (mut found, mut dead_ends) = (Vec::<Vec<usize>>::new(), Vec::<BTreeSet<usize>>::new());
    let (mut open, mut seen) = (VecDeque::from([BTreeSet::new()]), HashSet::default());
    while let Some(left_out) = open.pop_front_if(|_| found.len() < limit || search.effort < EFFORT)
    {
        if dead_ends.iter().any(|it| it.is_subset(&left_out)) {
            continue;
        }
        let known = found
            .iter()
            .filter(|it| it.iter().all(|at| !left_out.contains(at)))
            .min_by_key(|it| it.len())
            .cloned();
        let justification = match known {
            Some(known) => known,
            None => match search.justify(&Vec::from_iter(
                relevant.iter().copied().filter(|it| !left_out.contains(it)),
            ))? {
                Ok(new) => found.push_mut(new).clone(),
                Err(answer) if left_out.is_empty() => {
                    return Ok(Explanation { answer, justifications: Vec::new(), has_more: false });
                }
                Err(_) => {
                    dead_ends.push(left_out);
                    continue;
                }
            },
        };
        search.effort += justification.len();
        progress.advance(0)?;
        let longer = justification
            .iter()
            .map(|it| left_out.iter().chain([it]).copied().collect::<BTreeSet<_>>());
        open.extend(longer.filter(|it| seen.insert(it.clone())));
    }
    found.sort_by_key(Vec::len);
    let has_more = found.len() > limit || !open.is_empty();
    let justify =
        |axioms: Vec<usize>| Ok(Justification { steps: search.ask(&axioms, true)?.1, axioms });
    let justifications = found.into_iter().take(limit).map(justify).collect::<Result<_>>()?;
    Ok(Explanation { answer: Answer::Yes, justifications, has_more })
}
