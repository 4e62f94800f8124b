//! What each entity should have: a label, a definition, a declaration, and kinds that go together.

use roost_model::{EntityKind, Iri, Kinds};

use super::Inspector;
use crate::survey::{Facts, Survey};

/// Whether it is one of `kinds` that the active ontology has brought in, and still uses.
fn is_own(survey: &Survey, iri: &Iri, facts: &Facts, kinds: Kinds) -> bool {
    facts.is_declared_here
        && !facts.is_declared_elsewhere
        && facts.used_here.intersects(kinds)
        && !survey.deprecated.contains(iri)
}

fn nouns(facts: &Facts) -> String {
    Vec::from_iter(facts.used.iter().map(EntityKind::with_article)).join(" and ")
}

#[derive(Default)]
pub struct Unlabelled;

impl Inspector for Unlabelled {
    fn entity(&self, survey: &Survey, iri: &Iri, facts: &Facts) -> Option<String> {
        let kinds = Kinds::LOGICAL_PROPERTIES | EntityKind::Class | EntityKind::NamedIndividual;
        (!facts.has_label && is_own(survey, iri, facts, kinds)).then(|| "it has no label".into())
    }
}

#[derive(Default)]
pub struct Undefined;

impl Inspector for Undefined {
    fn entity(&self, survey: &Survey, iri: &Iri, facts: &Facts) -> Option<String> {
        let kinds = Kinds::LOGICAL_PROPERTIES | EntityKind::Class;
        let is_amiss = !facts.has_definition && is_own(survey, iri, facts, kinds);
        is_amiss.then(|| "it has no definition".into())
    }
}

#[derive(Default)]
pub struct Undeclared;

impl Inspector for Undeclared {
    fn entity(&self, survey: &Survey, _: &Iri, facts: &Facts) -> Option<String> {
        let is_only = |kind: EntityKind| facts.used_here == kind.into();
        let needs_none =
            is_only(EntityKind::NamedIndividual) || survey.undeclarable().is_some_and(is_only);
        let is_amiss = !(facts.is_declared_here || facts.is_declared_elsewhere || needs_none);
        is_amiss.then(|| format!("it is used as {}, but not declared", nouns(facts)))
    }
}

#[derive(Default)]
pub struct IllegalPuns;

impl Inspector for IllegalPuns {
    fn entity(&self, _: &Survey, _: &Iri, facts: &Facts) -> Option<String> {
        facts.used.is_illegal_pun().then(|| format!("it is {}", nouns(facts)))
    }
}
