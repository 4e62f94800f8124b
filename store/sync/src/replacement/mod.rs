//! Replaces a file with a new version, only once that version is complete.
//!
//! The new version is written beside the file and renamed over it. If a new file cannot have the
//! metadata and the hard links of the old one, the old one is overwritten in place instead.

mod access;
mod draft;
mod file_set;
mod in_place;
mod install;
mod lock;
mod non_ontology;
mod paths;

pub use self::{draft::Replacement, file_set::write_all_or_none};
pub(crate) use self::{in_place::repair_after_kill, install::Installed, paths::resolved};
