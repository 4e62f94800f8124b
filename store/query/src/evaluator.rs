//! Evaluates the four forms of a query, and finds the quads that an update changes.

use std::{collections::VecDeque, rc::Rc};

use foldhash::{HashMap, HashSet};
use roost_db::{
    Explained,
    rdf::{Pattern, Rdf, Slot, Variable as Matched},
};
use roost_model::{Action, Iri, Progress, Term};
use spargebra::{
    Query,
    algebra::{GraphPattern, QueryDataset},
    term::{
        GraphNamePattern, GroundQuadPattern, QuadPattern, TermPattern, TriplePattern, Variable,
    },
};

use crate::{
    Dataset, Remote, Result,
    dataset::ActiveGraph,
    function::fresh_blank,
    plan::{Environment, Planner},
    solution::{Solution, Solutions, Stream, distinct, try_filter_map, try_flat_map},
    terms,
};

pub type Triple = [Term; 3];

/// A triple with the name of its graph, which is `None` for the default graph.
pub type Quad = (Option<Iri>, Triple);

/// The rows of a table. A row has one entry for each column, which is `None` if the variable is
/// unbound.
pub type Rows<'d> = Box<dyn Iterator<Item = Result<Vec<Option<Term>>>> + 'd>;

pub enum Results<'d> {
    Table(Vec<String>, Rows<'d>),
    Boolean(bool),
    Triples(Box<dyn Iterator<Item = Result<Triple>> + 'd>),
}

pub struct Evaluator<'d> {
    pub rdf: Rc<Rdf<'d>>,
    pub dataset: Dataset,
    /// Variables that are replaced by a term wherever they occur.
    pub parameters: Vec<(String, Term)>,
    pub remote: Remote,
    pub progress: Progress,
}

type Base = Option<oxiri::Iri<String>>;

fn parts(query: &Query) -> (&GraphPattern, Option<&QueryDataset>, &Base) {
    let (Query::Select { pattern, dataset, base_iri }
    | Query::Ask { pattern, dataset, base_iri }
    | Query::Construct { pattern, dataset, base_iri, .. }
    | Query::Describe { pattern, dataset, base_iri }) = query;
    (pattern, dataset.as_ref(), base_iri)
}

fn unique(all: impl IntoIterator<Item = Variable>) -> Vec<Variable> {
    let mut seen = HashSet::default();
    all.into_iter().filter(|it| seen.insert(it.clone())).collect()
}

/// The triple patterns to instantiate for each solution, each with its graph if it has one.
struct Template {
    quads: Vec<([TermPattern; 3], Option<TermPattern>)>,
    variables: Vec<Variable>,
}

impl Template {
    fn new(quads: impl IntoIterator<Item = (TriplePattern, GraphNamePattern)>) -> Self {
        let quad = |(TriplePattern { subject, predicate, object }, graph)| {
            let graph = match graph {
                GraphNamePattern::NamedNode(node) => Some(node.into()),
                GraphNamePattern::Variable(variable) => Some(variable.into()),
                GraphNamePattern::DefaultGraph => None,
            };
            ([subject, predicate.into(), object], graph)
        };
        let quads: Vec<_> = quads.into_iter().map(quad).collect();
        let terms = quads.iter().flat_map(|(triple, graph)| triple.iter().chain(graph));
        let variables = unique(terms.filter_map(|term| {
            if let TermPattern::Variable(variable) = term { Some(variable.clone()) } else { None }
        }));
        Self { quads, variables }
    }

    /// Instantiates each pattern. An entry is `None` if a variable is unbound, or if the result is
    /// not valid RDF.
    fn filled(&self, solution: &Solution) -> Vec<Option<Quad>> {
        let mut blanks = HashMap::default();
        let mut term = |pattern: &TermPattern| match pattern {
            TermPattern::Variable(variable) => {
                solution.get(self.variables.iter().position(|known| known == variable)?).cloned()
            }
            TermPattern::BlankNode(node) => {
                Some(blanks.entry(node.clone()).or_insert_with(fresh_blank).clone())
            }
            other => terms::from_pattern_term(other),
        };
        let fill =
            |([subject, predicate, object], graph): &([TermPattern; 3], Option<TermPattern>)| {
                let graph = graph
                    .as_ref()
                    .map_or(Some(None), |name| term(name)?.as_iri().cloned().map(Some))?;
                let triple = [term(subject)?, term(predicate)?, term(object)?];
                (triple[0].as_literal().is_none() && triple[1].as_iri().is_some())
                    .then_some((graph, triple))
            };
        self.quads.iter().map(fill).collect()
    }
}

impl<'d> Evaluator<'d> {
    fn environment(&self) -> Environment<'_, 'd> {
        let Self { rdf, parameters, remote, progress, .. } = self;
        Environment { rdf, parameters, remote, progress }
    }

