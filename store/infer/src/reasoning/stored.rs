//! What a view shows of the stored conclusions. Those that are out of date, it does not show.

use foldhash::{HashMap, HashSet};
use roost_db::{Database, IriId, Stated};
use roost_model::{Conclusion, Constructor as C, EntityKind, Iri, Statement, Term};
use roost_reason::Logic;
use roost_snapshot::{Entity, Result, Snapshot};

/// How the last reasoning has ended.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// If not, the rest is about an earlier state of the ontology.
    pub is_current: bool,
    /// The reasoner that was used.
    pub logic: Logic,
    /// If so, anything follows, and no conclusions are stored.
    pub is_inconsistent: bool,
    /// How many classes can have no member.
    pub unsatisfiable: usize,
    /// How many axioms the reasoner could not use in full. With any, there may be more to conclude.
    pub unused: usize,
    /// Why Konclude could not help.
    pub obstacle: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unsatisfiable {
    pub class: Entity,
    /// Whether it would be so even if the others were mended, as far as its axioms show.
    pub is_root: bool,
}

/// Why there may be more answers than were given.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gap {
    /// How many axioms the reasoner could not use in full.
    pub count: usize,
    /// The first of them.
    pub unused: Vec<Statement>,
    /// What else stood in the way.
    pub obstacle: Option<String>,
}

pub(crate) const LISTED_UNUSED: usize = 20;

/// `None` if no axiom is unused.
pub fn gap_of(mut unused: Vec<Statement>, obstacle: Option<String>) -> Option<Gap> {
    let count = unused.len();
    unused.truncate(LISTED_UNUSED);
    (count > 0).then_some(Gap { count, unused, obstacle })
}

/// Without those that have an id that is gone.
pub(super) fn spelled(
    database: &Database,
    conclusions: Vec<Conclusion<IriId>>,
) -> Result<Vec<Conclusion<Iri>>> {
    let mut ids = HashSet::default();
    conclusions.iter().for_each(|it| _ = it.map(|id| Some(ids.insert(*id))));
    let iris: HashMap<_, _> = database.iris(&Vec::from_iter(ids))?.into_iter().collect();
    Ok(conclusions.into_iter().filter_map(|it| it.map(|id| iris.get(id).cloned())).collect())
}

/// The classes that must have a member if `class` has one.
fn each_needed<'a>(class: &'a Term, needed: &mut Vec<&'a Iri>) {
    for conjunct in class.conjuncts() {
        match conjunct.as_construct().map(|it| (it.constructor, it.args.as_slice())) {
            Some(
                (C::ObjectSomeValuesFrom, [_, filler])
                | (
                    C::ObjectMinCardinality | C::ObjectExactCardinality,
                    [Term::Count(1..), _, filler],
                ),
            ) => {
                each_needed(filler, needed);
            }
            _ => needed.extend(conjunct.as_iri()),
        }
    }
}

/// How the last reasoning has ended. `None` if no conclusions of these ontologies are stored.
pub fn verdict(snapshot: &Snapshot) -> Result<Option<Verdict>> {
    let Some(stored) = snapshot.reasoning()? else { return Ok(None) };
    Ok(Some(Verdict {
        is_current: stored.is_current,
        logic: Logic::ALL.into_iter().find(|it| it.name() == stored.reasoner).unwrap_or(Logic::Dl),
        is_inconsistent: stored.is_inconsistent,
        unsatisfiable: snapshot.database.unsatisfiable_count()?,
        unused: snapshot.database.unused_axioms(0)?.0,
        obstacle: stored.obstacle.clone(),
    }))
}

/// The first axioms that the reasoner could not use in full, without their annotations.
pub fn unused_axioms(snapshot: &Snapshot, limit: usize) -> Result<Vec<Statement>> {
    Ok(snapshot.database.unused_axioms(if snapshot.has_conclusions()? { limit } else { 0 })?.1)
}

/// How many facts there are that only Datalog can state, asserted or concluded, and the first of
/// them. The answers of a rule base's queries are among them.
pub fn datalog_facts(snapshot: &Snapshot, limit: usize) -> Result<(usize, Vec<Statement>)> {
    if snapshot.has_conclusions()? {
        Ok(snapshot.database.inferred_datalog_facts(limit)?)
    } else {
        Ok(Default::default())
    }
}

