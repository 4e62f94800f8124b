use std::collections::BTreeSet;

use proptest::{collection::vec, prelude::*};
use roost_model::{
    Constructor as C, Prefixes, Progress, Statement, Term, generate, grammar::Category, prelude::*,
    syntax::functional::push_construct,
};

use crate::{Document, Format, ReadError, Signature, Writer};

mod damaged_files;
mod fuzz;
mod limits;
mod manchester;
mod mapping;
mod syntaxes;
mod unusual_values;

const PREFIXES: &str = "@prefix : <http://a/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix swrl: <http://www.w3.org/2003/11/swrl#> .\n";

const RDF_XML: &str = r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
 xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#">"#;

fn formats() -> impl Iterator<Item = Format> {
    Format::ALL.into_iter().filter(|format| !format.is_for_rules() && !format.is_model())
}

/// The result of reading a file.
#[derive(Debug)]
struct ReadFile {
    format: Format,
    warnings: Vec<String>,
    prefixes: Prefixes,
    statements: Vec<Statement>,
}

fn open(bytes: impl AsRef<[u8]>) -> Result<ReadFile, ReadError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    let progress = Progress::default();
    std::fs::write(&path, bytes).unwrap();
    let document = Document::open(&path, &progress)?;
    let format = document.format();
    let warnings = document.header().warnings.clone();
    let mut prefixes = Prefixes::default();
    let mut statements = Vec::new();
    document.read(&Signature::default(), &progress, |statement| {
        statement.validate_statement().unwrap();
        prefixes.learn(&statement);
        statements.extend((statement.constructor != C::Prefix).then_some(statement));
        Ok(())
    })?;
    Ok(ReadFile { format, warnings, prefixes, statements })
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<Statement>, ReadError> {
    Ok(open(bytes)?.statements)
}

/// Returns the written text, and whether nothing had to be left out.
fn write_checking_omissions(format: Format, statements: &[Statement]) -> (String, bool) {
    let is_header = |statement: &Statement| statement.constructor.category() == Category::Header;
    let (header, rest): (Vec<_>, Vec<_>) = statements.iter().cloned().partition(is_header);
    let with_blanks: Vec<_> =
        rest.iter().filter(|statement| statement.has_blank_node()).cloned().collect();
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes, format, &header, &with_blanks, &|_| None).unwrap();
    rest.into_iter().for_each(|statement| writer.write(statement).unwrap());
    let is_complete = writer.finish().unwrap().is_empty();
    (String::from_utf8(bytes).unwrap(), is_complete)
}

fn write(format: Format, statements: &[Statement]) -> String {
    write_checking_omissions(format, statements).0
}

/// Returns one line for each statement, with the same label for all blank nodes.
fn lines(statements: &[Statement]) -> BTreeSet<String> {
    let mut prefixes = Prefixes::standard();
    prefixes.insert("", "http://a/");
    let line = |statement: &Statement| {
        let mut text = String::new();
        push_construct(&mut text, &without_labels(statement), &prefixes);
        text
    };
    statements.iter().map(line).collect()
}

fn without_labels(statement: &Statement) -> Statement {
    statement.map_terms(&|term| match term {
        Term::Blank(_) => Term::Blank(roost_model::BlankNode::new("b")),
        other => other,
    })
}

/// Checks that `turtle` reads as `expected`, also after a round trip through each RDF syntax.
fn check(turtle: &str, expected: &[&str]) {
    let expected: BTreeSet<_> = expected.iter().map(|line| (*line).to_owned()).collect();
    let statements = read(format!("{PREFIXES}{turtle}")).unwrap();
    assert_eq!(lines(&statements), expected);
    for format in formats().filter(|format| format.is_rdf()) {
        assert_eq!(lines(&read(write(format, &statements)).unwrap()), expected, "{format}");
    }
}

fn check_error(bytes: impl AsRef<[u8]>, expected: &str) {
    let error = read(bytes).unwrap_err().to_string();
    assert_eq!(error.split_once("file:").unwrap().1.trim(), expected);
}

