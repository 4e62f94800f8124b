//! Features for SQL users: their own tables, mappings, closure indexes and rule views.

mod column_types;
mod derive;
mod integrity;
mod mapping;
mod r2rml;
mod relation_index;
mod rule_views;
mod script;

pub(crate) use self::script::locate_sql_error;
pub use self::{
    derive::derive_from_tables,
    integrity::{check_database, sql_problem},
    mapping::{MappedTable, drop_mapping, map_tables, mapped_tables, mapping},
    relation_index::{drop_relation_index, index_relation, indexed_relations},
    rule_views::{create_rule_views, drop_rule_views, plan_rule_views},
    script::run_sql,
};
