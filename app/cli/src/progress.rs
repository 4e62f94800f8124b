//! A progress bar for long work, and Ctrl+C to cancel it cleanly.

use std::{
    sync::{LazyLock, mpsc},
    thread,
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};
use roost_model::Progress;

/// Quick work shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);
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

/// Runs `work` with a bar on standard error, if that is a terminal.
pub fn with_bar<T>(work: impl FnOnce(&Progress) -> T) -> T {
    thread::scope(|scope| {
        let (_running, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            let is_running =
                |wait| finished.recv_timeout(wait) == Err(mpsc::RecvTimeoutError::Timeout);
            if !is_running(PATIENCE) {
                return;
            }
            let style =
                ProgressStyle::with_template("{msg:32!} {wide_bar} {percent:>3}% {elapsed:>4}");
            let bar = ProgressBar::new(STEPS)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            while is_running(Duration::from_millis(80)) {
                bar.set_message(PROGRESS.step());
                bar.set_position((PROGRESS.fraction() * STEPS as f32) as u64);
            }
            bar.finish_and_clear();
        });
        work(&PROGRESS)
    })
}

/// Whether Ctrl+C was pressed since the first long work began.
pub fn is_cancelled() -> bool {
    PROGRESS.is_cancelled()
}
