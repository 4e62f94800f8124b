//! Buttons, fields and messages in Roost's look.

use egui::{
    Align, Align2, Button, Color32, Frame, Label, Layout, Rect, Response, RichText, Role, Sense,
    TextEdit, Ui, Vec2, WidgetInfo, vec2,
};
use lucide_icons::Icon;
use roost_model::Progress;

use super::theme::{self, colours};
use crate::context::notice::Tone;

pub fn icon(icon: Icon) -> RichText {
    RichText::new(icon.unicode()).font(theme::icons(theme::ICON))
}

pub fn small(text: impl Into<String>) -> RichText {
    RichText::new(text).size(theme::SMALL).weak()
}

pub fn strong(text: impl Into<String>) -> RichText {
    RichText::new(text).font(theme::strong(theme::BODY))
}

/// Shows content with a margin on its left and right.
pub fn inset(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    Frame::new().inner_margin(theme::margin(theme::GAP, 0.0)).show(ui, content);
}

pub fn paint_icon(ui: &Ui, centre: egui::Pos2, icon: Icon, size: f32, colour: Color32) {
    ui.painter().text(centre, Align2::CENTER_CENTER, icon.unicode(), theme::icons(size), colour);
}

/// Paints the arrow of a drop-down list.
pub fn chevron(ui: &Ui, rect: Rect, _: &egui::style::WidgetVisuals, _is_open: bool) {
    paint_icon(ui, rect.center(), Icon::ChevronDown, theme::ICON, colours(ui).muted);
}

pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str) -> Response {
    let (_, rect) = ui.allocate_space(Vec2::splat(theme::ROW));
    icon_button_at(ui, rect, icon, name, true)
}

/// Shows an icon button in `rect`. If it is not `shown`, it appears only when hovered or focused.
pub fn icon_button_at(ui: &mut Ui, rect: Rect, icon: Icon, name: &str, shown: bool) -> Response {
    let response = ui.interact(rect, ui.auto_id_with(icon.unicode()), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), name));
    let palette = colours(ui);
    let is_active = response.hovered() || response.has_focus();
    if is_active {
        ui.painter().rect_filled(rect, theme::RADIUS, palette.selected);
    }
    if shown || is_active {
        paint_icon(
            ui,
            rect.center(),
            icon,
            theme::ICON,
            if is_active { palette.text } else { palette.muted },
        );
    }
    response.on_hover_text(name.chars().take(80).collect::<String>())
}

pub fn button(ui: &mut Ui, name: &str) -> Response {
    ui.add(Button::new(name).min_size(vec2(3.0 * theme::CONTROL, theme::CONTROL)))
}

pub fn primary_button(ui: &mut Ui, name: &str, enabled: bool) -> Response {
    let palette = colours(ui);
    let button = Button::new(strong(name).color(palette.on_accent)).fill(palette.accent);
    ui.add_enabled(enabled, button.min_size(vec2(3.0 * theme::CONTROL, theme::CONTROL)))
}

/// Returns a one-line field that fills the width.
pub fn text_field<'t>(text: &'t mut String, hint: &str) -> TextEdit<'t> {
    styled_field(TextEdit::singleline(text), hint).align(Align2::LEFT_CENTER)
}

pub fn styled_field<'t>(field: TextEdit<'t>, hint: &str) -> TextEdit<'t> {
    field
        .hint_text(hint.to_owned())
        .desired_width(f32::INFINITY)
        .margin(theme::margin(theme::GAP, theme::TIGHT + theme::HAIRLINE))
}

/// Shows a one-line field under its name.
pub fn labelled_field(ui: &mut Ui, name: &str, text: &mut String, hint: &str) -> Response {
    caption(ui, name);
    ui.add(text_field(text, hint)).accessible_name(name)
}

/// Lays out one line from the right, so that a field can take the remaining width.
pub fn right_to_left_line<T>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> T) -> T {
    let size = vec2(ui.available_width(), theme::CONTROL);
    let line = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = theme::TIGHT;
        content(ui)
    });
    line.inner
}

/// Shows an arrow that offers values for the field beside it. Returns whether one was picked.
pub fn picker(ui: &mut Ui, name: &str, values: &[impl AsRef<str>], text: &mut String) -> bool {
    let menu = egui::Popup::menu(&icon_button(ui, Icon::ChevronDown, name)).show(|ui| {
        let list = egui::ScrollArea::vertical().max_height(theme::DIALOG_LIST).show(ui, |ui| {
            let picked =
                values.iter().map(AsRef::as_ref).filter(|value| ui.button(*value).clicked());
            picked.last().map(|value| value.clone_into(text))
        });
        list.inner
    });
    menu.is_some_and(|menu| menu.inner.is_some())
}

