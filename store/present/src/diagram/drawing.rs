//! A diagram as plain shapes, which the window and SVG both draw.

use emath::{Pos2, Rect, Vec2, pos2, vec2};

use super::model::{ClassBox, Diagram, Link, LinkKind, Positions};

const PADDING: f32 = 8.0;

const LINE: f32 = 17.0;

const NARROWEST: f32 = 96.0;

const HEAD: f32 = 11.0;

/// What a colour is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ink {
    Paper,
    /// Behind the name of a class, and of an enumeration.
    Class,
    Enumeration,
    Line,
    Inferred,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lettering {
    Name,
    Feature,
    Note,
}

impl Lettering {
    pub fn size(self) -> f32 {
        match self {
            Self::Name => 13.0,
            Self::Feature => 12.0,
            Self::Note => 11.0,
        }
    }

    /// No font is at hand, so this is wide enough for the usual ones.
    fn width(self, text: &str) -> f32 {
        let ems = text.chars().map(|it| match it {
            'i' | 'j' | 'l' | '.' | ',' | ' ' | ':' | '\'' | 'I' => 0.31,
            'f' | 'r' | 't' | '[' | ']' | '(' | ')' | '-' => 0.41,
            'm' | 'w' | 'M' | 'W' => 0.96,
            _ if it >= '\u{1100}' => 1.05,
            _ if it.is_uppercase() => 0.72,
            _ => 0.62,
        });
        ems.sum::<f32>() * self.size() * if self == Self::Name { 1.12 } else { 1.0 }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    /// An inferred one is dashed.
    Line { points: Vec<Pos2>, ink: Ink },
    /// It is convex.
    Area { points: Vec<Pos2>, fill: Ink, outline: Ink },
    /// `at` is the middle of the text, or of its left edge.
    Text { text: String, at: Pos2, is_centred: bool, lettering: Lettering },
}

/// A diagram with its boxes where the user wants them.
#[derive(Debug, Clone, Default)]
pub struct Drawing {
    pub shapes: Vec<Shape>,
    /// For each box: its place, and the places of its lines.
    pub boxes: Vec<(Rect, Vec<Rect>)>,
    /// For each link: its course, and the places of the labels of its ends.
    pub links: Vec<(Vec<Pos2>, Vec<Rect>)>,
}

fn heading(own: &ClassBox) -> f32 {
    PADDING + LINE * if own.stereotype.is_some() { 1.8 } else { 1.0 }
}

pub(super) fn size_of_box(own: &ClassBox) -> Vec2 {
    let lines = own.lines.iter().map(|it| Lettering::Feature.width(&it.0));
    let width = lines.fold(Lettering::Name.width(&own.name), f32::max) + 2.0 * PADDING;
    let below = if own.lines.is_empty() { 0.0 } else { PADDING + LINE * own.lines.len() as f32 };
    vec2(width.max(NARROWEST).ceil(), (heading(own) + below).ceil())
}

pub(super) fn size_of_label(link: &Link) -> Vec2 {
    let arrow = if link.has_pointers() { HEAD } else { 0.0 };
    let width = link.ends.iter().map(|it| Lettering::Note.width(&it.0)).fold(0.0, f32::max);
    vec2(width + arrow + PADDING, LINE * link.ends.len() as f32)
}

impl Link {
    fn has_pointers(&self) -> bool {
        self.ends.len() > 1 && self.from != self.to
    }
}

impl Diagram {
    /// A link to a box that has been moved runs straight.
    pub fn drawing(&self, positions: &Positions) -> Drawing {
        let moved = |own: &ClassBox| {
            positions.get(&own.iri).map(|it| Rect::from_min_size(Pos2::from(*it), own.rect.size()))
        };
        let rects = Vec::from_iter(self.boxes.iter().map(|it| moved(it).unwrap_or(it.rect)));
        let mut drawing = Drawing::default();
        for (number, link) in self.links.iter().enumerate() {
            let [from, to] = [link.from, link.to].map(|it| rects[it].min - self.boxes[it].rect.min);
            let (route, label) = if from == to {
                (link.route.iter().map(|it| *it + from).collect(), link.label.translate(from))
            } else {
                self.straight(number, &rects)
            };
            drawing.link(link, route, label);
        }
        self.boxes.iter().zip(rects).for_each(|(own, rect)| drawing.class(own, rect));
        drawing
    }

