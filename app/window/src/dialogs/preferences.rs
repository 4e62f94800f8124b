//! The user's preferences, which apply to every project.

use egui::{ThemePreference, Ui};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::title,
};
use crate::{
    context::{
        action::Action,
        settings::{self, ZOOMS},
    },
    widgets::{
        controls::{caption, labelled_field, small, submitted},
        theme,
    },
};

pub struct Preferences(pub settings::Preferences);

impl Dialog for Preferences {
    fn width(&self) -> f32 {
        theme::POPUP
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let settings::Preferences { theme, zoom, languages, author, .. } = &mut self.0;
        title(ui, "Preferences");
        let author = labelled_field(ui, "Author", author, &roost_db::default_author());
        ui.label(small("This name is recorded in the history, and selects your range of ids."));
        let languages =
            labelled_field(ui, "Languages, in order of preference", languages, "de, fr");
        ui.label(small("After these come labels without a language, then English ones."));
        caption(ui, "Theme");
        ui.horizontal(|ui| {
            ui.radio_value(theme, ThemePreference::System, "System");
            ui.radio_value(theme, ThemePreference::Light, "Light");
            ui.radio_value(theme, ThemePreference::Dark, "Dark");
        });
        caption(ui, "Zoom");
        let percent = egui::DragValue::new(zoom).range(ZOOMS).suffix(" %");
        ui.add(percent).accessible_name("Zoom");
        let choice =
            Footer::go("Apply", true).show_after(ui, [author, languages].iter().any(submitted));
        if choice == Some(Choice::Go) {
            context.hub.send(Action::SetPreferences(self.0.clone()));
        }
        Flow::after(choice)
    }
}
