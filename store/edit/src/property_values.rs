//! Finds the properties that apply to an individual, and checks new values against their ranges.

use std::{cell::OnceCell, collections::BTreeMap};

use foldhash::HashSet;
use roost_model::{
    Constructor as C, EntityKind, Hierarchy, Iri, Literal, Statement, Term,
    prelude::*,
    syntax::manchester::Renderer,
    vocab::{self, rdf, rdfs, xsd},
};
use roost_snapshot::{Edit, Entity, Error, Result, Snapshot};

use crate::statements;

/// A property that applies to an individual: the individual is in its domain, or one of the
/// individual's classes has a restriction on it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ApplicableProperty {
    pub property: Entity,
    pub input: Input,
    /// The range in Manchester syntax. Empty if any value is allowed.
    pub range: String,
    range_term: Option<Term>,
}

/// How a value of a property is entered.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Input {
    Individual,
    /// Free text. The string is an example of a value, and may be empty.
    Text(&'static str),
    Choice(Vec<String>),
}

const EXAMPLES: [(&str, &str); 7] = [
    ("date", "2024-12-31"),
    ("dateTime", "2024-12-31T18:00:00"),
    ("dateTimeStamp", "2024-12-31T18:00:00Z"),
    ("time", "18:00:00"),
    ("decimal", "2.5"),
    ("double", "2.5"),
    ("integer", "7"),
];

fn datatype(range: &Term) -> Option<&Iri> {
    range.as_iri().or_else(|| range.built_by(C::DatatypeRestriction)?[0].as_iri())
}

fn choices(range: &Term) -> Option<impl Iterator<Item = &Literal>> {
    Some(range.built_by(C::DataOneOf)?[0].members().iter().filter_map(Term::as_literal))
}

/// Returns the properties that apply to `individual`, sorted by name, without deprecated ones.
pub fn applicable_properties(
    snapshot: &Snapshot,
    individual: &Iri,
) -> Result<Vec<ApplicableProperty>> {
    let classes = classes_of(snapshot, individual)?;
    let mut fitting = BTreeMap::new();
    for (constructor, kind) in [
        (C::ObjectPropertyDomain, EntityKind::ObjectProperty),
        (C::DataPropertyDomain, EntityKind::DataProperty),
    ] {
        for stated in snapshot.statements_of_type(constructor, &snapshot.scope)? {
            let [Term::Iri(property), domain] = stated.statement.args.as_slice() else {
                continue;
            };
            let options = domain
                .built_by(C::ObjectUnionOf)
                .map_or(std::slice::from_ref(domain), |args| args[0].members());
            if options
                .iter()
                .filter_map(Term::as_iri)
                .any(|class| class == vocab::owl::THING || classes.contains(class))
            {
                fitting.insert(property.clone(), (kind, None));
            }
        }
    }
    for class in &classes {
        for axiom in stated_about(snapshot, class, &[C::SubClassOf, C::EquivalentClasses])? {
            let conjuncts = axiom.args.iter().flat_map(Term::members).flat_map(Term::conjuncts);
            for restriction in conjuncts.filter_map(Term::as_construct) {
                let slot = |name| restriction.slots().find(|(slot, _)| slot.name == name);
                if let Some((slot_of_property, Term::Iri(property))) = slot("property")
                    && let Some(kind) = slot_of_property.sort.entity_kind()
                {
                    let only = slot("filler").filter(|_| {
                        matches!(
                            restriction.constructor,
                            C::ObjectAllValuesFrom | C::DataAllValuesFrom
                        )
                    });
                    let known = fitting.entry(property.clone()).or_insert((kind, None));
                    known.1 = only.map(|(_, filler)| filler.clone()).or(known.1.take());
                }
            }
        }
    }
    let applicable = fitting
        .into_iter()
        .map(|(property, (kind, range))| with_range(snapshot, &property, kind, range));
    let mut applicable = applicable.collect::<Result<Vec<_>>>()?;
    applicable.retain(|applicable| !applicable.property.is_deprecated);
    applicable.sort_by_cached_key(|applicable| roost_db::fold(&applicable.property.name));
    Ok(applicable)
}

/// Returns the statements about `iri` in the imports closure that have one of the `constructors`.
fn stated_about(snapshot: &Snapshot, iri: &Iri, constructors: &[C]) -> Result<Vec<Statement>> {
    let mut ids = snapshot
        .database
        .iri_id(iri)?
        .map(|id| snapshot.database.about(id, &snapshot.scope))
        .transpose()?
        .unwrap_or_default();
    ids.retain(|id| {
        id.constructor().is_some_and(|constructor| constructors.contains(&constructor))
    });
    Ok(snapshot.database.statements(&ids)?.into_iter().map(|stated| stated.statement).collect())
}

/// Returns the asserted classes of an individual, and all their superclasses.
fn classes_of(snapshot: &Snapshot, individual: &Iri) -> Result<HashSet<Iri>> {
    let mut ids = Vec::new();
    for assertion in stated_about(snapshot, individual, &[C::ClassAssertion])? {
        for class in assertion.args[0].conjuncts().into_iter().filter_map(Term::as_iri) {
            ids.extend(snapshot.database.iri_id(class)?);
        }
    }
    let edges = snapshot.database.edges_above(Hierarchy::Classes, &ids, &snapshot.scope)?;
    ids.extend(edges.into_iter().map(|(_, parent)| parent));
    Ok(snapshot.database.iris(&ids)?.into_iter().map(|(_, iri)| iri).collect())
}

