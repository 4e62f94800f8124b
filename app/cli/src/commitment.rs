//! Exit status 2 promises that nothing was changed. So a command says when its change is final,
//! and whatever fails after that, such as printing to a full disk, is only a warning.

use std::cell::Cell;

use crate::{
    outcome::{Answer, Outcome},
    output::warn,
};

thread_local! {
    static ANSWER: Cell<Option<Answer>> = const { Cell::new(None) };
}

/// Notes that the command's change is final, and what its answer is should it fail from now on.
pub fn commit_to(answer: Answer) {
    ANSWER.set(Some(answer));
}

/// Returns the outcome of a command, given how it has run and whether its output was written.
pub fn settle(outcome: Outcome, flushed: std::io::Result<()>) -> Outcome {
    let (answer, failure) = match (outcome, flushed) {
        (Ok(answer), Ok(())) => return Ok(answer),
        (Ok(answer), Err(error)) => (ANSWER.get().map(|_| answer), error.into()),
        (Err(failure), _) => (ANSWER.get(), failure),
    };
    let Some(answer) = answer else { return Err(failure) };
    if !failure.is_broken_pipe() {
        warn(&format!("the change was made, but then: {failure}"));
    }
    Ok(answer)
}
