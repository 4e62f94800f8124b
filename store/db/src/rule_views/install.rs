//! Creates and drops the compiled views in the database.

use std::collections::BTreeSet;

use super::{names::PUBLIC, script::DerivedObject};
use crate::{Result, driver::Driver, quoted};

/// A row of `derived_object`.
struct Installed {
    name: String,
    kind: String,
    definition: String,
    /// The arity, if this is the public view of a predicate.
    arity: Option<i64>,
}

/// Creates `objects`, and drops all other objects that rules were compiled into.
pub(super) fn install(driver: &dyn Driver, objects: &[DerivedObject]) -> Result<()> {
    let sql = "SELECT name, type, definition, coalesce(arity, -1) FROM derived_object";
    let old = driver.rows(sql, &[], |row| {
        let [name, kind, definition] = [0, 1, 2].map(|column| row.text(column).to_string());
        Installed {
            name,
            kind,
            definition,
            arity: Some(row.integer(3)).filter(|arity| *arity >= 0),
        }
    })?;
    let there = BTreeSet::from_iter(driver.object_names()?);
    let wanted = BTreeSet::from_iter(objects.iter().map(|object| &object.definition));
    let (mut kept, mut gone): (Vec<_>, Vec<_>) = old.iter().partition(|installed| {
        wanted.contains(&installed.definition) && there.contains(&installed.name)
    });
    if gone.is_empty() && kept.len() == objects.len() {
        return Ok(());
    }
    let tracks_dependencies = driver.dialect().tracks_view_dependencies();
    if tracks_dependencies {
        gone.append(&mut kept);
    }
    let new = Vec::from_iter(
        objects.iter().filter(|object| kept.iter().all(|own| own.name != object.name)),
    );
    driver.as_owner(&mut || match tracks_dependencies {
        false => {
            let drops = gone.iter().map(|installed| {
                format!("DROP {} IF EXISTS {}", installed.kind, quoted(&installed.name))
            });
            drops
                .chain(new.iter().map(|object| object.definition.clone()))
                .try_for_each(|sql| driver.script(&sql))
        }
        true => driver.script(&replacement(&gone, &new)),
    })?;
    for Installed { name, .. } in gone {
        driver.execute("DELETE FROM derived_object WHERE name = ?1", &[name.as_str().into()])?;
    }
    for DerivedObject { name, kind, definition, predicate } in new {
        let (iri, arity) = predicate
            .as_ref()
            .map(|predicate| (predicate.iri.as_str(), predicate.arity as i64))
            .unzip();
        let row = [
            name.as_str().into(),
            kind.as_str().into(),
            definition.as_str().into(),
            iri.into(),
            arity.into(),
        ];
        driver.insert(
            "derived_object",
            &["name", "type", "definition", "predicate", "arity"],
            &row,
        )?;
    }
    // SQLite resolves a view only when it is read, and an unchanged view may read a new one.
    for view in objects.iter().filter(|object| object.predicate.is_some() && !tracks_dependencies) {
        driver.describe_query(&format!("SELECT * FROM {}", quoted(&view.name)))?;
    }
    Ok(())
}

/// Returns the script that replaces the `old` objects by the `new` ones on PostgreSQL, which
/// refuses to drop anything that a view reads. A public view that stays keeps its grants and the
/// user's views on it: it is replaced by a placeholder while everything below it is created again.
fn replacement(old: &[&Installed], new: &[&DerivedObject]) -> String {
    let stays = |name: &str| {
        name.starts_with(PUBLIC)
            && old.iter().any(|it| it.name == name)
            && new.iter().any(|it| it.name == name)
    };
    let mut script = Vec::new();
    for (name, arity) in old
        .iter()
        .filter(|installed| stays(&installed.name))
        .filter_map(|installed| Some((&installed.name, installed.arity?)))
    {
        let columns = (1..=arity).map(|at| format!("CAST(NULL AS text) COLLATE \"C\" AS arg{at}"));
        let columns = Vec::from_iter(columns.chain((arity == 0).then(|| "1 AS holds".to_owned())));
        script.push(format!(
            "CREATE OR REPLACE VIEW {} AS SELECT {}",
            quoted(name),
            columns.join(", ")
        ));
    }
    for kind in ["VIEW", "TABLE"] {
        let names = Vec::from_iter(
            old.iter()
                .filter(|installed| installed.kind == kind && !stays(&installed.name))
                .map(|installed| quoted(&installed.name)),
        );
        script.extend(
            (!names.is_empty()).then(|| format!("DROP {kind} IF EXISTS {}", names.join(", "))),
        );
    }
    script.extend(new.iter().map(|object| match stays(&object.name) {
        true => object.definition.replacen("CREATE", "CREATE OR REPLACE", 1),
        false => object.definition.clone(),
    }));
    script.join(";\n")
}
