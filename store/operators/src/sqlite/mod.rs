//! The operators as SQLite's functions and virtual tables.

#![expect(unsafe_code, reason = "SQLite hands its callbacks a raw connection")]

mod session;
mod table;

use std::sync::Arc;

use rusqlite::{
    Connection,
    functions::{Context, FunctionFlags},
    types::Value,
};

pub use self::session::APPLICATION_ID;
use self::session::{Session, text_of};
use crate::{
    Error, Graph, Result,
    matcher::{self, Match},
};

type Answer = fn(&Graph, Option<Match>) -> Result<Value>;

const FUNCTIONS: [(&str, Answer); 3] = [
    ("ont_related", |_, found| Ok(found.is_some().into())),
    ("ont_distance", |_, found| Ok(found.map(|it| it.distance).into())),
    ("ont_path", |graph, found| {
        Ok(found.map(|found| matcher::path_of_match(graph, &found)).transpose()?.into())
    }),
];

/// Registers the operators. They read the Roost database among the databases of `connection`, which
/// may be attached later. They refuse a database whose format is above `newest_format`.
pub fn register(connection: &Connection, newest_format: i64) -> rusqlite::Result<()> {
    let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_INNOCUOUS;
    for (name, answer) in FUNCTIONS {
        for count in [3, 4] {
            connection.create_scalar_function(name, count, flags, move |context| {
                Ok(call(context, answer, newest_format)?)
            })?;
        }
    }
    table::register(connection, newest_format)
}

/// Returns the session of the running statement. It is stored as auxiliary data of the arguments,
/// which SQLite keeps for a constant argument until the statement ends.
fn session_of(context: &Context, newest_format: i64) -> Result<Arc<Session>> {
    let mut places = 0..context.len() as i32;
    if let Some(kept) =
        places.clone().find_map(|place| context.get_aux::<Arc<Session>>(place).transpose())
    {
        return Ok(Arc::clone(&*kept?));
    }
    // SAFETY: SQLite drops the session with the statement, before the connection can close.
    let session =
        Arc::new(unsafe { Session::new(context.get_connection()?.handle(), newest_format) }?);
    places.try_for_each(|place| context.set_aux(place, Arc::clone(&session)).map(drop))?;
    Ok(session)
}

fn call(context: &Context, answer: Answer, newest_format: i64) -> Result<Value> {
    let [term1, relation, term2, ontology] =
        [0, 1, 2, 3].map(|at| (at < context.len()).then(|| text_of(context.get_raw(at))).flatten());
    let matcher =
        session_of(context, newest_format)?.matcher(relation.as_deref(), ontology.as_deref())?;
    let id = |term: Option<&str>| term.map_or(Ok(None), |text| matcher.graph.names.term(text));
    let terms = id(term1.as_deref())?.zip(id(term2.as_deref())?);
    answer(&matcher.graph, terms.map_or(Ok(None), |pair| matcher.nearest(pair.into()))?)
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::Database(error.into())
    }
}

impl From<Error> for rusqlite::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Database(cause) => {
                cause.downcast().map_or_else(Self::UserFunctionError, |own| *own)
            }
            Error::Argument(cause) => Self::ModuleError(cause),
        }
    }
}
