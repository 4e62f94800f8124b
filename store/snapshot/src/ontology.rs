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
    /// What stands for it in other calls.
    pub id: OntologyId,
    /// Plain RDF and anonymous ontologies have none.
    pub iri: Option<Iri>,
    /// The name of this version.
    pub version_iri: Option<Iri>,
    /// The IRIs that it imports directly.
    pub imports: Vec<Iri>,
    /// The file or the URL that it was read from.
    pub source: Option<PathBuf>,
    /// The syntax of its source.
    pub format: Option<Format>,
    /// How many edits its file lacks.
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
            format: format.and_then(|it| it.parse().ok()),
            unsaved_edits,
            digest,
            base_path,
            aliases,
        }
    }
}

/// The names of its graph in a query, the usual one first: its IRI, or else that of its file.
pub fn graph_names(ontology: &Ontology) -> Vec<Iri> {
    let file = ontology
        .source
        .as_deref()
        .map(|it| web_url(it).map_or_else(|| file_iri(it), str::to_owned));
    let own = ontology.iri.iter().chain(&ontology.version_iri).cloned().chain(file.map(Iri::new));
    // A graph that an update has made keeps its name, whatever it comes to say.
    match ontology.source {
        Some(_) => own.chain(ontology.aliases.clone()).collect(),
        None => ontology.aliases.iter().cloned().chain(own).collect(),
    }
}

pub fn with_id(all: &[Ontology], id: OntologyId) -> Result<&Ontology> {
    Ok(all.iter().find(|it| it.id == id).ok_or(roost_db::Error::NoSuchOntology)?)
}

/// The ontology that importing `iri` means. A version IRI is the most exact.
pub fn imported_as<'a>(all: &'a [Ontology], iri: &str) -> Option<&'a Ontology> {
    let is = |own: &Option<Iri>| own.as_deref() == Some(iri);
    let by_version = all.iter().find(|it| is(&it.version_iri));
    by_version
        .or_else(|| all.iter().find(|it| is(&it.iri)))
        .or_else(|| all.iter().find(|it| it.aliases.iter().any(|alias| alias == iri)))
}

/// `start`, then everything that it imports, directly or not.
pub fn imports_closure(all: &[Ontology], start: OntologyId) -> Vec<OntologyId> {
    let (mut closure, mut next) = (vec![start], 0);
    while let Some(ontology) = closure.get(next).and_then(|id| all.iter().find(|it| it.id == *id)) {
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
    /// A short name: that of its file, else from its IRI.
    pub fn name(&self) -> String {
        let is_telling = |segment: &&str| segment.contains(char::is_alphabetic);
        let segment = self
            .iri
            .as_ref()
            .or(self.aliases.first())
            .and_then(|iri| iri.rsplit(['/', '#', ':']).find(is_telling));
        let from_iri = segment.map(|it| match Format::from_extension(it.as_ref()) {
            Some(_) => it.rsplit_once('.').map_or(it, |(stem, _)| stem).to_owned(),
            None => it.to_owned(),
        });
        let from_file = || {
            let source = self.source.as_deref()?;
            let is_packed = roost_formats::is_named_gzip(source);
            let unpacked = if is_packed { source.file_stem()?.as_ref() } else { source };
            Some(unpacked.file_stem()?.to_string_lossy().into_owned())
        };
        from_file().or(from_iri).unwrap_or_else(|| format!("ontology {}", self.id.number()))
    }
}

/// What an ontology starts out with. Empty fields are left out.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewOntology {
    /// The name of the ontology.
    pub iri: String,
    /// The name of its first version.
    pub version_iri: String,
    /// Becomes an annotation.
    pub title: String,
    /// Becomes an annotation.
    pub description: String,
}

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
    /// With nothing but an IRI.
    pub fn new(iri: impl Into<String>) -> Self {
        Self { iri: iri.into(), ..Self::default() }
    }
}

/// The `OntologyId` statement for IRIs that a user has typed, or left empty.
pub fn identity(iri: &str, version_iri: &str) -> Result<Statement> {
    let typed = |text: &str| (!text.trim().is_empty()).then(|| Iri::parse(text.trim())).transpose();
    match (typed(iri)?, typed(version_iri)?) {
        (None, Some(_)) => Err(Error::Refused("a version IRI needs an ontology IRI".to_owned())),
        (iri, version_iri) => Ok(Constructor::OntologyId.of([iri.into(), version_iri.into()])),
    }
}

/// Where the entities of an ontology get their IRIs, unless it says otherwise.
pub fn namespace_of(ontology: &str) -> String {
    match ontology.split_once('#') {
        Some((start, _)) => format!("{start}#"),
        None if ontology.ends_with('/') => ontology.to_owned(),
        None => format!("{ontology}#"),
    }
}

impl Ontology {
    /// The file that [`Connection::save`] writes. A new or a downloaded ontology has none.
    pub fn file(&self) -> Option<&Path> {
        self.source.as_deref().filter(|source| web_url(source).is_none())
    }
}

/// The HTTP or HTTPS address that `source` is, unless it is the path of a file.
pub fn web_url(source: &(impl AsRef<Path> + ?Sized)) -> Option<&str> {
    let text = source.as_ref().to_str()?;
    let (scheme, _) = text.split_once("://")?;
    ["http", "https"].iter().any(|it| scheme.eq_ignore_ascii_case(it)).then_some(text)
}

/// Returns the hash of the ontology's file as it was last read or saved.
pub fn stored_digest(ontology: &Ontology) -> Option<u128> {
    ontology.digest
}

/// Returns the path that the ontology's file had when it was read, if the file has moved since.
pub fn base_path(ontology: &Ontology) -> Option<&Path> {
    ontology.base_path.as_deref()
}
