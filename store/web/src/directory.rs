//! Where ontologies from the web are kept, and whether more may be fetched.

use std::{
    env, fs,
    path::{Path, PathBuf},
    time::Duration,
};

use roost_formats::{Document, ReadError, file_path, origin_note};
use roost_model::Progress;
use roost_snapshot::{Error, Result, ontology::web_url};
use xxhash_rust::xxh3::xxh3_128;

use super::download;
use crate::download::Limits;

/// The way to ontologies that are on the web. The default has no cache and never downloads.
#[derive(Debug, Clone, Default)]
pub struct Directory {
    cache: Option<PathBuf>,
    is_offline: bool,
    limits: Limits,
}

/// How large a download may be, and how long a server may stay silent.
#[must_use]
pub fn with_limits(directory: Directory, bytes: u64, silence: Duration) -> Directory {
    Directory { limits: Limits { bytes, silence }, ..directory }
}

pub fn may_download(directory: &Directory) -> bool {
    directory.cache.is_some() && !directory.is_offline
}

/// The copy of `url` in the cache, if there is one that can be read.
pub fn cached(directory: &Directory, url: &str, progress: &Progress) -> Result<Option<Document>> {
    let copy = directory.cache.as_ref().map(|cache| place(cache, url));
    copy.map_or(Ok(None), |copy| readable(&copy, progress))
}

/// What a SPARQL endpoint answers.
pub fn ask_endpoint(
    directory: &Directory,
    endpoint: &str,
    query: &str,
    progress: &Progress,
) -> Result<Vec<u8>> {
    if !may_download(directory) {
        return Err(Error::Download {
            url: download::without_login(endpoint),
            cause: "Roost is offline".to_owned(),
        });
    }
    let mut answer = Vec::new();
    download::fetch(endpoint, Some(query.to_owned()), directory.limits, &mut answer, progress)
        .map(|_| answer)
}

/// A file or a document on the web, which offline is its copy in the cache.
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

/// What arrives replaces the copy in the cache only if it is an ontology.
pub fn download_document(
    directory: &Directory,
    url: &str,
    progress: &Progress,
) -> Result<Document> {
    let failed = |cause| Error::Download { url: download::without_login(url), cause };
    let Some(cache) = directory.cache.as_ref().filter(|_| !directory.is_offline) else {
        return Err(failed("Roost is offline".to_owned()));
    };
    let unwritable = |error| failed(format!("{}: {error}", cache.display()));
    let copy = place(cache, url);
    let staging = fs::create_dir_all(cache).and_then(|()| tempfile::tempdir_in(cache));
    let staging = staging.map_err(unwritable)?;
    let draft = staging.path().join(file_name(url));

    let mut file = fs::File::create(&draft).map_err(unwritable)?;
    let origin = download::fetch(url, None, directory.limits, &mut file, progress)?;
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
}

/// A folder for each address lets the file keep a name that means something in messages.
fn place(cache: &Path, url: &str) -> PathBuf {
    let address = download::without_login(download::without_fragment(url));
    cache.join(format!("{:032x}", xxh3_128(address.as_bytes()))).join(file_name(url))
}

/// The last segment, with nothing in it that some file system would refuse.
pub fn file_name(url: &str) -> String {
    let path = url.split(['?', '#']).next().unwrap_or_default().trim_end_matches('/');
    let segment = path.rsplit('/').next().unwrap_or_default();
    let is_safe = |c: &char| c.is_ascii_alphanumeric() || "._-".contains(*c);
    let name: String = segment.chars().filter(is_safe).take(80).collect();
    match name.trim_matches('.') {
        "" => "ontology".to_owned(),
        name => name.to_owned(),
    }
}

/// For a file that nobody asked for by name, so that a broken one is simply not the one wanted.
pub fn readable(path: &Path, progress: &Progress) -> Result<Option<Document>> {
    match Document::open(path, progress) {
        Err(error @ ReadError::Cancelled(_)) => Err(error.into()),
        scanned => Ok(scanned.ok()),
    }
}
