//! What a path or a URL stands for: a database, or files that are yet to be read.

use std::path::{Path, PathBuf};

use roost_db::Database;
use roost_model::Iri;

use crate::{Directory, Result, project::Project};

#[derive(Debug, Clone, PartialEq, Eq)]
#[doc(hidden)]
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
        Ok(match Directory::url(source).is_none() && Database::is_at(source)? {
            true => (Self::Database(source.to_owned()), None),
            false => (Self::Files(vec![source.to_owned()]), None),
        })
    }
}
