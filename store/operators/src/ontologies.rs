//! Resolves the last argument of an operator to a set of ontologies.

use crate::{Error, Id, Result, TableReader};

/// The query for the names of each ontology, with a rank. A lower rank is a more exact name.
pub(crate) const NAMES: &str =
    "SELECT h.ontology, i.text, 0 FROM $ontology_id h JOIN $iri i ON i.id = h.version_iri
    UNION ALL SELECT h.ontology, i.text, 1 FROM $ontology_id h JOIN $iri i ON i.id = h.iri
    UNION ALL SELECT ontology, iri, 2 FROM $ontology_alias
    UNION ALL SELECT id, source, 3 FROM $ontology WHERE source IS NOT NULL
    ORDER BY 3, 1";

const IMPORTS: &str = "SELECT m.ontology, i.text FROM $import m JOIN $iri i ON i.id = m.iri";

/// Returns `pizza` for `http://example.org/pizza.owl` and for `/home/ann/pizza.ttl.gz`.
fn short_name(name: &str) -> &str {
    let is_telling = |it: &&str| it.contains(char::is_alphabetic);
    let last = name.rsplit(['/', '\\', '#', ':']).find(is_telling).unwrap_or(name);
    let last = last.strip_suffix(".gz").unwrap_or(last);
    last.rsplit_once('.').map_or(last, |it| it.0)
}

/// Returns the named ontology and its imports closure, or `None` if that is every ontology.
pub(crate) fn scope(tables: &dyn TableReader, name: &str) -> Result<Option<Vec<Id>>> {
    let pairs = |sql| {
        tables.rows(sql, &[], |row| (row.integer(0), row.text(1).unwrap_or_default().to_owned()))
    };
    let names = pairs(NAMES)?;
    let imports = pairs(IMPORTS)?;
    let name = name.trim_matches(['<', '>']);
    let with_iri = |iri: &str| names.iter().find(|entry| entry.1 == iri).map(|entry| entry.0);
    let by_short_name = || {
        names.iter().rfind(|entry| {
            short_name(&entry.1).eq_ignore_ascii_case(name)
                || entry.1.rsplit(['/', '\\']).next() == Some(name)
        })
    };
    let Some(first) = with_iri(name).or_else(|| by_short_name().map(|entry| entry.0)) else {
        let known =
            std::collections::BTreeSet::from_iter(names.iter().map(|entry| short_name(&entry.1)));
        let known = Vec::from_iter(known).join(", ");
        return Err(Error::Argument(format!("there is no ontology `{name}`, only: {known}")));
    };
    let mut scope = vec![first];
    let mut next = 0;
    while let Some(&importer) = scope.get(next) {
        for imported in imports
            .iter()
            .filter(|import| import.0 == importer)
            .filter_map(|import| with_iri(&import.1))
        {
            scope.extend((!scope.contains(&imported)).then_some(imported));
        }
        next += 1;
    }
    Ok((scope.len() < tables.ids("SELECT id FROM $ontology", &[])?.len()).then_some(scope))
}
