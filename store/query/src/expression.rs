//! Expressions, as far as they are about logic and solutions rather than values.

use std::rc::Rc;

use roost_model::{BlankNode, Term};

use crate::{
    Result,
    function::{Function, boolean, truth},
    operator::Plan,
    solution::{Solution, fingerprint},
    with_stack,
};

pub(crate) enum Expression<'d> {
    Constant(Term),
    Variable(usize),
    Bound(usize),
    /// `||` if any that is true decides, and `&&` if any that is false does.
    Connective(bool, Vec<Self>),
    If(Box<[Self; 3]>),
    Coalesce(Vec<Self>),
    Exists(Plan<'d>),
    /// `BNODE` of a text, which gives one node for each solution.
    NamedBlank(Box<Self>),
    Call(Function, Vec<Self>),
}

/// How the labels of such nodes begin.
const NAMED: &str = "named-";

impl Expression<'_> {
    pub fn holds(&self, solution: &Solution, outer: &Rc<Solution>) -> Result<bool> {
        Ok(self.truth(solution, outer)? == Some(true))
    }

    fn truth(&self, solution: &Solution, outer: &Rc<Solution>) -> Result<Option<bool>> {
        Ok(self.value(solution, outer)?.as_ref().and_then(truth))
    }

    /// `None` is what SPARQL calls an error.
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
                        Some(own) if own == *deciding => return Ok(Some(boolean(own))),
                        own => answer = own.and(answer),
                    }
                }
                answer.map(boolean)
            }
            Self::If(parts) => match parts[0].truth(solution, outer)? {
                Some(answer) => parts[if answer { 1 } else { 2 }].value(solution, outer)?,
                None => None,
            },
            Self::Coalesce(all) => all.iter().find_map(|it| it.value(solution, outer).transpose()).transpose()?,
            Self::Exists(plan) => {
                let known = Rc::new(solution.clone().or(outer));
                let mut found = plan.solutions(&known, &known).map(|it| it.map(|own| own.is_compatible(&known)));
                Some(boolean(found.find(|it| !matches!(it, Ok(false))).transpose()?.is_some()))
            }
            Self::NamedBlank(name) => name.value(solution, outer)?.map(|name| {
                let is_given = |it: &(usize, &Term)| !matches!(it.1, Term::Blank(node) if node.label().starts_with(NAMED));
                let hash = fingerprint(&(name, Vec::from_iter(solution.bound().filter(is_given))));
                Term::Blank(BlankNode::new(&format!("{NAMED}{hash:x}")))
            }),
            Self::Call(function, arguments) => {
                let values = arguments.iter().map(|it| with_stack(|| it.value(solution, outer))).collect::<Result<Option<Vec<_>>>>()?;
                values.and_then(|it| function.call(&it))
            }
        })
    }
}
