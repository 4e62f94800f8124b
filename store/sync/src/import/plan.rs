//! The plan of an import: the scanned files, and where each of their imports comes from.

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use roost_formats::{Document, Format};
use roost_model::{Iri, vocab};
use roost_snapshot::{
    Ontology,
    ontology::{imported_as, web_url},
};
use roost_web::{Directory, may_download};

use super::report::{Import, Resolution};

/// The scanned files of an import, with every imported ontology that was found on disk. The others
/// are downloaded when the plan is run, because only then is it known which of them the database
/// has.
pub struct ImportPlan {
    pub(super) files: Vec<PlannedFile>,
    /// The number of files that the user requested. They are the first in `files`.
    pub(super) requested: usize,
    /// Whether the files are read as if they imported every ontology of the database.
    pub(super) reads_with_all_stored: bool,
    pub(super) directory: Directory,
    pub(super) warnings: Vec<String>,
    /// The neighbouring files that turned out to be other ontologies, each with its IRIs.
    pub(super) other_ontologies: HashMap<PathBuf, Vec<Iri>>,
    /// Why each URL could not be downloaded, so that Roost does not wait for a server twice.
    pub(super) failures: HashMap<String, String>,
}

/// A file that has been scanned, but not yet stored.
pub(super) struct PlannedFile {
    pub document: Document,
    /// The path or the URL as it was given, without any login.
    pub source: PathBuf,
    pub canonical: PathBuf,
    pub imports: Vec<(Iri, Location)>,
    pub context: SearchContext,
}

/// The local files from which the search for an import starts.
#[derive(Clone)]
pub(super) struct SearchContext {
    /// The requested file. Its catalog applies to everything that it imports, directly or not.
    pub root: Option<PathBuf>,
    /// The file that has the import.
    pub importer: Option<PathBuf>,
    /// Whether the importer was downloaded. Such a document must not make Roost read local files.
    pub is_on_web: bool,
}

impl SearchContext {
    pub fn new(root: Option<&Path>, importer: Option<&Path>) -> Self {
        let local = |source: Option<&Path>| {
            source.filter(|source| web_url(source).is_none()).map(Path::to_owned)
        };
        let is_on_web = importer.and_then(web_url).is_some();
        Self { root: local(root), importer: local(importer), is_on_web }
    }
}

/// Where an import has been found so far.
#[derive(Clone)]
pub(super) enum Location {
    /// The file of the plan with this index.
    File(usize),
    /// A URL that has not been tried yet.
    Web(String),
    /// The download failed, for this reason.
    Failed(String),
    Nowhere,
}

/// Where an import comes from, given what the database holds.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    File(usize),
    Stored(&'a Ontology),
    BuiltIn,
    Missing,
}

impl ImportPlan {
    pub(super) fn new(directory: &Directory) -> Self {
        Self {
            files: Vec::new(),
            requested: 0,
            reads_with_all_stored: false,
            directory: directory.clone(),
            warnings: Vec::new(),
            other_ontologies: HashMap::default(),
            failures: HashMap::default(),
        }
    }

    /// Returns the requested files, each with its format and its ontology IRI.
    pub fn files(&self) -> impl Iterator<Item = (&Path, Format, Option<&Iri>)> {
        self.files[..self.requested].iter().map(|PlannedFile { source, document, .. }| {
            (source.as_path(), document.format(), document.header().iri.as_ref())
        })
    }

    /// Returns how each import would be resolved in a database that holds `stored`.
    pub fn imports(&self, stored: &[Ontology]) -> Vec<Import> {
        let mut imports = Vec::<Import>::new();
        for index in self.needed(0..self.requested, stored) {
            for (iri, location) in &self.files[index].imports {
                let resolution = match (self.origin(iri, location, stored), location) {
                    (Origin::File(index), _) => Resolution::of_source(&self.files[index].source),
                    (Origin::Stored(_), _) => Resolution::InDatabase,
                    (Origin::BuiltIn, _) => Resolution::BuiltIn,
                    (Origin::Missing, Location::Web(url)) if may_download(&self.directory) => {
                        Resolution::ToDownload(url.clone())
                    }
                    (Origin::Missing, _) => Resolution::Missing,
                };
                if imports.iter().all(|known| known.iri != *iri) {
                    let importer = self.files[index].source.clone();
                    imports.push(Import { iri: iri.clone(), importer, resolution });
                }
            }
        }
        imports
    }

    pub(super) fn origins<'a>(
        &self,
        index: usize,
        stored: &'a [Ontology],
    ) -> impl Iterator<Item = (&Iri, Origin<'a>)> {
        let imports = self.files[index].imports.iter();
        imports.map(move |(iri, location)| (iri, self.origin(iri, location, stored)))
    }

    pub(super) fn origin<'a>(
        &self,
        iri: &Iri,
        location: &Location,
        stored: &'a [Ontology],
    ) -> Origin<'a> {
        match (imported_as(stored, iri), location) {
            (Some(ontology), _) => Origin::Stored(ontology),
            (None, &Location::File(index)) => {
                self.files[index].stored_as(stored).map_or(Origin::File(index), Origin::Stored)
            }
            (None, _) if vocab::is_built_in_ontology(iri) => Origin::BuiltIn,
            (None, _) => Origin::Missing,
        }
    }

    /// Returns the files in `start`,
    /// followed by the files that they import and that are not stored yet.
    pub(super) fn needed(
        &self,
        start: impl IntoIterator<Item = usize>,
        stored: &[Ontology],
    ) -> Vec<usize> {
        let mut needed = Vec::from_iter(start);
        let mut next = 0;
        while let Some(&index) = needed.get(next) {
            self.add_imported(index, stored, &mut needed);
            next += 1;
        }
        needed
    }

    /// Adds to `needed` the files that one file imports directly and that are not stored yet.
    pub(super) fn add_imported(&self, index: usize, stored: &[Ontology], needed: &mut Vec<usize>) {
        for (_, origin) in self.origins(index, stored) {
            if let Origin::File(imported) = origin
                && !needed.contains(&imported)
            {
                needed.push(imported);
            }
        }
    }
}

impl PlannedFile {
    /// Returns the stored ontology with the same IRI and version IRI as this file. An ontology
    /// without an IRI is identified by its path.
    pub fn stored_as<'a>(&self, stored: &'a [Ontology]) -> Option<&'a Ontology> {
        let header = self.document.header();
        stored.iter().find(|ontology| {
            (&ontology.iri, &ontology.version_iri) == (&header.iri, &header.version_iri)
                && (ontology.iri.is_some() || ontology.source.as_ref() == Some(&self.canonical))
        })
    }
}

/// Returns the warning for an import that was not found.
pub(super) fn missing_import_warning(iri: &Iri, location: &Location) -> String {
    let cause = match location {
        Location::Failed(cause) => cause,
        _ => "it is not in the database, in a catalog-v001.xml or beside the file",
    };
    format!("the import <{iri}> was left out: {cause}")
}
