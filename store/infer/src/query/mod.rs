//! Questions in all languages, and updates.

mod cursor;
mod definition;
mod graph_edit;
mod owl_ql;
mod prepared;
mod run;
mod transaction;
mod triple;
mod update;

pub(crate) use self::prepared::placed_in_sql;
pub use self::{
    cursor::{Cursor, Form, FromTerm, Record, write_records},
    definition::{
        LANGUAGES, Language, Query, SavedQuery, always_reasons, with_base_path, with_relatives,
    },
    owl_ql::SECTIONS as OWL_QL_SECTIONS,
    prepared::{Prepared, class_expression, missing_graphs, parse_query, prepare},
    run::{explain_query, run, run_query},
    transaction::{Transaction, justifications, resource, transaction},
    triple::{Node, Triple, Variable},
    update::{execute, plan_update, run_update},
};