pub fn caption(ui: &mut Ui, name: &str) {
    ui.add_space(theme::GAP);
    ui.label(RichText::new(name).font(theme::strong(theme::SMALL)).weak());
}

/// Focuses a field and selects its text, so that typing replaces the text.
pub fn focus_all(field: &Response) {
    let mut state = TextEdit::load_state(&field.ctx, field.id).unwrap_or_default();
    let all = egui::text::CCursorRange::two(
        egui::text::CCursor::new(0),
        egui::text::CCursor::new(usize::MAX / 2),
    );
    state.cursor.set_char_range(Some(all));
    state.store(&field.ctx, field.id);
    field.request_focus();
}

/// Returns whether Enter has just been pressed in a one-line field.
pub fn submitted(response: &Response) -> bool {
    response.lost_focus()
        && response
            .ctx
            .input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Enter))
}

impl Tone {
    pub fn colour(self, ui: &Ui) -> Color32 {
        let palette = colours(ui);
        match self {
            Self::Plain | Self::Good => palette.muted,
            Self::Warning => palette.warning,
            Self::Error => palette.error,
        }
    }
}

pub fn error_if_any(ui: &mut Ui, error: Option<&String>) {
    if let Some(error) = error {
        message(ui, Tone::Error, error);
    }
}

pub fn message(ui: &mut Ui, tone: Tone, text: &str) {
    let palette = colours(ui);
    let (picture, colour, text_colour) = match tone {
        Tone::Plain => (Icon::Info, palette.muted, palette.muted),
        Tone::Good => (Icon::CircleCheck, palette.good, palette.text),
        Tone::Warning => (Icon::TriangleAlert, palette.warning, palette.text),
        Tone::Error => (Icon::CircleAlert, palette.error, palette.error),
    };
    ui.horizontal_top(|ui| {
        let (_, rect) = ui.allocate_space(Vec2::splat(theme::WIDE));
        paint_icon(ui, rect.center(), picture, theme::ICON, colour);
        ui.add(
            Label::new(RichText::new(sentence(text)).color(text_colour)).wrap().selectable(true),
        );
    });
}

/// Capitalises an error message, unless it starts with a file's name, which must stay as it is.
fn sentence(text: &str) -> String {
    match text.split_once(' ') {
        Some((first, rest))
            if first.bytes().all(|byte| byte.is_ascii_lowercase()) && !first.is_empty() =>
        {
            format!("{}{} {rest}", first[..1].to_ascii_uppercase(), &first[1..])
        }
        _ => text.to_owned(),
    }
}

pub fn empty_state(ui: &mut Ui, title: &str, advice: &str) {
    Frame::new().inner_margin(theme::margin(theme::WIDE, 2.0 * theme::WIDE)).show(ui, |ui| {
        ui.with_layout(Layout::top_down(Align::Center), |ui| {
            ui.label(strong(title).weak());
            ui.label(RichText::new(advice).weak());
        });
    });
}

/// Returns the frame of a bordered area for a list or a preview.
pub fn well(ui: &Ui) -> Frame {
    let palette = colours(ui);
    Frame::new()
        .fill(palette.surface)
        .stroke(palette.line())
        .corner_radius(theme::RADIUS)
        .inner_margin(theme::GAP)
}

pub fn progress_bar(ui: &mut Ui, progress: &Progress) {
    let palette = colours(ui);
    ui.label(if progress.is_cancelled() {
        "Cancelling…".to_owned()
    } else {
        format!("{}…", progress.step())
    });
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), theme::GAP), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::ProgressIndicator, true, progress.step()));
    ui.painter().rect_filled(rect, theme::RADIUS, palette.hover);
    ui.painter().rect_filled(
        rect.with_max_x(rect.left() + rect.width() * progress.fraction()),
        theme::RADIUS,
        palette.accent,
    );
    ui.ctx().request_repaint_after_secs(0.1);
}

/// Returns the frame of a bar at the top or the bottom of the window.
pub fn bar(ui: &Ui) -> Frame {
    Frame::new().fill(colours(ui).chrome).inner_margin(theme::margin(theme::GAP, theme::TIGHT))
}
