//! What the pointer does in a diagram: it selects, moves boxes, draws links, and opens menus.

use egui::{
    Align2, CursorIcon, Pos2, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo,
};
use lucide_icons::Icon;
use roost_store::{
    EntityKind, Iri,
    unstable::{ClassBox, Diagram, Drawing, Link, LinkKind, Positions},
};

use super::{canvas::Canvas, prompt::Question};
use crate::{
    context::{commands::Command, session::Session},
    widgets::theme::{self, colours},
};

/// What the view itself has to do.
pub enum Wish {
    /// With the text to start from.
    Ask(Question, String),
    Expand(Iri),
    Centre(Iri),
}

#[derive(Default)]
pub struct Gestures {
    /// What was last selected here.
    pub picked: Option<Iri>,
    is_dragging: bool,
    /// The class and the parent of the generalisation that the background's menu is about.
    generalisation: Option<[Iri; 2]>,
}

struct Scene<'a> {
    session: &'a Session,
    canvas: &'a Canvas,
    diagram: &'a Diagram,
    drawing: &'a Drawing,
    own: &'a mut Gestures,
    wish: Option<Wish>,
}

impl Gestures {
    pub fn is_dragging(&self) -> bool {
        self.is_dragging
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        canvas: &Canvas,
        (diagram, drawing): (&Diagram, &Drawing),
        positions: &mut Positions,
    ) -> Option<Wish> {
        self.is_dragging = false;
        let mut scene = Scene { session, canvas, diagram, drawing, own: self, wish: None };
        let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(canvas.background.rect));
        ui.shrink_clip_rect(canvas.background.rect);
        scene.background();
        for (link, (_, labels)) in diagram.links.iter().zip(&drawing.links) {
            let ends = [(link.from, link.to), (link.to, link.from)]
                .map(|it| [it.0, it.1].map(|it| &diagram.boxes[it].iri));
            for (((text, property), label), [class, target]) in
                link.ends.iter().zip(labels).zip(ends)
            {
                scene.feature(ui, *label, text, (class, property, Some(target)));
            }
        }
        for (own, (rect, lines)) in diagram.boxes.iter().zip(&drawing.boxes) {
            scene.class(ui, own, *rect, positions);
            for ((text, property), line) in own.lines.iter().zip(lines) {
                property.iter().for_each(|it| scene.feature(ui, *line, text, (&own.iri, it, None)));
            }
            if own.is_class {
                scene.handles(ui, own, canvas.place(*rect));
            }
        }
        scene.wish
    }
}

