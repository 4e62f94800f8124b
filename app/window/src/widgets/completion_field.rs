//! A text field that colours what is typed, marks its error, and offers what can come next.

use std::ops::Range;

use egui::{
    EventFilter, Key, KeyboardShortcut, Modifiers, Popup, Stroke, TextEdit, Ui,
    text::{CCursor, CCursorRange, LayoutJob, TextFormat},
};
use roost_infer::query::Language;
use roost_model::{Kinds, syntax::SyntaxError};
use roost_present::{
    completion,
    completion::{Assistance, Highlight, highlight},
};
use roost_snapshot::text::Field;

use super::{
    controls::styled_field,
    row::Row,
    theme::{self, colours},
};
use crate::context::{live_query::LiveQuery, session::Session};

const QUERY_ROWS: usize = 6;

/// The syntax of the text in a field.
#[derive(Clone, PartialEq)]
pub enum Grammar {
    Field(Field),
    /// One name, without quotes.
    Name(Kinds),
    /// A query. Enter starts a new line, and Mod+Enter commits.
    Query(Language),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FieldOutcome {
    Commit,
    Cancel,
}

#[derive(Default)]
pub struct CompletionField {
    pub text: String,
    pub wants_focus: bool,
    /// The position of the cursor, in bytes.
    cursor: usize,
    assistance: LiveQuery<(Grammar, String, usize), Assistance>,
    list: SuggestionList,
    /// Tab was pressed before the suggestions had come.
    is_completion_pending: bool,
    /// The first error in the text as it stands.
    pub error: Option<SyntaxError>,
}

#[derive(Default, Clone, Copy, PartialEq)]
enum SuggestionList {
    #[default]
    Closed,
    /// Typing shows suggestions for the word at the cursor, if there is one.
    WhileTyping,
    /// The user has asked for the list, and has moved to the suggestion with this index.
    Asked(usize),
}

impl CompletionField {
    pub fn new(text: String) -> Self {
        Self { cursor: text.len(), text, ..Self::default() }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        grammar: &Grammar,
        name: &str,
        hint: &str,
    ) -> Option<FieldOutcome> {
        let id = ui.make_persistent_id(name);
        let key = (grammar.clone(), self.text.clone(), self.cursor);
        let answer =
            self.assistance.ask(session, key, |view, (grammar, text, cursor)| match grammar {
                Grammar::Field(field) => completion::assist(view, &field, &text, cursor),
                Grammar::Name(kinds) => completion::assist_name(view, &text, kinds),
                Grammar::Query(language) => completion::assist_query(view, language, &text, cursor),
            });
        let (help, is_current) =
            answer.map(|answer| (answer.value.clone(), answer.is_current)).unwrap_or_default();
        if is_current {
            self.error.clone_from(&help.error);
        }
        let has_focus = ui.memory(|memory| memory.has_focus(id));
        let ending = has_focus.then(|| self.take_keys(ui, grammar, &help, is_current)).flatten();
        if is_current && std::mem::take(&mut self.is_completion_pending) {
            self.accept(ui, id, grammar, &help);
        }

        let is_listing = self.is_listing(&help);
        let error_span = help
            .error
            .as_ref()
            .map(|error| error.span.clone())
            .filter(|_| is_current && !is_listing);
        let is_coloured = matches!(grammar, Grammar::Field(_));
        let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width: f32| {
            ui.painter().layout_job(coloured(ui, text.as_str(), grammar, error_span.clone(), width))
        };
        let is_query = matches!(grammar, Grammar::Query(_));
        let field = match grammar {
            Grammar::Name(_) => TextEdit::singleline(&mut self.text),
            _ => TextEdit::multiline(&mut self.text)
                .desired_rows(if is_query { QUERY_ROWS } else { 1 })
                .layouter(&mut layouter),
        };
        let field = if is_query { field.font(theme::code()) } else { field };
        // In a lone name or a query, Tab moves on to the next field unless there is something to complete.
        let keys = EventFilter {
            tab: is_coloured || is_listing,
            escape: true,
            horizontal_arrows: true,
            vertical_arrows: true,
        };
        let new_line = KeyboardShortcut::new(
            if is_query { Modifiers::NONE } else { Modifiers::SHIFT },
            Key::Enter,
        );
        let output =
            styled_field(field, hint).id(id).event_filter(keys).return_key(new_line).show(ui);
        let response = output.response.response.accessible_name(name);
        if std::mem::take(&mut self.wants_focus) {
            response.request_focus();
            response.scroll_to_me(None);
            self.place_cursor(ui, id);
        } else if let Some(range) = output.cursor_range {
            let cursor = self
                .text
                .char_indices()
                .nth(range.primary.index.0)
                .map_or(self.text.len(), |found| found.0);
            if std::mem::replace(&mut self.cursor, cursor) != cursor || response.changed() {
                self.list = if response.changed() {
                    SuggestionList::WhileTyping
                } else {
                    SuggestionList::Closed
                };
                ui.ctx().request_repaint();
            }
        }
        if is_listing {
            let start = CCursor::new(
                self.text.get(..help.replaces.start).unwrap_or_default().chars().count(),
            );
            let word = output.galley.pos_from_cursor(start).translate(output.galley_pos.to_vec2());
            self.popup(
                ui,
                (&response, if is_query { word } else { response.rect }),
                grammar,
                &help,
            );
        }
        ending
    }

