//! The shared cases of saving.

use roost_test_support::environment::shared;

use crate::checkout::Checkout;

/// Returns the text of a case before and after the edits.
fn saved(case: &str, edits: &[&str]) -> (String, String) {
    let file = shared().join("cases").join(case);
    let mut checkout = Checkout::new(&file, &std::fs::read(&file).unwrap(), 0);
    let before = checkout.text();
    edits.iter().for_each(|line| checkout.perform(line));
    checkout.save().unwrap();
    (before, checkout.text())
}

/// Checks that the edits do no more to the text than the `replacements`.
#[track_caller]
fn check(case: &str, edits: &[&str], replacements: &[(&str, &str)]) {
    let (before, after) = saved(case, edits);
    assert_eq!(after, replacements.iter().fold(before, |text, (old, new)| text.replace(old, new)));
}

#[test]
#[ignore = "needs ../shared"]
fn only_names_change_among_comments() {
    let renames = [
        "rename http://e.org/o#Owl http://e.org/o#Tyto",
        "rename http://e.org/o#Mouse http://e.org/o#Mus",
    ];
    for extension in ["ofn", "omn", "owl", "ttl"] {
        let case = format!("saving/comments/birds.{extension}");
        check(&case, &renames, &[("Owl", "Tyto"), ("Mouse", "Mus")]);
    }
    let rename = "rename http://purl.obolibrary.org/obo/T_2 http://purl.obolibrary.org/obo/T_9";
    check("saving/comments/birds.obo", &[rename], &[("T:2", "T:9")]);
}

#[test]
#[ignore = "needs ../shared"]
fn only_names_change_in_frames_and_beside_blank_nodes() {
    let renames = [
        ("omn-expression-frame.omn", "Dark"),
        ("omn-annotated-declaration.omn", "Bun"),
        ("rename-subject-of-blank-node.ttl", "Loaf"),
        ("rename-parseType-Resource.owl", "Loaf"),
    ];
    for (case, old) in renames {
        let rename = format!("rename http://example.org/e#{old} http://example.org/e#Roll");
        check(&format!("saving/{case}"), &[&rename], &[(old, "Roll")]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_deletion_leaves_its_neighbours() {
    let delete = "delete http://example.org/e#Bun";
    check("saving/omn-expression-frame.omn", &[delete], &[("Class: Bun\n", "")]);
    let delete = "delete http://e.org/o#Mouse";
    check("saving/two-statements-on-a-line.ttl", &[delete], &[(":Mouse a owl:Class . ", "")]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_label_takes_three_lines_of_hand_written_owl_xml() {
    let label = r#"+AnnotationAssertion(rdfs:label <http://example.org/e#Loaf> "loaf")"#;
    let (before, after) = saved("saving/owx-label-four-lines.owx", &[label]);
    let mut lines = after.lines();
    assert!(before.lines().all(|old| lines.any(|line| line == old)), "{after}");
    assert!((1..=3).contains(&(after.lines().count() - before.lines().count())), "{after}");
}
