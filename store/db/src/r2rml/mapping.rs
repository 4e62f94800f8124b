//! The stored mappings, and the SQL that reads their rows.

use roost_model::{Iri, vocab::rdf};

use super::term_map::{TermForm, TermMap};
use crate::{
    Database, Dialect, Error, OntologyId, Result,
    driver::{Value, message_without_sql},
    typed_value::TypedValue,
};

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

/// A triple that each row produces, unless one of the columns that it uses is NULL.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mapping {
    /// The ontology that the triples belong to.
    pub ontology: OntologyId,
    /// The name of the table or query, for messages.
    pub name: String,
    /// A `FROM` clause, in which the subject's table is `t`.
    pub tables: String,
    pub subject: TermMap,
    pub predicate: Iri,
    pub object: TermMap,
    pub object_alias: String,
}

impl Mapping {
    /// Returns the class, if this mapping makes every row a member of one class.
    pub fn class(&self) -> Option<Iri> {
        self.object.constant()?.as_iri().filter(|_| self.predicate == *rdf::TYPE).cloned()
    }

    pub(super) fn ends(&self) -> [(&TermMap, &str); 2] {
        [(&self.subject, "t"), (&self.object, &self.object_alias)]
    }

    pub(crate) fn typed(&self, dialect: Dialect) -> [TypedValue; 2] {
        self.ends().map(|(map, alias)| map.typed(alias, dialect))
    }

    pub(crate) fn tests(&self, dialect: Dialect) -> impl Iterator<Item = String> {
        self.ends()
            .into_iter()
            .flat_map(move |(map, alias)| map.columns(alias, dialect))
            .map(|column| format!("{column} IS NOT NULL"))
    }

    /// Returns the query for the text and the storage class of the subject, and then of the object.
    pub(crate) fn sql(&self, dialect: Dialect) -> String {
        let columns = self.ends().map(|(map, alias)| {
            format!("{}, {}", map.text(alias, dialect), map.storage(alias, dialect))
        });
        let tests = Vec::from_iter(["1 = 1".to_owned()].into_iter().chain(self.tests(dialect)));
        format!(
            "SELECT {}\nFROM {}\nWHERE {}",
            columns.join(",\n  "),
            self.tables,
            tests.join(" AND ")
        )
    }

    pub(super) fn outdated(&self, error: Error) -> Error {
        let advice = "; `roost map` can change the mapping, or drop it";
        match self.misfit(error) {
            Error::Refused(cause) => Error::Refused(cause + advice),
            Error::NotPermitted(cause) => Error::NotPermitted(cause + advice),
            other => other,
        }
    }

    /// Blames an error in running the SQL of this mapping on the mapping.
    fn misfit(&self, error: Error) -> Error {
        let cause = match error {
            Error::Sql { message, .. } => message,
            Error::Driver(cause) => message_without_sql(&*cause),
            other => return other,
        };
        Error::Refused(format!("the mapping of {} does not fit the tables: {cause}", self.name))
    }
}

pub fn mappings(database: &Database) -> Result<Vec<Mapping>> {
    let sql = format!("SELECT {} FROM mapping ORDER BY id", COLUMNS.join(", "));
    let all = database.driver().rows(&sql, &[], |row| {
        let map = |at| TermMap::new(&row.text(at), TermForm::named(&row.text(at + 1)));
        let [name, tables, object_alias] = [1, 2, 8].map(|column| row.text(column).to_string());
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

/// Returns the R2RML document that the mappings were read from.
pub fn document(database: &Database) -> Result<Option<String>> {
    Ok(database
        .driver()
        .rows("SELECT turtle FROM mapping_document", &[], |row| row.text(0).to_string())?
        .pop())
}

/// Returns an error if a stored mapping names a table or a column that no longer exists.
pub(crate) fn check(database: &Database) -> Result<()> {
    mappings(database)?.iter().try_for_each(|mapping| {
        database
            .driver()
            .describe_query(&mapping.sql(database.dialect()))
            .map(drop)
            .map_err(|error| mapping.outdated(error))
    })
}

/// Replaces the stored mappings. The caller has begun a transaction, and keeps the rule views current.
pub(crate) fn store(
    database: &Database,
    document: Option<&str>,
    mappings: &[Mapping],
) -> Result<()> {
    let driver = database.driver();
    driver.script("DELETE FROM mapping; DELETE FROM mapping_document")?;
    driver.insert("mapping_document", &["turtle"], &Vec::from_iter(document.map(Value::from)))?;
    for (id, mapping) in (1..).zip(mappings) {
        let Mapping { ontology, name, tables, subject, predicate, object, object_alias } = mapping;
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
    Ok(())
}

/// Returns an error if one of these new mappings does not fit the user's tables.
pub(crate) fn check_new(database: &Database, mappings: &[Mapping]) -> Result<()> {
    for mapping in mappings {
        database
            .driver()
            .describe_query(&mapping.sql(database.dialect()))
            .map_err(|error| mapping.misfit(error))?;
    }
    Ok(())
}
