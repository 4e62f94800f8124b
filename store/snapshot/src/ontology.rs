//! The ontologies of a database, and how they import each other.

use std::path::{Path, PathBuf};

use roost_db::{OntologyId, OntologyRecord};
use roost_formats::{Format, file_iri};
use roost_model::{Constructor, Iri, Literal, Prefixes, Statement, Term, vocab::rdfs};

use crate::error::{Error, Result};

/// One ontology of a database.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ontology {
    /// The id that identifies this ontology in other calls.
    pub id: OntologyId,
    /// The ontology IRI. Plain RDF files and anonymous ontologies have none.
    pub iri: Option<Iri>,
    /// The version IRI.
    pub version_iri: Option<Iri>,
    /// The IRIs of the ontologies that this one imports directly.
    pub imports: Vec<Iri>,
    /// The file or the URL that the ontology was read from.
    pub source: Option<PathBuf>,
    /// The format of the source.
    pub format: Option<Format>,
    /// The number of edits that have not been saved to the file.
    pub unsaved_edits: u64,
    digest: Option<u128>,
    base_path: Option<PathBuf>,
    aliases: Vec<Iri>,
}

impl From<OntologyRecord> for Ontology {
    fn from(record: OntologyRecord) -> Self {
        let OntologyRecord {
            id,
            iri,
            version_iri,
            aliases,
            imports,
            source,
            base_path,
            format,
            digest,
            unsaved_edits,
        } = record;
        Self {
            id,
            iri,
            version_iri,
            imports,
            source,
            format: format.and_then(|name| name.parse().ok()),
            unsaved_edits,
            digest,
            base_path,
            aliases,
        }
    }
}

/// Returns the names of the ontology's graph in a query. The usual name comes first: the ontology
/// IRI, or the IRI of the file if there is none.
pub fn graph_names(ontology: &Ontology) -> Vec<Iri> {
    let file = ontology
        .source
        .as_deref()
        .map(|source| web_url(source).map_or_else(|| file_iri(source), str::to_owned));
    let names = ontology.iri.iter().chain(&ontology.version_iri).cloned().chain(file.map(Iri::new));
    // A graph that an update created keeps its name, even if it later gets an ontology IRI.
    match ontology.source {
        Some(_) => names.chain(ontology.aliases.clone()).collect(),
        None => ontology.aliases.iter().cloned().chain(names).collect(),
    }
}

/// Returns the ontology with this id, or an error if there is none.
pub fn with_id(all: &[Ontology], id: OntologyId) -> Result<&Ontology> {
    Ok(all.iter().find(|it| it.id == id).ok_or(roost_db::Error::NoSuchOntology)?)
}

/// Returns the ontology that an import of `iri` refers to. Version IRIs are tried first, then
/// ontology IRIs, then aliases.
pub fn imported_as<'a>(all: &'a [Ontology], iri: &str) -> Option<&'a Ontology> {
    let with_version = |ontology: &&Ontology| ontology.version_iri.as_deref() == Some(iri);
    let with_iri = |ontology: &&Ontology| ontology.iri.as_deref() == Some(iri);
    let with_alias = |ontology: &&Ontology| ontology.aliases.iter().any(|alias| alias == iri);
    all.iter()
        .find(with_version)
        .or_else(|| all.iter().find(with_iri))
        .or_else(|| all.iter().find(with_alias))
}

/// Returns `start`, followed by every ontology that it imports directly or indirectly.
pub fn imports_closure(all: &[Ontology], start: OntologyId) -> Vec<OntologyId> {
    let mut closure = vec![start];
    let mut next = 0;
    while let Some(ontology) =
        closure.get(next).and_then(|id| all.iter().find(|other| other.id == *id))
    {
        for imported in ontology.imports.iter().filter_map(|iri| imported_as(all, iri)) {
            if !closure.contains(&imported.id) {
                closure.push(imported.id);
            }
        }
        next += 1;
    }
    closure
}

impl Ontology {
    /// Returns the file that saving writes to. A new or downloaded ontology has none.
    pub fn file(&self) -> Option<&Path> {
        self.source.as_deref().filter(|source| web_url(source).is_none())
    }

