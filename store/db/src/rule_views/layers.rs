//! Decides in which order predicates are defined, and which of them must be materialised.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::{algo::kosaraju_scc, graphmap::DiGraphMap};

use roost_model::datalog::{Clause, Condition, Predicate};

use super::{program::Program, select};
use crate::{Error, Result};

/// The most `SELECT`s that a view may expand to. A view is copied wherever it is mentioned, and the
/// size of a union is limited.
const MAX_COPIES: usize = 200;

/// The clauses of each predicate that is needed.
pub(super) type Definitions = BTreeMap<Predicate, Vec<Clause>>;

/// Predicates that depend on each other, and otherwise only on earlier layers.
pub(super) struct Layer {
    pub predicates: Vec<Predicate>,
    pub is_recursive: bool,
    /// Why the rows have to be stored in tables, if they do.
    pub materialised: Option<&'static str>,
}

/// Returns the clauses of each predicate that the public ones need. With `is_plain`, axioms that
/// contain an expression are left out.
pub(super) fn definitions(program: &Program, is_plain: bool) -> Definitions {
    let is_flat = |clause: &&Clause| {
        clause
            .origin
            .args
            .iter()
            .flat_map(|slot| slot.members())
            .all(|term| term.as_construct().is_none())
    };
    let own = |predicate| {
        let all = program.clauses.get(predicate).into_iter().flatten();
        all.filter(move |clause| {
            !is_plain || clause.origin.constructor.is_rule() || is_flat(clause)
        })
    };
    let mut all = Definitions::new();
    let mut pending = Vec::from_iter(program.public.iter().cloned());
    while let Some(predicate) = pending.pop() {
        if all.contains_key(&predicate) {
            continue;
        }
        let mut clauses = Vec::new();
        for below in program.descendants(&predicate) {
            let Some((below, _)) = program.clauses.get_key_value(below) else { continue };
            match *below == predicate {
                true => clauses.extend(own(below).cloned()),
                false => clauses.extend(
                    own(below).next().map(|it| Clause::copy(&predicate, below, &it.origin)),
                ),
            }
        }
        pending.extend(clauses.iter().flat_map(Clause::needs).cloned());
        all.insert(predicate, clauses);
    }
    all
}

/// Returns the strongly connected components of the predicates, each after those that it depends
/// on.
fn components(all: &Definitions) -> Vec<Vec<Predicate>> {
    let mut graph = DiGraphMap::<&Predicate, ()>::new();
    for (predicate, clauses) in all {
        graph.add_node(predicate);
        clauses
            .iter()
            .flat_map(Clause::needs)
            .for_each(|needed| _ = graph.add_edge(predicate, needed, ()));
    }
    kosaraju_scc(&graph)
        .into_iter()
        .map(|component| Vec::from_iter(BTreeSet::from_iter(component.into_iter().cloned())))
        .collect()
}

fn recursions(clause: &Clause, component: &[Predicate]) -> usize {
    clause.premises().filter(|it| component.contains(&it.predicate)).count()
}

/// With two `premises`, returns whether the clause is `p(x, y), p(y, z) -> p(x, z)`. With one,
/// returns whether it derives one property from another.
fn is_about_links(clause: &Clause, premises: usize) -> bool {
    let is_plain = clause
        .body
        .iter()
        .all(|condition| matches!(condition, Condition::Holds(_) | Condition::IsIndividual(_)));
    let (atoms, [x, z]) = (Vec::from_iter(clause.premises()), &clause.head.arguments[..]) else {
        return false;
    };
    let terms = BTreeSet::from_iter(atoms.iter().flat_map(|atom| &atom.arguments));
    let is_open = terms.len() == premises + 1
        && terms.iter().all(|term| term.as_variable().is_some())
        && x != z;
    is_plain
        && is_open
        && atoms.len() == premises
        && match atoms[..] {
            [only] => only.arguments.len() == 2,
            [a, b] => {
                let is_chain = |[a, b]: [&[_]; 2]| (&a[0], &a[1], &b[1]) == (x, &b[0], z);
                [a, b].iter().all(|it| it.predicate == clause.head.predicate)
                    && (is_chain([&a.arguments, &b.arguments])
                        || is_chain([&b.arguments, &a.arguments]))
            }
            _ => false,
        }
}

