//! The object database. This part is the same for every ontology.

mod built_in;
mod engine;
mod program;
mod store;
mod value;

use std::{any::Any, collections::HashMap, fmt, rc::Rc};

pub use value::Value;

use self::{program::Program, store::Store, value::Data};

const TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

/// The trait that every class extends.
pub trait Resource {
    /// Returns the IRI or the blank node of the resource.
    fn id(&self) -> &Value;
}

/// The object that stands for a resource, unless a factory creates another.
pub(crate) struct Plain(pub Value);

impl Resource for Plain {
    fn id(&self) -> &Value {
        &self.0
    }
}

/// The trait of a class, as a type: `dyn Person`.
pub trait Class: 'static {
    /// The IRI of the class.
    const IRI: &'static str;

    /// Returns the object that stands for `id` while no factory is set.
    fn plain(id: Value) -> Rc<Self>;
}

impl Class for dyn Resource {
    const IRI: &'static str = "http://www.w3.org/2002/07/owl#Thing";

    fn plain(id: Value) -> Rc<Self> {
        Rc::new(Plain(id))
    }
}

/// Why N-Triples could not be loaded, or a commit was rolled back.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Error {
    /// The line number and the cause of a syntax error.
    Syntax(usize, &'static str),
    /// A resource, and the axiom that it violates.
    Violation(Value, String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Syntax(line, cause) => write!(f, "line {line}: {cause}"),
            Self::Violation(resource, axiom) => write!(f, "{resource} violates {axiom}"),
        }
    }
}

impl std::error::Error for Error {}

type Factory<C> = Box<dyn Fn(Value) -> Rc<C>>;
type Handler = Rc<dyn Fn(&mut Database, &[Value])>;

/// Facts, and all that follows from them. Each change is visible at once, and can be rolled back
/// until it is committed.
pub struct Database {
    program: Program,
    store: Store,
    factories: HashMap<&'static str, Box<dyn Any>>,
    handlers: HashMap<Rc<str>, Vec<Handler>>,
    /// The rows that were stated or withdrawn since the last commit.
    log: Vec<usize>,
    /// The rows that may have changed since the last commit.
    changed: Vec<usize>,
    /// Whether each row held at the last commit.
    committed: Vec<bool>,
    loads: usize,
}

impl Default for Database {
    fn default() -> Self {
        Self::new()
    }
}

impl Database {
    /// Creates a database with the facts of the ontology. These facts are not checked against the
    /// constraints.
    pub fn new() -> Self {
        let mut store = Store::default();
        let program = Program::read(include_str!("../program.txt"), &mut store);
        let mut database = Self {
            program,
            store,
            factories: HashMap::new(),
            handlers: HashMap::new(),
            log: Vec::new(),
            changed: Vec::new(),
            committed: Vec::new(),
            loads: 0,
        };
        let facts = std::mem::take(&mut database.program.facts);
        database.state(facts, true);
        for stratum in 0..database.program.strata {
            let rows = engine::initial_rows(&database.program, &mut database.store, stratum);
            database.state(rows.clone(), true);
            rows.iter().for_each(|row| database.store.rows[*row].is_stated = false);
        }
        database.finish_commit();
        database
    }

    /// States that `iri` is a member of a class: `create::<dyn Person>(iri)`.
    pub fn create<C: Class + ?Sized>(&mut self, iri: &str) -> Rc<C> {
        self.put(C::IRI, &[Value::iri(iri)]);
        self.object(Value::iri(iri))
    }

    /// Returns the resource `iri`, if it is a member of the class.
    pub fn get<C: Class + ?Sized>(&self, iri: &str) -> Option<Rc<C>> {
        self.holds(C::IRI, &[Value::iri(iri)]).then(|| self.object(Value::iri(iri)))
    }

    /// Returns the members of a class and of its subclasses.
    pub fn all<C: Class + ?Sized>(&self) -> Vec<Rc<C>> {
        self.facts(C::IRI, 1).into_iter().flatten().map(|id| self.object(id)).collect()
    }

