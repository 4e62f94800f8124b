//! Infers which predicates of a rule base are classes and properties, so that clauses become OWL
//! and SWRL where they fit. Datalog has no types, but OWL separates individuals from data values.

use foldhash::{HashMap, HashSet};
use roost_model::{
    Constructor as C, EntityKind, Iri, Literal, QUERIES, Qualifier, Statement, Term,
    prelude::*,
    vocab::{owl, swrlb, xsd},
};

use super::{
    NAMES,
    clause::{Atom, Clause},
};
use crate::Signature;

/// The built-ins that a rule base may use by their bare names, unless it defines those names.
const COMPARISONS: [&str; 6] =
    ["equal", "notEqual", "lessThan", "lessThanOrEqual", "greaterThan", "greaterThanOrEqual"];

/// The kinds of value that can occur in an argument position, as a bit set.
type ValueKinds = u8;
const INDIVIDUALS: ValueKinds = 1;
const DATA: ValueKinds = 2;

struct Typing<'a> {
    defined: HashSet<&'a Iri>,
    /// The kinds of value, by predicate, arity and argument position.
    places: HashMap<(&'a Iri, usize, usize), ValueKinds>,
}

impl<'a> Typing<'a> {
    fn new(clauses: &'a [Clause]) -> Self {
        Self {
            defined: clauses
                .iter()
                .flat_map(|clause| &clause.head)
                .map(|atom| &atom.predicate)
                .collect(),
            places: HashMap::default(),
        }
    }

    fn built_in(&self, atom: &Atom) -> Option<Iri> {
        let bare = atom
            .predicate
            .strip_prefix(NAMES)
            .filter(|name| COMPARISONS.contains(name) && !self.defined.contains(&atom.predicate));
        let name = bare.or(atom.predicate.strip_prefix(swrlb::NAMESPACE))?;
        Some(Iri::new([swrlb::NAMESPACE, name].concat()))
    }

    fn kinds_at(&self, atom: &Atom, at: usize) -> ValueKinds {
        match self.built_in(atom) {
            Some(own) if COMPARISONS[..2].contains(&own.local_name()) => 0,
            Some(_) => DATA,
            None if atom.predicate.starts_with(xsd::NAMESPACE) => DATA,
            None => {
                self.places.get(&(&atom.predicate, atom.arguments.len(), at)).copied().unwrap_or(0)
            }
        }
    }

    /// Gives all positions of the same variable in `clause` the same kinds. Returns whether
    /// anything changed.
    fn learn(&mut self, clause: &'a Clause, signature: &Signature) -> bool {
        let places = || {
            clause
                .body
                .iter()
                .chain(&clause.head)
                .flat_map(|atom| atom.arguments.iter().enumerate().map(move |own| (atom, own)))
        };
        let mut terms = HashMap::<&Term, ValueKinds>::default();
        for (atom, (at, term)) in places() {
            let is_declared =
                at == 1 && signature.kinds(&atom.predicate).contains(EntityKind::DataProperty);
            *terms.entry(term).or_default() |= match term {
                Term::Iri(_) => INDIVIDUALS,
                Term::Literal(_) => DATA,
                _ => self.kinds_at(atom, at) | if is_declared { DATA } else { 0 },
            };
        }
        places().fold(false, |is_new, (atom, (at, term))| {
            let known = self.places.entry((&atom.predicate, atom.arguments.len(), at)).or_default();
            is_new | (std::mem::replace(known, *known | terms[term]) != *known)
        })
    }

