//! The conventions of a project: how entities are made, and which checks apply.

use egui::Ui;
use roost_check::checks::Check;
use roost_edit::mint::{IriScheme, Minting};
use roost_workspace::{messages, source::Conventions};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::title,
};
use crate::{
    context::action::Action,
    widgets::{
        controls::{caption, labelled_field},
        path_field::{PathField, Pick},
        theme,
    },
};

pub struct ProjectSettings {
    conventions: Conventions,
    digits: String,
    id_ranges: PathField,
}

impl ProjectSettings {
    pub fn new(conventions: Conventions) -> Self {
        let minting = &conventions.new_entities;
        let mut id_ranges = PathField::default();
        id_ranges.set(&minting.id_ranges.clone().unwrap_or_default());
        let digits = minting.digits.map(|count| count.to_string()).unwrap_or_default();
        Self { conventions, digits, id_ranges }
    }

    fn new_entities(&mut self, ui: &mut Ui, context: &DialogContext) {
        let Minting { scheme, prefix, digits, id_ranges, adds_creator, adds_date, .. } =
            &mut self.conventions.new_entities;
        caption(ui, "The IRI of a new entity");
        ui.radio_value(scheme, IriScheme::Automatic, "Follows the pattern of its neighbours");
        ui.radio_value(scheme, IriScheme::Name, "Is made from its label");
        ui.radio_value(scheme, IriScheme::Uuid, "Has a UUID");
        ui.radio_value(scheme, IriScheme::Number, "Has the next number");
        labelled_field(ui, "IRI prefix", prefix, "As in the ontology's other IRIs");
        ui.add_enabled_ui(matches!(scheme, IriScheme::Automatic | IriScheme::Number), |ui| {
            labelled_field(ui, "Number of digits", &mut self.digits, "As in its neighbours");
            caption(ui, "Ranges of ids");
            let hint = "The *-idranges.owl beside the file";
            self.id_ranges.show(ui, context.hub, "Ranges of ids", hint, Pick::File);
        });
        self.digits.retain(|c| c.is_ascii_digit());
        self.digits.truncate(2);
        *digits = self.digits.parse().ok();
        *id_ranges = self.id_ranges.path();
        ui.add_space(theme::GAP);
        ui.checkbox(adds_creator, "Record who made it");
        ui.checkbox(adds_date, "Record when it was made");
    }

    fn checks(&mut self, ui: &mut Ui) {
        caption(ui, "Quality checks");
        let skipped = &mut self.conventions.skipped_checks;
        for check in Check::all() {
            if ui.checkbox(&mut !skipped.contains(&check), check.title()).changed()
                && !skipped.remove(&check)
            {
                skipped.insert(check);
            }
        }
    }
}

impl Dialog for ProjectSettings {
    fn width(&self) -> f32 {
        theme::START_PAGE
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(project) = context.project else { return Flow::Close };
        title(ui, "Project settings");
        ui.weak(match project.session.project_file() {
            Some(file) => format!("These settings are kept in {}.", messages::file_name(file)),
            None => "These settings are only yours until you save a project, which can be shared."
                .to_owned(),
        });
        ui.spacing_mut().item_spacing.x = theme::WIDE;
        ui.columns_const(|[left, right]| {
            left.vertical(|ui| self.new_entities(ui, context));
            right.vertical(|ui| self.checks(ui));
        });
        ui.spacing_mut().item_spacing.x = theme::GAP;
        let choice = Footer::go("Apply", true).show(ui);
        if choice == Some(Choice::Go) {
            context.hub.send(Action::SetConventions(self.conventions.clone()));
        }
        Flow::after(choice)
    }
}
