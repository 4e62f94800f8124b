//! Which triples a graph's name stands for.

use roost_db::{OntologyId, rdf::Graph};
use roost_model::Iri;
use spargebra::algebra::QueryDataset;

use crate::{Error, Result};

/// The graph of the conclusions that are not asserted.
pub const INFERRED: &str = "urn:roost:inferred";
/// The default graph without the conclusions.
pub const ASSERTED: &str = "urn:roost:asserted";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NamedGraph {
    pub ontology: OntologyId,
    /// `GRAPH ?g` gives the first.
    pub names: Vec<Iri>,
    pub is_empty: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Dataset {
    /// The ontologies that make up the default graph. `None` stands for all.
    pub default: Option<Vec<OntologyId>>,
    pub named: Vec<NamedGraph>,
    pub is_inferred: bool,
}

/// The triples that patterns are matched against.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Active {
    pub graph: Graph,
    pub scope: Option<Vec<OntologyId>>,
}

/// A dataset as the `FROM` clauses of a query leave it.
pub(crate) struct Graphs<'a> {
    dataset: &'a Dataset,
    pub default: Active,
    /// If the query lists them.
    named: Option<Vec<Iri>>,
}

impl Dataset {
    pub fn graph(&self, name: &str) -> Option<&NamedGraph> {
        let by_first = self.named.iter().find(|it| it.names.first().is_some_and(|own| own == name));
        by_first.or_else(|| self.named.iter().find(|it| it.names.iter().any(|own| own == name)))
    }

    fn active(&self, name: &str) -> Result<Option<Active>> {
        let (graph, scope) = match name {
            INFERRED if !self.is_inferred => {
                return Err(Error::Refused(format!(
                    "<{INFERRED}> is there only for a query that asks for inference"
                )));
            }
            INFERRED => (Graph::Inferred, self.default.clone()),
            ASSERTED => (Graph::Asserted, self.default.clone()),
            _ if let Some(own) = self.graph(name) => (Graph::Asserted, Some(vec![own.ontology])),
            _ => return Ok(None),
        };
        Ok(Some(Active { graph, scope }))
    }

    pub(crate) fn graphs(&self, clauses: Option<&QueryDataset>) -> Result<Graphs<'_>> {
        let graph = if self.is_inferred { Graph::Entailed } else { Graph::Asserted };
        let Some(QueryDataset { default: names, named }) = clauses else {
            return Ok(Graphs {
                dataset: self,
                default: Active { graph, scope: self.default.clone() },
                named: None,
            });
        };
        let mut default = Active { graph, scope: Some(Vec::new()) };
        for name in names {
            // An empty graph and a missing one are the same here, so this is no error.
            let scope = self.active(name.as_str())?.map_or(Some(Vec::new()), |it| it.scope);
            default.scope = default.scope.zip(scope).map(|(a, b)| [a, b].concat());
        }
        default.graph = match Vec::from_iter(names.iter().map(|it| it.as_str()))[..] {
            [] | [ASSERTED] => Graph::Asserted,
            [INFERRED] => Graph::Inferred,
            _ => graph,
        };
        let named = named.as_ref().map(|all| all.iter().map(|it| Iri::new(it.as_str())).collect());
        Ok(Graphs { dataset: self, default, named })
    }
}

impl Graphs<'_> {
    pub fn named(&self, name: &str) -> Result<Option<Active>> {
        let is_listed = self.named.as_ref().is_none_or(|all| all.iter().any(|it| it == name));
        Ok(self.dataset.active(name)?.filter(|_| is_listed || [ASSERTED, INFERRED].contains(&name)))
    }

    pub fn names(&self) -> Vec<Iri> {
        let ontologies = self
            .dataset
            .named
            .iter()
            .filter(|it| !it.is_empty)
            .filter_map(|it| it.names.first().cloned());
        let all = ontologies.chain(self.dataset.is_inferred.then(|| INFERRED.into()));
        let mut names = self.named.clone().unwrap_or_else(|| all.collect());
        let mut seen = foldhash::HashSet::default();
        names.retain(|it| seen.insert(it.clone()));
        names
    }
}
