//! The differences in reading, searching and copying the user's own tables.

use super::{
    Dialect::{self, Postgres, Sqlite},
    StorageClass, quoted,
};

/// The ASCII characters that need no percent-encoding in an IRI, as a set for `GLOB`.
const UNRESERVED: &str = "A-Za-z0-9._~-";

impl Dialect {
    /// Returns whether the schema in a qualified table name is meant for this database. On SQLite it
    /// comes from a mapping that was written for another one.
    pub fn has_schemas(self) -> bool {
        self == Postgres
    }

    /// Returns whether a column holds only values of its declared type.
    pub(crate) fn enforces_column_types(self) -> bool {
        self == Postgres
    }

    /// Returns the text of a cell. Bytes are written in hexadecimal.
    pub(crate) fn cell_text(self, column: &str) -> String {
        match self {
            Sqlite => format!("iif(typeof({column}) = 'blob', hex({column}), {column} || '')"),
            Postgres => format!("roost_text({column})"),
        }
    }

    /// Returns the text of a cell as an `xsd:decimal`, which cannot have an exponent.
    pub(crate) fn cell_decimal(self, column: &str) -> String {
        let text = self.cell_text(column);
        match self {
            Sqlite => format!(
                "iif(typeof({column}) = 'real' AND {column} LIKE '%e%', rtrim(printf('%.20f', {column}), '0') || '0', {text})"
            ),
            Postgres => text,
        }
    }

    /// Returns the name of the storage class of a cell, such as `integer` or `blob`.
    pub(crate) fn cell_storage(self, column: &str) -> String {
        match self {
            Sqlite => format!("typeof({column})"),
            Postgres => format!("roost_storage({column})"),
        }
    }

    pub(crate) fn percent_encoded(self, value: &str) -> String {
        match self {
            Sqlite => format!(
                "CASE WHEN {value} NOT GLOB '*[^{UNRESERVED}]*' THEN {value} ELSE (WITH RECURSIVE e (rest, done) AS (SELECT {value}, ''
      UNION ALL SELECT substr(rest, 2), done || iif(rest GLOB '[{UNRESERVED}]*' OR unicode(rest) > 127, substr(rest, 1, 1), printf('%%%02X', unicode(rest)))
      FROM e WHERE rest <> '') SELECT done FROM e WHERE rest = '') END"
            ),
            Postgres => format!("roost_percent_encoded({value})"),
        }
    }

    /// Converts the lexical form `text` of a literal of the given `kind` to a value of a rule view.
    pub(crate) fn literal_value(self, text: &str, kind: &str) -> String {
        match (self, kind) {
            (Postgres, _) => format!("roost_value({text}, {})", self.text(kind)),
            (Sqlite, "decimal" | "double" | "float") => format!("+CAST({text} AS NUMERIC)"),
            (Sqlite, "boolean") => format!("({text} = 'true')"),
            (Sqlite, "date" | "dateTime") => {
                format!("coalesce(strftime('%Y-%m-%d %H:%M:%f', {text}), {text})")
            }
            (Sqlite, _) => text.to_owned(),
        }
    }

    /// Converts a cell to a value of a rule view, where the cell's own type decides the datatype.
    /// `text` and `kind` are expressions for its lexical form and its kind.
    pub(crate) fn natural_value(self, column: &str, text: &str, kind: &str) -> String {
        match self {
            Sqlite => format!("iif({} = 'blob', {text}, {column})", self.cell_storage(column)),
            Postgres => format!("roost_value({text}, {kind})"),
        }
    }

    /// Returns a test that a cell has the text `value`, in a form that an index on the column can
    /// serve. The parameters numbered `text` and `number` hold `value` as a text and as a number.
    pub(crate) fn cell_equals(
        self,
        column: &str,
        column_type: &str,
        value: &str,
        [text, number]: [usize; 2],
    ) -> String {
        match (self, column_type) {
            // The cell may hold the value as a text, a number or bytes.
            (Sqlite, _) => format!("{column} IN (?{text}, ?{number}, unhex(?{text}))"),
            (_, "int2" | "int4" | "int8") if value.parse::<i64>().is_ok() => {
                format!("{column} = ?{number}")
            }
            (_, "int2" | "int4" | "int8") => "false".to_owned(),
            (_, "text" | "varchar") => format!("{column} = ?{text}"),
            (_, "uuid") if value.len() == 36 && uuid::Uuid::try_parse(value).is_ok() => {
                format!("{column} = CAST(?{text} AS uuid)")
            }
            _ => format!("roost_text({column}) = ?{text}"),
        }
    }

    /// Returns whether a line of the query plan of an R2RML mapping reads a whole table. Such a query
    /// has the aliases `t` and `p`.
    pub(crate) fn is_full_scan(self, line: &str) -> bool {
        match self {
            Sqlite => {
                line.trim_start().starts_with("SCAN t")
                    || line.contains("SCAN p")
                    || line.contains("AUTOMATIC")
            }
            Postgres => line.contains("Seq Scan"),
        }
    }

    /// Returns the type, in this dialect, for a copy of a column of the dialect `source`. A column of
    /// SQLite may hold anything, whatever its `declared` type is, so its `content` counts too.
    pub(crate) fn type_of_copy(
        self,
        source: Self,
        declared: &str,
        content: StorageClass,
    ) -> String {
        let mentions =
            |parts: &[&str]| parts.iter().any(|part| declared.to_uppercase().contains(part));
        let name = match (source, self) {
            (Postgres, Sqlite) => {
                return quoted(&declared.replace("bytea", "blob").replace("uuid", "text"));
            }
            (Postgres, Postgres) => declared,
            _ if content == StorageClass::Bytes => "bytea",
            _ if content == StorageClass::Text => "text",
            _ if mentions(&["DEC", "NUM"]) => "numeric",
            _ if content == StorageClass::Real || mentions(&["REAL", "FLOA", "DOUB"]) => {
                "double precision"
            }
            _ if content == StorageClass::Integer || mentions(&["INT", "BOOL"]) => "bigint",
            _ => "text",
        };
        name.to_owned()
    }
}
