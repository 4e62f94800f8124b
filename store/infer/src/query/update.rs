//! The operations of SPARQL Update, as changes.

use std::collections::BTreeMap;

use roost_db::{Change, Listing, OntologyId, Revision, Transaction};
use roost_formats::file_path;
use roost_model::{
    Action, BlankNode, Constructor as C, Iri, Progress, Statement, Term,
    vocab::{owl, rdf},
};
use roost_query::{
    ASSERTED, Dataset, Evaluator, INFERRED, Quad, Triple,
    spargebra::{
        GraphUpdateOperation as Operation, Update,
        algebra::{GraphPattern, GraphTarget},
        term,
        term::{GraphName, GroundQuad, GroundQuadPattern, QuadPattern},
    },
    syntax::{Dialect, TokenKind, tokens},
};
use roost_snapshot::{
    BATCH, Connection, Edit, Error, Naming, Result, ontology, signature::declared_in,
};
use roost_web::open_document;

use super::{
    definition::Query,
    graph_edit::{GraphEdit, fresh_labels},
    prepared::{Parsed, Prepared, prepare},
    run::{evaluator, reasoned_evaluator},
};

/// Makes all of an update's changes as one step to undo, or none. There is no revision if nothing changed.
pub fn run_update(connection: &mut Connection, update: &Query) -> Result<Option<Revision>> {
    execute(connection, &prepare(connection, update)?, &Progress::default())
}

/// As [`Self::update`], for a prepared update.
pub fn execute(
    connection: &mut Connection,
    update: &Prepared,
    progress: &Progress,
) -> Result<Option<Revision>> {
    reasoned_evaluator(connection, update, progress)?;
    let mut transaction = connection.database.transaction()?;
    Updater::new(connection, update, progress).perform(&mut transaction)?;
    Ok(transaction.commit(&summary(update))?)
}

/// What an update would change, to be [reviewed](crate::View::review) and [applied](Self::apply).
pub fn plan_update(
    connection: &mut Connection,
    update: &Prepared,
    progress: &Progress,
) -> Result<Edit> {
    reasoned_evaluator(connection, update, progress)?;
    let (mut rehearsal, mut updater) =
        (connection.database.transaction()?, Updater::new(connection, update, progress));
    updater.perform(&mut rehearsal)?;
    let mut edit = Edit::new(summary(update), rehearsal.changes()).based_on(connection.revision()?);
    roost_snapshot::edit::preconditions(&mut edit).new_graphs = updater.new_graphs;
    Ok(edit)
}

/// The text without its prologue.
fn summary(update: &Prepared) -> String {
    let text = update.query.text();
    let is_verb = |word: &str| {
        !word.contains(':') && !["PREFIX", "BASE"].iter().any(|it| it.eq_ignore_ascii_case(word))
    };
    let verb = tokens(text, Dialect::Sparql)
        .into_iter()
        .find(|it| it.kind == TokenKind::Word && is_verb(it.text));
    Edit::new(&text[verb.map_or(0, |it| it.span.start)..], Vec::new()).summary
}

pub(super) struct Updater<'a> {
    connection: &'a Connection,
    prepared: &'a Prepared,
    progress: &'a Progress,
    new_graphs: Vec<(OntologyId, Iri)>,
}

fn name_of(graph: &GraphName) -> Option<Iri> {
    if let GraphName::NamedNode(node) = graph { Some(node.as_str().into()) } else { None }
}

impl<'a> Updater<'a> {
    pub fn new(connection: &'a Connection, prepared: &'a Prepared, progress: &'a Progress) -> Self {
        Self { connection, prepared, progress, new_graphs: Vec::new() }
    }

