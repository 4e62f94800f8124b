//! The W3C's Turtle, N-Triples and RDF/XML suites, through Roost's import and export.
//!
//! A valid file must come back in its own syntax as the graph that the suite expects, as
//! Oxigraph's parsers read it. An invalid one must be refused.

use std::{
    collections::{BTreeMap, HashMap},
    io::Write,
    path::{Path, PathBuf},
};

use oxrdf::{Graph, NamedNodeRef, TermRef, dataset::CanonicalizationAlgorithm, vocab::rdf};
use oxrdfxml::RdfXmlParser;
use oxttl::TurtleParser;
use roost_db::OntologyId;
use roost_formats::Format;
use roost_model::Progress;
use roost_snapshot::Connection;
use roost_sync::{
    export::{ExportOptions, export_to},
    import::ImportPlan,
};
use roost_test_support::{environment::shared, sandbox::Folder};

const MANIFEST: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";

/// Each reason, with the files that fail for it.
const EXCEPTIONS: &[(&str, &[&str])] = &[
    (
        "An empty file is refused as such: it is what a failed download or export leaves",
        &["turtle-syntax-file-01.ttl", "nt-syntax-file-01.nt"],
    ),
    (
        "The content decides the format, and these are valid TriG and N-Quads",
        &["turtle-syntax-bad-struct-01.ttl", "turtle-syntax-bad-struct-03.ttl"],
    ),
    (
        "The content decides the format, and these are valid Turtle",
        &[
            "nt-syntax-bad-base-01.nt",
            "nt-syntax-bad-num-01.nt",
            "nt-syntax-bad-num-02.nt",
            "nt-syntax-bad-num-03.nt",
            "nt-syntax-bad-prefix-01.nt",
            "nt-syntax-bad-string-02.nt",
            "nt-syntax-bad-string-03.nt",
            "nt-syntax-bad-string-04.nt",
            "nt-syntax-bad-string-05.nt",
            "nt-syntax-bad-struct-01.nt",
            "nt-syntax-bad-uri-06.nt",
            "nt-syntax-bad-uri-07.nt",
            "nt-syntax-bad-uri-08.nt",
            "nt-syntax-bad-uri-09.nt",
        ],
    ),
    (
        "Published ontologies have such characters in IRIs, and Roost must read its export of them",
        &[
            "nt-syntax-bad-uri-01.nt",
            "turtle-syntax-bad-uri-01.ttl",
            "turtle-syntax-bad-uri-escape-01.ttl",
            "turtle-syntax-bad-uri-escape-02.ttl",
            "turtle-syntax-bad-uri-escape-03.ttl",
            "turtle-syntax-bad-uri-escape-04.ttl",
        ],
    ),
    (
        "The lenient mode that those IRIs need also lets any character be escaped in a name",
        &["turtle-syntax-bad-pname-03.ttl"],
    ),
    (
        "XML that never names the RDF namespace is refused, or any XML file would be an ontology",
        &["rdf-element-not-mandatory/test001.rdf"],
    ),
    (
        "The W3C's own food ontology repeats an rdf:ID",
        &["rdfms-difference-between-ID-and-about/error1.rdf"],
    ),
    (
        "Older ontologies have ids that start with a digit, so the first character is not checked",
        &[
            "rdfms-rdf-id/error001.rdf",
            "rdfms-rdf-id/error005.rdf",
            "rdfms-syntax-incomplete/error001.rdf",
        ],
    ),
];

struct Suite {
    folder: PathBuf,
    format: Format,
    /// The base IRI that the suite assumes for its files.
    base: String,
    cases: Vec<Case>,
}

struct Case {
    file: String,
    /// The file with the expected graph, or none if this one must be refused.
    expected: Option<String>,
}

impl Suite {
    fn read(folder: PathBuf, format: Format) -> Self {
        const HERE: &str = "http://suite/";
        let text = std::fs::read(folder.join("manifest.ttl")).unwrap();
        let manifest = parse(&text, Format::Turtle, HERE).unwrap();
        let [entries, action, result, assumed_base] =
            ["entries", "action", "result", "assumedTestBase"].map(|it| [MANIFEST, it].concat());
        let object = |subject: TermRef, predicate: &str| {
            let predicate = NamedNodeRef::new_unchecked(predicate);
            match subject {
                TermRef::NamedNode(it) => manifest.object_for_subject_predicate(it, predicate),
                TermRef::BlankNode(it) => manifest.object_for_subject_predicate(it, predicate),
                TermRef::Literal(_) => None,
            }
        };
        let name = |subject: TermRef, predicate: &str| match object(subject, predicate)? {
            TermRef::NamedNode(iri) => Some(iri.as_str().trim_start_matches(HERE).to_owned()),
            _ => None,
        };
        let root = NamedNodeRef::new_unchecked(HERE).into();
        let cells =
            std::iter::successors(object(root, &entries), |it| object(*it, rdf::REST.as_str()));
        let cases = cells.filter_map(|cell| object(cell, rdf::FIRST.as_str())).map(|test| {
            let file = name(test, &action).unwrap();
            let is_valid = !name(test, rdf::TYPE.as_str()).unwrap().contains("Negative");
            Case { expected: is_valid.then(|| name(test, &result).unwrap_or(file.clone())), file }
        });
        let base = name(root, &assumed_base).unwrap_or(HERE.to_owned());
        Self { folder: folder.canonicalize().unwrap(), format, base, cases: cases.collect() }
    }

