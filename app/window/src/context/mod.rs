//! The state of the window, the actions that change it, and the tasks that run behind it.
//!
//! Nothing here draws, and nothing here imports a widget, a view, a dialog or the shell.

pub mod action;
pub mod commands;
pub mod files;
pub mod hub;
pub mod keyring;
pub mod layout;
pub mod live_query;
pub mod merges;
pub mod notice;
pub mod pane;
pub mod project;
pub mod reasoning;
pub mod session;
pub mod settings;
