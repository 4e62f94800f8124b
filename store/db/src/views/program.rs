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
    /// By their heads.
    pub clauses: BTreeMap<Predicate, Vec<Clause>>,
    /// The named classes and properties right below each. SQL follows these in the table `hierarchy`.
    below: BTreeMap<Predicate, Vec<Predicate>>,
    /// Those that rules speak of, which get a view.
    pub public: BTreeSet<Predicate>,
    /// Those that Datalog states facts of.
    pub with_facts: BTreeSet<Predicate>,
    pub translator: Translator,
}

impl Program {
    pub fn add(&mut self, statement: Statement) {
        let statement = Rc::new(statement);
        let mut edges = Vec::new();
        statement.each_edge(|edge| {
            let arity = if edge.hierarchy == Hierarchy::Classes { 1 } else { 2 };
            edges.push([edge.parent, edge.child].map(|it| Predicate::new(it, arity)));
        });
        for (body, head) in self.translator.implications(&statement) {
            let is_head = |it: &roost_model::Term| {
                it.built_by(C::PredicateAtom).is_some_and(|it| it[0].is_iri(&head.predicate.iri))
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
                        .filter(|it| !it.iri.starts_with(PROJECTIONS))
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

    /// A predicate, and all that stand below it.
    pub fn descendants<'a>(&'a self, predicate: &'a Predicate) -> BTreeSet<&'a Predicate> {
        let (mut found, mut pending) = (BTreeSet::from([predicate]), vec![predicate]);
        while let Some(next) = pending.pop() {
            pending
                .extend(self.below.get(next).into_iter().flatten().filter(|it| found.insert(it)));
        }
        found
    }
}
