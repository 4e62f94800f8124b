//! Reads, writes and patches documents in Manchester syntax.

mod codec;
mod patch;
mod read;
mod write;

pub(crate) use codec::Files;
pub(crate) use write::has_no_frame;
