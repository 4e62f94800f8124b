//! Whether axioms follow: yes, no, or not known.

use foldhash::HashSet;
use roost_model::{Action, Progress, Statement};

use crate::{
    Error, Logic, Names, Result, Settings, Step, matters,
    module::module,
    rdfs::{Rdfs, is_rdfs},
    reasoner::{is_input, suits_rdfs},
    refute::{Counterexample, Refuter, is_scaffolding},
    roll_up::rolled_up,
    run::{Run, normalised},
};

/// Why an answer may be incomplete.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gap {
    /// The axioms that the reasoner could not use in full, without their annotations.
    pub unused: Vec<Statement>,
    /// Why the reasoner for OWL 2 DL could not help.
    pub obstacle: Option<String>,
}

impl Gap {
    /// There is none if every axiom was used.
    pub fn of(unused: Vec<Statement>, obstacle: Option<String>) -> Option<Self> {
        (!unused.is_empty()).then_some(Self { unused, obstacle })
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Answer {
    Yes,
    /// With a goal that does not follow.
    No(Statement),
    Unknown(Gap),
}

/// How a goal was found to follow.
#[derive(Default)]
pub(crate) struct Evidence {
    pub steps: Vec<Step>,
    /// Whether they cover the whole goal.
    pub is_whole: bool,
}

/// Asks the engines about some axioms, the cheapest first. Each is started when it is first needed.
pub(crate) struct Prover<'a> {
    axioms: Vec<&'a Statement>,
    settings: &'a Settings,
    progress: &'a Progress,
    names: Names,
    runs: Vec<Run>,
    obstacle: Option<String>,
    pub evidence: Option<Evidence>,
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
        let (names, runs, obstacle, external_calls) = Default::default();
        let evidence = is_proving.then(|| Evidence { steps: Vec::new(), is_whole: true });
        Self { axioms, settings, progress, names, runs, obstacle, evidence, external_calls }
    }

