//! The full-text index: a `tsvector` in which each word starts with the number of its field.

use std::collections::BTreeSet;

use super::Postgres;
use crate::{
    IriId, Result,
    driver::{Driver, TextField, Value, Words, interface::WordBatches},
};

/// The server's limits are 2 kB for a word, and 1 MB for a vector.
const BYTES_PER_WORD: usize = 500;
const BYTES_PER_VECTOR: usize = 800_000;

/// A word has only letters, digits and marks, so nothing in it needs an escape.
fn lexeme(field: usize, word: &str) -> String {
    format!("'{field}{}'", &word[..word.floor_char_boundary(BYTES_PER_WORD)])
}

fn row(Words { iri, fields }: &Words) -> [Value; 2] {
    let mut vector = String::new();
    for (field, text) in fields.iter().enumerate() {
        for word in BTreeSet::from_iter(text.split(' ').filter(|word| !word.is_empty())) {
            if vector.len() < BYTES_PER_VECTOR {
                vector.extend([&lexeme(field, word), " "]);
            }
        }
    }
    [(*iri).into(), vector.as_str().into()]
}

pub(super) fn insert(driver: &Postgres, words: &[Words]) -> Result<()> {
    let cells = Vec::from_iter(words.iter().flat_map(row));
    if cells.is_empty() || driver.session.copy("search", &["iri", "words"], &cells)? {
        return Ok(());
    }
    let sql = "INSERT INTO search VALUES (?1, CAST(?2 AS tsvector))";
    cells.chunks(2).try_for_each(|it| driver.execute(sql, it))
}

pub(super) fn matching(
    driver: &dyn Driver,
    beginnings: &[&str],
    fields: &[TextField],
    limit: usize,
) -> Result<Vec<IriId>> {
    let in_any_field = |word: &&str| {
        let each = fields
            .iter()
            .map(|field| lexeme(*field as usize, &word.replace(['\'', '\\'], "")) + ":*");
        format!("({})", Vec::from_iter(each).join(" | "))
    };
    let query = Vec::from_iter(beginnings.iter().map(in_any_field)).join(" & ");
    // The plus sign keeps the server from scanning all rows in the order of their key.
    let sql = "SELECT iri FROM search WHERE words @@ CAST(?1 AS tsquery) ORDER BY +iri LIMIT ?2";
    driver.keys(sql, &[query.as_str().into(), (limit as i64).into()])
}

pub(super) fn differs(driver: &dyn Driver, expected: &mut WordBatches) -> Result<bool> {
    let mut wanted = 0;
    let mut found = 0;
    expected(&mut |words| {
        let iris = Value::Ids(words.iter().map(|entry| crate::id::Key::key(entry.iri)).collect());
        let vectors = words.iter().map(|entry| crate::driver::Row(&row(entry)).text(1));
        let sql = "SELECT count(*) FROM unnest(?1, ?2) wanted (id, vector)
            JOIN search ON iri = id AND words = CAST(vector AS tsvector)";
        found += driver.integer(sql, &[iris, Value::Texts(vectors.collect())])?;
        wanted += words.len() as i64;
        Ok(())
    })?;
    Ok(found != wanted || driver.integer("SELECT count(*) FROM search", &[])? != wanted)
}
