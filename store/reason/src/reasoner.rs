//! Chooses an engine, and keeps its inferences up to date.

use roost_model::{Action, Inference, Progress, Statement};

use crate::{
    Error, Gap, Logic, Name, Names, Result, Settings, affects_reasoning,
    combined::Combined,
    el::El,
    run::{Run, is_input, suits_rdfs},
    taxonomy::{Taxonomy, Usage},
    tree_pruning::TreePruning,
};

/// A set of axioms that can be read more than once.
pub trait AxiomSource {
    /// Calls `take` with at least the statements that [`affects_reasoning`] accepts. If `is_for_rdfs` is set,
    /// `take` gets all other axioms and triples too.
    fn each(&self, is_for_rdfs: bool, take: &mut dyn FnMut(&Statement)) -> Result<()>;

    /// Returns whether the source is RDF without an OWL header.
    fn is_plain(&self) -> bool;
}

impl AxiomSource for [Statement] {
    fn each(&self, _: bool, take: &mut dyn FnMut(&Statement)) -> Result<()> {
        self.iter().for_each(take);
        Ok(())
    }

    fn is_plain(&self) -> bool {
        false
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Summary {
    pub logic: Logic,
    pub is_inconsistent: bool,
    /// If there is a gap, further inferences may be missing, even an inconsistency.
    pub gap: Option<Gap>,
}

pub struct Report {
    /// The result of loading or updating a [`Reasoner`].
    pub summary: Summary,
    /// The classes, and the individuals, whose earlier inferences this report replaces. `None`
    /// means all of them.
    pub subjects: Option<[Vec<Name>; 2]>,
    pub inferences: Vec<Inference<Name>>,
    /// The same as [`crate::EngineOutput::facts`].
    pub facts: Vec<Statement>,
}

/// An incremental reasoner. It must not be used again after it has returned an error.
pub struct Reasoner {
    settings: Settings,
    names: Names,
    run: Run,
    usage: Usage,
    taxonomy: Taxonomy,
    pruning: TreePruning,
    /// Why the reasoner for OWL 2 DL is not used.
    obstacle: Option<String>,
    last: Option<Summary>,
}

impl Reasoner {
    /// Loads the axioms into the engine that `settings` names, or else into the cheapest complete
    /// one, and returns the first report.
    pub fn new(
        source: &(impl AxiomSource + ?Sized),
        settings: &Settings,
        progress: &Progress,
    ) -> Result<(Self, Report)> {
        let mut candidates = settings.candidates();
        if settings.logic.is_none() && source.is_plain() {
            let mut is_suited = true;
            source.each(false, &mut |axiom| {
                is_suited &= !affects_reasoning(axiom) || suits_rdfs(axiom)
            })?;
            candidates.splice(0..0, is_suited.then_some(Logic::Rdfs));
        }
        let mut obstacle = None;
        let mut fewest = None::<(usize, Logic)>;
        for logic in candidates {
            let attempt =
                Self::load(source, settings, |names| Run::new(logic, settings, names, false))
                    .and_then(|mut reasoner| {
                        let unused = reasoner.run.unused().len();
                        let is_best = unused == 0 || settings.logic.is_some() || logic == Logic::Dl;
                        fewest = fewest
                            .filter(|&(count, _)| count <= unused)
                            .or((logic != Logic::Dl).then_some((unused, logic)))
                            .or(fewest);
                        is_best.then(|| Ok((reasoner.report(progress)?, reasoner))).transpose()
                    });
            match attempt {
                Ok(Some((report, reasoner))) => return Ok((reasoner, report)),
                Ok(None) => {}
                Err(Error::Unavailable(cause)) => obstacle = Some(cause),
                Err(error) => return Err(error),
            }
        }
        let mut reasoner = Self::load(source, settings, |names| match fewest {
            Some((_, Logic::Rl)) => Run::new(Logic::Rl, settings, names, false),
            _ => Ok(Run::of(Logic::El, Box::new(Combined::new(Box::new(El::default()))))),
        })?;
        reasoner.obstacle = obstacle;
        reasoner.report(progress).map(|report| (reasoner, report))
    }

    fn load(
        source: &(impl AxiomSource + ?Sized),
        settings: &Settings,
        start: impl FnOnce(&mut Names) -> Result<Run>,
    ) -> Result<Self> {
        let mut names = Names::default();
        let run = start(&mut names)?;
        let mut reasoner = Self {
            settings: settings.clone(),
            names,
            run,
            usage: Usage::default(),
            taxonomy: Taxonomy::default(),
            pruning: TreePruning::default(),
            obstacle: None,
            last: None,
        };
        source.each(reasoner.run.logic == Logic::Rdfs, &mut |axiom| {
            _ = reasoner.change(Action::Add, axiom)
        })?;
        Ok(reasoner)
    }

    /// Applies one change. Returns false if the engine can no longer be trusted.
    fn change(&mut self, action: Action, axiom: &Statement) -> bool {
        if !is_input(self.run.logic, axiom) {
            return true;
        }
        let axiom = crate::run::normalised(axiom);
        self.usage.count(&mut self.names, action, &axiom);
        self.run.logic == Logic::El && self.pruning.absorb(&mut self.names, action, &axiom)
            || self.run.change(&mut self.names, action, &axiom)
    }

    /// Applies some changes. Returns `None` if the caller must create a new reasoner, for example
    /// because another engine may now be the better one.
    pub fn update(
        &mut self,
        changes: &[(Action, Statement)],
        progress: &Progress,
    ) -> Result<Option<Report>> {
        let before = self.run.unused();
        let is_sound = changes.iter().all(|(action, axiom)| self.change(*action, axiom));
        let is_settled = self.settings.logic.is_some() || self.run.unused() == before;
        if !is_sound || !is_settled || self.run.logic == Logic::Dl {
            return Ok(None);
        }
        self.report(progress).map(Some)
    }

    pub fn names(&self) -> &Names {
        &self.names
    }

    fn report(&mut self, progress: &Progress) -> Result<Report> {
        let is_from_scratch = self.last.as_ref().is_none_or(|summary| summary.is_inconsistent);
        for axiom in self.pruning.finish_changes(&self.names) {
            self.run.change(&mut self.names, Action::Add, &axiom);
        }
        for class in self.pruning.changed() {
            self.usage.touch(class);
            self.taxonomy.forget(class);
        }
        let mut signature = self.usage.signature(is_from_scratch);
        signature.classes.retain(|it| !self.pruning.contains(*it));
        let output = self.run.engine.infer(&mut self.names, &signature, progress)?;
        let gap = Gap::of(self.run.unused(), self.obstacle.clone()).filter(|_| output.is_some());
        let summary = Summary { logic: self.run.logic, is_inconsistent: output.is_none(), gap };
        self.last = Some(summary.clone());
        let Some(mut output) = output else {
            return Ok(Report {
                summary,
                subjects: None,
                inferences: Vec::new(),
                facts: Vec::new(),
            });
        };
        let is_all = is_from_scratch || output.is_all;
        let facts = std::mem::take(&mut output.facts);
        let (mut subjects, mut inferences) = self.taxonomy.infer(&self.names, &self.usage, output);
        for (replaced, all) in subjects.iter_mut().zip([&signature.classes, &signature.individuals])
        {
            replaced.extend(
                signature.new.iter().filter(|name| !is_all && all.binary_search(name).is_err()),
            );
        }
        let is_wanted = |pruned| is_all || signature.is_new(pruned);
        for (pruned, inference) in
            self.pruning.infer(is_wanted, |class| self.taxonomy.is_empty(class))
        {
            subjects[0].extend((!is_wanted(pruned)).then_some(pruned));
            inferences.push(inference);
        }
        Ok(Report { summary, subjects: (!is_all).then_some(subjects), inferences, facts })
    }
}
