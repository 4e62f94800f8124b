//! An open database in the window: its views, and its history of selections.

use roost_store::{EntityKind, Kinds, Ontology, OntologyId, Revision, Stats};

use crate::{
    app::Action,
    commands::{Command, Entry},
    files::Files,
    merges::Merges,
    origin::{Opened, Rival},
    question::Query,
    reasoning::Reasoning,
    selection::{Picking, Selection},
    session::Session,
    settings::{Preferences, Recent},
    task::{Hub, Latest},
    tiles::Layout,
    views::{Beginning, Order, Pane, Scene, Search, Views},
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
    pub search: Search,
    pub files: Files,
    pub merges: Merges,
    pub rival: Option<Rival>,
    pub reasoning: Reasoning,
    layout: Layout,
    views: Views,
    overview: Latest<u64, Option<Overview>>,
    stats: Query<(), Stats>,
    behind: Vec<Selection>,
    ahead: Vec<Selection>,
}

impl Project {
    pub fn new(
        hub: Hub,
        opened: Opened,
        ontology: Option<OntologyId>,
        recent: Recent,
        preferences: &Preferences,
    ) -> Self {
        let remembered = opened
            .ontologies
            .iter()
            .map(|it| it.id)
            .find(|it| Some(it.number()) == recent.ontology);
        let active = ontology.or(remembered).unwrap_or(opened.main);
        let shared = opened.origin.project.as_ref().map(|it| it.conventions.clone());
        let mut session = Session::new(hub, opened, active, shared.unwrap_or(recent.conventions));
        session.prefer(preferences);
        let mut layout = recent.layout.unwrap_or_default();
        layout.bring_forward(Pane::Ontology);
        if let Some(iri) = recent.selection.filter(|_| Some(active) == remembered) {
            let hub = session.hub.clone();
            session.read(move |view| {
                let entity = view.entity(&iri)?;
                if entity.id.is_some() {
                    hub.send(Action::Select((&entity).into()));
                }
                Ok(())
            });
        }
        let mut views = Views::default();
        views.query.history = recent.queries;
        views.diagram.arrangements = recent.diagrams;
        let (search, merges, overview, stats, behind, ahead) = Default::default();
        Self {
            files: Files::new(&session.hub),
            reasoning: Reasoning::new(recent.reasoner),
            session,
            search,
            merges,
            rival: None,
            layout,
            views,
            overview,
            stats,
            behind,
            ahead,
        }
    }