#[test]
fn plain_rdfs_stays_plain() {
    check(
        ":Owl a rdfs:Class . :eats a rdf:Property ; rdfs:range :Owl . :a :eats :b , 'c' .
         :note a rdf:Property .",
        &[
            "RdfsDeclaration(Class(:Owl))",
            "RdfsDeclaration(ObjectProperty(:eats))",
            "RdfsDeclaration(AnnotationProperty(:note))",
            "ObjectPropertyRange(:eats :Owl)",
            "ObjectPropertyAssertion(:eats :a :b)",
            "AnnotationAssertion(:eats :a \"c\")",
        ],
    );
}

#[test]
fn each_reification_is_an_axiom() {
    check(
        ":A rdfs:subClassOf [ owl:complementOf :B ] .
         [] a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ;
            owl:annotatedTarget [ owl:complementOf :B ] ; :by 'x' .
         _:y a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ;
            owl:annotatedTarget [ owl:complementOf :B ] ; :by 'y' .
         [] a owl:Annotation ; owl:annotatedSource _:y ; owl:annotatedProperty :by ;
            owl:annotatedTarget 'y' ; :page '2' .",
        &[
            "SubClassOf(Annotation(:by \"x\") :A ObjectComplementOf(:B))",
            "SubClassOf(Annotation(Annotation(:page \"2\") :by \"y\") :A ObjectComplementOf(:B))",
        ],
    );
}

#[test]
fn triples_that_map_to_no_axiom_are_kept() {
    check(
        ":id a owl:DatatypeProperty , owl:InverseFunctionalProperty .
         :A rdfs:subClassOf [ owl:onProperty :id ] . :B rdfs:subClassOf _:c . _:c owl:complementOf _:c .",
        &[
            "Declaration(DataProperty(:id))",
            "OtherTriple(:id rdf:type owl:InverseFunctionalProperty)",
            "OtherTriple(:A rdfs:subClassOf _:b)",
            "OtherTriple(_:b owl:onProperty :id)",
            "OtherTriple(:B rdfs:subClassOf _:b)",
            "OtherTriple(_:b owl:complementOf _:b)",
        ],
    );
}

#[test]
fn an_expression_that_is_also_named_keeps_its_triples() {
    check(
        ":A rdfs:subClassOf _:c ; rdfs:seeAlso _:c . _:c owl:complementOf :B .",
        &[
            "SubClassOf(:A ObjectComplementOf(:B))",
            "AnnotationAssertion(rdfs:seeAlso :A _:b)",
            "OtherTriple(_:b owl:complementOf :B)",
        ],
    );
}

#[test]
fn restrictions_keep_their_comments_and_their_qualification() {
    check(
        ":A rdfs:subClassOf [ owl:onProperty :p ; owl:minCardinality 1 ; rdfs:comment 'why' ] ,
            [ owl:onProperty :p ; owl:minQualifiedCardinality 1 ; owl:onClass owl:Thing ] .",
        &[
            "SubClassOf(:A ObjectMinCardinality(Annotation(rdfs:comment \"why\") 1 :p))",
            "SubClassOf(:A ObjectMinCardinality(1 :p owl:Thing))",
        ],
    );
}

#[test]
fn a_rule_keeps_its_name() {
    check(
        ":x a swrl:Variable . :r a swrl:Imp ; swrl:body () ;
            swrl:head ( [ a swrl:ClassAtom ; swrl:classPredicate :A ; swrl:argument1 :x ] ) .",
        &["DLSafeRule(Annotation(<http://www.semanticweb.org/owlapi#iri> \"http://a/r\") \
           Body() Head(ClassAtom(:A Variable(:x))))"],
    );
}

