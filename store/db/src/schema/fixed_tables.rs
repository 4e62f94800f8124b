//! The tables that do not come from the grammar.
//!
//! SQLite stores the text of each definition, and an upgraded database must have the same text as a
//! new one. So even a change to a `comment` needs a new format.

use super::{
    index::Index,
    table::{Column, Table},
};
use crate::dialect::ColumnType;

fn integer(name: &'static str) -> Column {
    Column::new(name, ColumnType::Integer)
}

fn text(name: &'static str) -> Column {
    Column::new(name, ColumnType::Text)
}

fn bytes(name: &'static str) -> Column {
    Column::new(name, ColumnType::Bytes)
}

/// Returns the tables of the ontologies, and of the terms that statements refer to.
pub(super) fn terms() -> Vec<Table> {
    vec![
        Table::new(
            "ontology",
            [
                integer("id").primary_key(),
                text("source").optional().comment("its file or its URL"),
                text("format").optional(),
                bytes("digest")
                    .optional()
                    .comment("the XXH3-128 of that file, when it was last read or saved"),
                text("relative_source")
                    .optional()
                    .comment("the same file, from the folder of a SQLite database"),
                text("database_path").optional().comment("where that database was then"),
                text("base_path").optional().comment(
                    "where the file was when its relative IRIs were resolved, if it has moved",
                ),
            ],
        ),
        Table::new(
            "ontology_alias",
            [text("iri").primary_key(), integer("ontology").references("ontology")],
        )
        .comment("an import that a catalog led to an ontology of another IRI"),
        Table::new(
            "tag",
            [integer("id").primary_key().comment("any id modulo 128"), text("table_name")],
        ),
        Table::new("entity_kind", [integer("id").primary_key(), text("name")]),
        Table::new("iri", [integer("id").primary_key(), text("text")]),
        Table::new(
            "blank_node",
            [integer("id").primary_key(), text("label").comment("counts within one ontology only")],
        ),
        Table::new(
            "literal",
            [
                integer("id").primary_key(),
                text("lexical"),
                text("language").optional(),
                integer("datatype").optional().references("iri"),
                Column::new("number", ColumnType::Real)
                    .optional()
                    .comment("the value of a number or a boolean"),
                text("moment")
                    .optional()
                    .comment("the value of a date or a time, as 'YYYY-MM-DD HH:MM:SS.SSS' in UTC"),
            ],
        ),
        Table::new(
            "annotated",
            [
                integer("owner").comment("an axiom, an annotation or an expression"),
                integer("position"),
                integer("member").references("annotation"),
            ],
        )
        .primary_key(&["owner", "position"])
        .clustered(),
    ]
}

/// Returns the tables of the change log and of saving.
pub(super) fn history() -> Vec<Table> {
    vec![
        Table::new(
            "revision",
            [
                integer("id").primary_key(),
                text("time"),
                text("kind").one_of(&["import", "edit", "undo", "redo", "save"]),
                text("state").one_of(&["done", "undone", "abandoned"]),
                text("summary"),
                text("author"),
                integer("replays")
                    .optional()
                    .references("revision")
                    .comment("the edit that an undo or a redo is of"),
                text("origin")
                    .optional()
                    .one_of(&["reload", "rewording", "rewording_before_replay"])
                    .comment("the operation that made it, where the kind does not tell"),
            ],
        )
        .index(Index::on("revision", "kind, author, state").named("revision_by_state")),
        Table::new(
            "change",
            [
                integer("revision").references("revision"),
                integer("position"),
                text("action").one_of(&["add", "remove"]),
                integer("ontology").references("ontology"),
                text("statement").comment("functional syntax, as its rows may be gone"),
            ],
        )
        .primary_key(&["revision", "position"]),
        Table::new(
            "unsaved",
            [
                integer("ontology").references("ontology"),
                bytes("fingerprint"),
                text("action").one_of(&["add", "remove"]),
                text("statement"),
                integer("revision"),
            ],
        )
        .comment("what the ontology's file lacks, or has too much")
        .primary_key(&["ontology", "fingerprint"])
        .index(Index::on("unsaved", "ontology, revision").named("unsaved_by_revision")),
        Table::new(
            "saved_version",
            [
                integer("ontology").references("ontology"),
                integer("position"),
                bytes("digest"),
                bytes("reverse_patch"),
                bytes("changes"),
            ],
        )
        .comment("for each save, how to get the file's previous bytes back")
        .primary_key(&["ontology", "position"])
        .since_format(2),
    ]
}

