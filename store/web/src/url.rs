//! The parts of a URL that may be shown, stored or used as a file name.

/// Returns `url` without its user name and password, so that it may be shown and stored.
pub fn without_login(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else { return url.to_owned() };
    let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
    format!("{scheme}://{}{path}", authority.rsplit('@').next().unwrap_or_default())
}

/// Returns `url` without its login and its query string, either of which may hold a secret.
pub(crate) fn for_log(url: &str) -> String {
    without_login(without_query(url))
}

pub(crate) fn without_fragment(url: &str) -> &str {
    url.split_once('#').map_or(url, |(address, _)| address)
}

fn without_query(url: &str) -> &str {
    url.split_once(['?', '#']).map_or(url, |(address, _)| address)
}

/// Returns the last path segment of `url`, without the characters that some file system rejects.
pub fn file_name(url: &str) -> String {
    let path = without_query(url).trim_end_matches('/');
    let segment = path.rsplit('/').next().unwrap_or_default();
    let is_safe = |c: &char| c.is_ascii_alphanumeric() || "._-".contains(*c);
    let name: String = segment.chars().filter(is_safe).take(80).collect();
    match name.trim_matches('.') {
        "" => "ontology".to_owned(),
        name => name.to_owned(),
    }
}

#[test]
fn a_logged_url_has_neither_a_login_nor_a_query_string() {
    let url = "https://ann:p@ss@example.org:8443/birds.owl?apikey=secret#top";
    assert_eq!(for_log(url), "https://example.org:8443/birds.owl");
}
