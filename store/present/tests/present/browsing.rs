use roost_edit::{apply, history, history::history, refactor, refactor::Subtree, statements};
use roost_fixture::{Fixture, iri};
use roost_infer::reasoning::{ReasonOptions, Reasoner};
use roost_model::{Hierarchy, Iri, Literal, Progress, Statement, prelude::*};
use roost_present::{
    frame,
    frame::frame,
    members,
    members::members,
    search::{Hit, search},
    stats::stats,
    tree,
    tree::List,
};
use roost_snapshot::{text, text::Field};

const TERMS: &str = r#"AnnotationAssertion(rdfs:label obo:X_0000012 "snowy owl")
    AnnotationAssertion(rdfs:label :A "owl") AnnotationAssertion(rdfs:label :B "owl pellet")
    AnnotationAssertion(rdfs:label :C "Käuzchen") AnnotationAssertion(oio:hasExactSynonym :C "little owl")
    AnnotationAssertion(rdfs:label :D "vole") AnnotationAssertion(obo:IAO_0000115 :D "Prey of an owl.")
    AnnotationAssertion(rdfs:label :E "Owl") AnnotationAssertion(owl:deprecated :E "true"^^xsd:boolean)
    AnnotationAssertion(rdfs:label :F "大猫头鹰") AnnotationAssertion(rdfs:label :G "メンフクロウ")
    AnnotationAssertion(rdfs:label :H "5' cap AND \"tail\"")"#;

#[test]
fn search_ranks_and_says_what_matched() {
    let terms = Fixture::of(TERMS);
    let found = |text: &str| {
        let marked = |Hit { mut text, marks, matched, .. }| {
            for mark in marks.into_iter().rev() {
                text.insert(mark.end, ']');
                text.insert(mark.start, '[');
            }
            format!("{matched:?} {text}")
        };
        Vec::from_iter(terms.read(|snapshot| search(snapshot, text, 9)).into_iter().map(marked))
            .join("; ")
    };
    for (text, expected) in [
        (
            "owl",
            "Label [owl]; Label [owl] pellet; Label snowy [owl]; Synonym little [owl]; \
             Definition Prey of an [owl].; Label [Owl]",
        ),
        ("ow SNO", "Label [snowy] [owl]"),
        ("kauz", "Label [Käuzchen]"),
        ("X:0000012", "Id [X]:[0000012]"),
        ("猫头", "Label 大[猫][头]鹰"),
        ("フクロウ", "Label メン[フ][ク][ロ][ウ]"),
        ("\"tail AND 5'*", "Label [5]' cap [AND] \"[tail]\""),
        ("owl OR vole", ""),
        ("(\"", ""),
    ] {
        assert_eq!(found(text), expected, "{text}");
    }
}

