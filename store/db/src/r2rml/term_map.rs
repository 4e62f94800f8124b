//! R2RML's term maps: the SQL that makes a term from a row, and the reverse step from a term to the
//! values of columns.

use percent_encoding::percent_decode_str;
use roost_model::{Iri, Literal, Term, vocab::xsd};

use crate::{
    Dialect, quoted,
    typed_value::{TypedValue, kind_of},
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TermForm {
    /// An IRI, in which the values of the columns are percent-encoded.
    Iri,
    /// A column that holds whole IRIs.
    WholeIri,
    /// A literal whose datatype follows from the type of the cell.
    Natural,
    Typed(Iri),
    Tagged(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Part {
    Text(String),
    Column(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TermMap {
    parts: Vec<Part>,
    pub(super) template: String,
    pub(super) form: TermForm,
}

impl TermForm {
    pub(super) fn name(&self) -> String {
        match self {
            Self::Iri => "iri".to_owned(),
            Self::WholeIri => "whole".to_owned(),
            Self::Natural => "natural".to_owned(),
            Self::Typed(datatype) => datatype.to_string(),
            Self::Tagged(language) => format!("@{}", language.to_ascii_lowercase()),
        }
    }

    pub(super) fn named(name: &str) -> Self {
        let plain =
            [Self::Iri, Self::WholeIri, Self::Natural].into_iter().find(|form| form.name() == name);
        plain
            .or(name.strip_prefix('@').map(|tag| Self::Tagged(tag.to_owned())))
            .unwrap_or_else(|| Self::Typed(name.into()))
    }

    /// Returns the term with this text. `storage` is the storage class of its cell, from
    /// [`Dialect::cell_storage`].
    pub(super) fn term(&self, text: &str, storage: &str) -> Term {
        let of_xsd = |name| Literal::typed(text, [xsd::NAMESPACE, name].concat().as_str()).into();
        match (self, storage) {
            (Self::Iri | Self::WholeIri, _) => Term::iri(text),
            (Self::Tagged(language), _) => Literal::tagged(text, language.as_str()).into(),
            (Self::Typed(datatype), _) if datatype != xsd::STRING => {
                Literal::typed(text, datatype.clone()).into()
            }
            (Self::Natural, "integer") => Literal::typed(text, xsd::INTEGER).into(),
            (Self::Natural, "real") => Literal::typed(text, xsd::DOUBLE).into(),
            (Self::Natural, "blob") => of_xsd("hexBinary"),
            (Self::Natural, "boolean" | "date" | "dateTime" | "decimal") => of_xsd(storage),
            _ => Literal::plain(text).into(),
        }
    }
}

fn column(alias: &str, identifier: &str, dialect: Dialect) -> String {
    format!("{alias}.{}", quoted(&dialect.name_in(identifier)))
}

impl TermMap {
    /// Parses a template. Returns `None` if its braces do not match. A backslash escapes a brace.
    pub fn new(template: &str, form: TermForm) -> Option<Self> {
        let mut parts = Vec::new();
        let mut run = String::new();
        let mut is_column = false;
        let mut rest = template.chars();
        while let Some(c) = rest.next() {
            match (c, is_column) {
                ('\\', _) => run.push(rest.next()?),
                ('{', false) => {
                    parts.extend((!run.is_empty()).then(|| Part::Text(std::mem::take(&mut run))))
                }
                ('}', true) if !run.is_empty() => {
                    parts.push(Part::Column(std::mem::take(&mut run)))
                }
                ('{' | '}', _) => return None,
                _ => run.push(c),
            }
            is_column ^= matches!(c, '{' | '}');
        }
        parts.extend((!run.is_empty() || parts.is_empty()).then_some(Part::Text(run)));
        (!is_column).then(|| Self { parts, template: template.to_owned(), form })
    }

    /// Escapes text for use in a template.
    pub fn escaped(text: &str) -> String {
        text.replace('\\', "\\\\").replace('{', "\\{").replace('}', "\\}")
    }

    pub(crate) fn constant(&self) -> Option<Term> {
        if let [Part::Text(only)] = &self.parts[..] {
            Some(self.form.term(only, "text"))
        } else {
            None
        }
    }

    pub(super) fn columns(&self, alias: &str, dialect: Dialect) -> impl Iterator<Item = String> {
        self.parts.iter().filter_map(move |part| {
            if let Part::Column(name) = part { Some(column(alias, name, dialect)) } else { None }
        })
    }

    fn kind(&self) -> Option<&str> {
        if let TermForm::Typed(datatype) = &self.form { Some(kind_of(datatype)) } else { None }
    }

    /// Returns the SQL for the IRI or the lexical form.
    pub(super) fn text(&self, alias: &str, dialect: Dialect) -> String {
        let part = |part: &Part| match part {
            Part::Text(own) => dialect.text(own),
            Part::Column(name) => {
                let column = column(alias, name, dialect);
                let value = dialect.cell_text(&column);
                match self.kind() {
                    _ if self.form == TermForm::Iri => dialect.percent_encoded(&value),
                    Some("dateTime") => format!(
                        "replace({value}, ' ', 'T') || CASE length({value}) WHEN 10 THEN 'T00:00:00' ELSE '' END"
                    ),
                    Some("decimal") => dialect.cell_decimal(&column),
                    Some("boolean") => format!(
                        "CASE {value} WHEN '0' THEN 'false' WHEN '1' THEN 'true' ELSE lower({value}) END"
                    ),
                    _ => value,
                }
            }
        };
        Vec::from_iter(self.parts.iter().map(part)).join(" || ")
    }

    pub(super) fn storage(&self, alias: &str, dialect: Dialect) -> String {
        self.columns(alias, dialect)
            .next()
            .map_or("'text'".to_owned(), |column| dialect.cell_storage(&column))
    }

    pub(super) fn typed(&self, alias: &str, dialect: Dialect) -> TypedValue {
        let own = format!("({})", self.text(alias, dialect));
        match (&self.form, self.kind()) {
            _ if let Some(constant) =
                self.constant().and_then(|term| TypedValue::constant(&term, dialect)) =>
            {
                constant
            }
            (TermForm::Iri | TermForm::WholeIri, _) => TypedValue::new(own, "iri"),
            (TermForm::Natural, _) => {
                let column = String::from_iter(self.columns(alias, dialect));
                let storage = self.storage(alias, dialect);
                let kind = format!(
                    "CASE {storage} WHEN 'integer' THEN 'decimal' WHEN 'real' THEN 'double' WHEN 'blob' THEN 'hexBinary' WHEN 'text' THEN 'string' ELSE {storage} END"
                );
                TypedValue { value: dialect.natural_value(&column, &own, &kind), kind }
            }
            (_, Some(kind)) => TypedValue::new(dialect.literal_value(&own, kind), kind),
            (form, None) => TypedValue::new(own, &form.name()),
        }
    }

    /// Returns the values that the first columns must have to produce `term`, so that an index can
    /// find the row. Returns `None` if no row can produce the term.
    pub(super) fn values_in(&self, term: &Term) -> Option<Vec<String>> {
        let is_iri = matches!(self.form, TermForm::Iri | TermForm::WholeIri);
        let mut rest: &str = if is_iri { term.as_iri()? } else { &term.as_literal()?.lexical };
        let mut values = Vec::new();
        for (at, part) in self.parts.iter().enumerate() {
            let is_escaped = |c: char| {
                self.form == TermForm::Iri
                    && c.is_ascii()
                    && !c.is_alphanumeric()
                    && !"-._~%".contains(c)
            };
            let value = match (part, &self.parts[at + 1..]) {
                (Part::Text(own), _) => {
                    rest = rest.strip_prefix(own.as_str())?;
                    continue;
                }
                _ if matches!(self.kind(), Some("dateTime" | "boolean")) => break,
                (_, []) => rest,
                (_, [Part::Text(last)]) => rest.strip_suffix(last.as_str())?,
                (_, [Part::Text(next), ..]) if next.starts_with(is_escaped) => {
                    rest.split_once(next.as_str())?.0
                }
                _ => break,
            };
            rest = &rest[value.len()..];
            values.push(if self.form == TermForm::Iri {
                percent_decode_str(value).decode_utf8().ok()?.into_owned()
            } else {
                value.to_owned()
            });
        }
        Some(values)
    }
}
