//! Evaluates expressions: variables, logical operators and `EXISTS`. Functions of values are in
//! [`crate::function`].

use std::rc::Rc;

use roost_model::{BlankNode, Term};

use super::Plan;
use crate::{
    Result,
    function::{Function, boolean, truth},
    solution::{Solution, fingerprint},
    stack::with_stack,
};

pub(crate) enum Expression<'d> {
    Constant(Term),
    Variable(usize),
    Bound(usize),
    /// `||` if the flag is true, and `&&` if it is false. An operand that equals the flag decides
    /// the result.
    Connective(bool, Vec<Self>),
    If(Box<[Self; 3]>),
    Coalesce(Vec<Self>),
    Exists(Plan<'d>),
    /// `BNODE` with an argument, which gives the same node for the same text within one solution.
    NamedBlank(Box<Self>),
    Call(Function, Vec<Self>),
}

/// The prefix of the labels that [`Expression::NamedBlank`] creates.
const NAMED: &str = "named-";

impl Expression<'_> {
    pub fn holds(&self, solution: &Solution, outer: &Rc<Solution>) -> Result<bool> {
        Ok(self.truth(solution, outer)? == Some(true))
    }

    fn truth(&self, solution: &Solution, outer: &Rc<Solution>) -> Result<Option<bool>> {
        Ok(self.value(solution, outer)?.as_ref().and_then(truth))
    }

    /// Returns the value of the expression, or `None` for what SPARQL calls an error.
    pub fn value(&self, solution: &Solution, outer: &Rc<Solution>) -> Result<Option<Term>> {
        let variable = |number: &usize| solution.get(*number).or(outer.get(*number));
        Ok(match self {
            Self::Constant(term) => Some(term.clone()),
            Self::Variable(number) => variable(number).cloned(),
            Self::Bound(number) => Some(boolean(variable(number).is_some())),
            Self::Connective(deciding, operands) => {
                let mut answer = Some(!deciding);
                for operand in operands {
                    match operand.truth(solution, outer)? {
                        Some(truth_value) if truth_value == *deciding => {
                            return Ok(Some(boolean(truth_value)));
                        }
                        truth_value => answer = truth_value.and(answer),
                    }
                }
                answer.map(boolean)
            }
            Self::If(parts) => match parts[0].truth(solution, outer)? {
                Some(answer) => parts[if answer { 1 } else { 2 }].value(solution, outer)?,
                None => None,
            },
            Self::Coalesce(all) => all
                .iter()
                .find_map(|operand| operand.value(solution, outer).transpose())
                .transpose()?,
            Self::Exists(plan) => {
                let known = Rc::new(solution.clone().or(outer));
                let mut found = plan
                    .solutions(&known, &known)
                    .map(|result| result.map(|inner| inner.is_compatible(&known)));
                Some(boolean(
                    found.find(|result| !matches!(result, Ok(false))).transpose()?.is_some(),
                ))
            }
            Self::NamedBlank(name) => name.value(solution, outer)?.map(|name| {
                let is_input = |(_, term): &(usize, &Term)| match term {
                    Term::Blank(node) => !node.label().starts_with(NAMED),
                    _ => true,
                };
                let hash = fingerprint(&(name, Vec::from_iter(solution.bound().filter(is_input))));
                Term::Blank(BlankNode::new(&format!("{NAMED}{hash:x}")))
            }),
            Self::Call(function, arguments) => {
                let value = |argument: &Self| with_stack(|| argument.value(solution, outer));
                let values = arguments.iter().map(value).collect::<Result<Option<Vec<_>>>>()?;
                values.and_then(|it| function.call(&it))
            }
        })
    }
}
