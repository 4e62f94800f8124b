//! Converts horned-owl's model to statements.

use std::collections::BTreeSet;

use horned_owl::model::{self as h, ArcStr};

use super::Component;
use crate::{
    BlankNode, Construct, Constructor as C, EntityKind, Iri, Literal, Statement, Term,
    vocab::{owl, rdfs},
};

trait ToTerm {
    fn term(&self) -> Term;
}

/// Applies a constructor to horned-owl values.
macro_rules! build {
    ($constructor:ident $(, $arg:expr)*) => { C::$constructor.of([$($arg.term()),*]) };
}

macro_rules! to_term {
    ($($type:ident: |$value:pat_param| $term:expr;)*) => {
        $(impl ToTerm for h::$type<ArcStr> {
            fn term(&self) -> Term {
                let $value = self;
                Term::from($term)
            }
        })*
    };
}

to_term! {
    IRI: |iri| Iri::new(iri.underlying());
    Class: |class| class.0.term();
    ObjectProperty: |property| property.0.term();
    DataProperty: |property| property.0.term();
    AnnotationProperty: |property| property.0.term();
    Datatype: |datatype| datatype.0.term();
    AnonymousIndividual: |node| Term::Blank(BlankNode::new(node.0.trim_start_matches("_:")));
    Variable: |variable| build!(Variable, variable.0);
    FacetRestriction: |it| C::FacetRestriction.of([Term::iri(it.f.as_ref()), it.l.term()]);
    Individual: |individual| match individual {
        h::Individual::Named(named) => named.0.term(),
        h::Individual::Anonymous(node) => node.term(),
    };
    Literal: |literal| match literal {
        h::Literal::Simple { literal } => Literal::plain(literal.as_str()),
        h::Literal::Language { literal, lang } => Literal::tagged(literal.as_str(), lang.as_str()),
        h::Literal::Datatype { literal, datatype_iri } => {
            Literal::typed(literal.as_str(), Iri::new(datatype_iri.underlying()))
        }
    };
    AnnotationSubject: |subject| match subject {
        h::AnnotationSubject::IRI(iri) => iri.term(),
        h::AnnotationSubject::AnonymousIndividual(node) => node.term(),
    };
    AnnotationValue: |value| match value {
        h::AnnotationValue::IRI(iri) => iri.term(),
        h::AnnotationValue::Literal(literal) => literal.term(),
        h::AnnotationValue::AnonymousIndividual(node) => node.term(),
    };
    ObjectPropertyExpression: |property| match property {
        h::ObjectPropertyExpression::ObjectProperty(named) => named.term(),
        h::ObjectPropertyExpression::InverseObjectProperty(named) => {
            build!(ObjectInverseOf, named).into()
        }
    };
    SubObjectPropertyExpression: |sub| match sub {
        h::SubObjectPropertyExpression::ObjectPropertyExpression(property) => property.term(),
        h::SubObjectPropertyExpression::ObjectPropertyChain(links) => {
            build!(ObjectPropertyChain, links).into()
        }
    };
    IArgument: |argument| match argument {
        h::IArgument::Individual(individual) => individual.term(),
        h::IArgument::Variable(variable) => variable.term(),
    };
    DArgument: |argument| match argument {
        h::DArgument::Literal(literal) => literal.term(),
        h::DArgument::Variable(variable) => variable.term(),
    };
    ClassExpression: |class| class_expression(class);
    DataRange: |range| data_range(range);
    Atom: |it| atom(it);
}

impl<T: ToTerm> ToTerm for Vec<T> {
    fn term(&self) -> Term {
        Term::Many(self.iter().map(T::term).collect())
    }
}

impl<T: ToTerm> ToTerm for Option<T> {
    fn term(&self) -> Term {
        self.as_ref().map(T::term).into()
    }
}

