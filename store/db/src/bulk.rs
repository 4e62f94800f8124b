//! Loads whole ontologies. It writes the same rows as an edit, but one thread makes them while
//! another stores them, and the indexes are built afterwards.

use std::{panic::resume_unwind, sync::mpsc, thread};

use roost_model::{Action, Cancelled, Progress, Statement, prelude::*};

use crate::{
    Database, Error, IriId, OntologyId, Result, RevisionKind, Source, StatementId,
    derived::{
        Tally, cycles,
        names::{self, Names, NamesInPassing},
        nodes,
    },
    driver::{Access, Driver, Value},
    history,
    id::Id,
    mapping::{BATCH, Inserter, Preloaded, Rows},
    schema::Index,
    seen::Seen,
};

/// About how many bytes of a file bring one new IRI.
const BYTES_PER_IRI: u64 = 200;

const INDEXES_PER_STEP: usize = 16;

pub struct Bulk {
    inserter: Inserter<Preloaded>,
    tally: Tally,
    names: NamesInPassing,
    with_nodes: Vec<StatementId>,
    last_ontology: u32,
    /// The statements of the ontology being loaded, as a file may repeat them.
    seen: Seen,
    batches: mpsc::SyncSender<(Rows, Names)>,
}

impl Database {
    /// Lets `load` add ontologies, in one transaction. `size` is roughly that of their files.
    pub fn load<T: Send, E: From<Error> + Send>(
        &mut self,
        summary: &str,
        size: u64,
        progress: &Progress,
        load: impl FnOnce(&mut Bulk) -> std::result::Result<T, E> + Send,
    ) -> std::result::Result<T, E> {
        let driver = self.driver();
        driver.transaction(Access::Write, || {
            let (sender, batches) = mpsc::sync_channel(2);
            let last_iri = Id(driver.integer("SELECT max(id) FROM iri", &[])?).serial();
            // Building an index anew beats updating it, unless little is added to much.
            let is_much =
                last_iri == 0 || size / BYTES_PER_IRI > u64::from(last_iri / 4).max(10_000);
            let indexes = match is_much {
                true => Index::put_aside(Index::of_statements(driver.engine()), driver)?,
                false => Vec::new(),
            };
            let mut bulk = Bulk::start(driver, IriId(last_iri), sender)?;
            let (loaded, (tally, unnamed, with_nodes)) = thread::scope(|scope| {
                let loader = scope.spawn(move || Ok::<_, E>((load(&mut bulk)?, bulk.end()?)));
                for (mut rows, names) in batches {
                    rows.flush(driver)?;
                    names.store(driver)?;
                }
                loader.join().unwrap_or_else(|panic| resume_unwind(panic))
            })?;
            nodes::insert(driver, with_nodes)?;
            derive(driver, tally, &indexes, &unnamed, progress)?;
            crate::closure::rebuild(driver, progress)?;
            self.refresh_rule_views(None)?;
            self.complete_new_paths()?;
            crate::inferred::note_changes(driver, None)?;
            history::record(self, RevisionKind::Import, summary, &[])?;
            Ok(loaded)
        })
    }
}

impl Bulk {
    fn start(
        driver: &dyn Driver,
        last_iri: IriId,
        batches: mpsc::SyncSender<(Rows, Names)>,
    ) -> Result<Self> {
        Ok(Self {
            inserter: Inserter::preloaded(driver)?,
            tally: Tally::default(),
            names: NamesInPassing::after(last_iri),
            with_nodes: Vec::new(),
            last_ontology: driver.integer("SELECT max(id) FROM ontology", &[])? as u32,
            seen: Seen::default(),
            batches,
        })
    }

    /// Starts another ontology.
    pub fn ontology(&mut self, source: Option<Source>) -> OntologyId {
        self.seen = Seen::default();
        self.last_ontology += 1;
        let id = OntologyId(self.last_ontology);
        let [path, format, digest] = source.map_or([const { Value::Null }; 3], |it| it.cells());
        let columns = &["id", "source", "format", "digest"];
        self.inserter.rows.push("ontology", columns, [id.into(), path, format, digest]);
        id
    }

    /// Notes that importing `iri`, which has meant nothing so far, means `ontology`.
    pub fn alias(&mut self, iri: &str, ontology: OntologyId) {
        let row = [iri.into(), ontology.into()];
        self.inserter.rows.push("ontology_alias", &["iri", "ontology"], row);
    }

    /// Adds a statement to the ontology that was started last. Returns whether it was new.
    pub fn add(&mut self, statement: &Statement) -> Result<bool> {
        let subject = statement.named_subject().map(|it| self.inserter.iri(it)).transpose()?;
        if !self.seen.insert(subject, statement.fingerprint()) {
            return Ok(false);
        }
        let (inserter, ontology) = (&mut self.inserter, OntologyId(self.last_ontology));
        let id = inserter.statement(ontology, statement)?;
        for edge in self.tally.count(inserter, Action::Add, (id, ontology), statement)? {
            edge.push_onto(&mut inserter.rows);
        }
        self.with_nodes.extend(nodes::are_in(statement).then_some(id));
        if let Some(name) = names::given_by(statement) {
            self.names.note(inserter.iri(name.subject)?, name);
        }
        if inserter.rows.is_full() {
            self.send()?;
        }
        Ok(true)
    }

    fn send(&mut self) -> Result<()> {
        let batch = (std::mem::take(&mut self.inserter.rows), self.names.take());
        // The other side hangs up only when it has failed, and then its error is the one reported.
        Ok(self.batches.send(batch).map_err(|_| Cancelled)?)
    }

    /// Returns the counts, the IRIs whose names and the statements whose nodes have yet to be derived.
    fn end(mut self) -> Result<(Tally, Vec<IriId>, Vec<StatementId>)> {
        self.send()?;
        Ok((self.tally, self.names.left_over(self.inserter.new_iris), self.with_nodes))
    }
}

fn derive(
    driver: &dyn Driver,
    tally: Tally,
    indexes: &[Index],
    unnamed: &[IriId],
    progress: &Progress,
) -> Result<()> {
    progress.begin("Indexing", (indexes.len() + unnamed.len().div_ceil(BATCH)) as u64);
    tally.insert(driver)?;
    for some in indexes.chunks(INDEXES_PER_STEP) {
        Index::create(some, driver)?;
        progress.advance(some.len() as u64)?;
    }
    driver.note_new_rows()?;
    for iris in unnamed.chunks(BATCH) {
        names::refresh(driver, iris)?;
        progress.advance(1)?;
    }
    cycles::mark_all(driver)
}