    fn is_listing(&self, help: &Assistance) -> bool {
        let typed = self.text.get(help.replaces.clone()).unwrap_or_default();
        match (self.list, help.suggestions.as_slice()) {
            (SuggestionList::Closed, _) | (_, []) => false,
            (SuggestionList::WhileTyping, [only]) if only.text == typed => false,
            (SuggestionList::WhileTyping, _) => !typed.is_empty(),
            (SuggestionList::Asked(_), _) => true,
        }
    }

    fn chosen(&self) -> usize {
        if let SuggestionList::Asked(index) = self.list { index } else { 0 }
    }

    fn take_keys(
        &mut self,
        ui: &Ui,
        grammar: &Grammar,
        help: &Assistance,
        is_current: bool,
    ) -> Option<FieldOutcome> {
        let is_shifted = ui.input(|input| input.modifiers.shift);
        let pressed =
            |modifiers, key| !is_shifted && ui.input_mut(|input| input.consume_key(modifiers, key));
        let is_listing = self.is_listing(help);
        let count = help.suggestions.len();
        let is_unfinished =
            help.error.as_ref().is_some_and(|error| error.span.start == help.replaces.start);
        let is_query = matches!(grammar, Grammar::Query(_));
        if is_query && pressed(Modifiers::COMMAND, Key::Enter) {
            self.list = SuggestionList::Closed;
            return Some(FieldOutcome::Commit);
        } else if pressed(Modifiers::CTRL, Key::Space) {
            self.list = SuggestionList::Asked(0);
        } else if (is_listing || matches!(grammar, Grammar::Field(_)))
            && pressed(Modifiers::NONE, Key::Tab)
        {
            self.is_completion_pending = is_listing || !is_current;
            self.list = SuggestionList::Asked(self.chosen());
        } else if is_listing && pressed(Modifiers::NONE, Key::ArrowDown) {
            self.list = SuggestionList::Asked((self.chosen() + 1) % count);
        } else if is_listing && pressed(Modifiers::NONE, Key::ArrowUp) {
            self.list = SuggestionList::Asked((self.chosen() + count - 1) % count);
        } else if pressed(Modifiers::NONE, Key::Escape) {
            self.list = SuggestionList::Closed;
            return (!is_listing).then_some(FieldOutcome::Cancel);
        } else if (!is_query || is_listing && self.list != SuggestionList::WhileTyping)
            && pressed(Modifiers::NONE, Key::Enter)
        {
            self.is_completion_pending = is_listing
                && (self.list != SuggestionList::WhileTyping || (is_current && is_unfinished));
            if !self.is_completion_pending {
                self.list = SuggestionList::Closed;
                return Some(FieldOutcome::Commit);
            }
        }
        None
    }

