//! The names that RDF/XML keeps for itself.

use roost_model::vocab::rdf;

/// The local name of an IRI in RDF's own namespace.
pub(super) fn rdf_name(iri: &str) -> Option<&str> {
    iri.strip_prefix(rdf::NAMESPACE)
}

/// Whether RDF/XML gives `iri` a meaning of its own, so that it is no class or property there.
pub(super) fn is_syntax_name(iri: &str) -> bool {
    const NAMES: [&str; 12] = [
        "RDF",
        "Description",
        "ID",
        "about",
        "parseType",
        "resource",
        "nodeID",
        "datatype",
        "li",
        "aboutEach",
        "aboutEachPrefix",
        "bagID",
    ];
    rdf_name(iri).is_some_and(|name| NAMES.contains(&name))
}