    fn atom(&self, atom: &Atom) -> Term {
        let predicate = Term::from(&atom.predicate);
        let arguments = &atom.arguments;
        let is_data = |at| self.kinds_at(atom, at) & DATA != 0;
        let flat = |own: C| own.of([std::slice::from_ref(&predicate), arguments].concat());
        let typed = match (self.built_in(atom), arguments.len()) {
            (Some(name), _) => {
                Some(C::BuiltInAtom.of([name.into(), Term::Many(arguments.clone())]))
            }
            _ if atom.predicate.starts_with(QUERIES) => None,
            (_, 1) if atom.predicate.starts_with(xsd::NAMESPACE) => Some(flat(C::DataRangeAtom)),
            (_, 1 | 2) if is_data(0) => None,
            (_, 1) => Some(flat(C::ClassAtom)),
            (_, 2) if atom.predicate == *owl::SAME_AS => {
                Some(C::SameIndividualAtom.of(arguments.clone()))
            }
            (_, 2) if atom.predicate == *owl::DIFFERENT_FROM => {
                Some(C::DifferentIndividualsAtom.of(arguments.clone()))
            }
            (_, 2) if self.kinds_at(atom, 1) == DATA => Some(flat(C::DataPropertyAtom)),
            (_, 2) if !is_data(1) => Some(flat(C::ObjectPropertyAtom)),
            _ => None,
        };
        let is_valid = |term: &Term| {
            Statement::rule(vec![term.clone()], Vec::new()).validate_statement().is_ok()
        };
        let untyped =
            || C::PredicateAtom.of([predicate.clone(), Term::Many(arguments.clone())]).into();
        let own = typed.map(Term::from).filter(is_valid).unwrap_or_else(untyped);
        if atom.is_negated { C::AbsentAtom.of([own]).into() } else { own }
    }

    fn statement(&self, clause: &Clause) -> Statement {
        let [body, head] = [&clause.body, &clause.head]
            .map(|all| Vec::from_iter(all.iter().map(|atom| self.atom(atom))));
        let fact = match (&body[..], &head[..]) {
            ([], [Term::Construct(only)])
                if clause.head[0].arguments.iter().all(|term| term.as_variable().is_none()) =>
            {
                match only.constructor {
                    C::ClassAtom => Some(C::ClassAssertion.of(only.args.clone())),
                    C::ObjectPropertyAtom => Some(C::ObjectPropertyAssertion.of(only.args.clone())),
                    C::DataPropertyAtom => Some(C::DataPropertyAssertion.of(only.args.clone())),
                    _ => None,
                }
            }
            _ => None,
        };
        fact.unwrap_or_else(|| Statement::rule(body, head))
    }
}

/// Returns one statement for each clause.
pub(super) fn statements(clauses: &[Clause], signature: &Signature) -> Vec<Statement> {
    let mut typing = Typing::new(clauses);
    while clauses.iter().filter(|clause| typing.learn(clause, signature)).count() > 0 {}
    clauses.iter().map(|it| typing.statement(it)).collect()
}

/// Converts names that look like numbers to numbers, if the rule base uses comparisons. RuleML 0.8
/// can write a number only as a name. Returns a warning for each comparison that still has a name
/// as an argument.
pub(super) fn read_numbers(clauses: &mut [Clause]) -> Vec<(usize, String)> {
    let compared = |clauses: &[Clause]| {
        let typing = Typing::new(clauses);
        let each = clauses
            .iter()
            .flat_map(|clause| clause.body.iter().map(move |atom| (clause.span.start, atom)));
        Vec::from_iter(
            each.filter(|entry| typing.built_in(entry.1).is_some())
                .map(|(at, atom)| (at, atom.clone())),
        )
    };
    if compared(clauses).is_empty() {
        return Vec::new();
    }
    for term in clauses
        .iter_mut()
        .flat_map(|clause| clause.body.iter_mut().chain(&mut clause.head))
        .flat_map(|atom| &mut atom.arguments)
    {
        let plain = term
            .as_literal()
            .filter(|literal| literal.qualifier == Qualifier::None)
            .map(|literal| literal.lexical.trim());
        let text =
            term.as_iri().and_then(|iri| iri.strip_prefix(NAMES)).or(plain).unwrap_or_default();
        let number =
            Literal::typed(text, if text.contains('.') { xsd::DECIMAL } else { xsd::INTEGER });
        if !number.is_ill_typed() {
            *term = number.into();
        }
    }
    let with_names = compared(clauses)
        .into_iter()
        .filter(|entry| entry.1.arguments.iter().any(|own| own.as_iri().is_some()));
    with_names
        .map(|(at, atom)| {
            (
                at,
                format!(
                    "`{}` has a name as an argument here, so it never holds",
                    atom.predicate.local_name()
                ),
            )
        })
        .collect()
}
