-- What a reasoner has concluded. While `is_current` is 0, the rows may be wrong and their ids gone.

CREATE TABLE reasoning ( -- at most one row
  revision INTEGER NOT NULL REFERENCES revision, -- what the conclusions are true of
  is_current INTEGER NOT NULL,
  ontologies TEXT NOT NULL, -- their ids, with spaces between
  choice TEXT NOT NULL, -- the profile that was asked for
  reasoner TEXT NOT NULL,
  is_inconsistent INTEGER NOT NULL,
  obstacle TEXT -- why there was no reasoner for OWL 2 DL
);

CREATE TABLE unused_axiom ( -- with any, the conclusions may be incomplete
  statement TEXT NOT NULL
);

CREATE TABLE inferred_sub_class_of ( -- direct superclasses only
  sub_class INTEGER NOT NULL,
  super_class INTEGER NOT NULL, -- 0 for owl:Thing
  PRIMARY KEY (sub_class, super_class)
) WITHOUT ROWID;

CREATE TABLE inferred_equivalent_class (
  class INTEGER NOT NULL,
  representative INTEGER NOT NULL,
  PRIMARY KEY (class, representative)
) WITHOUT ROWID;

CREATE TABLE inferred_unsatisfiable_class (
  class INTEGER PRIMARY KEY
);

CREATE TABLE inferred_same_individual ( -- the tables below have only the representative
  individual INTEGER NOT NULL,
  representative INTEGER NOT NULL,
  PRIMARY KEY (individual, representative)
) WITHOUT ROWID;

CREATE TABLE inferred_class_assertion (
  individual INTEGER NOT NULL,
  class INTEGER NOT NULL,
  is_direct INTEGER NOT NULL,
  PRIMARY KEY (individual, class)
) WITHOUT ROWID;

CREATE TABLE inferred_object_property_assertion ( -- without those that are asserted
  subject INTEGER NOT NULL,
  property INTEGER NOT NULL,
  value INTEGER NOT NULL,
  PRIMARY KEY (subject, property, value)
) WITHOUT ROWID;

CREATE TABLE inferred_data_property_assertion ( -- likewise
  subject INTEGER NOT NULL,
  property INTEGER NOT NULL,
  lexical TEXT NOT NULL,
  -- the datatype, or @ and the language, or nothing
  qualifier TEXT NOT NULL,
  PRIMARY KEY (subject, property, lexical, qualifier)
) WITHOUT ROWID;

CREATE TABLE inferred_datalog_fact ( -- those that OWL cannot state, whether they are asserted or not
  statement TEXT NOT NULL
);

-- These views are empty unless the conclusions are current.

CREATE VIEW inferred_subclasses AS
SELECT c.iri AS sub_class, c.label AS sub_class_label, p.iri AS super_class, p.label AS super_class_label
FROM reasoning r, inferred_sub_class_of s
JOIN resources c ON c.id = s.sub_class JOIN resources p ON p.id = s.super_class
WHERE r.is_current = 1;

CREATE VIEW inferred_instances AS
SELECT i.iri AS individual, i.label AS individual_label, c.iri AS class, c.label AS class_label, a.is_direct
FROM reasoning r, inferred_class_assertion a
JOIN resources i ON i.id = a.individual JOIN resources c ON c.id = a.class
WHERE r.is_current = 1;

CREATE VIEW inferred_facts AS
SELECT s.iri AS subject, s.label AS subject_label, p.iri AS property, p.label AS property_label,
  coalesce(a.lexical, v.iri) AS value, v.label AS value_label
FROM reasoning r, (
  SELECT subject, property, value, NULL AS lexical FROM inferred_object_property_assertion
  UNION ALL SELECT subject, property, NULL, lexical FROM inferred_data_property_assertion
) a
JOIN resources s ON s.id = a.subject
JOIN resources p ON p.id = a.property
LEFT JOIN resources v ON v.id = a.value
WHERE r.is_current = 1;
