//! Parses the query languages into the algebra.

mod diagnose;
mod lexer;
mod rqml;
mod sparql;

pub use diagnose::sparql_keywords;
pub use lexer::{Dialect, Token, TokenKind, tokens};
pub use rqml::parse_rqml;
pub use sparql::parse_sparql;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Request {
    Query(Box<spargebra::Query>),
    Update(spargebra::Update),
}
