//! Transactions on a connection that may drop, and writes that wait for the next round trip.

use std::{
    cell::{Cell, Ref, RefCell},
    collections::BTreeMap,
    thread,
    time::{Duration, Instant},
};

use tokio_postgres::error::SqlState;

use super::{
    Server, cells,
    link::{Link, Refusal, Request, Table},
};
use crate::{
    Error, Result,
    driver::{Access, Row, Value},
    quoted,
};

/// Roost orders its joins itself, and each statement has one good plan. The keepalives free the lock of a client that has vanished.
const SETTINGS: &str = "SET join_collapse_limit = 1; SET jit = off; SET random_page_cost = 1.1;
    SET plan_cache_mode = force_generic_plan;
    SET lock_timeout = '30s'; SET standard_conforming_strings = on; SET extra_float_digits = 1;
    SET client_min_messages = error; SET DateStyle = ISO; SET bytea_output = hex;
    SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 5";

/// Writers take turns, so each sees all that the one before has done. Readers are not held up.
const BEGIN_WRITING: &str =
    "BEGIN ISOLATION LEVEL READ COMMITTED; LOCK TABLE roost_format IN EXCLUSIVE MODE";
const BEGIN_READING: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";

/// How long the server may be away before the fate of a commit is reported as unknown.
const PATIENCE: Duration = Duration::from_secs(60);
const MOST_WAITING: usize = 500;
/// Fewer rows go by `INSERT`, which needs no round trips of its own.
const FEWEST_COPIED: usize = 100;
const BYTES_PER_COPY: usize = 4 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    /// In a transaction of which the server has not heard yet.
    Starting,
    Open(Access),
}

/// What the server has said of the connection.
#[derive(Clone, Default)]
pub(super) struct Standing {
    pub role: String,
    pub is_standby: bool,
    /// The process and the time of its start.
    backend: Vec<Value>,
    /// `None` if the schema has no Roost database.
    pub format: Option<i64>,
    pub may_write: bool,
}

/// A commit that was sent, and never answered.
struct Doubt {
    token: Value,
    backend: Vec<Value>,
}

pub(super) struct Session {
    pub server: Server,
    link: RefCell<Link>,
    pub standing: RefCell<Standing>,
    phase: Cell<Phase>,
    /// Counts the transactions, as a cursor ends with its own.
    pub serial: Cell<u64>,
    /// Whether the open transaction has made the tables.
    pub is_draft: Cell<bool>,
    is_listening: Cell<bool>,
    waiting: RefCell<Vec<Request>>,
    /// The lines for each `COPY`. They come after what is `waiting`.
    loads: RefCell<BTreeMap<String, Vec<u8>>>,
    doubt: RefCell<Option<Doubt>>,
}

fn greet(server: &Server) -> Result<(Link, Standing)> {
    let (link, schema) = (Link::new(server)?, quoted(server.schema()));
    let sql = "SELECT current_user, pg_is_in_recovery(), current_setting('server_encoding'), pg_backend_pid(),
        (SELECT CAST(extract(epoch FROM backend_start) AS text) FROM pg_stat_get_activity(pg_backend_pid())),
        CAST(current_setting('server_version_num') AS integer),
        set_config('search_path', concat_ws(', ', ?1, nullif(current_setting('search_path'), ''), 'pg_temp'), false)";
    let greeting = [Request::Script(SETTINGS.into()), Request::new(sql, &[schema.as_str().into()])];
    let answer = link.send(&greeting)?.concat().concat();
    let (row, refused) =
        (Row(&answer), |cause| Error::Connect { server: server.to_string(), cause });
    if row.integer(5) < 150_000 {
        return Err(refused("Roost needs PostgreSQL 15 or later".to_owned()));
    } else if !["UTF8", "SQL_ASCII"].contains(&&*row.text(2)) {
        return Err(refused(format!("the database is in {}, and Roost needs UTF8", row.text(2))));
    }
    let sql = format!(
        "SELECT version, has_table_privilege(tableoid, 'UPDATE') AND current_setting('transaction_read_only') = 'off'
         FROM {schema}.roost_format"
    );
    let found = match link.send(&[Request::new(&sql, &[])]) {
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
        backend: answer[3..5].to_vec(),
        format: found.as_ref().map(|it| Row(it).integer(0)),
        may_write: found.is_some_and(|it| Row(&it).integer(1) == 1),
    };
    Ok((link, standing))
}

