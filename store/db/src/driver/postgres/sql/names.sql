-- Looks up the id of a term or an ontology by its text, and the other way round. A NULL scope means
-- all ontologies.

CREATE OR REPLACE FUNCTION roost_is_in(ontology bigint, scope bigint[]) RETURNS boolean IMMUTABLE
RETURN scope IS NULL OR ontology = ANY(scope);

CREATE OR REPLACE FUNCTION roost_iri(term bigint) RETURNS text STABLE RETURN (SELECT text FROM iri WHERE id = term);

CREATE OR REPLACE FUNCTION roost_local_name(iri text) RETURNS text IMMUTABLE
RETURN coalesce(substring(rtrim(iri, '#/') FROM '[#/]([^#/]*)$'), substring(rtrim(iri, '#/') FROM '[^:]*$'));

CREATE OR REPLACE FUNCTION roost_trimmed(name text) RETURNS text IMMUTABLE RETURN btrim(name, E' \t\r\n');

CREATE OR REPLACE FUNCTION roost_is_ascii(name text) RETURNS boolean IMMUTABLE RETURN name COLLATE "C" ~ '^[ -~]*$';

-- Unicode can spell an accented letter as one character or as several, and both are the same name.
CREATE OR REPLACE FUNCTION roost_composed(name text) RETURNS text STABLE
RETURN CASE WHEN roost_is_ascii(name) OR getdatabaseencoding() <> 'UTF8' THEN name ELSE normalize(name, NFC) END;

-- Returns the text as it was given, and then its normal forms.
CREATE OR REPLACE FUNCTION roost_normal_forms(name text) RETURNS text[] STABLE
RETURN CASE WHEN name IS NULL OR roost_is_ascii(name) OR getdatabaseencoding() <> 'UTF8' THEN ARRAY[name]
  ELSE ARRAY[name, normalize(name, NFC), normalize(name, NFD)] END;

-- Folds a name as the column `key` of the table `name` has it.
CREATE OR REPLACE FUNCTION roost_folded(name text) RETURNS text IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
  IF NOT roost_is_ascii(name) AND getdatabaseencoding() = 'UTF8' THEN
    name := normalize(regexp_replace(normalize(name, NFKD), '[\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u064b-\u065f]', '', 'g'), NFC);
    name := translate(translate(name, '{UPPER}', '{LOWER}'), 'øłđıς', 'oldiσ');
    name := replace(replace(replace(name, 'ß', 'ss'), 'æ', 'ae'), 'œ', 'oe');
  END IF;
  RETURN left(lower(name COLLATE "C"), 600);
END $$;

CREATE OR REPLACE VIEW roost_label AS
SELECT a.subject, l.lexical, lower(coalesce(l.language, 'en')) NOT LIKE 'en%' AS is_foreign
FROM annotation_assertion a JOIN literal l ON l.id = +a.value
WHERE +a.property = ANY(ARRAY(SELECT id FROM iri WHERE text IN (
  'http://www.w3.org/2000/01/rdf-schema#label', 'http://www.w3.org/2004/02/skos/core#prefLabel')));

CREATE OR REPLACE VIEW roost_property (id) AS {PROPERTIES};

CREATE OR REPLACE FUNCTION roost_shown(term bigint) RETURNS text STABLE LANGUAGE plpgsql AS $$
BEGIN
  RETURN coalesce(
    (ARRAY['subClassOf', 'subPropertyOf', 'type'])[greatest(-term, 0)],
    (SELECT lexical FROM roost_label WHERE subject = term ORDER BY is_foreign, lexical LIMIT 1),
    (SELECT roost_local_name(text) FROM iri WHERE id = term));
END $$;

CREATE OR REPLACE VIEW roost_ontology_name (ontology, name, rank) AS {ONTOLOGY_NAMES};

CREATE OR REPLACE FUNCTION roost_short_name(name text) RETURNS text IMMUTABLE
RETURN regexp_replace(regexp_replace(
  coalesce(substring(name COLLATE "C" FROM '([^/\\#:]*[A-Za-z][^/\\#:]*)[^A-Za-z]*$'), name), '\.gz$', ''), '\.[^.]*$', '');

