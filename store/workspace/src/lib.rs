//! What the window and the command line share.

pub mod messages;
pub mod open;
pub mod passwords;
pub mod project;

/// The sample ontology, in Manchester syntax.
pub const SAMPLE: &str = include_str!("../../../assets/samples/cafe.omn");