    /// Blank nodes are shared between the goals.
    pub fn ask(&mut self, goals: &[Statement]) -> Result<Answer> {
        if self.settings.logic == Some(Logic::Rdfs) {
            return self.ask_rdfs(goals);
        }
        let beyond =
            |goal: &Statement| Answer::Unknown(Gap { unused: vec![goal.clone()], obstacle: None });
        let Some(goals) = rolled_up(goals) else {
            return Ok(goals.iter().find(|it| it.has_blank_node()).map_or(Answer::Yes, beyond));
        };
        let mut answer = Answer::Yes;
        for goal in &goals {
            // What cannot be denied still follows from a contradiction.
            let unknown = || vec![Counterexample { axioms: Vec::new(), is_exact: false }];
            for way in Refuter::default().counterexamples(goal).unwrap_or_else(unknown) {
                match self.refute(goal, &way)? {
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
        self.axioms.iter().for_each(|it| _ = run.change(&mut self.names, Action::Add, it));
        let beyond: Vec<_> = goals.iter().filter(|it| !is_rdfs(it)).cloned().collect();
        if beyond.is_empty() && !run.is_consistent(&mut self.names, self.progress)? {
            self.note(run.engine.proof(&self.names), &[]);
            return Ok(Answer::Yes);
        }
        let gap = Gap::of([run.unused(), beyond].concat(), None);
        Ok(gap.map_or_else(|| Answer::No(goals[0].clone()), Answer::Unknown))
    }

    fn refute(&mut self, goal: &Statement, way: &Counterexample) -> Result<Answer> {
        let mut fewest = None::<Vec<Statement>>;
        let own = [Logic::El, Logic::Rl].map(|it| (it, true));
        let candidates = self.settings.candidates().into_iter().map(|it| (it, false));
        // Without the external reasoner, the others do what they can.
        for (logic, is_fallback) in
            candidates.chain(own.into_iter().filter(|_| self.settings.logic == Some(Logic::Dl)))
        {
            if (logic == Logic::Dl || is_fallback) && self.obstacle.is_some() != is_fallback {
                continue;
            }
            match self.try_with(logic, way) {
                Ok(None) => return Ok(Answer::Yes),
                Ok(Some(unused)) if unused.is_empty() && way.is_exact => {
                    return Ok(Answer::No(goal.clone()));
                }
                Ok(Some(unused)) => {
                    fewest = fewest.filter(|it| it.len() < unused.len()).or(Some(unused))
                }
                Err(Error::Unavailable(cause)) => self.obstacle = Some(cause),
                Err(error) => return Err(error),
            }
        }
        let mut unused = fewest.unwrap_or_default();
        let own: Vec<_> = way.axioms.iter().map(normalised).collect();
        if unused.extract_if(.., |it| own.iter().any(|own| **own == *it)).count() > 0
            || !way.is_exact
        {
            unused.push(goal.clone());
        }
        Ok(Answer::Unknown(Gap { unused, obstacle: self.obstacle.clone() }))
    }

    /// `None` if there is a contradiction, and else the axioms that were not used.
    fn try_with(&mut self, logic: Logic, way: &Counterexample) -> Result<Option<Vec<Statement>>> {
        let is_proving = self.evidence.is_some();
        let mut run = match self.runs.iter().position(|it| it.logic == logic) {
            Some(at) => self.runs.swap_remove(at),
            None => {
                let mut run = Run::new(logic, self.settings, &mut self.names, is_proving)?;
                self.axioms.iter().for_each(|it| _ = run.change(&mut self.names, Action::Add, it));
                run
            }
        };
        self.external_calls += usize::from(logic == Logic::Dl);
        way.axioms.iter().for_each(|it| _ = run.change(&mut self.names, Action::Add, it));
        let unused = run.is_consistent(&mut self.names, self.progress)?.then(|| run.unused());
        if is_proving && unused.is_none() {
            self.note(run.engine.proof(&self.names), &way.axioms);
        }
        // Only an engine that nothing was removed from can give a proof.
        if !is_proving
            && way.axioms.iter().all(|it| run.change(&mut self.names, Action::Remove, it))
        {
            self.runs.push(run);
        }
        Ok(unused)
    }

    /// Adds the steps of one refutation, without what only serves to deny the goal.
    fn note(&mut self, proof: Vec<Step>, supposed: &[Statement]) {
        let (Some(evidence), count) = (&mut self.evidence, self.axioms.len()) else { return };
        evidence.is_whole &= !proof.is_empty();
        let mut places = Vec::<Vec<usize>>::new();
        let mut suppositions = vec![None; supposed.len()];
        for Step { conclusion, rule, premises, mut axioms } in proof {
            let mut premises: Vec<_> =
                premises.iter().flat_map(|it| &places[*it]).copied().collect();
            let own: Vec<_> =
                axioms.extract_if(.., |it| *it >= count).map(|it| it - count).collect();
            let shown = |it: &&usize| !is_scaffolding(&supposed[**it]);
            let is_denial = own.iter().any(|it| !shown(&it));
            for &at in own.iter().filter(shown) {
                premises.push(*suppositions[at].get_or_insert_with(|| {
                    push(evidence, supposed[at].clone(), "supposed", Vec::new(), Vec::new())
                }));
            }
            let is_known = premises.iter().any(|it| evidence.steps[*it].conclusion == conclusion);
            let is_left_out =
                axioms.is_empty() && (is_denial || is_known || is_scaffolding(&conclusion));
            places.push(if is_left_out {
                premises
            } else {
                vec![push(evidence, conclusion, rule, premises, axioms)]
            });
        }
    }
}

fn push(
    evidence: &mut Evidence,
    conclusion: Statement,
    rule: &'static str,
    premises: Vec<usize>,
    axioms: Vec<usize>,
) -> usize {
    evidence.steps.push(Step { conclusion, rule, premises, axioms });
    evidence.steps.len() - 1
}

impl Settings {
    /// Where the choice is open, RDF without an OWL header and without anything of OWL is RDFS.
    #[must_use]
    pub fn for_question(self, axioms: &[Statement], is_plain: bool, goals: &[Statement]) -> Self {
        let is_rdfs =
            is_plain && axioms.iter().chain(goals).all(|it| !matters(it) || suits_rdfs(it));
        Self { logic: self.logic.or(is_rdfs.then_some(Logic::Rdfs)), ..self }
    }
}

/// The positions of the axioms that can bear on the goals.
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

/// Whether all `goals` follow. In OWL, annotations and declarations among them count for nothing.
pub fn entails(
    axioms: &[Statement],
    goals: &[Statement],
    settings: &Settings,
    progress: &Progress,
) -> Result<Answer> {
    let stated: HashSet<_> = axioms.iter().map(normalised).collect();
    let positions = relevant(axioms, goals, settings);
    let counts = |it: &Statement| match settings.logic {
        Some(Logic::Rdfs) => is_input(Logic::Rdfs, it),
        _ => matters(it) && !it.constructor.is_declaration(),
    };
    let goals = goals.iter().map(normalised).filter(|it| counts(it) && !stated.contains(it));
    let goals: Vec<_> = goals.map(|it| it.into_owned()).collect();
    if goals.is_empty() {
        return Ok(Answer::Yes);
    }
    progress.begin("Checking", 1);
    Prover::new(positions.iter().map(|it| &axioms[*it]).collect(), settings, progress, false)
        .ask(&goals)
}
