//! Shows changes grouped by entity, each marked with a plus or a minus.

use egui::{Label, RichText, Ui};
use roost_model::Action;
use roost_snapshot::{
    conflict::DescribedConflict,
    review::{Review, ReviewLine},
};
use roost_workspace::messages;

use super::{
    controls::{small, strong},
    link::{link, spans},
    theme::{self, colours},
};
use crate::context::session::Session;

/// How many changes are shown at first.
pub const FIRST_SHOWN: usize = 200;

/// Shows the number of changes, then the changes.
pub fn counted(ui: &mut Ui, session: &Session, review: &Review) {
    ui.label(small(messages::tally(review)));
    groups(ui, session, review);
}

pub fn groups(ui: &mut Ui, session: &Session, review: &Review) {
    for group in &review.groups {
        ui.add_space(theme::TIGHT);
        let title = Label::new(strong(group.title())).truncate();
        match &group.entity {
            Some(entity) => link(ui, session, title, &entity.iri, entity.kind()),
            None => ui.add(title),
        };
        lines(ui, session, &group.lines);
    }
    if review.hidden > 0 {
        ui.weak(format!("and {} more", messages::number(review.hidden)));
    }
}

fn lines(ui: &mut Ui, session: &Session, lines: &[ReviewLine]) {
    for line in lines {
        let (sign, colour) = match line.action {
            Action::Add => ("+", colours(ui).good),
            Action::Remove => ("−", colours(ui).error),
        };
        ui.horizontal_top(|ui| {
            let sign = RichText::new(sign).font(theme::strong(theme::BODY)).color(colour);
            let sign = ui.label(sign.line_height(Some(theme::LINE)));
            sign.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, line.text()));
            ui.vertical(|ui| spans(ui, session, &line.spans));
        });
    }
}

/// Shows both versions of a conflict side by side, under their `names`.
pub fn sides(ui: &mut Ui, session: &Session, conflict: &DescribedConflict, names: [&str; 2]) {
    ui.columns_const(|columns: &mut [Ui; 2]| {
        for ((ui, name), review) in
            columns.iter_mut().zip(names).zip([&conflict.ours, &conflict.theirs])
        {
            ui.vertical(|ui| {
                ui.label(small(name));
                for group in &review.groups {
                    if group.title() != conflict.title {
                        ui.label(strong(group.title()));
                    }
                    lines(ui, session, &group.lines);
                }
            });
        }
    });
}
