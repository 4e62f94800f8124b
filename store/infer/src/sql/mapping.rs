//! The R2RML mapping that presents the rows of the user's tables as individuals.

use std::path::Path;

use roost_db::{Mapping, OntologyId, user_sql};
use roost_model::Iri;
use roost_snapshot::{Connection, Error, Result, ontology};

use super::r2rml;

/// What the mapping makes of one table or SQL query.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MappedTable {
    pub name: String,
    /// The classes of the rows, followed by their properties.
    pub terms: Vec<Iri>,
}

/// Maps the rows of the user's tables to individuals of `ontology`, as the R2RML file says. This
/// replaces any earlier mapping.
pub fn map_tables(connection: &mut Connection, ontology: OntologyId, r2rml: &Path) -> Result<()> {
    set_mapping(connection, ontology, &roost_formats::read_text(r2rml)?).map_err(
        |error| match error {
            Error::Syntax(error) => Error::Refused(format!("{}:{error}", r2rml.display())),
            Error::Refused(cause) | Error::Database(roost_db::Error::Refused(cause)) => {
                Error::Refused(format!("{}: {cause}", r2rml.display()))
            }
            other => other,
        },
    )
}

/// Deletes the mapping. The user's tables stay as they are.
pub fn drop_mapping(connection: &mut Connection) -> Result<()> {
    Ok(user_sql::set_mappings(&connection.database, None, &[])?)
}

/// Returns the mapping as R2RML in Turtle, if there is one.
pub fn mapping(connection: &Connection) -> Result<Option<String>> {
    Ok(roost_db::r2rml::document(&connection.database)?)
}

/// Returns the tables and SQL queries that are mapped.
pub fn mapped_tables(connection: &Connection) -> Result<Vec<MappedTable>> {
    let term = |mapping: &Mapping| mapping.class().unwrap_or_else(|| mapping.predicate.clone());
    let table = |mappings: &[Mapping]| MappedTable {
        name: mappings[0].name.clone(),
        terms: mappings.iter().map(term).collect(),
    };
    Ok(roost_db::r2rml::mappings(&connection.database)?
        .chunk_by(|a, b| a.name == b.name)
        .map(table)
        .collect())
}

/// Parses R2RML in Turtle, and stores it as the mapping.
pub(super) fn set_mapping(
    connection: &Connection,
    ontology: OntologyId,
    turtle: &str,
) -> Result<()> {
    let base = row_base_iri(connection, ontology)?;
    let mappings = r2rml::read(turtle, ontology, &base, &connection.database)?;
    Ok(user_sql::set_mappings(&connection.database, Some(turtle), &mappings)?)
}

/// Returns the IRI against which the relative IRIs of rows are resolved.
pub(super) fn row_base_iri(connection: &Connection, ontology: OntologyId) -> Result<String> {
    let all = connection.ontologies()?;
    let iri = ontology::with_id(&all, ontology)?.iri.as_deref();
    Ok(format!("{}/", iri.unwrap_or("urn:roost:rows").trim_end_matches(['#', '/'])))
}
