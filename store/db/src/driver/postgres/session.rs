//! Transactions on a connection that may drop, and writes that are deferred until the next round
//! trip.
//!
//! Behind a pooler, the server's session belongs to Roost only until the transaction ends. So on a
//! pooled connection every statement runs in a transaction, and nothing that Roost sets or prepares
//! outlives that transaction.

use std::{
    cell::{Cell, Ref, RefCell},
    collections::BTreeMap,
    thread,
    time::{Duration, Instant},
};

use super::{
    Server, cells,
    handshake::{ServerStatus, handshake},
    pipeline::{Pipeline, Request, ResultSet},
};
use crate::{
    Error, Result,
    driver::{Access, Value},
};

/// Writers take turns, so each sees everything that the previous one has done. Readers are not
/// blocked.
const LOCK_FOR_WRITING: &str = "LOCK TABLE roost_format IN EXCLUSIVE MODE";
const BEGIN_WRITING: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
const BEGIN_READING: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";

/// How long the server may be unreachable before the outcome of a commit is reported as unknown.
const RECONNECT_TIMEOUT: Duration = Duration::from_secs(60);
const MAX_DEFERRED: usize = 500;
/// Fewer rows than this are sent by `INSERT`, which needs no round trips of its own.
const MIN_COPIED_ROWS: usize = 100;
const BYTES_PER_COPY: usize = 4 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    /// A transaction has begun, but its `BEGIN` has not been sent yet.
    Starting,
    OpenTransaction(Access),
}

/// A commit that was sent, and never answered.
struct UnconfirmedCommit {
    token: Value,
    writer: Vec<Value>,
}

pub(super) struct Session {
    pub server: Server,
    pipeline: RefCell<Pipeline>,
    pub status: RefCell<ServerStatus>,
    phase: Cell<Phase>,
    /// Counts the transactions, so that a cursor can tell whether its own has ended.
    pub serial: Cell<u64>,
    /// The server's process id and the transaction id of the latest write transaction.
    writer: RefCell<Vec<Value>>,
    /// Whether the open transaction has created the tables.
    pub is_draft: Cell<bool>,
    is_listening: Cell<bool>,
    deferred: RefCell<Vec<Request>>,
    /// The lines for each `COPY`. They are sent after the `deferred` requests.
    loads: RefCell<BTreeMap<String, Vec<u8>>>,
    unconfirmed: RefCell<Option<UnconfirmedCommit>>,
}

impl Session {
    pub fn new(server: &Server) -> Result<Self> {
        let (pipeline, status) = handshake(server)?;
        Ok(Self {
            server: server.clone(),
            pipeline: pipeline.into(),
            status: status.into(),
            phase: Phase::Idle.into(),
            serial: Default::default(),
            writer: Default::default(),
            is_draft: Default::default(),
            is_listening: Default::default(),
            deferred: Default::default(),
            loads: Default::default(),
            unconfirmed: Default::default(),
        })
    }

