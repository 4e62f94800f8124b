//! From format 1 to format 2: relative paths, saved versions, origins of revisions, and keys for logical replication.

use crate::{
    Dialect, Error, Result,
    driver::{Driver, replace_name_functions},
    quoted,
};

/// `ALTER TABLE` would leave a different text in `sqlite_schema` than a new database has, so the
/// tables are created again. Meanwhile their rows are kept in temporary tables.
const FOR_SQLITE: &str = "
CREATE TEMP TABLE old_ontology AS SELECT id, source, format, digest FROM ontology;
DROP TABLE ontology;
CREATE TABLE ontology (
  id INTEGER PRIMARY KEY,
  source TEXT, -- its file or its URL
  format TEXT,
  digest BLOB, -- the XXH3-128 of that file, when it was last read or saved
  relative_source TEXT, -- the same file, from the folder of a SQLite database
  database_path TEXT, -- where that database was then
  base_path TEXT -- where the file was when its relative IRIs were resolved, if it has moved
);
INSERT INTO ontology (id, source, format, digest) SELECT * FROM temp.old_ontology;
DROP TABLE temp.old_ontology;
CREATE TEMP TABLE old_revision AS SELECT id, time, kind, state, summary, author, replays FROM revision;
DROP TABLE revision;
CREATE TABLE revision (
  id INTEGER PRIMARY KEY,
  time TEXT NOT NULL,
  kind TEXT NOT NULL CHECK (kind IN ('import', 'edit', 'undo', 'redo', 'save')),
  state TEXT NOT NULL CHECK (state IN ('done', 'undone', 'abandoned')),
  summary TEXT NOT NULL,
  author TEXT NOT NULL,
  replays INTEGER REFERENCES revision, -- the edit that an undo or a redo is of
  origin TEXT CHECK (origin IN ('reload', 'rewording', 'rewording_before_replay')) -- the operation that made it, where the kind does not tell
);
INSERT INTO revision SELECT *, NULL FROM temp.old_revision;
DROP TABLE temp.old_revision;
CREATE TABLE saved_version ( -- for each save, how to get the file's previous bytes back
  ontology INTEGER NOT NULL REFERENCES ontology,
  position INTEGER NOT NULL,
  digest BLOB NOT NULL,
  reverse_patch BLOB NOT NULL,
  changes BLOB NOT NULL,
  PRIMARY KEY (ontology, position)
);";

const FOR_POSTGRES: &str = r#"
ALTER TABLE ontology ADD COLUMN relative_source TEXT COLLATE "C",
  ADD COLUMN database_path TEXT COLLATE "C", ADD COLUMN base_path TEXT COLLATE "C";
CREATE TABLE saved_version (
  ontology BIGINT NOT NULL,
  position BIGINT NOT NULL,
  digest BYTEA NOT NULL,
  reverse_patch BYTEA NOT NULL,
  changes BYTEA NOT NULL,
  PRIMARY KEY (ontology, position)
);
ALTER TABLE revision ADD COLUMN origin TEXT COLLATE "C"
  CHECK (origin IN ('reload', 'rewording', 'rewording_before_replay'));
ALTER TABLE roost_format ADD PRIMARY KEY (version);
ALTER TABLE roost_receipt ADD PRIMARY KEY (token);
ALTER TABLE hierarchy REPLICA IDENTITY FULL;
ALTER TABLE inferred_data_property_assertion REPLICA IDENTITY FULL;
ALTER TABLE inferred_datalog_fact REPLICA IDENTITY FULL;
ALTER TABLE mapping_document REPLICA IDENTITY FULL;
ALTER TABLE reasoning REPLICA IDENTITY FULL;
ALTER TABLE unused_axiom REPLICA IDENTITY FULL;"#;

/// The key of a table behind the view of a rule.
const RULE_TABLE_KEY: &str = "id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY";

pub(super) fn upgrade(driver: &dyn Driver) -> Result<()> {
    if driver.object_names()?.iter().any(|name| name.eq_ignore_ascii_case("saved_version")) {
        return Err(Error::NameTaken("saved_version"));
    }
    match driver.dialect() {
        Dialect::Sqlite => upgrade_file(driver),
        Dialect::Postgres => upgrade_server(driver),
    }
}

/// Gives the revisions of format 1 their origins. That format marks a reload only by the first word
/// of its summary, and has no rewordings.
pub(crate) fn derive_origins(driver: &dyn Driver) -> Result<()> {
    let sql = "UPDATE revision SET origin = 'reload'
        WHERE kind IN ('edit', 'undo', 'redo') AND substr(summary, 1, 7) = 'Reload '";
    driver.execute(sql, &[])
}

fn upgrade_file(driver: &dyn Driver) -> Result<()> {
    // Dropping a table also drops its indexes and triggers, including any that another client has
    // added.
    let sql = "SELECT sql FROM sqlite_schema WHERE lower(tbl_name) IN ('ontology', 'revision') AND type <> 'table'";
    let attached = driver.rows(sql, &[], |row| row.text(0))?;
    driver.script(FOR_SQLITE)?;
    derive_origins(driver)?;
    attached.iter().try_for_each(|definition| driver.script(definition))
}

fn upgrade_server(driver: &dyn Driver) -> Result<()> {
    driver.script(FOR_POSTGRES)?;
    derive_origins(driver)?;
    replace_name_functions(driver)?;

    // Whoever may read or edit the other tables may do the same with the new one.
    let sql = "SELECT format('GRANT %s ON saved_version TO %s%s', privilege_type,
            CASE grantee WHEN 0 THEN 'PUBLIC' ELSE CAST(CAST(grantee AS regrole) AS text) END,
            CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END)
        FROM pg_class, aclexplode(relacl) WHERE oid = CAST('unsaved' AS regclass)";
    for grant in driver.rows(sql, &[], |row| row.text(0))? {
        driver.script(&grant)?;
    }

    let sql = "SELECT name FROM derived_object WHERE type = 'TABLE'";
    for table in driver.rows(sql, &[], |row| quoted(&row.text(0)))? {
        driver.script(&format!("ALTER TABLE IF EXISTS {table} ADD COLUMN {RULE_TABLE_KEY}"))?;
    }
    // If the stored definitions stayed as they are, the next edit would recreate the tables, which
    // only an owner may do.
    let sql =
        "UPDATE derived_object SET definition = left(definition, -1) || ?1 WHERE type = 'TABLE'";
    driver.execute(sql, &[format!(",\n  {RULE_TABLE_KEY})").as_str().into()])
}
