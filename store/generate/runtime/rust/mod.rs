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

/// What every class extends.
pub trait Resource {
    /// Its IRI, or its blank node.
    fn id(&self) -> &Value;
}

/// The object that stands for a resource, unless a factory makes another.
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

    /// The object that stands for `id` while no factory is set.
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
    /// The number of a line, and what is wrong in it.
    Syntax(usize, &'static str),
    /// A resource, and the axiom that it breaks.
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

/// Facts, and all that follows from them. Each change shows at once, and lasts once it is committed.
pub struct Database {
    program: Program,
    store: Store,
    factories: HashMap<&'static str, Box<dyn Any>>,
    handlers: HashMap<Rc<str>, Vec<Handler>>,
    /// The rows that were stated or withdrawn since the last commit.
    log: Vec<usize>,
    /// The rows that may have changed since then.
    changed: Vec<usize>,
    /// Whether each row held then.
    committed: Vec<bool>,
    loads: usize,
}

impl Default for Database {
    fn default() -> Self {
        Self::new()
    }
}

impl Database {
    /// Starts with the facts of the ontology. They are not checked against the constraints.
    pub fn new() -> Self {
        let mut store = Store::default();
        let program = Program::read(include_str!("../program.txt"), &mut store);
        let (factories, handlers, log, changed, committed, loads) = Default::default();
        let mut own = Self { program, store, factories, handlers, log, changed, committed, loads };
        let facts = std::mem::take(&mut own.program.facts);
        own.state(facts, true);
        for stratum in 0..own.program.strata {
            let rows = engine::unprompted(&own.program, &mut own.store, stratum);
            own.state(rows.clone(), true);
            rows.iter().for_each(|row| own.store.rows[*row].is_stated = false);
        }
        own.settle();
        own
    }

    /// States that `iri` is a member of a class: `create::<dyn Person>(iri)`.
    pub fn create<C: Class + ?Sized>(&mut self, iri: &str) -> Rc<C> {
        self.put(C::IRI, &[Value::iri(iri)]);
        self.object(Value::iri(iri))
    }

    /// The resource `iri`, if it is a member of the class.
    pub fn get<C: Class + ?Sized>(&self, iri: &str) -> Option<Rc<C>> {
        self.holds(C::IRI, &[Value::iri(iri)]).then(|| self.object(Value::iri(iri)))
    }

    /// The members of a class, and of those below it.
    pub fn all<C: Class + ?Sized>(&self) -> Vec<Rc<C>> {
        self.facts(C::IRI, 1).into_iter().flatten().map(|id| self.object(id)).collect()
    }

    /// Has `factory` make the objects of a class from now on.
    pub fn set_factory<C: Class + ?Sized>(&mut self, factory: impl Fn(Value) -> Rc<C> + 'static) {
        self.factories.insert(C::IRI, Box::new(Box::new(factory) as Factory<C>));
    }

    /// Calls `handler` after a commit for each new fact of `predicate`, with its arguments.
    /// What a handler changes is committed next.
    pub fn on(&mut self, predicate: &str, handler: impl Fn(&mut Self, &[Value]) + 'static) {
        self.handlers.entry(predicate.into()).or_default().push(Rc::new(handler));
    }

    /// States a fact. A class takes one argument, and a property two.
    pub fn put(&mut self, predicate: &str, arguments: &[Value]) {
        let row = self.row(predicate, arguments);
        self.state(vec![row], true);
    }

    /// Withdraws a stated fact, and what followed only from it.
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

    /// Whether a fact is stated, or follows.
    pub fn holds(&self, predicate: &str, arguments: &[Value]) -> bool {
        self.find(predicate, arguments).is_some_and(|row| self.store.rows[row].holds)
    }

    /// The arguments of each fact of `predicate` that has so many.
    pub fn facts(&self, predicate: &str, arity: usize) -> Vec<Vec<Value>> {
        let relation = self.store.relation(predicate, arity);
        let rows = relation.into_iter().flat_map(|it| &self.store.relations[it].rows);
        rows.filter(|row| self.store.rows[**row].holds).map(|row| self.store.arguments(*row)).collect()
    }

    /// Checks the constraints on all that has changed, and rolls back if one is broken.
    pub fn commit(&mut self) -> Result<(), Error> {
        while !self.changed.is_empty() {
            if let Some(violation) = self.violation() {
                self.rollback();
                return Err(violation);
            }
            for row in self.settle() {
                let predicate = &self.store.relations[self.store.rows[row].relation].iri;
                for handler in self.handlers.get(predicate).cloned().unwrap_or_default() {
                    let arguments = self.store.arguments(row);
                    handler(self, &arguments);
                }
            }
        }
        Ok(())
    }

    /// Takes back every change since the last commit.
    pub fn rollback(&mut self) {
        let mut rows = std::mem::take(&mut self.log);
        rows.iter().for_each(|row| self.store.rows[*row].is_stated ^= true);
        engine::update(&self.program, &mut self.store, &mut rows);
        self.changed.clear();
    }

    /// States the triples of a document in N-Triples, or after an error none of them.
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

    /// The facts as sorted N-Triples. Those with more than two arguments have no such form.
    pub fn to_n_triples(&self, with_conclusions: bool) -> String {
        let mut lines = Vec::new();
        for (number, row) in self.store.rows.iter().enumerate() {
            let predicate = Value::Iri(self.store.relations[row.relation].iri.clone());
            let is_hidden = predicate.text().starts_with("urn:roost:");
            match &self.store.arguments(number)[..] {
                _ if is_hidden || !(row.is_stated || with_conclusions && row.holds) => {}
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
        match self.factories.get(C::IRI).and_then(|it| it.downcast_ref::<Factory<C>>()) {
            Some(factory) => factory(id),
            None => C::plain(id),
        }
    }

    pub(crate) fn values<T: Data>(&self, property: &str, subject: &Value) -> Vec<T> {
        let known = self.store.relation(property, 2).zip(self.store.id(subject));
        let ids = known.into_iter().flat_map(|(relation, id)| self.store.linked(relation, 0, id));
        ids.filter_map(|id| T::from_value(self.store.values[id].clone())).collect()
    }

    /// What `subject` is linked to by `property`, as objects of a class.
    pub fn objects<C: Class + ?Sized>(&self, property: &str, subject: &Value) -> Vec<Rc<C>> {
        self.values(property, subject).into_iter().map(|id| self.object(id)).collect()
    }

    fn find(&self, predicate: &str, arguments: &[Value]) -> Option<usize> {
        let ids = arguments.iter().map(|it| self.store.id(it)).collect::<Option<Vec<_>>>()?;
        self.store.find(self.store.relation(predicate, ids.len())?, &ids)
    }

    fn row(&mut self, predicate: &str, arguments: &[Value]) -> usize {
        let ids = Vec::from_iter(arguments.iter().map(|it| self.store.intern(it)));
        let relation = self.store.declare(predicate, ids.len());
        self.store.row(relation, &ids)
    }

    fn triple(&mut self, mut line: &str) -> Result<usize, &'static str> {
        // The label of a blank node counts within its document alone.
        let mut next = || match Value::read(&mut line)? {
            Value::Blank(label) => Ok(Value::Blank(format!("d{}-{label}", self.loads).into())),
            other => Ok(other),
        };
        let (subject, predicate, value): (_, _, Result<_, &str>) = (next()?, next()?, next());
        let rest = line.trim_start().strip_prefix('.').map(str::trim_start);
        match (predicate, value?) {
            _ if !rest.is_some_and(|it| it.is_empty() || it.starts_with('#')) => Err("a `.` must end the triple"),
            _ if !subject.is_resource() => Err("a literal cannot be a subject"),
            (Value::Iri(own), Value::Iri(class)) if &*own == TYPE => Ok(self.row(&class, &[subject])),
            (Value::Iri(own), value) => Ok(self.row(&own, &[subject, value])),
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
            self.program.watchers.get(&self.store.rows[row].relation)?.iter().find_map(|it| {
                let (demand, axiom) = &self.program.demands[*it];
                let offender = engine::offender(&self.store, demand, row)?;
                Some(Error::Violation(self.store.values[offender].clone(), axiom.text().to_owned()))
            })
        })
    }

    /// Makes the changes last. Returns the rows that have come to hold.
    fn settle(&mut self) -> Vec<usize> {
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
