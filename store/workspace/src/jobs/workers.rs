//! Threads that each own a connection, and take jobs from one queue.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, Mutex, PoisonError, mpsc},
    thread::{self, JoinHandle},
};

use roost_snapshot::Connection;

type Job = Box<dyn FnOnce(&mut Connection) + Send>;

pub struct Workers {
    queue: mpsc::Sender<Job>,
    threads: Vec<JoinHandle<()>>,
}

impl Workers {
    pub fn new(connections: Vec<Connection>) -> Self {
        let (queue, jobs) = mpsc::channel::<Job>();
        let jobs = Arc::new(Mutex::new(jobs));
        let start = |mut connection| {
            let jobs = Arc::clone(&jobs);
            let next = move || jobs.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
            thread::spawn(move || {
                for job in std::iter::from_fn(next) {
                    // The job's task reports a panic. The thread goes on, as the next jobs may be
                    // edits.
                    catch_unwind(AssertUnwindSafe(|| job(&mut connection))).ok();
                }
            })
        };
        Self { queue, threads: connections.into_iter().map(start).collect() }
    }

    /// Detaches the threads, so that dropping the workers does not wait for their jobs.
    pub fn detach(&mut self) {
        self.threads.clear();
    }

    pub fn run(&self, job: impl FnOnce(&mut Connection) + Send + 'static) {
        self.queue.send(Box::new(job)).ok();
    }
}

impl Default for Workers {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl Drop for Workers {
    /// Jobs that are still queued are done first, so no edit is lost by quitting.
    fn drop(&mut self) {
        self.queue = mpsc::channel().0;
        for thread in self.threads.drain(..) {
            thread.join().ok();
        }
    }
}
