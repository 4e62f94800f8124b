//! The IRIs that Roost gives a meaning to.

use crate::{EntityKind, Kinds};

macro_rules! vocabulary {
    ($module:ident = $namespace:literal { $($constant:ident $local:literal)* }) => {
        pub mod $module {
            pub const NAMESPACE: &str = $namespace;
            $(pub const $constant: &str = concat!($namespace, $local);)*
        }
    };
}

vocabulary!(rdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#" {
    TYPE "type" FIRST "first" REST "rest" NIL "nil" LIST "List" PROPERTY "Property"
    PLAIN_LITERAL "PlainLiteral" LANG_STRING "langString" XML_LITERAL "XMLLiteral" HTML "HTML"
    LANG_RANGE "langRange"
});

vocabulary!(rdfs = "http://www.w3.org/2000/01/rdf-schema#" {
    CLASS "Class" DATATYPE "Datatype" LITERAL "Literal" SUB_CLASS_OF "subClassOf"
    SUB_PROPERTY_OF "subPropertyOf" DOMAIN "domain" RANGE "range" LABEL "label" COMMENT "comment"
    SEE_ALSO "seeAlso" IS_DEFINED_BY "isDefinedBy" RESOURCE "Resource"
});

vocabulary!(owl = "http://www.w3.org/2002/07/owl#" {
    THING "Thing" NOTHING "Nothing" REAL "real" RATIONAL "rational"
    TOP_OBJECT_PROPERTY "topObjectProperty" BOTTOM_OBJECT_PROPERTY "bottomObjectProperty"
    TOP_DATA_PROPERTY "topDataProperty" BOTTOM_DATA_PROPERTY "bottomDataProperty"
    ONTOLOGY "Ontology" IMPORTS "imports" VERSION_IRI "versionIRI" VERSION_INFO "versionInfo"
    DEPRECATED_CLASS "DeprecatedClass" DEPRECATED_PROPERTY "DeprecatedProperty"
    ONTOLOGY_PROPERTY "OntologyProperty"
    DEPRECATED "deprecated" PRIOR_VERSION "priorVersion" INCOMPATIBLE_WITH "incompatibleWith"
    BACKWARD_COMPATIBLE_WITH "backwardCompatibleWith"
    CLASS "Class" OBJECT_PROPERTY "ObjectProperty" DATATYPE_PROPERTY "DatatypeProperty"
    ANNOTATION_PROPERTY "AnnotationProperty" NAMED_INDIVIDUAL "NamedIndividual"
    RESTRICTION "Restriction" DATA_RANGE "DataRange"
    INTERSECTION_OF "intersectionOf" UNION_OF "unionOf" COMPLEMENT_OF "complementOf" ONE_OF "oneOf"
    DATATYPE_COMPLEMENT_OF "datatypeComplementOf" ON_DATATYPE "onDatatype"
    WITH_RESTRICTIONS "withRestrictions" ON_PROPERTY "onProperty" ON_CLASS "onClass"
    ON_DATA_RANGE "onDataRange" SOME_VALUES_FROM "someValuesFrom" ALL_VALUES_FROM "allValuesFrom"
    HAS_VALUE "hasValue" HAS_SELF "hasSelf" MIN_CARDINALITY "minCardinality"
    MAX_CARDINALITY "maxCardinality" CARDINALITY "cardinality"
    MIN_QUALIFIED_CARDINALITY "minQualifiedCardinality"
    MAX_QUALIFIED_CARDINALITY "maxQualifiedCardinality" QUALIFIED_CARDINALITY "qualifiedCardinality"
    EQUIVALENT_CLASS "equivalentClass" DISJOINT_WITH "disjointWith"
    DISJOINT_UNION_OF "disjointUnionOf" HAS_KEY "hasKey" EQUIVALENT_PROPERTY "equivalentProperty"
    PROPERTY_DISJOINT_WITH "propertyDisjointWith" INVERSE_OF "inverseOf"
    PROPERTY_CHAIN_AXIOM "propertyChainAxiom" SAME_AS "sameAs" DIFFERENT_FROM "differentFrom"
    ALL_DISJOINT_CLASSES "AllDisjointClasses" ALL_DISJOINT_PROPERTIES "AllDisjointProperties"
    ALL_DIFFERENT "AllDifferent" MEMBERS "members" DISTINCT_MEMBERS "distinctMembers"
    FUNCTIONAL_PROPERTY "FunctionalProperty" INVERSE_FUNCTIONAL_PROPERTY "InverseFunctionalProperty"
    REFLEXIVE_PROPERTY "ReflexiveProperty" IRREFLEXIVE_PROPERTY "IrreflexiveProperty"
    SYMMETRIC_PROPERTY "SymmetricProperty" ASYMMETRIC_PROPERTY "AsymmetricProperty"
    TRANSITIVE_PROPERTY "TransitiveProperty"
    NEGATIVE_PROPERTY_ASSERTION "NegativePropertyAssertion" SOURCE_INDIVIDUAL "sourceIndividual"
    ASSERTION_PROPERTY "assertionProperty" TARGET_INDIVIDUAL "targetIndividual"
    TARGET_VALUE "targetValue" AXIOM "Axiom" ANNOTATION "Annotation"
    ANNOTATED_SOURCE "annotatedSource" ANNOTATED_PROPERTY "annotatedProperty"
    ANNOTATED_TARGET "annotatedTarget"
});

