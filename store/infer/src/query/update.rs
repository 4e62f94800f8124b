//! Runs an update as one revision, or plans it as an edit.

use roost_db::Revision;
use roost_model::Progress;
use roost_query::syntax::{Dialect, TokenKind, tokens};
use roost_snapshot::{Connection, Edit, Result, edit::preconditions};

use super::{
    definition::Query,
    evaluate::evaluator_after_reasoning,
    prepared::{Prepared, prepare},
    updater::Updater,
};

/// Runs an update as one revision. If any part fails, nothing is changed. Returns `None` if the
/// update changed nothing.
pub fn run_update(connection: &mut Connection, update: &Query) -> Result<Option<Revision>> {
    execute(connection, &prepare(connection, update)?, &Progress::default())
}

/// Works like [`run_update`], for an update that has been prepared.
pub fn execute(
    connection: &mut Connection,
    update: &Prepared,
    progress: &Progress,
) -> Result<Option<Revision>> {
    // The reasoner cannot run inside the transaction.
    evaluator_after_reasoning(connection, update, progress)?;
    let mut transaction = connection.database.transaction()?;
    Updater::new(connection, update, progress).perform(&mut transaction)?;
    Ok(transaction.commit(&summary(update))?)
}

/// Returns what an update would change, as an edit that can be reviewed and then applied. The
/// update is run in a transaction that is rolled back.
pub fn plan_update(
    connection: &mut Connection,
    update: &Prepared,
    progress: &Progress,
) -> Result<Edit> {
    evaluator_after_reasoning(connection, update, progress)?;
    let mut dry_run = connection.database.transaction()?;
    let mut updater = Updater::new(connection, update, progress);
    updater.perform(&mut dry_run)?;
    let mut edit = Edit::new(summary(update), dry_run.changes()).based_on(connection.revision()?);
    preconditions(&mut edit).new_graphs = updater.new_graphs;
    Ok(edit)
}

/// Returns the summary for the history: the update's text without its `PREFIX` and `BASE` lines.
fn summary(update: &Prepared) -> String {
    let text = update.query.text();
    let is_verb = |word: &str| {
        !word.contains(':')
            && !["PREFIX", "BASE"].iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
    };
    let verb = tokens(text, Dialect::Sparql)
        .into_iter()
        .find(|token| token.kind == TokenKind::Word && is_verb(token.text));
    Edit::new(&text[verb.map_or(0, |token| token.span.start)..], Vec::new()).summary
}
