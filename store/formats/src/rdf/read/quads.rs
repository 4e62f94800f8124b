//! Converts Oxigraph's quads to triples. An ontology is one graph, so all graphs are merged.

use foldhash::HashSet;
use oxrdf::{GraphName, NamedOrBlankNode, Quad, Term};
use roost_model::{Iri, Literal, vocab::xsd};

use super::graph::{Blanks, Node, Triple};

/// How many names a warning lists.
pub(super) const NAMES_SHOWN: usize = 10;

#[derive(Default)]
pub(super) struct Quads {
    blanks: Blanks,
    /// Interns predicates and datatypes, because the triples about blank nodes stay in memory.
    vocabulary: HashSet<Iri>,
    graphs: HashSet<GraphName>,
    first_graphs: Vec<String>,
}

impl Quads {
    pub fn convert(&mut self, quad: Quad) -> Triple {
        self.note_graph(quad.graph_name);
        let subject = match quad.subject {
            NamedOrBlankNode::NamedNode(iri) => Node::Iri(Iri::new(iri.as_str())),
            NamedOrBlankNode::BlankNode(node) => self.blanks.labelled(node.as_str()),
        };
        let object = match quad.object {
            Term::NamedNode(iri) => Node::Iri(Iri::new(iri.as_str())),
            Term::BlankNode(node) => self.blanks.labelled(node.as_str()),
            Term::Literal(literal) => {
                Node::Literal(match (literal.language(), literal.datatype().as_str()) {
                    (Some(language), _) => Literal::tagged(literal.value(), language),
                    (None, xsd::STRING) => Literal::plain(literal.value()),
                    (None, datatype) => Literal::typed(literal.value(), self.shared(datatype)),
                })
            }
        };
        Triple { subject, predicate: self.shared(quad.predicate.as_str()), object }
    }

    /// Returns a warning that names the merged graphs, if there were any.
    pub fn warning(&self) -> Option<String> {
        let names = self.first_graphs.join(", ");
        let lost = match self.graphs.len() {
            0 => return None,
            1 => format!("the graph name {names} is"),
            2..=NAMES_SHOWN => format!("the graph names {names} are"),
            all => format!("the graph names {names} and {} more are", all - NAMES_SHOWN),
        };
        Some(format!("an ontology is one graph, so all triples are kept but {lost} not"))
    }

    fn note_graph(&mut self, graph: GraphName) {
        if graph.is_default_graph() || self.graphs.contains(&graph) {
            return;
        }
        if self.first_graphs.len() < NAMES_SHOWN {
            // The parser makes up a random label for a blank node that has none.
            let name = if graph.is_blank_node() { "[]".to_owned() } else { graph.to_string() };
            self.first_graphs.push(name);
        }
        self.graphs.insert(graph);
    }

    fn shared(&mut self, text: &str) -> Iri {
        self.vocabulary.get(text).cloned().unwrap_or_else(|| {
            let iri = Iri::new(text);
            self.vocabulary.insert(iri.clone());
            iri
        })
    }
}
