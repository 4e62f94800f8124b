//! Queries in all languages: the editor, and what is done with its text.

use std::time::Instant;

use egui::{ScrollArea, Ui};
use roost_store::{
    Connection, EntityKind, Error, Language, Prepared, Progress, Query, ReasonOptions, Result,
    unstable::SavedQuery,
};
use roost_workspace::messages;

use self::{
    menus::Menus,
    results::{Fetched, KEPT, Table},
};
use super::{
    toolbar::toolbar,
    view::{Scene, Tile},
};
use crate::{
    context::{
        action::DialogRequest,
        commands::{Command, Order},
        notice::Tone,
        reasoning::Reasoning,
        session::Session,
        workspace::jobs::LongTask,
    },
    widgets::{
        completing::{Completing, Ending, Grammar},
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
    /// An update has gone to its dialog.
    Previewed,
}

#[derive(Default)]
pub struct QueryView {
    /// The latest first.
    pub history: Vec<SavedQuery>,
    /// Its text is in the editor.
    settings: SavedQuery,
    /// What it was last saved or opened as.
    name: String,
    editor: Completing,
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

    /// What was typed stays in the history.
    fn load(&mut self, query: SavedQuery, name: &str) {
        self.remember();
        (self.editor, self.settings, self.name) =
            (Completing::new(query.text.clone()), query, name.to_owned());
        self.focus();
    }

    fn remember(&mut self) {
        let own = self.current();
        if !own.text.trim().is_empty() {
            self.history.retain(|it| (it.language, &it.text) != (own.language, &own.text));
            self.history.insert(0, own);
            self.history.truncate(REMEMBERED);
        }
    }

    fn table(&self) -> Option<&Table> {
        if let Some(Ok(Outcome::Table(table))) = &self.outcome { Some(table) } else { None }
    }

    pub fn allows(&self, order: Order) -> bool {
        match order {
            Order::Stop => self.running.is_some(),
            Order::Export => self.table().is_some(),
            Order::Explain if self.settings.language == Language::Dl => false,
            _ => !self.editor.text.trim().is_empty(),
        }
    }

    pub fn obey(&mut self, order: Order, session: &Session, reasoning: &Reasoning) {
        let mut options = ReasonOptions::default();
        options.logic = reasoning.choice.logic;
        let query = Query::from(&self.current()).within(session.ontology()).reasoning(options);
        let query = query.directory(session.hub.home.directory.clone());
        match order {
            Order::Stop => (self.running, self.outcome) = (None, Some(Err(Error::Cancelled))),
            Order::Save => session
                .hub
                .send(DialogRequest::SaveQuery { name: self.name.clone(), query: self.current() }),
            Order::Export => {
                if let Some(table) = self.table() {
                    session.hub.send(DialogRequest::ExportResults(table.prepared.clone()));
                }
            }
            Order::Run | Order::Explain => {
                let (hub, ontology, naming) =
                    (session.hub.clone(), session.ontology(), session.naming().clone());
                self.remember();
                self.running = Some(session.work_long(move |connection, progress| {
                    let prepared = connection.prepare(&query)?;
                    if order == Order::Explain {
                        return Ok(Outcome::Plan(messages::explained(
                            &connection.explain_query(&prepared, progress)?,
                        )));
                    }
                    if !prepared.is_update() {
                        return fetch(connection, prepared, 0, progress);
                    }
                    let edit = connection.plan_update(&prepared, progress)?;
                    let review = connection
                        .read(ontology, &naming, |view| view.review(&edit.changes, FIRST_SHOWN))?;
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
            Some(Ending::Commit) => session.hub.send(Command::Query(Order::Run)),
            Some(Ending::Cancel) => ui.memory_mut(|it| it.stop_text_input()),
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
                let (mut new, text) =
                    (session.new_entity(EntityKind::Class, None), self.editor.text.clone());
                session.ask(move |view| {
                    new.definition = Some(view.class_expression(&text)?);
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

impl Tile for QueryView {
    fn show(&mut self, ui: &mut Ui, &Scene { session, reasoning, .. }: &Scene) {
        if let Some(outcome) = LongTask::poll(&mut self.running) {
            self.outcome = Some(outcome);
            // It may have reasoned.
            if reasoning.current_verdict().is_none() {
                session.refresh();
            }
        }
        toolbar(ui, |ui| {
            let (order, name) =
                if self.running.is_some() { (Order::Stop, "Stop") } else { (Order::Run, "Run") };
            if primary_button(ui, name, self.allows(order)).clicked() {
                session.hub.send(Command::Query(order));
            }
            let menus = Menus {
                can_explain: self.allows(Order::Explain),
                can_save: self.allows(Order::Save),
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

/// The rows that hold the row `wanted`.
fn fetch(
    connection: &Connection,
    prepared: Prepared,
    wanted: usize,
    progress: &Progress,
) -> Result<Outcome> {
    let (began, revision, first) = (Instant::now(), connection.revision()?, wanted - wanted % KEPT);
    let mut cursor = connection.run(&prepared, progress)?;
    let (form, columns, gap) = (cursor.form(), cursor.columns().to_vec(), cursor.gap().cloned());
    cursor.by_ref().take(first).try_for_each(|it| it.map(drop))?;
    let records = cursor.by_ref().take(KEPT).collect::<Result<_>>()?;
    let has_more = cursor.next().transpose()?.is_some();
    let fetched =
        Fetched { form, columns, gap, first, records, has_more, revision, time: began.elapsed() };
    Ok(Outcome::Table(Table::new(prepared, fetched, wanted).into()))
}