/// Describes a property and its range. `narrower` overrides the range for one individual.
pub(crate) fn with_range(
    snapshot: &Snapshot,
    property: &Iri,
    kind: EntityKind,
    narrower: Option<Term>,
) -> Result<ApplicableProperty> {
    let stated =
        stated_about(snapshot, property, &[C::ObjectPropertyRange, C::DataPropertyRange])?.pop();
    let mut range = narrower.or(stated.map(|axiom| axiom.args[1].clone()));
    let constructor = if kind == EntityKind::DataProperty {
        C::DataPropertyRange
    } else {
        C::ObjectPropertyRange
    };
    let sort = constructor.slots()[1].sort;
    // The renderer's callback cannot return an error, so the first one is kept for later.
    let first_error = OnceCell::new();
    let name = |iri: &Iri, _| match snapshot.entity(iri) {
        Ok(entity) => entity.name,
        Err(error) => {
            first_error.get_or_init(|| error);
            iri.to_string()
        }
    };
    let shown = range.as_ref().map(|range| Renderer::new(&name).term(range, sort).text());
    first_error.into_inner().map_or(Ok(()), Err)?;
    if let Some(Term::Iri(named)) = &range {
        range = stated_about(snapshot, named, &[C::DatatypeDefinition])?
            .pop()
            .map(|definition| definition.args[1].clone())
            .or(range);
    }
    let datatype = range.as_ref().and_then(datatype);
    let input = match range.as_ref().and_then(choices) {
        _ if kind == EntityKind::ObjectProperty => Input::Individual,
        Some(all) => Input::Choice(all.map(|literal| literal.lexical.to_string()).collect()),
        None if datatype.is_some_and(|datatype| datatype == xsd::BOOLEAN) => {
            Input::Choice(vec!["true".into(), "false".into()])
        }
        None => Input::Text(
            EXAMPLES
                .iter()
                .find(|(name, _)| datatype.is_some_and(|datatype| datatype.local_name() == *name))
                .map_or("", |(_, example)| example),
        ),
    };
    Ok(ApplicableProperty {
        property: snapshot.entity(property)?,
        input,
        range: shown.unwrap_or_default(),
        range_term: range,
    })
}

/// Asserts that `individual` has the value in `text` for the property.
pub fn assert_value(
    snapshot: &Snapshot,
    individual: &Iri,
    applicable: &ApplicableProperty,
    text: &str,
) -> Result<Edit> {
    let (constructor, value) = match applicable.input {
        Input::Individual => (
            C::ObjectPropertyAssertion,
            snapshot.find(text, EntityKind::NamedIndividual.into())?.iri.into(),
        ),
        _ => (C::DataPropertyAssertion, applicable.literal(text)?.into()),
    };
    statements::put(
        snapshot,
        None,
        constructor.of([(&applicable.property.iri).into(), individual.into(), value]),
    )
}

impl ApplicableProperty {
    /// Reads `text` as a literal, and checks it against the property's range.
    pub(crate) fn literal(&self, text: &str) -> Result<Literal> {
        let text = text.trim();
        let range = self.range_term.as_ref();
        let example = match self.input {
            Input::Text(example) if !example.is_empty() => format!(", such as {example}"),
            _ => String::new(),
        };
        let misfit = || Error::Refused(format!("`{text}` is not a valid {}{example}", self.range));
        if let Some(mut all) = range.and_then(choices) {
            return all.find(|choice| *choice.lexical == *text).cloned().ok_or_else(misfit);
        }
        let literal = match range.and_then(datatype) {
            Some(datatype)
                if ![xsd::STRING, rdfs::LITERAL, rdf::PLAIN_LITERAL, rdf::LANG_STRING]
                    .contains(&datatype.as_str()) =>
            {
                Literal::typed(text, datatype.clone())
            }
            _ => Literal::plain(text),
        };
        let facets = range
            .and_then(|range| range.built_by(C::DatatypeRestriction))
            .map_or(&[][..], |args| args[1].members());
        let is_within = facets
            .iter()
            .filter_map(Term::as_construct)
            .all(|facet| meets(&literal, facet).unwrap_or(true));
        if literal.is_ill_typed() || !is_within { Err(misfit()) } else { Ok(literal) }
    }
}

/// Whether `literal` satisfies a facet. Returns `None` for the facets that are not checked:
/// patterns, digits, and bounds that are not numbers.
fn meets(literal: &Literal, facet: &Statement) -> Option<bool> {
    let bound = facet.args[1].as_literal()?.number()?;
    let length = literal.lexical.chars().count() as f64;
    Some(match facet.args[0].as_iri()?.as_str() {
        xsd::MIN_INCLUSIVE => literal.number()? >= bound,
        xsd::MIN_EXCLUSIVE => literal.number()? > bound,
        xsd::MAX_INCLUSIVE => literal.number()? <= bound,
        xsd::MAX_EXCLUSIVE => literal.number()? < bound,
        xsd::LENGTH => length == bound,
        xsd::MIN_LENGTH => length >= bound,
        xsd::MAX_LENGTH => length <= bound,
        _ => return None,
    })
}
