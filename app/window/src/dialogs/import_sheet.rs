//! The wizard that creates and updates terms from the rows of a sheet.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use egui::{Label, ScrollArea, Ui};
use roost_edit::{
    sheet,
    sheet::{SheetImport, SheetPlan},
};
use roost_formats::Sheet;
use roost_model::{EntityKind, Kinds};
use roost_snapshot::{Error, Result, review::Review, text};
use roost_workspace::{jobs::Task, messages};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    export_table::USUAL_COLUMNS,
    footer::{Choice, Footer},
    parts::{preview, wizard_title},
};
use crate::{
    context::{live_query::LiveQuery, notice::Tone, session::Session},
    widgets::{
        completion_field::{CompletionField, Grammar},
        controls::{caption, error_if_any, message, picker, right_to_left_line, small, strong},
        path_field::{PathField, Pick},
        review,
        review::FIRST_SHOWN,
        theme,
    },
};

/// The path of a sheet, and the index of its header row if the user has chosen one.
type SheetKey = (PathBuf, Option<usize>);

#[derive(Default)]
pub struct ImportSheet {
    path: PathField,
    header: Option<usize>,
    reading: LiveQuery<SheetKey, Result<(Arc<Sheet>, SheetImport)>>,
    mapping: Option<Mapping>,
    /// The preview of the changes, which exists only in the last step.
    planned: Option<LiveQuery<(), Result<(SheetPlan, Review)>>>,
    saving: Option<Task<Result<()>>>,
    error: Option<String>,
}

struct Mapping {
    sheet: Arc<Sheet>,
    import: SheetImport,
    fields: Vec<CompletionField>,
}

impl ImportSheet {
    pub fn new(path: Option<&Path>) -> Self {
        let mut wizard = Self { path: PathField::focused(), ..Self::default() };
        path.into_iter().for_each(|path| wizard.path.set(path));
        wizard
    }

    pub fn takes(path: &Path) -> bool {
        path.extension().is_some_and(|extension| {
            ["csv", "tsv"].iter().any(|own| extension.eq_ignore_ascii_case(own))
        })
    }

    fn columns(&mut self, ui: &mut Ui, session: &Session) -> Option<Choice> {
        caption(ui, "Sheet");
        let field = self.path.show(ui, &session.hub, "Sheet", "A CSV or TSV file", Pick::File);
        self.header.take_if(|_| field.is_changed);
        let source = (self.path.path().unwrap_or_default(), self.header);
        self.mapping.take_if(|_| field.is_changed);
        let answer = self.reading.ask(session, source, |snapshot, (path, header)| {
            Ok(Sheet::read(&path).map_err(Error::from).and_then(|mut sheet| {
                sheet.header = header.unwrap_or(sheet.header);
                let import = sheet::guess_columns(snapshot, &sheet)?;
                Ok((Arc::new(sheet), import))
            }))
        });
        match answer
            .filter(|answer| answer.is_current && self.path.path().is_some())
            .map(|answer| answer.value)
        {
            Some(Ok((sheet, _)))
                if let Some(mapping) = self
                    .mapping
                    .as_mut()
                    .filter(|mapping| mapping.sheet.titles() == sheet.titles()) =>
            {
                mapping.sheet = Arc::clone(sheet);
            }
            Some(Ok((sheet, import))) => {
                let sheet = Arc::clone(sheet);
                let mut import = import.clone();
                import.minting = session.conventions.new_entities.clone();
                let fields = import.columns.iter().cloned().map(CompletionField::new).collect();
                self.mapping = Some(Mapping { sheet, import, fields });
            }
            Some(Err(error)) => message(ui, Tone::Error, &error.to_string()),
            _ => {}
        }
        if let Some(mapping) = &mut self.mapping {
            self.header = mapping.show(ui, session).or(self.header);
        }
        let choice = Footer::go("Next", self.mapping.is_some()).show_after(ui, field.is_submitted);
        if choice == Some(Choice::Go) {
            self.planned = Some(LiveQuery::default());
        }
        choice
    }

