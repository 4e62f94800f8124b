//! Runs operations on an open source, with a progress bar, and prints their warnings.

use std::io::{self, Write};

use roost_model::Progress;
use roost_snapshot::Result;
use roost_workspace::{Context, Effects, Operation, Workspace};

use crate::{commitment::commit_to, outcome::Answer, output::warn_of_all, progress::with_bar};

pub struct Session(pub Workspace);

impl Session {
    pub fn run<O: Operation>(&mut self, operation: &O) -> Result<O::Output> {
        self.run_into(&mut io::sink(), operation)
    }

    /// Runs an operation that may write a document to `out`.
    pub fn run_into<O: Operation>(
        &mut self,
        out: &mut dyn Write,
        operation: &O,
    ) -> Result<O::Output> {
        let mut run = |progress: &Progress| {
            self.in_context(out, progress, Answer::Yes, |context| context.run(operation))
        };
        // Without a bar there is no handler for Ctrl+C, which then ends the program at once.
        if O::REPORTS_PROGRESS { with_bar(run) } else { run(&Progress::default()) }
    }

    /// Calls `work`. If that has written anything, a later failure ends the command with `fallback`.
    pub fn in_context<T>(
        &mut self,
        out: &mut dyn Write,
        progress: &Progress,
        fallback: Answer,
        work: impl FnOnce(&mut Context) -> T,
    ) -> T {
        let mut effects = Effects::default();
        let result = work(&mut self.0.context(progress, out, &mut effects));
        crate::progress::hide_bar();
        if effects.has_written {
            commit_to(fallback);
        }
        warn_of_all(&effects.warnings);
        result
    }
}
