use std::collections::BTreeSet;

use fastrand::Rng;
use roost_db::{RuleView, RuleViews, quoted};
use roost_edit::apply;
use roost_fixture::{Fixture, by_engine};
use roost_infer::{query::Query, reasoning, sql};
use roost_model::{Action, Term};
use roost_present::page;

use super::*;

/// Returns `text` with each variable such as `?x` written out in functional syntax.
fn with_variables(text: &str) -> String {
    ["x", "y", "z", "_"].iter().fold(text.to_owned(), |text, it| {
        text.replace(&format!("?{it}"), &format!("Variable(<urn:swrl:var#{it}>)"))
    })
}

fn with_rules(axioms: &str, rules: &[&str]) -> Fixture {
    let mut fixture = Fixture::of(axioms);
    rules.iter().for_each(|it| fixture.change(Action::Add, &format!("Rule: {it}")));
    fixture
}

fn kinds(views: &RuleViews) -> Vec<String> {
    Vec::from_iter(
        views
            .views
            .iter()
            .map(|view| format!("{}{}", view.name, view.materialised.map_or("", |_| " stored"))),
    )
}

#[test]
fn views_follow_each_edit() {
    let mut family = with_rules(
        "SubObjectPropertyOf(:mother :parent) ObjectPropertyAssertion(:mother :a :b) ObjectPropertyAssertion(:parent :b :c)
         ObjectPropertyAssertion(:parent :c :a) ObjectPropertyAssertion(:parent :d :b)",
        &["parent(?x, ?y) -> :ancestor(?x, ?y)", "ancestor(?x, ?y), ancestor(?y, ?z) -> ancestor(?x, ?z)", "parent(?x, ?z), parent(?y, ?z) -> :peer(?x, ?y)",
          "peer(?x, ?y), peer(?y, ?z), parent(?w, ?x), parent(?v, ?z) -> peer(?w, ?v)"],
    );
    assert_eq!(
        kinds(&sql::create_rule_views(&mut family.connection).unwrap()),
        ["rule_ancestor", "rule_parent", "rule_peer stored"]
    );
    let counts = "SELECT (SELECT count(*) FROM rule_ancestor), (SELECT count(*) FROM rule_peer)";
    assert_eq!(family.sql(counts), ["12 6"]);
    family.change(Action::Remove, "c parent a");
    assert_eq!(family.sql(counts), ["5 5"]);
    family.change(Action::Add, "Rule: ancestor(?x, ?y), naf parent(?x, ?y) -> :far(?x, ?y, 2)");
    assert_eq!(family.sql("SELECT * FROM rule_far"), ["a c 2", "d c 2"]);

    family.change(Action::Add, "Rule: parent(?x, ?y), naf ancestor(?y, ?x) -> ancestor(?x, ?x)");
    assert_eq!(
        family.sql(counts),
        [by_engine(
            "1:1: no such table: rule_ancestor",
            "1:30: relation \"rule_ancestor\" does not exist"
        )]
    );
    assert_eq!(
        sql::create_rule_views(&mut family.connection).unwrap_err().to_string(),
        "the rule cannot be stratified, as `ancestor` depends on its own absence:\n  parent(?x, ?y), naf ancestor(?y, ?x) -> ancestor(?x, ?x)"
    );
    assert!(
        sql::sql_problem(&family.connection)
            .unwrap()
            .unwrap()
            .starts_with("the rules have no views while the rule cannot")
    );
    apply::undo(&mut family.connection).unwrap();
    assert_eq!(family.sql(counts), ["5 5"]);
    sql::drop_rule_views(&mut family.connection).unwrap();
    assert_eq!(
        family.sql(by_engine("SELECT name FROM sqlite_schema WHERE name LIKE '%rule!_p%' ESCAPE '!'",
 "SELECT tablename FROM pg_tables WHERE tablename ~ 'rule_p' AND schemaname = current_schema()")),
        [""; 0]
    );
}

