//! SPARQL, RDQL and RQML, which are all parsed into `spargebra`'s algebra.
//!
//! The database answers each basic graph pattern with one SQL statement. The other operators run
//! here, on streams of solutions.

mod dataset;
mod error;
mod evaluator;
mod function;
mod operator;
mod plan;
mod results;
mod solution;
mod stack;
pub mod syntax;
mod terms;

pub use dataset::{ASSERTED, Dataset, INFERRED, NamedGraph};
pub use error::{Error, Result};
pub use evaluator::{Evaluator, Quad, Results, Rows, Triple};
pub use operator::service::Remote;
pub use results::{ResultFormat, ResultWriter};
pub use spargebra;
pub use terms::{from_pattern_term, n_triples, to_pattern_term};

#[cfg(test)]
mod tests;
