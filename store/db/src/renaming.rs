//! Updates mappings and indexed relations after a rename or a merge, because they name entities by
//! IRI.

use std::collections::BTreeSet;

use roost_model::{Action, Iri, Statement};

use crate::{Change, Database, Result, TermMap, r2rml};

fn iris_in(statement: &Statement) -> BTreeSet<&Iri> {
    let mut all = BTreeSet::new();
    statement.each_iri(&mut |iri, _| _ = all.insert(iri));
    all
}

/// Returns the IRI that replaces `gone` in the added statements, if there is exactly one. An edit
/// or an undo is only a list of changes, so a rename has to be recognised by its effect.
fn successor<'a>(gone: &Iri, changes: &'a [Change]) -> Option<&'a Iri> {
    let of = |action| {
        changes.iter().filter(move |change| change.action == action).map(|change| &change.statement)
    };
    let removed = foldhash::HashSet::from_iter(
        of(Action::Remove).filter(|statement| statement.mentions(gone)).map(Statement::fingerprint),
    );
    let was_renamed = |added: &Statement, new: &Iri| {
        removed.contains(
            &added.map_terms(&|it| if it.is_iri(new) { gone.into() } else { it }).fingerprint(),
        )
    };
    let found =
        BTreeSet::from_iter(of(Action::Add).flat_map(|added| {
            iris_in(added).into_iter().filter(move |iri| was_renamed(added, iri))
        }));
    found.first().copied().filter(|_| found.len() == 1)
}

/// Replaces the IRI `old` by `new` wherever it is written in full, or with a prefix that the
/// document declares.
fn renamed_in_turtle(turtle: &str, old: &str, new: &str) -> String {
    let words = Vec::from_iter(turtle.split_whitespace());
    let prefixed = words
        .windows(3)
        .filter(|words| words[0].trim_start_matches('@').eq_ignore_ascii_case("prefix"))
        .filter_map(|words| {
            Some(
                [
                    words[1],
                    old.strip_prefix(words[2].trim_end_matches('.').trim_matches(['<', '>']))?,
                ]
                .concat(),
            )
        });
    let spellings = Vec::from_iter(prefixed);
    let new = format!("<{new}>");
    let is_gap = |c: char| c.is_whitespace() || ",;[]".contains(c);
    let respelled = |piece: &str| {
        let word = piece.trim_end_matches(is_gap).trim_end_matches('.');
        if spellings.iter().any(|spelling| spelling == word) {
            piece.replacen(word, &new, 1)
        } else {
            piece.to_owned()
        }
    };
    turtle.replace(&format!("<{old}>"), &new).split_inclusive(is_gap).map(respelled).collect()
}

/// Updates the mappings and indexed relations that name a renamed IRI. Returns whether there were
/// any.
pub(crate) fn follow_renames(database: &Database, changes: &[Change]) -> Result<bool> {
    let driver = database.driver();
    let sql = "SELECT predicate FROM mapping UNION SELECT object FROM mapping UNION SELECT subject FROM standing_order";
    let texts = driver.rows(sql, &[], |row| row.text(0))?;
    let mut has_followed = false;
    let removed =
        changes.iter().filter(|change| change.action == Action::Remove && !texts.is_empty());
    for old in BTreeSet::from_iter(removed.flat_map(|change| iris_in(&change.statement))) {
        let is_named =
            texts.iter().any(|text| **text == **old || text.contains(&format!("<{old}>")));
        let is_gone = is_named && database.iri_id(old)?.is_none();
        let Some(new) = is_gone.then(|| successor(old, changes)).flatten() else { continue };
        let both =
            [old.as_str().into(), new.as_str().into(), TermMap::escaped(new).as_str().into()];
        driver.execute("UPDATE mapping SET predicate = ?2 WHERE predicate = ?1", &both)?;
        driver.execute(
            "UPDATE mapping SET object = ?3 WHERE object = ?1 AND object_form = 'iri'",
            &both,
        )?;
        let renamed = "replace(subject, '<' || ?1 || '>', '<' || ?2 || '>')";
        driver.execute(&format!("INSERT INTO standing_order SELECT kind, {renamed} FROM standing_order WHERE 1 = 1 ON CONFLICT DO NOTHING"), &both)?;
        driver.execute(&format!("DELETE FROM standing_order WHERE subject <> {renamed}"), &both)?;
        if let Some(turtle) = r2rml::document(database)? {
            driver.execute(
                "UPDATE mapping_document SET turtle = ?1",
                &[renamed_in_turtle(&turtle, old, new).as_str().into()],
            )?;
        }
        has_followed = true;
    }
    Ok(has_followed)
}
