//! Translates the algebra to operators: numbers the variables, orders the joins, and prepares the
//! SQL of the patterns.

mod expressions;
mod joins;
mod triples;

use std::{mem::take, rc::Rc};

use foldhash::{HashMap, HashSet};
use roost_db::{
    Explained,
    rdf::{Rdf, Slot},
};
use roost_model::{Progress, Term};
use spargebra::{
    algebra::{
        AggregateExpression, AggregateFunction, Expression as E, GraphPattern as P, OrderExpression,
    },
    term::{GroundTerm, NamedNodePattern, Variable},
};

use crate::{
    Error, Remote, Result,
    dataset::{ActiveGraph, Graphs},
    operator::{
        Operator, Plan,
        aggregate::{Aggregate, Argument, Grouping},
        basic::{self, Condition},
        expression::Expression,
        materialised::Materialised,
        order::Ordering,
        service::Service,
    },
    solution::Solution,
    stack::with_stack,
    terms,
};

/// The context in which a part of a query is planned.
#[derive(Clone)]
struct Context<'q> {
    active: ActiveGraph,
    /// The conditions that the enclosing filters put on variables that the part is certain to bind.
    conditions: Vec<(&'q str, Condition)>,
    /// The variables that may be bound whenever the part runs. This is set if an operand comes
    /// before the part, which then runs once for each solution of that operand.
    given: Option<HashSet<&'q str>>,
    /// The number of leading solutions that will be read, if there is a limit.
    limit: Option<usize>,
}

impl<'q> Context<'q> {
    /// Returns the context of an operand that runs for each solution of `before`.
    fn after(&self, before: &'q P) -> Self {
        let mut given = self.given.clone().unwrap_or_default();
        given.extend(joins::names(before));
        Self { given: Some(given), ..self.unlimited() }
    }

    fn unlimited(&self) -> Self {
        Self { limit: None, ..self.clone() }
    }

    fn unconditional(self) -> Self {
        Self { conditions: Vec::new(), ..self }
    }

    fn independent(&self) -> Self {
        Self { given: None, ..self.unlimited().unconditional() }
    }
}

/// The database and the caller's inputs, which stay the same throughout a query.
pub(crate) struct Environment<'a, 'd> {
    pub rdf: &'a Rc<Rdf<'d>>,
    pub parameters: &'a [(String, Term)],
    pub remote: &'a Remote,
    pub progress: &'a Progress,
}

impl Environment<'_, '_> {
    /// Returns the value of the parameter `name`. If it is given twice, the last value counts.
    fn parameter(&self, name: &str) -> Option<Term> {
        let (_, value) = self.parameters.iter().rfind(|(parameter, _)| parameter == name)?;
        Some(terms::normalised(value))
    }
}

pub(crate) struct Planner<'a, 'd> {
    environment: Environment<'a, 'd>,
    graphs: &'a Graphs<'a>,
    base: Option<&'a oxiri::Iri<String>>,
    now: Term,
    /// The numbers of the variables of the innermost `SELECT`.
    scope: HashMap<String, usize>,
    /// How many operators use each variable.
    uses: Vec<u32>,
    /// The use counts for the whole query, from an earlier pass. A variable with only one use need
    /// not be fetched.
    all_uses: Vec<u32>,
    /// The variables that a triple pattern has bound, with its graph.
    matched: HashSet<(usize, ActiveGraph)>,
    pub explained: Option<Vec<Option<Explained>>>,
}

impl<'a, 'd> Planner<'a, 'd> {
    pub fn new(
        environment: Environment<'a, 'd>,
        graphs: &'a Graphs<'a>,
        base: Option<&'a oxiri::Iri<String>>,
    ) -> Self {
        let now = terms::literal(&oxsdatatypes::DateTime::now().into()).into();
        Self {
            environment,
            graphs,
            base,
            now,
            scope: HashMap::default(),
            uses: Vec::new(),
            all_uses: Vec::new(),
            matched: HashSet::default(),
            explained: None,
        }
    }

