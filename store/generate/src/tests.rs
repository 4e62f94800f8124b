//! Each case is an ontology in functional syntax, and the lines that one generated file has.

use roost_model::{
    Prefixes, Statement,
    syntax::{Tokens, functional::Parser},
};

use crate::{CodeLanguage, NOTICE, generate};

/// Generates a project from `axioms`, and checks the lines of `file` that contain `filter`.
///
/// The language follows from the name of the file. `:` is the prefix for `u:`, and `b:` for
/// `http://b/`. The text also has a line for each axiom that was left out, or only the error.
#[track_caller]
fn check(axioms: &str, file: &str, filter: &str, expected: &[&str]) {
    let mut prefixes = Prefixes::standard();
    prefixes.insert("", "u:");
    prefixes.insert("b", "http://b/");
    let mut tokens = Tokens::new(axioms);
    let mut statements = Vec::<Statement>::new();
    while !tokens.at_end() {
        statements.push(Parser::new(&mut tokens, &prefixes).statement().unwrap());
    }
    let language = if file.ends_with(".java") { CodeLanguage::Java } else { CodeLanguage::Rust };
    let lines = match generate(&statements, &prefixes, language, Some("birds")) {
        Ok(code) => {
            assert!(
                code.files.iter().all(|(_, text)| text.lines().next().unwrap().ends_with(NOTICE))
            );
            let (_, text) = code.files.iter().find(|(path, _)| path == file).unwrap();
            let matching = text.lines().filter(|line| line.contains(filter));
            let left_out =
                code.left_out.iter().map(|axiom| format!("left out: {}", axiom.constructor.name()));
            matching.map(|line| line.trim().to_owned()).chain(left_out).collect()
        }
        Err(error) => vec![format!("error: {error}")],
    };
    assert_eq!(lines, expected);
}

const LIBRARY: &str = "src/lib.rs";
const PROGRAM: &str = "src/program.txt";

#[test]
fn classes_become_traits_and_interfaces() {
    let axioms = "SubClassOf(:Owl :Bird) SubClassOf(:Owl :Hunter)";
    check(
        axioms,
        LIBRARY,
        "pub trait",
        &[
            "pub trait Bird: Resource {}",
            "pub trait Hunter: Resource {}",
            "pub trait Owl: Bird + Hunter {}",
        ],
    );
    check(
        axioms,
        "src/birds/Owl.java",
        "interface",
        &["public interface Owl extends Bird, Hunter {"],
    );
}

#[test]
fn a_cycle_of_superclasses_is_broken() {
    check(
        "SubClassOf(:A :B) SubClassOf(:B :A)",
        LIBRARY,
        "pub trait",
        &["pub trait A: B {}", "pub trait B: Resource {}"],
    );
}

#[test]
fn accessors_follow_ranges_and_cardinalities() {
    let axioms =
        "DataPropertyDomain(:age :Owl) DataPropertyRange(:age xsd:int) FunctionalDataProperty(:age)
        ObjectPropertyDomain(:eats :Owl) ObjectPropertyRange(:eats :Mouse)";
    check(
        axioms,
        LIBRARY,
        "(&self",
        &[
            "fn age(&self, database: &Database) -> Option<i64> {",
            "fn put_age(&self, database: &mut Database, value: i64) {",
            "fn remove_age(&self, database: &mut Database, value: i64) {",
            "fn set_age(&self, database: &mut Database, value: i64) {",
            "fn eats(&self, database: &Database) -> Vec<Rc<dyn Mouse>> {",
            "fn put_eats(&self, database: &mut Database, value: &dyn Mouse) {",
            "fn remove_eats(&self, database: &mut Database, value: &dyn Mouse) {",
        ],
    );
    check(
        axioms,
        "src/birds/Owl.java",
        "> get",
        &["default Optional<Long> getAge() {", "default List<Mouse> getEats() {"],
    );
}

#[test]
fn names_avoid_keywords_and_each_other() {
    check(
        "Declaration(Class(:String)) Declaration(Class(<u:Käuzchen>))",
        LIBRARY,
        "pub trait",
        &["pub trait Kauzchen: Resource {}", "pub trait StringClass: Resource {}"],
    );
    check(
        "SubClassOf(b:Owl <http://a/Owl>)",
        LIBRARY,
        "pub trait",
        &["pub trait BOwl: Owl {}", "pub trait Owl: Resource {}"],
    );
    check(
        "DataPropertyDomain(:type :Owl)",
        LIBRARY,
        "&Database",
        &["fn type_value(&self, database: &Database) -> Vec<Value> {"],
    );
}

#[test]
fn text_from_the_ontology_stays_text() {
    let axioms =
        r#"Declaration(Class(:Owl)) AnnotationAssertion(rdfs:comment :Owl "flies */ `é`")"#;
    check(axioms, LIBRARY, "flies", &[r"/// flies \*/ \`é\`"]);
    check(axioms, "src/birds/Owl.java", "flies", &["* flies &#42;/ `&#233;`"]);
    check(
        r#"DataPropertyAssertion(:says :hoot "\"é")"#,
        PROGRAM,
        "fact",
        &[r#"fact <u:says> ( <u:hoot> "\u0022\u00E9" )"#],
    );
}

#[test]
fn axioms_become_rules_and_constraints() {
    check(
        "SubClassOf(ObjectSomeValuesFrom(:eats :Mouse) :Hunter)",
        PROGRAM,
        "<u:",
        &["rule 0 2 <u:Hunter> ( ?0 ) <u:eats> ( ?0 ?1 ) <u:Mouse> ( ?1 )"],
    );
    check(
        "DisjointClasses(:Owl :Mouse)",
        PROGRAM,
        "<u:",
        &[r#"disjoint "DisjointClasses(Owl Mouse)" 1 <u:Owl> <u:Mouse>"#],
    );
    check(
        "InverseFunctionalObjectProperty(:owns)",
        PROGRAM,
        "<u:",
        &[r#"count "InverseFunctionalObjectProperty(owns)" 1 0 1 * <u:owns> *"#],
    );
}

#[test]
fn negation_raises_the_stratum() {
    let rule = |head| {
        format!(
            "DatalogRule(Body(ClassAtom(:Owl Variable(:x)) AbsentAtom(ClassAtom(:Fed Variable(:x)))) Head({head}))"
        )
    };
    check(
        &rule("ClassAtom(:Hungry Variable(:x))"),
        PROGRAM,
        "<u:",
        &["rule 1 1 <u:Hungry> ( ?0 ) individual ( ?0 ) <u:Owl> ( ?0 ) not <u:Fed> ( ?0 )"],
    );
    check(
        &rule("ClassAtom(:Fed Variable(:x))"),
        PROGRAM,
        "",
        &["error: cannot be stratified, as `Fed` depends on its own absence"],
    );
    check(
        &rule("ClassAtom(:Hungry Variable(:y))"),
        PROGRAM,
        "",
        &["error: is unsafe, as nothing gives ?y a value"],
    );
}

#[test]
fn what_the_engine_cannot_run_is_reported() {
    check("SameIndividual(:hoot :luna)", PROGRAM, "<u:", &["left out: SameIndividual"]);
    check(
        "DLSafeRule(Body(DataPropertyAtom(:age :hoot Variable(:n)) BuiltInAtom(:odd Variable(:n))) Head(ClassAtom(:Odd :hoot)))",
        PROGRAM,
        "<u:",
        &["left out: DLSafeRule"],
    );
}
