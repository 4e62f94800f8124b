//! The statements that make the schema. They are written for SQLite, and adapted for PostgreSQL.

use std::sync::LazyLock;

use roost_model::EntityKind;

use super::{Index, Table, table_name, tables};
use crate::{
    Result,
    driver::{Driver, Engine},
    id::Tag,
};

/// It rests on `typed_literal`, of which each engine has its own.
pub(crate) const TYPED_ARGUMENT: &str = include_str!("typed_argument.sql");

static COMMON: LazyLock<String> = LazyLock::new(|| {
    let own = String::from_iter(tables().map(Table::definition));
    [
        include_str!("tables.sql"),
        &own,
        include_str!("views.sql"),
        include_str!("inferred.sql"),
        include_str!("sql_users.sql"),
    ]
    .concat()
});

/// The tables that came after format 1, each with the first format that has it.
const LATER_TABLES: [(&str, i64); 1] = [("saved_version", 2)];

/// A publication refuses to update or delete the rows of a table that has neither a key nor this.
const REPLICA_IDENTITIES: &str = "
    ALTER TABLE hierarchy REPLICA IDENTITY FULL;
    ALTER TABLE inferred_data_property_assertion REPLICA IDENTITY FULL;
    ALTER TABLE inferred_datalog_fact REPLICA IDENTITY FULL;
    ALTER TABLE mapping_document REPLICA IDENTITY FULL;
    ALTER TABLE reasoning REPLICA IDENTITY FULL;
    ALTER TABLE unused_axiom REPLICA IDENTITY FULL;";

/// Texts sort by code point, as in SQLite. There are no foreign keys: only a superuser may load
/// without a check of each row, and `roost check` verifies them on both engines.
fn for_postgres(sql: &str) -> String {
    let mut pieces = sql.split(" REFERENCES ");
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.map(|it| it.trim_start_matches(|c: char| c.is_ascii_lowercase() || c == '_'));
    let changes = [
        (" INTEGER", " BIGINT"),
        (" TEXT", " TEXT COLLATE \"C\""),
        (" BLOB", " BYTEA"),
        (" REAL", " DOUBLE PRECISION"),
        (" WITHOUT ROWID", ""),
        // A key could not hold a long text.
        (
            ",\n  PRIMARY KEY (subject, property, lexical, qualifier)\n)",
            "\n); CREATE INDEX inferred_data_property_assertion_by_subject ON inferred_data_property_assertion (subject, property)",
        ),
    ];
    changes.iter().fold(String::from_iter([first].into_iter().chain(rest)), |sql, (old, new)| {
        sql.replace(old, new)
    })
}

/// Returns the name and the body of each table, or of each view, that `format` has.
fn created(kind: &str, format: i64) -> impl Iterator<Item = (&'static str, &'static str)> {
    COMMON
        .split("CREATE ")
        .filter_map(move |it| it.strip_prefix(kind)?.trim_start().split_once(' '))
        .filter(move |(name, _)| {
            !LATER_TABLES.iter().any(|(later, since)| later == name && *since > format)
        })
}

/// Returns the names of the tables that both engines have alike in `format`.
pub(crate) fn table_names(format: i64) -> Vec<String> {
    created("TABLE", format).map(|it| it.0.to_owned()).collect()
}

/// Returns the names of the tables and views that every database of `format` has.
pub(crate) fn names(engine: Engine, format: i64) -> Vec<String> {
    let own = match engine {
        Engine::Sqlite => "search_config search_data search_docsize search_idx",
        Engine::Postgres => {
            "roost_format roost_receipt roost_label roost_likeness roost_ontology_name roost_property roost_step"
        }
    };
    let common = created("TABLE", format).chain(created("VIEW", format)).map(|it| it.0);
    common
        .chain(["search", "typed_literal", "typed_argument"])
        .chain(own.split(' '))
        .map(str::to_owned)
        .collect()
}

/// Each table and column, with the table whose ids it holds.
pub(crate) fn foreign_keys(
    format: i64,
) -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    created("TABLE", format).flat_map(|(table, body)| {
        body.lines().filter_map(move |line| {
            let (column, target) = line.trim_start().split_once(" REFERENCES ")?;
            Some((table, column.split(' ').next()?, target.split([' ', ',']).next()?))
        })
    })
}

/// Without the indexes of the statements, which are built sooner after the first rows have come.
pub(crate) fn create(driver: &dyn Driver) -> Result<()> {
    driver.script(&match driver.engine() {
        Engine::Sqlite => [&COMMON, include_str!("typed_literal.sql"), TYPED_ARGUMENT].concat(),
        Engine::Postgres => for_postgres(&COMMON) + REPLICA_IDENTITIES,
    })?;
    Index::create(
        &Vec::from_iter(Index::of_conclusions().into_iter().chain([Index::of_closure()])),
        driver,
    )?;
    let kinds = EntityKind::ALL.map(|kind| [(kind as i64).into(), kind.name().into()]);
    driver.insert("entity_kind", &["id", "name"], kinds.as_flattened())?;
    let tags: Vec<_> =
        Tag::all().map(|tag| [tag.number().into(), table_name(tag).into()]).collect();
    driver.insert("tag", &["id", "table_name"], tags.as_flattened())
}

pub(crate) fn create_indexes(driver: &dyn Driver) -> Result<()> {
    Index::create(&Index::of_statements(driver.engine()), driver)
}
