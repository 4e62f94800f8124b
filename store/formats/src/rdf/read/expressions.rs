//! Reads a node as a term of a given sort.
//!
//! The reader backtracks. It records the triples that it uses on a trail, and they count as
//! consumed only once the whole statement has been read.

use foldhash::{HashMap, HashSet};
use roost_model::{
    Construct, Constructor as C, EntityKind, Iri, Kinds, MAX_DEPTH, Term,
    grammar::{Category, Slot, Sort},
    prelude::*,
    rdf_form::{CHARACTERISTICS, PAIRS, SHAPES, Shape, keys_for},
    vocab::{self, owl, rdf, rdfs, swrl},
};

use super::graph::{Arc, Graph, Node};
use crate::Signature;

/// Shared blank nodes let a small graph encode a huge expression. An expression that takes more
/// steps than this is kept as triples.
const MAX_STEPS: usize = 2_000_000;
/// The number of nested attempts that an axiom uses before its expressions start.
const AXIOM_LEVELS: usize = 2;

/// The types that add nothing to what the predicates of a blank node already say.
const REDUNDANT_TYPES: [&str; 7] = [
    owl::CLASS,
    owl::RESTRICTION,
    owl::DATA_RANGE,
    rdfs::CLASS,
    rdfs::DATATYPE,
    rdf::LIST,
    swrl::ATOM_LIST,
];

pub(in crate::rdf) struct Reader<'g> {
    pub graph: &'g Graph,
    pub signature: &'g Signature,
    pub variables: &'g HashSet<Iri>,
    /// The `owl:Annotation` nodes, by their `owl:annotatedSource`.
    pub annotation_nodes: HashMap<&'g Node, Vec<Node>>,
    pub trail: Vec<&'g Arc>,
    depth: usize,
    steps: usize,
}

impl<'g> Reader<'g> {
    pub fn new(graph: &'g Graph, signature: &'g Signature, variables: &'g HashSet<Iri>) -> Self {
        let mut annotation_nodes = HashMap::<_, Vec<_>>::default();
        for node in graph.subjects().filter(|node| graph.has_type(node, owl::ANNOTATION)) {
            if let Some(source) = graph.object(&node, owl::ANNOTATED_SOURCE) {
                annotation_nodes.entry(source).or_default().push(node);
            }
        }
        Self {
            graph,
            signature,
            variables,
            annotation_nodes,
            trail: Vec::new(),
            depth: 0,
            steps: 0,
        }
    }

    /// Clears the trail before the next statement is read.
    pub fn reset(&mut self) {
        self.trail.clear();
        self.steps = 0;
    }

