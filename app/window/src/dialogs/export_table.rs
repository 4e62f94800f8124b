//! Writes terms as CSV or TSV, with the columns that the user chooses.

use egui::{Label, RichText, Ui};
use lucide_icons::Icon;
use roost_edit::{sheet, sheet::TableOptions};
use roost_model::{EntityKind, Kinds, Progress};
use roost_snapshot::Result;
use roost_workspace::{messages, operations};

use super::{
    destination::Destination,
    dialog::{Dialog, DialogContext, Flow},
    parts::{preview, title},
};
use crate::{
    context::{action::Action, live_query::LiveQuery, notice::Tone, session::Session},
    widgets::{
        completion_field::{CompletionField, FieldOutcome, Grammar},
        controls::{caption, icon_button, message, right_to_left_line},
    },
};

/// The columns that need no property to be named.
pub(super) const USUAL_COLUMNS: [&str; 6] =
    ["iri", "id", "label", "parent", "definition", "synonym"];
const PREVIEWED_ROWS: usize = 20;

pub struct ExportTable {
    options: TableOptions,
    /// The columns that the user can choose from, in order.
    offered: Vec<String>,
    property: CompletionField,
    start: LiveQuery<TableOptions, Result<String>>,
    destination: Destination,
}

impl ExportTable {
    pub fn new(session: &Session) -> Self {
        let destination = Destination::new(&session.hub.home.unused("terms", "csv"));
        let offered = USUAL_COLUMNS.map(str::to_owned).into();
        Self {
            options: Default::default(),
            offered,
            property: Default::default(),
            start: Default::default(),
            destination,
        }
    }

    fn rows(&mut self, ui: &mut Ui, session: &Session) {
        caption(ui, "Rows");
        let mut rows = (self.options.kind, self.options.root.take());
        ui.horizontal(|ui| {
            ui.radio_value(&mut rows, (EntityKind::Class, None), "Classes");
            ui.radio_value(&mut rows, (EntityKind::ObjectProperty, None), "Object properties");
            ui.radio_value(&mut rows, (EntityKind::NamedIndividual, None), "Individuals");
            if let Some((kind, root)) = session.selected.kind().zip(session.selected.latest()) {
                ui.radio_value(
                    &mut rows,
                    (kind, Some(root.iri.clone())),
                    "The selection's subtree",
                );
            }
        });
        (self.options.kind, self.options.root) = rows;
    }

    fn columns(&mut self, ui: &mut Ui, session: &Session) {
        caption(ui, "Columns");
        let chosen = &mut self.options.columns;
        ui.horizontal_wrapped(|ui| {
            let is_chosen = |name: &&String| {
                let mut is_chosen = chosen.contains(name);
                ui.checkbox(&mut is_chosen, *name);
                is_chosen
            };
            *chosen = self.offered.iter().filter(is_chosen).cloned().collect();
        });
        let grammar = Grammar::Name(Kinds::PROPERTIES);
        let hint = "A property, or label@de";
        let is_added = right_to_left_line(ui, |ui| {
            icon_button(ui, Icon::Plus, "Add the column").clicked()
                | (self.property.show(ui, session, &grammar, "Another column", hint)
                    == Some(FieldOutcome::Commit))
        });
        if is_added && !self.property.text.trim().is_empty() {
            let name = std::mem::take(&mut self.property).text.trim().to_owned();
            self.offered.retain(|it| *it != name);
            self.offered.push(name.clone());
            chosen.push(name);
        }
    }
}

impl Dialog for ExportTable {
    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(session) = context.session() else { return Flow::Close };
        title(ui, "Export a table");
        ui.weak(
            "Columns are separated by tabs if the file name ends in .tsv, and by commas otherwise.",
        );
        self.rows(ui, session);
        self.columns(ui, session);
        self.options.has_tabs = self.destination.field.text.trim().to_lowercase().ends_with(".tsv");
        let start = self.start.get(session, self.options.clone(), |snapshot, options| {
            let mut bytes = Vec::new();
            let written = sheet::write_table(
                snapshot,
                &mut bytes,
                &options,
                PREVIEWED_ROWS,
                &Progress::default(),
            );
            Ok(written.map(|_| String::from_utf8_lossy(&bytes).into_owned()))
        });
        preview(ui, |ui| match start {
            Some(Ok(text)) => text.lines().for_each(|line| {
                ui.add(Label::new(RichText::new(line).monospace()).truncate());
            }),
            Some(Err(error)) => message(ui, Tone::Error, &error.to_string()),
            None => message(ui, Tone::Plain, "Sorting the terms…"),
        });
        self.destination.show(ui, context.hub, "Export", |path| {
            let TableOptions { columns, kind, root, has_tabs } = self.options.clone();
            let name = path.display().to_string();
            let export = operations::export::ExportTable {
                path,
                has_tabs,
                columns: Some(columns),
                root: root.map(|iri| format!("<{iri}>")),
                kind: Some(kind),
            };
            session.run_long(export, move |terms, _| {
                Action::Tell(format!("Wrote {} to {name}.", messages::count(terms, "term")))
            })
        })
    }
}
