//! The part of OWL 2 that Konclude 0.7 gets right, as trials have shown it.
//!
//! Konclude ignores keys, rules, definitions of datatypes, patterns, the top data property and the bottom
//! object property, and a name that is listed as different from itself. It takes all binary values
//! for one, and both zeros of a float too. It refuses other datatypes than those of OWL 2, and
//! numbers beyond 64 bits.

use std::{collections::BTreeSet, fmt::Write};

use roost_model::{
    Construct, Constructor as C, EntityKind, Iri, Literal, Statement, Term,
    prelude::*,
    profile::ProfileChecker,
    vocab,
    vocab::{owl, rdf, xsd},
};
use roost_reason::{Name, Names, Signature, Value};

use super::{
    nominals::{Nominals, parts},
    ranges::{Ranges, as_interval},
};

/// Entities are named by their kind and a number, so that no IRI or pun can confuse Konclude.
const NAMESPACE: &str = "urn:roost:";

const LINK: &str = "urn:link:";

const ONLY: &str = "urn:only:";

pub(super) fn iri(kind: EntityKind, name: Name) -> String {
    format!("{NAMESPACE}{}:{}", kind as u8, name.0)
}

pub(super) fn name(iri: &str) -> Option<Name> {
    match iri {
        owl::THING => Some(Name::THING),
        owl::NOTHING => Some(Name::NOTHING),
        _ => iri.strip_prefix(NAMESPACE)?.split_once(':')?.1.parse().ok().map(Name),
    }
}

/// The bottom properties become ordinary ones without a domain.
const BOTTOMS: [(&str, &str, C); 2] = [
    (owl::BOTTOM_OBJECT_PROPERTY, "urn:bottom:object", C::ObjectPropertyDomain),
    (owl::BOTTOM_DATA_PROPERTY, "urn:bottom:data", C::DataPropertyDomain),
];

pub(super) fn is_trivial(axiom: &Statement) -> bool {
    match (axiom.constructor, axiom.args.as_slice()) {
        (C::SubDataPropertyOf, [_, above]) => above.is_iri(owl::TOP_DATA_PROPERTY),
        _ => false,
    }
}

fn is_supported(datatype: &str) -> bool {
    vocab::is_owl_datatype(datatype)
        && !datatype.ends_with("Binary")
        && datatype != rdf::XML_LITERAL
}

fn literal(original: &Literal) -> Option<Literal> {
    let value = Value::of(original);
    let canonical = value.literal();
    let is_supported = match value {
        Value::IllTyped(_) | Value::Unknown(_) => false,
        // Konclude loses the sign of a decimal between -1 and 0.
        Value::Number(_) => canonical.lexical.len() <= 18 && !canonical.lexical.starts_with("-0."),
        Value::Float(_) | Value::Double(_) => !["-0", "NaN"].contains(&&*canonical.lexical),
        _ => canonical.datatype().is_none_or(|it| is_supported(it)),
    };
    is_supported.then_some(canonical)
}

/// Returns the axiom as Konclude gets it, or `None` if Konclude would get it wrong.
pub(super) fn renamed(construct: &Construct, names: &mut Names) -> Option<Construct> {
    let is_ignored = matches!(
        construct.constructor,
        C::HasKey
            | C::DLSafeRule
            | C::DatalogRule
            | C::DatatypeDefinition
            | C::OtherTriple
            | C::Import
    );
    let is_listing =
        matches!(construct.constructor, C::DifferentIndividuals | C::DisjointObjectProperties);
    let has_repeat = is_listing && construct.args[0].members().windows(2).any(|it| it[0] == it[1]);
    let mut member = |term: &Term, kind: Option<EntityKind>| match (term, kind) {
        (_, Some(EntityKind::Datatype))
            if construct.constructor != C::DatatypeRestriction
                && let Some(interval) = as_interval(term) =>
        {
            Some(interval)
        }
        // Konclude counts with 31 bits.
        (Term::Count(count), _) if i32::try_from(*count).is_err() => None,
        (Term::Construct(inner), _) => renamed(inner, names).map(Term::from),
        (Term::Literal(original), _) => literal(original).map(Term::from),
        (Term::Iri(datatype), Some(EntityKind::Datatype)) => {
            is_supported(datatype).then(|| term.clone())
        }
        (Term::Iri(own), _)
            if [
                xsd::PATTERN,
                rdf::LANG_RANGE,
                xsd::TOTAL_DIGITS,
                xsd::FRACTION_DIGITS,
                owl::TOP_DATA_PROPERTY,
            ]
            .contains(&own.as_str()) =>
        {
            None
        }
        (Term::Iri(own), _) if let Some(bottom) = BOTTOMS.iter().find(|it| own == it.0) => {
            Some(Term::iri(bottom.1))
        }
        (Term::Iri(own), Some(kind)) if vocab::built_in_kinds(own).contains(kind) => {
            Some(term.clone())
        }
        (Term::Iri(_) | Term::Blank(_), Some(kind)) => {
            Some(Term::iri(&iri(kind, names.of_term(term))))
        }
        _ => Some(term.clone()),
    };
    let args = construct.slots().map(|(slot, term)| match term {
        Term::Many(all) => all
            .iter()
            .map(|it| member(it, slot.sort.entity_kind()))
            .collect::<Option<_>>()
            .map(Term::Many),
        single => member(single, slot.sort.entity_kind()),
    });
    Some(
        construct
            .constructor
            .of(args.collect::<Option<Vec<_>>>().filter(|_| !is_ignored && !has_repeat)?),
    )
}

