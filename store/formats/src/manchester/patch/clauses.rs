//! Edits the clauses of one frame, and writes those of a new one.

use std::collections::VecDeque;

use roost_model::{Constructor as C, EntityKind, Statement, syntax::manchester::Clause};

use super::{
    frames::{Frame, Part, Subject, item_key},
    layout::clause_rank,
    plan::FrameEdit,
    spelling::Speller,
};
use crate::{
    manchester::write::{Style, holds_one_axiom},
    owl_api::{Order, SortKey},
    patch::{Fate, List, Outline, Piece, Splices},
};

/// The new items under one keyword, each with its place in the order.
struct NewItems {
    keyword: &'static str,
    items: Vec<(SortKey, String)>,
}

pub(super) struct ClauseWriter<'a> {
    pub speller: &'a Speller,
    pub order: Option<Order>,
    pub style: Style,
    /// The subject of the frame, or `None` for the annotations of the ontology.
    pub subject: Option<&'a Subject>,
}

impl ClauseWriter<'_> {
    fn kind(&self) -> Option<EntityKind> {
        self.subject.map(|(kind, _)| *kind)
    }

    /// Returns the clauses that the new statements would make by themselves.
    fn new_items(&self, new: &[(&'static Clause, Statement)]) -> Vec<NewItems> {
        let spelled = new.iter().map(|(clause, statement)| {
            let text = match self.subject {
                Some((_, subject)) if statement.constructor != C::OntologyAnnotation => {
                    self.speller.item(clause, statement, subject)
                }
                _ => self.speller.ontology_annotation(statement),
            };
            let key = self.order.map(|order| item_key(order, statement)).unwrap_or_default();
            (clause.keyword, key, text)
        });
        let mut spelled = Vec::from_iter(spelled);
        spelled.sort_by_cached_key(|(keyword, key, _)| {
            (clause_rank(self.kind(), keyword), key.clone())
        });
        let runs = spelled.chunk_by(|a, b| a.0 == b.0 && !holds_one_axiom(a.0, self.kind()));
        let items = |run: &[(_, SortKey, String)]| {
            run.iter().map(|it| (it.1.clone(), it.2.clone())).collect()
        };
        runs.map(|run| NewItems { keyword: run[0].0, items: items(run) }).collect()
    }

    fn clause(&self, NewItems { keyword, items }: &NewItems) -> String {
        let (first, further) = self.speller.item_gaps(&self.style, keyword, self.kind());
        let items = Vec::from_iter(items.iter().map(|(_, text)| text.as_str()));
        format!("{keyword}{first}{}", items.join(&format!(",{further}")))
    }

    /// Returns the white space before a clause that follows the head, or another clause.
    fn gap(&self, follows_head: bool) -> String {
        match (self.order, follows_head) {
            (Some(_), true) => "\n\n    ".to_owned(),
            (Some(_), false) => "\n    \n    ".to_owned(),
            (None, _) => format!("\n{}", self.style.margin),
        }
    }

    /// Returns the text of a new frame, or of the ontology's first annotations.
    pub fn frame(&self, edit: &FrameEdit) -> String {
        let annotations = edit.declaration.as_ref().map_or(&[][..], |it| &it.annotations);
        let mut text =
            self.subject.map(|it| self.speller.head(it, annotations)).unwrap_or_default();
        for (index, new) in self.new_items(&edit.new).iter().enumerate() {
            text.extend([self.gap(index == 0), self.clause(new)]);
        }
        text.trim_start().to_owned()
    }

    /// Edits the clauses of a frame. `end` is where the frame ends, including the comment on its
    /// last line.
    pub fn edit(&self, splices: &mut Splices, frame: &Frame, end: usize, edit: &FrameEdit) {
        let text = splices.text();
        let parts = frame.parts.iter().map(|part| (part.span(), false));
        let mut outline = Outline::new(
            splices,
            [(frame.head.clone(), true)].into_iter().chain(parts).chain([(end..end, false)]),
        );
        let mut new = self.new_items(&edit.new);
        let keyword = |part: &Part| &text[part.heading.clone()];
        let mut staying = Vec::new();
        for (index, part) in frame.parts.iter().enumerate().rev() {
            let fates = Vec::from_iter(
                (0..part.items.len())
                    .map(|it| edit.fates.get(&(index, it)).cloned().unwrap_or(Fate::Keep)),
            );
            let has_room =
                !holds_one_axiom(keyword(part), self.kind()) || fates.iter().all(Fate::goes);
            let joining = new
                .iter()
                .position(|it| has_room && it.keyword.eq_ignore_ascii_case(keyword(part)));
            let joining = joining.map(|at| new.remove(at).items).unwrap_or_default();
            if joining.is_empty() && fates.iter().all(Fate::goes) {
                outline.remove(splices, index + 1, fates.contains(&Fate::Remove));
            } else {
                staying.push(index);
                self.edit_items(splices, part, &fates, joining);
            }
        }
        for clause in &new {
            let rank = |keyword| clause_rank(self.kind(), keyword);
            let is_earlier = |index: &&usize| {
                self.order.is_none() || rank(keyword(&frame.parts[**index])) <= rank(clause.keyword)
            };
            let previous = staying.iter().find(is_earlier).map_or(0, |index| index + 1);
            outline.insert_after(
                previous,
                Piece::new(self.clause(clause), false, self.gap(previous == 0)),
            );
        }
        outline.finish_inline(splices, |is_head, _| self.order.map(|_| self.gap(*is_head)));
    }

    fn edit_items(
        &self,
        splices: &mut Splices,
        part: &Part,
        fates: &[Fate],
        new: Vec<(SortKey, String)>,
    ) {
        let text = splices.text();
        let mut list = List::new(
            text,
            ',',
            part.items.iter().map(|item| item.span.clone()).zip(fates.to_vec()),
        );
        let (going, staying): (Vec<_>, Vec<_>) =
            (0..fates.len()).partition(|index| fates[*index].goes());
        let mut vacancies = VecDeque::from(going);
        let mut staying =
            Vec::from_iter(staying.into_iter().map(|index| (&part.items[index].key, index)));
        staying.sort();
        for (key, item) in new {
            match self.order {
                Some(_) => list.add_after(
                    staying[..staying.partition_point(|it| *it.0 <= key)].last().map(|it| it.1),
                    item,
                ),
                None => list.add(vacancies.pop_front().unwrap_or(fates.len() - 1), item),
            }
        }
        let usual = self.speller.item_gaps(&self.style, &text[part.heading.clone()], self.kind()).1;
        let own = list.indentation().filter(|_| self.order.is_none());
        list.apply(splices, &own.map_or(usual, |indent| format!("\n{indent}")));
    }
}
