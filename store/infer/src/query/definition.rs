//! A query as the caller states it: its language, its text and what it covers.

use std::path::Path;

use roost_db::OntologyId;
use roost_snapshot::Result;
use roost_web::Directory;
use serde::{Deserialize, Serialize};

use super::triple::Triple;
use crate::reasoning::{ReasonOptions, Relatives};

/// All query languages, in the order in which they are offered.
pub const LANGUAGES: [Language; 6] = [
    Language::Sparql,
    Language::Rdql,
    Language::Rqml,
    Language::Dl,
    Language::OwlQl,
    Language::Sql,
];

/// A query language.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Language {
    /// SPARQL 1.1, with updates.
    #[default]
    Sparql,
    /// RDQL, as submitted to the W3C.
    Rdql,
    /// RQML, the query and update language of ORIENT.
    Rqml,
    /// A DL query, which is a class expression in Manchester syntax.
    Dl,
    /// Patterns in the style of OWL-QL: OWL sentences with variables, answered by entailment.
    OwlQl,
    /// Read-only SQL, with the `ont_*` operators.
    Sql,
}

/// Returns whether queries in this language always use the reasoner, even if inferences are not
/// asked for.
pub fn always_reasons(language: Language) -> bool {
    matches!(language, Language::Dl | Language::OwlQl)
}

impl Language {
    /// Returns the name of the language for display, such as "OWL-QL".
    pub fn name(self) -> &'static str {
        ["SPARQL", "RDQL", "RQML", "DL query", "OWL-QL", "SQL"][self as usize]
    }
}

/// A query as it is saved in a project file.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedQuery {
    pub language: Language,
    pub text: String,
    pub is_inferred: bool,
    #[serde(flatten)]
    pub relatives: Relatives,
}

#[derive(Debug, Clone)]
pub(super) enum Body {
    Text(Language, String),
    Patterns(Vec<Triple>),
}

/// A query or an update, with the settings that decide what it covers.
#[derive(Debug, Clone)]
#[must_use]
pub struct Query {
    pub(super) body: Body,
    pub(super) is_inferred: bool,
    pub(super) reasoning: ReasonOptions,
    pub(super) relatives: Relatives,
    pub(super) ontology: Option<OntologyId>,
    pub(super) default_graph: Option<OntologyId>,
    pub(super) base: Option<String>,
    pub(super) directory: Directory,
}

/// Sets what a DL query asks for.
pub fn with_relatives(query: Query, relatives: Relatives) -> Query {
    Query { relatives, ..query }
}

/// Sets a file or a folder as the base for relative IRIs.
pub fn with_base_path(query: Query, path: &Path) -> Query {
    query.base(roost_formats::file_iri(path) + if path.is_dir() { "/" } else { "" })
}

impl Query {
    /// Creates a query or an update over the asserted statements of the whole database.
    pub fn new(language: Language, text: impl Into<String>) -> Self {
        Self::of(Body::Text(language, text.into()))
    }

    /// Works like [`Self::new`], for SPARQL.
    pub fn sparql(text: impl Into<String>) -> Self {
        Self::new(Language::Sparql, text)
    }

    /// Creates a query for the values of the variables that make all of the triple patterns hold.
    pub fn matching(patterns: impl IntoIterator<Item = Triple>) -> Self {
        Self::of(Body::Patterns(patterns.into_iter().collect()))
    }

    fn of(body: Body) -> Self {
        Self {
            body,
            is_inferred: false,
            reasoning: ReasonOptions::default(),
            relatives: Relatives::default(),
            ontology: None,
            default_graph: None,
            base: None,
            directory: Directory::default(),
        }
    }

    /// Includes the inferences. If they are out of date, the reasoner runs first.
    pub fn inferred(self) -> Self {
        Self { is_inferred: true, ..self }
    }

    /// Sets the options that are used if the reasoner has to run.
    pub fn reasoning(self, reasoning: ReasonOptions) -> Self {
        Self { reasoning, ..self }
    }

    /// Restricts the query to one ontology and its imports. An update inserts into that ontology.
    pub fn within(self, ontology: OntologyId) -> Self {
        Self { ontology: Some(ontology), ..self }
    }

    /// Makes one ontology the default graph. Otherwise the default graph is the union of all
    /// ontologies that the query covers.
    pub fn default_graph(self, ontology: OntologyId) -> Self {
        Self { default_graph: Some(ontology), ..self }
    }

    /// Sets the base IRI against which relative IRIs are resolved.
    pub fn base(self, iri: impl Into<String>) -> Self {
        Self { base: Some(iri.into()), ..self }
    }

    /// Gives `SERVICE` and `LOAD` access to the web, which they do not have by default.
    pub fn directory(self, directory: Directory) -> Self {
        Self { directory, ..self }
    }

    /// Reads a query from a file, whose encoding is detected. Relative IRIs are resolved against
    /// the file.
    pub fn read(language: Language, path: &Path) -> Result<Self> {
        Ok(with_base_path(Self::new(language, roost_formats::read_text(path)?), path))
    }

    /// Returns the text of the query, which is empty if the query is made of triple patterns.
    pub fn text(&self) -> &str {
        if let Body::Text(_, text) = &self.body { text } else { "" }
    }
}

impl SavedQuery {
    pub fn to_query(&self) -> Query {
        let query = with_relatives(Query::new(self.language, &self.text), self.relatives);
        Query { is_inferred: self.is_inferred, ..query }
    }
}
