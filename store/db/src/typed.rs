//! Names and values in SQL that is kept, where no parameter can stand.

use roost_model::{Literal, Term, vocab::xsd};

use crate::{Engine, driver::stored, mapping::moment};

/// An identifier, whatever its characters.
pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

impl Engine {
    pub(crate) fn text(self, text: &str) -> String {
        let inside = text.replace('\'', "''");
        match self {
            Self::Postgres => format!("'{}'", stored(&inside)),
            Self::Sqlite if text.contains('\0') => {
                format!("('{}')", inside.replace('\0', "' || char(0) || '"))
            }
            Self::Sqlite => format!("'{inside}'"),
        }
    }

    /// The name that an identifier stands for: `"a""b"` is `a"b`.
    pub fn name_in(self, identifier: &str) -> String {
        let inside = |quote| {
            Some(
                identifier
                    .strip_prefix(quote)?
                    .strip_suffix(quote)?
                    .replace(&[quote; 2].concat(), quote),
            )
        };
        inside("\"").or_else(|| inside("`")).unwrap_or_else(|| match self {
            Self::Sqlite => identifier.to_owned(),
            Self::Postgres => identifier.to_ascii_lowercase(),
        })
    }

    /// The value of a [`Typed`] as a number.
    pub(crate) fn number(self, value: &str) -> String {
        match self {
            Self::Sqlite => value.to_owned(),
            Self::Postgres => format!("roost_number({value})"),
        }
    }
}

/// A term as rules compare it, in two expressions. The view `typed_literal` makes the same.
#[derive(Debug, Clone)]
pub(crate) struct Typed {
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

impl Typed {
    pub fn new(value: String, kind: &str) -> Self {
        Self { value, kind: format!("'{}'", kind.replace('\'', "''")) }
    }

    /// The columns for an argument, which count from 0, in a table with this alias.
    pub fn columns(alias: &str, at: usize) -> Self {
        Self { value: format!("{alias}.value{}", at + 1), kind: format!("{alias}.kind{}", at + 1) }
    }

    pub fn constant(term: &Term, engine: Engine) -> Option<Self> {
        let Term::Literal(literal) = term else {
            return Some(Self::new(engine.text(term.as_iri()?), "iri"));
        };
        let language = literal.language().map(|it| format!("@{}", it.to_ascii_lowercase()));
        let kind =
            language.as_deref().unwrap_or(literal.datatype().map_or("string", |it| kind_of(it)));
        let whole_number =
            |it: i64| if engine == Engine::Sqlite { format!("({it})") } else { format!("'{it}'") };
        let value = match (
            literal.lexical.trim().parse::<i64>(),
            literal.number().filter(|it| !it.is_nan()),
        ) {
            (Ok(whole), Some(_)) => whole_number(whole),
            (_, Some(number)) if number.fract() == 0.0 && number.abs() < 9e15 => {
                whole_number(number as i64)
            }
            (_, Some(number)) if engine == Engine::Sqlite => {
                format!("({number:e})").replace("inf", "9e999")
            }
            (_, Some(number)) => format!("'{number}'").replace("inf", "Infinity"),
            _ => engine.text(moment(literal).as_deref().unwrap_or(&literal.lexical)),
        };
        Some(Self::new(value, if literal.number().is_some_and(f64::is_nan) { "NaN" } else { kind }))
    }
}