    /// Runs `read`, and takes its triples off the trail again if it fails.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mark = self.trail.len();
        self.steps += 1;
        self.depth += 1;
        let is_within_limits = self.depth <= MAX_DEPTH + AXIOM_LEVELS && self.steps < MAX_STEPS;
        let result = if is_within_limits { read(self) } else { None };
        self.depth -= 1;
        if result.is_none() {
            self.trail.truncate(mark);
        }
        result
    }

    /// Reads a whole statement like [`Self::attempt`], and also fails if it is nested too deeply.
    pub fn statement(
        &mut self,
        read: impl FnOnce(&mut Self) -> Option<Construct>,
    ) -> Option<Construct> {
        let mark = self.trail.len();
        let steps = self.steps;
        let statement = read(self)?;
        // Each level of nesting takes a step, so only a statement of many steps needs the check.
        if self.steps - steps > MAX_DEPTH / 2 && statement.validate_statement().is_err() {
            self.trail.truncate(mark);
            return None;
        }
        Some(statement)
    }

    /// Returns the kinds of property that `iri` can be read as.
    pub fn property_kinds(&self, iri: &str) -> Kinds {
        self.signature.kinds(iri) & Kinds::PROPERTIES
    }

    pub fn slot(&mut self, node: &Node, slot: &Slot) -> Option<Term> {
        match slot.arity.many() {
            Some(least) => {
                self.list(node, slot.sort).filter(|members| members.len() >= least).map(Term::Many)
            }
            None => self.term(node, slot.sort),
        }
    }

    pub fn term(&mut self, node: &Node, sort: Sort) -> Option<Term> {
        match node {
            Node::Iri(iri) => self.named(iri, sort),
            Node::Literal(number) if sort == Sort::Count => {
                number.lexical.trim().parse().ok().map(Term::Count)
            }
            Node::Literal(_) => sort.admits_literal().then(|| node.to_term()),
            Node::Blank(_) if sort.admits_blank() => Some(node.to_term()),
            Node::Blank(_) => {
                self.expression(node, sort).map(Term::from).or_else(|| self.empty(node, sort))
            }
        }
    }

    fn empty(&mut self, node: &Node, sort: Sort) -> Option<Term> {
        let own = self.graph.arcs(node).iter().filter(|arc| !states_axiom(arc));
        let is_type =
            |arc: &Arc| arc.type_stated().is_some_and(|class| REDUNDANT_TYPES.contains(&class));
        let mut parts = own.clone().filter(|it| !is_type(it));
        let (Some(only), None) = (parts.next(), parts.next()) else { return None };
        of_no_operands(&only.predicate, &only.object, sort).inspect(|_| self.trail.extend(own))
    }

    fn named(&self, iri: &Iri, sort: Sort) -> Option<Term> {
        if sort.admits(C::Variable) && self.variables.contains(iri) {
            return Some(C::Variable.of([iri.into()]).into());
        }
        let fits = match sort.entity_kind() {
            Some(kind) if Kinds::PROPERTIES.contains(kind) => {
                let kinds = self.property_kinds(iri);
                kinds.is_empty() || kinds.contains(kind)
            }
            _ => sort.admits_iri(),
        };
        fits.then(|| iri.into())
    }

    fn expression(&mut self, node: &Node, sort: Sort) -> Option<Construct> {
        let graph = self.graph;
        if sort == Sort::Facet {
            let [arc] = graph.arcs(node) else { return None };
            self.trail.push(arc);
            let value = self.term(&arc.object, Sort::Literal)?;
            return Some(C::FacetRestriction.of([(&arc.predicate).into(), value]));
        }
        if sort.admits(C::ObjectInverseOf) {
            let arc = graph.inverted(node)?;
            let property = self.term(&arc.object, Sort::Named(EntityKind::ObjectProperty))?;
            self.trail.push(arc);
            let mut annotations = Vec::new();
            for other in graph
                .arcs(node)
                .iter()
                .filter(|other| !std::ptr::eq(*other, arc) && !states_axiom(other))
            {
                // The OWL 2 Primer types this node. The triple is redundant, but export must keep
                // it.
                if other.type_stated() == Some(owl::OBJECT_PROPERTY) {
                    self.trail.push(other);
                    annotations.push(
                        C::Annotation.of([(&other.predicate).into(), other.object.to_term()]),
                    );
                } else {
                    annotations.extend(self.annotation(node, other)?);
                }
            }
            return Some(C::ObjectInverseOf.of([property]).annotated(annotations));
        }
        let mut shapes = SHAPES.iter().filter(|shape| sort.admits(shape.constructor));
        shapes.find_map(|shape| self.shaped(node, shape))
    }

    /// Reads `node` as `shape`, provided that the shape accounts for every triple about the node.
    pub fn shaped(&mut self, node: &Node, shape: &Shape) -> Option<Construct> {
        let graph = self.graph;
        let own = shape.constructor;
        let is_expression = matches!(own.category(), Category::Class | Category::Range);
        if !shape.predicates.iter().all(|predicate| graph.arc(node, predicate).is_some())
            || !(is_expression || graph.has_type(node, shape.class))
        {
            return None;
        }
        self.attempt(|reader| {
            let mut parts: Vec<_> =
                shape.predicates.iter().filter_map(|predicate| graph.arc(node, predicate)).collect();
            if own == C::ObjectHasSelf {
                let is_true =
                    |arc: &&Arc| matches!(&arc.object, Node::Literal(it) if matches!(&*it.lexical, "true" | "1"));
                parts.push(graph.arc(node, owl::HAS_SELF).filter(is_true)?);
            }
            let mut annotations = Vec::new();
            for arc in graph.arcs(node) {
                let is_type = |class| class == shape.class || REDUNDANT_TYPES.contains(&class);
                if parts.iter().any(|it| std::ptr::eq(*it, arc))
                    || arc.type_stated().is_some_and(is_type)
                {
                    reader.trail.push(arc);
                } else if !(is_expression && states_axiom(arc)) {
                    own.takes_annotations().then_some(())?;
                    annotations.extend(reader.annotation(node, arc)?);
                }
            }
            let slots = own.slots().iter().enumerate();
            let args = slots.map(|(index, slot)| match parts.get(index) {
                Some(arc) => reader.slot(&arc.object, slot),
                None => Some(Term::Absent),
            });
            Some(own.of(args.collect::<Option<Vec<_>>>()?).annotated(annotations))
        })
    }

    /// Returns the members of a well-formed RDF list.
    pub fn members(&mut self, head: &Node) -> Option<Vec<&'g Node>> {
        let graph = self.graph;
        let mut members = Vec::new();
        let mut cell = head;
        while cell.as_str() != Some(rdf::NIL) {
            let first = graph.arc(cell, rdf::FIRST)?;
            let rest = graph.arc(cell, rdf::REST)?;
            let is_redundant = |arc: &&Arc| {
                arc.type_stated().is_some_and(|class| REDUNDANT_TYPES.contains(&class))
            };
            let arcs = graph.arcs(cell);
            // A list with more members than the graph has nodes is cyclic.
            if arcs.len() != 2 + arcs.iter().filter(is_redundant).count()
                || members.len() > graph.len()
            {
                return None;
            }
            self.trail.extend(arcs);
            members.push(&first.object);
            cell = &rest.object;
        }
        self.steps += members.len();
        Some(members)
    }

    fn list(&mut self, head: &Node, sort: Sort) -> Option<Vec<Term>> {
        self.members(head)?.into_iter().map(|member| self.term(member, sort)).collect()
    }

    /// Reads an arc of `subject` as an annotation. Returns one copy for each reification that
    /// annotates it.
    pub fn annotation(&mut self, subject: &Node, arc: &'g Arc) -> Option<Vec<Construct>> {
        is_ordinary(&arc.predicate).then_some(())?;
        self.trail.push(arc);
        Some(self.annotations_of(subject, &arc.predicate, &arc.object))
    }

    pub fn annotations_of(
        &mut self,
        subject: &Node,
        property: &Iri,
        value: &Node,
    ) -> Vec<Construct> {
        let graph = self.graph;
        let bare = C::Annotation.of([property.into(), value.to_term()]);
        let is_about_it = |node: &&Node| {
            graph.object(node, owl::ANNOTATED_PROPERTY).and_then(Node::as_iri) == Some(property)
                && graph.object(node, owl::ANNOTATED_TARGET) == Some(value)
        };
        let candidates = self.annotation_nodes.get(subject).into_iter().flatten();
        let nodes: Vec<_> = candidates.filter(is_about_it).cloned().collect();
        let nested =
            nodes.iter().filter_map(|node| self.reified_annotations(node, owl::ANNOTATION));
        let annotated: Vec<_> = nested.map(|nested| bare.clone().annotated(nested)).collect();
        if annotated.is_empty() { vec![bare] } else { annotated }
    }

    /// Returns the annotations on a reification of type `class`, provided that it has at least one
    /// and has no other triples.
    pub fn reified_annotations(&mut self, node: &Node, class: &str) -> Option<Vec<Construct>> {
        let arcs = self.graph.arcs(node);
        (self.depth < MAX_DEPTH).then_some(())?;
        self.attempt(|reader| {
            let mut annotations = Vec::new();
            let mut parts = 0;
            for arc in arcs {
                let names_part = matches!(
                    arc.predicate.as_str(),
                    owl::ANNOTATED_SOURCE | owl::ANNOTATED_PROPERTY | owl::ANNOTATED_TARGET
                );
                if names_part || arc.type_stated() == Some(class) {
                    parts += 1;
                    reader.trail.push(arc);
                } else {
                    annotations.extend(reader.annotation(node, arc)?);
                }
            }
            (parts == 4 && !annotations.is_empty()).then_some(annotations)
        })
    }
}

