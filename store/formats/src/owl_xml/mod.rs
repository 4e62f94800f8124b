//! OWL/XML, whose elements are named after the constructors.

mod patch;
mod read;
mod write;

pub(crate) use patch::patch;
pub(crate) use read::read;
pub(crate) use write::OwlXml;
