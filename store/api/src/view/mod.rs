//! Reading an ontology and its imports as plain data, ready to be shown.

mod blank_owners;
mod entity;
mod frame;
mod history;
mod links;
mod lookup;
mod members;
mod page;
mod review;
mod row;
mod search;
mod stats;
mod tree;

use std::cell::OnceCell;

pub(crate) use entity::obo_id;
pub use entity::{Entity, NameStyle, Naming};
pub use frame::Frame;
pub(crate) use history::net;
pub use links::links;
pub use members::Members;
pub use page::{ImportRow, OntologyPage};
pub use review::{Review, ReviewGroup, ReviewLine};
use roost_db::{Database, IriId, Listing, OntologyId, Reasoning, Stated};
use roost_model::{Constructor, Prefixes, Statement};
pub(crate) use row::Speller;
pub use row::{AnnotationRow, Row, Section, SectionKind};
pub use search::{Hit, Matched};
pub use stats::Stats;
pub use tree::{List, TreeNode};

use crate::{Ontology, Result};

/// One ontology with its imports closure, at one moment.
#[derive(Clone)]
pub struct View<'a> {
    pub(crate) database: &'a Database,
    pub(crate) naming: &'a Naming,
    pub(crate) ontologies: Vec<Ontology>,
    /// Where new statements go.
    pub(crate) active: OntologyId,
    pub(crate) scope: Vec<OntologyId>,
    pub(crate) reasoning: OnceCell<Option<Reasoning>>,
    /// Whether the hierarchy of classes is the inferred one.
    is_inferred: bool,
    prefixes: OnceCell<Prefixes>,
    touched: OnceCell<Option<Vec<IriId>>>,
}

#[doc(hidden)]
impl<'a> View<'a> {
    pub(crate) fn new(
        database: &'a Database,
        ontologies: Vec<Ontology>,
        active: OntologyId,
        naming: &'a Naming,
    ) -> Result<Self> {
        if ontologies.iter().all(|ontology| ontology.id != active) {
            return Err(roost_db::Error::NoSuchOntology.into());
        }
        let scope = Ontology::closure(&ontologies, active);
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

    pub(crate) fn ontology(&self, id: OntologyId) -> Option<&Ontology> {
        self.ontologies.iter().find(|ontology| ontology.id == id)
    }

    pub(crate) fn listed(
        &self,
        constructor: Constructor,
        scope: &[OntologyId],
    ) -> Result<Vec<Stated>> {
        Ok(self.database.statements(&self.database.listing(Listing::Of(constructor), scope)?)?)
    }

    /// The ontology's own prefixes, then the named ones of its imports, then the standard ones.
    pub(crate) fn prefixes(&self) -> Result<&Prefixes> {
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

#[cfg(test)]
mod tests;
