//! Maps every triple to a statement: to part of an axiom if possible, and otherwise to an
//! `OtherTriple`.

use foldhash::{HashMap, HashSet};
use roost_model::{
    Cancelled, Construct, Constructor as C, Fingerprint, Iri, Literal, Progress, Statement, Term,
    prelude::*,
    rdf_form::{RULE_IRI, SHAPES},
    vocab::{owl, rdf, swrl},
};

use super::{
    expressions::{Reader, is_ordinary, states_axiom},
    graph::{Arc, Graph, Node, Triple, TripleState},
};
use crate::{Signature, sink::Sink};

type Mapped = Result<(), Cancelled>;

pub(super) struct Mapper<'g, 's, 'k> {
    graph: &'g Graph,
    reader: Reader<'g>,
    sink: &'s mut Sink<'k>,
    ontology: Option<Node>,
    version_iri: Option<Iri>,
    /// The `owl:Axiom` nodes, by the axiom that they annotate. Matching by content rather than by
    /// node also finds the copies of expressions that some tools write.
    reifications: HashMap<Fingerprint, Vec<Node>>,
    used_variables: HashSet<Iri>,
    /// The blank nodes that some statement refers to. Their triples must be kept.
    referenced: Vec<Node>,
}

impl<'g, 's, 'k> Mapper<'g, 's, 'k> {
    pub fn new(
        graph: &'g Graph,
        signature: &'g Signature,
        variables: &'g HashSet<Iri>,
        sink: &'s mut Sink<'k>,
    ) -> Self {
        Self {
            graph,
            reader: Reader::new(graph, signature, variables),
            sink,
            ontology: None,
            version_iri: None,
            reifications: HashMap::default(),
            used_variables: HashSet::default(),
            referenced: Vec::new(),
        }
    }

    /// Indexes the reifications, and maps the axioms that RDF writes as nodes, such as rules.
    pub fn start(&mut self, ontology: Option<Node>, version_iri: Option<Iri>) -> Mapped {
        (self.ontology, self.version_iri) = (ontology, version_iri);
        let graph = self.graph;
        for node in graph.subjects() {
            self.reader.reset();
            if graph.has_type(&node, owl::AXIOM) {
                if let Some(axiom) = self.reader.reified_axiom(&node) {
                    self.reifications.entry(axiom.fingerprint()).or_default().push(node);
                }
                continue;
            }
            let mut shapes = SHAPES.iter().filter(|shape| shape.constructor.is_axiom());
            let read = |reader: &mut Reader| shapes.find_map(|shape| reader.shaped(&node, shape));
            if let Some(mut axiom) = self.reader.statement(read) {
                if let Node::Iri(name) = &node {
                    let name = Literal::plain(name.as_str()).into();
                    axiom.annotations.push(C::Annotation.of([Term::iri(RULE_IRI), name]));
                }
                self.emit(axiom)?;
            }
        }
        Ok(())
    }

    pub fn named_triple(&mut self, Triple { subject, predicate, object }: &Triple) -> Mapped {
        let is_variable_in_use = object.as_str() == Some(swrl::VARIABLE)
            && *predicate == *rdf::TYPE
            && subject.as_iri().is_some_and(|iri| self.used_variables.contains(iri));
        if is_variable_in_use || self.triple(subject, predicate, object)? {
            return Ok(());
        }
        self.keep(subject, predicate, object)
    }

    /// Maps a triple, and returns whether that was possible.
    fn triple(
        &mut self,
        subject: &Node,
        predicate: &Iri,
        object: &Node,
    ) -> Result<bool, Cancelled> {
        self.reader.reset();
        let is_header = self.ontology.as_ref() == Some(subject);
        match (is_header, predicate.as_str(), object.as_iri()) {
            (true, rdf::TYPE, Some(class)) if class == owl::ONTOLOGY => return Ok(true),
            (true, owl::VERSION_IRI, version @ Some(_)) if version == self.version_iri.as_ref() => {
                return Ok(true);
            }
            (true, owl::IMPORTS, Some(iri)) => {
                return self.emit(C::Import.of([iri.into()])).map(|()| true);
            }
            _ => {}
        }
        let Some(axiom) = self.reader.axiom(subject, predicate, object) else { return Ok(false) };
        let mut statements = self.annotated_versions(&axiom);
        if statements.is_empty() && is_header && axiom.constructor == C::AnnotationAssertion {
            let annotations = self.reader.annotations_of(subject, predicate, object);
            statements.extend(
                annotations.into_iter().map(|annotation| annotation.recast(C::OntologyAnnotation)),
            );
        }
        if statements.is_empty() {
            self.emit(axiom)?;
        }
        statements.into_iter().try_for_each(|statement| self.emit(statement))?;
        Ok(true)
    }

