//! Decides whether axioms are entailed: yes, no, or unknown.

use foldhash::HashSet;
use roost_model::{Action, Progress, Statement};

use crate::{
    Error, Gap, Logic, Names, Result, Settings, Step, affects_reasoning,
    module::module,
    rdfs::{Rdfs, is_rdfs},
    refute::{Counterexample, Refuter, has_fresh_name},
    roll_up::rolled_up,
    run::{Run, is_input, normalised, suits_rdfs},
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Answer {
    Yes,
    /// Holds a goal that is not entailed.
    No(Statement),
    Unknown(Gap),
}

/// The derivation of a goal.
#[derive(Default)]
pub(crate) struct Proof {
    pub steps: Vec<Step>,
    /// Whether the steps cover the whole goal.
    pub is_whole: bool,
}

/// Checks entailment from a set of axioms by asking the engines, the cheapest first. Each engine is
/// started when it is first needed.
pub(crate) struct Prover<'a> {
    axioms: Vec<&'a Statement>,
    settings: &'a Settings,
    progress: &'a Progress,
    names: Names,
    runs: Vec<Run>,
    obstacle: Option<String>,
    pub evidence: Option<Proof>,
    /// How often the external reasoner was asked.
    pub external_calls: usize,
}

impl<'a> Prover<'a> {
    pub fn new(
        axioms: Vec<&'a Statement>,
        settings: &'a Settings,
        progress: &'a Progress,
        is_proving: bool,
    ) -> Self {
        Self {
            axioms,
            settings,
            progress,
            names: Names::default(),
            runs: Vec::new(),
            obstacle: None,
            evidence: is_proving.then(|| Proof { steps: Vec::new(), is_whole: true }),
            external_calls: 0,
        }
    }

    /// Returns whether all `goals` are entailed. Blank nodes are shared between the goals.
    pub fn ask(&mut self, goals: &[Statement]) -> Result<Answer> {
        if self.settings.logic == Some(Logic::Rdfs) {
            return self.ask_rdfs(goals);
        }
        let unsupported =
            |goal: &Statement| Answer::Unknown(Gap { unused: vec![goal.clone()], obstacle: None });
        let Some(goals) = rolled_up(goals) else {
            return Ok(goals
                .iter()
                .find(|goal| goal.has_blank_node())
                .map_or(Answer::Yes, unsupported));
        };
        let mut answer = Answer::Yes;
        for goal in &goals {
            // A goal that cannot be negated is still entailed if the axioms are inconsistent.
            let unknown = || vec![Counterexample { axioms: Vec::new(), is_exact: false }];
            for counterexample in Refuter::default().counterexamples(goal).unwrap_or_else(unknown) {
                match self.refute(goal, &counterexample)? {
                    Answer::Yes => {}
                    no @ Answer::No(_) => return Ok(no),
                    unknown => answer = unknown,
                }
            }
        }
        Ok(answer)
    }

    fn ask_rdfs(&mut self, goals: &[Statement]) -> Result<Answer> {
        let mut rdfs = Rdfs::new(&mut self.names);
        rdfs.deny(&mut self.names, goals);
        let mut run = Run::of(Logic::Rdfs, Box::new(rdfs));
        self.axioms.iter().for_each(|axiom| _ = run.change(&mut self.names, Action::Add, axiom));
        let unsupported: Vec<_> = goals.iter().filter(|goal| !is_rdfs(goal)).cloned().collect();
        if unsupported.is_empty() && !run.is_consistent(&mut self.names, self.progress)? {
            self.record_proof(run.engine.proof(&self.names), &[]);
            return Ok(Answer::Yes);
        }
        let gap = Gap::of([run.unused(), unsupported].concat(), None);
        Ok(gap.map_or_else(|| Answer::No(goals[0].clone()), Answer::Unknown))
    }

    fn refute(&mut self, goal: &Statement, counterexample: &Counterexample) -> Result<Answer> {
        let mut fewest = None::<Vec<Statement>>;
        let fallbacks = [Logic::El, Logic::Rl].map(|logic| (logic, true));
        let candidates = self.settings.candidates().into_iter().map(|logic| (logic, false));
        // If the external reasoner is unavailable, the built-in engines serve as a fallback.
        for (logic, is_fallback) in candidates
            .chain(fallbacks.into_iter().filter(|_| self.settings.logic == Some(Logic::Dl)))
        {
            if (logic == Logic::Dl || is_fallback) && self.obstacle.is_some() != is_fallback {
                continue;
            }
            match self.try_with(logic, counterexample) {
                Ok(None) => return Ok(Answer::Yes),
                Ok(Some(unused)) if unused.is_empty() && counterexample.is_exact => {
                    return Ok(Answer::No(goal.clone()));
                }
                Ok(Some(unused)) => {
                    fewest = fewest.filter(|best| best.len() < unused.len()).or(Some(unused))
                }
                Err(Error::Unavailable(cause)) => self.obstacle = Some(cause),
                Err(error) => return Err(error),
            }
        }
        let mut unused = fewest.unwrap_or_default();
        let added: Vec<_> = counterexample.axioms.iter().map(normalised).collect();
        if unused.extract_if(.., |axiom| added.iter().any(|other| **other == *axiom)).count() > 0
            || !counterexample.is_exact
        {
            unused.push(goal.clone());
        }
        Ok(Answer::Unknown(Gap { unused, obstacle: self.obstacle.clone() }))
    }

