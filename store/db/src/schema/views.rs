//! The views that every database has. Their text is part of the format, like that of the tables.

use crate::dialect::Dialect;

pub(super) struct View {
    pub name: &'static str,
    /// The text after `AS`.
    query: &'static str,
}

impl View {
    pub fn create_sql(&self) -> String {
        format!("CREATE VIEW {} AS{};\n", self.name, self.query)
    }
}

/// Returns the views in an order in which each reads only earlier ones.
pub(super) fn all(dialect: Dialect) -> impl Iterator<Item = View> {
    let typed_literal = match dialect {
        Dialect::Sqlite => TYPED_LITERAL_ON_SQLITE,
        Dialect::Postgres => TYPED_LITERAL_ON_POSTGRES,
    };
    ASSERTED.into_iter().chain(INFERRED).chain([typed_literal, TYPED_ARGUMENT])
}

const ASSERTED: [View; 8] = [
    View {
        name: "resources",
        query: "
SELECT i.id, i.text AS iri, (
  SELECT l.lexical
  FROM annotation_assertion a JOIN literal l ON l.id = a.value
  WHERE a.subject = i.id AND +a.property IN (SELECT id FROM iri WHERE text IN (
    'http://www.w3.org/2000/01/rdf-schema#label', 'http://www.w3.org/2004/02/skos/core#prefLabel'))
  ORDER BY lower(coalesce(l.language, 'en')) NOT LIKE 'en%', l.lexical
  LIMIT 1
) AS label
FROM iri i",
    },
    View {
        name: "ontologies",
        query: "
SELECT o.id, i.text AS iri, v.text AS version_iri, o.source, o.format
FROM ontology o
LEFT JOIN ontology_id h ON h.ontology = o.id
LEFT JOIN iri i ON i.id = h.iri
LEFT JOIN iri v ON v.id = h.version_iri",
    },
    View {
        name: "entities",
        query: "
SELECT e.ontology, k.name AS kind, r.iri, r.label
FROM entity e JOIN entity_kind k ON k.id = e.kind JOIN resources r ON r.id = e.iri",
    },
    View {
        name: "subclasses",
        query:
            "
SELECT s.ontology, c.iri AS sub_class, c.label AS sub_class_label,
  p.iri AS super_class, p.label AS super_class_label
FROM sub_class_of s JOIN resources c ON c.id = s.sub_class JOIN resources p ON p.id = s.super_class",
    },
    View {
        name: "relations",
        query: " -- class SubClassOf property some filler
SELECT s.ontology, c.iri AS class, c.label AS class_label, p.iri AS property,
  p.label AS property_label, f.iri AS filler, f.label AS filler_label
FROM sub_class_of s
JOIN object_some_values_from e ON e.id = s.super_class
JOIN resources c ON c.id = s.sub_class
JOIN resources p ON p.id = e.property
JOIN resources f ON f.id = e.filler",
    },
    View {
        name: "instances",
        query: "
SELECT a.ontology, i.iri AS individual, i.label AS individual_label,
  c.iri AS class, c.label AS class_label
FROM class_assertion a JOIN resources i ON i.id = a.individual JOIN resources c ON c.id = a.class",
    },
    View {
        name: "annotations",
        query: "
SELECT a.ontology, s.iri AS subject, s.label AS subject_label, p.iri AS property,
  p.label AS property_label, coalesce(l.lexical, v.text) AS value, l.language
FROM annotation_assertion a
JOIN resources s ON s.id = a.subject
JOIN resources p ON p.id = a.property
LEFT JOIN literal l ON l.id = a.value
LEFT JOIN iri v ON v.id = a.value",
    },
    View {
        name: "facts",
        query: "
SELECT a.ontology, s.iri AS subject, s.label AS subject_label, p.iri AS property,
  p.label AS property_label, coalesce(l.lexical, v.iri) AS value, v.label AS value_label,
  l.number, l.moment
FROM (
  SELECT ontology, subject, property, value FROM object_property_assertion
  UNION ALL SELECT ontology, subject, property, value FROM data_property_assertion
) a
JOIN resources s ON s.id = a.subject
JOIN resources p ON p.id = a.property
LEFT JOIN literal l ON l.id = a.value
LEFT JOIN resources v ON v.id = a.value",
    },
];