    /// Makes `factory` create the objects of a class from now on.
    pub fn set_factory<C: Class + ?Sized>(&mut self, factory: impl Fn(Value) -> Rc<C> + 'static) {
        self.factories.insert(C::IRI, Box::new(Box::new(factory) as Factory<C>));
    }

    /// Calls `handler` after a commit for each new fact of `predicate`, with the fact's arguments.
    /// The changes that a handler makes are committed next.
    pub fn on(&mut self, predicate: &str, handler: impl Fn(&mut Self, &[Value]) + 'static) {
        self.handlers.entry(predicate.into()).or_default().push(Rc::new(handler));
    }

    /// States a fact. A class takes one argument, and a property two.
    pub fn put(&mut self, predicate: &str, arguments: &[Value]) {
        let row = self.row(predicate, arguments);
        self.state(vec![row], true);
    }

    /// Withdraws a stated fact, and the inferences that depend only on it.
    pub fn remove(&mut self, predicate: &str, arguments: &[Value]) {
        self.state(Vec::from_iter(self.find(predicate, arguments)), false);
    }

    /// Makes `value` the only stated value that `subject` has for `property`.
    pub fn set(&mut self, property: &str, subject: &Value, value: Value) {
        for old in self.values::<Value>(property, subject) {
            self.remove(property, &[subject.clone(), old]);
        }
        self.put(property, &[subject.clone(), value]);
    }

    /// Returns whether a fact is stated or inferred.
    pub fn holds(&self, predicate: &str, arguments: &[Value]) -> bool {
        self.find(predicate, arguments).is_some_and(|row| self.store.rows[row].holds)
    }

    /// Returns the arguments of each fact of `predicate` with this arity.
    pub fn facts(&self, predicate: &str, arity: usize) -> Vec<Vec<Value>> {
        let relation = self.store.relation(predicate, arity);
        let rows = relation.into_iter().flat_map(|index| &self.store.relations[index].rows);
        rows.filter(|row| self.store.rows[**row].holds).map(|row| self.store.arguments(*row)).collect()
    }

    /// Checks the constraints on all changed facts, and rolls back if one is violated.
    pub fn commit(&mut self) -> Result<(), Error> {
        while !self.changed.is_empty() {
            if let Some(violation) = self.violation() {
                self.rollback();
                return Err(violation);
            }
            for row in self.finish_commit() {
                let predicate = &self.store.relations[self.store.rows[row].relation].iri;
                for handler in self.handlers.get(predicate).cloned().unwrap_or_default() {
                    let arguments = self.store.arguments(row);
                    handler(self, &arguments);
                }
            }
        }
        Ok(())
    }

    /// Undoes every change since the last commit.
    pub fn rollback(&mut self) {
        let mut rows = std::mem::take(&mut self.log);
        rows.iter().for_each(|row| self.store.rows[*row].is_stated ^= true);
        engine::update(&self.program, &mut self.store, &mut rows);
        self.changed.clear();
    }

    /// States the triples of an N-Triples document. After an error, none of them is stated.
    pub fn load(&mut self, document: &str) -> Result<(), Error> {
        let mut rows = Vec::new();
        self.loads += 1;
        let document = document.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        for (number, line) in (1..).zip(document.split(['\n', '\r']).map(str::trim)) {
            if !line.is_empty() && !line.starts_with('#') {
                rows.push(self.triple(line).map_err(|cause| Error::Syntax(number, cause))?);
            }
        }
        self.state(rows, true);
        Ok(())
    }

    /// Returns the facts as sorted N-Triples, without the facts that have more than two arguments.
    pub fn to_n_triples(&self, with_inferences: bool) -> String {
        let mut lines = Vec::new();
        for (number, row) in self.store.rows.iter().enumerate() {
            let predicate = Value::Iri(self.store.relations[row.relation].iri.clone());
            let is_hidden = predicate.text().starts_with("urn:roost:");
            match &self.store.arguments(number)[..] {
                _ if is_hidden || !(row.is_stated || with_inferences && row.holds) => {}
                [first, ..] if !first.is_resource() => {}
                [member] => lines.push(format!("{member} <{TYPE}> {predicate} .\n")),
                [subject, value] => lines.push(format!("{subject} {predicate} {value} .\n")),
                _ => {}
            }
        }
        lines.sort();
        lines.concat()
    }

