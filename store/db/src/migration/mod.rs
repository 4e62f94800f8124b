//! Brings a database of an older format up to date, after taking a backup.
//!
//! A database that cannot be brought up to date opens read-only, in its own format.

mod backup;
mod format_2;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::{
    Database, Error, Result, Server,
    driver::{Driver, Engine},
    schema::FORMAT,
};

/// Leads from one format to the next. It names its tables itself, as the schema moves on.
pub(crate) type Step = fn(&dyn Driver) -> Result<()>;

/// The first leads from format 1 to format 2.
pub(crate) const STEPS: [Step; FORMAT as usize - 1] = [format_2::upgrade];

/// What to do with a database of an older format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Upgrade {
    AfterBackup,
    /// The database is a copy that Roost has just made.
    WithoutBackup,
    Never,
}

impl Database {
    /// Takes all the steps that the database at `path` still needs, or none.
    pub(crate) fn migrated(
        mut self,
        path: &Path,
        upgrade: Upgrade,
        steps: &[Step],
    ) -> Result<Self> {
        if steps_due(path, self.format, steps)?.is_empty() {
            return Ok(self);
        }
        let cause = match self.obstacle_to_upgrade(upgrade)? {
            Some(obstacle) => obstacle,
            None => match self.exclusively(|| take_steps(&self, path, upgrade, steps)) {
                Ok(()) => {
                    self.format = steps.len() as i64 + 1;
                    return Ok(self);
                }
                Err(error @ Error::NewerFormat { .. }) => return Err(error),
                Err(error) if upgrade == Upgrade::WithoutBackup => return Err(error),
                // The reason is one short text for each connection whose upgrade has failed.
                Err(error) => {
                    format!("it has an older format, whose upgrade failed: {error}").leak()
                }
            },
        };
        self.driver_mut().refuse_writes(cause);
        Ok(self)
    }

    fn obstacle_to_upgrade(&self, upgrade: Upgrade) -> Result<Option<&'static str>> {
        let driver = self.driver();
        if let Some(cause) = driver.why_read_only() {
            return Ok(Some(cause));
        } else if upgrade == Upgrade::Never {
            return Ok(Some("it has an older format"));
        } else if driver.engine() == Engine::Sqlite {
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
    // Another program may have come first.
    let found = format_of(driver)?;
    let due = steps_due(path, found, steps)?;
    if due.is_empty() {
        return Ok(());
    }
    let server = Server::at(path)?;
    if let Some(server) = &server {
        backup::back_up_schema(driver, server.schema(), found)?;
    }
    driver.as_owner(&mut || due.iter().try_for_each(|step| step(driver)))?;
    if found == 1 && server.is_none() && upgrade == Upgrade::AfterBackup {
        database.rebase_paths(database.location.as_deref())?;
    }
    // Other connections still see the old state, and a step that fails leaves no backup behind.
    if server.is_none() && upgrade == Upgrade::AfterBackup {
        backup::back_up_file(path, found)?;
    }
    let latest = steps.len() + 1;
    driver.script(&match driver.engine() {
        Engine::Sqlite => format!("PRAGMA user_version = {latest}"),
        Engine::Postgres => format!("UPDATE roost_format SET version = {latest}"),
    })
}

fn format_of(driver: &dyn Driver) -> Result<i64> {
    let sql = match driver.engine() {
        Engine::Sqlite => "PRAGMA user_version",
        Engine::Postgres => "SELECT version FROM roost_format",
    };
    driver.integer(sql, &[])
}
