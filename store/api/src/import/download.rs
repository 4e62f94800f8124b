//! One document over HTTP or HTTPS.

use std::{
    io::{self, Read, Write},
    sync::{
        Arc,
        mpsc::{self, RecvTimeoutError, SyncSender},
    },
    thread,
    time::Duration,
};

use roost_model::Progress;
use ureq::{Agent, ResponseExt, http::StatusCode, tls::TlsConfig};

use crate::{Error, Result};

/// RDF/XML comes first, as it is what nearly every publisher keeps complete.
const ACCEPT: &str = "application/rdf+xml, text/turtle;q=0.9, application/owl+xml;q=0.8, \
    text/owl-functional;q=0.8, application/n-triples;q=0.7, text/owl-manchester;q=0.6, \
    application/ld+json;q=0.5, application/trig;q=0.5, application/n-quads;q=0.5, \
    application/xml;q=0.3, text/plain;q=0.2, */*;q=0.1";
const RESULTS: &str = "application/sparql-results+json, application/sparql-results+xml;q=0.9";
const REDIRECTS: u32 = 10;
const CHUNK: usize = 64 * 1024;
/// How soon a cancellation is noticed while the server is silent.
const GLANCE: Duration = Duration::from_millis(50);

#[derive(Debug, Clone, Copy)]
pub(super) struct Limits {
    /// Counted after decompression.
    pub bytes: u64,
    pub silence: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { bytes: 4 << 30, silence: Duration::from_secs(30) }
    }
}

enum Arrival {
    Length(u64),
    Chunk(Vec<u8>),
    /// With the address that the redirects led to.
    End(std::result::Result<String, ureq::Error>),
}

/// Copies the document to `out`, and returns the address that it came from in the end. With a
/// `query`, the document is the answer of a SPARQL endpoint.
pub(super) fn fetch(
    url: &str,
    query: Option<String>,
    limits: Limits,
    out: &mut impl Write,
    progress: &Progress,
) -> Result<String> {
    let failed = |cause| Error::Download { url: url.to_owned(), cause };
    let step = format!("Downloading {url}");
    progress.begin(&step, u64::MAX);
    // A socket cannot be interrupted, so a thread waits on it, and is left behind on cancelling.
    let ((sender, arrivals), address) = (mpsc::sync_channel(4), without_fragment(url).to_owned());
    thread::spawn(move || {
        sender.send(Arrival::End(receive(&address, query, limits, &sender))).ok()
    });
    loop {
        progress.advance(0)?;
        match arrivals.recv_timeout(GLANCE) {
            Ok(Arrival::Length(length)) => progress.begin(&step, length),
            Ok(Arrival::Chunk(bytes)) => {
                out.write_all(&bytes).map_err(|error| failed(error.to_string()))?;
                progress.advance(bytes.len() as u64)?;
            }
            Ok(Arrival::End(end)) => return end.map_err(|error| failed(explain(error, limits))),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(failed("it broke off".to_owned())),
        }
    }
}

pub(super) fn without_fragment(url: &str) -> &str {
    url.split_once('#').map_or(url, |(address, _)| address)
}

fn receive(
    url: &str,
    query: Option<String>,
    limits: Limits,
    sender: &SyncSender<Arrival>,
) -> std::result::Result<String, ureq::Error> {
    let send = |arrival| sender.send(arrival).map_err(|_| io::Error::other("cancelled"));
    let within_limit = |bytes| match bytes <= limits.bytes {
        true => Ok(bytes),
        false => Err(ureq::Error::BodyExceedsLimit(limits.bytes)),
    };
    let mut response = match query {
        Some(query) => {
            agent(limits.silence).post(url).header("Accept", RESULTS).send_form([("query", query)])
        }
        None => agent(limits.silence).get(url).call(),
    }?;
    if let Some(length) = response.body().content_length() {
        send(Arrival::Length(within_limit(length)?))?;
    }
    let origin = response.get_uri().to_string();
    let (mut body, mut received) = (response.body_mut().as_reader(), 0);
    let mut buffer = vec![0; CHUNK];
    while let count @ 1.. = body.read(&mut buffer)? {
        received = within_limit(received + count as u64)?;
        send(Arrival::Chunk(buffer[..count].to_vec()))?;
    }
    Ok(origin)
}

fn agent(silence: Duration) -> Agent {
    #[expect(deprecated, reason = "public documents need no post-quantum key exchange")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).build())
        .user_agent(concat!("Roost/", env!("CARGO_PKG_VERSION")))
        .accept(ACCEPT)
        .max_redirects(REDIRECTS)
        .timeout_resolve(Some(silence))
        .timeout_connect(Some(silence))
        .timeout_per_read(Some(silence))
        .timeout_per_write(Some(silence))
        .build()
        .new_agent()
}

fn explain(error: ureq::Error, limits: Limits) -> String {
    match error {
        ureq::Error::StatusCode(code) => match StatusCode::from_u16(code) {
            Ok(status) => format!("the server answered {status}"),
            Err(_) => format!("the server answered {code}"),
        },
        ureq::Error::Timeout(_) => format!("the server was silent for {:?}", limits.silence),
        ureq::Error::HostNotFound => "the host was not found".to_owned(),
        ureq::Error::TooManyRedirects => format!("it redirects more than {REDIRECTS} times"),
        ureq::Error::BodyExceedsLimit(bytes) => {
            format!("it is larger than the limit of {bytes} bytes")
        }
        ureq::Error::Io(error) => error.to_string(),
        other => other.to_string(),
    }
}
