//! The ontology for those who work in SQL: closures, rule views, and their own tables.

mod derive;
mod r2rml;

use std::path::Path;

use roost_db::{OntologyId, RuleViews};
use roost_model::{Iri, Progress};
use roost_snapshot::{Connection, Error, Naming, Result, ontology, text::describe};

pub use self::derive::derive_from_tables;
use crate::query::placed_in_sql;

/// What a mapping makes of one table or query.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MappedTable {
    pub name: String,
    /// Its classes, and then its properties.
    pub terms: Vec<Iri>,
}

/// Runs statements that make, fill or change the user's own tables: all of them or none. They
/// cannot change Roost's. If the last is a query, this returns it to be [run](Self::query).
pub fn run_sql<'s>(
    connection: &mut Connection,
    script: &'s str,
    progress: &Progress,
) -> Result<Option<&'s str>> {
    progress.begin("Running the SQL", u64::MAX);
    let query =
        connection.database.run_script(script, progress).map_err(|it| placed_in_sql(it, script))?;
    Ok(query.map(|start| &script[start..]))
}

/// Keeps the closure of a relation in a table from now on, which makes the `ont_*` operators quicker.
pub fn index_relation(
    connection: &mut Connection,
    relation: &str,
    progress: &Progress,
) -> Result<()> {
    Ok(connection.database.index_relation(relation, progress)?)
}

pub fn drop_relation_index(connection: &mut Connection, relation: &str) -> Result<()> {
    Ok(connection.database.drop_relation_index(relation)?)
}

/// Each with how many pairs are stored for it.
pub fn indexed_relations(connection: &Connection) -> Result<Vec<(String, u64)>> {
    Ok(connection.database.indexed_relations()?)
}

/// Makes an SQL view for each predicate of the rules. From then on they follow each edit.
pub fn create_rule_views(connection: &mut Connection) -> Result<RuleViews> {
    naming_the_rule(connection, connection.database.create_rule_views())
}

/// What [`Self::create_rule_views`] would make.
pub fn plan_rule_views(connection: &Connection) -> Result<RuleViews> {
    naming_the_rule(connection, connection.database.plan_rule_views())
}

pub fn drop_rule_views(connection: &mut Connection) -> Result<()> {
    Ok(connection.database.drop_rule_views()?)
}

/// Why the rules have lost their views, or the mapping no longer works.
pub fn sql_problem(connection: &Connection) -> Result<Option<String>> {
    match connection.database.check_views_and_mappings() {
        Err(roost_db::Error::Refused(cause)) => Ok(Some(cause)),
        other => match naming_the_rule(connection, other) {
            Err(Error::Refused(cause)) => {
                Ok(Some(format!("the rules have no views while {cause}")))
            }
            other => other.map(|()| None),
        },
    }
}

fn naming_the_rule<T>(connection: &Connection, result: roost_db::Result<T>) -> Result<T> {
    let Err(roost_db::Error::Rule { rule, cause }) = result else { return Ok(result?) };
    let text =
        connection.read_scope(None, &Naming::default(), |snapshot| describe(snapshot, &rule))?;
    let label = rule.annotations.iter().find_map(|it| it.args[1].as_literal());
    let name = label.map(|it| format!(" \"{}\"", it.lexical)).unwrap_or_default();
    Err(Error::Refused(format!("the rule{name} {cause}:\n  {}", text.trim_start_matches("Rule: "))))
}

/// Has the rows of the user's tables count as individuals of `ontology`, as a file of R2RML
/// says. It takes the place of any earlier mapping.
pub fn map_tables(connection: &mut Connection, ontology: OntologyId, r2rml: &Path) -> Result<()> {
    map_by(connection, ontology, &roost_formats::read_text(r2rml)?).map_err(|error| match error {
        Error::Syntax(own) => Error::Refused(format!("{}:{own}", r2rml.display())),
        Error::Refused(cause) | Error::Database(roost_db::Error::Refused(cause)) => {
            Error::Refused(format!("{}: {cause}", r2rml.display()))
        }
        other => other,
    })
}

pub(crate) fn map_by(connection: &Connection, ontology: OntologyId, turtle: &str) -> Result<()> {
    let mappings =
        r2rml::read(turtle, ontology, &base_of_rows(connection, ontology)?, &connection.database)?;
    Ok(connection.database.set_mappings(Some(turtle), &mappings)?)
}

pub(crate) fn base_of_rows(connection: &Connection, ontology: OntologyId) -> Result<String> {
    let all = connection.ontologies()?;
    let iri = ontology::with_id(&all, ontology)?.iri.as_deref();
    Ok(format!("{}/", iri.unwrap_or("urn:roost:rows").trim_end_matches(['#', '/'])))
}

pub fn drop_mapping(connection: &mut Connection) -> Result<()> {
    Ok(connection.database.set_mappings(None, &[])?)
}

/// Its R2RML, in Turtle.
pub fn mapping(connection: &Connection) -> Result<Option<String>> {
    Ok(connection.database.mapping_document()?)
}

pub fn mapped_tables(connection: &Connection) -> Result<Vec<MappedTable>> {
    let all = connection.database.mappings()?;
    let table = |own: &[roost_db::Mapping]| MappedTable {
        name: own[0].name.clone(),
        terms: own.iter().map(|it| it.class().unwrap_or_else(|| it.predicate.clone())).collect(),
    };
    Ok(all.chunk_by(|a, b| a.name == b.name).map(table).collect())
}

/// Verifies keys, derived tables and the search index, and describes each problem.
pub fn check_database(connection: &Connection, progress: &Progress) -> Result<Vec<String>> {
    let problems = connection.database.check(progress)?;
    Ok(if problems.is_empty() { Vec::from_iter(sql_problem(connection)?) } else { problems })
}
