//! Prints the rows that a database gives for each query with its conclusions, and the median milliseconds.

use std::{io::Write, time::Instant};

use roost_store::{Connection, Language, Query};

const RUNS: usize = 9;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut paths = std::env::args().skip(1).filter(|it| !it.starts_with("--"));
    let connection = Connection::connect(paths.next().as_deref())?;
    for path in paths {
        let (query, mut runs) =
            (Query::read(Language::Sparql, path.as_ref())?.inferred(), Vec::new());
        for _ in 0..RUNS {
            let start = Instant::now();
            let rows =
                connection.query(&query)?.try_fold(0, |count, record| record.map(|_| count + 1))?;
            runs.push((start.elapsed(), rows));
        }
        runs.sort_unstable();
        let (time, rows) = runs[RUNS / 2];
        writeln!(std::io::stdout(), "{rows} {}", time.as_secs_f64() * 1000.0)?;
    }
    Ok(())
}
