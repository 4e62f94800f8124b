//! Deletes statements, and the rows that nothing refers to any longer.

use super::{
    batch::{BATCH, by_table},
    load::Record,
};
use crate::{
    IriId, Result, StatementId,
    driver::{Driver, Value},
    id::{Id, Tag},
    schema::{self, ANNOTATIONS, Reference},
};

/// Deletes statements, and returns the IRIs that were deleted with them. The rows in `spared`,
/// which must be sorted, are kept in any case.
pub(crate) fn delete(
    driver: &dyn Driver,
    statements: &[StatementId],
    spared: &[Id],
) -> Result<Vec<IriId>> {
    let mut candidates: Vec<Id> = statements.iter().map(|statement| statement.0).collect();
    let mut iris = Vec::new();
    while !candidates.is_empty() {
        candidates.retain(|id| spared.binary_search(id).is_err());
        for (tag, ids) in by_table(std::mem::take(&mut candidates))? {
            for ids in ids.chunks(BATCH) {
                let dead = match tag.is_statement() || tag == Tag::Literal {
                    true => ids.to_vec(),
                    false => driver.keys(
                        &format!("{} AND id IN ids(?1)", unreferenced(tag)),
                        &[Value::ids(ids)],
                    )?,
                };
                candidates.extend(delete_rows(driver, tag, &dead)?);
                iris.extend(dead.iter().filter(|_| tag == Tag::Iri).map(|id| IriId(id.serial())));
            }
        }
    }
    Ok(iris)
}

/// Returns the query for the interned rows of a table that nothing refers to.
pub(crate) fn unreferenced(tag: Tag) -> String {
    let references = Reference::all().filter(|reference| reference.holds.admits(tag));
    let tests: Vec<_> = references
        .map(|reference| format!("NOT EXISTS ({})", reference.owners("= candidate.id")))
        .collect();
    format!("SELECT id FROM {} candidate WHERE {}", schema::table_name(tag), tests.join(" AND "))
}

/// Deletes rows, and returns the ids that they referred to.
fn delete_rows(driver: &dyn Driver, tag: Tag, ids: &[Id]) -> Result<Vec<Id>> {
    let parameters = [Value::ids(ids)];
    let mut released = Vec::new();
    match tag {
        _ if ids.is_empty() => return Ok(released),
        Tag::Construct(constructor) => {
            released.extend(
                Record::fetch(driver, constructor, ids)?.values().flat_map(Record::references),
            );
            let children = schema::table(constructor).children.iter().flatten().map(String::as_str);
            for child in children.chain([ANNOTATIONS]) {
                driver
                    .execute(&format!("DELETE FROM {child} WHERE owner IN ids(?1)"), &parameters)?;
            }
        }
        Tag::Literal => {
            let sql = "SELECT datatype FROM literal WHERE id IN ids(?1) AND +datatype IS NOT NULL";
            released = driver.keys(sql, &parameters)?;
        }
        Tag::Iri | Tag::Blank => {}
    }
    driver.execute(
        &format!("DELETE FROM {} WHERE id IN ids(?1)", schema::table_name(tag)),
        &parameters,
    )?;
    Ok(released)
}
