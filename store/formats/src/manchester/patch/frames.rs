//! The frames of a Manchester document, with the places of their clauses and items.

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use roost_model::{
    Constructor as C, EntityKind, Fingerprint, Statement, Term, prelude::*,
    syntax::manchester::Clause,
};

use crate::{
    base::DocumentNames,
    error::Fault,
    manchester::read::{Place, read_placed},
    owl_api::{Order, SortKey},
    patch::Job,
};

/// What a frame is about: an entity, an anonymous individual or an expression.
pub(super) type Subject = (EntityKind, Term);

/// A frame, the annotations of the ontology, or a statement that stands by itself.
pub(super) struct Frame {
    /// The span of the frame's head. It is empty for the annotations of the ontology.
    pub head: Range<usize>,
    pub end: usize,
    pub subject: Option<Subject>,
    /// The statement that the head makes by itself.
    pub statement: Option<Statement>,
    pub parts: Vec<Part>,
}

/// One clause as it stands in the file.
pub(super) struct Part {
    pub heading: Range<usize>,
    pub items: Vec<Item>,
}

pub(super) struct Item {
    pub span: Range<usize>,
    pub key: SortKey,
    /// The statement, if the edits concern it.
    pub concerned: Option<Box<Statement>>,
}

impl Part {
    pub fn span(&self) -> Range<usize> {
        self.heading.start..self.items[self.items.len() - 1].span.end
    }
}

impl Frame {
    pub fn is_header(&self) -> bool {
        let is_of_header = |statement: &Statement| {
            matches!(statement.constructor, C::OntologyId | C::Import | C::Prefix)
        };
        self.head.is_empty() || self.statement.as_ref().is_some_and(is_of_header)
    }
}

pub(super) struct Frames {
    pub all: Vec<Frame>,
    pub names: DocumentNames,
    /// Whether each removed statement was found.
    pub is_complete: bool,
}

impl Frames {
    /// Reads the frames of a file. There is an `order` if the OWL API has laid out the file.
    pub fn read(job: &Job, order: Option<Order>) -> Result<Self, Fault> {
        let mut removed: HashMap<Fingerprint, _> =
            job.delta.removed.iter().map(|it| (it.fingerprint(), false)).collect();
        let renamed: HashSet<_> = job.renamed.iter().map(Statement::fingerprint).collect();
        let mut names = DocumentNames::of_file(&job.input.home);
        let mut all: Vec<Frame> = Vec::new();
        read_placed(job.input, job.signature, job.progress, &mut |statement, place| {
            names.prefixes.learn(&statement);
            let fingerprint = statement.fingerprint();
            let is_concerned = removed.get_mut(&fingerprint).map(|seen| *seen = true).is_some()
                || renamed.contains(&fingerprint);
            let Place { mut span, heading, frame } = place;
            let (head, subject) = match (frame, &heading) {
                (Some((head, kind, term)), _) => (head, Some((kind, term))),
                (None, Some(heading)) => (heading.start..heading.start, None),
                (None, None) => (span.clone(), None),
            };
            // The axioms of a value partition share their text, which can only stay or go whole.
            if all.last().is_none_or(|frame| frame.head != head) {
                all.push(Frame {
                    end: head.end,
                    head,
                    subject,
                    statement: None,
                    parts: Vec::new(),
                });
            }
            let last = all.len() - 1;
            let frame = &mut all[last];
            let Some(heading) = heading else {
                frame.statement = Some(statement);
                return Ok(());
            };
            // The OWL API starts an annotated item with a line break of its own.
            if order.is_some()
                && job.text[..span.start].ends_with(BEFORE_ANNOTATIONS)
                && !statement.annotations.is_empty()
            {
                span.start -= BEFORE_ANNOTATIONS.len();
            }
            frame.end = span.end;
            let key = order.map(|order| item_key(order, &statement)).unwrap_or_default();
            let item = Item { span, key, concerned: is_concerned.then(|| Box::new(statement)) };
            match frame.parts.last_mut().filter(|part| part.heading == heading) {
                Some(part) => part.items.push(item),
                None => frame.parts.push(Part { heading, items: vec![item] }),
            }
            Ok(())
        })?;
        Ok(Self { all, names, is_complete: removed.values().all(|seen| *seen) })
    }
}

pub(super) const BEFORE_ANNOTATIONS: &str = "\n            ";

/// Returns what orders the items of one clause.
pub(super) fn item_key(order: Order, statement: &Statement) -> SortKey {
    // Asymmetry is the one characteristic that is not in the place of its type of axiom.
    match statement.constructor {
        C::AsymmetricObjectProperty => {
            order.key(&statement.clone().recast(C::FunctionalDataProperty))
        }
        _ => order.key(statement),
    }
}

/// Returns the clause that states `statement` in the frame of an entity of this kind.
pub(super) fn clause_for(statement: &Statement, kind: EntityKind) -> Option<&'static Clause> {
    Clause::of_kind(kind).find(|clause| clause.states(statement))
}
