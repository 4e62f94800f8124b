use roost_fixture::Fixture;
use roost_formats::Format;
use roost_infer::{
    query::Query,
    reasoning,
    reasoning::{Answer, ReasonOptions},
};
use roost_model::{Action, Progress};
use roost_present::page;
use roost_snapshot::{
    text,
    text::{Field, Row},
};
use roost_sync::{export, export::ExportOptions, save::save};
use roost_workspace::source;

use super::*;

const SHOP: &str = r#"<?xml version="1.0"?>
<RuleML xmlns="http://ruleml.org/spec" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
	<Assert>
		<!-- Who gets what. -->
		<Atom><Rel>sells</Rel><Ind>Ann Lee</Ind><Ind>Bo</Ind><Ind>tea</Ind></Atom>
		<Atom><Rel>age</Rel><Ind>Bo</Ind><Data xsi:type="xs:integer">17</Data></Atom>
		<Implies>
			<Or><Atom><Rel>sells</Rel><Var/><Var>x</Var><Var/></Atom><Atom><Rel>member</Rel><Var>x</Var></Atom></Or>
			<Atom><Rel>customer</Rel><Var>x</Var></Atom>
		</Implies>
		<Forall><Var>x</Var><Implies>
			<then><Atom><Rel>minor</Rel><Var>x</Var></Atom></then>
			<if><And><Atom><Rel>age</Rel><Var>x</Var><Var>a</Var></Atom>
				<Atom><Rel>lessThan</Rel><Var>a</Var><Ind type="Integer">18</Ind></Atom></And></if>
		</Implies></Forall>
		<Atom><Rel>likes</Rel><slot><Ind>who</Ind><Ind>Bo</Ind></slot></Atom>
	</Assert>
	<Query node="adults"><And><Atom><Rel>sells</Rel><Var>x</Var><Var/><Var/></Atom><Naf><Atom><Rel>minor</Rel><Var>x</Var></Atom></Naf></And></Query>
</RuleML>
"#;

fn rules(base: &Fixture) -> Vec<String> {
    Vec::from_iter(base.read(|snapshot| page::rules(snapshot, 99)).rows.iter().map(Row::text))
}

#[test]
fn a_rule_base_is_read_typed_and_run() {
    let shop = Fixture::of_file("shop.ruleml", SHOP);
    let warnings = source::open_file(&shop.folder.path().join("shop.ruleml"), &Progress::default())
        .unwrap()
        .1
        .warnings;
    assert!(
        matches!(&warnings[..], [only] if only.ends_with("line 16: this `<slot>` is beyond Datalog, so the `<Atom>` around it is left out")),
        "{warnings:?}"
    );
    assert_eq!(
        rules(&shop),
        [
            "-> sells('Ann Lee', Bo, tea)",
            "age(?x, ?a), swrlb:lessThan(?a, 18) -> minor(?x)",
            "member(?x) -> customer(?x)",
            "sells(?_1, ?x, ?_3) -> customer(?x)",
            "sells(?x, ?_2, ?_3), naf minor(?x) -> adults(?x)",
        ]
    );
    reasoning::reason(&shop.connection, None, &ReasonOptions::default(), &Progress::default())
        .unwrap();
    assert_eq!(shop.sql("SELECT substr(individual, 17), class FROM inferred_instances WHERE class LIKE '%query%' OR individual LIKE '%Bo'"),
        ["Ann%20Lee urn:ruleml:query#adults", "Bo urn:ruleml:name#customer", "Bo urn:ruleml:name#minor"]);
    for row in shop.read(|snapshot| page::rules(snapshot, 99)).rows {
        let source = shop
            .read(|snapshot| text::editable_text(snapshot, &Field::Rule, &row.stated.statement));
        assert!(source.contains("->"), "{source}");
    }
}

