//! Lists the tables and views of a database, and writes the script that creates them.

use std::sync::LazyLock;

use super::{
    constructs::{self, ConstructTable},
    fixed_tables,
    table::Table,
    views,
};
use crate::dialect::Dialect;

/// The tables that are the same in both dialects.
static COMMON: LazyLock<Vec<Table>> = LazyLock::new(|| {
    let mut tables = fixed_tables::terms();
    tables.extend(fixed_tables::history());
    tables.extend(fixed_tables::derived());
    tables.extend(constructs::tables().flat_map(ConstructTable::definitions));
    tables.extend(fixed_tables::inferences());
    tables.extend(fixed_tables::sql_features());
    tables
});

fn common_tables(format: i64) -> impl Iterator<Item = &'static Table> {
    COMMON.iter().filter(move |table| table.first_format <= format)
}

fn dialect_tables(dialect: Dialect) -> Vec<Table> {
    if dialect.is_server() { fixed_tables::server_only() } else { Vec::new() }
}

/// Returns the names of the tables that both dialects have in `format`.
pub(crate) fn table_names(format: i64) -> Vec<String> {
    common_tables(format).map(|table| table.name.clone()).collect()
}

/// Returns the names of all tables and views that Roost creates in a database of `format`.
pub(crate) fn reserved_names(dialect: Dialect, format: i64) -> Vec<String> {
    let mut names = table_names(format);
    names.extend(dialect_tables(dialect).into_iter().map(|table| table.name));
    names.extend(views::all(dialect).map(|view| view.name.to_owned()));
    names.extend(dialect.driver_objects().iter().map(|name| (*name).to_owned()));
    names
}

/// Returns each foreign key as its table, its column, and the table whose ids it holds.
pub(crate) fn foreign_keys(format: i64) -> impl Iterator<Item = [&'static str; 3]> {
    common_tables(format).flat_map(|table| {
        table.columns.iter().filter_map(|column| Some([&table.name, column.name, column.target?]))
    })
}

/// Returns the script that creates all tables and views, but none of the [`super::indexes`].
pub(crate) fn create_sql(dialect: Dialect) -> String {
    let further = dialect_tables(dialect);
    let tables = further.iter().chain(&*COMMON).map(|table| table.create_sql(dialect));
    tables.chain(views::all(dialect).map(|view| view.create_sql())).collect()
}
