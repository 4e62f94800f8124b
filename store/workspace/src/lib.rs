//! The operations layer, of which the window and the command line are thin clients.
//!
//! A front end opens a [`source`], builds one of the [`operations`], runs it in a [`Context`], and
//! shows the result. Operations and their results are serde types, and a result's JSON is what
//! `--json` prints. This crate knows nothing about terminals or widgets.

mod context;
pub mod jobs;
pub mod logging;
pub mod messages;
pub mod operations;
pub mod refactoring;
pub mod selection;
pub mod source;
pub mod unresolved;
mod workspace;

pub use context::{Context, Effects, Operation, Target};
pub use workspace::{Access, Workspace};

/// The sample ontology, in Manchester syntax.
pub const SAMPLE: &str = include_str!("../../../assets/samples/cafe.omn");