impl Session {
    pub fn new(server: &Server) -> Result<Self> {
        let (link, standing) = greet(server)?;
        let (serial, is_draft, is_listening, waiting, loads, doubt) = Default::default();
        Ok(Self {
            server: server.clone(),
            link: link.into(),
            standing: standing.into(),
            phase: Phase::Idle.into(),
            serial,
            is_draft,
            is_listening,
            waiting,
            loads,
            doubt,
        })
    }

    pub fn link(&self) -> Ref<'_, Link> {
        self.link.borrow()
    }

    pub fn is_in_transaction(&self) -> bool {
        self.phase.get() != Phase::Idle
    }

    fn reconnect(&self) -> Result<()> {
        let (link, standing) = greet(&self.server)?;
        link.watched.swap(&self.link().watched);
        self.link.replace(link);
        self.standing.replace(standing);
        self.is_listening.set(false);
        Ok(())
    }

    /// Gives `talk` the requests that have to go first. Where a lost connection has taken nothing
    /// with it, this tries again on a new one.
    pub fn exchange<T>(&self, mut talk: impl FnMut(&Link, &[Request]) -> Result<T>) -> Result<T> {
        let is_fresh = matches!(self.phase.get(), Phase::Idle | Phase::Starting);
        if !self.loads.borrow().is_empty() {
            self.link().send(&self.waiting.take())?;
            self.loads
                .take()
                .into_iter()
                .try_for_each(|(sql, lines)| self.link().copy(&sql, lines))?;
        }
        let first = self.waiting.take();
        if self.phase.get() == Phase::Starting {
            self.phase.set(Phase::Open(Access::Read));
        }
        let outcome = talk(&self.link(), &first);
        match outcome {
            Err(Error::Disconnected) if is_fresh => {
                self.reconnect().and_then(|()| talk(&self.link(), &first))
            }
            other => other,
        }
    }

    pub fn send(&self, requests: &[Request]) -> Result<Vec<Table>> {
        self.exchange(|link, first| {
            Ok(link.send(&[first, requests].concat())?.split_off(first.len()))
        })
    }

    /// In a transaction, it goes with the next request that has an answer. So does its error.
    pub fn defer(&self, request: Request) -> Result<()> {
        let may_wait = self.is_in_transaction()
            && self.loads.borrow().is_empty()
            && self.waiting.borrow().len() < MOST_WAITING;
        if may_wait {
            self.waiting.borrow_mut().push(request);
            return Ok(());
        }
        self.send(&[request]).map(drop)
    }

    /// Returns false if these few rows are better inserted.
    pub fn copy(&self, table: &str, columns: &[&str], values: &[Value]) -> Result<bool> {
        let mut loads = self.loads.borrow_mut();
        if loads.is_empty() && values.len() < FEWEST_COPIED * columns.len() {
            return Ok(false);
        }
        // Frozen rows need not be written again by their first reader.
        let option = if self.is_draft.get() { "FREEZE" } else { "FORMAT text" };
        let sql = format!("COPY {table} ({}) FROM STDIN ({option})", columns.join(", "));
        let lines = loads.entry(sql.clone()).or_default();
        values.chunks(columns.len()).for_each(|row| cells::push_line(lines, row));
        if lines.len() >= BYTES_PER_COPY {
            self.link().send(&self.waiting.take())?;
            self.link().copy(&sql, std::mem::take(lines))?;
        }
        Ok(true)
    }

    pub fn begin(&self, access: Access) -> Result<()> {
        self.serial.update(|it| it + 1);
        if access == Access::Read {
            self.waiting.replace(vec![Request::Script(BEGIN_READING.into())]);
            self.phase.set(Phase::Starting);
            return Ok(());
        }
        if self.doubt.borrow().is_some() && self.settle_doubt()? {
            return Err(Error::Refused(
                "the edit during which the connection was lost has been applied; this one has not, as it may be the same".to_owned(),
            ));
        }
        self.begin_by(BEGIN_WRITING)
    }

    pub fn begin_by(&self, script: &str) -> Result<()> {
        let begun = self.send(&[Request::Script(script.into())]);
        self.phase.set(Phase::Open(Access::Write));
        begun.map(drop).inspect_err(|_| self.roll_back())
    }

    pub fn roll_back(&self) {
        self.waiting.take();
        self.loads.take();
        self.is_draft.set(false);
        if let Phase::Open(_) = self.phase.replace(Phase::Idle) {
            self.link().post("ROLLBACK");
        }
    }

    /// Each commit leaves a receipt, by which it is found if its answer is lost.
    pub fn commit(&self) -> Result<()> {
        if self.phase.get() != Phase::Open(Access::Write) {
            self.roll_back();
            return Ok(());
        }
        let token = Value::Hash(uuid::Uuid::new_v4().into_bytes());
        let requests = [
            Request::new("DELETE FROM roost_receipt WHERE time < now() - interval '7 days'", &[]),
            Request::new(
                "INSERT INTO roost_receipt VALUES (?1, now())",
                std::slice::from_ref(&token),
            ),
            Request::new("SELECT 1 FROM pg_notify('roost', ?1)", &[self.server.schema().into()]),
            Request::Script("COMMIT".into()),
        ];
        let sent = self.send(&requests);
        self.phase.set(Phase::Idle);
        self.is_draft.set(false);
        if !matches!(sent, Err(Error::Disconnected | Error::Cancelled(_))) {
            return sent.map(drop);
        }
        self.doubt.replace(Some(Doubt { token, backend: self.standing.borrow().backend.clone() }));
        let (deadline, watched) = (Instant::now() + PATIENCE, self.link().watched.take());
        let outcome = loop {
            match self.settle_doubt() {
                Ok(true) => break Ok(()),
                Ok(false) => break sent.map(drop),
                Err(_) if Instant::now() < deadline => thread::sleep(Duration::from_millis(250)),
                Err(_) => break Err(Error::InDoubt),
            }
        };
        self.link().watched.replace(watched);
        outcome
    }

    /// Whether the commit in doubt has happened. Once its process is gone, that cannot change.
    fn settle_doubt(&self) -> Result<bool> {
        let mut doubt = self.doubt.borrow_mut();
        let Some(Doubt { token, backend }) = &*doubt else { return Ok(false) };
        let sql = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
            WHERE pid = ?1 AND CAST(extract(epoch FROM backend_start) AS text) = ?2";
        if self.send(&[Request::new(sql, backend)])?.concat().concat().contains(&Value::Integer(0))
        {
            return Err(Error::Busy);
        }
        self.reconnect()?;
        let Standing { format, is_standby, .. } = *self.standing.borrow();
        let receipt = Request::new(
            "SELECT 1 FROM roost_receipt WHERE token = ?1",
            std::slice::from_ref(token),
        );
        let has_happened = format.is_some() && !self.send(&[receipt])?.concat().is_empty();
        // A standby may not have heard of it yet.
        if is_standby && !has_happened {
            return Err(Error::InDoubt);
        }
        *doubt = None;
        Ok(has_happened)
    }

    /// Waits for a commit. Returns false if there has surely been none.
    pub fn may_change_within(&self, patience: Duration) -> Result<bool> {
        if self.link().is_lost() {
            self.reconnect()?;
        }
        if self.standing.borrow().is_standby {
            thread::sleep(patience);
            return Ok(true);
        }
        if !self.is_listening.get() {
            self.send(&[Request::Script("LISTEN roost".into())])?;
            self.is_listening.set(true);
            return Ok(true);
        }
        Ok(self.link().is_notified_within(patience))
    }
}
