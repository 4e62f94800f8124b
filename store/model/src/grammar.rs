//! The structure of OWL 2, SWRL and Datalog as one table.
//!
//! The schema, the object-relational mapping, functional syntax and OWL/XML are all driven by this
//! table, so none of them has a case for each constructor.

use crate::{EntityKind, entity::EntityKindExt};

/// What can fill a slot.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    /// A named entity of this kind.
    Named(EntityKind),
    ClassExpression,
    ObjectPropertyExpression,
    /// An object property expression, or a chain of them.
    SubProperty,
    DataRange,
    /// A named or an anonymous individual.
    Individual,
    /// An individual or a variable.
    IndividualArgument,
    /// A literal or a variable.
    DataArgument,
    /// An individual, a literal or a variable.
    Argument,
    Facet,
    Atom,
    /// An atom in the head of a Datalog rule: a SWRL atom, or an atom of a predicate of any arity.
    Consequence,
    /// An atom in the body of a Datalog rule: any atom that a head can have, or its negation.
    Condition,
    Iri,
    /// An IRI or a blank node.
    Resource,
    /// An IRI, a blank node or a literal.
    Value,
    Literal,
    Count,
    Kind,
    Text,
}

/// How many terms fill a slot.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arity {
    One,
    Optional,
    /// At least this many terms, in an order that is kept but has no meaning.
    Set(usize),
    /// At least this many terms, in an order that matters.
    List(usize),
}

/// One argument of a constructor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slot {
    /// The name of the column, or of the child table, that stores the argument.
    pub name: &'static str,
    pub arity: Arity,
    pub sort: Sort,
}

/// The sort of construct that a constructor builds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Category {
    Axiom,
    /// A statement about the ontology itself.
    Header,
    /// An RDF triple that maps to no axiom.
    Triple,
    Annotation,
    Class,
    Inverse,
    Chain,
    Range,
    Facet,
    Atom,
    /// An atom that SWRL does not have.
    Datalog,
    Variable,
}

macro_rules! constructors {
    ($($(#[$doc:meta])* $number:literal $category:ident $name:ident(
        $($slot:ident: $arity:expr => $sort:expr),*
    );)*) => {
        /// A way to build a statement or an expression, named as in the OWL 2 specification.
        ///
        /// The numbers are stored in databases, so they never change.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Constructor {
            $(
                $(#[$doc])*
                #[doc = ""]
                #[doc = concat!("Slots:", $(" `", stringify!($slot), "`"),*)]
                $name = $number,
            )*
        }

        impl Constructor {
            /// All constructors, in the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// Returns the name of the constructor, such as `SubClassOf`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$name => stringify!($name),)* }
            }

            /// Returns the constructor with this name.
            pub fn named(name: &str) -> Option<Self> {
                match name { $(stringify!($name) => Some(Self::$name),)* _ => None }
            }

            /// Returns the constructor with this number.
            pub fn numbered(number: u8) -> Option<Self> {
                match number { $($number => Some(Self::$name),)* _ => None }
            }

            /// Returns the sort of construct that the constructor builds.
            pub fn category(self) -> Category {
                match self { $(Self::$name => Category::$category,)* }
            }

            /// Returns the slots of the constructor, in the order of functional syntax.
            pub fn slots(self) -> &'static [Slot] {
                use Arity::{List, One, Optional, Set};
                match self {
                    $(Self::$name => {
                        const { &[$(Slot { name: stringify!($slot), arity: $arity, sort: $sort }),*] }
                    })*
                }
            }
        }
    };
}

const CLASS: Sort = Sort::ClassExpression;
const OBJECT: Sort = Sort::ObjectPropertyExpression;
const DATA: Sort = Sort::Named(EntityKind::DataProperty);
const ANNOTATION: Sort = Sort::Named(EntityKind::AnnotationProperty);
const RANGE: Sort = Sort::DataRange;
const INDIVIDUAL: Sort = Sort::Individual;
const LITERAL: Sort = Sort::Literal;
const I_ARG: Sort = Sort::IndividualArgument;
const D_ARG: Sort = Sort::DataArgument;

