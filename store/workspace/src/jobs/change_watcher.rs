//! Notices when results are out of date, because this program or another one has edited the
//! database.

use std::{
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering::SeqCst},
        mpsc::{self, RecvTimeoutError, TryRecvError},
    },
    thread::{self, JoinHandle},
    time::Duration,
};

use roost_db::Server;
use roost_snapshot::{Connection, Result};

use super::tasks::Jobs;

const INTERVAL: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Freshness {
    generation: AtomicU64,
    /// The latest revision that the views have been told about.
    revision: AtomicU64,
    is_offline: AtomicBool,
}

impl Freshness {
    /// Returns a counter that grows whenever the results of reads may have changed.
    pub fn generation(&self) -> u64 {
        self.generation.load(SeqCst)
    }

    pub fn revision(&self) -> u64 {
        self.revision.load(SeqCst)
    }

    pub fn start_at(&self, revision: u64) {
        self.revision.store(revision, SeqCst);
    }

    pub fn expire(&self) {
        self.generation.fetch_add(1, SeqCst);
    }

    pub fn is_offline(&self) -> bool {
        self.is_offline.load(SeqCst)
    }

    /// Notes that the server is unreachable. The views read again once the server is back.
    pub fn mark_offline(&self) {
        self.is_offline.store(true, SeqCst);
    }

    /// Reads the latest revision of the database, and returns whether it is new.
    pub fn catch_up(&self, connection: &Connection) -> Result<bool> {
        connection.revision().map(|latest| self.revision.fetch_max(latest, SeqCst) < latest)
    }
}

/// Watches for the edits of other programs until it is dropped.
pub struct ChangeWatcher {
    stop: Option<mpsc::Sender<()>>,
    /// The thread to wait for on drop. A file must be closed in time, but a server may be slow to
    /// answer, so its thread is not waited for.
    awaited: Option<JoinHandle<()>>,
}

struct Poller {
    database: PathBuf,
    freshness: Arc<Freshness>,
    connection: Option<Connection>,
    is_reasoned: bool,
}

impl Poller {
    /// Waits up to `timeout` for a change, and returns whether there is one.
    fn poll(&mut self, timeout: Duration) -> Result<bool> {
        let connection =
            self.connection.take().map_or_else(|| Connection::open(&self.database), Ok)?;
        let may_differ = connection.may_change_within(timeout)? || self.freshness.is_offline();
        let mut differs = may_differ && self.freshness.catch_up(&connection)?;
        // A read-only window cannot reason, so it shows the inferences that others have stored.
        if may_differ && connection.why_read_only().is_some() {
            let is_reasoned = connection.is_reasoned()?;
            differs |= std::mem::replace(&mut self.is_reasoned, is_reasoned) != is_reasoned;
        }
        self.connection = Some(connection);
        Ok(differs | (may_differ && self.freshness.is_offline.swap(false, SeqCst)))
    }
}

impl ChangeWatcher {
    pub fn new(database: PathBuf, freshness: Arc<Freshness>, jobs: Jobs) -> Self {
        let (stop, stopped) = mpsc::channel();
        let is_on_server = Server::is_url(&database);
        let mut poller = Poller { database, freshness, connection: None, is_reasoned: false };
        let thread = thread::spawn(move || {
            loop {
                let listens = is_on_server && poller.connection.is_some();
                let goes_on = match listens {
                    true => stopped.try_recv() == Err(TryRecvError::Empty),
                    false => stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout),
                };
                match goes_on.then(|| poller.poll(if listens { INTERVAL } else { Duration::ZERO }))
                {
                    None => return,
                    Some(Ok(true)) => poller.freshness.expire(),
                    Some(Err(error))
                        if error.is_of_connection() && !poller.freshness.is_offline() =>
                    {
                        poller.freshness.mark_offline();
                    }
                    Some(_) => continue,
                }
                jobs.wake();
            }
        });
        Self { stop: Some(stop), awaited: (!is_on_server).then_some(thread) }
    }
}

impl Drop for ChangeWatcher {
    fn drop(&mut self) {
        self.stop = None;
        self.awaited.take().map(JoinHandle::join);
    }
}
