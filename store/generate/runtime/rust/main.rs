//! Loads the given N-Triples files, and prints their facts with all inferences.

use std::{error::Error, io::Write, process::ExitCode};

use ontology::Database;

fn run() -> Result<(), Box<dyn Error>> {
    let mut database = Database::new();
    for path in std::env::args().skip(1) {
        let document = std::fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))?;
        database.load(&document).map_err(|it| format!("{path}: {it}"))?;
    }
    database.commit()?;
    Ok(std::io::stdout().write_all(database.to_n_triples(true).as_bytes())?)
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