    fn review(&mut self, ui: &mut Ui, session: &Session) -> Option<Choice> {
        let Mapping { sheet, import, .. } = self.mapping.as_ref()?;
        let planned = self.planned.as_mut()?;
        let inputs = (Arc::clone(sheet), import.clone());
        let planned = planned.get(session, (), move |snapshot, ()| {
            let (sheet, import) = inputs;
            Ok(sheet::import_sheet(snapshot, &sheet, &import).and_then(|plan| {
                let review = text::review(
                    snapshot,
                    plan.edit.as_ref().map_or(&[], |edit| &edit.changes),
                    FIRST_SHOWN,
                )?;
                Ok((plan, review))
            }))
        });
        match planned {
            Some(Ok((SheetPlan { edit: None, problems, .. }, _))) => {
                let count = messages::count(problems.len(), "problem");
                message(
                    ui,
                    Tone::Error,
                    &format!("The sheet has {count}. Nothing is imported until all are fixed."),
                );
                preview(ui, |ui| {
                    for problem in problems {
                        ui.add(
                            Label::new(format!("Row {}: {}", problem.row, problem.cause))
                                .selectable(true),
                        );
                    }
                });
            }
            Some(Ok((plan, changes))) => {
                ui.label(format!(
                    "{}, of which {} new.",
                    messages::count(sheet.body().len(), "term"),
                    messages::number(plan.new)
                ));
                preview(ui, |ui| review::counted(ui, session, changes));
            }
            Some(Err(error)) => message(ui, Tone::Error, &error.to_string()),
            None => message(ui, Tone::Plain, "Checking the rows…"),
        }
        error_if_any(ui, self.error.as_ref());
        let is_valid = matches!(planned, Some(Ok((SheetPlan { edit: Some(_), .. }, _))));
        let choice = Footer::go("Import", is_valid && self.saving.is_none()).with_back().show(ui);
        match choice? {
            Choice::Go => {
                let sheet = Arc::clone(sheet);
                let import = import.clone();
                self.saving = Some(session.try_edit(move |snapshot| {
                    let changed = || Error::Refused("the ontology has changed; go back".to_owned());
                    Ok((
                        (),
                        sheet::import_sheet(snapshot, &sheet, &import)?.edit.ok_or_else(changed)?,
                    ))
                }));
            }
            // The sheet is read again, as the user may have corrected it.
            _ => (self.planned, self.reading, self.error) = Default::default(),
        }
        choice
    }
}

impl Mapping {
    /// Shows the columns, and returns the index of the header row if the user has picked another.
    fn show(&mut self, ui: &mut Ui, session: &Session) -> Option<usize> {
        let Self { sheet, import, fields, .. } = self;
        sheet.warnings.iter().for_each(|warning| message(ui, Tone::Warning, warning));
        ui.add_space(theme::GAP);
        let mut header = sheet.header;
        ui.horizontal(|ui| {
            ui.label("The column headers are in row");
            let numbers =
                |index: f64, _| sheet.rows.get(index as usize).map_or(0, |row| row.0).to_string();
            let places = |typed: &str| {
                sheet
                    .rows
                    .iter()
                    .position(|row| typed.trim().parse() == Ok(row.0))
                    .map(|index| index as f64)
            };
            let row = egui::DragValue::new(&mut header).range(0..=sheet.rows.len() - 1).speed(0.05);
            ui.add(row.custom_formatter(numbers).custom_parser(places))
                .accessible_name("Header row");
            ui.add_space(theme::WIDE);
            ui.radio_value(&mut import.kind, EntityKind::Class, "Rows are classes");
            ui.radio_value(&mut import.kind, EntityKind::NamedIndividual, "Rows are individuals");
        });
        caption(ui, "Each column, its first value, and what it holds");
        ScrollArea::vertical().id_salt("columns").max_height(theme::DIALOG_LIST).show(ui, |ui| {
            for (place, (title, field)) in sheet.titles().iter().zip(&mut *fields).enumerate() {
                let example = sheet
                    .body()
                    .iter()
                    .find_map(|row| row.1.get(place).filter(|cell| !cell.is_empty()));
                ui.push_id(place, |ui| {
                    ui.columns_const(|[left, middle, right]| {
                        left.horizontal(|ui| ui.add(Label::new(strong(title)).truncate()));
                        middle.horizontal(|ui| {
                            ui.add(Label::new(small(example.map_or("", String::as_str))).truncate())
                        });
                        right_to_left_line(right, |ui| {
                            picker(
                                ui,
                                &format!("Choose for {title}"),
                                &USUAL_COLUMNS,
                                &mut field.text,
                            );
                            let name = format!("What {title} holds");
                            field.show(
                                ui,
                                session,
                                &Grammar::Name(Kinds::PROPERTIES),
                                &name,
                                "Skipped; or type a property",
                            );
                        });
                    })
                });
            }
        });
        import.columns = fields.iter().map(|it| it.text.clone()).collect();
        (header != sheet.header).then_some(header)
    }
}

impl Dialog for ImportSheet {
    fn width(&self) -> f32 {
        theme::START_PAGE
    }

    fn take_file(&mut self, path: &Path) {
        *self = Self::new(Some(path));
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(session) = context.session() else { return Flow::Close };
        match Task::poll(&mut self.saving) {
            Some(Ok(())) => return Flow::Close,
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
        let step = usize::from(self.planned.is_some());
        wizard_title(ui, "Import a sheet", &["Columns", "Preview"], step);
        let choice = if step == 0 { self.columns(ui, session) } else { self.review(ui, session) };
        Flow::after(choice.filter(|choice| *choice == Choice::Cancel))
    }
}
