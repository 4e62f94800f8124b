//! An open database: the threads that read and write it, and what is selected in it.

use std::{cell::RefCell, mem::take, path::Path, sync::Arc};

use roost_store::{
    Connection, Edit, Entity, EntityKind, Iri, Naming, OntologyId, Progress, Result, View,
    unstable::{Conventions, NewEntity, Project as ProjectFile},
};

use crate::{
    app::Action,
    freshness::{Freshness, Lookout},
    origin::{Opened, Origin},
    question::Query,
    selection::{Selected, Selection},
    settings::Preferences,
    task::{Hub, LongTask, Task, contained},
    workers::Workers,
};

pub struct Session {
    pub hub: Hub,
    pub origin: Origin,
    pub conventions: Conventions,
    pub why_read_only: Option<&'static str>,
    /// On a server.
    pub role: Option<String>,
    ontology: OntologyId,
    naming: Naming,
    author: String,
    freshness: Arc<Freshness>,
    lookout: Option<Lookout>,
    reads: Workers,
    writes: Workers,
    /// Of the search for problems, which must not hold up closing.
    pub survey: Progress,
    pub selected: Selected,
    /// What the hover card shows.
    pub card: RefCell<Query<Iri, Entity>>,
}

impl Drop for Session {
    fn drop(&mut self) {
        self.survey.cancel();
        if self.origin.is_on_server() {
            self.reads.let_go();
        }
        // In this order: the connection that closes last, and alone, tidies the file.
        self.hub.see_off((self.lookout.take(), take(&mut self.reads), take(&mut self.writes)));
    }
}

impl Session {
    pub fn new(hub: Hub, opened: Opened, ontology: OntologyId, conventions: Conventions) -> Self {
        let Opened { origin, writer, readers, .. } = opened;
        let freshness = Arc::<Freshness>::default();
        let (why_read_only, role) = (writer.why_read_only(), writer.role());
        freshness.start_at(opened.revision);
        let lookout =
            Lookout::new(origin.database.clone(), Arc::clone(&freshness), hub.context.clone());
        let (reads, writes) = (Workers::new(readers), Workers::new(vec![writer]));
        let (naming, author, survey, selected, card) = Default::default();
        Self {
            hub,
            origin,
            conventions,
            why_read_only,
            role,
            ontology,
            naming,
            author,
            freshness,
            lookout: Some(lookout),
            reads,
            writes,
            survey,
            selected,
            card,
        }
    }

    pub fn ontology(&self) -> OntologyId {
        self.ontology
    }

    pub fn project_file(&self) -> Option<&Path> {
        self.origin.project.as_ref().map(|_| self.origin.source.as_path())
    }

    /// Also writes them into the project's file, if there is one.
    pub fn agree_on(&mut self, conventions: Conventions) {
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

    pub fn naming(&self) -> &Naming {
        &self.naming
    }

    pub fn switch_to(&mut self, ontology: OntologyId) {
        self.ontology = ontology;
        self.refresh();
    }

    pub fn prefer(&mut self, preferences: &Preferences) {
        let wanted = (preferences.naming(), preferences.author.clone());
        if (&self.naming, &self.author) != (&wanted.0, &wanted.1) {
            (self.naming, self.author) = wanted;
            self.refresh();
        }
    }

    pub fn generation(&self) -> u64 {
        self.freshness.generation()
    }

    /// The latest that the views have been told of.
    pub fn revision(&self) -> u64 {
        self.freshness.revision()
    }

    pub fn is_offline(&self) -> bool {
        self.freshness.is_offline()
    }

    /// Has every view ask again.
    pub fn refresh(&self) {
        self.freshness.expire();
    }

    pub fn select(&self, iri: &Iri, kind: Option<EntityKind>) {
        self.hub.send(Action::Select(Selection { iri: iri.clone(), kind }));
    }

    pub fn connection<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> T + Send + 'static,
    ) -> Task<T> {
        let (task, deliver) = self.hub.promise();
        let author = self.author.clone();
        self.reads.run(move |connection| {
            connection.set_author(&author);
            deliver(work(connection));
        });
        task
    }

