//! Previews what an update query will change, before it is applied.

use egui::Ui;
use roost_snapshot::{Edit, review::Review};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::{preview, title},
};
use crate::{
    context::notice::Tone,
    widgets::{controls::message, review},
};

pub struct Update {
    edit: Edit,
    review: Review,
}

impl Update {
    pub fn new(edit: Edit, review: Review) -> Self {
        Self { edit, review }
    }
}

impl Dialog for Update {
    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(session) = context.session() else { return Flow::Close };
        title(ui, "Apply the update");
        if self.edit.changes.is_empty() {
            message(ui, Tone::Plain, "This update changes nothing.");
            return Flow::after(Footer::last("Close").show(ui));
        }
        if self.edit.changes.iter().any(|change| change.ontology != session.ontology()) {
            message(ui, Tone::Warning, "This update changes ontologies other than the active one.");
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
