//! Keeps the passwords of database servers out of messages and files.

use std::path::PathBuf;

use roost_db::Server;
use roost_snapshot::Result;

/// Returns the location without its password, if it is the URL of a server. The password is kept in
/// memory instead, so that it cannot end up in a message or a file.
pub fn without_password(location: PathBuf) -> Result<PathBuf> {
    let server = Server::at(&location)?.inspect(Server::keep_password_in_memory);
    Ok(server.map_or(location, |server| server.to_string().into()))
}
