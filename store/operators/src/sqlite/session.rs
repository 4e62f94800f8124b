//! What the operators keep while one statement runs.

use std::{borrow::Cow, cell::RefCell, rc::Rc};

use rusqlite::{Connection, ffi, types::ValueRef};

use crate::{Error, Graph, Parameter, Result, Row, TableReader, cache::Cache, matcher::Matcher};

/// The `application_id` in the header of a Roost database.
pub const APPLICATION_ID: i32 = i32::from_be_bytes(*b"RooS");

/// Returns an argument as text. A number can be a name too.
pub(super) fn text_of(value: ValueRef<'_>) -> Option<Cow<'_, str>> {
    match value {
        ValueRef::Null => None,
        ValueRef::Integer(number) => Some(number.to_string().into()),
        ValueRef::Real(number) => Some(number.to_string().into()),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => Some(String::from_utf8_lossy(bytes)),
    }
}

/// One of the databases of a connection.
#[derive(Clone)]
struct Schema {
    connection: Rc<Connection>,
    /// The quoted name of the database, followed by a dot.
    qualifier: String,
}

impl Row for rusqlite::Row<'_> {
    fn integer(&self, column: usize) -> i64 {
        self.get(column).unwrap_or_default()
    }

    fn text(&self, column: usize) -> Option<&str> {
        self.get_ref(column).ok()?.as_str().ok()
    }
}

impl TableReader for Schema {
    fn each(
        &self,
        sql: &str,
        parameters: &[Parameter],
        take: &mut dyn FnMut(&dyn Row),
    ) -> Result<()> {
        let mut statement = self.connection.prepare_cached(&sql.replace('$', &self.qualifier))?;
        for (at, parameter) in parameters.iter().enumerate() {
            match parameter {
                Parameter::Integer(number) => statement.raw_bind_parameter(at + 1, number)?,
                Parameter::Text(text) => statement.raw_bind_parameter(at + 1, text)?,
            }
        }
        let mut rows = statement.raw_query();
        while let Some(row) = rows.next()? {
            take(row);
        }
        Ok(())
    }
}

/// A relation and an ontology.
type Arguments = [Option<String>; 2];

pub(super) struct Session {
    schemas: Vec<Schema>,
    graphs: Cache<Option<String>, Rc<Graph<'static>>>,
    matchers: RefCell<Vec<(Arguments, Rc<Matcher<'static>>)>>,
}

// SAFETY: a session belongs to one statement, which SQLite runs in one thread at a time, and what
// it hands out stays with that statement.
unsafe impl Send for Session {}
// SAFETY: the same reason as for `Send`.
unsafe impl Sync for Session {}

impl Session {
    /// # Safety
    ///
    /// The connection must stay open for as long as the session and its matchers live.
    pub unsafe fn new(handle: *mut ffi::sqlite3, newest_format: i64) -> Result<Self> {
        // SAFETY: the caller keeps the connection open. `from_handle` does not take ownership of
        // it.
        let connection = Rc::new(unsafe { Connection::from_handle(handle) }?);
        connection.set_prepared_statement_cache_capacity(64);
        let mut schemas = Vec::new();
        let main = Schema { connection, qualifier: String::new() };
        let name = |row: &dyn Row| row.text(1).unwrap_or_default().replace('"', "\"\"");
        for name in <dyn TableReader>::rows(&main, "PRAGMA database_list", &[], name)? {
            let schema = Schema { qualifier: format!("\"{name}\"."), ..main.clone() };
            let setting = |sql| <dyn TableReader>::ids(&schema, sql, &[]);
            if setting("PRAGMA $application_id")? != [APPLICATION_ID.into()] {
                continue;
            }
            if setting("PRAGMA $user_version")?.iter().any(|format| *format > newest_format) {
                return Err(Error::Argument(format!(
                    "{name} was written by a newer Roost than this extension"
                )));
            }
            schemas.push(schema);
        }
        Ok(Self { schemas, graphs: Cache::default(), matchers: RefCell::default() })
    }

    fn graph(&self, ontology: Option<&str>) -> Result<Graph<'static>> {
        let refuse = |cause: &str| Err(Error::Argument(cause.to_owned()));
        if self.schemas.len() > 1 && ontology.is_none() {
            return refuse("several Roost databases are attached, so name the ontology");
        }
        let mut outcome = refuse("no Roost database is open; ATTACH one first");
        for schema in &self.schemas {
            outcome = Graph::new(schema.clone(), ontology);
            // An ontology that this database lacks may be in the next one.
            if !matches!(outcome, Err(Error::Argument(_))) {
                break;
            }
        }
        outcome
    }

    pub fn matcher(
        &self,
        relation: Option<&str>,
        ontology: Option<&str>,
    ) -> Result<Rc<Matcher<'static>>> {
        let arguments = [relation, ontology];
        let mut matchers = self.matchers.borrow_mut();
        if let Some((_, known)) =
            matchers.iter().find(|entry| entry.0.each_ref().map(Option::as_deref) == arguments)
        {
            return Ok(Rc::clone(known));
        }
        let graph =
            self.graphs.get(&ontology.map(str::to_owned), || self.graph(ontology).map(Rc::new))?;
        let matcher = Rc::new(Matcher::new(graph, relation)?);
        matchers.push((arguments.map(|text| text.map(str::to_owned)), Rc::clone(&matcher)));
        Ok(matcher)
    }
}
