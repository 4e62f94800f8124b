//! The cache of ontologies from the web, and the setting that allows or forbids downloads.

use std::{
    env, fs,
    path::{Path, PathBuf},
    time::Duration,
};

use roost_formats::{Document, ReadError, file_path, origin_note};
use roost_model::Progress;
use roost_snapshot::{Error, Result, ontology::web_url};
use xxhash_rust::xxh3::xxh3_128;

use crate::{
    download::{self, Limits},
    url::{file_name, for_log, without_fragment, without_login},
};

/// The access to ontologies on the web: a cache folder, and whether downloads are allowed.
///
/// The default value has no cache and never downloads.
#[derive(Debug, Clone, Default)]
pub struct Directory {
    cache: Option<PathBuf>,
    is_offline: bool,
    limits: Limits,
}

impl Directory {
    /// Allows downloads into the folder `cache`, which is created when it is first needed.
    pub fn new(cache: impl Into<PathBuf>) -> Self {
        Self { cache: Some(cache.into()), ..Self::default() }
    }

    /// Uses the same cache as the `roost` program.
    ///
    /// The cache is the folder `cache` in `ROOST_HOME` if that variable is set, and otherwise `roost`
    /// in the user's cache folder. Setting `ROOST_OFFLINE` to anything but `0` forbids downloads.
    pub fn of_user() -> Self {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
        let cache = match variable("ROOST_HOME") {
            Some(home) => Some(Path::new(&home).join("cache")),
            None => dirs::cache_dir().map(|folder| folder.join("roost")),
        };
        let is_offline = variable("ROOST_OFFLINE").is_some_and(|value| value != "0");
        Self { cache, is_offline, ..Self::default() }
    }

    /// Forbids downloads if `is_offline` is true. The cache is still read.
    ///
    /// Passing false does not allow downloads again once they are forbidden.
    #[must_use]
    pub fn offline(self, is_offline: bool) -> Self {
        Self { is_offline: self.is_offline || is_offline, ..self }
    }
}

/// Sets the largest size of a download, and the longest time for which a server may send nothing.
#[must_use]
pub fn with_limits(directory: Directory, bytes: u64, timeout: Duration) -> Directory {
    Directory { limits: Limits { bytes, timeout }, ..directory }
}

/// Returns whether downloads are allowed.
pub fn may_download(directory: &Directory) -> bool {
    directory.cache.is_some() && !directory.is_offline
}

/// Returns the cached copy of `url`, if there is one that can be read.
pub fn cached(directory: &Directory, url: &str, progress: &Progress) -> Result<Option<Document>> {
    let copy = directory.cache.as_ref().map(|cache| cache_path(cache, url));
    let document = copy.map_or(Ok(None), |copy| readable(&copy, progress))?;
    tracing::debug!(url = for_log(url), is_cached = document.is_some(), "looked in the cache");
    Ok(document)
}

/// Sends `query` to a SPARQL endpoint, and returns the body of its answer.
pub fn ask_endpoint(
    directory: &Directory,
    endpoint: &str,
    query: &str,
    progress: &Progress,
) -> Result<Vec<u8>> {
    if !may_download(directory) {
        return Err(Error::Download {
            url: without_login(endpoint),
            cause: "Roost is offline".to_owned(),
        });
    }
    let mut answer = Vec::new();
    download::fetch(endpoint, Some(query.to_owned()), directory.limits, &mut answer, progress)
        .map(|_| answer)
}

/// Opens the file or the web document that `iri` names. When offline, the cached copy is used.
pub fn open_document(directory: &Directory, iri: &str, progress: &Progress) -> Result<Document> {
    match (file_path(iri), web_url(iri)) {
        (Some(path), _) => Ok(Document::open(&path, progress)?),
        (_, Some(url))
            if !may_download(directory)
                && let Some(copy) = cached(directory, url, progress)? =>
        {
            Ok(copy)
        }
        (_, Some(url)) => download_document(directory, url, progress),
        _ => Err(Error::Refused(format!("<{iri}> is neither a file nor on the web"))),
    }
}

/// Downloads and opens a document. The download replaces the cached copy only if it is an ontology.
pub fn download_document(
    directory: &Directory,
    url: &str,
    progress: &Progress,
) -> Result<Document> {
    let failed = |cause| Error::Download { url: without_login(url), cause };
    let Some(cache) = directory.cache.as_ref().filter(|_| !directory.is_offline) else {
        return Err(failed("Roost is offline".to_owned()));
    };
    let unwritable = |error| failed(format!("{}: {error}", cache.display()));
    let copy = cache_path(cache, url);
    let staging = fs::create_dir_all(cache).and_then(|()| tempfile::tempdir_in(cache));
    let staging = staging.map_err(unwritable)?;
    let draft = staging.path().join(file_name(url));

    let mut file = fs::File::create(&draft).map_err(unwritable)?;
    let origin = download::fetch(url, None, directory.limits, &mut file, progress)?;
    drop(file);
    let read =
        Document::open(&draft, progress).map_err(|error| error.named(file_name(url).as_ref()));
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

/// Returns where the copy of `url` is kept. Each URL has its own folder, so that the file can keep
/// a name that makes sense in messages.
fn cache_path(cache: &Path, url: &str) -> PathBuf {
    let address = without_login(without_fragment(url));
    cache.join(format!("{:032x}", xxh3_128(address.as_bytes()))).join(file_name(url))
}

/// Opens a file that is only a candidate for an import. A missing or broken file gives `None`,
/// because it is then not the file that is being looked for.
pub fn readable(path: &Path, progress: &Progress) -> Result<Option<Document>> {
    match Document::open(path, progress) {
        Err(error @ ReadError::Cancelled(_)) => Err(error.into()),
        Err(error) => {
            tracing::debug!(%error, "skipped a file that cannot be read");
            Ok(None)
        }
        Ok(document) => Ok(Some(document)),
    }
}
