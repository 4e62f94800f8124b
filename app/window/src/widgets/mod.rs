//! The parts that views and dialogs are made of.

pub mod annotation_editor;
pub mod completing;
pub mod controls;
pub mod glyph;
pub mod inferred_line;
pub mod link;
pub mod path_field;
pub mod review;
pub mod row;
pub mod rows;
pub mod statement_line;
