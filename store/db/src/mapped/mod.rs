//! The rows of the user's own tables as triples. They are read where they are, and never copied.

mod rows;
mod term_map;

use roost_model::{Iri, vocab::rdf};

pub use self::{
    rows::{MappedRows, MappedTriple},
    term_map::{TermForm, TermMap},
};
use crate::{Database, Engine, Error, OntologyId, Result, driver::Value, typed::Typed};

const COLUMNS: [&str; 9] = [
    "ontology",
    "name",
    "tables",
    "subject",
    "subject_form",
    "predicate",
    "object",
    "object_form",
    "object_alias",
];

/// A triple that each row makes, unless a column of it is NULL.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mapping {
    /// Whose triple it counts as.
    pub ontology: OntologyId,
    /// What its rows are called.
    pub name: String,
    /// A `FROM` clause, in which the subject's table is `t`.
    pub tables: String,
    pub subject: TermMap,
    pub predicate: Iri,
    pub object: TermMap,
    pub object_alias: String,
}

impl Mapping {
    /// If it puts every row into one class.
    pub fn class(&self) -> Option<Iri> {
        self.object.constant()?.as_iri().filter(|_| self.predicate == *rdf::TYPE).cloned()
    }

    fn ends(&self) -> [(&TermMap, &str); 2] {
        [(&self.subject, "t"), (&self.object, &self.object_alias)]
    }

    pub(crate) fn typed(&self, engine: Engine) -> [Typed; 2] {
        self.ends().map(|(map, alias)| map.typed(alias, engine))
    }

    pub(crate) fn tests(&self, engine: Engine) -> impl Iterator<Item = String> {
        self.ends()
            .into_iter()
            .flat_map(move |(map, alias)| map.columns(alias, engine))
            .map(|it| format!("{it} IS NOT NULL"))
    }

    /// It selects the text and the storage class of the subject, and those of the object.
    pub(crate) fn sql(&self, engine: Engine) -> String {
        let columns = self.ends().map(|(map, alias)| {
            format!("{}, {}", map.text(alias, engine), map.storage(alias, engine))
        });
        let tests = Vec::from_iter(["1 = 1".to_owned()].into_iter().chain(self.tests(engine)));
        format!(
            "SELECT {}\nFROM {}\nWHERE {}",
            columns.join(",\n  "),
            self.tables,
            tests.join(" AND ")
        )
    }

    fn outdated(&self, error: Error) -> Error {
        match self.misfit(error) {
            Error::Refused(cause) => {
                Error::Refused(cause + "; `roost map` can change the mapping, or drop it")
            }
            other => other,
        }
    }

    fn misfit(&self, error: Error) -> Error {
        match error {
            Error::Sql { .. } | Error::Engine(_) => {
                let cause = error.to_string();
                let cause = cause
                    .trim_start_matches("the database failed: ")
                    .split(" in SELECT")
                    .next()
                    .unwrap_or_default();
                Error::Refused(format!(
                    "the mapping of {} does not fit the tables: {cause}",
                    self.name
                ))
            }
            other => other,
        }
    }
}

impl Database {
    pub fn mappings(&self) -> Result<Vec<Mapping>> {
        let sql = format!("SELECT {} FROM mapping ORDER BY id", COLUMNS.join(", "));
        let all = self.driver().rows(&sql, &[], |row| {
            let map = |at| TermMap::new(&row.text(at), TermForm::named(&row.text(at + 1)));
            let [name, tables, object_alias] = [1, 2, 8].map(|it| row.text(it).to_string());
            Some(Mapping {
                ontology: row.key(0),
                name,
                tables,
                subject: map(3)?,
                predicate: Iri::new(row.text(5)),
                object: map(6)?,
                object_alias,
            })
        })?;
        all.into_iter()
            .collect::<Option<_>>()
            .ok_or(Error::Damaged("a mapping has a bad template".to_owned()))
    }

    /// The R2RML that the mappings were made from.
    pub fn mapping_document(&self) -> Result<Option<String>> {
        Ok(self
            .driver()
            .rows("SELECT turtle FROM mapping_document", &[], |row| row.text(0).to_string())?
            .pop())
    }

    /// It is an error if one of the mappings names a table or a column that is gone.
    pub(crate) fn check_mappings(&self) -> Result<()> {
        self.mappings()?.iter().try_for_each(|it| {
            self.driver().vet(&it.sql(self.engine())).map(drop).map_err(|error| it.outdated(error))
        })
    }

    /// In the place of all that there are.
    pub fn set_mappings(&self, document: Option<&str>, mappings: &[Mapping]) -> Result<()> {
        self.exclusively(|| {
            let driver = self.driver();
            // The views of the rules read the mappings, so no mapping may read them.
            driver.script("SAVEPOINT without_views")?;
            self.drop_rule_views()?;
            mappings.iter().try_for_each(|it| {
                driver.vet(&it.sql(self.engine())).map(drop).map_err(|error| it.misfit(error))
            })?;
            driver.script("ROLLBACK TO without_views; RELEASE without_views")?;
            driver.script("DELETE FROM mapping; DELETE FROM mapping_document")?;
            driver.insert(
                "mapping_document",
                &["turtle"],
                &Vec::from_iter(document.map(Value::from)),
            )?;
            for (id, mapping) in (1..).zip(mappings) {
                let Mapping { ontology, name, tables, subject, predicate, object, object_alias } =
                    mapping;
                let texts = [
                    name,
                    tables,
                    &subject.template,
                    &subject.form.name(),
                    predicate.as_str(),
                    &object.template,
                    &object.form.name(),
                    object_alias,
                ];
                driver.insert(
                    "mapping",
                    &[&["id"][..], &COLUMNS].concat(),
                    &Vec::from_iter(
                        [Value::Integer(id), Value::from(*ontology)]
                            .into_iter()
                            .chain(texts.map(Value::from)),
                    ),
                )?;
            }
            self.refresh_rule_views(None)
        })
    }
}
