//! The W3C's "Mapping to RDF Graphs", as triple sources over the tables of the axioms and
//! expressions.

use std::sync::LazyLock;

use roost_model::{
    Constructor as C, EntityKind,
    grammar::{Arity, Category, Sort},
    rdf_form::{CHARACTERISTICS, PAIRS, RULE_IRI, SHAPES, Shape, declared_type},
    vocab::{owl, rdf, swrl, xsd},
};

use super::triple_source::{Column, Join, Node, Place, TermKinds, TripleSource};
use crate::{
    derived::nodes::{COUNT_BITS, has_shape},
    id::TAG_MASK,
    schema::{self, ANNOTATIONS},
};

const TYPE: Place = Place::Iri(rdf::TYPE);
const NODES: &str = "rdf_node";

pub(super) static ASSERTED: LazyLock<Vec<TripleSource>> = LazyLock::new(|| {
    let mut all = [header(), nodes(), lists(), annotations()].concat();
    for (constructor, main) in main_triples() {
        all.extend(reification(constructor, &main));
        all.push(main);
    }
    all.extend(SHAPES.iter().flat_map(shaped));
    all
});

fn statements(constructor: C) -> Join {
    let ontology = Some(Column(0, "ontology"));
    let statement = Some(Node::in_statement(0));
    Join { ontology, statement, ..Join::of(&schema::table(constructor).name) }
}

fn every_node() -> Join {
    let root = Node::near_row(0, format!("($0.id >> {COUNT_BITS} << {COUNT_BITS})"));
    Join { ontology: Some(Column(0, "ontology")), statement: Some(root), ..Join::of(NODES) }
}

/// Returns the join of each use of a construct: its node, and its row.
fn uses(constructor: C) -> Join {
    every_node().with(&schema::table(constructor).name, "id", Column(0, "term"))
}

fn own_node() -> Place {
    Place::Node(Node::row(0))
}

/// Returns the place for a slot of the statement in the first table.
fn slot(constructor: C, index: usize) -> Place {
    let own = constructor.slots()[index];
    match own.arity.many() {
        Some(_) => Place::Node(Node::in_statement(3 + 2 * index)),
        None => Place::of(Column(0, own.name), own.sort, Some(Node::in_statement(2 + 2 * index))),
    }
}

/// Returns the two cases of a list that may be empty: `rdf:nil`, or its first cell.
fn cell_or_nil(join: &Join, cell: Node) -> [(Join, Place); 2] {
    let is_there = format!("EXISTS (SELECT 1 FROM {NODES} WHERE id = {} - 1)", cell.id);
    [
        (join.clone().only(format!("NOT {is_there}")), Place::Iri(rdf::NIL)),
        (join.clone().only(is_there), Place::Node(cell)),
    ]
}

fn header() -> Vec<TripleSource> {
    let identity = statements(C::OntologyId);
    let iri = |name| Place::iri_in(Column(0, name));
    vec![
        identity.makes(Place::Header, TYPE, Place::Iri(owl::ONTOLOGY)),
        identity.only("$0.version_iri IS NOT NULL").makes(
            Place::Header,
            Place::Iri(owl::VERSION_IRI),
            iri("version_iri"),
        ),
        statements(C::Import).makes(Place::Header, Place::Iri(owl::IMPORTS), iri("iri")),
    ]
}

