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
    /// The name of a built-in, or the empty string for an atom of `relation`.
    pub name: &'static str,
    pub relation: usize,
    pub is_negated: bool,
    pub arguments: Vec<Argument>,
}

pub(crate) struct Rule {
    /// Higher than the stratum of every rule that derives a predicate that this rule negates.
    pub stratum: usize,
    pub variables: usize,
    pub head: Atom,
    pub body: Vec<Atom>,
}

pub(crate) enum Constraint {
    /// No tuple is in two of these relations.
    Disjoint(Vec<usize>),
    /// Limits the number of values of each member of `class`. The member is in `column` of
    /// `property`.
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
    /// For each relation, the rules that have it in their bodies, with the position of the atom.
    pub uses: HashMap<usize, Vec<(usize, usize)>>,
    /// The rules that derive each relation.
    pub sources: HashMap<usize, Vec<usize>>,
    pub strata: usize,
    /// The constraints, each with a description of its axiom.
    pub constraints: Vec<(Constraint, Value)>,
    /// The constraints that a change to each relation can violate.
    pub watchers: HashMap<usize, Vec<usize>>,
    pub facts: Vec<usize>,
}

impl Program {
    pub fn read(text: &'static str, store: &mut Store) -> Self {
        let mut program = Self { strata: 1, ..Self::default() };
        for rest in text.lines().filter(|line| !line.starts_with('#')) {
            let read = program.take(&mut Line { rest, store });
            read.unwrap_or_else(|| panic!("program.txt is damaged: {rest}"));
        }
        program
    }

    fn take(&mut self, line: &mut Line) -> Option<()> {
        match line.word() {
            "fact" => {
                let atom = line.atom()?;
                let ids = atom.arguments.iter().map(|argument| match argument {
                    Argument::Constant(id) => Some(*id),
                    Argument::Variable(_) => None,
                });
                self.facts.push(line.store.row(atom.relation, &ids.collect::<Option<Vec<_>>>()?));
            }
            "rule" => {
                let stratum = line.number()?;
                let variables = line.number()?;
                let head = line.atom()?;
                let body = Vec::from_iter(std::iter::from_fn(|| line.atom()));
                for (place, atom) in body.iter().enumerate().filter(|(_, atom)| atom.name.is_empty()) {
                    self.uses.entry(atom.relation).or_default().push((self.rules.len(), place));
                }
                self.sources.entry(head.relation).or_default().push(self.rules.len());
                self.strata = self.strata.max(stratum + 1);
                self.rules.push(Rule { stratum, variables, head, body });
            }
            "disjoint" => {
                let axiom = line.value()?;
                let arity = line.number()?;
                let all = Vec::from_iter(std::iter::from_fn(|| line.relation(arity)));
                self.constraint(all.clone(), Constraint::Disjoint(all), axiom);
            }
            "count" => {
                let axiom = line.value()?;
                let column = line.number()?;
                let least = line.number()?;
                let bounds = least..=line.number().unwrap_or(usize::MAX);
                let class = line.relation(1);
                let property = line.relation(2)?;
                let filler = line.relation(1);
                let watched = [class, Some(property), filler].into_iter().flatten().collect();
                self.constraint(watched, Constraint::Count { class, property, column, filler, bounds }, axiom);
            }
            _ => return None,
        }
        Some(())
    }

    fn constraint(&mut self, watched: Vec<usize>, constraint: Constraint, axiom: Value) {
        watched.into_iter().for_each(|relation| self.watchers.entry(relation).or_default().push(self.constraints.len()));
        self.constraints.push((constraint, axiom));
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

    /// Reads the IRI of a relation. Returns `None` for `*`.
    fn relation(&mut self, arity: usize) -> Option<usize> {
        let iri = if self.skip("*") { None } else { self.value() }?;
        Some(self.store.declare(iri.text(), arity))
    }

    fn atom(&mut self) -> Option<Atom> {
        let is_negated = self.skip("not ");
        let predicate = self.value();
        let name = if predicate.is_some() { "" } else { self.word() };
        self.skip("(").then_some(())?;
        let mut arguments = Vec::new();
        while !self.skip(")") {
            arguments.push(match self.skip("?") {
                true => Argument::Variable(self.number()?),
                false => Argument::Constant(self.value().map(|value| self.store.intern(&value))?),
            });
        }
        let relation = predicate.map_or(0, |iri| self.store.declare(iri.text(), arguments.len()));
        Some(Atom { name, relation, is_negated, arguments })
    }
}
