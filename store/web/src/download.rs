//! Downloads one document over HTTP or HTTPS.

use std::{
    env,
    io::{self, Read, Write},
    sync::{
        Arc,
        mpsc::{self, RecvTimeoutError, SyncSender},
    },
    thread,
    time::Duration,
};

use percent_encoding::{AsciiSet, CONTROLS, percent_encode, utf8_percent_encode};
use roost_model::Progress;
use roost_snapshot::{Error, Result};
use ureq::{
    Agent, Body, Proxy,
    http::{Response, StatusCode},
    tls::TlsConfig,
};

use crate::{
    proxy::proxy_for,
    url::{for_log, without_fragment, without_login},
};

/// RDF/XML comes first, because nearly every publisher keeps that version complete.
const ACCEPT: &str = "application/rdf+xml, text/turtle;q=0.9, application/owl+xml;q=0.8, \
    text/owl-functional;q=0.8, application/n-triples;q=0.7, text/owl-manchester;q=0.6, \
    application/ld+json;q=0.5, application/trig;q=0.5, application/n-quads;q=0.5, \
    application/xml;q=0.3, text/plain;q=0.2, */*;q=0.1";

const ACCEPT_RESULTS: &str =
    "application/sparql-results+json, application/sparql-results+xml;q=0.9";

const MAX_REDIRECTS: u32 = 10;

const NOT_IN_URLS: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>');

const CHUNK_BYTES: usize = 64 * 1024;

/// How often to check for cancellation while the server sends nothing.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    /// The largest size of a download, after decompression.
    pub bytes: u64,
    /// The longest time for which the server may send nothing.
    pub timeout: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { bytes: 4 << 30, timeout: Duration::from_secs(30) }
    }
}

/// What the downloading thread tells the caller.
enum Event {
    Length(u64),
    Chunk(Vec<u8>),
    /// The download has ended. On success, this holds the URL that the redirects led to.
    End(std::result::Result<String, ureq::Error>),
}

/// Copies the document at `url` to `out`, and returns its URL after redirects. With a `query`, the
/// document is the answer of the SPARQL endpoint at `url`.
pub(crate) fn fetch(
    url: &str,
    query: Option<String>,
    limits: Limits,
    out: &mut impl Write,
    progress: &Progress,
) -> Result<String> {
    let failed = |cause| Error::Download { url: without_login(url), cause };
    let step = format!("Downloading {}", without_login(url));
    progress.begin(&step, u64::MAX);
    tracing::info!(url = for_log(url), is_query = query.is_some(), "downloading");
    // A read from a socket cannot be interrupted. So another thread reads, and is abandoned if the
    // user cancels.
    let (sender, events) = mpsc::sync_channel(4);
    let address = without_fragment(url).to_owned();
    thread::spawn(move || sender.send(Event::End(receive(&address, query, limits, &sender))).ok());
    loop {
        progress.advance(0)?;
        match events.recv_timeout(POLL_INTERVAL) {
            Ok(Event::Length(length)) => progress.begin(&step, length),
            Ok(Event::Chunk(bytes)) => {
                out.write_all(&bytes).map_err(|error| failed(error.to_string()))?;
                progress.advance(bytes.len() as u64)?;
            }
            Ok(Event::End(Ok(origin))) => {
                tracing::debug!(url = for_log(&origin), "downloaded");
                return Ok(origin);
            }
            Ok(Event::End(Err(error))) => return Err(failed(describe_error(error, limits))),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(failed("the download was interrupted".to_owned()));
            }
        }
    }
}

/// Runs the request, and sends the body in chunks. Returns the URL after redirects.
fn receive(
    url: &str,
    query: Option<String>,
    limits: Limits,
    sender: &SyncSender<Event>,
) -> std::result::Result<String, ureq::Error> {
    let send = |event| sender.send(event).map_err(|_| io::Error::other("cancelled"));
    let within_limit = |bytes| match bytes <= limits.bytes {
        true => Ok(bytes),
        false => Err(ureq::Error::BodyExceedsLimit(limits.bytes)),
    };
    let (origin, mut response) = request(url, query, limits.timeout)?;
    if let Some(length) = response.body().content_length() {
        send(Event::Length(within_limit(length)?))?;
    }
    let mut body = response.body_mut().as_reader();
    let mut received = 0;
    let mut buffer = vec![0; CHUNK_BYTES];
    while let count @ 1.. = body.read(&mut buffer)? {
        received = within_limit(received + count as u64)?;
        send(Event::Chunk(buffer[..count].to_vec()))?;
    }
    Ok(without_login(&origin))
}

/// Sends the request and follows redirects. The HTTP client is not left to follow them, because it
/// would drop the SPARQL query on the way, and it rejects some addresses.
fn request(
    url: &str,
    mut query: Option<String>,
    timeout: Duration,
) -> std::result::Result<(String, Response<Body>), ureq::Error> {
    let mut url = url.to_owned();
    for _ in 0..=MAX_REDIRECTS {
        let address = utf8_percent_encode(&url, NOT_IN_URLS).to_string();
        let agent = agent(proxy_for(&address, |name| env::var(name).ok())?, timeout);
        let response = match &query {
            Some(query) => {
                agent.post(&address).header("Accept", ACCEPT_RESULTS).send_form([("query", query)])
            }
            None => agent.get(&address).call(),
        }?;
        let status = response.status();
        tracing::debug!(url = for_log(&url), status = status.as_u16(), "the server answered");
        let Some(next) = response.headers().get("location").filter(|_| status.is_redirection())
        else {
            return match status {
                StatusCode::OK | StatusCode::NON_AUTHORITATIVE_INFORMATION => Ok((url, response)),
                _ => Err(ureq::Error::StatusCode(status.as_u16())),
            };
        };
        query.take_if(|_| status == StatusCode::SEE_OTHER);
        let next = percent_encode(next.as_bytes(), NOT_IN_URLS).to_string();
        let next = oxiri::Iri::parse_unchecked(address).resolve_unchecked(&next);
        url = without_fragment(next.as_str()).to_owned();
    }
    Err(ureq::Error::TooManyRedirects)
}

fn agent(proxy: Option<Proxy>, timeout: Duration) -> Agent {
    #[expect(deprecated, reason = "public documents need no post-quantum key exchange")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).build())
        .user_agent(concat!("Roost/", env!("CARGO_PKG_VERSION")))
        .accept(ACCEPT)
        .proxy(proxy)
        .max_redirects(0)
        .timeout_resolve(Some(timeout))
        .timeout_connect(Some(timeout))
        .timeout_per_read(Some(timeout))
        .timeout_per_write(Some(timeout))
        .build()
        .new_agent()
}

fn describe_error(error: ureq::Error, limits: Limits) -> String {
    match error {
        ureq::Error::StatusCode(code) => match StatusCode::from_u16(code) {
            Ok(status) => format!("the server answered {status}"),
            Err(_) => format!("the server answered {code}"),
        },
        ureq::Error::Timeout(_) => format!("the server was silent for {:?}", limits.timeout),
        ureq::Error::HostNotFound => "the host was not found".to_owned(),
        ureq::Error::TooManyRedirects => {
            format!("the server redirects more than {MAX_REDIRECTS} times")
        }
        ureq::Error::BodyExceedsLimit(bytes) => {
            format!("the document is larger than the limit of {bytes} bytes")
        }
        ureq::Error::Io(error) => error.to_string(),
        other => other.to_string(),
    }
}
