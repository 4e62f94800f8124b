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

use self::session::{Session, text_of};
use crate::{Error, Graph, Result, matcher::Match};

/// That of a Roost database.
pub const APPLICATION_ID: i32 = i32::from_be_bytes(*b"RooS");

/// The newest format whose tables this crate knows.
pub const FORMAT: i64 = 2;

type Answer = fn(&Graph, Option<Match>) -> Result<Value>;

const FUNCTIONS: [(&str, Answer); 3] = [
    ("ont_related", |_, found| Ok(found.is_some().into())),
    ("ont_distance", |_, found| Ok(found.map(|it| it.distance).into())),
    ("ont_path", |graph, found| Ok(found.map(|it| graph.path(&it)).transpose()?.into())),
];

/// The operators read the Roost database among those of `connection`, which may be attached later.
pub fn register(connection: &Connection) -> rusqlite::Result<()> {
    let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_INNOCUOUS;
    for (name, answer) in FUNCTIONS {
        for count in [3, 4] {
            connection
                .create_scalar_function(name, count, flags, move |it| Ok(call(it, answer)?))?;
        }
    }
    table::register(connection)
}

/// SQLite keeps what is put beside a constant argument for as long as the statement runs.
fn session_of(context: &Context) -> Result<Arc<Session>> {
    let mut places = 0..context.len() as i32;
    if let Some(kept) =
        places.clone().find_map(|it| context.get_aux::<Arc<Session>>(it).transpose())
    {
        return Ok(Arc::clone(&*kept?));
    }
    // SAFETY: SQLite drops the session with the statement, before the connection can close.
    let session = Arc::new(unsafe { Session::new(context.get_connection()?.handle()) }?);
    places.try_for_each(|it| context.set_aux(it, Arc::clone(&session)).map(drop))?;
    Ok(session)
}

fn call(context: &Context, answer: Answer) -> Result<Value> {
    let [term1, relation, term2, ontology] =
        [0, 1, 2, 3].map(|at| (at < context.len()).then(|| text_of(context.get_raw(at))).flatten());
    let matcher = session_of(context)?.matcher(relation.as_deref(), ontology.as_deref())?;
    let id = |term: Option<&str>| term.map_or(Ok(None), |it| matcher.graph.names.term(it));
    let terms = id(term1.as_deref())?.zip(id(term2.as_deref())?);
    answer(&matcher.graph, terms.map_or(Ok(None), |it| matcher.nearest(it.into()))?)
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::Engine(error.into())
    }
}

impl From<Error> for rusqlite::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Engine(cause) => {
                cause.downcast().map_or_else(Self::UserFunctionError, |own| *own)
            }
            Error::Argument(cause) => Self::ModuleError(cause),
        }
    }
}
