//! The class hierarchy and the property hierarchies.

use std::collections::{BTreeSet, HashMap};

use egui::{Key, Role, Ui};
use lucide_icons::Icon;
use roost_db::IriId;
use roost_model::{Hierarchy, Iri, Kinds, prelude::*};
use roost_present::{
    tree,
    tree::{List, TreeNode},
};
use roost_snapshot::{Entity, Snapshot};
use roost_workspace::{
    messages,
    selection::{Selection, SelectionMode},
};

use super::{
    dragging,
    list::{ListView, between, filter_bar, pick},
    outline::{Line, Outline, RowPath},
    view::{PaneView, ViewContext},
};
use crate::{
    context::{
        commands::Command, live_query::LiveQuery, pane::Pane, reasoning::Reasoning,
        session::Session,
    },
    widgets::{
        controls::{icon_button, small},
        glyph::Glyph,
        link::{entity_row, selection_mode},
        row::Row,
        rows::Rows,
        theme,
    },
};

/// The rows to fetch, the relation that the tree follows, and whether the tree is the inferred one.
type NodesKey = (Vec<(Hierarchy, IriId)>, Option<IriId>, bool);
type Nodes = HashMap<(Hierarchy, IriId), TreeNode>;

#[derive(Default)]
pub struct TreeView {
    /// The list that replaces the tree while there is a filter.
    matches: ListView,
    pub(super) is_inferred: bool,
    toggled: BTreeSet<RowPath>,
    /// A relation that the tree follows: classes with this relation to a class are also shown below
    /// it.
    relation: Option<Entity>,
    relations: LiveQuery<(), Vec<Entity>>,
    outline: LiveQuery<(BTreeSet<RowPath>, Option<IriId>, bool), Outline>,
    nodes: LiveQuery<NodesKey, Nodes>,
    pub(super) rows: Rows,
    /// The row of the selection. An entity with several parents has other rows too.
    cursor: Option<RowPath>,
    /// The selection that the cursor belongs to.
    pub(super) revealed: Option<Selection>,
    path: LiveQuery<(Selection, bool), Option<RowPath>>,
    is_scroll_pending: bool,
    /// The generation in which the cursor's row was last looked for.
    checked: u64,
    /// Whether an edit has moved the selection. The tree then scrolls to it without taking the
    /// focus.
    is_following: bool,
}

fn heading(hierarchy: Hierarchy) -> &'static str {
    match hierarchy {
        Hierarchy::Classes => "owl:Thing",
        Hierarchy::ObjectProperties => "Object properties",
        Hierarchy::DataProperties => "Data properties",
        Hierarchy::AnnotationProperties => "Annotation properties",
        Hierarchy::Concepts => "SKOS concepts",
    }
}

fn chosen<'a>(snapshot: &Snapshot<'a>, is_inferred: bool) -> Snapshot<'a> {
    if is_inferred { snapshot.as_last_inferred() } else { snapshot.clone() }
}

/// Returns whether all rows above a row are open. The top row is open unless it is toggled.
fn is_reachable(toggled: &BTreeSet<RowPath>, (hierarchy, path): &RowPath) -> bool {
    (0..path.len())
        .all(|depth| toggled.contains(&(*hierarchy, path[..depth].to_vec())) == (depth > 0))
}

impl TreeView {
    pub fn switch_to(&mut self, is_inferred: bool) {
        self.is_inferred = is_inferred;
        self.revealed = None;
    }

    /// Shows the switch between the asserted and the inferred hierarchy.
    pub fn choose_hierarchy(&mut self, ui: &mut Ui, reasoning: &Reasoning) {
        let margin = egui::Margin { bottom: 0, ..theme::margin(theme::GAP, theme::TIGHT) };
        egui::Frame::new().inner_margin(margin).show(ui, |ui| {
            ui.horizontal(|ui| {
                for (is_inferred, name) in [(false, "Asserted"), (true, "Inferred")] {
                    if ui.selectable_label(self.is_inferred == is_inferred, name).clicked() {
                        self.switch_to(is_inferred);
                    }
                }
                let note = match reasoning.current_verdict() {
                    _ if !self.is_inferred => "",
                    None if !reasoning.has_inferences() => "not reasoned yet",
                    None => "out of date",
                    Some(it) if it.is_inconsistent => "inconsistent",
                    Some(it) if it.unused > 0 => "may be incomplete",
                    Some(_) => "",
                };
                ui.add(egui::Label::new(small(note).color(theme::colours(ui).warning)).truncate());
            });
        });
    }

