//! What the named commands do to an open project.

use roost_store::{Connection, Entity, Result, Revision, Subtree};
use roost_workspace::messages;

use crate::{
    app::Action,
    commands::{Command, Needs, Spelling},
    dialogs::{self, Dialog, Purpose},
    project::Project,
    refactoring::{Refactoring, Request, new_child},
    views::Beginning,
};

impl Project {
    /// The command's needs are met.
    pub fn run(&mut self, command: Command) {
        let session = &self.session;
        let start = |refactoring| Request::new(session, refactoring).start(session);
        let iri = session.selected.latest().map(|it| it.iri.clone());
        match command {
            Command::Act(act) => (act.run)(self),
            Command::Save => self.files.save(session),
            Command::Reload => self.files.reload(session),
            Command::Relink => self.open(dialogs::Relink::default()),
            Command::SaveAs => self.export(Purpose::SaveAs),
            Command::Extract => self.open(dialogs::Extract::new(session)),
            Command::ProjectSettings => {
                self.open(dialogs::ProjectSettings::new(session.conventions.clone()))
            }
            Command::Undo => {
                self.step(Connection::undo, "Undone", "There is no edit of yours to undo")
            }
            Command::Redo => {
                self.step(Connection::redo, "Redone", "There is no edit of yours to redo")
            }
            Command::Reason => self.reasoning.request(),
            Command::StopReasoning => self.reasoning.cancel(),
            Command::UseReasoner(logic) => self.reasoning.choose(logic),
            Command::ReasonOnRequest(is_so) => self.reasoning.choice.is_on_request = is_so,
            Command::Query(order) => self.order_query(order),
            Command::Search => self.search.focus(),
            Command::Show(pane) => self.go_to(pane),
            Command::Back | Command::Forward => self.retrace(command),
            Command::Copy(spelling) => self.copy(spelling),
            Command::New(kind) => self.open(dialogs::Create::new(session.new_entity(kind, None))),
            Command::AddChild => self.open(dialogs::Create::new(new_child(session))),
            Command::AddSibling | Command::Duplicate => self.create_beside(command),
            Command::AddSubtree => self.add_subtree(String::new()),
            Command::Annotate(purpose) if let Some(iri) = iri => session.ask(move |view| {
                let (site, form) = view.form_for(&iri, purpose)?;
                Ok(Action::Begin(Beginning::Annotation(Box::new(site), form)))
            }),
            Command::Delete => start(Refactoring::Delete(Subtree::Stays)),
            Command::MakeDefined => start(Refactoring::MakeDefined),
            Command::MakePrimitive => start(Refactoring::MakePrimitive),
            Command::MakeDisjoint => start(Refactoring::MakeDisjoint),
            Command::Merge => self.refactor(Refactoring::Merge(String::new())),
            Command::Obsolete => self.refactor(Refactoring::Obsolete(String::new())),
            Command::Move => {
                self.refactor(Refactoring::Move { to: String::new(), keeps_parents: false })
            }
            Command::MoveToOntology => self.refactor(Refactoring::MoveToOntology(None)),
            Command::Rename if let Some(iri) = iri => {
                self.refactor(Refactoring::Rename(iri.to_string()))
            }
            Command::RenameNamespace => {
                let old = iri
                    .as_ref()
                    .and_then(|it| it.strip_suffix(it.local_name()))
                    .unwrap_or_default();
                self.refactor(Refactoring::RenameNamespace { old: old.into(), new: old.into() });
            }
            _ => {}
        }
    }

    /// Text that is pasted outside any field becomes a subtree.
    pub fn take_paste(&self) {
        let context = &self.session.hub.context;
        let pasted = context.input(|it| {
            it.events.iter().find_map(|event| match event {
                egui::Event::Paste(text) => Some(text.clone()),
                _ => None,
            })
        });
        if let Some(text) = pasted
            && !context.text_edit_focused()
            && Needs::Place.is_met_by(&self.session.selected)
        {
            self.add_subtree(text);
        }
    }

    pub fn open(&self, dialog: impl Dialog + 'static) {
        self.session.hub.send(Action::Show(Box::new(dialog)));
    }

    fn refactor(&self, refactoring: Refactoring) {
        self.open(dialogs::Refactor::new(Request::new(&self.session, refactoring)));
    }

    fn add_subtree(&self, text: String) {
        self.refactor(Refactoring::AddSubtree(Box::new(new_child(&self.session)), text));
    }

    pub fn export(&self, purpose: Purpose) {
        self.open(dialogs::Export::new(&self.session, self.ontologies().to_vec(), purpose));
    }

    /// A sibling or a duplicate.
    fn create_beside(&self, command: Command) {
        let mut new = new_child(&self.session);
        self.session.ask(move |view| {
            match new.parent.take() {
                Some(iri) if command == Command::Duplicate => {
                    let original = view.entity(&iri)?;
                    new.label = original.label.unwrap_or(original.short_name);
                    new.original = Some(iri);
                }
                Some(iri) => new.parent = view.parent(&iri, new.kind)?.map(|it| it.iri),
                None => {}
            }
            Ok(Action::Show(Box::new(dialogs::Create::new(new))))
        });
    }

    fn copy(&self, spelling: Spelling) {
        let (iris, context) = (self.session.selected.iris(), self.session.hub.context.clone());
        let spell = move |entity: Entity| match spelling {
            Spelling::Iri => entity.iri.to_string(),
            Spelling::Id => entity.short_name,
            Spelling::Label => entity.label.unwrap_or(entity.short_name),
        };
        self.session.ask(move |view| {
            let lines =
                iris.iter().map(|iri| view.entity(iri).map(spell)).collect::<Result<Vec<_>>>()?;
            context.copy_text(lines.join("\n"));
            Ok(Action::Tell(match lines.as_slice() {
                [only] => format!("Copied {only}"),
                all => format!("Copied {}", messages::count(all.len(), "line")),
            }))
        });
    }

    fn step(
        &self,
        step: fn(&mut Connection) -> Result<Option<Revision>>,
        done: &'static str,
        nothing: &'static str,
    ) {
        let hub = self.session.hub.clone();
        let active = self.session.ontology();
        self.session.write(move |connection| {
            let told = step(connection).and_then(|revision| {
                let Some(revision) = revision else { return Ok(nothing.to_owned()) };
                // The history is that of the whole database, so the step may be out of sight.
                let changed = connection.changes(&revision)?.first().map(|it| it.ontology);
                let other = connection
                    .ontologies()?
                    .into_iter()
                    .find(|it| Some(it.id) == changed && it.id != active);
                let place = other.map(|it| format!(" in {}", it.name())).unwrap_or_default();
                Ok(format!("{done}{place}: {}", revision.summary))
            });
            hub.send(told.map_or_else(Action::from, Action::Tell));
        });
    }
}