#[test]
fn a_past_edit_is_reverted_and_later_ones_stay() {
    let mut birds =
        Fixture::of(r#"AnnotationAssertion(rdfs:label :Owl "owl_*") SubClassOf(:Owl :Bird)"#);
    birds.connection.set_author("Ann");
    for axiom in [":Owl SubClassOf :Pet", ":Emu SubClassOf :Bird"] {
        birds.edit(|snapshot| statements::edit_row(snapshot, &Field::Statement, None, axiom));
    }
    let history = birds.read(|snapshot| history(snapshot, Some(&iri("Owl")), 9));
    assert_eq!(Vec::from_iter(history.iter().map(|it| &*it.author)), ["Ann"]);
    assert_eq!(
        birds
            .read(|snapshot| text::review(
                snapshot,
                &history::changes_of_revision(snapshot, history[0].number)?,
                9
            ))
            .markdown(),
        "**1 added, 0 removed**\n\n### owl\\_\\* (Owl)\n\n```diff\n+ SubClassOf Pet\n```\n"
    );
    birds.check(|snapshot| history::revert(snapshot, history[0].number), "- SubClassOf(:Owl :Pet)");
    assert_eq!(birds.read(history::unsaved_changes).len(), 1);
}

#[test]
fn a_long_list_follows_edits_as_if_it_were_sorted_again() {
    let axioms: String = (0..2100).map(|it| format!("SubClassOf(:c{it} :Root) ")).collect();
    let mut birds = Fixture::of(&format!(r#"{axioms} AnnotationAssertion(rdfs:label :Root "r")"#));
    let root = birds.read(|snapshot| snapshot.find_existing(":Root")).id.unwrap();
    let lists = [List::Resources, List::Children(Hierarchy::Classes, root)];
    let mut known = lists.map(|it| birds.read(|snapshot| members(snapshot, it, "", None)));
    for (list, members) in lists.into_iter().zip(&known) {
        let first = birds.read(|snapshot| members::first_members(snapshot, list));
        assert!(!first.is_empty() && members.starts_with(&first), "{list:?}");
    }
    let label = |name, text| {
        Statement::annotation_of(&iri(name), roost_model::vocab::rdfs::LABEL, Literal::plain(text))
    };
    let steps: [&dyn Fn(&mut Fixture); 6] = [
        &|fixture| {
            _ = fixture.edit(|snapshot| statements::put(snapshot, None, label("c7", "zebra")))
        },
        &|fixture| {
            _ = fixture.edit(|snapshot| {
                refactor::add_parent(snapshot, Hierarchy::Classes, &[iri("c15a")], &iri("Root"))
            })
        },
        &|fixture| _ = fixture.edit(|snapshot| refactor::obsolete(snapshot, &iri("c7"), None)),
        &|it| _ = apply::undo(&mut it.connection).unwrap(),
        &|fixture| {
            _ = fixture.edit(|snapshot| {
                refactor::move_under(snapshot, Hierarchy::Classes, &[iri("c9")], None, &iri("c8"))
            })
        },
        &|fixture| {
            _ = fixture.edit(|snapshot| refactor::delete(snapshot, &[iri("c5")], Subtree::Stays))
        },
    ];
    for step in steps {
        step(&mut birds);
        for (list, members) in lists.into_iter().zip(&mut known) {
            *members = birds.read(|snapshot| members::members(snapshot, list, "", Some(members)));
            assert!(
                **members == birds.read(|snapshot| tree::list_entities(snapshot, list, "")),
                "{list:?}"
            );
        }
    }
}

#[test]
fn browsing_and_editing_read_no_large_table_whole() {
    let mut birds = Fixture::on_sqlite(&format!(
        "{TERMS} SubClassOf(:A :B) SubClassOf(:C :B) SubClassOf(:A ObjectSomeValuesFrom(:eats :D))
         EquivalentClasses(:F ObjectIntersectionOf(:A :C)) ClassAssertion(:A :hedwig)"
    ));
    let mut reasoner = Reasoner::new(Some(birds.ontology), ReasonOptions::default());
    reasoner.update(&birds.connection, true, &Progress::default()).unwrap();
    roost_db::testing::start_noting();
    birds.read(|snapshot| {
        for snapshot in [snapshot, &snapshot.as_last_inferred()] {
            snapshot.entities(&tree::roots(snapshot, Hierarchy::Classes)?)?;
            for id in tree::path_to(snapshot, Hierarchy::Classes, &iri("A"))? {
                snapshot.entities(&tree::children(snapshot, Hierarchy::Classes, id)?)?;
            }
            frame(snapshot, &iri("A"), None, 9)?;
        }
        frame::usage(snapshot, &iri("D"), 9)?;
        stats(snapshot)?;
        ["o", "snowy owl", "X:0000012"].iter().try_for_each(|it| search(snapshot, it, 9).map(drop))
    });
    birds.edit(|snapshot| {
        statements::edit_row(snapshot, &Field::Statement, None, ":G SubClassOf :eats some :B")
    });
    birds.edit(|snapshot| refactor::delete(snapshot, &[iri("C")], Subtree::Stays));
    apply::undo(&mut birds.connection).unwrap();

    // These tables are small. `o` is `ontology`, `m` is `import`, and `above` and `edge` are
    // recursive queries.
    let small = "CONSTANT above edge entity_total hierarchy_cycle inferred_unsatisfiable_class m mapping o \
        ontology ontology_alias ontology_id prefix rarray reasoning standing_order total";
    let is_scan = |step: &&String| {
        let table = step.trim().strip_prefix("SCAN ").and_then(|it| it.split(' ').next());
        table.is_some_and(|table| !small.split(' ').any(|it| it == table))
    };
    let plans = roost_db::testing::plans(&birds.connection.database).unwrap();
    assert!(plans.len() > 50, "{}", plans.len());
    // A query that only asks whether a table has rows stops at the first row.
    let others = plans.iter().filter(|(sql, _)| !sql.starts_with("SELECT DISTINCT tag FROM total"));
    let scans = others
        .filter_map(|(sql, plan)| Some(format!("{}: {sql:.200}", plan.iter().find(is_scan)?)));
    assert_eq!(Vec::from_iter(scans).join("\n"), "");
}

#[test]
fn the_first_word_of_a_label_gets_a_hint() {
    let error = Fixture::of(TERMS).read(|snapshot| {
        Ok(statements::parse_axiom(snapshot, ":A SubClassOf snowy owl").unwrap_err())
    });
    assert!(error.to_string().ends_with("a label with spaces goes in single quotes"), "{error}");
}

#[test]
fn a_name_is_found_in_either_normal_form() {
    let forms = ["\u{e9}", "e\u{301}"];
    for (stored, typed) in [(forms[0], forms[1]), (forms[1], forms[0])] {
        let axioms = r#"Declaration(Class(:A)) AnnotationAssertion(rdfs:label :A "café noir")
            Declaration(Class(:B)) AnnotationAssertion(rdfs:label :B "Café noir")
            Declaration(Class(<http://a/Thé>)) AnnotationAssertion(rdfs:label <http://a/Thé> "tea")
            Declaration(Class(<http://b/Maté>)) AnnotationAssertion(rdfs:label <http://b/Maté> "yerba")
            Declaration(ObjectProperty(:p)) AnnotationAssertion(oio:shorthand :p "lié_a")"#;
        let drinks = Fixture::of(&axioms.replace('é', stored));
        for (name, expected) in [
            ("'café noir'", "http://a/A"),
            ("'Café noir'", "http://a/B"),
            ("Thé", "http://a/Thé"),
            (":Thé", "http://a/Thé"),
            ("Maté", "http://b/Maté"),
            ("<http://b/Maté>", "http://b/Maté"),
        ] {
            let name = name.replace('é', typed);
            let expected = Iri::new(expected.replace('é', stored));
            assert_eq!(drinks.read(|snapshot| snapshot.find_existing(&name)).iri, expected);
            let hits = drinks.read(|snapshot| search(snapshot, name.trim_matches('\''), 1));
            assert_eq!(hits[0].entity.iri, expected);
            let axiom = drinks.read(|snapshot| {
                text::parse(snapshot, &Field::Statement, &format!("{name} SubClassOf :A"))
            });
            assert_eq!(axiom.named_subject(), Some(&expected));
        }
        assert_eq!(
            drinks.read(|snapshot| snapshot.find_existing(&"lié_a".replace('é', typed))).iri,
            iri("p")
        );
    }

    let twins = Fixture::of(&format!(
        r#"AnnotationAssertion(rdfs:label :A "{}") AnnotationAssertion(rdfs:label :B "{}")"#,
        forms[0], forms[1]
    ));
    assert_eq!(
        forms.map(|form| twins.read(|snapshot| snapshot.find_existing(form)).iri),
        [iri("A"), iri("B")]
    );
}
