//! Inferences, explanations and rules.

use egui::{Key, Role};

use super::{Window, difference};
use crate::sandbox::Sandbox;

pub fn with_hunters() -> (Sandbox, Window) {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "h.roost", "hunters.ofn"]);
    let window = Window::open(&sandbox, Some("h.roost"));
    (sandbox, window)
}

#[test]
fn an_inference_is_explained_and_disappears_with_its_premise() {
    let (_sandbox, mut window) = with_hunters();
    window.expect("EL: consistent, up to date");
    window.click("Inferred");
    window.click("Expand Hunter");
    window.click_the(Role::TreeItem, "Owl");
    window.click("Explain Hunter");
    window.expect("Explanation 1 of 1, with 4 axioms");
    window.click_the(Role::CheckBox, "Step by step");
    window.expect("subclass: step 1, axiom 1");
    window.click("Remove Mouse SubClassOf Animal");
    window.expect("This no longer follows.");
    window.click("Close");
    assert!(
        !window.has(Role::Button, "Explain Hunter") && !window.has(Role::Button, "Collapse Hunter")
    );
    window.command(Key::Num7);
    window.expect("- SubClassOf Hunter");
}

#[test]
fn an_inference_is_asserted_and_a_redundant_parent_removed() {
    let (sandbox, mut window) = with_hunters();
    window.go_to("Owl");
    window.click("Assert Hunter");
    window.run("list redundant");
    window.click("Remove Owl SubClassOf Animal");
    assert_eq!(
        difference(&sandbox, "hunters.ofn", "h.roost"),
        ["+ SubClassOf(:Owl :Hunter)", "- SubClassOf(:Owl :Animal)"]
    );
}

#[test]
fn an_inconsistency_is_fixed_within_its_explanation() {
    let (_sandbox, mut window) = with_hunters();
    window.go_to("Mouse");
    window.command(Key::L);
    window.enter("Bird and Fish");
    window.click("EL: inconsistent");
    window.click("Explain the inconsistency");
    window.click("Edit Mouse SubClassOf Bird and Fish");
    window.command(Key::A);
    window.enter("Animal SubClassOf not Fish ");
    window.expect("The ontology is consistent now.");
    window.click("Close");
    window.go_to("Fish");
    window.command(Key::L);
    window.enter("Bird ");
    window.expect("1 unsatisfiable class");
    assert!(window.has(Role::Button, "Explain why Fish is unsatisfiable"));
}

#[test]
fn on_request_a_new_rule_applies_when_it_is_asked_to() {
    let (_sandbox, mut window) = with_hunters();
    window.run("on request only");
    window.run("use owl 2 rl");
    window.run("new rule");
    window.enter("hunts(?x, ?y), wingspan(?x, ?w), swrlb:greaterThan(?w, 90) -> Mouse(?y)");
    window.expect("The inferences are out of date");
    window.go_to("squeak");
    assert!(!window.has(Role::Button, "Explain Mouse"));
    window.command(Key::R);
    assert!(window.has(Role::Button, "Explain Mouse"));
    window.expect("Unsupported axioms");
}
