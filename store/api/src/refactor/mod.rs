//! Refactorings. Each returns one edit of the active ontology, which can be previewed.

mod definitions;
mod delete;
mod extract;
mod gathered;
mod hierarchy;
mod mention;
mod model_parts;
mod redirect;
mod rename;
mod retire;

pub use delete::Subtree;
pub use extract::Extraction;
pub(crate) use mention::with_iri_replaced;
use roost_db::{Change, OntologyId, StatementId};
use roost_model::Iri;

use self::gathered::Gathered;
use crate::{Edit, Error, Ontology, Result, View};

impl View<'_> {
    /// Moves all that the active ontology says about some entities into another.
    pub fn move_to_ontology(&self, entities: &[Iri], target: OntologyId) -> Result<Edit> {
        let (name, mut changes) = (Ontology::with_id(&self.ontologies, target)?.name(), Vec::new());
        if target == self.active {
            return Err(Error::Refused(format!("the axioms are in {name} already")));
        }
        let mut gathered = Gathered::new(self);
        for iri in entities {
            gathered.add(self.own_about_or_refuse(iri)?)?;
        }
        for statement in gathered.statements {
            changes.extend([
                Change::remove(self.active, statement.clone()),
                Change::add(target, statement),
            ]);
        }
        Ok(Edit::new(format!("Move the axioms of {} to {name}", self.names(entities)?), changes))
    }

    fn own_about_or_refuse(&self, iri: &Iri) -> Result<Vec<StatementId>> {
        let statements = self.own_about_ids(iri)?;
        let entity = self.entity(iri)?;
        let advice = if entity.is_imported {
            "; it is imported, so make its own ontology the active one"
        } else {
            ""
        };
        match statements.is_empty() {
            true => Err(Error::Refused(format!(
                "the ontology says nothing about {}{advice}",
                entity.name
            ))),
            false => Ok(statements),
        }
    }

    /// For a summary.
    fn names(&self, entities: &[Iri]) -> Result<String> {
        Ok(match entities {
            [only] => self.entity(only)?.name,
            [first, others @ ..] => {
                format!("{} and {} more", self.entity(first)?.name, others.len())
            }
            [] => "nothing".to_owned(),
        })
    }
}

#[cfg(test)]
mod tests;
