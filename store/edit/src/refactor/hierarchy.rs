//! Moves entities within their hierarchy.

use roost_model::{Constructor as C, Hierarchy, Iri, Statement, Term, prelude::*};
use roost_snapshot::{Edit, Error, Result, Snapshot};

use super::{
    lookup::active_ids_mentioning, statement_set::StatementSet, summary::names_for_summary,
};
use crate::{batch::Batch, iri_mapping::with_iri_replaced, parent_link::add_parent_link};

/// Whether `statement` puts `child` below `parent`, or below anything if there is no `parent`.
fn has_edge(statement: &Statement, child: &Iri, parent: Option<&Iri>) -> bool {
    let mut found = false;
    statement.each_edge(|edge| {
        found |= edge.child == child && parent.is_none_or(|parent| edge.parent == parent)
    });
    found
}

/// Whether this is a disjointness axiom. Such an axiom can be long, and never states a parent.
fn is_disjointness(constructor: C) -> bool {
    matches!(
        constructor,
        C::DisjointClasses
            | C::DisjointObjectProperties
            | C::DisjointDataProperties
            | C::DifferentIndividuals
    )
}

/// Gives each entity an additional parent.
pub fn add_parent(
    snapshot: &Snapshot,
    hierarchy: Hierarchy,
    entities: &[Iri],
    parent: &Iri,
) -> Result<Edit> {
    let mut batch = Batch::new(snapshot);
    refuse_cycle(snapshot, hierarchy, entities, parent)?;
    entities
        .iter()
        .try_for_each(|iri| add_parent_link(snapshot, &mut batch, hierarchy.kind(), iri, parent))?;
    batch.finish(format!(
        "Put {} under {} too",
        names_for_summary(snapshot, entities)?,
        snapshot.entity(parent)?.name
    ))
}

/// Puts each entity under `to` instead of `from`, or instead of all its parents if there is no
/// `from`. The axioms keep their annotations.
pub fn move_under(
    snapshot: &Snapshot,
    hierarchy: Hierarchy,
    entities: &[Iri],
    from: Option<&Iri>,
    to: &Iri,
) -> Result<Edit> {
    let mut batch = Batch::new(snapshot);
    refuse_cycle(snapshot, hierarchy, entities, to)?;
    for iri in entities {
        let mut ids = active_ids_mentioning(snapshot, iri)?;
        ids.retain(|id| !id.constructor().is_some_and(is_disjointness));
        let mut parent_axioms = StatementSet::new(snapshot).add(ids)?.to_vec();
        parent_axioms.retain(|axiom| has_edge(axiom, iri, from));
        if parent_axioms.is_empty() && from.is_some() {
            let name = snapshot.entity(iri)?.name;
            return Err(Error::Refused(format!(
                "the active ontology does not put {name} there; you can only add another parent"
            )));
        } else if parent_axioms.is_empty() {
            add_parent_link(snapshot, &mut batch, hierarchy.kind(), iri, to)?;
        }
        for statement in &parent_axioms {
            batch.replace(statement, reparented(hierarchy, statement, iri, from, to));
        }
    }
    batch.finish(format!(
        "Move {} under {}",
        names_for_summary(snapshot, entities)?,
        snapshot.entity(to)?.name
    ))
}

fn refuse_cycle(
    snapshot: &Snapshot,
    hierarchy: Hierarchy,
    entities: &[Iri],
    parent: &Iri,
) -> Result<()> {
    let above = snapshot.database.edges_above(
        hierarchy,
        snapshot.database.iri_id(parent)?.as_slice(),
        &snapshot.scope,
    )?;
    for iri in entities {
        let id = snapshot.database.iri_id(iri)?;
        if iri == parent
            || hierarchy.top() == Some(iri)
            || above.iter().any(|(_, ancestor)| Some(*ancestor) == id)
        {
            return Err(Error::Refused(format!(
                "{} cannot go under itself",
                snapshot.entity(iri)?.name
            )));
        }
    }
    Ok(())
}

/// Returns `statement` with `to` as the parent of `child`,
/// or `None` if the statement is no longer needed.
fn reparented(
    hierarchy: Hierarchy,
    statement: &Statement,
    child: &Iri,
    from: Option<&Iri>,
    to: &Iri,
) -> Option<Statement> {
    let mut parents = Vec::new();
    statement.each_edge(|edge| {
        parents.extend(
            (edge.child == child && from.is_none_or(|from| edge.parent == from))
                .then_some(edge.parent),
        )
    });
    let is_plain = statement.args.iter().all(|arg| arg.as_iri().is_some());
    if hierarchy.top() == Some(to) && is_plain && statement.annotations.is_empty() {
        return None;
    }
    // In a definition only the genus changes. A filler stays, even if it is the same class.
    fn with_genus(class: &Term, parents: &[&Iri], to: &Iri) -> Term {
        match (class, class.built_by(C::ObjectIntersectionOf)) {
            (Term::Iri(iri), _) if parents.contains(&iri) => to.into(),
            (_, Some([all])) => C::ObjectIntersectionOf
                .of([Term::Many(
                    all.members().iter().map(|member| with_genus(member, parents, to)).collect(),
                )])
                .into(),
            (Term::Many(all), _) => {
                Term::Many(all.iter().map(|member| with_genus(member, parents, to)).collect())
            }
            _ => class.clone(),
        }
    }
    let args = match hierarchy {
        Hierarchy::Classes => {
            statement.args.iter().map(|arg| with_genus(arg, &parents, to)).collect()
        }
        _ => with_iri_replaced(&statement.bare(), parents.first()?, to).args,
    };
    Some(Statement { args, ..statement.clone() })
}
