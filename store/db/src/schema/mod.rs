//! The schema as data: a table for each constructor of the grammar, the fixed tables around them,
//! and the indexes and views. The DDL of both dialects is written from this data.

mod catalog;
mod constructs;
mod fixed_tables;
mod index;
pub(crate) mod indexes;
mod table;
mod views;

pub(crate) use self::{
    catalog::{create_sql, foreign_keys, reserved_names, table_names},
    constructs::{
        ANNOTATIONS, CHILD_COLUMNS, ConstructTable, Reference, table, table_name, tables,
    },
    index::Index,
};
