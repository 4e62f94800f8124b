//! Copies a database row by row, from either engine to either.

use roost_model::Progress;

use crate::{
    Database, Error, IriId, Result, UserColumn, UserTable,
    derived::names::Names,
    driver::{Access, Driver, Engine, Value},
    mapping::BATCH,
    quoted, schema,
};

/// The new database has the first two already. The views of the rules are compiled anew.
const PASSED_OVER: [&str; 3] = ["entity_kind", "tag", "derived_object"];

/// `into` is empty, and may lack its indexes.
pub(crate) fn transfer(from: &Database, into: &Database, progress: &Progress) -> Result<()> {
    let (source, target) = (from.driver(), into.driver());
    from.snapshot(|| {
        if let names @ [_, ..] = &source.unreadable_tables()?[..] {
            let names = names.join(", ");
            return Err(Error::Refused(format!(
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
            let iris: Vec<IriId> = source.keys("SELECT id FROM iri ORDER BY id", &[])?;
            progress.begin("Indexing", iris.len() as u64);
            for iris in iris.chunks(BATCH) {
                target.index_words(&Names::derive(source, iris)?.words)?;
                progress.advance(iris.len() as u64)?;
            }
            schema::create_indexes(target)?;
            let beside = source.object_names()?;
            for table in from.user_tables()?.iter().filter(|it| beside.contains(&it.name)) {
                users_table(source, target, table, progress)?;
            }
            target.note_new_rows()?;
            into.refresh_rule_views(None)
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
    let columns = source.vet(&sql)?;
    let names = Vec::from_iter(columns.iter().map(|it| quoted(&it.name)));
    let names = Vec::from_iter(names.iter().map(String::as_str));
    let (mut cursor, mut cells) = (source.users_cursor(&sql, &columns)?, Vec::new());
    while let Some(row) = cursor.next()? {
        cells.extend(row.0.iter().enumerate().map(|(at, cell)| converted(at, cell)));
        if cells.len() >= BATCH * names.len() {
            target.insert(table, &names, &std::mem::take(&mut cells))?;
            progress.advance(0)?;
        }
    }
    target.insert(table, &names, &cells)
}

/// The narrowest type that holds all of some values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Holding {
    Nothing,
    Integers,
    Numbers,
    Texts,
    Bytes,
}

impl Holding {
    fn of(cell: &Value) -> Self {
        match cell {
            Value::Integer(_) => Self::Integers,
            Value::Real(_) => Self::Numbers,
            Value::Text(_) => Self::Texts,
            Value::Hash(_) | Value::Bytes(_) => Self::Bytes,
            Value::Null | Value::Ids(_) | Value::Texts(_) => Self::Nothing,
        }
    }

    /// In SQLite a column may hold anything, whatever it is declared as.
    fn type_on_server(self, column: &UserColumn) -> &'static str {
        let is = |parts: &[&str]| {
            parts.iter().any(|it| column.declared_type.to_uppercase().contains(it))
        };
        match self {
            Self::Bytes => "bytea",
            Self::Texts => "text",
            _ if is(&["DEC", "NUM"]) => "numeric",
            _ if self == Self::Numbers || is(&["REAL", "FLOA", "DOUB"]) => "double precision",
            _ if self == Self::Integers || is(&["INT", "BOOL"]) => "bigint",
            _ => "text",
        }
    }
}

/// With its primary key, but without other constraints, indexes and triggers.
fn users_table(
    source: &dyn Driver,
    target: &dyn Driver,
    table: &UserTable,
    progress: &Progress,
) -> Result<()> {
    let (name, mut holdings) = (quoted(&table.name), vec![Holding::Nothing; table.columns.len()]);
    if source.engine() == Engine::Sqlite {
        source.query(&format!("SELECT * FROM {name}"), &[], &mut |row| {
            holdings
                .iter_mut()
                .zip(row.0)
                .for_each(|(own, cell)| *own = Holding::of(cell).max(*own));
            Ok(())
        })?;
    }
    let columns = table.columns.iter().zip(&holdings).map(|(column, holding)| {
        let own = match (source.engine(), target.engine()) {
            (Engine::Sqlite, _) => holding.type_on_server(column).to_owned(),
            (_, Engine::Sqlite) => {
                quoted(&column.declared_type.replace("bytea", "blob").replace("uuid", "text"))
            }
            _ => column.declared_type.clone(),
        };
        format!("{} {own}", quoted(&column.name))
    });
    let has_key = table.key.iter().all(|it| table.columns.iter().any(|own| own.name == *it));
    let key = Vec::from_iter(table.key.iter().map(|it| quoted(it))).join(", ");
    let parts = Vec::from_iter(columns.chain(has_key.then(|| format!("PRIMARY KEY ({key})"))));
    let as_bytes = |at: usize, cell: &Value| match (holdings[at], cell) {
        (Holding::Bytes, Value::Text(text)) => Value::of_bytes(text.as_bytes()),
        (Holding::Bytes, Value::Integer(number)) => Value::of_bytes(number.to_string().as_bytes()),
        _ => cell.clone(),
    };
    let copied = target.script(&format!("CREATE TABLE {name} ({})", parts.join(", ")));
    let copied = copied.and_then(|()| rows(source, target, &name, as_bytes, progress));
    copied.and_then(|()| target.flush()).map_err(|error| match error {
        Error::Engine(cause) => {
            Error::Refused(format!("your table {name} cannot be copied: {cause}"))
        }
        other => other,
    })
}