// OWL 2 requires two operands in a union or an intersection, but published ontologies have some
// with one operand.
constructors! {
    /// The ontology's IRI and version. A document without an ontology header, such as plain RDFS,
    /// has no such statement.
    3 Header OntologyId(iri: Optional => Sort::Iri, version_iri: Optional => Sort::Iri);
    4 Header Prefix(name: One => Sort::Text, namespace: One => Sort::Text);
    5 Header Import(iri: One => Sort::Iri);
    6 Header OntologyAnnotation(property: One => ANNOTATION, value: One => Sort::Value);

    10 Axiom Declaration(kind: One => Sort::Kind, entity: One => Sort::Iri);
    /// A declaration that RDF writes with `rdfs:Class` or `rdf:Property`.
    11 Axiom RdfsDeclaration(kind: One => Sort::Kind, entity: One => Sort::Iri);
    12 Axiom AnnotationAssertion(property: One => ANNOTATION, subject: One => Sort::Resource, value: One => Sort::Value);
    13 Axiom EquivalentClasses(classes: Set(2) => CLASS);
    14 Axiom SubClassOf(sub_class: One => CLASS, super_class: One => CLASS);
    15 Axiom DisjointClasses(classes: Set(2) => CLASS);
    16 Axiom DisjointUnion(class: One => Sort::Named(EntityKind::Class), classes: Set(1) => CLASS);
    17 Axiom HasKey(class: One => CLASS, object_properties: Set(0) => OBJECT, data_properties: Set(0) => DATA);
    18 Axiom EquivalentObjectProperties(properties: Set(2) => OBJECT);
    19 Axiom SubObjectPropertyOf(sub_property: One => Sort::SubProperty, super_property: One => OBJECT);
    20 Axiom InverseObjectProperties(property: One => OBJECT, inverse: One => OBJECT);
    21 Axiom ObjectPropertyDomain(property: One => OBJECT, domain: One => CLASS);
    22 Axiom ObjectPropertyRange(property: One => OBJECT, range: One => CLASS);
    23 Axiom DisjointObjectProperties(properties: Set(2) => OBJECT);
    24 Axiom FunctionalObjectProperty(property: One => OBJECT);
    25 Axiom InverseFunctionalObjectProperty(property: One => OBJECT);
    26 Axiom ReflexiveObjectProperty(property: One => OBJECT);
    27 Axiom IrreflexiveObjectProperty(property: One => OBJECT);
    28 Axiom SymmetricObjectProperty(property: One => OBJECT);
    29 Axiom AsymmetricObjectProperty(property: One => OBJECT);
    30 Axiom TransitiveObjectProperty(property: One => OBJECT);
    31 Axiom EquivalentDataProperties(properties: Set(2) => DATA);
    32 Axiom SubDataPropertyOf(sub_property: One => DATA, super_property: One => DATA);
    33 Axiom DataPropertyDomain(property: One => DATA, domain: One => CLASS);
    34 Axiom DataPropertyRange(property: One => DATA, range: One => RANGE);
    35 Axiom DisjointDataProperties(properties: Set(2) => DATA);
    36 Axiom FunctionalDataProperty(property: One => DATA);
    37 Axiom SubAnnotationPropertyOf(sub_property: One => ANNOTATION, super_property: One => ANNOTATION);
    38 Axiom AnnotationPropertyDomain(property: One => ANNOTATION, domain: One => Sort::Iri);
    39 Axiom AnnotationPropertyRange(property: One => ANNOTATION, range: One => Sort::Iri);
    40 Axiom DatatypeDefinition(datatype: One => Sort::Named(EntityKind::Datatype), range: One => RANGE);
    41 Axiom ClassAssertion(class: One => CLASS, individual: One => INDIVIDUAL);
    42 Axiom ObjectPropertyAssertion(property: One => OBJECT, subject: One => INDIVIDUAL, value: One => INDIVIDUAL);
    43 Axiom DataPropertyAssertion(property: One => DATA, subject: One => INDIVIDUAL, value: One => LITERAL);
    44 Axiom NegativeObjectPropertyAssertion(property: One => OBJECT, subject: One => INDIVIDUAL, value: One => INDIVIDUAL);
    45 Axiom NegativeDataPropertyAssertion(property: One => DATA, subject: One => INDIVIDUAL, value: One => LITERAL);
    46 Axiom SameIndividual(individuals: Set(2) => INDIVIDUAL);
    47 Axiom DifferentIndividuals(individuals: Set(2) => INDIVIDUAL);
    48 Axiom DLSafeRule(body: Set(0) => Sort::Atom, head: Set(0) => Sort::Atom);
    /// A rule that SWRL cannot express. A rule without a body states facts.
    49 Axiom DatalogRule(body: Set(0) => Sort::Condition, head: Set(1) => Sort::Consequence);

    60 Triple OtherTriple(subject: One => Sort::Resource, predicate: One => Sort::Iri, object: One => Sort::Value);

    64 Annotation Annotation(property: One => ANNOTATION, value: One => Sort::Value);
    65 Inverse ObjectInverseOf(property: One => Sort::Named(EntityKind::ObjectProperty));
    66 Chain ObjectPropertyChain(properties: List(1) => OBJECT);

    70 Class ObjectIntersectionOf(classes: Set(1) => CLASS);
    71 Class ObjectUnionOf(classes: Set(1) => CLASS);
    72 Class ObjectComplementOf(class: One => CLASS);
    73 Class ObjectOneOf(individuals: Set(1) => INDIVIDUAL);
    74 Class ObjectSomeValuesFrom(property: One => OBJECT, filler: One => CLASS);
    75 Class ObjectAllValuesFrom(property: One => OBJECT, filler: One => CLASS);
    76 Class ObjectHasValue(property: One => OBJECT, value: One => INDIVIDUAL);
    77 Class ObjectHasSelf(property: One => OBJECT);
    78 Class ObjectMinCardinality(cardinality: One => Sort::Count, property: One => OBJECT, filler: Optional => CLASS);
    79 Class ObjectMaxCardinality(cardinality: One => Sort::Count, property: One => OBJECT, filler: Optional => CLASS);
    80 Class ObjectExactCardinality(cardinality: One => Sort::Count, property: One => OBJECT, filler: Optional => CLASS);
    81 Class DataSomeValuesFrom(property: One => DATA, filler: One => RANGE);
    82 Class DataAllValuesFrom(property: One => DATA, filler: One => RANGE);
    83 Class DataHasValue(property: One => DATA, value: One => LITERAL);
    84 Class DataMinCardinality(cardinality: One => Sort::Count, property: One => DATA, filler: Optional => RANGE);
    85 Class DataMaxCardinality(cardinality: One => Sort::Count, property: One => DATA, filler: Optional => RANGE);
    86 Class DataExactCardinality(cardinality: One => Sort::Count, property: One => DATA, filler: Optional => RANGE);

    90 Range DataIntersectionOf(ranges: Set(1) => RANGE);
    91 Range DataUnionOf(ranges: Set(1) => RANGE);
    92 Range DataComplementOf(range: One => RANGE);
    93 Range DataOneOf(literals: Set(1) => LITERAL);
    94 Range DatatypeRestriction(datatype: One => Sort::Named(EntityKind::Datatype), facets: Set(1) => Sort::Facet);
    95 Facet FacetRestriction(facet: One => Sort::Iri, value: One => LITERAL);

    100 Variable Variable(iri: One => Sort::Iri);
    101 Atom ClassAtom(class: One => CLASS, argument: One => I_ARG);
    102 Atom DataRangeAtom(range: One => RANGE, argument: One => D_ARG);
    103 Atom ObjectPropertyAtom(property: One => OBJECT, subject: One => I_ARG, value: One => I_ARG);
    104 Atom DataPropertyAtom(property: One => DATA, subject: One => I_ARG, value: One => D_ARG);
    105 Atom SameIndividualAtom(subject: One => I_ARG, value: One => I_ARG);
    106 Atom DifferentIndividualsAtom(subject: One => I_ARG, value: One => I_ARG);
    107 Atom BuiltInAtom(built_in: One => Sort::Iri, arguments: List(1) => D_ARG);
    108 Datalog PredicateAtom(predicate: One => Sort::Iri, arguments: List(0) => Sort::Argument);
    /// Negation as failure.
    109 Datalog AbsentAtom(atom: One => Sort::Consequence);
}

