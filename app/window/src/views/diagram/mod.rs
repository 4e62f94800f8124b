//! The class diagram: its tools, and what it shows.

use egui::Ui;
use lucide_icons::Icon;
use roost_model::{EntityKind, Iri};
use roost_present::diagram::{Diagram, DiagramOptions, diagram};
use roost_workspace::selection::Selection;

use self::{
    canvas::Camera,
    gestures::{Gestures, ViewRequest},
    prompt::{Prompt, PromptKind},
};
use super::{
    toolbar::{rest_of_bar, toolbar},
    view::{PaneView, ViewContext},
};
use crate::{
    context::{
        action::DialogRequest, commands::Command, live_query::LiveQuery, reasoning::Reasoning,
        session::Session, settings::DiagramPositions,
    },
    widgets::controls::{empty_state, icon_button},
};

mod canvas;
mod gestures;
mod prompt;

/// How many diagrams keep the positions of their boxes.
const REMEMBERED: usize = 50;

#[derive(Default)]
pub struct DiagramView {
    pub saved_positions: DiagramPositions,
    /// Whether the diagram fills the window, and hides the other views.
    pub fills_window: bool,
    options: DiagramOptions,
    diagram: LiveQuery<DiagramOptions, Diagram>,
    /// The selection as of the last frame. The diagram follows a selection that is made in another
    /// view.
    seen: Vec<Iri>,
    /// The classes that the camera was last fitted to.
    fitted: Option<Vec<Iri>>,
    camera: Camera,
    gestures: Gestures,
    prompt: Option<Prompt>,
}

impl DiagramView {
    pub fn has_draft(&self) -> bool {
        self.prompt.as_ref().is_some_and(Prompt::is_touched)
    }

    fn follow(&mut self, session: &Session) {
        let selected = session.selected.iris();
        if self.seen != selected {
            let is_own = selected.last().is_some()
                && self.gestures.picked.take().as_ref() == selected.last();
            if !is_own && session.selected.kind() == Some(EntityKind::Class) {
                self.centre_on(selected.clone());
            }
            self.seen = selected;
        }
    }

    fn centre_on(&mut self, classes: Vec<Iri>) {
        self.options.classes = classes;
        self.options.expanded = Vec::new();
    }

    /// Shows the toolbar, and returns whether the user asks for an export.
    fn tools(&mut self, ui: &mut Ui, session: &Session, reasoning: &Reasoning) -> bool {
        let mut wants_export = false;
        toolbar(ui, |ui| {
            let (icon, name) = match self.fills_window {
                true => (Icon::Minimize2, "Show the other views again"),
                false => (Icon::Maximize2, "Fill the window with the diagram"),
            };
            self.fills_window ^= icon_button(ui, icon, name).clicked();
            wants_export = icon_button(ui, Icon::Download, "Export as SVG…").clicked();
            if icon_button(ui, Icon::ScanSearch, "Fit the diagram into the view").clicked() {
                self.camera = Camera::default();
            }
            if icon_button(ui, Icon::Network, "Lay the boxes out again").clicked() {
                self.saved_positions.retain(|it| it.0 != self.options.classes);
                self.camera = Camera::default();
            }
            if ui.checkbox(&mut self.options.inferred, "Inferred").changed()
                && self.options.inferred
                && reasoning.current_verdict().is_none()
            {
                session.hub.send(Command::Reason);
            }
            rest_of_bar(ui, |ui| {
                if ui
                    .add_enabled(session.why_read_only.is_none(), egui::Button::new("Add a class"))
                    .clicked()
                {
                    self.prompt = Some(Prompt::new(PromptKind::Class(None), String::new()));
                }
                let is_around = !self.options.classes.is_empty();
                if is_around
                    && ui
                        .button("Overview")
                        .on_hover_text("Show the top of the hierarchy")
                        .clicked()
                {
                    self.centre_on(Vec::new());
                }
            });
        });
        wants_export
    }
}

impl PaneView for DiagramView {
    fn show(&mut self, ui: &mut Ui, &ViewContext { session, reasoning, .. }: &ViewContext) {
        self.follow(session);
        let wants_export = self.tools(ui, session, reasoning);
        if let Some(made) = Prompt::show(&mut self.prompt, ui, session) {
            // A diagram of chosen classes would not include the new class otherwise.
            if !self.options.classes.is_empty() {
                self.options.expanded.push(made);
            }
        }
        let Some(answer) = self
            .diagram
            .ask(session, self.options.clone(), |snapshot, options| diagram(snapshot, &options))
        else {
            return;
        };
        let classes = answer.key.classes.clone();
        let diagram = answer.value;
        if diagram.boxes.is_empty() {
            return empty_state(ui, "There are no classes yet", "Add one with the button above.");
        }
        let at = self.saved_positions.iter().position(|it| it.0 == classes);
        let mut positions = at.map(|at| self.saved_positions.remove(at).1).unwrap_or_default();
        let drawing = diagram.drawing(&positions);
        if self.fitted.replace(classes.clone()).as_ref() != Some(&classes) {
            self.camera = Camera::default();
        }
        let canvas = self.camera.show(ui, &drawing);
        let request = self.gestures.show(ui, session, &canvas, (diagram, &drawing), &mut positions);
        if self.gestures.is_dragging() {
            self.camera.hold();
        }
        if wants_export {
            session.hub.send(DialogRequest::ExportDiagram(drawing));
        }
        self.saved_positions.extend((!positions.is_empty()).then_some((classes, positions)));
        self.saved_positions.drain(..self.saved_positions.len().saturating_sub(REMEMBERED));
        match request {
            Some(ViewRequest::Prompt(prompt_kind, text)) => {
                self.prompt = Some(Prompt::new(prompt_kind, text))
            }
            Some(ViewRequest::Expand(class)) => self.options.expanded.push(class),
            Some(ViewRequest::Centre(class)) => self.centre_on(vec![class]),
            None => return,
        }
        ui.ctx().request_repaint();
    }

    fn draft(&self) -> Option<Option<&Selection>> {
        self.has_draft().then_some(None)
    }
}
