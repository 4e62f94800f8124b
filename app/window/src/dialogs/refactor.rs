//! Asks what a refactoring needs to know, and shows what it will change.

use egui::{TextEdit, Ui};
use roost_snapshot::{Error, Ontology, Result, review::Review, text};
use roost_workspace::{
    jobs::Task,
    refactoring::{Refactoring, Request},
    selection::Selection,
};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::{preview, title},
};
use crate::{
    context::{action::Action, live_query::LiveQuery, notice::Tone, session::Session},
    widgets::{
        completion_field::{CompletionField, FieldOutcome, Grammar},
        controls::{caption, labelled_field, message, styled_field, submitted},
        review,
        review::FIRST_SHOWN,
        theme,
    },
};

pub struct Refactor {
    request: Request,
    /// The field that names the other entity: the new parent, the replacement, or the target of a
    /// merge.
    other: CompletionField,
    /// Whether the request is a move by drag and drop, which has named the new parent already.
    is_dropped: bool,
    is_first_frame: bool,
    subject: LiveQuery<(), String>,
    planned: LiveQuery<Request, Result<Review>>,
    saving: Option<Task<Result<Option<Selection>>>>,
    error: Option<String>,
}

impl Refactor {
    pub fn new(request: Request) -> Self {
        Self {
            is_dropped: matches!(&request.refactoring, Refactoring::Move { to, .. } if !to.is_empty()),
            request,
            other: Default::default(),
            is_first_frame: true,
            subject: Default::default(),
            planned: Default::default(),
            saving: Default::default(),
            error: Default::default(),
        }
    }

