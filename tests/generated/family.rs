//! Times the engine of `family-rules.ofn` for some families, and for ten times as many.

use std::time::Instant;

use family::{Database, Value, predicates::*};

fn run(families: usize) -> (f64, usize) {
    let (mut db, start) = (Database::new(), Instant::now());
    for family in 0..families {
        let person = |number| Value::iri(&format!("urn:person:{family}:{number}"));
        (0..4).for_each(|it| db.put(IS_PARENT_OF, &[person(it), person(it + 1)]));
        db.put(IS_BROTHER_OF, &[person(5), person(1)]);
        db.commit().unwrap();
    }
    (start.elapsed().as_secs_f64(), db.facts(IS_ANCESTOR_OF, 2).len() + db.facts(IS_UNCLE_OF, 2).len())
}

fn main() {
    let median = |families| {
        let mut runs = [(); 5].map(|()| run(families));
        runs.sort_by(|a, b| a.0.total_cmp(&b.0));
        runs[2]
    };
    let (few, many) = (median(4_000), median(40_000));
    println!("Rust: {} inferences in {:.2} s, {} in {:.2} s ({:.1})", few.1, few.0, many.1, many.0, many.0 / few.0);
}
