//! The tags of OBO in their conventional order, and the properties that they stand for.

use roost_model::{
    Constructor as C, Iri,
    vocab::{obo, obo_in_owl, owl, rdfs},
};

macro_rules! in_obo {
    ($local:literal) => {
        concat!("http://purl.obolibrary.org/obo/", $local)
    };
}

macro_rules! in_obo_in_owl {
    ($local:literal) => {
        concat!("http://www.geneontology.org/formats/oboInOwl#", $local)
    };
}

pub const ID: &str = obo_in_owl::ID;
pub const SHORTHAND: &str = obo_in_owl::SHORTHAND;
pub const FORMAT_VERSION: &str = in_obo_in_owl!("hasOBOFormatVersion");
pub const NAMESPACE: &str = obo_in_owl::HAS_OBO_NAMESPACE;
pub const ALTERNATIVE_ID: &str = obo_in_owl::HAS_ALTERNATIVE_ID;
pub const XREF: &str = obo_in_owl::HAS_DB_XREF;
pub const SCOPE: &str = in_obo_in_owl!("hasScope");
pub const SYNONYM_TYPE: &str = in_obo_in_owl!("hasSynonymType");
pub const SUBSETS: &str = in_obo_in_owl!("SubsetProperty");
pub const SYNONYM_TYPES: &str = in_obo_in_owl!("SynonymTypeProperty");
pub const IS_METADATA: &str = in_obo_in_owl!("is_metadata_tag");
pub const IS_CLASS_LEVEL: &str = in_obo_in_owl!("is_class_level");
pub const REPLACED_BY: &str = obo::REPLACED_BY;
pub const OBSOLESCENCE_REASON: &str = in_obo!("IAO_0000231");
pub const TERMS_MERGED: &str = in_obo!("IAO_0000227");
pub const IS_REVERSIBLE_CHAIN: &str = in_obo!("IAO_isReversiblePropertyChain");

/// The form of the value after a tag's colon.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// The rest of the line.
    Text,
    Flag,
    /// Ids or quoted strings, with their least and their greatest number.
    Words(usize, usize),
    /// A quoted string, up to this many words, and a list of xrefs.
    Cited(usize),
    /// An id, which may hold spaces, and perhaps a quoted description.
    Xref,
}
use Shape::{Cited, Flag, Text, Words, Xref};

const ONE: Shape = Words(1, 1);
const TWO: Shape = Words(2, 2);

