//! Checks input that is very deep, very long, or expands. A quadratic step here would take hours.

use super::{syntaxes::gzip, *};

const LONG: usize = 100_000;

fn error_of(bytes: impl AsRef<[u8]>) -> String {
    read(bytes).unwrap_err().to_string()
}

#[test]
fn bombs_are_refused() {
    assert!(error_of(gzip(vec![b' '; 1 << 20]).repeat(64)).contains("unpacks to more than 16 MiB"));
    let with_entities = |entities: &str, text: &str| {
        format!("<!DOCTYPE a [{entities}]>{RDF_XML}<rdfs:Class rdfs:label='{text}'/></rdf:RDF>")
    };
    let wide = with_entities(&format!("<!ENTITY a '{}'>", "a".repeat(4000)), &"&a;".repeat(LONG));
    assert!(error_of(wide).contains("entities expand to more than 16 MiB"));
    let chain: String = (0..5000).map(|n| format!("<!ENTITY e{n} '&e{};'>", n + 1)).collect();
    assert!(
        error_of(with_entities(&(chain + "<!ENTITY e5000 ''>"), "")).contains("more than 16 deep")
    );
    let external = with_entities("<!ENTITY a SYSTEM 'file'>", "&a;");
    assert!(error_of(external).contains("`&a;` is not declared"));
}

#[test]
fn deep_nesting_is_refused() {
    let nested = |open: &str, core: &str, close: &str| {
        [&open.repeat(LONG), core, &close.repeat(LONG)].concat()
    };
    for text in [
        format!("Ontology(SubClassOf(<u:a> {}))", nested("ObjectComplementOf(", "<u:b>", ")")),
        format!("Ontology({})", nested("Annotation(", "", "<u:p> <u:b>)")),
        format!("Ontology: Class: <u:a> SubClassOf: {}", nested("not (", "<u:b>", ")")),
        format!("Ontology: Class: <u:a> {}", nested("Annotations: ", "", "<u:p> <u:b> ")),
        format!("<Ontology xmlns='u:'><SubClassOf>{}", nested("<ObjectComplementOf>", "", "")),
        nested("{\"u:p\":", "1", "}"),
        nested("{\"@context\":", "{}", "}"),
    ] {
        assert!(error_of(&text).contains("nested more than"), "{}", &text[..60]);
    }
    let terms: String = (0..5000).map(|n| format!("\"t{n}\": \"t{}:a\",", n + 1)).collect();
    assert!(
        error_of(format!("{{\"@context\": {{{terms} \"t5000\": \"u:\"}}}}")).contains("each other")
    );
}

#[test]
fn json_ld_is_read_up_to_its_nesting_limit() {
    // A late `@id` keeps the parser from streaming, and then it recurses.
    let late =
        |depth| ["{\"u:p\":".repeat(depth), "1".into(), ",\"@id\":\"u:a\"}".repeat(depth)].concat();
    assert_eq!(lines(&read(late(48)).unwrap()).len(), 2);
    assert!(error_of(late(399)).contains("nested more than 48 deep"));
    let union = |inner, _| C::ObjectUnionOf.of([Term::Many(vec![Term::iri("u:b"), inner])]).into();
    let axiom = C::SubClassOf.of([Term::iri("u:a"), (0..120).fold(Term::iri("u:c"), union)]);
    assert_eq!(read(write(Format::JsonLd, std::slice::from_ref(&axiom))).unwrap(), [axiom]);
}

#[test]
fn a_long_list_survives() {
    let members = (0..LONG).map(|n| Term::iri(&format!("u:{n}"))).collect();
    let union = C::ObjectUnionOf.of([Term::Many(members)]);
    let axiom = C::SubClassOf.of([Term::iri("u:a"), union.into()]);
    for format in [Format::RdfXml, Format::OwlXml, Format::Functional, Format::Manchester] {
        assert!(
            read(write(format, std::slice::from_ref(&axiom))).unwrap().contains(&axiom),
            "{format}"
        );
    }
}

#[test]
fn a_property_kind_propagates_down_a_long_chain() {
    let chain: String =
        (0..LONG).map(|n| format!(":{n} rdfs:subPropertyOf :{} .\n", n + 1)).collect();
    let statements = read(format!("{PREFIXES}{chain}:{LONG} a owl:ObjectProperty .")).unwrap();
    assert_eq!(
        statements
            .iter()
            .filter(|statement| statement.constructor == C::SubObjectPropertyOf)
            .count(),
        LONG
    );
}

#[test]
fn a_long_chain_of_blank_nodes_stays_flat() {
    let text = format!("<u:a> <u:p> {} 1 {} .", "[ <u:p> ".repeat(LONG), "]".repeat(LONG));
    assert_eq!(read(text).unwrap().len(), LONG + 1);
}
