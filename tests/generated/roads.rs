//! Puts and removes facts of `roads.ruleml` at random. Prints the state after each step, as
//! `Roads.java` does.

use roads::{Database, Value, predicates};

fn main() {
    let (mut db, mut seed) = (Database::new(), 9_u32);
    let mut next = |bound: u32| {
        seed = seed.wrapping_mul(1_103_515_245).wrapping_add(12_345);
        (seed >> 16) % bound
    };
    for _ in 0..200 {
        let places = [next(5), next(5)].map(|it| char::from(b'a' + it as u8));
        let places = places.map(|it| Value::iri(&format!("urn:ruleml:name#{it}")));
        let (predicate, arity) = match next(6) {
            0 => (predicates::CLOSED, 1),
            1 => (predicates::REACHED, 1),
            _ => (predicates::ROAD, 2),
        };
        match next(10) {
            0 => db.rollback(),
            1 | 2 => db.commit().unwrap(),
            3..6 => db.put(predicate, &places[..arity]),
            _ => db.remove(predicate, &places[..arity]),
        }
        println!("{}=\n{}#", db.to_n_triples(false), db.to_n_triples(true));
    }
}
