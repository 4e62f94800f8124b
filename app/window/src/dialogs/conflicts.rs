//! Shows the conflicts of a reload: what was changed here, beside what was changed in the file.

use egui::{ScrollArea, Ui};
use roost_snapshot::conflict::DescribedConflict;
use roost_workspace::messages;

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::Footer,
    parts::title,
};
use crate::widgets::{
    controls::{strong, well},
    review, theme,
};

pub struct Conflicts(pub Vec<DescribedConflict>);

impl Dialog for Conflicts {
    fn width(&self) -> f32 {
        theme::WIDE_DIALOG
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(session) = context.session() else { return Flow::Close };
        title(ui, &format!("{} with the file", messages::count(self.0.len(), "conflict")));
        ui.weak("What either side added is kept. Remove what you do not want, then save. Undo takes back the whole reload.");
        ui.add_space(theme::GAP);
        let mut visited = None;
        well(ui).show(ui, |ui| {
            ScrollArea::vertical()
                .max_height(1.5 * theme::DIALOG_LIST)
                .auto_shrink([false, true])
                .show(ui, |ui| {
                    for conflict in &self.0 {
                        ui.horizontal(|ui| {
                            ui.label(strong(&conflict.title));
                            if conflict.entity.is_some()
                                && ui
                                    .button("Show")
                                    .accessible_name(format!("Show {}", conflict.title))
                                    .clicked()
                            {
                                visited = conflict.entity.as_ref();
                            }
                        });
                        review::sides(ui, session, conflict, ["Here", "In the file"]);
                        ui.add_space(theme::GAP);
                    }
                });
        });
        if let Some(entity) = visited {
            session.select(&entity.iri, entity.kind());
        }
        if Footer::last("Close").show(ui).is_some() || visited.is_some() {
            Flow::Close
        } else {
            Flow::Stay
        }
    }
}