    /// Each operation sees what those before it have done.
    pub fn perform(&mut self, transaction: &mut Transaction) -> Result<()> {
        let Parsed::Update(update) = &self.prepared.parsed else {
            return Err(Error::Refused("this is a query, which changes nothing".to_owned()));
        };
        self.progress.begin("Updating", u64::MAX);
        for operation in &update.operations {
            let is_silent = matches!(
                operation,
                Operation::Load { silent: true, .. }
                    | Operation::Create { silent: true, .. }
                    | Operation::Clear { silent: true, .. }
                    | Operation::Drop { silent: true, .. }
            );
            let done = transaction.attempt(|own| {
                let changes = self.changes(update, operation, own)?;
                Ok(own.apply(changes)?)
            });
            match done {
                Err(Error::Read(_) | Error::Download { .. } | Error::Refused(_)) if is_silent => {}
                other => other?,
            }
        }
        Ok(())
    }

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
                "an earlier change has outdated the conclusions; run this update on its own"
                    .to_owned(),
            )
        };
        let evaluator = evaluator(self.connection, self.prepared, is_inferred, self.progress)?
            .ok_or_else(stale)?
            .0;
        let (dataset, unit) =
            (&evaluator.dataset, (&GraphPattern::default(), None, &update.base_iri));
        let quads = match operation {
            Operation::InsertData { data } => {
                let pattern = |it: &term::Quad| QuadPattern {
                    subject: it.subject.clone().into(),
                    predicate: it.predicate.clone().into(),
                    object: it.object.clone().into(),
                    graph_name: it.graph_name.clone().into(),
                };
                evaluator.quads(&[], &Vec::from_iter(data.iter().map(pattern)), unit)?
            }
            Operation::DeleteData { data } => {
                let pattern = |it: &GroundQuad| GroundQuadPattern {
                    subject: it.subject.clone().into(),
                    predicate: it.predicate.clone().into(),
                    object: it.object.clone().into(),
                    graph_name: it.graph_name.clone().into(),
                };
                evaluator.quads(&Vec::from_iter(data.iter().map(pattern)), &[], unit)?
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
            // An empty graph is not told from a missing one, so there is nothing to make.
            Operation::Create { graph, .. }
                if dataset.graph(graph.as_str()).is_none_or(|it| it.is_empty) =>
            {
                Vec::new()
            }
            Operation::Create { graph, .. } => {
                return Err(Error::Refused(format!("there is a graph {graph} already")));
            }
        };
        self.refuse_deleting_rows(&quads)?;
        self.edits(quads, &evaluator, transaction)
    }

    fn refuse_deleting_rows(&self, quads: &[(Action, Quad)]) -> Result<()> {
        let Some(rows) = self.connection.database.mapped_rows(None, false)? else { return Ok(()) };
        let deleted = quads.iter().filter(|it| it.0 == Action::Remove);
        match deleted
            .flat_map(|it| rows.triples(it.1.1.clone().map(Some), true))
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

    fn scope(&self) -> Result<Vec<OntologyId>> {
        self.connection.read_scope(self.prepared.query.ontology, &Naming::default(), |snapshot| {
            Ok(snapshot.scope.clone())
        })
    }

    fn default_graphs(&self, dataset: &Dataset) -> Result<Vec<OntologyId>> {
        dataset.default.clone().map_or_else(|| self.scope(), Ok)
    }

    /// The ontology that takes what is inserted into a graph.
    fn destination(
        &mut self,
        graph: Option<&Iri>,
        dataset: &Dataset,
        transaction: &mut Transaction,
    ) -> Result<OntologyId> {
        let query = &self.prepared.query;
        let Some(name) = graph.filter(|it| *it != ASSERTED) else {
            return query
                .default_graph
                .or(query.ontology)
                .map_or_else(|| self.connection.ontology(None), Ok);
        };
        let beyond_scope = || {
            Ok::<_, Error>(
                self.connection
                    .ontologies()?
                    .into_iter()
                    .find(|it| ontology::graph_names(it).contains(name)),
            )
        };
        Ok(match dataset.graph(name) {
            _ if name == INFERRED => {
                return Err(Error::Refused(format!("only the reasoner can change <{INFERRED}>")));
            }
            Some(own) => own.ontology,
            None if let Some(own) = beyond_scope()? => own.id,
            None => {
                let id = transaction.add_ontology(name)?;
                self.new_graphs.push((id, name.clone()));
                id
            }
        })
    }

    fn edits(
        &mut self,
        quads: Vec<(Action, Quad)>,
        evaluator: &Evaluator,
        transaction: &mut Transaction,
    ) -> Result<Vec<Change>> {
        let mut by_graph = BTreeMap::<_, Vec<Triple>>::new();
        quads.into_iter().for_each(|(action, (graph, triple))| {
            by_graph.entry((graph, action == Action::Add)).or_default().push(triple)
        });
        let (dataset, mut by_ontology) =
            (&evaluator.dataset, BTreeMap::<_, [Vec<Triple>; 2]>::new());
        for ((graph, is_added), triples) in by_graph {
            let ontologies = match graph.as_deref() {
                _ if is_added => vec![self.destination(graph.as_ref(), dataset, transaction)?],
                None | Some(ASSERTED) => self.default_graphs(dataset)?,
                Some(name) => Vec::from_iter(dataset.graph(name).map(|it| it.ontology)),
            };
            ontologies.into_iter().for_each(|it| {
                by_ontology.entry(it).or_default()[usize::from(is_added)].extend(triples.clone())
            });
        }
        let (database, scope, mut changes) = (&self.connection.database, self.scope()?, Vec::new());
        for (ontology, [deleted, inserted]) in by_ontology {
            changes.extend(
                GraphEdit::new(database, &evaluator.rdf, ontology)
                    .changes(&deleted, &inserted, &scope)?,
            );
            self.progress.advance(0)?;
        }
        Ok(changes)
    }

    /// Prefixes are no triples, and stay.
    fn clear(&self, target: &GraphTarget, dataset: &Dataset) -> Result<Vec<Change>> {
        let named = dataset.named.iter().filter(|it| !it.names.is_empty()).map(|it| it.ontology);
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
        let (database, mut changes) = (&self.connection.database, Vec::new());
        for ontology in ontologies {
            for ids in database.all_statements(ontology)?.chunks(BATCH) {
                let stated = database
                    .statements(ids)?
                    .into_iter()
                    .filter(|it| it.statement.constructor != C::Prefix);
                changes.extend(stated.map(|it| Change::remove(ontology, it.statement)));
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
        if file_path(source)
            .is_some_and(|path| path.metadata().is_ok_and(|it| it.is_file() && it.len() == 0))
        {
            return Ok(Vec::new());
        }
        let (database, mut all) = (&self.connection.database, Vec::new());
        let document = open_document(&self.prepared.query.directory, source, self.progress)?;
        let (name, fresh) = (document.header().iri.clone(), fresh_labels());
        document.read(&declared_in(database, &self.scope()?)?, self.progress, |statement| {
            all.extend((statement.constructor != C::Prefix).then_some(statement));
            Ok(())
        })?;
        let ontology = self.destination(graph.as_ref(), dataset, transaction)?;
        let header =
            database.statements(&database.listing(Listing::Of(C::OntologyId), &[ontology])?)?.pop();
        if header.is_some_and(|it| {
            it.statement.args[0].as_iri() != name.as_ref() || !all.contains(&it.statement)
        }) {
            let subject = name.map_or_else(|| Term::Blank(BlankNode::new("ontology")), Term::from);
            all = all.into_iter().flat_map(|it| as_said_of(it, &subject)).collect();
        }
        Ok(all.iter().map(|it| Change::add(ontology, it.relabelled(&fresh))).collect())
    }
}

/// An ontology has one header. That of another is just what is said about that.
fn as_said_of(statement: Statement, ontology: &Term) -> Vec<Statement> {
    let triple = |predicate, object: &Term| {
        C::OtherTriple.of([ontology.clone(), Term::iri(predicate), object.clone()])
    };
    match (statement.constructor, statement.args.as_slice()) {
        (C::OntologyId, [_, version]) => {
            let versions = version.members().iter().map(|it| triple(owl::VERSION_IRI, it));
            versions.chain([triple(rdf::TYPE, &Term::iri(owl::ONTOLOGY))]).collect()
        }
        (C::Import, [iri]) => vec![triple(owl::IMPORTS, iri)],
        (C::OntologyAnnotation, [property, value]) => {
            vec![
                C::AnnotationAssertion
                    .of([property, ontology, value].map(Term::clone))
                    .annotated(statement.annotations),
            ]
        }
        _ => vec![statement],
    }
}
