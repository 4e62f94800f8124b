CREATE VIEW typed_argument AS
SELECT owner, position,
  coalesce((SELECT text FROM iri WHERE id = member), (SELECT value FROM typed_literal WHERE id = member)) AS value,
  coalesce((SELECT 'iri' FROM iri WHERE id = member), (SELECT kind FROM typed_literal WHERE id = member)) AS kind
FROM predicate_atom_arguments;
