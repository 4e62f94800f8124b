//! Runs the reasoner in the background, and reports its status.

use roost_db::Change;
use roost_infer::{
    reasoning,
    reasoning::{Reasoned, Verdict},
};
use roost_present::stats::Stats;
use roost_reason::Logic;
use roost_snapshot::{Error, Result};
use roost_workspace::{
    jobs::{LongTask, ReasonerChoice, ReasonerWorker},
    messages,
};

use super::{live_query::LiveQuery, notice::Tone, session::Session};

/// A larger ontology is reasoned over only after the user has asked, because that takes much
/// memory.
const MAX_AXIOMS_FOR_AUTOMATIC_RUN: u64 = 1_000_000;

#[derive(Default)]
pub struct Reasoning {
    pub choice: ReasonerChoice,
    /// The inferences that the latest edits have added and removed.
    pub changes: Vec<Change>,
    verdict: LiveQuery<(), Option<Verdict>>,
    idle: Option<ReasonerWorker>,
    running: Option<LongTask<Result<(ReasonerWorker, Reasoned)>>>,
    /// The generation of the ontology when the reasoner was last started.
    started_on: Option<u64>,
    is_requested: bool,
    failure: Option<String>,
}

impl Reasoning {
    pub fn new(choice: ReasonerChoice) -> Self {
        Self { choice, ..Self::default() }
    }

    /// Asks for a run from scratch.
    pub fn request(&mut self) {
        self.is_requested = true;
        self.running = None;
    }

    pub fn cancel(&mut self) {
        self.is_requested = false;
        self.running = None;
    }

    pub fn choose(&mut self, logic: Option<Logic>) {
        self.choice.logic = logic;
        self.request();
    }

    pub fn update(&mut self, session: &Session, stats: Option<&Stats>) {
        match LongTask::poll(&mut self.running) {
            Some(Ok((worker, reasoned))) => {
                self.idle = Some(worker);
                self.changes = reasoned.changes;
                session.refresh();
            }
            Some(Err(Error::Cancelled)) | None => {}
            Some(Err(error)) => self.failure = Some(error.to_string()),
        }
        let answer = self.verdict.ask(session, (), |view, ()| reasoning::verdict(view));
        let is_fresh = answer.as_ref().is_some_and(|it| it.is_current);
        let is_due = answer.is_some_and(|answer| match answer.value {
            Some(verdict) => !verdict.is_current,
            None => stats.is_some_and(|stats| stats.axioms <= MAX_AXIOMS_FOR_AUTOMATIC_RUN),
        });
        // Konclude starts from scratch anyway, so there is no point in waiting for it.
        let is_free = self.running.is_none()
            || self.verdict().is_some_and(|verdict| verdict.logic == Logic::Dl);
        let is_new = is_fresh && self.started_on != Some(session.generation());
        let follows = !self.choice.is_on_request && session.why_read_only.is_none();
        if self.is_requested || is_due && is_new && is_free && follows {
            self.start(session);
        }
    }

    fn start(&mut self, session: &Session) {
        let ontology = session.ontology();
        let logic = self.choice.logic;
        let database = session.origin.database.clone();
        let idle = self.idle.take().filter(|worker| worker.is_for(ontology, logic));
        let from_scratch = std::mem::take(&mut self.is_requested);
        self.started_on = Some(session.generation());
        self.failure = None;
        self.running = Some(LongTask::start(&session.hub.jobs, move |progress| {
            let open = || ReasonerWorker::open(&database, ontology, logic);
            let mut worker = idle.map_or_else(open, Ok)?;
            let reasoned = worker.update(from_scratch, progress)?;
            Ok((worker, reasoned))
        }));
    }

    pub fn progress(&self) -> Option<&roost_model::Progress> {
        self.running.as_ref().map(|task| &task.progress)
    }

    /// Returns the latest verdict, which may be out of date.
    fn verdict(&self) -> Option<&Verdict> {
        self.verdict.latest()?.as_ref()
    }

    pub fn current_verdict(&self) -> Option<&Verdict> {
        self.verdict().filter(|verdict| verdict.is_current)
    }

    pub fn has_inferences(&self) -> bool {
        self.verdict().is_some()
    }

    pub fn status(&self) -> (Tone, String) {
        match (self.current_verdict(), &self.failure) {
            _ if self.running.is_some() => (Tone::Plain, "Reasoning…".to_owned()),
            (None, Some(failure)) => (Tone::Error, format!("The reasoner has failed: {failure}")),
            (None, _) if self.has_inferences() => {
                (Tone::Warning, "The inferences are out of date".to_owned())
            }
            (None, _) => (Tone::Plain, "Not reasoned yet".to_owned()),
            (Some(verdict), _) => {
                let text =
                    format!("{}: {}", verdict.logic.name(), messages::verdict_of_reasoner(verdict));
                match () {
                    () if verdict.is_inconsistent || verdict.unsatisfiable > 0 => {
                        (Tone::Error, text)
                    }
                    () if verdict.unused > 0 => (Tone::Warning, text),
                    () => (Tone::Good, text + ", up to date"),
                }
            }
        }
    }
}