    pub(crate) fn object<C: Class + ?Sized>(&self, id: Value) -> Rc<C> {
        match self.factories.get(C::IRI).and_then(|factory| factory.downcast_ref::<Factory<C>>()) {
            Some(factory) => factory(id),
            None => C::plain(id),
        }
    }

    pub(crate) fn values<T: Data>(&self, property: &str, subject: &Value) -> Vec<T> {
        let known = self.store.relation(property, 2).zip(self.store.id(subject));
        let ids = known.into_iter().flat_map(|(relation, id)| self.store.linked(relation, 0, id));
        ids.filter_map(|id| T::from_value(self.store.values[id].clone())).collect()
    }

    /// Returns the values that `subject` has for `property`, as objects of a class.
    pub fn objects<C: Class + ?Sized>(&self, property: &str, subject: &Value) -> Vec<Rc<C>> {
        self.values(property, subject).into_iter().map(|id| self.object(id)).collect()
    }

    fn find(&self, predicate: &str, arguments: &[Value]) -> Option<usize> {
        let ids = arguments.iter().map(|argument| self.store.id(argument)).collect::<Option<Vec<_>>>()?;
        self.store.find(self.store.relation(predicate, ids.len())?, &ids)
    }

    fn row(&mut self, predicate: &str, arguments: &[Value]) -> usize {
        let ids = Vec::from_iter(arguments.iter().map(|argument| self.store.intern(argument)));
        let relation = self.store.declare(predicate, ids.len());
        self.store.row(relation, &ids)
    }

    fn triple(&mut self, mut line: &str) -> Result<usize, &'static str> {
        // The label of a blank node is valid only within its document.
        let mut next = || match Value::read(&mut line)? {
            Value::Blank(label) => Ok(Value::Blank(format!("d{}-{label}", self.loads).into())),
            other => Ok(other),
        };
        let (subject, predicate, value): (_, _, Result<_, &str>) = (next()?, next()?, next());
        let rest = line.trim_start().strip_prefix('.').map(str::trim_start);
        match (predicate, value?) {
            _ if !rest.is_some_and(|tail| tail.is_empty() || tail.starts_with('#')) => Err("a `.` must end the triple"),
            _ if !subject.is_resource() => Err("a literal cannot be a subject"),
            (Value::Iri(property), Value::Iri(class)) if &*property == TYPE => Ok(self.row(&class, &[subject])),
            (Value::Iri(property), value) => Ok(self.row(&property, &[subject, value])),
            _ => Err("the predicate must be an IRI"),
        }
    }

    fn state(&mut self, mut rows: Vec<usize>, is_stated: bool) {
        rows.retain(|row| std::mem::replace(&mut self.store.rows[*row].is_stated, is_stated) != is_stated);
        self.log.extend(&rows);
        engine::update(&self.program, &mut self.store, &mut rows);
        self.changed.append(&mut rows);
    }

    fn violation(&self) -> Option<Error> {
        self.changed.iter().find_map(|&row| {
            self.program.watchers.get(&self.store.rows[row].relation)?.iter().find_map(|index| {
                let (constraint, axiom) = &self.program.constraints[*index];
                let violator = engine::violator(&self.store, constraint, row)?;
                Some(Error::Violation(self.store.values[violator].clone(), axiom.text().to_owned()))
            })
        })
    }

    /// Makes the changes permanent. Returns the rows that have become true.
    fn finish_commit(&mut self) -> Vec<usize> {
        self.log.clear();
        self.committed.resize(self.store.rows.len(), false);
        let mut rows = std::mem::take(&mut self.changed);
        rows.retain(|&row| {
            let holds = self.store.rows[row].holds;
            !std::mem::replace(&mut self.committed[row], holds) && holds
        });
        rows
    }
}