pub type Table = [(&'static str, Shape)];

pub const HEADER: &Table = &[
    ("format-version", Text),
    ("data-version", Text),
    ("date", Text),
    ("saved-by", Text),
    ("auto-generated-by", Text),
    ("subsetdef", Words(1, 2)),
    ("synonymtypedef", Words(1, 3)),
    ("default-namespace", Text),
    ("namespace-id-rule", Text),
    ("idspace", Words(2, 3)),
    ("treat-xrefs-as-equivalent", Text),
    ("treat-xrefs-as-genus-differentia", Text),
    ("treat-xrefs-as-reverse-genus-differentia", Text),
    ("treat-xrefs-as-relationship", Text),
    ("treat-xrefs-as-is_a", Text),
    ("treat-xrefs-as-has-subclass", Text),
    ("remark", Text),
    ("import", Text),
    ("ontology", Text),
    ("property_value", Words(2, 3)),
    ("owl-axioms", Text),
];

pub const ENTITY: &Table = &[
    ("id", ONE),
    ("is_anonymous", Flag),
    ("name", Text),
    ("namespace", Text),
    ("alt_id", ONE),
    ("def", Cited(0)),
    ("comment", Text),
    ("subset", ONE),
    ("synonym", Cited(2)),
    ("xref", Xref),
    ("builtin", Flag),
    ("instance_of", ONE),
    ("property_value", Words(2, 3)),
    ("domain", ONE),
    ("range", ONE),
    ("holds_over_chain", TWO),
    ("is_anti_symmetric", Flag),
    ("is_cyclic", Flag),
    ("is_reflexive", Flag),
    ("is_symmetric", Flag),
    ("is_asymmetric", Flag),
    ("is_transitive", Flag),
    ("is_functional", Flag),
    ("is_inverse_functional", Flag),
    ("is_a", ONE),
    ("intersection_of", Words(1, 2)),
    ("union_of", ONE),
    ("equivalent_to", ONE),
    ("disjoint_from", ONE),
    ("inverse_of", ONE),
    ("transitive_over", ONE),
    ("equivalent_to_chain", TWO),
    ("disjoint_over", ONE),
    ("relationship", TWO),
    ("is_obsolete", Flag),
    ("replaced_by", ONE),
    ("consider", ONE),
    ("created_by", Text),
    ("creation_date", Text),
    ("expand_assertion_to", Cited(0)),
    ("expand_expression_to", Cited(0)),
    ("is_metadata_tag", Flag),
    ("is_class_level", Flag),
];

/// The tags that can make only one statement in each stanza.
pub const SINGLE: [&str; 26] = [
    "format-version",
    "date",
    "default-namespace",
    "name",
    "namespace",
    "def",
    "comment",
    "intersection_of",
    "union_of",
    "created_by",
    "creation_date",
    "saved-by",
    "auto-generated-by",
    "domain",
    "range",
    "is_anonymous",
    "is_obsolete",
    "is_anti_symmetric",
    "is_cyclic",
    "is_reflexive",
    "is_symmetric",
    "is_transitive",
    "is_functional",
    "is_inverse_functional",
    "is_metadata_tag",
    "is_class_level",
];

pub const SCOPES: [(&str, &str); 4] = [
    ("EXACT", obo_in_owl::HAS_EXACT_SYNONYM),
    ("BROAD", obo_in_owl::HAS_BROAD_SYNONYM),
    ("NARROW", obo_in_owl::HAS_NARROW_SYNONYM),
    ("RELATED", obo_in_owl::HAS_RELATED_SYNONYM),
];

pub const CHARACTERISTICS: [(&str, C); 6] = [
    ("is_reflexive", C::ReflexiveObjectProperty),
    ("is_symmetric", C::SymmetricObjectProperty),
    ("is_asymmetric", C::AsymmetricObjectProperty),
    ("is_transitive", C::TransitiveObjectProperty),
    ("is_functional", C::FunctionalObjectProperty),
    ("is_inverse_functional", C::InverseFunctionalObjectProperty),
];

/// The properties that tags stand for. Any other tag stands for its own name in the `oboInOwl`
/// namespace.
const PROPERTIES: [(&str, &str); 17] = [
    ("name", rdfs::LABEL),
    ("comment", rdfs::COMMENT),
    ("remark", rdfs::COMMENT),
    ("is_obsolete", owl::DEPRECATED),
    ("def", obo::DEFINITION),
    ("replaced_by", REPLACED_BY),
    ("expand_expression_to", in_obo!("IAO_0000424")),
    ("expand_assertion_to", in_obo!("IAO_0000425")),
    ("is_anti_symmetric", in_obo!("IAO_0000427")),
    ("format-version", FORMAT_VERSION),
    ("namespace-id-rule", in_obo_in_owl!("NamespaceIdRule")),
    ("namespace", NAMESPACE),
    ("alt_id", ALTERNATIVE_ID),
    ("subset", in_obo_in_owl!("inSubset")),
    ("xref", XREF),
    ("scope", SCOPE),
    ("has_synonym_type", SYNONYM_TYPE),
];

const LABELS: [(&str, &str); 21] = [
    (obo::DEFINITION, "definition"),
    (REPLACED_BY, "term replaced by"),
    (in_obo!("IAO_0000424"), "expand expression to"),
    (in_obo!("IAO_0000425"), "expand assertion to"),
    (in_obo!("IAO_0000427"), "antisymmetric property"),
    (FORMAT_VERSION, "has_obo_format_version"),
    (in_obo_in_owl!("NamespaceIdRule"), "namespace-id-rule"),
    (NAMESPACE, "has_obo_namespace"),
    (ALTERNATIVE_ID, "has_alternative_id"),
    (in_obo_in_owl!("inSubset"), "in_subset"),
    (in_obo_in_owl!("consider"), "consider"),
    (XREF, "database_cross_reference"),
    (SCOPE, "has_scope"),
    (SYNONYM_TYPE, "has_synonym_type"),
    (SHORTHAND, "shorthand"),
    (SUBSETS, "subset_property"),
    (SYNONYM_TYPES, "synonym_type_property"),
    (obo_in_owl::HAS_EXACT_SYNONYM, "has_exact_synonym"),
    (obo_in_owl::HAS_BROAD_SYNONYM, "has_broad_synonym"),
    (obo_in_owl::HAS_NARROW_SYNONYM, "has_narrow_synonym"),
    (obo_in_owl::HAS_RELATED_SYNONYM, "has_related_synonym"),
];

pub fn right_of<L: PartialEq, R: Copy>(pairs: &[(L, R)], left: L) -> Option<R> {
    pairs.iter().find(|pair| pair.0 == left).map(|pair| pair.1)
}

pub fn left_of<L: Copy, R: PartialEq>(pairs: &[(L, R)], right: R) -> Option<L> {
    pairs.iter().find(|pair| pair.1 == right).map(|pair| pair.0)
}

/// Returns the place of a tag in the conventional order. Unknown tags come last.
pub fn rank(table: &Table, tag: &str) -> usize {
    table.iter().position(|(name, _)| *name == tag).unwrap_or(table.len())
}

pub fn property(tag: &str) -> Iri {
    right_of(&PROPERTIES, tag)
        .map_or_else(|| Iri::new([obo_in_owl::NAMESPACE, tag].concat()), Iri::new)
}

/// Returns the tags and qualifiers that may stand for `property`.
pub fn standing_for(property: &str) -> impl Iterator<Item = &str> {
    let listed = PROPERTIES.iter().filter(move |pair| pair.1 == property).map(|pair| pair.0);
    listed.chain(property.strip_prefix(obo_in_owl::NAMESPACE))
}

/// Returns the label that the mapping gives to one of its own properties.
pub fn label(property: &str) -> Option<&str> {
    let own_name = property.strip_prefix(obo_in_owl::NAMESPACE);
    let is_label = |tag: &&str| {
        tag.starts_with("treat-xrefs-as-") || *tag == "logical-definition-view-relation"
    };
    right_of(&LABELS, property).or(own_name.filter(is_label))
}

/// Returns the current tag for a tag of OBO 1.0, and the scope that the old tag had in its name.
pub fn modernized(tag: &str) -> (&str, Option<&'static str>) {
    match tag {
        "exact_synonym" => ("synonym", Some("EXACT")),
        "broad_synonym" => ("synonym", Some("BROAD")),
        "narrow_synonym" => ("synonym", Some("NARROW")),
        "related_synonym" => ("synonym", Some("RELATED")),
        "xref_analog" | "xref_unk" | "xref_unknown" => ("xref", None),
        _ => (tag, None),
    }
}
