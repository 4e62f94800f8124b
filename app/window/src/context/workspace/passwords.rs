//! Passwords of database servers. They are in memory, or on request in the system's keyring.

use keyring::Entry;
use roost_store::unstable::Server;

const SERVICE: &str = "Roost";

/// It may wait for the user to unlock the keyring. Returns whether that has a password.
pub fn recall(server: &Server) -> bool {
    let (mut own, stored) =
        (server.clone(), Entry::new(SERVICE, &server.account()).and_then(|it| it.get_password()));
    stored.is_ok_and(|it| own.set("password", &it).map(|()| own.keep_password_in_memory()).is_ok())
}

pub fn store(server: &Server) -> keyring::Result<()> {
    server.password().map_or(Ok(()), |it| Entry::new(SERVICE, &server.account())?.set_password(&it))
}

pub fn forget(server: &Server) {
    // There may be no keyring, or no password in it.
    Entry::new(SERVICE, &server.account()).and_then(|it| it.delete_credential()).ok();
}
