//! From the algebra to operators: variables get numbers, joins an order, and patterns their SQL.

mod expressions;
mod joins;
mod triples;

use std::{mem::take, rc::Rc};

use foldhash::{HashMap, HashSet};
use roost_db::{Explained, rdf::Slot};
use roost_model::Term;
use spargebra::{
    algebra::{
        AggregateExpression, AggregateFunction, Expression as E, GraphPattern as P, OrderExpression,
    },
    term::{GroundTerm, NamedNodePattern, Variable},
};

use crate::{
    Error, Evaluator, Result,
    aggregate::{Aggregate, Argument, Grouping},
    basic::Condition,
    dataset::{Active, Graphs},
    expression::Expression,
    kept::Kept,
    operator::{Operator, Plan},
    order::Ordering,
    service::Service,
    solution::Solution,
    terms, with_stack,
};

/// What a part of a query is planned in.
#[derive(Clone)]
struct Place<'q> {
    active: Active,
    /// What the filters around it ask of variables that it binds for certain.
    conditions: Vec<(&'q str, Condition)>,
    /// The variables that may have values whenever it runs. With any operand before it, it runs
    /// once for each solution of that.
    given: Option<HashSet<&'q str>>,
    /// If only so many of its first solutions are read.
    limit: Option<usize>,
}

impl<'q> Place<'q> {
    /// For an operand that runs for each solution of `before`.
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

    fn apart(&self) -> Self {
        Self { given: None, ..self.unlimited().unconditional() }
    }
}

pub(crate) struct Planner<'a, 'd> {
    evaluator: &'a Evaluator<'d>,
    graphs: &'a Graphs<'a>,
    base: Option<&'a oxiri::Iri<String>>,
    now: Term,
    /// The numbers of the variables of the innermost `SELECT`.
    scope: HashMap<String, usize>,
    /// How many operators use each variable.
    uses: Vec<u32>,
    /// The same for the whole query, from an earlier pass. What has one use need not be fetched.
    all_uses: Vec<u32>,
    /// The variables that a triple pattern has bound, with its graph.
    matched: HashSet<(usize, Active)>,
    pub explained: Option<Vec<Option<Explained>>>,
}

impl<'a, 'd> Planner<'a, 'd> {
    pub fn new(
        evaluator: &'a Evaluator<'d>,
        graphs: &'a Graphs<'a>,
        base: Option<&'a oxiri::Iri<String>>,
    ) -> Self {
        let now = terms::literal(&oxsdatatypes::DateTime::now().into()).into();
        let (scope, uses, all_uses, matched, explained) = Default::default();
        Self { evaluator, graphs, base, now, scope, uses, all_uses, matched, explained }
    }

    /// Its solutions have the variables of `wanted`, numbered from 0.
    pub fn query(&mut self, pattern: &P, wanted: &[Variable]) -> Result<Plan<'d>> {
        let place = Place {
            active: self.graphs.default.clone(),
            conditions: Vec::new(),
            given: None,
            limit: None,
        };
        let pass = |own: &mut Self| {
            own.all_uses = take(&mut own.uses);
            own.scope.clear();
            own.matched.clear();
            wanted.iter().for_each(|it| _ = own.variable(it.as_str()));
            own.project(pattern, wanted, &place)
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
        self.evaluator
            .parameter(name)
            .map_or_else(|| Slot::Variable(self.variable(name)), Slot::Term)
    }

    fn named_slot(&mut self, name: &NamedNodePattern) -> Slot {
        match name {
            NamedNodePattern::NamedNode(node) => Slot::Term(terms::iri(node)),
            NamedNodePattern::Variable(variable) => self.slot(variable.as_str()),
        }
    }

