//! All conclusions, spelled out from the compact form in which they are stored.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};
use roost_model::{
    Conclusion, Constructor as C, Iri, Statement, Term,
    vocab::{owl, rdf},
};
use roost_snapshot::{Error, Result, Snapshot};

use super::stored::{datalog_facts, spelled};

/// For each member of a group of equivalent classes or of same individuals, the whole group.
struct Groups<'a> {
    first: HashMap<&'a Iri, &'a Iri>,
    members: HashMap<&'a Iri, Vec<&'a Iri>>,
}

impl<'a> Groups<'a> {
    fn new(pairs: impl Iterator<Item = (&'a Iri, &'a Iri)>) -> Self {
        let (first, mut members): (HashMap<_, _>, HashMap<_, Vec<_>>) =
            (pairs.collect(), HashMap::default());
        first.iter().for_each(|(member, first)| {
            members.entry(*first).or_insert_with(|| vec![*first]).push(*member)
        });
        Self { first, members }
    }

    fn of(&self, member: &'a Iri) -> impl Iterator<Item = &'a Iri> {
        let group = self.members.get(self.first.get(member).unwrap_or(&member));
        group.into_iter().flatten().copied().chain(group.is_none().then_some(member))
    }
}

fn all_conclusions(snapshot: &Snapshot) -> Result<Vec<Conclusion<Iri>>> {
    snapshot.require_conclusions()?;
    spelled(snapshot.database, snapshot.database.conclusions(None)?)
}

/// Each class with each of its superclasses and equivalents but `owl:Thing`, sorted. An
/// unsatisfiable one comes with `owl:Nothing` alone.
pub fn each_inferred_pair<E: From<Error>>(
    snapshot: &Snapshot,
    mut take: impl FnMut(&str, &str) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let (all, nothing) = (all_conclusions(snapshot)?, Iri::new(owl::NOTHING));
    let groups = Groups::new(all.iter().filter_map(|it| {
        if let Conclusion::EquivalentTo(a, b) = it { Some((a, b)) } else { None }
    }));
    let mut parents = HashMap::<_, Vec<_>>::default();
    for conclusion in &all {
        match conclusion {
            Conclusion::SubClassOf(class, parent) => {
                parents.entry(class).or_default().extend(parent)
            }
            Conclusion::Unsatisfiable(class) => parents.entry(class).or_default().push(&nothing),
            _ => {}
        }
    }
    for class in BTreeSet::from_iter(parents.keys().copied()) {
        let (mut above, mut pending) = (HashSet::default(), Vec::from_iter(groups.of(class)));
        while let Some(next) = pending.pop() {
            pending
                .extend(parents.get(next).filter(|_| !above.contains(next)).into_iter().flatten());
            above.insert(next);
        }
        BTreeSet::from_iter(above)
            .into_iter()
            .filter(|it| *it != class)
            .try_for_each(|it| take(class, it))?;
    }
    Ok(())
}

/// The types, the same individuals and the object property values of each individual, sorted.
pub fn each_inferred_fact<E: From<Error>>(
    snapshot: &Snapshot,
    mut take: impl FnMut([&str; 3]) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let mut all = all_conclusions(snapshot)?;
    let asserted = snapshot.database.each_bare_statement(
        &snapshot.scope,
        |it| it == C::ObjectPropertyAssertion,
        |_, _, statement| {
            if let [Term::Iri(property), Term::Iri(subject), Term::Iri(value)] = &statement.args[..]
            {
                all.push(Conclusion::Link(subject.clone(), property.clone(), value.clone()));
            }
            Ok(())
        },
    );
    asserted.map_err(Error::from)?;
    let groups =
        Groups::new(
            all.iter().filter_map(|it| {
                if let Conclusion::SameAs(a, b) = it { Some((a, b)) } else { None }
            }),
        );
    let mut facts = BTreeMap::<&Iri, BTreeSet<[&str; 2]>>::new();
    for conclusion in
        all.iter().filter(|it| !it.is_about_class() && !groups.first.contains_key(it.subject()))
    {
        let own = facts.entry(conclusion.subject()).or_default();
        match conclusion {
            Conclusion::Type { class, .. } => own.extend([[rdf::TYPE, class]]),
            Conclusion::Link(_, property, value) => {
                own.extend(groups.of(value).map(|it| [property.as_str(), it]))
            }
            _ => {}
        }
    }
    for subject in
        BTreeSet::from_iter(facts.keys().copied().chain(groups.members.values().flatten().copied()))
    {
        let mut own =
            facts.get(groups.first.get(subject).unwrap_or(&subject)).cloned().unwrap_or_default();
        own.extend(groups.of(subject).filter(|it| *it != subject).map(|it| [owl::SAME_AS, it]));
        own.into_iter().try_for_each(|[predicate, object]| take([subject, predicate, object]))?;
    }
    Ok(())
}

/// The conclusions that no ontology in `written` states, by subject.
pub fn unstated_conclusions(
    snapshot: &Snapshot,
    written: &[roost_db::OntologyId],
) -> Result<Vec<Statement>> {
    let mut stated = HashSet::default();
    let is_concluded = |it| {
        matches!(
            it,
            C::SubClassOf
                | C::EquivalentClasses
                | C::ClassAssertion
                | C::SameIndividual
                | C::DatalogRule
        )
    };
    snapshot.database.each_bare_statement(written, is_concluded, |_, _, statement| {
        stated.insert(statement.fingerprint());
        Ok(())
    })?;
    let all = all_conclusions(snapshot)?
        .into_iter()
        .filter(|it| !matches!(it, Conclusion::SubClassOf(_, None)));
    let mut axioms: Vec<_> = all
        .map(|it| it.axiom())
        .chain(datalog_facts(snapshot, usize::MAX)?.1)
        .filter(|it| !stated.contains(&it.fingerprint()))
        .collect();
    axioms.sort_by(|a, b| (a.named_subject(), a).cmp(&(b.named_subject(), b)));
    Ok(axioms)
}
