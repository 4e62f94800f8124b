//! A basic graph pattern, which the database answers, and what filters tell it.

use roost_db::rdf::{Bound, Prepared, TermKinds};
use roost_model::{Progress, Term};
use spargebra::algebra::{Expression as E, Function};

use crate::{
    solution::{Solution, Solutions, stream},
    terms,
};

pub(crate) struct Basic<'d> {
    pub prepared: Prepared<'d>,
    /// The number in a solution of each of its variables.
    pub variables: Vec<usize>,
    /// Variables that a filter leaves one value.
    pub fixed: Solution,
    pub progress: Progress,
}

impl<'d> Basic<'d> {
    pub fn solutions(&self, given: &Solution) -> Solutions<'d> {
        let values: Vec<_> = self.variables.iter().map(|it| given.get(*it)).collect();
        let known = given.renamed(self.variables.iter().map(|it| (*it, *it))).or(&self.fixed);
        let own = self.variables.iter().zip(&self.prepared.pattern.variables);
        let found: Vec<_> =
            own.filter(|it| it.1.is_wanted && given.get(*it.0).is_none()).map(|it| *it.0).collect();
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
        stream(self.prepared.matches(&values).map(|it| it.map(complete)).map_err(Into::into))
    }
}

/// What must hold of a variable for a filter to pass. The filter itself is still applied.
#[derive(Clone)]
pub(crate) enum Condition {
    Is(Term),
    Kinds(TermKinds),
    Bound(Bound),
}

/// `value` gives the term that an expression is, if it is a constant.
pub(crate) fn conditions<'e>(
    filter: &'e E,
    value: &impl Fn(&E) -> Option<Term>,
) -> Vec<(&'e str, Condition)> {
    let name = |it: &'e E| match it {
        E::Variable(variable) if value(it).is_none() => Some(variable.as_str()),
        _ => None,
    };
    let either_way = |a: &'e E, b: &'e E| {
        [(a, b, false), (b, a, true)]
            .into_iter()
            .find_map(|(own, other, is_turned)| Some((own, value(other)?, is_turned)))
    };
    let (own, all) = match filter {
        E::And(a, b) => return [a, b].into_iter().flat_map(|it| conditions(it, value)).collect(),
        E::SameTerm(a, b) if let Some((own, term, _)) = either_way(a, b) => {
            (own, vec![Condition::Is(term)])
        }
        E::Equal(a, b) if let Some((own, term, _)) = either_way(a, b) => match (own, term) {
            (E::FunctionCall(Function::Lang, own), Term::Literal(tag)) => {
                (&own[0], vec![Condition::Bound(Bound::Language(tag.lexical.to_string()))])
            }
            (_, Term::Literal(value)) if value.significant_datatype().is_some() => (
                own,
                [Bound::AtLeast, Bound::AtMost]
                    .map(|it| Condition::Bound(it(value.clone())))
                    .into(),
            ),
            (_, term) => (own, vec![Condition::Is(term)]),
        },
        E::Greater(a, b) | E::GreaterOrEqual(a, b) | E::Less(b, a) | E::LessOrEqual(b, a)
            if let Some((own, Term::Literal(limit), is_turned)) = either_way(a, b) =>
        {
            (
                own,
                vec![Condition::Bound(if is_turned {
                    Bound::AtMost(limit)
                } else {
                    Bound::AtLeast(limit)
                })],
            )
        }
        E::FunctionCall(function, own) if let Some(kinds) = kinds_passing(function, true) => {
            (&own[0], vec![Condition::Kinds(kinds)])
        }
        E::Not(test)
            if let E::FunctionCall(function, own) = &**test
                && let Some(kinds) = kinds_passing(function, false) =>
        {
            (&own[0], vec![Condition::Kinds(kinds)])
        }
        _ => return Vec::new(),
    };
    name(own).into_iter().flat_map(|name| all.iter().map(move |it| (name, it.clone()))).collect()
}

/// A node is blank, unless it is a rule with a name.
fn kinds_passing(test: &Function, answer: bool) -> Option<TermKinds> {
    let own = match test {
        Function::IsIri => TermKinds::IRI,
        Function::IsBlank => TermKinds::BLANK,
        Function::IsLiteral if answer => return Some(TermKinds::LITERAL),
        Function::IsLiteral => TermKinds::LITERAL,
        _ => return None,
    };
    Some(if answer { own | TermKinds::NODE } else { TermKinds::ANY - own })
}

pub(crate) fn constant(expression: &E) -> Option<Term> {
    match expression {
        E::NamedNode(node) => Some(terms::iri(node)),
        E::Literal(literal) => Some(terms::literal(literal).into()),
        // The parser reads `-5` as a sign and a number.
        E::UnaryMinus(inner)
            if let E::Literal(own) = &**inner
                && own.value().starts_with(|c: char| c.is_ascii_digit()) =>
        {
            let number = terms::literal(own);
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
