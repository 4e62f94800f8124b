//! Refactorings. Each returns one edit of the active ontology, which can be previewed.

mod definitions;
mod delete;
mod destination;
mod disjoint;
mod extract;
mod hierarchy;
mod locality_module;
mod lookup;
mod model_parts;
mod obsolete;
mod ownership;
mod redirect;
mod relocate;
mod rename;
mod stated_axioms;
mod statement_set;
mod summary;
mod term_list;

pub use self::{
    definitions::{make_defined, make_primitive},
    delete::{Subtree, delete},
    destination::check_destination,
    disjoint::make_disjoint,
    extract::{Extraction, extract},
    hierarchy::{add_parent, move_under},
    obsolete::{merge, obsolete},
    relocate::move_to_ontology,
    rename::{rename, rename_namespace},
    term_list::terms_in_file,
};
