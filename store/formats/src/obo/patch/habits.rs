//! Tells how a file is laid out, and puts new lines and stanzas where it would have them.

use std::collections::BTreeMap;

use super::outline::{Outline, Row, Section, mark_moved};
use crate::obo::{
    clause::Clause,
    owl_api::{self, Dialect, ValueOrder},
    stanza::{Kind, Stanza},
    tags,
};

/// A file still counts as written by a tool if edits by hand have put one in this many stanzas out
/// of order.
const TOLERANCE: usize = 50;

type TagRank = fn(Kind, &str) -> usize;

pub struct Habits {
    pub dialect: Dialect,
    tag_rank: TagRank,
}

impl Habits {
    pub fn of(outline: &Outline) -> Self {
        let stanzas: Vec<_> = outline.stanzas().collect();
        let disorder = |rank: TagRank| {
            let is_sorted = |stanza: &Stanza| {
                stanza.clauses.is_sorted_by_key(|clause| rank(stanza.kind, &clause.tag))
            };
            stanzas.iter().filter(|stanza| !is_sorted(stanza)).count()
        };
        let conventional: TagRank = |kind, tag| tags::rank(kind.tags(), tag);
        let by_owl_api = disorder(owl_api::tag_rank);
        let by_convention = disorder(conventional);

        let is_misplaced =
            |pair: &&[&Stanza]| (pair[0].kind, pair[0].id()) > (pair[1].kind, pair[1].id());
        let has_unsorted_values = |stanza: &&&Stanza| {
            let mut runs = stanza.clauses.chunk_by(|first, second| first.tag == second.tag);
            runs.any(|run| run.len() > 1 && !run.iter().map(ValueOrder::of).is_sorted())
        };
        let faults = by_owl_api.min(by_convention)
            + stanzas.windows(2).filter(is_misplaced).count()
            + stanzas.iter().filter(has_unsorted_values).count();
        // The OWL API ends each stanza with a blank line. A short file may be in order by chance.
        let is_by_tool = stanzas[0].value("format-version") == Some("1.2")
            && faults <= stanzas.len() / TOLERANCE
            && (outline.text.ends_with("\n\n") || stanzas.len() > TOLERANCE);
        let prefers_owl_api =
            by_owl_api < by_convention || (is_by_tool && by_owl_api == by_convention);
        Self {
            dialect: if is_by_tool { version(outline) } else { Dialect::Plain },
            tag_rank: if prefers_owl_api { owl_api::tag_rank } else { conventional },
        }
    }

    pub fn is_owl_api(&self) -> bool {
        self.dialect != Dialect::Plain
    }

    /// Moves the new rows and sections from the end to their places. In a file that the OWL API
    /// has sorted, changed ones move too.
    pub fn arrange(&self, outline: &mut Outline) {
        outline.sections.iter_mut().for_each(|section| self.arrange_rows(section));
        let moves =
            |section: &Section| section.is_new() || section.is_unsorted && self.is_owl_api();
        let (mut moving, staying): (Vec<_>, _) = outline.sections.drain(..).partition(moves);
        mark_moved(moving.iter_mut().flat_map(Section::lines_mut));
        let key = |section: &Section| (section.stanza.kind, section.stanza.id().to_owned());
        outline.sections = merged(staying, moving, key);
    }

    fn arrange_rows(&self, section: &mut Section) {
        let moves = |row: &Row| !row.is_placed() || row.is_unsorted && self.is_owl_api();
        if !section.rows.iter().any(moves) {
            return;
        }
        let (mut moving, staying): (Vec<_>, _) =
            section.take_rows().into_iter().partition(|(_, row)| moves(row));
        mark_moved(moving.iter_mut().flat_map(|(_, row)| row.lines_mut()));
        let kind = section.stanza.kind;
        // In a hand-written file, a new line follows the other lines with its tag.
        let key = |(clause, row): &(Clause, Row)| {
            let is_sorted = self.is_owl_api() || !row.is_placed();
            ((self.tag_rank)(kind, &clause.tag), is_sorted.then(|| ValueOrder::of(clause)))
        };
        merged(staying, moving, key).into_iter().for_each(|row| section.push(row));
    }
}

/// Tells the version of the OWL API by the few things that the two write differently.
fn version(outline: &Outline) -> Dialect {
    let rows = outline.sections.iter().flat_map(|it| it.stanza.clauses.iter().zip(&it.rows));
    let mut lead_of_4 = 0isize;
    for (clause, row) in rows {
        let is_telling = match clause.tag.as_str() {
            "property_value" => clause.get(1).is_some_and(|text| !text.contains(' ')),
            _ => {
                row.line.text.contains('}')
                    || clause.xrefs.iter().any(|it| it.value().contains('['))
            }
        };
        if is_telling {
            let is_like = |dialect| {
                isize::from(row.line.text.starts_with(&clause.to_line(tags::ENTITY, dialect)))
            };
            lead_of_4 += is_like(Dialect::OwlApi4) - is_like(Dialect::OwlApi5);
        }
    }
    if lead_of_4 > 0 { Dialect::OwlApi4 } else { Dialect::OwlApi5 }
}

/// Puts each item of `moving` after the greatest item of `staying` that is not above it. A key is a
/// group and a place in that group. This also suits a file that is sorted only in parts.
fn merged<T, G: Ord + Copy, P: Ord>(
    staying: Vec<T>,
    moving: Vec<T>,
    key: impl Fn(&T) -> (G, P),
) -> Vec<T> {
    if moving.is_empty() {
        return staying;
    }
    let mut after_key = BTreeMap::new();
    let mut after_group = BTreeMap::new();
    for (index, item) in staying.iter().enumerate() {
        let (group, place) = key(item);
        after_group.insert(group, index + 1);
        after_key.insert((group, place), index + 1);
    }
    let place = |item: T| {
        let own = key(&item);
        let in_group = after_key.range(..=&own).next_back().filter(|(below, _)| below.0 == own.0);
        let earlier_group = || after_group.range(..own.0).next_back().map_or(0, |(_, at)| *at);
        (in_group.map_or_else(earlier_group, |(_, at)| *at), own, item)
    };
    let mut moving: Vec<_> = moving.into_iter().map(place).collect();
    moving.sort_by(|first, second| (first.0, &first.1).cmp(&(second.0, &second.1)));
    let mut moving = moving.into_iter().peekable();
    let mut all = Vec::new();
    for (index, item) in staying.into_iter().enumerate() {
        all.extend(std::iter::from_fn(|| moving.next_if(|next| next.0 == index)).map(|it| it.2));
        all.push(item);
    }
    all.extend(moving.map(|(.., item)| item));
    all
}
