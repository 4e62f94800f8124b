//! The search field in the top bar.

use egui::{Key, Modifiers, Popup, RectAlign, RichText, ScrollArea, TextFormat, Ui, vec2};
use roost_present::search::{Hit, Matched, search};

use crate::{
    context::{commands::Command, live_query::LiveQuery, session::Session},
    widgets::{
        controls::{focus_all, text_field},
        link::card,
        row::{Row, one_line},
        theme,
    },
};

const RESULTS: usize = 20;
/// How many bytes of a long text are shown before its first match.
const LEAD: usize = 24;

#[derive(Default)]
pub struct Search {
    text: String,
    results: LiveQuery<String, Vec<Hit>>,
    chosen: usize,
    is_open: bool,
    wants_focus: bool,
    /// Enter was pressed, perhaps before the results had come.
    is_selection_pending: bool,
}

impl Search {
    pub fn focus(&mut self) {
        self.wants_focus = true;
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let id = ui.make_persistent_id("search");
        let has_focus = ui.memory(|memory| memory.has_focus(id));
        let pressed =
            |key| has_focus && ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let before = self.chosen;
        self.chosen = (self.chosen + usize::from(pressed(Key::ArrowDown)))
            .saturating_sub(usize::from(pressed(Key::ArrowUp)));
        self.is_selection_pending |= pressed(Key::Enter);

        let keys = Command::Search.entry().map(|it| it.keys(ui.ctx()));
        ui.visuals_mut().widgets.inactive.bg_stroke = theme::colours(ui).line();
        let field = text_field(&mut self.text, &format!("Search   {}", keys.unwrap_or_default()));
        let response = ui.add(field.id(id).desired_width(theme::FIELD)).accessible_name("Search");
        if std::mem::take(&mut self.wants_focus) {
            focus_all(&response);
        }
        if response.changed() {
            self.chosen = 0;
        }
        self.is_open |= response.has_focus();
        if !self.is_open || self.text.trim().is_empty() {
            self.is_open = false;
            self.is_selection_pending = false;
            return;
        }
        let answer = self
            .results
            .ask(session, self.text.clone(), |snapshot, text| search(snapshot, &text, RESULTS));
        let Some(answer) = answer else { return };
        self.chosen = self.chosen.min(answer.value.len().saturating_sub(1));
        let mut picked = answer
            .value
            .get(self.chosen)
            .filter(|_| answer.is_current && self.is_selection_pending);
        self.is_selection_pending &= !answer.is_current;
        let popup = Popup::from_response(&response)
            .align(RectAlign::BOTTOM_END)
            .gap(theme::TIGHT)
            .show(|ui| {
                ui.set_width(theme::POPUP);
                ui.spacing_mut().item_spacing.y = 0.0;
                if answer.value.is_empty() {
                    ui.label(
                        RichText::new("No id, label, synonym or definition has these words.")
                            .weak(),
                    );
                }
                let room = ui.ctx().content_rect().height() - 2.0 * theme::CARD;
                ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, |ui| {
                    for (index, hit) in answer.value.iter().enumerate() {
                        let row = show_hit(ui, hit, index == self.chosen);
                        if index == self.chosen && index != before {
                            row.scroll_to_me(None);
                        }
                        picked = picked.or(row
                            .on_hover_ui(|ui| card(ui, &hit.entity))
                            .clicked()
                            .then_some(hit));
                    }
                });
            });
        self.is_open =
            response.has_focus() || popup.is_some_and(|popup| popup.response.contains_pointer());
        if let Some(Hit { entity, .. }) = picked {
            session.select(&entity.iri, entity.kind());
            response.surrender_focus();
            self.text.clear();
        }
    }
}

/// Shows a search result. The matching text is on a second line, unless it is the entity's name.
fn show_hit(
    ui: &mut Ui,
    Hit { entity, matched, text, marks, .. }: &Hit,
    is_selected: bool,
) -> egui::Response {
    let row = Row { is_selected, ..Row::identified(entity) };
    if *text == entity.name {
        return Row { marks, ..row }.show(ui);
    }
    let first = marks.first().map_or(0, |it| it.start);
    let cut =
        if text.len() > 3 * LEAD { text.ceil_char_boundary(first.saturating_sub(LEAD)) } else { 0 };
    let place = match matched {
        Matched::Id => "id",
        Matched::Iri => "IRI",
        Matched::Synonym => "synonym",
        Matched::Definition => "definition",
        _ => "label",
    };
    let lead = format!("{place}: {}", if cut > 0 { "…" } else { "" });
    let moved = |at: usize| at - cut + lead.len();
    let marks: Vec<_> = marks.iter().map(|mark| moved(mark.start)..moved(mark.end)).collect();
    let line = [&lead, &text[cut..]].concat();
    let indent = theme::ROW;

    let (id, rect) = ui.allocate_space(vec2(ui.available_width(), theme::ROW + theme::WIDE));
    let response = row.show_at(ui, rect, id).response;
    let format = TextFormat::simple(theme::regular(theme::SMALL), theme::colours(ui).muted);
    let galley = one_line(ui, (&line, &marks), format, rect.width() - indent - theme::GAP);
    let corner = rect.left_top() + vec2(indent, theme::ROW - theme::TIGHT / 2.0);
    let note = ui.interact(
        egui::Rect::from_min_size(corner, galley.size()),
        id.with("match"),
        egui::Sense::hover(),
    );
    note.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, &line));
    ui.painter().galley(corner, galley, theme::colours(ui).muted);
    response
}
