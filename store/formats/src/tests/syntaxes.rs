//! Checks JSON-LD, TriG, N-Quads and gzip.

use std::{io::Write, path::Path};

use super::*;
use crate::Output;

pub(super) fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut output = Output::new(&mut packed, true);
    output.write_all(bytes.as_ref()).unwrap();
    output.finish().unwrap();
    packed
}

#[test]
fn graphs_are_merged_and_named() {
    let filler = "<u:a> <u:p> <u:b> .\n".repeat(20_000);
    let json = r#"[{"@id": "u:a", "u:p": {"@id": "u:b"}},
        {"@id": "u:g", "@graph": {"@id": "u:a", "u:p": {"@id": "u:c"}}}]"#;
    for (format, text) in [
        (Format::NQuads, "<u:a> <u:p> <u:c> <u:g> .\n<u:a> <u:p> <u:b> .".to_owned()),
        (Format::NQuads, format!("{filler}<u:a> <u:p> <u:c> <u:g> .")),
        (Format::TriG, "{ <u:a> <u:p> <u:b> } GRAPH <u:g> { <u:a> <u:p> <u:c> }".to_owned()),
        (Format::JsonLd, json.to_owned()),
    ] {
        let reading = open(text).unwrap();
        assert_eq!((reading.format, lines(&reading.statements).len()), (format, 2));
        let warning =
            "an ontology is one graph, so all triples are kept but the graph name <u:g> is not";
        assert_eq!(reading.warnings, [warning]);
    }
    check_error("<u:g> {\n<u:a> <u:p> x:b }\n", "2:13: The prefix x: has not been declared");
}

#[test]
fn json_ld_reads_in_any_order_of_keys() {
    let reading = open(
        r#"{"label": {"de": "Eule"}, "colour": "brown", "type": "owl:Class", "@id": "http://a/Owl",
            "@context": {"owl": "http://www.w3.org/2002/07/owl#", "type": "@type", "label":
            {"@id": "http://www.w3.org/2000/01/rdf-schema#label", "@container": "@language"}}}"#,
    )
    .unwrap();
    assert_eq!(
        Vec::from_iter(lines(&reading.statements)),
        ["AnnotationAssertion(rdfs:label :Owl \"Eule\"@de)", "Declaration(Class(:Owl))"]
    );
    assert_eq!(Vec::from_iter(reading.prefixes.iter().map(|(name, _)| name)), ["owl"]);
    assert_eq!(reading.warnings, ["keys that no context defines are left out: `colour`"]);
}

#[test]
fn json_ld_keeps_prefixes_and_iris_that_look_like_them() {
    let mut statements = vec![Statement::prefix("doi", "http://a/DOI_")];
    statements.extend(
        read("<http://a/DOI_1> <u:p> <doi:1/2> . <http://a/DOI_2> <u:p> <u:a b> .").unwrap(),
    );
    let reading = open(write(Format::JsonLd, &statements)).unwrap();
    assert_eq!(lines(&reading.statements), lines(&statements[1..]));
    assert_eq!(reading.prefixes.get("doi"), Some("http://a/DOI_"));
}

