//! Maintains what users of SQL rely on: indexed relations, rule views and mapped tables.

use std::path::PathBuf;

use roost_db::RuleViews;
use roost_infer::sql;
use roost_model::Iri;
use roost_snapshot::{Error, Result, Snapshot, text::describe};
use serde::{Deserialize, Serialize};

use crate::{
    context::{Context, Operation},
    messages,
};

/// Starts or stops keeping the closure of some relations in a table, and lists all that are kept.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct IndexRelations {
    pub relations: Vec<String>,
    pub drop: bool,
}

#[derive(Debug, Serialize)]
pub struct IndexedRelation {
    /// The relation, with its properties by name.
    pub relation: String,
    pub pairs: u64,
}

impl Operation for IndexRelations {
    type Output = Vec<IndexedRelation>;
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<Vec<IndexedRelation>> {
        if !self.relations.is_empty() {
            context.connection.atomically(|connection| {
                self.relations.iter().try_for_each(|relation| match self.drop {
                    true => sql::drop_relation_index(connection, relation),
                    false => sql::index_relation(connection, relation, context.progress),
                })
            })?;
            context.note_written();
        }
        let indexed = sql::indexed_relations(context.connection)?;
        context.connection.read_scope(None, &context.target.naming, |snapshot| {
            let named = |(relation, pairs): (String, u64)| {
                Ok(IndexedRelation { relation: with_names(snapshot, &relation)?, pairs })
            };
            indexed.into_iter().map(named).collect()
        })
    }
}

/// Replaces each `<IRI>` in a relation by the name of its entity, if the entity still exists.
fn with_names(snapshot: &Snapshot, relation: &str) -> Result<String> {
    let named = |part: &str| {
        let Some((iri, rest)) = part.split_once('>') else { return Ok(part.to_owned()) };
        Ok(match snapshot.kinds_of(iri)? {
            Some(_) => snapshot.entity(&Iri::new(iri))?.name + rest,
            None => format!("<{part}"),
        })
    };
    relation.split('<').map(named).collect()
}

/// What to do with the SQL views of the rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Views {
    Create,
    /// Returns what would be created, and changes nothing.
    Plan,
    Drop,
}

#[derive(Debug, Default, Serialize)]
pub struct ViewsResult {
    pub views: Vec<RuleView>,
    /// The SQL that creates the views.
    pub script: String,
}

#[derive(Debug, Serialize)]
pub struct RuleView {
    pub name: String,
    pub columns: usize,
    pub predicate: Iri,
    /// Why the rows are stored in a table, if they are.
    pub materialised: Option<&'static str>,
}

impl Operation for Views {
    type Output = ViewsResult;

    fn run(&self, context: &mut Context) -> Result<ViewsResult> {
        let views = match self {
            Self::Create => sql::create_rule_views(context.connection),
            Self::Plan => sql::plan_rule_views(context.connection),
            Self::Drop => sql::drop_rule_views(context.connection).map(|()| RuleViews::default()),
        }?;
        if *self != Self::Plan {
            context.note_written();
        }
        let limits = context
            .connection
            .read_scope(None, &context.target.naming, |snapshot| limits_of(snapshot, &views))?;
        context.warn(limits);
        let listed = views.views.into_iter().map(|view| RuleView {
            name: view.name,
            columns: view.arity,
            predicate: view.predicate,
            materialised: view.materialised,
        });
        Ok(ViewsResult { views: listed.collect(), script: views.script })
    }
}

fn limits_of(snapshot: &Snapshot, views: &RuleViews) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for (predicate, rule) in &views.left_out {
        let name = snapshot.entity(predicate)?.name;
        let rule = describe(snapshot, rule)?;
        warnings.push(format!("{name} has no view, as plain SQL cannot say this:\n  {rule}"));
    }
    if let Some(axiom) = &views.equality {
        let axiom = describe(snapshot, axiom)?;
        warnings.push(format!(
            "the views never take two individuals for one, as the reasoner may by axioms such as:\n  {axiom}"
        ));
    }
    if views.ignores_expressions {
        warnings.push(
            "too many axioms with class expressions feed the rules, so the views leave those out"
                .to_owned(),
        );
    }
    Ok(warnings)
}

/// What to do with the mapping that shows the rows of the user's tables as individuals.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MapTables {
    /// Only returns the mapping.
    Show,
    /// Replaces the mapping with the R2RML in this file.
    Load(PathBuf),
    /// Adds classes and properties for the tables, and maps the tables to them.
    Derive,
    Drop,
}

#[derive(Debug, Serialize)]
pub struct Mapping {
    /// The mapping in Turtle.
    pub r2rml: Option<String>,
    pub tables: Vec<MappedTable>,
    /// How many statements were added to the ontology, in words.
    pub derived: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct MappedTable {
    pub name: String,
    /// The short names of the table's classes, and then of its properties.
    pub terms: Vec<String>,
}

impl Operation for MapTables {
    type Output = Mapping;

    fn run(&self, context: &mut Context) -> Result<Mapping> {
        let mut revision = None;
        match self {
            Self::Show => {}
            Self::Load(file) => sql::map_tables(context.connection, context.target.ontology, file)?,
            Self::Derive if sql::mapping(context.connection)?.is_some() => {
                let cause = "there is a mapping already; --print shows it, and --drop removes it";
                return Err(Error::Refused(cause.to_owned()));
            }
            Self::Derive => {
                revision = sql::derive_from_tables(context.connection, context.target.ontology)?
            }
            Self::Drop => sql::drop_mapping(context.connection)?,
        }
        if !matches!(self, Self::Show) {
            context.note_written();
        }
        let changes = revision.map(|revision| context.connection.changes(&revision)).transpose()?;
        let mut tables = Vec::new();
        for table in sql::mapped_tables(context.connection)? {
            let terms = context.read(|snapshot| {
                table.terms.iter().map(|iri| Ok(snapshot.entity(iri)?.short_name)).collect()
            })?;
            tables.push(MappedTable { name: table.name, terms });
        }
        Ok(Mapping {
            r2rml: sql::mapping(context.connection)?,
            tables,
            derived: changes.as_deref().map(messages::changes),
        })
    }
}
