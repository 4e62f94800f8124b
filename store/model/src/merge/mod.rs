//! The three-way merge of two versions of an ontology, statement by statement.
//!
//! The merge never drops what a side has added. Where both sides have changed the same thing, it
//! keeps both versions and reports a [`Conflict`].

mod conflicts;

use foldhash::HashSet;

pub use self::conflicts::{Conflict, conflicts};
use crate::{
    Action, BlankNode, Change, Constructor, Fingerprint, Statement, blanks::BlankNodes,
    match_blank_nodes,
};

/// The result of [`three_way`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Merged {
    /// Our statements that stay, in our order, and then the statements that they have added.
    pub statements: Vec<Statement>,
    pub conflicts: Vec<Conflict<()>>,
}

/// Merges the changes that `ours` and `theirs` have each made to `base`.
///
/// Blank nodes are recognised by their place in the graph, so each version may have its own labels.
pub fn three_way(base: &[Statement], ours: &[Statement], theirs: &[Statement]) -> Merged {
    let ours = with_labels_of(base, ours, "ours");
    let theirs = with_labels_of(base, theirs, "theirs");
    let removals = only_in(base, &ours).map(|statement| Change::remove((), statement));
    let additions = only_in(&ours, base).map(|statement| Change::add((), statement));
    let our_changes = Vec::from_iter(removals.chain(additions));
    let difference = Difference {
        only_ours: only_in(&ours, &theirs).collect(),
        only_theirs: only_in(&theirs, &ours).collect(),
        uncompared: Vec::new(),
    };
    let Reconciled { taken, conflicts, .. } = reconcile((), &our_changes, difference);

    let removed = fingerprints(&taken, Action::Remove);
    let kept = ours.into_iter().filter(|statement| !removed.contains(&statement.fingerprint()));
    let added = taken.into_iter().filter(|change| change.action == Action::Add);
    Merged { statements: kept.chain(added.map(|change| change.statement)).collect(), conflicts }
}

/// How our version differs from theirs.
pub struct Difference<O> {
    pub only_ours: Vec<Statement>,
    pub only_theirs: Vec<Statement>,
    /// Our changes that the comparison has left out, because it has used the base in their place.
    pub uncompared: Vec<Change<O>>,
}

/// The result of [`reconcile`].
pub struct Reconciled<O> {
    /// The changes that turn our version into the merged one.
    pub taken: Vec<Change<O>>,
    /// The changes that turn their version into the merged one.
    pub outstanding: Vec<Change<O>>,
    pub conflicts: Vec<Conflict<O>>,
}

/// Merges two versions that are known only by `our_changes` to the base and by their `difference`.
///
/// A caller whose versions are too large for memory uses this function in place of [`three_way`].
pub fn reconcile<O: Copy + PartialEq>(
    ontology: O,
    our_changes: &[Change<O>],
    difference: Difference<O>,
) -> Reconciled<O> {
    let added = fingerprints(our_changes, Action::Add);
    let removed = fingerprints(our_changes, Action::Remove);
    let mut outstanding = difference.uncompared;
    let mut taken = Vec::new();
    let mut removed_by_both = HashSet::default();
    for statement in difference.only_ours {
        match statement.fingerprint() {
            hash if added.contains(&hash) => outstanding.push(Change::add(ontology, statement)),
            hash if removed.contains(&hash) => _ = removed_by_both.insert(hash),
            _ => taken.push(Change::remove(ontology, statement)),
        }
    }
    outstanding.retain(|change| !removed_by_both.contains(&change.statement.fingerprint()));
    for statement in difference.only_theirs {
        match removed.contains(&statement.fingerprint()) {
            true => outstanding.push(Change::remove(ontology, statement)),
            false => taken.push(Change::add(ontology, statement)),
        }
    }
    let conflicts = conflicts(our_changes, &outstanding, &taken);
    prefer_our_header(&mut taken, &mut outstanding);
    Reconciled { taken, outstanding, conflicts }
}

/// Keeps our value if both sides have set the IRI of the ontology or the namespace of a prefix,
/// because each can have only one value.
fn prefer_our_header<O: Copy>(taken: &mut Vec<Change<O>>, outstanding: &mut Vec<Change<O>>) {
    let compete =
        |ours: &Statement, theirs: &Statement| match (ours.constructor, theirs.constructor) {
            (Constructor::OntologyId, Constructor::OntologyId) => true,
            (Constructor::Prefix, Constructor::Prefix) => ours.args[0] == theirs.args[0],
            _ => false,
        };
    let sets_header = |change: &Change<O>| {
        change.action == Action::Add && !change.statement.constructor.is_axiom()
    };
    let ours = Vec::from_iter(outstanding.iter().filter(|change| sets_header(change)).cloned());
    let overridden = taken.extract_if(.., |theirs| {
        sets_header(theirs)
            && ours.iter().any(|change| compete(&change.statement, &theirs.statement))
    });
    outstanding.extend(overridden.map(Change::inverted));
}

fn fingerprints<O>(changes: &[Change<O>], action: Action) -> HashSet<Fingerprint> {
    let matching = changes.iter().filter(|change| change.action == action);
    matching.map(|change| change.statement.fingerprint()).collect()
}

fn only_in(version: &[Statement], other: &[Statement]) -> impl Iterator<Item = Statement> {
    let mut seen = HashSet::from_iter(other.iter().map(Statement::fingerprint));
    version.iter().filter(move |statement| seen.insert(statement.fingerprint())).cloned()
}

/// Gives the blank nodes of `version` their labels in `base`, and the new ones a label of this `side`.
fn with_labels_of(base: &[Statement], version: &[Statement], side: &str) -> Vec<Statement> {
    let labels = match_blank_nodes(version, base);
    let used = HashSet::from_iter(base.iter().flat_map(Statement::blank_nodes));
    let relabel = |node: &BlankNode| {
        labels.get(node).cloned().unwrap_or_else(|| {
            // The base may be the result of an earlier merge, and have such labels already.
            let mut label = node.clone();
            loop {
                label = BlankNode::new(&format!("{side}-{}", label.label()));
                if !used.contains(&label) {
                    return label;
                }
            }
        })
    };
    version.iter().map(|statement| statement.relabelled(relabel)).collect()
}

#[cfg(test)]
mod tests;
