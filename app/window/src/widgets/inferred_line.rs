//! A row for a statement that is inferred, but not asserted.

use egui::{Frame, Ui};
use lucide_icons::Icon;
use roost_edit::statements;
use roost_snapshot::text::Row;

use super::{
    controls::{icon_button, small},
    link::spans,
    theme::{self, colours},
};
use crate::context::{action::DialogRequest, session::Session};

pub fn inferred_line(ui: &mut Ui, session: &Session, row: &Row) {
    let statement = &row.stated.statement;
    let text = row.text();
    let frame = Frame::new().fill(colours(ui).inferred).corner_radius(theme::RADIUS);
    frame
        .outer_margin(theme::margin(0.0, theme::HAIRLINE))
        .inner_margin(theme::margin(theme::GAP, 0.0))
        .show(ui, |ui| {
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Min), |ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                if icon_button(ui, Icon::CircleHelp, &format!("Explain {text}")).clicked() {
                    session.hub.send(DialogRequest::Explain(statement.clone()));
                }
                if session.why_read_only.is_none()
                    && icon_button(ui, Icon::Pin, &format!("Assert {text}")).clicked()
                {
                    let statement = statement.clone();
                    session.edit(move |snapshot| statements::put(snapshot, None, statement));
                }
                ui.add_sized([theme::CARD, theme::ROW], egui::Label::new(small("inferred")));
                ui.vertical(|ui| {
                    ui.add_space(theme::TIGHT - theme::HAIRLINE);
                    spans(ui, session, &row.spans);
                });
            });
        });
}
