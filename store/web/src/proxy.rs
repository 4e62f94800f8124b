//! Chooses the proxy for a URL from the environment variables.

use std::io;

use ureq::{Proxy, http::Uri};

use crate::url::without_login;

/// Returns the proxy for `url`, reading the variables as curl does. The HTTP client's own logic
/// would use the proxy of any scheme for all schemes.
pub(crate) fn proxy_for(
    url: &str,
    variable: impl Fn(&str) -> Option<String>,
) -> Result<Option<Proxy>, ureq::Error> {
    let setting = |name: &str| {
        let value = variable(name).or_else(|| variable(&name.to_ascii_uppercase()));
        value.filter(|value| !value.is_empty())
    };
    let url: Uri = url.parse().map_err(|_| ureq::Error::BadUri(without_login(url)))?;
    let host = url.host().unwrap_or_default().trim_matches(['[', ']']).to_ascii_lowercase();
    let matches_host = |entry: &str| {
        let domain = entry.trim().trim_start_matches('.').to_ascii_lowercase();
        domain == "*" || host == domain || host.ends_with(&format!(".{domain}"))
    };
    let for_scheme = setting(&format!("{}_proxy", url.scheme_str().unwrap_or_default()));
    match for_scheme.or_else(|| setting("all_proxy")) {
        _ if setting("no_proxy").is_some_and(|list| list.split(',').any(matches_host)) => Ok(None),
        Some(proxy) if proxy.to_ascii_lowercase().starts_with("socks") => {
            Err(io::Error::other("Roost cannot use a SOCKS proxy").into())
        }
        proxy => proxy.as_deref().map(Proxy::new).transpose(),
    }
}

#[test]
fn a_proxy_serves_its_own_scheme_and_the_hosts_that_are_not_exempt() {
    let proxy = |url, settings: &[(&str, &str)]| {
        let variable = |wanted: &str| {
            settings.iter().find(|(name, _)| *name == wanted).map(|(_, value)| (*value).to_owned())
        };
        proxy_for(url, variable).map(|found| found.map(|proxy| proxy.host().to_owned())).ok()
    };
    let settings = [("HTTPS_PROXY", "http://gate:1"), ("no_proxy", "localhost, .example.org")];
    assert_eq!(proxy("https://notexample.org/", &settings), Some(Some("gate".to_owned())));
    assert_eq!(proxy("http://notexample.org/", &settings), Some(None));
    assert_eq!(proxy("https://www.example.org/", &settings), Some(None));
    assert_eq!(proxy("http://example.org/", &[("ALL_PROXY", "socks5://gate:1")]), None);
}
