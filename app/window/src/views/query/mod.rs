//! The query view: an editor for every query language, and the commands that run its text.

use std::time::Instant;

use egui::{ScrollArea, Ui};
use roost_infer::{
    query,
    query::{Language, Prepared, SavedQuery},
    reasoning::ReasonOptions,
};
use roost_model::{EntityKind, Progress};
use roost_snapshot::{Connection, Error, Result, text};
use roost_workspace::{jobs::LongTask, messages};

use self::{
    menus::Menus,
    results::{Fetched, KEPT, Table},
};
use super::{
    toolbar::toolbar,
    view::{PaneView, ViewContext},
};
use crate::{
    context::{
        action::DialogRequest,
        commands::{Command, QueryCommand},
        notice::Tone,
        reasoning::Reasoning,
        session::Session,
    },
    widgets::{
        completion_field::{CompletionField, FieldOutcome, Grammar},
        controls::{button, empty_state, inset, message, primary_button, progress_bar, well},
        review::FIRST_SHOWN,
        theme,
    },
};

mod menus;
mod results;

const REMEMBERED: usize = 30;

enum Outcome {
    Table(Box<Table>),
    Plan(String),
    /// The query was an update, whose preview has been opened in a dialog.
    Previewed,
}

#[derive(Default)]
pub struct QueryView {
    /// The queries that were run, the latest first.
    pub history: Vec<SavedQuery>,
    /// The language and the options of the current query. The text is in `editor`.
    settings: SavedQuery,
    /// The name under which the query was last saved or opened.
    name: String,
    editor: CompletionField,
    running: Option<LongTask<Result<Outcome>>>,
    outcome: Option<Result<Outcome>>,
}

fn example(language: Language) -> &'static str {
    match language {
        Language::Rdql => {
            "SELECT ?class, ?label\nWHERE (?class, rdfs:label, ?label)\nAND ?label =~ /owl/i"
        }
        Language::Rqml => {
            "SELECT ?class\nWHERE (?class, rdfs:subClassOf+, ?top), (?top, rdfs:label, ?label)\nSUCHTHAT ?label eq 'bird'"
        }
        Language::Dl => "Bird and eats some Mouse",
        Language::OwlQl => "MUST-BIND ?x MAY-BIND ?y\nPATTERN ?x Type Bird; ?x eats ?y",
        Language::Sql => "SELECT sub_class, super_class FROM subclasses",
        _ => "SELECT ?class ?label WHERE {\n  ?class a owl:Class ; rdfs:label ?label .\n}",
    }
}

impl QueryView {
    fn current(&self) -> SavedQuery {
        let mut query = self.settings.clone();
        query.text.clone_from(&self.editor.text);
        query
    }

    /// Loads a query into the editor. The query that was there is kept in the history.
    fn load(&mut self, query: SavedQuery, name: &str) {
        self.remember();
        self.editor = CompletionField::new(query.text.clone());
        self.settings = query;
        self.name = name.to_owned();
        self.focus();
    }

    fn remember(&mut self) {
        let own = self.current();
        if !own.text.trim().is_empty() {
            self.history.retain(|query| (query.language, &query.text) != (own.language, &own.text));
            self.history.insert(0, own);
            self.history.truncate(REMEMBERED);
        }
    }

    fn table(&self) -> Option<&Table> {
        if let Some(Ok(Outcome::Table(table))) = &self.outcome { Some(table) } else { None }
    }

    pub fn allows(&self, query_command: QueryCommand) -> bool {
        match query_command {
            QueryCommand::Stop => self.running.is_some(),
            QueryCommand::Export => self.table().is_some(),
            QueryCommand::Explain if self.settings.language == Language::Dl => false,
            _ => !self.editor.text.trim().is_empty(),
        }
    }

    pub fn run_command(
        &mut self,
        query_command: QueryCommand,
        session: &Session,
        reasoning: &Reasoning,
    ) {
        let mut options = ReasonOptions::default();
        options.logic = reasoning.choice.logic;
        let query = self.current().to_query().within(session.ontology()).reasoning(options);
        let query = query.directory(session.hub.home.directory.clone());
        match query_command {
            QueryCommand::Stop => {
                (self.running, self.outcome) = (None, Some(Err(Error::Cancelled)))
            }
            QueryCommand::Save => session
                .hub
                .send(DialogRequest::SaveQuery { name: self.name.clone(), query: self.current() }),
            QueryCommand::Export => {
                if let Some(table) = self.table() {
                    session.hub.send(DialogRequest::ExportResults(table.prepared.clone()));
                }
            }
            QueryCommand::Run | QueryCommand::Explain => {
                let hub = session.hub.clone();
                let ontology = session.ontology();
                let naming = session.naming().clone();
                self.remember();
                self.running = Some(session.work_long(move |connection, progress| {
                    let prepared = query::prepare(connection, &query)?;
                    if query_command == QueryCommand::Explain {
                        return Ok(Outcome::Plan(messages::explained(&query::explain_query(
                            connection, &prepared, progress,
                        )?)));
                    }
                    if !prepared.is_update() {
                        return fetch(connection, prepared, 0, progress);
                    }
                    let edit = query::plan_update(connection, &prepared, progress)?;
                    let review = connection.read(ontology, &naming, |snapshot| {
                        text::review(snapshot, &edit.changes, FIRST_SHOWN)
                    })?;
                    hub.send(DialogRequest::Update(edit, review));
                    Ok(Outcome::Previewed)
                }));
            }
        }
    }

