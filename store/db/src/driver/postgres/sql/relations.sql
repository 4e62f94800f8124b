-- Compiles a relation: which steps count, and which of them may follow each other.
--
-- A link is twice the id of a property, plus 1 if it is reversed. The built-in properties are -1
-- subClassOf, -2 subPropertyOf, -3 type, -4 sameAs, -5 equivalentClass and -6 equivalentProperty.
-- An expression is a name, or an array of AND, OR or NOT and its operands.

-- A `roost_way` is a relation path. Two terms are related if, in each part of the relation, some
-- relation path leads from one to the other.
CREATE TYPE roost_way AS (part bigint, links bigint[], is_transitive boolean, scope bigint[]);
CREATE TYPE roost_relation AS (name text, ways roost_way[]);

CREATE FUNCTION roost_link(term bigint) RETURNS bigint STABLE
RETURN coalesce((SELECT 2 * property + 1 FROM object_inverse_of WHERE id = term), 2 * term);

-- Returns the links that imply `top`, including itself. 66 is the tag of a property chain.
CREATE FUNCTION roost_implying(top bigint, scope bigint[]) RETURNS bigint[] STABLE LANGUAGE plpgsql AS $$
BEGIN
  RETURN ARRAY(
    WITH RECURSIVE inclusion AS MATERIALIZED (
      SELECT roost_link(below) # is_turned # flip AS below, roost_link(above) # flip AS above
      FROM ({INCLUSIONS}) stated, generate_series(0, 1) flip
      WHERE below & 127 <> 66 AND roost_is_in(ontology, scope)
    ), implying (link) AS (SELECT top UNION SELECT below FROM implying JOIN inclusion ON above = link)
    SELECT link FROM implying ORDER BY 1);
END $$;

CREATE FUNCTION roost_named(given text, scope bigint[]) RETURNS jsonb STABLE LANGUAGE plpgsql AS $$
DECLARE
  bare text COLLATE "C" := btrim(roost_trimmed(given), '<>');
  own bigint := CASE
    WHEN bare ~* '^(rdfs:|http://www\.w3\.org/2000/01/rdf-schema#)?subClassOf$' THEN -1
    WHEN bare ~* '^(rdfs:|http://www\.w3\.org/2000/01/rdf-schema#)?subPropertyOf$' THEN -2
    WHEN bare ~* '^(rdf:|http://www\.w3\.org/1999/02/22-rdf-syntax-ns#)?type$' THEN -3 END;
BEGIN
  IF own IS NULL THEN
    own := roost_find(given, true, scope);
  END IF;
  IF upper(bare) = 'IS_A' THEN
    RETURN CASE WHEN own IS NULL THEN '-1' ELSE jsonb_build_array('OR', -1, own) END;
  ELSIF own IS NULL THEN
    RAISE 'there is no relation `%`', given;
  END IF;
  RETURN to_jsonb(own);
END $$;

-- Parses an expression that has no operator weaker than `operator`. `words` holds the tokens as
-- they are compared with keywords.
CREATE FUNCTION roost_parse(whole text, operator text, tokens text[], words text[], INOUT at integer, OUT tree jsonb)
IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE
  operand jsonb;
  expected text;
  names text[] := '{}';
BEGIN
  IF operator <> 'NOT' THEN
    tree := jsonb_build_array(operator);
    LOOP
      SELECT * INTO at, operand FROM roost_parse(whole, CASE operator WHEN 'OR' THEN 'AND' ELSE 'NOT' END, tokens, words, at);
      tree := tree || jsonb_build_array(operand);
      EXIT WHEN words[at] IS DISTINCT FROM operator;
      at := at + 1;
    END LOOP;
    tree := CASE jsonb_array_length(tree) WHEN 2 THEN operand ELSE tree END;
  ELSIF words[at] = 'NOT' THEN
    SELECT * INTO at, operand FROM roost_parse(whole, 'NOT', tokens, words, at + 1);
    tree := jsonb_build_array('NOT', operand);
  ELSIF words[at] = '(' THEN
    SELECT * INTO at, tree FROM roost_parse(whole, 'OR', tokens, words, at + 1);
    IF words[at] = ')' THEN at := at + 1; ELSE expected := '`)`'; END IF;
  ELSE
    WHILE words[at] NOT IN ('AND', 'OR', 'NOT', '(', ')') LOOP
      names := names || btrim(tokens[at], '"');
      at := at + 1;
    END LOOP;
    tree := to_jsonb(array_to_string(names, ' '));
    expected := CASE WHEN cardinality(names) = 0 THEN 'a name' END;
  END IF;
  IF expected IS NOT NULL THEN
    RAISE 'in the relation `%`: expected %, but %', whole, expected, coalesce('found `' || tokens[at] || '`', 'it ends');
  END IF;
