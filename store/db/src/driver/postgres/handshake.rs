//! The first exchange on a new connection, which finds out the role, the kind of server and the
//! format.

use tokio_postgres::error::SqlState;

use super::{
    Server,
    error::ServerError,
    pipeline::{Pipeline, Request},
};
use crate::{Error, Result, driver::Row, quoted};

/// The settings of a session. Roost orders its joins itself, and each of its statements has one
/// good plan.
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

/// Settings that make the server notice a vanished client, and release its locks.
const KEEPALIVES: &str =
    "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 5";

/// What the server has reported about the connection.
#[derive(Clone, Default)]
pub(super) struct ServerStatus {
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

/// Connects. Changes nothing in the server's session until it is known that no other client shares
/// it.
///
/// A pooler opens its server connections itself, so behind one the server has not received the
/// application name in the startup message. Mistaking a direct connection for a pooled one would
/// only cost time.
pub(super) fn handshake(server: &Server) -> Result<(Pipeline, ServerStatus)> {
    let mut pipeline = Pipeline::new(server)?;
    let schema = quoted(server.schema());
    let sql = "SELECT current_user, pg_is_in_recovery(), current_setting('server_encoding'),
        CAST(current_setting('server_version_num') AS integer),
        quote_literal(concat_ws(', ', ?1, nullif(current_setting('search_path'), ''), 'pg_temp')),
        EXISTS (SELECT FROM pg_settings WHERE name = 'application_name' AND source = 'client' AND setting = ?2)";
    let parameters = [schema.as_str().into(), pipeline.application_name.as_str().into()];
    let answer = pipeline.send(&[Request::new(sql, &parameters)])?.concat().concat();
    let row = Row(&answer);
    let refused = |cause| Error::Connect { server: server.to_string(), cause };
    if row.integer(3) < 150_000 {
        return Err(refused("Roost needs PostgreSQL 15 or later".to_owned()));
    } else if !["UTF8", "SQL_ASCII"].contains(&&*row.text(2)) {
        return Err(refused(format!("the database is in {}, and Roost needs UTF8", row.text(2))));
    }
    pipeline.is_pooled = row.integer(5) == 0;

    let settings = settings_script(&row.text(4), pipeline.is_pooled);
    let (local_settings, mut requests) = if pipeline.is_pooled {
        (settings, Vec::new())
    } else {
        (String::new(), vec![Request::Script(settings + KEEPALIVES)])
    };
    let sql = format!(
        "SELECT version, has_table_privilege(tableoid, 'UPDATE') AND current_setting('transaction_read_only') = 'off'
         FROM {schema}.roost_format"
    );
    requests.push(Request::new(&sql, &[]));
    let found = match pipeline.send(&requests) {
        Err(error)
            if ServerError::of(&error)
                .is_some_and(|refusal| refusal.code == SqlState::UNDEFINED_TABLE) =>
        {
            None
        }
        other => other?.concat().pop(),
    };
    let status = ServerStatus {
        role: row.text(0).to_string(),
        is_standby: row.integer(1) == 1,
        format: found.as_ref().map(|cells| Row(cells).integer(0)),
        may_write: found.is_some_and(|cells| Row(&cells).integer(1) == 1),
        local_settings,
    };
    tracing::debug!(%server, role = status.role, is_pooled = pipeline.is_pooled, "connected");
    Ok((pipeline, status))
}
