//! Completes an address as libpq does, from the `PG*` variables, the service file and `.pgpass`.

use std::{
    env, fs,
    io::ErrorKind,
    path::{Path, PathBuf},
    time::Duration,
};

use tokio_postgres::Config;

use super::{Server, address::KEYWORDS};

/// The keywords that the client library interprets itself.
const PASSED_ON: [&str; 9] = [
    "application_name",
    "channel_binding",
    "hostaddr",
    "keepalives",
    "keepalives_idle",
    "keepalives_interval",
    "options",
    "sslnegotiation",
    "target_session_attrs",
];

/// The variables that can make libpq demand a protection that Roost does not have, each with the
/// values that demand nothing.
const UNSUPPORTED_DEMANDS: [(&str, &[&str]); 3] = [
    ("PGGSSENCMODE", &["", "disable", "prefer"]),
    ("PGREQUIREAUTH", &[""]),
    ("PGREQUIREPEER", &[""]),
];

/// An address, completed from the environment. The errors of its methods are messages for the user.
pub(super) struct Settings(Server);

/// Returns the path of a file in libpq's default folder.
pub(super) fn default_file(on_unix: &str, on_windows: &str) -> Option<PathBuf> {
    match cfg!(windows) {
        true => Some(Path::new(&env::var_os("APPDATA")?).join("postgresql").join(on_windows)),
        false => Some(env::home_dir()?.join(on_unix)),
    }
}

