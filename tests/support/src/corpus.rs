//! The published ontologies in `../shared`, and the sample of them that a default run tests.

use std::path::{Path, PathBuf};

use roost_formats::Format;

use crate::{
    environment::{runs_all, shared},
    sandbox::Sandbox,
};

/// The Primer's own Turtle has a syntax error.
const INVALID: &str = "primer.ttl";

/// The published ontologies that a default run tests, beside all the hard cases.
const SAMPLE: [&str; 9] = [
    "dcat/dcat3.jsonld",
    "family/family.swrl.owl",
    "foaf/foaf.rdf",
    "edits/oeo-shared-axioms.omn",
    "primer/primer.ofn",
    "primer/primer.owx",
    "primer/primer.rdf",
    "ro/ro.obo",
    "ssn/ssn.ttl",
];

fn ontology_files(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            ontology_files(&path, found);
        } else if Format::from_extension(&path).is_some() && !path.ends_with(INVALID) {
            found.push(path);
        }
    }
}

/// Returns all published ontologies and hard cases, in order.
pub fn corpus_files() -> Vec<PathBuf> {
    let mut files = Vec::new();
    ontology_files(&shared().join("corpus/ontologies"), &mut files);
    ontology_files(&shared().join("cases/round-trip"), &mut files);
    files.sort();
    files
}

/// Returns the files that this run tests, each with its position in the whole corpus.
pub fn numbered_files() -> impl Iterator<Item = (u64, PathBuf)> {
    let all = corpus_files();
    for sampled in SAMPLE {
        assert!(all.iter().any(|file| name(file) == sampled), "the corpus lacks {sampled}");
    }
    let is_sampled = |name: &str| name.starts_with("round-trip/") || SAMPLE.contains(&name);
    (0..).zip(all).filter(move |(_, file)| runs_all() || is_sampled(name(file)))
}

/// Returns the name of a file with that of its folder, because some files share a name.
pub fn name(path: &Path) -> &str {
    let start = path.ancestors().nth(2).unwrap();
    path.strip_prefix(start).unwrap().to_str().unwrap()
}

/// Copies the files in the subfolders of `folder` that are in one of Roost's formats.
pub fn copy_of<P>(folder: &Path, sandbox: &Sandbox<P>) -> Vec<PathBuf> {
    let mut copies = Vec::new();
    for subfolder in folder.read_dir().unwrap().flatten().filter(|entry| entry.path().is_dir()) {
        let own = sandbox.path("").join(subfolder.file_name());
        std::fs::create_dir(&own).unwrap();
        for file in subfolder.path().read_dir().unwrap().flatten() {
            let copy = own.join(file.file_name());
            std::fs::write(&copy, std::fs::read(file.path()).unwrap()).unwrap();
            let is_data = copy.extension().is_some_and(|extension| extension == "xml");
            copies.extend(Format::from_extension(&copy).filter(|_| !is_data).map(|_| copy));
        }
    }
    copies.sort();
    copies
}
