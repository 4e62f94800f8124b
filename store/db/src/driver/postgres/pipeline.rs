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
    error::SqlState,
    types::Type,
};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{Server, cells::type_of, error::cause_of, settings::Settings, text, tls};
use crate::{Error, Result, driver::Value};

/// The time between two checks for cancellation.
const TICK: Duration = Duration::from_millis(100);
const MAX_PREPARED: usize = 512;
/// How long a closing connection waits for the answers that are still on their way.
const CLOSING_TIMEOUT: Duration = Duration::from_secs(1);
const PASSWORD_ADVICE: &str =
    "If it asks for a password, PGPASSWORD can give one, or a ~/.pgpass that only you can read";

pub(super) type ResultSet = Vec<Vec<Value>>;
type Sent<T> = std::result::Result<T, tokio_postgres::Error>;

#[derive(Clone)]
pub(super) enum Request {
    /// Any number of statements, whose rows are discarded.
    Script(String),
    Statement(String, Vec<Value>),
}

impl Request {
    /// Makes a request from SQL with the conventions of [`crate::driver`].
    pub fn new(sql: &str, parameters: &[Value]) -> Self {
        let (sql, values) = text::translated(sql, parameters);
        Self::Statement(sql, values)
    }
}

/// The text of a statement, and the types of its parameters.
type Signature = (String, Vec<Type>);

pub(super) struct Pipeline {
    client: Client,

    pub application_name: String,
    /// Whether a pooler may give the server's session to another client after each transaction.
    pub is_pooled: bool,
    /// Whether the session may hold something that the end of a transaction does not clear.
    has_session_state: Cell<bool>,
    /// The prepared statements. The value is `None` for a statement that has run only once, and may
    /// never run again.
    prepared: RefCell<HashMap<Signature, Option<Statement>>>,
    notifications: Arc<Notify>,
    is_abandoned: Cell<bool>,
    pub cancellation: RefCell<Option<Progress>>,
    tls: MakeRustlsConnect,
    /// This field must come after `client`, so that it is dropped later.
    socket: Socket,
}

/// The task that owns the socket, and the runtime that drives it.
struct Socket {
    task: JoinHandle<()>,
    runtime: Runtime,
}

impl Drop for Socket {
    /// Once the client is gone, the task reads the remaining answers, sends `Terminate` and ends.
    ///
    /// A failed statement returns at its error message, before the server has said that it is ready
    /// again. A pooler would discard its session if the socket were closed at that moment.
    fn drop(&mut self) {
        let closed =
            self.runtime.block_on(async { timeout(CLOSING_TIMEOUT, &mut self.task).await });
        tracing::debug!(is_orderly = matches!(closed, Ok(Ok(()))), "closed the connection");
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        if self.is_lost() {
            self.socket.task.abort();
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
        // `pg_hba.conf` may admit this client only without TLS. A failed handshake is no reason to
        // drop TLS, because anyone on the network path can make it fail.
        Err(error) if mode == SslMode::Prefer && is_refusal_by_rules(&error) => {
            config.ssl_mode(SslMode::Disable).connect(tls.clone()).await?
        }
        other => other?,
    };
    let notifications = Arc::clone(notifications);
    let task = tokio::spawn(async move {
        while let Some(message) = poll_fn(|context| connection.poll_message(context)).await {
            match message {
                Ok(AsyncMessage::Notification(_)) => notifications.notify_one(),
                Ok(_) => {}
                // The client's next request fails as disconnected.
                Err(error) => {
                    return tracing::debug!(cause = cause_of(&error), "lost the connection");
                }
            }
        }
    });
    Ok((client, task))
}

/// Returns whether the client library has given up by itself, as it does if the server asks for a
/// password and there is none. The library has no error code for that case.
fn may_be_about_password(error: &tokio_postgres::Error) -> bool {
    let cause = std::error::Error::source(error);
    error.code().is_none() && cause.is_some_and(|cause| !cause.is::<std::io::Error>())
}

fn is_refusal_by_rules(error: &tokio_postgres::Error) -> bool {
    error.code() == Some(&SqlState::INVALID_AUTHORIZATION_SPECIFICATION)
}

fn cause_of_failure_to_connect(error: &tokio_postgres::Error, mode: SslMode) -> String {
    let io_error =
        std::error::Error::source(error).and_then(|cause| cause.downcast_ref::<std::io::Error>());
    let cause = match io_error.and_then(|error| error.get_ref()?.downcast_ref::<rustls::Error>()) {
        Some(rustls::Error::General(cause)) => cause.clone(),
        Some(other) => other.to_string(),
        None => return io_error.map_or_else(|| cause_of(error), ToString::to_string),
    };
    let advice =
        if mode == SslMode::Prefer { "; sslmode=disable connects without encryption" } else { "" };
    format!("the TLS handshake failed: {cause}{advice}")
}

fn cells_of(row: &tokio_postgres::Row) -> Sent<Vec<Value>> {
    (0..row.len()).map(|it| row.try_get(it)).collect()
}

impl Pipeline {
    pub fn new(server: &Server) -> Result<Self> {
        let failed = |cause| Error::Connect { server: server.to_string(), cause };
        let settings = Settings::of(server).map_err(failed)?;
        let tls = tls::connector(&settings).map_err(failed)?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|it| failed(it.to_string()))?;
        let notifications = Arc::default();
        let mut causes = Vec::new();
        for config in settings.candidates().map_err(failed)? {
            let lacks_password = config.get_password().is_none();
            let application_name = config.get_application_name().unwrap_or_default().to_owned();
            let attempt = async {
                timeout(settings.connect_timeout(), connect(config, &tls, &notifications)).await
            };
            match runtime.block_on(attempt) {
                Ok(Ok((client, connection))) => {
                    return Ok(Self {
                        client,
                        application_name,
                        is_pooled: false,
                        has_session_state: Cell::new(false),
                        prepared: Default::default(),
                        notifications,
                        is_abandoned: Cell::new(false),
                        cancellation: Default::default(),
                        tls: tls.1,
                        socket: Socket { task: connection, runtime },
                    });
                }
                Ok(Err(error)) if lacks_password && may_be_about_password(&error) => {
                    causes.push(format!("{}. {PASSWORD_ADVICE}", cause_of(&error)));
                }
                Ok(Err(error)) => causes.push(cause_of_failure_to_connect(&error, tls.0)),
                Err(_) => causes.push("it does not answer".to_owned()),
            }
        }
        let cause = causes.join("; ");
        tracing::debug!(%server, cause, "cannot connect");
        Err(failed(cause))
    }

