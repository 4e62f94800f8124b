//! Mappings and indexed relations name entities by IRI, so they have to follow a rename or a merge.

use std::collections::BTreeSet;

use roost_model::{Action, Iri, Statement};

use crate::{Change, Database, Result, TermMap};

fn iris_in(statement: &Statement) -> BTreeSet<&Iri> {
    let mut all = BTreeSet::new();
    statement.each_iri(&mut |iri, _| _ = all.insert(iri));
    all
}

/// The one IRI that stands in the place of `gone` in added statements. An edit is only a list of
/// changes, and so is its undoing, so this tells a rename by what it does.
fn successor<'a>(gone: &Iri, changes: &'a [Change]) -> Option<&'a Iri> {
    let of = |action| changes.iter().filter(move |it| it.action == action).map(|it| &it.statement);
    let removed = foldhash::HashSet::from_iter(
        of(Action::Remove).filter(|it| it.mentions(gone)).map(Statement::fingerprint),
    );
    let was_renamed = |added: &Statement, new: &Iri| {
        removed.contains(
            &added.map_terms(&|it| if it.is_iri(new) { gone.into() } else { it }).fingerprint(),
        )
    };
    let found = BTreeSet::from_iter(
        of(Action::Add)
            .flat_map(|added| iris_in(added).into_iter().filter(move |it| was_renamed(added, it))),
    );
    found.first().copied().filter(|_| found.len() == 1)
}

/// With `new` wherever `old` is written whole, or with a prefix that the document declares.
fn renamed_in_turtle(turtle: &str, old: &str, new: &str) -> String {
    let words = Vec::from_iter(turtle.split_whitespace());
    let prefixed = words
        .windows(3)
        .filter(|it| it[0].trim_start_matches('@').eq_ignore_ascii_case("prefix"))
        .filter_map(|it| {
            Some(
                [it[1], old.strip_prefix(it[2].trim_end_matches('.').trim_matches(['<', '>']))?]
                    .concat(),
            )
        });
    let (spellings, new) = (Vec::from_iter(prefixed), format!("<{new}>"));
    let is_gap = |c: char| c.is_whitespace() || ",;[]".contains(c);
    let respelled = |piece: &str| {
        let word = piece.trim_end_matches(is_gap).trim_end_matches('.');
        if spellings.iter().any(|it| it == word) {
            piece.replacen(word, &new, 1)
        } else {
            piece.to_owned()
        }
    };
    turtle.replace(&format!("<{old}>"), &new).split_inclusive(is_gap).map(respelled).collect()
}

impl Database {
    /// Returns whether anything has followed.
    pub(crate) fn follow_renames(&self, changes: &[Change]) -> Result<bool> {
        let driver = self.driver();
        let sql = "SELECT predicate FROM mapping UNION SELECT object FROM mapping UNION SELECT subject FROM standing_order";
        let (texts, mut has_followed) = (driver.rows(sql, &[], |row| row.text(0))?, false);
        let removed = changes.iter().filter(|it| it.action == Action::Remove && !texts.is_empty());
        for old in BTreeSet::from_iter(removed.flat_map(|it| iris_in(&it.statement))) {
            let is_named = texts.iter().any(|it| **it == **old || it.contains(&format!("<{old}>")));
            let is_gone = is_named && self.iri_id(old)?.is_none();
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
            driver.execute(
                &format!("DELETE FROM standing_order WHERE subject <> {renamed}"),
                &both,
            )?;
            if let Some(turtle) = self.mapping_document()? {
                driver.execute(
                    "UPDATE mapping_document SET turtle = ?1",
                    &[renamed_in_turtle(&turtle, old, new).as_str().into()],
                )?;
            }
            has_followed = true;
        }
        Ok(has_followed)
    }
}
