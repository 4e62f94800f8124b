//! Queries over the inferences.

use foldhash::HashMap;

use crate::{Database, IriId, OntologyId, Result, StatementId, driver::Value, id::TAG_MASK};

/// Returns the direct subclasses of a class. `None` stands for `owl:Thing`.
pub fn children(database: &Database, parent: Option<IriId>) -> Result<Vec<IriId>> {
    let sql = "SELECT sub_class FROM inferred_sub_class_of WHERE super_class = ?1";
    database.driver().keys(sql, &[parent.map_or(Value::Integer(0), Value::from)])
}

/// Returns the number of direct subclasses of each of `parents` that has any.
pub fn child_counts(database: &Database, parents: &[IriId]) -> Result<HashMap<IriId, u64>> {
    let sql = "SELECT super_class, count(*) FROM inferred_sub_class_of WHERE super_class IN ids(?1) GROUP BY super_class";
    let counts = database
        .driver()
        .rows(sql, &[Value::ids(parents)], |row| (row.key(0), row.integer(1) as u64))?;
    Ok(counts.into_iter().collect())
}

/// Returns each (child, parent) edge between `class` and the top.
pub fn edges_above(database: &Database, class: IriId) -> Result<Vec<(IriId, IriId)>> {
    let sql = "WITH RECURSIVE edge (child, parent) AS (
                     SELECT sub_class, super_class FROM inferred_sub_class_of WHERE sub_class = ?1
                     UNION SELECT sub_class, super_class FROM edge CROSS JOIN inferred_sub_class_of WHERE sub_class = parent
                   ) SELECT child, parent FROM edge WHERE parent <> 0";
    database.driver().rows(sql, &[class.into()], |row| (row.key(0), row.key(1)))
}

/// Returns the unsatisfiable classes, sorted by id: all of them, or those `among` the given ones.
pub fn unsatisfiable(database: &Database, among: Option<&[IriId]>) -> Result<Vec<IriId>> {
    let sql =
        |test| format!("SELECT class FROM inferred_unsatisfiable_class {test} ORDER BY class");
    match among {
        Some(ids) => {
            database.driver().filter_keys(&sql("WHERE class IN ids(?1)"), &[Value::ids(ids)])
        }
        None => database.driver().keys(&sql(""), &[]),
    }
}

pub fn unsatisfiable_count(database: &Database) -> Result<usize> {
    Ok(database.driver().integer("SELECT count(*) FROM inferred_unsatisfiable_class", &[])?
        as usize)
}

/// Returns the other classes, and then the other individuals, that have one of these
/// representatives.
pub fn represented_by(database: &Database, representatives: &[IriId]) -> Result<[Vec<IriId>; 2]> {
    let others = |member, table| {
        let sql =
            format!("SELECT representative, {member} FROM {table} WHERE representative IN ids(?1)");
        database.driver().rows_by_key(&sql, &[Value::ids(representatives)], |row| row.key(1))
    };
    Ok([
        others("class", "inferred_equivalent_class")?,
        others("individual", "inferred_same_individual")?,
    ])
}

/// Returns the first individuals that have `class` as a direct type, sorted by id.
pub fn direct_members(database: &Database, class: IriId, limit: usize) -> Result<Vec<IriId>> {
    let sql = "SELECT individual FROM inferred_class_assertion WHERE class = ?1 AND is_direct = 1 ORDER BY 1 LIMIT ?2";
    database.driver().keys(sql, &[class.into(), (limit.min(i32::MAX as usize) as i64).into()])
}

/// Returns the `SubClassOf` axioms whose named superclass is not a direct inferred superclass of
/// their satisfiable subclass, and not equivalent to it.
pub fn indirect_parents(database: &Database, scope: &[OntologyId]) -> Result<Vec<StatementId>> {
    let sql = format!(
            "WITH same (class, first) AS (SELECT class, representative FROM inferred_equivalent_class)
             SELECT s.id FROM sub_class_of s
             WHERE ontology IN ids(?1) AND super_class & {TAG_MASK} = 0
             AND EXISTS (SELECT 1 FROM inferred_sub_class_of i WHERE i.sub_class = s.sub_class AND i.super_class <> 0)
             AND NOT EXISTS (SELECT 1 FROM inferred_sub_class_of i WHERE i.sub_class = s.sub_class AND i.super_class = s.super_class)
             AND coalesce((SELECT first FROM same WHERE class = s.sub_class), s.sub_class)
              <> coalesce((SELECT first FROM same WHERE class = s.super_class), s.super_class)"
        );
    database.driver().keys(&sql, &[Value::ids(scope)])
}
