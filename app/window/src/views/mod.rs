//! What the panes show. A view opens a dialog only by sending a `DialogRequest`.

pub mod all_views;
mod changes;
mod diagram;
mod dragging;
mod history;
mod imports;
mod info;
mod list;
mod ontology;
mod outline;
mod problems;
mod query;
mod reasoner;
pub mod search;
pub mod start;
mod toolbar;
mod tree;
mod usage;
pub mod view;
