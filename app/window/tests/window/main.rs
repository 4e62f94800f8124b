//! The window, driven through its real widgets by their accessible names.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

mod curating;
mod drawing;
mod driver;
mod files;
mod imports;
mod promises;
mod querying;
mod reasoning;
mod refactoring;
mod relinking;
mod reviewing;
mod sandbox;
mod server;

use driver::Window;
use egui::{Key, Modifiers, Role};
use roost_test_support::sandbox::axioms;

use crate::sandbox::Sandbox;

/// Returns the axioms that the second source has gained and lost, sorted.
fn difference(sandbox: &Sandbox, before: &str, after: &str) -> Vec<String> {
    let before = axioms(sandbox, before);
    let after = axioms(sandbox, after);
    let only = |sign, these: &[String], those: &[String]| -> Vec<_> {
        these.iter().filter(|it| !those.contains(it)).map(|it| format!("{sign} {it}")).collect()
    };
    let mut lines = [only('+', &after, &before), only('-', &before, &after)].concat();
    lines.sort();
    lines
}

fn with_birds() -> (Sandbox, Window) {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "birds.roost", "birds.ttl"]);
    let window = Window::open(&sandbox, Some("birds.roost"));
    (sandbox, window)
}

fn with_genes() -> (Sandbox, Window) {
    let sandbox = Sandbox::new();
    sandbox.write("before.obo", sandbox.read("genes.obo"));
    let window = Window::open(&sandbox, Some("genes.obo"));
    (sandbox, window)
}

/// Saves, and returns the lines that the file has lost and then those that it has gained.
fn saved_lines(sandbox: &Sandbox, window: &mut Window) -> Vec<String> {
    window.command(Key::S);
    let before = sandbox.read("before.obo");
    let after = sandbox.read("genes.obo");
    sandbox.write("before.obo", &after);
    let only = |sign, these: &str, those: &str| -> Vec<_> {
        let mut others: Vec<_> = those.lines().collect();
        let is_new = |line: &&str| {
            others.iter().position(|it| it == line).map(|at| others.remove(at)).is_none()
        };
        these
            .lines()
            .filter(|it| !it.is_empty())
            .filter(is_new)
            .map(|it| format!("{sign}{it}"))
            .collect()
    };
    [only('-', &before, &after), only('+', &after, &before)].concat()
}

const SHIFTED: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

#[test]
fn the_journey_from_file_to_file() {
    let sandbox = Sandbox::new();
    let mut window = Window::open(&sandbox, None);
    window.click("Import");
    window.enter(sandbox.path("birds.ttl").to_str().unwrap());
    window.expect("Turtle");
    window.click("Next");
    window.expect("Read from prey.ofn");
    window.expect("Not found, so it is left out");
    window.click("Import");
    window.expect("Imported 20 axioms into birds.roost.");
    window.expect("<http://example.org/lost>");
    window.click("Open");

    window.click("Expand bird");
    window.click_the(Role::TreeItem, "owl");
    window.click("Add to Subclass of");
    window.type_text("eats some fie");
    window.press(Key::Tab);
    window.press(Key::Enter);
    window.click("Annotate eats some 'field mouse'");
    window.enter("Mostly at night.");
    window.click("Edit rdfs:label Eule");
    window.enter("n");
    window.command(Key::E);
    window.enter("snowy owl");
    window.click_the(Role::TreeItem, "penguin");
    window.press(Key::Delete);
    drop(window);

    let mut window = Window::open(&sandbox, None);
    window.click("Open from database");
    window.click_the(Role::ListBoxOption, "http://example.org/birds");
    window.click("Open");
    assert!(!window.has(Role::TreeItem, "penguin"));
    window.command(Key::F);
    window.enter("snowy");
    assert!(window.has(Role::TreeItem, "snowy owl"));
    window.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    window.click_the(Role::RadioButton, "OWL/XML");
    window.expect("<Ontology xmlns=");
    window.replace("Destination", sandbox.path("out.owx").to_str().unwrap());
    window.click("Export");
    window.click("Done");

    assert_eq!(
        difference(&sandbox, "birds.ttl", "out.owx"),
        [
            "+ AnnotationAssertion(rdfs:label :Owl \"Eulen\"@de)",
            "+ AnnotationAssertion(rdfs:label :SnowyOwl \"snowy owl\"@en)",
            "+ Declaration(Class(:SnowyOwl))",
            "+ SubClassOf(:SnowyOwl :Owl)",
            "+ SubClassOf(Annotation(rdfs:comment \"Mostly at night.\") :Owl \
             ObjectSomeValuesFrom(:eats <http://example.org/prey#Mouse>))",
            "- AnnotationAssertion(rdfs:label :Owl \"Eule\"@de)",
            "- AnnotationAssertion(rdfs:label :Penguin \"penguin\"@en)",
            "- Declaration(Class(:Penguin))",
            "- SubClassOf(:Penguin :Bird)",
        ]
    );
    for _ in 0..5 {
        window.command(Key::Z);
    }
    assert_eq!(difference(&sandbox, "birds.ttl", "birds.roost"), [""; 0]);
}