fn class_expression(class: &h::ClassExpression<ArcStr>) -> Term {
    use h::ClassExpression as H;
    let counted = |constructor: C, count: &u32, property: Term, filler: Term| {
        let is_top = filler.is_iri(owl::THING) || filler.is_iri(rdfs::LITERAL);
        constructor.of([Term::Count(*count), property, if is_top { Term::Absent } else { filler }])
    };
    Term::from(match class {
        H::Class(named) => return named.term(),
        H::ObjectIntersectionOf(all) => build!(ObjectIntersectionOf, all),
        H::ObjectUnionOf(all) => build!(ObjectUnionOf, all),
        H::ObjectComplementOf(inner) => build!(ObjectComplementOf, inner),
        H::ObjectOneOf(all) => build!(ObjectOneOf, all),
        H::ObjectSomeValuesFrom { ope, bce } => build!(ObjectSomeValuesFrom, ope, bce),
        H::ObjectAllValuesFrom { ope, bce } => build!(ObjectAllValuesFrom, ope, bce),
        H::ObjectHasValue { ope, i } => build!(ObjectHasValue, ope, i),
        H::ObjectHasSelf(ope) => build!(ObjectHasSelf, ope),
        H::ObjectMinCardinality { n, ope, bce } => {
            counted(C::ObjectMinCardinality, n, ope.term(), bce.term())
        }
        H::ObjectMaxCardinality { n, ope, bce } => {
            counted(C::ObjectMaxCardinality, n, ope.term(), bce.term())
        }
        H::ObjectExactCardinality { n, ope, bce } => {
            counted(C::ObjectExactCardinality, n, ope.term(), bce.term())
        }
        H::DataSomeValuesFrom { dp, dr } => build!(DataSomeValuesFrom, dp, dr),
        H::DataAllValuesFrom { dp, dr } => build!(DataAllValuesFrom, dp, dr),
        H::DataHasValue { dp, l } => build!(DataHasValue, dp, l),
        H::DataMinCardinality { n, dp, dr } => {
            counted(C::DataMinCardinality, n, dp.term(), dr.term())
        }
        H::DataMaxCardinality { n, dp, dr } => {
            counted(C::DataMaxCardinality, n, dp.term(), dr.term())
        }
        H::DataExactCardinality { n, dp, dr } => {
            counted(C::DataExactCardinality, n, dp.term(), dr.term())
        }
    })
}

fn data_range(range: &h::DataRange<ArcStr>) -> Term {
    use h::DataRange as H;
    Term::from(match range {
        H::Datatype(named) => return named.term(),
        H::DataIntersectionOf(all) => build!(DataIntersectionOf, all),
        H::DataUnionOf(all) => build!(DataUnionOf, all),
        H::DataComplementOf(inner) => build!(DataComplementOf, inner),
        H::DataOneOf(all) => build!(DataOneOf, all),
        H::DatatypeRestriction(datatype, facets) => build!(DatatypeRestriction, datatype, facets),
    })
}

fn atom(atom: &h::Atom<ArcStr>) -> Construct {
    use h::Atom as H;
    match atom {
        H::BuiltInAtom { pred, args } => build!(BuiltInAtom, pred, args),
        H::ClassAtom { pred, arg } => build!(ClassAtom, pred, arg),
        H::DataRangeAtom { pred, arg } => build!(DataRangeAtom, pred, arg),
        H::DataPropertyAtom { pred, args } => build!(DataPropertyAtom, pred, args.0, args.1),
        H::ObjectPropertyAtom { pred, args } => build!(ObjectPropertyAtom, pred, args.0, args.1),
        H::SameIndividualAtom(first, second) => build!(SameIndividualAtom, first, second),
        H::DifferentIndividualsAtom(a, b) => build!(DifferentIndividualsAtom, a, b),
    }
}

fn annotations(all: &BTreeSet<h::Annotation<ArcStr>>) -> Vec<Construct> {
    all.iter().map(|it| build!(Annotation, it.ap, it.av).annotated(annotations(&it.ann))).collect()
}

fn key(key: &h::HasKey<ArcStr>) -> Statement {
    let mut objects = Vec::new();
    let mut data = Vec::new();
    for property in &key.vpe {
        match property {
            h::PropertyExpression::ObjectPropertyExpression(it) => objects.push(it.term()),
            h::PropertyExpression::DataProperty(it) => data.push(it.term()),
            h::PropertyExpression::AnnotationProperty(it) => data.push(it.term()),
        }
    }
    C::HasKey.of([key.ce.term(), Term::Many(objects), Term::Many(data)])
}