    fn accept(&mut self, ui: &Ui, id: egui::Id, grammar: &Grammar, help: &Assistance) {
        let suggestion = help.suggestions.get(self.chosen());
        let Some(suggestion) =
            suggestion.filter(|_| self.text.get(help.replaces.clone()).is_some())
        else {
            return;
        };
        let is_at_end =
            help.replaces.end == self.text.len() && matches!(grammar, Grammar::Field(_));
        let inserted = format!("{}{}", suggestion.text, if is_at_end { " " } else { "" });
        self.text.replace_range(help.replaces.clone(), &inserted);
        self.cursor = help.replaces.start + inserted.len();
        self.list = SuggestionList::Closed;
        self.place_cursor(ui, id);
        ui.ctx().request_repaint();
    }

    fn place_cursor(&self, ui: &Ui, id: egui::Id) {
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        let characters = self.text.get(..self.cursor).unwrap_or(&self.text).chars().count();
        state.cursor.set_char_range(Some(CCursorRange::one(CCursor::new(characters))));
        state.store(ui.ctx(), id);
    }

    fn popup(
        &mut self,
        ui: &Ui,
        (field, anchor): (&egui::Response, egui::Rect),
        grammar: &Grammar,
        help: &Assistance,
    ) {
        // The list is at least as wide as its field, or it would cut through the buttons below the
        // field.
        let width = anchor.width().max(theme::POPUP);
        let list =
            Popup::from_response(field).anchor(anchor).gap(theme::TIGHT).width(width).show(|ui| {
                ui.set_width(width);
                ui.spacing_mut().item_spacing.y = 0.0;
                let rows = help.suggestions.iter().enumerate().map(|(index, suggestion)| {
                    let keyword = || Row {
                        name: &suggestion.text,
                        detail: "keyword".to_owned(),
                        ..Row::default()
                    };
                    let row = suggestion.entity.as_ref().map_or_else(keyword, Row::identified);
                    Row { is_selected: index == self.chosen(), ..row }.show(ui).clicked()
                });
                rows.collect::<Vec<_>>().iter().position(|is_clicked| *is_clicked)
            });
        match list.map(|list| (list.inner, list.response.contains_pointer())) {
            Some((Some(clicked), _)) => {
                self.list = SuggestionList::Asked(clicked);
                self.accept(ui, field.id, grammar, help);
                self.wants_focus = true;
            }
            Some((None, false)) if !field.has_focus() => self.list = SuggestionList::Closed,
            _ => {}
        }
    }
}

fn coloured(
    ui: &Ui,
    text: &str,
    grammar: &Grammar,
    error_span: Option<Range<usize>>,
    width: f32,
) -> LayoutJob {
    let palette = colours(ui);
    let (styles, font) = match grammar {
        Grammar::Query(language) => (completion::highlight_query(*language, text), theme::code()),
        _ => (highlight(text), theme::regular(theme::BODY)),
    };
    let error_span = error_span.filter(|span| text.get(span.clone()).is_some()).unwrap_or_default();
    let spans = styles.iter().map(|(span, _)| span).chain([&error_span]);
    let mut cuts: Vec<_> =
        spans.flat_map(|span| [span.start, span.end]).chain([0, text.len()]).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let plain = TextFormat::simple(font, palette.text);
    let mut job = LayoutJob::single_section(String::new(), plain.clone());
    job.wrap.max_width = width;
    for piece in cuts.windows(2) {
        let mut format = plain.clone();
        match styles
            .get(styles.partition_point(|style| style.0.end <= piece[0]))
            .filter(|style| style.0.contains(&piece[0]))
        {
            _ if error_span.contains(&piece[0]) => {
                format.color = palette.error;
                format.underline = Stroke::new(theme::HAIRLINE, palette.error);
            }
            Some((_, Highlight::Keyword)) => format.color = palette.keyword,
            Some((_, Highlight::Variable)) => format.color = palette.property,
            Some((_, Highlight::Comment)) => format.color = palette.muted,
            Some(_) => format.color = palette.literal,
            None => {}
        }
        job.append(&text[piece[0]..piece[1]], 0.0, format);
    }
    job
}
