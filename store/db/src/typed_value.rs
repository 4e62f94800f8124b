//! Terms as the rule views compare them: a value and a kind, each as an SQL expression.

use roost_model::{Literal, Term, vocab::xsd};

use crate::{Dialect, orm::moment};

/// A term as rules compare it, in two SQL expressions. The view `typed_literal` computes the same
/// two.
#[derive(Debug, Clone)]
pub(crate) struct TypedValue {
    /// An IRI, a number, a moment or a text. On PostgreSQL each is a text.
    pub value: String,
    /// `iri`, `@` and a language, or a datatype without XSD's namespace. Integers are `decimal`.
    pub kind: String,
}

pub(crate) fn kind_of(datatype: &str) -> &str {
    match datatype.strip_prefix(xsd::NAMESPACE).unwrap_or(datatype) {
        own @ ("boolean" | "float" | "double") => own,
        "dateTimeStamp" => "dateTime",
        _ if Literal::typed("1", datatype).number().is_some() => "decimal",
        own => own,
    }
}

impl TypedValue {
    pub fn new(value: String, kind: &str) -> Self {
        Self { value, kind: format!("'{}'", kind.replace('\'', "''")) }
    }

    /// Returns the columns of the argument `at`, counted from 0, in the table with this alias.
    pub fn columns(alias: &str, at: usize) -> Self {
        Self { value: format!("{alias}.value{}", at + 1), kind: format!("{alias}.kind{}", at + 1) }
    }

    pub fn constant(term: &Term, dialect: Dialect) -> Option<Self> {
        let Term::Literal(literal) = term else {
            return Some(Self::new(dialect.text(term.as_iri()?), "iri"));
        };
        let language = literal.language().map(|tag| format!("@{}", tag.to_ascii_lowercase()));
        let kind = language
            .as_deref()
            .unwrap_or(literal.datatype().map_or("string", |datatype| kind_of(datatype)));
        let value = match (
            literal.lexical.trim().parse::<i64>(),
            literal.number().filter(|it| !it.is_nan()),
        ) {
            (Ok(whole), Some(_)) => dialect.integer_value(whole),
            (_, Some(number)) if number.fract() == 0.0 && number.abs() < 9e15 => {
                dialect.integer_value(number as i64)
            }
            (_, Some(number)) => dialect.real_value(number),
            _ => dialect.text(moment(literal).as_deref().unwrap_or(&literal.lexical)),
        };
        Some(Self::new(value, if literal.number().is_some_and(f64::is_nan) { "NaN" } else { kind }))
    }
}