/// Returns the meaning that OWL 1 gives to a union, intersection or enumeration with an empty list.
pub(super) fn of_no_operands(predicate: &str, list: &Node, sort: Sort) -> Option<Term> {
    Some(match (sort, predicate, list.as_str()?) {
        (Sort::ClassExpression, owl::UNION_OF | owl::ONE_OF, rdf::NIL) => Term::iri(owl::NOTHING),
        (Sort::ClassExpression, owl::INTERSECTION_OF, rdf::NIL) => Term::iri(owl::THING),
        (Sort::DataRange, owl::ONE_OF, rdf::NIL) => {
            C::DataComplementOf.of([Term::iri(rdfs::LITERAL)]).into()
        }
        _ => return None,
    })
}

/// Returns whether `predicate` can be the property of an assertion or an annotation.
pub(in crate::rdf) fn is_ordinary(predicate: &str) -> bool {
    let Some(rest) = predicate.strip_prefix("http://www.w3.org/") else { return true };
    let is_structural = predicate.starts_with(owl::NAMESPACE)
        || predicate.starts_with(swrl::NAMESPACE)
        || matches!(predicate, rdf::TYPE | rdf::FIRST | rdf::REST)
        || matches!(
            rest.strip_prefix("1999/02/22-rdf-syntax-ns#"),
            Some("subject" | "predicate" | "object")
        )
        || keys_for(&PAIRS, predicate).next().is_some();
    !is_structural || vocab::built_in_kinds(predicate).intersects(Kinds::PROPERTIES)
}

/// Returns whether `arc` states an axiom about the expression that is its subject.
pub(in crate::rdf) fn states_axiom(arc: &Arc) -> bool {
    keys_for(&PAIRS, &arc.predicate).next().is_some()
        || matches!(arc.predicate.as_str(), owl::HAS_KEY | owl::PROPERTY_CHAIN_AXIOM)
        || arc.type_stated().is_some_and(|class| keys_for(&CHARACTERISTICS, class).next().is_some())
}
