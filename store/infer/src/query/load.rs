//! SPARQL's `LOAD`, which adds the statements of a document to an existing ontology.

use roost_db::{Change, Database, Listing, OntologyId};
use roost_formats::file_path;
use roost_model::{
    BlankNode, Constructor as C, Iri, Progress, Statement, Term,
    prelude::*,
    vocab::{owl, rdf},
};
use roost_snapshot::{Result, signature::declared_in};
use roost_web::{Directory, open_document};

use super::graph_edit::fresh_labels;

/// The content of a document, without its prefixes.
pub(super) struct Loaded {
    ontology_iri: Option<Iri>,
    statements: Vec<Statement>,
}

impl Loaded {
    /// Reads the document that the IRI `source` names, with the entity kinds of `scope`. Returns
    /// `None` for an empty file.
    pub fn read(
        database: &Database,
        scope: &[OntologyId],
        directory: &Directory,
        source: &str,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        // If the file cannot be inspected, opening it reports the reason.
        let is_empty_file = file_path(source).is_some_and(|path| {
            path.metadata().is_ok_and(|file| file.is_file() && file.len() == 0)
        });
        if is_empty_file {
            return Ok(None);
        }
        let document = open_document(directory, source, progress)?;
        let ontology_iri = document.header().iri.clone();
        let mut statements = Vec::new();
        document.read(&declared_in(database, scope)?, progress, |statement| {
            statements.extend((statement.constructor != C::Prefix).then_some(statement));
            Ok(())
        })?;
        Ok(Some(Self { ontology_iri, statements }))
    }

    /// Returns the changes that add the document to `ontology`.
    pub fn into_changes(self, database: &Database, ontology: OntologyId) -> Result<Vec<Change>> {
        let Self { ontology_iri, mut statements } = self;
        let header =
            database.statements(&database.listing(Listing::Of(C::OntologyId), &[ontology])?)?.pop();
        let has_other_header = header.is_some_and(|header| {
            header.statement.args[0].as_iri() != ontology_iri.as_ref()
                || !statements.contains(&header.statement)
        });
        if has_other_header {
            let subject =
                ontology_iri.map_or_else(|| Term::Blank(BlankNode::new("ontology")), Term::from);
            statements = statements
                .into_iter()
                .flat_map(|statement| without_header(statement, &subject))
                .collect();
        }
        let fresh = fresh_labels();
        Ok(statements
            .iter()
            .map(|statement| Change::add(ontology, statement.relabelled(&fresh)))
            .collect())
    }
}

/// Turns a header statement into ordinary statements about `ontology`, because the ontology that
/// is loaded into can have only one header. Any other statement is returned as it is.
fn without_header(statement: Statement, ontology: &Term) -> Vec<Statement> {
    let triple = |predicate, object: &Term| {
        C::OtherTriple.of([ontology.clone(), Term::iri(predicate), object.clone()])
    };
    match (statement.constructor, statement.args.as_slice()) {
        (C::OntologyId, [_, version]) => {
            let versions = version.members().iter().map(|iri| triple(owl::VERSION_IRI, iri));
            versions.chain([triple(rdf::TYPE, &Term::iri(owl::ONTOLOGY))]).collect()
        }
        (C::Import, [iri]) => vec![triple(owl::IMPORTS, iri)],
        (C::OntologyAnnotation, [property, value]) => {
            let assertion = C::AnnotationAssertion.of([property, ontology, value].map(Term::clone));
            vec![assertion.annotated(statement.annotations)]
        }
        _ => vec![statement],
    }
}
