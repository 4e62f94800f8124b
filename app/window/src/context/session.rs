//! An open database with its active ontology and its selection. Views read and edit through this.

use std::{cell::RefCell, path::Path, sync::Arc};

use roost_db::OntologyId;
use roost_edit::{apply, create::NewEntity};
use roost_model::{EntityKind, Iri, Progress};
use roost_snapshot::{Connection, Edit, Entity, Naming, Result, Snapshot};
use roost_workspace::{
    Operation, Target,
    jobs::{Connections, Latest, LongTask, Task, catch_panic},
    refactoring::{Refactoring, Request},
    selection::{Selected, Selection},
    source::{Conventions, Opened, Origin, Project as ProjectFile},
};

use super::{
    action::{Action, DialogRequest},
    hub::Hub,
    settings::Preferences,
};

pub struct Session {
    pub hub: Hub,
    pub origin: Origin,
    pub conventions: Conventions,
    pub why_read_only: Option<&'static str>,
    /// The PostgreSQL role of the connection, or `None` for a SQLite file.
    pub role: Option<String>,
    ontology: OntologyId,
    naming: Naming,
    connections: Connections,
    /// The progress of the quality checks. The checks are cancelled so that they do not delay
    /// closing.
    pub checks_progress: Progress,
    pub selected: Selected,
    /// The entity of the hover card, by its IRI and the generation in which it was read.
    hovered: RefCell<Latest<(Iri, u64), Option<Entity>>>,
}

impl Drop for Session {
    fn drop(&mut self) {
        self.checks_progress.cancel();
    }
}

impl Session {
    pub fn new(hub: Hub, opened: Opened, ontology: OntologyId, conventions: Conventions) -> Self {
        Self {
            origin: opened.origin.clone(),
            conventions,
            why_read_only: opened.writer.why_read_only(),
            role: opened.writer.role(),
            ontology,
            naming: Naming::default(),
            connections: Connections::new(hub.jobs.clone(), opened),
            checks_progress: Progress::default(),
            selected: Selected::default(),
            hovered: RefCell::default(),
            hub,
        }
    }

    pub fn ontology(&self) -> OntologyId {
        self.ontology
    }

    pub fn project_file(&self) -> Option<&Path> {
        self.origin.project.as_ref().map(|_| self.origin.source.as_path())
    }

    /// Sets the conventions, and writes them into the project's file if there is one.
    pub fn set_conventions(&mut self, conventions: Conventions) {
        self.conventions = conventions.clone();
        let Some(path) = self.project_file().map(Path::to_owned) else { return };
        let hub = self.hub.clone();
        self.write(move |_| {
            let written = ProjectFile::read(&path).and_then(|mut file| {
                file.conventions = conventions;
                file.write(&path)
            });
            written.unwrap_or_else(|error| hub.send(error));
        });
    }

    pub fn new_entity(&self, kind: EntityKind, parent: Option<Iri>) -> NewEntity {
        let mut new = NewEntity::new(kind, parent);
        new.minting = self.conventions.new_entities.clone();
        new
    }

    /// Returns a new entity under the selection, or else a new class.
    pub fn new_child(&self) -> NewEntity {
        let kind = self.selected.kind().unwrap_or(EntityKind::Class);
        self.new_entity(kind, self.selected.latest().map(|selection| selection.iri.clone()))
    }

    /// Returns what the hover card shows of an entity, once that has been read.
    pub fn hovered_entity(&self, iri: &Iri) -> Option<Entity> {
        let mut hovered = self.hovered.borrow_mut();
        let (_, entity) = hovered.get((iri.clone(), self.generation()), |(iri, _)| {
            let ontology = self.ontology;
            let naming = self.naming.clone();
            self.try_read(move |connection| {
                connection.read(ontology, &naming, |snapshot| snapshot.entity(&iri))
            })
        })?;
        entity.clone().filter(|entity| entity.iri == *iri)
    }

    pub fn naming(&self) -> &Naming {
        &self.naming
    }

    pub fn switch_to(&mut self, ontology: OntologyId) {
        self.ontology = ontology;
        self.refresh();
    }

    pub fn apply_preferences(&mut self, preferences: &Preferences) {
        let naming = preferences.naming();
        if self.naming != naming || self.connections.author != preferences.author {
            self.naming = naming;
            self.connections.author.clone_from(&preferences.author);
            self.refresh();
        }
    }

