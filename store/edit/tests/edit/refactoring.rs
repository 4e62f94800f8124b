use roost_edit::{
    apply, history, refactor,
    refactor::{Extraction, Subtree},
};
use roost_fixture::{Fixture, iri, short};
use roost_formats::Format;
use roost_infer::sql;
use roost_model::{Action, Hierarchy, Progress};
use roost_present::stats::stats;
use roost_snapshot::{Edit, Naming, Result, Snapshot};
use roost_sync::{export, export::ExportOptions, save::save};

const NOTED: &str = r#"SubClassOf(Annotation(rdfs:comment "c") :Owl :Bird)"#;

#[test]
fn a_move_keeps_the_annotations_and_makes_no_cycle() {
    let mut birds = Fixture::of(&format!("{NOTED} SubClassOf(:Owl :Pet) SubClassOf(:Tyto :Owl)"));
    let moving = |from: &'static str, to: &'static str| {
        move |snapshot: &Snapshot| {
            refactor::move_under(
                snapshot,
                Hierarchy::Classes,
                &[iri("Owl")],
                Some(&iri(from)),
                &iri(to),
            )
        }
    };
    birds.check(moving("Bird", "Tyto"), "Owl cannot go under itself");
    let moved = NOTED.replace("Bird", "Raptor");
    birds.check(moving("Bird", "Raptor"), &format!("- {NOTED}\n+ {moved}"));
    birds.check(
        |snapshot| refactor::add_parent(snapshot, Hierarchy::Classes, &[iri("Owl")], &iri("Bird")),
        "+ SubClassOf(:Owl :Bird)",
    );
}

#[test]
fn a_rename_reaches_every_mention() {
    let mut birds =
        Fixture::of("SubClassOf(:Owl :Bird) AnnotationAssertion(rdfs:seeAlso :Bird :Owl)");
    birds.check(
        |snapshot| Ok(refactor::rename(snapshot, &iri("Owl"), ":Bird")?.1),
        "<http://a/Bird> is in use; to make one entity of two, merge them",
    );
    birds.check(
        |snapshot| Ok(refactor::rename(snapshot, &iri("Owl"), ":Strix")?.1),
        "- SubClassOf(:Owl :Bird)
         + SubClassOf(:Strix :Bird)
         - AnnotationAssertion(rdfs:seeAlso :Bird :Owl)
         + AnnotationAssertion(rdfs:seeAlso :Bird :Strix)",
    );
    birds.edit(|snapshot| refactor::rename_namespace(snapshot, "http://a/", "http://b#"));
    assert_eq!(birds.read(|snapshot| snapshot.find_existing(":Strix")).iri, *"http://b#Strix");
    assert_eq!(birds.read(stats).classes, 2);
}

const TWINS: &str = r#"SubClassOf(:A :P) SubClassOf(:A :B) SubClassOf(:Child :A)
    DisjointClasses(:A :B) AnnotationAssertion(rdfs:label :A "a"@en)
    Declaration(AnnotationProperty(obo:IAO_0100001))
    Declaration(AnnotationProperty(oio:hasExactSynonym))"#;

const RETIRED: &str = r#"- SubClassOf(:A :P)
    - SubClassOf(:A :B)
    - SubClassOf(:Child :A)
    - DisjointClasses(:A :B)
    - AnnotationAssertion(rdfs:label :A "a"@en)
    + AnnotationAssertion(rdfs:label :A "obsolete a"@en)
    + AnnotationAssertion(owl:deprecated :A "true"^^xsd:boolean)"#;

