//! One connection to the server, on which many statements can travel in one round trip.

use std::{
    cell::{Cell, RefCell},
    future::poll_fn,
    pin::{Pin, pin},
    sync::Arc,
    time::Duration,
};

use bytes::Bytes;
use foldhash::HashMap;
use futures_util::{
    FutureExt, SinkExt, StreamExt, TryStreamExt,
    future::{join, join_all, maybe_done},
};
use roost_model::{Cancelled, Progress};
use tokio::{runtime::Runtime, sync::Notify, task::JoinHandle, time::timeout};
use tokio_postgres::{
    AsyncMessage, Client, Config, RowStream, Statement,
    config::{Host, SslMode},
    error::{ErrorPosition, Severity, SqlState},
    types::Type,
};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{Server, cells::type_of, settings::Settings, text, tls};
use crate::{Error, Result, driver::Value};

/// How long it waits between two looks at whether it is to stop.
const TICK: Duration = Duration::from_millis(100);
const MOST_PREPARED: usize = 512;

pub(super) type Table = Vec<Vec<Value>>;
type Sent<T> = std::result::Result<T, tokio_postgres::Error>;

#[derive(Clone)]
pub(super) enum Request {
    /// Any number of statements, whose rows are of no interest.
    Script(String),
    Statement(String, Vec<Value>),
}

impl Request {
    /// From SQL in the mapping's conventions.
    pub fn new(sql: &str, parameters: &[Value]) -> Self {
        let (sql, values) = text::translated(sql, parameters);
        Self::Statement(sql, values)
    }
}

/// The text of a statement, and the types of its parameters.
type Signature = (String, Vec<Type>);

pub(super) struct Link {
    client: Client,
    /// The task that owns the socket.
    connection: JoinHandle<()>,
    pub application_name: String,
    /// Whether a pooler may give the server's session to another client after each transaction.
    pub is_pooled: bool,
    /// Whether the session may hold something that the end of a transaction does not clear.
    has_session_state: Cell<bool>,
    /// `None` for a statement that has been run once, and may never come again.
    prepared: RefCell<HashMap<Signature, Option<Statement>>>,
    notifications: Arc<Notify>,
    is_given_up: Cell<bool>,
    pub watched: RefCell<Option<Progress>>,
    tls: MakeRustlsConnect,
    runtime: Runtime,
}

/// The server's own words, or else the whole chain of causes.
pub(super) fn cause_of(error: &tokio_postgres::Error) -> String {
    if let Some(own) = error.as_db_error() {
        return own.detail().map_or(own.message().into(), |it| format!("{} ({it})", own.message()));
    }
    let chain = std::iter::successors(Some(error as &dyn std::error::Error), |it| it.source());
    Vec::from_iter(chain.map(ToString::to_string)).join(": ")
}

/// Why the server has refused a statement, as the cause of an [`Error::Engine`].
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(super) struct Refusal {
    pub code: SqlState,
    pub message: String,
    /// In characters, from 1.
    pub position: Option<usize>,
}

impl Refusal {
    pub fn of(error: &Error) -> Option<&Self> {
        if let Error::Engine(cause) = error { cause.downcast_ref() } else { None }
    }
}

impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Self {
        let message = cause_of(&error);
        let Some(own) = error.as_db_error() else {
            let cause = std::error::Error::source(&error);
            let is_lost = error.is_closed() || cause.is_some_and(|it| it.is::<std::io::Error>());
            return if is_lost { Self::Disconnected } else { Self::Engine(message.into()) };
        };
        let position = match own.position() {
            Some(ErrorPosition::Original(at)) => Some(*at as usize),
            _ => None,
        };
        match own.code().clone() {
            SqlState::DISK_FULL => Self::Engine(message.into()),
            _ if matches!(own.parsed_severity(), Some(Severity::Fatal | Severity::Panic)) => {
                Self::Disconnected
            }
            SqlState::LOCK_NOT_AVAILABLE | SqlState::T_R_DEADLOCK_DETECTED => Self::Busy,
            SqlState::INSUFFICIENT_PRIVILEGE => {
                Self::Refused(format!("the server refuses: {message}"))
            }
            SqlState::DATA_CORRUPTED | SqlState::INDEX_CORRUPTED => Self::Damaged(message),
            code => Self::Engine(Refusal { code, message, position }.into()),
        }
    }
}

async fn connect(
    mut config: Config,
    (mode, tls): &(SslMode, MakeRustlsConnect),
    notifications: &Arc<Notify>,
) -> Sent<(Client, JoinHandle<()>)> {
    // libpq uses no TLS on a local socket.
    let is_remote = matches!(config.get_hosts(), [Host::Tcp(_)]);
    let mode = if is_remote { *mode } else { SslMode::Disable };
    let (client, mut connection) = match config.ssl_mode(mode).connect(tls.clone()).await {
        // The server's rules may admit this client only without TLS. A handshake that fails is no
        // reason to go without, as anyone on the way can make it fail.
        Err(error) if mode == SslMode::Prefer && is_refusal_by_rules(&error) => {
            config.ssl_mode(SslMode::Disable).connect(tls.clone()).await?
        }
        other => other?,
    };
    let notifications = Arc::clone(notifications);
    let task = tokio::spawn(async move {
        while let Some(Ok(message)) = poll_fn(|it| connection.poll_message(it)).await {
            if let AsyncMessage::Notification(_) = message {
                notifications.notify_one();
            }
        }
    });
    Ok((client, task))
}

