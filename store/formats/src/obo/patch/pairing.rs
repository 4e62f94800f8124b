//! Takes the dropped lines out of their stanzas and puts the new ones in. A new line that is an
//! edit of a dropped line gets that line's place, spelling and comment.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::{
    labels::user_comment,
    outline::{Outline, Row, Section},
    removal_filter::Removal,
};
use crate::obo::{clause::Clause, owl_api::Dialect};

/// The lines that go from a section, and the clauses that come.
pub struct Change {
    pub removal: Removal,
    pub added: Vec<Clause>,
}

/// The keys by which a new clause is recognised as an edit of a dropped clause with the same tag.
/// The most reliable key comes first.
const LIKENESSES: [fn(&Clause) -> Option<String>; 4] = [
    |clause| Some(values(clause, 0)),
    |clause| Some(clause.value().to_owned()),
    |clause| {
        let rest = [clause.xref_texts(Dialect::Plain), clause.qualifier_texts()].concat();
        Some(values(clause, 1) + &rest.join("\n")).filter(|_| clause.tag != "property_value")
    },
    |clause| (clause.tag != "property_value").then(String::new),
];

fn values(clause: &Clause, skipped: usize) -> String {
    clause.values.iter().skip(skipped).flat_map(|value| [&value.text, "\n"]).collect()
}

/// A dropped line that no clause of its own stanza has taken.
struct Orphan<'t> {
    section: usize,
    clause: Clause,
    row: Row<'t>,
    /// Whether its statement is still wanted in some other form.
    keeps_comment: bool,
}

/// Applies one change to each section. New rows are put at the end of their section.
pub fn apply(outline: &mut Outline, mut changes: Vec<Change>, dialect: Dialect) {
    let mut orphans = HashMap::<_, Vec<Orphan>>::default();
    for (index, (section, change)) in outline.sections.iter_mut().zip(&mut changes).enumerate() {
        if change.removal.dropped.is_empty() && !change.removal.is_gone {
            continue;
        }
        rewrite_in_place(section, change, dialect);
        // A comment on a line of its own may be about anything near it, so it stays.
        let mut comments = Vec::new();
        for (place, (clause, mut row)) in section.take_rows().into_iter().enumerate() {
            comments.append(&mut row.above);
            let keeps_comment = change.removal.dropped.get(&place).copied();
            if keeps_comment.is_none() && !change.removal.is_gone {
                row.above = std::mem::take(&mut comments);
                section.push((clause, row));
            } else if user_comment(&clause, &row).is_some() {
                let key = (clause.tag.clone(), values(&clause, 0));
                let keeps_comment = match change.removal.is_gone {
                    true => change.removal.keeps_comments,
                    false => keeps_comment == Some(true),
                };
                let orphan = Orphan { section: index, clause, row, keeps_comment };
                orphans.entry(key).or_default().push(orphan);
            }
        }
        section.tail.splice(..0, comments);
        section.keeps_comments = change.removal.keeps_comments;
    }
    // A merge moves lines to another stanza, and their comments go along.
    for (section, change) in outline.sections.iter_mut().zip(changes) {
        let kind = section.stanza.kind;
        for new in change.added {
            match orphans.get_mut(&(new.tag.clone(), values(&new, 0))).and_then(Vec::pop) {
                Some(Orphan { mut clause, mut row, .. }) => {
                    row.rewrite(&mut clause, &new, kind, dialect);
                    section.push((clause, row.transplanted()));
                }
                None => section.push(Row::new(&new, kind, dialect)),
            }
        }
    }
    let mut orphans: Vec<_> = orphans.into_values().flatten().collect();
    orphans.sort_by_key(|orphan| orphan.row.line.origin.as_ref().map(|span| span.start));
    for Orphan { section, clause, row, keeps_comment } in orphans {
        match user_comment(&clause, &row).filter(|_| keeps_comment) {
            Some(comment) => outline.sections[section].keep_comment(comment),
            None => outline.discarded.extend(row.line.origin),
        }
    }
    outline.remove_empty_sections();
}

/// Turns dropped lines into the added clauses that are like them, and takes both out of `change`.
fn rewrite_in_place(section: &mut Section, change: &mut Change, dialect: Dialect) {
    let Section { stanza, rows, .. } = section;
    for likeness in LIKENESSES {
        let key = |clause: &Clause| Some((clause.tag.clone(), likeness(clause)?));
        let mut vacancies = HashMap::<_, VecDeque<usize>>::default();
        for &index in change.removal.dropped.keys() {
            if let Some(key) = key(&stanza.clauses[index]) {
                vacancies.entry(key).or_default().push_back(index);
            }
        }
        change.added.retain(|new| {
            let vacancy = key(new).and_then(|key| vacancies.get_mut(&key)?.pop_front());
            if let Some(index) = vacancy {
                rows[index].rewrite(&mut stanza.clauses[index], new, stanza.kind, dialect);
                change.removal.dropped.remove(&index);
            }
            vacancy.is_none()
        });
    }
}
