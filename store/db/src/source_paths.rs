//! Finds an ontology's file after the database has been moved or copied.
//!
//! A SQLite database stores the absolute path of each file, the path from its own folder if the
//! two share a tree, and where the database itself was at that time.

use std::{
    fs,
    path::{Component, Path, PathBuf},
};

use xxhash_rust::xxh3::xxh3_128;

use crate::{
    Database, OntologyId, Result,
    driver::{Row, Value},
};

/// The stored paths of one ontology that has a source.
pub(crate) struct StoredPaths {
    source: PathBuf,
    relative_source: Option<PathBuf>,
    /// Where the database was. This is `None` in format 1, and for a database that is not in a
    /// file.
    database_path: Option<PathBuf>,
    base_path: Option<PathBuf>,
}

impl StoredPaths {
    /// Returns the columns that [`Self::read`] takes, of the table `ontology` with the alias `o`.
    pub fn columns(format: i64) -> &'static str {
        match format {
            1 => "o.source, NULL, NULL, NULL",
            _ => "o.source, o.relative_source, o.database_path, o.base_path",
        }
    }

    pub fn read(row: Row, first: usize) -> Option<Self> {
        let path = |offset| row.optional_text(first + offset).map(|text| PathBuf::from(&*text));
        Some(Self {
            source: path(0)?,
            relative_source: path(1),
            database_path: path(2),
            base_path: path(3),
        })
    }

    /// Returns the ontology's file, given that the database is now at `location`.
    pub fn file(&self, location: Option<&Path>) -> PathBuf {
        let (Some(location), Some(earlier), Some(relative)) =
            (location, &self.database_path, &self.relative_source)
        else {
            return self.source.clone();
        };
        if location == earlier {
            return self.source.clone();
        }
        let beside = followed(folder_of(location), relative);
        // A copy must never fall back on the file of its original.
        let has_moved_alone = !beside.exists() && !earlier.exists() && self.source.exists();
        if has_moved_alone { self.source.clone() } else { beside.canonicalize().unwrap_or(beside) }
    }

    /// Returns where `file` was when it was read, if that was somewhere else.
    pub fn base_of(&self, file: &Path) -> Option<PathBuf> {
        Some(self.base_path.as_ref().unwrap_or(&self.source)).filter(|base| *base != file).cloned()
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}

/// Resolves `relative` against `folder`, which must have no symbolic links, so that `..` is its
/// parent.
fn followed(folder: &Path, relative: &Path) -> PathBuf {
    let mut path = folder.to_owned();
    for component in relative.components() {
        match component {
            Component::ParentDir => _ = path.pop(),
            other => path.push(other),
        }
    }
    path
}

/// Returns the path from `folder` to `file`, with forward slashes, which every system reads. There
/// is none for a URL, nor if the two share nothing but the root.
fn relative(file: &Path, folder: &Path) -> Option<String> {
    let mut ancestors = folder.ancestors().enumerate();
    let (steps, shared) = ancestors.find(|(_, ancestor)| file.starts_with(ancestor))?;
    let rest =
        file.strip_prefix(shared).ok().filter(|_| steps == 0 || shared.parent().is_some())?;
    let parts = std::iter::repeat_n(Component::ParentDir, steps).chain(rest.components());
    Some(Vec::from_iter(parts.map(|part| part.as_os_str().to_string_lossy())).join("/"))
}

/// Guesses an ontology's file for a database of format 1, which does not record its own location.
///
/// The folder was moved or copied if a tail of `source` exists in or above the database's folder,
/// and the original file is gone or has the same bytes. It was also copied if a database of the
/// same name still lies at the same place relative to the original file.
fn guessed(source: &Path, digest: u128, location: &Path) -> PathBuf {
    let is_same = |file: &Path| fs::read(file).is_ok_and(|bytes| xxh3_128(&bytes) == digest);
    let mut missing_copy = None;
    for new_root in location.ancestors().skip(1).take_while(|root| !source.starts_with(root)) {
        for old_root in source.ancestors().skip(1) {
            let (Ok(file), Ok(database)) =
                (source.strip_prefix(old_root), location.strip_prefix(new_root))
            else {
                continue;
            };
            let candidate = new_root.join(file);
            let has_original = old_root.join(database).is_file();
            if candidate.is_file() && (has_original || !source.exists() || is_same(&candidate)) {
                return candidate.canonicalize().unwrap_or(candidate);
            } else if has_original {
                missing_copy.get_or_insert(candidate);
            }
        }
    }
    missing_copy.unwrap_or_else(|| source.to_owned())
}

fn cell(path: Option<&Path>) -> Value {
    path.map(Path::to_string_lossy).as_deref().into()
}

fn stored_paths(database: &Database) -> Result<Vec<(OntologyId, u128, StoredPaths)>> {
    let sql = format!("SELECT id, digest, {} FROM ontology o", StoredPaths::columns(2));
    let read = |row: Row| Some((row.key(0), row.hash(1), StoredPaths::read(row, 2)?));
    Ok(database.driver().rows(&sql, &[], read)?.into_iter().flatten().collect())
}

/// Stores `file` as the source of `ontology`, as seen from where this database is.
pub(crate) fn store(database: &Database, ontology: OntologyId, file: &Path) -> Result<()> {
    let location = database.location.as_deref();
    let relative = location.and_then(|location| relative(file, folder_of(location)));
    let sql =
        "UPDATE ontology SET source = ?2, relative_source = ?3, database_path = ?4 WHERE id = ?1";
    let row = [ontology.into(), cell(Some(file)), relative.as_deref().into(), cell(location)];
    database.driver().execute(sql, &row)
}

/// Stores where the file was when its relative IRIs were resolved, if it is elsewhere now.
pub fn set_base_path(database: &Database, ontology: OntologyId, base: Option<&Path>) -> Result<()> {
    let sql = "UPDATE ontology SET base_path = ?2 WHERE id = ?1";
    database.driver().execute(sql, &[ontology.into(), cell(base)])
}

/// Returns whether any statement, now or in the history, may have come from a relative IRI.
pub fn has_file_iris(database: &Database) -> Result<bool> {
    let sql = "SELECT 1 WHERE EXISTS (SELECT 1 FROM iri WHERE text >= 'file:' AND text < 'file;')
                   OR EXISTS (SELECT 1 FROM change WHERE statement LIKE '%<file:%')";
    Ok(database.driver().integer(sql, &[])? != 0)
}

/// Completes the paths of the ontologies that have just been loaded.
pub(crate) fn complete_new(database: &Database) -> Result<()> {
    if database.location.is_none() {
        return Ok(());
    }
    let mut new = stored_paths(database)?;
    new.retain(|(.., paths)| paths.database_path.is_none());
    new.iter().try_for_each(|(ontology, _, paths)| store(database, *ontology, &paths.source))
}

/// Rewrites the stored paths, so that they lead from this database to the files that the same rows
/// would lead to from `origin`. In an upgrade `origin` is this database, and in a copy it is the
/// original.
pub(crate) fn rebase(database: &Database, origin: Option<&Path>) -> Result<()> {
    for (ontology, digest, paths) in stored_paths(database)? {
        let file = match origin {
            Some(origin) if paths.database_path.is_none() && paths.source.is_absolute() => {
                guessed(&paths.source, digest, origin)
            }
            _ => paths.file(origin),
        };
        store(database, ontology, &file)?;
        set_base_path(database, ontology, paths.base_of(&file).as_deref())?;
    }
    Ok(())
}
