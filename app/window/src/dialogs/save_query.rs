//! Keeps a query under a name, with the conventions of the project.

use egui::Ui;
use roost_infer::query::SavedQuery;

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::title,
};
use crate::{
    context::action::Action,
    widgets::controls::{focus_all, labelled_field, submitted},
};

pub struct SaveQuery {
    name: String,
    query: SavedQuery,
    is_fresh: bool,
}

impl SaveQuery {
    pub fn new(name: String, query: SavedQuery) -> Self {
        Self { name, query, is_fresh: true }
    }
}

impl Dialog for SaveQuery {
    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(session) = context.session() else { return Flow::Close };
        title(ui, "Save the query");
        ui.weak(match session.project_file() {
            Some(_) => {
                "The query is saved in the project's file, for everyone who shares that file."
            }
            None => "The query is kept with your settings until you save a project.",
        });
        let field = labelled_field(ui, "Name", &mut self.name, "Terms without a definition");
        if std::mem::take(&mut self.is_fresh) {
            focus_all(&field);
        }
        let name = self.name.trim();
        let verb = if session.conventions.queries.contains_key(name) { "Replace" } else { "Save" };
        let choice = Footer::go(verb, !name.is_empty()).show_after(ui, submitted(&field));
        if choice == Some(Choice::Go) {
            let mut conventions = session.conventions.clone();
            conventions.queries.insert(name.to_owned(), self.query.clone());
            context.hub.send(Action::SetConventions(conventions));
            context.hub.send(Action::Tell(format!("Saved the query {name}")));
        }
        Flow::after(choice)
    }
}
