//! Opening and creating databases, and the ontologies in them.

use std::{
    fs::File,
    path::{Path, PathBuf},
};

use roost_model::{Constructor, Iri};
use tempfile::TempPath;

use crate::{
    Error, OntologyId, Result,
    driver::{Access, Driver, Sqlite},
    schema,
};

/// One connection to a database. Several may be open at once, also in other programs.
pub struct Database {
    driver: Box<dyn Driver>,
    /// Deletes the file of a temporary database, after the driver has closed it.
    file: Option<TempPath>,
    /// Whom the log names for changes made through this connection.
    pub author: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OntologyRecord {
    pub id: OntologyId,
    pub iri: Option<Iri>,
    pub version_iri: Option<Iri>,
    /// Further IRIs by which it is imported.
    pub aliases: Vec<Iri>,
    pub imports: Vec<Iri>,
    pub source: Option<PathBuf>,
    pub format: Option<String>,
    pub digest: Option<u128>,
    pub unsaved_edits: u64,
}

/// A new database that appears under its name only once it is complete.
pub struct Draft {
    database: Database,
    destination: PathBuf,
}

/// `ROOST_AUTHOR`, or else the name that the user has logged in with.
pub fn default_author() -> String {
    let names = ["ROOST_AUTHOR", "USER", "USERNAME", "LOGNAME"].map(std::env::var);
    let of_home = || Some(std::env::home_dir()?.file_name()?.to_string_lossy().into_owned());
    names
        .into_iter()
        .flatten()
        .find(|it| !it.trim().is_empty())
        .or_else(of_home)
        .unwrap_or_default()
}

fn temporary_file(folder: &Path, named_in_errors: &Path) -> Result<TempPath> {
    let file =
        tempfile::Builder::new().prefix(".roost-").make_in(folder, |path| File::create_new(path));
    Ok(file
        .map_err(|source| Error::Io { path: named_in_errors.to_owned(), source })?
        .into_temp_path())
}

/// A file that can take the place of `destination`. An empty one there counts as none.
fn stand_in(destination: &Path) -> Result<TempPath> {
    if destination.metadata().is_ok_and(|file| file.len() > 0) {
        return Err(Error::Exists(destination.to_owned()));
    }
    let folder = destination.parent().filter(|it| !it.as_os_str().is_empty());
    temporary_file(folder.unwrap_or(Path::new(".")), destination)
}

impl Draft {
    pub fn new(destination: &Path) -> Result<Self> {
        let database = Database::empty_in(stand_in(destination)?)?;
        Ok(Self { database, destination: destination.to_owned() })
    }

    pub fn database(&mut self) -> &mut Database {
        &mut self.database
    }

    pub fn publish(self) -> Result<Database> {
        let Self { database: Database { driver, file, .. }, destination } = self;
        driver.script(Sqlite::PUBLISH)?;
        drop(driver);
        let moved = file.map_or(Ok(()), |file| {
            File::options().write(true).open(&file)?.sync_all()?;
            let is_placeholder = destination.metadata().is_ok_and(|file| file.len() == 0);
            Ok(if is_placeholder {
                file.persist(&destination)
            } else {
                file.persist_noclobber(&destination)
            }?)
        });
        moved.map_err(|source| Error::Io { path: destination.clone(), source })?;
        Database::open(&destination)
    }
}

impl Database {
    pub fn open(path: &Path) -> Result<Self> {
        let sqlite = Sqlite::open(path).map_err(|error| match error {
            Error::Damaged(_) | Error::Engine(_) => {
                Error::Io { path: path.to_owned(), source: std::io::Error::other(error) }
            }
            other => other,
        })?;
        Ok(Self { driver: Box::new(sqlite), file: None, author: default_author() })
    }

    /// Whether the file is a Roost database, of whatever format.
    pub fn is_at(path: &Path) -> Result<bool> {
        Sqlite::is_roost_file(path)
    }