/// Makes transitivity linear. Transitivity joins a predicate with itself, which a recursive query
/// cannot do. The result is the same if the predicate is joined with its *base*, which holds what
/// the other clauses derive, provided that those clauses at most copy or reverse pairs.
fn linearise(all: &mut Definitions) {
    for component in components(all) {
        let clauses = || component.iter().flat_map(|it| &all[it]);
        let fits = |clause: &Clause| {
            recursions(clause, &component) == 0
                || is_about_links(clause, recursions(clause, &component))
        };
        let is_transitivity = |it: &Clause| recursions(it, &component) == 2;
        let Some(origin) = clauses()
            .find(|clause| is_transitivity(clause))
            .filter(|_| clauses().all(fits))
            .map(|clause| clause.origin.clone())
        else {
            continue;
        };
        let based = |mut clause: Clause, kept: usize| {
            let premises = clause.body.iter_mut().filter_map(|condition| {
                if let Condition::Holds(atom) = condition { Some(atom) } else { None }
            });
            premises.skip(kept).for_each(|atom| {
                atom.predicate.is_base =
                    atom.predicate.is_base || component.contains(&atom.predicate)
            });
            clause.head.predicate.is_base = kept == 0;
            clause
        };
        for predicate in &component {
            let base = Predicate { is_base: true, ..predicate.clone() };
            let own = all.remove(predicate).unwrap_or_default();
            let recursive = own
                .iter()
                .filter(|clause| recursions(clause, &component) > 0)
                .map(|clause| based(clause.clone(), 1));
            all.insert(
                predicate.clone(),
                [Clause::copy(predicate, &base, &origin)].into_iter().chain(recursive).collect(),
            );
            all.insert(
                base,
                own.into_iter()
                    .filter(|clause| !is_transitivity(clause))
                    .map(|clause| based(clause, 0))
                    .collect(),
            );
        }
    }
}

pub(super) fn check_strata(all: &Definitions) -> Result<()> {
    for component in components(all) {
        for clause in component.iter().flat_map(|predicate| &all[predicate]) {
            if let Some(absent) = clause.absences().find(|atom| component.contains(&atom.predicate))
            {
                let cause = format!(
                    "cannot be stratified, as `{}` depends on its own absence",
                    super::names::local(&absent.predicate.iri)
                );
                return Err(Error::Rule { rule: (*clause.origin).clone().into(), cause });
            }
        }
    }
    Ok(())
}

pub(super) fn layers(all: &mut Definitions) -> Vec<Layer> {
    linearise(all);
    let mut copies = BTreeMap::new();
    let layer = |predicates: Vec<Predicate>| {
        let clauses = || predicates.iter().flat_map(|it| &all[it]);
        let recursive = || clauses().filter(|clause| recursions(clause, &predicates) > 0);
        let size = predicates.len()
            + clauses()
                .map(|clause| 1 + clause.needs().filter_map(|own| copies.get(own)).sum::<usize>())
                .sum::<usize>();
        let materialised = match () {
            () if recursive().any(|clause| recursions(clause, &predicates) > 1) => {
                Some("its recursion is not linear")
            }
            () if recursive().any(select::computes) => Some("its recursion computes new values"),
            () if size > MAX_COPIES => Some("it rests on too many rules for one view"),
            () => None,
        };
        copies.extend(
            predicates
                .iter()
                .map(|predicate| (predicate.clone(), materialised.map_or(size, |_| 1))),
        );
        Layer { is_recursive: recursive().next().is_some(), materialised, predicates }
    };
    components(all).into_iter().map(layer).collect()
}
