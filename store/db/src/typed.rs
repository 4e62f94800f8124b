//! Names and values in SQL that is kept, where no parameter can stand.

use roost_model::{Literal, Term, vocab::xsd};

use crate::mapping::moment;

/// An identifier, whatever its characters.
pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

pub(crate) fn text(text: &str) -> String {
    let inside = text.replace('\'', "''");
    if text.contains('\0') {
        format!("('{}')", inside.replace('\0', "' || char(0) || '"))
    } else {
        format!("'{inside}'")
    }
}

/// A term as rules compare it, in two expressions. The view `typed_literal` makes the same.
#[derive(Debug, Clone)]
pub(crate) struct Typed {
    /// An IRI, a number, a moment or a text.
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

impl Typed {
    pub fn new(value: String, kind: &str) -> Self {
        Self { value, kind: text(kind) }
    }

    /// The columns for an argument, which count from 0, in a table with this alias.
    pub fn columns(alias: &str, at: usize) -> Self {
        Self { value: format!("{alias}.value{}", at + 1), kind: format!("{alias}.kind{}", at + 1) }
    }

    pub fn constant(term: &Term) -> Option<Self> {
        let Term::Literal(literal) = term else {
            return Some(Self::new(text(term.as_iri()?), "iri"));
        };
        let language = literal.language().map(|it| format!("@{}", it.to_ascii_lowercase()));
        let kind =
            language.as_deref().unwrap_or(literal.datatype().map_or("string", |it| kind_of(it)));
        let value = match (
            literal.lexical.trim().parse::<i64>(),
            literal.number().filter(|it| !it.is_nan()),
        ) {
            (Ok(whole), Some(_)) => format!("({whole})"),
            (_, Some(number)) if number.fract() == 0.0 && number.abs() < 9e15 => {
                format!("({})", number as i64)
            }
            (_, Some(number)) => format!("({number:e})").replace("inf", "9e999"),
            _ => text(moment(literal).as_deref().unwrap_or(&literal.lexical)),
        };
        Some(Self::new(value, if literal.number().is_some_and(f64::is_nan) { "NaN" } else { kind }))
    }
}
