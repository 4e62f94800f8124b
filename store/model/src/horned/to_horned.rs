//! Converts statements to horned-owl's model.

use std::collections::BTreeSet;

use horned_owl::{
    model::{self as h, ArcStr},
    vocab::Facet,
};

use super::{Component, Unrepresentable};
use crate::{
    Construct, Constructor as C, EntityKind, Qualifier, Statement, Term,
    vocab::{owl, rdfs},
};

trait FromTerm: Sized {
    fn read(term: &Term) -> Option<Self>;
}

/// Converts the argument in slot `index` to the type that the caller needs.
fn arg<T: FromTerm>(construct: &Construct, index: usize) -> Option<T> {
    T::read(construct.args.get(index)?)
}

/// Converts the filler of a cardinality. horned-owl always has a filler, so a missing one becomes
/// `top`.
fn filler<T: FromTerm>(restriction: &Construct, top: &str) -> Option<T> {
    arg(restriction, 2)
        .or_else(|| T::read(&Term::iri(top)).filter(|_| restriction.args[2] == Term::Absent))
}

macro_rules! from_term {
    ($($type:ident: |$term:ident| $value:expr;)*) => {
        $(impl FromTerm for h::$type<ArcStr> {
            fn read($term: &Term) -> Option<Self> {
                Some($value)
            }
        })*
    };
}

fn read<T: FromTerm>(term: &Term) -> Option<T> {
    T::read(term)
}

from_term! {
    // A builder remembers every IRI that it makes, so each IRI gets a new builder.
    IRI: |term| h::Build::new().iri(term.as_iri()?.as_str());
    Class: |term| Self(read(term)?);
    ObjectProperty: |term| Self(read(term)?);
    DataProperty: |term| Self(read(term)?);
    AnnotationProperty: |term| Self(read(term)?);
    Datatype: |term| Self(read(term)?);
    NamedIndividual: |term| Self(read(term)?);
    Variable: |term| Self(read(term.built_by(C::Variable)?.first()?)?);
    AnonymousIndividual: |term| match term {
        Term::Blank(node) => Self(node.label().into()),
        _ => return None,
    };
    Individual: |term| read(term).map(Self::Named).or(read(term).map(Self::Anonymous))?;
    IArgument: |term| read(term).map(Self::Individual).or(read(term).map(Self::Variable))?;
    DArgument: |term| read(term).map(Self::Literal).or(read(term).map(Self::Variable))?;
    AnnotationSubject: |term| {
        read(term).map(Self::IRI).or(read(term).map(Self::AnonymousIndividual))?
    };
    AnnotationValue: |term| {
        let resource = read(term).map(Self::IRI).or(read(term).map(Self::AnonymousIndividual));
        resource.or(read(term).map(Self::Literal))?
    };
    Literal: |term| {
        let literal = term.as_literal()?.lexical.to_string();
        match &term.as_literal()?.qualifier {
            Qualifier::None => Self::Simple { literal },
            Qualifier::Language(lang) => Self::Language { literal, lang: lang.to_string() },
            Qualifier::Datatype(iri) => Self::Datatype { literal, datatype_iri: read(&iri.into())? },
        }
    };
    ObjectPropertyExpression: |term| match term.as_construct() {
        Some(inverse) => Self::InverseObjectProperty(arg(inverse, 0)?),
        None => Self::ObjectProperty(read(term)?),
    };
    SubObjectPropertyExpression: |term| match term.built_by(C::ObjectPropertyChain) {
        Some([links]) => Self::ObjectPropertyChain(read(links)?),
        _ => Self::ObjectPropertyExpression(read(term)?),
    };
    FacetRestriction: |term| {
        let [facet, value] = term.built_by(C::FacetRestriction)? else { return None };
        Self { f: facet.as_iri()?.parse::<Facet>().ok()?, l: read(value)? }
    };
    ClassExpression: |term| match term.as_construct() {
        Some(it) => class_expression(it)?,
        None => Self::Class(read(term)?),
    };
    DataRange: |term| match term.as_construct() {
        Some(it) => data_range(it)?,
        None => Self::Datatype(read(term)?),
    };
    Atom: |term| atom(term.as_construct()?)?;
}

