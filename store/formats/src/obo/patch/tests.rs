use roost_model::{Constructor as C, Iri, Literal, Statement, Term};

use super::comments;
use crate::{
    obo::tests::{parse, patched, read},
    patch::{Delta, Subject},
};

const BY_HAND: &str = r#"format-version: 1.2
idspace: zoo http://zoo.example/
ontology: b

! About owls.
[Term] ! first
id: B:2 ! keep this id
name: owl   ! or howlet?
! Parents next.
is_a: B:1 ! bird
def: "Hunts."  [Z:2,  A:1] {source=x} ! from the guide
exact_synonym: "hooter" [] ! slang
relationship: eats zoo:mouse ! mouse ! mostly
! The end of owls.

! Standing apart.

[Term]
id: B:1
name: bird

[Term]
id: zoo:mouse
name: mouse

[Typedef]
id: eats ! a shorthand
xref: RO:1
"#;

/// As version 5.1.9 of the OWL API writes it.
const BY_TOOL: &str = r#"format-version: 1.2
subsetdef: night "Out at night"
default-namespace: birds
ontology: b

[Term]
id: B:1
name: bird

[Term]
id: B:2
name: owl
alt_id: B:20
def: "Hunts." [a:1, B:2, http://x.example/a\:b] {foo="q", source="bcd", comment="zz", source="a"}
subset: night
synonym: "hooter" RELATED []
synonym: "Howlet" EXACT []
is_a: B:1 {source="a", comment="c"} ! bird
intersection_of: B:1 ! bird
intersection_of: R:1 B:4 ! hunts mouse
disjoint_from: B:4 ! mouse
relationship: eats B:4 ! mouse
relationship: R:1 B:4 ! hunts mouse
property_value: R:2 http://x.example/ xsd:anyURI
created_by: \"me\"

[Term]
id: B:4
name: mouse

[Term]
id: B:6
name: owlet
is_a: B:1 ! bird
is_a: B:2 ! owl

[Typedef]
id: R:1
name: hunts
property_value: R:2 "at night" xsd:string
domain: B:1 ! bird
is_a: eats ! eats

[Typedef]
id: eats
name: eats
xref: RO:1
xref: Wiki:Eating
is_transitive: true

"#;

fn edited(text: &str, removed: &[&str], added: &[&str]) -> String {
    patched(text, &Delta::new(parse(removed), parse(added))).unwrap()
}

fn replaced(text: &str, replacements: &[(&str, &str)]) -> String {
    replacements.iter().fold(text.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    })
}

/// Saves the ontology with each term mapped.
fn mapped(text: &str, map: impl Fn(Term) -> Term) -> String {
    let old = read(text).unwrap();
    let new = old.iter().map(|statement| statement.map_terms(&map)).collect();
    let mut delta = Delta::new(old, new).without_opposites();
    delta.find_renames(|_, _| Ok::<_, ()>(true)).unwrap();
    patched(text, &delta).unwrap()
}

/// Renames an entity as the refactoring does, which also replaces its id where that is a text.
fn renamed(text: &str, old: &str, new: &str) -> String {
    let iri =
        |id: &str| Term::iri(&format!("http://purl.obolibrary.org/obo/{}", id.replace(':', "_")));
    mapped(text, |term| match term {
        _ if term == iri(old) => iri(new),
        _ if term == Literal::plain(old).into() => Literal::plain(new).into(),
        other => other,
    })
}

fn retyped(text: &str, old: &str, new: &str) -> String {
    let is_old = |term: &Term| *term == Literal::plain(old).into();
    mapped(text, |term| if is_old(&term) { Literal::plain(new).into() } else { term })
}

fn about(text: &str, local_name: &str) -> Vec<Statement> {
    let iri = Iri::new(format!("http://purl.obolibrary.org/obo/{local_name}"));
    read(text).unwrap().into_iter().filter(|statement| statement.mentions(&iri)).collect()
}

#[test]
fn a_comment_that_repeats_a_name_is_not_the_users() {
    let found = Vec::from_iter(comments(BY_HAND).into_iter().map(|span| &BY_HAND[span]));
    let expected = "! About owls.|! first|! keep this id|! or howlet?|! Parents next.|\
        ! from the guide|! slang|! mostly|! The end of owls.|! Standing apart.|! a shorthand";
    assert_eq!(found.join("|"), expected);
    assert_eq!(comments(BY_TOOL), []);
}

#[test]
fn a_rename_by_hand_replaces_only_ids() {
    for (old, new) in [("B:1", "B:9"), ("B:2", "A:9"), ("RO:1", "RO:7")] {
        assert_eq!(renamed(BY_HAND, old, new), replaced(BY_HAND, &[(old, new)]));
    }
}

#[test]
fn a_changed_text_replaces_only_its_token() {
    for (old, new) in
        [("Hunts.", "Flies."), ("Z:2", "Y:2"), ("hooter", "tooter"), ("eats", "dines")]
    {
        assert_eq!(retyped(BY_HAND, old, new), replaced(BY_HAND, &[(old, new)]));
    }
    let relabelled = [("name: mouse", "name: vole"), ("! mouse", "! vole")];
    assert_eq!(retyped(BY_HAND, "mouse", "vole"), replaced(BY_HAND, &relabelled));
}