impl Scene<'_> {
    fn can_edit(&self) -> bool {
        self.session.why_read_only.is_none()
    }

    fn select(&mut self, iri: &Iri, kind: Option<EntityKind>) {
        self.own.picked = Some(iri.clone());
        self.session.select(iri, kind);
    }

    fn offer(&mut self, ui: &mut Ui, name: &str, question: Question, text: &str) {
        if ui.add_enabled(self.can_edit(), egui::Button::new(name)).clicked() {
            self.wish = Some(Wish::Ask(question, text.to_owned()));
        }
    }

    fn background(&mut self) {
        let background = &self.canvas.background;
        if background.double_clicked() && self.can_edit() {
            self.wish = Some(Wish::Ask(Question::Class(None), String::new()));
        }
        if let Some(pointer) =
            background.interact_pointer_pos().filter(|_| background.secondary_clicked())
        {
            let distance = |route: &[Pos2]| distance(&self.canvas.points(route), pointer);
            let stated = self
                .diagram
                .links
                .iter()
                .zip(&self.drawing.links)
                .filter(|it| it.0.kind == LinkKind::Generalisation);
            let nearest = stated
                .map(|(link, (route, _))| (link, distance(route)))
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let ends =
                |link: &Link| [link.from, link.to].map(|it| self.diagram.boxes[it].iri.clone());
            self.own.generalisation = nearest.filter(|it| it.1 < theme::GAP).map(|it| ends(it.0));
        }
        background.context_menu(|ui| {
            self.offer(ui, "Add a class…", Question::Class(None), "");
            if let Some([class, parent]) = self.own.generalisation.clone()
                && ui
                    .add_enabled(self.can_edit(), egui::Button::new("Remove this generalisation"))
                    .clicked()
            {
                self.session.edit(move |view| view.remove_generalisation(&class, &parent));
            }
        });
    }

    fn class(&mut self, ui: &mut Ui, own: &ClassBox, rect: Rect, positions: &mut Positions) {
        let (iri, place) = (&own.iri, self.canvas.place(rect));
        let response =
            widget(ui, place, iri, Sense::click_and_drag(), &format!("Box of {}", own.name));
        if response.dragged() {
            self.own.is_dragging = true;
            positions.insert(
                iri.clone(),
                (rect.min + response.drag_delta() / self.canvas.to_screen.scaling).into(),
            );
        }
        if response.clicked() || response.secondary_clicked() {
            self.select(
                iri,
                Some(if own.is_class { EntityKind::Class } else { EntityKind::Datatype }),
            );
        }
        if response.double_clicked() && self.can_edit() {
            self.wish = Some(Wish::Ask(Question::Name(iri.clone()), own.name.clone()));
        }
        if self.session.selected.contains(iri) || response.has_focus() {
            self.outline(ui, place);
        }
        response.context_menu(|ui| {
            if own.is_class {
                self.offer(ui, "Add an attribute…", Question::Feature(iri.clone(), None), "");
                self.offer(ui, "Add a subclass…", Question::Class(Some(iri.clone())), "");
                if ui.button("Show its neighbourhood").clicked() {
                    self.wish = Some(Wish::Centre(iri.clone()));
                }
            }
            self.offer(ui, "Rename…", Question::Name(iri.clone()), &own.name);
            if ui.add_enabled(self.can_edit(), egui::Button::new("Delete")).clicked() {
                self.session.hub.send(Command::Delete);
            }
        });
    }

    fn outline(&self, ui: &Ui, place: Rect) {
        self.canvas.painter.rect_stroke(
            place,
            0,
            Stroke::new(theme::STROKE, colours(ui).accent),
            StrokeKind::Middle,
        );
    }

    /// An attribute, or an end of an association.
    fn feature(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        text: &str,
        (class, property, target): (&Iri, &Iri, Option<&Iri>),
    ) {
        let place = self.canvas.place(rect);
        let response = widget(ui, place, (class, property, target, text), Sense::click(), text);
        if response.hovered() || response.has_focus() {
            self.canvas.painter.rect_filled(
                place,
                0,
                colours(ui).accent.gamma_multiply(theme::VEIL),
            );
        }
        if response.clicked() {
            let property = property.clone();
            self.session.ask(move |view| {
                Ok(crate::context::action::Action::Select((&view.entity(&property)?).into()))
            });
        }
        let name = text.split([':', '[']).next().unwrap_or(text).trim();
        if response.double_clicked() && self.can_edit() {
            self.wish = Some(Wish::Ask(Question::Name(property.clone()), name.to_owned()));
        }
        response.context_menu(|ui| {
            self.offer(ui, "Rename…", Question::Name(property.clone()), name);
            if ui.add_enabled(self.can_edit(), egui::Button::new("Delete")).clicked() {
                let (class, property, target) = (class.clone(), property.clone(), target.cloned());
                self.session
                    .edit(move |view| view.remove_feature(&class, &property, target.as_ref()));
            }
        });
    }

    /// Round buttons on the edge of a box. Those that edit show while it is pointed at or selected.
    fn handles(&mut self, ui: &mut Ui, own: &ClassBox, place: Rect) {
        let iri = &own.iri;
        if own.hidden > 0 {
            let count = format!("+{}", roost_workspace::messages::number(own.hidden));
            let font = theme::regular(theme::SMALL * self.canvas.to_screen.scaling.clamp(0.7, 1.0));
            let text = self.canvas.painter.layout_no_wrap(count, font, colours(ui).accent);
            let rect = Rect::from_center_size(
                place.right_bottom(),
                text.size() + Vec2::new(theme::GAP, 0.0),
            );
            let name = format!("Show more neighbours of {}", own.name);
            let response =
                widget(ui, rect, (iri, "more"), Sense::click(), &name).on_hover_text(name);
            self.canvas.painter.rect_filled(rect, theme::GAP, colours(ui).selected);
            self.canvas.painter.galley(rect.center() - text.size() / 2.0, text, colours(ui).accent);
            self.wish = response.clicked().then(|| Wish::Expand(iri.clone())).or(self.wish.take());
        }
        if !self.can_edit() {
            return;
        }
        let is_near = ui.rect_contains_pointer(place.expand(theme::GAP + theme::TIGHT))
            || self.session.selected.contains(iri);
        let edge = place.expand(theme::TIGHT);
        let handles = [
            (edge.center_top(), Icon::Triangle, "Drag to the parent of"),
            (edge.right_center(), Icon::ArrowRight, "Drag an association from"),
            (edge.center_bottom(), Icon::Plus, "Add an attribute to"),
        ];
        for (centre, icon, name) in handles {
            let id = (iri, icon.unicode());
            if !is_near
                && ui.ctx().dragged_id().or(ui.ctx().drag_stopped_id())
                    != Some(ui.scope_id().with(id))
            {
                continue;
            }
            let (name, is_button) = (format!("{name} {}", own.name), matches!(icon, Icon::Plus));
            let sense = if is_button { Sense::click() } else { Sense::drag() };
            let response = widget(
                ui,
                Rect::from_center_size(centre, Vec2::splat(theme::WIDE)),
                id,
                sense,
                &name,
            )
            .on_hover_text(name);
            self.canvas.painter.circle_filled(centre, theme::GAP, colours(ui).accent);
            self.canvas.painter.text(
                centre,
                Align2::CENTER_CENTER,
                icon.unicode(),
                theme::icons(theme::SMALL),
                colours(ui).on_accent,
            );
            match (self.dropped_on(ui, &response), icon) {
                _ if response.clicked() => {
                    self.wish = Some(Wish::Ask(Question::Feature(iri.clone(), None), String::new()))
                }
                (Some(parent), Icon::Triangle) => {
                    let class = iri.clone();
                    self.session.edit(move |view| view.generalise(&class, &parent));
                }
                (Some(target), _) => {
                    self.wish =
                        Some(Wish::Ask(Question::Feature(iri.clone(), Some(target)), String::new()))
                }
                (None, _) => {}
            }
        }
    }

    /// Shows the line that is being drawn from `handle`. Returns the class at which it is let go.
    fn dropped_on(&self, ui: &Ui, handle: &Response) -> Option<Iri> {
        let pointer =
            handle.interact_pointer_pos().filter(|_| handle.dragged() || handle.drag_stopped())?;
        ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
        self.canvas.painter.line_segment(
            [handle.rect.center(), pointer],
            Stroke::new(theme::STROKE, colours(ui).accent),
        );
        let mut all = self
            .diagram
            .boxes
            .iter()
            .zip(self.drawing.boxes.iter().map(|it| self.canvas.place(it.0)));
        let (target, place) = all.rfind(|it| {
            it.0.is_class && it.1.contains(pointer) && !handle.rect.contains(pointer)
        })?;
        self.outline(ui, place);
        handle.drag_stopped().then(|| target.iri.clone())
    }
}

fn widget(
    ui: &mut Ui,
    place: Rect,
    id: impl std::hash::Hash + std::fmt::Debug,
    sense: Sense,
    name: &str,
) -> Response {
    let response = ui.interact(place, ui.scope_id().with(id), sense);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    response
}

fn distance(route: &[Pos2], point: Pos2) -> f32 {
    let to_stretch = |pair: &[Pos2]| {
        let along = pair[1] - pair[0];
        point.distance(
            pair[0] + along * ((point - pair[0]).dot(along) / along.length_sq()).clamp(0.0, 1.0),
        )
    };
    route.windows(2).map(to_stretch).fold(f32::INFINITY, f32::min)
}
