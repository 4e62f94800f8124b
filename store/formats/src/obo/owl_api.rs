//! The order in which the OWL API writes the lines of a stanza, and the parts of a line.

use roost_model::vocab::xsd;

use super::{
    clause::Clause,
    context::Context,
    stanza::Kind,
    tags::{self, Shape},
};
use crate::owl_api::split_iri;

/// The program whose escapes and order of qualifiers a file follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// A file that is written by hand, or by Roost.
    Plain,
    /// The OWL API 4, which ROBOT and Protégé use.
    OwlApi4,
    OwlApi5,
}

const HEADER_TAGS: &str = "format-version data-version date saved-by auto-generated-by subsetdef \
    synonymtypedef default-namespace namespace-id-rule idspace treat-xrefs-as-equivalent \
    treat-xrefs-as-genus-differentia treat-xrefs-as-relationship treat-xrefs-as-is_a remark import \
    ontology property_value owl-axioms";

const TERM_TAGS: &str = "id is_anonymous name namespace alt_id def comment subset synonym xref \
    builtin instance_of is_a intersection_of union_of equivalent_to disjoint_from relationship \
    property_value is_obsolete replaced_by consider created_by creation_date";

const TYPEDEF_TAGS: &str = "id is_anonymous name namespace alt_id def comment subset synonym xref \
    property_value domain range builtin holds_over_chain is_anti_symmetric is_cyclic is_reflexive \
    is_symmetric is_transitive is_functional is_inverse_functional is_a intersection_of union_of \
    equivalent_to disjoint_from inverse_of transitive_over equivalent_to_chain disjoint_over \
    relationship is_obsolete replaced_by consider created_by creation_date expand_assertion_to \
    expand_expression_to is_metadata_tag is_class_level";

/// The tags after which the OWL API repeats names in a comment.
pub const LABELLED_TAGS: [&str; 12] = [
    "is_a",
    "relationship",
    "disjoint_from",
    "intersection_of",
    "union_of",
    "equivalent_to",
    "domain",
    "range",
    "inverse_of",
    "transitive_over",
    "equivalent_to_chain",
    "disjoint_over",
];

/// Returns the place of a tag among those of its stanza. Unknown tags come last.
pub fn tag_rank(kind: Kind, tag: &str) -> usize {
    let tags = match kind {
        Kind::Header => HEADER_TAGS,
        Kind::Term | Kind::Instance => TERM_TAGS,
        Kind::Typedef => TYPEDEF_TAGS,
    };
    tags.split(' ').position(|own| own == tag).unwrap_or(usize::MAX)
}

/// A key that sorts the lines with the same tag.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ValueOrder {
    is_differentia: bool,
    /// The first two values, each in lower case and as it is.
    values: [(String, String); 2],
}

impl ValueOrder {
    pub fn of(clause: &Clause) -> Self {
        let first = clause.value();
        let values = match clause.tag.as_str() {
            "xref" => [format!("{first} {}", clause.get(1).unwrap_or("null")), String::new()],
            _ => [first.to_owned(), clause.get(1).unwrap_or_default().to_owned()],
        };
        Self {
            is_differentia: clause.tag == "intersection_of" && clause.values.len() > 1,
            values: values.map(|value| (value.to_lowercase(), value)),
        }
    }
}

/// Whether an id is just a prefix and a number. A `!` comment names such an id even if it is not
/// the last in its line.
pub fn is_opaque(id: &str) -> bool {
    id.split_once(':').is_some_and(|(prefix, local)| {
        !prefix.is_empty()
            && !local.is_empty()
            && local.bytes().all(|byte| byte.is_ascii_digit() || byte == b':')
    })
}

/// Puts the xrefs and the qualifiers of a clause into the order of `dialect`.
pub fn sort_parts(clause: &mut Clause, context: &Context, dialect: Dialect) {
    if dialect == Dialect::Plain {
        return;
    }
    clause.xrefs.sort_by_cached_key(|xref| (xref.value().to_lowercase(), xref.value().to_owned()));
    // The annotations of the other tags pass through a `HashSet`, and come out in its order.
    let shape = tags::right_of(tags::ENTITY, &clause.tag);
    let is_hashed = !matches!(shape, Some(Shape::Words(..)))
        && tags::right_of(&tags::CHARACTERISTICS, &clause.tag).is_none()
        || matches!(&*clause.tag, "alt_id" | "subset" | "replaced_by" | "consider");
    let has_type = clause.tag == "synonym" && clause.values.len() > 2;
    let count = clause.qualifiers.len() + clause.xrefs.len() + usize::from(has_type);
    clause.qualifiers.sort_by_cached_key(|(key, value)| {
        // Version 5 reads every unknown key as a name in the `oboInOwl` namespace, even a full IRI.
        let is_id = key.contains(':') && dialect == Dialect::OwlApi4;
        let property = if is_id { context.iri(key) } else { tags::property(key) };
        let place = match key.as_str() {
            "gci_relation" | "gci_filler" => {
                let hash = combined(31, &[1, string_hash(key), string_hash(value)]);
                (0, bucket(hash, 2))
            }
            "cardinality" | "minCardinality" => (1, 0),
            "maxCardinality" => (1, 1),
            "all_some" => (1, 2),
            "all_only" => (1, 3),
            _ if is_hashed => (2, bucket(annotation_hash(&property, value, dialect), count)),
            _ => (2, 0),
        };
        let (namespace, name) = split_iri(&property);
        (place, namespace.to_owned(), name.to_owned(), value.clone())
    });
}

/// Returns the bucket of `hash` in a Java `HashSet` that was made from `count` members.
fn bucket(hash: u32, count: usize) -> usize {
    let size = (count * 4 / 3 + 1).max(16).next_power_of_two();
    (hash ^ (hash >> 16)) as usize % size
}

/// Returns the `hashCode` of an annotation whose value is a string. The numbers are the seeds that
/// each version has for annotations, annotation properties, literals and datatypes.
fn annotation_hash(property: &str, text: &str, dialect: Dialect) -> u32 {
    let text = string_hash(text) << 16;
    if dialect == Dialect::OwlApi4 {
        let literal = combined(37, &[277, combined(31, &[3911, iri_hash(xsd::STRING)]), text]);
        return combined(31, &[6311, combined(31, &[6067, iri_hash(property)]), literal]);
    }
    let literal = combined(37, &[277, combined(37, &[269, iri_hash(xsd::STRING)]), text, 0]);
    combined(37, &[877, combined(37, &[857, iri_hash(property)]), literal, 1])
}

fn combined(factor: u32, parts: &[u32]) -> u32 {
    parts.iter().fold(0, |hash, part| hash.wrapping_mul(factor).wrapping_add(*part))
}

fn string_hash(text: &str) -> u32 {
    combined(31, &Vec::from_iter(text.encode_utf16().map(u32::from)))
}

fn iri_hash(iri: &str) -> u32 {
    let (namespace, name) = split_iri(iri);
    string_hash(namespace).wrapping_add(string_hash(name))
}