    /// The answer is `None` after an error, which goes to the status bar. While the server is away
    /// there is no answer at all, so that the earlier one stays in sight.
    pub fn enquire<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> Result<T> + Send + 'static,
    ) -> Task<Option<T>> {
        let ((task, deliver), hub) = (self.hub.promise(), self.hub.clone());
        let (author, freshness) = (self.author.clone(), Arc::clone(&self.freshness));
        self.reads.run(move |connection| {
            connection.set_author(&author);
            match contained(|| work(connection)) {
                Err(error) if error.is_of_connection() => freshness.lose_touch(),
                Err(roost_store::Error::Cancelled) => deliver(None),
                answer => deliver(answer.map_err(|it| hub.send(it)).ok()),
            }
        });
        task
    }

    pub fn read<T: Send + 'static>(
        &self,
        look: impl FnOnce(&View) -> Result<T> + Send + 'static,
    ) -> Task<Result<T>> {
        let (ontology, naming) = (self.ontology, self.naming.clone());
        self.connection(move |it| contained(|| it.read(ontology, &naming, look)))
    }

    /// Has the window do what `look` comes up with, or show its error.
    pub fn ask(&self, look: impl FnOnce(&View) -> Result<Action> + Send + 'static) {
        let (hub, ontology, naming) = (self.hub.clone(), self.ontology, self.naming.clone());
        self.connection(move |connection| {
            hub.send(connection.read(ontology, &naming, look).unwrap_or_else(Action::from));
        });
    }

    /// On a connection of its own.
    pub fn read_long<T: Send + 'static>(
        &self,
        look: impl FnOnce(&View, &Progress) -> Result<T> + Send + 'static,
    ) -> LongTask<Result<T>> {
        let (ontology, naming) = (self.ontology, self.naming.clone());
        self.work_long(move |connection, progress| {
            connection.read(ontology, &naming, |view| look(view, progress))
        })
    }

    /// On a connection of its own, which may store conclusions.
    pub fn work_long<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Connection, &Progress) -> Result<T> + Send + 'static,
    ) -> LongTask<Result<T>> {
        let (database, author) = (self.origin.database.clone(), self.author.clone());
        LongTask::start(&self.hub, move |progress| {
            let mut connection = Connection::open(&database)?;
            connection.set_author(&author);
            work(&mut connection, progress)
        })
    }

    /// Writes happen one after another, in the order asked for.
    pub fn write<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Connection) -> T + Send + 'static,
    ) -> Task<T> {
        let ((task, deliver), freshness) = (self.hub.promise(), Arc::clone(&self.freshness));
        let author = self.author.clone();
        self.writes.run(move |connection| {
            connection.set_author(&author);
            let result = work(connection);
            freshness.catch_up(connection).ok();
            freshness.expire();
            deliver(result);
        });

        task
    }

    /// Makes the edit that `plan` comes up with. The caller shows the error, if there is one.
    pub fn try_edit<T: Send + 'static>(
        &self,
        plan: impl FnOnce(&View) -> Result<(T, Edit)> + Send + 'static,
    ) -> Task<Result<T>> {
        let (hub, ontology, naming) = (self.hub.clone(), self.ontology, self.naming.clone());
        self.write(move |connection| {
            let (result, revision) = contained(|| connection.edit(ontology, &naming, plan))?;
            hub.send(Action::Tell(revision.map_or("Nothing changed".to_owned(), |it| it.summary)));
            Ok(result)
        })
    }

    /// Makes the edit that `plan` comes up with, and shows any error in the status bar.
    pub fn edit(&self, plan: impl FnOnce(&View) -> Result<Edit> + Send + 'static) {
        self.edit_then(|view| Ok(((), plan(view)?)), drop);
    }

    /// As [`Self::edit`]. `then` runs once the views know that they are out of date.
    pub fn edit_then<T: Send + 'static>(
        &self,
        plan: impl FnOnce(&View) -> Result<(T, Edit)> + Send + 'static,
        then: impl FnOnce(T) + Send + 'static,
    ) {
        let (hub, edit) = (self.hub.clone(), self.try_edit(plan));
        self.hub.spawn(move || edit.wait().map(|it| it.map_or_else(|error| hub.send(error), then)));
    }
}

#[cfg(test)]
mod tests {
    use roost_store::NewOntology;

    use super::*;
    use crate::Home;

    #[test]
    fn a_panic_in_a_worker_is_reported_and_loses_no_edit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("birds.roost");
        let (other, ontology) = Connection::create(&path, &NewOntology::new("urn:x:a")).unwrap();
        let (hub, inbox) = Hub::new(&egui::Context::default(), Home::at(folder.path()));
        let opened = Origin::of_database(&path).open().unwrap();
        let session = Session::new(hub.clone(), opened, ontology, Conventions::default());
        let add = |text| session.try_edit(move |it| Ok(((), it.put(None, it.axiom(text)?)?)));

        add(":Owl SubClassOf :Bird");
        let failed = session.try_edit::<()>(|_| panic!("in the plan"));
        session.write(|connection| {
            let mut transaction = connection.transaction(None).unwrap();
            transaction.add("SubClassOf(<urn:x:Half> <urn:x:Done>)".parse().unwrap()).unwrap();
            panic!("in a transaction")
        });
        add(":Emu SubClassOf :Bird");
        assert!(failed.wait().unwrap().unwrap_err().to_string().contains("(in the plan)"));
        for _ in 0..9 {
            assert!(session.connection(|_| panic!("in a reader")).wait().is_none());
        }
        assert!(session.read(|view| view.stats()).wait().unwrap().is_ok());
        drop(session);
        hub.wait_for_departures();

        let stats = other.read(ontology, &Naming::default(), |view| view.stats()).unwrap();
        assert_eq!((stats.axioms, stats.classes), (2, 3));
        assert!(
            inbox.try_iter().any(|it| matches!(it, Action::Fail(text) if text.contains("fault")))
        );
    }
}