/// Why the stored conclusions may be incomplete. `None` if they are complete.
pub fn gap(snapshot: &Snapshot) -> Result<Option<Gap>> {
    let Some(stored) = snapshot.reasoning()?.filter(|it| it.is_current) else { return Ok(None) };
    let (count, unused) = snapshot.database.unused_axioms(LISTED_UNUSED)?;
    Ok((count > 0).then(|| Gap { count, unused, obstacle: stored.obstacle.clone() }))
}

/// The root causes first.
pub fn unsatisfiable(snapshot: &Snapshot) -> Result<Vec<Unsatisfiable>> {
    let ids = if snapshot.has_conclusions()? {
        snapshot.database.unsatisfiable(None)?
    } else {
        Vec::new()
    };
    let (classes, about) = (
        snapshot.entities(&ids)?,
        snapshot.database.statements(&snapshot.database.about_each(&ids, &snapshot.scope)?)?,
    );
    let mut dependents: HashMap<&Iri, Vec<&Iri>> =
        classes.iter().map(|it| (&it.iri, Vec::new())).collect();
    let mut derived = HashSet::default();
    for Stated { statement, .. } in &about {
        let (own, mut needed) = (statement.subjects().iter().filter_map(Term::as_iri), Vec::new());
        match (statement.constructor, statement.args.as_slice()) {
            (C::SubClassOf, [_, above]) | (C::EquivalentClasses, [above]) => {
                above.members().iter().for_each(|it| each_needed(it, &mut needed))
            }
            _ => continue,
        }
        for (class, other) in own
            .flat_map(|class| needed.iter().map(move |it| (class, *it)))
            .filter(|it| it.0 != it.1)
        {
            if let Some(all) = dependents.get_mut(other) {
                all.push(class);
                derived.insert(class);
            }
        }
    }
    // Classes that only depend on each other are all roots.
    let (mut pending, mut explained): (Vec<_>, _) = (
        dependents.keys().copied().filter(|it| !derived.contains(it)).collect(),
        HashSet::default(),
    );
    while let Some(class) = pending.pop() {
        pending.extend(
            dependents.get(class).into_iter().flatten().filter(|it| explained.insert(**it)),
        );
    }
    let mut all: Vec<_> = classes
        .iter()
        .map(|it| Unsatisfiable { is_root: !explained.contains(&it.iri), class: it.clone() })
        .collect();
    all.sort_by_cached_key(|it| (!it.is_root, it.class.name.to_lowercase()));
    Ok(all)
}

/// What follows about an entity, and about the first members of a class, whether stated or not.
pub fn inferred_about(
    snapshot: &Snapshot,
    entity: &Entity,
    kind: Option<EntityKind>,
    limit: usize,
) -> Result<Vec<Statement>> {
    let (database, is_class) = (snapshot.database, kind == Some(EntityKind::Class));
    let Some(id) = entity.id.filter(|_| is_class || kind == Some(EntityKind::NamedIndividual))
    else {
        return Ok(Vec::new());
    };
    if !snapshot.has_conclusions()? {
        return Ok(Vec::new());
    }
    let about = |id| {
        let own = &[id][..];
        database.conclusions(Some(if is_class { [own, &[]] } else { [&[], own] }))
    };
    let mut all = about(id)?;
    let first = all.iter().find_map(|it| {
        if let Conclusion::EquivalentTo(_, first) | Conclusion::SameAs(_, first) = it {
            Some(*first)
        } else {
            None
        }
    });
    let [classes, individuals] = database
        .represented_by(&[first.unwrap_or(id)])?
        .map(|it| it.into_iter().filter(|other| *other != id));
    if is_class {
        all.extend(classes.map(|it| Conclusion::EquivalentTo(id, it)));
        let members = database.inferred_direct_members(id, limit)?.into_iter();
        all.extend(members.map(|individual| Conclusion::Type {
            individual,
            class: id,
            is_direct: true,
        }));
    } else {
        all.extend(individuals.map(|it| Conclusion::SameAs(id, it)));
        all.extend(
            first.map(about).transpose()?.into_iter().flatten().map(|it| it.with_subject(id)),
        );
    }
    all.retain(|it| {
        !matches!(it, Conclusion::SubClassOf(_, None) | Conclusion::Type { is_direct: false, .. })
    });
    Ok(spelled(database, all)?.iter().map(Conclusion::axiom).collect())
}
