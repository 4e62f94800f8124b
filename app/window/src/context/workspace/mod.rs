//! Opening sources, working copies, worker threads, watchers, and refactorings as data.
//!
//! These modules use neither egui nor anything else in this crate.

pub mod change_watcher;
pub mod connections;
pub mod file_watcher;
pub mod history;
pub mod home;
pub mod jobs;
pub mod merge;
pub mod origin;
pub mod passwords;
pub mod reasoner;
pub mod refactoring;
pub mod selection;
pub mod workers;
