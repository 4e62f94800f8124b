//! History, comparison, problems and projects.

use egui::{Key, Role};

use super::{Window, saved_lines, with_genes};

fn extend_label(window: &mut Window, term: &str, ending: &str) {
    window.go_to(term);
    window.press(Key::F2);
    window.enter(ending);
}

#[test]
fn a_past_edit_is_found_and_reverted() {
    let (sandbox, mut window) = with_genes();
    extend_label(&mut window, "exon", "s");
    extend_label(&mut window, "cistron", "s");
    window.go_to("exons");
    window.command(Key::Num4);
    window.click("The selection");
    assert!(!window.has(Role::Button, "Change to cistron rdfs:label \"cistrons\""));
    window.click("Change to exon rdfs:label \"exons\"");
    window.expect("- rdfs:label \"exon\"");
    window.click("Revert");

    let markdown = "**1 added, 1 removed**\n\n### cistrons (GN:0000004)\n\n\
        ```diff\n- rdfs:label \"cistron\"\n+ rdfs:label \"cistrons\"\n```\n";
    window.command(Key::Num5);
    window.click("Copy as Markdown");
    assert_eq!(window.handed_over(), markdown);
    window.run("compare");
    window.enter(sandbox.path("before.obo").to_str().unwrap());
    window.expect("1 statement added, 1 removed");
    window.click("Cancel");
    sandbox.write("before.roost.toml", "[[ontology]]\nfile = 'before.obo'\n");
    window.run("compare");
    window.enter(sandbox.path("before.roost.toml").to_str().unwrap());
    window.expect("1 statement added, 1 removed");
    window.click("Cancel");
    assert_eq!(saved_lines(&sandbox, &mut window), ["-name: cistron", "+name: cistrons"]);
}

#[test]
fn problems_follow_the_edits_and_lead_to_their_terms() {
    let (_sandbox, mut window) = with_genes();
    window.command(Key::Num6);
    window.expect("0 errors, 3 warnings");
    extend_label(&mut window, "cistron", " ");
    window.go_to("gene");
    window.click_the(Role::TreeItem, "Stray white space");
    window.click_the(Role::TreeItem, "cistron: it starts or ends with white space");
    window.expect("obo/GN_0000004");
    window.choose_from_menu_of("Missing definitions", "Switch this check off");
    window.expect("0 errors, 1 warning");
}

#[test]
fn a_project_brings_the_work_back() {
    let (sandbox, mut window) = with_genes();
    extend_label(&mut window, "exon", "s");
    window.click("Close the Usage view");
    window.run("save project");
    window.click("Save");
    window.run("project settings");
    window.click_the(Role::CheckBox, "Missing definitions");
    window.click("Apply");
    window.command(Key::Plus);
    drop(window);
    let text = sandbox.read("genes.roost.toml");
    assert!(text.contains("file = \"genes.obo\"") && text.contains("missing-definition"), "{text}");
    assert!(sandbox.ok(&["report", "genes.roost.toml"]).ends_with("0 errors, 0 warnings\n"));

    let window = Window::open(&sandbox, Some("genes.roost.toml"));
    window.expect("genes.obo: 1 unsaved edit");
    window.expect("obo/GN_0000003");
    assert!(!window.has(Role::Tab, "Usage") && window.zoom() > 1.0);

    let colleague = crate::sandbox::Sandbox::new();
    colleague.write("genes.roost.toml", text);
    Window::open(&colleague, Some("genes.roost.toml")).expect("genes.obo: saved");
}