    fn annotated_versions(&mut self, axiom: &Statement) -> Vec<Statement> {
        if self.reifications.is_empty() {
            return Vec::new();
        }
        let nodes = self.reifications.get(&axiom.fingerprint()).cloned().unwrap_or_default();
        let annotated = |node: &Node| {
            let annotations = self.reader.reified_annotations(node, owl::AXIOM)?;
            Some(self.reader.reified_axiom(node)?.annotated(annotations))
        };
        nodes.iter().filter_map(annotated).collect()
    }

    /// Maps the triples about blank nodes, and then keeps the remaining ones as `OtherTriple`s.
    pub fn finish(&mut self, progress: &Progress) -> Mapped {
        let graph = self.graph;
        for node in graph.subjects() {
            progress.advance(1)?;
            let is_individual = self.ontology.as_ref() == Some(&node)
                || !graph.arcs(&node).iter().any(is_structural);
            // This triple defines an inverse property expression, and is not an axiom.
            let definition = graph.inverted(&node);
            for arc in graph.arcs(&node) {
                let is_definition =
                    definition.is_some_and(|definition| std::ptr::eq(definition, arc));
                if arc.state.get() == TripleState::Unmapped
                    && (is_individual || states_axiom(arc))
                    && !is_definition
                    && self.triple(&node, &arc.predicate, &arc.object)?
                {
                    arc.state.set(TripleState::Stated);
                }
            }
        }
        for node in graph.subjects() {
            self.keep_arcs(&node, TripleState::Unmapped)?;
        }
        let mut kept = HashSet::default();
        while let Some(node) = self.referenced.pop() {
            if kept.insert(node.clone()) {
                self.keep_arcs(&node, TripleState::Consumed)?;
            }
        }
        // An ontology without an IRI has no name in its header. This triple lets a writer find the
        // blank node that stands for the ontology in other statements.
        if let Some(ontology) = self.ontology.clone().filter(|node| kept.contains(node)) {
            self.keep(&ontology, &Iri::new(rdf::TYPE), &Node::Iri(Iri::new(owl::ONTOLOGY)))?;
        }
        Ok(())
    }

    fn keep_arcs(&mut self, node: &Node, state: TripleState) -> Mapped {
        for arc in self.graph.arcs(node).iter().filter(|arc| arc.state.get() == state) {
            arc.state.set(TripleState::Stated);
            self.keep(node, &arc.predicate, &arc.object)?;
        }
        Ok(())
    }

    fn keep(&mut self, subject: &Node, predicate: &Iri, object: &Node) -> Mapped {
        self.reader.reset();
        self.emit(C::OtherTriple.of([subject.to_term(), predicate.into(), object.to_term()]))
    }

    fn emit(&mut self, statement: Statement) -> Mapped {
        for arc in
            self.reader.trail.drain(..).filter(|arc| arc.state.get() == TripleState::Unmapped)
        {
            arc.state.set(TripleState::Consumed);
        }
        self.note_nodes(&statement);
        (self.sink)(statement)
    }

    fn note_nodes(&mut self, construct: &Construct) {
        for term in construct.args.iter().flat_map(Term::members) {
            match term {
                Term::Blank(node) => self.referenced.extend(Node::from_blank(node)),
                Term::Iri(iri) if construct.constructor == C::Variable => {
                    self.used_variables.insert(iri.clone());
                }
                Term::Construct(inner) => self.note_nodes(inner),
                _ => {}
            }
        }
        construct.annotations.iter().for_each(|annotation| self.note_nodes(annotation));
    }
}

/// Returns whether `arc` shows that its subject is part of an OWL construct, not an individual.
fn is_structural(arc: &Arc) -> bool {
    match arc.predicate.as_str() {
        rdf::TYPE | owl::SAME_AS | owl::DIFFERENT_FROM => false,
        predicate => {
            !is_ordinary(predicate) || predicate.starts_with(roost_model::vocab::xsd::NAMESPACE)
        }
    }
}
