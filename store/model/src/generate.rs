//! Random statements for property tests, drawn from the whole grammar.
//!
//! Names come from small pools, so that statements collide, share expressions and form cycles.

use proptest::{
    collection::vec,
    prelude::*,
    sample::select,
    strategy::Union,
    test_runner::{Config, RngSeed},
};

use crate::{
    BlankNode, Construct, Constructor as C, EntityKind, Iri, Literal, Statement, Term,
    grammar::{Arity, ConstructorExt, Sort},
    vocab::{rdfs, xsd},
};

const NAMESPACE: &str = "http://example.org/generated#";
const LOCAL_NAMES: [&str; 4] = ["a", "Käuzchen", "b(c),d.", "some"];
const TEXTS: [&str; 8] = [
    "",
    " padded ",
    "01",
    "two\nlines\r\n",
    "\"q\" \\ <b> & ]]>",
    "🦉",
    "a@b",
    "'; DROP TABLE iri",
];

/// Returns a configuration that generates the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() }
}

fn entities(kind: EntityKind) -> Vec<Iri> {
    // Classes and individuals share their names, to cover punning.
    let stem = if kind == EntityKind::NamedIndividual { EntityKind::Class } else { kind }.name();
    // RDF/XML cannot write a property whose IRI does not end in an XML name.
    let is_property = crate::Kinds::PROPERTIES.contains(kind);
    let names = LOCAL_NAMES.iter().filter(|name| !is_property || !name.contains('('));
    names.map(|name| Iri::new(format!("{NAMESPACE}{stem}-{name}"))).collect()
}

/// Returns a declaration for every entity that [`axiom`] can mention. RDF and Manchester syntax
/// need these declarations.
pub fn declarations() -> Vec<Statement> {
    let of_kind =
        |kind| entities(kind).into_iter().map(move |iri| Statement::declaration(kind, iri));
    EntityKind::ALL.into_iter().flat_map(of_kind).collect()
}

/// Generates any OWL or SWRL axiom other than a declaration.
pub fn axiom() -> BoxedStrategy<Statement> {
    any_of(|constructor| {
        constructor.is_axiom() && !constructor.is_declaration() && constructor != C::DatalogRule
    })
}

/// Generates any statement other than the ontology's id or a prefix.
pub fn statement() -> BoxedStrategy<Statement> {
    any_of(|constructor| {
        constructor.is_statement() && !matches!(constructor, C::OntologyId | C::Prefix)
    })
}

fn any_of(wanted: impl Fn(C) -> bool) -> BoxedStrategy<Statement> {
    let constructors: Vec<_> =
        C::ALL.iter().copied().filter(|constructor| wanted(*constructor)).collect();
    select(constructors).prop_flat_map(|constructor| construct(constructor, 2)).boxed()
}

fn construct(constructor: C, depth: u32) -> BoxedStrategy<Construct> {
    let slots = constructor.slots().iter().map(|slot| {
        let one = match (constructor, slot.sort) {
            (C::FacetRestriction, Sort::Iri) => {
                select(vec![xsd::MIN_INCLUSIVE, xsd::PATTERN]).prop_map(Term::iri).boxed()
            }
            (C::BuiltInAtom, Sort::Iri) => {
                Just(Term::iri(&format!("{}add", crate::vocab::swrlb::NAMESPACE))).boxed()
            }
            (C::Variable, _) => select(vec!["urn:swrl:var#x", "urn:y"]).prop_map(Term::iri).boxed(),
            (_, sort) => term(sort, depth),
        };
        match slot.arity {
            Arity::One => one,
            Arity::Optional => prop_oneof![Just(Term::Absent), one].boxed(),
            Arity::Set(least) | Arity::List(least) => {
                let least = if least == 0 { 1 } else { 2 };
                vec(one, least..=least + 1).prop_map(Term::Many).boxed()
            }
        }
    });
    let is_annotatable = constructor.is_statement() || constructor == C::Annotation;
    let annotations = if is_annotatable && constructor.takes_annotations() && depth > 0 {
        let some = vec(construct(C::Annotation, depth - 1), 1..3);
        prop_oneof![2 => Just(Vec::new()), 1 => some].boxed()
    } else {
        Just(Vec::new()).boxed()
    };
    (slots.collect::<Vec<_>>(), annotations)
        .prop_map(move |(args, annotations)| Construct { constructor, args, annotations })
        .boxed()
}

fn term(sort: Sort, depth: u32) -> BoxedStrategy<Term> {
    let mut choices = Vec::new();
    if sort.admits_iri() {
        let mut iris = entities(sort.entity_kind().unwrap_or(EntityKind::Class));
        if sort == Sort::Named(EntityKind::AnnotationProperty) {
            iris.push(Iri::new(rdfs::LABEL));
        }
        choices.push((3, select(iris).prop_map(Term::Iri).boxed()));
    }
    if sort.admits_blank() {
        let nodes = select(vec!["x", "y"]).prop_map(|label| Term::Blank(BlankNode::new(label)));
        choices.push((1, nodes.boxed()));
    }
    if sort.admits_literal() {
        choices.push((3, literal().prop_map(Term::Literal).boxed()));
    }
    match sort {
        Sort::Count => choices.push((1, (0..4u32).prop_map(Term::Count).boxed())),
        Sort::Kind => choices.push((1, select(&EntityKind::ALL[..]).prop_map(Term::Kind).boxed())),
        _ => {}
    }
    let inner: Vec<_> =
        C::ALL.iter().copied().filter(|constructor| sort.admits(*constructor)).collect();
    if !inner.is_empty() && (depth > 0 || choices.is_empty()) {
        let built = select(inner)
            .prop_flat_map(move |constructor| construct(constructor, depth.saturating_sub(1)));
        choices.push((2, built.prop_map(Term::from).boxed()));
    }
    Union::new_weighted(choices).boxed()
}

fn literal() -> impl Strategy<Value = Literal> {
    (select(&TEXTS[..]), 0..3).prop_map(|(text, form)| match form {
        0 => Literal::plain(text),
        1 => Literal::tagged(text, "en-GB"),
        _ => Literal::typed(text, xsd::INTEGER),
    })
}