impl Statement {
    /// Converts a horned-owl component to a statement. Returns `None` for `DocIRI`, which only
    /// records where a file was.
    pub fn from_horned(annotated: &Component) -> Option<Self> {
        use h::Component as H;
        let declare =
            |kind, iri: &h::IRI<ArcStr>| C::Declaration.of([Term::Kind(kind), iri.term()]);
        let mut all = annotations(&annotated.ann);
        let statement = match &annotated.component {
            H::DocIRI(_) => return None,
            H::OntologyID(it) => build!(OntologyId, it.iri, it.viri),
            H::Import(it) => build!(Import, it.0),
            H::OntologyAnnotation(it) => {
                all.extend(annotations(&it.0.ann));
                build!(OntologyAnnotation, it.0.ap, it.0.av)
            }
            H::AnnotationAssertion(it) => {
                all.extend(annotations(&it.ann.ann));
                build!(AnnotationAssertion, it.ann.ap, it.subject, it.ann.av)
            }
            H::DeclareClass(it) => declare(EntityKind::Class, &it.0.0),
            H::DeclareObjectProperty(it) => declare(EntityKind::ObjectProperty, &it.0.0),
            H::DeclareDataProperty(it) => declare(EntityKind::DataProperty, &it.0.0),
            H::DeclareAnnotationProperty(it) => declare(EntityKind::AnnotationProperty, &it.0.0),
            H::DeclareDatatype(it) => declare(EntityKind::Datatype, &it.0.0),
            H::DeclareNamedIndividual(it) => declare(EntityKind::NamedIndividual, &it.0.0),
            H::SubClassOf(it) => build!(SubClassOf, it.sub, it.sup),
            H::EquivalentClasses(it) => build!(EquivalentClasses, it.0),
            H::DisjointClasses(it) => build!(DisjointClasses, it.0),
            H::DisjointUnion(it) => build!(DisjointUnion, it.0, it.1),
            H::HasKey(it) => key(it),
            H::SubObjectPropertyOf(it) => build!(SubObjectPropertyOf, it.sub, it.sup),
            H::EquivalentObjectProperties(it) => build!(EquivalentObjectProperties, it.0),
            H::DisjointObjectProperties(it) => build!(DisjointObjectProperties, it.0),
            H::InverseObjectProperties(it) => build!(InverseObjectProperties, it.0, it.1),
            H::ObjectPropertyDomain(it) => build!(ObjectPropertyDomain, it.ope, it.ce),
            H::ObjectPropertyRange(it) => build!(ObjectPropertyRange, it.ope, it.ce),
            H::FunctionalObjectProperty(it) => build!(FunctionalObjectProperty, it.0),
            H::InverseFunctionalObjectProperty(it) => build!(InverseFunctionalObjectProperty, it.0),
            H::ReflexiveObjectProperty(it) => build!(ReflexiveObjectProperty, it.0),
            H::IrreflexiveObjectProperty(it) => build!(IrreflexiveObjectProperty, it.0),
            H::SymmetricObjectProperty(it) => build!(SymmetricObjectProperty, it.0),
            H::AsymmetricObjectProperty(it) => build!(AsymmetricObjectProperty, it.0),
            H::TransitiveObjectProperty(it) => build!(TransitiveObjectProperty, it.0),
            H::SubDataPropertyOf(it) => build!(SubDataPropertyOf, it.sub, it.sup),
            H::EquivalentDataProperties(it) => build!(EquivalentDataProperties, it.0),
            H::DisjointDataProperties(it) => build!(DisjointDataProperties, it.0),
            H::DataPropertyDomain(it) => build!(DataPropertyDomain, it.dp, it.ce),
            H::DataPropertyRange(it) => build!(DataPropertyRange, it.dp, it.dr),
            H::FunctionalDataProperty(it) => build!(FunctionalDataProperty, it.0),
            H::DatatypeDefinition(it) => build!(DatatypeDefinition, it.kind, it.range),
            H::SameIndividual(it) => build!(SameIndividual, it.0),
            H::DifferentIndividuals(it) => build!(DifferentIndividuals, it.0),
            H::ClassAssertion(it) => build!(ClassAssertion, it.ce, it.i),
            H::ObjectPropertyAssertion(it) => {
                build!(ObjectPropertyAssertion, it.ope, it.from, it.to)
            }
            H::DataPropertyAssertion(it) => build!(DataPropertyAssertion, it.dp, it.from, it.to),
            H::NegativeObjectPropertyAssertion(it) => {
                build!(NegativeObjectPropertyAssertion, it.ope, it.from, it.to)
            }
            H::NegativeDataPropertyAssertion(it) => {
                build!(NegativeDataPropertyAssertion, it.dp, it.from, it.to)
            }
            H::SubAnnotationPropertyOf(it) => build!(SubAnnotationPropertyOf, it.sub, it.sup),
            H::AnnotationPropertyDomain(it) => build!(AnnotationPropertyDomain, it.ap, it.iri),
            H::AnnotationPropertyRange(it) => build!(AnnotationPropertyRange, it.ap, it.iri),
            H::Rule(it) => build!(DLSafeRule, it.body, it.head),
        };
        Some(statement.annotated(all))
    }
}