    pub fn is_lost(&self) -> bool {
        self.is_abandoned.get() || self.client.is_closed()
    }

    /// Records that the session may hold state. A user's SQL can leave settings, locks and
    /// temporary tables in it.
    pub fn note_session_state(&self) {
        self.has_session_state.set(true);
    }

    /// Returns whether a pooler must not give this session to its next client.
    pub fn must_discard_session(&self) -> bool {
        self.is_pooled && self.has_session_state.get()
    }

    /// Closes the socket. A pooler discards a session whose client hangs up inside a transaction.
    pub fn hang_up(&self) {
        self.is_abandoned.set(true);
        self.has_session_state.set(false);
        self.socket.task.abort();
        self.socket.runtime.block_on(tokio::task::yield_now());
    }

    /// Drives `work` until it ends or is cancelled. Cancelling gives up the connection, because the
    /// server might act on the request to cancel only after the next statement has begun.
    fn wait<T>(&self, work: impl Future<Output = Sent<T>>) -> Result<T> {
        if self.is_lost() {
            return Err(Error::Disconnected);
        }
        let outcome = self.socket.runtime.block_on(async {
            let mut work = pin!(work);
            loop {
                if let Ok(done) = timeout(TICK, &mut work).await {
                    return done.map_err(Error::from);
                }
                if self.cancellation.borrow().as_ref().is_some_and(Progress::is_cancelled) {
                    let token = self.client.cancel_token();
                    let sent = timeout(10 * TICK, token.cancel_query(self.tls.clone())).await;
                    tracing::debug!(
                        is_sent = matches!(sent, Ok(Ok(()))),
                        "asked the server to cancel"
                    );
                    return Err(Cancelled.into());
                }
            }
        });
        if let Err(error) = &outcome {
            self.is_abandoned.set(matches!(error, Error::Disconnected | Error::Cancelled(_)));
            // A plan may have been made for a table that has since changed.
            self.prepared.borrow_mut().clear();
        }
        outcome
    }