CREATE OR REPLACE FUNCTION roost_scope(given text) RETURNS bigint[] STABLE STRICT LANGUAGE plpgsql AS $$
DECLARE
  wanted text COLLATE "C" := btrim(given, '<>');
  main bigint := coalesce(
    (SELECT ontology FROM roost_ontology_name WHERE name = wanted ORDER BY rank, ontology LIMIT 1),
    (SELECT ontology FROM roost_ontology_name
     WHERE lower(roost_short_name(name)) = lower(wanted) OR substring(name FROM '[^/\\]*$') = wanted
     ORDER BY rank DESC, ontology DESC LIMIT 1));
  scope bigint[];
BEGIN
  IF main IS NULL THEN
    RAISE 'there is no ontology `%`, only: %', wanted,
      (SELECT string_agg(DISTINCT roost_short_name(name), ', ' ORDER BY roost_short_name(name)) FROM roost_ontology_name);
  END IF;
  WITH RECURSIVE closure (id) AS (
    SELECT main
    UNION SELECT (SELECT ontology FROM roost_ontology_name WHERE name = roost_iri(m.iri) ORDER BY rank, ontology LIMIT 1)
    FROM closure JOIN import m ON m.ontology = closure.id
  ) SELECT array_agg(id) INTO scope FROM closure WHERE id IS NOT NULL;
  RETURN CASE WHEN cardinality(scope) < (SELECT count(*) FROM ontology) THEN scope END;
END $$;

-- Picks the one id that a text means. Terms of the ontology are preferred, and then terms that are
-- not properties.
CREATE OR REPLACE FUNCTION roost_only(given text, ids bigint[], is_property boolean, scope bigint[]) RETURNS bigint
STABLE LANGUAGE plpgsql AS $$
BEGIN
  IF is_property THEN
    ids := ARRAY(SELECT id FROM roost_property WHERE id = ANY(ids));
  END IF;
  FOR pass IN 1..2 LOOP
    EXIT WHEN cardinality(ids) < 2;
    SELECT coalesce(array_agg(DISTINCT iri), ids) INTO ids FROM entity
    WHERE iri = ANY(ids) AND roost_is_in(ontology, scope) AND (pass = 1 OR kind NOT IN (1, 2, 3));
  END LOOP;
  IF cardinality(ids) > 1 THEN
    RAISE E'`%` could mean any of:\n  %', given, (SELECT string_agg(roost_iri(id), E'\n  ') FROM unnest(ids[:20]) id);
  END IF;
  RETURN ids[1];
END $$;

CREATE OR REPLACE FUNCTION roost_spelled(given text, scope bigint[]) RETURNS bigint[] STABLE LANGUAGE plpgsql AS $$
DECLARE
  form text;
  parts text[] COLLATE "C";
  ids bigint[];
BEGIN
  FOREACH form IN ARRAY roost_normal_forms(given) LOOP
    parts := regexp_match(form, '^([^:]*):(.*)$');
    ids := ARRAY(
      SELECT id FROM (
        SELECT 0, parts[1] || ':' || parts[2]
        UNION ALL SELECT ontology, namespace || parts[2] FROM prefix WHERE name = parts[1] AND roost_is_in(ontology, scope)
        UNION ALL SELECT NULL, 'http://purl.obolibrary.org/obo/' || parts[1] || '_' || parts[2]
      ) spelling (rank, whole), LATERAL (SELECT id FROM iri WHERE text = whole LIMIT 1) found
      ORDER BY rank LIMIT 1);
    EXIT WHEN cardinality(ids) > 0;
  END LOOP;
  RETURN ids;
END $$;

CREATE OR REPLACE FUNCTION roost_locally_named(given text, is_property boolean, scope bigint[]) RETURNS bigint[]
STABLE LANGUAGE plpgsql AS $$
DECLARE
  wanted text COLLATE "C" := given;
  composed text COLLATE "C" := roost_composed(wanted);
  by_prefix bigint[] := roost_spelled(':' || wanted, scope);
  ids bigint[];
  query tsquery;
