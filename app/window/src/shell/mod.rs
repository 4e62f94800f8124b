//! The top of the window: it owns the state, performs the actions, and places the bars and the panes.

pub mod app;
mod banners;
mod dispatch;
pub mod environment;
mod frame;
mod keyboard;
mod menu_bar;
mod open_dialog;
mod status_bar;
mod tiles;
mod workbench;
