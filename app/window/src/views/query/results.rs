//! The answers of a query, a page at a time.

use std::{
    collections::{BTreeSet, HashMap},
    time::Duration,
};

use egui::{Align, Label, Layout, Popup, RichText, ScrollArea, Ui};
use egui_extras::{Column, TableBuilder};
use lucide_icons::Icon;
use roost_infer::{
    query,
    query::{Form, Prepared, Record},
    reasoning::Gap,
};
use roost_model::{EntityKind, Iri, Term};
use roost_query::ResultFormat;
use roost_snapshot::Entity;
use roost_workspace::{jobs::Latest, messages};

use crate::{
    context::{
        action::Action,
        commands::{Command, QueryCommand},
        live_query::LiveQuery,
        notice::Tone,
        session::Session,
    },
    views::toolbar::rest_of_bar,
    widgets::{
        controls::{empty_state, icon_button, message, right_to_left_line, small, strong},
        glyph::Glyph,
        link::link,
        theme,
        theme::colours,
    },
};

const PAGE: usize = 200;
/// How many rows are kept in memory. The query runs again to reach the other rows.
pub(super) const KEPT: usize = 100 * PAGE;

pub(super) struct Fetched {
    pub form: Form,
    pub columns: Vec<String>,
    pub gap: Option<Gap>,
    /// The index of the first kept record in the whole result.
    pub first: usize,
    pub records: Vec<Record>,
    pub has_more: bool,
    pub revision: u64,
    pub time: Duration,
}

pub(super) struct Table {
    pub prepared: Prepared,
    fetched: Fetched,
    /// The index of the first row of the page.
    start: usize,
    entities: LiveQuery<usize, HashMap<Iri, Entity>>,
    revision: Latest<u64, Option<u64>>,
}

/// Returns the IRI that a term is or spells out, as SQL returns IRIs as text.
fn iri_in(term: &Term) -> Option<Iri> {
    let text = term.as_literal().filter(|literal| {
        literal.qualifier == roost_model::Qualifier::None && literal.lexical.contains("://")
    });
    term.as_iri().cloned().or_else(|| text.map(|literal| Iri::new(literal.lexical.clone())))
}

impl Fetched {
    fn page(&self, start: usize) -> &[Record] {
        self.records.chunks(PAGE).nth((start - self.first) / PAGE).unwrap_or_default()
    }

    fn copy(&self, format: ResultFormat, session: &Session) {
        let mut bytes = Vec::new();
        let records = self.records.iter().cloned().map(Ok);
        let written = query::write_records(self.form, &self.columns, records, format, &mut bytes)
            .map(|count| {
                session.hub.context().copy_text(String::from_utf8_lossy(&bytes).into_owned());
                let is_part = self.has_more || self.first > 0;
                Action::Tell(format!(
                    "Copied {}{}",
                    messages::count(count, "row"),
                    if is_part { "; export to get them all" } else { "" }
                ))
            });
        session.hub.send(written.unwrap_or_else(Action::from));
    }
}

impl Table {
    pub fn new(prepared: Prepared, fetched: Fetched, start: usize) -> Self {
        Self {
            prepared,
            fetched,
            start,
            entities: LiveQuery::default(),
            revision: Latest::default(),
        }
    }

    /// Shows the table. Returns the index of a row that the user has paged to, if that must be
    /// fetched.
    pub fn show(&mut self, ui: &mut Ui, session: &Session) -> Option<usize> {
        let wanted = self.bar(ui, session);
        let Fetched { first, gap, form, revision, .. } = &self.fetched;
        let latest = self.revision.get(session.generation(), |_| {
            session.connection(|connection| connection.revision().ok())
        });
        if latest.is_some_and(|latest| *latest.1 != Some(*revision)) {
            message(ui, Tone::Warning, "The ontology has changed since this query was run.");
        }
        if let Some(gap) = gap {
            let unused = (gap.count > 0).then(|| {
                format!(
                    "the reasoner could not use {} in full",
                    messages::count(gap.count, "axiom")
                )
            });
            message(
                ui,
                Tone::Warning,
                &format!(
                    "The results may be incomplete: {}.",
                    Vec::from_iter(unused.into_iter().chain(gap.obstacle.clone())).join("; ")
                ),
            );
        }
        if !(*first..first + KEPT).contains(&wanted) {
            return Some(wanted);
        }
        self.start = wanted;
        match form {
            Form::Boolean(true) => empty_state(ui, "Yes", "The pattern has a match."),
            Form::Boolean(false) if gap.is_some() => {
                empty_state(ui, "Not known", "No match was found.")
            }
            Form::Boolean(false) => empty_state(ui, "No", "The pattern has no match."),
            _ if self.fetched.records.is_empty() => {
                empty_state(ui, "No rows", "Nothing matches the query.")
            }
            _ => self.rows(ui, session),
        }
        None
    }

