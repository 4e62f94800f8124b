//! What Roost's own window and command line need besides. Any release may change it.

pub use roost_db::{Explained, RuleView, RuleViews, Server, default_author};
pub use roost_formats::Sheet;
pub use roost_generate::CodeLanguage;
pub use roost_model::{
    profile::Profile, syntax::manchester::Clause, syntax::manchester::Span,
    syntax::manchester::Style,
};
pub use roost_query::n_triples;

pub use crate::{
    diagram::{
        ClassBox, Diagram, DiagramOptions, Drawing, Ink, Lettering, Link, LinkKind, Pos2,
        Positions, Rect, Shape,
    },
    editing::{
        AnnotationChoices, AnnotationForm, AnnotationSite, Assistance, Field, Highlight, Input,
        IriScheme, Keep, Minting, NewEntity, Offer, Purpose, Suggestion, ValueForm, highlight,
    },
    file::{DescribedConflict, FileState, write_all_or_none},
    generate::Generated,
    import::{Import, ImportChange, Imports, Resolution},
    location::Location,
    project::{Conventions, Project, ProjectOntology},
    quality::{Check, Findings, Problem, Report},
    query::SavedQuery,
    reasoning::{DerivationStep, Explanation, Justification, Relation, Relatives, Unsatisfiable},
    refactor::Extraction,
    sql::MappedTable,
    table::{SheetImport, SheetPlan, SheetProblem, TableOptions},
    view::{
        AnnotationRow, Frame, ImportRow, List, Members, OntologyPage, Review, ReviewGroup,
        ReviewLine, Row, Section, SectionKind, TreeNode, links,
    },
};
