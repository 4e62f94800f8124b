//! Finds the things that both sides of a merge have changed.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;

use crate::{
    Action, Change, Constructor as C, Iri, Literal, Statement, Term,
    construct::ConstructExt,
    vocab::{LABELS, obo, owl, skos},
};

/// The changes that each side has made to the same thing.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Conflict<O> {
    /// The entity, or `None` for the ontology itself and for axioms without a named subject.
    pub subject: Option<Iri>,
    pub ours: Vec<Change<O>>,
    pub theirs: Vec<Change<O>>,
}

/// The thing that a statement gives a value to, such as the label or the parents of a subject.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Aspect {
    subject: Option<Iri>,
    constructor: C,
    property: Option<Term>,
}

impl Aspect {
    fn of(statement: &Statement) -> Self {
        let Statement { constructor, args, .. } = statement;
        let has_property = matches!(
            constructor,
            C::AnnotationAssertion
                | C::OntologyAnnotation
                | C::DataPropertyAssertion
                | C::ObjectPropertyAssertion
                | C::Prefix
        );

        Self {
            subject: statement.named_subject().cloned(),
            constructor: *constructor,
            property: has_property.then(|| args[0].clone()),
        }
    }

    fn has_clash<O>(&self, ours: &Change<O>, theirs: &Change<O>) -> bool {
        let language = |change: &Change<O>| {
            change
                .statement
                .args
                .last()
                .and_then(Term::as_literal)
                .and_then(Literal::language)
                .map(str::to_ascii_lowercase)
        };
        let differ_only_in_annotations =
            ours.statement.bare().fingerprint() == theirs.statement.bare().fingerprint();
        match (ours.action, theirs.action) {
            (Action::Add, Action::Add) => {
                differ_only_in_annotations
                    || (self.has_one_value() && language(ours) == language(theirs))
            }
            (Action::Remove, Action::Remove) => false,
            _ => differ_only_in_annotations,
        }
    }

    fn has_one_value(&self) -> bool {
        let mut single =
            LABELS.into_iter().chain([obo::DEFINITION, skos::DEFINITION, owl::VERSION_INFO]);
        matches!(self.constructor, C::OntologyId | C::Prefix | C::EquivalentClasses)
            || single.any(|iri| self.property.as_ref().is_some_and(|property| property.is_iri(iri)))
    }
}

/// Returns the conflicts between our changes and `theirs`.
///
/// `wanted` holds all of our changes, and `ours` holds those that their side has not made too.
pub fn conflicts<O: Copy + PartialEq>(
    wanted: &[Change<O>],
    ours: &[Change<O>],
    theirs: &[Change<O>],
) -> Vec<Conflict<O>> {
    let only_ours: HashSet<_> = ours.iter().map(|change| change.statement.fingerprint()).collect();
    let shared: Vec<_> = wanted
        .iter()
        .filter(|change| !only_ours.contains(&change.statement.fingerprint()))
        .cloned()
        .collect();
    let mut aspects = BTreeMap::<_, [Vec<Change<O>>; 3]>::new();
    for (side, changes) in [ours, &shared].into_iter().enumerate() {
        changes.iter().for_each(|change| {
            aspects.entry(Aspect::of(&change.statement)).or_default()[side].push(change.clone())
        });
    }
    for change in theirs {
        aspects
            .entry(Aspect::of(&change.statement))
            .and_modify(|sides| sides[2].push(change.clone()));
    }
    let mut conflicts = Vec::new();
    for (aspect, [ours, mut shared, theirs]) in aspects {
        shared.retain(|change| change.action == Action::Remove);
        let adds =
            |changes: &[Change<O>]| changes.iter().any(|change| change.action == Action::Add);
        let is_conflict = (!shared.is_empty() && (adds(&ours) || adds(&theirs)))
            || ours.iter().any(|our| theirs.iter().any(|their| aspect.has_clash(our, their)));
        if is_conflict {
            let [ours, theirs] = [ours, theirs].map(|side| {
                let missing = shared.iter().filter(|change| !side.contains(change)).cloned();
                Vec::from_iter(missing.chain(side.iter().cloned()))
            });
            conflicts.push(Conflict { subject: aspect.subject, ours, theirs });
        }
    }
    let subjects =
        BTreeSet::from_iter(conflicts.iter().filter_map(|conflict| conflict.subject.as_ref()));
    // Each side may have given the same new id to a different term.
    let duplicate_ids = declared_by(&shared, Action::Add).filter(|iri| subjects.contains(iri));
    let entities: BTreeSet<_> = duplicate_ids
        .chain(retired_in_use(ours, theirs))
        .chain(retired_in_use(theirs, ours))
        .collect();
    conflicts.retain(|conflict| {
        conflict.subject.as_ref().is_none_or(|subject| !entities.contains(subject))
    });
    [conflicts_of_entities(entities, ours, theirs), conflicts].concat()
}

fn declared_by<O>(changes: &[Change<O>], action: Action) -> impl Iterator<Item = &Iri> {
    changes
        .iter()
        .filter(move |change| change.action == action)
        .filter_map(|change| Some(change.statement.declared()?.1))
}

/// Returns the entities that `one` side has deleted and the `other` has said something new about,
/// and those that `one` has made obsolete and the `other` has used in a logical axiom.
fn retired_in_use<'a, O>(one: &'a [Change<O>], other: &'a [Change<O>]) -> Vec<&'a Iri> {
    let added = |all: &'a [Change<O>]| {
        all.iter().filter(|change| change.action == Action::Add).map(|change| &change.statement)
    };
    let deleted: HashSet<_> = declared_by(one, Action::Remove).collect();
    let obsolete: HashSet<_> = added(one).filter_map(deprecated_by).collect();
    let mut used = Vec::new();
    for statement in added(other) {
        statement.each_iri(&mut |iri, _| {
            if deleted.contains(iri) || statement.constructor.is_logical() && obsolete.contains(iri)
            {
                used.push(iri);
            }
        });
    }
    used
}

fn deprecated_by(statement: &Statement) -> Option<&Iri> {
    let (property, subject, value) = statement.as_annotation()?;
    let is_true = matches!(&*value.as_literal()?.lexical, "true" | "1");
    (property == owl::DEPRECATED && is_true).then_some(subject)
}

/// Returns one conflict for each of the `entities`, with every change of either side that mentions it.
fn conflicts_of_entities<O: Copy + PartialEq>(
    entities: BTreeSet<&Iri>,
    ours: &[Change<O>],
    theirs: &[Change<O>],
) -> Vec<Conflict<O>> {
    let empty =
        |iri: &Iri| Conflict { subject: Some(iri.clone()), ours: Vec::new(), theirs: Vec::new() };
    let mut by_entity = BTreeMap::from_iter(entities.into_iter().map(|iri| (iri, empty(iri))));
    for (is_ours, change) in
        ours.iter().map(|change| (true, change)).chain(theirs.iter().map(|change| (false, change)))
    {
        let mut mentioned = HashSet::default();
        change.statement.each_iri(&mut |iri, _| {
            if let Some(conflict) = by_entity.get_mut(iri).filter(|_| mentioned.insert(iri)) {
                if is_ours { &mut conflict.ours } else { &mut conflict.theirs }
                    .push(change.clone());
            }
        });
    }
    by_entity.into_values().collect()
}
