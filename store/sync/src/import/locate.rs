//! The order in which an import is looked for, once the database is known not to hold it.

use std::path::{Path, PathBuf};

use roost_formats::{Catalog, Document, file_path};
use roost_model::{Iri, Progress, vocab};
use roost_snapshot::{Connection, Error, Result, ontology::web_url};
use roost_web::{cached, download_document, readable, without_login};

use super::{
    neighbours,
    plan::{ImportPlan, Lead, PlannedFile},
};

/// The files on this computer from which an import is looked for.
#[derive(Clone)]
pub(super) struct Vicinity {
    /// The file asked for, whose catalog applies to all that it imports, directly or not.
    pub root: Option<PathBuf>,
    pub importer: Option<PathBuf>,
    /// A document from the web must not make Roost read a file of its choosing.
    is_on_web: bool,
}

impl Vicinity {
    pub fn new(root: Option<&Path>, importer: Option<&Path>) -> Self {
        let local =
            |it: Option<&Path>| it.filter(|source| web_url(source).is_none()).map(Path::to_owned);
        let is_on_web = importer.and_then(web_url).is_some();
        Self { root: local(root), importer: local(importer), is_on_web }
    }
}

impl ImportPlan {
    /// Looks everywhere but on the web.
    pub(super) fn locate(
        &mut self,
        iri: &Iri,
        near: &Vicinity,
        progress: &Progress,
    ) -> Result<Lead> {
        if let Some(scanned) = self.scanned_as(iri) {
            return Ok(Lead::File(scanned));
        }
        let root = near.root.as_deref();
        let mut places = Vec::new();
        for file in near.root.iter().chain(&near.importer) {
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
        places.extend(file_path(iri).filter(|_| !near.is_on_web));
        for place in places {
            if let Some(url) = web_url(&place) {
                return self.in_cache(url, root, progress);
            } else if place.is_file() {
                return self.file(&place, root, progress).map(Lead::File);
            }
        }
        if vocab::is_built_in_ontology(iri) {
            return Ok(Lead::Nowhere);
        }
        if let Some(found) = self.among_neighbours(iri, near, progress)? {
            return Ok(Lead::File(found));
        }
        web_url(iri.as_str()).map_or(Ok(Lead::Nowhere), |url| self.in_cache(url, root, progress))
    }

    /// Follows a lead to the web. A download that fails is no error, as the rest is still of use.
    pub(super) fn follow(
        &mut self,
        iri: &Iri,
        lead: Lead,
        root: Option<&Path>,
        progress: &Progress,
    ) -> Result<Lead> {
        let Lead::Web(url) = &lead else { return Ok(lead) };
        // An earlier download may have brought it.
        if let Some(scanned) = self.scanned_as(iri).or_else(|| self.scanned_from(url.as_ref())) {
            return Ok(Lead::File(scanned));
        }
        if let Some(cause) = self.failures.get(url) {
            return Ok(Lead::Failed(cause.clone()));
        }
        match download_document(&self.directory, url, progress) {
            Ok(document) => Ok(Lead::File(self.admit_download(document, url, root))),
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(error) => {
                self.failures.insert(url.clone(), error.to_string());
                Ok(Lead::Failed(error.to_string()))
            }
        }
    }

    /// Scans a file or a URL that was asked for. The cache stands in only if the download fails.
    pub(super) fn ask_for(&mut self, source: &Path, progress: &Progress) -> Result<usize> {
        match (self.fresh(source, Some(source), progress), web_url(source)) {
            (Err(error @ Error::Download { .. }), Some(url)) => {
                let warning = format!("{error}; the copy in the cache was read instead");
                let copy = cached(&self.directory, url, progress)?.ok_or(error)?;
                self.warnings.push(warning);
                Ok(self.admit(copy, source, None))
            }
            (scanned, _) => scanned,
        }
    }

    /// Scans a file or a URL as it is now.
    pub(super) fn fresh(
        &mut self,
        source: &Path,
        root: Option<&Path>,
        progress: &Progress,
    ) -> Result<usize> {
        match (self.scanned_from(source), web_url(source)) {
            (Some(scanned), _) => Ok(scanned),
            (None, Some(url)) => {
                let document = download_document(&self.directory, url, progress)?;
                Ok(self.admit(document, source, root))
            }
            (None, None) if Connection::is_database(source)? => Err(Error::Refused(format!(
                "{}: this is a Roost database, not an ontology file",
                source.display()
            ))),
            (None, None) => self.file(source, root, progress),
        }
    }

    fn among_neighbours(
        &mut self,
        iri: &Iri,
        near: &Vicinity,
        progress: &Progress,
    ) -> Result<Option<usize>> {
        for path in near.importer.iter().flat_map(|file| neighbours::candidates(file, iri)) {
            let is_another = self.passed_over.get(&path).is_some_and(|own| !own.contains(iri));
            if is_another || self.scanned_from(&path).is_some() {
                continue;
            }
            let document = readable(&path, progress)?;
            let own: Vec<_> = document.iter().flat_map(names).cloned().collect();
            if let Some(document) = document.filter(|_| own.contains(iri)) {
                return Ok(Some(self.admit(document, &path, near.root.as_deref())));
            }
            self.passed_over.insert(path, own);
        }
        Ok(None)
    }

    fn in_cache(&mut self, url: &str, root: Option<&Path>, progress: &Progress) -> Result<Lead> {
        if let Some(scanned) = self.scanned_from(url.as_ref()) {
            return Ok(Lead::File(scanned));
        }
        Ok(match cached(&self.directory, url, progress)? {
            Some(document) => Lead::File(self.admit_download(document, url, root)),
            None => Lead::Web(url.to_owned()),
        })
    }

    pub(super) fn file(
        &mut self,
        path: &Path,
        root: Option<&Path>,
        progress: &Progress,
    ) -> Result<usize> {
        match self.scanned_from(path) {
            Some(scanned) => Ok(scanned),
            None => Ok(self.admit(Document::open(path, progress)?, path, root)),
        }
    }

    /// Several addresses often serve one ontology, which is wanted only once.
    fn admit_download(&mut self, document: Document, url: &str, root: Option<&Path>) -> usize {
        let is_twin = |file: &PlannedFile| names(&file.document).eq(names(&document));
        let twin = self.files.iter().position(is_twin).filter(|_| document.header().iri.is_some());
        twin.unwrap_or_else(|| self.admit(document, url.as_ref(), root))
    }

    fn admit(&mut self, document: Document, source: &Path, root: Option<&Path>) -> usize {
        let source: &Path = &public(source);
        self.files.push(PlannedFile {
            document,
            source: source.to_owned(),
            canonical: canonical(source),
            imports: Vec::new(),
            vicinity: Vicinity::new(root, Some(source)),
        });
        self.files.len() - 1
    }

    /// A version IRI is the most exact.
    fn scanned_as(&self, iri: &Iri) -> Option<usize> {
        let headers = || self.files.iter().map(|file| file.document.header());
        let by_version = headers().position(|it| it.version_iri.as_ref() == Some(iri));
        by_version.or_else(|| headers().position(|it| it.iri.as_ref() == Some(iri)))
    }

    fn scanned_from(&self, source: &Path) -> Option<usize> {
        let canonical = canonical(&public(source));
        self.files.iter().position(|file| file.canonical.as_os_str() == canonical.as_os_str())
    }
}

/// The IRIs that a document calls itself by.
fn names(document: &Document) -> impl Iterator<Item = &Iri> {
    document.header().iri.iter().chain(&document.header().version_iri)
}

fn canonical(source: &Path) -> PathBuf {
    source.canonicalize().unwrap_or_else(|_| source.to_owned())
}

/// A password in a URL serves the download, and is neither shown nor stored.
fn public(source: &Path) -> PathBuf {
    web_url(source).map_or(source.to_owned(), |url| without_login(url).into())
}
