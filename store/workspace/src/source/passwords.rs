//! Keeps the passwords of database servers out of messages and files.

use std::{
    path::{Path, PathBuf},
    sync::OnceLock,
};

use roost_db::Server;
use roost_snapshot::Result;

/// Returns the location without its password, if it is the URL of a server. The password is kept in
/// memory instead, so that it cannot end up in a message or a file.
pub fn without_password(location: PathBuf) -> Result<PathBuf> {
    let server = Server::at(&location)?.inspect(Server::keep_password_in_memory);
    Ok(server.map_or(location, |server| server.to_string().into()))
}

/// Loads a server's password into memory from wherever the front end stores it, and returns whether
/// there was one.
pub type LoadPassword = fn(&Server) -> bool;

static PASSWORD_STORE: OnceLock<LoadPassword> = OnceLock::new();

/// Sets the store for [`with_stored_password`]. Only the first call in a process has an effect.
pub fn use_password_store(load: LoadPassword) {
    PASSWORD_STORE.get_or_init(|| load);
}

/// Calls `open`. If a server refuses the connection, tries again with the stored password.
pub fn with_stored_password<T>(database: &Path, open: fn(&Path) -> Result<T>) -> Result<T> {
    match open(database) {
        Err(error) if error.is_of_connection() => {
            let server = Server::at(database)?.filter(|server| server.password().is_none());
            let is_loaded =
                server.zip(PASSWORD_STORE.get()).is_some_and(|(server, load)| load(&server));
            if is_loaded { open(database) } else { Err(error) }
        }
        other => other,
    }
}
