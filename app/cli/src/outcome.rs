//! How a command ends, which decides the exit status.

use std::io;

use roost_snapshot::error::is_broken_pipe;

/// How a command that did not fail has answered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Yes,
    No,
    /// No available reasoner is complete for the question.
    Unknown,
}

impl From<bool> for Answer {
    fn from(is_yes: bool) -> Self {
        if is_yes { Self::Yes } else { Self::No }
    }
}

impl From<Option<bool>> for Answer {
    fn from(answer: Option<bool>) -> Self {
        answer.map_or(Self::Unknown, Self::from)
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Store(#[from] roost_snapshot::Error),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("{0}")]
    Message(String),
}

impl Failure {
    /// Whether the reader of the output has gone, as `head` does.
    pub fn is_broken_pipe(&self) -> bool {
        match self {
            Self::Output(error) => error.kind() == io::ErrorKind::BrokenPipe,
            Self::Store(error) => is_broken_pipe(error),
            Self::Message(_) => false,
        }
    }
}

pub type Outcome = Result<Answer, Failure>;
