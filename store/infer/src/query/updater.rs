//! Turns the operations of a SPARQL update into changes, and applies them in a transaction.

use std::collections::BTreeMap;

use roost_db::{Change, OntologyId, Transaction, r2rml};
use roost_model::{Action, Constructor as C, Iri, Progress};
use roost_query::{
    ASSERTED, Dataset, Evaluator, INFERRED, Quad, Triple,
    spargebra::{
        GraphUpdateOperation as Operation, Update,
        algebra::{GraphPattern, GraphTarget},
        term::{self, GraphName, GroundQuad, GroundQuadPattern, QuadPattern},
    },
};
use roost_snapshot::{BATCH, Connection, Error, Naming, Result, ontology};

use super::{
    evaluate::evaluator,
    graph_edit::GraphEdit,
    load::Loaded,
    prepared::{Parsed, Prepared},
};

/// One run of a prepared update.
pub(super) struct Updater<'a> {
    connection: &'a Connection,
    prepared: &'a Prepared,
    progress: &'a Progress,
    /// The ontologies that were created for graphs that did not exist, with their names.
    pub new_graphs: Vec<(OntologyId, Iri)>,
}

fn name_of(graph: &GraphName) -> Option<Iri> {
    if let GraphName::NamedNode(node) = graph { Some(node.as_str().into()) } else { None }
}

impl<'a> Updater<'a> {
    pub fn new(connection: &'a Connection, prepared: &'a Prepared, progress: &'a Progress) -> Self {
        Self { connection, prepared, progress, new_graphs: Vec::new() }
    }

    /// Applies the operations in order, so that each sees the changes of those before it.
    pub fn perform(&mut self, transaction: &mut Transaction) -> Result<()> {
        let Parsed::Update(update) = &self.prepared.parsed else {
            return Err(Error::Refused("this is a query, which changes nothing".to_owned()));
        };
        tracing::debug!(operations = update.operations.len(), "running an update");
        self.progress.begin("Updating", u64::MAX);
        for operation in &update.operations {
            let is_silent = matches!(
                operation,
                Operation::Load { silent: true, .. }
                    | Operation::Create { silent: true, .. }
                    | Operation::Clear { silent: true, .. }
                    | Operation::Drop { silent: true, .. }
            );
            let outcome = transaction.attempt(|transaction| {
                let changes = self.changes(update, operation, transaction)?;
                Ok(transaction.apply(changes)?)
            });
            match outcome {
                Err(Error::Read(_) | Error::Download { .. } | Error::Refused(_)) if is_silent => {
                    tracing::debug!("ignored the failure of a SILENT operation");
                }
                other => other?,
            }
        }
        Ok(())
    }

    /// Returns the changes that one operation makes.
    fn changes(
        &mut self,
        update: &Update,
        operation: &Operation,
        transaction: &mut Transaction,
    ) -> Result<Vec<Change>> {
        let is_inferred =
            self.prepared.query.is_inferred && matches!(operation, Operation::DeleteInsert { .. });
        let stale = || {
            Error::Refused(
                "an earlier change has made the inferences out of date; run this update on its own"
                    .to_owned(),
            )
        };
        let (evaluator, _) = evaluator(self.connection, self.prepared, is_inferred, self.progress)?
            .ok_or_else(stale)?;
        let dataset = &evaluator.dataset;
        // The empty pattern has exactly one solution, so the data is instantiated once.
        let empty_pattern = (&GraphPattern::default(), None, &update.base_iri);
        let quads = match operation {
            Operation::InsertData { data } => {
                let pattern = |quad: &term::Quad| QuadPattern {
                    subject: quad.subject.clone().into(),
                    predicate: quad.predicate.clone().into(),
                    object: quad.object.clone().into(),
                    graph_name: quad.graph_name.clone().into(),
                };
                evaluator.quads(&[], &Vec::from_iter(data.iter().map(pattern)), empty_pattern)?
            }
            Operation::DeleteData { data } => {
                let pattern = |quad: &GroundQuad| GroundQuadPattern {
                    subject: quad.subject.clone().into(),
                    predicate: quad.predicate.clone().into(),
                    object: quad.object.clone().into(),
                    graph_name: quad.graph_name.clone().into(),
                };
                evaluator.quads(&Vec::from_iter(data.iter().map(pattern)), &[], empty_pattern)?
            }
            Operation::DeleteInsert { delete, insert, using, pattern } => {
                evaluator.quads(delete, insert, (pattern, using.as_ref(), &update.base_iri))?
            }
            Operation::Load { source, destination, .. } => {
                return self.load(source.as_str(), name_of(destination), dataset, transaction);
            }
            Operation::Clear { graph, .. } | Operation::Drop { graph, .. } => {
                return self.clear(graph, dataset);
            }
            // An empty graph is treated like a missing one, so there is nothing to create.
            Operation::Create { graph, .. }
                if dataset.graph(graph.as_str()).is_none_or(|existing| existing.is_empty) =>
            {
                Vec::new()
            }
            Operation::Create { graph, .. } => {
                return Err(Error::Refused(format!("there is a graph {graph} already")));
            }
        };
        self.refuse_deleting_rows(&quads)?;
        self.changes_for_quads(quads, &evaluator, transaction)
    }

