//! The export wizard, which also gives an ontology a new file to save to.

use std::path::{Path, PathBuf};

use egui::{Label, RichText, ScrollArea, Ui, vec2};
use roost_db::OntologyId;
use roost_formats::Format;
use roost_snapshot::{Error, Ontology, Result};
use roost_sync::{export, export::ExportOptions};
use roost_workspace::{
    Target,
    jobs::{Latest, LongTask},
    operations,
};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::wizard_title,
};
use crate::{
    context::{action::Action, notice::Tone, session::Session},
    widgets::{
        controls::{caption, chevron, message, progress_bar, small, well},
        path_field::{PathField, Pick},
        theme,
    },
};

const PREVIEWED_STATEMENTS: usize = 40;
const PREVIEWED_LINES: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Export,
    SaveAs,
}

pub struct Export {
    purpose: Purpose,
    ontologies: Vec<Ontology>,
    ontology: OntologyId,
    options: ExportOptions,
    destination: PathField,
    preview: Latest<(OntologyId, ExportOptions), Result<String>>,
    running: Option<LongTask<Result<Written>>>,
    written: Option<Written>,
    error: Option<String>,
}

struct Written {
    path: PathBuf,
    warnings: Vec<String>,
}

impl Purpose {
    fn verb(self) -> &'static str {
        if self == Self::Export { "Export" } else { "Save" }
    }
}

impl Export {
    pub fn new(session: &Session, ontologies: Vec<Ontology>, purpose: Purpose) -> Self {
        let ontology = session.ontology();
        let active = ontologies.iter().find(|it| it.id == ontology);
        let format = active.and_then(|it| it.format).unwrap_or(Format::RdfXml);
        let mut destination = PathField::default();
        destination.set(
            &session
                .hub
                .home
                .unused(&active.map(Ontology::name).unwrap_or_default(), format.extensions()[0]),
        );
        let options = ExportOptions::new(format);
        let preview = Latest::default();
        Self {
            purpose,
            ontologies,
            ontology,
            options,
            destination,
            preview,
            running: None,
            written: None,
            error: None,
        }
    }

    fn choices(&mut self, ui: &mut Ui) {
        caption(ui, "Ontology");
        let chosen = self.ontologies.iter().find(|it| it.id == self.ontology);
        let picker = egui::ComboBox::from_id_salt("exported")
            .icon(chevron)
            .width(ui.available_width())
            .truncate();
        let picker = picker.selected_text(chosen.map(Ontology::name).unwrap_or_default()).show_ui(
            ui,
            |ui| {
                for ontology in &self.ontologies {
                    ui.selectable_value(&mut self.ontology, ontology.id, ontology.name());
                }
            },
        );
        picker.response.accessible_name("Ontology to export");
        caption(ui, "Format");
        ui.spacing_mut().item_spacing.y = 0.0;
        for format in Format::ALL {
            if ui.radio_value(&mut self.options.format, format, format.to_string()).changed()
                && let Some(path) = self.destination.path()
            {
                self.destination.set(&path.with_extension(format.extensions()[0]));
            }
        }
        if self.purpose == Purpose::SaveAs {
            return;
        }
        caption(ui, "Options");
        let has_imports = chosen.is_some_and(|it| !it.imports.is_empty());
        ui.add_enabled(
            has_imports,
            egui::Checkbox::new(&mut self.options.merge_imports, "Merge the imports in"),
        )
        .on_disabled_hover_text("This ontology imports nothing.");
    }

    fn preview(&mut self, ui: &mut Ui, session: &Session) {
        caption(ui, "Preview of the first lines");
        let preview = self.preview.get((self.ontology, self.options), |(ontology, options)| {
            session.connection(move |connection| {
                let text =
                    export::preview_export(connection, ontology, options, PREVIEWED_STATEMENTS)?;
                let lines = text
                    .lines()
                    .take(PREVIEWED_LINES)
                    .map(|line| line.chars().take(200).chain(['\n']));
                Ok(lines.flatten().collect())
            })
        });
        well(ui).show(ui, |ui| {
            ui.set_height(theme::DIALOG_LIST + theme::CONTROL);
            ScrollArea::both().auto_shrink(false).show(ui, |ui| match preview {
                Some((_, Ok(text))) => {
                    ui.add(Label::new(RichText::new(text).monospace()).extend().selectable(true));
                }
                Some((_, Err(error))) => message(ui, Tone::Error, &error.to_string()),
                None => message(ui, Tone::Plain, "Sorting the axioms…"),
            });
        });
    }

