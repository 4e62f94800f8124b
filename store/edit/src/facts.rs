//! The properties that fit an individual, and values for them that are checked against their range.

use std::collections::BTreeMap;

use foldhash::HashSet;
use roost_model::{
    Constructor as C, EntityKind, Hierarchy, Iri, Literal, Statement, Term,
    syntax::manchester::Renderer,
    vocab,
    vocab::{rdf, rdfs, xsd},
};
use roost_snapshot::{Edit, Entity, Error, Result, Snapshot};

use crate::statements;

/// A property whose domain an individual is in, or that one of its classes has a restriction on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Offer {
    pub property: Entity,
    pub input: Input,
    /// In Manchester syntax. Empty if any value will do.
    pub range: String,
    range_term: Option<Term>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Input {
    Individual,
    /// With an example of a value.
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

pub fn offers(snapshot: &Snapshot, individual: &Iri) -> Result<Vec<Offer>> {
    let (classes, mut fitting) = (classes_of(snapshot, individual)?, BTreeMap::new());
    for (constructor, kind) in [
        (C::ObjectPropertyDomain, EntityKind::ObjectProperty),
        (C::DataPropertyDomain, EntityKind::DataProperty),
    ] {
        for stated in snapshot.listed(constructor, &snapshot.scope)? {
            let [Term::Iri(property), domain] = stated.statement.args.as_slice() else {
                continue;
            };
            let options = domain
                .built_by(C::ObjectUnionOf)
                .map_or(std::slice::from_ref(domain), |it| it[0].members());
            if options
                .iter()
                .filter_map(Term::as_iri)
                .any(|it| it == vocab::owl::THING || classes.contains(it))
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
    let offers = fitting
        .into_iter()
        .map(|(property, (kind, range))| offer(snapshot, &property, kind, range));
    let mut offers = offers.collect::<Result<Vec<_>>>()?;
    offers.retain(|it| !it.property.is_deprecated);
    offers.sort_by_cached_key(|it| roost_db::fold(&it.property.name));
    Ok(offers)
}

fn stated_about(snapshot: &Snapshot, iri: &Iri, constructors: &[C]) -> Result<Vec<Statement>> {
    let mut ids = snapshot
        .database
        .iri_id(iri)?
        .map(|id| snapshot.database.about(id, &snapshot.scope))
        .transpose()?
        .unwrap_or_default();
    ids.retain(|id| id.constructor().is_some_and(|it| constructors.contains(&it)));
    Ok(snapshot.database.statements(&ids)?.into_iter().map(|it| it.statement).collect())
}

/// Its asserted classes, and all above them.
fn classes_of(snapshot: &Snapshot, individual: &Iri) -> Result<HashSet<Iri>> {
    let mut ids = Vec::new();
    for assertion in stated_about(snapshot, individual, &[C::ClassAssertion])? {
        for class in assertion.args[0].conjuncts().into_iter().filter_map(Term::as_iri) {
            ids.extend(snapshot.database.iri_id(class)?);
        }
    }
    ids.extend(
        snapshot
            .database
            .edges_above(Hierarchy::Classes, &ids, &snapshot.scope)?
            .into_iter()
            .map(|it| it.1),
    );
    Ok(snapshot.database.iris(&ids)?.into_iter().map(|(_, iri)| iri).collect())
}

/// `narrower` is a range that holds for the individual at hand.
pub(crate) fn offer(
    snapshot: &Snapshot,
    property: &Iri,
    kind: EntityKind,
    narrower: Option<Term>,
) -> Result<Offer> {
    let stated =
        stated_about(snapshot, property, &[C::ObjectPropertyRange, C::DataPropertyRange])?.pop();
    let mut range = narrower.or(stated.map(|it| it.args[1].clone()));
    let sort = if kind == EntityKind::DataProperty {
        C::DataPropertyRange
    } else {
        C::ObjectPropertyRange
    }
    .slots()[1]
        .sort;
    let name = |iri: &Iri, _| snapshot.entity(iri).map_or_else(|_| iri.to_string(), |it| it.name);
    let shown = range.as_ref().map(|it| Renderer::new(&name).term(it, sort).text());
    if let Some(Term::Iri(named)) = &range {
        range = stated_about(snapshot, named, &[C::DatatypeDefinition])?
            .pop()
            .map(|it| it.args[1].clone())
            .or(range);
    }
    let datatype = range.as_ref().and_then(datatype);
    let input = match range.as_ref().and_then(choices) {
        _ if kind == EntityKind::ObjectProperty => Input::Individual,
        Some(all) => Input::Choice(all.map(|it| it.lexical.to_string()).collect()),
        None if datatype.is_some_and(|it| it == xsd::BOOLEAN) => {
            Input::Choice(vec!["true".into(), "false".into()])
        }
        None => Input::Text(
            EXAMPLES
                .iter()
                .find(|it| datatype.is_some_and(|own| own.local_name() == it.0))
                .map_or("", |it| it.1),
        ),
    };
    Ok(Offer {
        property: snapshot.entity(property)?,
        input,
        range: shown.unwrap_or_default(),
        range_term: range,
    })
}

/// States that `individual` has the value that `text` spells.
pub fn give_value(
    snapshot: &Snapshot,
    individual: &Iri,
    offer: &Offer,
    text: &str,
) -> Result<Edit> {
    let (constructor, value) = match offer.input {
        Input::Individual => (
            C::ObjectPropertyAssertion,
            snapshot.find(text, EntityKind::NamedIndividual.into())?.iri.into(),
        ),
        _ => (C::DataPropertyAssertion, offer.literal(text)?.into()),
    };
    statements::put(
        snapshot,
        None,
        constructor.of([(&offer.property.iri).into(), individual.into(), value]),
    )
}

impl Offer {
    pub(crate) fn literal(&self, text: &str) -> Result<Literal> {
        let (text, range) = (text.trim(), self.range_term.as_ref());
        let example = match self.input {
            Input::Text(example) if !example.is_empty() => format!(", such as {example}"),
            _ => String::new(),
        };
        let misfit = || Error::Refused(format!("`{text}` is no value of {}{example}", self.range));
        if let Some(mut all) = range.and_then(choices) {
            return all.find(|it| *it.lexical == *text).cloned().ok_or_else(misfit);
        }
        let literal = match range.and_then(datatype) {
            Some(own)
                if ![xsd::STRING, rdfs::LITERAL, rdf::PLAIN_LITERAL, rdf::LANG_STRING]
                    .contains(&own.as_str()) =>
            {
                Literal::typed(text, own.clone())
            }
            _ => Literal::plain(text),
        };
        let facets = range
            .and_then(|it| it.built_by(C::DatatypeRestriction))
            .map_or(&[][..], |it| it[1].members());
        let is_within = facets
            .iter()
            .filter_map(Term::as_construct)
            .all(|facet| meets(&literal, facet).unwrap_or(true));
        if literal.is_ill_typed() || !is_within { Err(misfit()) } else { Ok(literal) }
    }
}

/// `None` for a facet that is not checked: patterns, digits, and bounds that are no numbers.
fn meets(literal: &Literal, facet: &Statement) -> Option<bool> {
    let (bound, length) =
        (facet.args[1].as_literal()?.number()?, literal.lexical.chars().count() as f64);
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
