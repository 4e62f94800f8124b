//! Keeps the stored inferences up to date as the ontology is edited.

use std::{collections::BTreeSet, time::Instant};

use roost_db::{Change, Database, IriId, OntologyId, Reasoning, history, inferences};
use roost_model::{Constructor, Progress};
use roost_reason::{Logic, Name, Report};
use roost_snapshot::{Connection, Naming, Result, Snapshot};

use super::{
    axioms::{Axioms, ambiguous_annotations, with_scoped_blank_nodes},
    inference_diff::{Difference, changed_inferences},
    options::ReasonOptions,
};

/// How a reasoning run has changed the inferences.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reasoned {
    /// The inferences that were gained and lost since the previous run, without the axioms that
    /// were edited directly. Only direct superclasses count.
    ///
    /// The list is empty after the first run, if the ontology is or was inconsistent, and if more
    /// than 20,000 stored inferences changed.
    pub changes: Vec<Change>,
}

/// A reasoner that keeps its state in memory, so that it can update the inferences quickly after an
/// edit.
pub struct Reasoner {
    ontology: Option<OntologyId>,
    options: ReasonOptions,
    state: Option<State>,
}

/// What is kept between runs.
struct State {
    reasoner: roost_reason::Reasoner,
    /// The database id of each of the reasoner's names, by the index of the name.
    ids: Vec<Option<IriId>>,
    /// The record of the run, as it was last stored.
    stored: Reasoning,
}

/// The result of a run, before it is stored.
struct Update {
    state: State,
    report: Report,
    revision: u64,
    /// The ids of the IRIs that the edits have removed from the database.
    former_ids: Vec<IriId>,
}

/// Computes and stores all inferences of an ontology with its imports, or of the whole database for
/// `None`.
pub fn reason(
    connection: &Connection,
    ontology: Option<OntologyId>,
    options: &ReasonOptions,
    progress: &Progress,
) -> Result<Reasoned> {
    Reasoner::new(ontology, options.clone()).update(connection, true, progress)
}

fn is_same_run(a: &Reasoning, b: &Reasoning) -> bool {
    (a.revision, &a.ontologies, &a.choice) == (b.revision, &b.ontologies, &b.choice)
}

impl Reasoner {
    /// Creates a reasoner for an ontology with its imports, or for the whole database for `None`.
    pub fn new(ontology: Option<OntologyId>, options: ReasonOptions) -> Self {
        Self { ontology, options, state: None }
    }

    /// Brings the stored inferences up to date. With `start_over`, all of them are computed again.
    pub fn update(
        &mut self,
        connection: &Connection,
        start_over: bool,
        progress: &Progress,
    ) -> Result<Reasoned> {
        let started = Instant::now();
        let database = &connection.database;
        let naming = Naming::default();
        let Some((update, edits)) = connection.read_scope(self.ontology, &naming, |snapshot| {
            self.compute(snapshot, start_over, progress)
        })?
        else {
            return Ok(Reasoned::default());
        };
        let is_partial = update.report.subjects.is_some();
        let stored = database.exclusively(|| {
            // Another program may have stored its own inferences meanwhile. A partial update cannot
            // be applied on top of those.
            let is_ours = inferences::reasoning(database)?
                .is_some_and(|run| is_same_run(&run, &update.state.stored));
            (is_ours || !is_partial).then(|| store(database, update)).transpose()
        })?;
        let Some((state, difference)) = stored else {
            tracing::debug!("another program has stored inferences; starting over");
            return self.update(connection, true, progress);
        };
        let changes = match edits {
            Some(edits) => {
                changed_inferences(database, difference, &edits, &state.stored.ontologies)?
            }
            None => Vec::new(),
        };
        tracing::info!(
        reasoner = state.stored.reasoner,
        revision = state.stored.revision,
        is_incremental = is_partial,
        is_inconsistent = state.stored.is_inconsistent,
        elapsed = ?started.elapsed(),
        "stored the inferences"
        );
        self.state = Some(state);
        Ok(Reasoned { changes })
    }

