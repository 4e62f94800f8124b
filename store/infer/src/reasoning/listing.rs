//! Lists all inferences, expanded from the compact form in which they are stored.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};
use roost_db::inferences;
use roost_model::{
    Constructor as C, Inference, Iri, Statement, Term,
    prelude::*,
    vocab::{owl, rdf},
};
use roost_snapshot::{Error, Result, Snapshot};

use super::stored::{datalog_facts, with_iris};

/// Groups of equivalent classes, or of same individuals.
struct Groups<'a> {
    /// The representative of each member that is not a representative itself.
    representatives: HashMap<&'a Iri, &'a Iri>,
    /// All members of each group, by their representative.
    members: HashMap<&'a Iri, Vec<&'a Iri>>,
}

impl<'a> Groups<'a> {
    fn new(pairs: impl Iterator<Item = (&'a Iri, &'a Iri)>) -> Self {
        let representatives: HashMap<_, _> = pairs.collect();
        let mut members = HashMap::<_, Vec<_>>::default();
        for (member, representative) in &representatives {
            members.entry(*representative).or_insert_with(|| vec![*representative]).push(*member);
        }
        Self { representatives, members }
    }

    /// Returns the whole group of `member`, including `member` itself.
    fn of(&self, member: &'a Iri) -> impl Iterator<Item = &'a Iri> {
        let group = self.members.get(self.representatives.get(member).unwrap_or(&member));
        group.into_iter().flatten().copied().chain(group.is_none().then_some(member))
    }
}

fn all_inferences(snapshot: &Snapshot) -> Result<Vec<Inference<Iri>>> {
    snapshot.require_inferences()?;
    with_iris(snapshot.database, inferences::load(snapshot.database, None)?)
}

/// Passes each class with each of its superclasses and equivalents to `take`, in sorted order.
/// `owl:Thing` is left out, and an unsatisfiable class comes only with `owl:Nothing`.
pub fn each_inferred_pair<E: From<Error>>(
    snapshot: &Snapshot,
    mut take: impl FnMut(&str, &str) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let all = all_inferences(snapshot)?;
    let nothing = Iri::new(owl::NOTHING);
    let groups = Groups::new(all.iter().filter_map(|inference| {
        if let Inference::EquivalentTo(a, b) = inference { Some((a, b)) } else { None }
    }));
    let mut parents = HashMap::<_, Vec<_>>::default();
    for inference in &all {
        match inference {
            Inference::SubClassOf(class, parent) => {
                parents.entry(class).or_default().extend(parent)
            }
            Inference::Unsatisfiable(class) => parents.entry(class).or_default().push(&nothing),
            _ => {}
        }
    }
    for class in BTreeSet::from_iter(parents.keys().copied()) {
        let mut above = HashSet::default();
        let mut pending = Vec::from_iter(groups.of(class));
        while let Some(next) = pending.pop() {
            pending
                .extend(parents.get(next).filter(|_| !above.contains(next)).into_iter().flatten());
            above.insert(next);
        }
        BTreeSet::from_iter(above)
            .into_iter()
            .filter(|other| *other != class)
            .try_for_each(|other| take(class, other))?;
    }
    Ok(())
}

/// Passes the types, the same individuals and the object property values of each individual to
/// `take`, as triples in sorted order.
pub fn each_inferred_fact<E: From<Error>>(
    snapshot: &Snapshot,
    mut take: impl FnMut([&str; 3]) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let mut all = all_inferences(snapshot)?;
    let asserted = snapshot.database.each_bare_statement(
        &snapshot.scope,
        |constructor| constructor == C::ObjectPropertyAssertion,
        |_, _, statement| {
            if let [Term::Iri(property), Term::Iri(subject), Term::Iri(value)] = &statement.args[..]
            {
                all.push(Inference::Link(subject.clone(), property.clone(), value.clone()));
            }
            Ok(())
        },
    );
    asserted.map_err(Error::from)?;
    let groups = Groups::new(all.iter().filter_map(|inference| {
        if let Inference::SameAs(a, b) = inference { Some((a, b)) } else { None }
    }));
    let mut facts = BTreeMap::<&Iri, BTreeSet<[&str; 2]>>::new();
    for inference in all.iter().filter(|inference| {
        !inference.is_about_class() && !groups.representatives.contains_key(inference.subject())
    }) {
        let pairs = facts.entry(inference.subject()).or_default();
        match inference {
            Inference::Type { class, .. } => pairs.extend([[rdf::TYPE, class]]),
            Inference::Link(_, property, value) => {
                pairs.extend(groups.of(value).map(|same| [property.as_str(), same]))
            }
            _ => {}
        }
    }
    for subject in
        BTreeSet::from_iter(facts.keys().copied().chain(groups.members.values().flatten().copied()))
    {
        let mut pairs = facts
            .get(groups.representatives.get(subject).unwrap_or(&subject))
            .cloned()
            .unwrap_or_default();
        pairs.extend(
            groups.of(subject).filter(|other| *other != subject).map(|other| [owl::SAME_AS, other]),
        );
        pairs.into_iter().try_for_each(|[predicate, object]| take([subject, predicate, object]))?;
    }
    Ok(())
}

/// Returns the inferred axioms that none of `ontologies` asserts, sorted by subject.
pub fn unasserted_inferences(
    snapshot: &Snapshot,
    ontologies: &[roost_db::OntologyId],
) -> Result<Vec<Statement>> {
    let mut stated = HashSet::default();
    let can_be_inferred = |constructor| {
        matches!(
            constructor,
            C::SubClassOf
                | C::EquivalentClasses
                | C::ClassAssertion
                | C::SameIndividual
                | C::DatalogRule
        )
    };
    snapshot.database.each_bare_statement(ontologies, can_be_inferred, |_, _, statement| {
        stated.insert(statement.fingerprint());
        Ok(())
    })?;
    let all = all_inferences(snapshot)?
        .into_iter()
        .filter(|inference| !matches!(inference, Inference::SubClassOf(_, None)));
    let mut axioms: Vec<_> = all
        .map(|inference| inference.axiom())
        .chain(datalog_facts(snapshot, usize::MAX)?.1)
        .filter(|axiom| !stated.contains(&axiom.fingerprint()))
        .collect();
    axioms.sort_by(|a, b| (a.named_subject(), a).cmp(&(b.named_subject(), b)));
    Ok(axioms)
}
