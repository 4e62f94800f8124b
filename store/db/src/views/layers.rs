//! In which order predicates are defined, and which of them a view can define.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::{algo::kosaraju_scc, graphmap::DiGraphMap};

use roost_model::datalog::{Clause, Condition, Predicate};

use super::{program::Program, select};
use crate::{Error, Result};

/// An engine copies a view wherever it is mentioned, and unites only so many statements.
const MOST_COPIES: usize = 200;

/// The clauses of each predicate that is needed.
pub(super) type Definitions = BTreeMap<Predicate, Vec<Clause>>;

/// Predicates that depend on each other, and else only on earlier layers.
pub(super) struct Layer {
    pub predicates: Vec<Predicate>,
    pub is_recursive: bool,
    /// Why its rows have to be stored.
    pub materialised: Option<&'static str>,
}

/// With `is_plain`, without the axioms that have an expression in them.
pub(super) fn definitions(program: &Program, is_plain: bool) -> Definitions {
    let is_flat = |it: &&Clause| {
        it.origin.args.iter().flat_map(|it| it.members()).all(|it| it.as_construct().is_none())
    };
    let own = |predicate| {
        let all = program.clauses.get(predicate).into_iter().flatten();
        all.filter(move |it| !is_plain || it.origin.constructor.is_rule() || is_flat(it))
    };
    let (mut all, mut pending) =
        (Definitions::new(), Vec::from_iter(program.public.iter().cloned()));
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

/// Those that are depended on come first.
fn components(all: &Definitions) -> Vec<Vec<Predicate>> {
    let mut graph = DiGraphMap::<&Predicate, ()>::new();
    for (predicate, clauses) in all {
        graph.add_node(predicate);
        clauses.iter().flat_map(Clause::needs).for_each(|it| _ = graph.add_edge(predicate, it, ()));
    }
    kosaraju_scc(&graph)
        .into_iter()
        .map(|it| Vec::from_iter(BTreeSet::from_iter(it.into_iter().cloned())))
        .collect()
}

fn recursions(clause: &Clause, component: &[Predicate]) -> usize {
    clause.premises().filter(|it| component.contains(&it.predicate)).count()
}

/// Whether it is `p(x, y), p(y, z) -> p(x, z)`, or with `premises` of 1 gives one property for another.
fn is_about_links(clause: &Clause, premises: usize) -> bool {
    let is_plain =
        clause.body.iter().all(|it| matches!(it, Condition::Holds(_) | Condition::IsIndividual(_)));
    let (atoms, [x, z]) = (Vec::from_iter(clause.premises()), &clause.head.arguments[..]) else {
        return false;
    };
    let terms = BTreeSet::from_iter(atoms.iter().flat_map(|it| &it.arguments));
    let is_open =
        terms.len() == premises + 1 && terms.iter().all(|it| it.as_variable().is_some()) && x != z;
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

/// Transitivity joins a predicate with itself, which a recursive query cannot. It comes to the same
/// to join it with its base: what holds by the other clauses, if those at most turn it round.
fn linearise(all: &mut Definitions) {
    for component in components(all) {
        let clauses = || component.iter().flat_map(|it| &all[it]);
        let fits = |it: &Clause| {
            recursions(it, &component) == 0 || is_about_links(it, recursions(it, &component))
        };
        let is_transitivity = |it: &Clause| recursions(it, &component) == 2;
        let Some(origin) = clauses()
            .find(|it| is_transitivity(it))
            .filter(|_| clauses().all(fits))
            .map(|it| it.origin.clone())
        else {
            continue;
        };
        let based = |mut clause: Clause, kept: usize| {
            let premises = clause
                .body
                .iter_mut()
                .filter_map(|it| if let Condition::Holds(atom) = it { Some(atom) } else { None });
            premises.skip(kept).for_each(|it| {
                it.predicate.is_base = it.predicate.is_base || component.contains(&it.predicate)
            });
            clause.head.predicate.is_base = kept == 0;
            clause
        };
        for predicate in &component {
            let (base, own) = (
                Predicate { is_base: true, ..predicate.clone() },
                all.remove(predicate).unwrap_or_default(),
            );
            let recursive = own
                .iter()
                .filter(|it| recursions(it, &component) > 0)
                .map(|it| based(it.clone(), 1));
            all.insert(
                predicate.clone(),
                [Clause::copy(predicate, &base, &origin)].into_iter().chain(recursive).collect(),
            );
            all.insert(
                base,
                own.into_iter().filter(|it| !is_transitivity(it)).map(|it| based(it, 0)).collect(),
            );
        }
    }
}

pub(super) fn check_strata(all: &Definitions) -> Result<()> {
    for component in components(all) {
        for clause in component.iter().flat_map(|it| &all[it]) {
            if let Some(absent) = clause.absences().find(|it| component.contains(&it.predicate)) {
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
        let recursive = || clauses().filter(|it| recursions(it, &predicates) > 0);
        let size = predicates.len()
            + clauses()
                .map(|it| 1 + it.needs().filter_map(|own| copies.get(own)).sum::<usize>())
                .sum::<usize>();
        let materialised = match () {
            () if recursive().any(|it| recursions(it, &predicates) > 1) => {
                Some("its recursion is not linear")
            }
            () if recursive().any(select::computes) => Some("its recursion computes new values"),
            () if size > MOST_COPIES => Some("it rests on too many rules for one view"),
            () => None,
        };
        copies.extend(predicates.iter().map(|it| (it.clone(), materialised.map_or(size, |_| 1))));
        Layer { is_recursive: recursive().next().is_some(), materialised, predicates }
    };
    components(all).into_iter().map(layer).collect()
}
