//! Uniting any number of statements.

/// SQLite unites 500 at most.
pub(crate) const MOST_UNITED: usize = 200;

/// `operator` is `UNION` or `UNION ALL`.
pub(crate) fn united(selects: &[String], operator: &str) -> String {
    if selects.len() <= MOST_UNITED {
        return selects.join(&format!("\n  {operator} "));
    }
    let part = |selects| format!("SELECT * FROM ({}) part", united(selects, operator));
    united(&Vec::from_iter(selects.chunks(MOST_UNITED).map(part)), operator)
}
