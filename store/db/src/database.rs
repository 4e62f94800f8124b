//! Opening and creating databases, and the ontologies in them.

use std::{
    cell::Cell,
    fs::File,
    io::ErrorKind,
    path::{Path, PathBuf},
    time::Duration,
};

use roost_model::{Constructor, Iri, Progress};

use crate::{
    Error, OntologyId, Result, Server, copy,
    driver::{Access, Driver, Engine, Postgres, Sqlite},
    migration::{STEPS, Upgrade},
    schema,
    source_paths::StoredPaths,
    temporary::TemporaryDatabase,
};

/// One connection to a database. Several may be open at once, also in other programs.
pub struct Database {
    driver: Box<dyn Driver>,
    /// Deletes the file of a temporary database, after the driver has closed it.
    file: Option<TemporaryDatabase>,
    /// The file of a database that lasts, without symbolic links.
    pub(crate) location: Option<PathBuf>,
    pub(crate) format: i64,
    /// Whether the database has passed its checks since it was opened.
    pub is_checked: Cell<bool>,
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
    /// Where the source was when it was read, if it is elsewhere now.
    pub base_path: Option<PathBuf>,
    pub format: Option<String>,
    pub digest: Option<u128>,
    pub unsaved_edits: u64,
}

/// A new database that appears under its name only once it is complete.
pub struct Draft {
    database: Database,
    destination: PathBuf,
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|it| !it.trim().is_empty())
}

pub(crate) fn login_name() -> String {
    let of_home = || Some(std::env::home_dir()?.file_name()?.to_string_lossy().into_owned());
    ["USER", "USERNAME", "LOGNAME"]
        .into_iter()
        .find_map(variable)
        .or_else(of_home)
        .unwrap_or_default()
}

/// `ROOST_AUTHOR`, or else the name that the user has logged in with.
pub fn default_author() -> String {
    variable("ROOST_AUTHOR").unwrap_or_else(login_name)
}

fn temporary_file(folder: &Path, named_in_errors: &Path) -> Result<TemporaryDatabase> {
    TemporaryDatabase::new(folder)
        .map_err(|source| Error::Io { path: named_in_errors.to_owned(), source })
}