#[test]
fn what_a_view_cannot_be_is_named() {
    let refusal = |rule| {
        sql::create_rule_views(
            &mut with_rules(r#"DataPropertyAssertion(:n :a "1")"#, &[rule]).connection,
        )
        .unwrap_err()
        .to_string()
    };
    assert!(
        refusal("n(?x, ?y), naf n(?z, ?y) -> :A(?x)")
            .starts_with("the rule is unsafe, as nothing in its body gives ?z a value:\n  n(?x")
    );
    assert!(
        refusal("n(?x, ?y), swrlb:stringConcat(?z, ?y, ?y) -> n(?x, ?z)")
            .starts_with("the rule computes new values without end")
    );

    let rules = ["n(?x, ?y), swrlb:matches(?y, \"1\") -> :A(?x)", "A(?x) -> :B(?x)"];
    let views = sql::create_rule_views(
        &mut with_rules(r#"DataPropertyAssertion(:n :a "1")"#, &rules).connection,
    )
    .unwrap();
    assert_eq!(
        (kinds(&views), Vec::from_iter(views.left_out.iter().map(|it| it.0.local_name()))),
        (vec!["rule_n".to_owned()], vec!["A", "B"])
    );
}

#[test]
fn values_are_compared_and_computed() {
    let mut shop = with_rules(
        r#"DataPropertyAssertion(:price :tea "0.10"^^xsd:decimal) DataPropertyAssertion(:price :cake "007"^^xsd:int)
           DataPropertyAssertion(:price :pie "ask") DataPropertyAssertion(:since :tea "2024-03-01T01:30:00+02:00"^^xsd:dateTime)"#,
        &[
            "price(?x, ?p), swrlb:add(?q, ?p, 0.2), swrlb:lessThan(?p, 10) -> :gross(?x, ?p, ?q)",
            "since(?x, ?t), swrlb:lessThan(?t, \"2024-03-01T00:00:00Z\"^^xsd:dateTime) -> :Old(?x)",
            "price(?x, ?p), swrlb:lessThan(?p, 9), swrlb:add(?q, ?p, 4) -> price(?x, ?q)",
        ],
    );
    sql::create_rule_views(&mut shop.connection).unwrap();
    assert_eq!(
        shop.sql("SELECT * FROM rule_gross"),
        ["cake 7 7.2", "tea 0.1 0.3", "tea 4.1 4.3", "tea 8.1 8.3"]
    );
    assert_eq!(shop.sql("SELECT * FROM rule_Old"), ["tea"]);
}

#[test]
fn any_names_stay_apart_and_stay_text() {
    let names = [
        "http://a/select",
        "http://a/SELECT",
        "http://b/select",
        "http://a/it's%20%22so%22;%20DROP%20TABLE%20iri;--",
        "http://a/select_2",
        "http://a/taken",
    ];
    let rule = |(at, name)| {
        format!(
            r#"DatalogRule(Body(ClassAtom(:A ?x)) Head(PredicateAtom(<{name}> ?x "{at}'); --" :o'k)))"#
        )
    };
    let mut all = Fixture::of(
        &with_variables(&format!(
            "ClassAssertion(:A :a) {}",
            String::from_iter(names.iter().enumerate().map(rule))
        ))
        .replace(":o'k", "<http://a/o'k>"),
    );
    all.script("CREATE TABLE RULE_TAKEN (mine TEXT)").unwrap();
    let first = sql::create_rule_views(&mut all.connection).unwrap().views;
    all.change(Action::Add, "Rule: A(?x) -> <http://A/Select>(?x)");
    let views = sql::create_rule_views(&mut all.connection).unwrap().views;
    assert!(first.iter().all(|it| views.contains(it)) && views.len() == names.len() + 2);
    for (at, name) in names.iter().enumerate() {
        let view = views.iter().find(|it| it.predicate == **name).unwrap();
        assert_eq!(
            all.sql(&format!("SELECT * FROM {}", quoted(&view.name))),
            [format!("a {at}'); -- o'k")]
        );
    }
}

const PREDICATES: [(&str, usize); 7] =
    [("A", 1), ("B", 1), ("p", 2), ("q", 2), ("t", 3), ("z", 0), ("n", 2)];

fn random_atom(random: &mut Rng, terms: &[&str]) -> String {
    let (name, arity) = random.choice(PREDICATES).unwrap();
    let arguments = Vec::from_iter((0..arity).map(|_| *random.choice(terms).unwrap())).join(" ");
    match name {
        "t" | "z" | "n" => format!("PredicateAtom(:{name} {arguments})"),
        _ if arguments.contains('"') => {
            format!("PredicateAtom(:n {} \"2\"^^xsd:integer)", terms[0])
        }
        _ => format!(
            "{}Atom(:{name} {arguments})",
            if arity == 1 { "Class" } else { "ObjectProperty" }
        ),
    }
}

fn random_program(random: &mut Rng) -> String {
    let (constants, mut all) = (
        [":a", ":b", ":c", ":a", ":b", "\"1\"^^xsd:integer", "\"2\"^^xsd:integer", "\"1\""],
        Vec::new(),
    );
    for _ in 0..random.usize(6..16) {
        let atom = random_atom(random, &constants);
        all.push(if atom.starts_with("Predicate") {
            format!("DatalogRule(Body() Head({atom}))")
        } else {
            atom.replace("Atom", "Assertion")
        });
    }
    let axioms = "SubClassOf(:A :B);SubObjectPropertyOf(:p :q);TransitiveObjectProperty(:q);SymmetricObjectProperty(:p);\
        InverseObjectProperties(:p :q);ObjectPropertyDomain(:p :A);SubClassOf(ObjectSomeValuesFrom(:q :A) :B);\
        SubClassOf(:B ObjectAllValuesFrom(:p :A));EquivalentClasses(:A :C);SubClassOf(:B :C);TransitiveObjectProperty(:p);ReflexiveObjectProperty(:q)";
    all.extend(axioms.split(';').filter(|_| random.u8(..5) == 0).map(str::to_owned));
    for _ in 0..random.usize(1..5) {
        let mut body = Vec::from_iter(
            (0..random.usize(1..4))
                .map(|_| random_atom(random, &["?x", "?y", "?z", "?x", "?y", ":a"])),
        );
        let bound =
            Vec::from_iter(["?x", "?y", "?z"].into_iter().filter(|it| body.concat().contains(it)));
        let known = [&bound[..], &bound, &[":b"]].concat();
        body.extend((random.u8(..3) == 0).then(|| {
            format!("AbsentAtom({})", random_atom(random, &[&known[..], &["?_"]].concat()))
        }));
        if let Some(test) = random
            .choice(["lessThan", "notEqual", "greaterThanOrEqual", "equal"])
            .filter(|_| bound.len() > 1 && random.u8(..3) == 0)
        {
            let atom = format!(
                "BuiltInAtom(<http://www.w3.org/2003/11/swrlb#{test}> {} {})",
                bound[0], bound[1]
            );
            body.push(if random.bool() { atom } else { format!("AbsentAtom({atom})") });
        }
        all.push(format!(
            "DatalogRule(Body({}) Head({}))",
            body.join(" "),
            random_atom(random, &known)
        ));
    }
    all.join("\n")
}

/// Returns whether no predicate of a random program depends on its own absence. The test decides
/// that from the text, so that Roost cannot avoid a program by refusing it.
fn is_stratified(program: &str) -> bool {
    // Each dependency is a premise, a head, and whether the premise is negated.
    let mut dependencies = Vec::new();
    for line in program.lines() {
        let mut predicates = Vec::new();
        for (at, _) in line.match_indices(':') {
            let name = line[at + 1..].split([' ', ')']).next().unwrap();
            let is_negated = line[..at].rsplit(' ').next().unwrap().contains("AbsentAtom(");
            if name == "C" || PREDICATES.iter().any(|(predicate, _)| *predicate == name) {
                predicates.push((name, is_negated));
            }
        }
        // In every rule and axiom that is generated, the head is the last predicate.
        let (head, _) = predicates.pop().unwrap();
        for (premise, is_negated) in predicates {
            dependencies.push((premise, head, is_negated));
            if line.starts_with("Inverse") || line.starts_with("Equivalent") {
                dependencies.push((head, premise, false));
            }
        }
    }
    let dependents_of = |start| {
        let mut reached = vec![start];
        while let Some((_, head, _)) = dependencies
            .iter()
            .find(|(premise, head, _)| reached.contains(premise) && !reached.contains(head))
        {
            reached.push(*head);
        }
        reached
    };
    let mut negations = dependencies.iter().filter(|(_, _, is_negated)| *is_negated);
    !negations.any(|(premise, head, _)| dependents_of(*head).contains(premise))
}

/// Returns the facts that the rule engine infers, each as a predicate's name and a row of its view.
fn inferred_facts(program: &Fixture) -> BTreeSet<String> {
    let inferred = |text| rows_of(&program.connection, &Query::sparql(text).inferred());
    let mut all = BTreeSet::from_iter(
        [inferred("SELECT ?c ?x { ?x a ?c }"), inferred("SELECT ?p ?x ?y { ?x ?p ?y }")].concat(),
    );
    program.read(|snapshot| {
        for fact in reasoning::datalog_facts(snapshot, usize::MAX)?.1.into_iter().chain(
            page::rules(snapshot, usize::MAX)?.rows.into_iter().map(|it| it.stated.statement),
        ) {
            let terms = fact.args[1].members()[0]
                .as_construct()
                .unwrap()
                .args
                .iter()
                .flat_map(Term::members);
            let text = |term: &Term| {
                term.as_iri()
                    .map(|own| own.local_name().to_owned())
                    .or(term.as_literal().map(|own| own.lexical.to_string()))
            };
            all.extend(
                terms
                    .map(text)
                    .collect::<Option<Vec<_>>>()
                    .filter(|_| fact.args[0].members().is_empty())
                    .map(|it| it.join(" ")),
            );
        }
        Ok(())
    });
    all
}

#[test]
fn the_views_equal_the_rule_engine_on_random_programs() {
    let mut compared = [0; 3];
    for seed in seeds(120) {
        let text = random_program(&mut Rng::with_seed(seed));
        let mut program = Fixture::of(&with_variables(&text));
        let views = sql::create_rule_views(&mut program.connection);
        if !is_stratified(&text) {
            let error = views.err().unwrap_or_else(|| panic!("seed {seed} is accepted:\n{text}"));
            assert!(error.to_string().contains("cannot be stratified"), "seed {seed}: {error}");
            continue;
        }
        let views = views.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
        let facts = inferred_facts(&program);
        assert!(
            views.left_out.is_empty() && program.read(reasoning::gap).is_none(),
            "seed {seed}:\n{text}"
        );
        for RuleView { name, predicate, arity, materialised, .. } in views.views {
            let own = predicate.local_name();
            let rows = program
                .sql(&format!("SELECT '{own}'{} FROM {name}", if arity > 0 { ", *" } else { "" }));
            let expected = facts.iter().filter(|fact| {
                fact.split(' ').next() == Some(own) && fact.split(' ').count() == arity + 1
            });
            assert_eq!(BTreeSet::from_iter(&rows), expected.collect(), "seed {seed}:\n{text}");
            compared[usize::from(materialised.is_some())] += 1;
        }
        compared[2] += usize::from(text.contains("AbsentAtom(P"));
    }
    assert!(compared.iter().all(|it| *it > by_engine(5, 0)), "{compared:?}");
}

#[test]
fn a_rule_may_have_more_atoms_than_half_the_tables_of_a_join() {
    let types = String::from_iter((0..40).map(|it| format!("ClassAssertion(:A{it} :a)")));
    let body = Vec::from_iter((0..40).map(|it| format!("A{it}(?x)"))).join(", ");
    let mut fixture = with_rules(&types, &[&format!("{body} -> :H(?x)")]);
    sql::create_rule_views(&mut fixture.connection).unwrap();
    assert_eq!(fixture.sql("SELECT * FROM rule_H"), ["a"]);
}

#[test]
fn a_new_predicate_takes_the_kind_of_its_value() {
    let rule = "age(?x, ?y), swrlb:add(?z, ?y, 1) -> :years(?x, ?y), :next(?x, ?z)";
    let mut fixture = with_rules(r#"DataPropertyAssertion(:age :a "7"^^xsd:integer)"#, &[rule]);
    sql::create_rule_views(&mut fixture.connection).unwrap();
    assert_eq!(fixture.sql("SELECT * FROM rule_years, rule_next"), ["a 7 a 8"]);
}
