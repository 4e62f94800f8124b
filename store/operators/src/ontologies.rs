//! Which ontologies the last argument of an operator stands for.

use crate::{Error, Id, Result, Tables};

/// Each with how exact a name it is.
pub(crate) const NAMES: &str =
    "SELECT h.ontology, i.text, 0 FROM $ontology_id h JOIN $iri i ON i.id = h.version_iri
    UNION ALL SELECT h.ontology, i.text, 1 FROM $ontology_id h JOIN $iri i ON i.id = h.iri
    UNION ALL SELECT ontology, iri, 2 FROM $ontology_alias
    UNION ALL SELECT id, source, 3 FROM $ontology WHERE source IS NOT NULL
    ORDER BY 3, 1";

const IMPORTS: &str = "SELECT m.ontology, i.text FROM $import m JOIN $iri i ON i.id = m.iri";

/// `pizza` for `http://example.org/pizza.owl` and for `/home/ann/pizza.ttl.gz`.
fn short_name(name: &str) -> &str {
    let is_telling = |it: &&str| it.contains(char::is_alphabetic);
    let last = name.rsplit(['/', '\\', '#', ':']).find(is_telling).unwrap_or(name);
    let last = last.strip_suffix(".gz").unwrap_or(last);
    last.rsplit_once('.').map_or(last, |it| it.0)
}

/// The ontology of that name with its imports, or `None` if those are all that there are.
pub(crate) fn scope(tables: &dyn Tables, name: &str) -> Result<Option<Vec<Id>>> {
    let pairs = |sql| {
        tables.rows(sql, &[], |row| (row.integer(0), row.text(1).unwrap_or_default().to_owned()))
    };
    let (names, imports, name) = (pairs(NAMES)?, pairs(IMPORTS)?, name.trim_matches(['<', '>']));
    let with_iri = |iri: &str| names.iter().find(|it| it.1 == iri).map(|it| it.0);
    let by_short_name = || {
        names.iter().rfind(|it| {
            short_name(&it.1).eq_ignore_ascii_case(name)
                || it.1.rsplit(['/', '\\']).next() == Some(name)
        })
    };
    let Some(first) = with_iri(name).or_else(|| by_short_name().map(|it| it.0)) else {
        let known = std::collections::BTreeSet::from_iter(names.iter().map(|it| short_name(&it.1)));
        let known = Vec::from_iter(known).join(", ");
        return Err(Error::Argument(format!("there is no ontology `{name}`, only: {known}")));
    };
    let (mut scope, mut next) = (vec![first], 0);
    while let Some(&importer) = scope.get(next) {
        for imported in
            imports.iter().filter(|it| it.0 == importer).filter_map(|it| with_iri(&it.1))
        {
            scope.extend((!scope.contains(&imported)).then_some(imported));
        }
        next += 1;
    }
    Ok((scope.len() < tables.ids("SELECT id FROM $ontology", &[])?.len()).then_some(scope))
}