#[test]
fn obsoleting_and_merging_follow_the_obo_convention() {
    let declared = || Fixture::of(&format!("{TWINS} Declaration(Class(:A))"));
    declared().check(|snapshot| refactor::obsolete(snapshot, &iri("A"), None), RETIRED);
    let replaced =
        format!("{RETIRED}\n+ AnnotationAssertion(obo:IAO_0100001 :A :B)\n+ SubClassOf(:Child :B)");
    declared()
        .check(|snapshot| refactor::obsolete(snapshot, &iri("A"), Some(&iri("B"))), &replaced);
    declared().check(
        |snapshot| refactor::merge(snapshot, &iri("A"), &iri("B")),
        &format!(
            r#"{replaced}
            + SubClassOf(:B :P)
            + AnnotationAssertion(oio:hasExactSynonym :B "a"@en)"#
        ),
    );
    declared().check(
        |snapshot| refactor::merge(snapshot, &iri("A"), &iri("A")),
        "a cannot be replaced by itself",
    );
}

#[test]
fn a_merge_moves_the_synonyms() {
    let synonym = r#"AnnotationAssertion(skos:altLabel :A "a")"#;
    let birds = Fixture::of(&format!("Declaration(Class(:A)) Declaration(Class(:B)) {synonym}"));
    let changes = birds.read(|snapshot| refactor::merge(snapshot, &iri("A"), &iri("B"))).changes;
    let lines: Vec<_> = changes.iter().map(|it| (it.action, short(&it.statement))).collect();
    assert!(lines.contains(&(Action::Remove, synonym.to_owned())));
    assert!(lines.contains(&(Action::Add, synonym.replace(":A", ":B"))));
}

#[test]
fn a_deleted_subtree_spares_what_has_another_parent() {
    let axioms = "SubClassOf(:B :A) SubClassOf(:C :B) SubClassOf(:D :B) SubClassOf(:D :Z)";
    let deleting =
        |subtree| move |snapshot: &Snapshot| refactor::delete(snapshot, &[iri("A")], subtree);
    Fixture::of(axioms).check(deleting(Subtree::Stays), "- SubClassOf(:B :A)");
    Fixture::of(axioms).check(
        deleting(Subtree::Goes),
        "- SubClassOf(:B :A)\n- SubClassOf(:C :B)\n- SubClassOf(:D :B)",
    );
}

#[test]
fn a_class_becomes_defined_and_primitive_again() {
    let mut birds = Fixture::of("SubClassOf(:A :B) SubClassOf(:A ObjectSomeValuesFrom(:p :C))");
    let defined = "- SubClassOf(:A :B)
        - SubClassOf(:A ObjectSomeValuesFrom(:p :C))
        + EquivalentClasses(:A ObjectIntersectionOf(:B ObjectSomeValuesFrom(:p :C)))";
    birds.check(|snapshot| refactor::make_defined(snapshot, &iri("A")), defined);
    let inverse = defined.replace('-', "±").replace('+', "-").replace('±', "+");
    birds.check(|snapshot| refactor::make_primitive(snapshot, &iri("A")), &inverse);
}

#[test]
fn only_primitive_siblings_become_disjoint() {
    let mut birds = Fixture::of(
        "SubClassOf(:A :P) SubClassOf(:B :P) SubClassOf(:C :P) DisjointClasses(:A :B)
         SubClassOf(:Sub :P) SubClassOf(:Sub :B)
         EquivalentClasses(:Defined ObjectIntersectionOf(:P ObjectSomeValuesFrom(:p :P)))",
    );
    birds.check(
        |snapshot| refactor::make_disjoint(snapshot, &[iri("A")]),
        "- DisjointClasses(:A :B)\n+ DisjointClasses(:A :B :C)",
    );
}

