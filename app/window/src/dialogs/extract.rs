//! Writes a module for the selected terms.

use egui::Ui;
use roost_edit::refactor::Extraction;
use roost_workspace::operations;

use super::{
    destination::Destination,
    dialog::{Dialog, DialogContext, Flow},
    parts::title,
};
use crate::{
    context::{action::Action, live_query::LiveQuery, session::Session},
    widgets::controls::{caption, labelled_field},
};

pub struct Extract {
    subject: LiveQuery<(), String>,
    method: Extraction,
    iri: String,
    destination: Destination,
}

impl Extract {
    pub fn new(session: &Session) -> Self {
        let destination = Destination::new(&session.hub.home.unused("module", "owl"));
        Self {
            subject: Default::default(),
            method: Default::default(),
            iri: Default::default(),
            destination,
        }
    }
}

impl Dialog for Extract {
    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(session) = context.session() else { return Flow::Close };
        let selected = session.selected.clone();
        let subject = self.subject.get(session, (), move |snapshot, ()| selected.name(snapshot));
        title(ui, &format!("Extract a module for {}", subject.map_or("", String::as_str)));
        ui.weak("A module keeps all that the ontology and its imports entail about the selected terms. The file's extension picks its format.");
        caption(ui, "Include with the selected terms");
        ui.radio_value(&mut self.method, Extraction::Bottom, "Everything above them");
        ui.radio_value(&mut self.method, Extraction::Top, "Everything below them");
        ui.radio_value(&mut self.method, Extraction::Star, "Only what lies between them");
        labelled_field(ui, "IRI of the module", &mut self.iri, "None");
        self.destination.show(ui, context.hub, "Extract", |path| {
            let summary = format!("Wrote {}.", path.display());
            let extract = operations::export::Extract {
                path,
                entities: session.selected.iris().iter().map(|iri| format!("<{iri}>")).collect(),
                method: self.method,
                iri: Some(self.iri.trim()).filter(|iri| !iri.is_empty()).map(str::to_owned),
                ..Default::default()
            };
            session.run_long(extract, |(), warnings| Action::outcome(summary, warnings))
        })
    }
}
