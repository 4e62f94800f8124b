//! Shows how the active ontology differs from another version of it.

use std::path::{Path, PathBuf};

use egui::Ui;
use roost_snapshot::{Error, Result, review::Review};
use roost_workspace::{jobs::LongTask, operations};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::{scrolling_well, title},
};
use crate::{
    context::{notice::Tone, session::Session},
    widgets::{
        controls::{button, caption, message, progress_bar},
        path_field::{PathField, Pick},
        review,
        review::FIRST_SHOWN,
        theme,
    },
};

/// The first changes, and all changes as Markdown.
type Compared = Result<(Review, String)>;

pub struct Compare {
    path: PathField,
    running: Option<LongTask<Compared>>,
    result: Option<Compared>,
}

impl Default for Compare {
    fn default() -> Self {
        Self { path: PathField::focused(), running: None, result: None }
    }
}

fn start(session: &Session, earlier: PathBuf) -> LongTask<Compared> {
    let compare = operations::compare::Compare { earlier: Some(earlier), earlier_ontology: None };
    session.run_long(compare, |changes, _| {
        let markdown = changes.0.markdown();
        (first_lines(changes.0, 5 * FIRST_SHOWN), markdown)
    })
}

/// Keeps the first `limit` changes of a review, and counts the others as hidden.
fn first_lines(mut review: Review, mut limit: usize) -> Review {
    review.groups.retain_mut(|group| {
        let kept = limit.min(group.lines.len());
        limit -= kept;
        review.hidden += group.lines.drain(kept..).len();
        kept > 0
    });
    review
}

impl Dialog for Compare {
    fn width(&self) -> f32 {
        theme::WIDE_DIALOG
    }

    fn take_file(&mut self, path: &Path) {
        self.path.set(path);
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(session) = context.session() else { return Flow::Close };
        self.result = LongTask::poll(&mut self.running).or(self.result.take());
        title(ui, "Compare with an earlier version");
        caption(ui, "Earlier version");
        let hint = "An ontology in any format, its URL, a project or a database";
        let field = self.path.show(ui, context.hub, "Earlier version", hint, Pick::File);
        let height = 0.4 * ui.ctx().content_rect().height();
        scrolling_well(ui, height, |ui| match (&self.running, &self.result) {
            (Some(running), _) => progress_bar(ui, &running.progress),
            (_, Some(Ok((changes, _)))) => review::counted(ui, session, changes),
            (_, None | Some(Err(Error::Cancelled))) => message(
                ui,
                Tone::Plain,
                "The statements that were added to and removed from the active ontology are shown here.",
            ),
            (_, Some(Err(error))) => message(ui, Tone::Error, &error.to_string()),
        });
        if let Some(Ok((_, markdown))) = &self.result
            && button(ui, "Copy as Markdown").clicked()
        {
            ui.ctx().copy_text(markdown.clone());
        }
        let path = self.path.path().filter(|_| self.running.is_none());
        match Footer::go("Compare", path.is_some()).show_after(ui, field.is_submitted) {
            Some(Choice::Go) => self.running = path.map(|path| start(session, path)),
            choice => return Flow::after(choice),
        }
        Flow::Stay
    }
}