    pub fn to_remember(&self) -> Recent {
        Recent {
            path: self.session.origin.source.clone(),
            ontology: Some(self.session.ontology().number()),
            conventions: self.session.conventions.clone(),
            selection: self.session.selected.latest().map(|it| it.iri.clone()),
            reasoner: self.reasoning.choice,
            queries: self.views.query.history.clone(),
            diagrams: self.views.diagram.arrangements.clone(),
            layout: Some(self.layout.clone()),
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        let session = &self.session;
        self.overview.get(session.generation(), |_| {
            session.enquire(|connection| {
                let (undo, redo) = (connection.next_undo()?, connection.next_redo()?);
                Ok(Overview { ontologies: connection.ontologies()?, undo, redo })
            })
        });
        let ontologies =
            self.overview.peek().and_then(|it| it.1.as_ref()).map_or(&[][..], |it| &it.ontologies);
        self.files.update(session, ontologies, self.views.draft().is_some());
        self.merges.update(session);
        self.stats.get(session, (), |view, ()| view.stats());
        let stats = self.stats.latest();
        self.reasoning.update(session, stats);
        let fills_window = self.views.diagram.fills_window;
        let mut show = |ui: &mut egui::Ui, pane| {
            let scene = Scene { pane, session, ontologies, stats, reasoning: &self.reasoning };
            self.views.tile(pane).show(ui, &scene);
        };
        if fills_window { show(ui, Pane::Diagram) } else { self.layout.show(ui, &mut show) }
    }

    /// Brings a view into sight, at the user's wish.
    fn open_pane(&mut self, pane: Pane) {
        self.views.diagram.fills_window &= pane == Pane::Diagram;
        self.layout.open(pane);
    }

    pub fn overview(&self) -> Option<&Overview> {
        self.overview.peek()?.1.as_ref()
    }

    pub fn stats(&self) -> Option<&Stats> {
        self.stats.latest()
    }

    pub fn ontologies(&self) -> &[Ontology] {
        self.overview().map_or(&[], |it| &it.ontologies)
    }

    pub fn visit(&mut self, selection: Selection) {
        let current = self.session.selected.latest();
        if current != Some(&selection) {
            self.behind.extend(current.cloned());
            self.ahead.clear();
        }
        self.pick(Picking::Only, vec![selection]);
    }

    pub fn reveal(&mut self, selection: Selection) {
        self.views.reveal_again();
        self.visit(selection);
    }

    pub fn pick(&mut self, picking: Picking, picked: Vec<Selection>) {
        self.session.selected.pick(picking, picked);
        let Some(latest) = self.session.selected.latest() else { return };
        let (tree, info) = panes_for(latest);
        if let Some(tree) = tree {
            self.layout.bring_forward_among_trees(tree);
        }
        // The diagram shows the selection too.
        if !self.layout.is_in_front_of(Pane::Diagram, info) {
            self.layout.open(info);
        }
        self.views.info(info).subject = Some(latest.clone());
    }

    pub fn begin(&mut self, beginning: Beginning) {
        let Some((_, info)) = self.session.selected.latest().map(panes_for) else { return };
        self.open_pane(info);
        self.views.info(info).beginning = Some(beginning);
    }

    /// Back or forward.
    pub fn retrace(&mut self, direction: Command) {
        let (from, to) = match direction {
            Command::Back => (&mut self.behind, &mut self.ahead),
            _ => (&mut self.ahead, &mut self.behind),
        };
        if let Some(selection) = from.pop() {
            to.extend(self.session.selected.latest().cloned());
            self.pick(Picking::Only, vec![selection]);
        }
    }

    pub fn go_to(&mut self, pane: Pane) {
        self.open_pane(pane);
        self.views.tile(pane).focus();
    }

    pub fn in_view(&mut self, pane: Pane, act: fn(&mut Views)) {
        self.open_pane(pane);
        act(&mut self.views);
    }

    pub fn order_query(&mut self, order: Order) {
        self.open_pane(Pane::Query);
        self.views.query.obey(order, &self.session, &self.reasoning);
    }

    pub fn reset_layout(&mut self) {
        self.layout = Layout::default();
    }

    pub fn has_draft(&self) -> bool {
        self.views.draft().is_some()
    }

    pub fn show_draft(&mut self) {
        let Some((pane, subject)) = self.views.draft() else { return };
        if let Some(subject) = subject {
            self.visit(subject);
        }
        self.open_pane(pane);
    }

    pub fn discard_drafts(&mut self) {
        let query = std::mem::take(&mut self.views.query);
        let arrangements = std::mem::take(&mut self.views.diagram.arrangements);
        self.views = Views::default();
        (self.views.query, self.views.diagram.arrangements) = (query, arrangements);
    }

    pub fn switch_to(&mut self, ontology: OntologyId) {
        self.session.switch_to(ontology);
        if self.session.selected.latest().is_none() {
            self.layout.bring_forward(Pane::Ontology);
        }
    }

    pub fn allows(&self, &Entry { command, needs, writes, .. }: &Entry) -> bool {
        match command {
            _ if writes && self.session.why_read_only.is_some() => false,
            Command::Back => !self.behind.is_empty(),
            Command::Forward => !self.ahead.is_empty(),
            Command::StopReasoning => self.reasoning.progress().is_some(),
            Command::Query(order) => self.views.query.allows(order),
            Command::MoveToOntology if self.ontologies().len() < 2 => false,
            _ => needs.is_met_by(&self.session.selected),
        }
    }
}

/// Its tree, and its info view.
fn panes_for(selection: &Selection) -> (Option<Pane>, Pane) {
    match selection.kind {
        Some(EntityKind::Class) => (Some(Pane::ClassTree), Pane::ClassInfo),
        Some(kind) if Kinds::PROPERTIES.contains(kind) => {
            (Some(Pane::PropertyTree), Pane::PropertyInfo)
        }
        _ => (None, Pane::ResourceInfo),
    }
}