vocabulary!(xsd = "http://www.w3.org/2001/XMLSchema#" {
    STRING "string" BOOLEAN "boolean" INTEGER "integer" DECIMAL "decimal" FLOAT "float"
    DOUBLE "double" DATE_TIME "dateTime"
    NON_NEGATIVE_INTEGER "nonNegativeInteger" LENGTH "length" MIN_LENGTH "minLength"
    MAX_LENGTH "maxLength" PATTERN "pattern" MIN_INCLUSIVE "minInclusive"
    MIN_EXCLUSIVE "minExclusive" MAX_INCLUSIVE "maxInclusive" MAX_EXCLUSIVE "maxExclusive"
    TOTAL_DIGITS "totalDigits" FRACTION_DIGITS "fractionDigits"
});

vocabulary!(swrl = "http://www.w3.org/2003/11/swrl#" {
    IMP "Imp" BODY "body" HEAD "head" VARIABLE "Variable" ATOM_LIST "AtomList"
    CLASS_ATOM "ClassAtom" DATA_RANGE_ATOM "DataRangeAtom"
    INDIVIDUAL_PROPERTY_ATOM "IndividualPropertyAtom"
    DATAVALUED_PROPERTY_ATOM "DatavaluedPropertyAtom" SAME_INDIVIDUAL_ATOM "SameIndividualAtom"
    DIFFERENT_INDIVIDUALS_ATOM "DifferentIndividualsAtom" BUILTIN_ATOM "BuiltinAtom"
    CLASS_PREDICATE "classPredicate" PROPERTY_PREDICATE "propertyPredicate" DATA_RANGE "dataRange"
    BUILTIN "builtin" ARGUMENTS "arguments" ARGUMENT_1 "argument1" ARGUMENT_2 "argument2"
});

vocabulary!(swrlb = "http://www.w3.org/2003/11/swrlb#" {});

vocabulary!(skos = "http://www.w3.org/2004/02/skos/core#" {
    CONCEPT "Concept" CONCEPT_SCHEME "ConceptScheme" PREF_LABEL "prefLabel" ALT_LABEL "altLabel"
    HIDDEN_LABEL "hiddenLabel" DEFINITION "definition" BROADER "broader" NARROWER "narrower"
    TOP_CONCEPT_OF "topConceptOf" HAS_TOP_CONCEPT "hasTopConcept"
});

vocabulary!(obo = "http://purl.obolibrary.org/obo/" {
    DEFINITION "IAO_0000115" REPLACED_BY "IAO_0100001" ID_DIGITS "IAO_0000596"
    ID_RANGE_OWNER "IAO_0000597" ID_PREFIX "IAO_0000599"
});

vocabulary!(dcterms = "http://purl.org/dc/terms/" { CREATOR "creator" CREATED "created" });

vocabulary!(obo_in_owl = "http://www.geneontology.org/formats/oboInOwl#" {
    HAS_EXACT_SYNONYM "hasExactSynonym" HAS_BROAD_SYNONYM "hasBroadSynonym"
    HAS_NARROW_SYNONYM "hasNarrowSynonym" HAS_RELATED_SYNONYM "hasRelatedSynonym"
    HAS_DB_XREF "hasDbXref" HAS_OBO_NAMESPACE "hasOBONamespace" ID "id" CREATED_BY "created_by"
    CREATION_DATE "creation_date" HAS_ALTERNATIVE_ID "hasAlternativeId" SHORTHAND "shorthand"
    CONSIDER "consider"
});

/// Properties that name an entity, best first.
pub const LABELS: [&str; 2] = [rdfs::LABEL, skos::PREF_LABEL];

/// Properties with which an obsolete OBO term gives the id of another term as text.
pub const POINTERS: [&str; 2] = [obo::REPLACED_BY, obo_in_owl::CONSIDER];

