//! Writes the diagram as SVG.

use egui::Ui;
use roost_store::unstable::Drawing;

use crate::{
    App,
    app::Action,
    dialogs::{Dialog, Flow, destination::Destination, title},
    session::Session,
};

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
    fn show(&mut self, ui: &mut Ui, app: &App) -> Flow {
        let Some(session) = app.session() else { return Flow::Close };
        title(ui, "Export the diagram as SVG");
        self.destination.show(ui, &app.hub, "Export", |path| {
            let drawing = self.drawing.clone();
            session.read_long(move |view, _| {
                view.check_destination(&path)?;
                drawing.write_svg(&path)?;
                Ok(Action::Tell(format!("Wrote the diagram to {}.", path.display())))
            })
        })
    }
}
