//! One pass over the statements, which feeds all checks and profiles.

use roost_db::{Stated, StatementId};
use roost_formats::Format;
use roost_model::{
    Constructor, EntityKind, Progress, Statement,
    prelude::*,
    profile::{Profile, ProfileChecker},
};
use roost_snapshot::{BATCH, Result, Snapshot};

use crate::{
    checks::Check,
    finding::{Collector, Finding},
    inspector::Context,
};

/// In RDF, the `rdf:type` that states one of these axioms also declares an object property, as it
/// did in OWL 1.
const DECLARING: [Constructor; 3] = [
    Constructor::InverseFunctionalObjectProperty,
    Constructor::SymmetricObjectProperty,
    Constructor::TransitiveObjectProperty,
];

/// Returns the findings for each of `checks`, and for each profile.
pub(crate) fn scan(
    snapshot: &Snapshot,
    checks: &[Check],
    limit: usize,
    progress: &Progress,
) -> Result<(Vec<Collector>, [Collector; Profile::ALL.len()])> {
    let database = snapshot.database;
    let mut context = Context::new(snapshot)?;
    let mut checks =
        Vec::from_iter(checks.iter().map(|check| (check.start(), Collector::new(limit))));
    let mut profiles = Profile::ALL.map(|_| Collector::new(limit));

    let all = snapshot.scope.iter().map(|ontology| database.all_statements(*ontology));
    let all = all.collect::<roost_db::Result<Vec<_>>>()?.concat();
    let profiler = profiler(&context, &all, progress)?;
    for ids in all.chunks(BATCH) {
        for stated @ Stated { statement, .. } in &database.statements(ids)? {
            context.record(stated);
            for (inspector, findings) in &mut checks {
                inspector.statement(&context, stated, findings);
            }
            for (findings, cause) in profiles.iter_mut().zip(profiler.violations(statement)) {
                cause.into_iter().for_each(|cause| findings.add(|| Finding::at(statement, cause)));
            }
        }
        progress.advance(ids.len() as u64)?;
    }
    if snapshot.is_plain()? {
        let cause = "it has no ontology header";
        let finding = || Finding { subject: None, cause: cause.to_owned(), statement: None };
        profiles.iter_mut().for_each(|findings| findings.add(finding));
    }

    let entities = context.entities_used_here();
    for (inspector, findings) in &mut checks {
        for &(iri, usage) in &entities {
            if let Some(cause) = inspector.entity(&context, iri, usage) {
                findings.add(|| Finding { subject: Some(iri.clone()), cause, statement: None });
            }
        }
        inspector.finish(&context, findings)?;
    }
    Ok((checks.into_iter().map(|(_, findings)| findings).collect(), profiles))
}

/// Returns a profiler that has seen the declarations and the property axioms among `all`.
fn profiler(context: &Context, all: &[StatementId], progress: &Progress) -> Result<ProfileChecker> {
    let snapshot = context.snapshot;
    let database = snapshot.database;
    let is_needed =
        |constructor| ProfileChecker::learns_from(constructor) || DECLARING.contains(&constructor);
    let needed: Vec<_> =
        all.iter().copied().filter(|id| id.constructor().is_some_and(is_needed)).collect();
    progress.begin("Checking", (needed.len() + all.len()) as u64);
    let mut profiler = ProfileChecker::default();
    if let Some(kind) = context.undeclarable_kind() {
        for (_, property) in database.iris(&database.entities(kind.into(), &snapshot.scope)?)? {
            profiler.learn(&Statement::declaration(kind, property));
        }
    }
    for ids in needed.chunks(BATCH) {
        for Stated { ontology, statement } in database.statements(ids)? {
            profiler.learn(&statement);
            let format = snapshot.ontology(ontology).and_then(|ontology| ontology.format);
            if DECLARING.contains(&statement.constructor)
                && format.is_some_and(Format::is_rdf)
                && let Some(property) = statement.named_subject().cloned()
            {
                profiler.learn(&Statement::declaration(EntityKind::ObjectProperty, property));
            }
        }
        progress.advance(ids.len() as u64)?;
    }
    Ok(profiler)
}
