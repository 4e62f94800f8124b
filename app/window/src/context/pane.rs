//! The panes of the window. Each shows one view, under a tab.

/// The settings store a pane by the name of its variant, so these names must not change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Pane {
    ClassTree,
    PropertyTree,
    ResourceList,
    ClassList,
    PropertyList,
    Ontology,
    ClassInfo,
    PropertyInfo,
    ResourceInfo,
    Diagram,
    Query,
    Usage,
    History,
    Changes,
    Problems,
    Reasoner,
}

impl Pane {
    /// The panes that share a stack of tabs in the default layout.
    pub const STACKS: [&[Self]; 4] = [
        &[Self::ClassTree, Self::PropertyTree],
        &[Self::ResourceList, Self::ClassList, Self::PropertyList],
        &[
            Self::Ontology,
            Self::ClassInfo,
            Self::PropertyInfo,
            Self::ResourceInfo,
            Self::Diagram,
            Self::Query,
        ],
        &[Self::Usage, Self::History, Self::Changes, Self::Problems, Self::Reasoner],
    ];

    /// Returns the title of the pane's tab.
    pub fn title(self) -> &'static str {
        match self {
            Self::ClassTree => "Classes",
            Self::PropertyTree => "Properties",
            Self::ResourceList => "Resources",
            Self::ClassList => "Class list",
            Self::PropertyList => "Property list",
            Self::Ontology => "Ontology",
            Self::ClassInfo => "Class",
            Self::PropertyInfo => "Property",
            Self::ResourceInfo => "Resource",
            Self::Diagram => "Diagram",
            Self::Query => "Query",
            Self::Usage => "Usage",
            Self::History => "History",
            Self::Changes => "Changes",
            Self::Problems => "Problems",
            Self::Reasoner => "Reasoner",
        }
    }
}