#[test]
fn each_format_holds_what_fits_it_and_names_the_rest() {
    let shop = Fixture::of_file("shop.ruleml", SHOP);
    for (format, kept, omitted) in [
        (Format::RuleMl, 5, 0),
        (Format::RuleMl08, 4, 1),
        (Format::Turtle, 2, 3),
        (Format::Functional, 2, 3),
    ] {
        let mut bytes = Vec::new();
        let omissions = export::export_to(
            &shop.connection,
            shop.ontology,
            &mut bytes,
            ExportOptions::new(format),
            &Progress::default(),
        )
        .unwrap();
        let back = rules(&Fixture::of_file("back", &String::from_utf8(bytes).unwrap()));
        assert!(back.iter().all(|it| rules(&shop).contains(it)), "{format}: {back:?}");
        assert_eq!(
            (back.len(), omissions.iter().map(|it| it.count).sum::<u64>()),
            (kept, omitted),
            "{format}"
        );
    }
}

#[test]
fn saving_changes_only_the_clauses_that_were_edited() {
    let mut shop = Fixture::of_file("shop.ruleml", SHOP);
    shop.change(Action::Remove, "Bo age 17");
    shop.change(Action::Add, "Bo age 18");
    shop.change(Action::Add, "Rule: -> sells(Bo, <urn:ruleml:name#Cy%20%3C3>, tea)");
    let saved = save(&mut shop.connection, shop.ontology, &Progress::default()).unwrap();
    assert!(saved.rewrite.is_none() && saved.omissions.is_empty(), "{saved:?}");
    let new = "\n\t\t<Atom><op><Rel>sells</Rel></op><Ind>Bo</Ind><Ind>Cy &lt;3</Ind><Ind>tea</Ind></Atom>\n\t</Assert>";
    let expected = SHOP
        .replace("<Rel>age</Rel><Ind>", "<op><Rel>age</Rel></op><Ind>")
        .replace(">17<", ">18<")
        .replace("\n\t</Assert>", new);
    assert_eq!(std::fs::read_to_string(saved.path).unwrap(), expected);
}

#[test]
fn negation_waits_for_axioms_and_for_same_individuals() {
    let mut birds = Fixture::of(
        "ClassAssertion(:Bird :a) ClassAssertion(:Bird :b) SubClassOf(:Caged :Grounded) SameIndividual(:b :c)",
    );
    for rule in [
        "-> :kept(:c, :zoo, 1)",
        "Bird(?x), naf kept(?x, zoo, 1) -> :Wild(?x)",
        "Bird(?x), naf Wild(?x) -> Caged(?x)",
        "Bird(?x), naf Grounded(?x) -> :Flier(?x)",
    ] {
        birds.change(Action::Add, &format!("Rule: {rule}"));
    }
    let fliers = |birds: &Fixture| {
        (
            rows_of(&birds.connection, &Query::sparql("SELECT ?x { ?x a :Flier }").inferred()),
            birds.read(reasoning::gap).is_none(),
        )
    };
    assert_eq!(fliers(&birds), (vec!["a".to_owned()], true));
    birds.change(Action::Add, "Rule: Bird(?x), naf Flier(?x) -> Caged(?x)");
    assert_eq!(fliers(&birds), (vec![], false));
}

#[test]
fn in_version_0_8_numbers_are_compared_and_facts_are_entailed() {
    let atom = |name, arguments| format!("<atom><_opr><rel>{name}</rel></_opr>{arguments}</atom>");
    let body =
        atom("age", "<var>x</var><var>a</var>") + &atom("greaterThan", "<var>a</var><ind>17</ind>");
    let (fact, head) = (
        atom("age", "<ind>Jo</ind><ind>30</ind>"),
        atom("adult", "<var>x</var><var>a</var><ind>now</ind>"),
    );
    let ages = Fixture::of_file(
        "a.ruleml",
        &format!(
            "<rulebase><fact><_head>{fact}</_head></fact><imp><_head>{head}</_head><_body><and>{body}</and></_body></imp></rulebase>"
        ),
    );
    let follows = |text| {
        ages.read(|snapshot| {
            reasoning::entails(
                snapshot,
                &[text::parse(snapshot, &Field::Rule, text)?],
                &ReasonOptions::default(),
                &Progress::default(),
            )
        })
    };
    assert!(matches!(
        [follows("-> adult(Jo, 30, now)"), follows("-> adult(Jo, 31, now)")],
        [Answer::Yes, Answer::No(_)]
    ));
}
