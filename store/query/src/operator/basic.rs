//! A basic graph pattern, which the database answers, and the filter conditions that are pushed
//! into it.

use roost_db::rdf::{Bound, Prepared, TermKinds};
use roost_model::{Progress, Term, prelude::*};
use spargebra::algebra::{Expression as E, Function};

use crate::{
    solution::{Solution, Solutions, stream},
    terms,
};

pub(crate) struct BasicPattern<'d> {
    pub prepared: Prepared<'d>,
    /// For each variable of the pattern, its number in a solution.
    pub variables: Vec<usize>,
    /// The variables that a filter restricts to a single value.
    pub fixed: Solution,
    pub progress: Progress,
}

impl<'d> BasicPattern<'d> {
    pub fn solutions(&self, given: &Solution) -> Solutions<'d> {
        let values: Vec<_> = self.variables.iter().map(|variable| given.get(*variable)).collect();
        let known = given
            .renamed(self.variables.iter().map(|variable| (*variable, *variable)))
            .or(&self.fixed);
        let numbered = self.variables.iter().zip(&self.prepared.pattern.variables);
        let found: Vec<_> = numbered
            .filter(|&(number, variable)| variable.is_wanted && given.get(*number).is_none())
            .map(|(number, _)| *number)
            .collect();
        let progress = self.progress.clone();
        let complete = move |terms: roost_db::Result<Vec<Term>>| {
            progress.advance(0)?;
            let mut solution = known.clone();
            found
                .iter()
                .zip(terms?)
                .rev()
                .for_each(|(variable, term)| solution.set(*variable, term));
            Ok(solution)
        };
        stream(self.prepared.matches(&values).map(|rows| rows.map(complete)).map_err(Into::into))
    }
}

/// A condition that a variable must meet for a filter to pass. The filter itself is still applied.
#[derive(Clone)]
pub(crate) enum Condition {
    Is(Term),
    Kinds(TermKinds),
    Bound(Bound),
}

/// Returns the conditions that `filter` puts on variables, by their names. `value` returns the term
/// of an expression that is a constant.
pub(crate) fn conditions<'e>(
    filter: &'e E,
    value: &impl Fn(&E) -> Option<Term>,
) -> Vec<(&'e str, Condition)> {
    let name = |expression: &'e E| match expression {
        E::Variable(variable) if value(expression).is_none() => Some(variable.as_str()),
        _ => None,
    };
    let either_way = |a: &'e E, b: &'e E| {
        [(a, b, false), (b, a, true)]
            .into_iter()
            .find_map(|(operand, other, is_reversed)| Some((operand, value(other)?, is_reversed)))
    };
    let (operand, all) = match filter {
        E::And(a, b) => {
            return [a, b].into_iter().flat_map(|operand| conditions(operand, value)).collect();
        }
        E::SameTerm(a, b) if let Some((operand, term, _)) = either_way(a, b) => {
            (operand, vec![Condition::Is(term)])
        }
        E::Equal(a, b) if let Some((operand, term, _)) = either_way(a, b) => {
            match (operand, term) {
                (E::FunctionCall(Function::Lang, arguments), Term::Literal(tag)) => (
                    &arguments[0],
                    vec![Condition::Bound(Bound::Language(tag.lexical.to_string()))],
                ),
                (_, Term::Literal(value)) if value.significant_datatype().is_some() => (
                    operand,
                    [Bound::AtLeast, Bound::AtMost]
                        .map(|bound| Condition::Bound(bound(value.clone())))
                        .into(),
                ),
                (_, term) => (operand, vec![Condition::Is(term)]),
            }
        }
        E::Greater(a, b) | E::GreaterOrEqual(a, b) | E::Less(b, a) | E::LessOrEqual(b, a)
            if let Some((operand, Term::Literal(limit), is_reversed)) = either_way(a, b) =>
        {
            (
                operand,
                vec![Condition::Bound(if is_reversed {
                    Bound::AtMost(limit)
                } else {
                    Bound::AtLeast(limit)
                })],
            )
        }
        E::FunctionCall(function, arguments) if let Some(kinds) = kinds_passing(function, true) => {
            (&arguments[0], vec![Condition::Kinds(kinds)])
        }
        E::Not(test)
            if let E::FunctionCall(function, arguments) = &**test
                && let Some(kinds) = kinds_passing(function, false) =>
        {
            (&arguments[0], vec![Condition::Kinds(kinds)])
        }
        _ => return Vec::new(),
    };
    name(operand)
        .into_iter()
        .flat_map(|name| all.iter().map(move |condition| (name, condition.clone())))
        .collect()
}

/// Returns the kinds of term for which `test` can give `answer`. A term of the kind `NODE` is a
/// blank node, unless it is a rule with an IRI.
fn kinds_passing(test: &Function, answer: bool) -> Option<TermKinds> {
    let tested = match test {
        Function::IsIri => TermKinds::IRI,
        Function::IsBlank => TermKinds::BLANK,
        Function::IsLiteral if answer => return Some(TermKinds::LITERAL),
        Function::IsLiteral => TermKinds::LITERAL,
        _ => return None,
    };
    Some(if answer { tested | TermKinds::NODE } else { TermKinds::ANY - tested })
}

/// Returns the term that an expression stands for, if the expression is an IRI or a literal.
pub(crate) fn constant(expression: &E) -> Option<Term> {
    match expression {
        E::NamedNode(node) => Some(terms::iri(node)),
        E::Literal(literal) => Some(terms::literal(literal).into()),
        // The parser reads `-5` as a sign and a number.
        E::UnaryMinus(inner)
            if let E::Literal(unsigned) = &**inner
                && unsigned.value().starts_with(|c: char| c.is_ascii_digit()) =>
        {
            let number = terms::literal(unsigned);
            let is_signed = matches!(number.xsd_type(), Some("integer" | "decimal" | "double"))
                && number.number() != Some(0.0);
            is_signed.then(|| {
                roost_model::Literal { lexical: format!("-{}", number.lexical).into(), ..number }
                    .into()
            })
        }
        _ => None,
    }
}
