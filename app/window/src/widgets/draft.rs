//! A draft is a row while it is being edited. The draft stays until it is committed or cancelled.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use egui::{Align, Frame, Id, Layout, Ui, vec2};
use roost_db::Stated;
use roost_edit::{
    annotation,
    annotation::{AnnotationForm, AnnotationSite},
    concurrent,
    concurrent::Keep,
    property_values,
    property_values::{ApplicableProperty, Input},
    statements,
};
use roost_model::{EntityKind, Iri};
use roost_snapshot::{
    Edit, Error, Result, Snapshot, conflict::DescribedConflict, text, text::Field,
};
use roost_workspace::jobs::Task;

use super::{
    annotation_editor::{AnnotationEditor, plain},
    completion_field::{CompletionField, FieldOutcome, Grammar},
    controls::{message, text_field},
    review,
    theme::{self, colours},
};
use crate::context::{notice::Tone, session::Session};

const ORPHANED: &str = "This row was changed or removed while you were editing it; see below. Apply lets you choose which version to keep.";

type Plan = Box<dyn FnOnce(&Snapshot) -> Result<Edit> + Send>;

pub struct Draft {
    pub id: Id,
    content: Content,
    /// What the fields held before any typing.
    untouched: (String, AnnotationForm),
    saving: Option<Task<Result<()>>>,
    /// Why the last commit failed.
    error: Option<String>,
    /// Whether the row that the draft was to replace is no longer there.
    is_orphan: bool,
    /// The revision that was shown when the typing began.
    base: u64,
    /// The conflicts with other edits that the user has yet to resolve.
    conflicts: Vec<DescribedConflict>,
}

enum Content {
    Text {
        field: Field,
        old: Option<Stated>,
        loading: Option<Task<Result<String>>>,
        editor: Box<CompletionField>,
    },
    Annotation {
        site: AnnotationSite,
        loading: Option<Task<Result<AnnotationForm>>>,
        editor: Option<Box<AnnotationEditor>>,
    },
    /// The value of a suggested property of an individual.
    Value { individual: Iri, offer: Box<ApplicableProperty>, editor: Box<CompletionField> },
}

impl Draft {
    pub fn text(session: &Session, field: &Field, old: Option<&Stated>) -> Self {
        let source = field.clone();
        let statement = old.map(|old| old.statement.clone());
        let loading = statement.map(|statement| {
            session.read(move |snapshot| text::editable_text(snapshot, &source, &statement))
        });
        let mut editor = Box::<CompletionField>::default();
        editor.wants_focus = true;
        Self::new(
            session,
            Content::Text { field: field.clone(), old: old.cloned(), loading, editor },
        )
    }

    pub fn annotation(session: &Session, site: AnnotationSite) -> Self {
        let source = site.clone();
        let loading =
            Some(session.read(move |snapshot| annotation::annotation_form(snapshot, &source)));
        Self::new(session, Content::Annotation { site, loading, editor: None })
    }

    pub fn filled(session: &Session, site: AnnotationSite, form: AnnotationForm) -> Self {
        let editor = Some(Box::new(AnnotationEditor::new(form.clone())));
        let draft = Self::new(session, Content::Annotation { site, loading: None, editor });
        Self { untouched: (String::new(), form), ..draft }
    }

    pub fn value(session: &Session, individual: &Iri, offer: &ApplicableProperty) -> Self {
        let mut editor = Box::<CompletionField>::default();
        editor.wants_focus = true;
        Self::new(
            session,
            Content::Value {
                individual: individual.clone(),
                offer: Box::new(offer.clone()),
                editor,
            },
        )
    }

    fn new(session: &Session, content: Content) -> Self {
        static DRAFTS: AtomicU64 = AtomicU64::new(0);
        let id = Id::unique(("draft", DRAFTS.fetch_add(1, Relaxed)));
        Self {
            id,
            content,
            untouched: Default::default(),
            saving: None,
            error: None,
            is_orphan: false,
            base: session.revision(),
            conflicts: Vec::new(),
        }
    }

