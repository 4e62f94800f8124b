//! OWL/XML, whose elements are named after the constructors.

mod codec;
mod patch;
mod read;
mod rename;
mod tokens;
mod write;

pub(crate) use codec::Files;
