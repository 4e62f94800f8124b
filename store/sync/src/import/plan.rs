//! Finds the files that an import needs.

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use roost_db::Database;
use roost_formats::{Document, Format};
use roost_model::{Iri, Progress, vocab};
use roost_snapshot::{Connection, Ontology, Result, ontology};
use roost_web::{Directory, may_download};

use super::{
    load::left_out,
    locate::Vicinity,
    report::{Import, ImportReport, Resolution},
};

/// Files that have been scanned, with every import that could be found on disk. The others are
/// downloaded when the plan is run, as only then is it known which of them the database has.
pub struct ImportPlan {
    pub(super) files: Vec<PlannedFile>,
    /// The first so many files were asked for.
    pub(super) asked: usize,
    /// Whether they are read as if they imported all that the database has.
    pub(crate) sees_all: bool,
    pub(super) directory: Directory,
    pub(super) warnings: Vec<String>,
    /// Neighbours that were scanned in vain, with the IRIs that they do have.
    pub(super) passed_over: HashMap<PathBuf, Vec<Iri>>,
    /// Why a URL could not be downloaded, so that no server is waited for twice.
    pub(super) failures: HashMap<String, String>,
}

pub(super) struct PlannedFile {
    pub document: Document,
    /// Its path or its URL, as it was given.
    pub source: PathBuf,
    pub canonical: PathBuf,
    pub imports: Vec<(Iri, Lead)>,
    pub vicinity: Vicinity,
}

/// How far the search for an import has come.
#[derive(Clone)]
pub(super) enum Lead {
    File(usize),
    /// A URL that is yet to be tried.
    Web(String),
    /// Why the download failed.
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
    /// Reads the files and their imports once, without touching any database or the network.
    pub fn scan(paths: &[impl AsRef<Path>], progress: &Progress) -> Result<Self> {
        Self::scan_with(paths, &Directory::default(), progress)
    }

    /// As [`Self::scan`], but sources may be URLs, and imports may come from the cache or the web.
    pub fn scan_with(
        sources: &[impl AsRef<Path>],
        directory: &Directory,
        progress: &Progress,
    ) -> Result<Self> {
        let mut plan = Self::new(directory);
        for source in sources {
            plan.ask_for(source.as_ref(), progress)?;
        }
        plan.asked = plan.files.len();
        let mut next = 0;
        while next < plan.files.len() {
            plan.locate_imports(next, &[], progress)?;
            next += 1;
        }
        Ok(plan)
    }

    pub(super) fn new(directory: &Directory) -> Self {
        let (files, warnings, passed_over, failures) = Default::default();
        Self {
            files,
            sees_all: false,
            asked: 0,
            directory: directory.clone(),
            warnings,
            passed_over,
            failures,
        }
    }

    /// Finds a lead for each import of a file, unless that has been done.
    fn locate_imports(
        &mut self,
        index: usize,
        stored: &[Ontology],
        progress: &Progress,
    ) -> Result<()> {
        let file = &self.files[index];
        let iris = file.document.header().imports[file.imports.len()..].to_vec();
        let near = file.vicinity.clone();
        for iri in iris {
            let stated = self.files[index].document.header().files.iter().find(|it| it.0 == iri);
            let lead = match (ontology::imported_as(stored, &iri), stated.cloned()) {
                (Some(_), _) => Lead::Nowhere,
                (_, Some((_, path))) => {
                    Lead::File(self.file(&path, near.root.as_deref(), progress)?)
                }
                _ => self.locate(&iri, &near, progress)?,
            };
            self.files[index].imports.push((iri, lead));
        }
        Ok(())
    }

    /// Downloads what the files `start` need and `stored` lacks, and warns of what stays missing.
    /// Returns the files to load.
    pub(super) fn complete(
        &mut self,
        start: &[usize],
        stored: &[Ontology],
        progress: &Progress,
    ) -> Result<Vec<usize>> {
        let (mut order, mut next) = (start.to_vec(), 0);
        while let Some(&index) = order.get(next) {
            self.locate_imports(index, stored, progress)?;
            let root = self.files[index].vicinity.root.clone();
            for (position, (iri, lead)) in self.files[index].imports.clone().into_iter().enumerate()
            {
                if ontology::imported_as(stored, &iri).is_none() {
                    let lead = self.follow(&iri, lead, root.as_deref(), progress)?;
                    self.files[index].imports[position].1 = lead;
                }
            }
            self.add_imported(index, stored, &mut order);
            next += 1;
        }
        let mut missing = Vec::new();
        for file in order.iter().map(|index| &self.files[*index]) {
            let remarks = file.document.header().warnings.iter();
            self.warnings.extend(remarks.map(|it| format!("{}: {it}", file.source.display())));
            for (iri, lead) in &file.imports {
                if matches!(self.origin(iri, lead, stored), Origin::Missing)
                    && !missing.contains(&iri)
                {
                    missing.push(iri);
                    self.warnings.push(format!(
                        "{}: {}",
                        file.source.display(),
                        left_out(iri, lead)
                    ));
                }
            }
        }
        Ok(order)
    }

