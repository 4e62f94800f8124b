//! What views, dialogs and worker threads ask the window to do. The shell performs each action.

use std::path::PathBuf;

use roost_store::{
    Edit, OntologyId, Prepared, Statement,
    unstable::{
        AnnotationForm, AnnotationSite, Conventions, DescribedConflict, Drawing, NewEntity, Review,
        SavedQuery, Server,
    },
};

use super::{
    commands::Command,
    settings::Preferences,
    workspace::{
        merge::Merge,
        origin::{Opened, Origin, Rival},
        refactoring::Request,
        selection::{Picking, Selection},
    },
};

pub enum Action {
    Run(Command),
    Select(Selection),
    Pick(Picking, Vec<Selection>),
    /// Selects what has a new place in its tree.
    Reveal(Selection),
    /// Opens a row for typing in the info view of the selection.
    Begin(Beginning),
    /// Opens a database, a project, an ontology file or a URL.
    Open(PathBuf, Option<OntologyId>),
    Opened(Box<Opened>, Option<OntologyId>),
    SwitchTo(OntologyId),
    Show(Box<DialogRequest>),
    /// Carries out a change that is too small to ask about.
    Refactor(Box<Request>),
    /// Goes to a row that has unsaved typing.
    ShowDraft,
    DiscardDrafts,
    Prefer(Preferences),
    Agree(Conventions),
    Forget(PathBuf),
    /// Adds it to the saved connections, or else forgets it and its password.
    SaveServer(Server, bool),
    /// Another program may have changed the database or the files.
    LookAgain,
    Merged(Merge),
    Found(Rival),
    Tell(String),
    Warn(String),
    Fail(String),
    /// Takes away this notice, if it is still shown.
    Retract(String),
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
pub enum Beginning {
    Annotation(Box<AnnotationSite>, AnnotationForm),
    Parent,
}

impl Action {
    /// Tells what has been done, unless there is something to warn of.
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

impl From<roost_store::Error> for Action {
    fn from(error: roost_store::Error) -> Self {
        Self::Fail(error.to_string())
    }
}