/// These views are empty unless the inferences are current.
const INFERRED: [View; 3] = [
    View { name: "inferred_subclasses", query: "
SELECT c.iri AS sub_class, c.label AS sub_class_label, p.iri AS super_class, p.label AS super_class_label
FROM reasoning r, inferred_sub_class_of s
JOIN resources c ON c.id = s.sub_class JOIN resources p ON p.id = s.super_class
WHERE r.is_current = 1" },
    View { name: "inferred_instances", query: "
SELECT i.iri AS individual, i.label AS individual_label, c.iri AS class, c.label AS class_label, a.is_direct
FROM reasoning r, inferred_class_assertion a
JOIN resources i ON i.id = a.individual JOIN resources c ON c.id = a.class
WHERE r.is_current = 1" },
    View { name: "inferred_facts", query: "
SELECT s.iri AS subject, s.label AS subject_label, p.iri AS property, p.label AS property_label,
  coalesce(a.lexical, v.iri) AS value, v.label AS value_label
FROM reasoning r, (
  SELECT subject, property, value, NULL AS lexical FROM inferred_object_property_assertion
  UNION ALL SELECT subject, property, NULL, lexical FROM inferred_data_property_assertion
) a
JOIN resources s ON s.id = a.subject
JOIN resources p ON p.id = a.property
LEFT JOIN resources v ON v.id = a.value
WHERE r.is_current = 1" },
];

const TYPED_LITERAL_ON_SQLITE: View = View { name: "typed_literal", query: " -- literals as rules compare them
SELECT id,
  CASE WHEN number IS NULL THEN coalesce(moment, lexical)
    WHEN abs(number) < 9e18 AND trim(lexical) NOT LIKE '%.%' AND type NOT IN ('boolean', 'float', 'double')
      THEN CAST(trim(lexical) AS BIGINT)
    WHEN abs(number) < 9e15 AND number = round(number) THEN CAST(number AS BIGINT)
    ELSE number END AS value,
  CASE WHEN language IS NOT NULL THEN '@' || lower(language)
    WHEN number IS NOT NULL AND type NOT IN ('boolean', 'float', 'double') THEN 'decimal'
    WHEN lexical = 'NaN' AND type IN ('float', 'double') THEN 'NaN'
    WHEN type = 'dateTimeStamp' THEN 'dateTime'
    ELSE type END AS kind
FROM (
  SELECT l.*, coalesce((SELECT replace(text, 'http://www.w3.org/2001/XMLSchema#', '') FROM iri WHERE id = l.datatype), 'string') AS type
  FROM literal l
) typed" };

const TYPED_LITERAL_ON_POSTGRES: View = View {
    name: "typed_literal",
    query: r"
SELECT id,
  CASE WHEN number IS NULL THEN coalesce(moment, lexical)
    WHEN lexical ~ '^\s*[-+]?[0-9]{1,18}\s*$' THEN lexical::numeric::text
    ELSE trim_scale(number::text::numeric)::text END AS value,
  CASE WHEN language IS NOT NULL THEN '@' || lower(language)
    WHEN number IS NOT NULL AND type NOT IN ('boolean', 'float', 'double') THEN 'decimal'
    WHEN lexical = 'NaN' AND type IN ('float', 'double') THEN 'NaN'
    ELSE replace(type, 'dateTimeStamp', 'dateTime') END AS kind
FROM literal, LATERAL (
  SELECT coalesce((SELECT replace(text, 'http://www.w3.org/2001/XMLSchema#', '') FROM iri WHERE id = datatype), 'string')
) typed (type)",
};

const TYPED_ARGUMENT: View = View { name: "typed_argument", query: "
SELECT owner, position,
  coalesce((SELECT text FROM iri WHERE id = member), (SELECT value FROM typed_literal WHERE id = member)) AS value,
  coalesce((SELECT 'iri' FROM iri WHERE id = member), (SELECT kind FROM typed_literal WHERE id = member)) AS kind
FROM predicate_atom_arguments" };
