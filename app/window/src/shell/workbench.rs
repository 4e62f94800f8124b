//! An open project in the window: its views, their layout, and its history of selections.

use roost_db::OntologyId;
use roost_model::{EntityKind, Kinds};
use roost_workspace::selection::{Selection, SelectionMode};

use super::tiles;
use crate::{
    context::{
        action::RowToEdit,
        commands::{Command, Entry, QueryCommand},
        layout::Layout,
        pane::Pane,
        project::Project,
        settings::Recent,
    },
    views::{all_views::Views, search::Search, view::ViewContext},
};

pub struct Workbench {
    pub project: Project,
    pub search: Search,
    layout: Layout,
    views: Views,
    /// The selections that Back returns to. The nearest comes last.
    back_stack: Vec<Selection>,
    /// The selections that Forward returns to. The nearest comes last.
    forward_stack: Vec<Selection>,
}

impl Workbench {
    pub fn new(project: Project, recent: Recent) -> Self {
        let mut layout = recent.layout.unwrap_or_default();
        layout.bring_forward(Pane::Ontology);
        let mut views = Views::default();
        views.query.history = recent.queries;
        views.diagram.saved_positions = recent.diagrams;
        Self {
            project,
            search: Search::default(),
            layout,
            views,
            back_stack: Vec::new(),
            forward_stack: Vec::new(),
        }
    }

    pub fn to_recent(&self) -> Recent {
        Recent {
            path: self.project.session.origin.source.clone(),
            ontology: Some(roost_db::ontology_number(self.project.session.ontology())),
            conventions: self.project.session.conventions.clone(),
            selection: self
                .project
                .session
                .selected
                .latest()
                .map(|selection| selection.iri.clone()),
            reasoner: self.project.reasoning.choice,
            queries: self.views.query.history.clone(),
            diagrams: self.views.diagram.saved_positions.clone(),
            layout: Some(self.layout.clone()),
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        self.project.update(self.has_draft());
        let project = &self.project;
        let fills_window = self.views.diagram.fills_window;
        let mut show = |ui: &mut egui::Ui, pane| {
            let context = ViewContext {
                pane,
                session: &project.session,
                ontologies: project.ontologies(),
                stats: project.stats(),
                reasoning: &project.reasoning,
            };
            self.views.view(pane).show(ui, &context);
        };
        if fills_window {
            show(ui, Pane::Diagram)
        } else {
            tiles::show(&mut self.layout, ui, &mut show)
        }
    }

    /// Makes a view visible, because the user has asked for it.
    fn open_pane(&mut self, pane: Pane) {
        self.views.diagram.fills_window &= pane == Pane::Diagram;
        self.layout.open(pane);
    }

    pub fn visit(&mut self, selection: Selection) {
        let current = self.project.session.selected.latest();
        if current != Some(&selection) {
            self.back_stack.extend(current.cloned());
            self.forward_stack.clear();
        }
        self.pick(SelectionMode::Only, vec![selection]);
    }

    pub fn reveal(&mut self, selection: Selection) {
        self.views.reveal_again();
        self.visit(selection);
    }

    pub fn pick(&mut self, mode: SelectionMode, picked: Vec<Selection>) {
        self.project.session.selected.pick(mode, picked);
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

    pub fn begin(&mut self, row_to_edit: RowToEdit) {
        let Some((_, info)) = self.project.session.selected.latest().map(panes_for) else { return };
        self.open_pane(info);
        self.views.info(info).row_to_edit = Some(row_to_edit);
    }

    /// Goes back or forward in the history of selections.
    pub fn navigate(&mut self, direction: Command) {
        let (from, to) = match direction {
            Command::Back => (&mut self.back_stack, &mut self.forward_stack),
            _ => (&mut self.forward_stack, &mut self.back_stack),
        };
        if let Some(selection) = from.pop() {
            to.extend(self.project.session.selected.latest().cloned());
            self.pick(SelectionMode::Only, vec![selection]);
        }
    }

    pub fn go_to(&mut self, pane: Pane) {
        self.open_pane(pane);
        self.views.view(pane).focus();
    }

    pub fn in_view(&mut self, pane: Pane, act: fn(&mut Views)) {
        self.open_pane(pane);
        act(&mut self.views);
    }

    pub fn run_query_command(&mut self, query_command: QueryCommand) {
        self.open_pane(Pane::Query);
        self.views.query.run_command(query_command, &self.project.session, &self.project.reasoning);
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
        let saved_positions = std::mem::take(&mut self.views.diagram.saved_positions);
        self.views = Views::default();
        self.views.query = query;
        self.views.diagram.saved_positions = saved_positions;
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
            Command::Back => !self.back_stack.is_empty(),
            Command::Forward => !self.forward_stack.is_empty(),
            Command::StopReasoning => self.project.reasoning.progress().is_some(),
            Command::Query(query_command) => self.views.query.allows(query_command),
            Command::MoveToOntology if self.project.ontologies().len() < 2 => false,
            _ => needs.is_met_by(&self.project.session.selected),
        }
    }
}

/// Returns the tree and the info view that show a selection.
fn panes_for(selection: &Selection) -> (Option<Pane>, Pane) {
    match selection.kind {
        Some(EntityKind::Class) => (Some(Pane::ClassTree), Pane::ClassInfo),
        Some(kind) if Kinds::PROPERTIES.contains(kind) => {
            (Some(Pane::PropertyTree), Pane::PropertyInfo)
        }
        _ => (None, Pane::ResourceInfo),
    }
}
