//! Knows when answers are out of date, by this window's edits or by those of other programs.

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

use roost_store::{Connection, Result, unstable::Server};

use super::jobs::Jobs;

const INTERVAL: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Freshness {
    generation: AtomicU64,
    /// The latest revision that the views have been told of.
    revision: AtomicU64,
    is_offline: AtomicBool,
}

impl Freshness {
    /// Grows whenever answers may have changed.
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

    /// The views ask again when the server is found to be back.
    pub fn lose_touch(&self) {
        self.is_offline.store(true, SeqCst);
    }

    /// Returns whether the database has a revision that was not known.
    pub fn catch_up(&self, connection: &Connection) -> Result<bool> {
        connection.revision().map(|latest| self.revision.fetch_max(latest, SeqCst) < latest)
    }
}

/// Looks for the edits of other programs until it is dropped.
pub struct Lookout {
    stop: Option<mpsc::Sender<()>>,
    /// A file must be closed in time. A server may be slow to answer, and is not waited for.
    awaited: Option<JoinHandle<()>>,
}

struct Watch {
    database: PathBuf,
    freshness: Arc<Freshness>,
    connection: Option<Connection>,
    is_reasoned: bool,
}

impl Watch {
    /// Returns whether there is anything new.
    fn look(&mut self, patience: Duration) -> Result<bool> {
        let connection =
            self.connection.take().map_or_else(|| Connection::open(&self.database), Ok)?;
        let may_differ = connection.may_change_within(patience)? || self.freshness.is_offline();
        let mut differs = may_differ && self.freshness.catch_up(&connection)?;
        // A window that cannot reason shows the conclusions of those that can.
        if may_differ && connection.why_read_only().is_some() {
            let is_reasoned = connection.is_reasoned()?;
            differs |= std::mem::replace(&mut self.is_reasoned, is_reasoned) != is_reasoned;
        }
        self.connection = Some(connection);
        Ok(differs | (may_differ && self.freshness.is_offline.swap(false, SeqCst)))
    }
}

impl Lookout {
    pub fn new(database: PathBuf, freshness: Arc<Freshness>, jobs: Jobs) -> Self {
        let ((stop, stopped), is_on_server) = (mpsc::channel(), Server::is_url(&database));
        let mut watch = Watch { database, freshness, connection: None, is_reasoned: false };
        let thread = thread::spawn(move || {
            loop {
                let listens = is_on_server && watch.connection.is_some();
                let goes_on = match listens {
                    true => stopped.try_recv() == Err(TryRecvError::Empty),
                    false => stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout),
                };
                match goes_on.then(|| watch.look(if listens { INTERVAL } else { Duration::ZERO })) {
                    None => return,
                    Some(Ok(true)) => watch.freshness.expire(),
                    Some(Err(error))
                        if error.is_of_connection() && !watch.freshness.is_offline() =>
                    {
                        watch.freshness.lose_touch();
                    }
                    Some(_) => continue,
                }
                jobs.wake();
            }
        });
        Self { stop: Some(stop), awaited: (!is_on_server).then_some(thread) }
    }
}

impl Drop for Lookout {
    fn drop(&mut self) {
        self.stop = None;
        self.awaited.take().map(JoinHandle::join);
    }
}
