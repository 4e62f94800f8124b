//! Tells from removed and added statements which IRIs have been renamed.
//!
//! The database knows only statements, so a rename looks the same whether a refactoring, an undo or
//! a SPARQL update has made it. A wrong guess costs a larger diff, and never a wrong file.

use std::{cmp::Reverse, collections::BTreeMap};

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor, Iri, Literal, Statement, Term, vocab};

use super::leaves::{hash, leaf_hash, leaves};

/// The new IRI for each old one.
pub(crate) type Renames = HashMap<Iri, Iri>;

pub(crate) fn renamed(statement: &Statement, renames: &Renames) -> Statement {
    statement.map_terms(&|term| {
        let new = named(&term).and_then(|iri| renames.get(iri)).cloned();
        match (term, new) {
            (Term::Literal(literal), Some(new)) => Literal::typed(literal.lexical, new).into(),
            (_, Some(new)) => new.into(),
            (term, None) => term,
        }
    })
}

/// Returns the IRI that a term is, or that a literal has as its datatype.
fn named(term: &Term) -> Option<&Iri> {
    term.as_iri().or_else(|| term.as_literal()?.datatype())
}

/// One mention of an IRI: a hash of the statement without the IRIs in question, and of the slot.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Mention {
    hash: u64,
    /// Whether it says more than any new sibling would share, such as a text or a reference.
    is_distinctive: bool,
}

/// The mentions of each IRI that only one side of a delta has.
type Side<'s> = BTreeMap<&'s Iri, Vec<Mention>>;

pub(super) fn infer(removed: &[Statement], added: &[Statement]) -> Vec<(Iri, Iri)> {
    let (mut found, has_leftovers) = infer_once(removed, added);
    if has_leftovers && !found.is_empty() {
        // An IRI is easier to recognise once the other IRIs in its statements have their new names.
        let renames = Renames::from_iter(found.iter().cloned());
        let removed = Vec::from_iter(removed.iter().map(|it| renamed(it, &renames)));
        found.extend(infer_once(&removed, added).0);
    }
    found
}

/// Returns the entities that lose their declaration, and that a newly declared entity may stand for.
///
/// [`infer`] misses a rename if the entity has been edited a lot too. Only labels that differ are
/// then a sure sign that one entity was deleted and another one was made.
pub(super) fn possibly_renamed<'s>(
    removed: &'s [Statement],
    added: &'s [Statement],
) -> HashSet<&'s Iri> {
    let (old_labels, new_labels) = (labels(removed), labels(added));
    let mut kinds = HashSet::default();
    let mut kinds_without_label = HashSet::default();
    let mut names = HashSet::default();
    for (kind, iri) in added.iter().filter_map(Statement::declared) {
        kinds.insert(kind);
        kinds_without_label.extend((!new_labels.contains_key(iri)).then_some(kind));
        names.insert(iri.local_name());
        names.extend(new_labels.get(iri).into_iter().flatten());
    }
    let has_candidate = |(kind, iri): &(_, &Iri)| {
        kinds.contains(kind)
            && (kinds_without_label.contains(kind)
                || names.contains(iri.local_name())
                || old_labels
                    .get(iri)
                    .is_none_or(|own| own.iter().any(|label| names.contains(label))))
    };
    removed
        .iter()
        .filter_map(Statement::declared)
        .filter(has_candidate)
        .map(|(_, iri)| iri)
        .collect()
}

/// Returns the labels that the statements give to each IRI, without the mark of an obsolete term.
fn labels(statements: &[Statement]) -> HashMap<&Iri, Vec<&str>> {
    let mut labels = HashMap::<_, Vec<_>>::default();
    for (property, subject, value) in statements.iter().filter_map(Statement::as_annotation) {
        if let Some(label) = value.as_literal().filter(|_| vocab::LABELS.contains(&&**property)) {
            labels.entry(subject).or_default().push(label.lexical.trim_start_matches("obsolete "));
        }
    }
    labels
}

/// Returns the renames that one pass finds, and whether both sides have IRIs left that are not
/// paired.
fn infer_once(removed: &[Statement], added: &[Statement]) -> (Vec<(Iri, Iri)>, bool) {
    let (before, after) = (iris_of(removed), iris_of(added));
    let mut old = mentions(removed, &after);
    let mut new = mentions(added, &before);
    let mut found = Vec::new();
    // The surest signs come first. A namespace move keeps every local name.
    pair_by(&mut old, &mut new, &mut found, |iri, mentions| hash((iri.local_name(), mentions)));
    pair_by_namespace(&mut old, &mut new, &mut found);
    pair_by(&mut old, &mut new, &mut found, |_, mentions| hash(mentions));
    let has_leftovers = !old.is_empty() && !new.is_empty();
    pair_by_votes(&old, &new, &mut found);
    (found, has_leftovers)
}

/// Pairs the IRIs that have gone to another namespace along with those `found`, edited or not.
fn pair_by_namespace(old: &mut Side, new: &mut Side, found: &mut Vec<(Iri, Iri)>) {
    let namespace = |iri: &Iri| iri[..iri.len() - iri.local_name().len()].to_owned();
    let moves = HashMap::from_iter(found.iter().map(|(from, to)| (namespace(from), namespace(to))));
    old.retain(|iri, _| {
        let moved = moves.get(&namespace(iri)).map(|to| Iri::new([to, iri.local_name()].concat()));
        let partner = moved.filter(|moved| new.remove(moved).is_some());
        found.extend(partner.clone().map(|partner| ((*iri).clone(), partner)));
        partner.is_none()
    });
}

