//! The state of an open database that the views, the dialogs and the bars share.

use roost_db::{OntologyId, Revision};
use roost_present::stats::Stats;
use roost_snapshot::Ontology;
use roost_workspace::{
    jobs::Latest,
    source::{Opened, OtherDatabase},
};

use super::{
    action::Action,
    files::Files,
    hub::Hub,
    live_query::LiveQuery,
    merges::Merges,
    reasoning::Reasoning,
    session::Session,
    settings::{Preferences, Recent},
};

/// What the bars show of the whole database.
#[derive(Default)]
pub struct Overview {
    pub ontologies: Vec<Ontology>,
    pub undo: Option<Revision>,
    pub redo: Option<Revision>,
}

pub struct Project {
    pub session: Session,
    pub files: Files,
    pub merges: Merges,
    pub other_database: Option<OtherDatabase>,
    pub reasoning: Reasoning,
    overview: Latest<u64, Option<Overview>>,
    stats: LiveQuery<(), Stats>,
}

impl Project {
    /// Opens `ontology`, or else the one that was active last time, or else the main one. Restores
    /// the selection if the ontology is the same as last time.
    pub fn new(
        hub: Hub,
        opened: Opened,
        ontology: Option<OntologyId>,
        recent: &Recent,
        preferences: &Preferences,
    ) -> Self {
        let mut ids = opened.ontologies.iter().map(|ontology| ontology.id);
        let remembered = ids.find(|id| Some(roost_db::ontology_number(*id)) == recent.ontology);
        let active = ontology.or(remembered).unwrap_or(opened.main);
        let project_file = opened.origin.project.as_ref();
        let conventions =
            project_file.map_or(&recent.conventions, |file| &file.conventions).clone();
        let mut session = Session::new(hub, opened, active, conventions);
        session.apply_preferences(preferences);
        if let Some(iri) = recent.selection.clone().filter(|_| Some(active) == remembered) {
            let hub = session.hub.clone();
            session.read(move |snapshot| {
                let entity = snapshot.entity(&iri)?;
                if entity.id.is_some() {
                    hub.send(Action::Select((&entity).into()));
                }
                Ok(())
            });
        }
        Self {
            files: Files::new(&session.hub),
            reasoning: Reasoning::new(recent.reasoner),
            session,
            merges: Merges::default(),
            other_database: None,
            overview: Latest::default(),
            stats: LiveQuery::default(),
        }
    }

    /// Collects the results of finished tasks, and starts those that are due. Call it in each frame.
    pub fn update(&mut self, has_draft: bool) {
        let session = &self.session;
        self.overview.get(session.generation(), |_| {
            session.try_read(|connection| {
                let undo = connection.next_undo()?;
                let redo = connection.next_redo()?;
                Ok(Overview { ontologies: connection.ontologies()?, undo, redo })
            })
        });
        let ontologies = self
            .overview
            .peek()
            .and_then(|latest| latest.1.as_ref())
            .map_or(&[][..], |overview| &overview.ontologies);
        self.files.update(session, ontologies, has_draft);
        self.merges.update(session);
        self.stats.get(session, (), |snapshot, ()| roost_present::stats::stats(snapshot));
        let stats = self.stats.latest();
        self.reasoning.update(session, stats);
    }

    pub fn overview(&self) -> Option<&Overview> {
        self.overview.peek()?.1.as_ref()
    }

    pub fn stats(&self) -> Option<&Stats> {
        self.stats.latest()
    }

    pub fn ontologies(&self) -> &[Ontology] {
        self.overview().map_or(&[], |overview| &overview.ontologies)
    }
}