impl Constructor {
    /// Returns whether this builds an axiom, rather than an expression, a part of the header or a
    /// triple.
    pub fn is_axiom(self) -> bool {
        self.category() == Category::Axiom
    }

    /// Returns whether this builds a construct that an ontology holds directly, rather than inside
    /// another construct.
    pub fn is_statement(self) -> bool {
        matches!(self.category(), Category::Axiom | Category::Header | Category::Triple)
    }

    /// Returns whether this builds a SWRL rule or a Datalog rule.
    pub fn is_rule(self) -> bool {
        matches!(self, Self::DLSafeRule | Self::DatalogRule)
    }

    /// Returns whether this builds a declaration, in the form of OWL or of RDFS.
    pub fn is_declaration(self) -> bool {
        matches!(self, Self::Declaration | Self::RdfsDeclaration)
    }

    /// Returns whether this builds a logical axiom, that is, one that affects reasoning.
    pub fn is_logical(self) -> bool {
        use Constructor::{
            AnnotationAssertion, AnnotationPropertyDomain, AnnotationPropertyRange,
            SubAnnotationPropertyOf,
        };
        let is_of_annotations = matches!(
            self,
            AnnotationAssertion
                | SubAnnotationPropertyOf
                | AnnotationPropertyDomain
                | AnnotationPropertyRange
        );
        self.is_axiom() && !self.is_declaration() && !is_of_annotations
    }
}