    /// Returns a short name, taken from the ontology's file name, or from its IRI if it has no
    /// source.
    pub fn name(&self) -> String {
        let has_letters = |segment: &&str| segment.contains(char::is_alphabetic);
        let segment = self
            .iri
            .as_ref()
            .or(self.aliases.first())
            .and_then(|iri| iri.rsplit(['/', '#', ':']).find(has_letters));
        let from_iri = segment.map(|segment| match Format::from_extension(segment.as_ref()) {
            Some(_) => segment.rsplit_once('.').map_or(segment, |(stem, _)| stem).to_owned(),
            None => segment.to_owned(),
        });
        let from_file = || {
            let source = self.source.as_deref()?;
            let is_compressed = roost_formats::is_named_gzip(source);
            let uncompressed = if is_compressed { source.file_stem()?.as_ref() } else { source };
            Some(uncompressed.file_stem()?.to_string_lossy().into_owned())
        };
        from_file()
            .or(from_iri)
            .unwrap_or_else(|| format!("ontology {}", roost_db::ontology_number(self.id)))
    }
}

/// The header of an ontology that is to be created. Empty fields are left out.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewOntology {
    /// The ontology IRI, which is required.
    pub iri: String,
    /// The version IRI.
    pub version_iri: String,
    /// The title, which is stored as an `rdfs:label` of the ontology.
    pub title: String,
    /// The description, which is stored as an `rdfs:comment` of the ontology.
    pub description: String,
}

/// Returns the header and the prefixes that a new ontology starts with.
pub fn initial_statements(new: &NewOntology) -> Result<Vec<Statement>> {
    let iri = Iri::parse(new.iri.trim())?;
    let mut prefixes = Prefixes::standard();
    prefixes.insert("", &namespace_of(&iri));
    let mut statements = vec![identity(&new.iri, &new.version_iri)?];
    statements.extend(prefixes.iter().map(|(name, namespace)| Statement::prefix(name, namespace)));
    for (property, text) in
        [(rdfs::LABEL, new.title.trim()), (rdfs::COMMENT, new.description.trim())]
    {
        let annotation = [Term::iri(property), Literal::plain(text).into()];
        statements
            .extend((!text.is_empty()).then(|| Constructor::OntologyAnnotation.of(annotation)));
    }
    Ok(statements)
}

impl NewOntology {
    /// Creates a header that has only an ontology IRI.
    pub fn new(iri: impl Into<String>) -> Self {
        Self { iri: iri.into(), ..Self::default() }
    }
}

/// Returns the `OntologyId` statement for the IRIs that a user has typed. Either may be empty.
pub fn identity(iri: &str, version_iri: &str) -> Result<Statement> {
    let typed = |text: &str| (!text.trim().is_empty()).then(|| Iri::parse(text.trim())).transpose();
    match (typed(iri)?, typed(version_iri)?) {
        (None, Some(_)) => Err(Error::Refused("a version IRI needs an ontology IRI".to_owned())),
        (iri, version_iri) => Ok(Constructor::OntologyId.of([iri.into(), version_iri.into()])),
    }
}

/// Returns the default namespace for the entities of the ontology with this IRI.
pub fn namespace_of(ontology: &str) -> String {
    match ontology.split_once('#') {
        Some((start, _)) => format!("{start}#"),
        None if ontology.ends_with('/') => ontology.to_owned(),
        None => format!("{ontology}#"),
    }
}

/// Returns `source` as text if it is an HTTP or HTTPS URL, or `None` if it is the path of a file.
pub fn web_url(source: &(impl AsRef<Path> + ?Sized)) -> Option<&str> {
    let text = source.as_ref().to_str()?;
    let (scheme, _) = text.split_once("://")?;
    ["http", "https"].iter().any(|known| scheme.eq_ignore_ascii_case(known)).then_some(text)
}

/// Returns the hash of the ontology's file as it was last read or saved.
pub fn stored_digest(ontology: &Ontology) -> Option<u128> {
    ontology.digest
}

/// Returns the path that the ontology's file had when it was read, if the file has moved since.
pub fn base_path(ontology: &Ontology) -> Option<&Path> {
    ontology.base_path.as_deref()
}