    /// Returns each file that fails, with the cause.
    fn failures(&self) -> BTreeMap<&str, String> {
        let (scratch, progress) = (Folder::new(), Progress::default());
        let (mut failures, mut readable) = (BTreeMap::new(), HashMap::new());
        for Case { file, expected } in &self.cases {
            let path = self.folder.join(file);
            match (ImportPlan::scan(&[&path], &progress), expected) {
                (Ok(_), Some(expected)) => _ = readable.insert(path, (file, expected)),
                (Ok(_), None) => _ = failures.insert(file.as_str(), "accepted".to_owned()),
                (Err(error), Some(_)) => _ = failures.insert(file.as_str(), error.to_string()),
                (Err(_), None) => {}
            }
        }
        // All cases share one database, because creating a database takes longer than a case does.
        let plan = ImportPlan::scan(&Vec::from_iter(readable.keys()), &progress).unwrap();
        let (connection, report) = plan.run(&scratch.path("suite.roost"), &progress).unwrap();
        assert_eq!(report.files.len(), readable.len());
        for imported in &report.files {
            let (file, expected) = readable[&imported.path];
            if let Err(cause) = self.compare(&connection, imported.ontology, expected) {
                failures.insert(file, cause);
            }
        }
        failures
    }

    fn compare(
        &self,
        connection: &Connection,
        id: OntologyId,
        expected: &str,
    ) -> Result<(), String> {
        let (mut bytes, options) = (Vec::new(), ExportOptions::new(self.format));
        export_to(connection, id, &mut bytes, options, &Progress::default())
            .map_err(|it| it.to_string())?;
        // Roost resolves relative IRIs against the place where the file really is.
        let text = moved(&String::from_utf8(bytes).unwrap(), &self.folder, &self.base);
        let found = parse(text.as_bytes(), self.format, &self.base)?;
        let source = std::fs::read(self.folder.join(expected)).unwrap();
        let wanted = parse(&source, Format::Turtle, &[&self.base, expected].concat()).unwrap();
        if found == wanted { Ok(()) } else { Err(format!("found\n{found}not\n{wanted}")) }
    }
}

/// Returns `text` with the `file:` IRIs in `folder` moved to `base`, however the folder's path is
/// escaped.
fn moved(text: &str, folder: &Path, base: &str) -> String {
    let end = format!("/w3c/{}/", folder.file_name().unwrap().display());
    let own = text.find("file://").and_then(|start| {
        let length = text[start..].find(&end)? + end.len();
        Some(&text[start..start + length])
    });
    own.map_or(text.to_owned(), |own| text.replace(own, base))
}

/// Parses a graph and gives it canonical blank nodes, so that graphs of the same shape are equal.
fn parse(text: &[u8], format: Format, base: &str) -> Result<Graph, String> {
    let mut graph: Graph = match format {
        Format::RdfXml => {
            let triples = RdfXmlParser::new().with_base_iri(base).unwrap().for_slice(text);
            triples.collect::<Result<_, _>>().map_err(|it| it.to_string())?
        }
        _ => {
            let triples = TurtleParser::new().with_base_iri(base).unwrap().for_slice(text);
            triples.collect::<Result<_, _>>().map_err(|it| it.to_string())?
        }
    };
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    Ok(graph)
}

#[test]
#[ignore = "needs ../shared"]
fn the_rdf_suites_pass() {
    let shared = shared();
    let mut failures = BTreeMap::new();
    for (name, format) in
        [("turtle", Format::Turtle), ("n-triples", Format::NTriples), ("rdf-xml", Format::RdfXml)]
    {
        let suite = Suite::read(shared.join("corpus/w3c").join(name), format);
        let (failed, all) = (suite.failures(), suite.cases.len());
        assert!(all > 0, "{name} has no tests");
        writeln!(std::io::stderr(), "W3C {format}: {} of {all} pass", all - failed.len()).unwrap();
        failures.extend(failed.into_iter().map(|(file, cause)| (file.to_owned(), cause)));
    }
    let listed = EXCEPTIONS.iter().flat_map(|(_, files)| *files);
    let passing: Vec<_> = listed.filter(|file| failures.remove(**file).is_none()).collect();
    let unlisted: Vec<_> =
        failures.iter().map(|(file, cause)| format!("{file}: {cause}")).collect();
    assert!(unlisted.is_empty(), "{}", unlisted.join("\n"));
    assert!(passing.is_empty(), "listed as exceptions, but passing: {passing:?}");
}
