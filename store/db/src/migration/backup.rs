//! The backup that is taken before an upgrade.

use std::{fs::File, path::Path};

use crate::{
    Error, Result,
    driver::{Driver, Sqlite},
    quoted,
    temporary::draft_for,
};

/// Returns `format-1`, then `format-1-1` and so on, as an earlier backup is never replaced.
fn suffixes(format: i64) -> impl Iterator<Item = String> {
    (0..).map(move |tries| match tries {
        0 => format!("format-{format}"),
        _ => format!("format-{format}-{tries}"),
    })
}

/// Copies the file to `NAME.format-1`. A connection that is writing cannot be backed up, so this
/// opens another.
pub(super) fn back_up_file(path: &Path, format: i64) -> Result<()> {
    let mut names = suffixes(format).map(|suffix| path.with_added_extension(suffix));
    let backup = names.find(|name| !name.exists()).unwrap_or_default();
    let failed = |source| Error::Io { path: backup.clone(), source };
    let draft = draft_for(&backup)?;
    let file = File::options().write(true).open(&draft).map_err(failed)?;
    // The backup of a private database is private too. Some file systems have no permissions.
    if let Err(error) =
        path.metadata().and_then(|original| file.set_permissions(original.permissions()))
    {
        tracing::warn!(%error, "cannot give the backup the permissions of the database");
    }
    Sqlite::open(path)?.0.back_up_into(&draft)?;
    tracing::info!(backup = %backup.display(), "backing up");
    file.sync_all().map_err(failed)?;
    draft.persist_noclobber(&backup).map_err(failed)
}

/// Copies the tables with their rows to the schema `NAME_format_1`. That is all that `roost copy`
/// reads.
///
/// The roles of a team usually may not create a schema. They upgrade without a backup, because they
/// would otherwise be locked out, and no upgrade so far overwrites or drops a stored value.
pub(super) fn back_up_schema(driver: &dyn Driver, schema: &str, format: i64) -> Result<()> {
    if driver.integer("SELECT has_database_privilege(current_database(), 'CREATE')", &[])? == 0 {
        tracing::warn!("upgrading without a backup, as this role may not create a schema");
        return Ok(());
    }
    let taken = driver.rows("SELECT nspname FROM pg_namespace", &[], |row| row.text(0))?;
    // PostgreSQL would cut the end off a name of over 63 bytes.
    let stem = &schema[..schema.floor_char_boundary(50)];
    let mut names = suffixes(format).map(|suffix| format!("{stem}_{}", suffix.replace('-', "_")));
    let free = names.find(|name| !taken.contains(&name.as_str().into()));
    let backup = quoted(&free.unwrap_or_default());
    let sql =
        "SELECT relname FROM pg_class WHERE relkind = 'r' AND has_table_privilege(oid, 'SELECT')
        AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = ?1)";
    let copies = driver.rows(sql, &[schema.into()], |row| {
        let table = quoted(&row.text(0));
        format!("CREATE TABLE {backup}.{table} AS TABLE {}.{table};", quoted(schema))
    })?;
    tracing::info!(backup, "backing up");
    driver.script(&format!("CREATE SCHEMA {backup}; {}", copies.concat()))
}

/// Returns whether the schema is a backup. A backup on a server has the tables but not the views,
/// so it cannot be upgraded in place.
pub(super) fn is_backup_schema(driver: &dyn Driver) -> Result<bool> {
    Ok(!driver.object_names()?.iter().any(|name| name == "ontologies"))
}
