//! A project: a small file for git that names ontologies, where they are, and the team's settings.

use std::{
    collections::{BTreeMap, BTreeSet},
    io,
    path::{Component, Path, PathBuf},
};

use roost_check::checks::Check;
use roost_db::Server;
use roost_edit::mint::Minting;
use roost_formats::ReadError;
use roost_infer::query::SavedQuery;
use roost_model::{Iri, syntax::Position};
use roost_snapshot::{Error, Ontology, Result, error::write_failed};
use roost_sync::{replacement::Replacement, source_file::is_stored_in};
use roost_web::without_login;
use serde::{Deserialize, Serialize};

/// The version that this build writes.
const FORMAT: u32 = 1;

/// What all who edit an ontology should do alike.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Conventions {
    pub skipped_checks: BTreeSet<Check>,
    pub new_entities: Minting,
    /// By name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub queries: BTreeMap<String, SavedQuery>,
}

/// Paths are absolute here, and relative to the project in its file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Project {
    format: u32,
    /// Where the ontologies are stored. Without one, each user has a working copy of the files.
    pub database: Option<PathBuf>,
    #[serde(flatten)]
    pub conventions: Conventions,
    /// The main one comes first.
    #[serde(default, rename = "ontology")]
    pub ontologies: Vec<ProjectOntology>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProjectOntology {
    pub iri: Option<Iri>,
    /// Or a URL.
    pub file: Option<PathBuf>,
}

impl Project {
    /// The name of a project's file ends in this.
    pub const EXTENSION: &str = "roost.toml";

    pub fn new(
        database: Option<PathBuf>,
        ontologies: &[Ontology],
        conventions: Conventions,
    ) -> Self {
        let named = ontologies
            .iter()
            .map(|it| ProjectOntology { iri: it.iri.clone(), file: it.source.clone() });
        Self { format: FORMAT, database, conventions, ontologies: named.collect() }
    }

    pub fn is_at(path: &Path) -> bool {
        path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"))
    }

    /// The files of the ontologies.
    pub fn files(&self) -> Vec<PathBuf> {
        self.ontologies.iter().filter_map(|it| it.file.clone()).collect()
    }

    /// Refuses to save `ontology` if this project has its own copy of the ontology's file, while a
    /// database that both copies of the project share leads to the file of the other.
    pub fn check_file_of(&self, ontology: &Ontology) -> Result<()> {
        let Some(linked) = ontology.file().filter(|_| self.database.is_some()) else {
            return Ok(());
        };
        let named = self.ontologies.iter().filter(|named| named.iri == ontology.iri);
        let mut files = Vec::from_iter(named.filter_map(|named| named.file.as_deref()));
        files.retain(|file| file.file_name() == linked.file_name() && file.exists());
        match files.first() {
            Some(own) if !files.iter().any(|file| is_stored_in(ontology, file)) => {
                Err(Error::Refused(format!(
                    "the project names {}, but its database saves to {}; relink it to the one that is meant",
                    own.display(),
                    linked.display()
                )))
            }
            _ => Ok(()),
        }
    }