    fn show_rows(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        name: &str,
        hierarchies: &'static [Hierarchy],
    ) {
        let kinds =
            hierarchies.iter().fold(Kinds::NONE, |kinds, hierarchy| kinds | hierarchy.kind());
        let own = session
            .selected
            .latest()
            .filter(|selection| selection.kind.is_some_and(|kind| kinds.contains(kind)));
        filter_bar(ui, &mut self.matches.filter, name, |ui| {
            tools(ui, session, own, hierarchies[0]);
            if hierarchies[0] == Hierarchy::Classes {
                choose_relation(ui, session, &mut self.relations, &mut self.relation);
            }
        });
        if !self.matches.filter.trim().is_empty() {
            return self.matches.show_rows(ui, session, name, List::Entities(kinds));
        }
        self.reveal(session, own);
        let relation = self.relation.as_ref().and_then(|it| it.id);
        let known =
            self.outline.latest().map(|outline| outline.children.clone()).unwrap_or_default();
        let build = move |snapshot: &Snapshot, (toggled, relation, is_inferred)| {
            Outline::new(&chosen(snapshot, is_inferred), hierarchies, &toggled, relation, &known)
        };
        let Some(answer) =
            self.outline.ask(session, (self.toggled.clone(), relation, self.is_inferred), build)
        else {
            return;
        };
        let outline = answer.value;
        let lines = &answer.value.lines;
        if self.is_scroll_pending && answer.is_current {
            let takes_focus = !std::mem::take(&mut self.is_following) && self.cursor.is_some();
            self.is_scroll_pending = false;
            self.rows.wants_focus = takes_focus;
            if let Some(row) = self.cursor.as_ref().and_then(|cursor| outline.find(cursor)) {
                self.rows.scroll_to(row);
            }
        }
        if answer.is_current
            && std::mem::replace(&mut self.checked, session.generation()) != session.generation()
            && own.is_some_and(|own| self.revealed.as_ref() == Some(own))
            && self.cursor.as_ref().is_some_and(|cursor| {
                is_reachable(&self.toggled, cursor) && outline.find(cursor).is_none()
            })
        {
            self.revealed = None;
            self.is_following = true;
            ui.ctx().request_repaint();
        }
        let wanted = lines[self.rows.wanted(lines.len())]
            .iter()
            .filter_map(|line| Some((line.hierarchy, line.id?)));
        let none = Nodes::new();
        let nodes = self
            .nodes
            .get(session, (wanted.collect(), relation, self.is_inferred), fetch)
            .unwrap_or(&none);

        let outdent = outdent(ui, &lines[self.rows.visible(lines.len())]);
        let mut toggle = None;
        let mut clicked = None;
        let key = self.rows.show(ui, (Role::Tree, name), lines.len(), |ui, index, rect| {
            let line = lines[index];
            let node = line.id.and_then(|id| nodes.get(&(line.hierarchy, id)));
            let mut row = row(line, node, session, outdent);
            if let Some(relation) = self.relation.as_ref().filter(|_| line.is_related) {
                row.detail = relation.name.clone();
                row.is_draggable = false;
            }
            row.is_draggable &= !self.is_inferred;
            let label = row.name;
            let shown = row.show_at(ui, rect, ui.make_persistent_id(index));
            let iri = node.map(|it| &it.entity.iri);
            if let Some(iri) = iri {
                let from = lines[line.parent as usize].id;
                dragging::source(&shown.response, session, line.hierarchy, iri, from);
            }
            if let Some(iri) =
                iri.map(Iri::as_str).or(line.hierarchy.top().filter(|_| line.id.is_none()))
            {
                dragging::target(ui, &shown.response, session, line.hierarchy, (iri, label));
            }
            toggle = toggle.or(shown.is_toggled.then_some(index));
            let is_clicked = match node {
                Some(node) => {
                    entity_row(shown.response, session, &node.entity, Some(line.hierarchy.kind()))
                }
                None => shown.response.clicked(),
            };
            clicked = clicked.or(is_clicked.then_some(index));
            is_clicked || shown.is_toggled
        });

        let at = || self.cursor.as_ref().and_then(|it| outline.find(it));
        if let Some(key) = key {
            let at = at();
            match (key, at) {
                (Key::Delete, Some(_)) if own.is_some() => session.hub.send(Command::Delete),
                (Key::ArrowLeft, Some(at)) if !lines[at].is_open => {
                    clicked = Some(lines[at].parent as usize)
                }
                (Key::ArrowRight, Some(at)) if lines[at].is_open => {
                    clicked = self.rows.step(Key::ArrowDown, Some(at), lines.len())
                }
                (Key::ArrowLeft | Key::ArrowRight, _) => toggle = at,
                _ => clicked = self.rows.step(key, at, lines.len()),
            }
            if let Some(row) = clicked {
                self.rows.scroll_to(row);
            }
        }
        if let Some(index) = clicked {
            let mode = selection_mode(ui.ctx());
            if mode == SelectionMode::Add {
                let range = between(at().unwrap_or(index), index).filter_map(|row| lines[row].id);
                pick(session, mode, range.collect(), lines[index].hierarchy.kind().into());
            }
            self.cursor = Some(outline.place(index));
            let selection = selection_at(lines[index], nodes);
            match (mode, &selection) {
                (SelectionMode::Only, Some(it)) => session.select(&it.iri, it.kind),
                (SelectionMode::Only, None) if let Some(id) = lines[index].id => {
                    pick(session, mode, vec![id], lines[index].hierarchy.kind().into())
                }
                _ => {}
            }
            self.revealed = selection.or(self.revealed.take());
        }
        if let Some(place) = toggle.map(|index| outline.place(index)) {
            if !self.toggled.remove(&place) {
                self.toggled.insert(place);
            }
            ui.ctx().request_repaint();
        }
    }