    pub fn pipeline(&self) -> Ref<'_, Pipeline> {
        self.pipeline.borrow()
    }

    pub fn is_in_transaction(&self) -> bool {
        self.phase.get() != Phase::Idle
    }

    fn reconnect(&self) -> Result<()> {
        tracing::info!(server = %self.server, "reconnecting");
        let (pipeline, status) = handshake(&self.server)?;
        pipeline.cancellation.swap(&self.pipeline().cancellation);
        self.pipeline.replace(pipeline);
        self.status.replace(status);
        self.is_listening.set(false);
        Ok(())
    }

    /// Runs `talk` with the deferred requests, which it must send first. If the connection is lost
    /// before a transaction has done anything, tries again on a new connection.
    pub fn exchange<T>(&self, talk: impl FnMut(&Pipeline, &[Request]) -> Result<T>) -> Result<T> {
        if self.is_in_transaction() || !self.pipeline().is_pooled {
            return self.exchange_in_phase(talk);
        }
        self.begin_lazily("BEGIN");
        let answer = self.exchange_in_phase(talk).inspect_err(|_| self.roll_back())?;
        self.send_commit(Vec::new()).map(|()| answer)
    }

    fn exchange_in_phase<T>(
        &self,
        mut talk: impl FnMut(&Pipeline, &[Request]) -> Result<T>,
    ) -> Result<T> {
        let is_fresh = matches!(self.phase.get(), Phase::Idle | Phase::Starting);
        if !self.loads.borrow().is_empty() {
            self.pipeline().send(&self.deferred.take())?;
            self.loads
                .take()
                .into_iter()
                .try_for_each(|(sql, lines)| self.pipeline().copy(&sql, lines))?;
        }
        let first = self.deferred.take();
        if self.phase.get() == Phase::Starting {
            self.phase.set(Phase::OpenTransaction(Access::Read));
        }
        let outcome = talk(&self.pipeline(), &first);
        match outcome {
            Err(Error::Disconnected) if is_fresh => {
                self.reconnect().and_then(|()| talk(&self.pipeline(), &first))
            }
            other => other,
        }
    }

    pub fn send(&self, requests: &[Request]) -> Result<Vec<ResultSet>> {
        self.exchange(|pipeline, first| {
            Ok(pipeline.send(&[first, requests].concat())?.split_off(first.len()))
        })
    }

    /// Sends a write. Inside a transaction, the write is deferred until the next request that needs
    /// an answer, and that request reports its error.
    pub fn defer(&self, request: Request) -> Result<()> {
        let may_wait = self.is_in_transaction()
            && self.loads.borrow().is_empty()
            && self.deferred.borrow().len() < MAX_DEFERRED;
        if may_wait {
            self.deferred.borrow_mut().push(request);
            return Ok(());
        }
        self.send(&[request]).map(drop)
    }

    /// Queues rows for `COPY`. Returns false, and does nothing, if they are so few that `INSERT` is
    /// quicker.
    pub fn copy(&self, table: &str, columns: &[&str], values: &[Value]) -> Result<bool> {
        let mut loads = self.loads.borrow_mut();
        if loads.is_empty() && values.len() < MIN_COPIED_ROWS * columns.len() {
            return Ok(false);
        }
        // Frozen rows need not be written again by their first reader.
        let option = if self.is_draft.get() { "FREEZE" } else { "FORMAT text" };
        let sql = format!("COPY {table} ({}) FROM STDIN ({option})", columns.join(", "));
        let lines = loads.entry(sql.clone()).or_default();
        values.chunks(columns.len()).for_each(|row| cells::push_line(lines, row));
        if lines.len() >= BYTES_PER_COPY {
            self.pipeline().send(&self.deferred.take())?;
            self.pipeline().copy(&sql, std::mem::take(lines))?;
        }
        Ok(true)
    }

    pub fn begin(&self, access: Access) -> Result<()> {
        tracing::debug!(?access, "begin");
        self.serial.update(|serial| serial + 1);
        if access == Access::Read {
            self.begin_lazily(BEGIN_READING);
            return Ok(());
        }
        if self.unconfirmed.borrow().is_some() && self.resolve_unconfirmed()? {
            return Err(Error::EarlierCommitApplied);
        }
        self.begin_writing(Request::Script(LOCK_FOR_WRITING.into()))
    }

    /// Begins a transaction, whose `BEGIN` is sent with the next request.
    fn begin_lazily(&self, begin: &str) {
        let script = format!("{begin}; {}", self.status.borrow().local_settings);
        self.deferred.replace(vec![Request::Script(script)]);
        self.phase.set(Phase::Starting);
    }

    /// Begins a write transaction. `lock` is the request that keeps other writers out.
    pub fn begin_writing(&self, lock: Request) -> Result<()> {
        self.begin_lazily(BEGIN_WRITING);
        let identity = "SELECT pg_backend_pid(), CAST(CAST(pg_current_xact_id() AS xid) AS text)";
        let begun = self.send(&[lock, Request::new(identity, &[])]);
        self.phase.set(Phase::OpenTransaction(Access::Write));
        let mut answers = begun.inspect_err(|_| self.roll_back())?;
        self.writer.replace(answers.pop().unwrap_or_default().concat());
        Ok(())
    }

    pub fn roll_back(&self) {
        self.deferred.take();
        self.loads.take();
        self.is_draft.set(false);
        let Phase::OpenTransaction(_) = self.phase.replace(Phase::Idle) else { return };
        tracing::debug!("end without commit");
        let pipeline = self.pipeline();
        if !pipeline.is_pooled {
            pipeline.post("ROLLBACK");
        } else if pipeline.must_discard_session()
            || pipeline.send(&[Request::Script("ROLLBACK".into())]).is_err()
        {
            pipeline.hang_up();
        }
    }

    /// Sends `requests`, and ends the transaction.
    fn send_commit(&self, mut requests: Vec<Request>) -> Result<()> {
        // The chained transaction keeps the pooler from giving the session to another client.
        let must_discard = self.pipeline().must_discard_session();
        let commit = if must_discard { "COMMIT AND CHAIN" } else { "COMMIT" };
        requests.push(Request::Script(commit.into()));
        let sent = self.send(&requests);
        if self.pipeline().is_pooled && (must_discard || sent.is_err()) {
            self.pipeline().hang_up();
        }
        self.phase.set(Phase::Idle);
        self.is_draft.set(false);
        sent.map(drop)
    }

    /// Commits. Each commit stores a receipt, which shows whether it has happened if its answer is
    /// lost.
    pub fn commit(&self) -> Result<()> {
        if self.phase.get() != Phase::OpenTransaction(Access::Write) {
            self.roll_back();
            return Ok(());
        }
        tracing::debug!("commit");
        let token = Value::Hash(uuid::Uuid::new_v4().into_bytes());
        let requests = vec![
            Request::new("DELETE FROM roost_receipt WHERE time < now() - interval '7 days'", &[]),
            Request::new(
                "INSERT INTO roost_receipt VALUES (?1, now())",
                std::slice::from_ref(&token),
            ),
            Request::new("SELECT 1 FROM pg_notify('roost', ?1)", &[self.server.schema().into()]),
        ];
        let sent = self.send_commit(requests);
        if !matches!(sent, Err(Error::Disconnected | Error::Cancelled(_))) {
            return sent;
        }
        tracing::warn!("the answer to a commit was lost; looking for its receipt");
        self.unconfirmed.replace(Some(UnconfirmedCommit { token, writer: self.writer.take() }));
        let deadline = Instant::now() + RECONNECT_TIMEOUT;
        let cancellation = self.pipeline().cancellation.take();
        let outcome = loop {
            match self.resolve_unconfirmed() {
                Ok(true) => break Ok(()),
                Ok(false) => break sent,
                Err(_) if Instant::now() < deadline => thread::sleep(Duration::from_millis(250)),
                Err(error) => {
                    tracing::warn!(%error, "cannot find out whether the commit has happened");
                    break Err(Error::InDoubt);
                }
            }
        };
        self.pipeline().cancellation.replace(cancellation);
        outcome
    }

    /// Returns whether the unconfirmed commit has happened.
    ///
    /// The answer is final only once that transaction has ended, so its server process is
    /// terminated first. A process that has moved on to another transaction is left alone, as it
    /// may serve another client.
    fn resolve_unconfirmed(&self) -> Result<bool> {
        let mut unconfirmed = self.unconfirmed.borrow_mut();
        let Some(UnconfirmedCommit { token, writer }) = &*unconfirmed else { return Ok(false) };
        let sql = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
            WHERE pid = ?1 AND CAST(backend_xid AS text) = ?2";
        if self.send(&[Request::new(sql, writer)])?.concat().concat().contains(&Value::Integer(0)) {
            return Err(Error::Busy);
        }
        self.reconnect()?;
        let ServerStatus { format, is_standby, .. } = *self.status.borrow();
        let receipt = Request::new(
            "SELECT 1 FROM roost_receipt WHERE token = ?1",
            std::slice::from_ref(token),
        );
        let has_happened = format.is_some() && !self.send(&[receipt])?.concat().is_empty();
        // A standby may not have received the commit yet.
        if is_standby && !has_happened {
            return Err(Error::InDoubt);
        }
        *unconfirmed = None;
        Ok(has_happened)
    }

    /// Waits for a commit. Returns false only if there has been none.
    pub fn may_change_within(&self, max_wait: Duration) -> Result<bool> {
        if self.pipeline().is_lost() {
            self.reconnect()?;
        }
        // A standby gets no notifications, and a pooler would give them to another client.
        if self.status.borrow().is_standby || self.pipeline().is_pooled {
            thread::sleep(max_wait);
            return Ok(true);
        }
        if !self.is_listening.get() {
            self.send(&[Request::Script("LISTEN roost".into())])?;
            self.is_listening.set(true);
            return Ok(true);
        }
        Ok(self.pipeline().is_notified_within(max_wait))
    }
}
