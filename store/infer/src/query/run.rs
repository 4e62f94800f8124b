//! Runs or explains a query, by handing it to the engine for its language.

use roost_db::{Explained, user_sql};
use roost_model::{Progress, Term};
use roost_query::spargebra::{self, GraphUpdateOperation};
use roost_snapshot::{Connection, Error, Naming, Result};

use super::{
    cursor::{Cursor, Form},
    definition::{Body, Query},
    evaluate::{explain_algebra, run_algebra},
    owl_ql_answers,
    prepared::{Parsed, Prepared, prepare},
};
use crate::reasoning::find_relatives;

/// [Prepares](prepare) a query and [runs](run()) it once.
pub fn run_query<'a>(connection: &'a Connection, query: &Query) -> Result<Cursor<'a>> {
    run(connection, &prepare(connection, query)?, &Progress::default())
}

/// Runs a prepared query.
///
/// The answers are computed as the cursor is read, and all come from one state of the database.
/// Cancelling `progress` ends the cursor with an error.
pub fn run<'a>(
    connection: &'a Connection,
    prepared: &Prepared,
    progress: &Progress,
) -> Result<Cursor<'a>> {
    let query = &prepared.query;
    let language = match &query.body {
        Body::Text(language, _) => language.name(),
        Body::Patterns(_) => "triple patterns",
    };
    // The text is not logged, because a URL or a literal in it may hold a password.
    tracing::debug!(language, is_inferred = query.is_inferred, "running a query");
    match &prepared.parsed {
        Parsed::Update(_) => {
            Err(Error::Refused("this is an update, which has no results".to_owned()))
        }
        Parsed::Query(algebra) => run_algebra(connection, prepared, algebra, progress),
        Parsed::OwlQl(owl_ql) => owl_ql_answers::answer(connection, prepared, owl_ql, progress),
        Parsed::Sql => {
            let rows = user_sql::query(&connection.database, query.text(), progress)?;
            Ok(Cursor::new(Form::Table, rows.columns.clone(), rows.map(|row| Ok(row?)), None))
        }
        Parsed::Class(class) => {
            let (iris, gap) =
                connection.read_scope(query.ontology, &Naming::default(), |snapshot| {
                    find_relatives(snapshot, class, query.relatives, &query.reasoning, progress)
                })?;
            let rows = iris.into_iter().map(|iri| Ok(vec![Some(Term::Iri(iri))]));
            Ok(Cursor::new(Form::Table, vec!["iri".to_owned()], rows, gap))
        }
    }
}

/// Returns the SQL for each pattern of a query or an update, or `None` for a pattern that no table
/// can match.
pub fn explain_query(
    connection: &Connection,
    prepared: &Prepared,
    progress: &Progress,
) -> Result<Vec<Option<Explained>>> {
    let where_clause = |operation: &GraphUpdateOperation| match operation.clone() {
        GraphUpdateOperation::DeleteInsert { using, pattern, .. } => {
            Some(spargebra::Query::Select { dataset: using, pattern: *pattern, base_iri: None })
        }
        _ => None,
    };
    let queries = match &prepared.parsed {
        Parsed::Sql => {
            return Ok(vec![Some(user_sql::explain(&connection.database, prepared.query.text())?)]);
        }
        Parsed::Class(_) => {
            return Err(Error::Refused("the reasoner answers a DL query, without SQL".to_owned()));
        }
        Parsed::OwlQl(owl_ql) => {
            return owl_ql_answers::explain(connection, prepared, owl_ql, progress);
        }
        Parsed::Query(query) => vec![spargebra::Query::clone(query)],
        Parsed::Update(update) => update.operations.iter().filter_map(where_clause).collect(),
    };
    explain_algebra(connection, prepared, &queries, progress)
}
