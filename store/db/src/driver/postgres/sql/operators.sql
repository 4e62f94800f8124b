-- The `ont_*` operators. They give the same answers as `store/operators`, and the same tests cover
-- both.

-- Returns the terms that every part of a relation leads to, each with its least distance.
CREATE FUNCTION roost_related(relation roost_relation, own bigint, is_forward boolean)
RETURNS TABLE (other bigint, steps integer) STABLE LANGUAGE plpgsql ROWS 100 AS $$
BEGIN
  RETURN QUERY SELECT term, min(distance) FROM unnest(relation.ways) way, roost_reach(way, own, is_forward)
  GROUP BY term HAVING count(DISTINCT way.part) = (relation.ways[cardinality(relation.ways)]).part ORDER BY 2, 1;
END $$;

-- Returns the terms at which the searches start. `goal` is the term that they have to end at, if
-- there is one.
CREATE FUNCTION roost_anchors(term1 text, given text, term2 text, ontology text)
RETURNS TABLE (relation roost_relation, anchor bigint, is_forward boolean, goal bigint) STABLE LANGUAGE plpgsql ROWS 1 AS $$
DECLARE
  asked record := roost_relations(given, ontology);
  id1 bigint := roost_find(term1, false, asked.scope);
  id2 bigint := roost_find(term2, false, asked.scope);
  wanted bigint[];
BEGIN
  IF id1 IS NULL AND term1 IS NOT NULL OR id2 IS NULL AND term2 IS NOT NULL THEN
    RETURN;
  END IF;
  is_forward := id1 IS NOT NULL OR id2 IS NULL;
  goal := CASE WHEN is_forward THEN id2 END;
  FOREACH relation IN ARRAY asked.relations LOOP
    anchor := coalesce(id1, id2);
    IF anchor IS NOT NULL THEN
      RETURN NEXT;
      CONTINUE;
    END IF;
    wanted := ARRAY(SELECT unnest(links) FROM unnest(relation.ways) WHERE part = 1);
    FOR anchor IN
      SELECT source FROM roost_step WHERE 2 * property = ANY(wanted)
      UNION SELECT target FROM roost_step WHERE 2 * property + 1 = ANY(wanted)
      UNION SELECT unnest(ARRAY[source, target]) FROM roost_likeness ORDER BY 1
    LOOP
      RETURN NEXT;
    END LOOP;
  END LOOP;
END $$;

CREATE FUNCTION roost_shortest_text(relation roost_relation, term1 bigint, term2 bigint) RETURNS text STABLE STRICT LANGUAGE plpgsql AS $$
BEGIN
  RETURN roost_path_text(term1, term2, (
    SELECT path FROM generate_subscripts(relation.ways, 1) place, roost_shortest(relation.ways[place], term1, term2) path
    ORDER BY cardinality(path), place LIMIT 1));
END $$;

CREATE FUNCTION roost_nearest(term1 text, given text, term2 text, ontology text,
  OUT nearest roost_relation, OUT id1 bigint, OUT id2 bigint, OUT distance integer) STABLE LANGUAGE plpgsql AS $$
DECLARE
  best record;
BEGIN
  SELECT relation, anchor, goal, steps INTO best
  FROM roost_anchors(coalesce(term1, '<>'), given, coalesce(term2, '<>'), ontology) WITH ORDINALITY, roost_related(relation, anchor, true)
  WHERE other = goal ORDER BY steps, ordinality LIMIT 1;
  nearest := best.relation;
  id1 := best.anchor;
  id2 := best.goal;
  distance := best.steps;
END $$;

CREATE FUNCTION ont_distance(term1 text, relation text, term2 text, ontology text = NULL) RETURNS integer STABLE COST 10000
RETURN (roost_nearest(term1, relation, term2, ontology)).distance;

CREATE FUNCTION ont_related(term1 text, relation text, term2 text, ontology text = NULL) RETURNS integer STABLE COST 10000
RETURN (ont_distance(term1, relation, term2, ontology) IS NOT NULL)::integer;

