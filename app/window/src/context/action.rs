//! What views, dialogs and worker threads ask the window to do. The shell performs each action.

use std::path::PathBuf;

use roost_db::{OntologyId, Server};
use roost_edit::{
    annotation::{AnnotationForm, AnnotationSite},
    create::NewEntity,
};
use roost_infer::query::{Prepared, SavedQuery};
use roost_model::Statement;
use roost_present::diagram::Drawing;
use roost_snapshot::{Edit, conflict::DescribedConflict, review::Review};
use roost_workspace::{
    refactoring::Request,
    selection::{Selection, SelectionMode},
    source::{Conventions, Opened, Origin, OtherDatabase},
    unresolved::Merge,
};

use super::{commands::Command, settings::Preferences};

pub enum Action {
    Run(Command),
    Select(Selection),
    Pick(SelectionMode, Vec<Selection>),
    /// Selects an entity that has moved, and shows its new place in its tree.
    Reveal(Selection),
    /// Opens a row for typing in the info view of the selection.
    EditRow(RowToEdit),
    /// Opens a database, a project, an ontology file or a URL.
    Open(PathBuf, Option<OntologyId>),
    Opened(Box<Opened>, Option<OntologyId>),
    SwitchTo(OntologyId),
    Show(Box<DialogRequest>),
    /// Applies a refactoring that is too small to need a preview.
    Refactor(Box<Request>),
    /// Goes to a row that has unsaved typing.
    ShowDraft,
    DiscardDrafts,
    SetPreferences(Preferences),
    SetConventions(Conventions),
    ForgetRecent(PathBuf),
    /// Adds the server to the saved connections if the flag is true. Otherwise forgets the server
    /// and its password.
    SaveServer(Server, bool),
    /// Checks whether another program has changed the database or the files.
    CheckFiles,
    Merged(Merge),
    FoundOtherDatabase(OtherDatabase),
    Tell(String),
    Warn(String),
    Fail(String),
    /// Dismisses the notice with this text, if it is still shown.
    DismissNotice(String),
}

/// A dialog to open, with the data that it starts from. A dialog that needs no data is opened by
/// its [`Command`] instead.
pub enum DialogRequest {
    Conflicts(Vec<DescribedConflict>),
    Create(NewEntity),
    Explain(Statement),
    ExportDiagram(Drawing),
    ExportResults(Prepared),
    /// Imports files into this database, if one is given.
    Import(Option<PathBuf>),
    /// Creates an ontology in this database, if one is given.
    NewOntology(Option<PathBuf>),
    /// Imports these files into the origin's database, then opens the database.
    Opening(Origin, Vec<PathBuf>),
    Refactor(Request),
    /// Asks for the details of a server that has refused the connection.
    RefusedConnection(PathBuf),
    SaveQuery {
        name: String,
        query: SavedQuery,
    },
    /// Previews the edit that an update query makes.
    Update(Edit, Review),
}

/// A row that a command opens for typing.
pub enum RowToEdit {
    Annotation(Box<AnnotationSite>, AnnotationForm),
    Parent,
}

impl Action {
    /// Returns the action that shows the warnings, or `done` if there are none.
    pub fn outcome(done: String, warnings: Vec<String>) -> Self {
        if warnings.is_empty() { Self::Tell(done) } else { Self::Warn(warnings.join("\n")) }
    }
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Run(command)
    }
}

impl From<DialogRequest> for Action {
    fn from(request: DialogRequest) -> Self {
        Self::Show(Box::new(request))
    }
}

impl From<roost_snapshot::Error> for Action {
    fn from(error: roost_snapshot::Error) -> Self {
        Self::Fail(error.to_string())
    }
}