    pub fn generation(&self) -> u64 {
        self.connections.freshness.generation()
    }

    /// Returns the latest revision that the views have been told about.
    pub fn revision(&self) -> u64 {
        self.connections.freshness.revision()
    }

    pub fn is_offline(&self) -> bool {
        self.connections.freshness.is_offline()
    }

    /// Makes every view read its data again.
    pub fn refresh(&self) {
        self.connections.freshness.expire();
    }

    pub fn select(&self, iri: &Iri, kind: Option<EntityKind>) {
        self.hub.send(Action::Select(Selection { iri: iri.clone(), kind }));
    }

    pub fn connection<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> T + Send + 'static,
    ) -> Task<T> {
        self.connections.read(|connection| Some(work(connection)))
    }

    /// Runs a read whose result is `None` after an error, and shows the error to the user. While
    /// the server is unreachable the task has no result at all, so that the earlier result stays
    /// visible.
    pub fn try_read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> Result<T> + Send + 'static,
    ) -> Task<Option<T>> {
        let hub = self.hub.clone();
        let freshness = Arc::clone(&self.connections.freshness);
        self.connections.read(move |connection| match catch_panic(|| work(connection)) {
            Err(error) if error.is_of_connection() => {
                freshness.mark_offline();
                None
            }
            Err(roost_snapshot::Error::Cancelled) => Some(None),
            answer => Some(answer.map_err(|error| hub.send(error)).ok()),
        })
    }

    pub fn read<T: Send + 'static>(
        &self,
        read: impl FnOnce(&Snapshot) -> Result<T> + Send + 'static,
    ) -> Task<Result<T>> {
        let ontology = self.ontology;
        let naming = self.naming.clone();
        self.connection(move |connection| catch_panic(|| connection.read(ontology, &naming, read)))
    }

    /// Runs `read` in the background, then sends the action that it returns, or shows its error.
    pub fn ask(&self, read: impl FnOnce(&Snapshot) -> Result<Action> + Send + 'static) {
        let hub = self.hub.clone();
        let ontology = self.ontology;
        let naming = self.naming.clone();
        self.connection(move |connection| {
            hub.send(connection.read(ontology, &naming, read).unwrap_or_else(Action::from));
        });
    }

    /// Runs a long read on its own connection.
    pub fn read_long<T: Send + 'static>(
        &self,
        read: impl FnOnce(&Snapshot, &Progress) -> Result<T> + Send + 'static,
    ) -> LongTask<Result<T>> {
        let ontology = self.ontology;
        let naming = self.naming.clone();
        self.work_long(move |connection, progress| {
            connection.read(ontology, &naming, |snapshot| read(snapshot, progress))
        })
    }

    /// Runs long work on its own connection, through which it may store inferences.
    pub fn work_long<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Connection, &Progress) -> Result<T> + Send + 'static,
    ) -> LongTask<Result<T>> {
        self.connections.work_long(work)
    }

    /// Returns the active ontology with the user's settings, which is what operations are run on.
    pub fn target(&self) -> Target {
        Target {
            ontology: self.ontology,
            covers_database: false,
            is_temporary: false,
            naming: self.naming.clone(),
            directory: self.hub.home.directory.clone(),
            conventions: self.conventions.clone(),
            project: self.origin.project.clone(),
        }
    }

    /// Runs a long operation on its own connection. `finish` gets the result and the warnings.
    pub fn run_long<O: Operation + Send + 'static, T: Send + 'static>(
        &self,
        operation: O,
        finish: impl FnOnce(O::Output, Vec<String>) -> T + Send + 'static,
    ) -> LongTask<Result<T>> {
        let target = self.target();
        self.work_long(move |connection, progress| {
            let (output, warnings) = target.run(connection, &operation, progress)?;
            Ok(finish(output, warnings))
        })
    }

    /// Queues a write. Writes run one at a time, in the order of the calls.
    pub fn write<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Connection) -> T + Send + 'static,
    ) -> Task<T> {
        self.connections.write(work)
    }

    /// Applies the edit that `plan` returns. The caller shows the error, if there is one.
    pub fn try_edit<T: Send + 'static>(
        &self,
        plan: impl FnOnce(&Snapshot) -> Result<(T, Edit)> + Send + 'static,
    ) -> Task<Result<T>> {
        let hub = self.hub.clone();
        let ontology = self.ontology;
        let naming = self.naming.clone();
        self.write(move |connection| {
            let (result, revision) =
                catch_panic(|| apply::plan_and_apply(connection, ontology, &naming, plan))?;
            hub.send(Action::Tell(
                revision.map_or("Nothing changed".to_owned(), |revision| revision.summary),
            ));
            Ok(result)
        })
    }

    /// Applies the edit that `plan` returns, and shows any error to the user.
    pub fn edit(&self, plan: impl FnOnce(&Snapshot) -> Result<Edit> + Send + 'static) {
        self.edit_then(|snapshot| Ok(((), plan(snapshot)?)), drop);
    }

    /// Works like [`Self::edit`], and runs `then` once the views know that they are out of date.
    pub fn edit_then<T: Send + 'static>(
        &self,
        plan: impl FnOnce(&Snapshot) -> Result<(T, Edit)> + Send + 'static,
        then: impl FnOnce(T) + Send + 'static,
    ) {
        let hub = self.hub.clone();
        let edit = self.try_edit(plan);
        self.hub.jobs.spawn(move || {
            edit.wait().map(|result| result.map_or_else(|error| hub.send(error), then))
        });
    }

    /// Returns the request to apply a refactoring to the selection.
    pub fn request(&self, refactoring: Refactoring) -> Request {
        Request { refactoring, subjects: self.selected.clone() }
    }

    /// Returns the refactoring that adds entities with these `labels` under the selection.
    pub fn add_subtree(&self, labels: String) -> Refactoring {
        Refactoring::AddSubtree { labels, minting: self.conventions.new_entities.clone() }
    }

    /// Applies a small refactoring at once, and opens the preview of a large one.
    pub fn start_refactoring(&self, request: Request) {
        self.ask(move |snapshot| apply_or_preview(snapshot, request));
    }

    /// Applies a refactoring without a preview, then selects the entity that it names as the result.
    pub fn apply_refactoring(&self, request: Request) {
        let hub = self.hub.clone();
        self.edit_then(
            move |snapshot| request.plan(snapshot),
            move |next| next.into_iter().for_each(|selection| hub.send(Action::Reveal(selection))),
        );
    }
}

