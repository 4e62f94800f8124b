//! Everything in which the SQL of SQLite and of PostgreSQL differs.
//!
//! Code outside the drivers, the schema and the migrations never asks which dialect it has. It asks
//! the [`Dialect`] for a piece of SQL, or whether the dialect has some ability.

mod rule_views;
mod user_tables;

use std::borrow::Cow;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Sqlite,
    Postgres,
}

#[derive(Clone, Copy)]
pub(crate) enum ColumnType {
    Integer,
    Real,
    /// Text that sorts by code point.
    Text,
    Bytes,
    Timestamp,
    /// The words of a full-text index.
    SearchWords,
}

/// The narrowest class that holds all values of a column.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum StorageClass {
    Null,
    Integer,
    Real,
    Text,
    Bytes,
}

/// Quotes an identifier, whatever its characters are.
pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// PostgreSQL's text cannot hold U+0000. So U+0000 is stored as this noncharacter followed by `0`,
/// and the noncharacter is stored as itself followed by `1`.
const ESCAPE: char = '\u{fdd0}';

/// Returns `text` as it is stored on PostgreSQL.
pub(crate) fn escape_nul(text: &str) -> Cow<'_, str> {
    match text.contains('\0') || !text.is_ascii() && text.contains(ESCAPE) {
        true => text.replace(ESCAPE, "\u{fdd0}1").replace('\0', "\u{fdd0}0").into(),
        false => text.into(),
    }
}

/// Reverses [`escape_nul`].
pub(crate) fn unescape_nul(text: Cow<'_, str>) -> Cow<'_, str> {
    match !text.is_ascii() && text.contains(ESCAPE) {
        true => text.replace("\u{fdd0}0", "\0").replace("\u{fdd0}1", "\u{fdd0}").into(),
        false => text,
    }
}

impl Dialect {
    /// Returns whether the database is on a server, where each query costs a round trip.
    pub(crate) fn is_server(self) -> bool {
        self == Self::Postgres
    }

    pub(crate) fn has_lateral_joins(self) -> bool {
        self == Self::Postgres
    }

    /// Returns whether a B-tree, and so a key, can hold a text of any length.
    pub(crate) fn indexes_long_text(self) -> bool {
        self == Self::Sqlite
    }

    /// Returns whether tables get `REFERENCES` clauses. On PostgreSQL only a superuser may load rows
    /// without a check of each one. `roost check` verifies the keys in both dialects.
    pub(crate) fn declares_foreign_keys(self) -> bool {
        self == Self::Sqlite
    }

    pub(crate) fn type_name(self, column_type: ColumnType) -> &'static str {
        let [on_sqlite, on_postgres] = match column_type {
            ColumnType::Integer => ["INTEGER", "BIGINT"],
            ColumnType::Real => ["REAL", "DOUBLE PRECISION"],
            ColumnType::Text => ["TEXT", "TEXT COLLATE \"C\""],
            ColumnType::Bytes => ["BLOB", "BYTEA"],
            ColumnType::Timestamp => ["TEXT", "TIMESTAMPTZ"],
            ColumnType::SearchWords => ["TEXT", "TSVECTOR"],
        };
        match self {
            Self::Sqlite => on_sqlite,
            Self::Postgres => on_postgres,
        }
    }

    /// Returns the option of `CREATE TABLE` that stores the rows in the order of their primary key.
    pub(crate) fn clustered_table_option(self) -> &'static str {
        match self {
            Self::Sqlite => " WITHOUT ROWID",
            Self::Postgres => "",
        }
    }

    /// Returns the statement that a table without a primary key needs. Without it, PostgreSQL refuses
    /// to update or delete rows of the table once that is in a publication.
    pub(crate) fn keyless_table_setup(self, table: &str) -> Option<String> {
        (self == Self::Postgres).then(|| format!("ALTER TABLE {table} REPLICA IDENTITY FULL;\n"))
    }

    /// Returns the tables and views that the driver creates itself: SQLite's full-text index, and the
    /// views that PostgreSQL's operators read.
    pub(crate) fn driver_objects(self) -> &'static [&'static str] {
        match self {
            Self::Sqlite => {
                &["search", "search_config", "search_data", "search_docsize", "search_idx"]
            }
            Self::Postgres => &[
                "roost_label",
                "roost_likeness",
                "roost_ontology_name",
                "roost_property",
                "roost_step",
            ],
        }
    }

    pub(crate) fn select_format(self) -> &'static str {
        match self {
            Self::Sqlite => "PRAGMA user_version",
            Self::Postgres => "SELECT version FROM roost_format",
        }
    }

    pub(crate) fn update_format(self, format: i64) -> String {
        match self {
            Self::Sqlite => format!("PRAGMA user_version = {format}"),
            Self::Postgres => format!("UPDATE roost_format SET version = {format}"),
        }
    }

    /// Returns a string literal, for views and other stored SQL, which cannot have parameters.
    pub(crate) fn text(self, text: &str) -> String {
        let inside = text.replace('\'', "''");
        match self {
            Self::Postgres => format!("'{}'", escape_nul(&inside)),
            Self::Sqlite if text.contains('\0') => {
                format!("('{}')", inside.replace('\0', "' || char(0) || '"))
            }
            Self::Sqlite => format!("'{inside}'"),
        }
    }

    /// Returns the name that an identifier stands for: `"a""b"` is `a"b`.
    pub fn name_in(self, identifier: &str) -> String {
        let unquoted = |quote| {
            let inside = identifier.strip_prefix(quote)?.strip_suffix(quote)?;
            Some(inside.replace(&[quote; 2].concat(), quote))
        };
        unquoted("\"").or_else(|| unquoted("`")).unwrap_or_else(|| match self {
            Self::Sqlite => identifier.to_owned(),
            Self::Postgres => identifier.to_ascii_lowercase(),
        })
    }
}
