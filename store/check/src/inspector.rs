//! The trait that each check implements, and what a check can read.

use foldhash::{HashMap, HashSet};
use roost_db::Stated;
use roost_model::{
    Constructor, EntityKind, Iri, Kinds, Term,
    vocab::{self, DEFINITIONS, LABELS},
};
use roost_snapshot::{Result, Snapshot};

use crate::finding::Collector;

/// One run of a check. The methods are called in the order in which they are declared.
pub(crate) trait Inspector {
    /// Inspects one statement. This is called for each statement of the imports closure.
    fn statement(&mut self, _: &Context, _: &Stated, _: &mut Collector) {}

    /// Returns what is wrong with an entity. This is called for each entity that the active
    /// ontology uses.
    fn entity(&self, _: &Context, _: &Iri, _: &Usage) -> Option<String> {
        None
    }

    /// Reports the problems that only show once everything has been seen.
    fn finish(&mut self, _: &Context, _: &mut Collector) -> Result<()> {
        Ok(())
    }
}

/// How one IRI is used in the imports closure. "Here" means the active ontology.
#[derive(Default)]
pub(crate) struct Usage {
    pub used: Kinds,
    pub used_here: Kinds,
    pub is_declared_here: bool,
    pub is_declared_elsewhere: bool,
    pub has_label: bool,
    pub has_definition: bool,
}

/// What every check can read.
pub(crate) struct Context<'a> {
    pub snapshot: &'a Snapshot<'a>,
    pub deprecated: HashSet<Iri>,
    /// This map is complete only after all statements have been seen.
    pub usage: HashMap<Iri, Usage>,
}

impl<'a> Context<'a> {
    pub fn new(snapshot: &'a Snapshot) -> Result<Self> {
        let database = snapshot.database;
        let deprecated = database.iris(&database.deprecated(&snapshot.scope)?)?;
        let deprecated = deprecated.into_iter().map(|(_, iri)| iri).collect();
        Ok(Self { snapshot, deprecated, usage: HashMap::default() })
    }

    /// Returns whether the statement belongs to the active ontology.
    pub fn is_here(&self, stated: &Stated) -> bool {
        stated.ontology == self.snapshot.active
    }

    /// Returns the kind of entity that the ontology's format has no way to declare.
    pub fn undeclarable_kind(&self) -> Option<EntityKind> {
        self.snapshot.is_obo().then_some(EntityKind::AnnotationProperty)
    }

    /// Records how a statement uses its IRIs.
    pub fn record(&mut self, stated @ Stated { statement, .. }: &Stated) {
        let is_here = self.is_here(stated);
        let declares = statement.constructor.is_declaration();
        statement.each_iri(&mut |iri, kind| {
            let Some(kind) = kind else { return };
            let usage = self.usage.entry(iri.clone()).or_default();
            // The kind of an `rdf:Property` is only a guess.
            if statement.constructor != Constructor::RdfsDeclaration {
                usage.used |= kind;
            }
            if is_here {
                usage.used_here |= kind;
            }
            usage.is_declared_here |= declares && is_here;
            usage.is_declared_elsewhere |= declares && !is_here;
        });
        if let Some((property, subject, Term::Literal(text))) = statement.as_annotation()
            && let is_label = LABELS.contains(&property.as_str())
            && (is_label || DEFINITIONS.contains(&property.as_str()))
            && !text.lexical.trim().is_empty()
        {
            let usage = self.usage.entry(subject.clone()).or_default();
            usage.has_label |= is_label;
            usage.has_definition |= !is_label;
        }
    }

    /// Returns the entities that the active ontology uses, sorted by IRI, without the built-in ones.
    pub fn entities_used_here(&self) -> Vec<(&Iri, &Usage)> {
        let mut entities = Vec::from_iter(self.usage.iter());
        entities.retain(|(iri, usage)| !usage.used_here.is_empty() && !vocab::is_reserved(iri));
        entities.sort_unstable_by_key(|(iri, _)| *iri);
        entities
    }
}
