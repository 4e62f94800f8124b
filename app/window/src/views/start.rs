//! What the window shows while nothing is open.

use egui::{Align2, Rect, Response, RichText, Role, Sense, Ui, UiBuilder, WidgetInfo, vec2};
use lucide_icons::Icon;

use crate::{
    context::{action::Action, commands::Command, hub::Hub, settings::Settings},
    widgets::{
        controls::{caption, icon_button_at, paint_icon},
        theme::{self, colours},
    },
};

const CHOICES: [(Command, Icon, &str); 5] = [
    (Command::NewOntology, Icon::FilePlus, "Start from an empty ontology"),
    (Command::Open, Icon::FolderOpen, "A file, a database or a project"),
    (Command::Import, Icon::FileInput, "Several files and their imports"),
    (Command::OpenFromDatabase, Icon::Database, "Pick one of a database's ontologies"),
    (Command::OpenSample, Icon::Coffee, "A café: its drinks, cakes and customers"),
];

pub fn show(ui: &mut Ui, hub: &Hub, settings: &Settings) {
    let palette = colours(ui);
    let area = ui.max_rect();
    let size = vec2(theme::START_PAGE, 9.0 * theme::CARD)
        .min(area.size() - egui::Vec2::splat(theme::WIDE));
    ui.scope_builder(
        UiBuilder::new().max_rect(Rect::from_center_size(area.center(), size)),
        |ui| {
            ui.horizontal(|ui| {
                let (_, rect) = ui.allocate_space(egui::Vec2::splat(theme::CARD));
                paint_icon(
                    ui,
                    rect.center(),
                    Icon::Bird,
                    theme::CARD - theme::WIDE,
                    palette.accent,
                );
                ui.vertical(|ui| {
                    ui.spacing_mut().item_spacing.y = 0.0;
                    ui.label(RichText::new("Roost").font(theme::strong(theme::TITLE)));
                    ui.label(
                        RichText::new("An ontology editor that keeps OWL 2 in SQL tables").weak(),
                    );
                });
            });
            ui.add_space(theme::WIDE);
            ui.spacing_mut().item_spacing.x = 2.0 * theme::WIDE;
            ui.columns_const(|[choices, recent]| {
                caption(choices, "Start");
                for (command, icon, about) in CHOICES {
                    let entry = command.entry();
                    if entry.is_some_and(|entry| {
                        card(choices, icon, entry.name.trim_end_matches('…'), about).clicked()
                    }) {
                        hub.send(command);
                    }
                }
                caption(recent, "Recent");
                recent_projects(recent, hub, settings);
            });
        },
    );
}

fn recent_projects(ui: &mut Ui, hub: &Hub, settings: &Settings) {
    if settings.recent.is_empty() {
        ui.add_space(theme::GAP);
        ui.label(
            RichText::new("What you open is listed here. You can also drop a file on this window.")
                .weak(),
        );
    }
    egui::ScrollArea::vertical()
        .max_height(CHOICES.len() as f32 * (theme::CARD + theme::TIGHT))
        .show(ui, |ui| {
            for path in settings.recent.iter().map(|recent| &recent.path) {
                let name = roost_workspace::messages::file_name(path);
                let folder =
                    path.parent().filter(|_| !roost_db::Server::is_url(path)).unwrap_or(path);
                let response = card(ui, Icon::Clock, &name, &folder.to_string_lossy());
                let corner = Rect::from_center_size(
                    response.rect.right_center() - vec2(theme::ROW, 0.0),
                    egui::Vec2::splat(theme::ROW),
                );
                if icon_button_at(
                    ui,
                    corner,
                    Icon::X,
                    &format!("Forget {name}"),
                    response.contains_pointer(),
                )
                .clicked()
                {
                    hub.send(Action::ForgetRecent(path.clone()));
                } else if response.clicked() {
                    hub.send(Action::Open(path.clone(), None));
                }
            }
        });
}

fn card(ui: &mut Ui, icon: Icon, title: &str, about: &str) -> Response {
    let palette = colours(ui);
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), theme::CARD), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, title));
    let fill = if response.contains_pointer() || response.has_focus() {
        palette.hover
    } else {
        palette.surface
    };
    ui.painter().rect(rect, 2 * theme::RADIUS, fill, palette.line(), egui::StrokeKind::Inside);
    paint_icon(
        ui,
        rect.left_center() + vec2(theme::CONTROL, 0.0),
        icon,
        theme::HEADING,
        palette.accent,
    );
    let painter = ui.painter_at(rect.shrink(theme::GAP));
    let start = rect.left_center() + vec2(2.0 * theme::CONTROL, 0.0);
    painter.text(start, Align2::LEFT_BOTTOM, title, theme::strong(theme::BODY), palette.text);
    painter.text(
        start + vec2(0.0, theme::TIGHT / 2.0),
        Align2::LEFT_TOP,
        about,
        theme::regular(theme::SMALL),
        palette.muted,
    );
    response.on_hover_cursor(egui::CursorIcon::PointingHand)
}
