//! The names that RDF/XML reserves for its syntax.

use roost_model::vocab::rdf;

/// Returns the local name of an IRI in the RDF namespace.
pub(super) fn rdf_name(iri: &str) -> Option<&str> {
    iri.strip_prefix(rdf::NAMESPACE)
}

/// Returns whether RDF/XML reserves `iri`, so that it cannot be a class or a property there.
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
