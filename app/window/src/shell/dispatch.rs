//! What the commands do to an open project, apart from those that only open a dialog.

use roost_edit::annotation;
use roost_model::Progress;
use roost_present::tree;
use roost_snapshot::{Entity, Result};
use roost_workspace::{messages, operations::history::Replay, refactoring::Refactoring};

use super::workbench::Workbench;
use crate::{
    context::{
        action::{Action, DialogRequest, RowToEdit},
        commands::{Command, NameForm},
        pane::Pane,
        project::Project,
        session::Session,
    },
    views::all_views::Views,
};

/// Runs a command that [`Workbench::allows`].
pub fn run(workbench: &mut Workbench, command: Command) {
    let Project { session, files, reasoning, .. } = &mut workbench.project;
    let start = |refactoring| session.start_refactoring(session.request(refactoring));
    match command {
        Command::Save => files.save(session),
        Command::Reload => files.reload(session),
        Command::Undo => replay(session, Replay::Undo),
        Command::Redo => replay(session, Replay::Redo),
        Command::Reason => reasoning.request(),
        Command::StopReasoning => reasoning.cancel(),
        Command::UseReasoner(logic) => reasoning.choose(logic),
        Command::ReasonOnRequest(is_on_request) => reasoning.choice.is_on_request = is_on_request,
        Command::SwitchHierarchy => workbench.in_view(Pane::ClassTree, Views::switch_hierarchy),
        Command::ListRedundantParents => {
            workbench.in_view(Pane::Reasoner, Views::list_redundant_parents)
        }
        Command::NewRule => workbench.in_view(Pane::Reasoner, Views::begin_rule),
        Command::Query(query_command) => workbench.run_query_command(query_command),
        Command::Search => workbench.search.focus(),
        Command::Show(pane) => workbench.go_to(pane),
        Command::ResetLayout => workbench.reset_layout(),
        Command::Back | Command::Forward => workbench.navigate(command),
        Command::Copy(name_form) => copy(session, name_form),
        Command::AddParent => workbench.begin(RowToEdit::Parent),
        Command::AddSibling | Command::Duplicate => create_beside(session, command),
        Command::Annotate(purpose) if let Some(selection) = session.selected.latest() => {
            let iri = selection.iri.clone();
            session.ask(move |snapshot| {
                let (site, form) = annotation::form_for(snapshot, &iri, purpose)?;
                Ok(Action::EditRow(RowToEdit::Annotation(Box::new(site), form)))
            });
        }
        Command::Delete => start(Refactoring::Delete { subtree: false }),
        Command::MakeDefined => start(Refactoring::MakeDefined),
        Command::MakePrimitive => start(Refactoring::MakePrimitive),
        Command::MakeDisjoint => start(Refactoring::MakeDisjoint),
        _ => {}
    }
}

/// Opens the dialog that creates a sibling or a duplicate of the selection.
fn create_beside(session: &Session, command: Command) {
    let mut new = session.new_child();
    session.ask(move |snapshot| {
        match new.parent.take() {
            Some(iri) if command == Command::Duplicate => {
                let original = snapshot.entity(&iri)?;
                new.label = original.label.unwrap_or(original.short_name);
                new.original = Some(iri);
            }
            Some(iri) => new.parent = tree::parent_of(snapshot, &iri, new.kind)?.map(|it| it.iri),
            None => {}
        }
        Ok(DialogRequest::Create(new).into())
    });
}

fn copy(session: &Session, name_form: NameForm) {
    let iris = session.selected.iris();
    let context = session.hub.context().clone();
    let spell = move |entity: Entity| match name_form {
        NameForm::Iri => entity.iri.to_string(),
        NameForm::Id => entity.short_name,
        NameForm::Label => entity.label.unwrap_or(entity.short_name),
    };
    session.ask(move |snapshot| {
        let lines =
            iris.iter().map(|iri| snapshot.entity(iri).map(spell)).collect::<Result<Vec<_>>>()?;
        context.copy_text(lines.join("\n"));
        Ok(Action::Tell(match lines.as_slice() {
            [only] => format!("Copied {only}"),
            all => format!("Copied {}", messages::count(all.len(), "line")),
        }))
    });
}

/// Runs an undo or a redo, and shows its message.
fn replay(session: &Session, direction: Replay) {
    let hub = session.hub.clone();
    let target = session.target();
    let (verb, done) = direction.words();
    session.write(move |connection| {
        hub.send(match target.run(connection, &direction, &Progress::default()) {
            Ok((Some(replayed), _)) => {
                let place = replayed.other_ontology.map(|name| format!(" in {name}"));
                Action::Tell(format!("{done}{}: {}", place.unwrap_or_default(), replayed.summary))
            }
            Ok((None, _)) => Action::Tell(format!("There is no edit of yours to {verb}")),
            Err(error) => error.into(),
        })
    });
}
