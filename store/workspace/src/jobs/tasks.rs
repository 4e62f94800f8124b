//! Tasks that run on other threads, and how their results get back to the front end.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering::SeqCst},
        mpsc,
    },
    thread,
    time::{Duration, Instant},
};

use roost_model::Progress;
use roost_snapshot::{Error, Result};

const FAULT: &str = "A fault in Roost has stopped this step. Your earlier edits are safe";

/// Turns a panic into an error. Unwinding has rolled back any transaction by then.
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause is known");
        Err(Error::Internal(format!("{FAULT} ({cause}).")))
    })
}

/// The result of work on another thread, which may not have finished yet.
pub struct Task<T>(mpsc::Receiver<T>);

/// Starts tasks, and counts those that have not finished.
#[derive(Clone)]
pub struct Jobs {
    listener: Arc<dyn Listener>,
    started: Arc<AtomicUsize>,
    finished: Arc<AtomicUsize>,
    pending_drops: Arc<Mutex<Vec<Task<()>>>>,
}

/// The front end, as the other threads see it.
pub trait Listener: Send + Sync {
    /// Says that a task has finished, or that something else needs to be shown.
    fn wake(&self);

    /// Reports a panic that no task has turned into an error.
    fn report_panic(&self, message: String);
}

impl Jobs {
    pub fn new(listener: impl Listener + 'static) -> Self {
        Self {
            listener: Arc::new(listener),
            started: Arc::default(),
            finished: Arc::default(),
            pending_drops: Arc::default(),
        }
    }

    pub fn wake(&self) {
        self.listener.wake();
    }

    pub fn is_busy(&self) -> bool {
        self.finished.load(SeqCst) < self.tasks_started()
    }

    pub fn tasks_started(&self) -> usize {
        self.started.load(SeqCst)
    }

    /// Waits until all tasks have finished, but at most a few seconds, because a file dialog may
    /// stay open for ever.
    pub fn wait_until_idle(&self) {
        let deadline = Instant::now() + Duration::from_secs(5);
        while self.is_busy() && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(10));
        }
    }

    /// Drops a value on another thread, because it may take a while to finish its work.
    pub fn drop_in_background(&self, busy: impl Send + 'static) {
        let task = self.spawn(move || drop(busy));
        self.pending_drops.lock().unwrap_or_else(PoisonError::into_inner).push(task);
    }

    pub fn wait_for_drops(&self) {
        let all =
            std::mem::take(&mut *self.pending_drops.lock().unwrap_or_else(PoisonError::into_inner));
        all.into_iter().for_each(|task| _ = task.wait());
    }

    /// Returns a task, and the function that delivers its result and wakes the front end.
    pub fn promise<T: Send>(&self) -> (Task<T>, impl FnOnce(T) + Send + use<T>) {
        let (sender, receiver) = mpsc::channel();
        self.started.fetch_add(1, SeqCst);
        let running = Running(self.clone());
        (Task(receiver), move |result| {
            // The result is discarded if the task has been dropped.
            sender.send(result).ok();
            drop(running);
        })
    }

    pub fn spawn<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Task<T> {
        let (task, deliver) = self.promise();
        thread::spawn(move || deliver(work()));
        task
    }
}

struct Running(Jobs);

impl Drop for Running {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.listener.report_panic(format!("{FAULT}."));
        }
        self.0.wake();
        self.0.finished.fetch_add(1, SeqCst);
    }
}

impl<T> Task<T> {
    /// Blocks until the result has come. Never call this on the window's thread.
    pub fn wait(self) -> Option<T> {
        self.0.recv().ok()
    }

    /// Empties `slot` and returns the result, once that has come.
    pub fn poll(slot: &mut Option<Self>) -> Option<T> {
        let result = slot.as_ref()?.0.try_recv();
        slot.take_if(|_| !matches!(result, Err(mpsc::TryRecvError::Empty)));
        result.ok()
    }
}

/// The latest result of a task whose input, the key, changes. A result stays until the next one is
/// ready, and only one task runs at a time.
pub struct Latest<K, T> {
    answer: Option<(K, T)>,
    asked: Option<K>,
    task: Option<Task<T>>,
}

impl<K, T> Default for Latest<K, T> {
    fn default() -> Self {
        Self { answer: None, asked: None, task: None }
    }
}

impl<K: Clone + PartialEq, T> Latest<K, T> {
    /// Returns the latest result with its key, and calls `ask` to start a task if `key` is new.
    pub fn get(&mut self, key: K, ask: impl FnOnce(K) -> Task<T>) -> Option<(&K, &T)> {
        if let Some(answer) = Task::poll(&mut self.task) {
            self.answer = self.asked.clone().map(|key| (key, answer));
        }
        if self.task.is_none() && self.asked.as_ref() != Some(&key) {
            self.asked = Some(key.clone());
            self.task = Some(ask(key));
        }
        self.peek()
    }

    pub fn peek(&self) -> Option<(&K, &T)> {
        self.answer.as_ref().map(|(key, answer)| (key, answer))
    }
}

/// Long work that shows its progress, and is cancelled when dropped.
pub struct LongTask<T> {
    task: Option<Task<T>>,
    pub progress: Progress,
}

impl<T: Send + 'static> LongTask<Result<T>> {
    pub fn start(jobs: &Jobs, work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        let progress = Progress::default();
        let shared = progress.clone();
        Self { task: Some(jobs.spawn(move || catch_panic(|| work(&shared)))), progress }
    }
}

impl<T> LongTask<T> {
    /// Empties `slot` and returns the result, once that has come.
    pub fn poll(slot: &mut Option<Self>) -> Option<T> {
        let result = Task::poll(&mut slot.as_mut()?.task);
        slot.take_if(|long| long.task.is_none());
        result
    }
}

impl<T> Drop for LongTask<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
