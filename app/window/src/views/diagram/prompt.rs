//! The line above a diagram in which a name is typed.

use egui::{Key, Ui};
use lucide_icons::Icon;
use roost_edit::{annotation, class_model, create::create};
use roost_model::{EntityKind, Iri};
use roost_snapshot::Result;
use roost_workspace::jobs::Task;

use crate::{
    context::session::Session,
    widgets::controls::{
        error_if_any, focus_all, icon_button, inset, right_to_left_line, submitted, text_field,
    },
};

#[derive(Clone)]
pub enum PromptKind {
    /// A new class, with its parent.
    Class(Option<Iri>),
    /// A new attribute of a class, or a new association from a class to the second class.
    Feature(Iri, Option<Iri>),
    Name(Iri),
}

pub struct Prompt {
    prompt_kind: PromptKind,
    text: String,
    is_touched: bool,
    wants_focus: bool,
    saving: Option<Task<Result<Option<Iri>>>>,
    error: Option<String>,
}

impl Prompt {
    pub fn new(prompt_kind: PromptKind, text: String) -> Self {
        Self { prompt_kind, text, is_touched: false, wants_focus: true, saving: None, error: None }
    }

    pub fn is_touched(&self) -> bool {
        self.is_touched
    }

    /// Shows the prompt, and empties `slot` once it is answered or dismissed. Returns the new
    /// class, if one was created.
    pub fn show(slot: &mut Option<Self>, ui: &mut Ui, session: &Session) -> Option<Iri> {
        let own = slot.as_mut()?;
        match Task::poll(&mut own.saving) {
            Some(Ok(made)) => return slot.take().and(made),
            Some(Err(error)) => (own.error, own.wants_focus) = (Some(error.to_string()), true),
            None => {}
        }
        let (name, hint) = match own.prompt_kind {
            PromptKind::Class(_) => ("New class", "The name of the new class"),
            PromptKind::Feature(_, None) => {
                ("New attribute", "The new attribute, as in  pages: integer [0..1]")
            }
            PromptKind::Feature(..) => {
                ("New association", "The new association, as in  author [1..*]")
            }
            PromptKind::Name(_) => ("New name", "The new name"),
        };
        let mut is_dismissed = false;
        inset(ui, |ui| {
            right_to_left_line(ui, |ui| {
                is_dismissed = icon_button(ui, Icon::X, "Cancel").clicked();
                let field = ui.add(text_field(&mut own.text, hint)).accessible_name(name);
                if std::mem::take(&mut own.wants_focus) {
                    focus_all(&field);
                }
                own.is_touched |= field.changed();
                is_dismissed |=
                    field.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape));
                if submitted(&field) && own.saving.is_none() {
                    own.save(session);
                }
            });
            error_if_any(ui, own.error.as_ref());
        });
        slot.take_if(|_| is_dismissed);
        None
    }

    fn save(&mut self, session: &Session) {
        let prompt_kind = self.prompt_kind.clone();
        let text = self.text.clone();
        let mut new = session.new_entity(EntityKind::Class, None);
        self.saving = Some(session.try_edit(move |snapshot| match prompt_kind {
            PromptKind::Class(parent) => {
                new.label = text;
                new.parent = parent;
                create(snapshot, &new).map(|(iri, edit)| (Some(iri), edit))
            }
            PromptKind::Feature(class, target) => Ok((
                None,
                class_model::add_feature(snapshot, &class, &text, target.as_ref(), &new.minting)?,
            )),
            PromptKind::Name(entity) => Ok((None, annotation::relabel(snapshot, &entity, &text)?)),
        }));
    }
}
