//! Turns what a user asks for into an [`Edit`](roost_snapshot::Edit).
//!
//! Only the module [`apply`] writes to the database, so every edit can be previewed first.

pub mod annotation;
pub mod apply;
mod batch;
pub mod class_model;
pub mod concurrent;
pub mod create;
pub mod history;
mod id_ranges;
pub mod input;
mod iri_mapping;
pub mod mint;
pub mod net_changes;
mod parent_link;
pub mod property_values;
pub mod refactor;
pub mod sheet;
pub mod statements;