fn is_refusal_by_rules(error: &tokio_postgres::Error) -> bool {
    error.code() == Some(&SqlState::INVALID_AUTHORIZATION_SPECIFICATION)
}

fn cause_of_failure_to_connect(error: &tokio_postgres::Error, mode: SslMode) -> String {
    let io_error =
        std::error::Error::source(error).and_then(|it| it.downcast_ref::<std::io::Error>());
    let cause = match io_error.and_then(|it| it.get_ref()?.downcast_ref::<rustls::Error>()) {
        Some(rustls::Error::General(cause)) => cause.clone(),
        Some(other) => other.to_string(),
        None => return cause_of(error).replace("error connecting to server: ", ""),
    };
    let advice =
        if mode == SslMode::Prefer { "; sslmode=disable connects without encryption" } else { "" };
    format!("the TLS handshake failed: {cause}{advice}")
}

fn cells_of(row: &tokio_postgres::Row) -> Sent<Vec<Value>> {
    (0..row.len()).map(|it| row.try_get(it)).collect()
}

impl Link {
    pub fn new(server: &Server) -> Result<Self> {
        let failed = |cause| Error::Connect { server: server.to_string(), cause };
        let settings = Settings::of(server).map_err(failed)?;
        let tls = tls::connector(&settings).map_err(failed)?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|it| failed(it.to_string()))?;
        let (notifications, mut causes) = (Arc::default(), Vec::new());
        for config in settings.candidates().map_err(failed)? {
            let lacks_password = config.get_password().is_none();
            let application_name = config.get_application_name().unwrap_or_default().to_owned();
            let attempt =
                async { timeout(settings.patience(), connect(config, &tls, &notifications)).await };
            match runtime.block_on(attempt) {
                Ok(Ok((client, connection))) => {
                    return Ok(Self {
                        client,
                        connection,
                        application_name,
                        is_pooled: false,
                        has_session_state: Cell::new(false),
                        prepared: Default::default(),
                        notifications,
                        is_given_up: Cell::new(false),
                        watched: Default::default(),
                        tls: tls.1,
                        runtime,
                    });
                }
                Ok(Err(error))
                    if lacks_password && cause_of(&error).ends_with("password missing") =>
                {
                    causes.push("it asks for a password. PGPASSWORD can give one, or a ~/.pgpass that only you can read".to_owned());
                }
                Ok(Err(error)) => causes.push(cause_of_failure_to_connect(&error, tls.0)),
                Err(_) => causes.push("it does not answer".to_owned()),
            }
        }
        Err(failed(causes.join("; ")))
    }

    pub fn is_lost(&self) -> bool {
        self.is_given_up.get() || self.client.is_closed()
    }

    /// A user's SQL can leave settings, locks and temporary tables in the session.
    pub fn note_session_state(&self) {
        self.has_session_state.set(true);
    }

    /// Whether the session is unfit for a pooler's next client.
    pub fn must_discard_session(&self) -> bool {
        self.is_pooled && self.has_session_state.get()
    }

    /// Closes the socket. A pooler discards a session whose client hangs up inside a transaction.
    pub fn hang_up(&self) {
        self.is_given_up.set(true);
        self.has_session_state.set(false);
        self.connection.abort();
        self.runtime.block_on(tokio::task::yield_now());
    }

    /// A cancelled statement takes the connection with it, as the server may act on the request to
    /// cancel only after the next statement has begun.
    fn wait<T>(&self, work: impl Future<Output = Sent<T>>) -> Result<T> {
        if self.is_lost() {
            return Err(Error::Disconnected);
        }
        let outcome = self.runtime.block_on(async {
            let mut work = pin!(work);
            loop {
                if let Ok(done) = timeout(TICK, &mut work).await {
                    return done.map_err(Error::from);
                }
                if self.watched.borrow().as_ref().is_some_and(Progress::is_cancelled) {
                    let token = self.client.cancel_token();
                    timeout(10 * TICK, token.cancel_query(self.tls.clone())).await.ok();
                    return Err(Cancelled.into());
                }
            }
        });
        if let Err(error) = &outcome {
            self.is_given_up.set(matches!(error, Error::Disconnected | Error::Cancelled(_)));
            // A plan may have been made for a table that has since changed.
            self.prepared.borrow_mut().clear();
        }
        outcome
    }

    /// A statement is prepared beside its second run, so that this never costs a round trip.
    async fn start(&self, sql: &str, values: &[Value]) -> Sent<RowStream> {
        let key = (sql.to_owned(), Vec::from_iter(values.iter().map(type_of)));
        let known = self.prepared.borrow().get(&key).cloned();
        let unprepared =
            self.client.query_typed_raw(sql, values.iter().map(|it| (it, type_of(it))));
        let (statement, rows) = match known {
            Some(Some(statement)) => return self.client.query_raw(&statement, values).await,
            _ if self.is_pooled => return unprepared.await,
            // What these return depends on the cursor of the moment.
            _ if sql.starts_with("FETCH") || sql.starts_with("DECLARE") => return unprepared.await,
            Some(None) => {
                // Its twins in the same batch must not prepare it too.
                self.prepared.borrow_mut().remove(&key);
                let both = join(self.client.prepare_typed(sql, &key.1), unprepared).await;
                (Some(both.0?), both.1)
            }
            None => (None, unprepared.await),
        };
        let mut prepared = self.prepared.borrow_mut();
        if prepared.len() >= MOST_PREPARED {
            prepared.clear();
        }
        let own = prepared.entry(key).or_default();
        *own = own.take().or(statement);
        rows
    }

    async fn answer(&self, request: &Request) -> Sent<Table> {
        match request {
            Request::Script(sql) => self.client.batch_execute(sql).await.map(|()| Table::new()),
            Request::Statement(sql, values) => {
                let rows = self.start(sql, values).await?;
                rows.map(|row| cells_of(&row?)).try_collect().await
            }
        }
    }

    /// The client sends each request when it is first polled, which is in this order.
    async fn answers(&self, requests: &[Request]) -> Sent<Vec<Table>> {
        let mut all =
            Vec::from_iter(requests.iter().map(|it| Box::pin(maybe_done(self.answer(it)))));
        all.iter_mut().for_each(|it| _ = it.now_or_never());
        join_all(all.iter_mut()).await;
        all.iter_mut().filter_map(|it| it.as_mut().take_output()).collect()
    }

    /// In one round trip. The error is that of the first to fail.
    pub fn send(&self, requests: &[Request]) -> Result<Vec<Table>> {
        self.wait(self.answers(requests))
    }

    /// Sends `earlier` and a query in one round trip. Its rows must be read before anything else is sent.
    pub fn stream(&self, earlier: &[Request], sql: &str, values: &[Value]) -> Result<Rows<'_>> {
        let both = join(self.answers(earlier), self.start(sql, values));
        let rows = self.wait(both.map(|(earlier, rows)| earlier.and(rows)))?;
        Ok(Rows { link: self, stream: Some(Box::pin(rows)) })
    }

    /// Does not wait for the answer.
    pub fn post(&self, sql: &str) {
        self.client.batch_execute(sql).now_or_never();
        self.runtime.block_on(tokio::task::yield_now());
    }

    /// The name and the type of each column, and how many parameters there are.
    pub fn describe(&self, sql: &str) -> Result<(Vec<(String, Type)>, usize)> {
        let statement = self.wait(self.client.prepare(sql))?;
        // To look up a type that is not built in, the client prepares statements and keeps them.
        let mut types = statement.columns().iter().map(|it| it.type_()).chain(statement.params());
        if types.any(|used| Type::from_oid(used.oid()).is_none()) {
            self.note_session_state();
        }
        let columns =
            statement.columns().iter().map(|it| (it.name().to_owned(), it.type_().clone()));
        Ok((columns.collect(), statement.params().len()))
    }

    pub fn copy(&self, sql: &str, lines: Vec<u8>) -> Result<()> {
        let key = (sql.to_owned(), Vec::new());
        let known = self.prepared.borrow().get(&key).cloned().flatten();
        let statement = known.map_or_else(|| self.wait(self.client.prepare(sql)), Ok)?;
        if !self.is_pooled {
            self.prepared.borrow_mut().insert(key, Some(statement.clone()));
        }
        self.wait(async {
            let (mut sink, mut lines) =
                (pin!(self.client.copy_in(&statement).await?), Bytes::from(lines));
            // The server starts on a message only when it has all of it.
            while !lines.is_empty() {
                sink.feed(lines.split_to(lines.len().min(1 << 16))).await?;
            }
            sink.finish().await.map(drop)
        })
    }

    /// Whether a notification has come, by now or within `patience`.
    pub fn is_notified_within(&self, patience: Duration) -> bool {
        self.runtime
            .block_on(async { timeout(patience, self.notifications.notified()).await.is_ok() })
    }
}

pub(super) struct Rows<'l> {
    link: &'l Link,
    stream: Option<Pin<Box<RowStream>>>,
}

impl Rows<'_> {
    /// Empty at the end.
    pub fn next_few(&mut self) -> Result<Table> {
        const FEW: usize = 1024;
        let Some(stream) = &mut self.stream else { return Ok(Table::new()) };
        let few: Table =
            self.link.wait(stream.take(FEW).map(|row| cells_of(&row?)).try_collect())?;
        self.stream.take_if(|_| few.len() < FEW);
        Ok(few)
    }
}
