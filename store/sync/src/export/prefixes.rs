//! Finds prefixes for the namespaces that an ontology uses without declaring a prefix.

use roost_db::{Database, OntologyId};
use roost_model::{
    Constructor, Prefixes, Statement,
    vocab::{dcterms, obo, obo_in_owl, skos, swrl, swrlb},
};
use roost_snapshot::{Result, ontology::namespace_of};

const WELL_KNOWN: [(&str, &str); 11] = [
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("dcat", "http://www.w3.org/ns/dcat#"),
    ("dcterms", dcterms::NAMESPACE),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("obo", obo::NAMESPACE),
    ("oboInOwl", obo_in_owl::NAMESPACE),
    ("prov", "http://www.w3.org/ns/prov#"),
    ("schema", "https://schema.org/"),
    ("skos", skos::NAMESPACE),
    ("swrl", swrl::NAMESPACE),
    ("swrlb", swrlb::NAMESPACE),
];

/// Returns the prefixes to add to `header`: well-known ones, and one for the ontology's own
/// namespace, if an entity of `scope` is in the namespace.
pub(super) fn missing(
    database: &Database,
    scope: &[OntologyId],
    header: &[Statement],
) -> Result<Vec<Statement>> {
    let mut prefixes = Prefixes::standard();
    header.iter().for_each(|statement| prefixes.learn(statement));
    let id = header.iter().find(|statement| statement.constructor == Constructor::OntologyId);
    let own = id
        .and_then(|statement| statement.args[0].as_iri())
        .into_iter()
        .flat_map(|iri| [namespace_of(iri), format!("{iri}/")]);
    let known = WELL_KNOWN.map(|(name, namespace)| (name, namespace.to_owned()));
    let mut missing = Vec::new();
    for (name, namespace) in known.into_iter().chain(own.map(|namespace| ("", namespace))) {
        let is_free =
            prefixes.iter().all(|(used_name, used)| used_name != name && used != namespace);
        if is_free && database.has_entity_in(&namespace, scope)? {
            prefixes.insert(name, &namespace);
            missing.push(Statement::prefix(name, &namespace));
        }
    }
    Ok(missing)
}
