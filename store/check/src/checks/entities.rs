//! Checks that each entity has a label, a definition and a declaration, and is not illegally
//! punned.

use roost_model::{EntityKind, Iri, Kinds, prelude::*};

use crate::inspector::{Context, Inspector, Usage};

/// Returns whether the entity has one of `kinds`, is declared only in the active ontology, and is
/// not obsolete.
fn is_own(context: &Context, iri: &Iri, usage: &Usage, kinds: Kinds) -> bool {
    usage.is_declared_here
        && !usage.is_declared_elsewhere
        && usage.used_here.intersects(kinds)
        && !context.deprecated.contains(iri)
}

/// Returns the kinds that an entity is used as, such as "a class and a datatype".
fn describe_kinds(usage: &Usage) -> String {
    Vec::from_iter(usage.used.iter().map(EntityKind::with_article)).join(" and ")
}

#[derive(Default)]
pub struct MissingLabels;

impl Inspector for MissingLabels {
    fn entity(&self, context: &Context, iri: &Iri, usage: &Usage) -> Option<String> {
        let kinds = Kinds::LOGICAL_PROPERTIES | EntityKind::Class | EntityKind::NamedIndividual;
        (!usage.has_label && is_own(context, iri, usage, kinds)).then(|| "it has no label".into())
    }
}

#[derive(Default)]
pub struct MissingDefinitions;

impl Inspector for MissingDefinitions {
    fn entity(&self, context: &Context, iri: &Iri, usage: &Usage) -> Option<String> {
        let kinds = Kinds::LOGICAL_PROPERTIES | EntityKind::Class;
        let is_missing = !usage.has_definition && is_own(context, iri, usage, kinds);
        is_missing.then(|| "it has no definition".into())
    }
}

#[derive(Default)]
pub struct Undeclared;

impl Inspector for Undeclared {
    fn entity(&self, context: &Context, _: &Iri, usage: &Usage) -> Option<String> {
        let is_only = |kind: EntityKind| usage.used_here == kind.into();
        let needs_no_declaration = is_only(EntityKind::NamedIndividual)
            || context.undeclarable_kind().is_some_and(is_only);
        let is_missing =
            !(usage.is_declared_here || usage.is_declared_elsewhere || needs_no_declaration);
        is_missing.then(|| format!("it is used as {}, but not declared", describe_kinds(usage)))
    }
}

#[derive(Default)]
pub struct IllegalPuns;

impl Inspector for IllegalPuns {
    fn entity(&self, _: &Context, _: &Iri, usage: &Usage) -> Option<String> {
        usage.used.is_illegal_pun().then(|| format!("it is {}", describe_kinds(usage)))
    }
}
