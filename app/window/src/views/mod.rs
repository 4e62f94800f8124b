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
use egui::{Frame, Key, ScrollArea, Ui};
use roost_store::{Ontology, Stats};

use crate::{
    commands::{Entry, showing},
    reasoning::Reasoning,
    selection::Selection,
    session::Session,
    theme,
    widgets::controls::{from_the_right, inset},
};

pub use query::Order;
pub use search::Search;
pub use sections::{Beginning, Sections};

/// What a view is drawn from.
pub struct Scene<'a> {
    pub pane: Pane,
    pub session: &'a Session,
    pub ontologies: &'a [Ontology],
    pub stats: Option<&'a Stats>,
    pub reasoning: &'a Reasoning,
}

/// A view.
pub trait Tile {
    fn show(&mut self, ui: &mut Ui, scene: &Scene);

    /// Takes the keyboard.
    fn focus(&mut self) {}

    /// Whether it has unsaved typing, and which entity that is about.
    fn draft(&self) -> Option<Option<&Selection>> {
        None
    }
}

macro_rules! views {
    ($([$($pane:ident $title:literal $name:literal $($key:ident)? => $field:ident: $view:ty;)*])*) => {
        /// Settings store these by name.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        pub enum Pane {
            $($($pane,)*)*
        }

        impl Pane {
            /// The panes that share a stack of tabs at first.
            pub const STACKS: [&[Self]; 4] = [$(&[$(Self::$pane),*]),*];
            /// The commands that show them.
            pub const ENTRIES: [&[Entry]; 4] =
                [$(&[$(showing(Self::$pane, $name, &[$(Key::$key)?])),*]),*];

            pub fn title(self) -> &'static str {
                match self { $($(Self::$pane => $title,)*)* }
            }
        }

        #[derive(Default)]
        pub struct Views {
            $($(pub $field: $view,)*)*
        }

        impl Views {
            pub fn tile(&mut self, pane: Pane) -> &mut dyn Tile {
                match pane { $($(Pane::$pane => &mut self.$field,)*)* }
            }

            fn tiles(&self) -> impl Iterator<Item = (Pane, &dyn Tile)> {
                [$($((Pane::$pane, &self.$field as &dyn Tile),)*)*].into_iter()
            }
        }
    };
}

// In each stack of tabs: the pane, the title of its tab, its name in the Go menu, and its key with Mod.
views! {
    [
        ClassTree "Classes" "Class hierarchy" Num1 => class_tree: tree::TreeView;
        PropertyTree "Properties" "Property hierarchy" Num2 => property_tree: tree::TreeView;
    ] [
        ResourceList "Resources" "Resource list" => resources: list::ListView;
        ClassList "Class list" "Class list" => classes: list::ListView;
        PropertyList "Property list" "Property list" => properties: list::ListView;
    ] [
        Ontology "Ontology" "Ontology page" => ontology: ontology::OntologyView;
        ClassInfo "Class" "Class info" => class: info::Info;
        PropertyInfo "Property" "Property info" => property: info::Info;
        ResourceInfo "Resource" "Resource info" => resource: info::Info;
        Diagram "Diagram" "Class diagram" Num9 => diagram: diagram::DiagramView;
        Query "Query" "Query view" Num8 => query: query::QueryView;
    ] [
        Usage "Usage" "Usage" Num3 => usage: usage::UsageView;
        History "History" "History" Num4 => history: history::HistoryView;
        Changes "Changes" "Unsaved changes" Num5 => changes: changes::ChangesView;
        Problems "Problems" "Problems" Num6 => problems: problems::ProblemsView;
        Reasoner "Reasoner" "Reasoner view" Num7 => reasoner: reasoner::ReasonerView;
    ]
}

impl Views {
    /// Where there is unsaved typing, and the entity that it is about.
    pub fn draft(&self) -> Option<(Pane, Option<Selection>)> {
        self.tiles().find_map(|(pane, tile)| Some((pane, tile.draft()?.cloned())))
    }

    pub fn info(&mut self, pane: Pane) -> &mut info::Info {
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
        inset(ui, content);
    });
}
