-- The terms as a graph. Terms that are the same or equivalent form one node, which has the least of
-- their ids. A `roost_way` is a relation path, and a `roost_likeness` is an equivalence.

CREATE VIEW roost_step (source, target, property, ontology) AS {STEPS};
CREATE VIEW roost_likeness (source, target, property, ontology) AS {LIKENESSES};

-- An edge between two nodes, with its terms and its link in the direction of the relation path.
CREATE TYPE roost_exit AS (node bigint, far_node bigint, start bigint, link bigint, finish bigint);

CREATE FUNCTION roost_steps(terms bigint[], links bigint[], is_forward boolean, scope bigint[])
RETURNS TABLE (near bigint, far bigint, link bigint) STABLE LANGUAGE plpgsql ROWS 10 AS $$
DECLARE
  as_stated bigint[] := ARRAY(SELECT own >> 1 FROM unnest(links) own WHERE (own & 1 = 0) = is_forward);
  turned bigint[] := ARRAY(SELECT own >> 1 FROM unnest(links) own WHERE (own & 1 = 1) = is_forward);
BEGIN
  IF cardinality(as_stated) > 0 THEN
    RETURN QUERY SELECT source, target, 2 * property + (NOT is_forward)::integer FROM roost_step
    WHERE source = ANY(terms) AND property = ANY(as_stated) AND roost_is_in(ontology, scope);
  END IF;
  IF cardinality(turned) > 0 THEN
    RETURN QUERY SELECT target, source, 2 * property + is_forward::integer FROM roost_step
    WHERE target = ANY(terms) AND property = ANY(turned) AND roost_is_in(ontology, scope);
  END IF;
END $$;

-- Returns the terms that one step of sameAs or of an equivalence leads to, in either direction.
CREATE FUNCTION roost_likenesses(terms bigint[], properties bigint[], scope bigint[])
RETURNS TABLE (near bigint, far bigint) STABLE LANGUAGE plpgsql ROWS 10 AS $$
BEGIN
  RETURN QUERY
  SELECT source, target FROM roost_likeness
  WHERE source = ANY(terms) AND property = ANY(properties) AND roost_is_in(ontology, scope)
  UNION ALL SELECT target, source FROM roost_likeness
  WHERE target = ANY(terms) AND property = ANY(properties) AND roost_is_in(ontology, scope);
END $$;

CREATE FUNCTION roost_alike(terms bigint[], scope bigint[], properties bigint[] = '{-4, -5, -6}') RETURNS bigint[]
STABLE LANGUAGE plpgsql AS $$
DECLARE
  latest bigint[] := terms;
BEGIN
  WHILE cardinality(latest) > 0 LOOP
    latest := ARRAY(SELECT far FROM roost_likenesses(latest, properties, scope) EXCEPT SELECT unnest(terms));
    terms := terms || latest;
  END LOOP;
  RETURN terms;
END $$;

-- Returns the given terms and all that are the same or equivalent, each with its node.
CREATE FUNCTION roost_nodes(terms bigint[], scope bigint[]) RETURNS TABLE (term bigint, node bigint) STABLE LANGUAGE plpgsql ROWS 10 AS $$
BEGIN
  terms := roost_alike(terms, scope);
  RETURN QUERY
  WITH RECURSIVE likeness AS MATERIALIZED (SELECT * FROM roost_likenesses(terms, '{-4, -5, -6}', scope)),
  same (own, other) AS (SELECT id, id FROM unnest(terms) id UNION SELECT own, far FROM same JOIN likeness ON near = other)
  SELECT own, min(other) FROM same GROUP BY own;
END $$;

CREATE FUNCTION roost_node(own bigint, scope bigint[]) RETURNS bigint STABLE
RETURN (SELECT min(id) FROM unnest(roost_alike(ARRAY[own], scope)) id);

-- Returns the equivalents of a term, which are its subclasses and superclasses at distance 0. The
-- same holds for properties.
CREATE FUNCTION roost_equivalents(way roost_way, own bigint) RETURNS bigint[] STABLE
RETURN array_remove(roost_alike(ARRAY[own], (way).scope,
  ARRAY[CASE WHEN -2 = ANY((way).links) THEN -5 END, CASE WHEN -4 = ANY((way).links) THEN -6 END]), own);

-- Returns the edges that leave some nodes, one for each pair of nodes.
CREATE FUNCTION roost_exits(way roost_way, nodes bigint[], is_forward boolean) RETURNS SETOF roost_exit STABLE LANGUAGE plpgsql ROWS 10 AS $$
BEGIN
  RETURN QUERY
  WITH here AS MATERIALIZED (SELECT * FROM roost_nodes(nodes, way.scope)),
  step AS MATERIALIZED (SELECT * FROM roost_steps(ARRAY(SELECT term FROM here), way.links, is_forward, way.scope))
  SELECT DISTINCT ON (1, 2) here.node, there.node,
    CASE WHEN is_forward THEN near ELSE far END, link, CASE WHEN is_forward THEN far ELSE near END
  FROM step JOIN here ON here.term = near JOIN roost_nodes(ARRAY(SELECT far FROM step), way.scope) there ON there.term = far
  ORDER BY 1, 2, link & 1, link, 3, 5;
