//! What the operators keep while one statement runs.

use std::{borrow::Cow, cell::RefCell, rc::Rc};

use rusqlite::{Connection, ffi, types::ValueRef};

use super::{APPLICATION_ID, FORMAT};
use crate::{Error, Graph, Parameter, Result, Row, Tables, graph::Memo, matcher::Matcher};

/// A number is a name too.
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
    /// Its name in quotes, and a dot.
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

impl Tables for Schema {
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
    graphs: Memo<Option<String>, Rc<Graph<'static>>>,
    matchers: RefCell<Vec<(Arguments, Rc<Matcher<'static>>)>>,
}

// SAFETY: a session belongs to one statement, which SQLite runs in one thread at a time, and what
// it hands out stays with that statement.
unsafe impl Send for Session {}
// SAFETY: likewise.
unsafe impl Sync for Session {}

impl Session {
    /// # Safety
    ///
    /// The connection must stay open for as long as the session and its matchers live.
    pub unsafe fn new(handle: *mut ffi::sqlite3) -> Result<Self> {
        // SAFETY: the caller's promise. This does not take the connection over.
        let connection = Rc::new(unsafe { Connection::from_handle(handle) }?);
        connection.set_prepared_statement_cache_capacity(64);
        let mut schemas = Vec::new();
        let main = Schema { connection, qualifier: String::new() };
        let name = |row: &dyn Row| row.text(1).unwrap_or_default().replace('"', "\"\"");
        for name in <dyn Tables>::rows(&main, "PRAGMA database_list", &[], name)? {
            let schema = Schema { qualifier: format!("\"{name}\"."), ..main.clone() };
            let setting = |sql| <dyn Tables>::ids(&schema, sql, &[]);
            if setting("PRAGMA $application_id")? != [APPLICATION_ID.into()] {
                continue;
            }
            if setting("PRAGMA $user_version")?.iter().any(|it| *it > FORMAT) {
                return Err(Error::Argument(format!(
                    "{name} is of a newer Roost than this extension"
                )));
            }
            schemas.push(schema);
        }
        Ok(Self { schemas, graphs: Memo::default(), matchers: RefCell::default() })
    }

    fn graph(&self, ontology: Option<&str>) -> Result<Graph<'static>> {
        let refuse = |cause: &str| Err(Error::Argument(cause.to_owned()));
        if self.schemas.len() > 1 && ontology.is_none() {
            return refuse("several Roost databases are attached, so name the ontology");
        }
        let graphs = self.schemas.iter().map(|it| Graph::new(it.clone(), ontology));
        graphs
            .reduce(Result::or)
            .unwrap_or_else(|| refuse("no Roost database is open; ATTACH one first"))
    }

    pub fn matcher(
        &self,
        relation: Option<&str>,
        ontology: Option<&str>,
    ) -> Result<Rc<Matcher<'static>>> {
        let (arguments, mut matchers) = ([relation, ontology], self.matchers.borrow_mut());
        if let Some((_, known)) =
            matchers.iter().find(|it| it.0.each_ref().map(Option::as_deref) == arguments)
        {
            return Ok(Rc::clone(known));
        }
        let graph =
            self.graphs.get(&ontology.map(str::to_owned), || self.graph(ontology).map(Rc::new))?;
        let matcher = Rc::new(Matcher::new(graph, relation)?);
        matchers.push((arguments.map(|it| it.map(str::to_owned)), Rc::clone(&matcher)));
        Ok(matcher)
    }
}
