//! Work on other threads, for a front end that must never wait.

mod change_watcher;
mod connections;
mod file_watcher;
mod reasoner;
mod tasks;
mod workers;

pub use change_watcher::Freshness;
pub use connections::Connections;
pub use file_watcher::FileWatcher;
pub use reasoner::{ReasonerChoice, ReasonerWorker};
pub use tasks::{Jobs, Latest, Listener, LongTask, Task, catch_panic};