#[test]
fn a_module_holds_what_is_not_local() {
    let birds = Fixture::of(
        r#"SubClassOf(:A :B) SubClassOf(:B :C) SubClassOf(:C :D) SubClassOf(:Below :A)
        SubClassOf(:B ObjectSomeValuesFrom(:p :X)) SubClassOf(:Other :C)
        AnnotationAssertion(rdfs:label :Other "o")"#,
    );
    let module = |method| {
        let terms = [iri("A"), iri("C")];
        let module = birds.read(|snapshot| {
            refactor::extract(snapshot, &terms, method, None, &Progress::default())
        });
        let all = module.database.all_statements(module.ontology(None).unwrap()).unwrap();
        let stated = module.database.statements(&all).unwrap().into_iter();
        let axioms = stated.filter(|it| it.statement.constructor.is_axiom());
        let mut lines: Vec<_> = axioms.map(|it| short(&it.statement)).collect();
        lines.sort();
        lines.join(" ").replace("SubClassOf", "")
    };
    assert_eq!(module(Extraction::Star), "(:A :B) (:B :C)");
    assert_eq!(
        module(Extraction::Bottom),
        "(:A :B) (:B :C) (:B ObjectSomeValuesFrom(:p :X)) (:C :D)"
    );
    assert!(module(Extraction::Top).starts_with(r#"AnnotationAssertion(rdfs:label :Other "o")"#));
    assert!(module(Extraction::Top).ends_with("(:Below :A) (:Other :C)"));
}

const GENES: &str = "format-version: 1.2
ontology: x

[Term]
id: X:1
name: a
alt_id: X:9

[Term]
id: X:2
name: b

[Term]
id: X:3
name: obsolete c
is_obsolete: true
consider: X:1

[Typedef]
id: near
name: is near
";

fn saved_genes(plan: impl FnOnce(&Snapshot) -> Result<Edit>) -> String {
    saved_obo(GENES, plan)
}

fn saved_obo(text: &str, plan: impl FnOnce(&Snapshot) -> Result<Edit>) -> String {
    let mut genes = Fixture::of_file("x.obo", text);
    genes.edit(plan);
    let saved = save(&mut genes.connection, genes.ontology, &Progress::default()).unwrap();
    assert_eq!((saved.rewrite, saved.omissions.len()), (None, 0));
    std::fs::read_to_string(saved.path).unwrap()
}

#[test]
fn obo_ids_in_text_follow_their_terms() {
    let term = |snapshot: &Snapshot, name| snapshot.find_existing(name).unwrap().iri;
    let merged = saved_genes(|snapshot| {
        refactor::merge(snapshot, &term(snapshot, "a"), &term(snapshot, "b"))
    });
    assert!(
        merged.contains("name: b\nalt_id: X:9\n") && merged.contains("consider: X:2"),
        "{merged}"
    );
    assert_eq!(merged.matches("X:9").count(), 1);
    assert_eq!(
        saved_genes(|snapshot| refactor::delete(snapshot, &[term(snapshot, "a")], Subtree::Stays)),
        GENES
            .replace("[Term]\nid: X:1\nname: a\nalt_id: X:9\n\n", "")
            .replace("consider: X:1\n", "")
    );
    assert_eq!(
        saved_genes(|snapshot| refactor::rename_namespace(snapshot, "obo:X_", "obo:Y_")),
        GENES.replace("X:", "Y:")
    );
    assert_eq!(
        saved_genes(|snapshot| Ok(refactor::rename(
            snapshot,
            &term(snapshot, "near"),
            "obo:x#by"
        )?
        .1)),
        GENES.replace("id: near", "id: by")
    );
}

#[test]
fn an_obsolete_relation_names_its_successor_by_id() {
    let genes = format!("{GENES}\n[Typedef]\nid: beside\n");
    let saved = saved_obo(&genes, |snapshot| {
        refactor::obsolete(
            snapshot,
            &snapshot.find_existing("near")?.iri,
            Some(&snapshot.find_existing("beside")?.iri),
        )
    });
    assert!(saved.contains("replaced_by: beside\n"), "{saved}");
}

fn added_by_merge(axioms: &str) -> Vec<String> {
    let changes = Fixture::of(axioms)
        .read(|snapshot| refactor::merge(snapshot, &iri("A"), &iri("B")))
        .changes;
    let added = changes.iter().filter(|it| it.action == Action::Add).map(|it| short(&it.statement));
    added.filter(|it| !it.contains("IAO_0100001") && !it.contains("deprecated")).collect()
}

#[test]
fn a_merge_leaves_no_idle_axiom_and_no_cycle() {
    for (axioms, expected) in [
        ("DisjointClasses(:A :C :D) SubClassOf(:B :P)", "DisjointClasses(:B :C :D)"),
        ("DisjointUnion(:U :A :B)", "EquivalentClasses(:U :B)"),
        ("SubClassOf(:U ObjectUnionOf(:A :B))", "SubClassOf(:U :B)"),
        ("SubClassOf(:A :M) SubClassOf(:M :B)", ""),
        (
            "SubClassOf(:B :M) SubClassOf(:M :A) SubClassOf(:A :P)",
            "SubClassOf(:M :P) SubClassOf(:B :P)",
        ),
        (
            "ClassAssertion(skos:Concept :A) ClassAssertion(skos:Concept :B)
             AnnotationAssertion(skos:related :B :A) AnnotationAssertion(skos:exactMatch :A :Z)",
            "AnnotationAssertion(skos:exactMatch :B :Z)",
        ),
    ] {
        assert_eq!(added_by_merge(axioms).join(" "), expected);
    }
}

#[test]
fn a_deleted_entity_leaves_its_lists_and_takes_its_literals() {
    let mut birds =
        Fixture::new(":Owl a owl:Class . :Kite a owl:Class . :all :members (:Owl :Emu :Kite) .");
    birds.edit(|snapshot| refactor::delete(snapshot, &[iri("Owl"), iri("Kite")], Subtree::Stays));
    let options = ExportOptions::new(Format::Turtle);
    let text = export::preview_export(&birds.connection, birds.ontology, options, 9).unwrap();
    assert!(text.replace([' ', '\n'], "").ends_with(":all:members(:Emu)."), "{text}");

    let span = r#"DataPropertyAssertion(:span :owl "1"^^:Metre)"#;
    Fixture::of(span).check(
        |snapshot| refactor::delete(snapshot, &[iri("Metre")], Subtree::Stays),
        &format!("- {span}"),
    );
}

#[test]
fn a_revert_does_not_contradict_a_later_edit() {
    let mut birds = Fixture::of("SubClassOf(:Owl :P)");
    for parent in ["Q", "R"] {
        birds.edit(|snapshot| {
            refactor::move_under(snapshot, Hierarchy::Classes, &[iri("Owl")], None, &iri(parent))
        });
    }
    birds.check(
        |snapshot| history::revert(snapshot, 2),
        "Owl has been changed since; revert the later edit first",
    );
    birds.edit(|snapshot| history::revert(snapshot, 3));
    birds.check(
        |snapshot| history::revert(snapshot, 2),
        "- SubClassOf(:Owl :Q)\n+ SubClassOf(:Owl :P)",
    );
}

#[test]
fn a_long_list_of_disjoint_classes_changes_once() {
    let members = Vec::from_iter((0..200).map(|number| format!(":C{number}")));
    let placings =
        String::from_iter(members.iter().map(|member| format!("SubClassOf({member} :P) ")));
    let mut fixture = Fixture::of(&format!(
        "Declaration(Class(:Q)) {placings} DisjointClasses(:X :Y {})",
        members.join(" ")
    ));
    let module = fixture.read(|snapshot| {
        refactor::extract(
            snapshot,
            &[iri("X"), iri("Y")],
            Extraction::Bottom,
            None,
            &Progress::default(),
        )
    });
    let stats = module.read(module.ontology(None).unwrap(), &Naming::default(), stats);
    assert_eq!(stats.unwrap().axioms_by_type["SubClassOf"], 200);

    let merged = fixture.edit(|snapshot| refactor::merge(snapshot, &iri("P"), &iri("Q")));
    assert_eq!(merged.iter().filter(|line| line.starts_with("Add SubClassOf")).count(), 200);
    let deleted = fixture.edit(|snapshot| refactor::delete(snapshot, &[iri("Q")], Subtree::Goes));
    let added = Vec::from_iter(deleted.iter().filter(|line| line.starts_with("Add")));
    assert_eq!(added, ["Add DisjointClasses(<X> <Y>)"]);
    apply::undo(&mut fixture.connection).unwrap();
    assert_eq!(sql::check_database(&fixture.connection, &Progress::default()).unwrap(), [""; 0]);
}
