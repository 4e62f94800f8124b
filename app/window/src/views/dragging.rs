//! Dragging entities onto a new parent in a tree.

use egui::{DragAndDrop, Response, StrokeKind, Tooltip, Ui};
use roost_db::IriId;
use roost_model::{Hierarchy, Iri};
use roost_workspace::{
    refactoring::{Refactoring, Request},
    selection::{Selected, Selection, SelectionMode},
};

use crate::{
    context::session::{Session, apply_or_preview},
    widgets::{controls::small, theme, theme::colours},
};

struct Dragged {
    hierarchy: Hierarchy,
    subjects: Selected,
    from: Option<IriId>,
}

/// Starts a drag from a row. Dragging a selected row drags the whole selection.
pub fn source(
    row: &Response,
    session: &Session,
    hierarchy: Hierarchy,
    iri: &Iri,
    from: Option<IriId>,
) {
    if !row.drag_started_by(egui::PointerButton::Primary) {
        return;
    }
    let mut subjects = session.selected.clone();
    let kind = Some(hierarchy.kind());
    if !subjects.contains(iri) || subjects.kind() != kind {
        subjects.pick(SelectionMode::Only, vec![Selection { iri: iri.clone(), kind }]);
    }
    DragAndDrop::set_payload(&row.ctx, Dragged { hierarchy, subjects, from });
}

pub fn target(
    ui: &Ui,
    row: &Response,
    session: &Session,
    hierarchy: Hierarchy,
    (iri, name): (&str, &str),
) {
    let fits = |dragged: &std::sync::Arc<Dragged>| {
        dragged.hierarchy == hierarchy && !dragged.subjects.contains(iri)
    };
    let Some(dragged) = row.dnd_hover_payload::<Dragged>().filter(fits) else { return };
    let keeps_parents = ui.input(|input| input.modifiers.command || input.modifiers.alt);
    let outline = (theme::HAIRLINE, colours(ui).accent);
    ui.painter().rect_stroke(row.rect, theme::RADIUS, outline, StrokeKind::Inside);
    Tooltip::always_open(ui.ctx().clone(), ui.layer_id(), row.id, egui::PopupAnchor::Pointer)
        .gap(theme::WIDE)
        .show(|ui| {
            if keeps_parents {
                ui.label(format!("Add {name} as a parent"));
            } else {
                ui.label(format!("Move under {name}"));
                ui.label(small(format!(
                    "Hold {} to add a parent",
                    ui.ctx().format_modifiers(egui::Modifiers::COMMAND)
                )));
            }
        });
    if row.dnd_release_payload::<Dragged>().is_some() {
        let to = format!("<{iri}>");
        session.ask(move |snapshot| {
            let from = snapshot.entities(dragged.from.as_slice())?.pop().map(|parent| parent.iri);
            let refactoring = Refactoring::Move { from, to, keeps_parents };
            apply_or_preview(snapshot, Request { refactoring, subjects: dragged.subjects.clone() })
        });
    }
}
