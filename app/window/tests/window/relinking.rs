//! Attaching a file again after it has been moved.

use egui::{Key, Role};

use super::driver::Window;
use crate::sandbox::Sandbox;

fn with_unsaved_edit() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "b.roost", "birds.ttl"]);
    sandbox.ok(&["edit", "b.roost", "--add", ":Penguin rdfs:label \"Pinguin\"@de"]);
    sandbox
}

#[test]
fn a_missing_file_is_relinked_from_its_banner() {
    let sandbox = with_unsaved_edit();
    std::fs::rename(sandbox.path("birds.ttl"), sandbox.path("fowl.ttl")).unwrap();
    let mut window = Window::open(&sandbox, Some("b.roost"));
    window.wait_until("birds.ttl is no longer there", true);
    window.click("Relink");
    window.enter(sandbox.path("prey.ofn").to_str().unwrap());
    window.expect("this is the file of prey");
    window.replace("File", sandbox.path("fowl.ttl").to_str().unwrap());
    window.press(Key::Enter);
    window.wait_until("fowl.ttl: 1 unsaved edit", true);
    assert!(!window.has(Role::Button, "Relink"));
    window.command(Key::S);
    assert!(sandbox.read("fowl.ttl").contains("Pinguin") && !sandbox.path("birds.ttl").exists());
}

#[test]
fn relinking_to_another_version_shows_the_conflicts() {
    let sandbox = with_unsaved_edit();
    sandbox.write("theirs.ttl", sandbox.read("birds.ttl") + ":Penguin rdfs:label \"Alk\"@de .\n");
    let mut window = Window::open(&sandbox, Some("b.roost"));
    window.run("Relink the file");
    window.enter(sandbox.path("theirs.ttl").to_str().unwrap());
    window.expect("+ rdfs:label \"Alk\"@de");
    window.click("Close");
    window.expect("1 conflict with the file to resolve");
}
