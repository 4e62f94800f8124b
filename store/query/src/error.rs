//! Why a query could not be evaluated.

use roost_model::Cancelled;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Database(#[from] roost_db::Error),
    /// The query cannot be evaluated as it is written, for example because a function is unknown, or
    /// because a `SERVICE` does not answer with SPARQL results.
    #[error("{0}")]
    Invalid(String),
    /// A SPARQL endpoint cannot be reached, or has answered with an error.
    #[error("{0}")]
    Unavailable(String),
}

impl From<Cancelled> for Error {
    fn from(cancelled: Cancelled) -> Self {
        Self::Database(cancelled.into())
    }
}
