//! Where the file and the database have both changed the same thing.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;
use roost_db::Change;
use roost_model::{
    Action, Constructor as C, Iri, Literal, Statement, Term,
    vocab::{LABELS, obo, owl, skos},
};

use crate::{Entity, Result, Review, View, view::net};

/// How many changes of each side are put into words.
const SHOWN: usize = 100;

/// What each side has done to one thing. The database holds what either has added.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The entity, unless it is about the ontology itself or about no name.
    pub subject: Option<Iri>,
    /// The unsaved edits of the database.
    pub ours: Vec<Change>,
    /// The changes in the file.
    pub theirs: Vec<Change>,
}

/// A [`Conflict`] in words.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct DescribedConflict {
    pub title: String,
    pub entity: Option<Entity>,
    pub ours: Review,
    pub theirs: Review,
    /// Of their side, unless that is a file.
    pub authors: BTreeSet<String>,
}

#[doc(hidden)]
impl DescribedConflict {
    /// Its title, and the lines of each side under their names.
    pub fn text(&self, ours: &str, theirs: &str) -> String {
        let mut text = self.title.clone();
        for (name, review) in [(ours, &self.ours), (&self.their_heading(theirs), &self.theirs)] {
            text += &format!("\n  {name}:");
            for group in &review.groups {
                let other = Some(group.title()).filter(|it| *it != self.title);
                let other = other.map(|it| format!(" ({it})")).unwrap_or_default();
                text.extend(group.lines.iter().map(|it| format!("\n    {}{other}", it.text())));
            }
        }
        text
    }

    /// `name`, and who is behind it.
    pub fn their_heading(&self, name: &str) -> String {
        match Vec::from_iter(self.authors.iter().map(String::as_str)).join(", ").as_str() {
            "" => name.to_owned(),
            authors => format!("{name} ({authors})"),
        }
    }
}

#[doc(hidden)]
impl View<'_> {
    /// Those of the `conflicts` of a reload of which no statement was changed after its `revision`.
    pub fn unsettled<'c>(
        &self,
        conflicts: &'c [Conflict],
        revision: u64,
    ) -> Result<Vec<&'c Conflict>> {
        let later = net(self.database.edits_after(revision)?);
        let changed = HashSet::from_iter(later.iter().map(|it| it.statement.fingerprint()));
        let is_changed = |it: &Change| changed.contains(&it.statement.fingerprint());
        Ok(conflicts
            .iter()
            .filter(|it| !it.ours.iter().chain(&it.theirs).any(is_changed))
            .collect())
    }

    pub fn describe_conflict(&self, conflict: &Conflict) -> Result<DescribedConflict> {
        let entity = conflict.subject.as_ref().map(|iri| self.entity(iri)).transpose()?;
        let side = |changes| self.review(changes, SHOWN);
        let title = entity.as_ref().map_or_else(|| "The ontology".to_owned(), Entity::title);
        Ok(DescribedConflict {
            title,
            entity,
            ours: side(&conflict.ours)?,
            theirs: side(&conflict.theirs)?,
            authors: BTreeSet::new(),
        })
    }
}

/// What a statement gives a value to: a subject's label, say, or its parents.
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

    fn has_clash(&self, ours: &Change, theirs: &Change) -> bool {
        let language = |it: &Change| {
            it.statement
                .args
                .last()
                .and_then(Term::as_literal)
                .and_then(Literal::language)
                .map(str::to_ascii_lowercase)
        };
        let are_twins =
            ours.statement.bare().fingerprint() == theirs.statement.bare().fingerprint();
        match (ours.action, theirs.action) {
            (Action::Add, Action::Add) => {
                are_twins || (self.has_one_value() && language(ours) == language(theirs))
            }
            (Action::Remove, Action::Remove) => false,
            _ => are_twins,
        }
    }

    fn has_one_value(&self) -> bool {
        let mut single =
            LABELS.into_iter().chain([obo::DEFINITION, skos::DEFINITION, owl::VERSION_INFO]);
        matches!(self.constructor, C::OntologyId | C::Prefix | C::EquivalentClasses)
            || single.any(|it| self.property.as_ref().is_some_and(|own| own.is_iri(it)))
    }
}

/// `before` is all that our side wanted, and `ours` what of it their side has not done too.
pub(crate) fn conflicts(before: &[Change], ours: &[Change], theirs: &[Change]) -> Vec<Conflict> {
    let still: HashSet<_> = ours.iter().map(|it| it.statement.fingerprint()).collect();
    let shared: Vec<_> =
        before.iter().filter(|it| !still.contains(&it.statement.fingerprint())).cloned().collect();
    let mut aspects = BTreeMap::<_, [Vec<Change>; 3]>::new();
    for (side, changes) in [ours, &shared].into_iter().enumerate() {
        changes.iter().for_each(|it| {
            aspects.entry(Aspect::of(&it.statement)).or_default()[side].push(it.clone())
        });
    }
    for change in theirs {
        aspects
            .entry(Aspect::of(&change.statement))
            .and_modify(|sides| sides[2].push(change.clone()));
    }
    let mut conflicts = Vec::new();
    for (aspect, [ours, mut shared, theirs]) in aspects {
        shared.retain(|it| it.action == Action::Remove);
        let adds = |changes: &[Change]| changes.iter().any(|it| it.action == Action::Add);
        let is_conflict = (!shared.is_empty() && (adds(&ours) || adds(&theirs)))
            || ours.iter().any(|own| theirs.iter().any(|other| aspect.has_clash(own, other)));
        if is_conflict {
            let [ours, theirs] = [ours, theirs].map(|own| {
                let lacking = shared.iter().filter(|it| !own.contains(it)).cloned();
                Vec::from_iter(lacking.chain(own.iter().cloned()))
            });
            conflicts.push(Conflict { subject: aspect.subject, ours, theirs });
        }
    }
    let subjects = BTreeSet::from_iter(conflicts.iter().filter_map(|it| it.subject.as_ref()));
    // Each side may have given the same new id to a term of its own.
    let namesakes = declared_by(&shared, Action::Add).filter(|it| subjects.contains(it));
    let entities: BTreeSet<_> =
        namesakes.chain(retired_in_use(ours, theirs)).chain(retired_in_use(theirs, ours)).collect();
    conflicts.retain(|it| it.subject.as_ref().is_none_or(|own| !entities.contains(own)));
    [over_whole(entities, ours, theirs), conflicts].concat()
}

fn declared_by(changes: &[Change], action: Action) -> impl Iterator<Item = &Iri> {
    changes
        .iter()
        .filter(move |it| it.action == action)
        .filter_map(|it| Some(it.statement.declared()?.1))
}

/// What one side has deleted and the other has said something new about, or has made obsolete
/// and the other has built on.
fn retired_in_use<'a>(one: &'a [Change], other: &'a [Change]) -> Vec<&'a Iri> {
    let added = |all: &'a [Change]| {
        all.iter().filter(|it| it.action == Action::Add).map(|it| &it.statement)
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

/// For each of the `entities`, all that either side has said of it.
fn over_whole(entities: BTreeSet<&Iri>, ours: &[Change], theirs: &[Change]) -> Vec<Conflict> {
    let empty = |iri: &Iri| Conflict { subject: Some(iri.clone()), ..Conflict::default() };
    let mut by_entity = BTreeMap::from_iter(entities.into_iter().map(|it| (it, empty(it))));
    for (is_ours, change) in
        ours.iter().map(|it| (true, it)).chain(theirs.iter().map(|it| (false, it)))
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
