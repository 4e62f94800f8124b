//! OWL 2 ontologies in relational tables.
//!
//! Everything that Roost's window and command line do, they do through this crate.
//!
//! ```
//! use roost_store::{Connection, Field, Naming, NewOntology};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("birds.roost");
//! let (mut birds, ontology) = Connection::create(&path, &NewOntology::new("http://example.org/birds"))?;
//! let naming = Naming::default();
//! let edit = birds.read(ontology, &naming, |view| {
//!     view.edit_row(&Field::Statement, None, ":Owl SubClassOf :Bird")
//! })?;
//! birds.apply(edit)?;
//! assert_eq!(birds.read(ontology, &naming, |view| view.stats())?.classes, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod compare;
mod connection;
mod diagram;
mod editing;
mod error;
mod export;
mod file;
mod generate;
mod import;
mod ontology;
mod project;
mod quality;
mod query;
mod reasoning;
mod refactor;
mod sql;
mod table;
mod view;

pub use connection::Connection;
pub use diagram::{
    ClassBox, Diagram, DiagramOptions, Drawing, Ink, Lettering, Link, LinkKind, Pos2, Positions,
    Rect, Shape,
};
pub use editing::{
    AnnotationChoices, AnnotationForm, AnnotationSite, Assistance, Edit, Field, Highlight, Input,
    IriScheme, Keep, Minting, NewEntity, Offer, Purpose, Suggestion, ValueForm, highlight,
};
pub use error::{Error, Result};
pub use export::ExportOptions;
pub use file::{Conflict, DescribedConflict, FileState, Reloaded, Rewrite, Saved};
pub use generate::Generated;
pub use import::{
    Directory, Import, ImportChange, ImportPlan, ImportReport, ImportedFile, Imports, Resolution,
};
pub use ontology::{NewOntology, Ontology};
pub use project::{Conventions, Project, ProjectOntology};
pub use quality::{Check, Findings, Problem, Report};
pub use query::{
    Cursor, Form, FromTerm, Language, Node, Prepared, Query, Record, SavedQuery, Transaction,
    Triple, Variable,
};
pub use reasoning::{
    Answer, DerivationStep, Explanation, Gap, Justification, ReasonOptions, Reasoned, Reasoner,
    Relation, Relatives, Unsatisfiable, Verdict,
};
pub use refactor::{Extraction, Subtree};
pub use roost_db::{
    Change, Explained, IriId, OntologyId, Revision, RevisionKind, RevisionState, RuleView,
    RuleViews, Server, Stated, default_author,
};
pub use roost_formats::{Format, Omission, Sheet, UnknownFormat};
pub use roost_generate::CodeLanguage;
pub use roost_model::{
    Action, BlankNode, Construct, Constructor, EntityKind, Hierarchy, Iri, Kinds, Literal,
    Progress, Qualifier, Statement, Term,
    horned::{Component, Unrepresentable, horned_owl},
    profile::Profile,
    syntax::{
        Position, SyntaxError,
        manchester::{Clause, Span, Style},
    },
};
pub use roost_query::{ResultFormat, n_triples};
pub use roost_reason::Logic;
pub use sql::MappedTable;
pub use table::{SheetImport, SheetPlan, SheetProblem, TableOptions};
pub use view::{
    AnnotationRow, Entity, Frame, Hit, ImportRow, List, Matched, Members, NameStyle, Naming,
    OntologyPage, Review, ReviewGroup, ReviewLine, Row, Section, SectionKind, Stats, TreeNode,
    View, links,
};

#[cfg(test)]
mod fixture;
#[cfg(test)]
mod tests;
