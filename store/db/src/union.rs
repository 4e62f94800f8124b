//! Unions of any number of `SELECT`s.

/// The most `SELECT`s in one union. SQLite's limit is 500.
pub(crate) const MAX_UNION_SIZE: usize = 200;

/// Joins `selects` by `operator`, which is `UNION` or `UNION ALL`. Long unions are nested.
pub(crate) fn united(selects: &[String], operator: &str) -> String {
    if selects.len() <= MAX_UNION_SIZE {
        return selects.join(&format!("\n  {operator} "));
    }
    let part = |selects| format!("SELECT * FROM ({}) part", united(selects, operator));
    united(&Vec::from_iter(selects.chunks(MAX_UNION_SIZE).map(part)), operator)
}