END $$;

CREATE FUNCTION roost_reach(way roost_way, own bigint, is_forward boolean) RETURNS TABLE (term bigint, distance integer)
STABLE LANGUAGE plpgsql ROWS 100 AS $$
DECLARE
  number bigint := (SELECT id FROM closure_way WHERE way.scope IS NULL AND way.is_transitive AND links = (
    SELECT string_agg(repeat('^', (link & 1)::integer) || (link >> 1), ' ' ORDER BY link & 1, link) FROM unnest(way.links) link));
  latest bigint[];
  seen bigint[] := '{}';
  distances integer[] := '{}';
  level integer := 0;
BEGIN
  IF number IS NOT NULL AND is_forward THEN
    RETURN QUERY SELECT term2, c.distance::integer FROM closure c WHERE c.way = number AND term1 = own;
    RETURN;
  ELSIF number IS NOT NULL THEN
    RETURN QUERY SELECT term1, c.distance::integer FROM closure c WHERE c.way = number AND term2 = own;
    RETURN;
  END IF;
  latest := roost_alike(ARRAY[own], way.scope);
  WHILE cardinality(latest) > 0 AND (way.is_transitive OR level = 0) LOOP
    level := level + 1;
    latest := roost_alike(ARRAY(SELECT far FROM roost_steps(latest, way.links, is_forward, way.scope) EXCEPT SELECT unnest(seen)), way.scope);
    seen := seen || latest;
    distances := distances || array_fill(level, ARRAY[cardinality(latest)]);
  END LOOP;
  RETURN QUERY SELECT id, min(steps) FROM (
    SELECT * FROM unnest(seen, distances) UNION ALL SELECT unnest(roost_equivalents(way, own)), 0
  ) reached (id, steps) GROUP BY id;
END $$;

-- Returns a shortest path, or NULL if there is none.
CREATE FUNCTION roost_shortest(way roost_way, term1 bigint, term2 bigint) RETURNS roost_exit[] STABLE LANGUAGE plpgsql AS $$
DECLARE
  origin bigint := roost_node(term1, way.scope);
  goal bigint := roost_node(term2, way.scope);
  latest bigint[] := ARRAY[origin];
  seen bigint[] := '{}';
  entries roost_exit[] := '{}';
  exits roost_exit[];
  path roost_exit[] := '{}';
BEGIN
  IF term2 = ANY(roost_equivalents(way, term1)) THEN
    RETURN path;
  END IF;
  LOOP
    SELECT array_agg(own ORDER BY place, (own).far_node), array_agg((own).far_node ORDER BY place, (own).far_node) INTO exits, latest FROM (
      SELECT DISTINCT ON (e.far_node) e AS own, place
      FROM roost_exits(way, latest, true) e JOIN unnest(latest) WITH ORDINALITY queue (id, place) ON id = e.node
      WHERE e.far_node NOT IN (SELECT unnest(seen)) ORDER BY e.far_node, place
    ) firsts;
    entries := entries || exits;
    seen := seen || latest;
    EXIT WHEN goal = ANY(latest);
    IF latest IS NULL OR NOT way.is_transitive THEN
      RETURN NULL;
    END IF;
  END LOOP;
  LOOP
    path := entries[array_position(seen, goal)] || path;
    goal := (path[1]).node;
    EXIT WHEN goal = origin;
  END LOOP;
  RETURN path;
END $$;

-- Writes a path like `Indian -subClassOf-> South Asian = Desi <-includes- Asian`
CREATE FUNCTION roost_path_text(term1 bigint, term2 bigint, path roost_exit[]) RETURNS text STABLE STRICT LANGUAGE plpgsql AS $$
DECLARE
  words text := roost_shown(term1);
  step roost_exit;
BEGIN
  FOREACH step IN ARRAY path LOOP
    IF step.start <> term1 THEN
      words := words || ' = ' || roost_shown(step.start);
    END IF;
    words := words || format(CASE step.link & 1 WHEN 0 THEN ' -%s-> %s' ELSE ' <-%s- %s' END, roost_shown(step.link >> 1), roost_shown(step.finish));
    term1 := step.finish;
  END LOOP;
  RETURN words || CASE WHEN term1 = term2 THEN '' ELSE ' = ' || roost_shown(term2) END;
END $$;

