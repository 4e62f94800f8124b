//! Brings a database of an older format up to date, after taking a backup.

use std::{fs::File, path::Path};

use crate::{
    Database, Error, Result, Server,
    driver::{Driver, Engine},
    quoted,
    schema::FORMAT,
};

/// Leads from one format to the next. It names its tables itself, as the schema moves on.
pub(crate) type Step = fn(&dyn Driver) -> Result<()>;

/// The first leads from format 1 to format 2.
pub(crate) const STEPS: [Step; FORMAT as usize - 1] = [];

impl Database {
    /// Takes all the steps that the database at `path`, opened with `format`, still needs, or none.
    pub(crate) fn migrated(self, path: &Path, format: i64, steps: &[Step]) -> Result<Self> {
        let (driver, latest) = (self.driver(), steps.len() as i64 + 1);
        let due = |found: i64| {
            let due = usize::try_from(found - 1).ok().and_then(|taken| steps.get(taken..));
            due.ok_or_else(|| match found > latest {
                true => Error::NewerFormat { path: path.to_owned(), found },
                false => Error::Damaged(format!("there has never been a format {found}")),
            })
        };
        if due(format)?.is_empty() {
            return Ok(self);
        }
        if let Some(cause) = driver.why_read_only() {
            let path = path.display();
            return Err(Error::Refused(format!(
                "{path}: its format is older, and cannot be brought up to date, as {cause}"
            )));
        }
        self.exclusively(|| {
            // Another program may have come first.
            let found = format_of(driver)?;
            if due(found)?.is_empty() {
                return Ok(());
            }
            match Server::at(path)? {
                Some(server) => back_up_schema(driver, server.schema(), found),
                None => back_up_file(path, found),
            }?;
            driver.as_owner(&mut || due(found)?.iter().try_for_each(|step| step(driver)))?;
            driver.script(&match driver.engine() {
                Engine::Sqlite => format!("PRAGMA user_version = {latest}"),
                Engine::Postgres => format!("UPDATE roost_format SET version = {latest}"),
            })
        })?;
        Ok(self)
    }
}

fn format_of(driver: &dyn Driver) -> Result<i64> {
    let sql = match driver.engine() {
        Engine::Sqlite => "PRAGMA user_version",
        Engine::Postgres => "SELECT version FROM roost_format",
    };
    driver.integer(sql, &[])
}

/// To `NAME.format-1`. A connection that is writing cannot be backed up, so this takes another.
fn back_up_file(path: &Path, format: i64) -> Result<()> {
    let names = (0..).map(|tries| match tries {
        0 => path.with_added_extension(format!("format-{format}")),
        _ => path.with_added_extension(format!("format-{format}-{tries}")),
    });
    let backup = names.into_iter().find(|it| !it.exists()).unwrap_or_default();
    let failed = |source| Error::Io { path: backup.clone(), source };
    let draft = crate::database::stand_in(&backup)?;
    crate::driver::Sqlite::open(path)?.0.back_up_into(&draft)?;
    File::options().write(true).open(&draft).and_then(|it| it.sync_all()).map_err(failed)?;
    draft.persist_noclobber(&backup).map_err(|error| failed(error.into()))
}

/// To the schema `NAME_format_1`: the tables with their rows, which is all that a copy reads.
fn back_up_schema(driver: &dyn Driver, schema: &str, format: i64) -> Result<()> {
    // PostgreSQL would cut the end off a name of over 63 bytes.
    let backup = quoted(&format!("{}_format_{format}", &schema[..schema.floor_char_boundary(50)]));
    let sql = "SELECT tablename FROM pg_tables WHERE schemaname = ?1";
    let copies = driver.rows(sql, &[schema.into()], |row| {
        let table = quoted(&row.text(0));
        format!("CREATE TABLE {backup}.{table} AS TABLE {}.{table};", quoted(schema))
    })?;
    driver.script(&format!("CREATE SCHEMA {backup}; {}", copies.concat()))
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;

    use roost_model::Progress;

    use super::*;
    use crate::{Draft, testing};

    const RENAME: Step = |it| it.script("ALTER TABLE ontology_alias RENAME TO alias");
    const FAIL: Step = |it| it.script("DROP TABLE absent");

    fn backup_of(path: &Path) -> PathBuf {
        let Some(mut server) = Server::at(path).unwrap() else {
            return path.with_added_extension("format-1");
        };
        server.set("schema", &format!("{}_format_1", server.schema())).unwrap();
        server.to_string().into()
    }

    #[test]
    fn an_older_format_is_backed_up_and_migrated_whole_or_not_at_all() {
        let folder = tempfile::tempdir().unwrap();
        let path = testing::location(&folder.path().join("old.roost"));
        let mut old = Draft::new(&path).unwrap().publish().unwrap();
        let (progress, axiom) =
            (Progress::default(), "SubClassOf(<urn:a> <urn:b>)".parse().unwrap());
        let ontology = old.load("Import", 0, &progress, |bulk| {
            let ontology = bulk.ontology(None);
            bulk.alias("urn:alias", ontology);
            bulk.add(&axiom).map(|_| ontology)
        });
        let before = old.ontologies().unwrap();

        assert!(old.migrated(&path, 1, &[RENAME, FAIL]).is_err());
        let unchanged = Database::open(&path).unwrap();
        assert_eq!(unchanged.ontologies().unwrap(), before);

        let new = unchanged.migrated(&path, 1, &[RENAME]).unwrap();
        // As for a program that has opened it at the same time.
        let new = new.migrated(&path, 1, &[FAIL]).unwrap();
        assert_eq!(new.driver().integer("SELECT count(*) FROM alias", &[]).unwrap(), 1);
        assert!(matches!(Database::open(&path), Err(Error::NewerFormat { found: 2, .. })));

        assert!(Database::open_if_current(&path).is_none());

        let backup = Database::open(&backup_of(&path)).unwrap();
        let restored = backup.copy_to(&folder.path().join("restored.roost"), &progress).unwrap();
        assert_eq!(restored.ontologies().unwrap(), before);
        assert!(restored.contains(ontology.unwrap(), &axiom).unwrap());
        assert_eq!(restored.check(&progress).unwrap(), [""; 0]);
    }
}