#[test]
fn rdf_xml_in_its_rarer_forms() {
    let check = |body: &str, expected: &[&str]| {
        let xml = format!(
            "<!DOCTYPE a [<!ENTITY b '&a;b'><!ENTITY a 'http://a/'>]>{RDF_XML}\
             <rdf:Description xmlns='&a;' xml:base='&a;' rdf:about='&b;' {body}</rdf:Description></rdf:RDF>"
        );
        assert_eq!(Vec::from_iter(lines(&read(xml).unwrap())), expected);
    };
    check("rdfs:label='a\nb&#10;'>", &["AnnotationAssertion(rdfs:label :b \"a b\n\")"]);
    check(
        "><p xml:lang='de'>a <![CDATA[<b>]]><!-- c -->d</p>",
        &["AnnotationAssertion(:p :b \"a <b>d\"@de)"],
    );
    check(
        "><p rdf:parseType='Literal'><i z='1' a='&lt;'><br/></i></p>",
        &[
            r#"AnnotationAssertion(:p :b "<i xmlns=\"http://a/\" a=\"&lt;\" z=\"1\"><br></br></i>"^^rdf:XMLLiteral)"#,
        ],
    );
    check(
        "><rdf:li rdf:parseType='Resource'><p rdf:resource='c'/></rdf:li>",
        &["AnnotationAssertion(:p _:b :c)", "AnnotationAssertion(rdf:_1 :b _:b)"],
    );
}