-- For each node that the relation path connects to `anchor`, returns the edges that lead towards
-- `anchor`, the nearest first.
CREATE FUNCTION roost_guide(way roost_way, anchor bigint, is_forward boolean) RETURNS jsonb STABLE LANGUAGE plpgsql AS $$
BEGIN
  RETURN (
    WITH reach AS MATERIALIZED (SELECT * FROM roost_reach(way, anchor, is_forward)),
    reached AS MATERIALIZED (
      SELECT node, min(distance) AS distance FROM reach JOIN roost_nodes(ARRAY(SELECT term FROM reach), way.scope) USING (term) GROUP BY node
    ), onward AS (
      SELECT node AS far_node, min(distance) AS distance
      FROM (SELECT * FROM reached WHERE way.is_transitive UNION ALL SELECT roost_node(anchor, way.scope), 0) nodes GROUP BY node
    )
    SELECT jsonb_object_agg(node, exits) FROM (
      SELECT e.node, jsonb_agg(e ORDER BY distance, e.far_node) AS exits
      FROM roost_exits(way, ARRAY(SELECT node FROM reached), NOT is_forward) e JOIN onward USING (far_node) GROUP BY e.node
    ) forks);
END $$;

CREATE FUNCTION roost_leads_on(guide jsonb, own bigint, goal bigint, passed bigint[]) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE
  pending bigint[] := ARRAY[own];
  exits jsonb;
BEGIN
  WHILE cardinality(pending) > 0 LOOP
    own := pending[cardinality(pending)];
    pending := trim_array(pending, 1);
    IF own = goal THEN
      RETURN true;
    END IF;
    CONTINUE WHEN own = ANY(passed);
    passed := passed || own;
    exits := coalesce(guide -> own::text, '[]');
    FOR place IN REVERSE jsonb_array_length(exits) - 1..0 LOOP
      pending := pending || (exits -> place -> 'far_node')::bigint;
    END LOOP;
  END LOOP;
  RETURN false;
END $$;

-- Returns the path after `trail`, or NULL after the last. A trail lists the number of the edge
-- taken at each node. No path visits a node twice, and the search never enters a dead end, so each
-- path is found quickly.
CREATE FUNCTION roost_next_trail(guide jsonb, origin bigint, goal bigint, trail integer[]) RETURNS integer[]
IMMUTABLE STRICT LANGUAGE plpgsql AS $$
DECLARE
  nodes bigint[] := ARRAY[origin];
  choice integer;
  far bigint;
BEGIN
  FOREACH choice IN ARRAY trail LOOP
    nodes := nodes || (guide -> nodes[cardinality(nodes)]::text -> choice -> 'far_node')::bigint;
  END LOOP;
  choice := CASE WHEN cardinality(trail) = 0 THEN 0 END;
  LOOP
    far := (guide -> nodes[cardinality(nodes)]::text -> choice -> 'far_node')::bigint;
    IF far IS NULL AND cardinality(trail) = 0 THEN
      RETURN NULL;
    ELSIF far IS NULL THEN
      choice := trail[cardinality(trail)] + 1;
      trail := trim_array(trail, 1);
      nodes := trim_array(nodes, 1);
    ELSIF far = goal THEN
      RETURN trail || choice;
    ELSIF roost_leads_on(guide, far, goal, nodes) THEN
      trail := trail || choice;
      nodes := nodes || far;
      choice := 0;
    ELSE
      choice := choice + 1;
    END IF;
  END LOOP;
END $$;

CREATE FUNCTION roost_path_of(guide jsonb, own bigint, trail integer[], is_backward boolean) RETURNS roost_exit[] STABLE LANGUAGE plpgsql AS $$
DECLARE
  path roost_exit[] := '{}';
  choice integer;
  step roost_exit;
BEGIN
  FOREACH choice IN ARRAY trail LOOP
    step := jsonb_populate_record(NULL::roost_exit, guide -> own::text -> choice);
    own := step.far_node;
    path := CASE WHEN is_backward THEN step || path ELSE path || step END;
  END LOOP;
  RETURN path;
END $$;

-- Returns whether a relation path allows a path through the same nodes.
CREATE FUNCTION roost_has_path(way roost_way, term1 bigint, term2 bigint, path roost_exit[]) RETURNS boolean STABLE LANGUAGE plpgsql AS $$
BEGIN
  IF cardinality(path) = 0 THEN
    RETURN term2 = ANY(roost_equivalents(way, term1));
  END IF;
  RETURN (way.is_transitive OR cardinality(path) = 1) AND NOT EXISTS (
    SELECT FROM unnest(path) step WHERE roost_node(step.finish, way.scope) NOT IN (
      SELECT far_node FROM roost_exits(way, ARRAY[step.start], true)));
END $$;