    /// The files that were asked for, each with its format and its ontology's IRI.
    pub fn files(&self) -> impl Iterator<Item = (&Path, Format, Option<&Iri>)> {
        self.files[..self.asked].iter().map(|PlannedFile { source, document, .. }| {
            (source.as_path(), document.format(), document.header().iri.as_ref())
        })
    }

    /// What becomes of each import in a database that holds `stored`.
    pub fn imports(&self, stored: &[Ontology]) -> Vec<Import> {
        let mut imports = Vec::<Import>::new();
        for index in self.needed(0..self.asked, stored) {
            for (iri, lead) in &self.files[index].imports {
                let resolution = match (self.origin(iri, lead, stored), lead) {
                    (Origin::File(index), _) => Resolution::of_source(&self.files[index].source),
                    (Origin::Stored(_), _) => Resolution::InDatabase,
                    (Origin::BuiltIn, _) => Resolution::BuiltIn,
                    (Origin::Missing, Lead::Web(url)) if may_download(&self.directory) => {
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
        imports.map(move |(iri, lead)| (iri, self.origin(iri, lead, stored)))
    }

    fn origin<'a>(&self, iri: &Iri, lead: &Lead, stored: &'a [Ontology]) -> Origin<'a> {
        match (ontology::imported_as(stored, iri), lead) {
            (Some(ontology), _) => Origin::Stored(ontology),
            (None, &Lead::File(index)) => {
                self.files[index].stored_as(stored).map_or(Origin::File(index), Origin::Stored)
            }
            (None, _) if vocab::is_built_in_ontology(iri) => Origin::BuiltIn,
            (None, _) => Origin::Missing,
        }
    }

    /// The files `start`, then those that they import and that are not stored yet.
    pub(super) fn needed(
        &self,
        start: impl IntoIterator<Item = usize>,
        stored: &[Ontology],
    ) -> Vec<usize> {
        let (mut needed, mut next): (Vec<_>, _) = (start.into_iter().collect(), 0);
        while let Some(&index) = needed.get(next) {
            self.add_imported(index, stored, &mut needed);
            next += 1;
        }
        needed
    }

    fn add_imported(&self, index: usize, stored: &[Ontology], needed: &mut Vec<usize>) {
        for (_, origin) in self.origins(index, stored) {
            if let Origin::File(imported) = origin
                && !needed.contains(&imported)
            {
                needed.push(imported);
            }
        }
    }

    /// Imports into the database at `path`, which is created if need be.
    pub fn run(self, path: &Path, progress: &Progress) -> Result<(Connection, ImportReport)> {
        Connection::open_or_create(path, |database| self.load(database, progress))
    }

    /// Imports into a database that goes when it is dropped.
    pub fn open(self, progress: &Progress) -> Result<(Connection, ImportReport)> {
        let mut database = Database::temporary()?;
        let report = self.load(&mut database, progress)?;
        Ok((Connection { database }, report))
    }
}

impl PlannedFile {
    /// The stored ontology that has this file's identity. One without an IRI has only its path.
    pub fn stored_as<'a>(&self, stored: &'a [Ontology]) -> Option<&'a Ontology> {
        let header = self.document.header();
        stored.iter().find(|it| {
            (&it.iri, &it.version_iri) == (&header.iri, &header.version_iri)
                && (it.iri.is_some() || it.source.as_ref() == Some(&self.canonical))
        })
    }
}

/// A copy of the database that has further ontologies too, for queries that span them all.
/// It goes when it is dropped, with whatever was changed in it.
pub fn with_files(
    connection: &Connection,
    mut files: ImportPlan,
    progress: &Progress,
) -> Result<(Connection, ImportReport)> {
    let mut database = connection.database.scratch_copy(progress)?;
    files.sees_all = true;
    let report = files.load(&mut database, progress)?;
    Ok((Connection { database }, report))
}
