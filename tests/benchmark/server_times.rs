//! PostgreSQL at size: an import beside SQLite's, a slow line, and readers on a standby.
//!
//! The argument is the file of a large ontology.

#![expect(clippy::unwrap_used, reason = "a failed step should end the benchmark")]
#![expect(dead_code, reason = "the tests use the rest of the proxy")]

#[path = "../server/proxy.rs"]
mod proxy;

use std::{
    path::Path,
    sync::{Barrier, atomic::Ordering::SeqCst},
    thread,
    time::{Duration, Instant},
};

use roost_db::Change;
use roost_edit::apply::apply;
use roost_infer::{query, query::Query, reasoning};
use roost_model::{EntityKind, Iri, Literal, Progress, Statement};
use roost_present::{frame::frame, tree, tree::List};
use roost_snapshot::{Connection, Edit, Naming};
use roost_sync::import::ImportPlan;
use roost_test_support::cluster::Cluster;

const READERS: usize = 50;
const LOAD: Duration = Duration::from_secs(15);

fn timed(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn summary(mut seconds: Vec<f64>) -> String {
    seconds.sort_by(f64::total_cmp);
    let [median, high] = [50, 95].map(|it| seconds[seconds.len() * it / 100] * 1000.0);
    format!("median {median:.0} ms, 95 % within {high:.0} ms")
}

fn open(url: &str) -> Connection {
    Connection::open(url.as_ref()).unwrap()
}

fn select(connection: &Connection, ontology: roost_db::OntologyId, class: &Iri) {
    connection
        .read(ontology, &Naming::default(), |snapshot| frame(snapshot, class, None, 100))
        .unwrap();
}

fn comment(connection: &mut Connection, ontology: roost_db::OntologyId, class: &Iri, text: String) {
    let statement = Statement::annotation_of(
        class,
        "http://www.w3.org/2000/01/rdf-schema#comment",
        Literal::plain(text),
    );
    apply(connection, Edit::new("Comment", vec![Change::add(ontology, statement)])).unwrap();
}

fn main() {
    let file = std::env::args().skip(1).find(|it| !it.starts_with("--")).unwrap();
    let (primary, folder, progress) =
        (Cluster::new(), tempfile::tempdir().unwrap(), Progress::default());
    primary.start();
    let (url, proxy) =
        (primary.url("test"), proxy::Proxy::new(primary.port, Duration::from_millis(30)));
    let import = |database: &Path| {
        timed(|| {
            _ = ImportPlan::scan(&[&file], &progress).unwrap().run(database, &progress).unwrap()
        })
    };
    let (local, near) = (import(&folder.path().join("local")), import(url.as_ref()));
    let far = import(format!("{}?schema=far", proxy.url()).as_ref());
    println!(
        "import: SQLite {local:.1} s, PostgreSQL {near:.1} s ({:.1}), through the proxy {far:.1} s ({:.1})",
        near / local,
        far / local
    );
    primary.psql("test", "DROP SCHEMA far CASCADE");

    let (mut writer, mut distant) = (open(&url), open(&proxy.url()));
    let ontology = writer.ontology(None).unwrap();
    reasoning::reason(&writer, Some(ontology), &Default::default(), &progress).unwrap();
    let classes = writer.read(ontology, &Naming::default(), |snapshot| {
        snapshot.entities(&fastrand::Rng::with_seed(1).choose_multiple(
            tree::list_entities(snapshot, List::Entities(EntityKind::Class.into()), "")?,
            2000,
        ))
    });
    let classes = Vec::from_iter(classes.unwrap().into_iter().map(|it| it.iri));
    let (mut times, mut most) = (Vec::new(), 0);
    for class in &classes[..50] {
        let before = proxy.traffic.round_trips.load(SeqCst);
        times.push(timed(|| select(&distant, ontology, class)));
        thread::sleep(Duration::from_millis(50));
        most = most.max(proxy.traffic.round_trips.load(SeqCst) - before);
    }
    println!("a selection through the proxy: {most} round trips at most, {}", summary(times));
    let edits = classes[..5]
        .iter()
        .map(|class| timed(|| comment(&mut distant, ontology, class, "far".to_owned())));
    println!("an edit through the proxy: {}", summary(edits.collect()));

    let (standby, start) = (primary.standby(), Barrier::new(READERS + 1));
    let for_a_while = |seed: usize, work: &mut dyn FnMut(usize, &Iri)| {
        start.wait();
        let (begun, mut random) = (Instant::now(), fastrand::Rng::with_seed(seed as u64));
        let rounds = (0..).take_while(|_| begun.elapsed() < LOAD);
        Vec::from_iter(rounds.map(|round| timed(|| work(round, random.choice(&classes).unwrap()))))
    };
    let read = |seed| {
        let reader = open(&standby.url("test"));
        for_a_while(seed, &mut |round, class| match round % 2 {
            0 => select(&reader, ontology, class),
            _ => {
                let query = Query::sparql(format!(
                    "SELECT * {{ ?child rdfs:subClassOf <{class}> ; rdfs:label ?label }}"
                ));
                query::run_query(&reader, &query).unwrap().for_each(|it| _ = it.unwrap());
            }
        })
    };
    let (reads, writes) = thread::scope(|scope| {
        let readers = Vec::from_iter((0..READERS).map(|seed| scope.spawn(move || read(seed))));
        let writes = for_a_while(READERS, &mut |round, class| {
            comment(&mut writer, ontology, class, round.to_string())
        });
        (Vec::from_iter(readers.into_iter().flat_map(|it| it.join().unwrap())), writes)
    });
    for (name, times) in [("reads on the standby", reads), ("edits on the primary", writes)] {
        println!(
            "{name}: {:.0} a second, {}",
            times.len() as f64 / LOAD.as_secs_f64(),
            summary(times)
        );
    }
}