/// Reads a file as UTF-8, unless it has a byte-order mark. As in libpq, an unreadable file is
/// ignored.
fn text_of(path: &Path) -> Option<String> {
    match fs::read(path) {
        Ok(bytes) => Some(encoding_rs::UTF_8.decode(&bytes).0.into_owned()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => {
            tracing::warn!(path = %path.display(), %error, "ignoring an unreadable file");
            None
        }
    }
}

fn service(name: &str) -> Result<Vec<(String, String)>, String> {
    let file = env::var_os("PGSERVICEFILE").map(PathBuf::from);
    let file = file.or_else(|| default_file(".pg_service.conf", ".pg_service.conf"));
    let common =
        env::var_os("PGSYSCONFDIR").map(|folder| Path::new(&folder).join("pg_service.conf"));
    let text =
        Vec::from_iter([file, common].iter().flatten().filter_map(|path| text_of(path))).join("\n");
    let mut lines = text.lines().map(str::trim).filter(|line| !line.starts_with('#'));
    lines
        .find(|line| *line == format!("[{name}]"))
        .ok_or(format!("there is no service `{name}`"))?;
    let own =
        lines.take_while(|line| !line.starts_with('[')).filter_map(|line| line.split_once('='));
    Ok(own.map(|(keyword, value)| (keyword.trim().into(), value.trim().into())).collect())
}

/// Looks up a password in the text of a `.pgpass`. `wanted` is the host, the port, the database and
/// the user.
fn password_in(file: &str, wanted: [&str; 4]) -> Option<String> {
    file.lines().filter(|line| !line.starts_with('#')).find_map(|line| {
        let mut fields = vec![String::new()];
        let mut rest = line.chars();
        while let Some(c) = rest.next() {
            match c {
                ':' => fields.push(String::new()),
                '\\' => fields.last_mut()?.extend(rest.next()),
                _ => fields.last_mut()?.push(c),
            }
        }
        let fits = fields.iter().zip(wanted).all(|(own, value)| own == "*" || own == value);
        fields.into_iter().nth(4).filter(|_| fits)
    })
}

/// Returns whether only its owner can read a file. Like libpq, Roost ignores any other password
/// file.
fn is_private(path: &Path) -> bool {
    #[cfg(unix)]
    return path
        .metadata()
        .is_ok_and(|metadata| std::os::unix::fs::MetadataExt::mode(&metadata) & 0o77 == 0);
    #[cfg(not(unix))]
    path.exists()
}

impl Settings {
    pub fn of(server: &Server) -> Result<Self, String> {
        for (name, harmless) in UNSUPPORTED_DEMANDS {
            if env::var(name).is_ok_and(|value| !harmless.contains(&value.as_str())) {
                return Err(format!("Roost cannot give the protection that {name} demands"));
            }
        }
        // The older spelling of PGSSLMODE=require.
        let required = env::var("PGREQUIRESSL").ok().filter(|value| value.starts_with('1'));
        let required = required.map(|_| ("sslmode".into(), "require".into()));
        let of_environment = KEYWORDS.into_iter().filter(|it| !it.1.is_empty());
        let of_environment = of_environment
            .filter_map(|(keyword, name)| Some((keyword.into(), env::var(name).ok()?)));
        let named = server.get("service").map(str::to_owned).or(env::var("PGSERVICE").ok());
        let of_service =
            named.filter(|name| !name.is_empty()).map(|name| service(&name)).transpose()?;
        let mut all = server.clone();
        let kept = server.password().map(|it| ("password".into(), it));
        for (keyword, value) in kept
            .into_iter()
            .chain(of_service.into_iter().flatten())
            .chain(of_environment)
            .chain(required)
        {
            if all.get(&keyword).is_none() {
                all.set(&keyword, &value)
                    .map_err(|_| format!("the environment has a bad value for `{keyword}`"))?;
            }
        }
        Ok(Self(all))
    }

    pub fn get(&self, keyword: &str) -> Option<&str> {
        self.0.get(keyword)
    }

    pub fn connect_timeout(&self) -> Duration {
        let seconds = self.get("connect_timeout").and_then(|text| text.parse().ok());
        Duration::from_secs(seconds.filter(|it| *it > 0).unwrap_or(10))
    }

    /// Returns a configuration for each host, in the order in which they are to be tried.
    pub fn candidates(&self) -> Result<Vec<Config>, String> {
        let ports = Vec::from_iter(self.get("port").unwrap_or_default().split(','));
        let port = |at: usize| ports[at.min(ports.len() - 1)].parse().unwrap_or(5432);
        let hosts = self.get("host").or(self.get("hostaddr")).unwrap_or_default().split(',');
        hosts.enumerate().map(|(at, host)| self.config(at, host, port(at))).collect()
    }

    fn config(&self, at: usize, host: &str, port: u16) -> Result<Config, String> {
        let mut text = "application_name=roost keepalives_idle=10 keepalives_interval=2 \
                        keepalives_retries=3 tcp_user_timeout=20"
            .to_owned();
        for (keyword, value) in
            PASSED_ON.iter().filter_map(|keyword| Some((keyword, self.get(keyword)?)))
        {
            let value = match (*keyword, value) {
                ("hostaddr", all) => all.split(',').nth(at).unwrap_or_default(),
                // These are the nearest values that the client library has.
                ("target_session_attrs", "primary") => "read-write",
                ("target_session_attrs", "standby") => "read-only",
                ("target_session_attrs", "prefer-standby") => "any",
                _ => value,
            };
            text += &format!(" {keyword}='{}'", value.replace('\\', "\\\\").replace('\'', "\\'"));
        }
        let mut config: Config = text.parse().map_err(|error| super::error::cause_of(&error))?;
        let has_socket =
            |folder: &&str| Path::new(folder).join(format!(".s.PGSQL.{port}")).exists();
        let usual = ["/var/run/postgresql", "/tmp"].into_iter().find(has_socket);
        let host = if host.is_empty() { usual.unwrap_or("localhost") } else { host };
        // With a `hostaddr` the connection uses TCP, and TLS needs a host name that is not a socket
        // folder.
        let address = config.get_hostaddrs().first().map(ToString::to_string);
        let host = address.as_deref().filter(|_| host.starts_with('/')).unwrap_or(host);
        let user = self.get("user").map_or_else(crate::author::login_name, str::to_owned);
        let database = self.get("dbname").unwrap_or(&user);
        config.host(host).port(port).user(&user).dbname(database);

        let file = self.get("passfile").map(PathBuf::from);
        let file =
            file.or_else(|| default_file(".pgpass", "pgpass.conf")).filter(|path| is_private(path));
        let listed = || {
            let file = text_of(&file?)?;
            let port = port.to_string();
            let names = [host].into_iter().chain(host.starts_with('/').then_some("localhost"));
            names.into_iter().find_map(|name| password_in(&file, [name, &port, database, &user]))
        };
        if let Some(password) = self.get("password").map(str::to_owned).or_else(listed) {
            config.password(password);
        }
        Ok(config)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_address_may_have_the_parameters_of_libpq() {
        let url = "postgresql:///birds?host=a,b&hostaddr=127.0.0.1,127.0.0.2&gssencmode=disable\
            &sslsni=1&target_session_attrs=primary";
        let server = super::Server::at(url.as_ref()).unwrap().unwrap();
        let all = super::Settings(server).candidates().unwrap();
        let addresses = all.iter().map(|config| format!("{:?}", config.get_hostaddrs()));
        assert_eq!(Vec::from_iter(addresses), ["[127.0.0.1]", "[127.0.0.2]"]);
    }

    #[test]
    fn the_first_matching_line_gives_the_password() {
        let file = "# db:*:*:*:no\r\ndb:1:*:bob:other\r\nshort\r\n\\:\\:1:*:*:ann:a\\:b\\\\\r\n*:*:*:ann:any\r\n";
        let password = |host, user| super::password_in(file, [host, "1", "birds", user]);
        assert_eq!(password("::1", "ann").unwrap(), "a:b\\");
        assert_eq!(password("db", "ann").unwrap(), "any");
        assert_eq!(password("db", "eve"), None);
    }
}
