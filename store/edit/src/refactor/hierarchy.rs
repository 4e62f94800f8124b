//! Moving entities in their hierarchy, and making siblings disjoint.

use foldhash::HashSet;
use roost_model::{Constructor as C, Hierarchy, Iri, Statement, Term};
use roost_snapshot::{Edit, Error, Result, Snapshot};

use super::{
    gathered::{Gathered, own_about_ids, own_mention_ids, summary_of},
    mention::with_iri_replaced,
};
use crate::{batch::Batch, create};

fn has_edge(statement: &Statement, child: &Iri, parent: Option<&Iri>) -> bool {
    let mut found = false;
    statement.each_edge(|edge| {
        found |= edge.child == child && parent.is_none_or(|it| edge.parent == it)
    });
    found
}

/// Such an axiom can be long, and puts nothing below anything.
fn is_disjointness(constructor: C) -> bool {
    matches!(
        constructor,
        C::DisjointClasses
            | C::DisjointObjectProperties
            | C::DisjointDataProperties
            | C::DifferentIndividuals
    )
}

/// Gives each entity a further parent.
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
        .try_for_each(|iri| create::place(snapshot, &mut batch, hierarchy.kind(), iri, parent))?;
    batch.finish(format!(
        "Put {} under {} too",
        summary_of(snapshot, entities)?,
        snapshot.entity(parent)?.name
    ))
}

/// Puts each entity under `to` in the place of `from`, or else of all its parents. The axioms
/// keep their annotations.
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
        let mut ids = own_mention_ids(snapshot, iri)?;
        ids.retain(|id| !id.constructor().is_some_and(is_disjointness));
        let mut placings = Gathered::new(snapshot).add(ids)?.to_vec();
        placings.retain(|it| has_edge(it, iri, from));
        if placings.is_empty() && from.is_some() {
            let name = snapshot.entity(iri)?.name;
            return Err(Error::Refused(format!(
                "the active ontology does not put {name} there; it can only get a further parent"
            )));
        } else if placings.is_empty() {
            create::place(snapshot, &mut batch, hierarchy.kind(), iri, to)?;
        }
        for statement in &placings {
            batch.replace(statement, reparented(hierarchy, statement, iri, from, to));
        }
    }
    batch.finish(format!(
        "Move {} under {}",
        summary_of(snapshot, entities)?,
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
            || above.iter().any(|(_, it)| Some(*it) == id)
        {
            return Err(Error::Refused(format!(
                "{} cannot go under itself",
                snapshot.entity(iri)?.name
            )));
        }
    }
    Ok(())
}

/// Makes several classes disjoint, or one class and the primitive classes that share a parent
/// with it.
pub fn make_disjoint(snapshot: &Snapshot, classes: &[Iri]) -> Result<Edit> {
    let mut groups = vec![classes.to_vec()];
    if let [class] = classes {
        groups = sibling_groups(snapshot, class)?;
    }
    groups.retain(|group| group.len() > 1);
    if groups.is_empty() {
        return Err(Error::Refused(format!(
            "{} has no primitive sibling",
            summary_of(snapshot, classes)?
        )));
    }
    let mut batch = Batch::new(snapshot);
    for group in groups {
        let members: Vec<_> = group.iter().map(Term::from).collect();
        // An older, shorter list says nothing that the new one does not.
        let is_member = HashSet::from_iter(&members);
        let mut gathered = Gathered::new(snapshot);
        for iri in group.iter().filter(|_| !snapshot.is_obo()) {
            let mut ids = own_about_ids(snapshot, iri)?;
            ids.retain(|id| id.constructor() == Some(C::DisjointClasses));
            gathered.add(ids)?;
        }
        for older in &gathered.statements {
            if older.annotations.is_empty()
                && older.subjects().iter().all(|it| is_member.contains(it))
            {
                batch.remove(older);
            }
        }
        // OBO has a line only for a pair.
        let pairs = (0..members.len())
            .flat_map(|a| (0..a).map(move |b| [b, a]))
            .map(|pair| pair.map(|it| members[it].clone()).to_vec());
        let lists = if snapshot.is_obo() { pairs.collect() } else { vec![members.clone()] };
        lists
            .into_iter()
            .for_each(|list| batch.add(C::DisjointClasses.of([Term::Many(list)]).sorted()));
    }
    batch.finish(format!(
        "Make {} disjoint{}",
        summary_of(snapshot, classes)?,
        if classes.len() == 1 { " with its siblings" } else { "" }
    ))
}

fn sibling_groups(snapshot: &Snapshot, class: &Iri) -> Result<Vec<Vec<Iri>>> {
    let (database, own) = (snapshot.database, snapshot.database.iri_id(class)?);
    let edges = database.edges_above(Hierarchy::Classes, own.as_slice(), &snapshot.scope)?;
    let parents = edges.iter().filter(|(child, _)| Some(*child) == own);
    let mut families = parents
        .map(|(_, it)| database.children(Hierarchy::Classes, *it, &snapshot.scope))
        .collect::<roost_db::Result<Vec<_>>>()?;
    if families.is_empty() {
        families.push(database.roots(Hierarchy::Classes, None, &snapshot.scope)?);
    }
    let primitive = |ids: &Vec<_>| {
        // A sibling that is also below another would become unsatisfiable.
        let above = database.edges_above(Hierarchy::Classes, ids, &snapshot.scope)?;
        let siblings = HashSet::from_iter(ids);
        let below_siblings = above.iter().filter(|(_, parent)| siblings.contains(parent));
        let below_siblings = HashSet::from_iter(below_siblings.map(|(child, _)| Some(*child)));
        let entities = snapshot.entities(ids)?.into_iter();
        let fitting = entities.filter(|it| {
            !it.is_defined
                && !it.is_deprecated
                && !below_siblings.contains(&it.id)
                && it.iri != *roost_model::vocab::owl::NOTHING
        });
        Ok(fitting.map(|it| it.iri).collect())
    };
    let groups = families.iter().map(primitive).collect::<Result<Vec<Vec<_>>>>()?;
    Ok(groups.into_iter().filter(|group| group.contains(class)).collect())
}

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
            (edge.child == child && from.is_none_or(|it| edge.parent == it)).then_some(edge.parent),
        )
    });
    let is_plain = statement.args.iter().all(|it| it.as_iri().is_some());
    if hierarchy.top() == Some(to) && is_plain && statement.annotations.is_empty() {
        return None;
    }
    // In a definition only the genus changes, not a filler that is the same class.
    fn with_genus(class: &Term, parents: &[&Iri], to: &Iri) -> Term {
        match (class, class.built_by(C::ObjectIntersectionOf)) {
            (Term::Iri(iri), _) if parents.contains(&iri) => to.into(),
            (_, Some([all])) => C::ObjectIntersectionOf
                .of([Term::Many(
                    all.members().iter().map(|it| with_genus(it, parents, to)).collect(),
                )])
                .into(),
            (Term::Many(all), _) => {
                Term::Many(all.iter().map(|it| with_genus(it, parents, to)).collect())
            }
            _ => class.clone(),
        }
    }
    let args = match hierarchy {
        Hierarchy::Classes => {
            statement.args.iter().map(|it| with_genus(it, &parents, to)).collect()
        }
        _ => with_iri_replaced(&statement.bare(), parents.first()?, to).args,
    };
    Some(Statement { args, ..statement.clone() })
}
