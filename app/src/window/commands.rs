//! The commands. Menus, context menus, shortcuts and the palette are all made from this table.

use egui::{Event, Key, KeyboardShortcut, Modifiers, ThemePreference};
use roost_store::{EntityKind, Hierarchy, Logic, NameStyle, Purpose};

use super::{selection::Selected, tiles::Pane, views::Order};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Command {
    NewOntology,
    Open,
    OpenFromDatabase,
    OpenSample,
    Save,
    SaveAs,
    Reload,
    Compare,
    Import,
    Export,
    ImportSheet,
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
    Duplicate,
    Annotate(Purpose),
    AddParent,
    Copy(Spelling),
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
    /// Without a logic, the cheapest that is complete.
    UseReasoner(Option<Logic>),
    ReasonOnRequest(bool),
    SwitchHierarchy,
    ListRedundantParents,
    NewRule,
    Query(Order),
    Search,
    Palette,
    Back,
    Forward,
    Show(Pane),
    ResetLayout,
    Names(NameStyle),
    Theme(ThemePreference),
    /// By so many steps. None goes back to the usual size.
    Zoom(i8),
    Shortcuts,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    Iri,
    Id,
    Label,
}

/// What must be there for a command to make sense.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    Project,
    /// No selection, or one that can have children.
    Place,
    Selection,
    One,
    /// One, which is of some kind.
    Entity,
    /// Members of one hierarchy.
    Members,
    Class,
    Classes,
}

