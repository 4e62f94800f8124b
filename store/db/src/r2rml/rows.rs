//! Finds the mapped triples that match a pattern, optionally with those that the hierarchies imply.

use std::{
    cell::{Cell, RefCell},
    collections::BTreeSet,
    rc::Rc,
};

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor, Iri, Term, vocab::rdf};
use roost_operators::{
    Direction, Graph, RelationPath, relation,
    stream::{empty, try_flat_map},
};

use super::Mapping;
use crate::{
    Database, IriId, OntologyId, Result, Stream, closure, driver::Value, id::Key, inferences, r2rml,
};

/// After this many searches, the triples of a table that needs a full scan are kept in memory for
/// the rest of the query.
const MAX_SCANS: u32 = 3;

pub struct MappedTriple {
    pub terms: [Term; 3],
    /// The name of the table or query that produces the triple.
    pub source: Rc<str>,
}

type Pairs = HashMap<Term, Vec<[Term; 2]>>;

struct MappingReader {
    mapping: Mapping,
    name: Rc<str>,
    sql: String,
    /// The predicate and then the properties that it implies, each with whether it is reversed.
    predicates: Vec<(Iri, bool)>,
    /// On PostgreSQL, the type of each column that has been searched.
    types: RefCell<HashMap<String, String>>,
    /// How often the mapping has been searched by subject, and by object.
    searches: [Cell<u32>; 2],
    kept: [RefCell<Option<Pairs>>; 2],
}

/// The mappings of some ontologies.
pub struct MappedRows<'d> {
    database: &'d Database,
    graph: Graph<'d>,
    readers: Vec<Rc<MappingReader>>,
    /// Whether the inferred hierarchy of classes counts too.
    is_inferred: bool,
    superclasses: RefCell<HashMap<Term, Rc<BTreeSet<Term>>>>,
}

/// Returns the mappings of the ontologies in `scope`, or `None` if they have none. Without a scope,
/// all ontologies count.
pub fn mapped_rows<'d>(
    database: &'d Database,
    scope: Option<&[OntologyId]>,
    is_inferred: bool,
) -> Result<Option<Rc<MappedRows<'d>>>> {
    let mut mappings = r2rml::mappings(database)?;
    mappings.retain(|mapping| scope.is_none_or(|all| all.contains(&mapping.ontology)));
    if mappings.is_empty() {
        return Ok(None);
    }
    let graph = closure::graph(database.driver())?;
    let mut readers = Vec::new();
    for mapping in mappings {
        let mut predicates = vec![(mapping.predicate.clone(), false)];
        for link in graph
            .id(&mapping.predicate)?
            .map(|id| relation::implied_by(&graph, id))
            .transpose()?
            .into_iter()
            .flatten()
        {
            predicates.push((Iri::new(&*graph.iri(link.property)?), link.is_reversed));
        }
        let name = mapping.name.as_str().into();
        let sql = mapping.sql(database.dialect());
        readers.push(Rc::new(MappingReader {
            mapping,
            name,
            sql,
            predicates,
            types: Default::default(),
            searches: Default::default(),
            kept: Default::default(),
        }));
    }
    Ok(Some(Rc::new(MappedRows {
        database,
        graph,
        readers,
        is_inferred,
        superclasses: RefCell::default(),
    })))
}

impl<'d> MappedRows<'d> {
    /// Returns the SQL of each mapping that can make a triple with this predicate.
    pub(crate) fn statements(&self, predicate: Option<&Term>) -> impl Iterator<Item = &str> {
        let fits = move |reader: &&Rc<MappingReader>| {
            predicate.is_none_or(|own| reader.predicates.iter().any(|link| own.is_iri(&link.0)))
        };
        self.readers.iter().filter(fits).map(|it| it.sql.as_str())
    }

    /// Returns the superclasses of a class, including the class itself.
    fn superclasses(&self, class: &Term) -> Result<Rc<BTreeSet<Term>>> {
        if let Some(known) = self.superclasses.borrow().get(class) {
            return Ok(Rc::clone(known));
        }
        let mut all = BTreeSet::from([class.clone()]);
        if let Some(id) = class.as_iri().map(|iri| self.graph.id(iri)).transpose()?.flatten() {
            let mut above = Vec::from_iter(
                self.graph
                    .reach(&RelationPath::superclasses(), id, Direction::Forward)?
                    .into_iter()
                    .map(|(id, _)| id),
            );
            if self.is_inferred {
                above.extend(
                    inferences::edges_above(self.database, IriId::from_key(id))?
                        .into_iter()
                        .map(|(_, parent)| parent.key()),
                );
            }
            for id in above {
                all.insert(Term::iri(&self.graph.iri(id)?));
            }
        }
        Ok(Rc::clone(self.superclasses.borrow_mut().entry(class.clone()).or_insert(all.into())))
    }

