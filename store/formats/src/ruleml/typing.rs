//! Tells which predicates of a rule base are classes and properties, so that what fits OWL and SWRL
//! becomes that. Datalog has no types; OWL keeps individuals apart from data values.

use foldhash::{HashMap, HashSet};
use roost_model::{
    Constructor as C, EntityKind, Iri, Literal, QUERIES, Qualifier, Statement, Term,
    vocab::{owl, swrlb, xsd},
};

use super::{
    NAMES,
    read::{Atom, Clause},
};
use crate::Signature;

/// A rule base may use these by their bare names, unless it defines them.
const COMPARISONS: [&str; 6] =
    ["equal", "notEqual", "lessThan", "lessThanOrEqual", "greaterThan", "greaterThanOrEqual"];

/// What may stand in a place: a bit for each.
type Holds = u8;
const INDIVIDUALS: Holds = 1;
const DATA: Holds = 2;

struct Typing<'a> {
    defined: HashSet<&'a Iri>,
    /// By predicate, arity and position.
    places: HashMap<(&'a Iri, usize, usize), Holds>,
}

impl<'a> Typing<'a> {
    fn new(clauses: &'a [Clause]) -> Self {
        Self {
            defined: clauses.iter().flat_map(|it| &it.head).map(|it| &it.predicate).collect(),
            places: HashMap::default(),
        }
    }

    fn built_in(&self, atom: &Atom) -> Option<Iri> {
        let bare = atom
            .predicate
            .strip_prefix(NAMES)
            .filter(|it| COMPARISONS.contains(it) && !self.defined.contains(&atom.predicate));
        let name = bare.or(atom.predicate.strip_prefix(swrlb::NAMESPACE))?;
        Some(Iri::new([swrlb::NAMESPACE, name].concat()))
    }

    fn holds(&self, atom: &Atom, at: usize) -> Holds {
        match self.built_in(atom) {
            Some(own) if COMPARISONS[..2].contains(&own.local_name()) => 0,
            Some(_) => DATA,
            None if atom.predicate.starts_with(xsd::NAMESPACE) => DATA,
            None => {
                self.places.get(&(&atom.predicate, atom.arguments.len(), at)).copied().unwrap_or(0)
            }
        }
    }

    /// All places of one variable hold the same. Returns whether that has told anything new.
    fn learn(&mut self, clause: &'a Clause, signature: &Signature) -> bool {
        let places = || {
            clause
                .body
                .iter()
                .chain(&clause.head)
                .flat_map(|it| it.arguments.iter().enumerate().map(move |own| (it, own)))
        };
        let mut terms = HashMap::<&Term, Holds>::default();
        for (atom, (at, term)) in places() {
            let is_declared =
                at == 1 && signature.kinds(&atom.predicate).contains(EntityKind::DataProperty);
            *terms.entry(term).or_default() |= match term {
                Term::Iri(_) => INDIVIDUALS,
                Term::Literal(_) => DATA,
                _ => self.holds(atom, at) | if is_declared { DATA } else { 0 },
            };
        }
        places().fold(false, |is_new, (atom, (at, term))| {
            let known = self.places.entry((&atom.predicate, atom.arguments.len(), at)).or_default();
            is_new | (std::mem::replace(known, *known | terms[term]) != *known)
        })
    }

    fn atom(&self, atom: &Atom) -> Term {
        let (predicate, arguments) = (Term::from(&atom.predicate), &atom.arguments);
        let is_data = |at| self.holds(atom, at) & DATA != 0;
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
            (_, 2) if self.holds(atom, 1) == DATA => Some(flat(C::DataPropertyAtom)),
            (_, 2) if !is_data(1) => Some(flat(C::ObjectPropertyAtom)),
            _ => None,
        };
        let is_valid =
            |it: &Term| Statement::rule(vec![it.clone()], Vec::new()).validate_statement().is_ok();
        let untyped =
            || C::PredicateAtom.of([predicate.clone(), Term::Many(arguments.clone())]).into();
        let own = typed.map(Term::from).filter(is_valid).unwrap_or_else(untyped);
        if atom.is_negated { C::AbsentAtom.of([own]).into() } else { own }
    }

    fn statement(&self, clause: &Clause) -> Statement {
        let [body, head] = [&clause.body, &clause.head]
            .map(|all| Vec::from_iter(all.iter().map(|it| self.atom(it))));
        let fact = match (&body[..], &head[..]) {
            ([], [Term::Construct(only)])
                if clause.head[0].arguments.iter().all(|it| it.as_variable().is_none()) =>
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

/// One for each clause.
pub(super) fn statements(clauses: &[Clause], signature: &Signature) -> Vec<Statement> {
    let mut typing = Typing::new(clauses);
    while clauses.iter().filter(|it| typing.learn(it, signature)).count() > 0 {}
    clauses.iter().map(|it| typing.statement(it)).collect()
}

/// Version 0.8 has no other way to write a number than as a name. So where a rule base compares,
/// what looks like a number is one. Returns a remark on each comparison that is left with a name.
pub(super) fn read_numbers(clauses: &mut [Clause]) -> Vec<(usize, String)> {
    let compared = |clauses: &[Clause]| {
        let typing = Typing::new(clauses);
        let each = clauses
            .iter()
            .flat_map(|clause| clause.body.iter().map(move |it| (clause.span.start, it)));
        Vec::from_iter(
            each.filter(|it| typing.built_in(it.1).is_some()).map(|(at, atom)| (at, atom.clone())),
        )
    };
    if compared(clauses).is_empty() {
        return Vec::new();
    }
    for term in clauses
        .iter_mut()
        .flat_map(|it| it.body.iter_mut().chain(&mut it.head))
        .flat_map(|it| &mut it.arguments)
    {
        let plain = term
            .as_literal()
            .filter(|it| it.qualifier == Qualifier::None)
            .map(|it| it.lexical.trim());
        let text =
            term.as_iri().and_then(|it| it.strip_prefix(NAMES)).or(plain).unwrap_or_default();
        let number =
            Literal::typed(text, if text.contains('.') { xsd::DECIMAL } else { xsd::INTEGER });
        if !number.is_ill_typed() {
            *term = number.into();
        }
    }
    let with_names = compared(clauses)
        .into_iter()
        .filter(|it| it.1.arguments.iter().any(|own| own.as_iri().is_some()));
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
