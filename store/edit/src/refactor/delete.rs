//! Deletes entities.

use std::iter::successors;

use foldhash::{HashMap, HashSet};
use roost_db::IriId;
use roost_model::{
    Construct, Constructor, Hierarchy, Iri, Statement, Term, classes::PARENT, grammar::Arity,
    vocab::rdf,
};
use roost_snapshot::{Edit, Result, Snapshot};

use super::{
    lookup::{active_ids_mentioning, own_statements_where},
    model_parts::remove_enumerated_values,
    ownership::own_entity,
    statement_set::StatementSet,
    summary::names_for_summary,
};
use crate::{
    batch::Batch,
    iri_mapping::{alternative_ids, referenced_by_obo_id},
};

/// What happens to the entities below a deleted one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Subtree {
    /// The entities below are kept.
    #[default]
    Stays,
    /// The entities below are deleted too, unless they have another parent.
    Goes,
}

/// Deletes entities, and the statements about them.
///
/// A statement that only lists a deleted entity among others, or only has it in an annotation, is
/// kept without that entity.
pub fn delete(snapshot: &Snapshot, entities: &[Iri], subtree: Subtree) -> Result<Edit> {
    let mut deleted =
        entities.iter().map(|iri| own_entity(snapshot, iri)).collect::<Result<Vec<_>>>()?;
    if subtree == Subtree::Goes {
        let below = snapshot.entities(&exclusive_descendants(snapshot, entities)?)?;
        deleted.extend(below.into_iter().filter(|entity| !entity.is_imported));
    }
    let mut collected = StatementSet::new(snapshot);
    collected.add_referring_to(&deleted)?;
    let deleted = Vec::from_iter(deleted.into_iter().map(|entity| entity.iri));
    let mut gone: HashSet<_> = deleted.iter().cloned().collect();
    // In a class model, a feature needs its class and its type,
    // and a literal needs its enumeration.
    if snapshot.is_model() {
        for part in Vec::from_iter(
            collected.statements.iter().filter_map(|statement| part_of(statement, &gone)),
        ) {
            if gone.insert(part.clone()) {
                collected.add(active_ids_mentioning(snapshot, &part)?)?;
            }
        }
    }
    let mut stubs = Vec::new();
    for stub in alternative_ids(&collected.statements) {
        let entity = snapshot.entity(&stub)?;
        if entity.is_deprecated && entity.label.is_none() && gone.insert(stub) {
            stubs.push(entity);
        }
    }
    collected.add_referring_to(&stubs)?;
    let statements = collected.statements;
    let mut batch = Batch::new(snapshot);
    if snapshot.is_model() {
        remove_enumerated_values(snapshot, &mut batch, &gone, &statements)?;
    }
    let cells = statements
        .iter()
        .filter(|triple| is_triple(triple, rdf::FIRST))
        .map(|triple| &triple.args[0]);
    close_gaps(snapshot, &mut batch, &cells.collect())?;
    for statement in &statements {
        let rest = without(statement, &|iri| gone.contains(iri));
        let refers_to_deleted =
            referenced_by_obo_id(statement).is_some_and(|iri| gone.contains(&iri));
        batch.replace(statement, rest.filter(|_| !refers_to_deleted));
    }
    batch.finish(format!("Delete {}", names_for_summary(snapshot, &deleted)?))
}

/// Removes `cells` from the RDF lists that belong to no axiom, and links the cells around them.
fn close_gaps(snapshot: &Snapshot, batch: &mut Batch, cells: &HashSet<&Term>) -> Result<()> {
    if cells.is_empty() {
        return Ok(());
    }
    let is_cell = |term: Option<&Term>| term.is_some_and(|term| cells.contains(term));
    let (own, links): (Vec<_>, Vec<_>) = own_statements_where(snapshot, |triple| {
        is_cell(triple.subjects().first()) || is_cell(triple.args.last())
    })?
    .into_iter()
    .partition(|triple| is_cell(triple.subjects().first()));
    let rests: HashMap<_, _> = own
        .iter()
        .filter(|triple| is_triple(triple, rdf::REST))
        .map(|triple| (&triple.args[0], &triple.args[2]))
        .collect();
    own.iter().for_each(|triple| batch.remove(triple));
    for link in links {
        let chain = successors(link.args.last(), |cell| rests.get(cell).copied());
        let mut closed = link.clone();
        let last = link.args.len() - 1;
        let next = chain.take(rests.len() + 1).find(|cell| !cells.contains(cell));
        closed.args[last] = next.cloned().unwrap_or_else(|| Term::iri(rdf::NIL));
        batch.replace(&link, [closed]);
    }
    Ok(())
}

