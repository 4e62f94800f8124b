use super::{Parser, Renderer, quote_label};
use crate::{
    EntityKind, Iri, Kinds, Prefixes, Statement,
    entity::KindsExt,
    syntax::{Name, Names, SyntaxError, Tokens, functional::push_construct},
};

struct Birds;

impl Names for Birds {
    fn resolve(&self, name: Name<'_>, wanted: Kinds) -> Result<(Iri, Kinds), String> {
        let (Name::Word(label) | Name::Quoted(label) | Name::Full(label)) = name;
        let kind = match label {
            "Owl" | "Bird" | "Mouse" | "some" | "Some" | "NOT" | "self" | "And"
            | "Tengmalm's owl" => EntityKind::Class,
            "eats" | "hunts" => EntityKind::ObjectProperty,
            "weight" | "Value" => EntityKind::DataProperty,
            "note" => EntityKind::AnnotationProperty,
            "hoot" | "squeak" | "TRUE" => EntityKind::NamedIndividual,
            "int" => EntityKind::Datatype,
            _ => return Err(format!("nothing is called {label}")),
        };
        if wanted.is_empty() || wanted.contains(kind) {
            Ok((Iri::new(format!("u:{label}")), kind.into()))
        } else {
            Err(format!("{label} is not {}", wanted.describe()))
        }
    }
}

fn parse(text: &str) -> Result<Statement, SyntaxError> {
    let mut tokens = Tokens::new(text);
    let statement = Parser::new(&mut tokens, &Birds).statement()?;
    tokens.expect_end().map(|()| statement)
}

/// Checks that `text` parses to `expected`, and that the result is rendered as `text` again.
fn check(text: &str, expected: &str) {
    let statement = parse(text).unwrap();
    let mut prefixes = Prefixes::standard();
    prefixes.insert("", "u:");
    let mut functional = String::new();
    push_construct(&mut functional, &statement, &prefixes);
    assert_eq!(functional, expected);
    let name = |iri: &Iri, _| quote_label(&iri[2..]);
    assert_eq!(Renderer::new(&name).statement(&statement).text(), text);
}

#[test]
fn statements() {
    check(
        "Owl SubClassOf Bird and (eats some (not Mouse))",
        "SubClassOf(:Owl ObjectIntersectionOf(:Bird \
         ObjectSomeValuesFrom(:eats ObjectComplementOf(:Mouse))))",
    );
    check("eats min 1 SubClassOf Owl", "SubClassOf(ObjectMinCardinality(1 :eats) :Owl)");
    check(
        "Owl EquivalentTo weight only int[>= 5]",
        "EquivalentClasses(:Owl DataAllValuesFrom(:weight \
         DatatypeRestriction(:int xsd:minInclusive \"5\"^^xsd:integer)))",
    );
    check("eats EquivalentTo hunts", "EquivalentObjectProperties(:eats :hunts)");
    check("weight Range int", "DataPropertyRange(:weight :int)");
    check(
        "eats SubPropertyChain hunts o inverse (eats)",
        "SubObjectPropertyOf(ObjectPropertyChain(:hunts ObjectInverseOf(:eats)) :eats)",
    );
    check("hoot Type {squeak}", "ClassAssertion(ObjectOneOf(:squeak) :hoot)");
    check("hoot eats squeak", "ObjectPropertyAssertion(:eats :hoot :squeak)");
    check("hoot Facts not eats hoot", "NegativeObjectPropertyAssertion(:eats :hoot :hoot)");
    check("Owl note \"Eule\"@de", "AnnotationAssertion(:note :Owl \"Eule\"@de)");
    check("DisjointClasses: Owl, Bird, Mouse", "DisjointClasses(:Owl :Bird :Mouse)");
    check(
        "Rule: weight(hoot, ?w) -> Owl(hoot)",
        "DLSafeRule(Body(DataPropertyAtom(:weight :hoot Variable(<urn:swrl:var#w>))) \
         Head(ClassAtom(:Owl :hoot)))",
    );
}

#[test]
fn awkward_labels_are_quoted() {
    check(r"'Tengmalm\'s owl' SubClassOf 'some'", "SubClassOf(<u:Tengmalm's owl> :some)");
}

#[test]
fn a_label_that_is_a_keyword_in_another_case_stays_a_name() {
    check("Some SubClassOf NOT", "SubClassOf(:Some :NOT)");
    check("NOT SubClassOf eats some self", "SubClassOf(:NOT ObjectSomeValuesFrom(:eats :self))");
    check("Owl SubClassOf eats min 1 And", "SubClassOf(:Owl ObjectMinCardinality(1 :eats :And))");
    check("hoot Value 5", "DataPropertyAssertion(:Value :hoot \"5\"^^xsd:integer)");
    check("hoot note TRUE", "AnnotationAssertion(:note :hoot :TRUE)");
    assert_eq!(
        parse("Owl SubClassOf eats SOME Some AND Not NOT"),
        parse("Owl SubClassOf (eats some Some) and (not NOT)")
    );
    assert!(parse("Owl SubClassOf (eats some)").is_err());
}

#[test]
fn errors_have_a_place() {
    let check = |text: &str, expected| assert_eq!(parse(text).unwrap_err().to_string(), expected);
    check("Owl SubClassOf eats some Vole", "1:26: nothing is called Vole");
    check("Owl SubClassOf (Bird", "1:21: expected `)`, but the text ends here");
    check("Owl SubClassOf Bird and or", "1:25: expected a class, found `or`");
    check("Owl SubClassOf 'Bird", "1:16: this ' is never closed");
    check("SubClassOf(Owl)", "1:15: expected a class expression, found `)`");
    check(
        "Rule: Owl(?x, ?y) -> Owl(?x)",
        "1:7: the arguments of this atom do not fit its predicate",
    );
    check(
        &format!("Owl SubClassOf {}", "(".repeat(5000)),
        "1:144: this is nested more than 128 deep",
    );
}

#[test]
fn the_parser_tells_what_can_come_next() {
    let expectations = |text| {
        let mut tokens = Tokens::new(text);
        Parser::new(&mut tokens, &Birds).statement().ok();
        tokens.into_expectations()
    };
    assert_eq!(expectations("Owl SubClassOf Bird ").keywords, ["and", "that", "or"]);
    assert_eq!(
        expectations("Owl SubClassOf weight ").keywords,
        ["some", "only", "value", "min", "max", "exactly"]
    );
    assert_eq!(
        expectations("Owl SubClassOf eats value ").kinds,
        EntityKind::NamedIndividual.into()
    );
}
