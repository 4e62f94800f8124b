//! The refactorings, and tables.

use egui::{Key, Modifiers, Role};

use super::{SHIFTED, saved_lines, with_birds, with_genes};

#[test]
fn dragging_moves_or_adds_a_parent() {
    let (sandbox, mut window) = with_genes();
    window.click("Expand region");
    window.drag(Modifiers::COMMAND, "cistron", "gene");
    assert_eq!(saved_lines(&sandbox, &mut window), ["+is_a: GN:0000002 ! gene"]);
    window.drag(Modifiers::NONE, "exon", "gene");
    assert_eq!(
        saved_lines(&sandbox, &mut window),
        [
            "-is_a: GN:0000001 {source=\"GN:ed\"} ! region",
            "+is_a: GN:0000002 {source=\"GN:ed\"} ! gene"
        ]
    );
    window.drag(Modifiers::NONE, "region", "gene");
    window.expect("cannot go under itself");
}

#[test]
fn each_refactoring_is_one_step() {
    let (sandbox, mut window) = with_genes();
    let original = sandbox.read("genes.obo");
    window.go_to("exon");
    for (keys, key, typed, line) in [
        (
            Modifiers::COMMAND,
            Key::D,
            None,
            "+intersection_of: part_of GN:0000002 {source=\"GN:ed\"} ! gene",
        ),
        (Modifiers::COMMAND, Key::J, None, "+disjoint_from: GN:0000004 ! cistron"),
        (Modifiers::COMMAND, Key::B, Some("cistron"), "+replaced_by: GN:0000004"),
        (SHIFTED, Key::L, Some("GN:0000004"), "+is_a: GN:0000004 {source=\"GN:ed\"} ! cistron"),
        (Modifiers::COMMAND, Key::U, Some("0"), "+id: GN:00000030"),
    ] {
        window.press_with(keys, key);
        typed.inspect(|text| window.enter(text));
        let lines = saved_lines(&sandbox, &mut window);
        assert!(lines.iter().any(|it| it == line), "{lines:?}");
        window.command(Key::Z);
        saved_lines(&sandbox, &mut window);
        assert_eq!(sandbox.read("genes.obo"), original);
    }
}

#[test]
fn larger_changes_are_previewed() {
    let (sandbox, mut window) = with_birds();
    window.go_to("owl");
    window.run("delete");
    window.click_the(Role::RadioButton, "Also delete what has no other parent");
    window.expect("- rdfs:label \"barn owl\"@en");
    window.click("Delete");
    window.go_to("penguin");
    window.run("another ontology");
    window.click("Move");
    assert!(sandbox.ok(&["tree", "birds.roost", "--ontology", "prey"]).contains("penguin"));
    window.run("namespace");
    window.replace("New namespace", "urn:aves:");
    window.click("Rename");
    assert!(sandbox.ok(&["search", "birds.roost", "vogel"]).starts_with("urn:aves:Bird"));
    assert_eq!(sandbox.run(&["search", "birds.roost", "barn"]).out, "");
}

#[test]
fn a_module_is_extracted() {
    let (sandbox, mut window) = with_genes();
    window.go_to("exon");
    window.run("extract");
    window.click("Extract");
    let tree = sandbox.ok(&["tree", "module.owl"]);
    assert!(tree.contains("gene") && !tree.contains("cistron"), "{tree}");
}

#[test]
fn terms_go_out_to_a_sheet_and_come_in_from_one() {
    let (sandbox, mut window) = with_genes();
    window.run("export table");
    for column in ["iri", "id", "definition"] {
        window.click_the(Role::CheckBox, column);
    }
    window.replace("Another column", "part of");
    window.press(Key::Enter);
    window.click("Export");
    assert!(sandbox.read("terms.csv").contains("\nGN:0000003,exon,region,gene\n"));

    let sheet = "New terms;\n\nBegriff;parent\nintron;regoin\n";
    sandbox.write("new.csv", sheet);
    window.drop_files(&[sandbox.path("new.csv")]);
    window.click("Choose for Begriff");
    window.click("label");
    window.click("Next");
    window.expect("Row 4: parent: nothing is called `regoin`");
    sandbox.write("new.csv", sheet.replace("regoin", "region"));
    for button in ["Back", "Next", "Import"] {
        window.click(button);
    }
    assert_eq!(
        saved_lines(&sandbox, &mut window),
        ["+[Term]", "+id: GN:0000005", "+name: intron", "+is_a: GN:0000001 ! region"]
    );
}
