//! The import wizard.

use std::path::{Path, PathBuf};

use egui::{Label, ScrollArea, Ui};
use lucide_icons::Icon;
use roost_snapshot::{Error, Ontology, Result};
use roost_sync::import::{ImportPlan, ImportReport, Resolution};
use roost_workspace::{
    jobs::LongTask,
    messages::{self, file_name},
};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::wizard_title,
    target::Target,
};
use crate::{
    context::{action::Action, hub::Hub, notice::Tone},
    widgets::{
        controls::{caption, icon_button, message, progress_bar, small, strong, well},
        path_field::{PathField, Pick},
        theme,
    },
};

pub struct Import {
    step: Step,
    files: Vec<PathBuf>,
    typed: PathField,
    /// The plan for the current list of files, or `None` until they have been scanned.
    plan: Option<Result<ImportPlan>>,
    scanning: Option<LongTask<Result<ImportPlan>>>,
    target: Target,
    running: Option<LongTask<Result<(PathBuf, ImportReport)>>>,
    /// Why the last import did not finish.
    failure: Option<(Tone, String)>,
}

enum Step {
    Files,
    Target,
    Running,
    Summary(PathBuf, ImportReport),
}

fn list(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    well(ui).show(ui, |ui| {
        ui.set_height(theme::DIALOG_LIST);
        ScrollArea::vertical().auto_shrink(false).show(ui, content);
    });
}

impl Import {
    pub fn new(files: Vec<PathBuf>, database: Option<PathBuf>) -> Self {
        let typed = if files.is_empty() { PathField::focused() } else { PathField::default() };
        let target = Target::new(database);
        Self {
            step: Step::Files,
            files,
            typed,
            plan: None,
            scanning: None,
            target,
            running: None,
            failure: None,
        }
    }

    fn forget_scan(&mut self) {
        self.plan = None;
        self.scanning = None;
        self.failure = None;
    }

    fn add(&mut self, path: PathBuf) {
        if !self.files.contains(&path) {
            self.files.push(path);
            self.forget_scan();
        }
    }

    fn scan(&mut self, hub: &Hub) {
        self.plan = LongTask::poll(&mut self.scanning).or(self.plan.take());
        if self.plan.is_none() && self.scanning.is_none() && !self.files.is_empty() {
            let files = self.files.clone();
            let directory = hub.home.directory.clone();
            self.scanning = Some(LongTask::start(&hub.jobs, move |progress| {
                ImportPlan::scan_with(&files, &directory, progress)
            }));
        }
    }

    fn files(&mut self, ui: &mut Ui, hub: &Hub) -> Option<Choice> {
        caption(ui, "Add a file or a URL");
        let field = self.typed.show(
            ui,
            hub,
            "File to import",
            "Type a path or a URL and press Enter",
            Pick::Files,
        );
        let typed = self.typed.path().filter(|_| field.is_submitted);
        if typed.is_some() {
            self.typed = PathField::focused();
        }
        let is_finished = field.is_submitted && typed.is_none();
        field.picked.into_iter().chain(typed).for_each(|path| self.add(path));
        self.scan(hub);

        caption(ui, "Files");
        let mut removed = None;
        list(ui, |ui| {
            if self.files.is_empty() {
                message(
                    ui,
                    Tone::Plain,
                    "Drop files here, or add them above. Roost reads the syntaxes of OWL and RDF, and OBO.",
                );
            }
            for (index, path) in self.files.iter().enumerate() {
                let scanned = self
                    .plan
                    .iter()
                    .flatten()
                    .flat_map(ImportPlan::files)
                    .find(|(own, ..)| own == path);
                egui::Sides::new().shrink_left().truncate().show(
                    ui,
                    |ui| ui.label(strong(file_name(path))),
                    |ui| {
                        removed = removed.or(icon_button(
                            ui,
                            Icon::X,
                            &format!("Leave out {}", file_name(path)),
                        )
                        .clicked()
                        .then_some(index));
                        scanned.map(|(_, format, _)| ui.weak(format.to_string()));
                    },
                );
                let about = scanned
                    .and_then(|(.., iri)| iri)
                    .map_or_else(|| path.to_string_lossy(), |iri| iri.as_str().into());
                ui.add(Label::new(small(about)).truncate());
            }
            ui.add_space(theme::GAP);
            if let Some(scanning) = &self.scanning {
                progress_bar(ui, &scanning.progress);
            }
            if let Some(Err(error)) = &self.plan {
                message(ui, Tone::Error, &error.to_string());
            }
        });
        if let Some(index) = removed {
            self.files.remove(index);
            self.forget_scan();
        }
        let pending = self.typed.path();
        let footer = Footer::go(
            if pending.is_some() { "Add" } else { "Next" },
            pending.is_some() || matches!(self.plan, Some(Ok(_))),
        );
        match (footer.show_after(ui, is_finished), pending) {
            (Some(Choice::Go), Some(path)) => {
                self.typed = PathField::focused();
                self.add(path);
                None
            }
            (choice, _) => choice,
        }
    }

