//! The RDF dataset of a query: which triples the name of a graph stands for.

use roost_db::{OntologyId, rdf::Graph};
use roost_model::Iri;
use spargebra::algebra::QueryDataset;

use crate::{Error, Result};

/// The graph of the inferences that are not asserted.
pub const INFERRED: &str = "urn:roost:inferred";
/// The default graph without the inferences.
pub const ASSERTED: &str = "urn:roost:asserted";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NamedGraph {
    pub ontology: OntologyId,
    /// The IRIs of the graph. `GRAPH ?g` binds `?g` to the first.
    pub names: Vec<Iri>,
    pub is_empty: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Dataset {
    /// The ontologies that make up the default graph. `None` means all ontologies.
    pub default: Option<Vec<OntologyId>>,
    pub named: Vec<NamedGraph>,
    pub is_inferred: bool,
}

/// The triples that patterns are matched against.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct ActiveGraph {
    pub graph: Graph,
    pub scope: Option<Vec<OntologyId>>,
}

/// A dataset after the `FROM` clauses of a query have been applied.
pub(crate) struct Graphs<'a> {
    dataset: &'a Dataset,
    pub default: ActiveGraph,
    /// The named graphs, if the query lists them with `FROM NAMED`.
    named: Option<Vec<Iri>>,
}

impl Dataset {
    pub fn graph(&self, name: &str) -> Option<&NamedGraph> {
        let by_first =
            self.named.iter().find(|graph| graph.names.first().is_some_and(|first| first == name));
        by_first.or_else(|| {
            self.named.iter().find(|graph| graph.names.iter().any(|alias| alias == name))
        })
    }

    fn active(&self, name: &str) -> Result<Option<ActiveGraph>> {
        let (graph, scope) = match name {
            INFERRED if !self.is_inferred => {
                return Err(Error::Invalid(format!(
                    "<{INFERRED}> is available only in a query that asks for inference"
                )));
            }
            INFERRED => (Graph::Inferred, self.default.clone()),
            ASSERTED => (Graph::Asserted, self.default.clone()),
            _ if let Some(named) = self.graph(name) => {
                (Graph::Asserted, Some(vec![named.ontology]))
            }
            _ => return Ok(None),
        };
        Ok(Some(ActiveGraph { graph, scope }))
    }

    pub(crate) fn graphs(&self, clauses: Option<&QueryDataset>) -> Result<Graphs<'_>> {
        let graph = if self.is_inferred { Graph::Entailed } else { Graph::Asserted };
        let Some(QueryDataset { default: names, named }) = clauses else {
            return Ok(Graphs {
                dataset: self,
                default: ActiveGraph { graph, scope: self.default.clone() },
                named: None,
            });
        };
        let mut default = ActiveGraph { graph, scope: Some(Vec::new()) };
        for name in names {
            // An empty graph and a missing graph are the same here, so an unknown name is not an
            // error.
            let scope = self.active(name.as_str())?.map_or(Some(Vec::new()), |graph| graph.scope);
            default.scope = default.scope.zip(scope).map(|(a, b)| [a, b].concat());
        }
        default.graph = match Vec::from_iter(names.iter().map(|iri| iri.as_str()))[..] {
            [] | [ASSERTED] => Graph::Asserted,
            [INFERRED] => Graph::Inferred,
            _ => graph,
        };
        let named =
            named.as_ref().map(|all| all.iter().map(|iri| Iri::new(iri.as_str())).collect());
        Ok(Graphs { dataset: self, default, named })
    }
}

impl Graphs<'_> {
    pub fn named(&self, name: &str) -> Result<Option<ActiveGraph>> {
        let is_listed = self.named.as_ref().is_none_or(|all| all.iter().any(|iri| iri == name));
        Ok(self.dataset.active(name)?.filter(|_| is_listed || [ASSERTED, INFERRED].contains(&name)))
    }

    pub fn names(&self) -> Vec<Iri> {
        let ontologies = self
            .dataset
            .named
            .iter()
            .filter(|graph| !graph.is_empty)
            .filter_map(|graph| graph.names.first().cloned());
        let all = ontologies.chain(self.dataset.is_inferred.then(|| INFERRED.into()));
        let mut names = self.named.clone().unwrap_or_else(|| all.collect());
        let mut seen = foldhash::HashSet::default();
        names.retain(|it| seen.insert(it.clone()));
        names
    }
}
