//! Scans the files of an import plan, and finds the ontologies that they import.
//!
//! An import that the database lacks is looked for in this order: among the files already scanned,
//! in the catalogs, at its own `file:` IRI, beside the importing file, in the cache, and on the
//! web.

use std::path::{Path, PathBuf};

use roost_formats::{Catalog, Document, file_path};
use roost_model::{Iri, Progress, vocab};
use roost_snapshot::{
    Connection, Error, Ontology, Result,
    ontology::{imported_as, web_url},
};
use roost_web::{Directory, cached, download_document, readable, without_login};

use super::{
    neighbours,
    plan::{ImportPlan, Location, Origin, PlannedFile, SearchContext, missing_import_warning},
};

impl ImportPlan {
    /// Reads the files and their imports once, without touching any database or the network.
    pub fn scan(paths: &[impl AsRef<Path>], progress: &Progress) -> Result<Self> {
        Self::scan_with(paths, &Directory::default(), progress)
    }

    /// Works like [`Self::scan`], but sources may be URLs,
    /// and imports may come from the cache or the web.
    pub fn scan_with(
        sources: &[impl AsRef<Path>],
        directory: &Directory,
        progress: &Progress,
    ) -> Result<Self> {
        let mut plan = Self::new(directory);
        for source in sources {
            plan.scan_requested(source.as_ref(), progress)?;
        }
        plan.requested = plan.files.len();
        let mut next = 0;
        while next < plan.files.len() {
            plan.locate_imports(next, &[], progress)?;
            next += 1;
        }
        Ok(plan)
    }

    /// Locates each import of a file that has not been located yet.
    fn locate_imports(
        &mut self,
        index: usize,
        stored: &[Ontology],
        progress: &Progress,
    ) -> Result<()> {
        let file = &self.files[index];
        let iris = file.document.header().imports[file.imports.len()..].to_vec();
        let context = file.context.clone();
        for iri in iris {
            let files = &self.files[index].document.header().files;
            let stated = files.iter().find(|(imported, _)| *imported == iri);
            let location = match (imported_as(stored, &iri), stated.cloned()) {
                (Some(_), _) => Location::Nowhere,
                (_, Some((_, path))) => {
                    Location::File(self.scan_file(&path, context.root.as_deref(), progress)?)
                }
                _ => self.locate(&iri, &context, progress)?,
            };
            self.files[index].imports.push((iri, location));
        }
        Ok(())
    }

    /// Downloads what the files in `start` import and `stored` lacks, and warns about imports that
    /// are still missing. Returns the indexes of the files to load.
    pub(super) fn complete(
        &mut self,
        start: &[usize],
        stored: &[Ontology],
        progress: &Progress,
    ) -> Result<Vec<usize>> {
        let mut order = start.to_vec();
        let mut next = 0;
        while let Some(&index) = order.get(next) {
            self.locate_imports(index, stored, progress)?;
            let root = self.files[index].context.root.clone();
            for (position, (iri, location)) in
                self.files[index].imports.clone().into_iter().enumerate()
            {
                if imported_as(stored, &iri).is_none() {
                    let location = self.download(&iri, location, root.as_deref(), progress)?;
                    self.files[index].imports[position].1 = location;
                }
            }
            self.add_imported(index, stored, &mut order);
            next += 1;
        }
        let mut missing = Vec::new();
        for file in order.iter().map(|index| &self.files[*index]) {
            let warnings = file.document.header().warnings.iter();
            self.warnings
                .extend(warnings.map(|warning| format!("{}: {warning}", file.source.display())));
            for (iri, location) in &file.imports {
                if matches!(self.origin(iri, location, stored), Origin::Missing)
                    && !missing.contains(&iri)
                {
                    missing.push(iri);
                    self.warnings.push(format!(
                        "{}: {}",
                        file.source.display(),
                        missing_import_warning(iri, location)
                    ));
                }
            }
        }
        Ok(order)
    }

