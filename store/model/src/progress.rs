//! How a long job reports its progress, and learns that it should stop.

use std::sync::{
    Arc, Mutex, PoisonError,
    atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
};

/// The progress of a job, shared between the thread that works and the thread that watches. Clones
/// refer to the same job.
#[derive(Debug, Clone, Default)]
pub struct Progress(Arc<Meter>);

#[derive(Debug, Default)]
struct Meter {
    step: Mutex<String>,
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
}

/// The error of a job that has stopped because [`Progress::cancel`] was called.
#[derive(Debug, Clone, Copy, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

impl Progress {
    /// Starts a step that consists of `total` units of work.
    #[doc(hidden)]
    pub fn begin(&self, step: impl Into<String>, total: u64) {
        *self.0.step.lock().unwrap_or_else(PoisonError::into_inner) = step.into();
        self.0.done.store(0, Relaxed);
        self.0.total.store(total, Relaxed);
    }

    /// Counts `units` of the current step as done. Returns an error if the job should stop.
    #[doc(hidden)]
    pub fn advance(&self, units: u64) -> Result<(), Cancelled> {
        self.0.done.fetch_add(units, Relaxed);
        if self.is_cancelled() { Err(Cancelled) } else { Ok(()) }
    }

    /// Returns a description of the current step, for the user.
    pub fn step(&self) -> String {
        self.0.step.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Returns how much of the current step is done, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        (self.0.done.load(Relaxed) as f32 / self.0.total.load(Relaxed).max(1) as f32).min(1.0)
    }

    /// Asks the job to stop soon, without changing anything.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Returns whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }
}
