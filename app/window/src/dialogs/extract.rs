//! Writes a module for the selected terms.

use egui::Ui;
use roost_edit::{refactor, refactor::Extraction};
use roost_formats::Format;
use roost_model::Iri;
use roost_snapshot::Error;
use roost_sync::export::{ExportOptions, export};
use roost_workspace::messages;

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
            let terms = session.selected.iris();
            let method = self.method;
            let iri = Some(self.iri.trim()).filter(|iri| !iri.is_empty()).map(Iri::parse);
            session.read_long(move |snapshot, progress| {
                let format = Format::from_extension(&path).ok_or_else(|| {
                    Error::Refused(
                        "the file extension is not that of a known format; try .owl or .obo"
                            .to_owned(),
                    )
                })?;
                refactor::check_destination(snapshot, &path)?;
                let module = refactor::extract(
                    snapshot,
                    &terms,
                    method,
                    iri.transpose()?.as_ref(),
                    progress,
                )?;
                let omissions = export(
                    &module,
                    module.ontology(None)?,
                    &path,
                    ExportOptions::new(format),
                    progress,
                )?;
                let warnings =
                    omissions.iter().map(|omission| messages::omission(omission, format)).collect();
                Ok(Action::outcome(format!("Wrote {}.", path.display()), warnings))
            })
        })
    }
}
