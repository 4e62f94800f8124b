//! The snapshot itself: the ontologies that it covers, and their prefixes.

use std::cell::OnceCell;

use roost_db::{Database, IriId, OntologyId, Reasoning};
use roost_model::{Prefixes, Statement};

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
    /// All ontologies of the database, including those outside `scope`.
    pub ontologies: Vec<Ontology>,
    /// The ontology that new statements are added to.
    pub active: OntologyId,
    /// The ontologies that are read, with the active one first.
    pub scope: Vec<OntologyId>,
    /// Whether the class hierarchy is the inferred one instead of the asserted one.
    pub is_inferred: bool,
    /// A cache for updating lists: the IRIs that recent edits mention, or `None` if there are too
    /// many or some are gone.
    pub touched: OnceCell<Option<Vec<IriId>>>,
    pub(super) reasoning: OnceCell<Option<Reasoning>>,
    prefixes: OnceCell<Prefixes>,
}

impl<'a> Snapshot<'a> {
    /// Creates a snapshot of `active` and its imports. The caller must hold a transaction open.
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

    /// Returns the same snapshot with the class hierarchy that was last inferred. That hierarchy
    /// may be out of date, which [`Self::reasoning`] tells.
    #[must_use]
    pub fn as_last_inferred(&self) -> Self {
        Self { is_inferred: true, ..self.clone() }
    }

    /// Returns the ontology with this id, whether or not it is in scope.
    pub fn ontology(&self, id: OntologyId) -> Option<&Ontology> {
        self.ontologies.iter().find(|ontology| ontology.id == id)
    }

    /// Returns the number of the latest revision that this snapshot sees.
    pub fn revision(&self) -> Result<u64> {
        Ok(self.database.revision()?)
    }

    /// Returns the prefixes in force. Those of the active ontology take precedence over those of
    /// its imports, and then come the standard ones. The empty prefix is not inherited from
    /// imports.
    pub fn prefixes(&self) -> Result<&Prefixes> {
        if let Some(prefixes) = self.prefixes.get() {
            return Ok(prefixes);
        }
        let mut own = Prefixes::default();
        let mut imported = Prefixes::default();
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
