//! The only path by which the statements of an ontology change.

use foldhash::HashMap;
use roost_model::{Action, Constructor, Progress, Statement, prelude::*};

use crate::{
    Change, Database, Error, IriId, OntologyId, Result, StatementId, closure,
    derived::{Tally, cycles, names, nodes},
    driver::{Driver, Value},
    inferences,
    orm::{self, BATCH, Finder, Inserter},
    renaming, rule_views, source_file,
};

/// What it means to remove a statement that is not there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Missing {
    IsAnError,
    IsIgnored,
}

/// The net effect of a list of changes on one statement.
struct Outcome {
    ontology: OntologyId,
    before: Option<(StatementId, Statement)>,
    after: Option<Statement>,
}

/// Makes the changes and updates all derived data. Returns the changes that had an effect, with the
/// removals first and in their stored form.
pub(crate) fn perform(
    database: &Database,
    changes: Vec<Change>,
    missing: Missing,
) -> Result<Vec<Change>> {
    let driver = database.driver();
    let before = closure::ClosureUpdate::of(driver, &changes)?;
    let made = change_rows(driver, changes, missing)?;
    if renaming::follow_renames(database, &made)? {
        closure::rebuild(driver, &Progress::default())?;
        rule_views::refresh(database, None)?;
    } else {
        before.map_or(Ok(()), |it| it.catch_up(driver))?;
        rule_views::refresh(database, Some(&made))?;
    }
    source_file::note_unsaved(driver, &made)?;
    inferences::note_changes(driver, Some(&made))?;
    Ok(made)
}

fn change_rows(driver: &dyn Driver, changes: Vec<Change>, missing: Missing) -> Result<Vec<Change>> {
    let mut finder = Finder::new(driver);
    let mut outcomes = outcomes(driver, &mut finder, changes, missing)?;
    let mut inserter = finder.inserter;
    outcomes.retain(|outcome| {
        outcome.before.as_ref().map(|(_, stored)| stored) != outcome.after.as_ref()
    });
    let mut tally = Tally::default();
    let mut made = Vec::new();
    let mut removed = Vec::new();
    for outcome in &mut outcomes {
        let Some((id, statement)) = outcome.before.take() else { continue };
        for edge in
            tally.count(&mut inserter, Action::Remove, (id, outcome.ontology), &statement)?
        {
            driver.execute(
                "DELETE FROM hierarchy WHERE child = ?1 AND axiom = ?2",
                &[edge.child.into(), id.into()],
            )?;
        }
        if nodes::are_in(&statement) {
            nodes::delete(driver, id)?;
        }
        removed.push(id);
        made.push(Change::remove(outcome.ontology, statement));
    }
    tally.update(driver)?;
    // An IRI keeps its id through an edit that replaces all of its statements.
    let mut staying = Vec::new();
    let mut spared = Vec::new();
    for statement in
        outcomes.iter().filter(|_| !removed.is_empty()).flat_map(|outcome| &outcome.after)
    {
        statement.each_iri(&mut |iri, _| staying.push(iri));
    }
    for iri in staying {
        spared.extend(inserter.existing(&iri.into())?);
    }
    spared.sort_unstable();
    let collected = orm::delete(driver, &removed, &spared)?;
    driver
        .execute("DELETE FROM hierarchy_cycle WHERE iri IN ids(?1)", &[Value::ids(&collected)])?;

    // Unused rows were deleted first, so that an expression can be stored again with its operands
    // in another order.
    let mut inserter = Inserter::new(driver);
    let mut edges = Vec::new();
    let mut with_nodes = Vec::new();
    for Outcome { ontology, after, .. } in outcomes {
        let Some(statement) = after else { continue };
        let id = inserter.statement(ontology, &statement)?;
        edges.extend(tally.count(&mut inserter, Action::Add, (id, ontology), &statement)?);
        with_nodes.extend(nodes::are_in(&statement).then_some(id));
        made.push(Change::add(ontology, statement));
    }
    edges.iter().for_each(|edge| edge.push_onto(&mut inserter.rows));
    inserter.rows.flush(driver)?;
    tally.update(driver)?;
    nodes::insert(driver, with_nodes)?;
    cycles::mark_after_edit(driver, &edges)?;

    let mut renamed = [collected, std::mem::take(&mut inserter.new_iris)].concat();
    for name in made.iter().filter_map(|change| names::given_by(&change.statement)) {
        renamed.extend(inserter.existing(&name.subject.into())?.map(|id| IriId(id.serial())));
    }
    renamed.sort_unstable();
    renamed.dedup();
    renamed.chunks(BATCH).try_for_each(|iris| names::refresh(driver, iris))?;
    if made.iter().any(|change| change.statement.constructor == Constructor::OntologyId) {
        check_identities(driver)?;
    }
    Ok(made)
}

fn outcomes(
    driver: &dyn Driver,
    finder: &mut Finder,
    changes: Vec<Change>,
    missing: Missing,
) -> Result<Vec<Outcome>> {
    let ontologies: Vec<OntologyId> = driver.keys("SELECT id FROM ontology", &[])?;
    let mut outcomes = Vec::new();
    let mut positions = HashMap::default();
    for Change { action, ontology, statement } in changes {
        statement.validate_statement()?;
        if !ontologies.contains(&ontology) {
            return Err(Error::NoSuchOntology);
        }
        let position =
            *positions.entry((ontology, statement.fingerprint())).or_insert(outcomes.len());
        if position == outcomes.len() {
            let before = finder.find(ontology, &statement)?;
            let after = before.as_ref().map(|(_, stored)| stored.clone());
            outcomes.push(Outcome { ontology, before, after });
        }
        let after = &mut outcomes[position].after;
        match action {
            Action::Add => _ = after.get_or_insert(statement),
            Action::Remove if after.is_none() && missing == Missing::IsAnError => {
                return Err(Error::Absent(Box::new(statement)));
            }
            Action::Remove => *after = None,
        }
    }
    Ok(outcomes)
}

fn check_identities(driver: &dyn Driver) -> Result<()> {
    let sql = "SELECT 1 FROM ontology_id GROUP BY ontology HAVING count(*) > 1 OR count(version_iri) > count(iri)";
    if driver.integer(sql, &[])? == 0 { Ok(()) } else { Err(Error::OntologyIdentity) }
}