    /// Plans a query. In the solutions of the plan, the variables of `wanted` are numbered from 0.
    pub fn query(&mut self, pattern: &P, wanted: &[Variable]) -> Result<Plan<'d>> {
        let context = Context {
            active: self.graphs.default.clone(),
            conditions: Vec::new(),
            given: None,
            limit: None,
        };
        let pass = |planner: &mut Self| {
            planner.all_uses = take(&mut planner.uses);
            planner.scope.clear();
            planner.matched.clear();
            wanted.iter().for_each(|it| _ = planner.variable(it.as_str()));
            planner.project(pattern, wanted, &context)
        };
        let explained = self.explained.take();
        pass(self)?;
        self.explained = explained;
        pass(self)
    }

    fn variable(&mut self, name: &str) -> usize {
        let number = *self.scope.entry(name.to_owned()).or_insert(self.uses.len());
        self.uses.resize(self.uses.len().max(number + 1), 0);
        self.uses[number] += 1;
        number
    }

    fn slot(&mut self, name: &str) -> Slot {
        self.environment
            .parameter(name)
            .map_or_else(|| Slot::Variable(self.variable(name)), Slot::Term)
    }

    fn named_slot(&mut self, name: &NamedNodePattern) -> Slot {
        match name {
            NamedNodePattern::NamedNode(node) => Slot::Term(terms::iri(node)),
            NamedNodePattern::Variable(variable) => self.slot(variable.as_str()),
        }
    }

    /// Wraps an operator that runs repeatedly, so that its solutions are materialised unless one of
    /// the variables in `indexed` is bound.
    fn materialised(
        &self,
        operator: Operator<'d>,
        indexed: Vec<usize>,
        context: &Context,
    ) -> Plan<'d> {
        Rc::new(match context.given {
            Some(_) => Operator::Materialised(Materialised::new(
                Rc::new(operator),
                indexed,
                self.environment.progress.clone(),
            )),
            None => operator,
        })
    }

    fn pattern<'q>(&mut self, pattern: &'q P, context: &Context<'q>) -> Result<Plan<'d>> {
        with_stack(|| self.operator(pattern, context))
    }

    fn operator<'q>(&mut self, pattern: &'q P, context: &Context<'q>) -> Result<Plan<'d>> {
        let operator = match pattern {
            P::Bgp { patterns } => return self.basic(&Vec::from_iter(patterns), context),
            P::Path { subject, path, object } => {
                return self.path([subject, object], path, context);
            }
            P::Join { .. } => return self.join(pattern, context),
            P::Project { inner, variables } => return self.project(inner, variables, context),
            P::Reduced { inner } => return self.pattern(inner, context),
            P::Values { variables, bindings } => {
                let values = self.values(variables, bindings);
                return Ok(self.materialised(values, Vec::new(), context));
            }
            P::Slice { inner, start, length } => {
                let inside = Context {
                    limit: length.map(|length| length.saturating_add(*start)),
                    ..context.independent()
                };
                let slice = Operator::Slice(self.pattern(inner, &inside)?, *start, *length);
                return Ok(self.materialised(slice, Vec::new(), context));
            }
            P::Group { inner, variables, aggregates } => {
                let group = self.group(inner, variables, aggregates, &context.independent())?;
                return Ok(self.materialised(group, Vec::new(), context));
            }
            P::Service { name, inner, silent } => {
                let service = self.service(name, inner, *silent);
                if !matches!(service.endpoint, Slot::Variable(_)) {
                    return Ok(self.materialised(Operator::Service(service), Vec::new(), context));
                }
                Operator::Service(service)
            }
            P::LeftJoin { left, right, expression } => {
                let required = self.pattern(left, &context.unlimited())?;
                let mut inside = context.after(left).unconditional();
                inside
                    .conditions
                    .extend(expression.iter().flat_map(|filter| self.conditions(filter)));
                let optional = self.pattern(right, &inside)?;
                let test = expression
                    .as_ref()
                    .map(|filter| self.expression(filter, &inside.after(right)).map(Rc::new));
                Operator::LeftJoin(required, optional, test.transpose()?)
            }
            P::Minus { left, right } => Operator::Minus(
                self.pattern(left, &context.unlimited())?,
                self.pattern(right, &context.after(left).unconditional())?,
            ),
            P::Union { left, right } => Operator::Union(vec![
                self.pattern(left, &context.unlimited())?,
                self.pattern(right, &context.unlimited())?,
            ]),
            P::Filter { expr, inner } => {
                let mut inside = context.unlimited();
                inside.conditions.extend(self.conditions(expr));
                Operator::Filter(
                    self.pattern(inner, &inside)?,
                    self.expression(expr, &context.after(inner))?.into(),
                )
            }
            P::Extend { inner, variable, expression } => {
                let input = self.pattern(inner, &context.unlimited())?;
                Operator::Extend(
                    input,
                    self.variable(variable.as_str()),
                    self.expression(expression, &context.after(inner))?.into(),
                )
            }
            P::Graph { name, inner } => self.graph(name, inner, context)?,
            P::Distinct { inner } => Operator::Distinct(self.pattern(inner, &context.unlimited())?),
            P::OrderBy { inner, expression } => {
                let input = self.pattern(inner, &context.unlimited())?;
                let after = context.after(inner);
                let keys = expression.iter().map(|key| {
                    let (OrderExpression::Asc(sorted_by) | OrderExpression::Desc(sorted_by)) = key;
                    Ok((
                        self.expression(sorted_by, &after)?,
                        matches!(key, OrderExpression::Desc(_)),
                    ))
                });
                Operator::Order(
                    input,
                    Ordering { keys: keys.collect::<Result<_>>()?, limit: context.limit },
                )
            }
        };
        Ok(Rc::new(operator))
    }

    fn project<'q>(
        &mut self,
        inner: &'q P,
        variables: &[Variable],
        context: &Context<'q>,
    ) -> Result<Plan<'d>> {
        let is_shown = |name: &str| variables.iter().any(|variable| variable.as_str() == name);
        let mut inside = context.clone();
        inside.conditions.retain(|&(name, _)| is_shown(name));
        inside.given.iter_mut().for_each(|all| all.retain(|name| is_shown(name)));
        let outside = take(&mut self.scope);
        let mut plan = self.pattern(inner, &inside)?;
        let numbers: Vec<_> =
            variables.iter().map(|variable| self.variable(variable.as_str())).collect();
        for (number, value) in numbers.iter().zip(variables).filter_map(|(number, variable)| {
            Some((*number, self.environment.parameter(variable.as_str())?))
        }) {
            plan = Rc::new(Operator::Extend(plan, number, Expression::Constant(value).into()));
        }
        self.scope = outside;
        let pairs = numbers
            .into_iter()
            .zip(variables)
            .map(|(number, variable)| (number, self.variable(variable.as_str())));
        Ok(Rc::new(Operator::Project(plan, pairs.collect())))
    }

    fn values(&mut self, variables: &[Variable], rows: &[Vec<Option<GroundTerm>>]) -> Operator<'d> {
        let slots: Vec<_> = variables.iter().map(|variable| self.slot(variable.as_str())).collect();
        let solution = |row: &Vec<Option<GroundTerm>>| {
            let mut solution = Solution::default();
            for (slot, term) in slots
                .iter()
                .zip(row)
                .filter_map(|(slot, cell)| Some((slot, terms::ground(cell.as_ref()?))))
            {
                match slot {
                    Slot::Variable(number) => solution.set(*number, term),
                    Slot::Term(parameter) => (*parameter == term).then_some(())?,
                }
            }
            Some(solution)
        };
        Operator::Values(rows.iter().filter_map(solution).collect())
    }

    /// Plans `GRAPH`. `GRAPH ?g` becomes the union of its pattern over all named graphs.
    fn graph<'q>(
        &mut self,
        name: &NamedNodePattern,
        inner: &'q P,
        context: &Context<'q>,
    ) -> Result<Operator<'d>> {
        let (names, variable) = match self.named_slot(name) {
            Slot::Term(term) => (Vec::from_iter(term.as_iri().cloned()), None),
            Slot::Variable(number) => (self.graphs.names(), Some(number)),
        };
        let mut all = Vec::new();
        for name in names {
            let Some(active) = self.graphs.named(&name)? else { continue };
            let plan = self.pattern(inner, &Context { active, ..context.unlimited() })?;
            let binding = Operator::Values(
                [variable.map(|number| (number, name.into())).into_iter().collect()].into(),
            );
            all.push(Rc::new(Operator::Join(binding.into(), plan)));
        }
        Ok(Operator::Union(all))
    }

    fn group<'q>(
        &mut self,
        inner: &'q P,
        keys: &[Variable],
        aggregates: &'q [(Variable, AggregateExpression)],
        context: &Context<'q>,
    ) -> Result<Operator<'d>> {
        let plan = self.pattern(inner, context)?;
        let aggregates = aggregates.iter().map(|(variable, aggregate)| {
            let (kind, is_distinct, argument) = match aggregate {
                AggregateExpression::CountSolutions { distinct } => {
                    let mut variables = Vec::new();
                    inner.on_in_scope_variable(|variable| {
                        variables.extend(distinct.then(|| self.variable(variable.as_str())))
                    });
                    (AggregateFunction::Count, *distinct, Argument::Solution(variables))
                }
                AggregateExpression::FunctionCall {
                    name: AggregateFunction::Custom(name), ..
                } => {
                    return Err(Error::Invalid(format!("{name} is not a known aggregate")));
                }
                AggregateExpression::FunctionCall { name, expr, distinct } => (
                    name.clone(),
                    *distinct,
                    Argument::Value(self.expression(expr, &context.after(inner))?),
                ),
            };
            Ok(Aggregate {
                variable: self.variable(variable.as_str()),
                kind,
                is_distinct,
                argument,
            })
        });
        let aggregates = aggregates.collect::<Result<_>>()?;
        Ok(Operator::Group(
            plan,
            Grouping {
                keys: keys.iter().map(|variable| self.variable(variable.as_str())).collect(),
                aggregates,
            },
        ))
    }

    fn service(&mut self, name: &NamedNodePattern, inner: &P, is_silent: bool) -> Service {
        let mut variables = Vec::new();
        let mut given = String::new();
        inner.on_in_scope_variable(|variable| match self.slot(variable.as_str()) {
            Slot::Variable(number) => variables.push((variable.as_str().to_owned(), number)),
            Slot::Term(term) => {
                given += &format!("VALUES {variable} {{ {} }} ", terms::n_triples(&term))
            }
        });
        let query = format!("SELECT * WHERE {{ {given}{{ {inner} }} }}");
        let remote = Rc::clone(self.environment.remote);
        Service {
            endpoint: self.named_slot(name),
            query,
            variables,
            is_silent,
            remote,
            answers: Default::default(),
        }
    }

    fn conditions<'q>(&self, filter: &'q E) -> Vec<(&'q str, Condition)> {
        basic::conditions(filter, &|it| self.constant(it))
    }
}
