//! The indexes. A bulk load builds them after the rows.

use roost_model::grammar::Sort;
use roost_operators::INDEXED_CHARACTERS;

use super::{Holds, Reference, tables};
use crate::{
    Result,
    driver::{Driver, Engine},
};

pub(crate) struct Index {
    name: String,
    definition: String,
}

impl Index {
    fn new(table: &'static str, columns: &str, is_unique: bool, rows: Option<String>) -> Self {
        let name = format!("{table}_by_{}", columns.split(',').next().unwrap_or(columns));
        let unique = if is_unique { "UNIQUE " } else { "" };
        let filter = rows.map(|rows| format!(" WHERE {rows}")).unwrap_or_default();
        let definition =
            format!("CREATE {unique}INDEX IF NOT EXISTS {name} ON {table} ({columns}){filter}");
        Self { name, definition }
    }

    fn using(method: &str, table: &str, column: &str) -> Self {
        let name = format!("{table}_by_{method}");
        Self {
            definition: format!(
                "CREATE INDEX IF NOT EXISTS {name} ON {table} USING {method} ({column})"
            ),
            name,
        }
    }

    /// Those that an import fills.
    pub fn of_statements(engine: Engine) -> Vec<Self> {
        let mut all = match engine {
            Engine::Sqlite => vec![
                Self::new("iri", "text", true, None),
                Self::new("blank_node", "label", true, None),
            ],
            // Its trees cannot hold a long text.
            Engine::Postgres => vec![
                Self::new(
                    "iri",
                    "text",
                    true,
                    Some(format!("length(text) <= {INDEXED_CHARACTERS}")),
                ),
                Self::using("hash", "iri", "text"),
                Self::using("hash", "blank_node", "label"),
                Self::using("gin", "search", "words"),
            ],
        };
        all.extend([
            Self::new("entity", "kind, ontology, parents", false, None),
            Self::new("hierarchy", "parent, kind, ontology, child", false, None),
            Self::new("hierarchy", "child", false, None),
            Self::new("name", "key", false, None),
            Self::new("rdf_node", "term", false, None),
        ]);
        let expressions = tables().filter(|table| !table.constructor.is_statement());
        all.extend(expressions.map(|table| Self::new(&table.name, "hash", true, None)));
        let sought = Reference::all().filter(|it| !matches!(it.holds, Holds::Sort(Sort::Literal)));
        all.extend(sought.map(|it| Self::new(it.table, it.column, false, Some(it.indexed_rows()))));
        all
    }

    pub fn of_conclusions() -> [Self; 7] {
        [
            Self::new("inferred_sub_class_of", "super_class", false, None),
            Self::new("inferred_equivalent_class", "representative", false, None),
            Self::new("inferred_same_individual", "representative", false, None),
            Self::new("inferred_class_assertion", "class, is_direct", false, None),
            Self::new("inferred_object_property_assertion", "property", false, None),
            Self::new("inferred_object_property_assertion", "value, property", false, None),
            Self::new("inferred_data_property_assertion", "property", false, None),
        ]
    }

    pub fn of_closure() -> Self {
        Self::new("closure", "term2, way, term1, distance", false, None)
    }

    pub fn create(all: &[Self], driver: &dyn Driver) -> Result<()> {
        driver.script(&String::from_iter(all.iter().map(|it| format!("{};", it.definition))))
    }

    /// Returns those that it could drop, which are to be [created](Self::create) again.
    pub fn put_aside(
        all: impl IntoIterator<Item = Self>,
        driver: &dyn Driver,
    ) -> Result<Vec<Self>> {
        if !driver.may_rebuild_indexes() {
            return Ok(Vec::new());
        }
        let all = Vec::from_iter(all);
        driver.script(&String::from_iter(
            all.iter().map(|it| format!("DROP INDEX IF EXISTS {};", it.name)),
        ))?;
        Ok(all)
    }
}
