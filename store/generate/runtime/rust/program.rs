//! The ontology's rules, constraints and facts, read from `program.txt`.

use std::collections::HashMap;

use super::{
    Value,
    store::{Id, Store},
    value::skip,
};

#[derive(Clone, Copy)]
pub(crate) enum Argument {
    Variable(usize),
    Constant(Id),
}

pub(crate) struct Atom {
    /// Of a built-in. It is empty for an atom of `relation`.
    pub name: &'static str,
    pub relation: usize,
    pub is_negated: bool,
    pub arguments: Vec<Argument>,
}

pub(crate) struct Rule {
    /// A rule comes after all whose conclusions it negates.
    pub stratum: usize,
    pub variables: usize,
    pub head: Atom,
    pub body: Vec<Atom>,
}

pub(crate) enum Demand {
    /// Nothing is in two of these.
    Disjoint(Vec<usize>),
    /// How many values the members of `class` have, which stand in `column` of `property`.
    Count {
        class: Option<usize>,
        property: usize,
        column: usize,
        filler: Option<usize>,
        bounds: std::ops::RangeInclusive<usize>,
    },
}

#[derive(Default)]
pub(crate) struct Program {
    pub rules: Vec<Rule>,
    /// The rules and the places in their bodies that have each relation.
    pub uses: HashMap<usize, Vec<(usize, usize)>>,
    /// The rules that conclude each relation.
    pub sources: HashMap<usize, Vec<usize>>,
    pub strata: usize,
    /// With the axioms that make them.
    pub demands: Vec<(Demand, Value)>,
    /// The demands that a change to each relation can break.
    pub watchers: HashMap<usize, Vec<usize>>,
    pub facts: Vec<usize>,
}

impl Program {
    pub fn read(text: &'static str, store: &mut Store) -> Self {
        let mut program = Self { strata: 1, ..Self::default() };
        for rest in text.lines().filter(|it| !it.starts_with('#')) {
            let read = program.take(&mut Line { rest, store });
            read.unwrap_or_else(|| panic!("program.txt is damaged: {rest}"));
        }
        program
    }

    fn take(&mut self, line: &mut Line) -> Option<()> {
        match line.word() {
            "fact" => {
                let atom = line.atom()?;
                let ids = atom.arguments.iter().map(|it| match it {
                    Argument::Constant(id) => Some(*id),
                    Argument::Variable(_) => None,
                });
                self.facts.push(line.store.row(atom.relation, &ids.collect::<Option<Vec<_>>>()?));
            }
            "rule" => {
                let (stratum, variables, head) = (line.number()?, line.number()?, line.atom()?);
                let body = Vec::from_iter(std::iter::from_fn(|| line.atom()));
                for (place, atom) in body.iter().enumerate().filter(|it| it.1.name.is_empty()) {
                    self.uses.entry(atom.relation).or_default().push((self.rules.len(), place));
                }
                self.sources.entry(head.relation).or_default().push(self.rules.len());
                self.strata = self.strata.max(stratum + 1);
                self.rules.push(Rule { stratum, variables, head, body });
            }
            "disjoint" => {
                let (axiom, arity) = (line.value()?, line.number()?);
                let all = Vec::from_iter(std::iter::from_fn(|| line.relation(arity)));
                self.demand(all.clone(), Demand::Disjoint(all), axiom);
            }
            "count" => {
                let (axiom, column, least) = (line.value()?, line.number()?, line.number()?);
                let bounds = least..=line.number().unwrap_or(usize::MAX);
                let (class, property, filler) = (line.relation(1), line.relation(2)?, line.relation(1));
                let watched = [class, Some(property), filler].into_iter().flatten().collect();
                self.demand(watched, Demand::Count { class, property, column, filler, bounds }, axiom);
            }
            _ => return None,
        }
        Some(())
    }

    fn demand(&mut self, watched: Vec<usize>, demand: Demand, axiom: Value) {
        watched.into_iter().for_each(|it| self.watchers.entry(it).or_default().push(self.demands.len()));
        self.demands.push((demand, axiom));
    }
}

struct Line<'a> {
    rest: &'static str,
    store: &'a mut Store,
}

impl Line<'_> {
    fn word(&mut self) -> &'static str {
        let rest = self.rest.trim_start();
        let (word, rest) = rest.split_once(' ').unwrap_or((rest, ""));
        self.rest = rest;
        word
    }

    fn skip(&mut self, start: &str) -> bool {
        self.rest = self.rest.trim_start();
        skip(&mut self.rest, start)
    }

    fn number(&mut self) -> Option<usize> {
        self.word().parse().ok()
    }

    fn value(&mut self) -> Option<Value> {
        Value::read(&mut self.rest).ok()
    }

    /// `*` stands for none.
    fn relation(&mut self, arity: usize) -> Option<usize> {
        let iri = if self.skip("*") { None } else { self.value() }?;
        Some(self.store.declare(iri.text(), arity))
    }

    fn atom(&mut self) -> Option<Atom> {
        let (is_negated, predicate) = (self.skip("not "), self.value());
        let name = if predicate.is_some() { "" } else { self.word() };
        self.skip("(").then_some(())?;
        let mut arguments = Vec::new();
        while !self.skip(")") {
            arguments.push(match self.skip("?") {
                true => Argument::Variable(self.number()?),
                false => Argument::Constant(self.value().map(|it| self.store.intern(&it))?),
            });
        }
        let relation = predicate.map_or(0, |it| self.store.declare(it.text(), arguments.len()));
        Some(Atom { name, relation, is_negated, arguments })
    }
}
