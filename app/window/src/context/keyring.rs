//! Keeps the passwords of database servers in the system's keyring, if the user asks for that.

use keyring::Entry;
use roost_db::Server;

const SERVICE: &str = "Roost";

/// Loads the server's password from the keyring into memory, and returns whether there was one.
/// This may wait for the user to unlock the keyring.
pub fn load(server: &Server) -> bool {
    let mut own = server.clone();
    let stored = Entry::new(SERVICE, &server.account()).and_then(|entry| entry.get_password());
    stored.is_ok_and(|password| {
        own.set("password", &password).map(|()| own.keep_password_in_memory()).is_ok()
    })
}

pub fn store(server: &Server) -> keyring::Result<()> {
    server
        .password()
        .map_or(Ok(()), |password| Entry::new(SERVICE, &server.account())?.set_password(&password))
}

pub fn forget(server: &Server) {
    // There may be no keyring, or no password in it.
    Entry::new(SERVICE, &server.account()).and_then(|entry| entry.delete_credential()).ok();
}
