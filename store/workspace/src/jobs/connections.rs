//! The connections to an open database, and the threads that read and write through them.

use std::{mem::take, path::PathBuf, sync::Arc};

use roost_db::Server;
use roost_model::Progress;
use roost_snapshot::{Connection, Result};

use super::{
    change_watcher::{ChangeWatcher, Freshness},
    tasks::{Jobs, LongTask, Task},
    workers::Workers,
};
use crate::source::Opened;

pub struct Connections {
    /// The name under which edits are recorded.
    pub author: String,
    pub freshness: Arc<Freshness>,
    jobs: Jobs,
    database: PathBuf,
    watcher: Option<ChangeWatcher>,
    readers: Workers,
    writer: Workers,
}

impl Connections {
    pub fn new(jobs: Jobs, opened: Opened) -> Self {
        let database = opened.origin.database;
        let freshness = Arc::<Freshness>::default();
        freshness.start_at(opened.revision);
        let watcher = ChangeWatcher::new(database.clone(), Arc::clone(&freshness), jobs.clone());
        Self {
            author: String::new(),
            freshness,
            jobs,
            database,
            watcher: Some(watcher),
            readers: Workers::new(opened.readers),
            writer: Workers::new(vec![opened.writer]),
        }
    }

    /// Runs `work` on one of the reading connections. If it returns `None`, the task has no result.
    pub fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> Option<T> + Send + 'static,
    ) -> Task<T> {
        let (task, deliver) = self.jobs.promise();
        let author = self.author.clone();
        self.readers.run(move |connection| {
            connection.set_author(&author);
            if let Some(result) = work(connection) {
                deliver(result);
            }
        });
        task
    }

    /// Runs `work` on the writing connection. Writes run one at a time, in the order of the calls.
    pub fn write<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Connection) -> T + Send + 'static,
    ) -> Task<T> {
        let (task, deliver) = self.jobs.promise();
        let freshness = Arc::clone(&self.freshness);
        let author = self.author.clone();
        self.writer.run(move |connection| {
            connection.set_author(&author);
            let result = work(connection);
            freshness.catch_up(connection).ok();
            freshness.expire();
            deliver(result);
        });
        task
    }

    /// Runs `work` on a new connection and a new thread, with progress and cancellation.
    pub fn work_long<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Connection, &Progress) -> Result<T> + Send + 'static,
    ) -> LongTask<Result<T>> {
        let database = self.database.clone();
        let author = self.author.clone();
        LongTask::start(&self.jobs, move |progress| {
            let mut connection = Connection::open(&database)?;
            connection.set_author(&author);
            work(&mut connection, progress)
        })
    }
}

impl Drop for Connections {
    fn drop(&mut self) {
        if Server::is_url(&self.database) {
            self.readers.detach();
        }
        // The writer is dropped last, because the last connection to close tidies the file.
        self.jobs.drop_in_background((
            self.watcher.take(),
            take(&mut self.readers),
            take(&mut self.writer),
        ));
    }
}