    fn form(&mut self, ui: &mut Ui, session: &Session) -> Option<Choice> {
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = theme::WIDE;
            ui.allocate_ui(vec2(theme::FIELD - theme::CARD, 0.0), |ui| {
                ui.vertical(|ui| self.choices(ui))
            });
            ui.vertical(|ui| self.preview(ui, session));
        });
        caption(ui, "Destination");
        let field = self.destination.show(
            ui,
            &session.hub,
            "Destination",
            "The file to write",
            Pick::Destination,
        );
        let path = self.destination.path();
        if field.is_changed {
            self.options.format =
                path.as_deref().and_then(Format::from_extension).unwrap_or(self.options.format);
            self.error = None;
        }
        let exists = path.as_deref().is_some_and(Path::exists);
        match &self.error {
            Some(error) => message(ui, Tone::Error, error),
            None if exists => message(
                ui,
                Tone::Warning,
                "This file exists. It is replaced only once the new file is complete.",
            ),
            None => {}
        }
        let choice =
            Footer::go(if exists { "Replace" } else { self.purpose.verb() }, path.is_some())
                .show_after(ui, field.is_submitted);
        if let (Some(Choice::Go), Some(path)) = (choice, path) {
            let target = Target { ontology: self.ontology, ..session.target() };
            let ExportOptions { format, merge_imports, inferred, .. } = self.options;
            let format = Some(format.id().to_owned());
            let purpose = self.purpose;
            let hub = session.hub.clone();
            self.running = Some(session.work_long(move |connection, progress| {
                let warnings = match purpose {
                    Purpose::Export => {
                        let export = operations::export::Export {
                            path: path.clone(),
                            format,
                            merge_imports,
                            inferred,
                        };
                        target.run(connection, &export, progress)?.1
                    }
                    Purpose::SaveAs => {
                        let save = operations::files::Save { to: Some(path.clone()), format };
                        target.run(connection, &save, progress)?.1
                    }
                };
                hub.send(Action::CheckFiles);
                Ok(Written { path, warnings })
            }));
        }
        choice
    }
}

impl Dialog for Export {
    fn width(&self) -> f32 {
        if self.running.is_some() || self.written.is_some() {
            theme::DIALOG
        } else {
            theme::WIDE_DIALOG
        }
    }

    fn take_file(&mut self, path: &Path) {
        self.destination.set(path);
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(project) = context.project else { return Flow::Close };
        match LongTask::poll(&mut self.running) {
            Some(Ok(written)) => self.written = Some(written),
            Some(Err(Error::Cancelled)) | None => {}
            Some(Err(error)) => self.error = Some(error.to_string()),
        }
        wizard_title(
            ui,
            self.purpose.verb(),
            &["Format and file", "Summary"],
            usize::from(self.written.is_some()),
        );
        let has_ended = if let Some(running) = &self.running {
            ui.add_space(theme::WIDE);
            progress_bar(ui, &running.progress);
            if Footer::default().show(ui).is_some() {
                running.progress.cancel();
            }
            false
        } else if let Some(Written { path, warnings }) = &self.written {
            ui.add_space(theme::GAP);
            message(
                ui,
                Tone::Good,
                &format!("Wrote {} as {}.", path.display(), self.options.format),
            );
            for text in warnings {
                let (warning, examples) = text.split_once('\n').unwrap_or((text, ""));
                message(ui, Tone::Warning, warning);
                for line in examples.lines().take(4) {
                    ui.add(Label::new(small(line)).truncate());
                }
            }
            Footer::last("Done").show(ui).is_some()
        } else {
            self.form(ui, &project.session) == Some(Choice::Cancel)
        };
        if has_ended { Flow::Close } else { Flow::Stay }
    }
}
