//! The differences that the rule views meet.
//!
//! A view holds each argument as a value and a kind. On SQLite the value is a number or a text. On
//! PostgreSQL a column has one type, so the value is always a text.

use super::Dialect::{self, Postgres, Sqlite};

impl Dialect {
    /// Returns whether the database resolves a view when it is created, and then refuses to drop
    /// anything that the view reads. SQLite resolves a view only when it is read.
    pub(crate) fn tracks_view_dependencies(self) -> bool {
        self == Postgres
    }

    /// Returns whether a recursive query may refer to itself in more than one of its `SELECT`s.
    pub(crate) fn allows_several_recursive_references(self) -> bool {
        self == Sqlite
    }

    /// Returns whether a join of so many views could exceed the planner's limit. SQLite merges the
    /// tables of each view into the join, which may have 64 tables.
    pub(crate) fn is_too_many_views_to_join(self, count: usize) -> bool {
        self == Sqlite && count > 30
    }

    pub(crate) fn integer_value(self, integer: i64) -> String {
        match self {
            Sqlite => format!("({integer})"),
            Postgres => format!("'{integer}'"),
        }
    }

    pub(crate) fn real_value(self, number: f64) -> String {
        match self {
            Sqlite => format!("({number:e})").replace("inf", "9e999"),
            Postgres => format!("'{number}'").replace("inf", "Infinity"),
        }
    }

    /// Returns a column of text as a value. On SQLite, the plus sign keeps the column's affinity from
    /// being applied to the numbers that it is compared with.
    pub(crate) fn column_value(self, column: &str) -> String {
        match self {
            Sqlite => format!("+{column}"),
            Postgres => column.to_owned(),
        }
    }

    /// Converts a value to a number.
    pub(crate) fn number(self, value: &str) -> String {
        match self {
            Sqlite => value.to_owned(),
            Postgres => format!("roost_number({value})"),
        }
    }

    /// Converts a computed number to a value of 15 digits. SQLite has no exact decimals, and with 15
    /// digits 0.1 + 0.2 is 0.3 again.
    pub(crate) fn rounded_value(self, number: &str) -> String {
        match self {
            Sqlite => format!("+CAST(printf('%.15g', {number}) AS NUMERIC)"),
            Postgres => format!("roost_numeral({number})"),
        }
    }

    /// Returns a test that a decimal value has no fraction.
    pub(crate) fn is_integer(self, value: &str) -> String {
        match self {
            Sqlite => format!("{value} = CAST({value} AS BIGINT)"),
            Postgres => format!("{value} NOT LIKE '%.%'"),
        }
    }

    /// Returns a test that `a` is less than `b`. The other arguments are tests that both values have
    /// the same ordered kind, and that both are numbers.
    pub(crate) fn less_than(self, [a, b]: [&str; 2], same_kind: &str, numbers: &str) -> String {
        match self {
            Sqlite => format!("({a} < {b} AND ({same_kind} OR {numbers}))"),
            Postgres => format!(
                "({same_kind} AND {a} < {b} COLLATE \"C\" OR {numbers} AND {} < {})",
                self.number(a),
                self.number(b)
            ),
        }
    }

    /// Returns the function that gives the position of one text in another.
    pub(crate) fn position_function(self) -> &'static str {
        match self {
            Sqlite => "instr",
            Postgres => "strpos",
        }
    }

    /// Returns `sql` as a column of a union, whose sides must agree in their types and collations.
    pub(crate) fn union_column(self, sql: &str) -> String {
        match self {
            Sqlite => sql.to_owned(),
            Postgres => format!("CAST({sql} AS text) COLLATE \"C\""),
        }
    }

    /// Returns a test that `view` has no row with these values and kinds.
    pub(crate) fn has_no_row(self, view: &str, arguments: &[[String; 2]]) -> String {
        match self {
            // `NOT IN` would go through all rows in search of a NULL.
            Sqlite => {
                let row = String::from_iter(
                    arguments.iter().map(|[value, kind]| format!(", {value}, {kind}")),
                );
                format!("((1{row}) IN (SELECT * FROM {view})) IS NOT TRUE")
            }
            Postgres => {
                let tests = arguments.iter().zip(1..).map(|([value, kind], at)| {
                    format!(" AND absent.value{at} = {value} AND absent.kind{at} = {kind}")
                });
                format!(
                    "NOT EXISTS (SELECT FROM {view} absent WHERE true{})",
                    String::from_iter(tests)
                )
            }
        }
    }

    /// Returns the columns and keys of the table behind a materialised view.
    pub(crate) fn materialised_columns(self, arity: usize) -> String {
        let names =
            Vec::from_iter((1..=arity).flat_map(|at| [format!("value{at}"), format!("kind{at}")]));
        let each = |text: fn(&String) -> String| String::from_iter(names.iter().map(text));
        match self {
            // Each key is an index too: one finds the newest rows, and one starts at each argument.
            Sqlite => {
                let key_from = |argument: usize| {
                    let rotated = names.iter().cycle().skip(2 * argument).take(names.len());
                    let columns = String::from_iter(rotated.map(|name| format!("{name}, ")));
                    format!(",\n  UNIQUE ({columns}holds)")
                };
                let keys = String::from_iter((0..arity.max(1)).map(key_from));
                let columns = each(|name| format!(", {name}"));
                format!("(round, holds{columns},\n  UNIQUE (round{columns}){keys})")
            }
            // A key could not hold a long text. A publication needs `id` to identify a deleted row.
            Postgres => {
                let columns = each(|name| format!(", {name} text COLLATE \"C\""));
                let hashes = each(|name| format!(" || md5({name})"));
                format!(
                    "(round bigint, holds integer{columns},\n  hash text GENERATED ALWAYS AS (md5(''{hashes})) STORED UNIQUE, UNIQUE (round, hash),\n  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY)"
                )
            }
        }
    }
}
