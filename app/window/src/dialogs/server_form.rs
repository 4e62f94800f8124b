//! The fields that say where a database on PostgreSQL is, and who opens it.

use std::path::Path;

use egui::{ComboBox, Response, Ui};
use roost_db::Server;
use roost_snapshot::Result;

use super::dialog::DialogContext;
use crate::{
    context::action::Action,
    widgets::{
        controls::{
            button, caption, chevron, labelled_field, right_to_left_line, submitted, text_field,
        },
        theme,
    },
};

/// The label of each field, its connection parameter, and the default that applies while it is
/// empty.
const FIELDS: [[&str; 3]; 7] = [
    ["Host", "host", "This machine"],
    ["Port", "port", "5432"],
    ["Database", "dbname", "Same as the user"],
    ["Schema", "schema", "roost"],
    ["User", "user", "Your login name"],
    ["Password", "password", "From .pgpass"],
    ["CA certificate", "sslrootcert", "The system's"],
];

#[derive(Default)]
pub(super) struct ServerForm {
    /// The TLS mode, and any parameters that have no field.
    rest: Server,
    texts: [String; FIELDS.len()],
    pub stores_password: bool,
}

impl ServerForm {
    pub fn of(server: Server) -> Self {
        let texts =
            FIELDS.map(|[_, keyword, _]| server.get(keyword).unwrap_or_default().to_owned());
        Self { rest: server, texts, stores_password: false }
    }

    pub fn server(&self) -> Result<Server> {
        let mut server = self.rest.clone();
        for ([_, keyword, _], text) in FIELDS.into_iter().zip(&self.texts) {
            server.set(keyword, if keyword == "password" { text } else { text.trim() })?;
        }
        Ok(server)
    }

    /// Returns whether Enter was pressed in a field.
    pub fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> bool {
        self.saved(ui, context);
        let mut fields = Vec::new();
        ui.columns_const(|[left, right]| {
            for at in (0..6).step_by(2) {
                fields.extend([self.field(left, at), self.field(right, at + 1)]);
            }
            self.tls_mode(left);
            let verifies = self.rest.get("sslmode").is_some_and(|mode| mode.starts_with("verify"));
            fields.extend(verifies.then(|| self.field(right, 6)));
        });
        ui.add_space(theme::TIGHT);
        let has_password = self.server().is_ok_and(|server| server.get("password").is_some());
        let offer = egui::Checkbox::new(
            &mut self.stores_password,
            "Keep the password in the system's keyring",
        );
        ui.add_enabled(has_password, offer);
        fields.iter().any(submitted)
    }

    fn field(&mut self, ui: &mut Ui, at: usize) -> Response {
        let [name, keyword, hint] = FIELDS[at];
        let text = &mut self.texts[at];
        if keyword != "password" {
            return labelled_field(ui, name, text, hint);
        }
        caption(ui, name);
        ui.add(text_field(text, hint).password(true)).accessible_name(name)
    }

    fn tls_mode(&mut self, ui: &mut Ui) {
        caption(ui, "TLS");
        let current = self.rest.get("sslmode").unwrap_or("prefer").to_owned();
        let picker = ComboBox::from_id_salt("tls").icon(chevron).width(ui.available_width());
        let picker = picker.selected_text(&current).show_ui(ui, |ui| {
            for mode in Server::TLS_MODES {
                if ui.selectable_label(mode == current, mode).clicked() {
                    self.rest.set("sslmode", mode).ok();
                }
            }
        });
        picker.response.accessible_name("TLS mode").on_hover_text(
            "Only verify-full makes sure that the server is the one that you have named.",
        );
    }

    fn saved(&mut self, ui: &mut Ui, context: &DialogContext) {
        let all = &context.settings.servers;
        let own = self.server().ok();
        let url = own.as_ref().map(Server::to_string).filter(|url| all.contains(url));
        caption(ui, "Saved connections");
        right_to_left_line(ui, |ui| {
            let name = if url.is_some() { "Forget" } else { "Save" };
            if ui.add_enabled_ui(own.is_some(), |ui| button(ui, name)).inner.clicked() {
                own.into_iter()
                    .for_each(|server| context.hub.send(Action::SaveServer(server, url.is_none())));
            }
            let shown =
                url.as_deref().unwrap_or(if all.is_empty() { "None yet" } else { "Choose one" });
            let picker = ComboBox::from_id_salt("saved")
                .icon(chevron)
                .width(ui.available_width())
                .truncate();
            let picker = picker.selected_text(shown).show_ui(ui, |ui| {
                for other in all {
                    if ui.selectable_label(url.as_ref() == Some(other), other).clicked() {
                        *self = Self::of(
                            Server::at(Path::new(other)).ok().flatten().unwrap_or_default(),
                        );
                    }
                }
            });
            picker.response.accessible_name("Saved connections");
        });
    }
}
