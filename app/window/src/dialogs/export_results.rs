//! Runs a query once more, and writes all of its answers to a file.

use egui::Ui;
use roost_infer::{query, query::Prepared};
use roost_query::ResultFormat;
use roost_sync::export;
use roost_workspace::messages;

use super::{
    destination::Destination,
    dialog::{Dialog, DialogContext, Flow},
    parts::title,
};
use crate::{
    context::{action::Action, session::Session},
    widgets::controls::caption,
};

pub struct ExportResults {
    prepared: Prepared,
    format: ResultFormat,
    destination: Destination,
}

impl ExportResults {
    pub fn new(session: &Session, prepared: Prepared) -> Self {
        let format = ResultFormat::Csv;
        Self {
            prepared,
            format,
            destination: Destination::new(&session.hub.home.unused("results", format.extension())),
        }
    }
}

impl Dialog for ExportResults {
    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(session) = context.session() else { return Flow::Close };
        title(ui, "Export the results");
        caption(ui, "Format");
        let field = &mut self.destination.field;
        let typed = |path: &std::path::Path| {
            ResultFormat::ALL.iter().copied().find(|format| {
                path.extension().is_some_and(|own| own.eq_ignore_ascii_case(format.extension()))
            })
        };
        self.format = field.path().as_deref().and_then(typed).unwrap_or(self.format);
        ui.horizontal(|ui| {
            for &format in ResultFormat::ALL {
                if ui
                    .radio_value(&mut self.format, format, format.extension().to_uppercase())
                    .clicked()
                {
                    field
                        .path()
                        .into_iter()
                        .for_each(|path| field.set(&path.with_extension(format.extension())));
                }
            }
        });
        self.destination.show(ui, context.hub, "Export", |path| {
            let prepared = self.prepared.clone();
            let format = self.format;
            session.work_long(move |connection, progress| {
                let rows = messages::count(
                    export::export_results(
                        query::run(connection, &prepared, progress)?,
                        format,
                        &path,
                    )?,
                    "row",
                );
                Ok(Action::Tell(format!("Wrote {rows} to {}.", path.display())))
            })
        })
    }
}
