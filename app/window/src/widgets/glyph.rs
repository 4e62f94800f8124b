//! The shape and colour that show an entity's kind.

use egui::{Pos2, Shape, Stroke, Ui, Vec2, vec2};
use roost_model::EntityKind;

use super::theme::{self, colours};

#[derive(Clone, Copy)]
pub struct Glyph {
    pub kind: Option<EntityKind>,
    pub is_defined: bool,
    /// Whether the glyph is drawn faintly, as for imported and deprecated entities.
    pub is_faint: bool,
}

impl Glyph {
    pub fn of(entity: &roost_snapshot::Entity, kind: Option<EntityKind>) -> Self {
        Self {
            kind,
            is_defined: entity.is_defined,
            is_faint: entity.is_imported || entity.is_deprecated,
        }
    }

    pub fn show(self, ui: &mut Ui, radius: f32) {
        let (_, rect) = ui.allocate_space(Vec2::splat(2.5 * radius));
        self.paint(ui, rect.center(), radius);
    }

    pub fn paint(self, ui: &Ui, centre: Pos2, radius: f32) {
        let palette = colours(ui);
        let painter = ui.painter();
        let colour =
            palette.kind(self.kind).gamma_multiply(if self.is_faint { theme::FAINT } else { 1.0 });
        let polygon = |corners: &[(f32, f32)]| {
            let points = corners.iter().map(|(x, y)| centre + radius * vec2(*x, *y)).collect();
            Shape::convex_polygon(points, colour, Stroke::NONE)
        };
        painter.add(match self.kind {
            None => Shape::circle_stroke(centre, 0.8 * radius, Stroke::new(0.3 * radius, colour)),
            Some(EntityKind::Class) => Shape::circle_filled(
                centre,
                radius * if self.is_defined { 1.15 } else { 1.0 },
                colour,
            ),
            Some(EntityKind::ObjectProperty) => {
                polygon(&[(-1.1, -0.75), (0.4, -0.75), (1.25, 0.0), (0.4, 0.75), (-1.1, 0.75)])
            }
            Some(EntityKind::DataProperty) => {
                polygon(&[(-1.1, -0.7), (1.1, -0.7), (1.1, 0.7), (-1.1, 0.7)])
            }
            Some(EntityKind::AnnotationProperty) => {
                polygon(&[(-0.6, -0.75), (1.25, -0.75), (0.6, 0.75), (-1.25, 0.75)])
            }
            Some(EntityKind::Datatype) => polygon(&[(0.0, -1.1), (1.15, 0.9), (-1.15, 0.9)]),
            Some(EntityKind::NamedIndividual) => {
                polygon(&[(0.0, -1.15), (1.15, 0.0), (0.0, 1.15), (-1.15, 0.0)])
            }
        });
        if self.is_defined && self.kind == Some(EntityKind::Class) {
            let bar = Stroke::new(theme::HAIRLINE * radius / 4.0, palette.surface);
            let reach = 0.6 * radius;
            for offset in [-0.3, 0.3] {
                painter.hline(centre.x - reach..=centre.x + reach, centre.y + offset * radius, bar);
            }
        }
    }
}