    /// An empty database that is deleted when it is dropped.
    pub fn temporary() -> Result<Self> {
        let folder = std::env::temp_dir();
        Self::empty_in(temporary_file(&folder, &folder)?)
    }

    /// An empty database that has no file.
    pub fn in_memory() -> Result<Self> {
        Self::create(Sqlite::in_memory()?, None)
    }

    /// A copy that is deleted when it is dropped.
    pub fn scratch_copy(&self) -> Result<Self> {
        let folder = std::env::temp_dir();
        self.copy_in(temporary_file(&folder, &folder)?)
    }

    /// Copies one state of the database, while others go on writing.
    pub fn copy_to(&self, destination: &Path) -> Result<Self> {
        let database = self.copy_in(stand_in(destination)?)?;
        Draft { database, destination: destination.to_owned() }.publish()
    }

    fn copy_in(&self, file: TempPath) -> Result<Self> {
        self.driver().copy_into(&file)?;
        let copy = Self::open(&file)?;
        copy.driver().script(Sqlite::UNSYNCED)?;
        Ok(Self { file: Some(file), ..copy })
    }

    fn empty_in(file: TempPath) -> Result<Self> {
        Self::create(Sqlite::draft(&file)?, Some(file))
    }

    fn create(sqlite: Sqlite, file: Option<TempPath>) -> Result<Self> {
        let database = Self { driver: Box::new(sqlite), file, author: default_author() };
        database.driver().transaction(Access::Write, || schema::create(database.driver()))?;
        Ok(database)
    }

    pub(crate) fn driver(&self) -> &dyn Driver {
        self.driver.as_ref()
    }

    pub(crate) fn driver_mut(&mut self) -> &mut dyn Driver {
        self.driver.as_mut()
    }

    /// Runs several reads against one state of the database.
    pub fn snapshot<T, E: From<Error>>(
        &self,
        read: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        self.driver().transaction(Access::Read, read)
    }

    /// Runs several reads and writes as one, while no other connection can write.
    pub fn exclusively<T, E: From<Error>>(
        &self,
        work: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        self.driver().transaction(Access::Write, work)
    }

    /// Those that make any triple.
    pub fn ontologies_in_use(&self) -> Result<Vec<OntologyId>> {
        let sql = "SELECT DISTINCT ontology FROM total WHERE tag <> ?1";
        self.driver().keys(sql, &[(Constructor::Prefix as i64).into()])
    }

    /// In the order in which they came.
    pub fn ontologies(&self) -> Result<Vec<OntologyRecord>> {
        let iris =
            |sql| self.driver().rows(sql, &[], |row| (row.integer(0), Iri::new(row.text(1))));
        let imports = iris(
            "SELECT m.ontology, i.text FROM import m JOIN iri i ON i.id = m.iri ORDER BY m.id",
        )?;
        let aliases = iris("SELECT ontology, iri FROM ontology_alias")?;
        let own = |all: &[(i64, Iri)], id| {
            all.iter().filter(|it| it.0 == id).map(|it| it.1.clone()).collect()
        };
        let sql = "SELECT id, iri, version_iri, o.source, o.format, digest,
                     (SELECT count(DISTINCT revision) FROM unsaved WHERE ontology = o.id)
                   FROM ontologies JOIN ontology o USING (id) ORDER BY id";
        self.driver().rows(sql, &[], |row| OntologyRecord {
            id: row.key(0),
            iri: row.optional_text(1).map(Iri::new),
            version_iri: row.optional_text(2).map(Iri::new),
            aliases: own(&aliases, row.integer(0)),
            imports: own(&imports, row.integer(0)),
            source: row.optional_text(3).map(|path| PathBuf::from(&*path)),
            format: row.optional_text(4).map(|format| format.to_string()),
            digest: row.optional_text(3).map(|_| row.hash(5)),
            unsaved_edits: row.integer(6) as u64,
        })
    }
}
