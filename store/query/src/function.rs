//! SPARQL's functions of values. `spareval` computes most of them.
//!
//! `spareval` loses the lexical form of a number and the type of an integer, and would compile a
//! regular expression at each call. The functions for which that matters are implemented here.

use std::{
    cell::RefCell,
    sync::{
        LazyLock,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use regex::{Regex, RegexBuilder};
use roost_model::{
    BlankNode, Iri, Literal, Qualifier, Term,
    prelude::*,
    vocab::{rdf, xsd},
};
use spareval::QueryEvaluator;
use spargebra::{
    algebra::{Expression as E, GraphPattern},
    term::Variable,
};

use crate::terms::{from_oxrdf, to_oxrdf};

/// The IRI of the function that implements RDQL's integer operators, which SPARQL lacks.
pub(crate) const RDQL_OPERATOR: &str = "urn:roost:rdql:";

pub(crate) enum Function {
    /// An expression for `spareval`, with a variable for each argument.
    Standard(sparopt::algebra::Expression, Vec<Variable>),
    Native(fn(&[Term]) -> Option<Term>),
    /// `IRI`, with the base IRI of the query.
    Iri(Option<oxiri::Iri<String>>),
    Regex(RegexCache),
    Replace(RegexCache),
}

thread_local! {
    static EVALUATOR: QueryEvaluator = QueryEvaluator::new();
}

static TRUTHS: LazyLock<[Term; 2]> =
    LazyLock::new(|| ["false", "true"].map(|text| Literal::typed(text, xsd::BOOLEAN).into()));

pub(crate) fn boolean(answer: bool) -> Term {
    TRUTHS[usize::from(answer)].clone()
}

pub(crate) fn integer(number: impl ToString) -> Term {
    Literal::typed(number.to_string(), xsd::INTEGER).into()
}

/// Returns the effective boolean value of a term, or `None` if it has none.
pub(crate) fn truth(term: &Term) -> Option<bool> {
    let literal = term.as_literal()?;
    match literal.number() {
        Some(number) => Some(number != 0.0 && !number.is_nan()),
        None if literal.significant_datatype().is_none() => Some(!literal.lexical.is_empty()),
        // An ill-formed number or boolean is false.
        None => Literal { lexical: "0".into(), ..literal.clone() }.number().map(|_| false),
    }
}

pub(crate) fn fresh_blank() -> Term {
    static MADE: AtomicU64 = AtomicU64::new(0);
    Term::Blank(BlankNode::new(&format!("n{}", MADE.fetch_add(1, Relaxed))))
}

pub(crate) fn text(term: &Term) -> Option<Literal> {
    match term {
        Term::Iri(iri) => Some(Literal::plain(iri.clone())),
        other => Some(Literal::plain(other.as_literal()?.lexical.clone())),
    }
}

pub(crate) fn datatype(term: &Term) -> Option<Term> {
    Some(match &term.as_literal()?.qualifier {
        Qualifier::None => Term::iri(xsd::STRING),
        Qualifier::Language(_) => Term::iri(rdf::LANG_STRING),
        Qualifier::Datatype(iri) => iri.into(),
    })
}

/// Returns the literal if it is a string, with or without a language tag.
fn string(term: &Term) -> Option<&Literal> {
    term.as_literal().filter(|it| it.datatype().is_none())
}

fn simple(term: &Term) -> Option<&str> {
    term.as_literal()
        .filter(|literal| literal.qualifier == Qualifier::None)
        .map(|literal| &*literal.lexical)
}

/// Implements `STRDT`, and keeps the lexical form.
pub(crate) fn typed(arguments: &[Term]) -> Option<Term> {
    let text = simple(&arguments[0])?;
    let datatype = arguments[1].as_iri()?;
    Some(
        if datatype == xsd::STRING {
            Literal::plain(text)
        } else {
            Literal::typed(text, datatype.clone())
        }
        .into(),
    )
}

/// Applies an integer operator of RDQL. The first argument is the operator, as a string.
pub(crate) fn rdql_operator(arguments: &[Term]) -> Option<Term> {
    let [operator, a, b] = arguments else { return None };
    let [a, b] = [a, b].map(|operand| operand.as_literal()?.lexical.trim().parse::<i64>().ok());
    let a = a?;
    let b = b?;
    let result = match simple(operator)? {
        "%" => a.checked_rem(b)?,
        "&" => a & b,
        "|" => a | b,
        "^" => a ^ b,
        "<<" => a.checked_shl(b.try_into().ok()?)?,
        ">>" => a.checked_shr(b.try_into().ok()?)?,
        _ => a.cast_unsigned().checked_shr(b.try_into().ok()?)?.cast_signed(),
    };
    Some(integer(result))
}

impl Function {
    /// Creates a function that `spareval` computes. `build` makes its expression from one variable
    /// for each argument.
    pub fn standard(arity: usize, build: impl FnOnce(Vec<E>) -> E) -> Self {
        let variables: Vec<_> =
            (0..arity).map(|index| Variable::new_unchecked(index.to_string())).collect();
        let expression = build(variables.iter().cloned().map(E::Variable).collect());
        // `sparopt` takes an expression only as a part of a pattern.
        let pattern = GraphPattern::Extend {
            inner: Box::default(),
            variable: Variable::new_unchecked("value"),
            expression,
        };
        match (&pattern).into() {
            sparopt::algebra::GraphPattern::Extend { expression, .. } => {
                Self::Standard(expression, variables)
            }
            _ => Self::Native(|_| None),
        }
    }

    pub fn binary(operator: fn(Box<E>, Box<E>) -> E) -> Self {
        Self::standard(2, |operands| {
            operator(operands[0].clone().into(), operands[1].clone().into())
        })
    }

    pub fn call(&self, arguments: &[Term]) -> Option<Term> {
        match self {
            Self::Standard(expression, variables) => {
                let values = variables.iter().zip(arguments.iter().map(to_oxrdf));
                EVALUATOR
                    .with(|evaluator| evaluator.evaluate_expression(expression, values))
                    .as_ref()
                    .map(from_oxrdf)
            }
            Self::Native(function) => function(arguments),
            Self::Iri(_) if arguments[0].as_iri().is_some() => Some(arguments[0].clone()),
            Self::Iri(Some(base)) => {
                Some(Term::iri(base.resolve(simple(&arguments[0])?).ok()?.as_str()))
            }
            Self::Iri(None) => Iri::parse(simple(&arguments[0])?).ok().map(Term::from),
            Self::Regex(patterns) => {
                let text = &string(&arguments[0])?.lexical;
                patterns
                    .with(&arguments[1], arguments.get(2), |regex| boolean(regex.is_match(text)))
            }
            Self::Replace(patterns) => {
                let literal = string(&arguments[0])?;
                let replacement = replacement(simple(&arguments[2])?);
                patterns.with(&arguments[1], arguments.get(3), |regex| {
                    Literal {
                        lexical: regex.replace_all(&literal.lexical, &replacement).into(),
                        ..literal.clone()
                    }
                    .into()
                })
            }
        }
    }
}

/// Converts a replacement text from XPath's notation to that of the `regex` crate. In XPath, `$1a`
/// is a group followed by a letter, and a backslash escapes.
fn replacement(text: &str) -> String {
    let mut result = String::new();
    let mut rest = text.chars().peekable();
    while let Some(c) = rest.next() {
        match c {
            '$' => {
                result += &format!(
                    "${{{}}}",
                    String::from_iter(std::iter::from_fn(|| rest.next_if(char::is_ascii_digit)))
                )
            }
            '\\' if rest.next_if_eq(&'$').is_some() => result += "$$",
            '\\' => result.push(rest.next_if_eq(&'\\').unwrap_or(c)),
            _ => result.push(c),
        }
    }
    result
}

/// The most recently used regular expression, with its pattern and its flags.
#[derive(Default)]
pub(crate) struct RegexCache(RefCell<Option<([String; 2], Option<Regex>)>>);

pub(crate) fn regex(pattern: &str, flags: &str) -> Result<Regex, String> {
    if let Some(unknown) = flags.chars().find(|flag| !"smixq".contains(*flag)) {
        return Err(format!("`{unknown}` is not a valid regular expression flag"));
    }
    RegexBuilder::new(&if flags.contains('q') {
        regex::escape(pattern)
    } else {
        pattern.to_owned()
    })
    .dot_matches_new_line(flags.contains('s'))
    .multi_line(flags.contains('m'))
    .case_insensitive(flags.contains('i'))
    .ignore_whitespace(flags.contains('x'))
    .build()
    .map_err(|error| {
        let cause = error.to_string();
        let cause = cause.lines().last().unwrap_or_default().trim_start_matches("error: ");
        format!("`{pattern}` is not a valid regular expression: {cause}")
    })
}

impl RegexCache {
    fn with(
        &self,
        pattern: &Term,
        flags: Option<&Term>,
        apply: impl FnOnce(&Regex) -> Term,
    ) -> Option<Term> {
        let wanted = [simple(pattern)?, flags.map_or(Some(""), simple)?];
        let mut last = self.0.borrow_mut();
        last.take_if(|cached| cached.0 != wanted);
        last.get_or_insert_with(|| (wanted.map(str::to_owned), regex(wanted[0], wanted[1]).ok()))
            .1
            .as_ref()
            .map(apply)
    }
}
