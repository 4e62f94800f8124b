//! A query as the caller states it: its language, its text and what it covers.

use roost_db::OntologyId;
use roost_snapshot::Result;
use roost_web::Directory;
use serde::{Deserialize, Serialize};

use super::triple::Triple;
use crate::reasoning::{ReasonOptions, Relatives};

pub const LANGUAGES: [Language; 6] = [
    Language::Sparql,
    Language::Rdql,
    Language::Rqml,
    Language::Dl,
    Language::OwlQl,
    Language::Sql,
];

/// A language of queries.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Language {
    /// SPARQL 1.1, with updates.
    #[default]
    Sparql,
    /// RDQL, as submitted to the W3C.
    Rdql,
    /// ORIENT's language of queries and updates.
    Rqml,
    /// A class expression in Manchester syntax.
    Dl,
    /// Patterns with variables, answered by entailment.
    OwlQl,
    /// SQL that only reads, with the `ont_*` operators.
    Sql,
}

/// Whether it is answered by entailment, whether that is asked for or not.
pub fn always_reasons(language: Language) -> bool {
    matches!(language, Language::Dl | Language::OwlQl)
}

impl Language {
    /// The name in running text.
    pub fn name(self) -> &'static str {
        ["SPARQL", "RDQL", "RQML", "DL query", "OWL-QL", "SQL"][self as usize]
    }
}

/// A query as a project keeps it.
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

/// A query or an update, and what it is to cover.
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

/// What a DL query is to find.
pub fn with_relatives(query: Query, relatives: Relatives) -> Query {
    Query { relatives, ..query }
}

/// Makes relative IRIs relative to a file or a folder.
pub fn with_base_path(query: Query, path: &std::path::Path) -> Query {
    query.base(roost_formats::file_iri(path) + if path.is_dir() { "/" } else { "" })
}

impl Query {
    /// Covers the asserted statements of the whole database.
    pub fn new(language: Language, text: impl Into<String>) -> Self {
        Self::of(Body::Text(language, text.into()))
    }

    /// As [`Self::new`], in SPARQL.
    pub fn sparql(text: impl Into<String>) -> Self {
        Self::new(Language::Sparql, text)
    }

    /// The values of the variables under which all of the triples hold.
    pub fn matching(patterns: impl IntoIterator<Item = Triple>) -> Self {
        Self::of(Body::Patterns(patterns.into_iter().collect()))
    }

    fn of(body: Body) -> Self {
        let (is_inferred, reasoning, relatives, ontology, default_graph, base, directory) =
            Default::default();
        Self { body, is_inferred, reasoning, relatives, ontology, default_graph, base, directory }
    }

    /// Adds the conclusions. If those are out of date, it reasons first.
    pub fn inferred(self) -> Self {
        Self { is_inferred: true, ..self }
    }

    /// How to reason, if it comes to that.
    pub fn reasoning(self, reasoning: ReasonOptions) -> Self {
        Self { reasoning, ..self }
    }

    /// Covers an ontology and its imports, rather than the whole database. An update inserts there.
    pub fn within(self, ontology: OntologyId) -> Self {
        Self { ontology: Some(ontology), ..self }
    }

    /// Makes one ontology the default graph, rather than all that are covered.
    pub fn default_graph(self, ontology: OntologyId) -> Self {
        Self { default_graph: Some(ontology), ..self }
    }

    /// What relative IRIs are relative to.
    pub fn base(self, iri: impl Into<String>) -> Self {
        Self { base: Some(iri.into()), ..self }
    }

    /// The way to the web for `SERVICE` and `LOAD`, which have none otherwise.
    pub fn directory(self, directory: Directory) -> Self {
        Self { directory, ..self }
    }

    /// The text of a file, in whatever encoding.
    pub fn read(language: Language, path: &std::path::Path) -> Result<Self> {
        Ok(with_base_path(Self::new(language, roost_formats::read_text(path)?), path))
    }

    /// Its text, which is empty if it is made of patterns.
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
