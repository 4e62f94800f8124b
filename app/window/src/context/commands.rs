//! The commands. Menus, context menus, shortcuts and the palette are all made from this table.

use std::collections::HashSet;

use egui::{Key, KeyboardShortcut, Modifiers, ThemePreference};
use roost_edit::annotation::Purpose;
use roost_model::{EntityKind, Hierarchy};
use roost_reason::Logic;
use roost_snapshot::NameStyle;
use roost_workspace::selection::Selected;

use super::pane::Pane;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Command {
    NewOntology,
    Open,
    OpenFromDatabase,
    OpenSample,
    Save,
    SaveAs,
    Reload,
    Relink,
    Compare,
    Import,
    ImportSheet,
    Export,
    ExportTable,
    SaveProject,
    ProjectSettings,
    Preferences,
    Close,
    Quit,
    Undo,
    Redo,
    New(EntityKind),
    AddChild,
    AddSibling,
    AddSubtree,
    AddParent,
    Duplicate,
    Annotate(Purpose),
    Copy(NameForm),
    Delete,
    Rename,
    RenameNamespace,
    Move,
    Merge,
    Obsolete,
    MakeDefined,
    MakePrimitive,
    MakeDisjoint,
    MoveToOntology,
    Extract,
    Reason,
    StopReasoning,
    /// Without a logic, picks the cheapest reasoner that is complete for the ontology.
    UseReasoner(Option<Logic>),
    ReasonOnRequest(bool),
    SwitchHierarchy,
    ListRedundantParents,
    NewRule,
    Query(QueryCommand),
    Search,
    Palette,
    Back,
    Forward,
    Show(Pane),
    ResetLayout,
    Names(NameStyle),
    Theme(ThemePreference),
    /// Zooms by this many steps. Zero steps resets the zoom.
    Zoom(i8),
    Shortcuts,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NameForm {
    Iri,
    Id,
    Label,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum QueryCommand {
    Run,
    Stop,
    Explain,
    Save,
    Export,
}

/// What a command needs in order to be enabled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    Project,
    /// Either no selection, or one entity that can have children.
    Place,
    Selection,
    One,
    /// Exactly one selected entity, which has a kind.
    Entity,
    /// Selected entities that all belong to one hierarchy.
    Members,
    Class,
    Classes,
}

impl Needs {
    /// Returns whether the selection meets this need, given that a project is open.
    pub fn is_met_by(self, selected: &Selected) -> bool {
        let count = selected.all().len();
        let kind = selected.kind();
        let has_hierarchy = kind.and_then(Hierarchy::of).is_some();
        match self {
            Self::Nothing | Self::Project => true,
            Self::Place => count == 0 || (count == 1 && has_hierarchy),
            Self::Selection => count > 0,
            Self::One => count == 1,
            Self::Entity => count == 1 && kind.is_some(),
            Self::Members => has_hierarchy,
            Self::Class => count == 1 && kind == Some(EntityKind::Class),
            Self::Classes => kind == Some(EntityKind::Class),
        }
    }
}

pub struct Entry {
    pub command: Command,
    pub name: &'static str,
    pub shortcut: Option<KeyboardShortcut>,
    pub needs: Needs,
    /// Whether the command changes the open database.
    pub writes: bool,
}

const fn entry(command: Command, name: &'static str, needs: Needs) -> Entry {
    Entry { command, name, shortcut: None, needs, writes: false }
}

const fn edit(command: Command, name: &'static str, needs: Needs) -> Entry {
    Entry { writes: true, ..entry(command, name, needs) }
}

const fn showing(pane: Pane, name: &'static str) -> Entry {
    entry(Command::Show(pane), name, Needs::Project)
}

const MOD: Modifiers = Modifiers::COMMAND;
const MOD_SHIFT: Modifiers = MOD.plus(Modifiers::SHIFT);

/// Each menu, with its groups of entries.
#[rustfmt::skip]
pub const MENUS: &[(&str, &[&[Entry]])] = {
    use Command::*;
    use Needs::*;
    &[
        ("File", &[
            &[
                entry(NewOntology, "New ontology…", Nothing).on(MOD, Key::N),
                entry(Open, "Open…", Nothing).on(MOD, Key::O),
                entry(OpenFromDatabase, "Open from database…", Nothing).on(MOD_SHIFT, Key::O),
                entry(OpenSample, "Open the sample", Nothing),
            ],
            &[
                edit(Save, "Save to the file", Project).on(MOD, Key::S),
                edit(SaveAs, "Save to another file…", Project),
                edit(Reload, "Reload the file", Project).on(MOD_SHIFT, Key::R),
                edit(Relink, "Relink the file…", Project),
                entry(Compare, "Compare with…", Project),
            ],
            &[
                entry(Import, "Import…", Nothing).on(MOD, Key::I),
                edit(ImportSheet, "Import a sheet…", Project),
                entry(Export, "Export…", Project).on(MOD_SHIFT, Key::S),
                entry(ExportTable, "Export a table…", Project),
            ],
            &[
                entry(SaveProject, "Save as a project…", Project),
                entry(ProjectSettings, "Project settings…", Project),
                entry(Preferences, "Preferences…", Nothing).on(MOD, Key::Comma),
            ],
            &[entry(Close, "Close", Project), entry(Quit, "Quit", Nothing).on(MOD, Key::Q)],
        ]),
        ("Edit", &[
            &[edit(Undo, "Undo", Project).on(MOD, Key::Z), edit(Redo, "Redo", Project).on(MOD_SHIFT, Key::Z)],
            &[
                edit(AddChild, "Add child…", Place).on(MOD, Key::E),
                edit(AddSibling, "Add sibling…", Place).on(MOD_SHIFT, Key::E),
                edit(AddSubtree, "Add a subtree…", Place),
                edit(Duplicate, "Duplicate…", Entity).on(MOD_SHIFT, Key::C),
            ],
            &[
                edit(Annotate(Purpose::Label), "Edit the label", One).on(Modifiers::NONE, Key::F2),
                edit(Annotate(Purpose::Definition), "Edit the definition", One).on(MOD_SHIFT, Key::D),
                edit(Annotate(Purpose::Synonym), "Add a synonym", One).on(MOD_SHIFT, Key::Y),
                edit(AddParent, "Add a parent", Members).on(MOD, Key::L),
            ],
            &[
                entry(Copy(NameForm::Iri), "Copy IRI", Selection).on(MOD, Key::C),
                entry(Copy(NameForm::Id), "Copy id", Selection),
                entry(Copy(NameForm::Label), "Copy label", Selection),
            ],
            &[
                edit(New(EntityKind::Class), "New class…", Project),
                edit(New(EntityKind::ObjectProperty), "New object property…", Project),
                edit(New(EntityKind::DataProperty), "New data property…", Project),
                edit(New(EntityKind::AnnotationProperty), "New annotation property…", Project),
                edit(New(EntityKind::NamedIndividual), "New individual…", Project),
                edit(New(EntityKind::Datatype), "New datatype…", Project),
            ],
        ]),
        ("View", &[
            &[
                entry(Names(NameStyle::Label), "Show labels", Nothing),
                entry(Names(NameStyle::ShortName), "Show short names", Nothing),
                entry(Names(NameStyle::Iri), "Show IRIs", Nothing),
            ],
            &[
                entry(Theme(ThemePreference::System), "System theme", Nothing),
                entry(Theme(ThemePreference::Light), "Light theme", Nothing),
                entry(Theme(ThemePreference::Dark), "Dark theme", Nothing),
            ],
            &[
                entry(Zoom(1), "Zoom in", Nothing).on(MOD, Key::Plus),
                entry(Zoom(-1), "Zoom out", Nothing).on(MOD, Key::Minus),
                entry(Zoom(0), "Actual size", Nothing).on(MOD, Key::Num0),
            ],
        ]),
        ("Refactor", &[
            &[
                edit(Move, "Move under…", Members).on(MOD_SHIFT, Key::L),
                edit(Rename, "Rename IRI…", One).on(MOD, Key::U),
                edit(Merge, "Merge into…", One).on(MOD, Key::G),
                edit(Obsolete, "Obsolete…", One).on(MOD, Key::B),
                edit(Delete, "Delete", Selection),
            ],
            &[
                edit(MakeDefined, "Make defined", Class).on(MOD, Key::D),
                edit(MakePrimitive, "Make primitive", Class).on(MOD, Key::P),
                edit(MakeDisjoint, "Make siblings disjoint", Classes).on(MOD, Key::J),
            ],
            &[
                edit(RenameNamespace, "Rename a namespace…", Project),
                edit(MoveToOntology, "Move to another ontology…", Selection),
                entry(Extract, "Extract a module…", Selection),
            ],
        ]),
        ("Reason", &[
            &[
                edit(Reason, "Reason", Project).on(MOD, Key::R),
                entry(StopReasoning, "Stop reasoning", Project),
            ],
            &[
                entry(ReasonOnRequest(false), "Reason after each edit", Project),
                entry(ReasonOnRequest(true), "Reason on request only", Project),
            ],
            &[
                edit(UseReasoner(None), "Pick the reasoner automatically", Project),
                edit(UseReasoner(Some(Logic::El)), "Use OWL 2 EL", Project),
                edit(UseReasoner(Some(Logic::Rl)), "Use OWL 2 RL with rules", Project),
                edit(UseReasoner(Some(Logic::Rdfs)), "Use RDFS", Project),
                edit(UseReasoner(Some(Logic::Dl)), "Use OWL 2 DL, by Konclude", Project),
            ],
            &[
                entry(SwitchHierarchy, "Switch between asserted and inferred", Project).on(MOD_SHIFT, Key::I),
                entry(ListRedundantParents, "List redundant parents", Project),
                edit(NewRule, "New rule", Project),
            ],
        ]),
        ("Query", &[
            &[showing(Pane::Query, "Query view").on(MOD, Key::Num8)],
            &[
                entry(Query(QueryCommand::Run), "Run the query", Project).on(Modifiers::NONE, Key::F5),
                entry(Query(QueryCommand::Stop), "Stop the query", Project),
                entry(Query(QueryCommand::Explain), "Show the SQL and its plan", Project).on(Modifiers::SHIFT, Key::F5),
            ],
            &[entry(Query(QueryCommand::Save), "Save the query…", Project), entry(Query(QueryCommand::Export), "Export the results…", Project)],
        ]),
        ("Go", &[
            &[
                entry(Search, "Search", Project).on(MOD, Key::F),
                entry(Back, "Back", Project).on(Modifiers::ALT, Key::ArrowLeft),
                entry(Forward, "Forward", Project).on(Modifiers::ALT, Key::ArrowRight),
            ],
            &[
                showing(Pane::ClassTree, "Class hierarchy").on(MOD, Key::Num1),
                showing(Pane::PropertyTree, "Property hierarchy").on(MOD, Key::Num2),
            ],
            &[
                showing(Pane::ResourceList, "Resource list"),
                showing(Pane::ClassList, "Class list"),
                showing(Pane::PropertyList, "Property list"),
            ],
            &[
                showing(Pane::Ontology, "Ontology page"),
                showing(Pane::ClassInfo, "Class info"),
                showing(Pane::PropertyInfo, "Property info"),
                showing(Pane::ResourceInfo, "Resource info"),
                showing(Pane::Diagram, "Class diagram").on(MOD, Key::Num9),
                showing(Pane::Query, "Query view").on(MOD, Key::Num8),
            ],
            &[
                showing(Pane::Usage, "Usage").on(MOD, Key::Num3),
                showing(Pane::History, "History").on(MOD, Key::Num4),
                showing(Pane::Changes, "Unsaved changes").on(MOD, Key::Num5),
                showing(Pane::Problems, "Problems").on(MOD, Key::Num6),
                showing(Pane::Reasoner, "Reasoner view").on(MOD, Key::Num7),
            ],
            &[entry(ResetLayout, "Reset the layout", Project)],
        ]),
        ("Help", &[&[
            entry(Palette, "Command palette", Nothing).on(MOD, Key::K),
            entry(Shortcuts, "Keyboard shortcuts", Nothing),
        ]]),
    ]
};

/// What the context menu of an entity offers, in groups.
pub const ENTITY_MENU: [&[Command]; 4] = {
    use Command::*;
    [
        &[AddChild, AddSibling, AddSubtree, Duplicate],
        &[Copy(NameForm::Iri), Copy(NameForm::Id), Copy(NameForm::Label)],
        &[MakeDefined, MakePrimitive, MakeDisjoint, Extract],
        &[Move, Rename, Merge, Obsolete, Delete],
    ]
};

/// Returns the entries of all menus. A command that is in two menus is returned twice.
pub fn in_menus() -> impl Iterator<Item = &'static Entry> {
    MENUS.iter().flat_map(|(_, groups)| groups.iter().copied().flatten())
}

pub fn entries() -> impl Iterator<Item = &'static Entry> {
    let mut seen = HashSet::new();
    in_menus().filter(move |entry| seen.insert(entry.name))
}

impl Command {
    pub fn entry(self) -> Option<&'static Entry> {
        in_menus().find(|entry| entry.command == self)
    }
}

impl Entry {
    const fn on(self, modifiers: Modifiers, key: Key) -> Self {
        Self { shortcut: Some(KeyboardShortcut::new(modifiers, key)), ..self }
    }

    pub fn keys(&self, context: &egui::Context) -> String {
        self.shortcut.map(|shortcut| context.format_shortcut(&shortcut)).unwrap_or_default()
    }

    pub fn button(&self, context: &egui::Context) -> egui::Button<'static> {
        egui::Button::new(self.name).shortcut_text(self.keys(context))
    }
}
