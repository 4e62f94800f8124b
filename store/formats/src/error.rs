//! The errors of reading and writing files.

use std::{
    io,
    path::{Path, PathBuf},
};

use roost_model::{
    Cancelled,
    syntax::{Position, SyntaxError},
};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    #[error("{}: {source}", path.display())]
    Io { path: PathBuf, source: io::Error },
    #[error("{}:{}:{}: {cause}", path.display(), position.line, position.column)]
    Syntax { path: PathBuf, position: Position, cause: String },
    #[error("{}: {cause}", path.display())]
    NotAnOntology { path: PathBuf, cause: &'static str },
    /// The file exceeds a limit, or has an error that cannot be tied to one position.
    #[error("{}: {cause}", path.display())]
    Refused { path: PathBuf, cause: String },
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl ReadError {
    /// Replaces the path in the error with `name`, the name by which the user knows the file.
    #[must_use]
    pub fn named(mut self, name: &Path) -> Self {
        if let Self::Io { path, .. }
        | Self::Syntax { path, .. }
        | Self::NotAnOntology { path, .. }
        | Self::Refused { path, .. } = &mut self
        {
            name.clone_into(path);
        }
        self
    }
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(
        "RDF/XML cannot write the property <{0}>, because its IRI does not end in an XML name; Turtle can write it"
    )]
    PropertyName(String),
    #[error("XML cannot hold the character U+{:04X} in {text:?}; Turtle can", *character as u32)]
    Character { character: char, text: String },
    #[error("the model would not be valid: {0}")]
    Model(String),
}

/// A [`ReadError`] without the path of the file.
#[derive(Debug)]
pub(crate) enum Fault {
    Io(io::Error),
    Syntax(Position, String),
    /// The file ends inside the construct that starts at this position.
    Truncated(Position, String),
    NotAnOntology(&'static str),
    Refused(String),
    Cancelled,
}

impl Fault {
    pub(crate) fn line(&self) -> Option<u64> {
        self.place().map(|(line, _)| line)
    }

    /// Returns the line and the column.
    pub(crate) fn place(&self) -> Option<(u64, u64)> {
        match self {
            Self::Syntax(at, _) | Self::Truncated(at, _) => Some((at.line, at.column)),
            _ => None,
        }
    }

    pub(crate) fn in_file(self, path: &Path) -> ReadError {
        let path = path.to_owned();
        match self {
            Self::Io(source) => ReadError::Io { path, source },
            Self::Syntax(position, cause) => ReadError::Syntax { path, position, cause },
            Self::Truncated(position, cause) => {
                let cause = format!("{cause}; the file seems to be cut off");
                ReadError::Syntax { path, position, cause }
            }
            Self::NotAnOntology(cause) => ReadError::NotAnOntology { path, cause },
            Self::Refused(cause) => ReadError::Refused { path, cause },
            Self::Cancelled => Cancelled.into(),
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        // A cancellation passes through the parsers wrapped in an I/O error.
        match error.downcast::<Cancelled>() {
            Ok(Cancelled) => Self::Cancelled,
            Err(error) => Self::Io(error),
        }
    }
}

impl From<SyntaxError> for Fault {
    fn from(error: SyntaxError) -> Self {
        Self::Syntax(error.position, error.message)
    }
}

impl From<Cancelled> for Fault {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}