BEGIN
  IF is_property THEN
    ids := ARRAY(SELECT id FROM roost_property WHERE roost_composed(roost_local_name(roost_iri(id))) = composed);
  ELSIF cardinality(by_prefix) > 0 OR wanted LIKE '% %' THEN
    RETURN by_prefix;
  ELSIF roost_is_ascii(wanted) AND wanted ~ '[A-Za-z0-9]' AND length(wanted) < 500 THEN
    SELECT string_agg(format('(''0%1$s'' | ''1%1$s'')', word[1]), ' & ') INTO query
    FROM regexp_matches(lower(wanted), '[a-z0-9]+', 'g') word;
    ids := ARRAY(SELECT iri FROM search WHERE words @@ query AND roost_local_name(roost_iri(iri)) = wanted ORDER BY 1);
  ELSE
    ids := ARRAY(SELECT id FROM iri WHERE CASE WHEN strpos(text, wanted) > 0 OR NOT roost_is_ascii(text)
      THEN roost_composed(roost_local_name(text)) = composed END);
  END IF;
  IF cardinality(ids) > 1 THEN
    SELECT coalesce(array_agg(id), ids) INTO ids FROM unnest(ids) id WHERE roost_local_name(roost_iri(id)) = wanted;
  END IF;
  RETURN CASE WHEN by_prefix && ids THEN by_prefix ELSE ids END;
END $$;

-- Finds a term by IRI, prefixed name, OBO id, label, local name, or a name in any case, in this
-- order.
CREATE OR REPLACE FUNCTION roost_find(given text, is_property boolean, scope bigint[]) RETURNS bigint STABLE LANGUAGE plpgsql AS $$
DECLARE
  wanted text COLLATE "C" := roost_trimmed(given);
  folded text COLLATE "C" := roost_folded(wanted);
  named bigint[] := ARRAY(SELECT DISTINCT iri FROM name WHERE key = folded AND role < 2);
  labelled bigint[];
BEGIN
  IF wanted IS NULL OR wanted LIKE '<%>' THEN
    RETURN roost_only(wanted, ARRAY(
      SELECT id FROM unnest(roost_normal_forms(left(substr(wanted, 2), -1))) WITH ORDINALITY form (whole, rank),
        LATERAL (SELECT id FROM iri WHERE text = whole COLLATE "C" LIMIT 1) found
      ORDER BY rank LIMIT 1), is_property, scope);
  ELSIF roost_is_ascii(wanted) OR getdatabaseencoding() = 'UTF8' THEN
    labelled := ARRAY(SELECT DISTINCT subject FROM roost_label WHERE subject = ANY(named) AND roost_trimmed(lexical) = wanted);
    IF cardinality(labelled) = 0 THEN
      labelled := ARRAY(SELECT DISTINCT subject FROM roost_label
        WHERE subject = ANY(named) AND roost_composed(roost_trimmed(lexical)) = roost_composed(wanted));
    END IF;
  ELSE
    labelled := ARRAY(SELECT DISTINCT subject FROM roost_label WHERE lexical = wanted);
  END IF;
  RETURN (SELECT coalesce(
    (SELECT roost_only(wanted, roost_spelled(wanted, scope), is_property, scope)),
    (SELECT roost_only(wanted, labelled, is_property, scope)),
    (SELECT roost_only(wanted, roost_locally_named(wanted, is_property, scope), is_property, scope)),
    (SELECT roost_only(wanted, named, is_property, scope)),
    (SELECT roost_only(wanted, ARRAY(
      SELECT DISTINCT a.subject FROM annotation_assertion a JOIN literal l ON l.id = +a.value
      WHERE a.property = (SELECT id FROM iri WHERE text = 'http://www.geneontology.org/formats/oboInOwl#shorthand')
        AND l.lexical = ANY(roost_normal_forms(wanted))), is_property, scope)),
    (SELECT roost_find(left(substr(wanted, 2), -1), is_property, scope) WHERE wanted ~ '^''[^''].*''$')));
END $$;

