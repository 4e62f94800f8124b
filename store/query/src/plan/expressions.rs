//! Plans expressions: numbers their variables and looks up their functions.

use roost_db::rdf::Slot;
use roost_model::{Term, vocab::xsd};
use spargebra::algebra::{Expression as E, Function as F};

use super::{Context, Planner};
use crate::{
    Error, Result,
    function::{self, Function, RDQL_OPERATOR, RegexCache, boolean},
    operator::{basic, expression::Expression},
    stack::with_stack,
};

const CASTS: &str = "string boolean integer decimal float double dateTime date time duration yearMonthDuration dayTimeDuration";

impl<'d> Planner<'_, 'd> {
    pub(super) fn constant(&self, expression: &E) -> Option<Term> {
        match expression {
            E::Variable(variable) => self.environment.parameter(variable.as_str()),
            E::FunctionCall(F::Now, _) => Some(self.now.clone()),
            other => basic::constant(other),
        }
    }

    fn expressions<'q>(
        &mut self,
        all: impl IntoIterator<Item = &'q E>,
        context: &Context<'q>,
    ) -> Result<Vec<Expression<'d>>> {
        all.into_iter().map(|it| self.expression(it, context)).collect()
    }

    pub(super) fn expression<'q>(
        &mut self,
        expression: &'q E,
        context: &Context<'q>,
    ) -> Result<Expression<'d>> {
        with_stack(|| self.operation(expression, context))
    }

    fn operation<'q>(
        &mut self,
        expression: &'q E,
        context: &Context<'q>,
    ) -> Result<Expression<'d>> {
        let binary = |operator, a: &'q E, b: &'q E| (Function::binary(operator), vec![a, b]);
        let unary = |operator: fn(Box<E>) -> E, a: &'q E| {
            (Function::standard(1, |operands| operator(operands[0].clone().into())), vec![a])
        };
        let (function, arguments) = match expression {
            _ if let Some(term) = self.constant(expression) => {
                return Ok(Expression::Constant(term));
            }
            E::NamedNode(_) | E::Literal(_) => unreachable!("these are constants"),
            E::Variable(variable) => {
                return Ok(Expression::Variable(self.variable(variable.as_str())));
            }
            E::Bound(variable) => {
                return Ok(match self.slot(variable.as_str()) {
                    Slot::Variable(number) => Expression::Bound(number),
                    Slot::Term(_) => Expression::Constant(boolean(true)),
                });
            }
            E::Or(a, b) | E::And(a, b) => {
                return Ok(Expression::Connective(
                    matches!(expression, E::Or(..)),
                    self.expressions([&**a, b], context)?,
                ));
            }
            E::In(needle, all) => {
                let equal = |other| {
                    Ok(Expression::Call(
                        Function::binary(E::Equal),
                        self.expressions([&**needle, other], context)?,
                    ))
                };
                return Ok(Expression::Connective(
                    true,
                    all.iter().map(equal).collect::<Result<_>>()?,
                ));
            }
            E::If(test, yes, no) => {
                let parts = [
                    self.expression(test, context)?,
                    self.expression(yes, context)?,
                    self.expression(no, context)?,
                ];
                return Ok(Expression::If(parts.into()));
            }
            E::Coalesce(all) => return Ok(Expression::Coalesce(self.expressions(all, context)?)),
            E::Exists(pattern) => {
                return Ok(Expression::Exists(
                    self.pattern(pattern, &context.unlimited().unconditional())?,
                ));
            }
            E::FunctionCall(F::BNode, name) if let [name] = &name[..] => {
                return Ok(Expression::NamedBlank(self.expression(name, context)?.into()));
            }
            E::FunctionCall(name, arguments) => {
                (self.function(name, arguments)?, arguments.iter().collect())
            }
            E::Not(a) => (
                Function::Native(|operands| Some(boolean(!function::truth(&operands[0])?))),
                vec![&**a],
            ),
            E::SameTerm(a, b) => (
                Function::Native(|operands| Some(boolean(operands[0] == operands[1]))),
                vec![&**a, b],
            ),
            E::Equal(a, b) => binary(E::Equal, a, b),
            E::Greater(a, b) => binary(E::Greater, a, b),
            E::GreaterOrEqual(a, b) => binary(E::GreaterOrEqual, a, b),
            E::Less(a, b) => binary(E::Less, a, b),
            E::LessOrEqual(a, b) => binary(E::LessOrEqual, a, b),
            E::Add(a, b) => binary(E::Add, a, b),
            E::Subtract(a, b) => binary(E::Subtract, a, b),
            E::Multiply(a, b) => binary(E::Multiply, a, b),
            E::Divide(a, b) => binary(E::Divide, a, b),
            E::UnaryPlus(a) => unary(E::UnaryPlus, a),
            E::UnaryMinus(a) => unary(E::UnaryMinus, a),
        };
        Ok(Expression::Call(function, self.expressions(arguments, context)?))
    }

    fn function(&self, name: &F, arguments: &[E]) -> Result<Function> {
        // Reject an invalid constant pattern now, because it would otherwise look like a lack of
        // matches.
        let patterns = |flags: Option<&E>| {
            match (&arguments[1], flags) {
                (E::Literal(pattern), None) => function::regex(pattern.value(), "").map(drop),
                (E::Literal(pattern), Some(E::Literal(flags))) => {
                    function::regex(pattern.value(), flags.value()).map(drop)
                }
                _ => Ok(()),
            }
            .map(|()| RegexCache::default())
            .map_err(Error::Invalid)
        };
        let is_cast = |iri: &str| {
            iri.strip_prefix(xsd::NAMESPACE)
                .is_some_and(|name| CASTS.split(' ').any(|cast| cast == name))
        };
        Ok(match name {
            F::Str => Function::Native(|operands| function::text(&operands[0]).map(Term::from)),
            F::Datatype => Function::Native(|operands| function::datatype(&operands[0])),
            F::StrDt => Function::Native(function::typed),
            F::BNode => Function::Native(|_| Some(function::fresh_blank())),
            F::Iri => Function::Iri(self.base.cloned()),
            F::Regex => Function::Regex(patterns(arguments.get(2))?),
            F::Replace => Function::Replace(patterns(arguments.get(3))?),
            F::Custom(iri) if iri.as_str() == RDQL_OPERATOR => {
                Function::Native(function::rdql_operator)
            }
            F::Custom(iri) if !is_cast(iri.as_str()) || arguments.len() != 1 => {
                return Err(Error::Invalid(format!(
                    "{iri} is not a known function, or does not take these arguments"
                )));
            }
            _ => Function::standard(arguments.len(), |operands| {
                E::FunctionCall(name.clone(), operands)
            }),
        })
    }
}
