//! The class diagram as an editor.

use egui::{Key, Role};

use super::{Window, axioms};
use crate::sandbox::Sandbox;

#[test]
fn a_model_is_built_from_nothing_in_the_diagram() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["new", "a.roost", "--iri", "http://example.org/a"]);
    let mut window = Window::open(&sandbox, Some("a.roost"));
    window.command(Key::Num9);
    window.expect("There are no classes yet");
    for name in ["Owl", "Bird", "Mouse"] {
        window.click("Add a class");
        window.enter(name);
    }
    window.click("Box of Owl");
    window.drag_button("Drag to the parent of Owl", "Box of Bird");
    window.drag_button("Drag an association from Owl", "Box of Mouse");
    window.enter("eats [2..*]");
    window.click("Add an attribute to Owl");
    window.enter("age: integer [1..0]");
    window.expect("`1..0` is not a valid multiplicity");
    window.replace("New attribute", "age: integer [1]");
    window.press(Key::Enter);
    window.choose_from_menu_of_button("Box of Mouse", "Rename…");
    window.enter("Vole");
    assert!(window.has(Role::TreeItem, "Vole") && window.has(Role::Button, "age: integer"));
    let stated = axioms(&sandbox, "a.roost");
    for part in [
        "SubClassOf(:Owl :Bird)",
        "Range(:eats :Mouse)",
        "MinCardinality(2 :eats)",
        "ExactCardinality(1 :age)",
    ] {
        assert!(stated.iter().any(|it| it.contains(part)), "{part}: {stated:?}");
    }
    window.choose_from_menu_of_button("eats [2..*]", "Delete");
    assert!(axioms(&sandbox, "a.roost").iter().all(|it| !it.contains(":eats")));
    window.command(Key::Z);
    assert!(window.has(Role::Button, "eats [2..*]"));
}
