//! An open database in the window: its views, and its history of selections.

use roost_store::{EntityKind, Kinds, OntologyId};

use super::tiles;
use crate::{
    context::{
        action::Beginning,
        commands::{Command, Entry, Order},
        layout::Layout,
        pane::Pane,
        project::Project,
        settings::Recent,
        workspace::selection::{Picking, Selection},
    },
    views::{all_views::Views, search::Search, view::Scene},
};

pub struct Workbench {
    pub project: Project,
    pub search: Search,
    layout: Layout,
    views: Views,
    /// The selections that Back returns to. The nearest comes last.
    behind: Vec<Selection>,
    /// The selections that Forward returns to. The nearest comes last.
    ahead: Vec<Selection>,
}

impl Workbench {
    pub fn new(project: Project, recent: Recent) -> Self {
        let mut layout = recent.layout.unwrap_or_default();
        layout.bring_forward(Pane::Ontology);
        let mut views = Views::default();
        views.query.history = recent.queries;
        views.diagram.arrangements = recent.diagrams;
        Self {
            project,
            search: Search::default(),
            layout,
            views,
            behind: Vec::new(),
            ahead: Vec::new(),
        }
    }

    pub fn to_remember(&self) -> Recent {
        Recent {
            path: self.project.session.origin.source.clone(),
            ontology: Some(self.project.session.ontology().number()),
            conventions: self.project.session.conventions.clone(),
            selection: self.project.session.selected.latest().map(|it| it.iri.clone()),
            reasoner: self.project.reasoning.choice,
            queries: self.views.query.history.clone(),
            diagrams: self.views.diagram.arrangements.clone(),
            layout: Some(self.layout.clone()),
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        self.project.update(self.has_draft());
        let project = &self.project;
        let fills_window = self.views.diagram.fills_window;
        let mut show = |ui: &mut egui::Ui, pane| {
            let scene = Scene {
                pane,
                session: &project.session,
                ontologies: project.ontologies(),
                stats: project.stats(),
                reasoning: &project.reasoning,
            };
            self.views.tile(pane).show(ui, &scene);
        };
        if fills_window {
            show(ui, Pane::Diagram)
        } else {
            tiles::show(&mut self.layout, ui, &mut show)
        }
    }

    /// Brings a view into sight, at the user's wish.
    fn open_pane(&mut self, pane: Pane) {
        self.views.diagram.fills_window &= pane == Pane::Diagram;
        self.layout.open(pane);
    }

    pub fn visit(&mut self, selection: Selection) {
        let current = self.project.session.selected.latest();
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
        self.project.session.selected.pick(picking, picked);
        let Some(latest) = self.project.session.selected.latest() else { return };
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
        let Some((_, info)) = self.project.session.selected.latest().map(panes_for) else { return };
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
            to.extend(self.project.session.selected.latest().cloned());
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
        self.views.query.obey(order, &self.project.session, &self.project.reasoning);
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
        self.project.session.switch_to(ontology);
        if self.project.session.selected.latest().is_none() {
            self.layout.bring_forward(Pane::Ontology);
        }
    }

    pub fn allows(&self, &Entry { command, needs, writes, .. }: &Entry) -> bool {
        match command {
            _ if writes && self.project.session.why_read_only.is_some() => false,
            Command::Back => !self.behind.is_empty(),
            Command::Forward => !self.ahead.is_empty(),
            Command::StopReasoning => self.project.reasoning.progress().is_some(),
            Command::Query(order) => self.views.query.allows(order),
            Command::MoveToOntology if self.project.ontologies().len() < 2 => false,
            _ => needs.is_met_by(&self.project.session.selected),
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
