//! Turns a diagram into plain shapes, which both the window and the SVG export draw.

use emath::{Pos2, Rect, Vec2, pos2, vec2};

use super::model::{ClassBox, Diagram, Link, LinkKind, Positions};

const PADDING: f32 = 8.0;

const LINE_HEIGHT: f32 = 17.0;

const MIN_BOX_WIDTH: f32 = 96.0;

const ARROWHEAD: f32 = 11.0;

/// What a colour is used for. The front end chooses the actual colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ColourRole {
    Background,
    /// The background of a class's name.
    Class,
    /// The background of an enumeration's name.
    Enumeration,
    Line,
    Inferred,
}

/// What a text is used for, which decides its size and weight.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TextRole {
    Name,
    Feature,
    Note,
}

impl TextRole {
    /// Returns the font size.
    pub fn size(self) -> f32 {
        match self {
            Self::Name => 13.0,
            Self::Feature => 12.0,
            Self::Note => 11.0,
        }
    }

    /// Estimates the width of `text`. No font is available here,
    /// so the estimate suits the usual ones.
    fn width(self, text: &str) -> f32 {
        let ems = text.chars().map(|letter| match letter {
            'i' | 'j' | 'l' | '.' | ',' | ' ' | ':' | '\'' | 'I' => 0.31,
            'f' | 'r' | 't' | '[' | ']' | '(' | ')' | '-' => 0.41,
            'm' | 'w' | 'M' | 'W' => 0.96,
            _ if letter >= '\u{1100}' => 1.05,
            _ if letter.is_uppercase() => 0.72,
            _ => 0.62,
        });
        ems.sum::<f32>() * self.size() * if self == Self::Name { 1.12 } else { 1.0 }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    /// A line through `points`. A line in the inferred colour is dashed.
    Line { points: Vec<Pos2>, colour_role: ColourRole },
    /// A convex polygon.
    Area { points: Vec<Pos2>, fill: ColourRole, outline: ColourRole },
    /// A line of text. `at` is its centre if `is_centred`,
    /// and otherwise the middle of its left edge.
    Text { text: String, at: Pos2, is_centred: bool, text_role: TextRole },
}

/// The shapes of a diagram, with each box where the user has put it.
#[derive(Debug, Clone, Default)]
pub struct Drawing {
    pub shapes: Vec<Shape>,
    /// For each box: its rectangle, and the rectangles of its lines.
    pub boxes: Vec<(Rect, Vec<Rect>)>,
    /// For each link: its route, and the rectangles of the labels of its ends.
    pub links: Vec<(Vec<Pos2>, Vec<Rect>)>,
}

fn header_height(class_box: &ClassBox) -> f32 {
    PADDING + LINE_HEIGHT * if class_box.stereotype.is_some() { 1.8 } else { 1.0 }
}

pub(super) fn size_of_box(class_box: &ClassBox) -> Vec2 {
    let lines = class_box.lines.iter().map(|(text, _)| TextRole::Feature.width(text));
    let width = lines.fold(TextRole::Name.width(&class_box.name), f32::max) + 2.0 * PADDING;
    let below = if class_box.lines.is_empty() {
        0.0
    } else {
        PADDING + LINE_HEIGHT * class_box.lines.len() as f32
    };
    vec2(width.max(MIN_BOX_WIDTH).ceil(), (header_height(class_box) + below).ceil())
}

pub(super) fn size_of_label(link: &Link) -> Vec2 {
    let arrow = if link.has_direction_arrows() { ARROWHEAD } else { 0.0 };
    let width = link.ends.iter().map(|(text, _)| TextRole::Note.width(text)).fold(0.0, f32::max);
    vec2(width + arrow + PADDING, LINE_HEIGHT * link.ends.len() as f32)
}

impl Link {
    fn has_direction_arrows(&self) -> bool {
        self.ends.len() > 1 && self.from != self.to
    }
}

impl Diagram {
    /// Returns the shapes, with the boxes in `positions` moved.
    /// A link to a moved box is drawn straight.
    pub fn drawing(&self, positions: &Positions) -> Drawing {
        let moved = |class_box: &ClassBox| {
            positions
                .get(&class_box.iri)
                .map(|corner| Rect::from_min_size(Pos2::from(*corner), class_box.rect.size()))
        };
        let rects = Vec::from_iter(
            self.boxes.iter().map(|class_box| moved(class_box).unwrap_or(class_box.rect)),
        );
        let mut drawing = Drawing::default();
        for (number, link) in self.links.iter().enumerate() {
            let [from, to] =
                [link.from, link.to].map(|end| rects[end].min - self.boxes[end].rect.min);
            let (route, label) = if from == to {
                (link.route.iter().map(|point| *point + from).collect(), link.label.translate(from))
            } else {
                self.straight(number, &rects)
            };
            drawing.add_link(link, route, label);
        }
        self.boxes
            .iter()
            .zip(rects)
            .for_each(|(class_box, rect)| drawing.add_class(class_box, rect));
        drawing
    }