    fn solutions(
        &self,
        (pattern, clauses, base): (&GraphPattern, Option<&QueryDataset>, &Base),
        wanted: &[Variable],
    ) -> Result<Solutions<'d>> {
        let graphs = self.dataset.graphs(clauses)?;
        Ok(Planner::new(self.environment(), &graphs, base.as_ref()).query(pattern, wanted)?.all())
    }

    fn wanted(query: &Query) -> Vec<Variable> {
        let mut all = Vec::new();
        match query {
            Query::Ask { .. } => {}
            Query::Construct { template, .. } => all = Self::template(template).variables,
            _ => parts(query).0.on_in_scope_variable(|variable| all.push(variable.clone())),
        }
        unique(all)
    }

    fn template(triples: &[TriplePattern]) -> Template {
        Template::new(triples.iter().map(|triple| (triple.clone(), GraphNamePattern::DefaultGraph)))
    }

    pub fn run(&self, query: &Query) -> Result<Results<'d>> {
        let wanted = Self::wanted(query);
        let mut solutions = self.solutions(parts(query), &wanted)?;
        let width = wanted.len();
        Ok(match query {
            Query::Ask { .. } => Results::Boolean(solutions.next().transpose()?.is_some()),
            Query::Select { .. } => {
                let rows =
                    try_filter_map(solutions, move |solution| Ok(Some(solution.into_row(width))));
                Results::Table(wanted.into_iter().map(Variable::into_string).collect(), rows)
            }
            Query::Construct { template, .. } => {
                let template = Self::template(template);
                let triples = move |solution| -> Stream<_> {
                    Box::new(
                        template.filled(&solution).into_iter().flatten().map(|quad| Ok(quad.1)),
                    )
                };
                Results::Triples(distinct(try_flat_map(solutions, triples)))
            }
            Query::Describe { dataset, .. } => {
                let terms = try_flat_map(solutions, move |solution| {
                    Box::new(solution.into_row(width).into_iter().flatten().map(Ok))
                });
                Results::Triples(
                    self.descriptions(terms, self.dataset.graphs(dataset.as_ref())?.default),
                )
            }
        })
    }

    /// Returns the triples about each term, and about the blank nodes that are reachable from it.
    fn descriptions(
        &self,
        terms: Stream<'d, Term>,
        ActiveGraph { graph, scope }: ActiveGraph,
    ) -> Stream<'d, Triple> {
        let triples = vec![(0..3).map(Slot::Variable).collect()];
        let variables = vec![Matched::default(); 3];
        let about = self.rdf.prepare(Pattern { graph, scope, triples, variables });
        let mut seen = HashSet::default();
        let described = try_filter_map(terms, move |term| {
            let mut pending = VecDeque::from([term]);
            let mut triples = Vec::new();
            while let Some(subject) = pending.pop_front() {
                for found in seen
                    .insert(subject.clone())
                    .then(|| about.matches(&[Some(&subject), None, None]))
                    .transpose()?
                    .into_iter()
                    .flatten()
                {
                    if let [predicate, object] = &found?[..] {
                        pending.extend(matches!(object, Term::Blank(_)).then(|| object.clone()));
                        triples.push([&subject, predicate, object].map(Term::clone));
                    }
                }
            }
            Ok(Some(triples))
        });
        try_flat_map(described, |triples| Box::new(triples.into_iter().map(Ok)))
    }

    /// Returns the SQL for each pattern of the query, or `None` for a pattern that no table can
    /// match.
    pub fn explain(&self, query: &Query) -> Result<Vec<Option<Explained>>> {
        let (pattern, clauses, base) = parts(query);
        let graphs = self.dataset.graphs(clauses)?;
        let mut planner = Planner::new(self.environment(), &graphs, base.as_ref());
        planner.explained = Some(Vec::new());
        planner.query(pattern, &Self::wanted(query))?;
        Ok(planner.explained.unwrap_or_default())
    }

    /// Returns the quads that a `DELETE`/`INSERT` with a `WHERE` clause removes and adds, without
    /// duplicates.
    pub fn quads(
        &self,
        delete: &[GroundQuadPattern],
        insert: &[QuadPattern],
        (pattern, using, base): (&GraphPattern, Option<&QueryDataset>, &Base),
    ) -> Result<Vec<(Action, Quad)>> {
        let deleted = delete.iter().cloned().map(|quad| {
            (
                TriplePattern {
                    subject: quad.subject.into(),
                    predicate: quad.predicate,
                    object: quad.object.into(),
                },
                quad.graph_name,
            )
        });
        let inserted = insert.iter().cloned().map(|quad| {
            (
                TriplePattern {
                    subject: quad.subject,
                    predicate: quad.predicate,
                    object: quad.object,
                },
                quad.graph_name,
            )
        });
        let template = Template::new(deleted.chain(inserted));
        let deletions = delete.len();
        let solutions = self.solutions((pattern, using, base), &template.variables)?;
        let quads = try_flat_map(solutions, move |solution| {
            let action = move |at| if at < deletions { Action::Remove } else { Action::Add };
            Box::new(
                template
                    .filled(&solution)
                    .into_iter()
                    .enumerate()
                    .filter_map(move |(at, quad)| Some(Ok((action(at), quad?)))),
            )
        });
        distinct(quads).collect()
    }
}
