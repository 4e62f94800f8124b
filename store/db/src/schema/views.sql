CREATE VIEW resources AS
SELECT i.id, i.text AS iri, (
  SELECT l.lexical
  FROM annotation_assertion a JOIN literal l ON l.id = a.value
  WHERE a.subject = i.id AND +a.property IN (SELECT id FROM iri WHERE text IN (
    'http://www.w3.org/2000/01/rdf-schema#label', 'http://www.w3.org/2004/02/skos/core#prefLabel'))
  ORDER BY lower(coalesce(l.language, 'en')) NOT LIKE 'en%', l.lexical
  LIMIT 1
) AS label
FROM iri i;

CREATE VIEW ontologies AS
SELECT o.id, i.text AS iri, v.text AS version_iri, o.source, o.format
FROM ontology o
LEFT JOIN ontology_id h ON h.ontology = o.id
LEFT JOIN iri i ON i.id = h.iri
LEFT JOIN iri v ON v.id = h.version_iri;

CREATE VIEW entities AS
SELECT e.ontology, k.name AS kind, r.iri, r.label
FROM entity e JOIN entity_kind k ON k.id = e.kind JOIN resources r ON r.id = e.iri;

CREATE VIEW subclasses AS
SELECT s.ontology, c.iri AS sub_class, c.label AS sub_class_label,
  p.iri AS super_class, p.label AS super_class_label
FROM sub_class_of s JOIN resources c ON c.id = s.sub_class JOIN resources p ON p.id = s.super_class;

CREATE VIEW relations AS -- class SubClassOf property some filler
SELECT s.ontology, c.iri AS class, c.label AS class_label, p.iri AS property,
  p.label AS property_label, f.iri AS filler, f.label AS filler_label
FROM sub_class_of s
JOIN object_some_values_from e ON e.id = s.super_class
JOIN resources c ON c.id = s.sub_class
JOIN resources p ON p.id = e.property
JOIN resources f ON f.id = e.filler;

CREATE VIEW instances AS
SELECT a.ontology, i.iri AS individual, i.label AS individual_label,
  c.iri AS class, c.label AS class_label
FROM class_assertion a JOIN resources i ON i.id = a.individual JOIN resources c ON c.id = a.class;

CREATE VIEW annotations AS
SELECT a.ontology, s.iri AS subject, s.label AS subject_label, p.iri AS property,
  p.label AS property_label, coalesce(l.lexical, v.text) AS value, l.language
FROM annotation_assertion a
JOIN resources s ON s.id = a.subject
JOIN resources p ON p.id = a.property
LEFT JOIN literal l ON l.id = a.value
LEFT JOIN iri v ON v.id = a.value;

CREATE VIEW facts AS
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
LEFT JOIN resources v ON v.id = a.value;
