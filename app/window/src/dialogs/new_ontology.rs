//! The wizard for a new ontology.

use std::path::{Path, PathBuf};

use egui::Ui;
use roost_db::OntologyId;
use roost_snapshot::{Connection, Result};
use roost_workspace::jobs::Task;

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::wizard_title,
    target::Target,
};
use crate::{
    context::action::Action,
    widgets::controls::{error_if_any, labelled_field, submitted},
};

pub struct NewOntology {
    /// What the user has typed. An empty IRI stands for the IRI that is made from the title.
    typed: roost_snapshot::NewOntology,
    target: Target,
    is_at_target: bool,
    is_fresh: bool,
    creating: Option<Task<Result<(PathBuf, OntologyId)>>>,
    error: Option<String>,
}

impl NewOntology {
    pub fn new(database: Option<PathBuf>) -> Self {
        let typed = roost_snapshot::NewOntology::default();
        let target = Target::new(database);
        Self { typed, target, is_at_target: false, is_fresh: true, creating: None, error: None }
    }

    fn slug(&self) -> String {
        let title = self.typed.title.to_lowercase();
        let words: Vec<_> =
            title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        if words.is_empty() { "ontology".to_owned() } else { words.join("-") }
    }

    fn proposed_iri(&self) -> String {
        format!("http://example.org/{}", self.slug())
    }

    fn ontology(&self) -> roost_snapshot::NewOntology {
        let mut ontology = self.typed.clone();
        if ontology.iri.trim().is_empty() {
            ontology.iri = self.proposed_iri();
        }
        ontology
    }

    fn identity(&mut self, ui: &mut Ui) -> Option<Choice> {
        let proposed = self.proposed_iri();
        let fields = [
            labelled_field(ui, "Title", &mut self.typed.title, "Birds"),
            labelled_field(ui, "Ontology IRI", &mut self.typed.iri, &proposed),
            labelled_field(ui, "Version IRI", &mut self.typed.version_iri, "Optional"),
            labelled_field(ui, "Description", &mut self.typed.description, "Optional"),
        ];
        if std::mem::take(&mut self.is_fresh) {
            fields[0].request_focus();
        }
        let problem = roost_snapshot::ontology::initial_statements(&self.ontology())
            .err()
            .map(|it| it.to_string());
        error_if_any(ui, problem.as_ref());
        Footer::go("Next", problem.is_none()).show_after(ui, fields.iter().any(submitted))
    }

    fn destination(&mut self, ui: &mut Ui, context: &DialogContext) -> Option<Choice> {
        let ontology = self.ontology();
        let target = self.target.show(ui, context.hub);
        error_if_any(ui, self.error.as_ref());
        let footer =
            Footer::go("Create", target.ready.is_some() && self.creating.is_none()).with_back();
        let choice = footer.show_after(ui, target.is_submitted);
        if let (Some(Choice::Go), Some((path, _))) = (choice, target.ready) {
            self.creating = Some(
                context
                    .hub
                    .jobs
                    .spawn(move || Connection::create(&path, &ontology).map(|(_, id)| (path, id))),
            );
        }
        choice
    }
}

impl Dialog for NewOntology {
    fn take_file(&mut self, path: &Path) {
        self.target.choose(path);
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        match Task::poll(&mut self.creating) {
            Some(Ok((path, ontology))) => {
                context.hub.send(Action::Open(path, Some(ontology)));
                return Flow::Close;
            }
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
        wizard_title(ui, "New ontology", &["Name", "Database"], usize::from(self.is_at_target));
        match if self.is_at_target { self.destination(ui, context) } else { self.identity(ui) } {
            Some(Choice::Cancel) => return Flow::Close,
            Some(Choice::Back) => (self.is_at_target, self.error) = (false, None),
            Some(Choice::Go) if !self.is_at_target => {
                self.target.propose(context.hub, &self.slug());
                self.is_at_target = true;
            }
            _ => {}
        }
        Flow::Stay
    }
}
