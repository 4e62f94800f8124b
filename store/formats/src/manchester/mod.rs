//! Documents in Manchester syntax.

mod patch;
mod read;
mod write;

pub(crate) use patch::patch;
pub(crate) use read::{read, scan};
pub(crate) use write::{Manchester, has_no_frame};
