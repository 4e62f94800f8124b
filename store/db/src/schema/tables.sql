CREATE TABLE ontology (
  id INTEGER PRIMARY KEY,
  source TEXT, -- its file or its URL
  format TEXT,
  digest BLOB, -- the XXH3-128 of that file, when it was last read or saved
  relative_source TEXT, -- the same file, from the folder of a SQLite database
  database_path TEXT, -- where that database was then
  base_path TEXT -- where the file was when its relative IRIs were resolved, if it has moved
);

CREATE TABLE ontology_alias ( -- an import that a catalog led to an ontology of another IRI
  iri TEXT PRIMARY KEY,
  ontology INTEGER NOT NULL REFERENCES ontology
);

CREATE TABLE tag (
  id INTEGER PRIMARY KEY, -- any id modulo 128
  table_name TEXT NOT NULL
);

CREATE TABLE entity_kind (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL
);

CREATE TABLE iri (
  id INTEGER PRIMARY KEY,
  text TEXT NOT NULL
);

CREATE TABLE blank_node (
  id INTEGER PRIMARY KEY,
  label TEXT NOT NULL -- counts within one ontology only
);

CREATE TABLE literal (
  id INTEGER PRIMARY KEY,
  lexical TEXT NOT NULL,
  language TEXT,
  datatype INTEGER REFERENCES iri,
  number REAL, -- the value of a number or a boolean
  moment TEXT -- the value of a date or a time, as 'YYYY-MM-DD HH:MM:SS.SSS' in UTC
);

CREATE TABLE annotated (
  owner INTEGER NOT NULL, -- an axiom, an annotation or an expression
  position INTEGER NOT NULL,
  member INTEGER NOT NULL REFERENCES annotation,
  PRIMARY KEY (owner, position)
) WITHOUT ROWID;

CREATE TABLE revision (
  id INTEGER PRIMARY KEY,
  time TEXT NOT NULL,
  kind TEXT NOT NULL CHECK (kind IN ('import', 'edit', 'undo', 'redo', 'save')),
  state TEXT NOT NULL CHECK (state IN ('done', 'undone', 'abandoned')),
  summary TEXT NOT NULL,
  author TEXT NOT NULL,
  replays INTEGER REFERENCES revision -- the edit that an undo or a redo is of
);

CREATE INDEX revision_by_state ON revision (kind, author, state);

CREATE TABLE change (
  revision INTEGER NOT NULL REFERENCES revision,
  position INTEGER NOT NULL,
  action TEXT NOT NULL CHECK (action IN ('add', 'remove')),
  ontology INTEGER NOT NULL REFERENCES ontology,
  statement TEXT NOT NULL, -- functional syntax, as its rows may be gone
  PRIMARY KEY (revision, position)
);

CREATE TABLE unsaved ( -- what the ontology's file lacks, or has too much
  ontology INTEGER NOT NULL REFERENCES ontology,
  fingerprint BLOB NOT NULL,
  action TEXT NOT NULL CHECK (action IN ('add', 'remove')),
  statement TEXT NOT NULL,
  revision INTEGER NOT NULL,
  PRIMARY KEY (ontology, fingerprint)
);

CREATE INDEX unsaved_by_revision ON unsaved (ontology, revision);

CREATE TABLE saved_version ( -- for each save, how to get the file's previous bytes back
  ontology INTEGER NOT NULL REFERENCES ontology,
  position INTEGER NOT NULL,
  digest BLOB NOT NULL,
  reverse_patch BLOB NOT NULL,
  changes BLOB NOT NULL,
  PRIMARY KEY (ontology, position)
);

-- The tables below are derived from the axioms, in the same transaction.

CREATE TABLE total (
  ontology INTEGER NOT NULL REFERENCES ontology,
  tag INTEGER NOT NULL REFERENCES tag,
  statements INTEGER NOT NULL,
  PRIMARY KEY (ontology, tag)
) WITHOUT ROWID;

CREATE TABLE entity_total (
  ontology INTEGER NOT NULL REFERENCES ontology,
  kind INTEGER NOT NULL REFERENCES entity_kind,
  entities INTEGER NOT NULL,
  PRIMARY KEY (ontology, kind)
) WITHOUT ROWID;

CREATE TABLE entity (
  iri INTEGER NOT NULL REFERENCES iri,
  kind INTEGER NOT NULL REFERENCES entity_kind,
  ontology INTEGER NOT NULL REFERENCES ontology,
  uses INTEGER NOT NULL,
  parents INTEGER NOT NULL, -- its rows in hierarchy as the child
  PRIMARY KEY (iri, kind, ontology)
) WITHOUT ROWID;

CREATE TABLE hierarchy (
  parent INTEGER NOT NULL REFERENCES iri,
  child INTEGER NOT NULL REFERENCES iri,
  kind INTEGER NOT NULL REFERENCES entity_kind,
  ontology INTEGER NOT NULL REFERENCES ontology,
  axiom INTEGER NOT NULL
);

CREATE TABLE hierarchy_cycle ( -- holds at least one member of each cycle
  iri INTEGER PRIMARY KEY REFERENCES iri
);

CREATE TABLE rdf_node ( -- the blank nodes and list cells that RDF spells a statement with
  id INTEGER PRIMARY KEY, -- 2^62 + statement * 2^22 + a count; a cell is its member's id + 1
  ontology INTEGER NOT NULL REFERENCES ontology,
  term INTEGER NOT NULL, -- what it stands for
  owner INTEGER, -- the node that it is a part of
  parts INTEGER, -- the node in its first slot; those in the others follow in steps of 2
  rest INTEGER -- of a member of a list: the next cell, or 0
);

CREATE TABLE name (
  iri INTEGER NOT NULL REFERENCES iri,
  key TEXT NOT NULL, -- without case or accents
  role INTEGER NOT NULL, -- 0: the label or local name that it sorts by, 1: another label, 2: a synonym
  PRIMARY KEY (iri, key, role)
) WITHOUT ROWID;
