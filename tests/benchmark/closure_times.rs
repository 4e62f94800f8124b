//! Times the closure of GO's classes beside a recursive query on an indexed table of its edges:
//! building it, and selecting by it from a user's rows. It changes the database that it is given.

use std::{io::Write, time::Instant};

use roost_infer::{
    query,
    query::{Language, Query},
    sql,
};
use roost_model::Progress;
use roost_snapshot::{Connection, Result};
use roost_workspace::source;

const RUNS: usize = 5;

const EDGES: &str = "
    CREATE TABLE edge (child INTEGER, parent INTEGER, PRIMARY KEY (child, parent)) WITHOUT ROWID;
    INSERT INTO edge SELECT DISTINCT child, parent FROM hierarchy WHERE kind = 0;
    CREATE TABLE named_edge (parent TEXT, child TEXT, PRIMARY KEY (parent, child)) WITHOUT ROWID;
    INSERT INTO named_edge SELECT p.text, c.text FROM edge JOIN iri p ON p.id = parent JOIN iri c ON c.id = child;
    CREATE TABLE term (id INTEGER PRIMARY KEY, iri TEXT);
    INSERT INTO term (iri) SELECT DISTINCT child FROM named_edge;
    CREATE TABLE sample (id INTEGER PRIMARY KEY, term TEXT);
    INSERT INTO sample WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 1000000)
      SELECT i, (SELECT iri FROM term WHERE id = 1 + i * 7919 % (SELECT max(id) FROM term)) FROM n;
    CREATE INDEX sample_by_term ON sample (term);
    CREATE TABLE own_closure (x)";

/// The comparison table gets the same rows and indexes as Roost's table.
const BUILD: &str = "
    CREATE TABLE own_closure (term1 INTEGER, term2 INTEGER, distance INTEGER, PRIMARY KEY (term1, term2)) WITHOUT ROWID;
    INSERT INTO own_closure WITH RECURSIVE way (term1, term2, distance) AS (
      SELECT child, parent, 1 FROM edge UNION SELECT term1, parent, distance + 1 FROM way JOIN edge ON child = term2)
    SELECT term1, term2, min(distance) FROM way GROUP BY 1, 2;
    CREATE INDEX own_closure_by_term2 ON own_closure (term2, term1, distance)";

const MORE_ROWS: &str = "INSERT INTO sample SELECT id + 1000000, 'other ' || id FROM sample";

/// Returns the median time of `work` in milliseconds, and its answer. `reset` runs before each run.
fn timed<T>(
    store: &mut Connection,
    reset: impl Fn(&mut Connection) -> Result<()>,
    work: impl Fn(&mut Connection) -> Result<T>,
) -> Result<(f64, T)> {
    let mut runs = Vec::new();
    for _ in 0..RUNS {
        reset(store)?;
        let start = Instant::now();
        let answer = work(store)?;
        runs.push((start.elapsed().as_secs_f64() * 1000.0, answer));
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(runs.swap_remove(RUNS / 2))
}

fn run(store: &mut Connection, script: &str) -> Result<()> {
    sql::run_sql(store, script, &Progress::default()).map(drop)
}

fn count(store: &Connection, sql: &str) -> Result<i64> {
    query::run_query(store, &Query::new(Language::Sql, sql))?.map(|it| it?.get::<i64>("n")).sum()
}

fn print(job: &str, (own, rows): (f64, i64), (peer, peer_rows): (f64, i64)) {
    assert_eq!(rows, peer_rows, "{job}");
    let line = format!(
        "{job:28} {rows:7} rows  Roost {own:8.2} ms   recursive query {peer:8.2} ms   ratio {:.2}",
        own / peer
    );
    writeln!(std::io::stdout(), "{line}").ok();
}

fn main() -> Result<()> {
    let mut store =
        source::connect(std::env::args().skip(1).find(|it| !it.starts_with("--")).as_deref())?;
    let index = |connection: &mut Connection| {
        sql::index_relation(connection, "subClassOf", &Progress::default())
    };
    run(&mut store, EDGES).and_then(|()| index(&mut store))?;
    let own = timed(&mut store, |it| sql::drop_relation_index(it, "subClassOf"), index)?.0;
    let peer = timed(&mut store, |it| run(it, "DROP TABLE own_closure"), |it| run(it, BUILD))?.0;
    let rows = |table| count(&store, &format!("SELECT count(*) AS n FROM {table}"));
    print("build the closure", (own, rows("closure")?), (peer, rows("own_closure")?));

    for size in ["1", "2"] {
        for term in ["GO_0007049", "GO_0006950", "GO_0008152", "GO_0008150"] {
            let iri = format!("http://purl.obolibrary.org/obo/{term}");
            let own = format!(
                "SELECT count(*) AS n FROM sample JOIN ont_closure(NULL, 'IS_A', '{iri}', NULL) ON term = term1_iri"
            );
            let peer = format!(
                "WITH RECURSIVE below (iri) AS (SELECT child FROM named_edge WHERE parent = '{iri}'
                   UNION SELECT child FROM below CROSS JOIN named_edge ON parent = iri)
                 SELECT count(*) AS n FROM below CROSS JOIN sample ON term = iri"
            );
            let [own, peer] =
                [own, peer].map(|sql| timed(&mut store, |_| Ok(()), |it| count(it, &sql)));
            print(&format!("{term} of {size} million"), own?, peer?);
        }
        run(&mut store, if size == "1" { MORE_ROWS } else { "" })?;
    }
    Ok(())
}
