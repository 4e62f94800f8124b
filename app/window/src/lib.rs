//! The window. It draws what `roost-store` returns, and waits for nothing.

mod app;
mod banners;
mod commands;
mod dialogs;
mod dispatch;
mod environment;
mod files;
mod freshness;
mod merges;
mod origin;
mod passwords;
mod project;
mod question;
mod reasoning;
mod refactoring;
mod selection;
mod session;
mod settings;
mod shell;
mod task;
mod theme;
mod tiles;
mod views;
mod watcher;
mod widgets;
mod workers;

use std::path::PathBuf;

pub use app::App;
pub use settings::Home;

/// Returns when the window is closed. The error says why it could not open.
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
