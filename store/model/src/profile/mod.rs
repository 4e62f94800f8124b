//! Which statements keep an ontology out of OWL 2 DL and its three profiles.

mod dl;
mod el;
mod properties;
mod ql;
mod rl;

use foldhash::{HashMap, HashSet};

use self::properties::Properties;
use crate::{
    Construct, Constructor as C, Iri, Kinds, Statement, Term,
    vocab::{self, owl, rdf, rdfs, xsd},
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Profile {
    Dl,
    El,
    Ql,
    Rl,
}

impl Profile {
    pub const ALL: [Self; 4] = [Self::Dl, Self::El, Self::Ql, Self::Rl];

    pub fn name(self) -> &'static str {
        ["OWL 2 DL", "OWL 2 EL", "OWL 2 QL", "OWL 2 RL"][self as usize]
    }
}

/// The error is the cause.
type Verdict = Result<(), String>;

/// Knows what an imports closure says of its names, and judges one statement at a time by that.
#[derive(Default)]
pub struct Profiler {
    declared: HashMap<Iri, Kinds>,
    /// Each defined datatype, with those that its definitions use.
    definitions: HashMap<Iri, Vec<Vec<Iri>>>,
    properties: Properties,
}

impl Profiler {
    /// Whether [`Self::learn`] has a use for such statements.
    pub fn learns_from(constructor: C) -> bool {
        matches!(constructor, C::Declaration | C::DatatypeDefinition)
            || Properties::learns_from(constructor)
    }

    pub fn learn(&mut self, statement: &Statement) {
        match (statement.constructor, statement.args.as_slice()) {
            (C::Declaration, [Term::Kind(kind), Term::Iri(iri)]) => {
                *self.declared.entry(iri.clone()).or_default() |= *kind;
            }
            (C::DatatypeDefinition, [Term::Iri(datatype), _]) => {
                let mut used = Vec::new();
                statement.bare().each_iri(&mut |iri, _| used.push(iri.clone()));
                self.definitions.entry(datatype.clone()).or_default().push(used.split_off(1));
            }
            _ => self.properties.learn(statement),
        }
    }

    pub fn declared(&self, iri: &str) -> Kinds {
        self.declared.get(iri).copied().unwrap_or_default() | vocab::built_in_kinds(iri)
    }

    /// Why `statement` is outside each of [`Profile::ALL`], if it is. All must have been learnt.
    pub fn judge(&self, statement: &Statement) -> [Option<String>; 4] {
        if let Err(cause) = dl::statement(self, statement) {
            return Profile::ALL.map(|_| Some(cause.clone()));
        }
        if !statement.constructor.is_logical() {
            return Default::default();
        }
        let has_lone_operand =
            each_term(statement, &|it| require(lone_operand(it).is_none(), String::new)).is_err();
        if has_lone_operand {
            return self.judge(
                &statement.bare().map_terms(&|it| lone_operand(&it).cloned().unwrap_or(it)),
            );
        }
        let el =
            el::axiom(statement).and_then(|()| self.properties.ranges_follow_chains(statement));
        [None, el.err(), ql::axiom(statement).err(), rl::axiom(statement).err()]
    }

    fn is_defined_by_itself(&self, datatype: &Iri) -> bool {
        let (mut pending, mut seen) = (vec![datatype], HashSet::default());
        while let Some(next) = pending.pop() {
            pending.extend(
                self.definitions
                    .get(next)
                    .into_iter()
                    .flatten()
                    .flatten()
                    .filter(|it| seen.insert(*it)),
            );
        }
        seen.contains(datatype)
    }
}

/// OWL 1 has intersections and unions of one class, which OWL 2 reads as that class.
fn lone_operand(term: &Term) -> Option<&Term> {
    let operands = term.built_by(C::ObjectIntersectionOf).or(term.built_by(C::ObjectUnionOf))?;
    if let [only] = operands[0].members() { Some(only) } else { None }
}

fn require(condition: bool, cause: impl FnOnce() -> String) -> Verdict {
    if condition { Ok(()) } else { Err(cause()) }
}

fn not_allowed(constructor: C, place: &str) -> Verdict {
    Err(format!("{} is not allowed{place}", constructor.name()))
}

/// Checks every construct and every other term within `construct`, but not its annotations.
fn each_term(construct: &Construct, check: &impl Fn(&Term) -> Verdict) -> Verdict {
    construct.args.iter().flat_map(Term::members).try_for_each(|term| {
        check(term)?;
        term.as_construct().map_or(Ok(()), |inner| each_term(inner, check))
    })
}

/// The datatype that a term is, or that it has.
fn datatype_of(term: &Term) -> Option<&Iri> {
    term.as_iri().or_else(|| term.as_literal()?.datatype()).filter(|it| vocab::is_owl_datatype(it))
}

/// EL and QL have the datatypes whose intersections are empty or infinite, and no anonymous
/// individuals.
fn fits_el_and_ql(term: &Term) -> Verdict {
    const XSD: &str = "decimal integer nonNegativeInteger string normalizedString token Name \
        NCName NMTOKEN hexBinary base64Binary anyURI dateTime dateTimeStamp";
    require(!matches!(term, Term::Blank(_)), || {
        "anonymous individuals are not allowed".to_owned()
    })?;
    let Some(datatype) = datatype_of(term) else { return Ok(()) };
    let is_listed = match datatype.strip_prefix(xsd::NAMESPACE) {
        Some(name) => XSD.split_whitespace().any(|it| it == name),
        None => [rdfs::LITERAL, rdf::PLAIN_LITERAL, rdf::XML_LITERAL, owl::REAL, owl::RATIONAL]
            .contains(&datatype.as_str()),
    };
    require(is_listed, || format!("the datatype {} is not allowed", datatype.local_name()))
}

/// QL and RL have datatypes and their intersections only.
fn is_simple_range(term: &Term) -> Verdict {
    match term.as_construct().map(|it| it.constructor) {
        Some(
            own @ (C::DataUnionOf | C::DataComplementOf | C::DataOneOf | C::DatatypeRestriction),
        ) => not_allowed(own, ""),
        _ => Ok(()),
    }
}