impl Needs {
    /// In an open project.
    pub fn is_met_by(self, selected: &Selected) -> bool {
        let (count, kind) = (selected.all().len(), selected.kind());
        let is_ranked = kind.and_then(Hierarchy::of).is_some();
        match self {
            Self::Nothing | Self::Project => true,
            Self::Place => count == 0 || (count == 1 && is_ranked),
            Self::Selection => count > 0,
            Self::One => count == 1,
            Self::Entity => count == 1 && kind.is_some(),
            Self::Members => is_ranked,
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
}

const fn entry(command: Command, name: &'static str, needs: Needs) -> Entry {
    Entry { command, name, shortcut: None, needs }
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
                entry(Save, "Save to the file", Project).on(MOD, Key::S),
                entry(SaveAs, "Save to another file…", Project),
                entry(Reload, "Reload the file", Project).on(MOD_SHIFT, Key::R),
                entry(Compare, "Compare with…", Project),
            ],
            &[
                entry(Import, "Import…", Nothing).on(MOD, Key::I),
                entry(ImportSheet, "Import a sheet…", Project),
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
            &[entry(Undo, "Undo", Project).on(MOD, Key::Z), entry(Redo, "Redo", Project).on(MOD_SHIFT, Key::Z)],
            &[
                entry(AddChild, "Add child…", Place).on(MOD, Key::E),
                entry(AddSibling, "Add sibling…", Place).on(MOD_SHIFT, Key::E),
                entry(AddSubtree, "Add a subtree…", Place),
                entry(Duplicate, "Duplicate…", Entity).on(MOD_SHIFT, Key::C),
            ],
            &[
                entry(Annotate(Purpose::Label), "Edit the label", One).on(Modifiers::NONE, Key::F2),
                entry(Annotate(Purpose::Definition), "Edit the definition", One).on(MOD_SHIFT, Key::D),
                entry(Annotate(Purpose::Synonym), "Add a synonym", One).on(MOD_SHIFT, Key::Y),
                entry(AddParent, "Add a parent", Members).on(MOD, Key::L),
            ],
            &[
                entry(Copy(Spelling::Iri), "Copy IRI", Selection).on(MOD, Key::C),
                entry(Copy(Spelling::Id), "Copy id", Selection),
                entry(Copy(Spelling::Label), "Copy label", Selection),
            ],
            &[
                entry(New(EntityKind::Class), "New class…", Project),
                entry(New(EntityKind::ObjectProperty), "New object property…", Project),
                entry(New(EntityKind::DataProperty), "New data property…", Project),
                entry(New(EntityKind::AnnotationProperty), "New annotation property…", Project),
                entry(New(EntityKind::NamedIndividual), "New individual…", Project),
                entry(New(EntityKind::Datatype), "New datatype…", Project),
            ],
        ]),
        ("View", &[
            &[
                entry(Names(NameStyle::Label), "Show labels", Nothing),
                entry(Names(NameStyle::ShortName), "Show short names", Nothing),
                entry(Names(NameStyle::Iri), "Show IRIs", Nothing),
            ],
            &[
                entry(Theme(ThemePreference::System), "Theme of the system", Nothing),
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
                entry(Move, "Move under…", Members).on(MOD_SHIFT, Key::L),
                entry(Rename, "Rename IRI…", One).on(MOD, Key::U),
                entry(Merge, "Merge into…", One).on(MOD, Key::G),
                entry(Obsolete, "Obsolete…", One).on(MOD, Key::B),
                entry(Delete, "Delete", Selection),
            ],
            &[
                entry(MakeDefined, "Make defined", Class).on(MOD, Key::D),
                entry(MakePrimitive, "Make primitive", Class).on(MOD, Key::P),
                entry(MakeDisjoint, "Make siblings disjoint", Classes).on(MOD, Key::J),
            ],
            &[
                entry(RenameNamespace, "Rename a namespace…", Project),
                entry(MoveToOntology, "Move to another ontology…", Selection),
                entry(Extract, "Extract a module…", Selection),
            ],
        ]),
        ("Reason", &[
            &[
                entry(Reason, "Reason", Project).on(MOD, Key::R),
                entry(StopReasoning, "Stop reasoning", Project),
            ],
            &[
                entry(ReasonOnRequest(false), "Reason after each edit", Project),
                entry(ReasonOnRequest(true), "Reason on request only", Project),
            ],
            &[
                entry(UseReasoner(None), "Pick the reasoner automatically", Project),
                entry(UseReasoner(Some(Logic::El)), "Use OWL 2 EL", Project),
                entry(UseReasoner(Some(Logic::Rl)), "Use OWL 2 RL with rules", Project),
                entry(UseReasoner(Some(Logic::Rdfs)), "Use RDFS", Project),
                entry(UseReasoner(Some(Logic::Dl)), "Use OWL 2 DL, by Konclude", Project),
            ],
            &[
                entry(SwitchHierarchy, "Switch between asserted and inferred", Project).on(MOD_SHIFT, Key::I),
                entry(ListRedundantParents, "List redundant parents", Project),
                entry(NewRule, "New rule", Project),
            ],
        ]),
        ("Query", &[
            &[entry(Show(Pane::Query), "Query view", Project).on(MOD, Key::Num8)],
            &[
                entry(Query(Order::Run), "Run the query", Project).on(Modifiers::NONE, Key::F5),
                entry(Query(Order::Stop), "Stop the query", Project),
                entry(Query(Order::Explain), "Show its SQL and its plan", Project).on(Modifiers::SHIFT, Key::F5),
            ],
            &[entry(Query(Order::Save), "Save the query…", Project), entry(Query(Order::Export), "Export the results…", Project)],
        ]),
        ("Go", &[
            &[
                entry(Search, "Search", Project).on(MOD, Key::F),
                entry(Back, "Back", Project).on(Modifiers::ALT, Key::ArrowLeft),
                entry(Forward, "Forward", Project).on(Modifiers::ALT, Key::ArrowRight),
            ],
            &[
                entry(Show(Pane::ClassTree), "Class hierarchy", Project).on(MOD, Key::Num1),
                entry(Show(Pane::PropertyTree), "Property hierarchy", Project).on(MOD, Key::Num2),
                entry(Show(Pane::ResourceList), "Resource list", Project),
                entry(Show(Pane::ClassList), "Class list", Project),
                entry(Show(Pane::PropertyList), "Property list", Project),
            ],
            &[
                entry(Show(Pane::Ontology), "Ontology page", Project),
                entry(Show(Pane::ClassInfo), "Class info", Project),
                entry(Show(Pane::PropertyInfo), "Property info", Project),
                entry(Show(Pane::ResourceInfo), "Resource info", Project),
                entry(Show(Pane::Diagram), "Class diagram", Project).on(MOD, Key::Num9),
            ],
            &[
                entry(Show(Pane::Usage), "Usage", Project).on(MOD, Key::Num3),
                entry(Show(Pane::History), "History", Project).on(MOD, Key::Num4),
                entry(Show(Pane::Changes), "Unsaved changes", Project).on(MOD, Key::Num5),
                entry(Show(Pane::Problems), "Problems", Project).on(MOD, Key::Num6),
                entry(Show(Pane::Reasoner), "Reasoner view", Project).on(MOD, Key::Num7),
            ],
            &[entry(ResetLayout, "Reset the layout", Project)],
        ]),
        ("Help", &[&[
            entry(Palette, "Command palette", Nothing).on(MOD, Key::K),
            entry(Shortcuts, "Keyboard shortcuts", Nothing),
        ]]),
    ]
};