#[test]
fn single_operands_are_repeated_and_blank_node_labels_do_not_collide() {
    let parsed =
        |text: &str| text.lines().map(|line| line.parse().unwrap()).collect::<Vec<Statement>>();
    let lone = write(Format::Functional, &parsed("SubClassOf(<u:a> ObjectUnionOf(<u:b>))"));
    assert!(lone.contains("ObjectUnionOf(<u:b> <u:b>)"));
    let near_miss = parsed(
        "ClassAssertion(<u:b> _:shared-1)
         SubClassOf(Annotation(<u:नमस्> \"c\") <u:a> ObjectComplementOf(<u:b>))",
    );
    assert_eq!(lines(&read(write(Format::RdfXml, &near_miss)).unwrap()), lines(&near_miss));
}

#[test]
fn a_file_reads_the_same_with_any_encoding_and_line_ends() {
    let xml = format!(
        "<?xml version='1.0' encoding='UTF-8'?>\n<!DOCTYPE rdf:RDF [\n<!ENTITY a 'http://a/'>\n\
         <!ENTITY b '&a;b'>]>\n{RDF_XML}<rdf:Description rdf:about='&b;'>\
         <rdfs:label>Käuzchen\nruft</rdfs:label></rdf:Description></rdf:RDF>"
    );
    let turtle = format!("{PREFIXES}:b rdfs:label '''Käuzchen\nruft''' .");
    for text in [xml, turtle] {
        let utf_16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let latin_1 = text.chars().map(|c| c as u8).collect();
        let variants =
            [text.replace('\n', "\r\n"), text.replace('\n', "\r"), format!("\u{feff}{text}")];
        for bytes in variants.map(String::into_bytes).into_iter().chain([utf_16, latin_1]) {
            let expected = "AnnotationAssertion(rdfs:label :b \"Käuzchen\nruft\")".to_owned();
            assert_eq!(lines(&read(bytes).unwrap()), BTreeSet::from([expected]));
        }
    }
}

#[test]
fn errors_name_place_and_cause() {
    check_error("", "the file is empty");
    check_error("<u:a> <u:b> <u:c .\n<u:d> <u:e> <u:f> .", "1:13: this IRI has no closing `>`");
    check_error(
        format!("{RDF_XML}<rdfs:Class>\n<rdfs:label>a<br>b</rdfs:label>"),
        "3:14: `<br>` is markup inside text; write its `<` as `&lt;`",
    );
    check_error("<!doctype html><html lang='en'>", "this is an HTML page, not an ontology");
    check_error("<http://a> <http://b>\n ex:c .", "2:2: The prefix ex: has not been declared");
    check_error(
        format!("{RDF_XML}\n<rdfs:Class rdf:about='u:a'/>\n"),
        "4:1: the file ends before `</rdf:RDF>`; the file seems to be cut off",
    );
    check_error("Ontology(\nSubClassOf(<u:a>))", "2:17: expected a class expression, found `)`");
    check_error(
        "Ontology(\nSubClassOf(<u:a> <u:b>)",
        "2:24: expected an axiom, but the text ends here; the file seems to be cut off",
    );
    check_error(
        "Ontology:\nClass: <u:a> SubClassOf: <u:b> <u:c>",
        "2:32: expected a comma, a clause, or a frame such as `Class:`, found <u:c>",
    );
    check_error(
        "<Ontology xmlns='http://www.w3.org/2002/07/owl#'>\n <SubClassOf><Class IRI='u:a'/></SubClassOf></Ontology>",
        "2:2: `<SubClassOf>` ends where a class expression was expected",
    );
    check_error(
        b"# \xc3\xa4\n# \xe4 text",
        "2:3: this byte is not UTF-8, though the text before it is",
    );
    let bomb: String = (1..9)
        .map(|n| format!("<!ENTITY e{n} '{}'>\n", format!("&e{};", n - 1).repeat(10)))
        .collect();
    check_error(
        format!("<!DOCTYPE a [<!ENTITY e0 'a'>\n{bomb}]>{RDF_XML}</rdf:RDF>"),
        "5:1: the entity `e4` is longer than 4096 bytes",
    );
}

/// Returns whether a round trip through `format` returns the axiom unchanged. RDF rewrites some.
fn keeps_its_shape(axiom: &Statement, format: Format) -> bool {
    let is_inverse = |term: &Term| term.built_by(C::ObjectInverseOf).is_some();
    match (axiom.constructor, axiom.args.as_slice()) {
        (C::ObjectPropertyAssertion, [property, ..]) => !format.is_rdf() || !is_inverse(property),
        (C::InverseObjectProperties, both) => !format.is_rdf() || !both.iter().all(is_inverse),
        (C::EquivalentClasses | C::SameIndividual, [all])
        | (C::EquivalentObjectProperties | C::EquivalentDataProperties, [all]) => {
            !format.is_rdf() || all.members().len() == 2
        }
        _ => true,
    }
}

proptest! {
    #![proptest_config(generate::seeded(200))]

    #[test]
    fn any_axiom_survives_every_format(axiom in generate::axiom()) {
        let mut statements = generate::declarations();
        statements.extend([C::OntologyId.of([Term::iri("urn:o"), Term::Absent]), axiom.clone()]);
        let essence = |all: &[Statement]| -> BTreeSet<_> {
            let kept = all.iter().filter(|it| !crate::obo::is_implied(it));
            kept.map(|it| without_labels(it).fingerprint()).collect()
        };
        for format in formats().filter(|format| keeps_its_shape(&axiom, *format)) {
            let (text, is_complete) = write_checking_omissions(format, &statements);
            if !is_complete {
                let is_about_expression = axiom.subjects().iter().all(|subject| subject.as_construct().is_some());
                prop_assert!(format == Format::Manchester && is_about_expression, "{format} left out {axiom}");
                continue;
            }
            let back = read(&text).map_err(|error| TestCaseError::fail(format!("{error}\n{text}")))?;
            let shown: Vec<_> = lines(&back).into_iter().filter(|line| !line.starts_with("Decl")).collect();
            prop_assert_eq!(essence(&back), essence(&statements), "{}\n{}\n{:#?}", format, axiom, shown);
        }
    }

    #[test]
    fn damage_never_panics(axioms in vec(generate::axiom(), 3), cut: prop::sample::Index, length in 1..9usize) {
        for format in formats() {
            let mut bytes = write(format, &axioms).into_bytes();
            let start = cut.index(bytes.len());
            bytes.drain(start..bytes.len().min(start + length));
            if let Err(error) = read(&bytes) {
                prop_assert!(!matches!(error, ReadError::Io { .. }), "{error} has no place");
            }
        }
    }
}
