//! Copies a database row by row, between any two of SQLite and PostgreSQL.

use std::path::Path;

use roost_model::Progress;

use crate::{
    Database, Draft, Error, IriId, Result, Server, UserTable,
    derived::names::NameRows,
    dialect::StorageClass,
    driver::{Access, Driver, Sqlite, Value, ddl},
    migration::{self, Upgrade},
    orm::BATCH,
    quoted, rule_views, schema, source_paths,
    temporary::{TemporaryDatabase, draft_for, temporary_file},
    user_sql,
};

/// The tables that are not copied. A new database has the rows of the first two already, and the
/// rule views are compiled again.
const PASSED_OVER: [&str; 3] = ["entity_kind", "tag", "derived_object"];

/// Copies all rows. The database `into` must be empty, and may lack its indexes.
fn transfer(from: &Database, into: &Database, progress: &Progress) -> Result<()> {
    let source = from.driver();
    let target = into.driver();
    from.snapshot(|| {
        if let names @ [_, ..] = &source.unreadable_tables()?[..] {
            let names = names.join(", ");
            return Err(Error::NotPermitted(format!(
                "a copy would lack these tables, which your role may not read: {names}"
            )));
        }
        target.transaction(Access::Write, || {
            let mut tables = schema::table_names(from.format());
            tables.retain(|it| !PASSED_OVER.contains(&it.as_str()));
            progress.begin("Copying", tables.len() as u64);
            for table in &tables {
                rows(source, target, table, |_, cell| cell.clone(), progress)?;
                progress.advance(1)?;
            }
            if from.format() == 1 {
                migration::derive_origins(target)?;
            }
            let iris: Vec<IriId> = source.keys("SELECT id FROM iri ORDER BY id", &[])?;
            progress.begin("Indexing", iris.len() as u64);
            for iris in iris.chunks(BATCH) {
                target.index_words(&NameRows::derive(source, iris)?.words)?;
                progress.advance(iris.len() as u64)?;
            }
            ddl::create_statement_indexes(target)?;
            let beside = source.object_names()?;
            for table in user_sql::tables(from)?.iter().filter(|table| beside.contains(&table.name))
            {
                copy_user_table(source, target, table, progress)?;
            }
            target.update_statistics()?;
            rule_views::refresh(into, None)
        })
    })
}

fn rows(
    source: &dyn Driver,
    target: &dyn Driver,
    table: &str,
    converted: impl Fn(usize, &Value) -> Value,
    progress: &Progress,
) -> Result<()> {
    let sql = format!("SELECT * FROM {table}");
    if source.integer(&format!("SELECT 1 FROM {table} LIMIT 1"), &[])? == 0 {
        return Ok(());
    }
    let columns = source.describe_query(&sql)?;
    let names = Vec::from_iter(columns.iter().map(|it| quoted(&it.name)));
    let names = Vec::from_iter(names.iter().map(String::as_str));
    let mut cursor = source.user_cursor(&sql, &columns)?;
    let mut cells = Vec::new();
    while let Some(row) = cursor.next()? {
        cells.extend(row.0.iter().enumerate().map(|(at, cell)| converted(at, cell)));
        if cells.len() >= BATCH * names.len() {
            target.insert(table, &names, &std::mem::take(&mut cells))?;
            progress.advance(0)?;
        }
    }
    target.insert(table, &names, &cells)
}

fn storage_class(cell: &Value) -> StorageClass {
    match cell {
        Value::Integer(_) => StorageClass::Integer,
        Value::Real(_) => StorageClass::Real,
        Value::Text(_) => StorageClass::Text,
        Value::Hash(_) | Value::Bytes(_) => StorageClass::Bytes,
        Value::Null | Value::Ids(_) | Value::Texts(_) => StorageClass::Null,
    }
}

/// Copies one of the user's tables with its primary key, but without other constraints, indexes and
/// triggers.
fn copy_user_table(
    source: &dyn Driver,
    target: &dyn Driver,
    table: &UserTable,
    progress: &Progress,
) -> Result<()> {
    let name = quoted(&table.name);
    let mut contents = vec![StorageClass::Null; table.columns.len()];
    if !source.dialect().enforces_column_types() {
        source.query(&format!("SELECT * FROM {name}"), &[], &mut |row| {
            contents
                .iter_mut()
                .zip(row.0)
                .for_each(|(own, cell)| *own = storage_class(cell).max(*own));
            Ok(())
        })?;
    }
    let columns = table.columns.iter().zip(&contents).map(|(column, content)| {
        let own = target.dialect().type_of_copy(source.dialect(), &column.declared_type, *content);
        format!("{} {own}", quoted(&column.name))
    });
    let has_key =
        table.key.iter().all(|key_column| table.columns.iter().any(|own| own.name == *key_column));
    let key = Vec::from_iter(table.key.iter().map(|name| quoted(name))).join(", ");
    let parts = Vec::from_iter(columns.chain(has_key.then(|| format!("PRIMARY KEY ({key})"))));
    let as_bytes = |at: usize, cell: &Value| match (contents[at], cell) {
        (StorageClass::Bytes, Value::Text(text)) => Value::of_bytes(text.as_bytes()),
        (StorageClass::Bytes, Value::Integer(number)) => {
            Value::of_bytes(number.to_string().as_bytes())
        }
        _ => cell.clone(),
    };
    let copied = target.script(&format!("CREATE TABLE {name} ({})", parts.join(", ")));
    let copied = copied.and_then(|()| rows(source, target, &name, as_bytes, progress));
    copied.and_then(|()| target.flush()).map_err(|error| match error {
        Error::Driver(cause) => {
            Error::Refused(format!("your table {name} cannot be copied: {cause}"))
        }
        other => other,
    })
}

/// Returns a copy that is deleted when it is dropped.
pub fn temporary(database: &Database, progress: &Progress) -> Result<Database> {
    let folder = std::env::temp_dir();
    let copy = into_file(database, temporary_file(&folder, &folder)?, progress)?;
    copy.exclusively(|| source_paths::rebase(&copy, database.location.as_deref())).map(|()| copy)
}

/// Copies one consistent state of the database to `destination`, while others may go on writing.
pub fn to(database: &Database, destination: &Path, progress: &Progress) -> Result<Database> {
    let draft = if Server::is_url(destination) {
        let draft = Draft::new(destination)?;
        transfer(database, &draft.database, progress).map(|()| draft)?
    } else {
        Draft::of(into_file(database, draft_for(destination)?, progress)?, destination)
    };
    draft
        .database
        .exclusively(|| source_paths::rebase(&draft.database, database.location.as_deref()))?;
    draft.publish()
}

fn into_file(
    database: &Database,
    file: TemporaryDatabase,
    progress: &Progress,
) -> Result<Database> {
    if !database.driver().back_up_into(&file)? {
        let copy = Database::empty_in(file)?;
        return transfer(database, &copy, progress).map(|()| copy);
    }
    let copy = Database::open_file(&file, Upgrade::WithoutBackup)?;
    copy.driver().script(Sqlite::UNSYNCED)?;
    Ok(Database { file: Some(file), location: None, ..copy })
}
