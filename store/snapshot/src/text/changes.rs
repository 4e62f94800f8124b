//! Renders changes grouped by entity, for previews, the history, comparisons and pull requests.

use std::collections::BTreeSet;

use foldhash::HashMap;
use roost_db::{Change, Stated};
use roost_model::{
    Action, BlankNode, Iri, Statement,
    prelude::*,
    syntax::manchester::{Span, Style},
    vocab::LABELS,
};

use super::{
    blank_owners::blank_owners,
    field::Field,
    row::{AnnotationRow, RowBuilder},
};
use crate::{
    conflict::{Conflict, DescribedConflict},
    entity::Entity,
    error::Result,
    review::{Review, ReviewGroup, ReviewLine},
    snapshot::Snapshot,
};

/// The most changes that are shown for each side of a conflict.
const CHANGES_PER_SIDE: usize = 100;

/// Returns annotations as text in braces, or an empty string if there are none.
fn braced(notes: &[AnnotationRow]) -> String {
    let note = |row: &AnnotationRow| {
        format!("{} {}{}", row.property.text, row.value.text, braced(&row.notes))
    };
    let all: Vec<_> = notes.iter().map(note).collect();
    if all.is_empty() { String::new() } else { format!(" {{{}}}", all.join("; ")) }
}

/// Returns the entity under which a change to `statement` is shown.
fn entity_of<'a>(statement: &'a Statement, owners: &'a HashMap<BlankNode, Iri>) -> Option<&'a Iri> {
    statement.named_subject().or_else(|| owners.get(statement.blank_subject()?))
}

/// Shows full IRIs where two lines would otherwise read the same, as the old and the new line do
/// after a rename.
fn disambiguate(lines: &mut [ReviewLine]) {
    let mut first_with = HashMap::default();
    for index in 0..lines.len() {
        let words: Vec<_> = lines[index].spans.iter().map(|span| span.text.clone()).collect();
        let first = *first_with.entry(words).or_insert(index);
        let Ok([earlier, later]) = lines.get_disjoint_mut([first, index]) else { continue };
        for (a, b) in earlier.spans.iter_mut().zip(&mut later.spans) {
            if let (Style::Name(this, _), Style::Name(that, _)) = (&a.style, &b.style)
                && this != that
            {
                (a.text, b.text) = (format!("<{this}>"), format!("<{that}>"));
            }
        }
    }
}

/// Renders the first `limit` of `changes`, whether or not they have been applied.
pub fn review(snapshot: &Snapshot, changes: &[Change], limit: usize) -> Result<Review> {
    let added = changes.iter().filter(|change| change.action == Action::Add).count();
    let owners = blank_owners(snapshot, changes)?;
    let mut shown: Vec<_> = changes.iter().collect();
    shown.sort_by_cached_key(|Change { statement, action, .. }| {
        let property =
            statement.as_annotation().map(|(iri, ..)| (!LABELS.contains(&iri.as_str()), iri));
        (
            entity_of(statement, &owners),
            statement.blank_subject(),
            statement.constructor,
            property,
            *action == Action::Add,
            statement,
        )
    });
    shown.truncate(limit);
    let stated: Vec<_> = shown
        .iter()
        .map(|change| Stated { ontology: change.ontology, statement: change.statement.clone() })
        .collect();
    let mut row_builder = RowBuilder::new(snapshot, &stated)?;
    changes.iter().for_each(|change| row_builder.learn_label(&change.statement));

    let owning_entities = snapshot.entities_by_iri(owners.values())?;

    let mut groups = Vec::<ReviewGroup>::new();
    for (change, stated) in shown.iter().zip(stated) {
        let subject = entity_of(&change.statement, &owners);
        let row = row_builder.row(&Field::Statement, stated);
        let mut spans = row.spans;
        if matches!(&spans[..], [Span { style: Style::Name(iri, _), .. }, _, _, ..] if Some(iri) == subject)
        {
            spans.drain(..2);
        }
        spans.push(Span { text: braced(&row.notes), style: Style::Plain });
        let line = ReviewLine { action: change.action, statement: row.stated.statement, spans };
        match groups
            .last_mut()
            .filter(|group| group.entity.as_ref().map(|entity| &entity.iri) == subject)
        {
            Some(group) => group.lines.push(line),
            None => groups.push(ReviewGroup {
                entity: subject.and_then(|iri| {
                    row_builder.entity(iri).or_else(|| owning_entities.get(iri).cloned())
                }),
                lines: vec![line],
            }),
        }
    }
    groups.iter_mut().for_each(|group| disambiguate(&mut group.lines));
    Ok(Review {
        added,
        removed: changes.len() - added,
        groups,
        hidden: changes.len() - shown.len(),
    })
}

/// Renders both sides of a conflict. The caller fills in the authors.
pub fn describe_conflict(snapshot: &Snapshot, conflict: &Conflict) -> Result<DescribedConflict> {
    let entity = conflict.subject.as_ref().map(|iri| snapshot.entity(iri)).transpose()?;
    let side = |changes| review(snapshot, changes, CHANGES_PER_SIDE);
    let title = entity.as_ref().map_or_else(|| "The ontology".to_owned(), Entity::title);
    Ok(DescribedConflict {
        title,
        entity,
        ours: side(&conflict.ours)?,
        theirs: side(&conflict.theirs)?,
        authors: BTreeSet::new(),
    })
}
