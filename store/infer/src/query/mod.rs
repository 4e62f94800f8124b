//! Parses and runs queries and updates, in all query languages.

mod cursor;
mod definition;
mod evaluate;
mod graph_edit;
mod justifications;
mod load;
mod owl_ql;
mod owl_ql_answers;
mod prepared;
mod run;
mod transaction;
mod triple;
mod update;
mod updater;

pub use self::{
    cursor::{Cursor, Form, FromTerm, Record, write_records},
    definition::{
        LANGUAGES, Language, Query, SavedQuery, always_reasons, with_base_path, with_relatives,
    },
    justifications::justifications,
    owl_ql::SECTIONS as OWL_QL_SECTIONS,
    prepared::{Prepared, class_expression, missing_graphs, parse_query, prepare},
    run::{explain_query, run, run_query},
    transaction::{Transaction, transaction},
    triple::{Node, Triple, Variable, resource},
    update::{execute, plan_update, run_update},
};