    /// Returns a straight route for a link, and the rectangle of its label.
    /// Links between the same two boxes fan out.
    fn straight(&self, number: usize, rects: &[Rect]) -> (Vec<Pos2>, Rect) {
        let link = &self.links[number];
        let pair = |link: &Link| (link.from.min(link.to), link.from.max(link.to));
        let count_parallel =
            |all: &[Link]| all.iter().filter(|other| pair(other) == pair(link)).count() as f32;
        let [a, b] = [pair(link).0, pair(link).1].map(|end| rects[end].center());
        let offset =
            count_parallel(&self.links[..number]) - (count_parallel(&self.links) - 1.0) / 2.0;
        let across = (b - a).normalized().rot90();
        let size = size_of_label(link);
        let middle =
            a.lerp(b, 0.5) + across * offset * (2.0 * LINE_HEIGHT + across.x.abs() * MIN_BOX_WIDTH);
        let [from, to] = [link.from, link.to].map(|end| {
            rects[end].intersects_ray_from_center((middle - rects[end].center()).normalized())
        });
        let middle = if offset == 0.0 { from.lerp(to, 0.5) } else { middle };
        let side = across * if across.x + across.y < 0.0 { -0.5 } else { 0.5 };
        let route =
            if from.is_finite() && to.is_finite() { vec![from, middle, to] } else { Vec::new() };
        (
            route,
            Rect::from_center_size(
                middle + side * (size.x * across.x.abs() + size.y * across.y.abs()),
                size,
            ),
        )
    }
}

impl Drawing {
    /// Returns a rectangle that contains everything that is drawn.
    pub fn extent(&self) -> Rect {
        let links = self
            .links
            .iter()
            .flat_map(|(route, labels)| labels.iter().copied().chain([Rect::from_points(route)]));
        let all =
            self.boxes.iter().map(|(rect, _)| *rect).chain(links).filter(|rect| rect.is_finite());
        all.reduce(Rect::union).unwrap_or(Rect::ZERO).expand(2.0 * PADDING)
    }

    fn text(&mut self, text: impl Into<String>, at: Pos2, is_centred: bool, text_role: TextRole) {
        self.shapes.push(Shape::Text { text: text.into(), at, is_centred, text_role });
    }

    fn add_class(&mut self, class_box: &ClassBox, rect: Rect) {
        let head = rect.with_max_y(rect.top() + header_height(class_box).ceil());
        for (area, fill) in [
            (rect, ColourRole::Background),
            (head, if class_box.is_class { ColourRole::Class } else { ColourRole::Enumeration }),
        ] {
            let points =
                vec![area.left_top(), area.right_top(), area.right_bottom(), area.left_bottom()];
            self.shapes.push(Shape::Area { points, fill, outline: ColourRole::Line });
        }
        let inset = vec2(0.0, (PADDING + LINE_HEIGHT) / 2.0);
        if let Some(stereotype) = class_box.stereotype {
            self.text(
                format!("«{stereotype}»"),
                head.center_top() + 0.85 * inset,
                true,
                TextRole::Note,
            );
        }
        self.text(&class_box.name, head.center_bottom() - inset, true, TextRole::Name);
        let lines = stacked(rect.with_min_y(head.bottom() + PADDING / 2.0), class_box.lines.len());
        for ((text, _), line) in class_box.lines.iter().zip(&lines) {
            self.text(text, line.left_center() + vec2(PADDING, 0.0), false, TextRole::Feature);
        }
        self.boxes.push((rect, lines));
    }

    fn add_link(&mut self, link: &Link, route: Vec<Pos2>, label: Rect) {
        let labels = stacked(label, link.ends.len());
        if let (&[start, second, ..], &[.., before, end]) = (&route[..], &route[..]) {
            let colour_role = if link.kind == LinkKind::Inferred {
                ColourRole::Inferred
            } else {
                ColourRole::Line
            };
            self.shapes.push(Shape::Line { points: route.clone(), colour_role });
            let head = arrowhead(before, end, ARROWHEAD);
            match link.ends.len() {
                0 => self.shapes.push(Shape::Area {
                    points: head.to_vec(),
                    fill: ColourRole::Background,
                    outline: colour_role,
                }),
                1 => self.shapes.push(Shape::Line {
                    points: arrowhead(before, end, 0.75 * ARROWHEAD).to_vec(),
                    colour_role,
                }),
                _ => {}
            }
            if link.kind == LinkKind::Composition {
                let [left, tip, right] = arrowhead(second, start, 0.65 * ARROWHEAD);
                self.shapes.push(Shape::Area {
                    points: vec![left, tip, right, left + (right - tip)],
                    fill: colour_role,
                    outline: colour_role,
                });
            }
            // A small arrow beside each of two opposite ends points towards the class that it leads
            // to.
            let direction = if start.y == end.y || (second - start).y * (end - before).y < 0.0 {
                vec2(end.x - start.x, 0.0)
            } else {
                vec2(0.0, end.y - start.y)
            };
            for (((text, _), line), sign) in link.ends.iter().zip(&labels).zip([1.0, -1.0]) {
                let mut at = line.left_center() + vec2(PADDING / 2.0, 0.0);
                if link.has_direction_arrows() {
                    let middle = at + vec2(ARROWHEAD / 3.0, 0.0);
                    let direction = sign * direction.normalized() * ARROWHEAD / 4.0;
                    self.shapes.push(Shape::Area {
                        points: arrowhead(middle, middle + direction, ARROWHEAD / 2.0).to_vec(),
                        fill: colour_role,
                        outline: colour_role,
                    });
                    at.x += ARROWHEAD;
                }
                self.text(text, at, false, TextRole::Note);
            }
        }
        self.links.push((route, labels));
    }
}

/// Returns the rectangles of `count` lines of text, from the top of `area` downwards.
fn stacked(area: Rect, count: usize) -> Vec<Rect> {
    let line = |index| {
        Rect::from_min_size(
            pos2(area.left(), area.top() + index as f32 * LINE_HEIGHT),
            vec2(area.width(), LINE_HEIGHT),
        )
    };
    (0..count).map(line).collect()
}

/// Returns the corners of an arrowhead at `tip`, for a line that comes from `from`.
fn arrowhead(from: Pos2, tip: Pos2, length: f32) -> [Pos2; 3] {
    let back = (from - tip).normalized() * length;
    [tip + back + 0.55 * back.rot90(), tip, tip + back - 0.55 * back.rot90()]
}
