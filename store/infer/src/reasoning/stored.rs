//! Reads the stored inferences. Inferences that are out of date are not returned.

use foldhash::{HashMap, HashSet};
use roost_db::{Database, IriId, inferences};
use roost_model::{EntityKind, Inference, Iri, Statement};
use roost_reason::Logic;
use roost_snapshot::{Entity, Result, Snapshot};

/// The outcome of the last reasoning run.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the run is up to date. If not, the other fields describe an earlier state of the
    /// ontology.
    pub is_current: bool,
    /// The reasoner that was used.
    pub logic: Logic,
    /// Whether the ontology is inconsistent. Every axiom then follows, and no inferences are
    /// stored.
    pub is_inconsistent: bool,
    /// The number of unsatisfiable classes.
    pub unsatisfiable: usize,
    /// The number of axioms that the reasoner could not use in full. If there are any, some
    /// inferences may be missing.
    pub unused: usize,
    /// The reason why Konclude was needed but gave no result.
    pub obstacle: Option<String>,
}

/// Replaces the ids in inferences with IRIs. An inference with an id that no longer exists is
/// dropped.
pub(super) fn with_iris(
    database: &Database,
    conclusions: Vec<Inference<IriId>>,
) -> Result<Vec<Inference<Iri>>> {
    let mut ids = HashSet::default();
    conclusions.iter().for_each(|inference| _ = inference.map(|id| Some(ids.insert(*id))));
    let iris: HashMap<_, _> = database.iris(&Vec::from_iter(ids))?.into_iter().collect();
    Ok(conclusions
        .into_iter()
        .filter_map(|inference| inference.map(|id| iris.get(id).cloned()))
        .collect())
}

/// Returns the outcome of the last reasoning run, or `None` if no inferences are stored for this
/// scope.
pub fn verdict(snapshot: &Snapshot) -> Result<Option<Verdict>> {
    let Some(stored) = snapshot.reasoning()? else { return Ok(None) };
    Ok(Some(Verdict {
        is_current: stored.is_current,
        logic: Logic::ALL
            .iter()
            .copied()
            .find(|logic| logic.name() == stored.reasoner)
            .unwrap_or(Logic::Dl),
        is_inconsistent: stored.is_inconsistent,
        unsatisfiable: inferences::unsatisfiable_count(snapshot.database)?,
        unused: inferences::unsupported_axioms(snapshot.database, 0)?.0,
        obstacle: stored.obstacle.clone(),
    }))
}

/// Returns the number of asserted and inferred facts that only Datalog can state, and the first
/// `limit` of them. The answers to a rule base's queries are among those facts.
pub fn datalog_facts(snapshot: &Snapshot, limit: usize) -> Result<(usize, Vec<Statement>)> {
    if snapshot.has_inferences()? {
        Ok(inferences::datalog_facts(snapshot.database, limit)?)
    } else {
        Ok(Default::default())
    }
}

/// Returns the inferences about a class or an individual, whether or not they are also asserted.
/// For a class, this includes its first `limit` direct instances.
pub fn inferred_about(
    snapshot: &Snapshot,
    entity: &Entity,
    kind: Option<EntityKind>,
    limit: usize,
) -> Result<Vec<Statement>> {
    let database = snapshot.database;
    let is_class = kind == Some(EntityKind::Class);
    let Some(id) = entity.id.filter(|_| is_class || kind == Some(EntityKind::NamedIndividual))
    else {
        return Ok(Vec::new());
    };
    if !snapshot.has_inferences()? {
        return Ok(Vec::new());
    }
    let about = |id| {
        let subject = &[id][..];
        inferences::load(database, Some(if is_class { [subject, &[]] } else { [&[], subject] }))
    };
    let mut all = about(id)?;
    // A group of equivalent classes or same individuals is stored through one representative.
    let representative = all.iter().find_map(|inference| {
        if let Inference::EquivalentTo(_, representative) | Inference::SameAs(_, representative) =
            inference
        {
            Some(*representative)
        } else {
            None
        }
    });
    let [classes, individuals] =
        inferences::represented_by(database, &[representative.unwrap_or(id)])?
            .map(|members| members.into_iter().filter(|other| *other != id));
    if is_class {
        all.extend(classes.map(|other| Inference::EquivalentTo(id, other)));
        let members = inferences::direct_members(database, id, limit)?.into_iter();
        all.extend(members.map(|individual| Inference::Type {
            individual,
            class: id,
            is_direct: true,
        }));
    } else {
        all.extend(individuals.map(|other| Inference::SameAs(id, other)));
        all.extend(
            representative
                .map(about)
                .transpose()?
                .into_iter()
                .flatten()
                .map(|inference| inference.with_subject(id)),
        );
    }
    all.retain(|inference| {
        !matches!(
            inference,
            Inference::SubClassOf(_, None) | Inference::Type { is_direct: false, .. }
        )
    });
    Ok(with_iris(database, all)?.iter().map(Inference::axiom).collect())
}
