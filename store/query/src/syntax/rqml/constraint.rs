//! Parses RDQL's constraints into SPARQL expressions.

use oxrdf::vocab::xsd;
use spargebra::{
    algebra::{Expression as E, Function as F},
    term::{Literal, NamedNode},
};

use super::{Parser, Result};
use crate::{
    function::{RDQL_OPERATOR, regex},
    syntax::TokenKind,
};

/// The binary operators by precedence, lowest first.
const LEVELS: [&[&str]; 11] = [
    &["||"],
    &["&&"],
    &["eq", "ne", "=~", "~~", "!~"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "=", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>", ">>>"],
    &["+", "-"],
    &["*", "/", "%"],
];

fn not(operand: E) -> E {
    E::Not(operand.into())
}

fn text(operand: E) -> E {
    E::FunctionCall(F::Str, vec![operand])
}

fn plain_text(operand: &E) -> Option<&str> {
    match operand {
        E::Literal(literal) if literal.datatype() == xsd::STRING => Some(literal.value()),
        _ => None,
    }
}

/// Casts a variable or a plain string to a number. RDQL is older than typed literals, and treats
/// any text that looks like a number as one.
fn number(operand: &E) -> E {
    let cast = |datatype: oxrdf::NamedNodeRef| {
        E::FunctionCall(F::Custom(datatype.into()), vec![text(operand.clone())])
    };
    match matches!(operand, E::Variable(_)) || plain_text(operand).is_some() {
        true => E::Coalesce([xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE].map(cast).into()),
        false => operand.clone(),
    }
}

fn untagged(operand: &E) -> E {
    let E::Variable(_) = operand else { return operand.clone() };
    let language = E::FunctionCall(F::Lang, vec![operand.clone()]);
    let has_none = E::Equal(language.into(), E::from(Literal::from("")).into());
    let of_literal = E::If(has_none.into(), operand.clone().into(), text(operand.clone()).into());
    E::Coalesce(vec![of_literal, operand.clone()])
}

fn compared(operator: fn(Box<E>, Box<E>) -> E, a: E, b: E) -> E {
    let is_not_a_number = |operand: &E| match operand {
        E::Literal(constant) => {
            crate::terms::literal(constant).number().is_none()
                || constant.datatype() == xsd::BOOLEAN
        }
        other => matches!(other, E::NamedNode(_)),
    };
    let of = |read: fn(&E) -> E| operator(read(&a).into(), read(&b).into());
    match (plain_text(&a).or(plain_text(&b)), [&a, &b]) {
        (Some(text), _) if text.parse::<f64>().is_ok() => {
            E::Coalesce(vec![of(number), of(untagged)])
        }
        (Some(_), _) => of(untagged),
        (_, both) if both.into_iter().any(is_not_a_number) => of(E::clone),
        (_, [E::Variable(_), E::Variable(_)]) => E::Coalesce(vec![of(number), of(E::clone)]),
        _ => of(number),
    }
}

fn of_integers(operator: &str, a: E, b: E) -> E {
    E::FunctionCall(
        F::Custom(NamedNode::new_unchecked(RDQL_OPERATOR)),
        vec![Literal::from(operator).into(), a, b],
    )
}

fn applied(operator: &str, a: E, b: E) -> E {
    let arithmetic = |build: fn(Box<E>, Box<E>) -> E| build(number(&a).into(), number(&b).into());
    match operator {
        "||" => E::Or(a.into(), b.into()),
        "&&" => E::And(a.into(), b.into()),
        "eq" => E::Equal(text(a).into(), text(b).into()),
        "ne" => not(applied("eq", a, b)),
        "==" | "=" => compared(E::Equal, a, b),
        "!=" => not(compared(E::Equal, a, b)),
        "<" => compared(E::Less, a, b),
        ">" => compared(E::Greater, a, b),
        "<=" => compared(E::LessOrEqual, a, b),
        ">=" => compared(E::GreaterOrEqual, a, b),
        "+" => arithmetic(E::Add),
        "-" => arithmetic(E::Subtract),
        "*" => arithmetic(E::Multiply),
        "/" => arithmetic(E::Divide),
        _ => of_integers(operator, a, b),
    }
}

impl Parser<'_> {
    pub(super) fn constraint(&mut self) -> Result<E> {
        self.level(0)
    }

    fn level(&mut self, level: usize) -> Result<E> {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let mut left = self.level(level + 1)?;
        while let Some(operator) = operators.iter().find(|operator| self.eat(operator)) {
            left = match *operator {
                "=~" | "~~" => self.matching(left)?,
                "!~" => not(self.matching(left)?),
                _ => applied(operator, left, self.level(level + 1)?),
            };
        }
        Ok(left)
    }

    fn matching(&mut self, subject: E) -> Result<E> {
        let token = self.take(TokenKind::Regex).or_else(|| self.take(TokenKind::String));
        let token = token.ok_or_else(|| self.unexpected("a pattern such as /owl/i"))?;
        let (delimiter, rest) = token.text.strip_prefix('m').unwrap_or(token.text).split_at(1);
        let (pattern, flags) = rest.rsplit_once(delimiter).unwrap_or_default();
        regex(pattern, flags).map_err(|cause| self.error(&token, cause))?;
        Ok(E::FunctionCall(
            F::Regex,
            vec![text(subject), Literal::from(pattern).into(), Literal::from(flags).into()],
        ))
    }

    fn unary(&mut self) -> Result<E> {
        Ok(match self.variable() {
            Some(variable) => variable.into(),
            None if let Some(iri) = self.iri()? => iri.into(),
            None if let Some(literal) = self.literal()? => literal.into(),
            None if self.eat("!") => not(self.unary()?),
            None if self.eat("+") => number(&self.unary()?),
            None if self.eat("-") => E::UnaryMinus(number(&self.unary()?).into()),
            None if self.eat("~") => of_integers("^", self.unary()?, Literal::from(-1).into()),
            None if self.eat("(") => {
                self.constraint().and_then(|inner| self.expect(")").map(|()| inner))?
            }
            None => return Err(self.unexpected("a variable, an IRI, a literal or `(`")),
        })
    }
}
