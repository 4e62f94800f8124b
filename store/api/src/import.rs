//! Importing files into a database.

use std::path::Path;

use roost_model::Progress;
use roost_snapshot::Result;
use roost_sync::import::{self, ImportReport};
use roost_web::Directory;

use crate::Connection;

/// Files that have been scanned, with every import that could be found on disk.
///
/// The other imports are downloaded when the plan is run, because only then is it known which of
/// them the database already has.
pub struct ImportPlan(pub(crate) import::ImportPlan);

impl ImportPlan {
    /// Reads the files and their imports once, without touching any database or the network.
    pub fn scan(paths: &[impl AsRef<Path>], progress: &Progress) -> Result<Self> {
        import::ImportPlan::scan(paths, progress).map(Self)
    }

    /// Works like [`Self::scan`], but sources may be URLs, and imports may come from the cache or the web.
    pub fn scan_with(
        sources: &[impl AsRef<Path>],
        directory: &Directory,
        progress: &Progress,
    ) -> Result<Self> {
        import::ImportPlan::scan_with(sources, directory, progress).map(Self)
    }

    /// Imports the files into the database at `path`, which is created if it does not exist.
    pub fn run(self, path: &Path, progress: &Progress) -> Result<(Connection, ImportReport)> {
        self.0.run(path, progress).map(Connection::wrap)
    }

    /// Imports the files into a temporary database, which is deleted when its connection is dropped.
    pub fn open(self, progress: &Progress) -> Result<(Connection, ImportReport)> {
        self.0.open(progress).map(Connection::wrap)
    }
}

impl Connection {
    /// Returns a temporary copy of the database with `files` imported into it, for queries that
    /// span both.
    ///
    /// The copy, with any changes made to it, is deleted when its connection is dropped.
    pub fn with_files(
        &self,
        files: ImportPlan,
        progress: &Progress,
    ) -> Result<(Self, ImportReport)> {
        import::with_files(&self.0, files.0, progress).map(Self::wrap)
    }
}
