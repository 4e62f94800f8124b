//! A progress bar for long work, and Ctrl+C to cancel it cleanly.

use std::{
    sync::{LazyLock, Mutex, MutexGuard, PoisonError, mpsc},
    thread,
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};
use roost_model::Progress;

/// Quick work shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);
const REDRAW_INTERVAL: Duration = Duration::from_millis(80);
const STEPS: u64 = 1000;

static PROGRESS: LazyLock<Progress> = LazyLock::new(|| {
    let progress = Progress::default();
    let watched = progress.clone();
    // Without the handler Ctrl+C still stops the program, and the transaction still rolls back.
    ctrlc::set_handler(move || {
        if watched.is_cancelled() { std::process::exit(130) } else { watched.cancel() }
    })
    .ok();
    progress
});

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Returns the progress that Ctrl+C cancels from now on.
pub fn cancellable() -> &'static Progress {
    &PROGRESS
}

/// Runs `work` with a bar on standard error, if that is a terminal.
pub fn with_bar<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let style = ProgressStyle::with_template("{msg:32!} {wide_bar} {percent:>3}% {elapsed:>4}");
    let bar =
        ProgressBar::new(STEPS).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    *current_bar() = Some(bar);
    let result = thread::scope(|scope| {
        let (_running, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            let mut wait = PATIENCE;
            while finished.recv_timeout(wait) == Err(mpsc::RecvTimeoutError::Timeout) {
                if let Some(bar) = &*current_bar() {
                    bar.set_message(PROGRESS.step());
                    bar.set_position((PROGRESS.fraction() * STEPS as f32) as u64);
                }
                wait = REDRAW_INTERVAL;
            }
        });
        work(&PROGRESS)
    });
    hide_bar();
    result
}

/// Removes the bar before its work has ended, so that the work can print to the terminal.
pub fn hide_bar() {
    // Dropping an unfinished bar clears its line.
    *current_bar() = None;
}

fn current_bar() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}
