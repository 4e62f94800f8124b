//! Brings a database of an older format up to date, after taking a backup.
//!
//! A database that cannot be brought up to date opens read-only, in its own format.

mod backup;
mod format_2;
#[cfg(test)]
mod tests;

use std::path::Path;

pub(crate) use self::format_2::derive_origins;
use crate::{Database, Error, Result, Server, driver::Driver, format::FORMAT, source_paths};

/// Upgrades from one format to the next. A step has its own SQL, because the schema keeps changing.
pub(crate) type Step = fn(&dyn Driver) -> Result<()>;

/// The steps in order. The first upgrades from format 1 to format 2.
pub(crate) const STEPS: [Step; FORMAT as usize - 1] = [format_2::upgrade];

/// What to do with a database of an older format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Upgrade {
    AfterBackup,
    /// The database is a copy that Roost has just made.
    WithoutBackup,
    Never,
}

/// Returns the database after all the steps that it still needs. If they cannot all be taken, none
/// is, and the database is read-only.
pub(crate) fn migrated(
    mut database: Database,
    path: &Path,
    upgrade: Upgrade,
    steps: &[Step],
) -> Result<Database> {
    if steps_due(path, database.format, steps)?.is_empty() {
        return Ok(database);
    }
    let cause = match obstacle_to_upgrade(&database, upgrade)? {
        Some(obstacle) => obstacle,
        None => match database.exclusively(|| take_steps(&database, path, upgrade, steps)) {
            Ok(()) => {
                database.format = steps.len() as i64 + 1;
                return Ok(database);
            }
            Err(error @ Error::NewerFormat { .. }) => return Err(error),
            Err(error) if upgrade == Upgrade::WithoutBackup => return Err(error),
            // This leaks one short text for each connection whose upgrade has failed.
            Err(error) => format!("it has an older format, whose upgrade failed: {error}").leak(),
        },
    };
    tracing::warn!(format = database.format, cause, "opening an older format read-only");
    database.driver_mut().refuse_writes(cause);
    Ok(database)
}

fn obstacle_to_upgrade(database: &Database, upgrade: Upgrade) -> Result<Option<&'static str>> {
    let driver = database.driver();
    if let Some(cause) = driver.why_read_only() {
        return Ok(Some(cause));
    } else if upgrade == Upgrade::Never {
        return Ok(Some("it has an older format"));
    } else if !driver.dialect().is_server() {
        return Ok(None);
    }
    let is_owner = "SELECT pg_has_role(relowner, 'MEMBER') FROM pg_class
            WHERE oid = CAST('roost_format' AS regclass)";
    Ok(if backup::is_backup_schema(driver)? {
        Some("it is the backup from an upgrade; `roost copy` restores it")
    } else if driver.integer(is_owner, &[])? == 0 {
        Some(
            "it has an older format; a member of the role that owns its tables upgrades it by opening it",
        )
    } else {
        None
    })
}

fn steps_due<'s>(path: &Path, found: i64, steps: &'s [Step]) -> Result<&'s [Step]> {
    if found < 1 {
        return Err(Error::Damaged(format!("there has never been a format {found}")));
    }
    let due = usize::try_from(found - 1).ok().and_then(|taken| steps.get(taken..));
    due.ok_or_else(|| Error::NewerFormat { path: path.to_owned(), found })
}

fn take_steps(database: &Database, path: &Path, upgrade: Upgrade, steps: &[Step]) -> Result<()> {
    let driver = database.driver();
    // Another program may have upgraded the database meanwhile.
    let found = driver.integer(driver.dialect().select_format(), &[])?;
    let due = steps_due(path, found, steps)?;
    if due.is_empty() {
        return Ok(());
    }
    tracing::info!(from = found, to = steps.len() + 1, "upgrading the format");
    let server = Server::at(path)?;
    if let Some(server) = &server {
        backup::back_up_schema(driver, server.schema(), found)?;
    }
    driver.as_owner(&mut || due.iter().try_for_each(|step| step(driver)))?;
    if found == 1 && server.is_none() && upgrade == Upgrade::AfterBackup {
        source_paths::rebase(database, database.location.as_deref())?;
    }
    // The backup can come after the steps, because other connections still see the old state. That
    // way a failed step leaves no backup behind.
    if server.is_none() && upgrade == Upgrade::AfterBackup {
        backup::back_up_file(path, found)?;
    }
    driver.script(&driver.dialect().update_format(steps.len() as i64 + 1))
}
