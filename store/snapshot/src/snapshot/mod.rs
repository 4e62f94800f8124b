//! Reading an ontology and its imports as plain data, ready to be shown.

mod inferences;
mod lookup;
mod names;
mod statements;

use std::cell::OnceCell;

use roost_db::{Database, IriId, Listing, OntologyId, Reasoning, Stated};
use roost_model::{Constructor, Prefixes, Statement};

pub use self::lookup::{NAMES, fits};
use crate::{
    entity::Naming,
    error::Result,
    ontology::{Ontology, imports_closure},
};

/// One ontology with its imports closure, at one moment.
#[derive(Clone)]
pub struct Snapshot<'a> {
    pub database: &'a Database,
    pub naming: &'a Naming,
    pub ontologies: Vec<Ontology>,
    /// Where new statements go.
    pub active: OntologyId,
    pub scope: Vec<OntologyId>,
    reasoning: OnceCell<Option<Reasoning>>,
    /// Whether the hierarchy of classes is the inferred one.
    pub is_inferred: bool,
    prefixes: OnceCell<Prefixes>,
    pub touched: OnceCell<Option<Vec<IriId>>>,
}

impl<'a> Snapshot<'a> {
    pub fn new(
        database: &'a Database,
        ontologies: Vec<Ontology>,
        active: OntologyId,
        naming: &'a Naming,
    ) -> Result<Self> {
        if ontologies.iter().all(|ontology| ontology.id != active) {
            return Err(roost_db::Error::NoSuchOntology.into());
        }
        let scope = imports_closure(&ontologies, active);
        Ok(Self {
            database,
            naming,
            ontologies,
            active,
            scope,
            reasoning: OnceCell::new(),
            is_inferred: false,
            prefixes: OnceCell::new(),
            touched: OnceCell::new(),
        })
    }

    /// The same view, with the classes in the hierarchy that was last inferred. Whether that still
    /// holds, [`Self::verdict`] tells.
    #[must_use]
    pub fn as_last_inferred(&self) -> Self {
        Self { is_inferred: true, ..self.clone() }
    }

    pub fn ontology(&self, id: OntologyId) -> Option<&Ontology> {
        self.ontologies.iter().find(|ontology| ontology.id == id)
    }

    pub fn listed(&self, constructor: Constructor, scope: &[OntologyId]) -> Result<Vec<Stated>> {
        Ok(self.database.statements(&self.database.listing(Listing::Of(constructor), scope)?)?)
    }

    /// The ontology's own prefixes, then the named ones of its imports, then the standard ones.
    pub fn prefixes(&self) -> Result<&Prefixes> {
        if let Some(prefixes) = self.prefixes.get() {
            return Ok(prefixes);
        }
        let (mut own, mut imported) = (Prefixes::default(), Prefixes::default());
        for (ontology, [name, namespace]) in self.database.prefixes()? {
            if self.scope.contains(&ontology) {
                if ontology == self.active { &mut own } else { &mut imported }
                    .learn(&Statement::prefix(&name, &namespace));
            }
        }
        imported.retain(|name, _| !name.is_empty());
        own.fall_back_on(&imported);
        own.fall_back_on(&Prefixes::standard());
        Ok(self.prefixes.get_or_init(|| own))
    }
}

impl Snapshot<'_> {
    /// The number of the latest revision that it sees.
    pub fn revision(&self) -> Result<u64> {
        Ok(self.database.revision()?)
    }
}