/// Returns the entities from which every path to a root leads through one of `entities`.
fn exclusive_descendants(snapshot: &Snapshot, entities: &[Iri]) -> Result<Vec<IriId>> {
    let database = snapshot.database;
    let mut found = Vec::new();
    let given: HashSet<_> = entities
        .iter()
        .filter_map(|iri| database.iri_id(iri).transpose())
        .collect::<roost_db::Result<_>>()?;
    for hierarchy in Hierarchy::ALL {
        let mut pending = Vec::from_iter(given.iter().copied());
        let mut children = HashMap::default();
        while let Some(parent) = pending.pop() {
            if !children.contains_key(&parent) {
                pending.extend(&*children.entry(parent).or_insert(database.children(
                    hierarchy,
                    parent,
                    &snapshot.scope,
                )?));
            }
        }
        let mut below: HashSet<_> =
            children.keys().copied().filter(|id| !given.contains(id)).collect();
        let edges = database.edges_above(
            hierarchy,
            &Vec::from_iter(below.iter().copied()),
            &snapshot.scope,
        )?;
        let mut kept: Vec<_> = edges
            .into_iter()
            .filter(|(_, parent)| !children.contains_key(parent))
            .map(|(child, _)| child)
            .collect();
        while let Some(survivor) = kept.pop() {
            if below.remove(&survivor) {
                kept.extend(&children[&survivor]);
            }
        }
        found.extend(below);
    }
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

/// Returns the entity that `statement` shows to be a part of one of `wholes`.
fn part_of(statement: &Statement, wholes: &HashSet<Iri>) -> Option<Iri> {
    use Constructor::{
        DataPropertyDomain, DataPropertyRange, ObjectPropertyDomain, ObjectPropertyRange,
    };
    let part = match statement.constructor {
        ObjectPropertyDomain | DataPropertyDomain | ObjectPropertyRange | DataPropertyRange => {
            statement.args[0].as_iri()
        }
        _ => statement
            .as_annotation()
            .filter(|(property, ..)| *property == PARENT)
            .map(|(_, subject, _)| subject),
    };
    part.filter(|_| {
        statement.args.last().and_then(Term::as_iri).is_some_and(|whole| wholes.contains(whole))
    })
    .cloned()
}

fn is_triple(statement: &Statement, predicate: &str) -> bool {
    statement.constructor == Constructor::OtherTriple && statement.args[1].is_iri(predicate)
}

/// Returns what is left of a statement or an annotation without the entities that are gone.
pub(super) fn without(construct: &Construct, is_gone: &impl Fn(&Iri) -> bool) -> Option<Construct> {
    let is_lost = |term: &Term| {
        let mut found =
            term.as_iri().or_else(|| term.as_literal()?.datatype()).is_some_and(is_gone);
        term.as_construct().inspect(|inner| inner.each_iri(&mut |iri, _| found |= is_gone(iri)));
        found
    };
    let args = match (construct.args.as_slice(), construct.constructor.slots()[0].arity) {
        ([Term::Many(members)], Arity::Set(least)) => {
            let rest: Vec<_> = members.iter().filter(|member| !is_lost(member)).cloned().collect();
            (rest.len() >= least).then(|| vec![Term::Many(rest)])?
        }
        (args, _) if args.iter().flat_map(Term::members).any(is_lost) => return None,
        (args, _) => args.to_vec(),
    };
    let annotations = construct
        .annotations
        .iter()
        .filter_map(|annotation| without(annotation, is_gone))
        .collect();
    Some(construct.constructor.of(args).annotated(annotations))
}