    /// Expands the path to a selection that was made in another view.
    fn reveal(&mut self, session: &Session, selection: Option<&Selection>) {
        let Some(selection) =
            selection.filter(|selection| self.revealed.as_ref() != Some(selection))
        else {
            return;
        };
        let answer = self.path.ask(
            session,
            (selection.clone(), self.is_inferred),
            |snapshot, (Selection { iri, kind }, is_inferred)| {
                let Some(hierarchy) = kind.and_then(Hierarchy::of) else { return Ok(None) };
                let path = tree::path_to(&chosen(snapshot, is_inferred), hierarchy, &iri)?;
                Ok((!path.is_empty() || hierarchy.top() == Some(&iri)).then_some((hierarchy, path)))
            },
        );
        let Some(answer) = answer.filter(|it| it.is_current) else { return };
        if let Some((hierarchy, path)) = answer.value {
            self.toggled.remove(&(*hierarchy, Vec::new()));
            self.toggled
                .extend((1..path.len()).map(|length| (*hierarchy, path[..length].to_vec())));
        }
        self.cursor = answer.value.clone();
        self.revealed = Some(selection.clone());
        self.is_scroll_pending = true;
    }
}

impl PaneView for TreeView {
    fn show(&mut self, ui: &mut Ui, &ViewContext { session, reasoning, pane, .. }: &ViewContext) {
        use Hierarchy::*;
        if pane == Pane::PropertyTree {
            let hierarchies = &[ObjectProperties, DataProperties, AnnotationProperties];
            return self.show_rows(ui, session, "property hierarchy", hierarchies);
        }
        self.choose_hierarchy(ui, reasoning);
        let is_stale = self.is_inferred && reasoning.current_verdict().is_none();
        ui.multiply_opacity(if is_stale { theme::STALE } else { 1.0 });
        if !self.is_inferred || reasoning.has_inferences() {
            self.show_rows(ui, session, "class hierarchy", &[Classes, Concepts]);
        }
    }

    fn focus(&mut self) {
        self.rows.claims_focus = true;
    }
}

fn fetch(
    snapshot: &Snapshot,
    (wanted, relation, is_inferred): NodesKey,
) -> roost_snapshot::Result<Nodes> {
    let snapshot = chosen(snapshot, is_inferred);
    let mut nodes = Nodes::new();
    for run in wanted.chunk_by(|a, b| a.0 == b.0) {
        let (hierarchy, ids): (_, Vec<_>) = (run[0].0, run.iter().map(|(_, id)| *id).collect());
        nodes.extend(
            tree::nodes(&snapshot, hierarchy, relation, &ids)?
                .into_iter()
                .filter_map(|node| Some(((hierarchy, node.entity.id?), node))),
        );
    }
    Ok(nodes)
}