    pub fn read(path: &Path) -> Result<Self> {
        let text = roost_formats::read_text(path)?;
        let refused = |cause| Error::Refused(format!("{}: {cause}", path.display()));
        let invalid = |error: toml::de::Error| {
            let before = &text[..error.span().map_or(0, |it| it.start)];
            let column = before.chars().rev().take_while(|c| *c != '\n').count() as u64 + 1;
            let position = Position { line: before.matches('\n').count() as u64 + 1, column };
            ReadError::Syntax { path: path.to_owned(), position, cause: error.message().to_owned() }
        };
        let format = text
            .parse::<toml::Table>()
            .map_err(invalid)?
            .get("format")
            .and_then(toml::Value::as_integer);
        match format {
            None => {
                return Err(refused(
                    "this is not a Roost project, which has a `format`".to_owned(),
                ));
            }
            Some(found) if found > FORMAT.into() => {
                return Err(refused(format!(
                    "this project has format {found}, and this Roost reads up to format {FORMAT}; use a newer one"
                )));
            }
            Some(_) => {}
        }
        // Read on its own, as a flattened part does not know where its errors are.
        toml::from_str::<Conventions>(&text).map_err(invalid)?;
        let (mut project, folder): (Self, _) =
            (toml::from_str(&text).map_err(invalid)?, folder_of(path)?);
        project.paths().filter(|it| !is_url(it)).for_each(|it| *it = folder.join(&*it));
        match project.database.is_none() && project.files().is_empty() {
            true => Err(refused(
                "this project names neither a `database` nor the `file` of an ontology".to_owned(),
            )),
            false => Ok(project),
        }
    }

    /// Leaves out the user and the password of a URL.
    pub fn write(&self, path: &Path) -> Result<()> {
        let (mut portable, folder) = (self.clone(), folder_of(path)?);
        portable.paths().for_each(|it| {
            *it = if is_url(it) { without_credentials(it) } else { relative(it, &folder) }
        });
        let text =
            toml::to_string(&portable).map_err(|it| write_failed(path, io::Error::other(it)))?;
        let replacement = Replacement::unless_ontology(path)?;
        replacement.write(false, |out| {
            out.write_all(text.as_bytes()).map_err(|it| write_failed(path, it))
        })?;
        replacement.commit()
    }

    fn paths(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let files = self.ontologies.iter_mut().filter_map(|it| it.file.as_mut());
        files.chain(&mut self.database).chain(&mut self.conventions.new_entities.id_ranges)
    }
}

fn is_url(path: &Path) -> bool {
    path.to_str().is_some_and(|it| it.contains("://"))
}

fn without_credentials(url: &Path) -> PathBuf {
    if let Ok(Some(mut server)) = Server::at(url) {
        server.set("user", "").ok();
        return server.to_string().into();
    }
    without_login(&url.to_string_lossy()).into()
}

fn folder_of(file: &Path) -> Result<PathBuf> {
    let folder = std::path::absolute(file).and_then(|it| it.parent().unwrap_or(&it).canonicalize());
    folder.map_err(|error| write_failed(file, error))
}

/// With forward slashes, which every system reads.
fn relative(path: &Path, folder: &Path) -> PathBuf {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let Some((steps, rest)) = (0..)
        .zip(folder.ancestors())
        .find_map(|(steps, it)| Some((steps, path.strip_prefix(it).ok()?)))
    else {
        return path;
    };
    let parts = std::iter::repeat_n(Component::ParentDir, steps).chain(rest.components());
    Vec::from_iter(parts.map(|it| it.as_os_str().to_string_lossy())).join("/").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_is_portable_and_has_no_password() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        let path = root.join("birds.roost.toml");
        let mut project = Project::new(None, &[], Conventions::default());
        project.conventions.skipped_checks.insert("missing-definition".parse().unwrap());
        let files = [root.join("src/birds.ttl"), "https://ann:secret@a.org/prey.owl".into()];
        project.ontologies = files.map(|it| ProjectOntology { iri: None, file: Some(it) }).into();
        project.write(&path).unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(text.contains("file = \"src/birds.ttl\"") && !text.contains("secret"), "{text}");
        project.ontologies[1].file = Some("https://a.org/prey.owl".into());
        assert_eq!(Project::read(&path).unwrap(), project);

        let error = |text: &str| {
            std::fs::write(&path, text).unwrap();
            Project::read(&path).unwrap_err().to_string()
        };
        assert!(error("format = 1\nskipped_checks = ['no']").contains("toml:2:"));
        assert!(error("format = 2").contains("has format 2"));
        assert!(error("format = 1\n[[ontology]]\nfiel = 'a'").contains("toml:3:1: unknown field"));
    }
}
