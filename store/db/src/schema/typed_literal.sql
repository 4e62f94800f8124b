CREATE VIEW typed_literal AS -- literals as rules compare them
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
) typed;
