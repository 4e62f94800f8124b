//! Checks the extensions of Manchester syntax that the OWL API accepts.

use roost_model::MAX_DEPTH;

use super::*;

const START: &str = "Prefix: : <http://a/> Ontology: ObjectProperty: p DataProperty: d\n";

/// Checks that `frames` gives the same statements as `plain`, which follows the specification.
fn check_same(frames: &str, plain: &str) {
    let axioms = |frames| {
        let mut statements = read(format!("{START}{frames}")).unwrap();
        statements.retain(|statement| !statement.constructor.is_declaration());
        lines(&statements)
    };
    assert_eq!(axioms(frames), axioms(plain));
}

#[test]
fn expressions_beyond_the_specification() {
    for (unusual, plain) in [
        ("p some Self, p self", "p Self"),
        ("inverse (p) some SELF", "inverse p Self"),
        ("p SOME (B OR C) And NOT B", "p some (B or C) and not B"),
        ("INVERSE p Min 1 AND inv(p) ONLY B", "(inverse p min 1) and (inverse p only B)"),
        ("p onlysome [B, C]", "p some B and p some C and p only (B or C)"),
        ("p onlysome B", "p some B and p only B"),
        ("B xor C", "(B or C) and not (B and C)"),
        ("(p some) and d only, B", "p some owl:Thing and d only rdfs:Literal, B"),
        ("d some xsd:int or xsd:date or B", "d some (xsd:int or xsd:date) or B"),
        ("d value TRUE, d value .5", "d value true, d value \".5\"^^xsd:decimal"),
        ("d value -INFf", "d value \"-INF\"^^xsd:float"),
        ("d some xsd:date[< 2020-01-31]", "d some xsd:date[< \"2020-01-31\"^^xsd:date]"),
        (r#"d value "it\'s""#, r#"d value "it's""#),
        ("'barn owl'", "<http://a/'barn owl'>"),
        ("B# A comment\n* and another\n, C", "B, C"),
    ] {
        check_same(
            &format!("Class: A SubClassOf: {unusual}"),
            &format!("Class: A SubClassOf: {plain}"),
        );
    }
}

#[test]
fn frames_beyond_the_specification() {
    for (unusual, plain) in [
        ("class: A SUBCLASSOF: B", "Class: A SubClassOf: B"),
        ("Class: A SuperClassOf: p some B", "Class: p some B SubClassOf: A"),
        ("Class: A Individuals: i, _:j", "Individual: i Types: A Individual: _:j Types: A"),
        ("ObjectProperty: p SuperPropertyOf: q", "ObjectProperty: q SubPropertyOf: p"),
        ("DataProperty: d SuperPropertyOf: e", "DataProperty: e SubPropertyOf: d"),
        ("ObjectProperty: p Inverses: q", "ObjectProperty: p InverseOf: q"),
        (
            "ObjectProperty: p Characteristics: antisymmetric, FUNCTIONAL",
            "ObjectProperty: p Characteristics: Asymmetric, Functional",
        ),
        (
            "ValuePartition: p Size [Small, Large [Huge]]",
            "ObjectProperty: p Characteristics: Functional Range: Size DisjointClasses: Small, Large
             Class: Small SubClassOf: Size Class: Large SubClassOf: Size Class: Huge SubClassOf: Large",
        ),
        (
            "Rule: p some A(? x), d(?x, ?y), lessThan(?y, 2), SameAs:(?x, i) -> A(?x)",
            "Rule: (p some A)(?x), d(?x, ?y), swrlb:lessThan(?y, 2), SameAs(?x, i) -> A(?x)",
        ),
        ("Class: A Prefix: b:=<u:> Class: b:B SubClassOf: A", "Class: <u:B> SubClassOf: A"),
        ("Class: A Import: <u:other>", "Import: <u:other>"),
    ] {
        check_same(unusual, plain);
    }
}

#[test]
fn a_declared_name_is_not_a_keyword() {
    let declarations = "Class: Not Class: self Class: OR Class: time";
    check_same(
        &format!(
            "Class: A SubClassOf: Not, p some self, p min 1 OR, Value Rule: time(?x) -> A(?x)
             {declarations}"
        ),
        "Class: A SubClassOf: :Not, p some :self, p min 1 :OR, :Value Rule: :time(?x) -> A(?x)",
    );
    check_same(
        "ObjectProperty: inverse DataProperty: value Class: Range
         Annotations: only 1 SubClassOf: inverse some Type, inverse p Self, value value 1",
        "DataProperty: :value Class: :Range
         Annotations: :only 1 SubClassOf: :inverse some :Type, inverse p Self, :value value 1",
    );
    check_same("Prefix: range: <u:r> Class: A SubClassOf: range:", "Class: A SubClassOf: <u:r>");
}

#[test]
fn a_predicate_without_a_frame_is_a_built_in() {
    let statements = read("Ontology: Class: <u:A> Rule: <u:A>(?x), <u:test>(?x) -> <u:A>(?x)");
    let rule = statements.unwrap().pop().unwrap();
    let atoms = rule.args[0].members().iter().map(|atom| atom.as_construct().unwrap().constructor);
    assert_eq!(Vec::from_iter(atoms), [C::ClassAtom, C::BuiltInAtom]);
}

#[test]
fn the_header_may_come_late_but_only_once() {
    let statements = read("PREFIX: : <http://a/> Class: A Ontology: <u:o> Annotations: note 1");
    let ids =
        statements.unwrap().into_iter().filter(|statement| statement.constructor == C::OntologyId);
    assert_eq!(Vec::from_iter(ids), [C::OntologyId.of([Term::iri("u:o"), Term::Absent])]);
    check_error(
        "Ontology: <u:a>\nOntology: <u:b>",
        "2:1: a second ontology starts here, but a file can hold only one",
    );
}

#[test]
fn the_expansion_of_shorthands_is_limited() {
    for class in ["p onlysome ".repeat(100) + "B", "B xor ".repeat(100) + "B"] {
        let error = read(format!("{START}Class: A SubClassOf: {class}")).unwrap_err();
        assert!(error.to_string().contains("expand to more than"), "{error}");
    }
}

#[test]
fn the_deepest_expression_reads_back() {
    let wrap = |inner: Term, shape: usize| -> Term {
        match shape {
            0 => C::ObjectComplementOf.of([inner]).into(),
            1 => C::ObjectSomeValuesFrom.of([Term::iri("u:p"), inner]).into(),
            _ => C::ObjectUnionOf.of([Term::Many(vec![Term::iri("u:b"), inner])]).into(),
        }
    };
    for shapes in [[0, 0], [1, 1], [2, 2], [0, 2], [2, 1], [1, 2], [0, 1]] {
        let class = shapes.into_iter().cycle().take(MAX_DEPTH).fold(Term::iri("u:c"), wrap);
        let axiom = C::SubClassOf.of([Term::iri("u:a"), class]);
        let text = write(Format::Manchester, std::slice::from_ref(&axiom));
        assert!(read(text).unwrap().contains(&axiom), "{shapes:?}");
    }
}