#[test]
fn a_wrong_expression_is_explained_and_typing_is_never_lost() {
    let (sandbox, mut window) = with_birds();
    window.click_the(Role::TreeItem, "bird");
    window.click("Add to Equivalent to");
    window.enter("eats some Fish and owl");
    window.expect("Nothing is called `Fish`");
    window.click_the(Role::TreeItem, "field mouse");
    window.command(Key::Q);
    window.expect("without applying it");
    window.click("Cancel");
    assert_eq!(window.value("Expression"), "eats some Fish and owl");
    window.click("Cancel");
    assert!(!window.has(Role::Button, "Apply"));
    assert_eq!(difference(&sandbox, "birds.ttl", "birds.roost"), [""; 0]);
}

#[test]
fn properties_individuals_and_the_ontology_are_edited() {
    let (sandbox, mut window) = with_birds();
    window.click("Add to Rules");
    window.enter("hunts(?x, ?y) -> eats(?x, ?y)");
    window.click("Remove http://example.org/lost");
    window.click_the(Role::Tab, "Properties");
    window.click_the(Role::TreeItem, "eats");
    window.click_the(Role::CheckBox, "Irreflexive");
    window.click_the(Role::ListBoxOption, "hoot");
    window.click("Add to Facts");
    window.enter("eats :squeak");
    assert_eq!(
        difference(&sandbox, "birds.ttl", "birds.roost"),
        [
            "+ DLSafeRule(Body(ObjectPropertyAtom(:hunts Variable(<urn:swrl:var#x>) Variable(<urn:swrl:var#y>))) \
             Head(ObjectPropertyAtom(:eats Variable(<urn:swrl:var#x>) Variable(<urn:swrl:var#y>))))",
            "+ IrreflexiveObjectProperty(:eats)",
            "+ ObjectPropertyAssertion(:eats :hoot :squeak)",
            "- Import(<http://example.org/lost>)",
        ]
    );
}

#[test]
fn the_tree_follows_the_keyboard_and_the_filter() {
    let (_sandbox, mut window) = with_birds();
    window.click_the(Role::TreeItem, "bird");
    for key in [Key::ArrowRight, Key::ArrowDown, Key::ArrowRight, Key::ArrowRight] {
        window.press(key);
    }
    window.expect("http://example.org/birds#BarnOwl");
    window.press(Key::ArrowLeft);
    window.press(Key::ArrowLeft);
    assert!(!window.has(Role::TreeItem, "barn owl"));
    window.replace("Filter the resource list", "hunt");
    assert!(window.has(Role::ListBoxOption, "hunts") && !window.has(Role::ListBoxOption, "bird"));
}

#[test]
fn the_window_and_the_command_line_share_a_database() {
    let (sandbox, mut window) = with_birds();
    // The last program to close a database removes its log. That must not happen under the window.
    sandbox.ok(&["edit", "birds.roost", "--add", "Class: :Kiwi"]);
    assert!(sandbox.path("birds.roost-wal").exists());
    window.click("Add a child class");
    window.enter("Emu");
    assert!(window.has(Role::TreeItem, "Kiwi"));
    assert!(sandbox.ok(&["tree", "birds.roost"]).contains("Emu"));
    drop(window);
    assert!(!sandbox.path("birds.roost-wal").exists());
}

