//! Reads the statements about an entity, and tells what kind of file the ontology comes from.

use roost_formats::Format;
use roost_model::{Constructor, Iri, Statement};

use super::Snapshot;
use crate::error::Result;

impl Snapshot<'_> {
    pub fn is_obo(&self) -> bool {
        self.ontology(self.active).is_some_and(|it| it.format == Some(Format::Obo))
    }

    pub fn is_model(&self) -> bool {
        self.ontology(self.active).is_some_and(|it| it.format.is_some_and(Format::is_model))
    }

    /// A file without an OWL header is plain RDFS or SKOS, and stays so.
    pub fn is_plain(&self) -> Result<bool> {
        Ok(self.listed(Constructor::OntologyId, &self.scope[..1])?.is_empty())
    }

    /// What the active ontology states about `iri`.
    pub fn own_about(&self, iri: &Iri) -> Result<Vec<Statement>> {
        self.found(iri, |id| self.database.about(id, &self.scope[..1]))
    }

    /// What the ontology and its imports state about an entity: that of which it is the subclass, say.
    pub fn about(&self, iri: &Iri) -> Result<Vec<Statement>> {
        self.found(iri, |id| self.database.about(id, &self.scope))
    }

    fn found(
        &self,
        iri: &Iri,
        find: impl FnOnce(roost_db::IriId) -> roost_db::Result<Vec<roost_db::StatementId>>,
    ) -> Result<Vec<Statement>> {
        let ids = self.database.iri_id(iri)?.map(find).transpose()?.unwrap_or_default();
        Ok(self.database.statements(&ids)?.into_iter().map(|it| it.statement).collect())
    }
}
