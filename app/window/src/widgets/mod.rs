//! The parts that views and dialogs are made of, and the theme that styles them.

pub mod annotation_editor;
pub mod completion_field;
pub mod controls;
pub mod draft;
pub mod glyph;
pub mod inferred_line;
pub mod link;
pub mod path_field;
pub mod review;
pub mod row;
pub mod rows;
pub mod sections;
pub mod statement_line;
pub mod theme;
