//! Deleting entities.

use std::iter::successors;

use foldhash::{HashMap, HashSet};
use roost_db::IriId;
use roost_model::{
    Construct, Constructor, Hierarchy, Iri, Statement, Term, grammar::Arity, vocab::rdf,
};
use roost_snapshot::{Edit, Result, Snapshot};

use super::{
    gathered::{Gathered, own_mention_ids, summary_of},
    mention::{alternatives, named_by_id, own_entity, own_where},
    model_parts::remove_enumerated_values,
};
use crate::batch::Batch;

/// What becomes of the entities below one that is deleted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Subtree {
    /// They are kept.
    #[default]
    Stays,
    /// Those go too that have no parent left.
    Goes,
}

/// Removes entities, with what is said about them.
///
/// A statement that only lists an entity among others, or only has it in an annotation, stays
/// without it.
pub fn delete(snapshot: &Snapshot, entities: &[Iri], subtree: Subtree) -> Result<Edit> {
    let mut doomed =
        entities.iter().map(|iri| own_entity(snapshot, iri)).collect::<Result<Vec<_>>>()?;
    if subtree == Subtree::Goes {
        let below = snapshot.entities(&depending_on(snapshot, entities)?)?;
        doomed.extend(below.into_iter().filter(|entity| !entity.is_imported));
    }
    let mut gathered = Gathered::new(snapshot);
    gathered.add_naming(&doomed)?;
    let doomed = Vec::from_iter(doomed.into_iter().map(|entity| entity.iri));
    let mut gone: HashSet<_> = doomed.iter().cloned().collect();
    // In a model, a feature cannot do without its class or its type, nor a literal without its enumeration.
    if snapshot.is_model() {
        for part in Vec::from_iter(gathered.statements.iter().filter_map(|it| part_of(it, &gone))) {
            if gone.insert(part.clone()) {
                gathered.add(own_mention_ids(snapshot, &part)?)?;
            }
        }
    }
    let mut stubs = Vec::new();
    for stub in alternatives(&gathered.statements) {
        let entity = snapshot.entity(&stub)?;
        if entity.is_deprecated && entity.label.is_none() && gone.insert(stub) {
            stubs.push(entity);
        }
    }
    gathered.add_naming(&stubs)?;
    let statements = gathered.statements;
    let mut batch = Batch::new(snapshot);
    if snapshot.is_model() {
        remove_enumerated_values(snapshot, &mut batch, &gone, &statements)?;
    }
    let cells = statements.iter().filter(|it| is_triple(it, rdf::FIRST)).map(|it| &it.args[0]);
    close_gaps(snapshot, &mut batch, &cells.collect())?;
    for statement in &statements {
        let rest = without(statement, &|it| gone.contains(it));
        let points_to_the_gone = named_by_id(statement).is_some_and(|it| gone.contains(&it));
        batch.replace(statement, rest.filter(|_| !points_to_the_gone));
    }
    batch.finish(format!("Delete {}", summary_of(snapshot, &doomed)?))
}

/// Takes `cells` out of the RDF lists that belong to no axiom.
fn close_gaps(snapshot: &Snapshot, batch: &mut Batch, cells: &HashSet<&Term>) -> Result<()> {
    if cells.is_empty() {
        return Ok(());
    }
    let is_cell = |term: Option<&Term>| term.is_some_and(|it| cells.contains(it));
    let (own, links): (Vec<_>, Vec<_>) =
        own_where(snapshot, |it| is_cell(it.subjects().first()) || is_cell(it.args.last()))?
            .into_iter()
            .partition(|it| is_cell(it.subjects().first()));
    let rests: HashMap<_, _> = own
        .iter()
        .filter(|it| is_triple(it, rdf::REST))
        .map(|it| (&it.args[0], &it.args[2]))
        .collect();
    own.iter().for_each(|it| batch.remove(it));
    for link in links {
        let chain = successors(link.args.last(), |it| rests.get(it).copied());
        let (mut closed, last) = (link.clone(), link.args.len() - 1);
        let next = chain.take(rests.len() + 1).find(|it| !cells.contains(it));
        closed.args[last] = next.cloned().unwrap_or_else(|| Term::iri(rdf::NIL));
        batch.replace(&link, [closed]);
    }
    Ok(())
}

/// The entities of which every way up leads through one of `entities`.
fn depending_on(snapshot: &Snapshot, entities: &[Iri]) -> Result<Vec<IriId>> {
    let (database, mut found) = (snapshot.database, Vec::new());
    let given: HashSet<_> = entities
        .iter()
        .filter_map(|it| database.iri_id(it).transpose())
        .collect::<roost_db::Result<_>>()?;
    for hierarchy in Hierarchy::ALL {
        let (mut pending, mut children) =
            (Vec::from_iter(given.iter().copied()), HashMap::default());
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
            children.keys().copied().filter(|it| !given.contains(it)).collect();
        let edges = database.edges_above(
            hierarchy,
            &Vec::from_iter(below.iter().copied()),
            &snapshot.scope,
        )?;
        let mut kept: Vec<_> = edges
            .into_iter()
            .filter(|(_, parent)| !children.contains_key(parent))
            .map(|it| it.0)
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

/// What `statement` shows to be a part of one of `wholes`.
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
            .filter(|it| it.0 == roost_model::classes::PARENT)
            .map(|it| it.1),
    };
    part.filter(|_| {
        statement.args.last().and_then(Term::as_iri).is_some_and(|it| wholes.contains(it))
    })
    .cloned()
}

fn is_triple(statement: &Statement, predicate: &str) -> bool {
    statement.constructor == Constructor::OtherTriple && statement.args[1].is_iri(predicate)
}

/// What is left of a statement or an annotation once some entities are gone.
pub(super) fn without(construct: &Construct, is_gone: &impl Fn(&Iri) -> bool) -> Option<Construct> {
    let is_lost = |term: &Term| {
        let mut found =
            term.as_iri().or_else(|| term.as_literal()?.datatype()).is_some_and(is_gone);
        term.as_construct().inspect(|inner| inner.each_iri(&mut |iri, _| found |= is_gone(iri)));
        found
    };
    let args = match (construct.args.as_slice(), construct.constructor.slots()[0].arity) {
        ([Term::Many(members)], Arity::Set(least)) => {
            let rest: Vec<_> = members.iter().filter(|it| !is_lost(it)).cloned().collect();
            (rest.len() >= least).then(|| vec![Term::Many(rest)])?
        }
        (args, _) if args.iter().flat_map(Term::members).any(is_lost) => return None,
        (args, _) => args.to_vec(),
    };
    let annotations = construct.annotations.iter().filter_map(|it| without(it, is_gone)).collect();
    Some(construct.constructor.of(args).annotated(annotations))
}