/// Keys that other programs have taught.
const ALIASES: [(KeyboardShortcut, Command); 2] = [
    (KeyboardShortcut::new(MOD, Key::Y), Command::Redo),
    (KeyboardShortcut::new(MOD, Key::Equals), Command::Zoom(1)),
];

/// What the context menu of an entity offers, in groups.
pub const ON_ENTITY: [&[Command]; 4] = {
    use Command::*;
    [
        &[AddChild, AddSibling, AddSubtree, Duplicate],
        &[Copy(Spelling::Iri), Copy(Spelling::Id), Copy(Spelling::Label)],
        &[MakeDefined, MakePrimitive, MakeDisjoint, Extract],
        &[Move, Rename, Merge, Obsolete, Delete],
    ]
};

pub fn entries() -> impl Iterator<Item = &'static Entry> {
    MENUS.iter().flat_map(|(_, groups)| groups.iter().copied().flatten())
}

impl Command {
    /// Whether it changes the open database.
    pub fn writes(self) -> bool {
        use Command::*;
        matches!(
            self,
            Save | SaveAs
                | Reload
                | ImportSheet
                | Undo
                | Redo
                | New(_)
                | AddChild
                | AddSibling
                | AddSubtree
                | Duplicate
                | Annotate(_)
                | AddParent
                | Delete
                | Rename
                | RenameNamespace
                | Move
                | Merge
                | Obsolete
                | MakeDefined
                | MakePrimitive
                | MakeDisjoint
                | MoveToOntology
                | Reason
                | UseReasoner(_)
                | NewRule
        )
    }

    pub fn entry(self) -> Option<&'static Entry> {
        entries().find(|entry| entry.command == self)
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

/// The command whose shortcut was pressed.
pub fn pressed(context: &egui::Context) -> Option<Command> {
    use Command::{Back, Copy, Forward, Redo, Undo};
    let has_marked_text = context
        .with_plugin(|it: &mut egui::text_selection::LabelSelectionState| it.has_selection());
    // A text field has its own undo and copy, and moves by words with Alt and the arrows.
    let yields = |it: Command| match it {
        Copy(_) if has_marked_text == Some(true) => true,
        Undo | Redo | Back | Forward | Copy(_) => context.text_edit_focused(),
        _ => false,
    };
    let bound = entries().filter_map(|entry| Some((entry.shortcut?, entry.command)));
    let mut bound: Vec<_> = bound.chain(ALIASES).filter(|it| !yields(it.1)).collect();
    // A shortcut also matches with Shift held, so those that ask for it go first.
    bound.sort_by_key(|(shortcut, _)| !shortcut.modifiers.shift);
    let is_pressed = |it: &mut egui::InputState, shortcut: &KeyboardShortcut| {
        // Mod+C arrives as a request to copy, with Shift or without.
        let is_copy = shortcut.logical_key == Key::C && it.events.contains(&Event::Copy);
        it.consume_shortcut(shortcut) || (is_copy && it.modifiers.shift == shortcut.modifiers.shift)
    };
    let found = bound.into_iter().find(|(keys, _)| context.input_mut(|it| is_pressed(it, keys)));
    found.map(|(_, command)| command)
}
