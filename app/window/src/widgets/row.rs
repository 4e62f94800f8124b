//! The row that all lists, trees and suggestions are made of.

use std::ops::Range;

use egui::{
    Color32, FontId, Id, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, pos2,
    text::{LayoutJob, TextFormat, TextWrapping},
    vec2,
};
use lucide_icons::Icon;
use roost_model::EntityKind;
use roost_snapshot::Entity;

use super::{
    controls::paint_icon,
    glyph::Glyph,
    theme::{self, colours},
};

/// Text is cut to this many bytes, as no row is wide enough for more.
const LONGEST: usize = 600;

#[derive(Default)]
pub struct Row<'a> {
    pub name: &'a str,
    pub glyph: Option<Glyph>,
    /// An icon that is shown instead of a glyph.
    pub icon: Option<(Icon, Color32)>,
    /// The byte ranges of the name that are highlighted.
    pub marks: &'a [Range<usize>],
    pub is_draggable: bool,
    /// Small text at the right end.
    pub detail: String,
    /// In a tree, by how many levels the row is indented.
    pub depth: Option<f32>,
    /// Whether the row is expanded, or `None` if it cannot be expanded.
    pub is_open: Option<bool>,
    pub is_selected: bool,
    pub is_heading: bool,
    pub is_deprecated: bool,
    pub is_unsatisfiable: bool,
}

pub struct RowResponse {
    pub response: Response,
    pub is_toggled: bool,
}

impl<'a> Row<'a> {
    pub fn of(entity: &'a Entity, kind: Option<EntityKind>) -> Self {
        let glyph = Some(Glyph::of(entity, kind));
        Self {
            name: &entity.name,
            glyph,
            is_deprecated: entity.is_deprecated,
            is_unsatisfiable: entity.is_unsatisfiable,
            ..Self::default()
        }
    }

    /// Returns a row with the short name beside the label, for lists in which labels may repeat.
    pub fn identified(entity: &'a Entity) -> Self {
        let detail = if entity.short_name == entity.name {
            String::new()
        } else {
            entity.short_name.clone()
        };
        Self { detail, ..Self::of(entity, entity.kind()) }
    }

    pub fn show(self, ui: &mut Ui) -> Response {
        let (id, rect) = ui.allocate_space(vec2(ui.available_width(), theme::ROW));
        self.show_at(ui, rect, id).response
    }

    pub fn show_at(self, ui: &Ui, rect: Rect, id: Id) -> RowResponse {
        let sense = if self.is_draggable { Sense::CLICK | Sense::DRAG } else { Sense::CLICK };
        let palette = colours(ui);
        let response = ui.interact(rect, id, sense);
        let role = if self.depth.is_some() { Role::TreeItem } else { Role::ListBoxOption };
        response.widget_info(|| WidgetInfo::selected(role, true, self.is_selected, self.name));
        if self.is_selected || response.contains_pointer() {
            ui.painter().rect_filled(
                rect,
                theme::RADIUS,
                if self.is_selected { palette.selected } else { palette.hover },
            );
        }
        let middle = rect.top() + theme::ROW / 2.0;
        let mut left = rect.left() + theme::TIGHT;
        let mut is_toggled = false;
        if let Some(depth) = self.depth {
            // A deep row is indented less rather than losing the room for its name.
            left += (depth * theme::INDENT).min((rect.width() - theme::NARROW_FIELD).max(0.0));
            if let Some(is_open) = self.is_open {
                let arrow =
                    Rect::from_min_size(pos2(left, rect.top()), vec2(theme::INDENT, theme::ROW));
                let toggle = ui.interact(
                    arrow.expand2(vec2(theme::TIGHT, 0.0)),
                    id.with("toggle"),
                    Sense::CLICK,
                );
                let (picture, verb) = if is_open {
                    (Icon::ChevronDown, "Collapse")
                } else {
                    (Icon::ChevronRight, "Expand")
                };
                toggle.widget_info(|| {
                    WidgetInfo::labeled(Role::Button, true, format!("{verb} {}", self.name))
                });
                paint_icon(
                    ui,
                    arrow.center(),
                    picture,
                    theme::BODY,
                    if toggle.hovered() { palette.text } else { palette.muted },
                );
                is_toggled = toggle.clicked() || response.double_clicked();
            }
            left += theme::INDENT;
        }
        if let Some(glyph) = self.glyph {
            glyph.paint(ui, pos2(left + theme::GAP, middle), theme::GLYPH);
            left += theme::WIDE;
        }
        if let Some((icon, colour)) = self.icon {
            paint_icon(ui, pos2(left + theme::GAP, middle), icon, theme::BODY, colour);
            left += theme::WIDE;
        }
        left += theme::TIGHT;

        let room = rect.right() - theme::GAP - left;
        let mut name = format(
            if self.is_heading { theme::strong(theme::BODY) } else { theme::regular(theme::BODY) },
            palette.text,
        );
        if self.glyph.is_some_and(|glyph| glyph.is_faint) {
            name.color = palette.muted;
        }
        if self.is_unsatisfiable {
            name.color = palette.error;
        }
        if self.is_deprecated {
            name.strikethrough = Stroke::new(theme::HAIRLINE, palette.muted);
        }
        let detail = one_line(
            ui,
            (&self.detail, &[]),
            format(theme::regular(theme::SMALL), palette.muted),
            0.4 * room,
        );
        let name = one_line(ui, (self.name, self.marks), name, room - detail.size().x - theme::GAP);
        for (text, x) in [(&name, left), (&detail, left + room - detail.size().x)] {
            ui.painter().galley(pos2(x, middle - text.size().y / 2.0), text.clone(), palette.text);
        }
        RowResponse { response, is_toggled }
    }
}

fn format(font: FontId, colour: Color32) -> TextFormat {
    TextFormat::simple(font, colour)
}

/// Cuts the text to the width, and colours the marked bytes.
pub fn one_line(
    ui: &Ui,
    (text, marks): (&str, &[Range<usize>]),
    format: TextFormat,
    width: f32,
) -> std::sync::Arc<egui::Galley> {
    let text = &text[..text.floor_char_boundary(LONGEST)];
    let marked = TextFormat { color: colours(ui).accent, ..format.clone() };
    let mut job = LayoutJob::default();
    let mut end = 0;
    for mark in marks.iter().filter(|mark| mark.end <= text.len()) {
        job.append(&text[end..mark.start], 0.0, format.clone());
        job.append(&text[mark.clone()], 0.0, marked.clone());
        end = mark.end;
    }
    job.append(&text[end..], 0.0, format);
    job.wrap = TextWrapping::truncate_at_width(width.max(0.0));
    job.break_on_newline = false;
    ui.painter().layout_job(job)
}
