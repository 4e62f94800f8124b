//! The address of a database on PostgreSQL, in the keywords and URLs of libpq.

use std::{
    collections::BTreeMap,
    fmt,
    path::Path,
    sync::{Mutex, PoisonError},
};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::{Error, Result};

/// The known keywords, each with the environment variable that gives its default. `schema` is
/// Roost's own keyword.
pub(super) const KEYWORDS: [(&str, &str); 26] = [
    ("application_name", "PGAPPNAME"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("client_encoding", ""),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("dbname", "PGDATABASE"),
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("keepalives", ""),
    ("keepalives_idle", ""),
    ("keepalives_interval", ""),
    ("options", "PGOPTIONS"),
    ("passfile", "PGPASSFILE"),
    ("password", "PGPASSWORD"),
    ("port", "PGPORT"),
    ("schema", ""),
    ("service", "PGSERVICE"),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION"),
    ("sslcert", "PGSSLCERT"),
    ("sslcrl", "PGSSLCRL"),
    ("sslcrldir", "PGSSLCRLDIR"),
    ("sslkey", "PGSSLKEY"),
    ("sslmode", "PGSSLMODE"),
    ("sslnegotiation", "PGSSLNEGOTIATION"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("user", "PGUSER"),
];

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b',');

/// The passwords that are kept in memory, by [`Server::account`].
static PASSWORDS: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());

/// The address of a database on PostgreSQL. It is displayed as its URL, always without the
/// password.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Server(BTreeMap<&'static str, String>);

/// Returns the error for a bad URL. The error does not quote the URL, because a mistyped password
/// could be anywhere in it.
fn malformed(cause: &str) -> Error {
    Error::Refused(format!("the postgresql:// URL {cause}"))
}

fn decoded(text: &str) -> Result<String> {
    let text = percent_decode_str(text).decode_utf8().ok().filter(|text| !text.contains('\0'));
    text.map(Into::into).ok_or_else(|| malformed("has a % escape that is not UTF-8 text"))
}

fn without_scheme(location: &Path) -> Option<&str> {
    let (scheme, rest) = location.to_str()?.split_once("://")?;
    ["postgresql", "postgres"]
        .iter()
        .any(|known| scheme.eq_ignore_ascii_case(known))
        .then_some(rest)
}

fn mentions_password(text: &str) -> bool {
    text.to_ascii_lowercase().replace(' ', "").contains("password=")
}

/// Returns whether this is an address in the style of another client, such as `jdbc:postgresql://…`
/// or `host=… password=…`. If it were taken for a file name, messages would show its password.
fn is_foreign_address(location: &Path) -> bool {
    let text = location.to_string_lossy().trim().to_ascii_lowercase();
    let is_scheme = |scheme: &str| {
        scheme.contains("postgres")
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+:".contains(c))
    };
    let is_keyword = |word: &str| KEYWORDS.iter().any(|(keyword, _)| *keyword == word.trim());
    text.split_once(":/").is_some_and(|(scheme, _)| is_scheme(scheme))
        || text.split_once('=').is_some_and(|(word, _)| is_keyword(word))
            && mentions_password(&text)
}