/// A file that can take the place of `destination`. An empty one there counts as none.
pub(crate) fn stand_in(destination: &Path) -> Result<TemporaryDatabase> {
    if destination.metadata().is_ok_and(|file| file.len() > 0) {
        return Err(Error::Exists(destination.to_owned()));
    }
    // SQLite would apply the log of a deleted database to the new one.
    for suffix in ["-wal", "-shm", "-journal"] {
        let mut path = destination.as_os_str().to_owned();
        path.push(suffix);
        if let Err(source) = std::fs::remove_file(&path)
            && source.kind() != ErrorKind::NotFound
        {
            return Err(Error::Io { path: path.into(), source });
        }
    }
    temporary_file(folder_of(destination), destination)
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Returns the location that a database will have once it is published at `destination`.
fn future_location(destination: &Path) -> Option<PathBuf> {
    let name = destination.file_name().filter(|_| !Server::is_url(destination))?;
    Some(folder_of(destination).canonicalize().ok()?.join(name))
}

impl Draft {
    pub fn new(destination: &Path) -> Result<Self> {
        let database = match Server::at(destination)? {
            Some(server) => Database::of(Postgres::draft(&server)?, None),
            None => Database::empty_in(stand_in(destination)?)?,
        };
        Ok(Self::of(database, destination))
    }

    fn of(database: Database, destination: &Path) -> Self {
        let database = Database { location: future_location(destination), ..database };
        Self { database, destination: destination.to_owned() }
    }

    pub fn database(&mut self) -> &mut Database {
        &mut self.database
    }

    pub fn publish(self) -> Result<Database> {
        if self.database.engine() == Engine::Postgres {
            return self.database.indexed().and_then(|it| it.driver.commit().map(|()| it));
        }
        let (Database { driver, file, .. }, destination) =
            (self.database.indexed()?, self.destination);
        driver.script(Sqlite::PUBLISH)?;
        drop(driver);
        let moved = file.map_or(Ok(()), |file| {
            File::options().write(true).open(&file)?.sync_all()?;
            let is_placeholder = destination.metadata().is_ok_and(|file| file.len() == 0);
            if is_placeholder {
                file.persist(&destination)
            } else {
                file.persist_noclobber(&destination)
            }
        });
        moved.map_err(|source| Error::Io { path: destination.clone(), source })?;
        // Opening takes room too. If a full disk has none, the caller is told that nothing was made.
        Database::open(&destination).inspect_err(|error| {
            if matches!(error, Error::Busy) {
                return;
            }
            for suffix in ["", "-wal", "-shm"] {
                let mut path = destination.as_os_str().to_owned();
                path.push(suffix);
                std::fs::remove_file(path).ok();
            }
        })
    }
}

impl Database {
    /// `path` may be a `postgresql://` URL, here and wherever a database is named.
    pub fn open(path: &Path) -> Result<Self> {
        if let Some(server) = Server::at(path)? {
            let cause = format!("there is no Roost database in the schema {}", server.schema());
            return Self::open_if_there(path)?
                .ok_or_else(|| Error::Refused(format!("{server}: {cause}")));
        }
        Self::open_file(path, Upgrade::AfterBackup)
    }

    fn open_file(path: &Path, upgrade: Upgrade) -> Result<Self> {
        let (sqlite, format) = Sqlite::open(path).map_err(|error| match error {
            Error::Damaged(_) | Error::Engine(_) => {
                Error::Io { path: path.to_owned(), source: std::io::Error::other(error) }
            }
            other => other,
        })?;
        let location = path.canonicalize().ok();
        Self { format, location, ..Self::of(sqlite, None) }.migrated(path, upgrade, &STEPS)
    }

    /// For a look at a file that the user has not asked to open, and that must not be migrated.
    pub fn open_without_upgrade(path: &Path) -> Option<Self> {
        Self::open_file(path, Upgrade::Never).ok()
    }

    /// `None` where a [`Draft`] could make one.
    pub fn open_if_there(path: &Path) -> Result<Option<Self>> {
        match Server::at(path)? {
            Some(server) => {
                let name = PathBuf::from(server.to_string());
                let found = Postgres::open(&server)?;
                found
                    .map(|(driver, format)| {
                        let database = Self { format, ..Self::of(driver, None) };
                        database.migrated(&name, Upgrade::AfterBackup, &STEPS)
                    })
                    .transpose()
            }
            None => path
                .metadata()
                .is_ok_and(|file| file.len() > 0)
                .then(|| Self::open(path))
                .transpose(),
        }
    }

    /// Whether it is the URL of a server, or a Roost database of whatever format.
    pub fn is_at(path: &Path) -> Result<bool> {
        Ok(Server::is_url(path) || Sqlite::is_roost_file(path)?)
    }

    /// An empty database that is deleted when it is dropped.
    pub fn temporary() -> Result<Self> {
        let folder = std::env::temp_dir();
        Self::of_test()
            .unwrap_or_else(|| Self::empty_in(temporary_file(&folder, &folder)?)?.indexed())
    }

    /// An empty database that has no file.
    pub fn in_memory() -> Result<Self> {
        Self::of_test().unwrap_or_else(|| Self::create(Sqlite::in_memory()?, None)?.indexed())
    }

    fn of_test() -> Option<Result<Self>> {
        #[cfg(any(test, feature = "testing"))]
        if let Some(server) = crate::testing::server(uuid::Uuid::new_v4().as_bytes()) {
            return Some(Draft::new(Path::new(&server.to_string())).and_then(Draft::publish));
        }
        None
    }

    /// A copy that is deleted when it is dropped.
    pub fn scratch_copy(&self, progress: &Progress) -> Result<Self> {
        let folder = std::env::temp_dir();
        let copy = self.copy_in(temporary_file(&folder, &folder)?, progress)?;
        copy.exclusively(|| copy.rebase_paths(self.location.as_deref())).map(|()| copy)
    }

    /// Copies one state of the database, while others go on writing.
    pub fn copy_to(&self, destination: &Path, progress: &Progress) -> Result<Self> {
        let draft = if Server::is_url(destination) {
            let draft = Draft::new(destination)?;
            copy::transfer(self, &draft.database, progress).map(|()| draft)?
        } else {
            Draft::of(self.copy_in(stand_in(destination)?, progress)?, destination)
        };
        draft.database.exclusively(|| draft.database.rebase_paths(self.location.as_deref()))?;
        draft.publish()
    }

    fn copy_in(&self, file: TemporaryDatabase, progress: &Progress) -> Result<Self> {
        if !self.driver().back_up_into(&file)? {
            let copy = Self::empty_in(file)?;
            return copy::transfer(self, &copy, progress).map(|()| copy);
        }
        let copy = Self::open_file(&file, Upgrade::WithoutBackup)?;
        copy.driver().script(Sqlite::UNSYNCED)?;
        Ok(Self { file: Some(file), location: None, ..copy })
    }

    fn empty_in(file: TemporaryDatabase) -> Result<Self> {
        Self::create(Sqlite::draft(&file)?, Some(file))
    }

    fn create(sqlite: Sqlite, file: Option<TemporaryDatabase>) -> Result<Self> {
        let database = Self::of(sqlite, file);
        database.driver().transaction(Access::Write, || schema::create(database.driver()))?;
        Ok(database)
    }

    fn of(driver: impl Driver + 'static, file: Option<TemporaryDatabase>) -> Self {
        let database = Self {
            driver: Box::new(driver),
            file,
            location: None,
            format: schema::FORMAT,
            is_checked: Cell::new(false),
            author: String::new(),
        };
        Self { author: database.default_author(), ..database }
    }

    fn indexed(self) -> Result<Self> {
        self.exclusively(|| schema::create_indexes(self.driver())).map(|()| self)
    }

    /// On a server, the role takes the place of the name that the user has logged in with.
    pub fn default_author(&self) -> String {
        variable("ROOST_AUTHOR").or_else(|| self.role()).unwrap_or_else(login_name)
    }

    pub fn role(&self) -> Option<String> {
        self.driver.user_name()
    }

    pub fn engine(&self) -> Engine {
        self.driver.engine()
    }

    /// Returns the format of the tables. Only a read-only database can have an older one than this
    /// release writes.
    pub fn format(&self) -> i64 {
        self.format
    }

    pub fn why_read_only(&self) -> Option<&'static str> {
        self.driver.why_read_only()
    }

    /// Waits for another connection to commit. Returns false if surely none has.
    pub fn may_change_within(&self, patience: Duration) -> Result<bool> {
        self.driver.may_change_within(patience)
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
        let aliases = iris("SELECT ontology, iri FROM ontology_alias ORDER BY iri")?;
        let own = |all: &[(i64, Iri)], id| {
            all.iter().filter(|it| it.0 == id).map(|it| it.1.clone()).collect()
        };
        let sql = format!(
            "SELECT id, iri, version_iri, o.format, digest,
               (SELECT count(DISTINCT revision) FROM unsaved WHERE ontology = o.id), {}
             FROM ontologies JOIN ontology o USING (id) ORDER BY id",
            StoredPaths::columns(self.format)
        );
        self.driver().rows(&sql, &[], |row| {
            let paths = StoredPaths::read(row, 6);
            let source = paths.as_ref().map(|paths| paths.file(self.location.as_deref()));
            OntologyRecord {
                id: row.key(0),
                iri: row.optional_text(1).map(Iri::new),
                version_iri: row.optional_text(2).map(Iri::new),
                aliases: own(&aliases, row.integer(0)),
                imports: own(&imports, row.integer(0)),
                base_path: paths.zip(source.as_ref()).and_then(|(paths, file)| paths.base_of(file)),
                format: row.optional_text(3).map(|format| format.to_string()),
                digest: source.as_ref().map(|_| row.hash(4)),
                source,
                unsaved_edits: row.integer(5) as u64,
            }
        })
    }
}
