//! The triples that the stored inferences stand for.

use std::sync::LazyLock;

use roost_model::{
    EntityKind,
    grammar::Sort,
    vocab::{owl, rdf, rdfs},
};

use super::{
    asserted::links,
    triple_source::{Column, Join, Place, TripleSource},
};

const TYPE: Place = Place::Iri(rdf::TYPE);
const SUB_CLASS_OF: Place = Place::Iri(rdfs::SUB_CLASS_OF);
const SAME: &str = "inferred_same_individual";
const PROPERTIES: [EntityKind; 3] =
    [EntityKind::ObjectProperty, EntityKind::DataProperty, EntityKind::AnnotationProperty];

pub(super) static OF_OWL: LazyLock<Vec<TripleSource>> = LazyLock::new(|| {
    let classes = entities(&[EntityKind::Class]);
    let individuals = entities(&[EntityKind::NamedIndividual]);
    let entity = || iri(0, "iri");
    let unsatisfiable = "inferred_unsatisfiable_class";
    let mut beside_unsatisfiable = classes.clone();
    beside_unsatisfiable.tables.push(unsatisfiable);
    let mut all = vec![
        classes.makes(entity(), SUB_CLASS_OF, Place::Iri(owl::THING)),
        classes.makes(Place::Iri(owl::NOTHING), SUB_CLASS_OF, entity()),
        beside_unsatisfiable.makes(iri(1, "class"), SUB_CLASS_OF, entity()),
        individuals.makes(entity(), TYPE, Place::Iri(owl::THING)),
        individuals.makes(entity(), Place::Iri(owl::SAME_AS), entity()),
    ];
    for predicate in [rdfs::SUB_CLASS_OF, owl::EQUIVALENT_CLASS] {
        all.push(Join::of(unsatisfiable).makes(
            iri(0, "class"),
            Place::Iri(predicate),
            Place::Iri(owl::NOTHING),
        ));
    }
    all.extend(alike("inferred_equivalent_class", "class", owl::EQUIVALENT_CLASS));
    all.extend(alike(SAME, "individual", owl::SAME_AS));
    [common(), all].concat()
});

pub(super) static OF_RDFS: LazyLock<Vec<TripleSource>> = LazyLock::new(|| {
    let typed = |kinds, class| entities(kinds).makes(iri(0, "iri"), TYPE, Place::Iri(class));
    [common(), vec![typed(&[EntityKind::Class], rdfs::CLASS), typed(&PROPERTIES, rdf::PROPERTY)]]
        .concat()
});

fn iri(table: usize, column: &'static str) -> Place {
    Place::iri_in(Column(table, column))
}

fn of_kinds(table: &'static str, kinds: &[EntityKind]) -> Join {
    let numbers = Vec::from_iter(kinds.iter().map(|kind| (*kind as u8).to_string())).join(", ");
    Join { ontology: Some(Column(0, "ontology")), ..Join::of(table) }
        .only(format!("+$0.kind IN ({numbers})"))
}

fn entities(kinds: &[EntityKind]) -> Join {
    of_kinds("entity", kinds)
}

fn common() -> Vec<TripleSource> {
    let entity = || iri(0, "iri");
    let sub_property_of = || Place::Iri(rdfs::SUB_PROPERTY_OF);
    let classes = Join { is_transitive: true, ..Join::of("inferred_sub_class_of") }
        .only("$0.super_class <> 0");
    let properties = Join { is_transitive: true, ..of_kinds("hierarchy", &PROPERTIES) };
    let mut all = vec![
        classes.makes(iri(0, "sub_class"), SUB_CLASS_OF, iri(0, "super_class")),
        entities(&[EntityKind::Class]).makes(entity(), SUB_CLASS_OF, entity()),
        properties.makes(iri(0, "child"), sub_property_of(), iri(0, "parent")),
        entities(&PROPERTIES).makes(entity(), sub_property_of(), entity()),
    ];
    all.extend(alike("inferred_equivalent_class", "class", rdfs::SUB_CLASS_OF));

    let subject = || iri(0, "subject");
    let property = || iri(0, "property");
    let qualifier = "CASE WHEN $0.qualifier LIKE '@%' THEN lower($0.qualifier) \
        ELSE replace($0.qualifier, 'http://www.w3.org/2001/XMLSchema#string', '') END";
    let value = Place::Literal(format!("{qualifier} || '>' || $0.lexical"));
    let types =
        Join::of("inferred_class_assertion").makes(iri(0, "individual"), TYPE, iri(0, "class"));
    let values = Join::of("inferred_data_property_assertion").makes(subject(), property(), value);
    let new_links = Join::of("inferred_object_property_assertion").makes(
        subject(),
        property(),
        iri(0, "value"),
    );
    let stated =
        Join { ontology: Some(Column(0, "ontology")), ..Join::of("data_property_assertion") };
    let stated_values =
        stated.makes(subject(), property(), Place::of(Column(0, "value"), Sort::Literal, None));

    // Among individuals that are the same, only the representative has stored inferences.
    all.extend(
        [&types, &values, &stated_values]
            .into_iter()
            .filter_map(|source| for_represented(source, 0)),
    );
    for source in links().iter().chain([&new_links]) {
        let from_others = for_represented(source, 0);
        all.extend(
            [source]
                .into_iter()
                .chain(&from_others)
                .filter_map(|source| for_represented(source, 2)),
        );
        all.extend(from_others);
    }
    [all, vec![types, values, new_links]].concat()
}

/// Returns `source` with each represented individual in place of its representative.
fn for_represented(source: &TripleSource, place: usize) -> Option<TripleSource> {
    let Place::Stored { column, .. } = source.places[place] else { return None };
    let join = source.join.clone().with(SAME, "representative", column);
    let mut places = source.places.clone();
    places[place] = iri(join.last(), "individual");
    Some(TripleSource { join, places })
}

/// Returns the sources that relate any two terms with the same representative.
fn alike(table: &'static str, member: &'static str, predicate: &'static str) -> [TripleSource; 3] {
    let join = Join::of(table);
    let first = Column(0, "representative");
    [
        join.makes(iri(0, member), Place::Iri(predicate), Place::iri_in(first)),
        join.makes(Place::iri_in(first), Place::Iri(predicate), iri(0, member)),
        join.with(table, "representative", first).makes(
            iri(0, member),
            Place::Iri(predicate),
            iri(1, member),
        ),
    ]
}
