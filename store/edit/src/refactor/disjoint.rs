//! Makes classes disjoint.

use foldhash::HashSet;
use roost_model::{Constructor as C, Hierarchy, Iri, Term, prelude::*, vocab::owl};
use roost_snapshot::{Edit, Error, Result, Snapshot};

use super::{
    lookup::active_ids_with_subject, statement_set::StatementSet, summary::names_for_summary,
};
use crate::batch::Batch;

/// Makes several classes disjoint. A single class is made disjoint with its primitive siblings.
pub fn make_disjoint(snapshot: &Snapshot, classes: &[Iri]) -> Result<Edit> {
    let mut groups = vec![classes.to_vec()];
    if let [class] = classes {
        groups = sibling_groups(snapshot, class)?;
    }
    groups.retain(|group| group.len() > 1);
    if groups.is_empty() {
        return Err(Error::Refused(format!(
            "{} has no primitive sibling",
            names_for_summary(snapshot, classes)?
        )));
    }
    let mut batch = Batch::new(snapshot);
    for group in groups {
        let members: Vec<_> = group.iter().map(Term::from).collect();
        // An existing axiom that lists only some of these classes becomes redundant.
        let is_member = HashSet::from_iter(&members);
        let mut collected = StatementSet::new(snapshot);
        for iri in group.iter().filter(|_| !snapshot.is_obo()) {
            let mut ids = active_ids_with_subject(snapshot, iri)?;
            ids.retain(|id| id.constructor() == Some(C::DisjointClasses));
            collected.add(ids)?;
        }
        for older in &collected.statements {
            if older.annotations.is_empty()
                && older.subjects().iter().all(|class| is_member.contains(class))
            {
                batch.remove(older);
            }
        }
        // OBO can only state that a pair of classes is disjoint.
        let pairs = (0..members.len())
            .flat_map(|a| (0..a).map(move |b| [b, a]))
            .map(|pair| pair.map(|index| members[index].clone()).to_vec());
        let lists = if snapshot.is_obo() { pairs.collect() } else { vec![members.clone()] };
        lists
            .into_iter()
            .for_each(|list| batch.add(C::DisjointClasses.of([Term::Many(list)]).sorted()));
    }
    batch.finish(format!(
        "Make {} disjoint{}",
        names_for_summary(snapshot, classes)?,
        if classes.len() == 1 { " with its siblings" } else { "" }
    ))
}

/// Returns, for each parent of `class`, the primitive children that can be made disjoint.
fn sibling_groups(snapshot: &Snapshot, class: &Iri) -> Result<Vec<Vec<Iri>>> {
    let database = snapshot.database;
    let own = database.iri_id(class)?;
    let edges = database.edges_above(Hierarchy::Classes, own.as_slice(), &snapshot.scope)?;
    let parents = edges.iter().filter(|(child, _)| Some(*child) == own);
    let mut families = parents
        .map(|(_, parent)| database.children(Hierarchy::Classes, *parent, &snapshot.scope))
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
        let fitting = entities.filter(|entity| {
            !entity.is_defined
                && !entity.is_deprecated
                && !below_siblings.contains(&entity.id)
                && entity.iri != *owl::NOTHING
        });
        Ok(fitting.map(|entity| entity.iri).collect())
    };
    let groups = families.iter().map(primitive).collect::<Result<Vec<Vec<_>>>>()?;
    Ok(groups.into_iter().filter(|group| group.contains(class)).collect())
}
