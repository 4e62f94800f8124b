//! Finding the mapped triples that match a pattern, with the hierarchies or without.

use std::{
    cell::{Cell, RefCell},
    collections::BTreeSet,
    rc::Rc,
};

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor, Iri, Term, vocab::rdf};
use roost_operators::{
    Direction, Graph, Way,
    stream::{flat, nothing},
};

use super::Mapping;
use crate::{Database, Engine, IriId, OntologyId, Result, Stream, closure, driver::Value, id::Key};

/// After so many searches through a whole table, its triples are kept in memory for the query.
const MOST_SCANS: u32 = 3;

pub struct MappedTriple {
    pub terms: [Term; 3],
    /// The name of its table.
    pub source: Rc<str>,
}

type Pairs = HashMap<Term, Vec<[Term; 2]>>;

struct Source {
    mapping: Mapping,
    name: Rc<str>,
    sql: String,
    /// Its predicate and then those above it, each with whether it is turned round.
    predicates: Vec<(Iri, bool)>,
    /// On PostgreSQL, the type of each column that has been searched.
    types: RefCell<HashMap<String, String>>,
    /// By the subject, and by the object.
    searches: [Cell<u32>; 2],
    kept: [RefCell<Option<Pairs>>; 2],
}

/// The mappings of some ontologies.
pub struct MappedRows<'d> {
    database: &'d Database,
    graph: Graph<'d>,
    sources: Vec<Rc<Source>>,
    /// Whether the inferred hierarchy of classes counts too.
    is_inferred: bool,
    superclasses: RefCell<HashMap<Term, Rc<BTreeSet<Term>>>>,
}

impl Database {
    /// `None` if nothing is mapped. Without a scope, all ontologies count.
    pub fn mapped_rows(
        &self,
        scope: Option<&[OntologyId]>,
        is_inferred: bool,
    ) -> Result<Option<Rc<MappedRows<'_>>>> {
        let mut mappings = self.mappings()?;
        mappings.retain(|it| scope.is_none_or(|all| all.contains(&it.ontology)));
        if mappings.is_empty() {
            return Ok(None);
        }
        let (graph, mut sources) = (closure::graph(self.driver())?, Vec::new());
        for mapping in mappings {
            let mut predicates = vec![(mapping.predicate.clone(), false)];
            for link in graph
                .id(&mapping.predicate)?
                .map(|it| graph.implied_by(it))
                .transpose()?
                .into_iter()
                .flatten()
            {
                predicates.push((Iri::new(&*graph.iri(link.property)?), link.is_reversed));
            }
            let (name, sql, (types, searches, kept)) =
                (mapping.name.as_str().into(), mapping.sql(self.engine()), Default::default());
            sources.push(Rc::new(Source { mapping, name, sql, predicates, types, searches, kept }));
        }
        Ok(Some(Rc::new(MappedRows {
            database: self,
            graph,
            sources,
            is_inferred,
            superclasses: RefCell::default(),
        })))
    }
}

impl<'d> MappedRows<'d> {
    /// The SQL of each mapping that can make a triple with this predicate.
    pub(crate) fn statements(&self, predicate: Option<&Term>) -> impl Iterator<Item = &str> {
        let fits = move |it: &&Rc<Source>| {
            predicate.is_none_or(|own| it.predicates.iter().any(|it| own.is_iri(&it.0)))
        };
        self.sources.iter().filter(fits).map(|it| it.sql.as_str())
    }