END $$;

CREATE FUNCTION roost_operands(tree jsonb) RETURNS TABLE (operand jsonb, place bigint) IMMUTABLE
BEGIN ATOMIC SELECT * FROM jsonb_array_elements(tree - 0) WITH ORDINALITY; END;

CREATE FUNCTION roost_with_ids(tree jsonb, scope bigint[]) RETURNS jsonb STABLE LANGUAGE plpgsql AS $$
BEGIN
  IF jsonb_typeof(tree) = 'string' THEN
    RETURN roost_named(tree #>> '{}', scope);
  END IF;
  RETURN jsonb_build_array(tree -> 0) || (SELECT jsonb_agg(roost_with_ids(operand, scope) ORDER BY place) FROM roost_operands(tree));
END $$;

-- Parses a relation. A label may contain the word `or`, so at first only keywords in capitals
-- count.
CREATE FUNCTION roost_expression(whole text, scope bigint[]) RETURNS jsonb STABLE LANGUAGE plpgsql AS $$
DECLARE
  tokens text[] := ARRAY(SELECT token[1] FROM regexp_matches(whole, '[()]|<[^>]*>?|''[^'']*''?|"[^"]*"?|[^\s()<''"][^\s()]*', 'g') token);
  at integer;
  tree jsonb;
BEGIN
  IF cardinality(tokens) > 200 THEN
    RAISE 'a relation may have 200 words at most';
  END IF;
  FOR pass IN 1..3 LOOP
    BEGIN
      IF pass = 1 THEN
        RETURN roost_named(whole, scope);
      END IF;
      SELECT * INTO at, tree FROM roost_parse(whole, 'OR', tokens,
        CASE pass WHEN 2 THEN tokens ELSE ARRAY(SELECT upper(unnest(tokens))) END, 1);
      IF at <= cardinality(tokens) THEN
        RAISE 'in the relation `%`: expected AND, OR or the end, but found `%`', whole, tokens[at];
      END IF;
      RETURN roost_with_ids(tree, scope);
    EXCEPTION WHEN raise_exception THEN
      IF pass = 3 THEN RAISE; END IF;
    END;
  END LOOP;
END $$;

CREATE FUNCTION roost_worded(tree jsonb, is_operand boolean) RETURNS text STABLE LANGUAGE plpgsql AS $$
BEGIN
  IF jsonb_typeof(tree) = 'number' THEN
    RETURN roost_shown(tree::bigint);
  ELSIF tree ->> 0 = 'NOT' THEN
    RETURN 'NOT ' || roost_worded(tree -> 1, true);
  END IF;
  RETURN format(CASE WHEN is_operand THEN '(%s)' ELSE '%s' END,
    (SELECT string_agg(roost_worded(operand, true), ' ' || (tree ->> 0) || ' ' ORDER BY place) FROM roost_operands(tree)));
END $$;

CREATE FUNCTION roost_every_property() RETURNS SETOF bigint STABLE
BEGIN ATOMIC SELECT unnest(ARRAY[-1, -2, -3]) UNION ALL (SELECT id FROM roost_property ORDER BY 1); END;

CREATE FUNCTION roost_links(tree jsonb, scope bigint[]) RETURNS bigint[] STABLE LANGUAGE plpgsql AS $$
BEGIN
  IF jsonb_typeof(tree) = 'number' THEN
    RETURN roost_implying(2 * tree::bigint, scope);
  ELSIF tree ->> 0 = 'NOT' THEN
    RETURN ARRAY(SELECT unnest(roost_implying(2 * id, scope)) FROM roost_every_property() id
      EXCEPT SELECT unnest(roost_links(tree -> 1, scope)));
  END IF;
  RETURN ARRAY(SELECT link FROM roost_operands(tree), unnest(roost_links(operand, scope)) link
    GROUP BY link HAVING tree ->> 0 = 'OR' OR count(*) = jsonb_array_length(tree) - 1);
END $$;

-- `A OR (B AND C)` becomes `[[A, B], [A, C]]`.
CREATE FUNCTION roost_conjuncts(tree jsonb) RETURNS jsonb IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE
  parts jsonb := CASE tree ->> 0 WHEN 'AND' THEN '[]' ELSE '[[]]' END;
  others jsonb;
BEGIN
  IF jsonb_typeof(tree) = 'number' OR tree ->> 0 = 'NOT' THEN
    RETURN jsonb_build_array(jsonb_build_array(tree));
  END IF;
  FOR others IN SELECT roost_conjuncts(operand) FROM roost_operands(tree) LOOP
    parts := CASE tree ->> 0 WHEN 'AND' THEN parts || others
      ELSE (SELECT jsonb_agg(a || b) FROM jsonb_array_elements(parts) a, jsonb_array_elements(others) b) END;
    IF jsonb_array_length(parts) > 64 THEN
      RAISE 'a relation may multiply out to 64 parts at most';
    END IF;
  END LOOP;
  RETURN parts;
END $$;

-- Returns the relation paths of one part. A property that is not transitive may still have a
-- transitive subproperty.
CREATE FUNCTION roost_ways(part bigint, alternatives jsonb, scope bigint[]) RETURNS SETOF roost_way STABLE LANGUAGE plpgsql AS $$
DECLARE
  own bigint[] := roost_links('["OR"]' || alternatives, scope);
BEGIN
  IF jsonb_array_length(alternatives) > 1 OR jsonb_typeof(alternatives -> 0) <> 'number' THEN
    RETURN NEXT (part, own, true, scope)::roost_way;
    RETURN;
  END IF;
  RETURN QUERY
  WITH way (links, is_transitive) AS (
    SELECT own, false
    UNION SELECT roost_implying(link, scope), true FROM unnest(own) link
    WHERE link >> 1 IN (-1, -2)
      OR link >> 1 IN (SELECT roost_link(property) >> 1 FROM transitive_object_property WHERE roost_is_in(ontology, scope))
  ) SELECT part, links, is_transitive, scope FROM way
  WHERE NOT EXISTS (SELECT FROM way wider WHERE wider <> way AND wider.is_transitive >= way.is_transitive AND wider.links @> way.links)
  ORDER BY 2, 3;
END $$;

-- Compiles a relation, or each property on its own if `relation` is NULL. A join calls this for
-- each of its rows, so the latest result is kept for the rest of the statement.
CREATE FUNCTION roost_relations(relation text, ontology text, OUT relations roost_relation[], OUT scope bigint[])
STABLE LANGUAGE plpgsql AS $$
DECLARE
  question text := (statement_timestamp(), current_schema(), relation, ontology)::text;
BEGIN
  IF current_setting('roost.question', true) = question THEN
    relations := current_setting('roost.relations');
    scope := ((relations[1]).ways[1]).scope;
    RETURN;
  END IF;
  scope := roost_scope(ontology);
  relations := ARRAY(
    SELECT (roost_worded(tree, false), ARRAY(
      SELECT way FROM jsonb_array_elements(roost_conjuncts(tree)) WITH ORDINALITY parts (alternatives, place), roost_ways(place, alternatives, scope) way
    ))::roost_relation
    FROM (
      SELECT roost_expression(relation, scope) WHERE relation IS NOT NULL
      UNION ALL SELECT to_jsonb(id) FROM roost_every_property() id WHERE relation IS NULL
      OFFSET 0
    ) expressions (tree));
  PERFORM set_config('roost.relations', relations::text, true), set_config('roost.question', question, true);
END $$;

