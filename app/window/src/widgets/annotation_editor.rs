//! The fields of one annotation.

use egui::{EventFilter, Key, KeyboardShortcut, Modifiers, TextEdit, Ui, vec2};
use roost_edit::{
    annotation,
    annotation::{AnnotationChoices, AnnotationForm, Purpose, ValueForm},
};
use roost_model::{EntityKind, Kinds};

use super::{
    completion_field::{CompletionField, FieldOutcome, Grammar},
    controls::{picker, right_to_left_line, styled_field, text_field},
    theme,
};
use crate::context::{live_query::LiveQuery, session::Session};

pub struct AnnotationEditor {
    form: ValueForm,
    property: CompletionField,
    value: CompletionField,
    language: String,
    datatype: CompletionField,
    references: String,
    /// Whether the field for references is shown. A field that has text in it is never hidden.
    has_references: bool,
    choices: LiveQuery<String, AnnotationChoices>,
}

impl AnnotationEditor {
    pub fn new(given: AnnotationForm) -> Self {
        let is_typed = given.form == ValueForm::Typed;
        let (language, datatype) = if is_typed {
            (String::new(), given.qualifier)
        } else {
            (given.qualifier, String::new())
        };
        let mut value = CompletionField::new(given.value);
        value.wants_focus = true;
        Self {
            form: given.form,
            property: CompletionField::new(given.property),
            value,
            language,
            datatype: CompletionField::new(datatype),
            has_references: !given.references.is_empty(),
            references: given.references,
            choices: LiveQuery::default(),
        }
    }

    pub fn filled_in(&self) -> AnnotationForm {
        let mut form = AnnotationForm::default();
        (form.property, form.value, form.form) =
            (self.property.text.clone(), self.value.text.clone(), self.form);
        form.qualifier.clone_from(if self.form == ValueForm::Typed {
            &self.datatype.text
        } else {
            &self.language
        });
        form.references.clone_from(&self.references);
        form
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session) -> Option<FieldOutcome> {
        let named = |kind: EntityKind| Grammar::Name(kind.into());
        let choices =
            self.choices.get(session, self.property.text.clone(), |snapshot, property| {
                annotation::annotation_choices(snapshot, &property)
            });
        let choices = choices.cloned().unwrap_or_default();
        let mut endings = Vec::new();
        ui.horizontal_wrapped(|ui| {
            ui.allocate_ui(vec2(theme::PROPERTY_COLUMN, theme::CONTROL), |ui| {
                endings.push(self.property.show(
                    ui,
                    session,
                    &named(EntityKind::AnnotationProperty),
                    "Annotation property",
                    "Property",
                ));
            });
            for (form, name) in
                [(ValueForm::Text, "Text"), (ValueForm::Typed, "Typed"), (ValueForm::Link, "Link")]
            {
                self.value.wants_focus |= ui.selectable_value(&mut self.form, form, name).clicked();
            }
            ui.allocate_ui(vec2(theme::NARROW_FIELD, theme::CONTROL), |ui| match self.form {
                ValueForm::Text => right_to_left_line(ui, |ui| {
                    self.value.wants_focus |=
                        picker(ui, "Choose the language", &choices.languages, &mut self.language);
                    endings.push(plain(
                        ui,
                        text_field(&mut self.language, "Language"),
                        "Language",
                        false,
                    ));
                }),
                ValueForm::Typed => endings.push(self.datatype.show(
                    ui,
                    session,
                    &named(EntityKind::Datatype),
                    "Datatype",
                    "Datatype",
                )),
                ValueForm::Link => {}
            });
        });
        endings.push(if self.form == ValueForm::Link {
            self.value.show(
                ui,
                session,
                &Grammar::Name(Kinds::NONE),
                "Annotation value",
                "An entity or an IRI",
            )
        } else {
            let wants_focus = std::mem::take(&mut self.value.wants_focus);
            let field = styled_field(
                TextEdit::multiline(&mut self.value.text).desired_rows(2),
                "Value. Shift+Enter starts a new line.",
            );
            plain(ui, field, "Annotation value", wants_focus)
        });
        self.has_references |= matches!(choices.purpose, Purpose::Definition | Purpose::Synonym);
        if self.has_references {
            let field =
                text_field(&mut self.references, "References, such as PMID:123, doi:10.1/a");
            endings.push(plain(ui, field, "References", false));
        }
        if !choices.scopes.is_empty() {
            ui.horizontal(|ui| {
                for (scope, property, is_chosen) in choices.scopes {
                    if ui.radio(is_chosen, scope).clicked() {
                        self.property = CompletionField::new(property);
                        self.value.wants_focus = true;
                    }
                }
            });
        }
        endings.into_iter().flatten().next()
    }
}

/// Shows a field without completion, in which Enter and Escape work as in the other fields.
pub fn plain(ui: &mut Ui, field: TextEdit, name: &str, wants_focus: bool) -> Option<FieldOutcome> {
    let id = ui.make_persistent_id(name);
    let listens =
        ui.memory(|memory| memory.has_focus(id)) && !ui.input(|input| input.modifiers.shift);
    let endings = [(Key::Enter, FieldOutcome::Commit), (Key::Escape, FieldOutcome::Cancel)];
    let ending = endings
        .into_iter()
        .find(|(key, _)| listens && ui.input_mut(|input| input.consume_key(Modifiers::NONE, *key)));
    let keys =
        EventFilter { escape: true, horizontal_arrows: true, vertical_arrows: true, tab: false };
    let new_line = KeyboardShortcut::new(Modifiers::SHIFT, Key::Enter);
    let response =
        ui.add(field.id(id).event_filter(keys).return_key(new_line)).accessible_name(name);
    if wants_focus {
        TextEdit::store_state(ui.ctx(), id, Default::default());
        response.request_focus();
        response.scroll_to_me(None);
    }
    ending.map(|(_, ending)| ending)
}