impl FromTerm for u32 {
    fn read(term: &Term) -> Option<Self> {
        if let Term::Count(count) = term { Some(*count) } else { None }
    }
}

impl<T: FromTerm> FromTerm for Box<T> {
    fn read(term: &Term) -> Option<Self> {
        T::read(term).map(Self::new)
    }
}

impl<T: FromTerm> FromTerm for Vec<T> {
    fn read(term: &Term) -> Option<Self> {
        term.members().iter().map(T::read).collect()
    }
}

#[rustfmt::skip]
fn class_expression(it: &Construct) -> Option<h::ClassExpression<ArcStr>> {
    use h::ClassExpression as H;
    Some(match it.constructor {
        C::ObjectIntersectionOf => H::ObjectIntersectionOf(arg(it, 0)?),
        C::ObjectUnionOf => H::ObjectUnionOf(arg(it, 0)?),
        C::ObjectComplementOf => H::ObjectComplementOf(arg(it, 0)?),
        C::ObjectOneOf => H::ObjectOneOf(arg(it, 0)?),
        C::ObjectSomeValuesFrom => H::ObjectSomeValuesFrom { ope: arg(it, 0)?, bce: arg(it, 1)? },
        C::ObjectAllValuesFrom => H::ObjectAllValuesFrom { ope: arg(it, 0)?, bce: arg(it, 1)? },
        C::ObjectHasValue => H::ObjectHasValue { ope: arg(it, 0)?, i: arg(it, 1)? },
        C::ObjectHasSelf => H::ObjectHasSelf(arg(it, 0)?),
        C::ObjectMinCardinality => H::ObjectMinCardinality { n: arg(it, 0)?, ope: arg(it, 1)?, bce: filler(it, owl::THING)? },
        C::ObjectMaxCardinality => H::ObjectMaxCardinality { n: arg(it, 0)?, ope: arg(it, 1)?, bce: filler(it, owl::THING)? },
        C::ObjectExactCardinality => H::ObjectExactCardinality { n: arg(it, 0)?, ope: arg(it, 1)?, bce: filler(it, owl::THING)? },
        C::DataSomeValuesFrom => H::DataSomeValuesFrom { dp: arg(it, 0)?, dr: arg(it, 1)? },
        C::DataAllValuesFrom => H::DataAllValuesFrom { dp: arg(it, 0)?, dr: arg(it, 1)? },
        C::DataHasValue => H::DataHasValue { dp: arg(it, 0)?, l: arg(it, 1)? },
        C::DataMinCardinality => H::DataMinCardinality { n: arg(it, 0)?, dp: arg(it, 1)?, dr: filler(it, rdfs::LITERAL)? },
        C::DataMaxCardinality => H::DataMaxCardinality { n: arg(it, 0)?, dp: arg(it, 1)?, dr: filler(it, rdfs::LITERAL)? },
        C::DataExactCardinality => H::DataExactCardinality { n: arg(it, 0)?, dp: arg(it, 1)?, dr: filler(it, rdfs::LITERAL)? },
        _ => return None,
    })
}

fn data_range(it: &Construct) -> Option<h::DataRange<ArcStr>> {
    use h::DataRange as H;
    Some(match it.constructor {
        C::DataIntersectionOf => H::DataIntersectionOf(arg(it, 0)?),
        C::DataUnionOf => H::DataUnionOf(arg(it, 0)?),
        C::DataComplementOf => H::DataComplementOf(arg(it, 0)?),
        C::DataOneOf => H::DataOneOf(arg(it, 0)?),
        C::DatatypeRestriction => H::DatatypeRestriction(arg(it, 0)?, arg(it, 1)?),
        _ => return None,
    })
}

