//! Writes the diagram as SVG.

use egui::Ui;
use roost_edit::refactor;
use roost_present::diagram::Drawing;

use super::{
    destination::Destination,
    dialog::{Dialog, DialogContext, Flow},
    parts::title,
};
use crate::context::{action::Action, session::Session};

pub struct ExportDiagram {
    drawing: Drawing,
    destination: Destination,
}

impl ExportDiagram {
    pub fn new(session: &Session, drawing: Drawing) -> Self {
        Self { drawing, destination: Destination::new(&session.hub.home.unused("diagram", "svg")) }
    }
}

impl Dialog for ExportDiagram {
    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(session) = context.session() else { return Flow::Close };
        title(ui, "Export the diagram as SVG");
        self.destination.show(ui, context.hub, "Export", |path| {
            let drawing = self.drawing.clone();
            session.read_long(move |snapshot, _| {
                refactor::check_destination(snapshot, &path)?;
                drawing.write_svg(&path)?;
                Ok(Action::Tell(format!("Wrote the diagram to {}.", path.display())))
            })
        })
    }
}
