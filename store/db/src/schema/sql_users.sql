-- What serves those who join the ontology with their own tables.

CREATE TABLE standing_order ( -- what each edit has to keep current
  kind TEXT NOT NULL CHECK (kind IN ('closure', 'views')),
  subject TEXT NOT NULL, -- of a closure: the relation
  PRIMARY KEY (kind, subject)
);

CREATE TABLE closure_way (
  id INTEGER PRIMARY KEY,
  links TEXT NOT NULL -- the ids of the properties whose steps count; -1 is subClassOf
);

CREATE TABLE closure (
  way INTEGER NOT NULL REFERENCES closure_way,
  term1 INTEGER NOT NULL REFERENCES iri,
  term2 INTEGER NOT NULL REFERENCES iri,
  distance INTEGER NOT NULL,
  PRIMARY KEY (way, term1, term2)
) WITHOUT ROWID;

CREATE TABLE derived_object ( -- the views and tables that the rules were compiled into
  name TEXT PRIMARY KEY,
  type TEXT NOT NULL CHECK (type IN ('VIEW', 'TABLE')),
  definition TEXT NOT NULL,
  predicate TEXT, -- for the views that are meant to be read
  arity INTEGER
);

CREATE TABLE mapping_document ( -- at most one row
  turtle TEXT NOT NULL
);

CREATE TABLE mapping ( -- a triple that each row of a user's table or query makes
  id INTEGER PRIMARY KEY,
  ontology INTEGER NOT NULL REFERENCES ontology,
  name TEXT NOT NULL,
  tables TEXT NOT NULL, -- a FROM clause
  subject TEXT NOT NULL, -- a template
  subject_form TEXT NOT NULL,
  predicate TEXT NOT NULL,
  object TEXT NOT NULL,
  object_form TEXT NOT NULL,
  object_alias TEXT NOT NULL -- of the table that has its columns
);
