//! One document over HTTP or HTTPS.

use std::{
    env, io,
    io::{Read, Write},
    sync::{
        Arc, mpsc,
        mpsc::{RecvTimeoutError, SyncSender},
    },
    thread,
    time::Duration,
};

use percent_encoding::{AsciiSet, CONTROLS, percent_encode, utf8_percent_encode};
use roost_model::Progress;
use roost_snapshot::{Error, Result};
use ureq::{
    Agent, Body, Proxy,
    http::{Response, StatusCode, Uri},
    tls::TlsConfig,
};

/// RDF/XML comes first, as it is what nearly every publisher keeps complete.
const ACCEPT: &str = "application/rdf+xml, text/turtle;q=0.9, application/owl+xml;q=0.8, \
    text/owl-functional;q=0.8, application/n-triples;q=0.7, text/owl-manchester;q=0.6, \
    application/ld+json;q=0.5, application/trig;q=0.5, application/n-quads;q=0.5, \
    application/xml;q=0.3, text/plain;q=0.2, */*;q=0.1";

const RESULTS: &str = "application/sparql-results+json, application/sparql-results+xml;q=0.9";

const REDIRECTS: u32 = 10;

const NOT_IN_URLS: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>');

const CHUNK: usize = 64 * 1024;

/// How soon a cancellation is noticed while the server is silent.
const GLANCE: Duration = Duration::from_millis(50);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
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

pub(crate) fn without_fragment(url: &str) -> &str {
    url.split_once('#').map_or(url, |(address, _)| address)
}

/// What may be shown and stored of a URL.
pub fn without_login(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else { return url.to_owned() };
    let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
    format!("{scheme}://{}{path}", authority.rsplit('@').next().unwrap_or_default())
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
    let (origin, mut response) = request(url, query, limits.silence)?;
    if let Some(length) = response.body().content_length() {
        send(Arrival::Length(within_limit(length)?))?;
    }
    let (mut body, mut received) = (response.body_mut().as_reader(), 0);
    let mut buffer = vec![0; CHUNK];
    while let count @ 1.. = body.read(&mut buffer)? {
        received = within_limit(received + count as u64)?;
        send(Arrival::Chunk(buffer[..count].to_vec()))?;
    }
    Ok(without_login(&origin))
}

/// Follows the redirects. The client would drop a query on the way, and refuses some addresses.
fn request(
    url: &str,
    mut query: Option<String>,
    silence: Duration,
) -> std::result::Result<(String, Response<Body>), ureq::Error> {
    let mut url = url.to_owned();
    for _ in 0..=REDIRECTS {
        let address = utf8_percent_encode(&url, NOT_IN_URLS).to_string();
        let agent = agent(proxy_for(&address, |name| env::var(name).ok())?, silence);
        let response = match &query {
            Some(query) => {
                agent.post(&address).header("Accept", RESULTS).send_form([("query", query)])
            }
            None => agent.get(&address).call(),
        }?;
        let status = response.status();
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

/// As curl reads the environment. The client would take any scheme's proxy for all.
fn proxy_for(
    url: &str,
    variable: impl Fn(&str) -> Option<String>,
) -> std::result::Result<Option<Proxy>, ureq::Error> {
    let setting = |name: &str| {
        variable(name).or_else(|| variable(&name.to_ascii_uppercase())).filter(|it| !it.is_empty())
    };
    let url: Uri = url.parse().map_err(|_| ureq::Error::BadUri(without_login(url)))?;
    let host = url.host().unwrap_or_default().trim_matches(['[', ']']).to_ascii_lowercase();
    let covers_it = |entry: &str| {
        let domain = entry.trim().trim_start_matches('.').to_ascii_lowercase();
        domain == "*" || host == domain || host.ends_with(&format!(".{domain}"))
    };
    let own = setting(&format!("{}_proxy", url.scheme_str().unwrap_or_default()));
    match own.or_else(|| setting("all_proxy")) {
        _ if setting("no_proxy").is_some_and(|all| all.split(',').any(covers_it)) => Ok(None),
        Some(proxy) if proxy.to_ascii_lowercase().starts_with("socks") => {
            Err(io::Error::other("Roost cannot use a SOCKS proxy").into())
        }
        proxy => proxy.as_deref().map(Proxy::new).transpose(),
    }
}

fn agent(proxy: Option<Proxy>, silence: Duration) -> Agent {
    #[expect(deprecated, reason = "public documents need no post-quantum key exchange")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).build())
        .user_agent(concat!("Roost/", env!("CARGO_PKG_VERSION")))
        .accept(ACCEPT)
        .proxy(proxy)
        .max_redirects(0)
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

#[test]
fn a_proxy_serves_its_own_scheme_and_the_hosts_that_are_not_exempt() {
    let proxy = |url, all: &[(&str, &str)]| {
        let variable = |name: &str| all.iter().find(|it| it.0 == name).map(|it| it.1.to_owned());
        proxy_for(url, variable).map(|it| it.map(|proxy| proxy.host().to_owned())).ok()
    };
    let settings = [("HTTPS_PROXY", "http://gate:1"), ("no_proxy", "localhost, .example.org")];
    assert_eq!(proxy("https://notexample.org/", &settings), Some(Some("gate".to_owned())));
    assert_eq!(proxy("http://notexample.org/", &settings), Some(None));
    assert_eq!(proxy("https://www.example.org/", &settings), Some(None));
    assert_eq!(proxy("http://example.org/", &[("ALL_PROXY", "socks5://gate:1")]), None);
}