    /// Adds the counterexample to one engine. Returns `None` if that is inconsistent, and otherwise
    /// the axioms that the engine could not use.
    fn try_with(
        &mut self,
        logic: Logic,
        counterexample: &Counterexample,
    ) -> Result<Option<Vec<Statement>>> {
        let is_proving = self.evidence.is_some();
        let mut run = match self.runs.iter().position(|run| run.logic == logic) {
            Some(at) => self.runs.swap_remove(at),
            None => {
                let mut run = Run::new(logic, self.settings, &mut self.names, is_proving)?;
                self.axioms
                    .iter()
                    .for_each(|axiom| _ = run.change(&mut self.names, Action::Add, axiom));
                run
            }
        };
        self.external_calls += usize::from(logic == Logic::Dl);
        counterexample
            .axioms
            .iter()
            .for_each(|axiom| _ = run.change(&mut self.names, Action::Add, axiom));
        let unused = run.is_consistent(&mut self.names, self.progress)?.then(|| run.unused());
        if is_proving && unused.is_none() {
            self.record_proof(run.engine.proof(&self.names), &counterexample.axioms);
        }
        // An engine can give a proof only if nothing was ever removed from it.
        if !is_proving
            && counterexample
                .axioms
                .iter()
                .all(|axiom| run.change(&mut self.names, Action::Remove, axiom))
        {
            self.runs.push(run);
        }
        Ok(unused)
    }

    /// Adds the steps of one refutation to the proof, without the steps that only serve to negate
    /// the goal.
    fn record_proof(&mut self, proof: Vec<Step>, assumed: &[Statement]) {
        let (Some(evidence), count) = (&mut self.evidence, self.axioms.len()) else { return };
        evidence.is_whole &= !proof.is_empty();
        let mut places = Vec::<Vec<usize>>::new();
        let mut assumption_steps = vec![None; assumed.len()];
        for Step { conclusion, rule, premises, mut axioms } in proof {
            let mut premises: Vec<_> =
                premises.iter().flat_map(|premise| &places[*premise]).copied().collect();
            let used_assumptions: Vec<_> =
                axioms.extract_if(.., |index| *index >= count).map(|index| index - count).collect();
            let shown = |it: &&usize| !has_fresh_name(&assumed[**it]);
            let is_denial = used_assumptions.iter().any(|it| !shown(&it));
            for &at in used_assumptions.iter().filter(shown) {
                premises.push(*assumption_steps[at].get_or_insert_with(|| {
                    push(evidence, assumed[at].clone(), "supposed", Vec::new(), Vec::new())
                }));
            }
            let is_known =
                premises.iter().any(|premise| evidence.steps[*premise].conclusion == conclusion);
            let is_left_out =
                axioms.is_empty() && (is_denial || is_known || has_fresh_name(&conclusion));
            places.push(if is_left_out {
                premises
            } else {
                vec![push(evidence, conclusion, rule, premises, axioms)]
            });
        }
    }
}

fn push(
    evidence: &mut Proof,
    conclusion: Statement,
    rule: &'static str,
    premises: Vec<usize>,
    axioms: Vec<usize>,
) -> usize {
    evidence.steps.push(Step { conclusion, rule, premises, axioms });
    evidence.steps.len() - 1
}

impl Settings {
    /// Selects RDFS if no logic has been chosen, the document has no OWL header, and nothing uses
    /// OWL's vocabulary.
    #[must_use]
    pub fn for_question(self, axioms: &[Statement], is_plain: bool, goals: &[Statement]) -> Self {
        let is_rdfs = is_plain
            && axioms
                .iter()
                .chain(goals)
                .all(|axiom| !affects_reasoning(axiom) || suits_rdfs(axiom));
        Self { logic: self.logic.or(is_rdfs.then_some(Logic::Rdfs)), ..self }
    }
}

/// Returns the indexes of the axioms that can affect whether the goals are entailed.
pub(crate) fn relevant(
    axioms: &[Statement],
    goals: &[Statement],
    settings: &Settings,
) -> Vec<usize> {
    let logic = settings.logic.unwrap_or(Logic::Dl);
    let mut positions =
        if logic == Logic::Rdfs { (0..axioms.len()).collect() } else { module(axioms, goals) };
    positions.retain(|it| is_input(logic, &axioms[*it]));
    positions
}

/// Returns whether all `goals` are entailed. Under the semantics of OWL, annotations and
/// declarations among the goals are ignored.
pub fn entails(
    axioms: &[Statement],
    goals: &[Statement],
    settings: &Settings,
    progress: &Progress,
) -> Result<Answer> {
    let stated: HashSet<_> = axioms.iter().map(normalised).collect();
    let positions = relevant(axioms, goals, settings);
    let counts = |goal: &Statement| match settings.logic {
        Some(Logic::Rdfs) => is_input(Logic::Rdfs, goal),
        _ => affects_reasoning(goal) && !goal.constructor.is_declaration(),
    };
    let goals = goals.iter().map(normalised).filter(|goal| counts(goal) && !stated.contains(goal));
    let goals: Vec<_> = goals.map(|it| it.into_owned()).collect();
    if goals.is_empty() {
        return Ok(Answer::Yes);
    }
    progress.begin("Checking", 1);
    Prover::new(
        positions.iter().map(|position| &axioms[*position]).collect(),
        settings,
        progress,
        false,
    )
    .ask(&goals)
}
