//! Creates the dialog that a command or a request stands for.

use roost_workspace::refactoring::Refactoring;

use crate::{
    context::{
        action::DialogRequest, commands::Command, hub::Hub, project::Project, session::Session,
        settings::Settings,
    },
    dialogs,
    dialogs::{Dialog, Purpose},
};

/// Returns the dialog that a command opens, if it opens one and needs no project.
pub fn for_command(
    command: Command,
    settings: &Settings,
    session: Option<&Session>,
) -> Option<Box<dyn Dialog>> {
    let current = session.map(|session| session.origin.database.clone());
    Some(match command {
        Command::NewOntology => Box::new(dialogs::NewOntology::new(None)),
        Command::Open => Box::<dialogs::Open>::default(),
        Command::OpenFromDatabase => {
            let latest = settings.recent.first().map(|recent| recent.path.clone());
            Box::new(dialogs::OpenDatabase::new(current.or(latest)))
        }
        Command::Import => Box::new(dialogs::Import::new(Vec::new(), current)),
        Command::Palette => Box::<dialogs::Palette>::default(),
        Command::Shortcuts => Box::new(dialogs::Shortcuts),
        Command::Preferences => Box::new(dialogs::Preferences(settings.preferences.clone())),
        _ => return None,
    })
}

/// Returns the dialog that a command opens on a project, if it opens one.
pub fn for_project_command(command: Command, project: &Project) -> Option<Box<dyn Dialog>> {
    let session = &project.session;
    let export = |purpose| dialogs::Export::new(session, project.ontologies().to_vec(), purpose);
    Some(match command {
        Command::Relink => Box::<dialogs::Relink>::default(),
        Command::Compare => Box::<dialogs::Compare>::default(),
        Command::ImportSheet => Box::new(dialogs::ImportSheet::new(None)),
        Command::SaveAs => Box::new(export(Purpose::SaveAs)),
        Command::Export => Box::new(export(Purpose::Export)),
        Command::ExportTable => Box::new(dialogs::ExportTable::new(session)),
        Command::Extract => Box::new(dialogs::Extract::new(session)),
        Command::SaveProject => Box::new(dialogs::SaveProject::new(session)),
        Command::ProjectSettings => {
            Box::new(dialogs::ProjectSettings::new(session.conventions.clone()))
        }
        Command::New(kind) => Box::new(dialogs::Create::new(session.new_entity(kind, None))),
        Command::AddChild => Box::new(dialogs::Create::new(session.new_child())),
        _ => Box::new(dialogs::Refactor::new(session.request(refactoring_form(command, session)?))),
    })
}

/// Returns the refactoring that the dialog starts with, for a command whose refactoring needs input.
fn refactoring_form(command: Command, session: &Session) -> Option<Refactoring> {
    let iri = session.selected.latest().map(|selection| &selection.iri);
    Some(match command {
        Command::AddSubtree => session.add_subtree(String::new()),
        Command::Merge => Refactoring::Merge { into: String::new() },
        Command::Obsolete => Refactoring::Obsolete { replacement: String::new() },
        Command::Move => Refactoring::Move { from: None, to: String::new(), keeps_parents: false },
        Command::MoveToOntology => Refactoring::MoveToOntology { ontology: None },
        Command::Rename => Refactoring::Rename { iri: iri?.to_string() },
        Command::RenameNamespace => {
            let old = iri.and_then(|iri| iri.strip_suffix(iri.local_name())).unwrap_or_default();
            Refactoring::RenameNamespace { old: old.into(), new: old.into() }
        }
        _ => return None,
    })
}

/// Returns the requested dialog, or `None` if it needs a project and that has been closed.
pub fn for_request(
    request: DialogRequest,
    hub: &Hub,
    session: Option<&Session>,
) -> Option<Box<dyn Dialog>> {
    Some(match request {
        DialogRequest::Conflicts(conflicts) => Box::new(dialogs::Conflicts(conflicts)),
        DialogRequest::Create(entity) => Box::new(dialogs::Create::new(entity)),
        DialogRequest::Explain(goal) => Box::new(dialogs::Explain::new(goal)),
        DialogRequest::ExportDiagram(drawing) => {
            Box::new(dialogs::ExportDiagram::new(session?, drawing))
        }
        DialogRequest::ExportResults(query) => {
            Box::new(dialogs::ExportResults::new(session?, query))
        }
        DialogRequest::Import(database) => Box::new(dialogs::Import::new(Vec::new(), database)),
        DialogRequest::NewOntology(database) => Box::new(dialogs::NewOntology::new(database)),
        DialogRequest::Opening(origin, files) => {
            Box::new(dialogs::Opening::start(hub, origin, files))
        }
        DialogRequest::Refactor(request) => Box::new(dialogs::Refactor::new(request)),
        DialogRequest::RefusedConnection(url) => {
            Box::new(dialogs::OpenDatabase::refused(hub, &url))
        }
        DialogRequest::SaveQuery { name, query } => Box::new(dialogs::SaveQuery::new(name, query)),
        DialogRequest::Update(edit, review) => Box::new(dialogs::Update::new(edit, review)),
    })
}