CREATE FUNCTION ont_path(term1 text, relation text, term2 text, ontology text = NULL) RETURNS text STABLE COST 10000
RETURN (SELECT roost_shortest_text(nearest, id1, id2) FROM roost_nearest(term1, relation, term2, ontology));

-- `ont_closure` and `ont_expand` are plain SQL, which the server inlines into the query. So it
-- computes only the columns that are read, and stops at a LIMIT.

CREATE FUNCTION ont_closure(given_term1 text = NULL, given_relation text = NULL, given_term2 text = NULL, given_ontology text = NULL)
RETURNS TABLE (term1 text, property text, term2 text, distance integer, path text, term1_iri text, term2_iri text) STABLE
BEGIN ATOMIC
  SELECT roost_shown(id1), (relation).name, roost_shown(id2), steps, roost_shortest_text(relation, id1, id2), roost_iri(id1), roost_iri(id2)
  FROM roost_anchors(given_term1, given_relation, given_term2, given_ontology), roost_related(relation, anchor, is_forward),
    LATERAL (SELECT CASE WHEN is_forward THEN anchor ELSE other END, CASE WHEN is_forward THEN other ELSE anchor END) ends (id1, id2)
  WHERE goal IS NULL OR other = goal;
END;

-- For each relation path, returns the terms that both this path and the whole relation lead to.
CREATE FUNCTION roost_walks(relation roost_relation, anchor bigint, is_forward boolean, goal bigint)
RETURNS TABLE (place integer, guide jsonb, home bigint, others bigint[], nodes bigint[], are_equivalent boolean[])
STABLE LANGUAGE plpgsql ROWS 1 AS $$
DECLARE
  related bigint[] := ARRAY(SELECT other FROM roost_related(relation, anchor, is_forward) WHERE goal IS NULL OR other = goal);
  way roost_way;
BEGIN
  place := 0;
  FOREACH way IN ARRAY relation.ways LOOP
    EXIT WHEN cardinality(related) = 0;
    place := place + 1;
    guide := coalesce(roost_guide(way, anchor, is_forward), '{}');
    home := roost_node(anchor, way.scope);
    SELECT array_agg(term ORDER BY distance, term), array_agg(node ORDER BY distance, term), array_agg(distance = 0 ORDER BY distance, term)
    INTO others, nodes, are_equivalent
    FROM roost_reach(way, anchor, is_forward) JOIN roost_nodes(related, way.scope) USING (term) WHERE term IN (SELECT unnest(related));
    RETURN NEXT;
  END LOOP;
END $$;

CREATE FUNCTION ont_expand(given_term1 text = NULL, given_relation text = NULL, given_term2 text = NULL, given_ontology text = NULL)
RETURNS TABLE (term1 text, property text, term2 text, distance integer, path text, term1_iri text, term2_iri text) STABLE
BEGIN ATOMIC
  SELECT roost_shown(id1), (relation).name, roost_shown(id2), cardinality(steps), roost_path_text(id1, id2, steps), roost_iri(id1), roost_iri(id2)
  FROM roost_anchors(given_term1, given_relation, given_term2, given_ontology), roost_walks(relation, anchor, is_forward, goal),
    unnest(others, nodes, are_equivalent) far (other, origin, is_equivalent),
    LATERAL (SELECT CASE WHEN is_forward THEN anchor ELSE other END, CASE WHEN is_forward THEN other ELSE anchor END) ends (id1, id2),
    LATERAL (
      WITH RECURSIVE walk (trail) AS (
        SELECT CASE WHEN is_equivalent THEN '{}' ELSE roost_next_trail(guide, origin, home, '{}') END
        UNION ALL SELECT roost_next_trail(guide, origin, home, trail) FROM walk WHERE trail IS NOT NULL
      ) SELECT roost_path_of(guide, origin, trail, is_forward) FROM walk WHERE trail IS NOT NULL OFFSET 0
    ) paths (steps)
  WHERE NOT EXISTS (SELECT FROM generate_series(1, place - 1) earlier WHERE roost_has_path((relation).ways[earlier], id1, id2, steps));
END;

