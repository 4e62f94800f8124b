//! What libpq would make of an address: the `PG*` variables, the service file and `.pgpass`.

use std::{
    env, fs,
    path::{Path, PathBuf},
    time::Duration,
};

use tokio_postgres::Config;

use super::{Server, address::KEYWORDS};

/// Those that the client library reads by itself.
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

/// The variables by which libpq can be told to insist on a protection that Roost does not have,
/// each with the values that insist on nothing.
const UNSUPPORTED_DEMANDS: [(&str, &[&str]); 3] = [
    ("PGGSSENCMODE", &["", "disable", "prefer"]),
    ("PGREQUIREAUTH", &[""]),
    ("PGREQUIREPEER", &[""]),
];

/// An address with what the environment adds to it. An error is a cause in words.
pub(super) struct Settings(Server);

/// A file in libpq's usual place.
pub(super) fn usual_file(on_unix: &str, on_windows: &str) -> Option<PathBuf> {
    match cfg!(windows) {
        true => Some(Path::new(&env::var_os("APPDATA")?).join("postgresql").join(on_windows)),
        false => Some(env::home_dir()?.join(on_unix)),
    }
}

/// A byte-order mark overrides UTF-8.
fn text_of(path: &Path) -> Option<String> {
    Some(encoding_rs::UTF_8.decode(&fs::read(path).ok()?).0.into_owned())
}

fn service(name: &str) -> Result<Vec<(String, String)>, String> {
    let file = env::var_os("PGSERVICEFILE").map(PathBuf::from);
    let file = file.or_else(|| usual_file(".pg_service.conf", ".pg_service.conf"));
    let common = env::var_os("PGSYSCONFDIR").map(|it| Path::new(&it).join("pg_service.conf"));
    let text =
        Vec::from_iter([file, common].iter().flatten().filter_map(|it| text_of(it))).join("\n");
    let mut lines = text.lines().map(str::trim).filter(|it| !it.starts_with('#'));
    lines.find(|it| *it == format!("[{name}]")).ok_or(format!("there is no service `{name}`"))?;
    let own = lines.take_while(|it| !it.starts_with('[')).filter_map(|it| it.split_once('='));
    Ok(own.map(|(keyword, value)| (keyword.trim().into(), value.trim().into())).collect())
}

/// `wanted` has the host, the port, the database and the user.
fn password_in(file: &str, wanted: [&str; 4]) -> Option<String> {
    file.lines().filter(|it| !it.starts_with('#')).find_map(|line| {
        let (mut fields, mut rest) = (vec![String::new()], line.chars());
        while let Some(c) = rest.next() {
            match c {
                ':' => fields.push(String::new()),
                '\\' => fields.last_mut()?.extend(rest.next()),
                _ => fields.last_mut()?.push(c),
            }
        }
        let fits = fields.iter().zip(wanted).all(|(own, it)| own == "*" || own == it);
        fields.into_iter().nth(4).filter(|_| fits)
    })
}

/// As libpq does, Roost passes over a file of passwords that others can read.
fn is_private(path: &Path) -> bool {
    #[cfg(unix)]
    return path.metadata().is_ok_and(|it| std::os::unix::fs::MetadataExt::mode(&it) & 0o77 == 0);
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
        let of_service = named.filter(|it| !it.is_empty()).map(|it| service(&it)).transpose()?;
        let (mut all, kept) = (server.clone(), server.password().map(|it| ("password".into(), it)));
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

    pub fn patience(&self) -> Duration {
        let seconds = self.get("connect_timeout").and_then(|it| it.parse().ok());
        Duration::from_secs(seconds.filter(|it| *it > 0).unwrap_or(10))
    }

    /// One for each host, in the order in which they are to be tried.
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
        for (keyword, value) in PASSED_ON.iter().filter_map(|it| Some((it, self.get(it)?))) {
            let value = match (*keyword, value) {
                ("hostaddr", all) => all.split(',').nth(at).unwrap_or_default(),
                // The nearest that the client library has.
                ("target_session_attrs", "primary") => "read-write",
                ("target_session_attrs", "standby") => "read-only",
                ("target_session_attrs", "prefer-standby") => "any",
                _ => value,
            };
            text += &format!(" {keyword}='{}'", value.replace('\\', "\\\\").replace('\'', "\\'"));
        }
        let mut config: Config = text.parse().map_err(|it| super::link::cause_of(&it))?;
        let has_socket = |it: &&str| Path::new(it).join(format!(".s.PGSQL.{port}")).exists();
        let usual = ["/var/run/postgresql", "/tmp"].into_iter().find(has_socket);
        let host = if host.is_empty() { usual.unwrap_or("localhost") } else { host };
        // With an address, the connection is over TCP, and TLS needs a name that is no folder.
        let address = config.get_hostaddrs().first().map(ToString::to_string);
        let host = address.as_deref().filter(|_| host.starts_with('/')).unwrap_or(host);
        let user = self.get("user").map_or_else(crate::database::login_name, str::to_owned);
        let database = self.get("dbname").unwrap_or(&user);
        config.host(host).port(port).user(&user).dbname(database);

        let file = self.get("passfile").map(PathBuf::from);
        let file =
            file.or_else(|| usual_file(".pgpass", "pgpass.conf")).filter(|it| is_private(it));
        let listed = || {
            let (file, port) = (text_of(&file?)?, port.to_string());
            let names = [host].into_iter().chain(host.starts_with('/').then_some("localhost"));
            names.into_iter().find_map(|it| password_in(&file, [it, &port, database, &user]))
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
    fn an_address_may_have_what_libpq_takes() {
        let url = "postgresql:///birds?host=a,b&hostaddr=127.0.0.1,127.0.0.2&gssencmode=disable\
            &sslsni=1&target_session_attrs=primary";
        let server = super::Server::at(url.as_ref()).unwrap().unwrap();
        let all = super::Settings(server).candidates().unwrap();
        let addresses = all.iter().map(|it| format!("{:?}", it.get_hostaddrs()));
        assert_eq!(Vec::from_iter(addresses), ["[127.0.0.1]", "[127.0.0.2]"]);
    }

    #[test]
    fn the_first_fitting_line_has_the_password() {
        let file = "# db:*:*:*:no\r\ndb:1:*:bob:other\r\nshort\r\n\\:\\:1:*:*:ann:a\\:b\\\\\r\n*:*:*:ann:any\r\n";
        let password = |host, user| super::password_in(file, [host, "1", "birds", user]);
        assert_eq!(password("::1", "ann").unwrap(), "a:b\\");
        assert_eq!(password("db", "ann").unwrap(), "any");
        assert_eq!(password("db", "eve"), None);
    }
}
