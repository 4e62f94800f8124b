//! Shows the ontologies of a database, to open one or add one.

use std::path::{Path, PathBuf};

use egui::{ScrollArea, Ui};
use roost_store::{Connection, Naming, Ontology, Result, Stats};

use super::{Choice, Dialog, Flow, Footer, Import, NewOntology, title};
use crate::{
    window::{
        App,
        app::Action,
        task::Latest,
        theme,
        widgets::{
            controls::{Tone, button, caption, message, well},
            path_field::{PathField, Pick},
            row::Row,
        },
    },
    words,
};

pub struct OpenDatabase {
    path: PathField,
    contents: Latest<PathBuf, Result<Vec<(Ontology, Stats)>>>,
    chosen: usize,
}

impl OpenDatabase {
    pub fn new(database: Option<PathBuf>) -> Self {
        let mut path = PathField::focused();
        path.set(&database.unwrap_or_default());
        Self { path, contents: Latest::default(), chosen: 0 }
    }
}

fn contents(path: &Path) -> Result<Vec<(Ontology, Stats)>> {
    let connection = Connection::open(path)?;
    let sized = |it: Ontology| {
        Ok((connection.read(it.id, &Naming::default(), |view| view.own_stats())?, it))
    };
    connection
        .ontologies()?
        .into_iter()
        .map(sized)
        .map(|it| it.map(|(stats, ontology)| (ontology, stats)))
        .collect()
}

impl Dialog for OpenDatabase {
    fn take_file(&mut self, path: &Path) {
        self.path.set(path);
    }

    fn show(&mut self, ui: &mut Ui, app: &App) -> Flow {
        title(ui, "Open from database");
        caption(ui, "Database");
        let mut is_submitted =
            self.path.show(ui, &app.hub, "Database", "A .roost file", Pick::File).is_submitted;
        let path = self.path.path().unwrap_or_default();
        let answer = self.contents.get(path.clone(), |path| app.hub.spawn(move || contents(&path)));
        let answer = answer.filter(|(asked, _)| **asked == path).map(|(_, contents)| contents);
        let ontologies = answer.and_then(|it| it.as_deref().ok()).unwrap_or_default();
        let steps = [egui::Key::ArrowDown, egui::Key::ArrowUp]
            .map(|key| usize::from(ui.input(|it| it.key_pressed(key))));
        self.chosen = (self.chosen + steps[0])
            .saturating_sub(steps[1])
            .min(ontologies.len().saturating_sub(1));

        caption(ui, "Ontologies");
        well(ui).show(ui, |ui| {
            ui.set_height(theme::DIALOG_LIST);
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                match answer {
                    _ if self.path.path().is_none() => {
                        message(ui, Tone::Plain, "Choose a database to see what it holds.")
                    }
                    Some(Err(error)) => message(ui, Tone::Error, &error.to_string()),
                    _ => {}
                }
                for (index, (ontology, stats)) in ontologies.iter().enumerate() {
                    let name =
                        ontology.iri.as_deref().map_or_else(|| ontology.name(), str::to_owned);
                    let detail = format!(
                        "{}, {}",
                        words::count(stats.axioms, "axiom"),
                        words::count(stats.classes, "class")
                    );
                    let row = Row {
                        name: &name,
                        detail,
                        is_selected: index == self.chosen,
                        ..Row::default()
                    }
                    .show(ui);
                    self.chosen = if row.clicked() { index } else { self.chosen };
                    is_submitted |= row.on_hover_text(name).double_clicked();
                }
            });
        });
        let mut next: Option<Box<dyn Dialog>> = None;
        ui.add_enabled_ui(!ontologies.is_empty(), |ui| {
            ui.horizontal(|ui| {
                if button(ui, "New ontology here…").clicked() {
                    next = Some(Box::new(NewOntology::new(Some(path.clone()))));
                }
                if button(ui, "Import into it…").clicked() {
                    next = Some(Box::new(Import::new(Vec::new(), Some(path.clone()))));
                }
            });
        });
        match (Footer::go("Open", !ontologies.is_empty()).show_after(ui, is_submitted), next) {
            (_, Some(next)) => app.hub.send(Action::Show(next)),
            (Some(Choice::Go), _) => {
                app.hub.send(Action::Open(path, Some(ontologies[self.chosen].0.id)))
            }
            (Some(_), _) => {}
            (None, None) => return Flow::Stay,
        }
        Flow::Close
    }
}
