//! Roost's window. It draws what the store returns, and never waits for the database.
//!
//! The folders are layers, and each imports only those before it: `context`, `widgets`, then `views`
//! and `dialogs` (which do not import each other), then `shell`.

mod context;
mod dialogs;
mod shell;
mod views;
mod widgets;

use std::path::PathBuf;

pub use roost_workspace::source::Home;
pub use shell::app::App;
use shell::environment;
use widgets::theme;

/// Opens the window, and returns when it is closed. The error says why the window could not open.
pub fn run(source: Option<PathBuf>, is_offline: bool) -> Result<(), String> {
    environment::check()?;
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("roost")
        .with_icon(theme::window_icon())
        .with_inner_size(theme::WINDOW)
        .with_min_inner_size(theme::SMALLEST_WINDOW);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let home = Home::of_user(is_offline);
    let start = Box::new(|context: &eframe::CreationContext| {
        Ok(Box::new(App::new(&context.egui_ctx, home, source)) as Box<dyn eframe::App>)
    });
    eframe::run_native("Roost", options, start).map_err(|error| environment::explain(&error))
}