/// Properties that give further names to search by.
pub const SYNONYMS: [&str; 6] = [
    skos::ALT_LABEL,
    skos::HIDDEN_LABEL,
    obo_in_owl::HAS_EXACT_SYNONYM,
    obo_in_owl::HAS_BROAD_SYNONYM,
    obo_in_owl::HAS_NARROW_SYNONYM,
    obo_in_owl::HAS_RELATED_SYNONYM,
];

/// Properties that define an entity, best first.
pub const DEFINITIONS: [&str; 3] = [obo::DEFINITION, skos::DEFINITION, rdfs::COMMENT];

const BUILT_IN: [(EntityKind, &[&str]); 5] = [
    (EntityKind::Class, &[owl::THING, owl::NOTHING]),
    (EntityKind::ObjectProperty, &[owl::TOP_OBJECT_PROPERTY, owl::BOTTOM_OBJECT_PROPERTY]),
    (EntityKind::DataProperty, &[owl::TOP_DATA_PROPERTY, owl::BOTTOM_DATA_PROPERTY]),
    (
        EntityKind::AnnotationProperty,
        &[
            rdfs::LABEL,
            rdfs::COMMENT,
            rdfs::SEE_ALSO,
            rdfs::IS_DEFINED_BY,
            owl::DEPRECATED,
            owl::VERSION_INFO,
            owl::PRIOR_VERSION,
            owl::BACKWARD_COMPATIBLE_WITH,
            owl::INCOMPATIBLE_WITH,
        ],
    ),
    (
        EntityKind::Datatype,
        &[
            rdfs::LITERAL,
            rdf::PLAIN_LITERAL,
            rdf::LANG_STRING,
            rdf::XML_LITERAL,
            rdf::HTML,
            owl::REAL,
            owl::RATIONAL,
        ],
    ),
];

/// The local names of the XSD datatypes whose values are numbers.
pub(crate) const XSD_NUMBERS: &str = "decimal integer double float nonNegativeInteger positiveInteger \
    nonPositiveInteger negativeInteger long int short byte unsignedLong unsignedInt unsignedShort \
    unsignedByte";

const XSD_OTHERS: &str = "string boolean dateTime dateTimeStamp anyURI hexBinary base64Binary \
    normalizedString token language Name NCName NMTOKEN";

/// XSD datatypes that are in common use, although OWL 2 leaves them out.
const XSD_BEYOND_OWL: &str = "date time duration gYear gYearMonth";

/// Returns whether `iri` is in the datatype map of OWL 2.
pub fn is_owl_datatype(iri: &str) -> bool {
    match iri.strip_prefix(xsd::NAMESPACE) {
        Some(name) => {
            XSD_NUMBERS.split(' ').chain(XSD_OTHERS.split(' ')).any(|known| known == name)
        }
        None => [rdfs::LITERAL, rdf::PLAIN_LITERAL, rdf::XML_LITERAL, owl::REAL, owl::RATIONAL]
            .contains(&iri),
    }
}

/// Returns the entities that every ontology has without declaring them.
pub fn built_in_entities() -> impl Iterator<Item = (String, EntityKind)> {
    let listed = BUILT_IN
        .into_iter()
        .flat_map(|(kind, iris)| iris.iter().map(move |iri| ((*iri).to_owned(), kind)));
    let datatypes =
        [XSD_NUMBERS, XSD_OTHERS, XSD_BEYOND_OWL].into_iter().flat_map(|list| list.split(' '));
    listed.chain(datatypes.map(|name| (format!("{}{name}", xsd::NAMESPACE), EntityKind::Datatype)))
}

/// Returns the kinds that `iri` has without a declaration.
pub fn built_in_kinds(iri: &str) -> Kinds {
    if !iri.starts_with("http://www.w3.org/") {
        return Kinds::NONE;
    }
    if iri.starts_with(xsd::NAMESPACE) {
        return EntityKind::Datatype.into();
    }
    let listed = BUILT_IN.iter().find(|(_, iris)| iris.contains(&iri));
    listed.map_or(Kinds::NONE, |(kind, _)| (*kind).into())
}

/// Returns whether `iri` belongs to OWL, RDF, RDFS or XSD.
pub fn is_reserved(iri: &str) -> bool {
    [owl::NAMESPACE, rdf::NAMESPACE, rdfs::NAMESPACE, xsd::NAMESPACE]
        .iter()
        .any(|namespace| iri.starts_with(namespace))
}

/// Returns whether an import of `iri` refers to one of the built-in vocabularies.
pub fn is_built_in_ontology(iri: &str) -> bool {
    is_reserved(&format!("{}#", iri.trim_end_matches('#')))
}
