//! Finds the statements that keep an ontology out of OWL 2 DL and its three profiles.

mod check_result;
mod dl;
mod el;
mod properties;
mod ql;
mod rl;

use foldhash::{HashMap, HashSet};

use self::{
    check_result::{CheckResult, require},
    properties::Properties,
};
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

/// Checks statements against the profiles, one at a time, using the declarations and property
/// axioms of their imports closure.
#[derive(Default)]
pub struct ProfileChecker {
    declared: HashMap<Iri, Kinds>,
    /// For each defined datatype, the IRIs that each of its definitions uses.
    definitions: HashMap<Iri, Vec<Vec<Iri>>>,
    properties: Properties,
}

impl ProfileChecker {
    /// Returns whether [`Self::learn`] needs the statements with this constructor.
    pub fn learns_from(constructor: C) -> bool {
        matches!(constructor, C::Declaration | C::DatatypeDefinition)
            || Properties::learns_from(constructor)
    }

    /// Records what a statement says about the names that other statements use.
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

    /// Returns, for each of [`Profile::ALL`], why `statement` is outside that profile, or `None` if
    /// it is inside. All statements must have been passed to [`Self::learn`] first.
    pub fn violations(&self, statement: &Statement) -> [Option<String>; 4] {
        if let Err(cause) = dl::statement(self, statement) {
            return Profile::ALL.map(|_| Some(cause.clone()));
        }
        if !statement.constructor.is_logical() {
            return Default::default();
        }
        let has_lone_operand =
            each_term(statement, &|term| require(lone_operand(term).is_none(), String::new))
                .is_err();
        if has_lone_operand {
            return self.violations(
                &statement.bare().map_terms(&|term| lone_operand(&term).cloned().unwrap_or(term)),
            );
        }
        let el =
            el::axiom(statement).and_then(|()| self.properties.ranges_follow_chains(statement));
        [None, el.err(), ql::axiom(statement).err(), rl::axiom(statement).err()]
    }

    fn is_defined_by_itself(&self, datatype: &Iri) -> bool {
        let mut pending = vec![datatype];
        let mut seen = HashSet::default();
        while let Some(next) = pending.pop() {
            pending.extend(
                self.definitions
                    .get(next)
                    .into_iter()
                    .flatten()
                    .flatten()
                    .filter(|used| seen.insert(*used)),
            );
        }
        seen.contains(datatype)
    }
}

/// Returns the operand of an intersection or a union of one class. OWL 1 has such expressions, and
/// OWL 2 reads them as that class.
fn lone_operand(term: &Term) -> Option<&Term> {
    let operands = term.built_by(C::ObjectIntersectionOf).or(term.built_by(C::ObjectUnionOf))?;
    if let [only] = operands[0].members() { Some(only) } else { None }
}

fn not_allowed(constructor: C, place: &str) -> CheckResult {
    Err(format!("{} is not allowed{place}", constructor.name()))
}

/// Checks every construct and every other term within `construct`, but not its annotations.
fn each_term(construct: &Construct, check: &impl Fn(&Term) -> CheckResult) -> CheckResult {
    construct.args.iter().flat_map(Term::members).try_for_each(|term| {
        check(term)?;
        term.as_construct().map_or(Ok(()), |inner| each_term(inner, check))
    })
}

/// Returns the OWL 2 datatype that the term names, or that the term has if it is a literal.
fn datatype_of(term: &Term) -> Option<&Iri> {
    term.as_iri()
        .or_else(|| term.as_literal()?.datatype())
        .filter(|iri| vocab::is_owl_datatype(iri))
}

/// Checks the limits that EL and QL share: they allow only datatypes whose intersections are empty
/// or infinite, and no anonymous individuals.
fn fits_el_and_ql(term: &Term) -> CheckResult {
    const XSD: &str = "decimal integer nonNegativeInteger string normalizedString token Name \
        NCName NMTOKEN hexBinary base64Binary anyURI dateTime dateTimeStamp";
    require(!matches!(term, Term::Blank(_)), || {
        "anonymous individuals are not allowed".to_owned()
    })?;
    let Some(datatype) = datatype_of(term) else { return Ok(()) };
    let is_listed = match datatype.strip_prefix(xsd::NAMESPACE) {
        Some(name) => XSD.split_whitespace().any(|listed| listed == name),
        None => [rdfs::LITERAL, rdf::PLAIN_LITERAL, rdf::XML_LITERAL, owl::REAL, owl::RATIONAL]
            .contains(&datatype.as_str()),
    };
    require(is_listed, || format!("the datatype {} is not allowed", datatype.local_name()))
}

/// Checks that a data range is a datatype or an intersection, the only forms that QL and RL allow.
fn is_simple_range(term: &Term) -> CheckResult {
    match term.as_construct().map(|built| built.constructor) {
        Some(
            constructor @ (C::DataUnionOf
            | C::DataComplementOf
            | C::DataOneOf
            | C::DatatypeRestriction),
        ) => not_allowed(constructor, ""),
        _ => Ok(()),
    }
}
