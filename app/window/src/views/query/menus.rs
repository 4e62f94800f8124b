//! The choices above the editor, and the queries that it can go back to.

use egui::{Button, Popup, ScrollArea, Ui};
use lucide_icons::Icon;
use roost_store::{
    Language,
    unstable::{Relation, SavedQuery},
};

use crate::{
    app::Action,
    commands::Command,
    session::Session,
    theme,
    views::{
        query::{Order, QueryView},
        rest_of_bar,
    },
    widgets::controls::{chevron, from_the_right, icon_button},
};

const RELATIONS: [(Relation, &str); 5] = [
    (Relation::SubclassesAndEquivalents, "Subclasses, equivalents"),
    (Relation::Subclasses, "Subclasses"),
    (Relation::Equivalents, "Equivalents"),
    (Relation::Superclasses, "Superclasses"),
    (Relation::Instances, "Instances"),
];

fn choice<T: PartialEq + Copy>(ui: &mut Ui, name: &str, value: &mut T, options: &[(T, &str)]) {
    let shown = options.iter().find(|it| it.0 == *value).map_or("", |it| it.1);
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

impl QueryView {
    pub(super) fn menus(&mut self, ui: &mut Ui, session: &Session) {
        let mut chosen = None;
        if ui
            .add_enabled_ui(self.allows(Order::Explain), |ui| {
                icon_button(ui, Icon::Database, "Show the SQL and its plan")
            })
            .inner
            .clicked()
        {
            session.hub.send(Command::Query(Order::Explain));
        }
        list(ui, Icon::Bookmark, "Saved queries", |ui| {
            for (name, query) in &session.conventions.queries {
                from_the_right(ui, |ui| {
                    if icon_button(ui, Icon::X, &format!("Forget {name}")).clicked() {
                        let mut conventions = session.conventions.clone();
                        conventions.queries.remove(name);
                        session.hub.send(Action::Agree(conventions));
                        self.history.insert(0, query.clone());
                    }
                    rest_of_bar(ui, |ui| {
                        chosen = entry(ui, name, query)
                            .then(|| (query.clone(), name.as_str()))
                            .or(chosen.take())
                    });
                });
            }
            if ui.add_enabled(self.allows(Order::Save), Button::new("Save this query…")).clicked()
            {
                session.hub.send(Command::Query(Order::Save));
            }
        });
        list(ui, Icon::History, "Earlier queries", |ui| {
            for query in &self.history {
                let title = Vec::from_iter(query.text.split_whitespace().take(40)).join(" ");
                chosen = entry(ui, &title, query).then(|| (query.clone(), "")).or(chosen.take());
            }
            if self.history.is_empty() {
                ui.weak("The queries that you run are listed here.");
            }
        });
        if let Some((query, name)) = chosen {
            self.load(query, name);
        }
        rest_of_bar(ui, |ui| {
            let SavedQuery { language, is_inferred, relatives, .. } = &mut self.settings;
            choice(ui, "Query language", language, &Language::ALL.map(|it| (it, it.name())));
            match language {
                Language::Dl => {
                    choice(ui, "What to find", &mut relatives.relation, &RELATIONS);
                    ui.checkbox(&mut relatives.is_direct, "Direct");
                }
                Language::OwlQl | Language::Sql => {}
                _ => _ = ui.checkbox(is_inferred, "With conclusions"),
            }
        });
    }
}
