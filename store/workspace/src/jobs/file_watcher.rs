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

use super::tasks::Jobs;

const INTERVAL: Duration = Duration::from_millis(700);

pub struct FileWatcher {
    paths: Vec<PathBuf>,
    /// Sends new paths to the thread, which ends when this sender is dropped.
    path_updates: mpsc::Sender<Vec<PathBuf>>,
    change_count: Arc<AtomicU64>,
    jobs: Jobs,
}

fn stamps(paths: &[PathBuf]) -> Vec<Option<(u64, SystemTime)>> {
    let stamp = |path: &PathBuf| {
        path.metadata().and_then(|metadata| Ok((metadata.len(), metadata.modified()?))).ok()
    };
    paths.iter().map(stamp).collect()
}

impl FileWatcher {
    pub fn new(jobs: Jobs) -> Self {
        let (path_updates, inbox) = mpsc::channel::<Vec<_>>();
        let change_count = Arc::<AtomicU64>::default();
        let watcher = Self {
            paths: Vec::new(),
            path_updates,
            change_count: Arc::clone(&change_count),
            jobs: jobs.clone(),
        };
        thread::spawn(move || {
            let mut paths = Vec::new();
            let mut known = Vec::new();
            let mut is_changing = false;
            loop {
                match inbox.recv_timeout(INTERVAL) {
                    Ok(new) => (known, paths) = (stamps(&new), new),
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => {
                        let has_changed = std::mem::replace(&mut known, stamps(&paths)) != known;
                        // A file that is still being written is not worth reading.
                        if std::mem::replace(&mut is_changing, has_changed) && !has_changed {
                            change_count.fetch_add(1, SeqCst);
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
            self.path_updates.send(paths).ok();
        }
    }

    pub fn report_change(&self) {
        self.change_count.fetch_add(1, SeqCst);
        self.jobs.wake();
    }

    /// Returns a counter that grows whenever a file may have changed.
    pub fn change_count(&self) -> u64 {
        self.change_count.load(SeqCst)
    }
}