#[rustfmt::skip]
fn atom(it: &Construct) -> Option<h::Atom<ArcStr>> {
    use h::Atom as H;
    Some(match it.constructor {
        C::BuiltInAtom => H::BuiltInAtom { pred: arg(it, 0)?, args: arg(it, 1)? },
        C::ClassAtom => H::ClassAtom { pred: arg(it, 0)?, arg: arg(it, 1)? },
        C::DataRangeAtom => H::DataRangeAtom { pred: arg(it, 0)?, arg: arg(it, 1)? },
        C::DataPropertyAtom => H::DataPropertyAtom { pred: arg(it, 0)?, args: (arg(it, 1)?, arg(it, 2)?) },
        C::ObjectPropertyAtom => H::ObjectPropertyAtom { pred: arg(it, 0)?, args: (arg(it, 1)?, arg(it, 2)?) },
        C::SameIndividualAtom => H::SameIndividualAtom(arg(it, 0)?, arg(it, 1)?),
        C::DifferentIndividualsAtom => H::DifferentIndividualsAtom(arg(it, 0)?, arg(it, 1)?),
        _ => return None,
    })
}

fn annotations(all: &[Construct]) -> Option<BTreeSet<h::Annotation<ArcStr>>> {
    let one = |it: &Construct| {
        Some(h::Annotation { ap: arg(it, 0)?, av: arg(it, 1)?, ann: annotations(&it.annotations)? })
    };
    all.iter().map(one).collect()
}

fn key(it: &Statement) -> Option<h::HasKey<ArcStr>> {
    let (objects, data): (Vec<_>, Vec<_>) = (arg(it, 1)?, arg(it, 2)?);
    let objects = objects.into_iter().map(h::PropertyExpression::ObjectPropertyExpression);
    let data = data.into_iter().map(h::PropertyExpression::DataProperty);
    Some(h::HasKey { ce: arg(it, 0)?, vpe: objects.chain(data).collect() })
}

