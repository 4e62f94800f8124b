//! Transactions on a connection that may drop, and writes that wait for the next round trip.
//!
//! Behind a pooler, the server's session is Roost's only until the transaction ends. So there every
//! statement runs in a transaction, and nothing that Roost sets or prepares outlives it.

use std::{
    cell::{Cell, Ref, RefCell},
    collections::BTreeMap,
    thread,
    time::{Duration, Instant},
};

use super::{
    Server, cells,
    greeting::{Standing, greet},
    link::{Link, Request, Table},
};
use crate::{
    Error, Result,
    driver::{Access, Value},
};

/// Writers take turns, so each sees all that the one before has done. Readers are not held up.
const WAIT_FOR_TURN: &str = "LOCK TABLE roost_format IN EXCLUSIVE MODE";
const BEGIN_WRITING: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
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

/// A commit that was sent, and never answered.
struct Doubt {
    token: Value,
    writer: Vec<Value>,
}

pub(super) struct Session {
    pub server: Server,
    link: RefCell<Link>,
    pub standing: RefCell<Standing>,
    phase: Cell<Phase>,
    /// Counts the transactions, as a cursor ends with its own.
    pub serial: Cell<u64>,
    /// The server's process and the id of the latest transaction that was begun for writing.
    writer: RefCell<Vec<Value>>,
    /// Whether the open transaction has made the tables.
    pub is_draft: Cell<bool>,
    is_listening: Cell<bool>,
    waiting: RefCell<Vec<Request>>,
    /// The lines for each `COPY`. They come after what is `waiting`.
    loads: RefCell<BTreeMap<String, Vec<u8>>>,
    doubt: RefCell<Option<Doubt>>,
}

impl Session {
    pub fn new(server: &Server) -> Result<Self> {
        let (link, standing) = greet(server)?;
        Ok(Self {
            server: server.clone(),
            link: link.into(),
            standing: standing.into(),
            phase: Phase::Idle.into(),
            serial: Default::default(),
            writer: Default::default(),
            is_draft: Default::default(),
            is_listening: Default::default(),
            waiting: Default::default(),
            loads: Default::default(),
            doubt: Default::default(),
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
    pub fn exchange<T>(&self, talk: impl FnMut(&Link, &[Request]) -> Result<T>) -> Result<T> {
        if self.is_in_transaction() || !self.link().is_pooled {
            return self.exchange_in_phase(talk);
        }
        self.begin_lazily("BEGIN");
        let answer = self.exchange_in_phase(talk).inspect_err(|_| self.roll_back())?;
        self.send_commit(Vec::new()).map(|()| answer)
    }

    fn exchange_in_phase<T>(
        &self,
        mut talk: impl FnMut(&Link, &[Request]) -> Result<T>,
    ) -> Result<T> {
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
            self.begin_lazily(BEGIN_READING);
            return Ok(());
        }
        if self.doubt.borrow().is_some() && self.settle_doubt()? {
            return Err(Error::Refused(
                "the edit during which the connection was lost has been applied; this one has not, as it may be the same".to_owned(),
            ));
        }
        self.begin_writing(Request::Script(WAIT_FOR_TURN.into()))
    }

    /// The server hears of the transaction with the next request.
    fn begin_lazily(&self, begin: &str) {
        let script = format!("{begin}; {}", self.standing.borrow().local_settings);
        self.waiting.replace(vec![Request::Script(script)]);
        self.phase.set(Phase::Starting);
    }

    /// `lock` keeps other writers out.
    pub fn begin_writing(&self, lock: Request) -> Result<()> {
        self.begin_lazily(BEGIN_WRITING);
        let identity = "SELECT pg_backend_pid(), CAST(CAST(pg_current_xact_id() AS xid) AS text)";
        let begun = self.send(&[lock, Request::new(identity, &[])]);
        self.phase.set(Phase::Open(Access::Write));
        let mut answers = begun.inspect_err(|_| self.roll_back())?;
        self.writer.replace(answers.pop().unwrap_or_default().concat());
        Ok(())
    }

    pub fn roll_back(&self) {
        self.waiting.take();
        self.loads.take();
        self.is_draft.set(false);
        let Phase::Open(_) = self.phase.replace(Phase::Idle) else { return };
        let link = self.link();
        if !link.is_pooled {
            link.post("ROLLBACK");
        } else if link.must_discard_session()
            || link.send(&[Request::Script("ROLLBACK".into())]).is_err()
        {
            link.hang_up();
        }
    }

    /// Sends `requests`, and ends the transaction.
    fn send_commit(&self, mut requests: Vec<Request>) -> Result<()> {
        // The chained transaction keeps the pooler from giving the session to another client.
        let must_discard = self.link().must_discard_session();
        let commit = if must_discard { "COMMIT AND CHAIN" } else { "COMMIT" };
        requests.push(Request::Script(commit.into()));
        let sent = self.send(&requests);
        if self.link().is_pooled && (must_discard || sent.is_err()) {
            self.link().hang_up();
        }
        self.phase.set(Phase::Idle);
        self.is_draft.set(false);
        sent.map(drop)
    }

    /// Each commit leaves a receipt, by which it is found if its answer is lost.
    pub fn commit(&self) -> Result<()> {
        if self.phase.get() != Phase::Open(Access::Write) {
            self.roll_back();
            return Ok(());
        }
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
        self.doubt.replace(Some(Doubt { token, writer: self.writer.take() }));
        let (deadline, watched) = (Instant::now() + PATIENCE, self.link().watched.take());
        let outcome = loop {
            match self.settle_doubt() {
                Ok(true) => break Ok(()),
                Ok(false) => break sent,
                Err(_) if Instant::now() < deadline => thread::sleep(Duration::from_millis(250)),
                Err(_) => break Err(Error::InDoubt),
            }
        };
        self.link().watched.replace(watched);
        outcome
    }

    /// Whether the commit in doubt has happened. Once its transaction has ended, that cannot
    /// change. A process that has gone on to another transaction may be another client's by now.
    fn settle_doubt(&self) -> Result<bool> {
        let mut doubt = self.doubt.borrow_mut();
        let Some(Doubt { token, writer }) = &*doubt else { return Ok(false) };
        let sql = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
            WHERE pid = ?1 AND CAST(backend_xid AS text) = ?2";
        if self.send(&[Request::new(sql, writer)])?.concat().concat().contains(&Value::Integer(0)) {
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
        // A standby gets no notifications, and a pooler would give them to another client.
        if self.standing.borrow().is_standby || self.link().is_pooled {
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