#[test]
fn remote_contexts_and_other_json_are_refused() {
    for context in
        [r#""u:c""#, r#"[{}, "u:c"]"#, r#"{"@import": "u:c"}"#, r#"{"a": {"@context": "u:c"}}"#]
    {
        check_error(
            format!(r#"{{"@context": {context}}}"#),
            "this JSON-LD needs the remote context <u:c>, and Roost does not fetch contexts; \
             put that context into the file, or into a file beside it",
        );
    }
    check_error(r#"{"graphs": []}"#, "this JSON file is not JSON-LD");
}

#[test]
fn gzip_is_detected_by_content_and_chosen_by_extension() {
    let statements = read(format!("{PREFIXES}:A a owl:Class ; rdfs:label 'ä' .")).unwrap();
    for format in formats() {
        let text = write(format, &statements);
        assert_eq!(read(gzip(&text)).unwrap(), read(&text).unwrap(), "{format}");
    }
    assert_eq!(Format::from_extension(Path::new("a.b/c.NQ.GZ")), Some(Format::NQuads));
    assert_eq!(Format::from_extension(Path::new("ttl.gz")), None);
}

#[test]
fn a_context_may_be_a_file_beside_the_document() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let read = || -> Result<_, ReadError> {
        let progress = Progress::default();
        let mut statements = Vec::new();
        let document = Document::open(&folder.path().join("top"), &progress)?;
        document.read(&Signature::default(), &progress, |statement| {
            statements.push(statement);
            Ok(())
        })?;
        Ok(lines(&statements))
    };
    std::fs::create_dir(folder.path().join("my contexts")).unwrap();
    write("top", r#"{"@context": "my%20contexts/a.json", "id": "ex:Owl", "note": "x"}"#);
    write("my contexts/a.json", r#"{"@context": ["b.json", {"note": "ex:note", "id": "@id"}]}"#);
    assert!(read().unwrap_err().to_string().ends_with("b.json, and there is no such file"));
    write("my contexts/b.json", r#"{"@context": {"ex": "http://a/"}}"#);
    assert!(read().unwrap().contains("AnnotationAssertion(:note :Owl \"x\")"));
    write("my contexts/b.json", r#"{"@context": "a.json"}"#);
    assert!(read().unwrap_err().to_string().contains("includes itself"));
    write("my contexts/b.json", "{]");
    assert!(read().unwrap_err().to_string().contains("b.json:1:2"));
    // A downloaded file cannot refer to a local context.
    write("top.roost-origin", "http://a.example/top");
    assert!(read().unwrap_err().to_string().contains("remote context <http://a.example/my%20"));
}

#[test]
fn rdf_1_2_is_refused_by_name() {
    let turtle = [
        "VERSION \"1.2\"",
        "@version \"1.2\" .",
        ":a :b :c {| :d 1 |} .",
        ":a :b :c{|:d 1|} .",
        ":a :b :c ~ :r .",
        "<< :a :b :c >> :d 1 .",
        "<<:a :b :c>> :d 1 .",
        ":r rdf:reifies <<( :a :b :c )>> .",
        ":a :b 'x'@ar--rtl .",
        ":g { :a :b :c {| :d 1 |} }",
    ];
    let lines = [
        "<u:r> <u:p> <<( <u:a> <u:b> <u:c> )>> .",
        "<<<u:a> <u:b> <u:c>>> <u:p> <u:o> .",
        "<u:a> <u:b> \"x\"@ar--rtl <u:g> .",
    ];
    let xml = [
        "<rdfs:seeAlso rdf:resource='u:b' rdf:annotation='u:r'/>",
        "<rdfs:seeAlso rdf:resource='u:b' rdf:annotationNodeID='r'/>",
        "<rdf:reifies rdf:parseType='Triple'><rdfs:Class rdf:about='u:b'/></rdf:reifies>",
        "<rdfs:label xmlns:i='http://www.w3.org/2005/11/its' i:dir='rtl'>x</rdfs:label>",
    ];
    let json = [
        r#"{"@id": "u:a", "u:b": {"@id": "u:c", "@annotation": {"u:d": 1}}}"#,
        r#"{"@id": {"@id": "u:a", "u:b": 1}, "u:c": 2}"#,
        r#"{"@context": {"note": "@annotation"}, "u:b": {"@id": "u:c", "note": {"u:d": 1}}}"#,
    ];
    let in_xml =
        |inner| format!("{RDF_XML}<rdfs:Class rdf:about='u:a'>{inner}</rdfs:Class></rdf:RDF>");
    let texts = turtle.map(|text| format!("{PREFIXES}{text}\n")).into_iter().chain(xml.map(in_xml));
    for text in texts.chain(lines.into_iter().chain(json).map(|text| format!("{text}\n"))) {
        let outcome = format!("{:?}", read(&text));
        assert!(outcome.contains("is RDF 1.2"), "{text}{outcome}");
    }
    let announced = format!("{RDF_XML}<rdfs:Class rdf:about='u:a' rdf:version='1.2'/></rdf:RDF>");
    assert_eq!(read(announced).unwrap().len(), 1);
    let directed = open(r#"{"@id": "u:a", "u:b": {"@value": "x", "@direction": "rtl"}}"#).unwrap();
    assert!(directed.warnings[0].contains("RDF 1.2"));
}

#[test]
fn an_anonymous_ontology_stays_one_node() {
    let text =
        "_:o a owl:Ontology , :Vocabulary ; rdfs:comment 'a' ; owl:imports :b . :c :of _:o .";
    let statements = read(format!("{PREFIXES}{text}")).unwrap();
    assert!(statements.iter().any(|statement| statement.constructor == C::OntologyAnnotation));
    let triples = write(Format::NTriples, &statements);
    let nodes: BTreeSet<_> =
        triples.split_whitespace().filter(|word| word.starts_with("_:")).collect();
    assert_eq!(
        (triples.lines().filter(|line| !line.is_empty()).count(), nodes.len()),
        (5, 1),
        "{triples}"
    );
    for format in formats().filter(|format| format.is_rdf()) {
        assert_eq!(
            lines(&read(write(format, &statements)).unwrap()),
            lines(&statements),
            "{format}"
        );
    }
}
