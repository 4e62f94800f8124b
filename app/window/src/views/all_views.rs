//! The state of every view, and the pane in which each is shown.

use roost_workspace::selection::Selection;

use super::{
    changes::ChangesView, diagram::DiagramView, history::HistoryView, info::Info, list::ListView,
    ontology::OntologyView, problems::ProblemsView, query::QueryView, reasoner::ReasonerView,
    tree::TreeView, usage::UsageView, view::PaneView,
};
use crate::context::pane::Pane;

macro_rules! views {
    ($($pane:ident => $field:ident: $view:ty,)*) => {
        #[derive(Default)]
        pub struct Views {
            $(pub $field: $view,)*
        }

        impl Views {
            pub fn view(&mut self, pane: Pane) -> &mut dyn PaneView {
                match pane { $(Pane::$pane => &mut self.$field,)* }
            }

            fn all(&self) -> impl Iterator<Item = (Pane, &dyn PaneView)> {
                [$((Pane::$pane, &self.$field as &dyn PaneView),)*].into_iter()
            }
        }
    };
}

views! {
    ClassTree => class_tree: TreeView,
    PropertyTree => property_tree: TreeView,
    ResourceList => resources: ListView,
    ClassList => classes: ListView,
    PropertyList => properties: ListView,
    Ontology => ontology: OntologyView,
    ClassInfo => class: Info,
    PropertyInfo => property: Info,
    ResourceInfo => resource: Info,
    Diagram => diagram: DiagramView,
    Query => query: QueryView,
    Usage => usage: UsageView,
    History => history: HistoryView,
    Changes => changes: ChangesView,
    Problems => problems: ProblemsView,
    Reasoner => reasoner: ReasonerView,
}

impl Views {
    /// Returns a pane that has unsaved typing, and the entity that the typing is about.
    pub fn draft(&self) -> Option<(Pane, Option<Selection>)> {
        self.all().find_map(|(pane, view)| Some((pane, view.draft()?.cloned())))
    }

    pub fn info(&mut self, pane: Pane) -> &mut Info {
        match pane {
            Pane::ClassInfo => &mut self.class,
            Pane::PropertyInfo => &mut self.property,
            _ => &mut self.resource,
        }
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
        self.class_tree.revealed = None;
        self.property_tree.revealed = None;
    }
}
