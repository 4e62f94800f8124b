//! Renders statements and changes as text for the user, and parses that text back into statements.

mod blank_owners;
mod changes;
mod field;
mod row;

pub use self::{
    changes::{describe_conflict, review},
    field::{Field, editable_name, editable_text, parse},
    row::{AnnotationRow, Row, RowBuilder, describe, reference, rows},
};
