//! The findings of the quality checks, and the OWL 2 profiles that the ontology meets. The view
//! follows the edits while it is visible.

use std::collections::{BTreeSet, HashSet};

use egui::{Key, Role, Ui};
use lucide_icons::Icon;
use roost_check::{
    checks::Check,
    report::{Findings, Problem, Report, report},
};
use roost_workspace::messages;

use super::{
    toolbar::{rest_of_bar, scrolled, toolbar},
    view::{PaneView, ViewContext},
};
use crate::{
    context::{
        action::Action, commands::Command, live_query::LiveQuery, pane::Pane, session::Session,
    },
    widgets::{
        controls::{icon_button, progress_bar, small},
        glyph::Glyph,
        row::Row,
        rows::Rows,
        theme::{self, colours},
    },
};

/// The most problems that are listed for each check and each profile.
const LISTED: usize = 1000;

#[derive(Default)]
pub struct ProblemsView {
    report: LiveQuery<BTreeSet<Check>, Report>,
    /// The titles of the headings that are expanded.
    open: HashSet<&'static str>,
    pub(super) rows: Rows,
    cursor: Option<usize>,
}

enum Line<'a> {
    Heading(Heading<'a>),
    Problem(&'a Problem),
    More(usize),
}

struct Heading<'a> {
    title: &'static str,
    /// The check, or `None` for the heading of a profile.
    check: Option<Check>,
    findings: &'a Findings,
}

fn lines<'a>(report: &'a Report, open: &HashSet<&str>) -> Vec<Line<'a>> {
    let checks = report.checks.iter().map(|(check, findings)| Heading {
        title: check.title(),
        check: Some(*check),
        findings,
    });
    let profiles = report.profiles.iter().map(|(profile, findings)| Heading {
        title: profile.name(),
        check: None,
        findings,
    });
    let mut lines = Vec::new();
    for heading @ Heading { title, findings, .. } in checks.chain(profiles) {
        lines.push(Line::Heading(heading));
        if open.contains(title) {
            lines.extend(findings.problems.iter().map(Line::Problem));
            let more = findings.count - findings.problems.len();
            lines.extend((more > 0).then_some(Line::More(more)));
        }
    }
    lines
}

impl PaneView for ProblemsView {
    fn show(&mut self, ui: &mut Ui, &ViewContext { session, .. }: &ViewContext) {
        let skipped = session.conventions.skipped_checks.clone();
        let progress = session.checks_progress.clone();
        let answer = self.report.ask(session, skipped, move |snapshot, skipped| {
            report(snapshot, &skipped, LISTED, &progress)
        });
        let Some(answer) = answer else {
            return scrolled(ui, |ui| {
                ui.add_space(theme::WIDE);
                progress_bar(ui, &session.checks_progress);
            });
        };
        toolbar(ui, |ui| {
            if icon_button(ui, Icon::SlidersHorizontal, "Choose the checks").clicked() {
                session.hub.send(Command::ProjectSettings);
            }
            if !answer.is_current {
                ui.label(small("Checking…"));
            }
            rest_of_bar(ui, |ui| {
                ui.label(messages::errors_and_warnings(
                    answer.value.errors(),
                    answer.value.warnings(),
                ))
            });
        });
        let lines = lines(answer.value, &self.open);
        let mut chosen = None;
        let key = self.rows.show(ui, (Role::Tree, "problems"), lines.len(), |ui, index, rect| {
            let is_clicked = lines[index].show(
                ui,
                session,
                &self.open,
                (index, rect),
                self.cursor == Some(index),
            );
            chosen = chosen.or(is_clicked.then_some(index));
            is_clicked
        });
        let moved = key.and_then(|key| self.rows.step(key, self.cursor, lines.len()));
        moved.into_iter().for_each(|row| self.rows.scroll_to(row));
        self.cursor = chosen.or(moved).or(self.cursor);
        match (self.cursor.and_then(|index| lines.get(index)), key) {
            (Some(Line::Heading(it)), Some(Key::ArrowRight)) => _ = self.open.insert(it.title),
            (Some(Line::Heading(it)), Some(Key::ArrowLeft)) => _ = self.open.remove(it.title),
            (Some(Line::Heading(it)), _) if chosen.is_some() && !self.open.remove(it.title) => {
                _ = self.open.insert(it.title)
            }
            (Some(Line::Problem(problem)), _) if chosen.or(moved).is_some() => {
                match &problem.entity {
                    Some(entity) => session.select(&entity.iri, entity.kind()),
                    None => session.hub.send(Command::Show(Pane::Ontology)),
                }
            }
            _ => {}
        }
    }

    fn focus(&mut self) {
        self.rows.claims_focus = true;
    }
}

impl Line<'_> {
    /// Shows the line, and returns whether it was clicked.
    fn show(
        &self,
        ui: &Ui,
        session: &Session,
        open: &HashSet<&str>,
        (index, rect): (usize, egui::Rect),
        is_selected: bool,
    ) -> bool {
        let show =
            |row: Row| Row { is_selected, ..row }.show_at(ui, rect, ui.make_persistent_id(index));
        match self {
            Self::Heading(Heading { title, check, findings }) => {
                let palette = colours(ui);
                let icon = match check.map(Check::is_error) {
                    Some(true) => (Icon::CircleAlert, palette.error),
                    Some(false) => (Icon::TriangleAlert, palette.warning),
                    None if findings.count == 0 => (Icon::CircleCheck, palette.good),
                    None => (Icon::CircleMinus, palette.muted),
                };
                let detail = match (check, messages::number(findings.count)) {
                    (Some(_), count) => count,
                    _ if findings.count == 0 => "met".to_owned(),
                    (None, count) => format!("{count} not in the profile"),
                };
                let is_open = (findings.count > 0).then(|| open.contains(title));
                let row = show(Row {
                    name: title,
                    icon: Some(icon),
                    detail,
                    depth: Some(0.0),
                    is_open,
                    ..Row::default()
                });
                check.inspect(|check| {
                    _ = row.response.context_menu(|ui| switch_off(ui, session, *check))
                });
                row.response.clicked() || row.is_toggled
            }
            Self::Problem(Problem { entity, cause, statement, .. }) => {
                let name = format!(
                    "{}: {cause}",
                    entity.as_ref().map_or("The ontology", |entity| &entity.name)
                );
                let glyph = entity.as_ref().map(|it| Glyph::of(it, it.kind()));
                let row = show(Row { name: &name, glyph, depth: Some(1.0), ..Row::default() });
                let about = |ui: &mut Ui| {
                    ui.label(&name);
                    statement.iter().for_each(|(_, text)| _ = ui.label(small(text)));
                };
                row.response.on_hover_ui(about).clicked()
            }
            Self::More(count) => {
                let name = format!("and {} more", messages::number(*count));
                show(Row { name: &name, depth: Some(1.0), ..Row::default() }).response.clicked()
            }
        }
    }
}

fn switch_off(ui: &mut Ui, session: &Session, check: Check) {
    if ui.button("Switch this check off").clicked() {
        let mut conventions = session.conventions.clone();
        conventions.skipped_checks.insert(check);
        session.hub.send(Action::SetConventions(conventions));
    }
}