/// The class of all that have a link by `property` to `value`.
fn link_class(property: Name, value: Name) -> String {
    format!("{LINK}{}:{}", property.0, value.0)
}

/// The class that has this one member.
pub(super) fn only_class(member: Name) -> String {
    format!("{ONLY}{}", member.0)
}

pub(super) fn only_member(class: &str) -> Option<Name> {
    class.strip_prefix(ONLY)?.parse().ok().map(Name)
}

pub(super) fn link(class: &str) -> Option<(Name, Name)> {
    let (property, value) = class.strip_prefix(LINK)?.split_once(':')?;
    Some((Name(property.parse().ok()?), Name(value.parse().ok()?)))
}

/// What depends on all the axioms together.
pub(super) struct Dialect<'a> {
    axioms: Vec<&'a Statement>,
    entities: BTreeSet<(EntityKind, &'a Iri)>,
    profile_checker: ProfileChecker,
    ranges: Ranges,
    nominals: Nominals<'a>,
}

impl<'a> Dialect<'a> {
    pub fn of(axioms: impl Iterator<Item = &'a Statement>) -> Self {
        let (axioms, mut entities, mut profile_checker) =
            (Vec::from_iter(axioms), BTreeSet::new(), ProfileChecker::default());
        for axiom in &axioms {
            axiom.each_iri(&mut |iri, kind| entities.extend(kind.map(|kind| (kind, iri))));
            profile_checker.learn(axiom);
        }
        entities.iter().for_each(|(kind, iri)| {
            profile_checker.learn(&Statement::declaration(*kind, (*iri).clone()))
        });
        Self {
            nominals: Nominals::of(&axioms),
            ranges: Ranges::of(&axioms),
            axioms,
            entities,
            profile_checker,
        }
    }

    pub fn object_properties(&self) -> Vec<Name> {
        self.entities
            .iter()
            .filter(|it| it.0 == EntityKind::ObjectProperty)
            .filter_map(|it| name(it.1))
            .collect()
    }

    /// No algorithm is known for what is beyond OWL 2 DL.
    fn is_left_out(&self, axiom: &Statement) -> bool {
        self.profile_checker.violations(axiom)[0].is_some() || self.ranges.misleads(axiom)
    }

    pub fn is_doubtful(&self, axiom: &Statement) -> bool {
        let is_overlooked = match axiom.constructor {
            C::DisjointDataProperties => true,
            C::SubObjectPropertyOf if axiom.args[1].is_iri(owl::TOP_OBJECT_PROPERTY) => false,
            C::SubObjectPropertyOf | C::EquivalentObjectProperties | C::InverseObjectProperties => {
                axiom.mentions(owl::TOP_OBJECT_PROPERTY)
            }
            _ => false,
        };
        let is_counted = || parts(axiom).into_iter().any(|it| self.nominals.is_counted(it));
        is_overlooked || is_counted() || self.ranges.is_doubtful(axiom) || self.is_left_out(axiom)
    }

    /// Returns the ontology in functional syntax.
    ///
    /// `has_stand_ins` adds a class for each individual and each possible link.
    pub fn document(&self, signature: Option<&Signature>, has_stand_ins: bool) -> String {
        let mut text = "Ontology(\n".to_owned();
        let mut write = |statement: &Statement| _ = writeln!(text, "{statement}");
        let listed = signature.into_iter().flat_map(|it| {
            [(EntityKind::Class, &it.classes), (EntityKind::NamedIndividual, &it.individuals)]
        });
        for (kind, names) in listed {
            names
                .iter()
                .for_each(|it| write(&Statement::declaration(kind, Iri::new(iri(kind, *it)))));
        }
        for (kind, own) in self.entities.iter().filter(|it| !vocab::is_reserved(it.1)) {
            write(&Statement::declaration(*kind, (*own).clone()));
            BOTTOMS
                .iter()
                .filter(|it| **own == *it.1)
                .for_each(|it| write(&it.2.of([Term::iri(it.1), Term::iri(owl::NOTHING)])));
        }
        for &name in signature.iter().filter(|_| has_stand_ins).flat_map(|it| &it.individuals) {
            let own = Term::iri(&iri(EntityKind::NamedIndividual, name));
            let only = C::ObjectOneOf.of([Term::Many(vec![own.clone()])]);
            write(
                &C::EquivalentClasses
                    .of([Term::Many(vec![Term::iri(&only_class(name)), only.into()])]),
            );
            for property in self.object_properties() {
                let linked = C::ObjectHasValue
                    .of([Term::iri(&iri(EntityKind::ObjectProperty, property)), own.clone()]);
                write(&C::SubClassOf.of([linked.into(), Term::iri(&link_class(property, name))]));
            }
        }
        // Konclude checks these only on links that come from a restriction.
        let is_checked = self.axioms.iter().any(|it| {
            matches!(
                it.constructor,
                C::AsymmetricObjectProperty
                    | C::IrreflexiveObjectProperty
                    | C::DisjointObjectProperties
            )
        });
        for axiom in self.axioms.iter().filter(|it| !self.is_left_out(it)) {
            match axiom.args.as_slice() {
                [property, subject, value]
                    if is_checked && axiom.constructor == C::ObjectPropertyAssertion =>
                {
                    let only = C::ObjectOneOf.of([Term::Many(vec![value.clone()])]);
                    write(&C::ClassAssertion.of([
                        C::ObjectSomeValuesFrom.of([property.clone(), only.into()]).into(),
                        subject.clone(),
                    ]));
                }
                _ => write(axiom),
            }
        }
        text + ")\n"
    }
}
