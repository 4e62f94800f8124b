//! The options above the query editor, and the lists of saved and earlier queries.

use egui::{Button, Popup, ScrollArea, Ui};
use lucide_icons::Icon;
use roost_infer::{
    query::{LANGUAGES, Language, SavedQuery},
    reasoning::Relation,
};

use crate::{
    context::{
        action::Action,
        commands::{Command, QueryCommand},
        session::Session,
    },
    views::toolbar::rest_of_bar,
    widgets::{
        controls::{chevron, icon_button, right_to_left_line},
        theme,
    },
};

const RELATIONS: [(Relation, &str); 5] = [
    (Relation::SubclassesAndEquivalents, "Subclasses, equivalents"),
    (Relation::Subclasses, "Subclasses"),
    (Relation::Equivalents, "Equivalents"),
    (Relation::Superclasses, "Superclasses"),
    (Relation::Instances, "Instances"),
];

fn choice<T: PartialEq + Copy>(ui: &mut Ui, name: &str, value: &mut T, options: &[(T, &str)]) {
    let shown = options.iter().find(|option| option.0 == *value).map_or("", |option| option.1);
    let list = egui::ComboBox::from_id_salt(name)
        .selected_text(shown)
        .icon(chevron)
        .width(0.0)
        .show_ui(ui, |ui| {
            options.iter().for_each(|(own, text)| _ = ui.selectable_value(value, *own, *text));
        });
    list.response.accessible_name(name);
}

fn list(ui: &mut Ui, icon: Icon, name: &str, content: impl FnOnce(&mut Ui)) {
    Popup::menu(&icon_button(ui, icon, name)).show(|ui| {
        ui.set_width(theme::POPUP);
        ScrollArea::vertical().max_height(2.0 * theme::DIALOG_LIST).show(ui, content);
    });
}

fn entry(ui: &mut Ui, title: &str, query: &SavedQuery) -> bool {
    let button = Button::new(title)
        .shortcut_text(query.language.name())
        .truncate()
        .min_size(egui::vec2(ui.available_width(), theme::ROW));
    ui.add(button)
        .accessible_name(title)
        .on_hover_text(String::from_iter(query.text.chars().take(1000)))
        .clicked()
}

/// The choices and lists in the query view's toolbar.
pub(super) struct Menus<'a> {
    pub settings: &'a mut SavedQuery,
    pub history: &'a mut Vec<SavedQuery>,
    pub can_explain: bool,
    pub can_save: bool,
}

impl Menus<'_> {
    /// Returns the query that the user has picked from a list, with the name that it is saved under.
    pub fn show<'s>(self, ui: &mut Ui, session: &'s Session) -> Option<(SavedQuery, &'s str)> {
        let mut chosen = None;
        if ui
            .add_enabled_ui(self.can_explain, |ui| {
                icon_button(ui, Icon::Database, "Show the SQL and its plan")
            })
            .inner
            .clicked()
        {
            session.hub.send(Command::Query(QueryCommand::Explain));
        }
        list(ui, Icon::Bookmark, "Saved queries", |ui| {
            for (name, query) in &session.conventions.queries {
                right_to_left_line(ui, |ui| {
                    if icon_button(ui, Icon::X, &format!("Forget {name}")).clicked() {
                        let mut conventions = session.conventions.clone();
                        conventions.queries.remove(name);
                        session.hub.send(Action::SetConventions(conventions));
                        self.history.insert(0, query.clone());
                    }
                    rest_of_bar(ui, |ui| {
                        chosen = entry(ui, name, query)
                            .then(|| (query.clone(), name.as_str()))
                            .or(chosen.take())
                    });
                });
            }
            if ui.add_enabled(self.can_save, Button::new("Save this query…")).clicked() {
                session.hub.send(Command::Query(QueryCommand::Save));
            }
        });
        list(ui, Icon::History, "Earlier queries", |ui| {
            for query in self.history.iter() {
                let title = Vec::from_iter(query.text.split_whitespace().take(40)).join(" ");
                chosen = entry(ui, &title, query).then(|| (query.clone(), "")).or(chosen.take());
            }
            if self.history.is_empty() {
                ui.weak("The queries that you run are listed here.");
            }
        });
        rest_of_bar(ui, |ui| {
            let SavedQuery { language, is_inferred, relatives, .. } = self.settings;
            choice(
                ui,
                "Query language",
                language,
                &LANGUAGES.map(|language| (language, language.name())),
            );
            match language {
                Language::Dl => {
                    choice(ui, "What to find", &mut relatives.relation, &RELATIONS);
                    ui.checkbox(&mut relatives.is_direct, "Direct");
                }
                Language::OwlQl | Language::Sql => {}
                _ => _ = ui.checkbox(is_inferred, "With inferences"),
            }
        });
        chosen
    }
}
