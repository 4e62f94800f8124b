//! Finds the triples of a file that make each statement.

use foldhash::{HashMap, HashSet};
use roost_model::{
    Constructor as C, Fingerprint, Iri, Literal, Statement, Term,
    prelude::*,
    rdf_form::{RULE_IRI, SHAPES},
    vocab::{owl, swrl},
};

use crate::{
    Signature,
    rdf::read::{
        expressions::Reader,
        graph::{Arc, Graph, Node, Triple},
    },
};

/// One place where a file states something.
pub(super) struct Occurrence {
    pub statement: Statement,
    /// The triples that belong to this statement alone.
    pub own: Vec<Triple>,
    /// The triples of its expressions and lists, which other statements may share.
    pub parts: Vec<Triple>,
}

/// Returns the occurrences of the `sought` statements, ignoring their annotations and the labels of
/// blank nodes. The triples are read with the kinds that the sought statements give to their
/// entities.
pub(super) fn occurrences<'s>(
    triples: &[Triple],
    sought: impl Iterator<Item = &'s Statement>,
    ontology: Option<&Node>,
) -> Vec<Occurrence> {
    let mut signature = Signature::default();
    let mut shapes = HashMap::<_, HashSet<_>>::default();
    for statement in sought {
        shapes.entry(statement.constructor).or_default().insert(statement.bare().shape());
        statement.each_iri(&mut |iri, kind| {
            kind.into_iter().for_each(|kind| signature.declare(iri, kind))
        });
    }
    let graph = blank_graph(triples);
    let variables = variables(triples);
    let subjects: Vec<_> = graph.subjects().filter(|node| !graph.arcs(node).is_empty()).collect();
    let owners = subjects
        .iter()
        .flat_map(|node| graph.arcs(node).iter().map(move |arc| (std::ptr::from_ref(arc), node)));
    let mut finder = Finder {
        owners: owners.collect(),
        reader: Reader::new(&graph, &signature, &variables),
        sought: shapes,
        found: Vec::new(),
    };
    triples.iter().for_each(|triple| finder.triple(triple, ontology));
    for node in &subjects {
        if let Some(statement) = node_statement(&mut finder.reader, node) {
            finder.note(statement, None, Some(node));
        }
    }
    finder.found
}

/// Returns what the triples say of blank nodes and of rules.
pub(super) fn blank_graph(triples: &[Triple]) -> Graph {
    let is_of_rule = |triple: &Triple| {
        matches!(triple.predicate.as_str(), swrl::BODY | swrl::HEAD)
            || triple.object.as_str() == Some(swrl::IMP)
    };
    let mut graph = Graph::default();
    for triple in triples
        .iter()
        .filter(|candidate| candidate.subject.as_iri().is_none() || is_of_rule(candidate))
    {
        graph.insert(triple.clone());
    }
    graph
}

pub(super) fn variables(triples: &[Triple]) -> HashSet<Iri> {
    let typed = triples.iter().filter(|triple| triple.object.as_str() == Some(swrl::VARIABLE));
    typed.filter_map(|triple| triple.subject.as_iri().cloned()).collect()
}

/// Reads the axiom that a node of its own states, or annotates.
pub(super) fn node_statement(reader: &mut Reader, node: &Node) -> Option<Statement> {
    reader.reset();
    let mut statement = if reader.graph.has_type(node, owl::AXIOM) {
        let annotations = reader.reified_annotations(node, owl::AXIOM)?;
        reader.reified_axiom(node)?.annotated(annotations)
    } else {
        let mut shapes = SHAPES.iter().filter(|shape| shape.constructor.is_axiom());
        shapes.find_map(|shape| reader.shaped(node, shape))?
    };
    let name = node.as_iri().map(|iri| Literal::plain(iri.as_str()));
    statement
        .annotations
        .extend(name.map(|name| C::Annotation.of([Term::iri(RULE_IRI), name.into()])));
    Some(statement)
}

struct Finder<'g> {
    owners: HashMap<*const Arc, &'g Node>,
    reader: Reader<'g>,
    sought: HashMap<C, HashSet<Fingerprint>>,
    found: Vec<Occurrence>,
}

impl Finder<'_> {
    fn triple(&mut self, triple: &Triple, ontology: Option<&Node>) {
        let Triple { subject, predicate, object } = triple;
        let terms = [subject.to_term(), predicate.into(), object.to_term()];
        self.reader.reset();
        if let Some(axiom) = self.reader.axiom(subject, predicate, object) {
            self.note(axiom, Some(triple), None);
        }
        // A punned or undeclared property may have been read as another kind at the import.
        let assertion = [terms[1].clone(), terms[0].clone(), terms[2].clone()];
        for constructor in
            [C::AnnotationAssertion, C::ObjectPropertyAssertion, C::DataPropertyAssertion]
        {
            self.note(constructor.of(assertion.clone()), Some(triple), None);
        }
        self.note(C::OtherTriple.of(terms), Some(triple), None);
        if ontology == Some(subject) {
            let constructor =
                if *predicate == *owl::IMPORTS { C::Import } else { C::OntologyAnnotation };
            let args = if constructor == C::Import {
                vec![object.to_term()]
            } else {
                vec![predicate.into(), object.to_term()]
            };
            self.note(constructor.of(args), Some(triple), None);
            for annotation in self.reader.annotations_of(subject, predicate, object) {
                if !annotation.annotations.is_empty() {
                    self.note(annotation.recast(C::OntologyAnnotation), None, None);
                }
            }
        }
    }

    /// Records a statement, if it is sought. Either one triple makes it, or a node of its own.
    fn note(&mut self, statement: Statement, triple: Option<&Triple>, node: Option<&Node>) {
        let sought = self.sought.get(&statement.constructor);
        if !sought.is_some_and(|shapes| shapes.contains(&statement.bare().shape())) {
            return self.reader.trail.clear();
        }
        let used = self.reader.trail.drain(..).map(|arc| Triple {
            subject: self.owners[&std::ptr::from_ref(arc)].clone(),
            predicate: arc.predicate.clone(),
            object: arc.object.clone(),
        });
        let graph = self.reader.graph;
        let is_own = |triple: &Triple| {
            Some(&triple.subject) == node || graph.has_type(&triple.subject, owl::ANNOTATION)
        };
        let (mut own, parts): (Vec<_>, Vec<_>) = used.partition(is_own);
        own.extend(triple.cloned());
        self.found.push(Occurrence { statement, own, parts });
    }
}