/// Returns the tables that each edit derives from the axioms, in the same transaction.
pub(super) fn derived() -> Vec<Table> {
    vec![
        Table::new(
            "total",
            [
                integer("ontology").references("ontology"),
                integer("tag").references("tag"),
                integer("statements"),
            ],
        )
        .primary_key(&["ontology", "tag"])
        .clustered(),
        Table::new(
            "entity_total",
            [
                integer("ontology").references("ontology"),
                integer("kind").references("entity_kind"),
                integer("entities"),
            ],
        )
        .primary_key(&["ontology", "kind"])
        .clustered(),
        Table::new(
            "entity",
            [
                integer("iri").references("iri"),
                integer("kind").references("entity_kind"),
                integer("ontology").references("ontology"),
                integer("uses"),
                integer("parents").comment("its rows in hierarchy as the child"),
            ],
        )
        .primary_key(&["iri", "kind", "ontology"])
        .clustered(),
        Table::new(
            "hierarchy",
            [
                integer("parent").references("iri"),
                integer("child").references("iri"),
                integer("kind").references("entity_kind"),
                integer("ontology").references("ontology"),
                integer("axiom"),
            ],
        ),
        Table::new("hierarchy_cycle", [integer("iri").primary_key().references("iri")])
            .comment("holds at least one member of each cycle"),
        Table::new(
            "rdf_node",
            [
                integer("id")
                    .primary_key()
                    .comment("2^62 + statement * 2^22 + a count; a cell is its member's id + 1"),
                integer("ontology").references("ontology"),
                integer("term").comment("what it stands for"),
                integer("owner").optional().comment("the node that it is a part of"),
                integer("parts").optional().comment(
                    "the node in its first slot; those in the others follow in steps of 2",
                ),
                integer("rest").optional().comment("of a member of a list: the next cell, or 0"),
            ],
        )
        .comment("the blank nodes and list cells that RDF spells a statement with"),
        Table::new(
            "name",
            [
                integer("iri").references("iri"),
                text("key").comment("without case or accents"),
                integer("role").comment(
                    "0: the label or local name that it sorts by, 1: another label, 2: a synonym",
                ),
            ],
        )
        .primary_key(&["iri", "key", "role"])
        .clustered(),
    ]
}

