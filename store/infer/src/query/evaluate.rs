//! Evaluates SPARQL algebra: chooses the graphs that a query sees, and reasons first if needed.

use std::rc::Rc;

use roost_db::{Explained, inferences, rdf};
use roost_model::{Cancelled, Progress};
use roost_query::{Dataset, Evaluator, NamedGraph, Results, spargebra};
use roost_snapshot::{Connection, Error, Naming, Result, Snapshot, ontology};
use roost_web::ask_endpoint;

use super::{
    cursor::{Cursor, Form},
    definition::Query,
    prepared::Prepared,
};
use crate::reasoning::{self, Gap};

/// Runs `algebra` with the settings and the bound variables of `prepared`.
pub(super) fn run_algebra<'a>(
    connection: &'a Connection,
    prepared: &Prepared,
    algebra: &spargebra::Query,
    progress: &Progress,
) -> Result<Cursor<'a>> {
    let (evaluator, gap) = evaluator_after_reasoning(connection, prepared, progress)?;
    progress.begin("Querying", u64::MAX);
    Ok(match evaluator.run(algebra)? {
        Results::Table(columns, rows) => {
            Cursor::new(Form::Table, columns, rows.map(|row| Ok(row?)), gap)
        }
        Results::Boolean(answer) => Cursor::boolean(answer, gap),
        Results::Triples(triples) => {
            let columns = ["subject", "predicate", "object"].map(str::to_owned).into();
            let rows = triples.map(|triple| Ok(triple?.map(Some).into()));
            Cursor::new(Form::Triples, columns, rows, gap)
        }
    })
}

/// Returns the SQL for each pattern of `queries`, or `None` for one that no table can match.
pub(super) fn explain_algebra(
    connection: &Connection,
    prepared: &Prepared,
    queries: &[spargebra::Query],
    progress: &Progress,
) -> Result<Vec<Option<Explained>>> {
    let (evaluator, _) = evaluator_after_reasoning(connection, prepared, progress)?;
    let mut explained = Vec::new();
    for query in queries {
        explained.extend(evaluator.explain(query)?);
    }
    Ok(explained)
}

/// Returns an evaluator for `prepared`, after running the reasoner if the query needs that.
pub(super) fn evaluator_after_reasoning<'a>(
    connection: &'a Connection,
    prepared: &Prepared,
    progress: &Progress,
) -> Result<(Evaluator<'a>, Option<Gap>)> {
    let query = &prepared.query;
    // Someone may edit the ontology while the reasoner runs, which makes another run necessary.
    loop {
        if let Some(ready) = evaluator(connection, prepared, query.is_inferred, progress)? {
            return Ok(ready);
        }
        if let Some(cause) = connection.why_read_only() {
            return Err(Error::ReadOnly(format!(
                "the inferences are out of date, and an editor has to run the reasoner first, because {cause}"
            )));
        }
        tracing::debug!("the query needs inferences that are not stored; reasoning first");
        reasoning::reason(connection, query.ontology, &query.reasoning, progress)?;
    }
}

/// Returns an evaluator for `prepared`, or `None` if it needs inferences that are not stored.
pub(super) fn evaluator<'a>(
    connection: &'a Connection,
    prepared: &Prepared,
    is_inferred: bool,
    progress: &Progress,
) -> Result<Option<(Evaluator<'a>, Option<Gap>)>> {
    let query = &prepared.query;
    let rdf = rdf::open(&connection.database, progress)?;
    let found = connection.read_scope(query.ontology, &Naming::default(), |snapshot| {
        let gap = match is_inferred {
            true if !has_suitable_inferences(snapshot, query)? => return Ok(None),
            true => snapshot.require_inferences().and_then(|()| reasoning::gap(snapshot))?,
            false => None,
        };
        Ok(Some((dataset(snapshot, query, is_inferred)?, gap)))
    })?;
    let directory = query.directory.clone();
    let download_progress = progress.clone();
    let remote = Rc::new(move |endpoint: &str, text: &str| {
        ask_endpoint(&directory, endpoint, text, &download_progress).map_err(|error| match error {
            Error::Cancelled => Cancelled.into(),
            Error::Download { url, cause } => {
                roost_query::Error::Unavailable(format!("cannot ask the service <{url}>: {cause}"))
            }
            other => roost_query::Error::Unavailable(other.to_string()),
        })
    });
    let parameters = prepared.parameters.clone();
    let progress = progress.clone();
    Ok(found.map(|(dataset, gap)| (Evaluator { rdf, dataset, parameters, remote, progress }, gap)))
}

/// Returns the default graph and the named graphs that `query` sees.
fn dataset(snapshot: &Snapshot, query: &Query, is_inferred: bool) -> Result<Dataset> {
    let in_use = snapshot.database.ontologies_in_use()?;
    let covered =
        snapshot.ontologies.iter().filter(|ontology| snapshot.scope.contains(&ontology.id));
    let named = covered.map(|ontology| NamedGraph {
        ontology: ontology.id,
        names: ontology::graph_names(ontology),
        is_empty: !in_use.contains(&ontology.id),
    });
    let default = query.default_graph.map_or(snapshot.scope.clone(), |graph| vec![graph]);
    let default = Some(default).filter(|graphs| graphs.len() < snapshot.ontologies.len());
    Ok(Dataset { default, named: named.collect(), is_inferred })
}

/// Returns whether the stored inferences are up to date and, if the query has chosen a reasoner,
/// come from that reasoner.
fn has_suitable_inferences(snapshot: &Snapshot, query: &Query) -> Result<bool> {
    let is_chosen =
        |choice: &str| query.reasoning.logic.is_none() || choice == query.reasoning.choice();
    Ok(snapshot.has_inferences()?
        && inferences::reasoning(snapshot.database)?.is_some_and(|run| is_chosen(&run.choice)))
}