/// Returns the statements other than the ontology's identity and imports, which are edited
/// separately.
fn body(statements: &[Statement]) -> impl Iterator<Item = &Statement> {
    let is_header = |own| matches!(own, Constructor::OntologyId | Constructor::Import);
    statements.iter().filter(move |statement| !is_header(statement.constructor))
}

fn iris_of(statements: &[Statement]) -> HashSet<&Iri> {
    statements.iter().flat_map(leaves).filter_map(|(_, leaf)| named(leaf)).collect()
}

fn mentions<'s>(statements: &'s [Statement], other_side: &HashSet<&Iri>) -> Side<'s> {
    let candidate = |leaf: &'s Term| {
        named(leaf).filter(|iri| !other_side.contains(iri) && !vocab::is_reserved(iri))
    };
    let mut side = Side::new();
    for statement in body(statements) {
        let leaves = leaves(statement);
        let masked = leaves.iter().map(|&(path, leaf)| match candidate(leaf) {
            Some(_) => hash((path, leaf.as_literal().map(|literal| &literal.lexical))),
            None => leaf_hash(path, leaf),
        });
        let outline = masked.fold(0, u64::wrapping_add);
        let has_text = leaves.iter().any(|(_, leaf)| leaf.as_literal().is_some());
        for &(path, leaf) in &leaves {
            if let Some(iri) = candidate(leaf) {
                let is_distinctive = has_text || statement.subjects() != std::slice::from_ref(leaf);
                let mention = Mention { hash: hash((outline, path)), is_distinctive };
                side.entry(iri).or_default().push(mention);
            }
        }
    }
    side.values_mut().for_each(|mentions| mentions.sort_unstable());
    side
}

/// Pairs IRIs that have the same key. Several with one key are paired in their order.
fn pair_by<'s>(
    old: &mut Side<'s>,
    new: &mut Side<'s>,
    found: &mut Vec<(Iri, Iri)>,
    key: impl Fn(&Iri, &[Mention]) -> u64,
) {
    let mut waiting = HashMap::<_, Vec<_>>::default();
    for (iri, mentions) in new.iter().rev() {
        waiting.entry(key(iri, mentions)).or_default().push(*iri);
    }
    old.retain(|iri, mentions| {
        let partner = waiting.get_mut(&key(iri, mentions)).and_then(Vec::pop);
        if let Some(partner) = partner {
            new.remove(partner);
            found.push(((*iri).clone(), partner.clone()));
        }
        partner.is_none()
    });
}

/// Pairs IRIs that were edited as well as renamed, by the mentions that only the two of them share.
fn pair_by_votes<'s>(old: &Side<'s>, new: &Side<'s>, found: &mut Vec<(Iri, Iri)>) {
    let sole_owners = |side: &Side<'s>| {
        let mut owners = HashMap::default();
        for (iri, mentions) in side {
            for mention in mentions.iter().filter(|mention| mention.is_distinctive) {
                let owner = owners.entry(mention.hash).or_insert(Some(*iri));
                owner.take_if(|owner| owner != iri);
            }
        }
        owners
    };
    let new_owners = sole_owners(new);
    let mut votes = HashMap::<_, usize>::default();
    for (mention, old_owner) in sole_owners(old) {
        if let Some(pair) = old_owner.zip(new_owners.get(&mention).copied().flatten()) {
            *votes.entry(pair).or_default() += 1;
        }
    }
    let mut ranked = Vec::from_iter(votes);
    ranked.sort_by_key(|(pair, count)| (Reverse(*count), *pair));
    let mut taken = HashSet::default();
    for ((from, to), _) in ranked {
        let kept = old[from].iter().filter(|mention| new[to].binary_search(mention).is_ok());
        let is_alike = 3 * kept.count() >= old[from].len().min(new[to].len());
        if is_alike && !taken.contains(from) && taken.insert(to) {
            taken.insert(from);
            found.push((from.clone(), to.clone()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(removed: &[&str], added: &[&str], expected: &[(&str, &str)]) {
        let parsed = |all: &[&str]| Vec::from_iter(all.iter().map(|it| it.parse().unwrap()));
        let found = infer(&parsed(removed), &parsed(added));
        let found = Vec::from_iter(found.iter().map(|(old, new)| (old.as_str(), new.as_str())));
        assert_eq!(found, expected);
    }

    #[test]
    fn a_namespace_move_keeps_local_names() {
        let removed = ["DisjointClasses(<u:a#x> <u:a#y>)"];
        let added = ["DisjointClasses(<u:b#y> <u:b#x>)"];
        check(&removed, &added, &[("u:a#x", "u:b#x"), ("u:a#y", "u:b#y")]);
    }

    #[test]
    fn a_renamed_entity_may_be_edited_too() {
        let removed = ["Declaration(Class(<u:a>))", "SubClassOf(<u:c> <u:a>)"];
        let added =
            ["Declaration(Class(<u:b>))", "SubClassOf(<u:c> <u:b>)", "SubClassOf(<u:b> <u:d>)"];
        check(&removed, &added, &[("u:a", "u:b")]);
    }

    #[test]
    fn a_new_sibling_of_a_deleted_class_is_no_rename() {
        let class = |name: &str| {
            [
                format!("Declaration(Class(<u:{name}>))"),
                format!("SubClassOf(<u:{name}> <u:parent>)"),
                format!("AnnotationAssertion(rdfs:label <u:{name}> \"{name}\")"),
            ]
        };
        let [old, new] = ["a", "b"].map(class);
        check(&old.each_ref().map(String::as_str), &new.each_ref().map(String::as_str), &[]);
    }
}
