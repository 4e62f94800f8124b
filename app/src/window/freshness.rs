//! Knows when answers are out of date, by this window's edits or by those of other programs.

use std::{
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::SeqCst},
        mpsc::{self, RecvTimeoutError},
    },
    thread::{self, JoinHandle},
    time::Duration,
};

use roost_store::Connection;

const INTERVAL: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Freshness {
    generation: AtomicU64,
    /// The latest revision that the views have been told of.
    revision: AtomicU64,
}

impl Freshness {
    /// Grows whenever answers may have changed.
    pub fn generation(&self) -> u64 {
        self.generation.load(SeqCst)
    }

    pub fn expire(&self) {
        self.generation.fetch_add(1, SeqCst);
    }

    /// Returns whether the database has a revision that was not known.
    pub fn catch_up(&self, connection: &Connection) -> bool {
        connection.revision().is_ok_and(|latest| self.revision.fetch_max(latest, SeqCst) < latest)
    }
}

/// Looks for the edits of other programs until it is dropped.
pub struct Lookout(Option<(mpsc::Sender<()>, JoinHandle<()>)>);

impl Lookout {
    pub fn new(database: PathBuf, freshness: Arc<Freshness>, context: egui::Context) -> Self {
        let (stop, stopped) = mpsc::channel();
        let thread = thread::spawn(move || {
            let mut connection = None;
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                connection = connection.or_else(|| Connection::open(&database).ok());
                if connection.as_ref().is_some_and(|it| freshness.catch_up(it)) {
                    freshness.expire();
                    context.request_repaint();
                }
            }
        });
        Self(Some((stop, thread)))
    }
}

impl Drop for Lookout {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            thread.join().ok();
        }
    }
}
