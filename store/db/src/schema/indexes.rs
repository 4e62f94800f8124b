//! The indexes that are dropped before very many rows are written, and built again afterwards.

use roost_model::grammar::Sort;
use roost_operators::INDEXED_CHARACTERS;

use super::{
    constructs::{Reference, Targets, tables},
    index::Index,
};
use crate::dialect::Dialect;

/// Returns the indexes of the tables that an import fills.
pub(crate) fn of_statements(dialect: Dialect) -> Vec<Index> {
    let mut all = match dialect {
        Dialect::Sqlite => {
            vec![Index::on("iri", "text").unique(), Index::on("blank_node", "label").unique()]
        }
        // PostgreSQL's B-trees cannot hold a long text.
        Dialect::Postgres => vec![
            Index::on("iri", "text")
                .unique()
                .partial(format!("length(text) <= {INDEXED_CHARACTERS}")),
            Index::on("iri", "text").using("hash"),
            Index::on("blank_node", "label").using("hash"),
            Index::on("search", "words").using("gin"),
        ],
    };
    all.extend([
        Index::on("entity", "kind, ontology, parents"),
        Index::on("hierarchy", "parent, kind, ontology, child"),
        Index::on("hierarchy", "child"),
        Index::on("name", "key"),
        Index::on("rdf_node", "term"),
    ]);
    let expressions = tables().filter(|table| !table.constructor.is_statement());
    all.extend(expressions.map(|table| Index::on(&table.name, "hash").unique()));
    for reference in Reference::all() {
        if !matches!(reference.holds, Targets::Sort(Sort::Literal)) {
            all.push(
                Index::on(reference.table, reference.column).partial(reference.indexed_rows()),
            );
        }
    }
    all
}

pub(crate) fn of_inferences() -> [Index; 7] {
    [
        Index::on("inferred_sub_class_of", "super_class"),
        Index::on("inferred_equivalent_class", "representative"),
        Index::on("inferred_same_individual", "representative"),
        Index::on("inferred_class_assertion", "class, is_direct"),
        Index::on("inferred_object_property_assertion", "property"),
        Index::on("inferred_object_property_assertion", "value, property"),
        Index::on("inferred_data_property_assertion", "property"),
    ]
}

pub(crate) fn of_closure() -> Index {
    Index::on("closure", "term2, way, term1, distance")
}
