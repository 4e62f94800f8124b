//! SPARQL, RDQL and RQML. All are parsed into `spargebra`'s algebra.
//!
//! The database answers each basic graph pattern with one SQL statement. The other operators run
//! here, on streams of solutions.

mod aggregate;
mod basic;
mod dataset;
mod evaluator;
mod expression;
mod function;
mod kept;
mod operator;
mod order;
mod path;
mod plan;
mod results;
mod service;
mod solution;
pub mod syntax;
mod terms;

pub use dataset::{ASSERTED, Dataset, INFERRED, NamedGraph};
pub use evaluator::{Evaluator, Quad, Results, Rows, Triple};
pub use results::{ResultFormat, ResultWriter};
use roost_model::Cancelled;
pub use service::Remote;
pub use spargebra;
pub use terms::{from_pattern_term, n_triples, to_pattern_term};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Database(#[from] roost_db::Error),
    #[error("{0}")]
    Refused(String),
    /// A SPARQL endpoint cannot be reached, or has answered with an error.
    #[error("{0}")]
    Unavailable(String),
}

impl From<Cancelled> for Error {
    fn from(cancelled: Cancelled) -> Self {
        Self::Database(cancelled.into())
    }
}

/// For what recurses once for each operator of a query.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 16 << 20, work)
}