#[rustfmt::skip]
fn component(it: &Statement) -> Option<h::Component<ArcStr>> {
    let bare = |value| Some(h::Annotation { ap: arg(it, 0)?, av: arg(it, value)?, ann: BTreeSet::new() });
    Some(match it.constructor {
        C::OntologyId => h::OntologyID { iri: arg(it, 0), viri: arg(it, 1) }.into(),
        C::Import => h::Import(arg(it, 0)?).into(),
        C::OntologyAnnotation => h::OntologyAnnotation(bare(1)?).into(),
        C::Declaration | C::RdfsDeclaration => match it.declared()?.0 {
            EntityKind::Class => h::DeclareClass(arg(it, 1)?).into(),
            EntityKind::ObjectProperty => h::DeclareObjectProperty(arg(it, 1)?).into(),
            EntityKind::DataProperty => h::DeclareDataProperty(arg(it, 1)?).into(),
            EntityKind::AnnotationProperty => h::DeclareAnnotationProperty(arg(it, 1)?).into(),
            EntityKind::Datatype => h::DeclareDatatype(arg(it, 1)?).into(),
            EntityKind::NamedIndividual => h::DeclareNamedIndividual(arg(it, 1)?).into(),
        },
        C::AnnotationAssertion => h::AnnotationAssertion { subject: arg(it, 1)?, ann: bare(2)? }.into(),
        C::SubClassOf => h::SubClassOf { sub: arg(it, 0)?, sup: arg(it, 1)? }.into(),
        C::EquivalentClasses => h::EquivalentClasses(arg(it, 0)?).into(),
        C::DisjointClasses => h::DisjointClasses(arg(it, 0)?).into(),
        C::DisjointUnion => h::DisjointUnion(arg(it, 0)?, arg(it, 1)?).into(),
        C::HasKey => key(it)?.into(),
        C::SubObjectPropertyOf => h::SubObjectPropertyOf { sub: arg(it, 0)?, sup: arg(it, 1)? }.into(),
        C::EquivalentObjectProperties => h::EquivalentObjectProperties(arg(it, 0)?).into(),
        C::DisjointObjectProperties => h::DisjointObjectProperties(arg(it, 0)?).into(),
        C::InverseObjectProperties => h::InverseObjectProperties(arg(it, 0)?, arg(it, 1)?).into(),
        C::ObjectPropertyDomain => h::ObjectPropertyDomain { ope: arg(it, 0)?, ce: arg(it, 1)? }.into(),
        C::ObjectPropertyRange => h::ObjectPropertyRange { ope: arg(it, 0)?, ce: arg(it, 1)? }.into(),
        C::FunctionalObjectProperty => h::FunctionalObjectProperty(arg(it, 0)?).into(),
        C::InverseFunctionalObjectProperty => h::InverseFunctionalObjectProperty(arg(it, 0)?).into(),
        C::ReflexiveObjectProperty => h::ReflexiveObjectProperty(arg(it, 0)?).into(),
        C::IrreflexiveObjectProperty => h::IrreflexiveObjectProperty(arg(it, 0)?).into(),
        C::SymmetricObjectProperty => h::SymmetricObjectProperty(arg(it, 0)?).into(),
        C::AsymmetricObjectProperty => h::AsymmetricObjectProperty(arg(it, 0)?).into(),
        C::TransitiveObjectProperty => h::TransitiveObjectProperty(arg(it, 0)?).into(),
        C::SubDataPropertyOf => h::SubDataPropertyOf { sub: arg(it, 0)?, sup: arg(it, 1)? }.into(),
        C::EquivalentDataProperties => h::EquivalentDataProperties(arg(it, 0)?).into(),
        C::DisjointDataProperties => h::DisjointDataProperties(arg(it, 0)?).into(),
        C::DataPropertyDomain => h::DataPropertyDomain { dp: arg(it, 0)?, ce: arg(it, 1)? }.into(),
        C::DataPropertyRange => h::DataPropertyRange { dp: arg(it, 0)?, dr: arg(it, 1)? }.into(),
        C::FunctionalDataProperty => h::FunctionalDataProperty(arg(it, 0)?).into(),
        C::DatatypeDefinition => h::DatatypeDefinition { kind: arg(it, 0)?, range: arg(it, 1)? }.into(),
        C::SameIndividual => h::SameIndividual(arg(it, 0)?).into(),
        C::DifferentIndividuals => h::DifferentIndividuals(arg(it, 0)?).into(),
        C::ClassAssertion => h::ClassAssertion { ce: arg(it, 0)?, i: arg(it, 1)? }.into(),
        C::ObjectPropertyAssertion => h::ObjectPropertyAssertion { ope: arg(it, 0)?, from: arg(it, 1)?, to: arg(it, 2)? }.into(),
        C::DataPropertyAssertion => h::DataPropertyAssertion { dp: arg(it, 0)?, from: arg(it, 1)?, to: arg(it, 2)? }.into(),
        C::NegativeObjectPropertyAssertion => h::NegativeObjectPropertyAssertion { ope: arg(it, 0)?, from: arg(it, 1)?, to: arg(it, 2)? }.into(),
        C::NegativeDataPropertyAssertion => h::NegativeDataPropertyAssertion { dp: arg(it, 0)?, from: arg(it, 1)?, to: arg(it, 2)? }.into(),
        C::SubAnnotationPropertyOf => h::SubAnnotationPropertyOf { sub: arg(it, 0)?, sup: arg(it, 1)? }.into(),
        C::AnnotationPropertyDomain => h::AnnotationPropertyDomain { ap: arg(it, 0)?, iri: arg(it, 1)? }.into(),
        C::AnnotationPropertyRange => h::AnnotationPropertyRange { ap: arg(it, 0)?, iri: arg(it, 1)? }.into(),
        C::DLSafeRule => h::Rule { body: arg(it, 0)?, head: arg(it, 1)? }.into(),
        _ => return None,
    })
}

impl Statement {
    /// Converts the statement to a horned-owl component.
    pub fn to_horned(&self) -> Result<Component, Unrepresentable> {
        let both = component(self).zip(annotations(&self.annotations));
        both.map(|(component, ann)| Component { component, ann })
            .ok_or_else(|| Unrepresentable(Box::new(self.clone())))
    }
}
