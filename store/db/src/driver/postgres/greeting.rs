//! The first exchange on a new connection: who the client is, and what it has reached.

use tokio_postgres::error::SqlState;

use super::{
    Server,
    link::{Link, Refusal, Request},
};
use crate::{Error, Result, driver::Row, quoted};

/// Roost orders its joins itself, and each statement has one good plan.
const SETTINGS: [&str; 10] = [
    "join_collapse_limit = 1",
    "jit = off",
    "random_page_cost = 1.1",
    "plan_cache_mode = force_generic_plan",
    "lock_timeout = '30s'",
    "standard_conforming_strings = on",
    "extra_float_digits = 1",
    "client_min_messages = error",
    "DateStyle = ISO",
    "bytea_output = hex",
];

/// These free the lock of a client that has vanished.
const KEEPALIVES: &str =
    "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 5";

/// What the server has said of the connection.
#[derive(Clone, Default)]
pub(super) struct Standing {
    pub role: String,
    pub is_standby: bool,
    /// `None` if the schema has no Roost database.
    pub format: Option<i64>,
    pub may_write: bool,
    /// The statements that each transaction starts with. Only a pooled connection needs any.
    pub local_settings: String,
}

fn settings_script(search_path_literal: &str, is_local: bool) -> String {
    let scope = if is_local { "LOCAL" } else { "SESSION" };
    let assignments = SETTINGS.map(|setting| format!("SET {scope} {setting};")).concat();
    format!("{assignments} SELECT set_config('search_path', {search_path_literal}, {is_local});")
}

/// Connects, and changes nothing in the server's session before it is known to be Roost's alone.
///
/// A pooler opens its connections itself, so the server has not had the application's name from
/// the startup message. Taking a direct connection for a pooled one would only cost time.
pub(super) fn greet(server: &Server) -> Result<(Link, Standing)> {
    let mut link = Link::new(server)?;
    let schema = quoted(server.schema());
    let sql = "SELECT current_user, pg_is_in_recovery(), current_setting('server_encoding'),
        CAST(current_setting('server_version_num') AS integer),
        quote_literal(concat_ws(', ', ?1, nullif(current_setting('search_path'), ''), 'pg_temp')),
        EXISTS (SELECT FROM pg_settings WHERE name = 'application_name' AND source = 'client' AND setting = ?2)";
    let parameters = [schema.as_str().into(), link.application_name.as_str().into()];
    let answer = link.send(&[Request::new(sql, &parameters)])?.concat().concat();
    let row = Row(&answer);
    let refused = |cause| Error::Connect { server: server.to_string(), cause };
    if row.integer(3) < 150_000 {
        return Err(refused("Roost needs PostgreSQL 15 or later".to_owned()));
    } else if !["UTF8", "SQL_ASCII"].contains(&&*row.text(2)) {
        return Err(refused(format!("the database is in {}, and Roost needs UTF8", row.text(2))));
    }
    link.is_pooled = row.integer(5) == 0;

    let settings = settings_script(&row.text(4), link.is_pooled);
    let (local_settings, mut requests) = if link.is_pooled {
        (settings, Vec::new())
    } else {
        (String::new(), vec![Request::Script(settings + KEEPALIVES)])
    };
    let sql = format!(
        "SELECT version, has_table_privilege(tableoid, 'UPDATE') AND current_setting('transaction_read_only') = 'off'
         FROM {schema}.roost_format"
    );
    requests.push(Request::new(&sql, &[]));
    let found = match link.send(&requests) {
        Err(error)
            if Refusal::of(&error).is_some_and(|it| it.code == SqlState::UNDEFINED_TABLE) =>
        {
            None
        }
        other => other?.concat().pop(),
    };
    let standing = Standing {
        role: row.text(0).to_string(),
        is_standby: row.integer(1) == 1,
        format: found.as_ref().map(|cells| Row(cells).integer(0)),
        may_write: found.is_some_and(|cells| Row(&cells).integer(1) == 1),
        local_settings,
    };
    Ok((link, standing))
}
