//! Justifications: minimal sets of axioms from which a goal follows.
//!
//! The first justification is found by minimising the axioms that a proof uses. The others are
//! found with Reiter's hitting set tree, which leaves out each axiom of the known justifications in
//! turn.

use std::collections::{BTreeSet, VecDeque};

use foldhash::HashSet;
use roost_model::{Progress, Statement};

use crate::{
    Answer, Result, Settings, Step,
    entail::{Prover, relevant},
};

/// Once there are enough justifications, the search for shorter ones goes on until the engines have
/// been given this many axioms in total. A call of the external reasoner counts as
/// [`EXTERNAL_CALL`] axioms.
const MAX_EFFORT: usize = 400_000;
const EXTERNAL_CALL: usize = 10_000;
/// Starting an engine counts as this many axioms.
const START: usize = 50;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Justification {
    /// Indexes into the axioms that were passed to [`explain`]. The steps refer to axioms in the
    /// same way.
    pub axioms: Vec<usize>,
    /// The derivation, which is empty if the external reasoner was needed.
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Explanation {
    pub answer: Answer,
    /// The justifications, shortest first.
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
    /// Asks whether the axioms at `positions` entail the goal. The steps are empty unless built-in
    /// engines have proved the whole goal.
    fn ask(&mut self, positions: &[usize], is_proving: bool) -> Result<(Answer, Vec<Step>)> {
        self.progress.advance(0)?;
        let axioms = positions.iter().map(|position| &self.axioms[*position]).collect();
        let mut prover = Prover::new(axioms, self.settings, self.progress, is_proving);
        let answer = prover.ask(std::slice::from_ref(self.goal))?;
        self.effort += START + positions.len() + EXTERNAL_CALL * prover.external_calls;
        let mut steps = prover.evidence.filter(|proof| proof.is_whole).unwrap_or_default().steps;
        // The steps after the goal only contradict its negation.
        steps.truncate(
            steps
                .iter()
                .position(|step| step.conclusion == *self.goal)
                .map_or(usize::MAX, |index| index + 1),
        );
        steps
            .iter_mut()
            .flat_map(|step| &mut step.axioms)
            .for_each(|axiom| *axiom = positions[*axiom]);
        Ok((answer, steps))
    }

    fn follows(&mut self, positions: &[usize]) -> Result<bool> {
        Ok(self.ask(positions, false)?.0 == Answer::Yes)
    }

    /// Returns one justification among `positions`, or else the answer that the goal is not known
    /// to be entailed.
    fn justify(&mut self, positions: &[usize]) -> Result<std::result::Result<Vec<usize>, Answer>> {
        let (answer, steps) = self.ask(positions, true)?;
        if answer != Answer::Yes {
            return Ok(Err(answer));
        }
        let used: BTreeSet<_> = steps.iter().flat_map(|step| &step.axioms).collect();
        let support: Vec<_> =
            positions.iter().copied().filter(|position| used.contains(position)).collect();
        let enough = if self.follows(&support)? { &support } else { positions };
        Ok(Ok(self.minimise(&mut Vec::new(), true, enough)?))
    }

    /// Returns a minimal subset of `candidates` that entails the goal together with `kept`. This is
    /// Junker's QuickXplain.
    fn minimise(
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
        let (near, far) = candidates.split_at(candidates.len() / 2);
        let count = kept.len();
        kept.extend(near);
        let of_far = self.minimise(kept, true, far)?;
        kept.splice(count.., of_far.iter().copied());
        let of_near = self.minimise(kept, !of_far.is_empty(), near)?;
        kept.truncate(count);
        Ok([of_near, of_far].concat())
    }
}

/// Returns whether `goal` is entailed, with at most `limit` justifications.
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
    let mut found = Vec::<Vec<usize>>::new();
    let mut dead_ends = Vec::<BTreeSet<usize>>::new();
    let mut open = VecDeque::from([BTreeSet::new()]);
    let mut seen = HashSet::default();
    while let Some(left_out) =
        open.pop_front_if(|_| found.len() < limit || search.effort < MAX_EFFORT)
    {
        if dead_ends.iter().any(|dead_end| dead_end.is_subset(&left_out)) {
            continue;
        }
        let known = found
            .iter()
            .filter(|justification| justification.iter().all(|at| !left_out.contains(at)))
            .min_by_key(|justification| justification.len())
            .cloned();
        let justification = match known {
            Some(known) => known,
            None => match search.justify(&Vec::from_iter(
                relevant.iter().copied().filter(|position| !left_out.contains(position)),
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
            .map(|position| left_out.iter().chain([position]).copied().collect::<BTreeSet<_>>());
        open.extend(longer.filter(|it| seen.insert(it.clone())));
    }
    found.sort_by_key(Vec::len);
    let has_more = found.len() > limit || !open.is_empty();
    let justify =
        |axioms: Vec<usize>| Ok(Justification { steps: search.ask(&axioms, true)?.1, axioms });
    let justifications = found.into_iter().take(limit).map(justify).collect::<Result<_>>()?;
    Ok(Explanation { answer: Answer::Yes, justifications, has_more })
}
