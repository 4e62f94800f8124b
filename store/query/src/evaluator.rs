//! The four forms of a query, and the quads that an update matches.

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
    dataset::Active,
    function::fresh_blank,
    plan::Planner,
    solution::{Solution, Solutions, Stream, distinct, each, keep},
    terms,
};

pub type Triple = [Term; 3];

/// `None` is the default graph.
pub type Quad = (Option<Iri>, Triple);

/// Each has a value, or none, for each column.
pub type Rows<'d> = Box<dyn Iterator<Item = Result<Vec<Option<Term>>>> + 'd>;

pub enum Results<'d> {
    Table(Vec<String>, Rows<'d>),
    Boolean(bool),
    Triples(Box<dyn Iterator<Item = Result<Triple>> + 'd>),
}

pub struct Evaluator<'d> {
    pub rdf: Rc<Rdf<'d>>,
    pub dataset: Dataset,
    /// Variables that stand for a term wherever they occur.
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

/// Triples to be filled in, each with its graph if it has one.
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
        let terms = quads.iter().flat_map(|it| it.0.iter().chain(&it.1));
        let variables = unique(terms.filter_map(|it| {
            if let TermPattern::Variable(own) = it { Some(own.clone()) } else { None }
        }));
        Self { quads, variables }
    }

    /// `None` for each that comes out incomplete, or as no RDF.
    fn filled(&self, solution: &Solution) -> Vec<Option<Quad>> {
        let mut blanks = HashMap::default();
        let mut term = |pattern: &TermPattern| match pattern {
            TermPattern::Variable(own) => {
                solution.get(self.variables.iter().position(|it| it == own)?).cloned()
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
                    .map_or(Some(None), |it| term(it)?.as_iri().cloned().map(Some))?;
                let triple = [term(subject)?, term(predicate)?, term(object)?];
                (triple[0].as_literal().is_none() && triple[1].as_iri().is_some())
                    .then_some((graph, triple))
            };
        self.quads.iter().map(fill).collect()
    }
}

impl<'d> Evaluator<'d> {
    pub(crate) fn parameter(&self, name: &str) -> Option<Term> {
        self.parameters.iter().rfind(|it| it.0 == name).map(|it| terms::normalised(&it.1))
    }

    fn solutions(
        &self,
        (pattern, clauses, base): (&GraphPattern, Option<&QueryDataset>, &Base),
        wanted: &[Variable],
    ) -> Result<Solutions<'d>> {
        let graphs = self.dataset.graphs(clauses)?;
        Ok(Planner::new(self, &graphs, base.as_ref()).query(pattern, wanted)?.all())
    }

    fn wanted(query: &Query) -> Vec<Variable> {
        let mut all = Vec::new();
        match query {
            Query::Ask { .. } => {}
            Query::Construct { template, .. } => all = Self::template(template).variables,
            _ => parts(query).0.on_in_scope_variable(|it| all.push(it.clone())),
        }
        unique(all)
    }

    fn template(triples: &[TriplePattern]) -> Template {
        Template::new(triples.iter().map(|it| (it.clone(), GraphNamePattern::DefaultGraph)))
    }

    pub fn run(&self, query: &Query) -> Result<Results<'d>> {
        let wanted = Self::wanted(query);
        let (mut solutions, width) = (self.solutions(parts(query), &wanted)?, wanted.len());
        Ok(match query {
            Query::Ask { .. } => Results::Boolean(solutions.next().transpose()?.is_some()),
            Query::Select { .. } => {
                let rows = keep(solutions, move |it| Ok(Some(it.into_row(width))));
                Results::Table(wanted.into_iter().map(Variable::into_string).collect(), rows)
            }
            Query::Construct { template, .. } => {
                let template = Self::template(template);
                let triples = move |it| -> Stream<_> {
                    Box::new(template.filled(&it).into_iter().flatten().map(|quad| Ok(quad.1)))
                };
                Results::Triples(distinct(each(solutions, triples)))
            }
            Query::Describe { dataset, .. } => {
                let terms = each(solutions, move |it| {
                    Box::new(it.into_row(width).into_iter().flatten().map(Ok))
                });
                Results::Triples(
                    self.descriptions(terms, self.dataset.graphs(dataset.as_ref())?.default),
                )
            }
        })
    }

    /// What is said about each term, and about the blank nodes that this leads to.
    fn descriptions(
        &self,
        terms: Stream<'d, Term>,
        Active { graph, scope }: Active,
    ) -> Stream<'d, Triple> {
        let (triples, variables) =
            (vec![(0..3).map(Slot::Variable).collect()], vec![Matched::default(); 3]);
        let (about, mut seen) =
            (self.rdf.prepare(Pattern { graph, scope, triples, variables }), HashSet::default());
        let described = keep(terms, move |term| {
            let (mut pending, mut triples) = (VecDeque::from([term]), Vec::new());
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
        each(described, |triples| Box::new(triples.into_iter().map(Ok)))
    }

    /// The SQL of each of its patterns, or `None` for one that no table can match.
    pub fn explain(&self, query: &Query) -> Result<Vec<Option<Explained>>> {
        let (pattern, clauses, base) = parts(query);
        let graphs = self.dataset.graphs(clauses)?;
        let mut planner = Planner::new(self, &graphs, base.as_ref());
        planner.explained = Some(Vec::new());
        planner.query(pattern, &Self::wanted(query))?;
        Ok(planner.explained.unwrap_or_default())
    }

    /// What a `DELETE` and `INSERT` with a `WHERE` comes to, each quad once.
    pub fn quads(
        &self,
        delete: &[GroundQuadPattern],
        insert: &[QuadPattern],
        (pattern, using, base): (&GraphPattern, Option<&QueryDataset>, &Base),
    ) -> Result<Vec<(Action, Quad)>> {
        let deleted = delete.iter().cloned().map(|it| {
            (
                TriplePattern {
                    subject: it.subject.into(),
                    predicate: it.predicate,
                    object: it.object.into(),
                },
                it.graph_name,
            )
        });
        let inserted = insert.iter().cloned().map(|it| {
            (
                TriplePattern { subject: it.subject, predicate: it.predicate, object: it.object },
                it.graph_name,
            )
        });
        let (template, deletions) = (Template::new(deleted.chain(inserted)), delete.len());
        let solutions = self.solutions((pattern, using, base), &template.variables)?;
        let quads = each(solutions, move |solution| {
            let action = move |at| if at < deletions { Action::Remove } else { Action::Add };
            Box::new(
                template
                    .filled(&solution)
                    .into_iter()
                    .enumerate()
                    .filter_map(move |(at, it)| Some(Ok((action(at), it?)))),
            )
        });
        distinct(quads).collect()
    }
}