/// Returns the action that applies a small refactoring, or that opens the preview of a large one.
pub fn apply_or_preview(snapshot: &Snapshot, request: Request) -> Result<Action> {
    Ok(match request.needs_preview(snapshot)? {
        true => DialogRequest::Refactor(request).into(),
        false => Action::Refactor(Box::new(request)),
    })
}

#[cfg(test)]
mod tests {
    use roost_edit::statements;
    use roost_infer::query;
    use roost_present::stats::stats;
    use roost_snapshot::NewOntology;
    use roost_workspace::source::Home;

    use super::*;

    #[test]
    fn a_panic_in_a_worker_is_reported_and_loses_no_edit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("birds.roost");
        let (other, ontology) = Connection::create(&path, &NewOntology::new("urn:x:a")).unwrap();
        let (hub, inbox) = Hub::new(&egui::Context::default(), Home::at(folder.path()));
        let opened = Origin::of_database(&path).open().unwrap();
        let session = Session::new(hub.clone(), opened, ontology, Conventions::default());
        let add = |text| {
            session.try_edit(move |snapshot| {
                Ok(((), statements::put(snapshot, None, statements::parse_axiom(snapshot, text)?)?))
            })
        };

        add(":Owl SubClassOf :Bird");
        let failed = session.try_edit::<()>(|_| panic!("in the plan"));
        session.write(|connection| {
            let mut transaction = query::transaction(connection, None).unwrap();
            transaction.add("SubClassOf(<urn:x:Half> <urn:x:Done>)".parse().unwrap()).unwrap();
            panic!("in a transaction")
        });
        add(":Emu SubClassOf :Bird");
        assert!(failed.wait().unwrap().unwrap_err().to_string().contains("(in the plan)"));
        for _ in 0..9 {
            assert!(session.connection(|_| panic!("in a reader")).wait().is_none());
        }
        assert!(session.read(stats).wait().unwrap().is_ok());
        drop(session);
        hub.jobs.wait_for_drops();

        let stats = other.read(ontology, &Naming::default(), stats).unwrap();
        assert_eq!((stats.axioms, stats.classes), (2, 3));
        assert!(
            inbox
                .try_iter()
                .any(|action| matches!(action, Action::Fail(text) if text.contains("fault")))
        );
    }
}
