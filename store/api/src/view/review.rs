//! Changes by entity and in words: for previews, the history, comparisons and pull requests.

use foldhash::HashMap;
use roost_db::{Change, Stated};
use roost_model::{
    Action, BlankNode, Iri, Statement,
    syntax::manchester::{Span, Style},
    vocab::LABELS,
};

use super::{AnnotationRow, Entity, View, row::Speller};
use crate::{Field, Result};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Review {
    pub added: usize,
    pub removed: usize,
    pub groups: Vec<ReviewGroup>,
    /// How many changes are in no group, as there are more than were asked for.
    pub hidden: usize,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct ReviewGroup {
    /// `None` for the ontology itself, and for axioms about no name.
    pub entity: Option<Entity>,
    pub lines: Vec<ReviewLine>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct ReviewLine {
    pub action: Action,
    pub statement: Statement,
    /// Without the entity's name in front, and with the statement's annotations in braces.
    pub spans: Vec<Span>,
}

impl ReviewGroup {
    pub fn title(&self) -> String {
        self.entity.as_ref().map_or_else(|| "The ontology".to_owned(), Entity::title)
    }
}

impl ReviewLine {
    /// On one line, after a plus or a minus.
    pub fn text(&self) -> String {
        let text: String = self.spans.iter().map(|span| span.text.as_str()).collect();
        let sign = if self.action == Action::Add { '+' } else { '-' };
        format!("{sign} {}", text.replace('\n', "\\n").replace('\r', "\\r"))
    }
}

impl Review {
    pub fn is_empty(&self) -> bool {
        self.added + self.removed == 0
    }

    pub fn markdown(&self) -> String {
        let mut text = format!("**{} added, {} removed**\n", self.added, self.removed);
        for group in &self.groups {
            let escaped =
                |c: char| ("\\`*_[]<>#&|~!@$".contains(c).then_some('\\')).into_iter().chain([c]);
            let title: String = group.title().chars().flat_map(escaped).collect();
            // No line can end the block, as each starts with its sign.
            let lines: String = group.lines.iter().map(|line| line.text() + "\n").collect();
            text += &format!("\n### {title}\n\n```diff\n{lines}```\n");
        }
        if self.hidden > 0 {
            text += &format!("\nAnd {} more.\n", self.hidden);
        }
        text
    }
}

fn braced(notes: &[AnnotationRow]) -> String {
    let note =
        |it: &AnnotationRow| format!("{} {}{}", it.property.text, it.value.text, braced(&it.notes));
    let all: Vec<_> = notes.iter().map(note).collect();
    if all.is_empty() { String::new() } else { format!(" {{{}}}", all.join("; ")) }
}

/// Returns the entity under which a change to `statement` is shown.
fn entity_of<'a>(statement: &'a Statement, owners: &'a HashMap<BlankNode, Iri>) -> Option<&'a Iri> {
    statement.named_subject().or_else(|| owners.get(statement.blank_subject()?))
}

/// After a rename, the old line and the new one have the same labels.
fn tell_apart(lines: &mut [ReviewLine]) {
    let mut first_with = HashMap::default();
    for index in 0..lines.len() {
        let words: Vec<_> = lines[index].spans.iter().map(|it| it.text.clone()).collect();
        let twin = *first_with.entry(words).or_insert(index);
        let Ok([earlier, later]) = lines.get_disjoint_mut([twin, index]) else { continue };
        for (a, b) in earlier.spans.iter_mut().zip(&mut later.spans) {
            if let (Style::Name(this, _), Style::Name(that, _)) = (&a.style, &b.style)
                && this != that
            {
                (a.text, b.text) = (format!("<{this}>"), format!("<{that}>"));
            }
        }
    }
}

#[doc(hidden)]
impl View<'_> {
    /// Puts the first `limit` of `changes` into words, whether or not they have been made.
    pub fn review(&self, changes: &[Change], limit: usize) -> Result<Review> {
        let added = changes.iter().filter(|it| it.action == Action::Add).count();
        let owners = self.blank_owners(changes)?;
        let mut shown: Vec<_> = changes.iter().collect();
        shown.sort_by_cached_key(|Change { statement, action, .. }| {
            let property =
                statement.as_annotation().map(|(it, ..)| (!LABELS.contains(&it.as_str()), it));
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
            .map(|it| Stated { ontology: it.ontology, statement: it.statement.clone() })
            .collect();
        let mut speller = Speller::new(self, &stated)?;
        changes.iter().for_each(|change| speller.learn_label(&change.statement));

        let owning_entities = self.entities_by_iri(owners.values())?;

        let mut groups = Vec::<ReviewGroup>::new();
        for (change, stated) in shown.iter().zip(stated) {
            let subject = entity_of(&change.statement, &owners);
            let row = speller.row(&Field::Statement, stated);
            let mut spans = row.spans;
            if matches!(&spans[..], [Span { style: Style::Name(iri, _), .. }, _, _, ..] if Some(iri) == subject)
            {
                spans.drain(..2);
            }
            spans.push(Span { text: braced(&row.notes), style: Style::Plain });
            let line = ReviewLine { action: change.action, statement: row.stated.statement, spans };
            match groups.last_mut().filter(|it| it.entity.as_ref().map(|it| &it.iri) == subject) {
                Some(group) => group.lines.push(line),
                None => groups.push(ReviewGroup {
                    entity: subject.and_then(|iri| {
                        speller.entity(iri).or_else(|| owning_entities.get(iri).cloned())
                    }),
                    lines: vec![line],
                }),
            }
        }
        groups.iter_mut().for_each(|group| tell_apart(&mut group.lines));
        Ok(Review {
            added,
            removed: changes.len() - added,
            groups,
            hidden: changes.len() - shown.len(),
        })
    }
}
