use roost_fixture::Fixture;
use roost_model::Progress;
use roost_snapshot::text;
use roost_sync::compare;

/// Returns each changed line after the name of its entity, sorted and without blank node labels.
fn difference(old: &str, new: &str) -> Vec<String> {
    let [old, new] = [old, new].map(Fixture::new);
    let changes = compare::changes_since(
        &new.connection,
        new.ontology,
        &old.connection,
        old.ontology,
        &Progress::default(),
    );
    let review = new.read(|snapshot| text::review(snapshot, &changes?, usize::MAX));
    let mut lines = Vec::new();
    for group in &review.groups {
        for text in group.lines.iter().map(|line| line.text()) {
            let words = text.split(' ').map(|word| if word.starts_with("_:") { "_" } else { word });
            lines.push(format!("{}: {}", group.title(), Vec::from_iter(words).join(" ")));
        }
    }
    lines.sort();
    lines
}

/// Checks that one changed value is one change. `template` has a `?` where the two versions differ.
#[track_caller]
fn check_one_value(template: &str, entity: &str) {
    let lines = difference(&template.replace('?', "\"old\""), &template.replace('?', "\"new\""));
    let [added, removed] = &lines[..] else { panic!("{lines:#?}") };
    assert!(added.starts_with(&format!("{entity}: + ")) && added.contains("new"), "{added}");
    assert_eq!(*removed, added.replace(": + ", ": - ").replace("new", "old"));
}

#[test]
fn a_change_inside_a_blank_node_is_that_one_change() {
    for template in [
        r#":A rdfs:seeAlso [ rdfs:label ? ; rdfs:comment "same" ] ."#,
        ":A :p [ :q [ :r [ :s ? ] ; :t 1 ] ] .",
        ":A :p [ :n 1 ; :v ? ] , [ :n 2 ; :v \"new\" ] , [ :n 3 ; :v \"old\" ] .",
        ":A :p [ :q [ :v ? ] , [ :v 1 ] , [ :v 1 ] ] .",
        ":A :p ( 0 0 ? 0 0 ) .",
        ":A :p [ :q ( [ :v 1 ] ( 2 [ :v ? ] ) 3 ) ] .",
        ":A :p _:x . :B :p _:x . _:x :q _:y . _:y :q _:x ; :v ? .",
    ] {
        check_one_value(template, "A");
    }
    check_one_value("[ :n 1 ; :q [ :v ? ] ] . [ :n 2 ; :q [ :v 2 ] ] .", "The ontology");
    check_one_value(&format!(":A :p ( {0} ? {0} ) .", "1 2 3 ".repeat(200)), "A");
}

#[test]
fn each_of_several_changed_nodes_keeps_its_identity() {
    let version = |values: [u8; 3]| {
        let nodes =
            (0..3).map(|number| format!("[ :q [ :n \"{number}\" ; :v \"v{}\" ] ]", values[number]));
        format!(":A :p {} .", Vec::from_iter(nodes).join(" , "))
    };
    assert_eq!(difference(&version([1, 2, 3]), &version([4, 5, 6])).len(), 6);
    let shifted =
        difference(":A :p [ :v 1 ] . :B :p [ :v 2 ] .", ":A :p [ :v 2 ] . :B :p [ :v 3 ] .");
    assert_eq!(shifted, ["A: + _ v 2", "A: - _ v 1", "B: + _ v 3", "B: - _ v 2"]);
}

#[test]
fn a_member_that_joins_or_leaves_a_list_shifts_no_other() {
    let list = |members: &str| format!(":A :p ( {members} ) .");
    for longer in ["9 1 2 3 4", "1 2 9 3 4", "1 2 3 4 9"] {
        // The new cell has two statements, and the link to it takes the place of another.
        assert_eq!(difference(&list("1 2 3 4"), &list(longer)).len(), 4, "{longer}");
        assert_eq!(difference(&list(longer), &list("1 2 3 4")).len(), 4, "{longer}");
    }
    assert_eq!(difference(&list("1 2 3 4 5 6"), &list("1 8 2 3 4 5 9 6")).len(), 8);
}

#[test]
fn a_node_that_is_gone_is_shown_whole_under_its_entity() {
    let lines = difference(":A :p [ :q [ :v 1 ] ] . :B :v 1 .", ":B :v 1 .");
    assert_eq!(lines, ["A: - _ q _", "A: - _ v 1", "A: - p _"]);
}

#[test]
fn a_move_deep_inside_a_list_of_equal_members_is_a_change() {
    let list = |before: usize| {
        format!(":A :p ( {} 1 {} ) .", "0 ".repeat(before), "0 ".repeat(90 - before))
    };
    assert!(!difference(&list(40), &list(50)).is_empty());
    assert_eq!(difference(&list(40), &format!("[] :q 1 . {}", list(40))).len(), 1);
}
