//! Reads results in the forms that the suites use, and compares them.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use oxrdf::{
    BlankNode, Graph, Literal, NamedNode, Term, Triple,
    graph::CanonicalizationAlgorithm,
    vocab::{rdf, xsd},
};
use roost_infer::query::{Cursor, Form};
use roost_query::{ResultFormat, n_triples};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};

use super::{At, Outcome};

const RS: &str = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#";

type Row = BTreeMap<String, Term>;

/// Results as rows. A graph has a row for each triple, and the answer to ASK is one row.
pub struct Results {
    rows: Vec<Row>,
    has_order: bool,
}

pub fn graph_in(path: &Path) -> Graph {
    let (bytes, base) = (std::fs::read(path).unwrap(), format!("file://{}", path.display()));
    match path.extension().unwrap() == "rdf" {
        true => oxrdfxml::RdfXmlParser::new()
            .with_base_iri(base)
            .unwrap()
            .for_slice(&bytes)
            .map(Result::unwrap)
            .collect(),
        false => oxttl::TurtleParser::new()
            .with_base_iri(base)
            .unwrap()
            .for_slice(&bytes)
            .map(Result::unwrap)
            .collect(),
    }
}

fn triples(graph: &Graph, names: [&str; 3]) -> Vec<Row> {
    let terms = graph
        .iter()
        .map(|triple| [triple.subject.into(), triple.predicate.into(), triple.object.into_owned()]);
    terms.map(|it| names.map(str::to_owned).into_iter().zip(it).collect()).collect()
}

/// SPARQL does not say how a number that it computes is spelled.
fn by_value(term: &Term) -> Term {
    match term {
        Term::Literal(it)
            if [xsd::DECIMAL, xsd::DOUBLE, xsd::FLOAT].contains(&it.datatype())
                && let Ok(number) = it.value().parse::<f64>() =>
        {
            Literal::new_typed_literal(number.to_string(), it.datatype()).into()
        }
        other => other.clone(),
    }
}

impl Results {
    fn boolean(answer: bool) -> Self {
        Self {
            rows: vec![Row::from([("answer".to_owned(), Literal::from(answer).into())])],
            has_order: false,
        }
    }

    pub fn of(cursor: Cursor) -> roost_snapshot::Result<Self> {
        let (columns, has_order) = (cursor.columns().to_vec(), cursor.form() == Form::Table);
        let row = |record: roost_infer::query::Record| {
            let cells = columns.iter().zip(record.values());
            cells
                .filter_map(|(name, it)| {
                    Some((name.clone(), n_triples(it.as_ref()?).parse().unwrap()))
                })
                .collect()
        };
        Ok(Self { rows: cursor.map(|it| it.map(row)).collect::<Result<_, _>>()?, has_order })
    }

    pub fn parse(format: ResultFormat, bytes: &[u8]) -> Self {
        if format == ResultFormat::Csv {
            let cell = |text: &str| {
                text.strip_prefix("_:")
                    .map_or(Literal::from(text).into(), |it| BlankNode::new_unchecked(it).into())
            };
            let row = |line: &str| {
                line.split(',').enumerate().map(|(at, it)| (at.to_string(), cell(it))).collect()
            };
            let text = String::from_utf8_lossy(bytes);
            return Self { rows: text.lines().map(row).collect(), has_order: true };
        }
        let format = QueryResultsFormat::from_extension(format.extension()).unwrap();
        match QueryResultsParser::from_format(format).for_slice(bytes).unwrap() {
            SliceQueryResultsParserOutput::Boolean(answer) => Self::boolean(answer),
            SliceQueryResultsParserOutput::Solutions(all) => {
                let rows = all.map(|row| {
                    row.unwrap()
                        .iter()
                        .map(|(name, it)| (name.as_str().to_owned(), it.clone()))
                        .collect()
                });
                Self { rows: rows.collect(), has_order: true }
            }
        }
    }

    pub fn in_graph(graph: Graph) -> Self {
        let Some(set) = At::typed(&graph, RS, "ResultSet") else {
            return Self {
                rows: triples(&graph, ["subject", "predicate", "object"]),
                has_order: false,
            };
        };
        if let Some(answer) = set.one(RS, "boolean") {
            return Self::boolean(answer.text() == "true");
        }
        let (mut solutions, index) = (set.all(RS, "solution"), |solution: &At| {
            solution.one(RS, "index").map(|own| own.text().parse::<u32>().unwrap())
        });
        solutions.sort_by_key(index);
        let binding = |node: At| {
            (
                node.one(RS, "variable").unwrap().text().to_owned(),
                node.one(RS, "value").unwrap().1.into_owned(),
            )
        };
        let rows = solutions
            .iter()
            .map(|it| it.all(RS, "binding").into_iter().map(binding).collect())
            .collect();
        Self { rows, has_order: solutions.iter().all(|it| index(it).is_some()) }
    }

    /// Reads the quads of `files`, each of which comes with the name of its graph.
    pub fn quads_in<'a>(files: impl Iterator<Item = (PathBuf, Option<&'a str>)>) -> Self {
        let rows = files.flat_map(|(file, name)| {
            let graph = name.map(|it| ("g".to_owned(), NamedNode::new_unchecked(it).into()));
            triples(&graph_in(&file), ["s", "p", "o"])
                .into_iter()
                .map(move |row| row.into_iter().chain(graph.clone()).collect())
        });
        Self { rows: rows.collect(), has_order: false }
    }

    /// Returns the rows as a canonical graph, so that the labels of blank nodes do not matter.
    fn canonical(&self, is_ordered: bool, is_lax: bool) -> Graph {
        let (mut graph, mut counts) = (Graph::new(), BTreeMap::<_, i64>::new());
        for (position, row) in (0i64..).zip(&self.rows) {
            let (node, count) = (
                BlankNode::default(),
                counts
                    .entry(format!(
                        "{:?}",
                        Vec::from_iter(row.iter().map(|(name, it)| (name, by_value(it))))
                    ))
                    .or_default(),
            );
            *count += 1;
            if !is_lax || *count == 1 {
                let cells = row.iter().map(|(name, it)| {
                    (NamedNode::new_unchecked(format!("u:{name}")), by_value(it))
                });
                let mark = (
                    rdf::VALUE.into_owned(),
                    Literal::from(if is_ordered { position } else { *count }).into(),
                );
                graph.extend(
                    cells.chain([mark]).map(|(name, it)| Triple::new(node.clone(), name, it)),
                );
            }
        }
        graph.canonicalize(CanonicalizationAlgorithm::Unstable);
        graph
    }

    /// Compares these results with `expected`. With `is_lax`, a row may occur any number of times.
    pub fn compare(self, expected: Self, is_ordered: bool, is_lax: bool) -> Outcome {
        let is_ordered = is_ordered && self.has_order && expected.has_order;
        if self.canonical(is_ordered, is_lax) == expected.canonical(is_ordered, is_lax) {
            return Ok(());
        }
        let line =
            |row: &Row| String::from_iter(row.iter().map(|(name, it)| format!("{name}={it} ")));
        let beyond = |a: &Self, b: &Self| {
            Vec::from_iter(a.rows.iter().filter(|it| !b.rows.contains(it)).take(3).map(line))
        };
        let counts = (self.rows.len(), expected.rows.len());
        Err(format!(
            "{counts:?} rows, with {:?}, without {:?}",
            beyond(&self, &expected),
            beyond(&expected, &self)
        )
        .into())
    }
}