#[test]
fn a_moved_namespace_changes_its_idspace() {
    let moved = mapped(BY_HAND, |term| match &term {
        Term::Iri(iri) => Term::iri(&iri.replace("//zoo.", "//park.")),
        Term::Text(text) => Term::Text(text.replace("//zoo.", "//park.").into()),
        _ => term,
    });
    assert_eq!(moved, replaced(BY_HAND, &[("//zoo.", "//park.")]));
}

#[test]
fn ids_keep_their_meaning_when_the_header_changes() {
    let without_prefix = edited(BY_HAND, &[r#"Prefix("zoo" "http://zoo.example/")"#], &[]);
    let expected = [("idspace: zoo http://zoo.example/\n", ""), ("zoo:", "http://zoo.example/")];
    assert_eq!(without_prefix, replaced(BY_HAND, &expected));
    let default = |name| format!("Annotation(oboInOwl:default-namespace {name:?})");
    let text = "default-namespace: old\n\n[Term]\nid: A:1\n";
    assert_eq!(
        edited(text, &[&default("old")], &[&default("new")]),
        "default-namespace: new\n\n[Term]\nid: A:1\nnamespace: old\n"
    );
}

#[test]
fn a_redirected_reference_keeps_the_users_comment() {
    let eats = |prey| format!("SubClassOf(obo:B_2 ObjectSomeValuesFrom(obo:RO_1 {prey}))");
    assert_eq!(
        edited(BY_HAND, &[&eats("<http://zoo.example/mouse>")], &[&eats("obo:B_1")]),
        replaced(BY_HAND, &[("eats zoo:mouse ! mouse", "eats B:1 ! bird")])
    );
}

#[test]
fn a_line_that_a_merge_moves_takes_its_comment_along() {
    let synonym = |of| format!("AnnotationAssertion(oboInOwl:hasExactSynonym {of} \"hooter\")");
    let line = "exact_synonym: \"hooter\" [] ! slang\n";
    assert_eq!(
        edited(BY_HAND, &[&synonym("obo:B_2")], &[&synonym("obo:B_1")]),
        replaced(BY_HAND, &[(line, ""), ("name: bird\n", &format!("name: bird\n{line}"))])
    );
}

#[test]
fn a_deletion_takes_only_the_comments_that_are_attached() {
    let without_parent = edited(BY_HAND, &["SubClassOf(obo:B_2 obo:B_1)"], &[]);
    assert_eq!(without_parent, replaced(BY_HAND, &[("is_a: B:1 ! bird\n", "")]));
    let stanza = BY_HAND.find("! About").unwrap()..BY_HAND.find("! Standing").unwrap();
    let without_owl = patched(BY_HAND, &Delta::new(about(BY_HAND, "B_2"), Vec::new())).unwrap();
    assert_eq!(without_owl, replaced(BY_HAND, &[(&BY_HAND[stanza], "")]));
}

#[test]
fn a_comment_may_become_the_name_that_it_follows() {
    let text = "[Term]\nid: A:1\nname: old\n\n[Term]\nid: A:2\nis_a: A:1 ! new\n";
    assert_eq!(retyped(text, "old", "new"), text.replace("old", "new"));
}

#[test]
fn what_is_deleted_and_added_again_is_as_the_owl_api_wrote_it() {
    for entity in ["B_1", "B_2", "B_4", "B_6", "R_1", "RO_1"] {
        let mut statements = about(BY_TOOL, entity);
        if entity == "B_2" {
            statements.extend(about(BY_TOOL, "B_20"));
        }
        let without = patched(BY_TOOL, &Delta::new(statements.clone(), Vec::new())).unwrap();
        assert!(without.len() < BY_TOOL.len());
        assert_eq!(patched(&without, &Delta::new(Vec::new(), statements)).unwrap(), BY_TOOL);
    }
}

#[test]
fn a_renamed_stanza_and_its_mentions_move_to_their_sorted_places() {
    let text = replaced(BY_TOOL, &[("[Term]\nid: B:1\n", "! Mine.\n[Term]\nid: B:1\n")]);
    let expected = [
        ("! Mine.\n[Term]\nid: B:1\nname: bird\n\n", ""),
        ("[Term]\nid: B:4", "! Mine.\n[Term]\nid: B:3\nname: bird\n\n[Term]\nid: B:4"),
        ("is_a: B:1 ! bird\nis_a: B:2 ! owl", "is_a: B:2 ! owl\nis_a: B:3 ! bird"),
        ("B:1", "B:3"),
    ];
    assert_eq!(renamed(&text, "B:1", "B:3"), replaced(&text, &expected));
    let turned = renamed(BY_TOOL, "B:4", "B:0");
    assert!(turned.contains("id: B:0\nname: mouse\ndisjoint_from: B:2 ! owl\n"), "{turned}");
}

#[test]
fn names_in_comments_follow_a_relabelling() {
    assert_eq!(retyped(BY_TOOL, "hunts", "stalks"), BY_TOOL.replace("hunts", "stalks"));
    let label = "AnnotationAssertion(rdfs:label obo:B_1 \"bird\")";
    let nameless = edited(BY_TOOL, &[label], &[]);
    assert_eq!(nameless, replaced(BY_TOOL, &[("name: bird\n", ""), (" ! bird", "")]));
    assert_eq!(edited(&nameless, &[], &[label]), BY_TOOL);
}

#[test]
fn the_names_of_imported_terms_are_known_from_other_lines() {
    let text = "format-version: 1.2\nimport: x\nontology: a\n\n[Term]\nid: A:1\nis_a: X:1 ! one\n\n\
        [Term]\nid: A:2\nis_a: X:2 ! two\n\n";
    assert_eq!(
        edited(text, &["SubClassOf(obo:A_1 obo:X_1)"], &["SubClassOf(obo:A_1 obo:X_2)"]),
        text.replace("X:1 ! one", "X:2 ! two")
    );
    let mut delta = Delta::new(Vec::new(), parse(&["SubClassOf(obo:X_3 obo:X_1)"]));
    let subject = Subject { labels: vec![Literal::plain("three")], ..Subject::default() };
    delta.subjects.insert(Iri::new("http://purl.obolibrary.org/obo/X_3"), subject);
    assert_eq!(
        patched(text, &delta).unwrap(),
        format!("{text}[Term]\nid: X:3 ! three\nis_a: X:1 ! one\n\n")
    );
}

#[test]
fn new_lines_follow_the_version_of_the_owl_api_that_wrote_the_file() {
    let text = replaced(BY_TOOL, &[("R:2 http://x.example/", "R:2 \"http://x.example/\"")]);
    let added = "AnnotationAssertion(obo:R_2 obo:B_4 \"a:b\")";
    assert!(edited(&text, &[], &[added]).contains("property_value: R:2 \"a:b\" xsd:string\n"));
    assert!(edited(BY_TOOL, &[], &[added]).contains("property_value: R:2 a:b xsd:string\n"));
}

/// A quadratic step here would take minutes.
#[test]
fn thousands_of_terms_and_lines_are_saved() {
    let term = |number: usize| Iri::new(format!("http://purl.obolibrary.org/obo/B_1{number:05}"));
    let owl = Term::iri("http://purl.obolibrary.org/obo/B_2");
    let statements = (0..5000).flat_map(|number| {
        let declaration = Statement::declaration(roost_model::EntityKind::Class, term(number));
        [declaration, C::SubClassOf.of([owl.clone(), term(number).into()])]
    });
    let statements = Vec::from_iter(statements);
    let grown = patched(BY_TOOL, &Delta::new(Vec::new(), statements.clone())).unwrap();
    assert_eq!(patched(&grown, &Delta::new(statements, Vec::new())).unwrap(), BY_TOOL);
}

#[test]
fn owl_axioms_come_and_go_in_the_layout_of_the_owl_api() {
    let axiom = "ObjectPropertyRange(obo:R_1 ObjectUnionOf(obo:B_1 obo:B_4))";
    let value = super::owl_axioms::EMPTY.replace("\n\n)", "\n")
        + &"Declaration(Class(<obo/B_1>))
Declaration(Class(<obo/B_4>))
Declaration(ObjectProperty(<obo/R_1>))
############################
#   Object Properties
############################

# Object Property: <obo/R_1> (hunts)

ObjectPropertyRange(<obo/R_1> ObjectUnionOf(<obo/B_1> <obo/B_4>))



)"
        .replace("<obo/", "<http://purl.obolibrary.org/obo/");
    let line = format!("ontology: b\nowl-axioms: {}\n", value.replace('\n', "\\n"));
    let with_axiom = edited(BY_TOOL, &[], &[axiom]);
    assert_eq!(with_axiom, replaced(BY_TOOL, &[("ontology: b\n", &line)]));
    assert!(
        renamed(&with_axiom, "B:1", "B:5").contains("B_4> <http://purl.obolibrary.org/obo/B_5>")
    );
    assert_eq!(retyped(&with_axiom, "hunts", "stalks"), with_axiom.replace("hunts", "stalks"));
    assert_eq!(edited(&with_axiom, &[axiom], &[]), BY_TOOL);
}

#[test]
fn a_stanza_that_is_mostly_ids_is_renamed_with_its_namespace() {
    let text =
        "[Term]\nid: A:1 ! one\nconsider: A:2\nconsider: A:3\n\n[Term]\nid: A:2 ! two\nname: b\n";
    let moved = mapped(text, |term| match &term {
        Term::Iri(iri) => Term::iri(&iri.replace("/A_", "/B_")),
        Term::Literal(text) => Literal::plain(text.lexical.replace("A:", "B:")).into(),
        _ => term,
    });
    assert_eq!(moved, text.replace("A:", "B:"));
}
