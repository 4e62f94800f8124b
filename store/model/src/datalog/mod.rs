//! Rules, and the axioms that feed them, as Datalog clauses.

mod translate;

use std::rc::Rc;

pub use self::translate::Translator;
use crate::{Constructor as C, Iri, Statement, Term, rule::AtomExt};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Predicate {
    pub iri: Iri,
    pub arity: usize,
    /// Whether this stands for the facts of the predicate before its transitivity is applied.
    pub is_base: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Atom {
    pub predicate: Predicate,
    pub arguments: Vec<Term>,
}

/// One condition in the body of a clause.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Condition {
    Holds(Atom),
    Absent(Atom),
    IsIndividual(Term),
    /// The two individuals are asserted to be different.
    Different([Term; 2]),
    /// A SWRL built-in or a test for an XSD datatype, identified by its local name.
    BuiltIn {
        name: String,
        arguments: Vec<Term>,
        is_negated: bool,
    },
    /// A condition that Datalog cannot express.
    Unsupported,
}

#[derive(Debug, Clone)]
pub struct Clause {
    pub head: Atom,
    pub body: Vec<Condition>,
    pub origin: Rc<Statement>,
}

impl Predicate {
    pub fn new(iri: &Iri, arity: usize) -> Self {
        Self { iri: iri.clone(), arity, is_base: false }
    }
}

impl Atom {
    pub fn new(predicate: &Iri, arguments: Vec<Term>) -> Self {
        Self { predicate: Predicate::new(predicate, arguments.len()), arguments }
    }

    pub fn link(property: &Term, from: &Term, to: &Term) -> Option<Self> {
        match property.built_by(C::ObjectInverseOf) {
            Some([named]) => Self::link(named, to, from),
            _ => Some(Self::new(property.as_iri()?, vec![from.clone(), to.clone()])),
        }
    }

    /// Converts an atom of a rule. Returns `None` unless the atom has a named predicate.
    fn of(atom: &Term) -> Option<Self> {
        match (atom.as_construct()?.constructor, &atom.as_construct()?.args[..]) {
            (C::ObjectPropertyAtom | C::DataPropertyAtom, [property, from, to]) => {
                Self::link(property, from, to)
            }
            (C::ClassAtom | C::PredicateAtom, [Term::Iri(iri), _]) => {
                Some(Self::new(iri, atom.arguments().to_vec()))
            }
            _ => None,
        }
    }
}

impl Clause {
    /// Returns the clause that copies every fact of `from` to `to`.
    pub fn copy(to: &Predicate, from: &Predicate, origin: &Rc<Statement>) -> Self {
        let atom = |predicate: &Predicate| Atom {
            predicate: predicate.clone(),
            arguments: (0..to.arity).map(variable).collect(),
        };
        Self { head: atom(to), body: vec![Condition::Holds(atom(from))], origin: Rc::clone(origin) }
    }

    /// Returns the positive atoms of the body.
    pub fn premises(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().filter_map(|condition| {
            if let Condition::Holds(atom) = condition { Some(atom) } else { None }
        })
    }

    /// Returns the negated atoms of the body.
    pub fn absences(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().filter_map(|condition| {
            if let Condition::Absent(atom) = condition { Some(atom) } else { None }
        })
    }

    /// Returns the predicates that the body depends on, whether negated or not.
    pub fn needs(&self) -> impl Iterator<Item = &Predicate> {
        self.premises().chain(self.absences()).map(|it| &it.predicate)
    }
}

fn variable(number: usize) -> Term {
    C::Variable.of([Term::iri(&format!("urn:roost:variable:{number}"))]).into()
}
