//! A scrolling column of rows, of which only the visible ones are drawn or fetched.

use std::ops::Range;

use egui::{
    EventFilter, Key, Modifiers, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2,
};

use super::theme::{self, colours};

/// Rows are fetched in whole pages, with one to spare at each end.
const PAGE: usize = 64;

#[derive(Default)]
pub struct Rows {
    visible: Range<usize>,
    scroll_to: Option<usize>,
    /// Whether to take the keyboard focus if no other widget has it.
    pub wants_focus: bool,
    /// Whether to take the keyboard focus in any case.
    pub claims_focus: bool,
}

impl Rows {
    /// Returns the rows whose content should be loaded.
    pub fn wanted(&self, count: usize) -> Range<usize> {
        let start = (self.visible.start / PAGE).saturating_sub(1) * PAGE;
        start.min(count)..((self.visible.end / PAGE + 2) * PAGE).min(count)
    }

    pub fn visible(&self, count: usize) -> Range<usize> {
        self.visible.start.min(count)..self.visible.end.min(count)
    }

    pub fn scroll_to(&mut self, row: usize) {
        self.scroll_to = Some(row);
    }

    /// Returns the row to which a key moves from `row`, or `None` if the key does not move.
    pub fn step(&self, key: Key, row: Option<usize>, count: usize) -> Option<usize> {
        let last = count.checked_sub(1)?;
        let page = self.visible.len().saturating_sub(2).max(1);
        Some(match (key, row) {
            (Key::Home, _) | (Key::ArrowDown | Key::ArrowUp, None) => 0,
            (Key::End, _) => last,
            (Key::ArrowUp, Some(row)) => row.saturating_sub(1),
            (Key::ArrowDown, Some(row)) => (row + 1).min(last),
            (Key::PageUp, _) => row.unwrap_or(0).saturating_sub(page),
            (Key::PageDown, _) => (row.unwrap_or(0) + page).min(last),
            _ => return None,
        })
    }

    /// Shows the rows, and returns the key that was pressed while they had the focus. `draw`
    /// returns whether its row was clicked.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        (role, name): (Role, &str),
        count: usize,
        mut draw: impl FnMut(&Ui, usize, Rect) -> bool,
    ) -> Option<Key> {
        let frame = ui.available_rect_before_wrap();
        let focus =
            ui.interact(frame, ui.make_persistent_id(name), Sense::focusable_noninteractive());
        focus.widget_info(|| WidgetInfo::labeled(role, true, name));
        let is_free = ui.memory(|memory| memory.focused().is_none());
        if (std::mem::take(&mut self.wants_focus) && is_free)
            | std::mem::take(&mut self.claims_focus)
        {
            focus.request_focus();
        }
        let mut area = ScrollArea::vertical().id_salt(name).auto_shrink(false);
        if let Some(row) = self.scroll_to.take() {
            let Range { start, end } = self.visible;
            let top = row as f32 * theme::ROW;
            let below = frame.height() - theme::ROW;
            let offset = match row {
                _ if row + 1 == start || row == start => Some(top),
                _ if row + 1 == end || row == end => Some(top - below),
                _ => (!self.visible.contains(&row)).then_some(top - below / 2.0),
            };
            if let Some(offset) = offset {
                area = area.vertical_scroll_offset(offset.max(0.0));
            }
        }
        area.show_viewport(ui, |ui, viewport| {
            ui.set_height(count as f32 * theme::ROW);
            follow_drag(ui, frame);
            let row_at = |y: f32| (y / theme::ROW).max(0.0) as usize;
            let visible =
                row_at(viewport.top()).min(count)..(row_at(viewport.bottom()) + 1).min(count);
            if std::mem::replace(&mut self.visible, visible.clone()) != visible {
                ui.ctx().request_repaint();
            }
            for row in visible {
                // An `f32` cannot hold the pixel offset of the millionth row exactly.
                let top = (row as f64 * f64::from(theme::ROW) - f64::from(viewport.top())) as f32;
                let rect = Rect::from_min_size(
                    pos2(frame.left(), frame.top() + top),
                    vec2(frame.width(), theme::ROW),
                );
                if draw(ui, row, rect.shrink2(vec2(theme::TIGHT, 0.0))) {
                    focus.request_focus();
                }
            }
        });
        if !focus.has_focus() {
            return None;
        }
        ui.painter().vline(
            frame.left() + theme::HAIRLINE,
            frame.y_range(),
            (theme::HAIRLINE, colours(ui).accent),
        );
        let arrows =
            EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(focus.id, arrows));
        use Key::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp, Delete, End, Home, PageDown, PageUp};
        let keys = [ArrowUp, ArrowDown, ArrowLeft, ArrowRight, Home, End, PageUp, PageDown, Delete];
        keys.into_iter().find(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, *key)))
    }
}

/// Scrolls while something is dragged near the upper or the lower edge.
fn follow_drag(ui: &Ui, frame: Rect) {
    let pointer =
        ui.ctx().pointer_hover_pos().filter(|pointer| frame.x_range().contains(pointer.x));
    if let Some(pointer) = pointer.filter(|_| egui::DragAndDrop::has_any_payload(ui.ctx())) {
        let calm = frame.y_range().shrink(theme::ROW);
        let beyond = calm.clamp(pointer.y) - pointer.y;
        if beyond != 0.0 {
            ui.scroll_with_delta_animation(
                vec2(0.0, beyond / 2.0),
                egui::style::ScrollAnimation::none(),
            );
            ui.ctx().request_repaint();
        }
    }
}