/// Returns the sources of the statements that are one triple, apart from their expressions and
/// annotations.
fn main_triples() -> Vec<(C, TripleSource)> {
    let mut all = Vec::new();
    let mut add = |own, join: &Join, [subject, predicate, object]: [Place; 3]| {
        all.push((own, join.makes(subject, predicate, object)));
    };
    for own in [C::Declaration, C::RdfsDeclaration] {
        for kinds in
            EntityKind::ALL.chunk_by(|a, b| declared_type(own, *a) == declared_type(own, *b))
        {
            let numbers =
                Vec::from_iter(kinds.iter().map(|kind| (*kind as u8).to_string())).join(", ");
            let join = statements(own).only(format!("+$0.kind IN ({numbers})"));
            add(own, &join, [slot(own, 1), TYPE, Place::Iri(declared_type(own, kinds[0]))]);
        }
    }
    for (own, class) in CHARACTERISTICS {
        add(own, &statements(own), [slot(own, 0), TYPE, Place::Iri(class)]);
    }
    let chain = C::ObjectPropertyChain as i64;
    for (own, predicate) in PAIRS {
        let (join, [first, second]) = match own {
            _ if own.slots().len() == 1 => neighbours(own),
            C::SubObjectPropertyOf => (
                statements(own).only(format!("$0.sub_property & {TAG_MASK} <> {chain}")),
                [0, 1].map(|it| slot(own, it)),
            ),
            _ => (statements(own), [0, 1].map(|it| slot(own, it))),
        };
        add(own, &join, [first, Place::Iri(predicate), second]);
    }
    let own = C::SubObjectPropertyOf;
    let chains = statements(own).with("object_property_chain", "id", Column(0, "sub_property"));
    add(
        own,
        &chains,
        [slot(own, 1), Place::Iri(owl::PROPERTY_CHAIN_AXIOM), Place::Node(Node::in_statement(3))],
    );
    for (join, key) in cell_or_nil(&statements(C::HasKey), Node::in_statement(5)) {
        add(C::HasKey, &join, [slot(C::HasKey, 0), Place::Iri(owl::HAS_KEY), key]);
    }
    let own = C::ClassAssertion;
    add(own, &statements(own), [slot(own, 1), TYPE, slot(own, 0)]);
    for own in [C::AnnotationAssertion, C::DataPropertyAssertion] {
        add(own, &statements(own), [1, 0, 2].map(|it| slot(own, it)));
    }
    add(
        C::OtherTriple,
        &statements(C::OtherTriple),
        [0, 1, 2].map(|index| slot(C::OtherTriple, index)),
    );
    let own = C::OntologyAnnotation;
    add(own, &statements(own), [Place::Header, slot(own, 0), slot(own, 1)]);
    all.extend(links().map(|it| (C::ObjectPropertyAssertion, it)));
    all
}

/// Returns the sources of object property assertions. The assertion of an inverse has subject and
/// object swapped.
pub(super) fn links() -> [TripleSource; 2] {
    let own = C::ObjectPropertyAssertion;
    let property = |table| Place::iri_in(Column(table, "property"));
    let inverses = statements(own).with("object_inverse_of", "id", Column(0, "property"));
    [
        statements(own).only(format!("$0.property & {TAG_MASK} = 0")).makes(
            slot(own, 1),
            property(0),
            slot(own, 2),
        ),
        inverses.makes(slot(own, 2), property(1), slot(own, 1)),
    ]
}

/// Returns the join of each member of a set with the next. More than two disjoint members are
/// written by a [`Shape`] instead.
fn neighbours(constructor: C) -> (Join, [Place; 2]) {
    let members = schema::table(constructor).reference(0).table;
    let id = Column(0, "id");
    let mut join = statements(constructor)
        .with(members, "owner", id)
        .with(members, "owner", id)
        .only("$2.position = $1.position + 1 AND $1.position = $2.position - 1");
    if has_shape(constructor) {
        join = join.only(format!(
            "NOT EXISTS (SELECT 1 FROM {members} WHERE owner = $0.id AND position = 2)"
        ));
    }
    let member = |table| {
        let node = Node::in_statement(format!("2 + 2 * ${table}.position"));
        Place::of(Column(table, "member"), constructor.slots()[0].sort, Some(node))
    };
    (join, [1, 2].map(member))
}

fn reification(constructor: C, main: &TripleSource) -> Vec<TripleSource> {
    let mut join = main.join.clone().with(NODES, "term", Column(0, "id"));
    let node = Node::row(join.last());
    if let [only] = constructor.slots()
        && only.arity.many().is_some()
    {
        join = join.only(format!("{} = {}", node.id, Node::in_statement("3 + 2 * $1.position").id));
    }
    match constructor {
        C::OtherTriple => Vec::new(),
        C::OntologyAnnotation => reified(&join, node, owl::ANNOTATION, &main.places),
        _ => reified(&join, node, owl::AXIOM, &main.places),
    }
}

fn reified(join: &Join, node: Node, class: &'static str, triple: &[Place]) -> Vec<TripleSource> {
    let predicates = [owl::ANNOTATED_SOURCE, owl::ANNOTATED_PROPERTY, owl::ANNOTATED_TARGET];
    let parts =
        predicates.into_iter().zip(triple.iter().cloned()).chain([(rdf::TYPE, Place::Iri(class))]);
    parts
        .map(|(predicate, object)| {
            join.makes(Place::Node(node.clone()), Place::Iri(predicate), object)
        })
        .collect()
}

