//! Times jobs that take less time than starting a command. Each printed line has a count and the
//! median milliseconds.

use std::{io::Write, path::Path, time::Instant};

use roost_db::Change;
use roost_edit::{apply, apply::apply};
use roost_formats::{Document, Signature};
use roost_infer::{
    query,
    query::{Language, Query},
    reasoning::{ReasonOptions, Reasoner},
};
use roost_model::{Constructor, EntityKind, Progress};
use roost_present::{search::search, tree, tree::List};
use roost_snapshot::{Connection, Edit, Naming};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const RUNS: usize = 9;
const HITS: usize = 50;
const EDITS: usize = 20;

fn timed(job: impl FnOnce() -> Result<usize>) -> Result<(f64, usize)> {
    let start = Instant::now();
    let count = job()?;
    Ok((start.elapsed().as_secs_f64() * 1000.0, count))
}

fn print(mut runs: Vec<(f64, usize)>) -> Result<()> {
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (time, count) = runs[runs.len() / 2];
    Ok(writeln!(std::io::stdout(), "{count} {time}")?)
}

fn repeat(runs: usize, job: impl Fn() -> Result<usize>) -> Result<()> {
    print((0..runs).map(|_| timed(&job)).collect::<Result<_>>()?)
}

fn parse(file: &Path) -> Result<usize> {
    let (progress, mut count) = (&Progress::default(), 0);
    Document::open(file, progress)?.read(&Signature::default(), progress, |_| {
        count += 1;
        Ok(())
    })?;
    Ok(count)
}

/// Times a classification from scratch, the update for a new parent, and the update for its
/// removal.
fn follow(mut connection: Connection) -> Result<()> {
    let (ontology, mut random) = (connection.ontology(None)?, fastrand::Rng::with_seed(1));
    let mut classes = connection.read(ontology, &Naming::default(), |snapshot| {
        let all = tree::list_entities(snapshot, List::Entities(EntityKind::Class.into()), "")?;
        snapshot.entities(&random.choose_multiple(all, 2 * EDITS))
    })?;
    random.shuffle(&mut classes);
    let mut reasoner = Reasoner::new(Some(ontology), ReasonOptions::default());
    let mut update = |connection: &Connection, start_over| {
        timed(|| Ok(reasoner.update(connection, start_over, &Progress::default())?.changes.len()))
    };
    print((0..3).map(|_| update(&connection, true)).collect::<Result<_>>()?)?;
    let (mut added, mut removed) = (Vec::new(), Vec::new());
    for pair in classes.chunks_exact(2) {
        let axiom = Constructor::SubClassOf.of([(&pair[0].iri).into(), (&pair[1].iri).into()]);
        apply(&mut connection, Edit::new("Add a parent", vec![Change::add(ontology, axiom)]))?;
        added.push(update(&connection, false)?);
        apply::undo(&mut connection)?;
        removed.push(update(&connection, false)?);
    }
    print(added).and_then(|()| print(removed))
}

fn main() -> Result<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let usage = "give `parse FILE`, `ask DB QUERY...`, `search DB WORD...` or `follow DB`";
    let [job, path, rest @ ..] = arguments.as_slice() else { return Err(usage.into()) };
    if job == "parse" {
        return repeat(1, || parse(path.as_ref()));
    }
    let (connection, naming) = (Connection::open(path.as_ref())?, &Naming::default());
    let ontology = connection.ontology(None)?;
    match job.as_str() {
        "ask" => rest.iter().try_for_each(|path| {
            let query = Query::read(Language::Sparql, path.as_ref())?.inferred();
            repeat(RUNS, || {
                Ok(query::run_query(&connection, &query)?
                    .try_fold(0, |n, row| row.map(|_| n + 1))?)
            })
        }),
        "search" => rest.iter().try_for_each(|word| {
            repeat(RUNS, || {
                Ok(connection.read(ontology, naming, |it| search(it, word, HITS))?.len())
            })
        }),
        "follow" => follow(connection),
        _ => Err(usage.into()),
    }
}
