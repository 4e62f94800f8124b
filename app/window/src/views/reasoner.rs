//! The reasoner's results, and the axioms that it does not fully support.

use egui::{Label, RichText, Ui};
use lucide_icons::Icon;
use roost_db::Change;
use roost_infer::{
    reasoning,
    reasoning::{Unsatisfiable, Verdict},
};
use roost_model::{EntityKind, Statement, syntax::manchester::Style};
use roost_present::{page, section::Section};
use roost_snapshot::{Result, Snapshot, review::Review, text, text::Row};
use roost_workspace::{messages, selection::Selection};

use super::{
    toolbar::{rest_of_bar, scrolled, toolbar},
    view::{PaneView, ViewContext},
};
use crate::{
    context::{
        action::DialogRequest, commands::Command, live_query::LiveQuery, notice::Tone,
        session::Session,
    },
    widgets::{
        controls::{icon_button, message, progress_bar, small, strong},
        link::{link, spans},
        review,
        sections::Sections,
        theme,
        theme::colours,
    },
};

/// The most rows that each list shows.
const LISTED: usize = 100;

#[derive(Default)]
pub struct ReasonerView {
    findings: LiveQuery<(Vec<Change>, usize, bool), Findings>,
    pub(super) sections: Sections,
    pub(super) lists_redundant: bool,
    pub(super) wants_rule: bool,
}

struct Findings {
    unsatisfiable: Vec<Unsatisfiable>,
    changes: Review,
    unused: Vec<Row>,
    /// How many facts only Datalog can state, and the first of them.
    facts: (usize, Vec<Row>),
    /// The rules, and the redundant parents if they are asked for.
    sections: Vec<Section>,
}

fn find(
    snapshot: &Snapshot,
    (changes, limit, lists_redundant): (Vec<Change>, usize, bool),
) -> Result<Findings> {
    let redundant =
        lists_redundant.then(|| page::redundant_parents(snapshot, limit)).transpose()?;
    let (count, facts) = reasoning::datalog_facts(snapshot, LISTED)?;
    Ok(Findings {
        facts: (count, text::rows(snapshot, facts)?),
        unsatisfiable: reasoning::unsatisfiable(snapshot)?,
        changes: text::review(snapshot, &changes, LISTED)?,
        unused: text::rows(snapshot, reasoning::unused_axioms(snapshot, LISTED)?)?,
        sections: redundant.into_iter().chain([page::rules(snapshot, limit)?]).collect(),
    })
}

fn heading(ui: &mut Ui, title: &str, count: usize) {
    ui.add_space(theme::GAP);
    ui.horizontal(|ui| {
        ui.label(strong(title));
        ui.label(small(messages::number(count)));
    });
}

impl PaneView for ReasonerView {
    fn show(&mut self, ui: &mut Ui, &ViewContext { session, reasoning, .. }: &ViewContext) {
        toolbar(ui, |ui| {
            let (command, icon, name) = match reasoning.progress() {
                Some(_) => (Command::StopReasoning, Icon::CircleStop, "Stop reasoning"),
                None => (Command::Reason, Icon::RefreshCw, "Reason from scratch"),
            };
            if icon_button(ui, icon, name).clicked() {
                session.hub.send(command);
            }
            let (tone, status) = reasoning.status();
            rest_of_bar(ui, |ui| {
                ui.add(Label::new(RichText::new(status).color(tone.colour(ui))).truncate())
            });
        });
        let key = (reasoning.changes.clone(), self.sections.limit(None), self.lists_redundant);
        let Some(findings) = self.findings.get(session, key, find) else { return };
        if std::mem::take(&mut self.wants_rule) {
            findings.sections.last().inspect(|rules| self.sections.add_to(session, None, rules));
        }
        scrolled(ui, |ui| {
            match (reasoning.current_verdict(), reasoning.progress()) {
                (Some(verdict), _) => show_inferences(ui, session, verdict, findings),
                (None, Some(progress)) => progress_bar(ui, progress),
                (None, None) => message(
                    ui,
                    Tone::Plain,
                    "Choose Reason in the Reason menu to see the inferences.",
                ),
            }
            self.sections.show(ui, session, None, &findings.sections);
        });
    }

    fn draft(&self) -> Option<Option<&Selection>> {
        self.sections.draft()
    }
}

fn show_inferences(
    ui: &mut Ui,
    session: &Session,
    verdict: &Verdict,
    Findings { unsatisfiable, changes, unused, facts, .. }: &Findings,
) {
    if verdict.is_inconsistent {
        message(
            ui,
            Tone::Error,
            "The axioms contradict each other, so anything follows from them.",
        );
        if ui.button("Explain the inconsistency").clicked() {
            session.hub.send(DialogRequest::Explain(Statement::contradiction()));
        }
    }
    if !unsatisfiable.is_empty() {
        heading(ui, "Unsatisfiable classes", unsatisfiable.len());
    }
    for Unsatisfiable { class, is_root, .. } in unsatisfiable.iter().take(LISTED) {
        ui.horizontal(|ui| {
            if icon_button(
                ui,
                Icon::CircleHelp,
                &format!("Explain why {} is unsatisfiable", class.name),
            )
            .clicked()
            {
                session.hub.send(DialogRequest::Explain(Statement::unsatisfiable(&class.iri)));
            }
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.label(small(if *is_root { "root cause" } else { "" }));
                let name =
                    Label::new(RichText::new(&class.name).color(colours(ui).error)).truncate();
                rest_of_bar(ui, |ui| link(ui, session, name, &class.iri, Some(EntityKind::Class)));
            });
        });
    }
    if unsatisfiable.len() > LISTED {
        ui.weak("The inferred hierarchy lists all of them.");
    }
    if !changes.is_empty() {
        heading(ui, "Since the last edit", changes.added + changes.removed);
        review::groups(ui, session, changes);
    }
    if facts.0 > 0 {
        heading(ui, "Datalog facts and answers", facts.0);
    }
    for row in &facts.1 {
        ui.add_space(theme::TIGHT);
        let start = row.spans.iter().position(|span| matches!(span.style, Style::Name(..)));
        spans(ui, session, &row.spans[start.unwrap_or(0)..]);
    }
    if verdict.unused > 0 {
        heading(ui, "Unsupported axioms", verdict.unused);
        ui.label(small("Every inference shown is correct, but the reasoner could not fully use these axioms, so some inferences may be missing."));
        verdict.obstacle.iter().for_each(|it| message(ui, Tone::Warning, it));
        for row in unused {
            ui.add_space(theme::TIGHT);
            spans(ui, session, &row.spans);
        }
    }
}