    /// Runs the reasoner, or returns `None` if the stored inferences are up to date. Also returns
    /// the edits since the previous run, if the two runs can be compared.
    fn compute(
        &mut self,
        snapshot: &Snapshot,
        start_over: bool,
        progress: &Progress,
    ) -> Result<Option<(Update, Option<Vec<Change>>)>> {
        let database = snapshot.database;
        let ontologies = Vec::from_iter(BTreeSet::from_iter(snapshot.scope.iter().copied()));
        let old = inferences::reasoning(database)?
            .filter(|run| run.ontologies == ontologies && run.choice == self.options.choice());
        if !start_over && old.as_ref().is_some_and(|run| run.is_current) {
            return Ok(None);
        }
        let edits = old
            .as_ref()
            .map(|run| history::changes_after(database, run.revision))
            .transpose()?
            .flatten();
        let state = self.state.take().filter(|state| {
            !start_over && old.as_ref().is_some_and(|old| is_same_run(old, &state.stored))
        });
        let followed = state
            .zip(edits.as_ref())
            .map(|(state, edits)| follow_edits(snapshot, state, edits, progress))
            .transpose()?
            .flatten();
        let mut update = match followed {
            Some(update) => update,
            None => {
                let (reasoner, report) = roost_reason::Reasoner::new(
                    &Axioms::of(snapshot, progress)?,
                    &self.options.settings(),
                    progress,
                )?;
                let names = reasoner.names();
                let mut ids = vec![None; names.count()];
                database.each_iri(|id, iri| {
                    names.get(&iri).into_iter().for_each(|name| ids[name.index()] = Some(id))
                })?;
                let stored = Reasoning {
                    ontologies,
                    choice: self.options.choice().to_owned(),
                    ..Reasoning::default()
                };
                Update {
                    state: State { reasoner, ids, stored },
                    report,
                    revision: database.revision()?,
                    former_ids: Vec::new(),
                }
            }
        };
        let summary = &mut update.report.summary;
        if summary.logic != Logic::Rdfs && !summary.is_inconsistent {
            summary.gap.get_or_insert_default().unused.extend(ambiguous_annotations(snapshot)?);
        }
        let is_comparable =
            !update.report.summary.is_inconsistent && old.is_some_and(|run| !run.is_inconsistent);
        Ok(Some((update, edits.filter(|_| is_comparable))))
    }
}

/// Updates the inferences incrementally. Returns `None` if the reasoner has to start over.
fn follow_edits(
    snapshot: &Snapshot,
    mut state: State,
    edits: &[Change],
    progress: &Progress,
) -> Result<Option<Update>> {
    let relevant = edits.iter().filter(|change| {
        snapshot.scope.contains(&change.ontology) && state.stored.is_outdated_by(change)
    });
    let changes: Vec<_> = relevant
        .map(|change| {
            (change.action, with_scoped_blank_nodes(change.ontology, change.statement.bare()))
        })
        .collect();
    if changes.iter().any(|(_, statement)| {
        matches!(statement.constructor, Constructor::Import | Constructor::OntologyId)
    }) {
        return Ok(None);
    }
    let Some(report) = state.reasoner.update(&changes, progress)? else { return Ok(None) };
    let names = state.reasoner.names();
    let mut mentioned = BTreeSet::new();
    for (_, statement) in &changes {
        statement.each_iri(&mut |iri, _| mentioned.extend(names.get(iri)));
    }
    let mut former_ids = Vec::new();
    state.ids.resize(names.count(), None);
    for name in mentioned {
        let id = snapshot.database.iri_id(names.iri(name))?;
        match (std::mem::replace(&mut state.ids[name.index()], id), id) {
            (Some(former), None) => former_ids.push(former),
            // The IRI was removed and added again, so any stored inference may still use its old
            // id.
            (Some(former), Some(id)) if former != id => return Ok(None),
            _ => {}
        }
    }
    Ok(Some(Update { state, report, revision: snapshot.database.revision()?, former_ids }))
}

/// Writes the inferences and the record of the run. Returns the state to keep, and the changed
/// rows.
fn store(
    database: &Database,
    Update { mut state, report, revision, former_ids }: Update,
) -> Result<(State, Difference)> {
    let Report { summary, subjects, inferences, facts } = report;
    let id = |name: &Name| state.ids.get(name.index()).copied().flatten();
    let subjects = subjects.map(|lists| {
        lists.map(|all| Vec::from_iter(all.iter().filter_map(id).chain(former_ids.iter().copied())))
    });
    let inferences = inferences.into_iter().filter_map(|inference| inference.map(id)).collect();
    let difference = inferences::replace(
        database,
        subjects.as_ref().map(|lists| lists.each_ref().map(Vec::as_slice)),
        inferences,
    )?;

    let gap = summary.gap.unwrap_or_default();
    let stored = &mut state.stored;
    stored.reasoner = summary.logic.name().to_owned();
    stored.is_inconsistent = summary.is_inconsistent;
    stored.obstacle = gap.obstacle;
    stored.revision = revision;
    let later = history::changes_after(database, revision)?;
    stored.is_current =
        later.is_some_and(|all| !all.iter().any(|change| stored.is_outdated_by(change)));
    inferences::set_reasoning(database, stored, &gap.unused, &facts)?;
    Ok((state, difference))
}
