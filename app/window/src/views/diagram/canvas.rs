//! Paints a drawing, which can be panned and zoomed.

use egui::{
    Align2, Color32, Painter, Pos2, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo,
    emath::TSTransform,
};
use roost_model::EntityKind;
use roost_present::diagram::{ColourRole, Drawing, Shape, TextRole};

use crate::widgets::theme::{self, Palette, colours};

const ZOOM: std::ops::RangeInclusive<f32> = 0.1..=4.0;
/// Text below this size is not drawn, as nobody could read it.
const LEGIBLE: f32 = 3.5;
/// How strongly the header of a box is tinted with the colour of its entity's kind.
const TINT: f32 = 0.2;

/// The pan and zoom. The camera fits the drawing into the view until the user moves something.
#[derive(Default)]
pub struct Camera {
    transform: TSTransform,
    is_held: bool,
}

pub struct Canvas {
    pub background: Response,
    pub painter: Painter,
    pub to_screen: TSTransform,
}

impl Camera {
    pub fn hold(&mut self) {
        self.is_held = true;
    }

    pub fn show(&mut self, ui: &mut Ui, drawing: &Drawing) -> Canvas {
        let (background, painter) =
            ui.allocate_painter(ui.available_size(), Sense::click_and_drag());
        background.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Class diagram"));
        let area = background.rect;
        let extent = drawing.extent();
        if !self.is_held {
            let scale = (area.size() / extent.size()).min_elem().clamp(*ZOOM.start(), 1.0);
            self.transform = TSTransform::new(
                (area.size() / 2.0 - scale * extent.center().to_vec2()).round(),
                scale,
            );
        }
        let before = self.transform;
        self.transform.translation += background.drag_delta();
        if let Some(pointer) =
            ui.ctx().pointer_hover_pos().filter(|_| ui.rect_contains_pointer(area))
        {
            let (zoom, scroll) =
                ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta()));
            let factor = (before.scaling * zoom).clamp(*ZOOM.start(), *ZOOM.end()) / before.scaling;
            self.transform =
                TSTransform::new((pointer - area.min) * (1.0 - factor) + scroll, factor)
                    * self.transform;
        }
        self.is_held |= self.transform != before;
        let canvas = Canvas {
            background,
            painter,
            to_screen: TSTransform::from_translation(area.min.to_vec2()) * self.transform,
        };
        drawing.shapes.iter().for_each(|it| canvas.paint(it, colours(ui)));
        canvas
    }
}

impl Canvas {
    pub fn place(&self, rect: Rect) -> Rect {
        self.to_screen * rect
    }

    pub fn points(&self, all: &[Pos2]) -> Vec<Pos2> {
        all.iter().map(|point| self.to_screen * *point).collect()
    }

    fn paint(&self, shape: &Shape, palette: &Palette) {
        let painter = &self.painter;
        let scale = self.to_screen.scaling;
        let stroke = |colour_role| {
            Stroke::new(theme::HAIRLINE * scale.max(0.8), colour(colour_role, palette))
        };
        match shape {
            Shape::Line { points, colour_role: ColourRole::Inferred } => {
                let dash = theme::TIGHT * scale.max(0.5);
                painter.extend(egui::Shape::dashed_line(
                    &self.points(points),
                    stroke(ColourRole::Inferred),
                    dash,
                    dash,
                ));
            }
            Shape::Line { points, colour_role } => {
                _ = painter.line(self.points(points), stroke(*colour_role))
            }
            Shape::Area { points, fill, outline } => {
                painter.add(egui::Shape::convex_polygon(
                    self.points(points),
                    colour(*fill, palette),
                    stroke(*outline),
                ));
            }
            Shape::Text { text, at, is_centred, text_role } => {
                // Each font size takes room in the glyph atlas, so sizes are rounded down to half
                // points.
                let size = (2.0 * text_role.size() * scale).floor() / 2.0;
                let font = if *text_role == TextRole::Name {
                    theme::strong(size)
                } else {
                    theme::regular(size)
                };
                let anchor = if *is_centred { Align2::CENTER_CENTER } else { Align2::LEFT_CENTER };
                if size >= LEGIBLE {
                    painter.text(self.to_screen * *at, anchor, text, font, palette.text);
                }
            }
        }
    }
}

fn colour(colour_role: ColourRole, palette: &Palette) -> Color32 {
    let tinted = |kind| palette.surface.lerp_to_gamma(palette.kind(Some(kind)), TINT);
    match colour_role {
        ColourRole::Background => palette.surface,
        ColourRole::Class => tinted(EntityKind::Class),
        ColourRole::Enumeration => tinted(EntityKind::Datatype),
        ColourRole::Line => palette.muted,
        ColourRole::Inferred => palette.warning,
    }
}