    /// Shows the bar above the table, and returns the index of the first row of the page to show.
    fn bar(&self, ui: &mut Ui, session: &Session) -> usize {
        let Fetched { first, records, has_more, time, .. } = &self.fetched;
        let known = first + records.len();
        let end = self.start + self.fetched.page(self.start).len();
        let mut wanted = self.start;
        right_to_left_line(ui, |ui| {
            if icon_button(ui, Icon::Download, "Export the results").clicked() {
                session.hub.send(Command::Query(QueryCommand::Export));
            }
            Popup::menu(&icon_button(ui, Icon::Copy, "Copy the results")).show(|ui| {
                let chosen = ResultFormat::ALL.iter().copied().filter(|format| {
                    ui.button(format!("Copy as {}", format.extension().to_uppercase())).clicked()
                });
                chosen.for_each(|it| self.fetched.copy(it, session));
            });
            let mut turn = |is_possible, icon, name| {
                ui.add_enabled_ui(is_possible, |ui| icon_button(ui, icon, name)).inner.clicked()
            };
            if known > PAGE {
                wanted += if turn(end < known || *has_more, Icon::ChevronRight, "Next page") {
                    PAGE
                } else {
                    0
                };
                wanted -=
                    if turn(self.start > 0, Icon::ChevronLeft, "Previous page") { PAGE } else { 0 };
            }
            let all = format!(
                "{}{}",
                if *has_more { "over " } else { "" },
                messages::count(known, "row")
            );
            let part = if known > PAGE {
                format!("{}–{} of ", messages::number(self.start + 1), messages::number(end))
            } else {
                String::new()
            };
            rest_of_bar(ui, |ui| {
                ui.label(small(format!("{part}{all}, in {:.2} s", time.as_secs_f32())))
            });
        });
        wanted
    }

    fn rows(&mut self, ui: &mut Ui, session: &Session) {
        let page = self.fetched.page(self.start);
        let columns = &self.fetched.columns;
        let iris: BTreeSet<_> =
            page.iter().flat_map(Record::values).flatten().filter_map(iri_in).collect();
        let entities = self.entities.get(session, self.start, |snapshot, _| {
            iris.into_iter().map(|iri| Ok((iri.clone(), snapshot.entity(&iri)?))).collect()
        });
        let gaps = ui.spacing().item_spacing.x * columns.len() as f32;
        let width =
            ((ui.available_width() - gaps) / columns.len().max(1) as f32).max(theme::NARROW_FIELD);
        ScrollArea::horizontal().id_salt("results").auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let table = TableBuilder::new(ui)
                .id_salt((columns, self.start))
                .striped(true)
                .resizable(true)
                .auto_shrink(false);
            let table = table
                .cell_layout(Layout::left_to_right(Align::Center))
                .columns(Column::initial(width).clip(true), columns.len());
            let table = table.header(theme::ROW, |mut row| {
                columns.iter().for_each(|name| {
                    _ = row.col(|ui| _ = ui.add(Label::new(strong(name)).truncate()))
                });
            });
            table.body(|body| {
                body.rows(theme::ROW, page.len(), |mut row| {
                    for term in page[row.index()].values() {
                        let entity = term.as_ref().and_then(|it| entities?.get(&iri_in(it)?));
                        row.col(|ui| term.iter().for_each(|it| cell(ui, session, it, entity)));
                    }
                });
            });
        });
    }
}

fn cell(ui: &mut Ui, session: &Session, term: &Term, entity: Option<&Entity>) {
    let palette = colours(ui);
    match entity {
        Some(entity)
            if entity.id.is_some() || entity.kind() == Some(EntityKind::NamedIndividual) =>
        {
            Glyph::of(entity, entity.kind()).show(ui, theme::GLYPH);
            link(
                ui,
                session,
                Label::new(RichText::new(&entity.name).color(palette.accent)).truncate(),
                &entity.iri,
                entity.kind(),
            );
        }
        _ => {
            let text = entity
                .filter(|_| term.as_iri().is_some())
                .map_or_else(|| messages::value(term), |entity| entity.short_name.clone());
            let text = String::from_iter(
                text.chars().take(2000).map(|c| if c.is_control() { ' ' } else { c }),
            );
            let colour = if matches!(term, Term::Blank(_)) { palette.muted } else { palette.text };
            ui.add(Label::new(RichText::new(text).color(colour)).truncate().selectable(true));
        }
    }
}
