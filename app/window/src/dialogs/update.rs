//! What an update will change, before it does.

use egui::Ui;
use roost_store::{Edit, Result, View, unstable::Review};

use crate::{
    App,
    dialogs::{Choice, Dialog, Flow, Footer, preview, title},
    widgets::{
        controls::{Tone, message},
        review::{self, FIRST_SHOWN},
    },
};

pub struct Update {
    edit: Edit,
    review: Review,
}

impl Update {
    pub fn new(view: &View, edit: Edit) -> Result<Self> {
        Ok(Self { review: view.review(&edit.changes, FIRST_SHOWN)?, edit })
    }
}

impl Dialog for Update {
    fn show(&mut self, ui: &mut Ui, app: &App) -> Flow {
        let Some(session) = app.session() else { return Flow::Close };
        title(ui, "Apply the update");
        if self.edit.changes.is_empty() {
            message(ui, Tone::Plain, "This update changes nothing.");
            return Flow::after(Footer::last("Close").show(ui));
        }
        if self.edit.changes.iter().any(|it| it.ontology != session.ontology()) {
            message(ui, Tone::Warning, "It changes other ontologies than the active one.");
        }
        preview(ui, |ui| review::counted(ui, session, &self.review));
        let choice = Footer::go("Apply", true).show(ui);
        if choice == Some(Choice::Go) {
            let edit = self.edit.clone();
            session.edit(move |_| Ok(edit));
        }
        Flow::after(choice)
    }
}
