//! The ontologies of a database, and how they import each other.

use std::path::PathBuf;

use roost_db::{OntologyId, OntologyRecord};
use roost_formats::{Format, file_iri};
use roost_model::{Constructor, Iri, Literal, Prefixes, Statement, Term, vocab::rdfs};

use crate::{Directory, Error, Result};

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
    pub(crate) digest: Option<u128>,
    /// Where its file was when it was read, if the file is elsewhere now.
    pub(crate) base_path: Option<PathBuf>,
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

    /// The names of its graph in a query, the usual one first: its IRI, or else that of its file.
    #[doc(hidden)]
    pub fn graph_names(&self) -> Vec<Iri> {
        let file = self
            .source
            .as_deref()
            .map(|it| Directory::url(it).map_or_else(|| file_iri(it), str::to_owned));
        let own = self.iri.iter().chain(&self.version_iri).cloned().chain(file.map(Iri::new));
        // A graph that an update has made keeps its name, whatever it comes to say.
        match self.source {
            Some(_) => own.chain(self.aliases.clone()).collect(),
            None => self.aliases.iter().cloned().chain(own).collect(),
        }
    }

    pub(crate) fn with_id(all: &[Self], id: OntologyId) -> Result<&Self> {
        Ok(all.iter().find(|it| it.id == id).ok_or(roost_db::Error::NoSuchOntology)?)
    }

    /// The ontology that importing `iri` means. A version IRI is the most exact.
    pub(crate) fn imported_as<'a>(all: &'a [Self], iri: &str) -> Option<&'a Self> {
        let is = |own: &Option<Iri>| own.as_deref() == Some(iri);
        let by_version = all.iter().find(|it| is(&it.version_iri));
        by_version
            .or_else(|| all.iter().find(|it| is(&it.iri)))
            .or_else(|| all.iter().find(|it| it.aliases.iter().any(|alias| alias == iri)))
    }

    /// `start`, then everything that it imports, directly or not.
    pub(crate) fn closure(all: &[Self], start: OntologyId) -> Vec<OntologyId> {
        let (mut closure, mut next) = (vec![start], 0);
        while let Some(ontology) =
            closure.get(next).and_then(|id| all.iter().find(|it| it.id == *id))
        {
            for imported in ontology.imports.iter().filter_map(|iri| Self::imported_as(all, iri)) {
                if !closure.contains(&imported.id) {
                    closure.push(imported.id);
                }
            }
            next += 1;
        }
        closure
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

impl NewOntology {
    /// With nothing but an IRI.
    pub fn new(iri: impl Into<String>) -> Self {
        Self { iri: iri.into(), ..Self::default() }
    }

    /// Checks the IRIs.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        self.statements().map(drop)
    }

    pub(crate) fn statements(&self) -> Result<Vec<Statement>> {
        let iri = Iri::parse(self.iri.trim())?;
        let mut prefixes = Prefixes::standard();
        prefixes.insert("", &namespace_of(&iri));
        let mut statements = vec![identity(&self.iri, &self.version_iri)?];
        statements
            .extend(prefixes.iter().map(|(name, namespace)| Statement::prefix(name, namespace)));
        for (property, text) in
            [(rdfs::LABEL, self.title.trim()), (rdfs::COMMENT, self.description.trim())]
        {
            let annotation = [Term::iri(property), Literal::plain(text).into()];
            statements
                .extend((!text.is_empty()).then(|| Constructor::OntologyAnnotation.of(annotation)));
        }
        Ok(statements)
    }
}

/// The `OntologyId` statement for IRIs that a user has typed, or left empty.
pub(crate) fn identity(iri: &str, version_iri: &str) -> Result<Statement> {
    let typed = |text: &str| (!text.trim().is_empty()).then(|| Iri::parse(text.trim())).transpose();
    match (typed(iri)?, typed(version_iri)?) {
        (None, Some(_)) => Err(Error::Refused("a version IRI needs an ontology IRI".to_owned())),
        (iri, version_iri) => Ok(Constructor::OntologyId.of([iri.into(), version_iri.into()])),
    }
}

/// Where the entities of an ontology get their IRIs, unless it says otherwise.
pub(crate) fn namespace_of(ontology: &str) -> String {
    match ontology.split_once('#') {
        Some((start, _)) => format!("{start}#"),
        None if ontology.ends_with('/') => ontology.to_owned(),
        None => format!("{ontology}#"),
    }
}
