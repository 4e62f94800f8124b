//! The state of every view, and the pane in which each is shown.

use super::{
    changes::ChangesView, diagram::DiagramView, history::HistoryView, info::Info, list::ListView,
    ontology::OntologyView, problems::ProblemsView, query::QueryView, reasoner::ReasonerView,
    tree::TreeView, usage::UsageView, view::Tile,
};
use crate::context::{pane::Pane, workspace::selection::Selection};

macro_rules! views {
    ($($pane:ident => $field:ident: $view:ty,)*) => {
        #[derive(Default)]
        pub struct Views {
            $(pub $field: $view,)*
        }

        impl Views {
            pub fn tile(&mut self, pane: Pane) -> &mut dyn Tile {
                match pane { $(Pane::$pane => &mut self.$field,)* }
            }

            fn tiles(&self) -> impl Iterator<Item = (Pane, &dyn Tile)> {
                [$((Pane::$pane, &self.$field as &dyn Tile),)*].into_iter()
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
    /// Where there is unsaved typing, and the entity that it is about.
    pub fn draft(&self) -> Option<(Pane, Option<Selection>)> {
        self.tiles().find_map(|(pane, tile)| Some((pane, tile.draft()?.cloned())))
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
        (self.class_tree.revealed, self.property_tree.revealed) = (None, None);
    }
}
