//! Where in the triples of a file each statement is.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};
use roost_model::{
    BlankNode, Constructor as C, Fingerprint, Statement, Term,
    rdf_form::{RULE_IRI, SHAPES},
    vocab::{owl, swrl},
};

use crate::{
    Signature,
    patch::Delta,
    rdf::read::{
        expressions::Reader,
        graph::{Arc, Graph, Node, Triple},
    },
};

/// One place where a file states something.
pub(super) struct Sighting {
    pub statement: Statement,
    /// The triples that exist for it alone.
    pub own: Vec<Triple>,
    /// Those of expressions and lists, which others may share.
    pub parts: Vec<Triple>,
}

/// `delta` with the labels that the sightings have for its blank nodes. Each is taken for the node
/// of which the most is said that is said of it.
pub(super) fn with_own_labels(delta: &Delta, sightings: &[Sighting]) -> Delta {
    let mut by_shape = HashMap::<_, HashSet<_>>::default();
    for Sighting { statement, .. } in sightings.iter().filter(|it| it.statement.has_blank_node()) {
        by_shape.entry(statement.shape()).or_default().insert(statement.blank_nodes());
    }
    let mut votes = HashMap::<_, u32>::default();
    for known in delta.removed.iter().chain(&delta.context) {
        for theirs in by_shape.get(&known.shape()).into_iter().flatten() {
            known
                .blank_nodes()
                .into_iter()
                .zip(theirs)
                .for_each(|pair| *votes.entry(pair).or_default() += 1);
        }
    }
    let mut ranked: Vec<_> = votes.into_iter().collect();
    ranked.sort_by_key(|(pair, count)| (Reverse(*count), *pair));
    let (mut labels, mut taken) = (HashMap::default(), HashSet::default());
    for ((ours, theirs), _) in ranked {
        if !labels.contains_key(ours) && taken.insert(theirs) {
            labels.insert(ours, (*theirs).clone());
        }
    }
    let label = |node: &BlankNode| {
        labels
            .get(node)
            .cloned()
            .unwrap_or_else(|| BlankNode::new(&format!("new-{}", node.label())))
    };
    let [removed, added] = [&delta.removed, &delta.added]
        .map(|all| all.iter().map(|it| it.relabelled(label)).collect());
    Delta::new(removed, added)
}

/// What the triples state of the edited axioms, annotations and labels aside. It is read with the
/// kinds that the edits give their entities.
pub(super) fn sightings(
    triples: &[Triple],
    delta: &Delta,
    ontology: Option<&Node>,
) -> Vec<Sighting> {
    let (mut signature, mut graph) = (Signature::default(), Graph::default());
    let mut sought = HashMap::<_, HashSet<_>>::default();
    for statement in delta.removed.iter().chain(&delta.added).chain(&delta.context) {
        sought.entry(statement.constructor).or_default().insert(statement.bare().shape());
        statement.each_iri(&mut |iri, kind| {
            kind.into_iter().for_each(|kind| signature.declare(iri, kind))
        });
    }
    let is_of_rule = |it: &Triple| {
        matches!(it.predicate.as_str(), swrl::BODY | swrl::HEAD)
            || it.object.as_str() == Some(swrl::IMP)
    };
    triples
        .iter()
        .filter(|it| it.subject.as_iri().is_none() || is_of_rule(it))
        .for_each(|it| graph.insert(it.clone()));
    let variables = triples.iter().filter(|it| it.object.as_str() == Some(swrl::VARIABLE));
    let variables = variables.filter_map(|it| it.subject.as_iri().cloned()).collect();
    let subjects: Vec<_> = graph.subjects().filter(|node| !graph.arcs(node).is_empty()).collect();
    let owners = subjects
        .iter()
        .flat_map(|node| graph.arcs(node).iter().map(move |arc| (std::ptr::from_ref(arc), node)));
    let mut finder = Finder {
        owners: owners.collect(),
        reader: Reader::new(&graph, &signature, &variables),
        sought,
        found: Vec::new(),
    };
    triples.iter().for_each(|triple| finder.triple(triple, ontology));
    subjects.iter().for_each(|node| finder.node(node));
    finder.found
}

struct Finder<'g> {
    owners: HashMap<*const Arc, &'g Node>,
    reader: Reader<'g>,
    sought: HashMap<C, HashSet<Fingerprint>>,
    found: Vec<Sighting>,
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

    fn node(&mut self, node: &Node) {
        let (graph, reader) = (self.reader.graph, &mut self.reader);
        reader.reset();
        let statement = if graph.has_type(node, owl::AXIOM) {
            reader
                .reified_annotations(node, owl::AXIOM)
                .and_then(|all| Some(reader.reified_axiom(node)?.annotated(all)))
        } else {
            SHAPES
                .iter()
                .filter(|it| it.constructor.is_axiom())
                .find_map(|it| reader.shaped(node, it))
        };
        if let Some(mut statement) = statement {
            let name = node.as_iri().map(|it| roost_model::Literal::plain(it.as_str()));
            statement
                .annotations
                .extend(name.map(|name| C::Annotation.of([Term::iri(RULE_IRI), name.into()])));
            self.note(statement, None, Some(node));
        }
    }

    /// The statement is made by one triple, or by a node of its own.
    fn note(&mut self, statement: Statement, triple: Option<&Triple>, node: Option<&Node>) {
        let sought = self.sought.get(&statement.constructor);
        if !sought.is_some_and(|it| it.contains(&statement.bare().shape())) {
            return self.reader.trail.clear();
        }
        let used = self.reader.trail.drain(..).map(|arc| Triple {
            subject: self.owners[&std::ptr::from_ref(arc)].clone(),
            predicate: arc.predicate.clone(),
            object: arc.object.clone(),
        });
        let graph = self.reader.graph;
        let is_own =
            |it: &Triple| Some(&it.subject) == node || graph.has_type(&it.subject, owl::ANNOTATION);
        let (mut own, parts): (Vec<_>, Vec<_>) = used.partition(is_own);
        own.extend(triple.cloned());
        self.found.push(Sighting { statement, own, parts });
    }
}