    fn edit(&mut self, ui: &mut Ui, session: &Session) {
        let language = self.settings.language;
        let ending = ScrollArea::vertical()
            .id_salt("query")
            .max_height(0.4 * ui.available_height())
            .show(ui, |ui| {
                self.editor.show(
                    ui,
                    session,
                    &Grammar::Query(language),
                    "Query text",
                    example(language),
                )
            });
        match ending.inner {
            Some(FieldOutcome::Commit) => session.hub.send(Command::Query(QueryCommand::Run)),
            Some(FieldOutcome::Cancel) => ui.memory_mut(|it| it.stop_text_input()),
            None => {}
        }
        let is_empty = self.editor.text.trim().is_empty();
        match self.editor.error.as_ref().filter(|_| !is_empty) {
            // A query that is still being typed is not wrong yet.
            Some(error) if error.span.end >= self.editor.text.trim_end().len() => {
                message(ui, Tone::Plain, &error.message)
            }
            Some(error) => message(
                ui,
                Tone::Error,
                &format!(
                    "Line {}, column {}: {}",
                    error.position.line, error.position.column, error.message
                ),
            ),
            None if language == Language::Dl
                && !is_empty
                && button(ui, "Make a defined class…").clicked() =>
            {
                let mut new = session.new_entity(EntityKind::Class, None);
                let text = self.editor.text.clone();
                session.ask(move |snapshot| {
                    new.definition = Some(query::class_expression(snapshot, &text)?);
                    Ok(DialogRequest::Create(new).into())
                });
            }
            None => {}
        }
    }

    fn show_outcome(&mut self, ui: &mut Ui, session: &Session) {
        match (&self.running, &mut self.outcome) {
            (Some(running), _) => progress_bar(ui, &running.progress),
            (_, Some(Ok(Outcome::Table(table)))) => {
                if let Some(start) = table.show(ui, session) {
                    let prepared = table.prepared.clone();
                    self.running = Some(session.work_long(move |connection, progress| {
                        fetch(connection, prepared, start, progress)
                    }));
                }
            }
            (_, Some(Ok(Outcome::Plan(text)))) => {
                well(ui).show(ui, |ui| {
                    let plan = egui::Label::new(egui::RichText::new(text.as_str()).monospace())
                        .selectable(true);
                    ScrollArea::vertical()
                        .id_salt("plan")
                        .auto_shrink([false, true])
                        .show(ui, |ui| ui.add(plan));
                });
            }
            (_, Some(Err(Error::Cancelled))) => message(ui, Tone::Plain, "The query was stopped."),
            (_, Some(Err(Error::Syntax(_)))) if self.editor.error.is_some() => {
                message(ui, Tone::Error, "The query cannot run as it is.")
            }
            (_, Some(Err(error))) if !matches!(error, Error::Syntax(_)) => {
                message(ui, Tone::Error, &error.to_string())
            }
            _ => {
                let keys = ui.ctx().format_modifiers(egui::Modifiers::COMMAND);
                empty_state(
                    ui,
                    "No results yet",
                    &format!(
                        "Type a query and press {keys}+Enter. Tab completes an entity by its label."
                    ),
                );
            }
        }
    }
}

impl PaneView for QueryView {
    fn show(&mut self, ui: &mut Ui, &ViewContext { session, reasoning, .. }: &ViewContext) {
        if let Some(outcome) = LongTask::poll(&mut self.running) {
            self.outcome = Some(outcome);
            // The query may have run the reasoner, and stored inferences.
            if reasoning.current_verdict().is_none() {
                session.refresh();
            }
        }
        toolbar(ui, |ui| {
            let (query_command, name) = if self.running.is_some() {
                (QueryCommand::Stop, "Stop")
            } else {
                (QueryCommand::Run, "Run")
            };
            if primary_button(ui, name, self.allows(query_command)).clicked() {
                session.hub.send(Command::Query(query_command));
            }
            let menus = Menus {
                can_explain: self.allows(QueryCommand::Explain),
                can_save: self.allows(QueryCommand::Save),
                settings: &mut self.settings,
                history: &mut self.history,
            };
            if let Some((query, name)) = menus.show(ui, session) {
                self.load(query, name);
            }
        });
        inset(ui, |ui| {
            self.edit(ui, session);
            ui.add_space(theme::TIGHT);
            self.show_outcome(ui, session);
        });
    }

    fn focus(&mut self) {
        self.editor.wants_focus = true;
    }
}

/// Runs a query, and keeps the block of rows that contains the row with the index `wanted`.
fn fetch(
    connection: &Connection,
    prepared: Prepared,
    wanted: usize,
    progress: &Progress,
) -> Result<Outcome> {
    let began = Instant::now();
    let revision = connection.revision()?;
    let first = wanted - wanted % KEPT;
    let mut cursor = query::run(connection, &prepared, progress)?;
    let form = cursor.form();
    let columns = cursor.columns().to_vec();
    let gap = cursor.gap().cloned();
    cursor.by_ref().take(first).try_for_each(|it| it.map(drop))?;
    let records = cursor.by_ref().take(KEPT).collect::<Result<_>>()?;
    let has_more = cursor.next().transpose()?.is_some();
    let fetched =
        Fetched { form, columns, gap, first, records, has_more, revision, time: began.elapsed() };
    Ok(Outcome::Table(Table::new(prepared, fetched, wanted).into()))
}
