//! Semantic matching in SQL: whether a relation leads from one term to another, and how.
//!
//! The loadable extension is made of this crate alone, so it knows Roost's tables and nothing else
//! of Roost.

mod fold;
mod graph;
mod matcher;
mod names;
mod ontologies;
mod paths;
mod properties;
mod relation;
pub mod sqlite;
mod steps;
pub mod stream;
mod syntax;

pub use fold::{INDEXED_CHARACTERS, composed, fold, key_of, named_alike, normal_forms};
pub use graph::Graph;
pub use relation::{Link, Way};
pub use steps::Direction;

/// The id of an IRI.
pub type Id = i64;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// An argument that means nothing, or several things.
    #[error("{0}")]
    Argument(String),
    #[error(transparent)]
    Engine(Box<dyn std::error::Error + Send + Sync>),
}

#[derive(Debug, Clone, Copy)]
pub enum Parameter<'a> {
    Integer(i64),
    Text(&'a str),
}

pub trait Row {
    /// 0 for anything else.
    fn integer(&self, column: usize) -> i64;

    fn text(&self, column: usize) -> Option<&str>;
}

/// One state of a Roost database.
pub trait Tables {
    /// In `sql`, a `$` stands before the name of each table, as it may be in another schema.
    fn each(
        &self,
        sql: &str,
        parameters: &[Parameter],
        take: &mut dyn FnMut(&dyn Row),
    ) -> Result<()>;
}

impl dyn Tables + '_ {
    fn rows<T>(
        &self,
        sql: &str,
        parameters: &[Parameter],
        read: impl Fn(&dyn Row) -> T,
    ) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.each(sql, parameters, &mut |row| rows.push(read(row)))?;
        Ok(rows)
    }

    fn ids(&self, sql: &str, parameters: &[Parameter]) -> Result<Vec<Id>> {
        self.rows(sql, parameters, |row| row.integer(0))
    }
}

/// The queries that the operators of PostgreSQL share with these, each with its placeholder there.
pub fn definitions() -> [(&'static str, String); 5] {
    [
        ("{STEPS}", steps::definition(false)),
        ("{LIKENESSES}", steps::definition(true)),
        ("{INCLUSIONS}", properties::INCLUSIONS.to_owned()),
        ("{ONTOLOGY_NAMES}", ontologies::NAMES.to_owned()),
        ("{PROPERTIES}", names::PROPERTIES.to_owned()),
    ]
    .map(|(name, sql)| (name, sql.replace('$', "")))
}

fn listed(ids: impl IntoIterator<Item = Id>) -> String {
    Vec::from_iter(ids.into_iter().map(|id| id.to_string())).join(", ")
}
