//! Keeping the stored conclusions in step with the edits.

use std::collections::BTreeSet;

use roost_db::{Change, Database, IriId, OntologyId, Reasoning};
use roost_model::{Constructor, Progress};
use roost_reason::{Logic, Name, Report};
use roost_snapshot::{Connection, Naming, Result, Snapshot};

use super::{
    axioms::{Axioms, doubtful_annotations, kept_apart},
    inference_diff::{Difference, news},
    options::ReasonOptions,
};

/// What an update has done to the conclusions, but for those that are or were stated.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reasoned {
    /// Empty the first time. Of superclasses, only the direct ones count.
    pub changes: Vec<Change>,
}

/// Holds what it has worked out in memory, so that following an edit takes little time.
pub struct Reasoner {
    ontology: Option<OntologyId>,
    options: ReasonOptions,
    memory: Option<Memory>,
}

struct Memory {
    reasoner: roost_reason::Reasoner,
    /// By name.
    ids: Vec<Option<IriId>>,
    /// As it was last stored.
    stored: Reasoning,
}

/// What is to be stored.
pub(super) struct Update {
    memory: Memory,
    report: Report,
    revision: u64,
    /// Those of names that are gone.
    former_ids: Vec<IriId>,
}

/// Works out all conclusions anew and stores them: those of an ontology with its imports, or of
/// the whole database.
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
    /// For an ontology with its imports, or for the whole database.
    pub fn new(ontology: Option<OntologyId>, options: ReasonOptions) -> Self {
        Self { ontology, options, memory: None }
    }

    /// Brings the stored conclusions up to date, if they are not or if it is to `start_over`.
    pub fn update(
        &mut self,
        connection: &Connection,
        start_over: bool,
        progress: &Progress,
    ) -> Result<Reasoned> {
        let (database, naming) = (&connection.database, Naming::default());
        let Some((update, edits)) = connection.read_scope(self.ontology, &naming, |snapshot| {
            self.work(snapshot, start_over, progress)
        })?
        else {
            return Ok(Reasoned::default());
        };
        let is_partial = update.report.subjects.is_some();
        let stored = database.exclusively(|| {
            // Another program may have stored conclusions of its own meanwhile.
            let is_ours =
                database.reasoning()?.is_some_and(|it| is_same_run(&it, &update.memory.stored));
            (is_ours || !is_partial).then(|| store(database, update)).transpose()
        })?;
        let Some((memory, difference)) = stored else {
            return self.update(connection, true, progress);
        };
        let changes = match edits {
            Some(edits) => news(database, difference, &edits, &memory.stored.ontologies)?,
            None => Vec::new(),
        };
        self.memory = Some(memory);
        Ok(Reasoned { changes })
    }

    /// Also returns the edits since the conclusions that are stored, if those can be compared with.
    fn work(
        &mut self,
        snapshot: &Snapshot,
        start_over: bool,
        progress: &Progress,
    ) -> Result<Option<(Update, Option<Vec<Change>>)>> {
        let (database, ontologies) = (
            snapshot.database,
            Vec::from_iter(BTreeSet::from_iter(snapshot.scope.iter().copied())),
        );
        let old = database
            .reasoning()?
            .filter(|it| it.ontologies == ontologies && it.choice == self.options.choice());
        if !start_over && old.as_ref().is_some_and(|it| it.is_current) {
            return Ok(None);
        }
        let edits =
            old.as_ref().map(|it| database.changes_after(it.revision)).transpose()?.flatten();
        let memory = self.memory.take().filter(|it| {
            !start_over && old.as_ref().is_some_and(|old| is_same_run(old, &it.stored))
        });
        let followed = memory
            .zip(edits.as_ref())
            .map(|(memory, edits)| follow(snapshot, memory, edits, progress))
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
                let (names, mut ids) = (reasoner.names(), vec![None; reasoner.names().count()]);
                database.each_iri(|id, iri| {
                    names.get(&iri).into_iter().for_each(|name| ids[name.index()] = Some(id))
                })?;
                let stored = Reasoning {
                    ontologies,
                    choice: self.options.choice().to_owned(),
                    ..Reasoning::default()
                };
                Update {
                    memory: Memory { reasoner, ids, stored },
                    report,
                    revision: database.revision()?,
                    former_ids: Vec::new(),
                }
            }
        };
        let summary = &mut update.report.summary;
        if summary.logic != Logic::Rdfs && !summary.is_inconsistent {
            summary.gap.get_or_insert_default().unused.extend(doubtful_annotations(snapshot)?);
        }
        let is_comparable =
            !update.report.summary.is_inconsistent && old.is_some_and(|it| !it.is_inconsistent);
        Ok(Some((update, edits.filter(|_| is_comparable))))
    }
}

/// `None` if it is better to start over.
fn follow(
    snapshot: &Snapshot,
    mut memory: Memory,
    edits: &[Change],
    progress: &Progress,
) -> Result<Option<Update>> {
    let relevant = edits
        .iter()
        .filter(|it| snapshot.scope.contains(&it.ontology) && memory.stored.is_outdated_by(it));
    let changes: Vec<_> =
        relevant.map(|it| (it.action, kept_apart(it.ontology, it.statement.bare()))).collect();
    if changes
        .iter()
        .any(|it| matches!(it.1.constructor, Constructor::Import | Constructor::OntologyId))
    {
        return Ok(None);
    }
    let Some(report) = memory.reasoner.update(&changes, progress)? else { return Ok(None) };
    let (names, mut mentioned, mut former_ids) =
        (memory.reasoner.names(), BTreeSet::new(), Vec::new());
    changes.iter().for_each(|it| it.1.each_iri(&mut |iri, _| mentioned.extend(names.get(iri))));
    memory.ids.resize(names.count(), None);
    for name in mentioned {
        let id = snapshot.database.iri_id(names.iri(name))?;
        match (std::mem::replace(&mut memory.ids[name.index()], id), id) {
            (Some(former), None) => former_ids.push(former),
            // It has gone and come back, and any conclusion may still have its former id.
            (Some(former), Some(id)) if former != id => return Ok(None),
            _ => {}
        }
    }
    Ok(Some(Update { memory, report, revision: snapshot.database.revision()?, former_ids }))
}

fn store(
    database: &Database,
    Update { mut memory, report, revision, former_ids }: Update,
) -> Result<(Memory, Difference)> {
    let Report { summary, subjects, conclusions, facts } = report;
    let id = |name: &Name| memory.ids.get(name.index()).copied().flatten();
    let subjects = subjects.map(|both| {
        both.map(|all| Vec::from_iter(all.iter().filter_map(id).chain(former_ids.iter().copied())))
    });
    let conclusions = conclusions.into_iter().filter_map(|it| it.map(id)).collect();
    let difference = database.replace_conclusions(
        subjects.as_ref().map(|it| it.each_ref().map(Vec::as_slice)),
        conclusions,
    )?;

    let (stored, gap) = (&mut memory.stored, summary.gap.unwrap_or_default());
    (stored.reasoner, stored.is_inconsistent, stored.obstacle) =
        (summary.logic.name().to_owned(), summary.is_inconsistent, gap.obstacle);
    stored.revision = revision;
    let later = database.changes_after(revision)?;
    stored.is_current = later.is_some_and(|all| !all.iter().any(|it| stored.is_outdated_by(it)));
    database.set_reasoning(stored, &gap.unused, &facts)?;
    Ok((memory, difference))
}
