//! What the pointer does in a diagram: it selects, moves boxes, draws links, and opens menus.

use egui::{
    Align2, CursorIcon, Pos2, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo,
};
use lucide_icons::Icon;
use roost_edit::class_model;
use roost_model::{EntityKind, Iri};
use roost_present::diagram::{ClassBox, Diagram, Drawing, Link, LinkKind, Positions};

use super::{canvas::Canvas, prompt::PromptKind};
use crate::{
    context::{commands::Command, session::Session},
    widgets::theme::{self, colours},
};

/// What a gesture asks the diagram view to do.
pub enum ViewRequest {
    /// Opens the prompt, with this initial text.
    Prompt(PromptKind, String),
    Expand(Iri),
    Centre(Iri),
}

#[derive(Default)]
pub struct Gestures {
    /// The entity that was last selected in the diagram.
    pub picked: Option<Iri>,
    is_dragging: bool,
    /// The class and the parent of the generalisation that the background's menu is about.
    generalisation: Option<[Iri; 2]>,
}

struct Interaction<'a> {
    session: &'a Session,
    canvas: &'a Canvas,
    diagram: &'a Diagram,
    drawing: &'a Drawing,
    own: &'a mut Gestures,
    request: Option<ViewRequest>,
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
    ) -> Option<ViewRequest> {
        self.is_dragging = false;
        let mut interaction =
            Interaction { session, canvas, diagram, drawing, own: self, request: None };
        let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(canvas.background.rect));
        ui.shrink_clip_rect(canvas.background.rect);
        interaction.background();
        for (link, (_, labels)) in diagram.links.iter().zip(&drawing.links) {
            let ends = [(link.from, link.to), (link.to, link.from)]
                .map(|pair| [pair.0, pair.1].map(|index| &diagram.boxes[index].iri));
            for (((text, property), label), [class, target]) in
                link.ends.iter().zip(labels).zip(ends)
            {
                interaction.feature(ui, *label, text, (class, property, Some(target)));
            }
        }
        for (own, (rect, lines)) in diagram.boxes.iter().zip(&drawing.boxes) {
            interaction.class(ui, own, *rect, positions);
            for ((text, property), line) in own.lines.iter().zip(lines) {
                property.iter().for_each(|property| {
                    interaction.feature(ui, *line, text, (&own.iri, property, None))
                });
            }
            if own.is_class {
                interaction.handles(ui, own, canvas.place(*rect));
            }
        }
        interaction.request
    }
}

impl Interaction<'_> {
    fn can_edit(&self) -> bool {
        self.session.why_read_only.is_none()
    }

    fn select(&mut self, iri: &Iri, kind: Option<EntityKind>) {
        self.own.picked = Some(iri.clone());
        self.session.select(iri, kind);
    }

    fn offer(&mut self, ui: &mut Ui, name: &str, prompt_kind: PromptKind, text: &str) {
        if ui.add_enabled(self.can_edit(), egui::Button::new(name)).clicked() {
            self.request = Some(ViewRequest::Prompt(prompt_kind, text.to_owned()));
        }
    }

    fn background(&mut self) {
        let background = &self.canvas.background;
        if background.double_clicked() && self.can_edit() {
            self.request = Some(ViewRequest::Prompt(PromptKind::Class(None), String::new()));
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
                .filter(|pair| pair.0.kind == LinkKind::Generalisation);
            let nearest = stated
                .map(|(link, (route, _))| (link, distance(route)))
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let ends = |link: &Link| {
                [link.from, link.to].map(|index| self.diagram.boxes[index].iri.clone())
            };
            self.own.generalisation =
                nearest.filter(|found| found.1 < theme::GAP).map(|found| ends(found.0));
        }
        background.context_menu(|ui| {
            self.offer(ui, "Add a class…", PromptKind::Class(None), "");
            if let Some([class, parent]) = self.own.generalisation.clone()
                && ui
                    .add_enabled(self.can_edit(), egui::Button::new("Remove this generalisation"))
                    .clicked()
            {
                self.session.edit(move |snapshot| {
                    class_model::remove_generalisation(snapshot, &class, &parent)
                });
            }
        });
    }

    fn class(&mut self, ui: &mut Ui, own: &ClassBox, rect: Rect, positions: &mut Positions) {
        let iri = &own.iri;
        let place = self.canvas.place(rect);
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
            self.request =
                Some(ViewRequest::Prompt(PromptKind::Name(iri.clone()), own.name.clone()));
        }
        if self.session.selected.contains(iri) || response.has_focus() {
            self.outline(ui, place);
        }
        response.context_menu(|ui| {
            if own.is_class {
                self.offer(ui, "Add an attribute…", PromptKind::Feature(iri.clone(), None), "");
                self.offer(ui, "Add a subclass…", PromptKind::Class(Some(iri.clone())), "");
                if ui.button("Show its neighbourhood").clicked() {
                    self.request = Some(ViewRequest::Centre(iri.clone()));
                }
            }
            self.offer(ui, "Rename…", PromptKind::Name(iri.clone()), &own.name);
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

    /// Handles the pointer on an attribute, or on an end of an association.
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
            self.session.ask(move |snapshot| {
                Ok(crate::context::action::Action::Select((&snapshot.entity(&property)?).into()))
            });
        }
        let name = text.split([':', '[']).next().unwrap_or(text).trim();
        if response.double_clicked() && self.can_edit() {
            self.request =
                Some(ViewRequest::Prompt(PromptKind::Name(property.clone()), name.to_owned()));
        }
        response.context_menu(|ui| {
            self.offer(ui, "Rename…", PromptKind::Name(property.clone()), name);
            if ui.add_enabled(self.can_edit(), egui::Button::new("Delete")).clicked() {
                let class = class.clone();
                let property = property.clone();
                let target = target.cloned();
                self.session.edit(move |snapshot| {
                    class_model::remove_feature(snapshot, &class, &property, target.as_ref())
                });
            }
        });
    }

    /// Shows the round buttons on the edge of a box. The buttons that edit appear only while the
    /// box is hovered or selected.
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
            self.request = response
                .clicked()
                .then(|| ViewRequest::Expand(iri.clone()))
                .or(self.request.take());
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
            let name = format!("{name} {}", own.name);
            let is_button = matches!(icon, Icon::Plus);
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
                    self.request = Some(ViewRequest::Prompt(
                        PromptKind::Feature(iri.clone(), None),
                        String::new(),
                    ))
                }
                (Some(parent), Icon::Triangle) => {
                    let class = iri.clone();
                    self.session
                        .edit(move |snapshot| class_model::generalise(snapshot, &class, &parent));
                }
                (Some(target), _) => {
                    self.request = Some(ViewRequest::Prompt(
                        PromptKind::Feature(iri.clone(), Some(target)),
                        String::new(),
                    ))
                }
                (None, _) => {}
            }
        }
    }

    /// Shows the line that is being dragged from `handle`. Returns the class on which it is
    /// dropped.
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
            .zip(self.drawing.boxes.iter().map(|drawn| self.canvas.place(drawn.0)));
        let (target, place) = all.rfind(|placed| {
            placed.0.is_class && placed.1.contains(pointer) && !handle.rect.contains(pointer)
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
