//! The imports on the ontology's page: where each came from, and the tools to change them.

use std::path::Path;

use egui::{Label, Sides, Ui};
use lucide_icons::Icon;
use roost_db::OntologyId;
use roost_edit::statements;
use roost_model::{Iri, Progress};
use roost_present::page::ImportRow;
use roost_snapshot::{Error, Result};
use roost_sync::{
    import,
    import::{ImportChange, Imports, Resolution},
};
use roost_workspace::jobs::Task;

use crate::{
    context::{action::Action, notice::Tone, session::Session},
    widgets::{
        annotation_editor::plain,
        completion_field::FieldOutcome,
        controls::{icon_button, inset, message, progress_bar, small, strong, text_field},
        draft::buttons,
        theme,
        theme::colours,
    },
};

#[derive(Default)]
pub struct ImportsView {
    /// The ontology whose imports the form and the remarks are about.
    importer: Option<OntologyId>,
    form: Option<Form>,
    work: Option<Work>,
    /// The warnings or the error of the last change.
    remarks: Vec<(Tone, String)>,
}

struct Form {
    /// The import to redirect. Without one, the form adds an import.
    redirected: Option<Iri>,
    text: String,
    is_new: bool,
}

struct Work {
    task: Option<Task<Result<ImportChange>>>,
    progress: Progress,
}

impl Drop for Work {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

impl ImportsView {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, imports: &[ImportRow]) {
        if self.importer.replace(session.ontology()) != Some(session.ontology()) {
            self.form = None;
            self.remarks = Vec::new();
        }
        self.take_result(session);
        ui.add_enabled_ui(self.work.is_none(), |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = theme::TIGHT;
                let title = strong("Imports");
                ui.label(if imports.is_empty() { title.weak() } else { title });
                if icon_button(ui, Icon::Plus, "Add to Imports").clicked() {
                    self.form = Some(Form::new(None));
                }
            });
            inset(ui, |ui| {
                self.form(ui, session, None);
                for import in imports {
                    ui.push_id(&import.iri, |ui| {
                        self.row(ui, session, import);
                        self.form(ui, session, Some(&import.iri));
                    });
                }
            });
        });
        if let Some(Work { progress, .. }) = &self.work {
            inset(ui, |ui| {
                progress_bar(ui, progress);
                if ui.button("Stop").clicked() {
                    progress.cancel();
                }
            });
        }
        self.remarks.iter().for_each(|(tone, text)| inset(ui, |ui| message(ui, *tone, text)));
    }

    fn row(&mut self, ui: &mut Ui, session: &Session, import: &ImportRow) {
        let ImportRow { iri, resolution, stated, .. } = import;
        ui.spacing_mut().item_spacing = egui::Vec2::ZERO;
        Sides::new().shrink_left().truncate().show(
            ui,
            |ui| ui.label(iri.as_str()),
            |ui| {
                let mut tool =
                    |icon, verb| icon_button(ui, icon, &format!("{verb} {iri}")).clicked();
                if tool(Icon::X, "Remove") {
                    let stated = stated.clone();
                    session.edit(move |snapshot| statements::remove(snapshot, &stated));
                    self.remarks.clear();
                }
                if tool(Icon::FolderSymlink, "Redirect") {
                    self.form = Some(Form::new(Some(iri.clone())));
                }
                let has_source =
                    !matches!(resolution, Resolution::BuiltIn | Resolution::InDatabase);
                if has_source && tool(Icon::RefreshCw, "Refresh") {
                    let iri = iri.clone();
                    self.start(session, move |imports| imports.refresh(&iri));
                }
            },
        );
        let origin = match resolution {
            Resolution::File(path) => small(format!("Read from {}", path.display())),
            Resolution::Downloaded(url) => small(format!("Downloaded from {url}")),
            Resolution::InDatabase => small("Made in this database"),
            Resolution::BuiltIn => small("Built in"),
            _ => small("Not loaded. Refresh to look for it, or redirect it to a file.")
                .color(colours(ui).warning),
        };
        ui.add(Label::new(origin).truncate());
    }

    /// Shows the form, if it is open at this place.
    fn form(&mut self, ui: &mut Ui, session: &Session, place: Option<&Iri>) {
        let Some(form) = self.form.as_mut().filter(|form| form.redirected.as_ref() == place) else {
            return;
        };
        let (name, hint) = match place {
            Some(_) => ("Redirect to", "A URL, or a path from this ontology's folder"),
            None => ("Import", "The IRI of an ontology"),
        };
        ui.add_space(theme::TIGHT);
        ui.spacing_mut().item_spacing = egui::Vec2::splat(theme::TIGHT);
        let field = text_field(&mut form.text, hint);
        let ending = plain(ui, field, name, std::mem::take(&mut form.is_new));
        match ending.or(buttons(ui, |_| ())) {
            Some(FieldOutcome::Cancel) => (self.form, self.remarks) = (None, Vec::new()),
            Some(FieldOutcome::Commit) if !form.text.trim().is_empty() => {
                let redirected = place.cloned();
                let text = form.text.trim().to_owned();
                self.start(session, move |imports| match redirected {
                    Some(iri) => imports.redirect(&iri, Path::new(&text)),
                    None => imports.import(&text),
                });
            }
            _ => {}
        }
    }

    fn start(
        &mut self,
        session: &Session,
        change: impl FnOnce(Imports) -> Result<ImportChange> + Send + 'static,
    ) {
        let importer = session.ontology();
        let directory = session.hub.home.directory.clone();
        let progress = Progress::default();
        let shared = progress.clone();
        let task = session.write(move |connection| {
            change(import::imports_of(connection, importer, &directory, &shared)?)
        });
        self.work = Some(Work { task: Some(task), progress });
        self.remarks = Vec::new();
    }

    /// Collects the result of a change. After a failure the form stays, so that its text can be
    /// corrected.
    fn take_result(&mut self, session: &Session) {
        let result = self.work.as_mut().and_then(|work| Task::poll(&mut work.task));
        self.work.take_if(|work| work.task.is_none());
        match result {
            Some(Ok(change)) => {
                session.hub.send(Action::Tell(change.summary));
                self.remarks =
                    change.warnings.into_iter().map(|warning| (Tone::Warning, warning)).collect();
                self.form = None;
            }
            None | Some(Err(Error::Cancelled)) => {}
            Some(Err(error)) => self.remarks = vec![(Tone::Error, error.to_string())],
        }
    }
}

impl Form {
    fn new(redirected: Option<Iri>) -> Self {
        Self { redirected, text: String::new(), is_new: true }
    }
}
