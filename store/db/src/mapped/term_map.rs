//! How a row makes a term: R2RML's templates, as SQL and backwards.

use percent_encoding::percent_decode_str;
use roost_model::{Iri, Literal, Term, vocab::xsd};

use crate::{
    Engine, quoted,
    typed::{Typed, kind_of},
};

/// The characters of ASCII that a value keeps in an IRI, for `GLOB`.
const UNRESERVED: &str = "A-Za-z0-9._~-";

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TermForm {
    /// The values of its columns are percent-encoded.
    Iri,
    /// A column that holds whole IRIs.
    WholeIri,
    /// A literal whose datatype goes by the value.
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
            [Self::Iri, Self::WholeIri, Self::Natural].into_iter().find(|it| it.name() == name);
        plain
            .or(name.strip_prefix('@').map(|it| Self::Tagged(it.to_owned())))
            .unwrap_or_else(|| Self::Typed(name.into()))
    }

    /// The term with this text. `storage` is what SQLite's `typeof` or `roost_storage` says of its column.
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

fn column(alias: &str, identifier: &str, engine: Engine) -> String {
    format!("{alias}.{}", quoted(&engine.name_in(identifier)))
}

fn percent_encoded(value: &str) -> String {
    format!(
        "CASE WHEN {value} NOT GLOB '*[^{UNRESERVED}]*' THEN {value} ELSE (WITH RECURSIVE e (rest, done) AS (SELECT {value}, ''
      UNION ALL SELECT substr(rest, 2), done || iif(rest GLOB '[{UNRESERVED}]*' OR unicode(rest) > 127, substr(rest, 1, 1), printf('%%%02X', unicode(rest)))
      FROM e WHERE rest <> '') SELECT done FROM e WHERE rest = '') END"
    )
}

impl TermMap {
    /// `None` if its braces do not match. A backslash makes text of one.
    pub fn new(template: &str, form: TermForm) -> Option<Self> {
        let (mut parts, mut run, mut is_column, mut rest) =
            (Vec::new(), String::new(), false, template.chars());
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

    /// Text as it stands in a template.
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

    pub(super) fn columns(&self, alias: &str, engine: Engine) -> impl Iterator<Item = String> {
        self.parts.iter().filter_map(move |it| {
            if let Part::Column(name) = it { Some(column(alias, name, engine)) } else { None }
        })
    }

    fn kind(&self) -> Option<&str> {
        if let TermForm::Typed(datatype) = &self.form { Some(kind_of(datatype)) } else { None }
    }

    /// The IRI or the lexical form.
    pub(super) fn text(&self, alias: &str, engine: Engine) -> String {
        let part = |it: &Part| match it {
            Part::Text(own) => engine.text(own),
            Part::Column(name) => {
                let column = column(alias, name, engine);
                let value = match engine {
                    Engine::Sqlite => {
                        format!("iif(typeof({column}) = 'blob', hex({column}), {column} || '')")
                    }
                    Engine::Postgres => format!("roost_text({column})"),
                };
                match self.kind() {
                    _ if self.form == TermForm::Iri && engine == Engine::Sqlite => {
                        percent_encoded(&value)
                    }
                    _ if self.form == TermForm::Iri => format!("roost_percent_encoded({value})"),
                    Some("dateTime") => format!(
                        "replace({value}, ' ', 'T') || CASE length({value}) WHEN 10 THEN 'T00:00:00' ELSE '' END"
                    ),
                    Some("decimal") if engine == Engine::Sqlite => format!(
                        "iif(typeof({column}) = 'real' AND {column} LIKE '%e%', rtrim(printf('%.20f', {column}), '0') || '0', {value})"
                    ),
                    Some("boolean") => format!(
                        "CASE {value} WHEN '0' THEN 'false' WHEN '1' THEN 'true' ELSE lower({value}) END"
                    ),
                    _ => value,
                }
            }
        };
        Vec::from_iter(self.parts.iter().map(part)).join(" || ")
    }

    pub(super) fn storage(&self, alias: &str, engine: Engine) -> String {
        let function = if engine == Engine::Sqlite { "typeof" } else { "roost_storage" };
        self.columns(alias, engine)
            .next()
            .map_or("'text'".to_owned(), |it| format!("{function}({it})"))
    }

    pub(super) fn typed(&self, alias: &str, engine: Engine) -> Typed {
        let own = format!("({})", self.text(alias, engine));
        let on_server = |kind: String| Typed { value: format!("roost_value({own}, {kind})"), kind };
        match (&self.form, self.kind()) {
            _ if let Some(constant) =
                self.constant().and_then(|it| Typed::constant(&it, engine)) =>
            {
                constant
            }
            (TermForm::Iri | TermForm::WholeIri, _) => Typed::new(own, "iri"),
            (_, Some(kind)) if engine == Engine::Postgres => on_server(engine.text(kind)),
            (TermForm::Natural, _) => {
                let (column, storage) =
                    (String::from_iter(self.columns(alias, engine)), self.storage(alias, engine));
                let kind = format!(
                    "CASE {storage} WHEN 'integer' THEN 'decimal' WHEN 'real' THEN 'double' WHEN 'blob' THEN 'hexBinary' WHEN 'text' THEN 'string' ELSE {storage} END"
                );
                match engine {
                    Engine::Sqlite => {
                        Typed { value: format!("iif({storage} = 'blob', {own}, {column})"), kind }
                    }
                    Engine::Postgres => on_server(kind),
                }
            }
            (_, Some(kind @ ("decimal" | "double" | "float"))) => {
                Typed::new(format!("+CAST({own} AS NUMERIC)"), kind)
            }
            (_, Some(kind @ "boolean")) => Typed::new(format!("({own} = 'true')"), kind),
            (_, Some(kind @ ("date" | "dateTime"))) => {
                Typed::new(format!("coalesce(strftime('%Y-%m-%d %H:%M:%f', {own}), {own})"), kind)
            }
            (form, kind) => Typed::new(own, kind.unwrap_or(&form.name())),
        }
    }

    /// For each of its first columns, the value that `term` shows it to have, so that an index can
    /// find the row. `None` if it never makes that term.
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