    fn target(&mut self, ui: &mut Ui, hub: &Hub) -> Option<Choice> {
        self.scan(hub);
        let target = self.target.show(ui, hub);
        caption(ui, "Imports");
        list(ui, |ui| match (&self.plan, &self.scanning) {
            (Some(Ok(plan)), _) => {
                imports(ui, plan, target.ready.as_ref().map_or(&[], |(_, stored)| stored))
            }
            (Some(Err(error)), _) => message(ui, Tone::Error, &error.to_string()),
            (None, Some(scanning)) => progress_bar(ui, &scanning.progress),
            (None, None) => {}
        });
        if let Some((tone, text)) = &self.failure {
            message(ui, *tone, text);
        }
        let is_ready = target.ready.is_some() && matches!(self.plan, Some(Ok(_)));
        let choice = Footer::go("Import", is_ready).with_back().show_after(ui, target.is_submitted);
        if let (Some(Choice::Go), Some((path, _))) = (choice, target.ready)
            && let Some(Ok(plan)) = self.plan.take()
        {
            self.running = Some(LongTask::start(&hub.jobs, move |progress| {
                plan.run(&path, progress).map(|(_, report)| (path, report))
            }));
        }
        choice
    }

    fn running(&mut self, ui: &mut Ui) {
        ui.add_space(theme::WIDE);
        if let Some(running) = &self.running {
            progress_bar(ui, &running.progress);
            if Footer::default().show(ui).is_some() {
                running.progress.cancel();
            }
        }
        let Some(result) = LongTask::poll(&mut self.running) else { return };
        (self.step, self.failure) = match result {
            Ok((path, report)) => (Step::Summary(path, report), None),
            Err(Error::Cancelled) => (
                Step::Target,
                Some((Tone::Warning, "The import was cancelled. Nothing was changed.".to_owned())),
            ),
            Err(error) => (Step::Target, Some((Tone::Error, error.to_string()))),
        };
        ui.ctx().request_repaint();
    }
}

fn imports(ui: &mut Ui, plan: &ImportPlan, stored: &[Ontology]) {
    let imports = plan.imports(stored);
    if imports.is_empty() {
        message(ui, Tone::Plain, "No other ontology is imported.");
    }
    for import in imports {
        let (tone, state) = match &import.resolution {
            Resolution::File(path) => (Tone::Good, format!("Read from {}", file_name(path))),
            Resolution::Downloaded(url) => (Tone::Good, format!("Read from the copy of {url}")),
            Resolution::ToDownload(url) => (Tone::Plain, format!("To be downloaded from {url}")),
            Resolution::InDatabase => (Tone::Good, "In the database already".to_owned()),
            Resolution::BuiltIn => (Tone::Good, "Built in".to_owned()),
            _ => {
                (Tone::Warning, "Not found, so it is left out. Go back to add its file.".to_owned())
            }
        };
        message(ui, tone, &import.iri);
        ui.horizontal_top(|ui| {
            ui.add_space(theme::ROW);
            ui.label(small(state));
        });
    }
}

fn summary(ui: &mut Ui, database: &Path, report: &ImportReport) {
    let axioms: u64 = report.files.iter().map(|file| file.axioms).sum();
    ui.add_space(theme::GAP);
    message(
        ui,
        Tone::Good,
        &format!("Imported {} into {}.", messages::count(axioms, "axiom"), file_name(database)),
    );
    ui.add_space(theme::GAP);
    list(ui, |ui| {
        report.warnings.iter().for_each(|warning| message(ui, Tone::Warning, warning));
        for file in &report.files {
            let mut size = format!("{}, {}", file.format, messages::count(file.axioms, "axiom"));
            if file.other_triples > 0 {
                size += &format!(", {}", messages::count(file.other_triples, "other triple"));
            }
            egui::Sides::new().shrink_left().truncate().show(
                ui,
                |ui| ui.label(file_name(&file.path)),
                |ui| ui.weak(size),
            );
        }
    });
}

impl Dialog for Import {
    fn take_file(&mut self, path: &Path) {
        match self.step {
            Step::Files => self.add(path.to_owned()),
            Step::Target => self.target.choose(path),
            _ => {}
        }
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let title =
            |ui: &mut Ui, step| wizard_title(ui, "Import", &["Files", "Database", "Summary"], step);
        match &self.step {
            Step::Files => {
                title(ui, 0);
                match self.files(ui, context.hub) {
                    Some(Choice::Go) => {
                        self.target.propose(
                            context.hub,
                            &self.files[0].file_stem().unwrap_or_default().to_string_lossy(),
                        );
                        self.step = Step::Target;
                    }
                    Some(_) => return Flow::Close,
                    None => {}
                }
            }
            Step::Target => {
                title(ui, 1);
                match self.target(ui, context.hub) {
                    Some(Choice::Go) => self.step = Step::Running,
                    Some(Choice::Back) => self.step = Step::Files,
                    Some(Choice::Cancel) => return Flow::Close,
                    None => {}
                }
            }
            Step::Running => {
                title(ui, 1);
                self.running(ui);
            }
            Step::Summary(database, report) => {
                title(ui, 2);
                summary(ui, database, report);
                if Footer::last("Open").show(ui).is_some() {
                    context.hub.send(Action::Open(database.clone(), Some(report.main)));
                    return Flow::Close;
                }
            }
        }
        Flow::Stay
    }
}
