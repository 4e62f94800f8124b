//! Explains why an axiom is entailed. The axioms of each justification can be edited here.

use egui::Ui;
use lucide_icons::Icon;
use roost_infer::{
    reasoning,
    reasoning::{Answer, Explanation, Justification, ReasonOptions},
};
use roost_model::Statement;
use roost_snapshot::{Error, Result, text, text::Row};
use roost_workspace::{jobs::LongTask, messages};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::Footer,
    parts::title,
};
use crate::{
    context::{notice::Tone, session::Session},
    widgets::{
        controls::{
            caption, icon_button, inset, message, progress_bar, right_to_left_line, small, well,
        },
        link::spans,
        sections::Sections,
        theme,
    },
};

/// How many justifications are looked for at first, and each time that more are asked for.
const BATCH_SIZE: usize = 3;

struct Explained {
    goal: Vec<Row>,
    explanation: Explanation,
}

pub struct Explain {
    goal: Statement,
    limit: usize,
    /// The limit and the generation of the ontology that the latest search was started with.
    asked: Option<(usize, u64)>,
    running: Option<LongTask<Result<Explained>>>,
    result: Option<Result<Explained>>,
    shown: usize,
    has_steps: bool,
    sections: Sections,
}

impl Explain {
    pub fn new(goal: Statement) -> Self {
        Self {
            goal,
            limit: BATCH_SIZE,
            asked: None,
            running: None,
            result: None,
            shown: 0,
            has_steps: false,
            sections: Sections::default(),
        }
    }

    fn search(&mut self, session: &Session, context: &DialogContext) {
        let wanted = Some((self.limit, session.generation()));
        if std::mem::replace(&mut self.asked, wanted) != wanted {
            let goal = self.goal.clone();
            let limit = self.limit;
            let mut options = ReasonOptions::default();
            options.logic = context.project.and_then(|project| project.reasoning.choice.logic);
            self.running = Some(session.read_long(move |snapshot, progress| {
                Ok(Explained {
                    explanation: reasoning::explain(snapshot, &goal, limit, &options, progress)?,
                    goal: text::rows(snapshot, [goal])?,
                })
            }));
        }
        self.result = LongTask::poll(&mut self.running).or(self.result.take());
    }
}

impl Dialog for Explain {
    fn width(&self) -> f32 {
        theme::WIDE_DIALOG
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(session) = context.session() else { return Flow::Close };
        self.search(session, context);
        let is_contradiction = self.goal == Statement::contradiction();
        title(
            ui,
            if is_contradiction { "Why the ontology is inconsistent" } else { "Why this follows" },
        );
        let was_typing = self.sections.is_open();
        match &self.result {
            Some(Ok(Explained {
                goal,
                explanation: Explanation { answer, justifications, has_more, .. },
            })) => {
                goal.iter()
                    .filter(|_| !is_contradiction)
                    .for_each(|row| spans(ui, session, &row.spans));
                ui.add_space(theme::GAP);
                self.shown = self
                    .shown
                    .min(justifications.len().saturating_sub(usize::from(self.running.is_none())));
                match (justifications.get(self.shown), answer) {
                    (Some(own), _) => {
                        let is_last = self.shown + 1 == justifications.len();
                        let count = format!(
                            "{}{}",
                            justifications.len(),
                            if *has_more { " or more" } else { "" }
                        );
                        let text = format!(
                            "Explanation {} of {count}, with {}",
                            self.shown + 1,
                            messages::count(own.axioms.len(), "axiom")
                        );
                        let step = pager(
                            ui,
                            &text,
                            [self.shown > 0, !is_last || *has_more],
                            &mut self.has_steps,
                        );
                        self.limit += if step > 0 && is_last { BATCH_SIZE } else { 0 };
                        self.shown = self.shown.saturating_add_signed(step);
                        ui.add_enabled_ui(self.running.is_none() || was_typing, |ui| {
                            well(ui).show(ui, |ui| {
                                self.sections.show_numbered(ui, session, &own.axioms)
                            });
                            if self.has_steps {
                                steps(ui, session, own);
                            }
                        });
                    }
                    (None, Answer::Yes) => {}
                    (None, Answer::No(_)) if is_contradiction => {
                        message(ui, Tone::Good, "The ontology is consistent now.")
                    }
                    (None, Answer::No(_)) => message(ui, Tone::Good, "This no longer follows."),
                    (None, Answer::Unknown(..)) => message(
                        ui,
                        Tone::Warning,
                        "No available reasoner can prove or disprove this any longer.",
                    ),
                }
            }
            Some(Err(Error::Cancelled)) | None => {}
            Some(Err(error)) => message(ui, Tone::Error, &error.to_string()),
        }
        self.running.iter().for_each(|it| progress_bar(ui, &it.progress));
        // Enter and Escape belong to a row that is being edited.
        let footer = ui.add_enabled_ui(!was_typing, |ui| Footer::last("Close").show(ui)).inner;
        Flow::after(footer.filter(|_| !was_typing))
    }
}

/// Shows the buttons that page through the explanations. Returns 1 for next, -1 for previous, or 0.
fn pager(
    ui: &mut Ui,
    text: &str,
    [has_previous, has_next]: [bool; 2],
    has_steps: &mut bool,
) -> isize {
    right_to_left_line(ui, |ui| {
        let mut go = |is_possible, icon, name| {
            ui.add_enabled_ui(is_possible, |ui| icon_button(ui, icon, name)).inner.clicked()
        };
        let step = isize::from(go(has_next, Icon::ChevronRight, "Next explanation"))
            - isize::from(go(has_previous, Icon::ChevronLeft, "Previous explanation"));
        ui.add_space(theme::GAP);
        ui.checkbox(has_steps, "Step by step");
        ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| ui.weak(text));
        step
    })
}

fn steps(ui: &mut Ui, session: &Session, Justification { steps, axioms, .. }: &Justification) {
    caption(ui, "Steps");
    if steps.is_empty() && !axioms.is_empty() {
        return message(ui, Tone::Plain, "Only Konclude can show this, and it gives no steps.");
    }
    for (number, step) in (1..).zip(steps) {
        inset(ui, |ui| {
            ui.horizontal_top(|ui| {
                ui.add_sized(
                    [theme::WIDE, theme::LINE],
                    egui::Label::new(small(format!("{number}"))),
                );
                ui.vertical(|ui| {
                    ui.spacing_mut().item_spacing.y = 0.0;
                    spans(ui, session, &step.conclusion);
                    ui.label(small(step.grounds()));
                });
            });
        });
    }
}