/// Returns by how many levels deep rows shift to the left, so that their names keep some room.
fn outdent(ui: &Ui, visible: &[Line]) -> f32 {
    let depths = visible.iter().map(|line| line.depth);
    let shallowest = depths.clone().min().unwrap_or(0);
    let deepest = depths.max().unwrap_or(0);
    let room = ((ui.available_width() - theme::FIELD) / theme::INDENT).floor();
    let wanted = (deepest as f32 - room).clamp(0.0, shallowest as f32);
    ui.ctx().animate_value_with_time(
        ui.make_persistent_id("outdent"),
        wanted,
        ui.style().animation_time,
    )
}

fn row<'a>(line: Line, node: Option<&'a TreeNode>, session: &Session, outdent: f32) -> Row<'a> {
    let kind = Some(line.hierarchy.kind());
    let depth = Some((line.depth as f32 - outdent).max(0.0));
    let is_selected = |iri: Option<&str>| {
        session
            .selected
            .all()
            .iter()
            .any(|selection| selection.kind == kind && Some(selection.iri.as_str()) == iri)
    };
    match (line.id, node) {
        (None, _) => Row {
            name: heading(line.hierarchy),
            glyph: Some(Glyph { kind, is_defined: false, is_faint: false }),
            depth,
            is_open: Some(line.is_open),
            is_heading: true,
            is_selected: is_selected(line.hierarchy.top()),
            ..Row::default()
        },
        (_, Some(TreeNode { entity, children, .. })) => Row {
            depth,
            is_open: (*children > 0).then_some(line.is_open),
            detail: if *children > 0 { messages::number(*children) } else { String::new() },
            is_selected: is_selected(Some(&entity.iri)),
            is_draggable: true,
            ..Row::of(entity, kind)
        },
        (_, None) => Row {
            name: "…",
            glyph: Some(Glyph { kind, is_defined: false, is_faint: true }),
            depth,
            ..Row::default()
        },
    }
}

/// Returns the entity of a line, if it has been loaded.
fn selection_at(line: Line, nodes: &Nodes) -> Option<Selection> {
    let iri = match line.id {
        None => Iri::new(line.hierarchy.top()?),
        Some(id) => nodes.get(&(line.hierarchy, id))?.entity.iri.clone(),
    };
    Some(Selection { iri, kind: Some(line.hierarchy.kind()) })
}

fn choose_relation(
    ui: &mut Ui,
    session: &Session,
    all: &mut LiveQuery<(), Vec<Entity>>,
    followed: &mut Option<Entity>,
) {
    let button = icon_button(ui, Icon::GitFork, "Follow a relation");
    if followed.is_some() {
        let outline = (theme::HAIRLINE, theme::colours(ui).accent);
        ui.painter().rect_stroke(button.rect, theme::RADIUS, outline, egui::StrokeKind::Inside);
    }
    egui::Popup::menu(&button).show(|ui| {
        ui.set_min_width(theme::PROPERTY_COLUMN);
        ui.selectable_value(followed, None, "Subclasses only");
        egui::ScrollArea::vertical()
            .max_height(theme::POPUP)
            .min_scrolled_height(theme::POPUP)
            .show(ui, |ui| {
                for relation in all
                    .get(session, (), |snapshot, ()| tree::relations(snapshot))
                    .into_iter()
                    .flatten()
                {
                    ui.selectable_value(followed, Some(relation.clone()), &relation.name);
                }
            });
    });
}

fn tools(ui: &mut Ui, session: &Session, selection: Option<&Selection>, first: Hierarchy) {
    let is_removable = selection.is_some_and(|selection| {
        selection.kind.and_then(Hierarchy::of).and_then(Hierarchy::top) != Some(&selection.iri)
    });
    let add = if selection.is_some() { Command::AddChild } else { Command::New(first.kind()) };
    let noun = selection.and_then(|selection| selection.kind).unwrap_or(first.kind()).noun();
    for (command, icon, name, is_possible) in [
        (Command::Delete, Icon::Trash2, format!("Delete the {noun}"), is_removable),
        (Command::AddSibling, Icon::ListPlus, format!("Add a sibling {noun}"), is_removable),
        (add, Icon::Plus, format!("Add a child {noun}"), true),
    ] {
        let is_possible = is_possible && session.why_read_only.is_none();
        if ui.add_enabled_ui(is_possible, |ui| icon_button(ui, icon, &name)).inner.clicked() {
            session.hub.send(command);
        }
    }
}