impl Server {
    /// The values of `sslmode`, from the least safe to the safest.
    pub const TLS_MODES: [&str; 6] =
        ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];

    pub fn is_url(location: &Path) -> bool {
        without_scheme(location).is_some()
    }

    /// Parses a `postgresql://` URL. Returns `None` if `location` is a file name.
    pub fn at(location: &Path) -> Result<Option<Self>> {
        match without_scheme(location) {
            Some(url) => Self::parse(url).map(Some),
            None if is_foreign_address(location) => Err(Error::Refused(
                "the address of a server must be a URL in UTF-8 that starts with postgresql://"
                    .to_owned(),
            )),
            None => Ok(None),
        }
    }

    fn parse(url: &str) -> Result<Self> {
        let mut server = Self::default();
        // A password may contain an unescaped `@`, `/` or `?`, and a parameter may contain an `@`.
        let starts = url.match_indices('?').map(|it| it.0);
        let is_query = |at: &usize| {
            let rest = &url[at + 1..];
            let is_keyword = |name: &str| name.chars().all(|c| c.is_ascii_lowercase() || c == '_');
            rest.split_once('=').is_some_and(|(name, _)| is_keyword(name))
                || !rest.contains('@')
                || rest.split('?').next().is_some_and(mentions_password)
        };
        let end = starts.into_iter().find(is_query).unwrap_or(url.len());
        let (credentials, place) = url[..end].rsplit_once('@').unwrap_or(("", &url[..end]));
        let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
        let (hosts, database) = place.split_once('/').unwrap_or((place, ""));
        let (hosts, ports): (Vec<_>, Vec<_>) = hosts
            .split(',')
            .map(|entry| {
                entry.rsplit_once(':').filter(|_| !entry.ends_with(']')).unwrap_or((entry, ""))
            })
            .map(|(host, port)| (host.trim_matches(['[', ']']), port))
            .unzip();
        let ports = ports.join(",");
        let parts = [
            ("user", user),
            ("password", password),
            ("host", &hosts.join(",")),
            ("port", if ports.chars().all(|c| c == ',') { "" } else { &ports }),
            ("dbname", database.trim_end_matches('?')),
        ];
        let parameters =
            url[end..].trim_start_matches('?').split('&').filter(|pair| !pair.is_empty());
        let parameters = parameters.map(|pair| pair.split_once('=').unwrap_or(("", pair)));
        for (keyword, value) in parts.into_iter().chain(parameters) {
            server.set(keyword, &decoded(value)?)?;
        }
        Ok(server)
    }

    /// Returns the value of one of libpq's keywords, such as `host`, `dbname` or `sslmode`, or of
    /// `schema`.
    pub fn get(&self, keyword: &str) -> Option<&str> {
        self.0.get(keyword).map(String::as_str)
    }

    /// Sets a keyword. An empty value removes it, so that the environment decides.
    pub fn set(&mut self, keyword: &str, value: &str) -> Result<()> {
        // These ask for what Roost does anyway, or only tune the connection.
        if matches!(
            (keyword, value),
            ("gssencmode", "disable" | "prefer")
                | ("sslsni", "1")
                | ("fallback_application_name" | "tcp_user_timeout" | "keepalives_count", _)
        ) {
            return Ok(());
        }
        let Some((keyword, _)) = KEYWORDS.into_iter().find(|known| known.0 == keyword) else {
            let known = KEYWORDS.map(|it| it.0).join(", ");
            return Err(malformed(&format!("has a parameter that is not one of these: {known}")));
        };
        let is_port = |it: &str| it.is_empty() || it.parse::<u16>().is_ok();
        match keyword {
            _ if value.is_empty() => _ = self.0.remove(keyword),
            _ if keyword != "password" && mentions_password(value) => {
                return Err(malformed(
                    "has a password inside another part; a ? goes before the parameters, and a & between them",
                ));
            }
            "port" if !value.split(',').all(is_port) => {
                return Err(malformed("has a port that is not a number from 0 to 65535"));
            }
            "schema" if value.len() > 63 => return Err(malformed("has a schema of over 63 bytes")),
            _ => _ = self.0.insert(keyword, value.to_owned()),
        }
        Ok(())
    }

    /// Returns the schema that holds Roost's tables.
    pub fn schema(&self) -> &str {
        self.get("schema").unwrap_or("roost")
    }

    /// Returns the URL with only the parts that identify an account, for looking up its password.
    pub fn account(&self) -> String {
        let mut own = self.clone();
        own.0.retain(|keyword, _| {
            ["host", "hostaddr", "port", "dbname", "user", "service"].contains(keyword)
        });
        own.to_string()
    }

    /// Remembers the password until the program ends, for URLs of the same account that have none.
    pub fn keep_password_in_memory(&self) {
        let mut all = PASSWORDS.lock().unwrap_or_else(PoisonError::into_inner);
        all.extend(self.get("password").map(|password| (self.account(), password.to_owned())));
    }

    /// Returns the password in the URL, or else the one that is kept in memory for its account.
    pub fn password(&self) -> Option<String> {
        let all = PASSWORDS.lock().unwrap_or_else(PoisonError::into_inner);
        self.get("password").map(str::to_owned).or_else(|| all.get(&self.account()).cloned())
    }
}

impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rest = self.0.clone();
        rest.remove("password");
        let escaped = |text: &str| utf8_percent_encode(text, ESCAPED).to_string();
        f.write_str("postgresql://")?;
        if let Some(user) = rest.remove("user") {
            write!(f, "{}@", escaped(&user))?;
        }
        if let Some(host) = self.get("host").filter(|host| !host.contains([',', '/'])) {
            rest.remove("host");
            match host.parse::<std::net::Ipv6Addr>() {
                Ok(_) => write!(f, "[{host}]")?,
                Err(_) => f.write_str(&escaped(host))?,
            }
            rest.remove("port").map_or(Ok(()), |port| write!(f, ":{port}"))?;
        }
        write!(f, "/{}", escaped(&rest.remove("dbname").unwrap_or_default()))?;
        for (at, (keyword, value)) in rest.iter().enumerate() {
            let value = escaped(value).replace("%2F", "/");
            write!(f, "{}{keyword}={value}", if at == 0 { '?' } else { '&' })?;
        }
        Ok(())
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(url: &str) -> Result<Server> {
        Server::at(Path::new(url)).map(Option::unwrap)
    }

    #[test]
    fn a_url_shows_without_its_password() {
        for (url, password, shown) in [
            ("postgres://ann:s%40@db:6/birds", "s@", "postgresql://ann@db:6/birds"),
            ("postgresql://ann:a@b/c?d#@[::1]/b", "a@b/c?d#", "postgresql://ann@[::1]/b"),
            ("postgresql:///b?password=x&user=a@b", "x", "postgresql://a%40b@/b"),
            ("postgresql://:x@%2Frun/b?schema=a b", "x", "postgresql:///b?host=/run&schema=a%20b"),
            ("postgresql://:x@a:1,b", "x", "postgresql:///?host=a,b&port=1,"),
        ] {
            let mut server = at(url).unwrap();
            assert_eq!((server.get("password"), &*format!("{server:?}")), (Some(password), shown));
            server.set("password", "").unwrap();
            assert_eq!(at(shown).unwrap(), server);
        }
    }

    #[test]
    fn an_error_does_not_quote_the_url() {
        for url in [
            "postgresql://ann:secret/b",
            "postgresql://db?a=1&secret",
            "postgres://secret%FF",
            "postgresql://db/b?sslMode=require&password=secret",
            "postgresql://db/b?ssl-mode=require&password=a@secret",
            "postgresql://db/b?verbose&password=secret",
            "postgresql://db/b?Password=secret",
            "postgresql://db/b?pwd2=secret",
            "postgresql://db/b&password=secret",
            "postgresql://db/b?sslmode=require?password=secret",
            "postgresql://db/b?user=ann;password=secret",
            "postgresql+psycopg2://ann:secret@db/b",
            "jdbc:postgresql://db/b?password=secret",
            " postgresql:/ann:secret@db/b",
            "host=db password = secret",
        ] {
            let error = at(url).unwrap_err().to_string();
            assert!(error.contains("postgresql://") && !error.contains("secret"), "{url}");
        }
    }
}
