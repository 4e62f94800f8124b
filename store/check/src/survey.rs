//! One pass over the statements, for all checks and profiles.

use foldhash::{HashMap, HashSet};
use roost_db::{Stated, StatementId};
use roost_formats::Format;
use roost_model::{
    Constructor, EntityKind, Iri, Kinds, Progress, Statement, Term,
    profile::{Profile, Profiler},
    vocab,
    vocab::{DEFINITIONS, LABELS},
};
use roost_snapshot::{BATCH, Result, Snapshot};

use crate::{
    checks::Check,
    fault::{Fault, Faults},
};

/// In RDF, the types that stand for these declare an object property, as they did in OWL 1.
const DECLARING: [Constructor; 3] = [
    Constructor::InverseFunctionalObjectProperty,
    Constructor::SymmetricObjectProperty,
    Constructor::TransitiveObjectProperty,
];

/// What is known of one IRI. "Here" is the active ontology.
#[derive(Default)]
pub(crate) struct Facts {
    pub used: Kinds,
    pub used_here: Kinds,
    pub is_declared_here: bool,
    pub is_declared_elsewhere: bool,
    pub has_label: bool,
    pub has_definition: bool,
}

/// What every check can look at.
pub(crate) struct Survey<'a> {
    pub snapshot: &'a Snapshot<'a>,
    pub deprecated: HashSet<Iri>,
    /// Complete once all statements have been seen.
    pub facts: HashMap<Iri, Facts>,
}

impl<'a> Survey<'a> {
    /// Returns the faults for each of `checks`, and for each profile.
    pub fn run(
        snapshot: &'a Snapshot,
        checks: &[Check],
        limit: usize,
        progress: &Progress,
    ) -> Result<(Vec<Faults>, [Faults; Profile::ALL.len()])> {
        let database = snapshot.database;
        let deprecated = database.iris(&database.deprecated(&snapshot.scope)?)?;
        let deprecated = deprecated.into_iter().map(|it| it.1).collect();
        let mut survey = Self { snapshot, deprecated, facts: HashMap::default() };
        let mut checks = Vec::from_iter(checks.iter().map(|it| (it.start(), Faults::new(limit))));
        let mut profiles = Profile::ALL.map(|_| Faults::new(limit));

        let all = snapshot.scope.iter().map(|it| database.all_statements(*it));
        let all = all.collect::<roost_db::Result<Vec<_>>>()?.concat();
        let profiler = survey.profiler(&all, progress)?;
        for ids in all.chunks(BATCH) {
            for stated @ Stated { statement, .. } in &database.statements(ids)? {
                survey.learn(stated);
                checks.iter_mut().for_each(|(it, faults)| it.statement(&survey, stated, faults));
                for (faults, cause) in profiles.iter_mut().zip(profiler.judge(statement)) {
                    cause.into_iter().for_each(|it| faults.note(|| Fault::at(statement, it)));
                }
            }
            progress.advance(ids.len() as u64)?;
        }
        if snapshot.is_plain()? {
            let cause = "it has no ontology header";
            let fault = || Fault { subject: None, cause: cause.to_owned(), statement: None };
            profiles.iter_mut().for_each(|faults| faults.note(fault));
        }

        let entities = survey.own_entities();
        for (inspector, faults) in &mut checks {
            for &(iri, facts) in &entities {
                if let Some(cause) = inspector.entity(&survey, iri, facts) {
                    faults.note(|| Fault { subject: Some(iri.clone()), cause, statement: None });
                }
            }
            inspector.finish(&survey, faults)?;
        }
        Ok((checks.into_iter().map(|it| it.1).collect(), profiles))
    }

    pub fn is_here(&self, stated: &Stated) -> bool {
        stated.ontology == self.snapshot.active
    }

    /// The kind of entity that the ontology's format has no way to declare.
    pub fn undeclarable(&self) -> Option<EntityKind> {
        self.snapshot.is_obo().then_some(EntityKind::AnnotationProperty)
    }

    /// One that knows the declarations and the properties among `all`.
    fn profiler(&self, all: &[StatementId], progress: &Progress) -> Result<Profiler> {
        let is_taught = |id: &StatementId| {
            id.constructor().is_some_and(|it| Profiler::learns_from(it) || DECLARING.contains(&it))
        };
        let lessons: Vec<_> = all.iter().copied().filter(is_taught).collect();
        progress.begin("Checking", (lessons.len() + all.len()) as u64);
        let mut profiler = Profiler::default();
        if let Some(kind) = self.undeclarable() {
            let database = self.snapshot.database;
            let properties =
                database.iris(&database.entities(kind.into(), &self.snapshot.scope)?)?;
            properties
                .into_iter()
                .for_each(|it| profiler.learn(&Statement::declaration(kind, it.1)));
        }
        for ids in lessons.chunks(BATCH) {
            for Stated { ontology, statement } in self.snapshot.database.statements(ids)? {
                profiler.learn(&statement);
                if DECLARING.contains(&statement.constructor)
                    && self
                        .snapshot
                        .ontology(ontology)
                        .and_then(|it| it.format)
                        .is_some_and(Format::is_rdf)
                    && let Some(property) = statement.named_subject().cloned()
                {
                    profiler.learn(&Statement::declaration(EntityKind::ObjectProperty, property));
                }
            }
            progress.advance(ids.len() as u64)?;
        }
        Ok(profiler)
    }

    fn learn(&mut self, stated @ Stated { statement, .. }: &Stated) {
        let (is_here, declares) = (self.is_here(stated), statement.constructor.is_declaration());
        statement.each_iri(&mut |iri, kind| {
            let Some(kind) = kind else { return };
            let facts = self.facts.entry(iri.clone()).or_default();
            // The kind of an `rdf:Property` is only a guess.
            if statement.constructor != Constructor::RdfsDeclaration {
                facts.used |= kind;
            }
            if is_here {
                facts.used_here |= kind;
            }
            facts.is_declared_here |= declares && is_here;
            facts.is_declared_elsewhere |= declares && !is_here;
        });
        if let Some((property, subject, Term::Literal(text))) = statement.as_annotation()
            && let is_label = LABELS.contains(&property.as_str())
            && (is_label || DEFINITIONS.contains(&property.as_str()))
            && !text.lexical.trim().is_empty()
        {
            let facts = self.facts.entry(subject.clone()).or_default();
            facts.has_label |= is_label;
            facts.has_definition |= !is_label;
        }
    }

    /// Those that the active ontology uses, by IRI.
    fn own_entities(&self) -> Vec<(&Iri, &Facts)> {
        let mut all = Vec::from_iter(self.facts.iter());
        all.retain(|(iri, facts)| !facts.used_here.is_empty() && !vocab::is_reserved(iri));
        all.sort_unstable_by_key(|it| it.0);
        all
    }
}
