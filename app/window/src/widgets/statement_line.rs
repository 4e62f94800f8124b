//! One statement or annotation in a section, with its tools.

use egui::{
    Align2, Frame, Label, Rect, RichText, Role, Sense, Shape, Ui, UiBuilder, Vec2, WidgetInfo, vec2,
};
use lucide_icons::Icon;
use roost_model::syntax::manchester::Style;
use roost_snapshot::text::AnnotationRow;

use super::{
    controls::icon_button_at,
    link::{browse_button, link, linked, spans},
    theme::{self, colours},
};
use crate::context::session::Session;

#[derive(Clone, Copy)]
pub enum Tool {
    Annotate,
    Edit,
    Remove,
    /// Shows or hides the annotations.
    Fold,
    /// Switches to the ontology that an imported statement is in.
    GoToOrigin,
}

const TOOLS: [(Tool, Icon, &str); 3] = [
    (Tool::Annotate, Icon::AtSign, "Annotate"),
    (Tool::Edit, Icon::Pencil, "Edit"),
    (Tool::Remove, Icon::X, "Remove"),
];

pub struct StatementLine<'a> {
    /// The name of the statement in the labels of the tools.
    pub name: &'a str,
    pub can_annotate: bool,
    /// How many annotations the statement has.
    pub notes: usize,
    pub is_unfolded: bool,
    /// The imported ontology that the statement is in, which makes it read-only.
    pub origin: Option<&'a str>,
    /// Why the statement cannot be changed here at all.
    pub lock: Option<&'a str>,
}

impl StatementLine<'_> {
    /// Shows the line, and returns the tool that was used. The tools cover the right end while the
    /// line is hovered. A double click edits.
    pub fn show(&self, ui: &mut Ui, content: impl FnOnce(&mut Ui)) -> Option<Tool> {
        let palette = colours(ui);
        let background = ui.painter().add(Shape::Noop);
        let badge = if self.notes > 0 { theme::BAR } else { 0.0 };
        let body = ui.scope_builder(UiBuilder::new().sense(Sense::CLICK), |ui| {
            Frame::new()
                .inner_margin(theme::margin(theme::GAP, theme::TIGHT - theme::HAIRLINE))
                .show(ui, |ui| {
                    let width = ui.available_width();
                    ui.scope(|ui| {
                        ui.set_width(width - badge);
                        content(ui);
                    });
                    ui.set_min_width(width);
                });
        });
        let unlock = format!("Switch to {} to edit", self.origin.unwrap_or_default());
        let tools = match self.origin {
            _ if self.lock.is_some() => &[][..],
            Some(_) => &[(Tool::GoToOrigin, Icon::Lock, unlock.as_str())],
            None => &TOOLS[usize::from(!self.can_annotate)..],
        };
        let rect = body.response.rect;
        let size = vec2(tools.len() as f32 * theme::ROW, theme::ROW);
        let strip = Rect::from_min_size(rect.right_top() - vec2(size.x + badge, 0.0), size);
        let is_hovered = ui.rect_contains_pointer(rect);
        if is_hovered {
            ui.painter().set(background, Shape::rect_filled(rect, theme::RADIUS, palette.hover));
            ui.painter().rect_filled(strip, theme::RADIUS, palette.hover);
        }
        let mut picked =
            (body.response.double_clicked() && self.origin.is_none() && self.lock.is_none())
                .then_some(Tool::Edit);
        body.response.context_menu(|ui| {
            self.lock.map(|it| ui.weak(it));
            for (tool, _, verb) in tools {
                if ui.button(*verb).clicked() {
                    picked = Some(*tool);
                }
            }
        });
        for (index, (tool, icon, verb)) in tools.iter().enumerate() {
            let corner = strip.min + vec2(index as f32 * theme::ROW, 0.0);
            let place = Rect::from_min_size(corner, Vec2::splat(theme::ROW));
            if icon_button_at(ui, place, *icon, &format!("{verb} {}", self.name), is_hovered)
                .clicked()
            {
                picked = Some(*tool);
            }
        }
        let place = Rect::from_min_size(strip.right_top(), vec2(badge, theme::ROW));
        picked.or((self.notes > 0 && self.badge(ui, place)).then_some(Tool::Fold))
    }

    /// Shows the number of annotations, and returns whether it was clicked.
    fn badge(&self, ui: &Ui, place: Rect) -> bool {
        let palette = colours(ui);
        let response = ui.interact(place, ui.auto_id_with("badge"), Sense::click());
        let name = format!(
            "{} the annotations of {}",
            if self.is_unfolded { "Hide" } else { "Show" },
            self.name
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
        let is_lit = self.is_unfolded || response.hovered() || response.has_focus();
        let (fill, ink) =
            if is_lit { (palette.selected, palette.text) } else { (palette.hover, palette.muted) };
        ui.painter().rect_filled(place.shrink(theme::TIGHT - theme::HAIRLINE), theme::RADIUS, fill);
        ui.painter().text(
            place.center(),
            Align2::CENTER_CENTER,
            format!("@{}", self.notes),
            theme::regular(theme::SMALL),
            ink,
        );
        response.on_hover_text("Annotations on this axiom").clicked()
    }
}

/// Shows the property, the value, and its language or datatype, in three columns.
pub fn annotation_cells(ui: &mut Ui, session: &Session, annotation: &AnnotationRow) {
    let AnnotationRow { property, value, qualifier, references, .. } = annotation;
    ui.spacing_mut().interact_size.y = theme::WIDE;
    ui.horizontal_top(|ui| {
        let width = theme::PROPERTY_COLUMN.min(0.4 * ui.available_width());
        ui.vertical(|ui| {
            ui.set_width(width);
            if let Style::Name(iri, kind) = &property.style {
                link(
                    ui,
                    session,
                    Label::new(RichText::new(&property.text).weak().line_height(Some(theme::LINE)))
                        .truncate(),
                    iri,
                    *kind,
                );
            }
        });
        let address = match &value.style {
            Style::Name(iri, None) => Some(iri),
            _ => None,
        };
        let font = theme::regular(theme::SMALL);
        let colour = colours(ui).muted;
        let tag =
            qualifier.as_ref().map(|text| ui.painter().layout_no_wrap(text.clone(), font, colour));
        ui.vertical(|ui| {
            let button = address.map(|_| theme::ROW);
            let taken = tag
                .as_ref()
                .map(|tag| tag.size().x)
                .or(button)
                .map_or(0.0, |width| width + theme::GAP);
            ui.set_width((ui.available_width() - taken).max(theme::ROW));
            spans(ui, session, std::slice::from_ref(value));
            if !references.is_empty() {
                ui.style_mut().override_font_id = Some(theme::regular(theme::SMALL));
                ui.spacing_mut().item_spacing.x = 0.0;
                ui.horizontal_wrapped(|ui| linked(ui, &references.join(", "), colour));
            }
        });
        tag.map(|tag| ui.label(tag));
        address.inspect(|iri| browse_button(ui, iri));
    });
}
