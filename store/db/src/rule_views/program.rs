//! The clauses that the rule views are made from.

use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
};

use roost_model::{
    Constructor as C, Hierarchy, PROJECTIONS, Statement,
    datalog::{Clause, Condition, Predicate, Translator},
    prelude::*,
};

#[derive(Default)]
pub(super) struct Program {
    /// The clauses, by the predicate of their head.
    pub clauses: BTreeMap<Predicate, Vec<Clause>>,
    /// The direct subclasses or subproperties of each named predicate. The views follow these edges
    /// in the table `hierarchy`.
    below: BTreeMap<Predicate, Vec<Predicate>>,
    /// The predicates that rules mention, which get a public view.
    pub public: BTreeSet<Predicate>,
    /// The predicates that have Datalog facts.
    pub with_facts: BTreeSet<Predicate>,
    pub translator: Translator,
}

impl Program {
    pub fn add(&mut self, statement: Statement) {
        let statement = Rc::new(statement);
        let mut edges = Vec::new();
        statement.each_edge(|edge| {
            let arity = if edge.hierarchy == Hierarchy::Classes { 1 } else { 2 };
            edges.push([edge.parent, edge.child].map(|iri| Predicate::new(iri, arity)));
        });
        for (body, head) in self.translator.implications(&statement) {
            let is_head = |atom: &roost_model::Term| {
                atom.built_by(C::PredicateAtom)
                    .is_some_and(|arguments| arguments[0].is_iri(&head.predicate.iri))
            };
            if statement.constructor == C::DatalogRule
                && statement.args[0].members().is_empty()
                && statement.args[1].members().iter().any(is_head)
            {
                self.public.insert(head.predicate.clone());
                self.with_facts.insert(head.predicate);
                continue;
            }
            let clause = Clause { head, body, origin: Rc::clone(&statement) };
            let is_edge = matches!(&clause.body[..], [Condition::Holds(only)] if only.arguments == clause.head.arguments
                && edges.contains(&[clause.head.predicate.clone(), only.predicate.clone()]));
            if statement.constructor.is_rule() {
                self.public.extend(
                    clause
                        .needs()
                        .chain([&clause.head.predicate])
                        .filter(|predicate| !predicate.iri.starts_with(PROJECTIONS))
                        .cloned(),
                );
            } else if is_edge || clause.body.contains(&Condition::Unsupported) {
                continue;
            }
            self.clauses.entry(clause.head.predicate.clone()).or_default().push(clause);
        }
        edges
            .into_iter()
            .for_each(|[parent, child]| self.below.entry(parent).or_default().push(child));
    }

    /// Returns a predicate with all its subclasses or subproperties.
    pub fn descendants<'a>(&'a self, predicate: &'a Predicate) -> BTreeSet<&'a Predicate> {
        let mut found = BTreeSet::from([predicate]);
        let mut pending = vec![predicate];
        while let Some(next) = pending.pop() {
            pending.extend(
                self.below.get(next).into_iter().flatten().filter(|child| found.insert(child)),
            );
        }
        found
    }
}
