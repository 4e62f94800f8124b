//! Compares Roost's readers with horned-owl's readers on the corpus in `../shared`.
//!
//! Horned-owl alone decides which files are compared: every file that one of its readers (OWL/XML,
//! functional syntax, RDF/XML) reads completely. Roost must read each of them, and must find the same
//! statements. The exceptions are listed with their reasons in `horned_owl_differences.txt`.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

use std::{
    collections::BTreeMap,
    fs,
    panic::catch_unwind,
    path::{Path, PathBuf},
};

use horned_owl::{
    io::{ParserConfiguration, ofn, owx, rdf},
    model::ArcStr,
    ontology::set::SetOntology,
};
use roost_formats::{Document, ReadError, Signature};
use roost_model::{
    BlankNode, Constructor, Fingerprint, Progress, Statement, Term, horned::Component, prelude::*,
};

/// Larger files are left out, to keep the test to about 30 seconds in a debug build.
const MAX_FILE_BYTES: u64 = 4_000_000;
const EXTENSIONS: [&str; 6] = ["owl", "owx", "ofn", "rdf", "rdfs", "xml"];
/// How many statements of each side a failure shows.
const EXAMPLES: usize = 3;

type Ontology = SetOntology<ArcStr>;
type Statements = BTreeMap<Fingerprint, Statement>;
/// Returns `None` for a file that the reader does not read completely.
type Reader = fn(&[u8]) -> Option<Ontology>;

const READERS: [(&str, Reader); 3] =
    [("RDF/XML", read_rdf_xml), ("OWL/XML", read_owl_xml), ("functional syntax", read_functional)];

fn configuration() -> ParserConfiguration<ArcStr> {
    let mut configuration = ParserConfiguration::default();
    configuration.local_only = true;
    configuration
}

fn read_rdf_xml(mut bytes: &[u8]) -> Option<Ontology> {
    let (ontology, unmapped) =
        rdf::reader::read::<_, Component, _, _>(&mut bytes, configuration().into()).ok()?;
    unmapped.is_complete().then(|| ontology.into())
}

fn read_owl_xml(mut bytes: &[u8]) -> Option<Ontology> {
    owx::reader::read(&mut bytes, configuration()).ok().map(|(ontology, _)| ontology)
}

fn read_functional(mut bytes: &[u8]) -> Option<Ontology> {
    ofn::reader::read(&mut bytes, configuration()).ok().map(|(ontology, _)| ontology)
}

/// Returns the name of the first reader that finds any statement in the file, and the statements.
fn read_with_horned_owl(path: &Path) -> Option<(&'static str, Statements)> {
    let bytes = fs::read(path).unwrap();
    READERS.into_iter().find_map(|(name, read)| {
        let ontology = catch_unwind(|| read(&bytes)).ok().flatten()?;
        let statements = comparable(ontology.iter().filter_map(Statement::from_horned));
        (!statements.is_empty()).then_some((name, statements))
    })
}

/// Reads the file without its imports, as horned-owl does.
fn read_with_roost(path: &Path) -> Result<Statements, ReadError> {
    let progress = Progress::default();
    let mut statements = Vec::new();
    Document::open(path, &progress)?.read(&Signature::default(), &progress, |statement| {
        statements.push(statement);
        Ok(())
    })?;
    Ok(comparable(statements))
}

/// Removes what the two models keep differently: prefixes, the ID of an anonymous ontology, and the
/// labels of blank nodes, which each reader makes up.
fn comparable(statements: impl IntoIterator<Item = Statement>) -> Statements {
    let anonymous = Constructor::OntologyId.of([Term::Absent, Term::Absent]);
    statements
        .into_iter()
        .filter(|statement| statement.constructor != Constructor::Prefix && *statement != anonymous)
        .map(|statement| statement.relabelled(|_| BlankNode::new("b")))
        .map(|statement| (statement.fingerprint(), statement))
        .collect()
}

fn missing_from<'a>(others: &Statements, own: &'a Statements) -> Vec<&'a Statement> {
    let missing = own.iter().filter(|(fingerprint, _)| !others.contains_key(fingerprint));
    missing.map(|(_, statement)| statement).collect()
}

/// Returns the differences in the form that the list uses, and some examples, unless the two agree.
fn compare(path: &Path, expected: &Statements) -> Option<(String, String)> {
    let found = match read_with_roost(path) {
        Ok(found) => found,
        Err(error) => return Some(("refused".to_owned(), format!("\n  {error}"))),
    };
    let only_roost = missing_from(expected, &found);
    let only_horned = missing_from(&found, expected);
    let mut examples = String::new();
    for (side, statements) in [("Roost", &only_roost), ("horned-owl", &only_horned)] {
        for statement in statements.iter().take(EXAMPLES) {
            examples += &format!("\n  only {side}: {statement}");
        }
    }
    (!examples.is_empty())
        .then(|| (format!("+{} -{}", only_roost.len(), only_horned.len()), examples))
}

fn collect_files(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let extension = path.extension().and_then(|extension| extension.to_str());
        if path.is_dir() {
            collect_files(&path, files);
        } else if extension.is_some_and(|extension| EXTENSIONS.contains(&extension))
            && path.metadata().unwrap().len() <= MAX_FILE_BYTES
        {
            files.push(path);
        }
    }
}

/// Returns the listed difference of each file. Every paragraph of the list starts with its reason.
fn known_differences(list: &str) -> BTreeMap<&str, &str> {
    let mut known = BTreeMap::new();
    for paragraph in list.split("\n\n") {
        assert!(
            paragraph.starts_with('#'),
            "these files are listed without a reason:\n{paragraph}"
        );
        for line in paragraph.lines().filter(|line| !line.starts_with('#')) {
            let (file, difference) = line.split_once(' ').unwrap();
            assert!(known.insert(file, difference).is_none(), "{file} is listed twice");
        }
    }
    known
}

#[test]
#[ignore = "needs ../shared"]
fn roost_reads_the_same_statements_as_horned_owl() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let corpus = package.ancestors().nth(2).unwrap().with_file_name("shared").join("corpus");
    assert!(corpus.is_dir(), "the corpus is missing: {}", corpus.display());
    let list = fs::read_to_string(package.join("tests/horned_owl_differences.txt")).unwrap();
    let mut known = known_differences(&list);
    let mut files = Vec::new();
    collect_files(&corpus, &mut files);
    files.sort();

    let mut failures = Vec::new();
    let mut files_by_reader = BTreeMap::<_, usize>::new();
    for path in &files {
        let Some((reader, expected)) = read_with_horned_owl(path) else { continue };
        *files_by_reader.entry(reader).or_default() += 1;
        let name = path.strip_prefix(&corpus).unwrap().to_str().unwrap().replace('\\', "/");
        match (compare(path, &expected), known.remove(name.as_str())) {
            (None, None) => {}
            (None, Some(_)) => failures.push(format!("{name} agrees now; take it off the list")),
            (Some((difference, _)), Some(listed)) if difference == listed => {}
            (Some((difference, examples)), _) => {
                failures.push(format!("{name} {difference}{examples}"));
            }
        }
    }
    failures.extend(known.keys().map(|name| format!("{name} is listed, but was not compared")));
    println!("compared {files_by_reader:?} of {} files", files.len());
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert_eq!(files_by_reader.len(), READERS.len(), "one of horned-owl's readers read no file");
}
