//! The description of a table, and its `CREATE TABLE` in each dialect.

use super::index::Index;
use crate::dialect::{ColumnType, Dialect};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Constraint {
    NotNull,
    Nullable,
    PrimaryKey,
}

pub(super) struct Column {
    pub name: &'static str,
    column_type: ColumnType,
    constraint: Constraint,
    /// If this is not empty, the column may hold no other values.
    allowed: &'static [&'static str],
    /// The table whose ids the column holds.
    pub target: Option<&'static str>,
    comment: Option<&'static str>,
    comment_above: Option<&'static str>,
}

impl Column {
    /// Describes a column that is `NOT NULL`.
    pub fn new(name: &'static str, column_type: ColumnType) -> Self {
        Self {
            name,
            column_type,
            constraint: Constraint::NotNull,
            allowed: &[],
            target: None,
            comment: None,
            comment_above: None,
        }
    }

    pub fn optional(self) -> Self {
        Self { constraint: Constraint::Nullable, ..self }
    }

    pub fn primary_key(self) -> Self {
        Self { constraint: Constraint::PrimaryKey, ..self }
    }

    pub fn one_of(self, allowed: &'static [&'static str]) -> Self {
        Self { allowed, ..self }
    }

    pub fn references(self, table: &'static str) -> Self {
        Self { target: Some(table), ..self }
    }

    pub fn comment(self, text: &'static str) -> Self {
        Self { comment: Some(text), ..self }
    }

    pub fn comment_above(self, text: &'static str) -> Self {
        Self { comment_above: Some(text), ..self }
    }

    fn sql(&self, dialect: Dialect) -> String {
        let mut sql = self.comment_above.map(|text| format!("-- {text}\n  ")).unwrap_or_default();
        sql += &format!("{} {}", self.name, dialect.type_name(self.column_type));
        sql += match self.constraint {
            Constraint::NotNull => " NOT NULL",
            Constraint::Nullable => "",
            Constraint::PrimaryKey => " PRIMARY KEY",
        };
        if !self.allowed.is_empty() {
            let values = Vec::from_iter(self.allowed.iter().map(|value| dialect.text(value)));
            sql += &format!(" CHECK ({} IN ({}))", self.name, values.join(", "));
        }
        if let Some(target) = self.target.filter(|_| dialect.declares_foreign_keys()) {
            sql += &format!(" REFERENCES {target}");
        }
        sql
    }
}

pub(super) struct Table {
    pub name: String,
    pub columns: Vec<Column>,
    /// The first format that has this table.
    pub first_format: i64,
    comment: Option<&'static str>,
    /// The columns of a primary key that has more than one.
    compound_key: &'static [&'static str],
    is_clustered: bool,
    indexes: Vec<Index>,
    index_instead_of_long_key: Option<Index>,
}

fn trailing(comment: Option<&str>) -> String {
    comment.map(|text| format!(" -- {text}")).unwrap_or_default()
}

impl Table {
    pub fn new(name: &str, columns: impl Into<Vec<Column>>) -> Self {
        Self {
            name: name.to_owned(),
            columns: columns.into(),
            first_format: 1,
            comment: None,
            compound_key: &[],
            is_clustered: false,
            indexes: Vec::new(),
            index_instead_of_long_key: None,
        }
    }

    pub fn comment(self, text: &'static str) -> Self {
        Self { comment: Some(text), ..self }
    }

    pub fn primary_key(self, compound_key: &'static [&'static str]) -> Self {
        Self { compound_key, ..self }
    }

    /// Stores the rows in the order of the primary key, if the dialect can.
    pub fn clustered(self) -> Self {
        Self { is_clustered: true, ..self }
    }

    pub fn since_format(self, first_format: i64) -> Self {
        Self { first_format, ..self }
    }

    /// Adds an index that is created with the table, and that a bulk load never drops.
    pub fn index(mut self, index: Index) -> Self {
        self.indexes.push(index);
        self
    }

    /// Says that the primary key may hold a long text. A dialect that cannot index a long text gets
    /// `index`, and no key.
    pub fn index_instead_of_long_key(self, index: Index) -> Self {
        Self { index_instead_of_long_key: Some(index), ..self }
    }

    /// Returns the statements that create the table and its own indexes.
    pub fn create_sql(&self, dialect: Dialect) -> String {
        let substitute =
            self.index_instead_of_long_key.as_ref().filter(|_| !dialect.indexes_long_text());
        let has_compound_key = !self.compound_key.is_empty() && substitute.is_none();
        let mut lines =
            Vec::from_iter(self.columns.iter().map(|column| (column.sql(dialect), column.comment)));
        if has_compound_key {
            lines.push((format!("PRIMARY KEY ({})", self.compound_key.join(", ")), None));
        }
        let mut sql = format!("CREATE TABLE {} ({}\n", self.name, trailing(self.comment));
        for (number, (line, comment)) in (1..).zip(&lines) {
            let comma = if number < lines.len() { "," } else { "" };
            sql += &format!("  {line}{comma}{}\n", trailing(*comment));
        }
        sql += &format!(
            "){};\n",
            if self.is_clustered { dialect.clustered_table_option() } else { "" }
        );
        sql.extend(self.indexes.iter().chain(substitute).map(Index::create_sql));
        let is_key = |column: &Column| column.constraint == Constraint::PrimaryKey;
        if !has_compound_key && !self.columns.iter().any(is_key) {
            sql.extend(dialect.keyless_table_setup(&self.name));
        }
        sql
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_description_gives_both_dialects() {
        let columns = [
            Column::new("owner", ColumnType::Integer)
                .references("iri")
                .comment("a TEXT REFERENCES"),
            Column::new("note", ColumnType::Text).one_of(&["a", "b"]),
        ];
        let table = Table::new("t", columns)
            .primary_key(&["owner", "note"])
            .clustered()
            .index_instead_of_long_key(Index::on("t", "owner"));
        assert_eq!(
            table.create_sql(Dialect::Sqlite),
            "CREATE TABLE t (
  owner INTEGER NOT NULL REFERENCES iri, -- a TEXT REFERENCES
  note TEXT NOT NULL CHECK (note IN ('a', 'b')),
  PRIMARY KEY (owner, note)
) WITHOUT ROWID;
"
        );
        assert_eq!(
            table.create_sql(Dialect::Postgres),
            "CREATE TABLE t (
  owner BIGINT NOT NULL, -- a TEXT REFERENCES
  note TEXT COLLATE \"C\" NOT NULL CHECK (note IN ('a', 'b'))
);
CREATE INDEX IF NOT EXISTS t_by_owner ON t (owner);
ALTER TABLE t REPLICA IDENTITY FULL;
"
        );
    }
}
