//! Renders statements and changes as text for the user, and parses that text back into statements.

mod blank_owners;
mod changes;
mod field;
mod row;

pub use self::{
    changes::{describe_conflict, review},
    field::{Field, editable_text, parse, typed_name},
    row::{AnnotationRow, Row, Speller, describe, reference, rows},
};
