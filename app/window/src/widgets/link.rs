//! Styled text in which each name is a link with a hover card.

use egui::{
    Color32, CursorIcon, Frame, Label, RectAlign, Response, RichText, Role, Sense, Tooltip, Ui,
    WidgetInfo,
};
use lucide_icons::Icon;
use roost_model::{
    EntityKind, Iri, Kinds,
    syntax::manchester::{Span, Style},
};
use roost_present::links::links;
use roost_snapshot::Entity;
use roost_workspace::selection::{Selection, SelectionMode};

use super::{
    controls::{icon_button, small, strong},
    glyph::Glyph,
    theme::{self, colours},
};
use crate::context::{action::Action, commands::ENTITY_MENU, session::Session};

/// Longer texts are cut when shown. The editor shows the whole text.
const SHOWN_CHARACTERS: usize = 3000;

/// Lays the spans out as one paragraph.
pub fn spans(ui: &mut Ui, session: &Session, spans: &[Span]) {
    let palette = colours(ui);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing = egui::Vec2::ZERO;
        ui.spacing_mut().interact_size.y = theme::LINE;
        ui.horizontal_wrapped(|ui| {
            for Span { text, style } in spans {
                let text = shortened(text, SHOWN_CHARACTERS);
                match style {
                    Style::Plain | Style::Variable(_) => linked(ui, &text, palette.text),
                    Style::Literal => linked(ui, &text, palette.literal),
                    Style::Keyword => _ = ui.label(coloured(&text, palette.keyword)),
                    Style::Name(iri, kind) => {
                        let is_property = kind.is_some_and(|kind| Kinds::PROPERTIES.contains(kind));
                        let colour = if is_property { palette.property } else { palette.accent };
                        link(ui, session, Label::new(coloured(&text, colour)), iri, *kind);
                    }
                }
            }
        });
    });
}

fn coloured(text: &str, colour: Color32) -> RichText {
    RichText::new(text).line_height(Some(theme::LINE)).color(colour)
}

/// Shows text whose web addresses and references open in the browser.
pub fn linked(ui: &mut Ui, text: &str, colour: Color32) {
    // An empty label would send the next one back to the start of the line.
    let plain =
        |ui: &mut Ui, text: &str| _ = (!text.is_empty()).then(|| ui.label(coloured(text, colour)));
    let mut end = 0;
    for (span, address) in links(text) {
        plain(ui, &text[end..span.start]);
        ui.hyperlink_to(coloured(&text[span.clone()], colours(ui).accent), &address)
            .on_hover_text(address);
        end = span.end;
    }
    plain(ui, &text[end..]);
}

/// Shows a button that opens an IRI in the browser, or nothing if the IRI is not a web address.
pub fn browse_button(ui: &mut Ui, iri: &str) {
    if let Some((_, address)) = links(iri).pop()
        && icon_button(ui, Icon::ExternalLink, &format!("Open {address}")).clicked()
    {
        ui.ctx().open_url(egui::OpenUrl::new_tab(address));
    }
}

pub fn link(
    ui: &mut Ui,
    session: &Session,
    label: Label,
    iri: &Iri,
    kind: Option<EntityKind>,
) -> Response {
    let name = label.text().to_owned();
    let response = ui
        .add(label.sense(Sense::click()).show_tooltip_when_elided(false))
        .on_hover_cursor(CursorIcon::PointingHand);
    response.widget_info(|| WidgetInfo::labeled(Role::Link, true, &name));
    if response.clicked() {
        session.select(iri, kind);
    }
    response.on_hover_ui(|ui| match session.hovered_entity(iri) {
        Some(entity) => card(ui, &entity),
        None => _ = ui.label(small(iri.as_str())),
    })
}

pub fn card(ui: &mut Ui, entity: &Entity) {
    Frame::new().inner_margin(theme::TIGHT + theme::HAIRLINE).show(ui, |ui| {
        ui.set_max_width(theme::POPUP);
        ui.spacing_mut().interact_size.y = theme::WIDE;
        ui.horizontal(|ui| {
            Glyph::of(entity, entity.kind()).show(ui, theme::GLYPH);
            ui.add(Label::new(strong(entity.label.as_ref().unwrap_or(&entity.short_name))).wrap());
        });
        if let Some(definition) = &entity.definition {
            ui.label(shortened(definition, SHOWN_CHARACTERS / 5));
        }
        ui.label(small(entity.iri.as_str()));
    });
}

fn shortened(text: &str, characters: usize) -> String {
    text.char_indices()
        .nth(characters)
        .map_or(text.to_owned(), |(cut, _)| format!("{}…", &text[..cut]))
}

/// Returns what a click does to the selection, given the modifier keys that are held.
pub fn selection_mode(context: &egui::Context) -> SelectionMode {
    match context.input(|input| input.modifiers) {
        keys if keys.shift => SelectionMode::Add,
        keys if keys.command => SelectionMode::Toggle,
        _ => SelectionMode::Only,
    }
}

/// Makes the row of an entity select it, and gives the row a hover card and a context menu. Returns
/// whether the row was clicked.
pub fn entity_row(
    response: Response,
    session: &Session,
    entity: &Entity,
    kind: Option<EntityKind>,
) -> bool {
    // The menu of a selected row is for the whole selection.
    let is_clicked = response.clicked()
        || (response.secondary_clicked() && !session.selected.contains(&entity.iri));
    match selection_mode(&response.ctx) {
        _ if !is_clicked => {}
        SelectionMode::Only => session.select(&entity.iri, kind),
        mode => {
            session.hub.send(Action::Pick(mode, vec![Selection { iri: entity.iri.clone(), kind }]))
        }
    }
    response.context_menu(|ui| entity_menu(ui, session));
    if response.ctx.memory(|memory| memory.top_modal_layer().is_some())
        || egui::DragAndDrop::has_any_payload(&response.ctx)
    {
        return is_clicked;
    }
    // The card goes beside the row, where it covers no other row.
    let mut tooltip = Tooltip::for_enabled(&response);
    let elsewhere = &[RectAlign::LEFT_START, RectAlign::RIGHT_END, RectAlign::LEFT_END];
    tooltip.popup = tooltip.popup.align(RectAlign::RIGHT_START).align_alternatives(elsewhere);
    tooltip.show(|ui| card(ui, entity));
    is_clicked
}

fn entity_menu(ui: &mut Ui, session: &Session) {
    ui.set_min_width(theme::FIELD);
    ui.spacing_mut().button_padding.x = theme::GAP;
    ui.spacing_mut().item_spacing.y = 0.0;
    let groups = ENTITY_MENU.map(|group| {
        let entries = group.iter().filter_map(|command| command.entry());
        Vec::from_iter(entries.filter(|entry| entry.needs.is_met_by(&session.selected)))
    });
    for (index, group) in groups.iter().filter(|group| !group.is_empty()).enumerate() {
        if index > 0 {
            ui.separator();
        }
        for entry in group {
            if ui.add(entry.button(ui.ctx())).accessible_name(entry.name).clicked() {
                session.hub.send(entry.command);
            }
        }
    }
}
