//! Looks up IRIs, sorts them by name, and finds them by name.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use roost_model::Iri;
use roost_operators::{INDEXED_CHARACTERS, key_of};

use crate::{
    Database, IriId, OntologyId, Result,
    driver::{Driver, TextField, Value},
    orm::BATCH,
};

/// An annotation whose value is a literal.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Annotated {
    pub subject: IriId,
    /// The position of the property among those that were asked for.
    pub property: usize,
    pub language: Option<Arc<str>>,
    pub text: Arc<str>,
}

/// Returns the IRIs that have these ids, sorted by id.
pub(crate) fn iris(driver: &dyn Driver, ids: &[IriId]) -> Result<Vec<(IriId, Iri)>> {
    let sql = "SELECT id, text FROM iri WHERE id IN ids(?1) ORDER BY id";
    driver.rows_by_key(sql, &[Value::ids(ids)], |row| (row.key(0), Iri::new(row.text(1))))
}

fn iri_ids<'i>(
    driver: &dyn Driver,
    iris: impl IntoIterator<Item = &'i str>,
) -> Result<HashMap<Arc<str>, IriId>> {
    let sql = "SELECT text, id FROM iri WHERE text IN ids(?1)";
    let texts = iris.into_iter().map(Arc::from);
    Ok(driver
        .rows_by_key(sql, &[Value::Texts(texts.collect())], |row| (row.text(0), row.key(1)))?
        .into_iter()
        .collect())
}

/// Returns the annotations of `subjects` by `properties`, sorted by subject. Without a scope, all
/// ontologies count.
pub(crate) fn annotations(
    driver: &dyn Driver,
    subjects: &[IriId],
    properties: &[&str],
    scope: Option<&[OntologyId]>,
) -> Result<Vec<Annotated>> {
    let known = iri_ids(driver, properties.iter().copied())?;
    let ids = Vec::from_iter(properties.iter().map(|property| known.get(*property).copied()));
    let stored: Vec<_> = ids.iter().flatten().copied().collect();
    let sql = format!(
        "SELECT a.subject, a.property, l.language, l.lexical FROM annotation_assertion a CROSS JOIN literal l
         WHERE a.subject IN ids(?1) AND +a.property IN ids(?2) AND l.id = +a.value{}",
        if scope.is_some() { " AND a.ontology IN ids(?3)" } else { "" }
    );
    let parameters =
        [Value::ids(subjects), Value::ids(&stored), Value::ids(scope.unwrap_or_default())];
    let mut found = driver.rows_by_key(&sql, &parameters, |row| Annotated {
        subject: row.key(0),
        property: ids.iter().position(|id| *id == Some(row.key(1))).unwrap_or_default(),
        language: row.optional_text(2),
        text: row.text(3),
    })?;
    found.sort_unstable();
    Ok(found)
}

impl Database {
    pub fn iri_id(&self, iri: &str) -> Result<Option<IriId>> {
        Ok(self.iri_ids([iri])?.into_values().next())
    }