    fn read(
        &self,
        reader: &Rc<MappingReader>,
        sql: &str,
        parameters: &[Value],
    ) -> Result<Stream<'d, [Term; 2]>> {
        let reader = Rc::clone(reader);
        let mut cursor = self
            .database
            .driver()
            .cursor(sql, parameters)
            .map_err(|error| reader.mapping.outdated(error))?;
        Ok(Box::new(std::iter::from_fn(move || {
            let Mapping { subject, object, .. } = &reader.mapping;
            let row = cursor.next().transpose()?;
            Some(row.map(|row| {
                [(subject, 0), (object, 2)]
                    .map(|(map, at)| map.form.term(&row.text(at), &row.text(at + 1)))
            }))
        })))
    }

    /// Returns a test that a column has a value, in a form that an index on the column can serve.
    fn equality(
        &self,
        reader: &MappingReader,
        column: &str,
        value: &str,
        parameters: &mut Vec<Value>,
    ) -> Result<String> {
        let number = value.parse().map(Value::Integer).or_else(|_| value.parse().map(Value::Real));
        parameters.extend([value.into(), number.unwrap_or(Value::Null)]);
        let dialect = self.database.dialect();
        let mut types = reader.types.borrow_mut();
        if dialect.enforces_column_types() && !types.contains_key(column) {
            let sql = format!("SELECT {column} FROM {}", reader.mapping.tables);
            let described = self.database.driver().describe_query(&sql);
            let mut described = described.map_err(|error| reader.mapping.outdated(error))?;
            types.extend(described.pop().map(|found| (column.to_owned(), found.declared_type)));
        }
        let column_type = types.get(column).map_or("", String::as_str);
        Ok(dialect.cell_equals(
            column,
            column_type,
            value,
            [parameters.len() - 1, parameters.len()],
        ))
    }

    /// Returns the subject and the object of each row of a mapping that has these `ends`. Other
    /// rows may be returned too.
    fn pairs(
        &self,
        reader: &Rc<MappingReader>,
        ends: [Option<&Term>; 2],
    ) -> Result<Stream<'d, [Term; 2]>> {
        let mut sql = reader.sql.clone();
        let mut parameters = Vec::new();
        for ((map, alias), term) in reader.mapping.ends().into_iter().zip(ends) {
            let Some(values) = term.map_or(Some(Vec::new()), |term| map.values_in(term)) else {
                return Ok(empty());
            };
            for (column, value) in map.columns(alias, self.database.dialect()).zip(values) {
                sql +=
                    &format!(" AND {}", self.equality(reader, &column, &value, &mut parameters)?);
            }
        }
        let Some((at, term)) = (0..2).find_map(|at| Some((at, ends[at]?))) else {
            return self.read(reader, &sql, &[]);
        };
        if reader.searches[at].replace(reader.searches[at].get().saturating_add(1)) == MAX_SCANS
            && self
                .database
                .driver()
                .plan(&sql, &parameters)?
                .iter()
                .any(|line| self.database.dialect().is_full_scan(line))
        {
            let mut all = Pairs::default();
            for pair in self.read(reader, &reader.sql, &[])? {
                pair.map(|it| all.entry(it[at].clone()).or_default().push(it))?;
            }
            reader.kept[at].replace(Some(all));
        }
        match &*reader.kept[at].borrow() {
            Some(all) => {
                Ok(Box::new(all.get(term).cloned().unwrap_or_default().into_iter().map(Ok)))
            }
            None => self.read(reader, &sql, &parameters),
        }
    }

    /// Returns each matching triple once. With `is_closed`, a row also belongs to the superclasses
    /// of its class, and has the properties that its own imply.
    pub fn triples(
        self: &Rc<Self>,
        pattern: [Option<Term>; 3],
        is_closed: bool,
    ) -> Stream<'d, MappedTriple> {
        let candidates = self.readers.iter().flat_map(|reader| {
            let predicates = reader.predicates.iter().take(if is_closed { usize::MAX } else { 1 });
            predicates
                .filter(|link| pattern[1].as_ref().is_none_or(|own| own.is_iri(&link.0)))
                .map(|link| Ok((Rc::clone(reader), link.clone())))
        });
        let candidates = Vec::from_iter(candidates);
        let rows = Rc::clone(self);
        let [subject, _, object] = pattern.clone();
        let all =
            try_flat_map(candidates.into_iter(), move |(reader, (predicate, is_reversed))| {
                let climbs = is_closed && predicate == *rdf::TYPE;
                let mut ends = [subject.as_ref(), object.as_ref()];
                if is_reversed {
                    ends.reverse();
                }
                if climbs
                    && let Some((wanted, own)) =
                        ends[1].take().zip(reader.mapping.object.constant())
                    && !rows.superclasses(&own)?.contains(wanted)
                {
                    return Ok(empty());
                }
                let pairs = rows.pairs(&reader, ends)?;
                let rows = Rc::clone(&rows);
                Ok(try_flat_map(pairs, move |[a, b]| {
                    let [subject, object] = if is_reversed { [b, a] } else { [a, b] };
                    let objects = if climbs {
                        Vec::from_iter(rows.superclasses(&object)?.iter().cloned())
                    } else {
                        vec![object]
                    };
                    let triple = |object| {
                        Ok(MappedTriple {
                            terms: [subject.clone(), Term::from(&predicate), object],
                            source: Rc::clone(&reader.name),
                        })
                    };
                    Ok(Box::new(Vec::from_iter(objects.into_iter().map(triple)).into_iter()))
                }))
            });
        let mut seen = HashSet::default();
        Box::new(all.filter(move |found| {
            let Ok(MappedTriple { terms, .. }) = found else { return true };
            terms[0].as_literal().is_none()
                && pattern
                    .iter()
                    .zip(terms)
                    .all(|(wanted, own)| wanted.as_ref().is_none_or(|term| term == own))
                && seen.insert(Constructor::OtherTriple.of(terms.clone()).fingerprint())
        }))
    }
}