    /// With the class itself.
    fn superclasses(&self, class: &Term) -> Result<Rc<BTreeSet<Term>>> {
        if let Some(known) = self.superclasses.borrow().get(class) {
            return Ok(Rc::clone(known));
        }
        let mut all = BTreeSet::from([class.clone()]);
        if let Some(id) = class.as_iri().map(|it| self.graph.id(it)).transpose()?.flatten() {
            let mut above = Vec::from_iter(
                self.graph
                    .reach(&Way::up_the_classes(), id, Direction::Forward)?
                    .into_iter()
                    .map(|it| it.0),
            );
            if self.is_inferred {
                above.extend(
                    self.database
                        .inferred_edges_above(IriId::from_key(id))?
                        .into_iter()
                        .map(|it| it.1.key()),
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
        source: &Rc<Source>,
        sql: &str,
        parameters: &[Value],
    ) -> Result<Stream<'d, [Term; 2]>> {
        let source = Rc::clone(source);
        let mut cursor = self
            .database
            .driver()
            .cursor(sql, parameters)
            .map_err(|it| source.mapping.outdated(it))?;
        Ok(Box::new(std::iter::from_fn(move || {
            let Mapping { subject, object, .. } = &source.mapping;
            let row = cursor.next().transpose()?;
            Some(row.map(|it| {
                [(subject, 0), (object, 2)]
                    .map(|(map, at)| map.form.term(&it.text(at), &it.text(at + 1)))
            }))
        })))
    }

    /// A test that a column has a value, which an index on it can serve.
    fn equality(
        &self,
        source: &Source,
        column: &str,
        value: &str,
        parameters: &mut Vec<Value>,
    ) -> Result<String> {
        let whole = value.parse().map(Value::Integer).ok();
        parameters
            .extend([value.into(), whole.clone().or(value.parse().map(Value::Real).ok()).into()]);
        let (text, number) = (parameters.len() - 1, parameters.len());
        // It may hold the value as a text, a number or bytes.
        if self.database.engine() == Engine::Sqlite {
            return Ok(format!("{column} IN (?{text}, ?{number}, unhex(?{text}))"));
        }
        let mut types = source.types.borrow_mut();
        if !types.contains_key(column) {
            let found = self
                .database
                .driver()
                .vet(&format!("SELECT {column} FROM {}", source.mapping.tables));
            types.extend(
                found
                    .map_err(|it| source.mapping.outdated(it))?
                    .pop()
                    .map(|it| (column.to_owned(), it.declared_type)),
            );
        }
        Ok(match types.get(column).map_or("", String::as_str) {
            "int2" | "int4" | "int8" if whole.is_some() => format!("{column} = ?{number}"),
            "int2" | "int4" | "int8" => "false".to_owned(),
            "text" | "varchar" => format!("{column} = ?{text}"),
            "uuid" if value.len() == 36 && uuid::Uuid::try_parse(value).is_ok() => {
                format!("{column} = CAST(?{text} AS uuid)")
            }
            _ => format!("roost_text({column}) = ?{text}"),
        })
    }

    /// The subjects and objects of a mapping's rows, at least those that have these `ends`.
    fn pairs(
        &self,
        source: &Rc<Source>,
        ends: [Option<&Term>; 2],
    ) -> Result<Stream<'d, [Term; 2]>> {
        let (mut sql, mut parameters) = (source.sql.clone(), Vec::new());
        for ((map, alias), term) in source.mapping.ends().into_iter().zip(ends) {
            let Some(values) = term.map_or(Some(Vec::new()), |it| map.values_in(it)) else {
                return Ok(nothing());
            };
            for (column, value) in map.columns(alias, self.database.engine()).zip(values) {
                sql +=
                    &format!(" AND {}", self.equality(source, &column, &value, &mut parameters)?);
            }
        }
        let Some((at, term)) = (0..2).find_map(|at| Some((at, ends[at]?))) else {
            return self.read(source, &sql, &[]);
        };
        if source.searches[at].replace(source.searches[at].get().saturating_add(1)) == MOST_SCANS
            && self.database.driver().plan(&sql, &parameters)?.iter().any(|it| {
                it.trim_start().starts_with("SCAN t")
                    || it.contains("Seq Scan")
                    || it.contains("SCAN p")
                    || it.contains("AUTOMATIC")
            })
        {
            let mut all = Pairs::default();
            for pair in self.read(source, &source.sql, &[])? {
                pair.map(|it| all.entry(it[at].clone()).or_default().push(it))?;
            }
            source.kept[at].replace(Some(all));
        }
        match &*source.kept[at].borrow() {
            Some(all) => {
                Ok(Box::new(all.get(term).cloned().unwrap_or_default().into_iter().map(Ok)))
            }
            None => self.read(source, &sql, &parameters),
        }
    }

    /// Each once. With `is_closed`, a row is also in the classes and has the properties above its own.
    pub fn triples(
        self: &Rc<Self>,
        pattern: [Option<Term>; 3],
        is_closed: bool,
    ) -> Stream<'d, MappedTriple> {
        let ways = self.sources.iter().flat_map(|source| {
            let predicates = source.predicates.iter().take(if is_closed { usize::MAX } else { 1 });
            predicates
                .filter(|it| pattern[1].as_ref().is_none_or(|own| own.is_iri(&it.0)))
                .map(|it| Ok((Rc::clone(source), it.clone())))
        });
        let (ways, rows, [subject, _, object]) =
            (Vec::from_iter(ways), Rc::clone(self), pattern.clone());
        let all = flat(ways.into_iter(), move |(source, (predicate, is_reversed))| {
            let (climbs, mut ends) =
                (is_closed && predicate == *rdf::TYPE, [subject.as_ref(), object.as_ref()]);
            if is_reversed {
                ends.reverse();
            }
            if climbs
                && let Some((wanted, own)) = ends[1].take().zip(source.mapping.object.constant())
                && !rows.superclasses(&own)?.contains(wanted)
            {
                return Ok(nothing());
            }
            let (pairs, rows) = (rows.pairs(&source, ends)?, Rc::clone(&rows));
            Ok(flat(pairs, move |[a, b]| {
                let [subject, object] = if is_reversed { [b, a] } else { [a, b] };
                let objects = if climbs {
                    Vec::from_iter(rows.superclasses(&object)?.iter().cloned())
                } else {
                    vec![object]
                };
                let triple = |it| {
                    Ok(MappedTriple {
                        terms: [subject.clone(), Term::from(&predicate), it],
                        source: Rc::clone(&source.name),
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
                    .all(|(wanted, own)| wanted.as_ref().is_none_or(|it| it == own))
                && seen.insert(Constructor::OtherTriple.of(terms.clone()).fingerprint())
        }))
    }
}
