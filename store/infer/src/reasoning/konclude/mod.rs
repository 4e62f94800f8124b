//! Reasons in OWL 2 DL through Konclude, which runs as a child process and is queried in OWLlink.

mod dialect;
mod nominals;
mod owllink;
mod process;
mod ranges;

use std::time::Duration;

use roost_model::{Action, Progress, Statement};
use roost_reason::{Engine, EngineOutput, Error, Names, Result, Signature, Support};

use self::{dialect::Dialect, owllink::Request};

/// The most questions in one request. Konclude is asked about each pair of an individual and a
/// property.
const MOST_QUESTIONS: usize = 300_000;

pub(super) struct Konclude {
    time_limit: Duration,
    /// Each axiom as it was given, and in the form that Konclude gets.
    axioms: Vec<(Statement, Statement)>,
}

impl Konclude {
    pub fn new(time_limit: Duration) -> Self {
        Self { time_limit, axioms: Vec::new() }
    }

    fn ask(
        &self,
        signature: Option<&Signature>,
        progress: &Progress,
    ) -> Result<Option<EngineOutput>> {
        let dialect = Dialect::of(self.axioms.iter().map(|it| &it.1));
        let properties = dialect.object_properties();
        let questions = signature.map_or(0, |it| it.individuals.len() * (properties.len() + 2));
        if questions > MOST_QUESTIONS {
            return Err(Error::Unavailable(
                "there are too many individuals to ask Konclude about each".to_owned(),
            ));
        }
        progress.begin("Asking Konclude", 1);
        let mut cause = String::new();
        // Konclude may crash on a question about an individual. The second attempt uses classes
        // that stand in for the individuals, which is slower.
        for has_stand_ins in [false, true].into_iter().take(1 + usize::from(questions > 0)) {
            let request = Request { signature, properties: &properties, has_stand_ins };
            let response = process::run(
                &dialect.document(signature, has_stand_ins),
                &request.text(),
                self.time_limit,
                progress,
            )?;
            match (request.read(&response.text), response.complaint) {
                (Some(None), _) => return Ok(None),
                (Some(output), None) => return Ok(output),
                (_, complaint) => {
                    cause = complaint.unwrap_or("its answer cannot be read".to_owned())
                }
            }
        }
        Err(Error::Unavailable(format!("Konclude has failed: {cause}")))
    }
}

impl Engine for Konclude {
    fn change(&mut self, names: &mut Names, action: Action, axiom: &Statement) -> Support {
        if axiom.constructor.is_declaration() || dialect::is_trivial(axiom) {
            return Support::Full;
        }
        let Some(renamed) = dialect::renamed(axiom, names) else { return Support::Partial };
        if action == Action::Add {
            self.axioms.push((axiom.clone(), renamed));
        } else {
            let Some(at) = self.axioms.iter().rposition(|it| it.0 == *axiom) else {
                return Support::OutOfSync;
            };
            self.axioms.remove(at);
        }
        Support::Full
    }

    fn unsupported_axioms(&self) -> Vec<Statement> {
        let dialect = Dialect::of(self.axioms.iter().map(|it| &it.1));
        self.axioms.iter().filter(|it| dialect.is_doubtful(&it.1)).map(|it| it.0.clone()).collect()
    }

    fn is_consistent(&mut self, _: &mut Names, progress: &Progress) -> Result<bool> {
        Ok(self.ask(None, progress)?.is_some())
    }

    fn infer(
        &mut self,
        _: &mut Names,
        signature: &Signature,
        progress: &Progress,
    ) -> Result<Option<EngineOutput>> {
        self.ask(Some(signature), progress)
    }
}
