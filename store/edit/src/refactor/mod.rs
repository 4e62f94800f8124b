//! Refactorings. Each returns one edit of the active ontology, which can be previewed.

mod definitions;
mod delete;
mod extract;
mod gathered;
mod hierarchy;
mod mention;
mod model_parts;
mod redirect;
mod relocate;
mod rename;
mod retire;

pub(crate) use self::mention::with_iri_replaced;
pub use self::{
    definitions::{make_defined, make_primitive},
    delete::{Subtree, delete},
    extract::{Extraction, check_destination, extract, terms_in_file},
    hierarchy::{add_parent, make_disjoint, move_under},
    relocate::move_to_ontology,
    rename::{rename, rename_namespace},
    retire::{merge, obsolete},
};