    /// Returns the ids of the given IRIs that are stored.
    pub fn iri_ids<'i>(
        &self,
        iris: impl IntoIterator<Item = &'i str>,
    ) -> Result<HashMap<Arc<str>, IriId>> {
        iri_ids(self.driver(), iris)
    }

    /// Returns the IRIs that have these ids, sorted by id. Ids that no longer exist are left out.
    pub fn iris(&self, ids: &[IriId]) -> Result<Vec<(IriId, Iri)>> {
        iris(self.driver(), ids)
    }

    /// Returns the annotations of `subjects` by `properties`, sorted by subject.
    pub fn annotations(
        &self,
        subjects: &[IriId],
        properties: &[&str],
        scope: &[OntologyId],
    ) -> Result<Vec<Annotated>> {
        annotations(self.driver(), subjects, properties, Some(scope))
    }

    /// Sorts by the English label, else by any label, else by the local name.
    pub fn sort_by_name(&self, ids: Vec<IriId>) -> Result<Vec<IriId>> {
        if ids.len() > 20 * BATCH {
            let wanted: FixedBitSet = ids.iter().map(|id| id.0 as usize).collect();
            let mut sorted = ids;
            sorted.clear();
            self.driver().query(
                "SELECT iri FROM name WHERE role = 0 ORDER BY key, iri",
                &[],
                &mut |row| {
                    sorted.extend(
                        Some(row.key::<IriId>(0)).filter(|id| wanted.contains(id.0 as usize)),
                    );
                    Ok(())
                },
            )?;
            return Ok(sorted);
        }
        let sql = "SELECT iri FROM name WHERE iri IN ids(?1) AND role = 0 ORDER BY key || '', iri";
        self.driver().keys(sql, &[Value::ids(&ids)])
    }

    /// Returns the first IRIs in the order of [`Self::sort_by_name`].
    pub fn first_by_name(&self, count: usize) -> Result<Vec<IriId>> {
        let sql = "SELECT iri FROM name WHERE role = 0 ORDER BY key, iri LIMIT ?1";
        self.driver().keys(sql, &[(count as i64).into()])
    }

    /// Returns the IRIs that have this label, or that have no label and this local name. Case is
    /// ignored.
    pub fn named(&self, name: &str) -> Result<Vec<IriId>> {
        self.driver().keys(
            "SELECT iri FROM name WHERE key = ?1 AND role < 2 ORDER BY +iri",
            &[key_of(name).as_str().into()],
        )
    }

    /// Returns the IRIs that have, for each of the folded `beginnings`, a word in `fields` that
    /// begins with it.
    pub fn matching(
        &self,
        beginnings: &[&str],
        fields: &[TextField],
        limit: usize,
    ) -> Result<Vec<IriId>> {
        match beginnings {
            [] => Ok(Vec::new()),
            _ => self.driver().match_words(beginnings, fields, limit.min(i32::MAX as usize)),
        }
    }

    /// Returns the first labels and synonyms that begin with the folded text `start`. Each is given
    /// as its IRI, its length, and whether it is a label or a synonym.
    pub fn names_from(&self, start: &str, limit: usize) -> Result<Vec<(IriId, usize, TextField)>> {
        let sql = "SELECT iri, key, role FROM name WHERE key >= ?1 AND key < ?2 ORDER BY key, iri LIMIT ?3";
        self.driver().rows(sql, &limited(range_from(start), limit), |row| {
            let field = if row.integer(2) < 2 { TextField::Label } else { TextField::Synonym };
            (row.key(0), row.text(1).chars().count(), field)
        })
    }

    /// Returns the first IRIs that begin with `start`, in the order of their text.
    pub fn iris_from(&self, start: &str, limit: usize) -> Result<Vec<IriId>> {
        let sql = format!(
            "SELECT id FROM iri WHERE text >= ?1 AND text < ?2 AND {} ORDER BY text LIMIT ?3",
            is_sorted()
        );
        self.driver().keys(&sql, &limited(range_from(start), limit))
    }

    /// Returns the greatest IRI from `first` to `last` that is as long as they are, and ends in a
    /// digit.
    pub fn last_iri_between(&self, first: &str, last: &str) -> Result<Option<Iri>> {
        let sql = format!("SELECT text FROM iri WHERE text BETWEEN ?1 AND ?2 AND {} AND length(text) = length(?1)
                   AND rtrim(text, '0123456789') = rtrim(?1, '0123456789') ORDER BY text DESC LIMIT 1", is_sorted());
        Ok(self
            .driver()
            .rows(&sql, &[first.into(), last.into()], |row| Iri::new(row.text(0)))?
            .pop())
    }

    pub fn sort_by_length_of_name(&self, ids: &[IriId]) -> Result<Vec<IriId>> {
        let sql =
            "SELECT iri FROM name WHERE iri IN ids(?1) AND role = 0 ORDER BY length(key), key, iri";
        self.driver().keys(sql, &[Value::ids(ids)])
    }

    /// Returns the language tags, the most used first. A large database is only sampled.
    pub fn languages(&self) -> Result<Vec<Arc<str>>> {
        let sql = "SELECT language FROM (SELECT language FROM literal LIMIT 50000) sample
                   WHERE language IS NOT NULL GROUP BY language ORDER BY count(*) DESC, language";
        self.driver().rows(sql, &[], |row| row.text(0))
    }
}

/// Returns the test for the IRIs that are short enough to be in the ordered index in both dialects.
pub(super) fn is_sorted() -> String {
    format!("length(text) <= {INDEXED_CHARACTERS}")
}

fn limited([first, last]: [Value; 2], limit: usize) -> [Value; 3] {
    [first, last, (limit.min(i32::MAX as usize) as i64).into()]
}

/// Returns the bounds of the texts that begin with `start`.
pub(super) fn range_from(start: &str) -> [Value; 2] {
    [start.into(), format!("{start}{}", char::MAX).as_str().into()]
}
