//! The boundary between the rest of the crate and SQLite or PostgreSQL.
//!
//! The crate writes standard SQL with two conventions, which each driver translates: parameters are
//! `?1`, `?2` and so on, and `x IN ids(?1)` tests against a list. Calls take many rows at a time,
//! because on a server each call costs a round trip.
//!
//! The drivers log Roost's own statements, but no parameters and none of the user's SQL, which
//! could hold a password.

pub(crate) mod ddl;
mod interface;
mod postgres;
mod sqlite;
mod user_statement;
mod user_table;
mod value;

pub use interface::TextField;
pub(crate) use interface::{Access, Cursor, Driver, OpenTransaction, Words};
pub use postgres::Server;
pub(crate) use postgres::{Postgres, replace_name_functions};
#[cfg(any(test, feature = "testing"))]
pub(crate) use sqlite::statement_log;
pub(crate) use sqlite::{Sqlite, message_without_sql};
pub use user_table::{ForeignKey, UserColumn, UserTable};
pub(crate) use value::{Row, Value};