    /// Starts a statement. It is prepared along with its second run, so that preparing never costs
    /// a round trip.
    async fn start(&self, sql: &str, values: &[Value]) -> Sent<RowStream> {
        let key = (sql.to_owned(), Vec::from_iter(values.iter().map(type_of)));
        let known = self.prepared.borrow().get(&key).cloned();
        let unprepared =
            self.client.query_typed_raw(sql, values.iter().map(|value| (value, type_of(value))));
        let (statement, rows) = match known {
            Some(Some(statement)) => return self.client.query_raw(&statement, values).await,
            _ if self.is_pooled => return unprepared.await,
            // The columns of these statements depend on the cursor, so they cannot be prepared.
            _ if sql.starts_with("FETCH") || sql.starts_with("DECLARE") => return unprepared.await,
            Some(None) => {
                // Other runs of the statement in the same batch must not prepare it too.
                self.prepared.borrow_mut().remove(&key);
                let both = join(self.client.prepare_typed(sql, &key.1), unprepared).await;
                (Some(both.0?), both.1)
            }
            None => (None, unprepared.await),
        };
        let mut prepared = self.prepared.borrow_mut();
        if prepared.len() >= MAX_PREPARED {
            prepared.clear();
        }
        let own = prepared.entry(key).or_default();
        *own = own.take().or(statement);
        rows
    }

    async fn answer(&self, request: &Request) -> Sent<ResultSet> {
        match request {
            Request::Script(sql) => self.client.batch_execute(sql).await.map(|()| ResultSet::new()),
            Request::Statement(sql, values) => {
                let rows = self.start(sql, values).await?;
                rows.map(|row| cells_of(&row?)).try_collect().await
            }
        }
    }

    /// Sends all requests, and collects their results. The client sends a request when it is first
    /// polled, so they are polled in order.
    async fn answers(&self, requests: &[Request]) -> Sent<Vec<ResultSet>> {
        let mut all = Vec::from_iter(
            requests.iter().map(|request| Box::pin(maybe_done(self.answer(request)))),
        );
        all.iter_mut().for_each(|it| _ = it.now_or_never());
        join_all(all.iter_mut()).await;
        all.iter_mut().filter_map(|it| it.as_mut().take_output()).collect()
    }

    /// Sends the requests in one round trip. Returns their results, or the error of the first that
    /// fails.
    pub fn send(&self, requests: &[Request]) -> Result<Vec<ResultSet>> {
        self.wait(self.answers(requests))
    }

    /// Sends `earlier` and a query in one round trip. Its rows must be read before anything else is sent.
    pub fn stream(
        &self,
        earlier: &[Request],
        sql: &str,
        values: &[Value],
    ) -> Result<StreamedRows<'_>> {
        let both = join(self.answers(earlier), self.start(sql, values));
        let rows = self.wait(both.map(|(earlier, rows)| earlier.and(rows)))?;
        Ok(StreamedRows { pipeline: self, stream: Some(Box::pin(rows)) })
    }

    /// Sends statements without waiting for the answer.
    pub fn post(&self, sql: &str) {
        self.client.batch_execute(sql).now_or_never();
        self.socket.runtime.block_on(tokio::task::yield_now());
    }

    /// Returns the name and the type of each column of a statement, and its number of parameters.
    pub fn describe(&self, sql: &str) -> Result<(Vec<(String, Type)>, usize)> {
        let statement = self.wait(self.client.prepare(sql))?;
        // To look up a type that is not built in, the client prepares statements and keeps them.
        let mut types =
            statement.columns().iter().map(|column| column.type_()).chain(statement.params());
        if types.any(|used| Type::from_oid(used.oid()).is_none()) {
            self.note_session_state();
        }
        let columns = statement
            .columns()
            .iter()
            .map(|column| (column.name().to_owned(), column.type_().clone()));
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
            let mut sink = pin!(self.client.copy_in(&statement).await?);
            let mut lines = Bytes::from(lines);
            // The server starts to process a message only when it has received all of it.
            while !lines.is_empty() {
                sink.feed(lines.split_to(lines.len().min(1 << 16))).await?;
            }
            sink.finish().await.map(drop)
        })
    }

    /// Returns whether a notification has arrived already, or arrives within `max_wait`.
    pub fn is_notified_within(&self, max_wait: Duration) -> bool {
        self.socket
            .runtime
            .block_on(async { timeout(max_wait, self.notifications.notified()).await.is_ok() })
    }
}

pub(super) struct StreamedRows<'l> {
    pipeline: &'l Pipeline,
    stream: Option<Pin<Box<RowStream>>>,
}

impl StreamedRows<'_> {
    /// Returns the next batch of rows, which is empty at the end.
    pub fn next_batch(&mut self) -> Result<ResultSet> {
        const BATCH_ROWS: usize = 1024;
        let Some(stream) = &mut self.stream else { return Ok(ResultSet::new()) };
        let batch: ResultSet =
            self.pipeline.wait(stream.take(BATCH_ROWS).map(|row| cells_of(&row?)).try_collect())?;
        self.stream.take_if(|_| batch.len() < BATCH_ROWS);
        Ok(batch)
    }
}
