//! The answers of a query, one at a time.

use std::{io::Write, sync::Arc};

use roost_model::{BlankNode, Iri, Literal, Term, prelude::*, vocab::xsd};
use roost_query::{ResultFormat, ResultWriter, n_triples};
use roost_snapshot::{Error, Result, error::write_failed};

use crate::reasoning::Gap;

/// The shape of a query's answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Rows of values, as from `SELECT`.
    Table,
    /// The answer to an `ASK`. The cursor also yields it, as one record with one value.
    Boolean(bool),
    /// Triples, as from `CONSTRUCT`, in the columns `subject`, `predicate` and `object`.
    Triples,
}

type Cells = Vec<Option<Term>>;

/// An iterator over the answers to a query. It yields nothing more after an error.
pub struct Cursor<'c> {
    form: Form,
    columns: Arc<[String]>,
    rows: Box<dyn Iterator<Item = Result<Cells>> + 'c>,
    gap: Option<Gap>,
}

/// One answer to a query, with a value or no value for each column.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Record {
    columns: Arc<[String]>,
    cells: Cells,
}

impl<'c> Cursor<'c> {
    pub(super) fn new(
        form: Form,
        columns: Vec<String>,
        rows: impl Iterator<Item = Result<Cells>> + 'c,
        gap: Option<Gap>,
    ) -> Self {
        Self { form, columns: columns.into(), rows: Box::new(rows.fuse()), gap }
    }

    pub(super) fn boolean(answer: bool, gap: Option<Gap>) -> Self {
        let row = vec![Some(Literal::typed(answer.to_string(), xsd::BOOLEAN).into())];
        Self::new(Form::Boolean(answer), vec!["answer".to_owned()], std::iter::once(Ok(row)), gap)
    }

    /// Returns the shape of the answers.
    pub fn form(&self) -> Form {
        self.form
    }

    /// Returns the names of the columns. A variable's name has no `?`.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// Returns why there may be more answers than these, or `None` if the answers are complete.
    pub fn gap(&self) -> Option<&Gap> {
        self.gap.as_ref()
    }

    /// Writes the remaining answers in `format`, and returns their number.
    pub fn write(self, format: ResultFormat, out: impl Write) -> Result<u64> {
        let columns = Arc::clone(&self.columns);
        write_records(self.form, &columns, self, format, out)
    }
}

impl Iterator for Cursor<'_> {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.rows.next();
        if !matches!(next, Some(Ok(_))) {
            // Dropping the rows also ends their read transaction.
            self.rows = Box::new(std::iter::empty());
        }
        Some(next?.map(|cells| Record { columns: Arc::clone(&self.columns), cells }))
    }
}

/// Works like [`Cursor::write`], for records that have already been read.
pub fn write_records(
    form: Form,
    columns: &[String],
    records: impl IntoIterator<Item = Result<Record>>,
    format: ResultFormat,
    out: impl Write,
) -> Result<u64> {
    let failed = |error| write_failed("the results", error);
    if let (Form::Boolean(answer), ResultFormat::Json | ResultFormat::Xml) = (form, format) {
        return ResultWriter::boolean(format, out, answer).map(|()| 1).map_err(failed);
    }
    let mut writer = ResultWriter::new(format, out, columns).map_err(failed)?;
    let mut count = 0;
    for record in records {
        writer.row(&record?.cells).map_err(failed)?;
        count += 1;
    }
    writer.finish().map(|()| count).map_err(failed)
}

impl Record {
    /// Returns the value of a column as a `T`.
    ///
    /// Fails if there is no such column, or if the value is not a `T`. Use an `Option` for a column
    /// that may have no value.
    pub fn get<T: FromTerm>(&self, column: &str) -> Result<T> {
        let position = |name| self.columns.iter().position(|other| other == name);
        let index = position(column)
            .or_else(|| position(column.strip_prefix('?')?))
            .ok_or_else(|| Error::Name(format!("there is no column `{column}`")))?;
        let cell = self.cells[index].as_ref();
        T::from_term(cell).ok_or_else(|| {
            let found = cell.map_or("no value".to_owned(), n_triples);
            Error::Refused(format!(
                "the column `{column}` has {found}, where {} is wanted",
                T::NAME
            ))
        })
    }

    /// Returns all values, in the order of the columns.
    pub fn values(&self) -> &[Option<Term>] {
        &self.cells
    }
}

/// A type that [`Record::get`] can convert a value to.
pub trait FromTerm: Sized {
    /// The name of the type in error messages, such as "an IRI".
    const NAME: &str;

    /// Converts a value, or its absence. Returns `None` if it does not fit this type.
    fn from_term(term: Option<&Term>) -> Option<Self>;
}

impl<T: FromTerm> FromTerm for Option<T> {
    const NAME: &str = T::NAME;

    fn from_term(term: Option<&Term>) -> Option<Self> {
        term.map_or(Some(None), |_| T::from_term(term).map(Some))
    }
}

macro_rules! from_term_impls {
    ($($(#[$doc:meta])* $type:ty, $name:literal, |$term:ident| $value:expr;)*) => {$(
        $(#[$doc])*
        impl FromTerm for $type {
            const NAME: &str = $name;

            fn from_term(term: Option<&Term>) -> Option<Self> {
                let $term = term?;
                $value
            }
        }
    )*};
}

fn number(term: &Term) -> Option<&Literal> {
    term.as_literal()
        .filter(|literal| literal.number().is_some() && literal.xsd_type() != Some("boolean"))
}

from_term_impls! {
    Term, "a value", |term| Some(term.clone());
    Iri, "an IRI", |term| term.as_iri().cloned();
    Literal, "a literal", |term| term.as_literal().cloned();
    BlankNode, "a blank node", |term| if let Term::Blank(node) = term { Some(node.clone()) } else { None };
    /// The text of a literal or of an IRI.
    String, "text", |term| term.as_iri().map(Iri::as_str).or(term.as_literal().map(|literal| &*literal.lexical)).map(str::to_owned);
    bool, "true or false", |term| Some(term.as_literal().filter(|literal| literal.xsd_type() == Some("boolean"))?.number()? != 0.0);
    i64, "a whole number", |term| number(term)?.lexical.trim().parse().ok();
    f64, "a number", |term| number(term)?.number();
}
