//! Uses the crate that is generated from `flock.ofn`. `Flock.java` does the same.

use std::{cell::RefCell, rc::Rc};

use flock::*;

struct Tame(Value);

impl Resource for Tame {
    fn id(&self) -> &Value {
        &self.0
    }
}
impl Anything for Tame {}
impl WithType for Tame {}
impl Bird for Tame {
    fn age(&self, _: &Database) -> Option<i64> {
        Some(99)
    }
}

fn main() {
    let (mut db, elders) = (Database::new(), Rc::new(RefCell::new(Vec::new())));
    let seen = Rc::clone(&elders);
    db.on(predicates::ELDER, move |_, it| seen.borrow_mut().push(it[0].to_string()));

    let owl = db.create::<dyn Owl>("urn:owl");
    let mouse = db.create::<dyn Mouse>("urn:mouse");
    let hedwig = db.get::<dyn Bird>("http://example.org/flock#hedwig").unwrap();
    owl.put_eats(&mut db, &*mouse);
    owl.put_mate(&mut db, &*hedwig);
    owl.put_age(&mut db, 3);
    owl.set_age(&mut db, 8);
    println!("{} {:?}", hedwig.mate(&db).unwrap().id(), owl.age(&db).unwrap());
    println!("before {}", elders.borrow().join(" "));
    db.commit().unwrap();
    println!("after {}", elders.borrow().join(" "));

    let before = db.to_n_triples(true);
    owl.put_age(&mut db, 9);
    println!("{}", db.commit().unwrap_err());
    db.create::<dyn Bird>("urn:mouse");
    println!("{}", db.commit().unwrap_err());
    db.create::<dyn Nest>("urn:nest");
    println!("{}", db.commit().unwrap_err());
    println!("{}", db.load("<urn:a> <urn:p> <urn:b> .\r\n<urn:a> <urn:p> \"b .").unwrap_err());
    println!("{} {}", before == db.to_n_triples(true), db.all::<dyn Hunter>().len());

    let mut copy = Database::new();
    copy.load(&db.to_n_triples(false)).unwrap();
    copy.set_factory::<dyn Bird>(|id| Rc::new(Tame(id)));
    println!("{} {}", before == copy.to_n_triples(true), owl.mate(&copy).unwrap().age(&copy).unwrap());
}
