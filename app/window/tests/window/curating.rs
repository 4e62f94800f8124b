//! Finding, making and describing terms.

use egui::{Key, Modifiers, Role};

use super::{SHIFTED, Window, difference, saved_lines, with_birds, with_genes};
use crate::sandbox::Sandbox;

#[test]
fn a_curators_day_by_keyboard_alone() {
    let (sandbox, mut window) = with_genes();
    window.go_to("transcribed");
    window.command(Key::E);
    window.enter("coding gene");
    window.press_with(SHIFTED, Key::D);
    window.type_text("A gene for a protein.");
    window.press(Key::Tab);
    window.enter("PMID:2, GN:me");
    window.press_with(SHIFTED, Key::Y);
    window.type_text("CDS gene");
    for key in [Key::Tab, Key::Tab, Key::Tab, Key::Space, Key::Enter] {
        window.press(key);
    }
    window.command(Key::L);
    window.enter("'part of' some region");
    window.go_to("cistron");
    window.command(Key::G);
    window.type_text("gene");
    window.expect("+ rdfs:label \"obsolete cistron\"");
    window.press(Key::Enter);
    window.go_to("GN:0000004");
    assert!(window.has(Role::Link, "GN:0000002"));
    window.command(Key::Num5);
    window.expect("coding gene (GN:0000005)");
    assert_eq!(
        saved_lines(&sandbox, &mut window),
        [
            "-name: cistron",
            "-is_a: GN:0000001 ! region",
            "+synonym: \"cistron\" EXACT []",
            "+name: obsolete cistron",
            "+is_obsolete: true",
            "+replaced_by: GN:0000002",
            "+[Term]",
            "+id: GN:0000005",
            "+name: coding gene",
            "+def: \"A gene for a protein.\" [GN:me, PMID:2]",
            "+synonym: \"CDS gene\" BROAD []",
            "+is_a: GN:0000002 ! gene",
            "+relationship: part_of GN:0000001 ! region",
        ]
    );
    window.expect("Nothing to save");
}

#[test]
fn search_shows_what_matched_and_the_way_leads_back() {
    let (_sandbox, mut window) = with_genes();
    window.go_to("GN:0000004");
    window.command(Key::F);
    window.type_text("PART expr");
    window.expect("synonym: expressed part");
    window.press(Key::Enter);
    window.expect("obo/GN_0000003");
    window.press_with(Modifiers::ALT, Key::ArrowLeft);
    window.expect("obo/GN_0000004");
    window.press_with(Modifiers::ALT, Key::ArrowRight);
    window.click_the(Role::Link, "gene");
    window.click_the(Role::Link, "PMID:1");
    assert_eq!(window.handed_over(), "https://pubmed.ncbi.nlm.nih.gov/1");
}

#[test]
fn several_terms_are_selected_and_copied() {
    let (_sandbox, mut window) = with_genes();
    window.go_to("cistron");
    window.click_with(Modifiers::SHIFT, Role::TreeItem, "gene");
    window.choose_from_menu_of("exon", "Copy label");
    assert_eq!(window.handed_over(), "cistron\nexon\ngene");
    window.click_with(Modifiers::COMMAND, Role::TreeItem, "exon");
    window.run("copy id");
    assert_eq!(window.handed_over(), "GN:0000004\nGN:0000002");
    window.choose_from_menu_of("exon", "Copy IRI");
    assert_eq!(window.handed_over(), "http://purl.obolibrary.org/obo/GN_0000003");
}

#[test]
fn the_tree_follows_a_relation() {
    let (_sandbox, mut window) = with_genes();
    window.go_to("gene");
    assert!(!window.has(Role::Button, "Expand gene"));
    window.click("Follow a relation");
    window.click("part of");
    window.click("Expand gene");
    window.click_the(Role::TreeItem, "gene");
    window.press(Key::ArrowDown);
    window.expect("obo/GN_0000003");
}

#[test]
fn new_terms_follow_the_settings() {
    let (sandbox, mut window) = with_genes();
    window.command(Key::Comma);
    window.replace("Author", "Ann");
    window.press(Key::Enter);
    window.run("project settings");
    window.click_the(Role::CheckBox, "Record who made it");
    window.click("Apply");
    window.go_to("exon");
    window.press_with(SHIFTED, Key::C);
    window.expect("Another class has this name.");
    window.enter("intron");
    assert_eq!(
        saved_lines(&sandbox, &mut window)[1..],
        [
            "+id: GN:0000005",
            "+name: intron",
            "+is_a: GN:0000001 {source=\"GN:ed\"} ! region",
            "+relationship: part_of GN:0000002 ! gene",
            "+created_by: Ann",
        ]
    );
    window.paste("a\n\tb");
    window.expect("b (GN:0000007)");
    window.command(Key::Enter);
    assert!(saved_lines(&sandbox, &mut window).contains(&"+is_a: GN:0000006 ! a".to_owned()));
    window.command(Key::Z);
    assert!(saved_lines(&sandbox, &mut window).contains(&"-name: a".to_owned()));
}

#[test]
fn a_text_has_lines_and_a_language() {
    let (sandbox, mut window) = with_birds();
    window.go_to("penguin");
    window.click("Add to Annotations");
    window.type_text("Schwimmt.");
    window.press_with(Modifiers::SHIFT, Key::Enter);
    window.type_text("Fliegt nicht.");
    window.click("Choose the language");
    window.click("de");
    window.press(Key::Enter);
    let diff = sandbox.run(&["diff", "birds.roost"]).out;
    assert!(diff.contains(r#"+ rdfs:comment "Schwimmt.\nFliegt nicht."@de"#), "{diff}");
}

#[test]
fn an_individual_takes_only_values_that_fit() {
    let sandbox = Sandbox::new();
    let more = ":age a owl:DatatypeProperty ; rdfs:domain :Bird ;
        rdfs:range <http://www.w3.org/2001/XMLSchema#integer> .";
    sandbox.write("birds.ttl", sandbox.read("birds.ttl") + more);
    sandbox.ok(&["import", "birds.roost", "birds.ttl"]);
    let mut window = Window::open(&sandbox, Some("birds.roost"));
    window.go_to("hoot");
    window.click("Add a value of age");
    window.enter("old");
    window.expect("`old` is not a valid xsd:integer");
    window.replace("Value", "3");
    window.press(Key::Enter);
    assert_eq!(
        difference(&sandbox, "birds.ttl", "birds.roost"),
        ["+ DataPropertyAssertion(:age :hoot \"3\"^^xsd:integer)"]
    );
}

#[test]
fn the_tree_follows_a_selection_that_an_edit_moves() {
    let (_sandbox, mut window) = with_genes();
    window.go_to("cistron");
    window.click("Edit region");
    window.press_with(Modifiers::COMMAND, Key::A);
    window.enter("gene");
    window.expect("Change to cistron SubClassOf gene");
    assert!(window.has(Role::TreeItem, "cistron"));
}
