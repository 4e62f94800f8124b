//! Highlights and completes the text that a user is typing.

mod field;
mod query;

pub use self::{
    field::{Assistance, Highlight, Suggestion, assist, assist_name, highlight},
    query::{abbreviator, assist_query, highlight_query},
};