    /// Looks for an import everywhere but on the web.
    pub(super) fn locate(
        &mut self,
        iri: &Iri,
        context: &SearchContext,
        progress: &Progress,
    ) -> Result<Location> {
        if let Some(scanned) = self.scanned_as(iri) {
            return Ok(Location::File(scanned));
        }
        let root = context.root.as_deref();
        let mut places = Vec::new();
        for file in context.root.iter().chain(&context.importer) {
            let catalog = Catalog::beside(file)?;
            let Some(found) = catalog.locate(iri) else { continue };
            if web_url(&found.target).is_some() || found.target.is_file() {
                places.push(found.target);
                break;
            }
            let warning = format!(
                "{}: the entry for <{}> leads to {}, and there is no such file",
                found.catalog.display(),
                found.entry,
                found.target.display()
            );
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        places.extend(file_path(iri).filter(|_| !context.is_on_web));
        for place in places {
            if let Some(url) = web_url(&place) {
                return self.in_cache(url, root, progress);
            } else if place.is_file() {
                return self.scan_file(&place, root, progress).map(Location::File);
            }
        }
        if vocab::is_built_in_ontology(iri) {
            return Ok(Location::Nowhere);
        }
        if let Some(found) = self.among_neighbours(iri, context, progress)? {
            return Ok(Location::File(found));
        }
        web_url(iri.as_str())
            .map_or(Ok(Location::Nowhere), |url| self.in_cache(url, root, progress))
    }

    /// Downloads the import if `location` is a URL. A failed download is not an error, because the
    /// rest of the import is still useful.
    pub(super) fn download(
        &mut self,
        iri: &Iri,
        location: Location,
        root: Option<&Path>,
        progress: &Progress,
    ) -> Result<Location> {
        let Location::Web(url) = &location else { return Ok(location) };
        // An earlier download may have fetched the same ontology.
        if let Some(scanned) = self.scanned_as(iri).or_else(|| self.scanned_from(url.as_ref())) {
            return Ok(Location::File(scanned));
        }
        if let Some(cause) = self.failures.get(url) {
            return Ok(Location::Failed(cause.clone()));
        }
        match download_document(&self.directory, url, progress) {
            Ok(document) => Ok(Location::File(self.add_download(document, url, root))),
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(error) => {
                self.failures.insert(url.clone(), error.to_string());
                Ok(Location::Failed(error.to_string()))
            }
        }
    }

    /// Scans a requested file or URL. The cached copy of a URL is used only if the download fails.
    fn scan_requested(&mut self, source: &Path, progress: &Progress) -> Result<usize> {
        match (self.scan_uncached(source, Some(source), progress), web_url(source)) {
            (Err(error @ Error::Download { .. }), Some(url)) => {
                let warning = format!("{error}; the copy in the cache was read instead");
                let copy = cached(&self.directory, url, progress)?.ok_or(error)?;
                self.warnings.push(warning);
                Ok(self.add_file(copy, source, None))
            }
            (scanned, _) => scanned,
        }
    }

    /// Scans a file, or downloads and scans a URL without looking in the cache. Returns its index.
    pub(super) fn scan_uncached(
        &mut self,
        source: &Path,
        root: Option<&Path>,
        progress: &Progress,
    ) -> Result<usize> {
        match (self.scanned_from(source), web_url(source)) {
            (Some(scanned), _) => Ok(scanned),
            (None, Some(url)) => {
                let document = download_document(&self.directory, url, progress)?;
                Ok(self.add_file(document, source, root))
            }
            (None, None) if Connection::is_database(source)? => Err(Error::Refused(format!(
                "{}: this is a Roost database, not an ontology file",
                source.display()
            ))),
            (None, None) => self.scan_file(source, root, progress),
        }
    }

    /// Looks for the ontology `iri` in the folder of the importing file.
    fn among_neighbours(
        &mut self,
        iri: &Iri,
        context: &SearchContext,
        progress: &Progress,
    ) -> Result<Option<usize>> {
        for path in context.importer.iter().flat_map(|file| neighbours::candidates(file, iri)) {
            let is_another =
                self.other_ontologies.get(&path).is_some_and(|iris| !iris.contains(iri));
            if is_another || self.scanned_from(&path).is_some() {
                continue;
            }
            let document = readable(&path, progress)?;
            let iris: Vec<_> = document.iter().flat_map(ontology_iris).cloned().collect();
            if let Some(document) = document.filter(|_| iris.contains(iri)) {
                return Ok(Some(self.add_file(document, &path, context.root.as_deref())));
            }
            self.other_ontologies.insert(path, iris);
        }
        Ok(None)
    }

    fn in_cache(
        &mut self,
        url: &str,
        root: Option<&Path>,
        progress: &Progress,
    ) -> Result<Location> {
        if let Some(scanned) = self.scanned_from(url.as_ref()) {
            return Ok(Location::File(scanned));
        }
        Ok(match cached(&self.directory, url, progress)? {
            Some(document) => Location::File(self.add_download(document, url, root)),
            None => Location::Web(url.to_owned()),
        })
    }

    fn scan_file(
        &mut self,
        path: &Path,
        root: Option<&Path>,
        progress: &Progress,
    ) -> Result<usize> {
        match self.scanned_from(path) {
            Some(scanned) => Ok(scanned),
            None => Ok(self.add_file(Document::open(path, progress)?, path, root)),
        }
    }

    /// Adds a downloaded document, unless the plan has its ontology: several URLs often serve one.
    fn add_download(&mut self, document: Document, url: &str, root: Option<&Path>) -> usize {
        let is_duplicate =
            |file: &PlannedFile| ontology_iris(&file.document).eq(ontology_iris(&document));
        let duplicate =
            self.files.iter().position(is_duplicate).filter(|_| document.header().iri.is_some());
        duplicate.unwrap_or_else(|| self.add_file(document, url.as_ref(), root))
    }

    fn add_file(&mut self, document: Document, source: &Path, root: Option<&Path>) -> usize {
        let source: &Path = &without_credentials(source);
        self.files.push(PlannedFile {
            document,
            source: source.to_owned(),
            canonical: canonical(source),
            imports: Vec::new(),
            context: SearchContext::new(root, Some(source)),
        });
        self.files.len() - 1
    }

    /// Returns the scanned file whose version IRI, or else whose ontology IRI, is `iri`.
    fn scanned_as(&self, iri: &Iri) -> Option<usize> {
        let headers = || self.files.iter().map(|file| file.document.header());
        let by_version = headers().position(|header| header.version_iri.as_ref() == Some(iri));
        by_version.or_else(|| headers().position(|header| header.iri.as_ref() == Some(iri)))
    }

    /// Returns the scanned file that was read from this path or URL.
    fn scanned_from(&self, source: &Path) -> Option<usize> {
        let canonical = canonical(&without_credentials(source));
        self.files.iter().position(|file| file.canonical.as_os_str() == canonical.as_os_str())
    }
}

/// Returns the ontology IRI and the version IRI of a document.
fn ontology_iris(document: &Document) -> impl Iterator<Item = &Iri> {
    document.header().iri.iter().chain(&document.header().version_iri)
}

/// Returns the canonical path of a file. A URL has none, and is returned as it is, as is the path
/// of a file that cannot be reached. Opening such a file reports the cause.
fn canonical(source: &Path) -> PathBuf {
    source.canonicalize().unwrap_or_else(|_| source.to_owned())
}

/// Removes the login from a URL. A password is used for the download, but never shown or stored.
fn without_credentials(source: &Path) -> PathBuf {
    web_url(source).map_or(source.to_owned(), |url| without_login(url).into())
}
