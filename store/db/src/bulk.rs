//! Loads whole ontologies. A load writes the same rows as an edit, but one thread makes them while
//! another stores them, and the indexes are built afterwards.

use std::{panic::resume_unwind, sync::mpsc, thread};

use roost_model::{Action, Cancelled, Progress, Statement, prelude::*};

use crate::{
    Database, Error, IriId, OntologyId, Result, RevisionKind, SourceFile, StatementId, closure,
    derived::{
        Tally, cycles,
        names::{self, NameRows, StreamingNames},
        nodes,
    },
    driver::{Access, Driver, Value, ddl},
    history,
    id::Id,
    inferences,
    orm::{BATCH, Inserter, Preloaded, RowBuffer},
    rule_views,
    schema::{Index, indexes},
    seen::Seen,
    source_paths,
};

/// Roughly how many bytes of a file there are for each new IRI.
const BYTES_PER_IRI: u64 = 200;

const INDEXES_PER_STEP: usize = 16;

pub struct Bulk {
    inserter: Inserter<Preloaded>,
    tally: Tally,
    names: StreamingNames,
    with_nodes: Vec<StatementId>,
    last_ontology: u32,
    /// The statements of the ontology being loaded, which are remembered because a file may repeat
    /// them.
    seen: Seen,
    batches: mpsc::SyncSender<(RowBuffer, NameRows)>,
}

/// Lets `load` add ontologies in one transaction. `size` is roughly the size of their files in
/// bytes.
pub fn load<T: Send, E: From<Error> + Send>(
    database: &mut Database,
    summary: &str,
    size: u64,
    progress: &Progress,
    load: impl FnOnce(&mut Bulk) -> std::result::Result<T, E> + Send,
) -> std::result::Result<T, E> {
    let driver = database.driver();
    driver.transaction(Access::Write, || {
        let (sender, batches) = mpsc::sync_channel(2);
        let last_iri = Id(driver.integer("SELECT max(id) FROM iri", &[])?).serial();
        // Rebuilding an index is quicker than updating it, unless a small file is added to a large
        // database.
        let is_much = last_iri == 0 || size / BYTES_PER_IRI > u64::from(last_iri / 4).max(10_000);
        let indexes = match is_much {
            true => ddl::drop_indexes(driver, indexes::of_statements(driver.dialect()))?,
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
        closure::rebuild(driver, progress)?;
        rule_views::refresh(database, None)?;
        source_paths::complete_new(database)?;
        inferences::note_changes(driver, None)?;
        history::record(database, RevisionKind::Import, None, summary, &[])?;
        Ok(loaded)
    })
}

impl Bulk {
    fn start(
        driver: &dyn Driver,
        last_iri: IriId,
        batches: mpsc::SyncSender<(RowBuffer, NameRows)>,
    ) -> Result<Self> {
        Ok(Self {
            inserter: Inserter::preloaded(driver)?,
            tally: Tally::default(),
            names: StreamingNames::after(last_iri),
            with_nodes: Vec::new(),
            last_ontology: driver.integer("SELECT max(id) FROM ontology", &[])? as u32,
            seen: Seen::default(),
            batches,
        })
    }

    /// Starts another ontology.
    pub fn ontology(&mut self, source: Option<SourceFile>) -> OntologyId {
        self.seen = Seen::default();
        self.last_ontology += 1;
        let id = OntologyId(self.last_ontology);
        let [path, format, digest] = source.map_or([const { Value::Null }; 3], |file| file.cells());
        let columns = &["id", "source", "format", "digest"];
        self.inserter.rows.push("ontology", columns, [id.into(), path, format, digest]);
        id
    }

    /// Records that an import of `iri`, which has not led to any ontology so far, means `ontology`.
    pub fn alias(&mut self, iri: &str, ontology: OntologyId) {
        let row = [iri.into(), ontology.into()];
        self.inserter.rows.push("ontology_alias", &["iri", "ontology"], row);
    }

    /// Adds a statement to the ontology that was started last. Returns whether it was new.
    pub fn add(&mut self, statement: &Statement) -> Result<bool> {
        let subject = statement.named_subject().map(|iri| self.inserter.iri(iri)).transpose()?;
        if !self.seen.insert(subject, statement.fingerprint()) {
            return Ok(false);
        }
        let inserter = &mut self.inserter;
        let ontology = OntologyId(self.last_ontology);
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
        // The storing thread hangs up only when it has failed, and then its own error is reported.
        Ok(self.batches.send(batch).map_err(|_| Cancelled)?)
    }

    /// Returns the counts, the IRIs whose names have yet to be derived, and the statements whose
    /// RDF nodes have yet to be derived.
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
        ddl::create_indexes(driver, some)?;
        progress.advance(some.len() as u64)?;
    }
    driver.update_statistics()?;
    for iris in unnamed.chunks(BATCH) {
        names::refresh(driver, iris)?;
        progress.advance(1)?;
    }
    cycles::mark_all(driver)
}
