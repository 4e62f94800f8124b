//! SQL views that compute the predicates of the ontology's rules.

use roost_db::{RuleViews, rule_views};
use roost_snapshot::{Connection, Error, Naming, Result, text::describe};

/// Creates an SQL view for each predicate of the rules. The views follow every later edit.
pub fn create_rule_views(connection: &mut Connection) -> Result<RuleViews> {
    describe_rule_error(connection, rule_views::create(&connection.database))
}

/// Returns the views that [`create_rule_views`] would create.
pub fn plan_rule_views(connection: &Connection) -> Result<RuleViews> {
    describe_rule_error(connection, rule_views::plan(&connection.database))
}

/// Deletes the views of the rules.
pub fn drop_rule_views(connection: &mut Connection) -> Result<()> {
    Ok(rule_views::remove(&connection.database)?)
}

/// Rewrites an error about a rule so that it shows the rule's label and its text with entity names.
pub(super) fn describe_rule_error<T>(
    connection: &Connection,
    result: roost_db::Result<T>,
) -> Result<T> {
    let Err(roost_db::Error::Rule { rule, cause }) = result else { return Ok(result?) };
    let text =
        connection.read_scope(None, &Naming::default(), |snapshot| describe(snapshot, &rule))?;
    let label = rule.annotations.iter().find_map(|annotation| annotation.args[1].as_literal());
    let name = label.map(|label| format!(" \"{}\"", label.lexical)).unwrap_or_default();
    Err(Error::Refused(format!("the rule{name} {cause}:\n  {}", text.trim_start_matches("Rule: "))))
}
