//! What a path or a URL stands for: a database, or files that are yet to be read.

use std::path::{Path, PathBuf};

use roost_db::{Database, Server};
use roost_formats::file_path;
use roost_model::{Iri, Progress};
use roost_snapshot::{Connection, Error, Result, ontology::web_url};
use roost_sync::import::{ImportPlan, ImportReport};
use roost_web::{Directory, file_name};
use xxhash_rust::xxh3::xxh3_64;

use crate::project::Project;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Location {
    Database(PathBuf),
    Files(Vec<PathBuf>),
}

impl Location {
    /// With the main ontology, if `source` is a project that names it.
    pub fn of(source: &Path) -> Result<(Self, Option<Iri>)> {
        if Project::is_at(source) {
            let project = Project::read(source)?;
            let files = || Self::Files(project.files());
            let location = project.database.clone().map_or_else(files, Self::Database);
            return Ok((location, project.ontologies.into_iter().next().and_then(|it| it.iri)));
        }
        Ok(match web_url(source).is_none() && Database::is_at(source)? {
            true => (Self::Database(source.to_owned()), None),
            false => (Self::Files(vec![source.to_owned()]), None),
        })
    }
}

/// Opens the database, the project or the ontology at a path or a URL. Files are read into a
/// database that goes when it is dropped.
///
/// With `None`, the database is in memory. It has an empty ontology and the built-in vocabularies.
pub fn connect<'a>(url: impl Into<Option<&'a str>>) -> Result<Connection> {
    let Some(url) = url.into() else { return Connection::in_memory() };
    if Server::is_url(url.as_ref()) {
        return Connection::open(url.as_ref());
    }
    let file = url
        .strip_prefix("sqlite:")
        .map_or_else(|| file_path(url), |it| file_path(&format!("file:{it}")));
    let (is_on_web, progress) = (web_url(url).is_some(), Progress::default());
    if file.is_none()
        && !is_on_web
        && let Some((scheme, _)) = url.split_once("://")
    {
        return Err(Error::Refused(format!(
            "Roost cannot connect by {scheme}:, only by file:, sqlite:, postgresql:, http: and https:"
        )));
    }
    match Location::of(&file.unwrap_or_else(|| url.into()))?.0 {
        Location::Database(path) => Connection::open(&path),
        Location::Files(all) => {
            Ok(ImportPlan::scan_with(&all, &Directory::of_user(), &progress)?.open(&progress)?.0)
        }
    }
}

/// Reads an ontology file and its imports into a database that goes when it is dropped.
pub fn open_file(path: &Path, progress: &Progress) -> Result<(Connection, ImportReport)> {
    ImportPlan::scan(&[path], progress)?.open(progress)
}

/// Where in `folder` the database belongs that stands behind a file or a URL.
pub fn working_copy(source: &Path, folder: &Path) -> PathBuf {
    let source = source.canonicalize().unwrap_or_else(|_| source.to_owned());
    let name = file_name(&source.to_string_lossy());
    let key = xxh3_64(source.as_os_str().as_encoded_bytes());
    folder.join(format!("{name}-{key:016x}.roost"))
}
