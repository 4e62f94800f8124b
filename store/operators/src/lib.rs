//! Semantic matching in SQL: whether a relation leads from one term to another, and how.
//!
//! The loadable extension is made of this crate alone, so it knows Roost's tables and nothing else
//! of Roost.

mod cache;
mod error;
mod fold;
mod graph;
mod link;
mod matcher;
mod names;
mod ontologies;
mod paths;
mod properties;
mod reader;
pub mod relation;
pub mod sqlite;
mod steps;
pub mod stream;
mod syntax;

pub use error::{Error, Result};
pub use fold::{INDEXED_CHARACTERS, composed, fold, key_of, named_alike, normal_forms};
pub use graph::Graph;
pub use link::{Link, RelationPath};
pub use reader::{Id, Parameter, Row, TableReader};
pub use steps::Direction;

/// Returns the queries that PostgreSQL's operators share with this crate, each with its placeholder
/// in their SQL.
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
