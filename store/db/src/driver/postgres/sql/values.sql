-- A column has one type in PostgreSQL, so the rule views hold each value as a text beside its kind.
-- Equal values have equal texts.

CREATE FUNCTION roost_number(value text) RETURNS numeric IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN value ~ '^\s*[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?|Infinity|INF)\s*$' THEN value::numeric END;

-- Writes a number with 15 digits, as on SQLite.
CREATE FUNCTION roost_numeral(number numeric) RETURNS text IMMUTABLE PARALLEL SAFE
RETURN trim_scale(CASE WHEN abs(number) BETWEEN 1e-300 AND 1e300 THEN number::float8::numeric ELSE number END)::text;

-- The functions below read the cells of the user's own tables.

CREATE FUNCTION roost_storage(cell anyelement) RETURNS text STABLE PARALLEL SAFE LANGUAGE sql AS $$
SELECT CASE pg_typeof(cell)
  WHEN 'int2'::regtype THEN 'integer' WHEN 'int4'::regtype THEN 'integer' WHEN 'int8'::regtype THEN 'integer'
  WHEN 'float4'::regtype THEN 'real' WHEN 'float8'::regtype THEN 'real' WHEN 'numeric'::regtype THEN 'decimal'
  WHEN 'timestamp'::regtype THEN 'dateTime' WHEN 'timestamptz'::regtype THEN 'dateTime' WHEN 'date'::regtype THEN 'date'
  WHEN 'bool'::regtype THEN 'boolean' WHEN 'bytea'::regtype THEN 'blob' ELSE 'text' END
$$;

CREATE FUNCTION roost_text(cell anyelement) RETURNS text STABLE PARALLEL SAFE LANGUAGE sql AS $$
SELECT CASE WHEN pg_typeof(cell) = 'bytea'::regtype THEN upper(encode(cell::text::bytea, 'hex'))
  WHEN pg_typeof(cell) IN ('timestamp'::regtype, 'timestamptz'::regtype, 'date'::regtype) THEN to_json(cell) #>> '{}'
  ELSE cell::text END COLLATE "C"
$$;

CREATE FUNCTION roost_percent_encoded(value text) RETURNS text STABLE PARALLEL SAFE
RETURN CASE WHEN value COLLATE "C" ~ '^[A-Za-z0-9._~-]*$' THEN value ELSE (
  SELECT string_agg(CASE WHEN c COLLATE "C" ~ '[A-Za-z0-9._~-]' OR ascii(c) > 127 THEN c ELSE '%' || upper(lpad(to_hex(ascii(c)), 2, '0')) END, '' ORDER BY place)
  FROM string_to_table(value, NULL) WITH ORDINALITY letters (c, place)
) END;

CREATE FUNCTION roost_moment(lexical text) RETURNS text STABLE LANGUAGE plpgsql SET timezone = 'UTC' AS $$
BEGIN
  RETURN to_char(lexical::timestamptz, 'YYYY-MM-DD HH24:MI:SS.MS');
EXCEPTION WHEN data_exception THEN
  RETURN lexical;
END $$;

CREATE FUNCTION roost_value(lexical text, kind text) RETURNS text STABLE
RETURN CASE WHEN kind IN ('decimal', 'double', 'float') THEN coalesce(trim_scale(roost_number(lexical))::text, lexical)
  WHEN kind = 'boolean' THEN (lexical = 'true')::integer::text
  WHEN kind IN ('date', 'dateTime') THEN roost_moment(lexical)
  ELSE lexical END;

