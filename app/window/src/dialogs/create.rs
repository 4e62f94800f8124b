//! Creates an entity.

use egui::Ui;
use roost_edit::{create, create::NewEntity, mint::IriScheme};
use roost_model::{Iri, prelude::*};
use roost_snapshot::Result;
use roost_workspace::jobs::Task;

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::title,
};
use crate::{
    context::{live_query::LiveQuery, notice::Tone},
    widgets::{
        controls::{focus_all, labelled_field, message, submitted},
        theme,
    },
};

pub struct Create {
    new: NewEntity,
    is_fresh: bool,
    /// The revision that was shown when the dialog opened. The parent may have been deleted since.
    base: u64,
    preview: LiveQuery<NewEntity, EntityPreview>,
    saving: Option<Task<Result<Iri>>>,
    error: Option<String>,
}

/// What the entity would be like if it were created now.
#[derive(Default, Clone)]
struct EntityPreview {
    parent: Option<String>,
    iri: String,
    /// Why no IRI can be made for the entity.
    iri_error: Option<String>,
    language: String,
    is_name_taken: bool,
}

impl Create {
    pub fn new(new: NewEntity) -> Self {
        Self {
            new,
            is_fresh: true,
            base: 0,
            preview: LiveQuery::default(),
            saving: None,
            error: None,
        }
    }
}

impl Dialog for Create {
    fn width(&self) -> f32 {
        theme::POPUP + theme::CARD
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(session) = context.session() else {
            return Flow::Close;
        };
        match Task::poll(&mut self.saving) {
            Some(Ok(iri)) => {
                session.select(&iri, Some(self.new.kind));
                return Flow::Close;
            }
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
        let preview = self.preview.get(session, self.new.clone(), |snapshot, new| {
            let is_unnamed = new.label.trim().is_empty() && new.iri.trim().is_empty();
            let iri = create::iri_for(snapshot, &new).map(|iri| iri.to_string());
            Ok(EntityPreview {
                iri_error: iri.as_ref().err().filter(|_| !is_unnamed).map(ToString::to_string),
                parent: new
                    .parent
                    .as_ref()
                    .map(|parent| snapshot.entity(parent))
                    .transpose()?
                    .map(|parent| parent.name),
                iri: iri.unwrap_or_default(),
                language: create::language_for(snapshot, &new)?,
                is_name_taken: snapshot.is_taken(&new.label, new.kind)?,
            })
        });
        let EntityPreview { parent, iri, iri_error, language, is_name_taken } =
            preview.cloned().unwrap_or_default();
        let verb = if self.new.original.is_some() { "Duplicate the" } else { "New" };
        title(ui, &format!("{verb} {}", self.new.kind.noun()));
        if self.new.parent.is_some() {
            ui.weak(format!("Under {}", parent.unwrap_or_default()));
        }
        if self.new.definition.is_some() {
            ui.weak("Equivalent to the expression of the query");
        }
        let label = labelled_field(ui, "Label", &mut self.new.label, "");
        if std::mem::take(&mut self.is_fresh) {
            focus_all(&label);
            self.base = session.revision();
        }
        let typed = labelled_field(
            ui,
            "IRI",
            &mut self.new.iri,
            match self.new.minting.scheme {
                IriScheme::Uuid => "A new UUID",
                _ if iri.is_empty() => "Made from the label",
                _ => &iri,
            },
        );
        let mut tag = self.new.language.clone().unwrap_or(language);
        let language = ui.scope(|ui| {
            ui.set_max_width(theme::NARROW_FIELD);
            labelled_field(ui, "Language of the label", &mut tag, "None")
        });
        if language.inner.changed() {
            self.new.language = Some(tag);
        }
        let fields = [label, typed, language.inner];
        self.error.take_if(|_| fields.iter().any(egui::Response::changed));
        match self.error.as_ref().or(iri_error.as_ref()) {
            Some(error) => message(ui, Tone::Error, error),
            None if is_name_taken => message(
                ui,
                Tone::Warning,
                &format!("Another {} has this name.", self.new.kind.noun()),
            ),
            None => {}
        }
        let is_named = !self.new.label.trim().is_empty() || !self.new.iri.trim().is_empty();
        match Footer::go("Create", is_named && self.saving.is_none())
            .show_after(ui, fields.iter().any(submitted))
        {
            Some(Choice::Go) => {
                let new = self.new.clone();
                let base = self.base;
                self.saving = Some(session.try_edit(move |snapshot| {
                    create::create(snapshot, &new).map(|(iri, edit)| (iri, edit.based_on(base)))
                }));
                Flow::Stay
            }
            Some(_) => Flow::Close,
            None => Flow::Stay,
        }
    }
}
