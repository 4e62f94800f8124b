//! Choosing an engine, and keeping its conclusions up to date.

use roost_model::{Action, Conclusion, Constructor as C, Progress, Statement};

use crate::{
    Error, Gap, Logic, Name, Names, Result, Settings,
    combined::Combined,
    el::El,
    matters,
    rdfs::is_rdfs,
    run::Run,
    taxonomy::{Census, Taxonomy},
    twigs::Twigs,
};

/// Axioms that can be gone through more than once.
pub trait Source {
    /// Gives `take` at least those that [`matters`] accepts, and all other axioms and triples too if
    /// `is_for_rdfs`.
    fn each(&self, is_for_rdfs: bool, take: &mut dyn FnMut(&Statement)) -> Result<()>;

    /// Whether it is RDF without an OWL header.
    fn is_plain(&self) -> bool;
}

impl Source for [Statement] {
    fn each(&self, _: bool, take: &mut dyn FnMut(&Statement)) -> Result<()> {
        self.iter().for_each(take);
        Ok(())
    }

    fn is_plain(&self) -> bool {
        false
    }
}

/// Whether a plain source should be taken for RDFS, as far as this statement tells.
pub(crate) fn suits_rdfs(statement: &Statement) -> bool {
    is_rdfs(statement) && statement.constructor != C::Declaration
}

pub(crate) fn is_input(logic: Logic, statement: &Statement) -> bool {
    let is_triple = statement.constructor.is_axiom() || statement.constructor == C::OtherTriple;
    logic == Logic::Rdfs && is_triple || matters(statement)
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Summary {
    pub logic: Logic,
    pub is_inconsistent: bool,
    /// With one, there may be more to conclude, even an inconsistency.
    pub gap: Option<Gap>,
}

pub struct Report {
    pub summary: Summary,
    /// The classes, and the individuals, whose conclusions these replace. `None` stands for all.
    pub subjects: Option<[Vec<Name>; 2]>,
    pub conclusions: Vec<Conclusion<Name>>,
    /// As [`crate::Findings::facts`].
    pub facts: Vec<Statement>,
}

/// After an error it is of no more use.
pub struct Reasoner {
    settings: Settings,
    names: Names,
    run: Run,
    census: Census,
    taxonomy: Taxonomy,
    twigs: Twigs,
    /// Why the reasoner for OWL 2 DL is not used.
    obstacle: Option<String>,
    last: Option<Summary>,
}

impl Reasoner {
    pub fn new(
        source: &(impl Source + ?Sized),
        settings: &Settings,
        progress: &Progress,
    ) -> Result<(Self, Report)> {
        let mut candidates = settings.candidates();
        if settings.logic.is_none() && source.is_plain() {
            let mut is_suited = true;
            source.each(false, &mut |it| is_suited &= !matters(it) || suits_rdfs(it))?;
            candidates.splice(0..0, is_suited.then_some(Logic::Rdfs));
        }
        let (mut obstacle, mut fewest) = (None, None::<(usize, Logic)>);
        for logic in candidates {
            let attempt =
                Self::load(source, settings, |names| Run::new(logic, settings, names, false))
                    .and_then(|mut reasoner| {
                        let unused = reasoner.run.unused().len();
                        let is_best = unused == 0 || settings.logic.is_some() || logic == Logic::Dl;
                        fewest = fewest
                            .filter(|it| it.0 <= unused)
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
        source: &(impl Source + ?Sized),
        settings: &Settings,
        start: impl FnOnce(&mut Names) -> Result<Run>,
    ) -> Result<Self> {
        let (mut names, census, taxonomy, twigs, obstacle, last) = Default::default();
        let run = start(&mut names)?;
        let mut reasoner = Self {
            settings: settings.clone(),
            names,
            run,
            census,
            taxonomy,
            twigs,
            obstacle,
            last,
        };
        source.each(reasoner.run.logic == Logic::Rdfs, &mut |it| {
            _ = reasoner.change(Action::Add, it)
        })?;
        Ok(reasoner)
    }

    fn change(&mut self, action: Action, axiom: &Statement) -> bool {
        if !is_input(self.run.logic, axiom) {
            return true;
        }
        let axiom = crate::run::normalised(axiom);
        self.census.count(&mut self.names, action, &axiom);
        self.run.logic == Logic::El && self.twigs.take(&mut self.names, action, &axiom)
            || self.run.change(&mut self.names, action, &axiom)
    }

    /// Follows some changes. Returns `None` if it is time to begin again, as another engine may now
    /// be the better one.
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
        let is_afresh = self.last.as_ref().is_none_or(|it| it.is_inconsistent);
        for axiom in self.twigs.settle(&self.names) {
            self.run.change(&mut self.names, Action::Add, &axiom);
        }
        for class in self.twigs.changed() {
            self.census.touch(class);
            self.taxonomy.forget(class);
        }
        let mut signature = self.census.signature(is_afresh);
        signature.classes.retain(|it| !self.twigs.contains(*it));
        let findings = self.run.engine.findings(&mut self.names, &signature, progress)?;
        let gap = Gap::of(self.run.unused(), self.obstacle.clone()).filter(|_| findings.is_some());
        let summary = Summary { logic: self.run.logic, is_inconsistent: findings.is_none(), gap };
        self.last = Some(summary.clone());
        let Some(mut findings) = findings else {
            return Ok(Report {
                summary,
                subjects: None,
                conclusions: Vec::new(),
                facts: Vec::new(),
            });
        };
        let (is_all, facts) = (is_afresh || findings.is_all, std::mem::take(&mut findings.facts));
        let (mut subjects, mut conclusions) =
            self.taxonomy.conclude(&self.names, &self.census, findings);
        for (own, all) in subjects.iter_mut().zip([&signature.classes, &signature.individuals]) {
            own.extend(signature.new.iter().filter(|it| !is_all && all.binary_search(it).is_err()));
        }
        let is_wanted = |twig| is_all || signature.is_new(twig);
        for (twig, conclusion) in self.twigs.conclude(is_wanted, |it| self.taxonomy.is_empty(it)) {
            subjects[0].extend((!is_wanted(twig)).then_some(twig));
            conclusions.push(conclusion);
        }
        Ok(Report { summary, subjects: (!is_all).then_some(subjects), conclusions, facts })
    }
}
