//! Opening, saving and reloading a file.

use egui::{Key, Modifiers, Role};

use super::driver::Window;
use crate::sandbox::Sandbox;

fn rename_bird(window: &mut Window) {
    window.click_the(Role::TreeItem, "bird");
    window.click("Edit rdfs:label bird");
    window.enter("ie");
}

fn pull(sandbox: &Sandbox, window: &mut Window, old: &str, new: &str) {
    sandbox.write("birds.ttl", sandbox.read("birds.ttl").replace(old, new));
    window.come_back();
}

#[test]
fn edits_outlive_the_window_and_are_saved_into_the_file() {
    let sandbox = Sandbox::new();
    let original = sandbox.read("birds.ttl");
    let mut window = Window::open(&sandbox, Some("birds.ttl"));
    window.expect("<http://example.org/lost> was left out");
    rename_bird(&mut window);
    drop(window);
    assert_eq!(sandbox.read("birds.ttl"), original);

    let mut window = Window::open(&sandbox, None);
    window.click("birds.ttl");
    window.expect("birds.ttl: 1 unsaved edit");
    window.command(Key::S);
    window.expect("birds.ttl: saved");
    assert_eq!(sandbox.read("birds.ttl"), original.replace("\"bird\"", "\"birdie\""));
    window.command(Key::Z);
    window.click("birds.ttl: 1 unsaved edit");
    assert_eq!(sandbox.read("birds.ttl"), original);
}

#[test]
fn a_changed_file_is_followed_or_merged() {
    let sandbox = Sandbox::new();
    let mut window = Window::open(&sandbox, Some("birds.ttl"));
    pull(&sandbox, &mut window, "Vogel", "Vögel");
    window.expect("Reloaded: 1 statement added, 1 removed.");

    rename_bird(&mut window);
    pull(&sandbox, &mut window, "\"bird\"", "\"avian\"");
    window.expect("birds.ttl has changed on disk");
    window.command(Key::S);
    window.expect("this file has changed since it was read");
    window.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::R);
    window.expect("+ rdfs:label \"birdie\"@en");
    window.expect("+ rdfs:label \"avian\"@en");
    window.click("Close");
    window.command(Key::S);
    window.click("Review");
    window.expect("+ rdfs:label \"avian\"@en");
    window.click("Close");
    window.click("Keep both sides");
    assert!(!window.has(Role::Button, "Review"));
    let text = sandbox.read("birds.ttl");
    assert!(text.contains("birdie") && text.contains("avian") && text.contains("Vögel"));
}

#[test]
fn a_conflict_is_shown_until_it_is_settled() {
    let sandbox = Sandbox::new();
    let mut window = Window::open(&sandbox, Some("birds.ttl"));
    rename_bird(&mut window);
    pull(&sandbox, &mut window, "\"bird\"", "\"avian\"");
    window.click("Reload");
    window.click("Close");
    window.expect("1 conflict with the file to resolve");
    window.click("Remove rdfs:label avian");
    assert!(!window.has(Role::Button, "Review"));
}

#[test]
fn undoing_a_reload_warns_of_what_a_save_would_do() {
    let sandbox = Sandbox::new();
    let mut window = Window::open(&sandbox, Some("birds.ttl"));
    pull(&sandbox, &mut window, "Vogel", "Vögel");
    window.command(Key::Z);
    drop(window);

    let mut window = Window::open(&sandbox, Some("birds.ttl"));
    window.expect("You have undone a reload");
    window.click("Redo the reload");
    window.expect("birds.ttl: saved");
    window.command(Key::Z);
    window.command(Key::S);
    assert!(!window.has(Role::Button, "Redo the reload"));
}

#[test]
fn the_error_about_a_git_conflict_goes_when_the_merge_is_aborted() {
    let sandbox = Sandbox::new();
    let marked = "\n<<<<<<< HEAD\n\"a\"\n=======\n\"b\"\n>>>>>>> other\n";
    let mut window = Window::open(&sandbox, Some("birds.ttl"));
    pull(&sandbox, &mut window, "\"Vogel\"", marked);
    window.wait_until("a git merge conflict starts here", true);
    pull(&sandbox, &mut window, marked, "\"Vogel\"");
    window.wait_until("a git merge conflict starts here", false);
}

#[test]
fn an_imported_axiom_is_read_only_until_its_ontology_is_active() {
    let sandbox = Sandbox::new();
    let mut window = Window::open(&sandbox, Some("birds.ttl"));
    window.click_the(Role::TreeItem, "field mouse");
    assert!(!window.has(Role::Button, "Edit rdfs:label field mouse"));
    window.click("Switch to prey to edit rdfs:label field mouse");
    window.click("Edit rdfs:label field mouse");
    window.enter("!");
    window.command(Key::S);
    assert!(sandbox.read("prey.ofn").contains("field mouse!"));
}

#[test]
fn saving_a_new_ontology_asks_for_its_file() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["new", "new.roost", "--iri", "urn:new"]);
    let mut window = Window::open(&sandbox, Some("new.roost"));
    window.command(Key::S);
    window.replace("Destination", sandbox.path("new.ttl").to_str().unwrap());
    window.click("Save");
    window.click("Done");
    window.click("Add a child class");
    window.enter("Rose");
    window.command(Key::S);
    assert!(sandbox.read("new.ttl").contains(":Rose a owl:Class"));
}

#[test]
fn a_broken_file_is_explained() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.ofn", "Ontology(\nSubClassOf(<u:a>))");
    Window::open(&sandbox, Some("bad.ofn")).expect("bad.ofn:2:17: expected a class expression");
}

#[test]
fn opening_a_file_tells_of_the_edits_that_a_database_has_for_it() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "h.roost", "hunters.ofn"]);
    sandbox.ok(&["edit", "h.roost", "--add", ":Kite SubClassOf Bird"]);
    drop(Window::open(&sandbox, Some("h.roost")));
    let mut window = Window::open(&sandbox, Some("hunters.ofn"));
    window.wait_until("h.roost has 1 unsaved edit", true);
    window.click("Open that database");
    window.wait_until("hunters.ofn: 1 unsaved edit", true);
}