    /// Links between the same two boxes fan out.
    fn straight(&self, number: usize, rects: &[Rect]) -> (Vec<Pos2>, Rect) {
        let link = &self.links[number];
        let pair = |it: &Link| (it.from.min(it.to), it.from.max(it.to));
        let twins = |all: &[Link]| all.iter().filter(|it| pair(it) == pair(link)).count() as f32;
        let [a, b] = [pair(link).0, pair(link).1].map(|it| rects[it].center());
        let offset = twins(&self.links[..number]) - (twins(&self.links) - 1.0) / 2.0;
        let (across, size) = ((b - a).normalized().rot90(), size_of_label(link));
        let middle = a.lerp(b, 0.5) + across * offset * (2.0 * LINE + across.x.abs() * NARROWEST);
        let [from, to] = [link.from, link.to].map(|it| {
            rects[it].intersects_ray_from_center((middle - rects[it].center()).normalized())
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
    /// All that is drawn lies within it.
    pub fn extent(&self) -> Rect {
        let links = self
            .links
            .iter()
            .flat_map(|(route, labels)| labels.iter().copied().chain([Rect::from_points(route)]));
        let all = self.boxes.iter().map(|it| it.0).chain(links).filter(|it| it.is_finite());
        all.reduce(Rect::union).unwrap_or(Rect::ZERO).expand(2.0 * PADDING)
    }

    fn text(&mut self, text: impl Into<String>, at: Pos2, is_centred: bool, lettering: Lettering) {
        self.shapes.push(Shape::Text { text: text.into(), at, is_centred, lettering });
    }

    fn class(&mut self, own: &ClassBox, rect: Rect) {
        let head = rect.with_max_y(rect.top() + heading(own).ceil());
        for (area, fill) in
            [(rect, Ink::Paper), (head, if own.is_class { Ink::Class } else { Ink::Enumeration })]
        {
            let points =
                vec![area.left_top(), area.right_top(), area.right_bottom(), area.left_bottom()];
            self.shapes.push(Shape::Area { points, fill, outline: Ink::Line });
        }
        let inset = vec2(0.0, (PADDING + LINE) / 2.0);
        if let Some(stereotype) = own.stereotype {
            self.text(
                format!("«{stereotype}»"),
                head.center_top() + 0.85 * inset,
                true,
                Lettering::Note,
            );
        }
        self.text(&own.name, head.center_bottom() - inset, true, Lettering::Name);
        let lines = stacked(rect.with_min_y(head.bottom() + PADDING / 2.0), own.lines.len());
        for ((text, _), line) in own.lines.iter().zip(&lines) {
            self.text(text, line.left_center() + vec2(PADDING, 0.0), false, Lettering::Feature);
        }
        self.boxes.push((rect, lines));
    }

    fn link(&mut self, link: &Link, route: Vec<Pos2>, label: Rect) {
        let labels = stacked(label, link.ends.len());
        if let (&[start, second, ..], &[.., before, end]) = (&route[..], &route[..]) {
            let ink = if link.kind == LinkKind::Inferred { Ink::Inferred } else { Ink::Line };
            self.shapes.push(Shape::Line { points: route.clone(), ink });
            let head = barbs(before, end, HEAD);
            match link.ends.len() {
                0 => self.shapes.push(Shape::Area {
                    points: head.to_vec(),
                    fill: Ink::Paper,
                    outline: ink,
                }),
                1 => self
                    .shapes
                    .push(Shape::Line { points: barbs(before, end, 0.75 * HEAD).to_vec(), ink }),
                _ => {}
            }
            if link.kind == LinkKind::Composition {
                let [left, tip, right] = barbs(second, start, 0.65 * HEAD);
                self.shapes.push(Shape::Area {
                    points: vec![left, tip, right, left + (right - tip)],
                    fill: ink,
                    outline: ink,
                });
            }
            // A pointer beside each of two opposites shows the class that it leads to.
            let way = if start.y == end.y || (second - start).y * (end - before).y < 0.0 {
                vec2(end.x - start.x, 0.0)
            } else {
                vec2(0.0, end.y - start.y)
            };
            for (((text, _), line), sign) in link.ends.iter().zip(&labels).zip([1.0, -1.0]) {
                let mut at = line.left_center() + vec2(PADDING / 2.0, 0.0);
                if link.has_pointers() {
                    let (middle, way) =
                        (at + vec2(HEAD / 3.0, 0.0), sign * way.normalized() * HEAD / 4.0);
                    self.shapes.push(Shape::Area {
                        points: barbs(middle, middle + way, HEAD / 2.0).to_vec(),
                        fill: ink,
                        outline: ink,
                    });
                    at.x += HEAD;
                }
                self.text(text, at, false, Lettering::Note);
            }
        }
        self.links.push((route, labels));
    }
}

fn stacked(area: Rect, count: usize) -> Vec<Rect> {
    let line = |at| {
        Rect::from_min_size(
            pos2(area.left(), area.top() + at as f32 * LINE),
            vec2(area.width(), LINE),
        )
    };
    (0..count).map(line).collect()
}

/// An arrowhead at `tip`, on a line that comes from `from`.
fn barbs(from: Pos2, tip: Pos2, length: f32) -> [Pos2; 3] {
    let back = (from - tip).normalized() * length;
    [tip + back + 0.55 * back.rot90(), tip, tip + back - 0.55 * back.rot90()]
}
