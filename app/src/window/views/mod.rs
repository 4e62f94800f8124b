//! What the tiles show.

mod changes;
mod diagram;
mod draft;
mod dragging;
mod history;
mod imports;
mod info;
mod list;
mod ontology;
mod outline;
mod problems;
mod query;
mod reasoner;
mod search;
mod sections;
pub mod start;
mod tree;
mod usage;

pub use diagram::Arrangements;
use egui::{Frame, ScrollArea, Ui};
pub use query::Order;
use roost_store::{EntityKind, Hierarchy, Kinds, List, Ontology, Stats};
pub use search::Search;
pub use sections::{Beginning, Sections};

use self::{
    changes::ChangesView, diagram::DiagramView, history::HistoryView, info::Info, list::ListView,
    ontology::OntologyView, problems::ProblemsView, query::QueryView, reasoner::ReasonerView,
    tree::TreeView, usage::UsageView,
};
use super::{
    reasoning::Reasoning, selection::Selection, session::Session, theme, tiles::Pane,
    widgets::controls::from_the_right,
};

#[derive(Default)]
pub struct Views {
    class_tree: TreeView,
    property_tree: TreeView,
    resources: ListView,
    classes: ListView,
    properties: ListView,
    class: Info,
    property: Info,
    resource: Info,
    ontology: OntologyView,
    usage: UsageView,
    history: HistoryView,
    changes: ChangesView,
    problems: ProblemsView,
    reasoner: ReasonerView,
    pub query: QueryView,
    pub diagram: DiagramView,
}

impl Views {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        pane: Pane,
        session: &Session,
        ontologies: &[Ontology],
        stats: Option<&Stats>,
        reasoning: &Reasoning,
    ) {
        use Hierarchy::{
            AnnotationProperties, Classes, Concepts, DataProperties, ObjectProperties,
        };
        let (classes, properties) =
            (List::Entities(EntityKind::Class.into()), List::Entities(Kinds::PROPERTIES));
        match pane {
            Pane::ClassTree => {
                self.class_tree.choose_hierarchy(ui, reasoning);
                let is_stale = self.class_tree.is_inferred && reasoning.current_verdict().is_none();
                ui.multiply_opacity(if is_stale { theme::STALE } else { 1.0 });
                if !self.class_tree.is_inferred || reasoning.has_conclusions() {
                    self.class_tree.show(ui, session, "class hierarchy", &[Classes, Concepts])
                }
            }
            Pane::PropertyTree => {
                let hierarchies = &[ObjectProperties, DataProperties, AnnotationProperties];
                self.property_tree.show(ui, session, "property hierarchy", hierarchies);
            }
            Pane::ResourceList => {
                self.resources.show(ui, session, "resource list", List::Resources)
            }
            Pane::ClassList => self.classes.show(ui, session, "class list", classes),
            Pane::PropertyList => self.properties.show(ui, session, "property list", properties),
            Pane::ClassInfo => self.class.show(ui, session, "No class is selected"),
            Pane::PropertyInfo => self.property.show(ui, session, "No property is selected"),
            Pane::ResourceInfo => {
                self.resource.show(ui, session, "No individual or other resource is selected")
            }
            Pane::Ontology => self.ontology.show(ui, session, stats),
            Pane::Usage => self.usage.show(ui, session),
            Pane::History => self.history.show(ui, session),
            Pane::Changes => self.changes.show(ui, session, ontologies),
            Pane::Problems => self.problems.show(ui, session),
            Pane::Query => self.query.show(ui, session, reasoning),
            Pane::Diagram => self.diagram.show(ui, session, reasoning),
            Pane::Reasoner => self.reasoner.show(ui, session, reasoning),
        }
    }

    /// Where there is unsaved typing, and the entity that it is about.
    pub fn draft(&self) -> Option<(Pane, Option<Selection>)> {
        let all = [
            (Pane::ClassInfo, &self.class.sections),
            (Pane::PropertyInfo, &self.property.sections),
            (Pane::ResourceInfo, &self.resource.sections),
            (Pane::Ontology, &self.ontology.sections),
            (Pane::Usage, &self.usage.sections),
            (Pane::Reasoner, &self.reasoner.sections),
        ];
        let found =
            all.into_iter().find_map(|(pane, sections)| Some((pane, sections.draft()?.cloned())));
        found.or(self.diagram.has_draft().then_some((Pane::Diagram, None)))
    }

    pub fn info(&mut self, pane: Pane) -> &mut Info {
        match pane {
            Pane::ClassInfo => &mut self.class,
            Pane::PropertyInfo => &mut self.property,
            _ => &mut self.resource,
        }
    }

    /// Gives the keyboard to a view of rows.
    pub fn focus(&mut self, pane: Pane) {
        let rows = match pane {
            Pane::ClassTree => &mut self.class_tree.rows,
            Pane::PropertyTree => &mut self.property_tree.rows,
            Pane::ResourceList => &mut self.resources.rows,
            Pane::ClassList => &mut self.classes.rows,
            Pane::PropertyList => &mut self.properties.rows,
            Pane::Problems => &mut self.problems.rows,
            Pane::Query => return self.query.focus(),
            Pane::History => return self.history.wants_focus = true,
            _ => return,
        };
        rows.claims_focus = true;
    }

    pub fn switch_hierarchy(&mut self) {
        self.class_tree.switch_to(!self.class_tree.is_inferred);
    }

    pub fn begin_rule(&mut self) {
        self.reasoner.wants_rule = true;
    }

    pub fn list_redundant_parents(&mut self) {
        self.reasoner.lists_redundant = true;
    }

    pub fn reveal_again(&mut self) {
        (self.class_tree.revealed, self.property_tree.revealed) = (None, None);
    }
}

/// The line at the top of a view. It is filled from the right.
fn toolbar(ui: &mut Ui, tools: impl FnOnce(&mut Ui)) {
    Frame::new().inner_margin(theme::GAP).show(ui, |ui| from_the_right(ui, tools));
}

/// What the tools have left of that line, from the left.
fn rest_of_bar<T>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> T) {
    ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), content);
}

fn scrolled(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        Frame::new().inner_margin(theme::margin(theme::GAP, 0.0)).show(ui, content);
    });
}
