//! The lists of resources, classes and properties.

use std::collections::HashMap;

use egui::{Key, Role, Ui};
use roost_db::IriId;
use roost_model::{EntityKind, Kinds};
use roost_present::{
    members::{Members, members},
    tree::List,
};
use roost_snapshot::Entity;
use roost_workspace::{
    messages,
    selection::{Selection, SelectionMode},
};

use super::{
    toolbar::toolbar,
    view::{PaneView, ViewContext},
};
use crate::{
    context::{
        action::Action, commands::Command, live_query::LiveQuery, pane::Pane, session::Session,
    },
    widgets::{
        controls::{empty_state, small, text_field},
        link::{entity_row, selection_mode},
        row::Row,
        rows::Rows,
    },
};

#[derive(Default)]
pub struct ListView {
    pub(super) filter: String,
    shown_filter: String,
    members: LiveQuery<String, Members>,
    first_members: LiveQuery<(), Vec<IriId>>,
    entities: LiveQuery<Vec<IriId>, HashMap<IriId, Entity>>,
    pub(super) rows: Rows,
    cursor: Option<usize>,
}

/// Shows a filter field, with `tools` laid out from the right.
pub(super) fn filter_bar(
    ui: &mut Ui,
    filter: &mut String,
    name: &str,
    tools: impl FnOnce(&mut Ui),
) {
    toolbar(ui, |ui| {
        tools(ui);
        ui.add(text_field(filter, "Filter")).accessible_name(format!("Filter the {name}"));
    });
}

/// Selects entities by their ids, as their rows may be out of view and not loaded.
pub(super) fn pick(session: &Session, mode: SelectionMode, ids: Vec<IriId>, kinds: Kinds) {
    session.ask(move |snapshot| {
        let selection = |entity: Entity| Selection {
            kind: (entity.kinds & kinds).first().or(entity.kind()),
            iri: entity.iri,
        };
        let mut picked: Vec<_> = snapshot.entities(&ids)?.into_iter().map(selection).collect();
        Ok(match picked.pop_if(|_| mode == SelectionMode::Only) {
            Some(only) => Action::Select(only),
            None => Action::Pick(mode, picked),
        })
    });
}

/// Returns the indices from `from` to `to`, both included, in either direction.
pub(super) fn between(from: usize, to: usize) -> impl Iterator<Item = usize> {
    (0..=from.abs_diff(to)).map(move |step| if from < to { from + step } else { from - step })
}

impl ListView {
    pub(super) fn show_rows(&mut self, ui: &mut Ui, session: &Session, name: &str, list: List) {
        let earlier = self.members.latest().cloned();
        let answer = self.members.ask(session, self.filter.clone(), move |snapshot, filter| {
            members(snapshot, list, &filter, earlier.as_ref())
        });
        let (members, filter): (&[IriId], &str) = match answer {
            Some(answer) => (answer.value, answer.key),
            None if self.filter.is_empty() => {
                match self.first_members.get(session, (), move |snapshot, ()| {
                    roost_present::members::first_members(snapshot, list)
                }) {
                    Some(first) if !first.is_empty() => (first, ""),
                    _ => return,
                }
            }
            None => return,
        };
        if self.shown_filter != filter {
            filter.clone_into(&mut self.shown_filter);
            self.rows.scroll_to(0);
        }
        if members.is_empty() {
            return match filter.trim() {
                "" => empty_state(ui, "Nothing here yet", "Create entities from the Edit menu."),
                _ => empty_state(
                    ui,
                    "No match",
                    "The filter looks at the beginnings of words in labels, synonyms and names.",
                ),
            };
        }
        let wanted = members[self.rows.wanted(members.len())].to_vec();
        let entities = self.entities.get(session, wanted, |snapshot, ids| {
            Ok(snapshot
                .entities(&ids)?
                .into_iter()
                .filter_map(|entity| Some((entity.id?, entity)))
                .collect())
        });
        let kinds = if let List::Entities(kinds) = list { kinds } else { Kinds::NONE };
        let kind_of = |entity: &Entity| (entity.kinds & kinds).first().or(entity.kind());
        let mode = selection_mode(ui.ctx());
        let before = self.cursor.filter(|it| *it < members.len());
        let key = self.rows.show(ui, (Role::ListBox, name), members.len(), |ui, index, rect| {
            let Some(entity) = entities.and_then(|entities| entities.get(&members[index])) else {
                return false;
            };
            let is_selected = session.selected.contains(&entity.iri);
            let row = Row { is_selected, ..Row::of(entity, kind_of(entity)) };
            let is_clicked = entity_row(
                row.show_at(ui, rect, ui.make_persistent_id(index)).response,
                session,
                entity,
                kind_of(entity),
            );
            if let Some(before) = before.filter(|_| is_clicked && mode == SelectionMode::Add) {
                pick(
                    session,
                    mode,
                    between(before, index).map(|row| members[row]).collect(),
                    kinds,
                );
            }
            self.cursor = is_clicked.then_some(index).or(self.cursor);
            is_clicked
        });
        if key == Some(Key::Delete) {
            session.hub.send(Command::Delete);
        }
        if let Some(next) = key
            .and_then(|key| self.rows.step(key, self.cursor, members.len()))
            .filter(|row| *row < members.len())
        {
            self.cursor = Some(next);
            self.rows.scroll_to(next);
            pick(session, mode, vec![members[next]], kinds);
        }
    }
}

impl PaneView for ListView {
    fn show(&mut self, ui: &mut Ui, &ViewContext { session, pane, .. }: &ViewContext) {
        let (name, list) = match pane {
            Pane::ClassList => ("class list", List::Entities(EntityKind::Class.into())),
            Pane::PropertyList => ("property list", List::Entities(Kinds::PROPERTIES)),
            _ => ("resource list", List::Resources),
        };
        let count = self.members.latest().map(|members| messages::number(members.len()));
        let show_count = |ui: &mut Ui| {
            ui.label(small(count.unwrap_or_default()));
        };
        filter_bar(ui, &mut self.filter, name, show_count);
        self.show_rows(ui, session, name, list);
    }

    fn focus(&mut self) {
        self.rows.claims_focus = true;
    }
}
