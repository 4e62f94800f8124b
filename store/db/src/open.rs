//! Opens databases, and creates new ones.

use std::{
    fs::File,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use crate::{
    Database, Error, Result, Server,
    driver::{Access, Postgres, Sqlite, ddl},
    migration::{self, STEPS, Upgrade},
    temporary::{TemporaryDatabase, draft_for, folder_of, has_content, temporary_file},
};

/// A new database that appears under its name only once it is complete.
pub struct Draft {
    pub(crate) database: Database,
    destination: PathBuf,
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
            None => Database::empty_in(draft_for(destination)?)?,
        };
        Ok(Self::of(database, destination))
    }

    pub(crate) fn of(database: Database, destination: &Path) -> Self {
        let database = Database { location: future_location(destination), ..database };
        Self { database, destination: destination.to_owned() }
    }

    pub fn database(&mut self) -> &mut Database {
        &mut self.database
    }

    pub fn publish(self) -> Result<Database> {
        if self.database.dialect().is_server() {
            return self
                .database
                .indexed()
                .and_then(|database| database.driver.commit().map(|()| database));
        }
        let Database { driver, file, .. } = self.database.indexed()?;
        let destination = self.destination;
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
        // Opening needs disk space too. If it fails, the file is removed, so that an error means
        // that nothing was created.
        Database::open(&destination).inspect_err(|error| {
            if matches!(error, Error::Busy) {
                return;
            }
            for suffix in ["", "-wal", "-shm"] {
                let mut path = destination.as_os_str().to_owned();
                path.push(suffix);
                if let Err(error) = std::fs::remove_file(&path)
                    && error.kind() != ErrorKind::NotFound
                {
                    tracing::warn!(path = %path.display(), %error, "cannot remove a new database");
                }
            }
        })
    }
}

impl Database {
    /// Opens a database, and upgrades it if it has an older format. Here and wherever a database is
    /// named, `path` may be a `postgresql://` URL.
    pub fn open(path: &Path) -> Result<Self> {
        if let Some(server) = Server::at(path)? {
            let cause = format!("there is no Roost database in the schema {}", server.schema());
            return Self::open_if_there(path)?
                .ok_or_else(|| Error::NotFound(format!("{server}: {cause}")));
        }
        Self::open_file(path, Upgrade::AfterBackup)
    }

    pub(crate) fn open_file(path: &Path, upgrade: Upgrade) -> Result<Self> {
        let (sqlite, format) = Sqlite::open(path).map_err(|error| match error {
            Error::Damaged(_) | Error::Storage(_) | Error::Driver(_) => {
                Error::Io { path: path.to_owned(), source: std::io::Error::other(error) }
            }
            other => other,
        })?;
        // Some file systems cannot resolve a path. Source files are then found by their absolute paths.
        let location = path
            .canonicalize()
            .inspect_err(|error| tracing::warn!(%error, "cannot resolve the path"));
        let database = Self { format, location: location.ok(), ..Self::of(sqlite, None) };
        migration::migrated(database, path, upgrade, &STEPS)
    }

    /// Opens a SQLite file without upgrading it, for a look at a file that the user has not asked
    /// to open.
    pub fn open_without_upgrade(path: &Path) -> Result<Self> {
        Self::open_file(path, Upgrade::Never)
    }

    /// Opens a database. Returns `None` if there is none, so that a [`Draft`] could create one.
    pub fn open_if_there(path: &Path) -> Result<Option<Self>> {
        match Server::at(path)? {
            Some(server) => {
                let name = PathBuf::from(server.to_string());
                let found = Postgres::open(&server)?;
                found
                    .map(|(driver, format)| {
                        let database = Self { format, ..Self::of(driver, None) };
                        migration::migrated(database, &name, Upgrade::AfterBackup, &STEPS)
                    })
                    .transpose()
            }
            None => has_content(path)?.then(|| Self::open(path)).transpose(),
        }
    }

    /// Returns whether `path` is the URL of a server, or a Roost database of any format.
    pub fn is_at(path: &Path) -> Result<bool> {
        Ok(Server::is_url(path) || Sqlite::is_roost_file(path)?)
    }

    /// Creates an empty database that is deleted when it is dropped.
    pub fn temporary() -> Result<Self> {
        let folder = std::env::temp_dir();
        Self::of_test()
            .unwrap_or_else(|| Self::empty_in(temporary_file(&folder, &folder)?)?.indexed())
    }

    /// Creates an empty database that has no file.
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

    pub(crate) fn empty_in(file: TemporaryDatabase) -> Result<Self> {
        Self::create(Sqlite::draft(&file)?, Some(file))
    }

    fn create(sqlite: Sqlite, file: Option<TemporaryDatabase>) -> Result<Self> {
        let database = Self::of(sqlite, file);
        database.driver().transaction(Access::Write, || ddl::create_schema(database.driver()))?;
        Ok(database)
    }

    fn indexed(self) -> Result<Self> {
        self.exclusively(|| ddl::create_statement_indexes(self.driver())).map(|()| self)
    }
}
