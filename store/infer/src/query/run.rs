//! Running a query: which graphs it sees, and reasoning first where it must.

use std::rc::Rc;

use roost_db::Explained;
use roost_model::{Cancelled, Progress, Term};
use roost_query::{
    Dataset, Evaluator, NamedGraph, Results, spargebra, spargebra::GraphUpdateOperation,
};
use roost_snapshot::{Connection, Error, Naming, Result, Snapshot, ontology};
use roost_web::ask_endpoint;

use super::{
    cursor::{Cursor, Form},
    definition::Query,
    prepared::{Parsed, Prepared, prepare},
};
use crate::{reasoning, reasoning::Gap};

pub(super) fn dataset(snapshot: &Snapshot, query: &Query, is_inferred: bool) -> Result<Dataset> {
    let in_use = snapshot.database.ontologies_in_use()?;
    let covered = snapshot.ontologies.iter().filter(|it| snapshot.scope.contains(&it.id));
    let named = covered.map(|it| NamedGraph {
        ontology: it.id,
        names: ontology::graph_names(it),
        is_empty: !in_use.contains(&it.id),
    });
    let default = query.default_graph.map_or(snapshot.scope.clone(), |it| vec![it]);
    let default = Some(default).filter(|it| it.len() < snapshot.ontologies.len());
    Ok(Dataset { default, named: named.collect(), is_inferred })
}

/// Conclusions of any reasoner will do, unless the query has chosen one.
fn suits(snapshot: &Snapshot, query: &Query) -> Result<bool> {
    let is_chosen = |own: &str| query.reasoning.logic.is_none() || own == query.reasoning.choice();
    Ok(snapshot.has_conclusions()?
        && snapshot.database.reasoning()?.is_some_and(|it| is_chosen(&it.choice)))
}

/// [Prepares](Self::prepare) a query and [runs](Self::run) it.
pub fn run_query<'a>(connection: &'a Connection, query: &Query) -> Result<Cursor<'a>> {
    run(connection, &prepare(connection, query)?, &Progress::default())
}

/// Runs a prepared query.
///
/// The answers are of one moment, and are worked out as they are read. Cancelling `progress` ends
/// the cursor with an error.
pub fn run<'a>(
    connection: &'a Connection,
    prepared: &Prepared,
    progress: &Progress,
) -> Result<Cursor<'a>> {
    let query = &prepared.query;
    match &prepared.parsed {
        Parsed::Update(_) => {
            Err(Error::Refused("this is an update, which has no results".to_owned()))
        }
        Parsed::OwlQl(patterns) => patterns.answer(connection, prepared, progress),
        Parsed::Sql => {
            let rows = connection.database.sql(query.text(), progress)?;
            Ok(Cursor::new(Form::Table, rows.columns.clone(), rows.map(|it| Ok(it?)), None))
        }
        Parsed::Class(class) => {
            let find = |snapshot: &Snapshot| {
                reasoning::find_relatives(
                    snapshot,
                    class,
                    query.relatives,
                    &query.reasoning,
                    progress,
                )
            };
            let (iris, gap) = connection.read_scope(query.ontology, &Naming::default(), find)?;
            let rows = iris.into_iter().map(|it| Ok(vec![Some(Term::Iri(it))]));
            Ok(Cursor::new(Form::Table, vec!["iri".to_owned()], rows, gap))
        }
        Parsed::Query(algebra) => {
            let (evaluator, gap) = reasoned_evaluator(connection, prepared, progress)?;
            progress.begin("Querying", u64::MAX);
            Ok(match evaluator.run(algebra)? {
                Results::Table(columns, rows) => {
                    Cursor::new(Form::Table, columns, rows.map(|it| Ok(it?)), gap)
                }
                Results::Boolean(answer) => Cursor::boolean(answer, gap),
                Results::Triples(triples) => {
                    let columns = ["subject", "predicate", "object"].map(str::to_owned).into();
                    Cursor::new(
                        Form::Triples,
                        columns,
                        triples.map(|it| Ok(it?.map(Some).into())),
                        gap,
                    )
                }
            })
        }
    }
}

/// The SQL of each pattern of a query or an update, or `None` for one that no table can match.
pub fn explain_query(
    connection: &Connection,
    prepared: &Prepared,
    progress: &Progress,
) -> Result<Vec<Option<Explained>>> {
    let matching = |it: &GraphUpdateOperation| match it.clone() {
        GraphUpdateOperation::DeleteInsert { using, pattern, .. } => {
            Some(spargebra::Query::Select { dataset: using, pattern: *pattern, base_iri: None })
        }
        _ => None,
    };
    let queries = match &prepared.parsed {
        Parsed::Sql => {
            return Ok(vec![Some(connection.database.explain_sql(prepared.query.text())?)]);
        }
        Parsed::Class(_) => {
            return Err(Error::Refused("the reasoner answers a DL query, without SQL".to_owned()));
        }
        Parsed::OwlQl(patterns) => return patterns.explain(connection, prepared, progress),
        Parsed::Query(query) => vec![spargebra::Query::clone(query)],
        Parsed::Update(update) => update.operations.iter().filter_map(matching).collect(),
    };
    let evaluator = reasoned_evaluator(connection, prepared, progress)?.0;
    Ok(queries
        .iter()
        .map(|it| evaluator.explain(it))
        .collect::<roost_query::Result<Vec<_>>>()?
        .concat())
}

/// It reasons first if it must.
pub(super) fn reasoned_evaluator<'a>(
    connection: &'a Connection,
    prepared: &Prepared,
    progress: &Progress,
) -> Result<(Evaluator<'a>, Option<Gap>)> {
    // Someone may edit the ontology while the reasoner runs.
    loop {
        if let Some(ready) = evaluator(connection, prepared, prepared.query.is_inferred, progress)?
        {
            return Ok(ready);
        }
        if let Some(cause) = connection.why_read_only() {
            return Err(Error::ReadOnly(format!(
                "no conclusions are stored that are up to date, and an editor has to reason first, as {cause}"
            )));
        }
        reasoning::reason(
            connection,
            prepared.query.ontology,
            &prepared.query.reasoning,
            progress,
        )?;
    }
}

/// `None` if it needs conclusions that are not there.
pub(super) fn evaluator<'a>(
    connection: &'a Connection,
    prepared: &Prepared,
    is_inferred: bool,
    progress: &Progress,
) -> Result<Option<(Evaluator<'a>, Option<Gap>)>> {
    let (query, rdf) = (&prepared.query, connection.database.rdf(progress)?);
    let found = connection.read_scope(query.ontology, &Naming::default(), |snapshot| {
        let gap = match is_inferred {
            true if !suits(snapshot, query)? => return Ok(None),
            true => snapshot.require_conclusions().and_then(|()| reasoning::gap(snapshot))?,
            false => None,
        };
        Ok(Some((dataset(snapshot, query, is_inferred)?, gap)))
    })?;
    let (directory, watched) = (query.directory.clone(), progress.clone());
    let remote = Rc::new(move |endpoint: &str, text: &str| {
        ask_endpoint(&directory, endpoint, text, &watched).map_err(|error| match error {
            Error::Cancelled => Cancelled.into(),
            Error::Download { url, cause } => {
                roost_query::Error::Refused(format!("cannot ask the service <{url}>: {cause}"))
            }
            other => roost_query::Error::Refused(other.to_string()),
        })
    });
    let (parameters, progress) = (prepared.parameters.clone(), progress.clone());
    Ok(found.map(|(dataset, gap)| (Evaluator { rdf, dataset, parameters, remote, progress }, gap)))
}
