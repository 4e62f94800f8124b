//! The settings that users have stored with a release.

use egui::Role;
use roost_test_support::released::with_format_1;

use crate::{driver::Window, sandbox::Sandbox};

#[test]
fn the_settings_of_format_1_are_read_whole() {
    let sandbox: Sandbox = with_format_1();
    let stored =
        || serde_json::from_str::<serde_json::Value>(&sandbox.read("settings.json")).unwrap();
    let mut before = stored();
    let mut window = Window::open(&sandbox, Some("all.roost.toml"));
    window.wait_for(Role::TreeItem, "Vogel");
    drop(window);
    let mut after = stored();
    after["recent"].as_array_mut().unwrap().remove(0);
    // Tiles are stored in no particular order.
    for settings in [&mut before, &mut after] {
        assert!(settings["recent"][0]["layout"].take().is_object());
    }
    assert_eq!(after, before);
}
