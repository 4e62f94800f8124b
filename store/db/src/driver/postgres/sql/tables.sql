CREATE TABLE roost_format ( -- one row. Writers take turns by a lock on this table
  version BIGINT PRIMARY KEY
);

CREATE TABLE roost_receipt ( -- of each recent commit, for a client that has missed the answer
  token BYTEA PRIMARY KEY,
  time TIMESTAMPTZ NOT NULL
);
CREATE INDEX roost_receipt_by_time ON roost_receipt (time);

CREATE TABLE search (
  iri BIGINT PRIMARY KEY,
  words TSVECTOR NOT NULL -- each after a digit: 0 local name, 1 label, 2 synonym, 3 definition
);
