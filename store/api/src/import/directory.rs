//! Where ontologies from the web are kept, and whether more may be fetched.

use std::{
    env, fs,
    path::{Path, PathBuf},
    time::Duration,
};

use roost_formats::{Document, file_path, origin_note};
use roost_model::Progress;
use xxhash_rust::xxh3::xxh3_128;

use super::download::{self, Limits};
use crate::{Error, Result};

/// The way to ontologies that are on the web. The default has no cache and never downloads.
#[derive(Debug, Clone, Default)]
pub struct Directory {
    cache: Option<PathBuf>,
    is_offline: bool,
    limits: Limits,
}

impl Directory {
    /// Downloads into the folder `cache`, which is created when it is needed.
    pub fn new(cache: impl Into<PathBuf>) -> Self {
        Self { cache: Some(cache.into()), ..Self::default() }
    }

    /// The user's cache, as `ROOST_HOME` and `ROOST_OFFLINE` have it.
    pub fn of_user() -> Self {
        let variable = |name| env::var_os(name).filter(|it| !it.is_empty());
        let cache = match variable("ROOST_HOME") {
            Some(home) => Some(Path::new(&home).join("cache")),
            None => dirs::cache_dir().map(|it| it.join("roost")),
        };
        Self { cache, ..Self::default() }
            .offline(variable("ROOST_OFFLINE").is_some_and(|it| it != "0"))
    }

    /// Forbids downloads if `is_offline`, and never allows them again. The cache is still read.
    #[must_use]
    pub fn offline(self, is_offline: bool) -> Self {
        Self { is_offline: self.is_offline || is_offline, ..self }
    }

    /// How large a download may be, and how long a server may stay silent.
    #[must_use]
    #[doc(hidden)]
    pub fn with_limits(self, bytes: u64, silence: Duration) -> Self {
        Self { limits: Limits { bytes, silence }, ..self }
    }

    /// The HTTP or HTTPS address that `source` is, unless it is the path of a file.
    #[doc(hidden)]
    pub fn url(source: &(impl AsRef<Path> + ?Sized)) -> Option<&str> {
        let text = source.as_ref().to_str()?;
        let (scheme, _) = text.split_once("://")?;
        ["http", "https"].iter().any(|it| scheme.eq_ignore_ascii_case(it)).then_some(text)
    }

    pub(super) fn may_download(&self) -> bool {
        self.cache.is_some() && !self.is_offline
    }

    /// The copy of `url` in the cache, if there is one that can be read.
    pub(super) fn cached(&self, url: &str, progress: &Progress) -> Result<Option<Document>> {
        let copy = self.cache.as_ref().map(|cache| place(cache, url));
        copy.map_or(Ok(None), |copy| super::readable(&copy, progress))
    }

    /// What a SPARQL endpoint answers.
    pub(crate) fn ask(&self, endpoint: &str, query: &str, progress: &Progress) -> Result<Vec<u8>> {
        if !self.may_download() {
            return Err(Error::Download {
                url: download::without_login(endpoint),
                cause: "Roost is offline".to_owned(),
            });
        }
        let mut answer = Vec::new();
        download::fetch(endpoint, Some(query.to_owned()), self.limits, &mut answer, progress)
            .map(|_| answer)
    }

    /// A file or a document on the web, which offline is its copy in the cache.
    pub(crate) fn open(&self, iri: &str, progress: &Progress) -> Result<Document> {
        match (file_path(iri), Self::url(iri)) {
            (Some(path), _) => Ok(Document::open(&path, progress)?),
            (_, Some(url))
                if !self.may_download()
                    && let Some(copy) = self.cached(url, progress)? =>
            {
                Ok(copy)
            }
            (_, Some(url)) => self.download(url, progress),
            _ => Err(Error::Refused(format!("<{iri}> is neither a file nor on the web"))),
        }
    }

    /// What arrives replaces the copy in the cache only if it is an ontology.
    pub(super) fn download(&self, url: &str, progress: &Progress) -> Result<Document> {
        let failed = |cause| Error::Download { url: download::without_login(url), cause };
        let Some(cache) = self.cache.as_ref().filter(|_| !self.is_offline) else {
            return Err(failed("Roost is offline".to_owned()));
        };
        let unwritable = |error| failed(format!("{}: {error}", cache.display()));
        let copy = place(cache, url);
        let staging = fs::create_dir_all(cache).and_then(|()| tempfile::tempdir_in(cache));
        let staging = staging.map_err(unwritable)?;
        let draft = staging.path().join(file_name(url));

        let mut file = fs::File::create(&draft).map_err(unwritable)?;
        let origin = download::fetch(url, None, self.limits, &mut file, progress)?;
        drop(file);
        let read = Document::open(&draft, progress).map_err(|it| it.named(file_name(url).as_ref()));
        read.map_err(|error| match Error::from(error) {
            Error::Cancelled => Error::Cancelled,
            other => failed(other.to_string()),
        })?;

        copy.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(origin_note(&copy), origin))
            .and_then(|()| fs::rename(&draft, &copy))
            .map_err(unwritable)?;
        Ok(Document::open(&copy, progress)?)
    }
}

/// A folder for each address lets the file keep a name that means something in messages.
fn place(cache: &Path, url: &str) -> PathBuf {
    let address = download::without_login(download::without_fragment(url));
    cache.join(format!("{:032x}", xxh3_128(address.as_bytes()))).join(file_name(url))
}

/// The last segment, with nothing in it that some file system would refuse.
pub(crate) fn file_name(url: &str) -> String {
    let path = url.split(['?', '#']).next().unwrap_or_default().trim_end_matches('/');
    let segment = path.rsplit('/').next().unwrap_or_default();
    let is_safe = |c: &char| c.is_ascii_alphanumeric() || "._-".contains(*c);
    let name: String = segment.chars().filter(is_safe).take(80).collect();
    match name.trim_matches('.') {
        "" => "ontology".to_owned(),
        name => name.to_owned(),
    }
}
