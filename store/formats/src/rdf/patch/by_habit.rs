//! Carries out a plan in a hand-written file, and puts new text beside similar text.

use std::collections::VecDeque;

use foldhash::HashMap;
use roost_model::{Iri, vocab};

use super::{
    Blocks, Editor, NewEntry, Spot, edit_tree,
    plan::{Addition, Plan},
    tree::kind_declared_by,
};
use crate::{
    patch::{BlockOutline, Splices, Unpatchable},
    rdf::write::{Description, Value},
};

pub(super) fn apply(
    splices: &mut Splices,
    blocks: &Blocks,
    mut plan: Plan,
    editor: &impl Editor,
) -> Result<(), Unpatchable> {
    let mut additions = joined(plan.take_additions());
    let mut new_entries = match editor.joins_blocks() {
        true => take_for_blocks(&mut additions, blocks, &plan),
        false => HashMap::default(),
    };
    plan.make_token_edits(splices);
    let mut outline = BlockOutline::new(splices, &blocks.outline);
    // The blocks that nothing is left of, by their subject and by the entity that they were about.
    let mut vacancies = HashMap::<_, VecDeque<_>>::default();
    let mut homes = HashMap::default();
    for (index, tree) in &blocks.relevant {
        let take = |block| new_entries.remove(&(*index, block)).unwrap_or_default();
        let edited = edit_tree(splices, tree, &plan, editor, take)?;
        edited.hoisted.into_iter().for_each(|text| outline.insert_after(*index, None, text));
        let root = tree.root();
        if let Some(keeps_comments) = edited.emptied {
            let about = plan
                .entity_of(&root.triple(&root.entries[0]))
                .filter(|_| root.subject.as_iri().is_none());
            vacancies
                .entry((root.subject.as_iri(), about))
                .or_default()
                .push_back((*index, keeps_comments));
        }
        if let Some(subject) = root.subject.as_iri() {
            homes.insert((subject, None), *index);
            if !editor.joins_blocks() {
                homes.extend(
                    root.entries.first().map(|entry| ((subject, Some(&entry.predicate)), *index)),
                );
            }
        }
    }
    let mut placed = HashMap::default();
    for Addition { entity, description, .. } in &additions {
        let text = editor.describe(description, false)?;
        let subject = named_subject(description);
        let key = (subject, entity.as_ref().filter(|_| subject.is_none()));
        if let Some((index, _)) = vacancies.get_mut(&key).and_then(VecDeque::pop_front) {
            splices.replace(blocks.outline[index].0.clone(), text);
            continue;
        }
        let home = entity.as_ref().and_then(|entity| {
            let beside_its_like = homes.get(&(entity, Some(&description.properties[0].0)));
            let index = *beside_its_like.or(homes.get(&(entity, None)))?;
            Some(if editor.joins_blocks() { outline.end_of_run(index) } else { index })
        });
        let anchor = home.or_else(|| placed.get(entity.as_ref()?).copied()).unwrap_or_else(|| {
            let types = description.properties.iter().filter(|it| it.0 == *vocab::rdf::TYPE);
            let mut classes = types.filter_map(|(_, class)| class.as_iri());
            let kind = classes.find_map(|class| kind_declared_by(class));
            subject.map_or(outline.last(), |iri| outline.anchor(iri, kind))
        });
        placed.extend(entity.as_ref().map(|entity| (entity, anchor)));
        match text.contains('\n') && is_one_label(description.properties.iter().map(|it| &it.0)) {
            true => outline.insert_close_after(anchor, text),
            false => outline.insert_after(anchor, subject, text),
        }
    }
    for (index, keeps_comments) in vacancies.into_values().flatten() {
        outline.remove(splices, index, keeps_comments);
    }
    outline.finish(splices);
    Ok(())
}

/// Whether the predicates are those of exactly one label. In a hand-written file, a label must not
/// change more than three lines.
pub(super) fn is_one_label<'p>(mut predicates: impl Iterator<Item = &'p Iri>) -> bool {
    predicates.next().is_some_and(|it| vocab::LABELS.contains(&it.as_str()))
        && predicates.next().is_none()
}

pub(super) fn named_subject(description: &Description) -> Option<&Iri> {
    description.subject.as_ref()?.as_iri()
}

/// Makes one description of all that are about one subject, with its types first.
fn joined(additions: Vec<Addition>) -> Vec<Addition> {
    let mut all: Vec<Addition> = Vec::new();
    let mut indexes = HashMap::<Value, usize>::default();
    for addition in additions {
        let subject = addition.description.subject.clone();
        match subject.map(|subject| *indexes.entry(subject).or_insert(all.len())) {
            Some(index) if index < all.len() => {
                all[index].description.properties.extend(addition.description.properties);
            }
            _ => all.push(addition),
        }
    }
    for Addition { description, .. } in &mut all {
        description.properties.sort_by_key(|(predicate, _)| predicate != vocab::rdf::TYPE);
    }
    all
}

/// Takes out the additions whose subject has a block, and returns them by the indexes of their tree
/// and block. If a subject has several blocks, they go to one from which something is removed, and
/// else to the one with the most entries.
fn take_for_blocks(
    additions: &mut Vec<Addition>,
    blocks: &Blocks,
    plan: &Plan,
) -> HashMap<(usize, usize), Vec<NewEntry>> {
    let mut claims = HashMap::default();
    for (index, tree) in &blocks.relevant {
        for (inner, block) in tree.blocks.iter().enumerate() {
            // A nested block that only names its subject may be about to name another.
            let is_mere_reference = inner + 1 < tree.blocks.len()
                && block.subject.as_iri().is_some()
                && block.entries.is_empty();
            if let Some(subject) = plan.value_of(&block.subject).filter(|_| !is_mere_reference) {
                let is_losing =
                    block.entries.iter().any(|entry| plan.fate(&block.triple(entry)).goes());
                let claim = (is_losing, block.entries.len(), (*index, inner));
                let best = claims.entry(subject).or_insert(claim);
                *best = claim.max(*best);
            }
        }
    }
    let mut taken = HashMap::default();
    additions.retain_mut(|Addition { description, .. }| {
        let claim = description.subject.as_ref().and_then(|subject| claims.get(subject));
        if let Some((.., home)) = claim {
            let new = description.properties.drain(..);
            taken.insert(
                *home,
                new.map(|property| NewEntry { property, spot: Spot::ByHabit }).collect(),
            );
        }
        claim.is_none()
    });
    taken
}