    /// Returns what the user should do next, while there is nothing to preview.
    fn advice(&self) -> Option<&'static str> {
        use Refactoring::*;
        let (text, advice) = match &self.request.refactoring {
            Rename { iri: new } if self.request.subjects.contains(new.trim()) => {
                ("", "Change the IRI.")
            }
            RenameNamespace { old, new } if old == new => ("", "Change the namespace."),
            Rename { iri: new } | RenameNamespace { new, .. } => {
                (new.as_str(), "Type the new IRI or namespace.")
            }
            Merge { into } => (into.as_str(), "Name the term that stays."),
            Move { to, .. } => (to.as_str(), "Name the new parent."),
            AddSubtree { labels: text, .. } => (text.as_str(), "Paste or type the labels."),
            _ => return None,
        };
        text.trim().is_empty().then_some(advice)
    }

    fn fields(&mut self, ui: &mut Ui, session: &Session, all: &[Ontology]) -> Option<FieldOutcome> {
        let is_first_frame = std::mem::take(&mut self.is_first_frame);
        let kinds = self.request.kinds();
        let focus = |field: egui::Response| {
            if is_first_frame {
                field.request_focus();
            }
            submitted(&field).then_some(FieldOutcome::Commit)
        };
        let mut entity = |ui: &mut Ui, name: &str, hint: &str, text: &mut String| {
            caption(ui, name);
            self.other.wants_focus |= is_first_frame;
            let outcome = self.other.show(ui, session, &Grammar::Name(kinds), name, hint);
            text.clone_from(&self.other.text);
            outcome
        };
        match &mut self.request.refactoring {
            Refactoring::Rename { iri: new } => {
                focus(labelled_field(ui, "New IRI", new, "An IRI, a prefixed name or an OBO id"))
            }
            Refactoring::RenameNamespace { old, new } => {
                labelled_field(ui, "Old namespace", old, "http://example.org/old#");
                focus(labelled_field(ui, "New namespace", new, "http://example.org/new#"))
            }
            Refactoring::Merge { into } => entity(ui, "Into", "A label or an id", into),
            Refactoring::Obsolete { replacement } => {
                let outcome = entity(ui, "Replaced by", "Nothing", replacement);
                ui.weak(match replacement.trim() {
                    "" => "Without a replacement, its children lose this parent and get no other.",
                    _ => "Its children, and whatever else refers to it, go to the replacement.",
                });
                outcome
            }
            Refactoring::Move { to, keeps_parents, .. } if !self.is_dropped => {
                let outcome = entity(ui, "Under", "A label or an id", to);
                ui.checkbox(keeps_parents, "Keep the current parents too");
                outcome
            }
            Refactoring::Delete { subtree } => {
                ui.radio_value(subtree, false, "Keep what is below");
                ui.radio_value(subtree, true, "Also delete what has no other parent");
                None
            }
            Refactoring::MoveToOntology { ontology: target } => {
                caption(ui, "To the ontology");
                for ontology in all.iter().filter(|ontology| ontology.id != session.ontology()) {
                    target.get_or_insert(roost_db::ontology_number(ontology.id));
                    ui.radio_value(
                        target,
                        Some(roost_db::ontology_number(ontology.id)),
                        ontology.name(),
                    );
                }
                None
            }
            Refactoring::AddSubtree { labels: text, .. } => {
                let keys = ui.ctx().format_modifiers(egui::Modifiers::COMMAND);
                caption(
                    ui,
                    &format!(
                        "A label on each line, indented under its parent. {keys}+Enter adds them."
                    ),
                );
                let is_done = ui.input_mut(|input| {
                    input.consume_key(egui::Modifiers::COMMAND, egui::Key::Enter)
                });
                egui::ScrollArea::vertical()
                    .id_salt("labels")
                    .max_height(theme::NARROW_FIELD)
                    .show(ui, |ui| {
                        let field = TextEdit::multiline(text).desired_rows(6).lock_focus(true);
                        focus(
                            ui.add(styled_field(field, "owl\n    barn owl"))
                                .accessible_name("Labels"),
                        );
                    });
                is_done.then_some(FieldOutcome::Commit)
            }
            _ => None,
        }
    }

    /// Shows what would change. Returns false if the change is known to be impossible.
    fn show_changes(&mut self, ui: &mut Ui, session: &Session) -> bool {
        if let Some(advice) = self.advice() {
            message(ui, Tone::Plain, advice);
            return false;
        }
        let planned = self.planned.ask(session, self.request.clone(), |snapshot, request| {
            Ok(request
                .plan(snapshot)
                .and_then(|(_, edit)| text::review(snapshot, &edit.changes, FIRST_SHOWN)))
        });
        match (&self.error, planned.as_ref().map(|answer| answer.value)) {
            (Some(error), _) => message(ui, Tone::Error, error),
            (_, Some(Ok(changes))) => review::counted(ui, session, changes),
            // A name that is still being typed is not wrong yet.
            (_, Some(Err(Error::Name(cause)))) => message(ui, Tone::Plain, cause),
            (_, Some(Err(error))) => message(ui, Tone::Error, &error.to_string()),
            (_, None) => message(ui, Tone::Plain, "Finding what would change…"),
        }
        !planned.is_some_and(|answer| {
            answer.is_current && matches!(answer.value, Err(Error::Refused(_)))
        })
    }
}

impl Dialog for Refactor {
    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(project) = context.project else { return Flow::Close };
        let session = &project.session;
        match Task::poll(&mut self.saving) {
            Some(Ok(next)) => {
                next.into_iter().for_each(|it| session.hub.send(Action::Reveal(it)));
                return Flow::Close;
            }
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
        let subjects = self.request.subjects.clone();
        let subject = self.subject.get(session, (), move |snapshot, ()| subjects.name(snapshot));
        let subject = subject.cloned().unwrap_or_default();
        let (heading, verb) = self.request.refactoring.captions(&subject);
        let before = self.request.refactoring.clone();
        title(ui, &heading);
        let outcome = self.fields(ui, session, project.ontologies());
        self.error.take_if(|_| before != self.request.refactoring);
        let mut is_possible = false;
        preview(ui, |ui| match self.saving {
            Some(_) => message(ui, Tone::Plain, "Making the change…"),
            None => is_possible = self.show_changes(ui, session),
        });
        let footer = Footer::go(verb, is_possible);
        match footer.show_after(ui, outcome == Some(FieldOutcome::Commit)) {
            Some(Choice::Go) => {
                let request = self.request.clone();
                self.saving = Some(session.try_edit(move |snapshot| request.plan(snapshot)));
                Flow::Stay
            }
            None if outcome != Some(FieldOutcome::Cancel) => Flow::Stay,
            _ => Flow::Close,
        }
    }
}
