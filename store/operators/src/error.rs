//! The errors of the operators.

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// An argument of an operator is unknown, ambiguous or malformed.
    #[error("{0}")]
    Argument(String),
    #[error(transparent)]
    Database(Box<dyn std::error::Error + Send + Sync>),
}