    /// Where it runs often, holds its solutions unless one of `indexed` is given.
    fn kept(&self, operator: Operator<'d>, indexed: Vec<usize>, place: &Place) -> Plan<'d> {
        Rc::new(match place.given {
            Some(_) => Operator::Kept(Kept::new(
                Rc::new(operator),
                indexed,
                self.evaluator.progress.clone(),
            )),
            None => operator,
        })
    }

    fn pattern<'q>(&mut self, pattern: &'q P, place: &Place<'q>) -> Result<Plan<'d>> {
        with_stack(|| self.operator(pattern, place))
    }

    fn operator<'q>(&mut self, pattern: &'q P, place: &Place<'q>) -> Result<Plan<'d>> {
        let operator = match pattern {
            P::Bgp { patterns } => return self.basic(&Vec::from_iter(patterns), place),
            P::Path { subject, path, object } => return self.path([subject, object], path, place),
            P::Join { .. } => return self.join(pattern, place),
            P::Project { inner, variables } => return self.project(inner, variables, place),
            P::Reduced { inner } => return self.pattern(inner, place),
            P::Values { variables, bindings } => {
                let values = self.values(variables, bindings);
                return Ok(self.kept(values, Vec::new(), place));
            }
            P::Slice { inner, start, length } => {
                let inside =
                    Place { limit: length.map(|it| it.saturating_add(*start)), ..place.apart() };
                let slice = Operator::Slice(self.pattern(inner, &inside)?, *start, *length);
                return Ok(self.kept(slice, Vec::new(), place));
            }
            P::Group { inner, variables, aggregates } => {
                let group = self.group(inner, variables, aggregates, &place.apart())?;
                return Ok(self.kept(group, Vec::new(), place));
            }
            P::Service { name, inner, silent } => {
                let service = self.service(name, inner, *silent);
                if !matches!(service.endpoint, Slot::Variable(_)) {
                    return Ok(self.kept(Operator::Service(service), Vec::new(), place));
                }
                Operator::Service(service)
            }
            P::LeftJoin { left, right, expression } => {
                let (own, mut inside) =
                    (self.pattern(left, &place.unlimited())?, place.after(left).unconditional());
                inside.conditions.extend(expression.iter().flat_map(|it| self.conditions(it)));
                let optional = self.pattern(right, &inside)?;
                let test = expression
                    .as_ref()
                    .map(|it| self.expression(it, &inside.after(right)).map(Rc::new));
                Operator::LeftJoin(own, optional, test.transpose()?)
            }
            P::Minus { left, right } => Operator::Minus(
                self.pattern(left, &place.unlimited())?,
                self.pattern(right, &place.after(left).unconditional())?,
            ),
            P::Union { left, right } => Operator::Union(vec![
                self.pattern(left, &place.unlimited())?,
                self.pattern(right, &place.unlimited())?,
            ]),
            P::Filter { expr, inner } => {
                let mut inside = place.unlimited();
                inside.conditions.extend(self.conditions(expr));
                Operator::Filter(
                    self.pattern(inner, &inside)?,
                    self.expression(expr, &place.after(inner))?.into(),
                )
            }
            P::Extend { inner, variable, expression } => {
                let own = self.pattern(inner, &place.unlimited())?;
                Operator::Extend(
                    own,
                    self.variable(variable.as_str()),
                    self.expression(expression, &place.after(inner))?.into(),
                )
            }
            P::Graph { name, inner } => self.graph(name, inner, place)?,
            P::Distinct { inner } => Operator::Distinct(self.pattern(inner, &place.unlimited())?),
            P::OrderBy { inner, expression } => {
                let (own, after) = (self.pattern(inner, &place.unlimited())?, place.after(inner));
                let keys = expression.iter().map(|key| {
                    let (OrderExpression::Asc(own) | OrderExpression::Desc(own)) = key;
                    Ok((self.expression(own, &after)?, matches!(key, OrderExpression::Desc(_))))
                });
                Operator::Order(
                    own,
                    Ordering { keys: keys.collect::<Result<_>>()?, limit: place.limit },
                )
            }
        };
        Ok(Rc::new(operator))
    }

    fn project<'q>(
        &mut self,
        inner: &'q P,
        variables: &[Variable],
        place: &Place<'q>,
    ) -> Result<Plan<'d>> {
        let is_shown = |name: &str| variables.iter().any(|it| it.as_str() == name);
        let mut inside = place.clone();
        inside.conditions.retain(|it| is_shown(it.0));
        inside.given.iter_mut().for_each(|all| all.retain(|it| is_shown(it)));
        let outside = take(&mut self.scope);
        let mut plan = self.pattern(inner, &inside)?;
        let own: Vec<_> = variables.iter().map(|it| self.variable(it.as_str())).collect();
        for (number, value) in own
            .iter()
            .zip(variables)
            .filter_map(|(number, it)| Some((*number, self.evaluator.parameter(it.as_str())?)))
        {
            plan = Rc::new(Operator::Extend(plan, number, Expression::Constant(value).into()));
        }
        self.scope = outside;
        let pairs =
            own.into_iter().zip(variables).map(|(own, it)| (own, self.variable(it.as_str())));
        Ok(Rc::new(Operator::Project(plan, pairs.collect())))
    }

    fn values(&mut self, variables: &[Variable], rows: &[Vec<Option<GroundTerm>>]) -> Operator<'d> {
        let slots: Vec<_> = variables.iter().map(|it| self.slot(it.as_str())).collect();
        let solution = |row: &Vec<Option<GroundTerm>>| {
            let mut solution = Solution::default();
            for (slot, term) in slots
                .iter()
                .zip(row)
                .filter_map(|(slot, it)| Some((slot, terms::ground(it.as_ref()?))))
            {
                match slot {
                    Slot::Variable(number) => solution.set(*number, term),
                    Slot::Term(own) => (*own == term).then_some(())?,
                }
            }
            Some(solution)
        };
        Operator::Values(rows.iter().filter_map(solution).collect())
    }

    /// `GRAPH ?g` is the union of its pattern in each graph.
    fn graph<'q>(
        &mut self,
        name: &NamedNodePattern,
        inner: &'q P,
        place: &Place<'q>,
    ) -> Result<Operator<'d>> {
        let (names, variable) = match self.named_slot(name) {
            Slot::Term(term) => (Vec::from_iter(term.as_iri().cloned()), None),
            Slot::Variable(number) => (self.graphs.names(), Some(number)),
        };
        let mut all = Vec::new();
        for name in names {
            let Some(active) = self.graphs.named(&name)? else { continue };
            let plan = self.pattern(inner, &Place { active, ..place.unlimited() })?;
            let own = Operator::Values(
                [variable.map(|it| (it, name.into())).into_iter().collect()].into(),
            );
            all.push(Rc::new(Operator::Join(own.into(), plan)));
        }
        Ok(Operator::Union(all))
    }

    fn group<'q>(
        &mut self,
        inner: &'q P,
        keys: &[Variable],
        aggregates: &'q [(Variable, AggregateExpression)],
        place: &Place<'q>,
    ) -> Result<Operator<'d>> {
        let plan = self.pattern(inner, place)?;
        let aggregates = aggregates.iter().map(|(variable, own)| {
            let (kind, is_distinct, argument) = match own {
                AggregateExpression::CountSolutions { distinct } => {
                    let mut variables = Vec::new();
                    inner.on_in_scope_variable(|it| {
                        variables.extend(distinct.then(|| self.variable(it.as_str())))
                    });
                    (AggregateFunction::Count, *distinct, Argument::Solution(variables))
                }
                AggregateExpression::FunctionCall {
                    name: AggregateFunction::Custom(name), ..
                } => {
                    return Err(Error::Refused(format!("there is no aggregate {name}")));
                }
                AggregateExpression::FunctionCall { name, expr, distinct } => (
                    name.clone(),
                    *distinct,
                    Argument::Value(self.expression(expr, &place.after(inner))?),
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
                keys: keys.iter().map(|it| self.variable(it.as_str())).collect(),
                aggregates,
            },
        ))
    }

    fn service(&mut self, name: &NamedNodePattern, inner: &P, is_silent: bool) -> Service {
        let (mut variables, mut given) = (Vec::new(), String::new());
        inner.on_in_scope_variable(|it| match self.slot(it.as_str()) {
            Slot::Variable(number) => variables.push((it.as_str().to_owned(), number)),
            Slot::Term(term) => given += &format!("VALUES {it} {{ {} }} ", terms::n_triples(&term)),
        });
        let (query, remote) = (
            format!("SELECT * WHERE {{ {given}{{ {inner} }} }}"),
            Rc::clone(&self.evaluator.remote),
        );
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
        crate::basic::conditions(filter, &|it| self.constant(it))
    }
}
