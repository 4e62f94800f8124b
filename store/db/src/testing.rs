//! Lets the same tests run on SQLite and on PostgreSQL.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use crate::{Database, Result, Server, driver::statement_log::STATEMENTS};

/// Starts to record the SQLite statements of this thread, for [`plans`].
pub fn start_noting() {
    STATEMENTS.set(Some(BTreeMap::new()));
}

pub fn statements_noted() -> usize {
    STATEMENTS.with_borrow(|all| all.as_ref().map_or(0, BTreeMap::len))
}

/// Returns the server of `ROOST_TEST_SERVER`, with a schema that is derived from `name`.
pub(crate) fn server(name: &[u8]) -> Option<Server> {
    let url = std::env::var_os("ROOST_TEST_SERVER")?;
    let mut server = Server::at(Path::new(&url)).expect("ROOST_TEST_SERVER must be a valid URL")?;
    let schema = format!("test_{:x}", xxhash_rust::xxh3::xxh3_64(name));
    server.set("schema", &schema).expect("the name of the schema is short and plain");
    Some(server)
}

pub fn is_on_server() -> bool {
    server(&[]).is_some()
}

/// Returns the number of cases for a random test. A server gets fewer, as each new database takes
/// half a second there.
pub fn cases(usual: u32) -> u32 {
    if is_on_server() { usual.div_ceil(6) } else { usual }
}

/// Returns where a test keeps the database that would be at `path` on SQLite.
pub fn location(path: &Path) -> PathBuf {
    server(path.as_os_str().as_encoded_bytes())
        .map_or(path.to_owned(), |server| server.to_string().into())
}

/// Returns each recorded statement with its query plan, and stops recording.
pub fn plans(database: &Database) -> Result<Vec<(String, Vec<String>)>> {
    let all = STATEMENTS.take().into_iter().flatten();
    all.map(|(sql, values)| database.driver().plan(&sql, &values).map(|plan| (sql, plan))).collect()
}

/// Runs SQL as another client would, without the protection of Roost's tables.
pub fn run_unguarded(database: &Database, sql: &str) -> Result<()> {
    database.driver().script(sql)
}
