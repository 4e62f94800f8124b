//! The ontology's own node in a file.

use roost_model::{
    Constructor as C, Iri, Statement,
    vocab::{owl, rdf},
};

use crate::{
    patch::Delta,
    rdf::read::{
        graph::{Node, Triple},
        own_ontology,
    },
};

/// The node, and what the ontology's identity changes from and to.
pub(super) struct Header<'d> {
    pub node: Option<Node>,
    old: Option<&'d Statement>,
    new: Option<&'d Statement>,
}

impl<'d> Header<'d> {
    pub fn find(triples: &[Triple], delta: &'d Delta) -> Self {
        let identity = |all: &'d [Statement]| {
            all.iter().find(|statement| statement.constructor == C::OntologyId)
        };
        let typed = triples.iter().filter(|triple| {
            triple.predicate == *rdf::TYPE && triple.object.as_str() == Some(owl::ONTOLOGY)
        });
        let node = own_ontology(typed.map(|it| &it.subject), triples).cloned();
        Self { node, old: identity(&delta.removed), new: identity(&delta.added) }
    }

    pub fn name(&self) -> Option<&Iri> {
        self.new.map_or(self.node.as_ref().and_then(Node::as_iri), |new| new.args[0].as_iri())
    }

    pub fn renamed(&self) -> Option<(Node, Iri)> {
        let node = self.node.as_ref()?;
        let name = self.name()?;
        (node.as_iri() != Some(name)).then(|| (node.clone(), name.clone()))
    }

    pub fn old_version(&self) -> Option<Triple> {
        let object = Node::Iri(self.old?.args[1].as_iri()?.clone());
        Some(Triple { subject: self.node.clone()?, predicate: Iri::new(owl::VERSION_IRI), object })
    }
}