/// Properties of constructors that only Roost's own crates use.
pub trait ConstructorExt {
    /// Returns whether the construct can be annotated. OWL 2 has no annotations on expressions, but
    /// RDF files put comments on restrictions.
    fn takes_annotations(self) -> bool;

    /// Returns the index of the slot that holds the subject of a statement. If the slot holds
    /// several terms, each of them is a subject.
    fn subject_slot(self) -> Option<usize>;
}

impl ConstructorExt for Constructor {
    fn takes_annotations(self) -> bool {
        use Category::{Annotation, Axiom, Class, Inverse, Range};
        matches!(self.category(), Axiom | Annotation | Class | Inverse | Range)
            || self == Self::OntologyAnnotation
    }

    fn subject_slot(self) -> Option<usize> {
        match self {
            Self::DLSafeRule | Self::DatalogRule => None,
            Self::Declaration
            | Self::RdfsDeclaration
            | Self::AnnotationAssertion
            | Self::ClassAssertion
            | Self::ObjectPropertyAssertion
            | Self::DataPropertyAssertion
            | Self::NegativeObjectPropertyAssertion
            | Self::NegativeDataPropertyAssertion => Some(1),
            _ => matches!(self.category(), Category::Axiom | Category::Triple).then_some(0),
        }
    }
}

impl Arity {
    /// Returns the minimum number of terms in a set or a list, or `None` for any other slot.
    pub fn many(self) -> Option<usize> {
        match self {
            Self::Set(least) | Self::List(least) => Some(least),
            Self::One | Self::Optional => None,
        }
    }
}

impl Sort {
    /// Returns the kind of entity that an IRI names in a slot of this sort.
    pub fn entity_kind(self) -> Option<EntityKind> {
        match self {
            Self::Named(kind) => Some(kind),
            Self::ClassExpression => Some(EntityKind::Class),
            Self::ObjectPropertyExpression | Self::SubProperty => Some(EntityKind::ObjectProperty),
            Self::DataRange => Some(EntityKind::Datatype),
            Self::Individual | Self::IndividualArgument | Self::Argument => {
                Some(EntityKind::NamedIndividual)
            }
            _ => None,
        }
    }

    pub fn admits_iri(self) -> bool {
        self.entity_kind().is_some() || matches!(self, Self::Iri | Self::Resource | Self::Value)
    }

    pub fn admits_blank(self) -> bool {
        matches!(self, Self::Individual | Self::IndividualArgument | Self::Resource | Self::Value)
    }

    pub fn admits_literal(self) -> bool {
        matches!(self, Self::Literal | Self::Value | Self::DataArgument | Self::Argument)
    }

    pub fn admits(self, constructor: Constructor) -> bool {
        matches!(
            (self, constructor.category()),
            (Self::ClassExpression, Category::Class)
                | (Self::ObjectPropertyExpression, Category::Inverse)
                | (Self::SubProperty, Category::Inverse | Category::Chain)
                | (Self::DataRange, Category::Range)
                | (
                    Self::IndividualArgument | Self::DataArgument | Self::Argument,
                    Category::Variable
                )
                | (Self::Facet, Category::Facet)
                | (Self::Atom | Self::Consequence | Self::Condition, Category::Atom)
                | (Self::Condition, Category::Datalog)
        ) || (self, constructor) == (Self::Consequence, Constructor::PredicateAtom)
    }

    /// Describes the sort for a message that says what was expected.
    pub fn describe(self) -> String {
        match self {
            Self::Named(kind) => return kind.with_article(),
            Self::ClassExpression => "a class expression",
            Self::ObjectPropertyExpression => "an object property",
            Self::SubProperty => "an object property or a chain",
            Self::DataRange => "a data range",
            Self::Individual => "an individual",
            Self::IndividualArgument => "an individual or a variable",
            Self::DataArgument => "a literal or a variable",
            Self::Facet => "a facet",
            Self::Argument => "an individual, a literal or a variable",
            Self::Atom | Self::Condition => "an atom",
            Self::Consequence => "an atom without negation",
            Self::Iri => "an IRI",
            Self::Resource => "an IRI or a blank node",
            Self::Value => "an IRI, a blank node or a literal",
            Self::Literal => "a literal",
            Self::Count => "a whole number",
            Self::Kind => "a kind of entity, such as Class",
            Self::Text => "text in quotes",
        }
        .to_owned()
    }
}