fn annotations() -> Vec<TripleSource> {
    let said = |table| {
        [
            Place::iri_in(Column(table, "property")),
            Place::of(Column(table, "value"), Sort::Value, None),
        ]
    };
    let is_no_name = format!(
        "($0.term & {TAG_MASK} <> {} OR $2.property NOT IN (SELECT id FROM iri WHERE text = '{RULE_IRI}'))",
        C::DLSafeRule as i64
    );
    let of_nodes = every_node()
        .with(ANNOTATIONS, "owner", Column(0, "term"))
        .with("annotation", "id", Column(1, "member"))
        .only(is_no_name);
    let [property, value] = said(1);
    let owner = Place::Node(Node::near_row(0, "$0.owner".to_owned()));
    let mut all =
        reified(&uses(C::Annotation), Node::row(0), owl::ANNOTATION, &[owner, property, value]);
    let [property, value] = said(2);
    all.push(of_nodes.makes(own_node(), property, value));
    all
}

fn lists() -> Vec<TripleSource> {
    let cell = || {
        Place::Node(Node { id: "($0.id + 1)".to_owned(), seek: (0, "$0.id = $x - 1".to_owned()) })
    };
    let holds = TermKinds::ANY - TermKinds::NODE;
    let member = Place::Stored { column: Column(0, "term"), holds, nested: Some(Node::row(0)) };
    let rest = Place::Node(Node::near_row(0, "$0.rest".to_owned()));
    vec![
        every_node().only("$0.rest >= 0").makes(cell(), Place::Iri(rdf::FIRST), member),
        every_node().only("$0.rest > 0").makes(cell(), Place::Iri(rdf::REST), rest),
        every_node().only("$0.rest = 0").makes(cell(), Place::Iri(rdf::REST), Place::Iri(rdf::NIL)),
    ]
}

/// Returns the sources for the nodes that no [`Shape`] describes.
fn nodes() -> Vec<TripleSource> {
    let iri = |name| Place::iri_in(Column(1, name));
    let truth = format!("'{}>true'", xsd::BOOLEAN);
    let bound = Place::of(Column(1, "value"), Sort::Literal, None);
    vec![
        uses(C::ObjectInverseOf).makes(own_node(), Place::Iri(owl::INVERSE_OF), iri("property")),
        uses(C::ObjectHasSelf).makes(own_node(), Place::Iri(owl::HAS_SELF), Place::Literal(truth)),
        uses(C::FacetRestriction).makes(own_node(), iri("facet"), bound),
        uses(C::Variable).makes(iri("iri"), TYPE, Place::Iri(swrl::VARIABLE)),
    ]
}

fn shaped(shape: &Shape) -> Vec<TripleSource> {
    let own = shape.constructor;
    let slots = shape.constructor.slots();
    let size = shape.predicates.len();
    let written =
        SHAPES.iter().find(|other| other.constructor == own && other.predicates.len() == size);
    if written.is_some_and(|first| first.predicates != shape.predicates) {
        return Vec::new();
    }
    let join = match slots.last() {
        Some(last) if last.arity == Arity::Optional => uses(own).only(format!(
            "$1.{} IS {}NULL",
            last.name,
            if size == slots.len() { "NOT " } else { "" }
        )),
        // The reification of a pair refers to the same row, but has no parts.
        _ if own.category() == Category::Axiom => uses(own).only("$0.parts IS NOT NULL"),
        _ => uses(own),
    };
    let mut all = vec![join.makes(own_node(), TYPE, Place::Iri(shape.class))];
    for (index, (slot, predicate)) in slots.iter().zip(shape.predicates).enumerate() {
        let column = Column(1, slot.name);
        let cell = Node::in_row(0, 2 * index + 1);
        let cases = match (slot.arity.many(), slot.sort) {
            (Some(0), _) => cell_or_nil(&join, cell).into(),
            (Some(_), _) => vec![(join.clone(), Place::Node(cell))],
            (_, Sort::Count) => {
                vec![(
                    join.clone(),
                    Place::Literal(format!("'{}>' || {column}", xsd::NON_NEGATIVE_INTEGER)),
                )]
            }
            (_, sort) if sort.admits(C::Variable) => vec![
                (join.clone().with("variable", "id", column), Place::iri_in(Column(2, "iri"))),
                (
                    join.clone().only(format!("{column} & {TAG_MASK} <> {}", C::Variable as i64)),
                    Place::of(column, sort, None),
                ),
            ],
            (_, sort) => {
                vec![(join.clone(), Place::of(column, sort, Some(Node::in_row(0, 2 * index))))]
            }
        };
        all.extend(
            cases
                .into_iter()
                .map(|(join, object)| join.makes(own_node(), Place::Iri(predicate), object)),
        );
    }
    all
}
