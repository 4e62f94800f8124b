use super::three_way;
use crate::Statement;

const LABEL: &str = "<http://www.w3.org/2000/01/rdf-schema#label>";

/// Reads statements in functional syntax, separated by semicolons.
fn statements(text: &str) -> Vec<Statement> {
    let lines = text.split(';').filter(|line| !line.trim().is_empty());
    lines.map(|line| line.replace("label", LABEL).trim().parse().unwrap()).collect()
}

/// `conflicts` lists the subject of each conflict.
#[track_caller]
fn check([base, ours, theirs]: [&str; 3], merged: &str, conflicts: &[&str]) {
    let found = three_way(&statements(base), &statements(ours), &statements(theirs));
    assert_eq!(found.statements, statements(merged));
    let subjects = found.conflicts.iter().map(|conflict| conflict.subject.as_deref().unwrap());
    assert_eq!(Vec::from_iter(subjects), conflicts);
}

#[test]
fn independent_additions_and_removals_are_all_kept() {
    check(
        [
            "SubClassOf(<a:A> <a:X>); SubClassOf(<a:B> <a:X>)",
            "SubClassOf(<a:B> <a:X>); SubClassOf(<a:C> <a:X>)",
            "SubClassOf(<a:A> <a:X>); SubClassOf(<a:D> <a:X>)",
        ],
        "SubClassOf(<a:C> <a:X>); SubClassOf(<a:D> <a:X>)",
        &[],
    );
}

#[test]
fn the_same_change_on_both_sides_is_made_once() {
    let changed = r#"AnnotationAssertion(label <a:A> "new")"#;
    check([r#"AnnotationAssertion(label <a:A> "old")"#, changed, changed], changed, &[]);
}

#[test]
fn two_new_names_of_one_entity_conflict_and_both_stay() {
    let [old, ours, theirs] =
        ["old", "ours", "theirs"].map(|text| format!("AnnotationAssertion(label <a:A> {text:?})"));
    check([&old, &ours, &theirs], &format!("{ours}; {theirs}"), &["a:A"]);
}

#[test]
fn building_on_what_the_other_side_has_deleted_is_a_conflict() {
    let declared = "Declaration(Class(<a:A>))";
    let built = "SubClassOf(<a:B> <a:A>)";
    check([declared, "", &format!("{declared}; {built}")], built, &["a:A"]);
}

#[test]
fn blank_nodes_are_recognised_whatever_their_names() {
    let owner = |node: &str| format!("ObjectPropertyAssertion(<a:has> <a:ann> _:{node})");
    let typed = |class: &str, node: &str| format!("ClassAssertion(<a:{class}> _:{node})");
    check(
        [
            &format!("{}; {}", owner("x"), typed("Pet", "x")),
            &format!("{}; {}; {}", owner("y"), typed("Pet", "y"), typed("Cat", "y")),
            &format!("{}; {}; {}", owner("z"), typed("Pet", "z"), typed("Old", "z")),
        ],
        &[owner("x"), typed("Pet", "x"), typed("Cat", "x"), typed("Old", "x")].join(";"),
        &[],
    );
}