#[test]
fn the_edits_of_others_appear_and_leave_the_typing_alone() {
    let (sandbox, mut window) = with_birds();
    window.go_to("Eule");
    window.click("Edit rdfs:label Eule");
    window.type_text("n");
    let [old, new] = ["Eule", "Kauz"].map(|it| format!(":Owl rdfs:label \"{it}\"@de"));
    sandbox.ok(&["edit", "birds.roost", "--remove", &old, "--add", &new]);
    window.wait_for(Role::Button, "Edit rdfs:label Kauz");
    window.expect("changed or removed while you were editing it");
    window.enter("vogel");
    window.expect("Your edit was not applied");
    window.click("Keep both");
    assert_eq!(
        difference(&sandbox, "birds.ttl", "birds.roost"),
        [
            "+ AnnotationAssertion(rdfs:label :Owl \"Eulenvogel\"@de)",
            "+ AnnotationAssertion(rdfs:label :Owl \"Kauz\"@de)",
            "- AnnotationAssertion(rdfs:label :Owl \"Eule\"@de)",
        ]
    );
}

#[test]
fn the_layout_is_remembered() {
    let (sandbox, mut window) = with_birds();
    window.click("Close the Usage view");
    drop(window);
    let mut window = Window::open(&sandbox, None);
    window.click("birds.roost");
    assert!(window.has(Role::Tab, "Classes") && !window.has(Role::Tab, "Usage"));
    window.command(Key::K);
    window.enter("usage");
    assert!(window.has(Role::Tab, "Usage"));
}

#[test]
fn a_new_ontology_and_the_sample_open() {
    let sandbox = Sandbox::new();
    let mut window = Window::open(&sandbox, None);
    window.click("Open the sample");
    window.expect("Classes: 67");
    window.command(Key::N);
    window.enter("Garden plants");
    window.click("Create");
    window.click("Add a child class");
    window.enter("Rose");
    assert!(window.has(Role::TreeItem, "Rose"));
    let found = sandbox.ok(&["search", "garden-plants.roost", "rose"]);
    assert_eq!(found, "http://example.org/garden-plants#Rose\tRose\n");
}

#[test]
fn a_dropped_file_that_is_broken_stops_the_wizard_at_its_place() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("bad.ofn"), "Ontology(\nSubClassOf(<u:a>))").unwrap();
    let mut window = Window::open(&sandbox, None);
    window.drop_files(&[sandbox.path("prey.ofn"), sandbox.path("bad.ofn")]);
    window.expect("bad.ofn:2:17: expected a class expression");
    window.click("Next");
    window.click("Leave out bad.ofn");
    window.expect("http://example.org/prey");
}

#[test]
fn opening_and_scrolling_do_no_database_work_on_the_windows_thread() {
    let sandbox = Sandbox::new();
    let classes = (0..3000).map(|it| format!("Declaration(Class(<urn:x#c{it:04}>))"));
    sandbox.write("many.ofn", format!("Ontology({})", String::from_iter(classes)));
    roost_db::testing::start_noting();
    let mut window = Window::open(&sandbox, Some("many.ofn"));
    window.scroll_down_at(Role::TreeItem, "c0003", 1e6);
    window.wait_for(Role::TreeItem, "c2999");
    assert_eq!(roost_db::testing::statements_noted(), 0);

    roost_workspace::source::connect(None).unwrap().ontologies().unwrap();
    assert!(roost_db::testing::statements_noted() > 0, "work on this thread would be seen");
}

#[test]
fn typing_outlives_the_deletion_of_its_entity() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "b.roost", "birds.ttl"]);
    let mut window = Window::open(&sandbox, Some("b.roost"));
    window.go_to("penguin");
    window.command(Key::L);
    window.type_text("eats some ");
    sandbox.ok(&["delete", "b.roost", "penguin"]);
    window.wait_until("Nothing in the database mentions", true);
    assert_eq!(window.value("Expression"), "eats some ");
}