    pub fn is_changed(&self) -> bool {
        self.saving.is_none()
            && match &self.content {
                Content::Text { editor, .. } | Content::Value { editor, .. } => {
                    editor.text != self.untouched.0
                }
                Content::Annotation { editor, .. } => {
                    editor.as_ref().is_some_and(|editor| editor.filled_in() != self.untouched.1)
                }
            }
    }

    pub fn set_orphan(&mut self, is_orphan: bool) {
        if std::mem::replace(&mut self.is_orphan, is_orphan) != is_orphan {
            self.error = None;
        }
    }

    /// Shows the draft, and returns whether the editing has ended.
    pub fn show(&mut self, ui: &mut Ui, session: &Session) -> bool {
        if let Err(error) = self.load() {
            session.hub.send(error);
            return true;
        }
        match Task::poll(&mut self.saving) {
            Some(Ok(())) => return true,
            Some(Err(Error::Syntax(error))) => self.error = Some(error.message),
            Some(Err(Error::Conflict(conflicts))) => self.conflicts = conflicts,
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
        let frame = Frame::new()
            .fill(colours(ui).chrome)
            .corner_radius(theme::RADIUS)
            .inner_margin(theme::GAP);
        if !self.conflicts.is_empty() {
            return frame.show(ui, |ui| self.choose(ui, session)).inner;
        }
        match frame.show(ui, |ui| self.fields(ui, session)).inner {
            Some(FieldOutcome::Commit) if self.saving.is_none() => self.commit(session, Keep::Both),
            ending => return ending == Some(FieldOutcome::Cancel),
        }
        false
    }

    fn load(&mut self) -> Result<()> {
        match &mut self.content {
            Content::Text { loading, editor, .. } => {
                if let Some(text) = Task::poll(loading) {
                    self.untouched.0 = text?;
                    **editor = CompletionField::new(self.untouched.0.clone());
                    editor.wants_focus = true;
                }
            }
            Content::Annotation { loading, editor, .. } => {
                if let Some(form) = Task::poll(loading) {
                    self.untouched.1 = form?;
                    *editor = Some(Box::new(AnnotationEditor::new(self.untouched.1.clone())));
                }
            }
            Content::Value { .. } => {}
        }
        Ok(())
    }

    fn fields(&mut self, ui: &mut Ui, session: &Session) -> Option<FieldOutcome> {
        let mut advice = (Tone::Plain, "Enter applies, Escape cancels.".to_owned());
        let ending = match &mut self.content {
            Content::Text { field, loading: None, editor, .. } => {
                let before = editor.text.clone();
                let ending = editor.show(
                    ui,
                    session,
                    &Grammar::Field(field.clone()),
                    "Expression",
                    field.hint(),
                );
                self.error.take_if(|_| editor.text != before);
                match &editor.error {
                    _ if editor.text.trim().is_empty() => {
                        advice.1 =
                            "Tab completes, and Enter applies. :Name makes a new entity.".to_owned()
                    }
                    // What is still being typed is unfinished, not wrong.
                    Some(error) if error.span.end >= editor.text.len() => {
                        advice.1.clone_from(&error.message)
                    }
                    Some(error) => advice = (Tone::Error, error.message.clone()),
                    None => {}
                }
                ending
            }
            Content::Annotation { editor: Some(editor), .. } => editor.show(ui, session),
            Content::Value { offer, editor, .. } => value_field(ui, session, &offer.input, editor),
            _ => return None,
        };
        if self.is_orphan && !matches!(advice.0, Tone::Error) {
            advice = (Tone::Warning, ORPHANED.to_owned());
        }
        let (tone, text) = self.error.clone().map_or(advice, |error| (Tone::Error, error));
        ending.or(buttons(ui, |ui| message(ui, tone, &text)))
    }

    /// Shows the conflicts, and returns whether the user keeps only the other version.
    fn choose(&mut self, ui: &mut Ui, session: &Session) -> bool {
        message(
            ui,
            Tone::Warning,
            "Your edit was not applied, because the same statement was changed while you were editing.",
        );
        for conflict in &self.conflicts {
            review::sides(
                ui,
                session,
                conflict,
                ["Your version", &conflict.their_heading("Theirs")],
            );
        }
        ui.add_space(theme::TIGHT);
        let choices = ui.horizontal_wrapped(|ui| {
            for (name, keep) in [("Use mine", Keep::Mine), ("Keep both", Keep::Both)] {
                if ui.button(name).clicked() {
                    self.commit(session, keep);
                }
            }
            let gives_way = ui.button("Keep theirs").clicked();
            if ui.button("Continue editing").clicked() {
                self.conflicts.clear();
            }
            gives_way
        });
        choices.inner
    }

    /// Applies the draft. `keep` resolves only the conflicts that the user has seen.
    fn commit(&mut self, session: &Session, keep: Keep) {
        let base = self.base;
        let seen = std::mem::take(&mut self.conflicts);
        self.saving = self.plan().map(|plan| {
            session.try_edit(move |snapshot| {
                Ok((
                    (),
                    concurrent::resolve_conflicts(
                        snapshot,
                        plan(snapshot)?.based_on(base),
                        &seen,
                        keep,
                    )?,
                ))
            })
        });
    }

    fn plan(&self) -> Option<Plan> {
        Some(match &self.content {
            Content::Text { field, old, editor, .. } => {
                let field = field.clone();
                let old = old.clone();
                let text = editor.text.clone();
                Box::new(move |snapshot| {
                    statements::edit_row(snapshot, &field, old.as_ref(), &text)
                })
            }
            Content::Value { individual, offer, editor } => {
                let individual = individual.clone();
                let offer = offer.clone();
                let text = editor.text.clone();
                Box::new(move |snapshot| {
                    property_values::assert_value(snapshot, &individual, &offer, &text)
                })
            }
            Content::Annotation { site, editor, .. } => {
                let site = site.clone();
                let form = editor.as_ref()?.filled_in();
                Box::new(move |snapshot| annotation::annotate(snapshot, &site, &form))
            }
        })
    }
}

fn value_field(
    ui: &mut Ui,
    session: &Session,
    input: &Input,
    editor: &mut CompletionField,
) -> Option<FieldOutcome> {
    match input {
        Input::Choice(values) => {
            let choices = ui.horizontal_wrapped(|ui| {
                values
                    .iter()
                    .filter(|value| ui.radio(editor.text == **value, *value).clicked())
                    .last()
            });
            choices
                .inner
                .map(|value| value.clone_into(&mut editor.text))
                .map(|()| FieldOutcome::Commit)
        }
        Input::Text(example) => {
            let wants_focus = std::mem::take(&mut editor.wants_focus);
            plain(ui, text_field(&mut editor.text, example), "Value", wants_focus)
        }
        _ => {
            let grammar = Grammar::Name(EntityKind::NamedIndividual.into());
            editor.show(ui, session, &grammar, "Value", "An individual")
        }
    }
}

/// Shows Apply and Cancel at the right, and `remark` in the remaining room.
pub fn buttons(ui: &mut Ui, remark: impl FnOnce(&mut Ui)) -> Option<FieldOutcome> {
    let line = ui.allocate_ui_with_layout(
        vec2(ui.available_width(), theme::ROW),
        Layout::right_to_left(Align::Min),
        |ui| {
            let save = ui.button("Apply").clicked();
            let cancel = ui.button("Cancel").clicked();
            ui.vertical(|ui| {
                ui.add_space(theme::TIGHT);
                remark(ui);
            });
            save.then_some(FieldOutcome::Commit).or(cancel.then_some(FieldOutcome::Cancel))
        },
    );
    line.inner
}