/// Returns the tables of the inferences. While `reasoning.is_current` is 0, their rows may be
/// wrong, and may hold ids that no longer exist.
pub(super) fn inferences() -> Vec<Table> {
    vec![
        Table::new(
            "reasoning",
            [
                integer("revision")
                    .references("revision")
                    .comment("what the conclusions are true of"),
                integer("is_current"),
                text("ontologies").comment("their ids, with spaces between"),
                text("choice").comment("the profile that was asked for"),
                text("reasoner"),
                integer("is_inconsistent"),
                text("obstacle").optional().comment("why there was no reasoner for OWL 2 DL"),
            ],
        )
        .comment("at most one row"),
        Table::new("unused_axiom", [text("statement")])
            .comment("with any, the conclusions may be incomplete"),
        Table::new(
            "inferred_sub_class_of",
            [integer("sub_class"), integer("super_class").comment("0 for owl:Thing")],
        )
        .comment("direct superclasses only")
        .primary_key(&["sub_class", "super_class"])
        .clustered(),
        Table::new("inferred_equivalent_class", [integer("class"), integer("representative")])
            .primary_key(&["class", "representative"])
            .clustered(),
        Table::new("inferred_unsatisfiable_class", [integer("class").primary_key()]),
        Table::new("inferred_same_individual", [integer("individual"), integer("representative")])
            .comment("the tables below have only the representative")
            .primary_key(&["individual", "representative"])
            .clustered(),
        Table::new(
            "inferred_class_assertion",
            [integer("individual"), integer("class"), integer("is_direct")],
        )
        .primary_key(&["individual", "class"])
        .clustered(),
        Table::new(
            "inferred_object_property_assertion",
            [integer("subject"), integer("property"), integer("value")],
        )
        .comment("without those that are asserted")
        .primary_key(&["subject", "property", "value"])
        .clustered(),
        Table::new(
            "inferred_data_property_assertion",
            [
                integer("subject"),
                integer("property"),
                text("lexical"),
                text("qualifier").comment_above("the datatype, or @ and the language, or nothing"),
            ],
        )
        .comment("likewise")
        .primary_key(&["subject", "property", "lexical", "qualifier"])
        .clustered()
        .index_instead_of_long_key(Index::on(
            "inferred_data_property_assertion",
            "subject, property",
        )),
        Table::new("inferred_datalog_fact", [text("statement")])
            .comment("those that OWL cannot state, whether they are asserted or not"),
    ]
}

/// Returns the tables behind closures, rule views and R2RML mappings.
pub(super) fn sql_features() -> Vec<Table> {
    vec![
        Table::new(
            "standing_order",
            [
                text("kind").one_of(&["closure", "views"]),
                text("subject").comment("of a closure: the relation"),
            ],
        )
        .comment("what each edit has to keep current")
        .primary_key(&["kind", "subject"]),
        Table::new(
            "closure_way",
            [
                integer("id").primary_key(),
                text("links")
                    .comment("the ids of the properties whose steps count; -1 is subClassOf"),
            ],
        ),
        Table::new(
            "closure",
            [
                integer("way").references("closure_way"),
                integer("term1").references("iri"),
                integer("term2").references("iri"),
                integer("distance"),
            ],
        )
        .primary_key(&["way", "term1", "term2"])
        .clustered(),
        Table::new(
            "derived_object",
            [
                text("name").primary_key(),
                text("type").one_of(&["VIEW", "TABLE"]),
                text("definition"),
                text("predicate").optional().comment("for the views that are meant to be read"),
                integer("arity").optional(),
            ],
        )
        .comment("the views and tables that the rules were compiled into"),
        Table::new("mapping_document", [text("turtle")]).comment("at most one row"),
        Table::new(
            "mapping",
            [
                integer("id").primary_key(),
                integer("ontology").references("ontology"),
                text("name"),
                text("tables").comment("a FROM clause"),
                text("subject").comment("a template"),
                text("subject_form"),
                text("predicate"),
                text("object"),
                text("object_form"),
                text("object_alias").comment("of the table that has its columns"),
            ],
        )
        .comment("a triple that each row of a user's table or query makes"),
    ]
}

/// Returns the tables that replace the file header and the full-text index of SQLite on a server.
pub(super) fn server_only() -> Vec<Table> {
    vec![
        Table::new("roost_format", [integer("version").primary_key()])
            .comment("one row. Writers take turns by a lock on this table"),
        Table::new(
            "roost_receipt",
            [bytes("token").primary_key(), Column::new("time", ColumnType::Timestamp)],
        )
        .comment("of each recent commit, for a client that has missed the answer")
        .index(Index::on("roost_receipt", "time")),
        Table::new(
            "search",
            [
                integer("iri").primary_key(),
                Column::new("words", ColumnType::SearchWords)
                    .comment("each after a digit: 0 local name, 1 label, 2 synonym, 3 definition"),
            ],
        ),
    ]
}
