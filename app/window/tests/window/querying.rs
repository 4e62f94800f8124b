//! The query view.

use egui::{Key, Role};

use super::{Window, difference};
use crate::sandbox::Sandbox;

fn with_query_view() -> (Sandbox, Window) {
    let (sandbox, mut window) = crate::reasoning::with_hunters();
    window.command(Key::Num8);
    (sandbox, window)
}

fn choose(window: &mut Window, list: &str, entry: &str) {
    window.click_the(Role::ComboBox, list);
    window.click(entry);
}

#[test]
fn a_query_is_completed_run_copied_and_exported() {
    let (sandbox, mut window) = with_query_view();
    window.type_text("SELECT ?who { ?who a hunte");
    window.press(Key::Tab);
    window.type_text(" ) }");
    window.expect("Line 1, column 30: expected");
    window.press(Key::Backspace);
    window.press(Key::Backspace);
    window.press(Key::Backspace);
    window.type_text("}");
    assert_eq!(window.value("Query text"), "SELECT ?who { ?who a :Hunter }");
    window.command(Key::Enter);
    window.expect("No rows");
    window.click_the(Role::CheckBox, "With inferences");
    window.click("Run");
    window.click("Copy the results");
    window.click("Copy as TSV");
    assert_eq!(window.handed_over(), "?who\n<http://example.org/hunters#hoot>\n");
    window.click("Export the results");
    window.click_the(Role::RadioButton, "JSON");
    window.click("Export");
    assert!(sandbox.read("results.json").contains(r#""value":"http://example.org/hunters#hoot""#));
    window.click_the(Role::Link, "hoot");
    window.expect("http://example.org/hunters#hoot");
    window.run("show its sql");
    window.expect("FROM inferred_class_assertion");
}

#[test]
fn an_update_is_shown_before_it_is_applied() {
    let (sandbox, mut window) = with_query_view();
    window.type_text("DELETE { ?c rdfs:subClassOf :Bird } INSERT { ?c rdfs:subClassOf :Fish } WHERE { ?c rdfs:subClassOf :Bird }");
    window.press(Key::F5);
    window.expect("+ SubClassOf Fish");
    window.click("Cancel");
    assert_eq!(difference(&sandbox, "hunters.ofn", "h.roost"), [""; 0]);
    window.press(Key::F5);
    window.click("Apply");
    assert_eq!(
        difference(&sandbox, "hunters.ofn", "h.roost"),
        ["+ SubClassOf(:Owl :Fish)", "- SubClassOf(:Owl :Bird)"]
    );
}

#[test]
fn a_dl_query_becomes_a_defined_class() {
    let (sandbox, mut window) = with_query_view();
    choose(&mut window, "Query language", "DL query");
    choose(&mut window, "What to find", "Instances");
    window.replace("Query text", "hunts some Mouse");
    window.command(Key::Enter);
    assert!(window.has(Role::Link, "hoot"));
    window.click("Make a defined class…");
    window.enter("Mouser");
    let changes = difference(&sandbox, "hunters.ofn", "h.roost");
    assert!(
        changes.contains(
            &"+ EquivalentClasses(:Mouser ObjectSomeValuesFrom(:hunts :Mouse))".to_owned()
        ),
        "{changes:?}"
    );
    window.command(Key::Num8);
    window.expect("The ontology has changed since this query was run.");
}

#[test]
fn pages_go_on_and_queries_are_kept() {
    let (sandbox, mut window) = with_query_view();
    let counting = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT 'row ' || i FROM n";
    choose(&mut window, "Query language", "SQL");
    window.replace("Query text", counting);
    window.command(Key::Enter);
    window.click("Next page");
    window.expect("201–400 of over 20,000 rows");
    window.expect("row 201");
    window.run("save the query");
    window.enter("Counting");
    window.run("save as a project");
    window.press(Key::Enter);
    drop(window);

    let project = std::fs::read_dir(sandbox.path(""))
        .unwrap()
        .flatten()
        .map(|it| it.file_name().into_string().unwrap());
    let project = project.into_iter().find(|it| it.ends_with(".roost.toml")).unwrap();
    assert!(sandbox.read(&project).contains("[queries.Counting]"));
    let mut window = Window::open(&sandbox, Some(&project));
    window.command(Key::Num8);
    window.click("Earlier queries");
    window.click(counting);
    window.replace("Query text", "SELECT 2");
    window.click("Saved queries");
    window.click("Counting");
    assert_eq!(window.value("Query text"), counting);
}

#[test]
fn rows_of_a_table_open_as_individuals_and_datalog_is_typed_as_a_rule() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "h.roost", "hunters.ofn"]);
    let script = "CREATE TABLE ring (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO ring VALUES (7, 'Olga')";
    sandbox.ok(&["query", "h.roost", "--lang", "sql", "-e", script]);
    sandbox.ok(&["map", "h.roost", "--derive"]);
    sandbox.ok(&[
        "edit",
        "h.roost",
        "--add",
        "Rule: hunts(?x, ?y), naf hunts(?y, ?_) -> :meal(?x, ?y, 1)",
    ]);
    let mut window = Window::open(&sandbox, Some("h.roost"));
    window.command(Key::Num8);
    window.type_text("SELECT ?x { ?x a :ring }");
    window.press(Key::F5);
    window.click_the(Role::Link, "Olga");
    window.expect("from table ring");
    window.command(Key::Num7);
    window.expect("Datalog facts and answers");
}
