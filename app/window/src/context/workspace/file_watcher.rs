//! Notices when files change. It polls, as that also works on network drives and through links.

use std::{
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::SeqCst},
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::{Duration, SystemTime},
};

use super::jobs::Jobs;

const INTERVAL: Duration = Duration::from_millis(700);

pub struct Watcher {
    paths: Vec<PathBuf>,
    /// The thread ends when this is dropped.
    orders: mpsc::Sender<Vec<PathBuf>>,
    rings: Arc<AtomicU64>,
    jobs: Jobs,
}

fn stamps(paths: &[PathBuf]) -> Vec<Option<(u64, SystemTime)>> {
    let stamp = |path: &PathBuf| path.metadata().and_then(|it| Ok((it.len(), it.modified()?))).ok();
    paths.iter().map(stamp).collect()
}

impl Watcher {
    pub fn new(jobs: Jobs) -> Self {
        let ((orders, inbox), rings) = (mpsc::channel::<Vec<_>>(), Arc::<AtomicU64>::default());
        let watcher =
            Self { paths: Vec::new(), orders, rings: Arc::clone(&rings), jobs: jobs.clone() };
        thread::spawn(move || {
            let (mut paths, mut known, mut is_moving) = (Vec::new(), Vec::new(), false);
            loop {
                match inbox.recv_timeout(INTERVAL) {
                    Ok(new) => (known, paths) = (stamps(&new), new),
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => {
                        let has_moved = std::mem::replace(&mut known, stamps(&paths)) != known;
                        // A file that is still being written is not worth reading.
                        if std::mem::replace(&mut is_moving, has_moved) && !has_moved {
                            rings.fetch_add(1, SeqCst);
                            jobs.wake();
                        }
                    }
                }
            }
        });
        watcher
    }

    pub fn watch(&mut self, paths: Vec<PathBuf>) {
        if paths != self.paths {
            self.paths.clone_from(&paths);
            self.orders.send(paths).ok();
        }
    }

    pub fn ring(&self) {
        self.rings.fetch_add(1, SeqCst);
        self.jobs.wake();
    }

    /// Grows whenever a file may have changed.
    pub fn rings(&self) -> u64 {
        self.rings.load(SeqCst)
    }
}
