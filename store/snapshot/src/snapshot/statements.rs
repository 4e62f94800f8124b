//! Reads the statements about an entity, and tells what kind of file the ontology comes from.

use roost_db::{IriId, Listing, OntologyId, Stated, StatementId};
use roost_formats::Format;
use roost_model::{Constructor, Iri, Statement};

use super::Snapshot;
use crate::error::Result;

impl Snapshot<'_> {
    /// Returns whether the active ontology comes from an OBO file.
    pub fn is_obo(&self) -> bool {
        self.ontology(self.active).is_some_and(|active| active.format == Some(Format::Obo))
    }

    /// Returns whether the active ontology comes from a class model, such as an Ecore file.
    pub fn is_model(&self) -> bool {
        self.ontology(self.active).is_some_and(|active| active.format.is_some_and(Format::is_model))
    }

    /// Returns whether the active ontology has no OWL header. Such a file is plain RDFS or SKOS,
    /// and edits keep it that way.
    pub fn is_plain(&self) -> Result<bool> {
        Ok(self.statements_of_type(Constructor::OntologyId, &self.scope[..1])?.is_empty())
    }

    /// Returns all statements of one type in the ontologies of `scope`.
    pub fn statements_of_type(
        &self,
        constructor: Constructor,
        scope: &[OntologyId],
    ) -> Result<Vec<Stated>> {
        Ok(self.database.statements(&self.database.listing(Listing::Of(constructor), scope)?)?)
    }

    /// Returns the statements of the active ontology whose subject is `iri`.
    pub fn about_in_active(&self, iri: &Iri) -> Result<Vec<Statement>> {
        self.find_statements(iri, |id| self.database.about(id, &self.scope[..1]))
    }

    /// Returns the statements of the ontology and its imports whose subject is `iri`, such as the
    /// `SubClassOf` axioms in which it is the subclass.
    pub fn about(&self, iri: &Iri) -> Result<Vec<Statement>> {
        self.find_statements(iri, |id| self.database.about(id, &self.scope))
    }

    fn find_statements(
        &self,
        iri: &Iri,
        find: impl FnOnce(IriId) -> roost_db::Result<Vec<StatementId>>,
    ) -> Result<Vec<Statement>> {
        let ids = self.database.iri_id(iri)?.map(find).transpose()?.unwrap_or_default();
        Ok(self.database.statements(&ids)?.into_iter().map(|stated| stated.statement).collect())
    }
}