    /// Fails if the update deletes a triple that comes from a mapped row.
    fn refuse_deleting_rows(&self, quads: &[(Action, Quad)]) -> Result<()> {
        let Some(rows) = r2rml::mapped_rows(&self.connection.database, None, false)? else {
            return Ok(());
        };
        let deleted = quads.iter().filter(|(action, _)| *action == Action::Remove);
        match deleted
            .flat_map(|(_, (_, triple))| rows.triples(triple.clone().map(Some), true))
            .next()
            .transpose()?
        {
            Some(found) => Err(Error::Refused(format!(
                "this would delete what a row of {} says about {}; only SQL can change that",
                found.source,
                roost_query::n_triples(&found.terms[0])
            ))),
            None => Ok(()),
        }
    }

    /// Returns the ontologies that the update covers.
    fn scope(&self) -> Result<Vec<OntologyId>> {
        self.connection.read_scope(self.prepared.query.ontology, &Naming::default(), |snapshot| {
            Ok(snapshot.scope.clone())
        })
    }

    fn default_graphs(&self, dataset: &Dataset) -> Result<Vec<OntologyId>> {
        dataset.default.clone().map_or_else(|| self.scope(), Ok)
    }

    /// Returns the ontology that receives what is inserted into `graph`, and creates it if needed.
    fn destination(
        &mut self,
        graph: Option<&Iri>,
        dataset: &Dataset,
        transaction: &mut Transaction,
    ) -> Result<OntologyId> {
        let query = &self.prepared.query;
        let Some(name) = graph.filter(|name| *name != ASSERTED) else {
            return query
                .default_graph
                .or(query.ontology)
                .map_or_else(|| self.connection.ontology(None), Ok);
        };
        let outside_scope = || {
            Ok::<_, Error>(
                self.connection
                    .ontologies()?
                    .into_iter()
                    .find(|ontology| ontology::graph_names(ontology).contains(name)),
            )
        };
        Ok(match dataset.graph(name) {
            _ if name == INFERRED => {
                return Err(Error::Refused(format!("only the reasoner can change <{INFERRED}>")));
            }
            Some(existing) => existing.ontology,
            None if let Some(existing) = outside_scope()? => existing.id,
            None => {
                let id = transaction.add_ontology(name)?;
                self.new_graphs.push((id, name.clone()));
                id
            }
        })
    }

    /// Sorts the deleted and inserted quads by ontology, and turns them into changes.
    fn changes_for_quads(
        &mut self,
        quads: Vec<(Action, Quad)>,
        evaluator: &Evaluator,
        transaction: &mut Transaction,
    ) -> Result<Vec<Change>> {
        let mut by_graph = BTreeMap::<_, Vec<Triple>>::new();
        quads.into_iter().for_each(|(action, (graph, triple))| {
            by_graph.entry((graph, action == Action::Add)).or_default().push(triple)
        });
        let dataset = &evaluator.dataset;
        // Each ontology has its deleted triples, and then its inserted ones.
        let mut by_ontology = BTreeMap::<_, [Vec<Triple>; 2]>::new();
        for ((graph, is_added), triples) in by_graph {
            let ontologies = match graph.as_deref() {
                _ if is_added => vec![self.destination(graph.as_ref(), dataset, transaction)?],
                None | Some(ASSERTED) => self.default_graphs(dataset)?,
                Some(name) => Vec::from_iter(dataset.graph(name).map(|graph| graph.ontology)),
            };
            ontologies.into_iter().for_each(|ontology| {
                by_ontology.entry(ontology).or_default()[usize::from(is_added)]
                    .extend(triples.clone())
            });
        }
        let database = &self.connection.database;
        let scope = self.scope()?;
        let mut changes = Vec::new();
        for (ontology, [deleted, inserted]) in by_ontology {
            changes.extend(
                GraphEdit::new(database, &evaluator.rdf, ontology)
                    .changes(&deleted, &inserted, &scope)?,
            );
            self.progress.advance(0)?;
        }
        Ok(changes)
    }

    /// Returns the changes that empty the target graphs. Prefixes are not triples, so they stay.
    fn clear(&self, target: &GraphTarget, dataset: &Dataset) -> Result<Vec<Change>> {
        let named = dataset
            .named
            .iter()
            .filter(|graph| !graph.names.is_empty())
            .map(|graph| graph.ontology);
        let ontologies = match target {
            GraphTarget::NamedNode(name) => {
                vec![
                    dataset
                        .graph(name.as_str())
                        .ok_or_else(|| Error::Refused(format!("there is no graph {name}")))?
                        .ontology,
                ]
            }
            GraphTarget::DefaultGraph => self.default_graphs(dataset)?,
            GraphTarget::NamedGraphs => named.collect(),
            GraphTarget::AllGraphs => self.scope()?,
        };
        let database = &self.connection.database;
        let mut changes = Vec::new();
        for ontology in ontologies {
            for ids in database.all_statements(ontology)?.chunks(BATCH) {
                let stated = database
                    .statements(ids)?
                    .into_iter()
                    .filter(|stated| stated.statement.constructor != C::Prefix);
                changes.extend(stated.map(|stated| Change::remove(ontology, stated.statement)));
            }
        }
        Ok(changes)
    }

    fn load(
        &mut self,
        source: &str,
        graph: Option<Iri>,
        dataset: &Dataset,
        transaction: &mut Transaction,
    ) -> Result<Vec<Change>> {
        let database = &self.connection.database;
        let directory = &self.prepared.query.directory;
        let Some(loaded) =
            Loaded::read(database, &self.scope()?, directory, source, self.progress)?
        else {
            return Ok(Vec::new());
        };
        loaded.into_changes(database, self.destination(graph.as_ref(), dataset, transaction)?)
    }
}
