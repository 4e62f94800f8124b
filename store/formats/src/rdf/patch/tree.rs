//! The text of an RDF file, cut into blocks that know their triples.

use std::ops::Range;

use foldhash::HashSet;
use roost_model::{
    EntityKind, Iri,
    rdf_form::{DECLARATIONS, keys_for},
    vocab::{owl, rdf, rdfs},
};

use crate::{
    base::Base,
    rdf::read::graph::{Node, Triple},
};

/// A block at the top level of a file, with those nested in it. Each comes after the blocks that it
/// holds, so nothing here recurses, however deep the file nests.
#[derive(Debug, Default)]
pub(in crate::rdf) struct Tree {
    pub blocks: Vec<Block>,
    /// Triples that have no text of their own, such as those that `rdf:ID` on a property makes.
    pub implicit: Vec<Triple>,
    /// Whether the tree uses the label of a blank node, and so may be linked to any other tree.
    pub has_labels: bool,
    /// Whether the subject is itself in brackets, as in Turtle's `[ a b ] c d .` The blocks and the
    /// cells in those brackets hang from the first entry.
    pub has_bracketed_subject: bool,
}

/// Text that describes one subject.
#[derive(Debug)]
pub(in crate::rdf) struct Block {
    pub span: Range<usize>,
    pub subject: Node,
    /// The subject in Turtle, the start tag in XML.
    pub head: Range<usize>,
    pub entries: Vec<Entry>,
    pub base: Base,
    /// Whether its text has a language unless it says otherwise, by `xml:lang`.
    pub has_language: bool,
}

/// One triple of a block.
#[derive(Debug)]
pub(in crate::rdf) struct Entry {
    pub predicate: Iri,
    pub object: Node,
    /// The object in Turtle, the element in XML. Empty for what a start tag states.
    pub span: Range<usize>,
    /// In Turtle, the predicate, which it may share with its neighbours.
    pub verb: Range<usize>,
    /// The indexes of the blocks directly within it.
    pub nested: Vec<usize>,
    /// The cells of the lists directly within it.
    pub cells: Vec<Cell>,
}

#[derive(Debug)]
pub(in crate::rdf) struct Cell {
    pub node: Node,
    pub member: Node,
    pub rest: Node,
    /// Where the member is written.
    pub span: Range<usize>,
}

impl Cell {
    /// Returns its `rdf:first` and its `rdf:rest`.
    pub fn triples(&self) -> [Triple; 2] {
        [(rdf::FIRST, &self.member), (rdf::REST, &self.rest)].map(|(predicate, object)| Triple {
            subject: self.node.clone(),
            predicate: Iri::new(predicate),
            object: object.clone(),
        })
    }
}

impl Entry {
    pub fn new(predicate: Iri, object: Node, span: Range<usize>) -> Self {
        let verb = span.start..span.start;
        Self { predicate, object, span, verb, nested: Vec::new(), cells: Vec::new() }
    }
}

impl Block {
    pub fn new(subject: Node, head: Range<usize>, base: &Base) -> Self {
        let span = head.clone();
        let base = base.clone();
        Self { span, subject, head, entries: Vec::new(), base, has_language: false }
    }

    pub fn triple(&self, entry: &Entry) -> Triple {
        Triple {
            subject: self.subject.clone(),
            predicate: entry.predicate.clone(),
            object: entry.object.clone(),
        }
    }

    /// Whether the subject is a blank node that is no expression, list or axiom.
    pub fn describes_anonymous_individual(&self) -> bool {
        let is_structural = |entry: &Entry| match entry.predicate.as_str() {
            owl::SAME_AS | owl::DIFFERENT_FROM => false,
            other => other == rdf::FIRST || other.starts_with(owl::NAMESPACE),
        };
        self.subject.as_iri().is_none() && !self.entries.iter().any(is_structural)
    }

    pub fn declared_kind(&self) -> Option<EntityKind> {
        let types = self.entries.iter().filter(|entry| entry.predicate == *rdf::TYPE);
        types.filter_map(|entry| entry.object.as_str()).find_map(kind_declared_by)
    }
}

pub(super) fn kind_declared_by(class: &str) -> Option<EntityKind> {
    keys_for(&DECLARATIONS, class).next().or((class == rdfs::CLASS).then_some(EntityKind::Class))
}

impl Tree {
    /// Adds a finished block, and returns its index.
    pub fn push(&mut self, block: Block) -> usize {
        self.blocks.push(block);
        self.blocks.len() - 1
    }

    pub fn root(&self) -> &Block {
        &self.blocks[self.blocks.len() - 1]
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.blocks.iter().flat_map(|block| &block.entries)
    }

    pub fn triples(&self) -> impl Iterator<Item = Triple> {
        let stated = self
            .blocks
            .iter()
            .flat_map(|block| block.entries.iter().map(|entry| block.triple(entry)));
        let cells = self.entries().flat_map(|entry| &entry.cells).flat_map(Cell::triples);
        stated.chain(cells).chain(self.implicit.iter().cloned())
    }

    /// Whether the tree has only plain triples, about an entity that no edit mentions. An edited
    /// class may have a million such subclasses.
    pub(super) fn is_unaffected(&self, mentioned: &HashSet<&str>) -> bool {
        let is_plain = |entry: &Entry| {
            entry.cells.is_empty()
                && entry.predicate != *owl::IMPORTS
                && entry.object.as_str() != Some(owl::ONTOLOGY)
        };
        self.root().subject.as_str().is_some_and(|subject| !mentioned.contains(subject))
            && self.blocks.len() == 1
            && !self.has_labels
            && self.implicit.is_empty()
            && self.entries().all(is_plain)
    }

    pub(super) fn touches(&self, iris: &HashSet<&str>) -> bool {
        let is_touched = |node: &Node| node.as_str().is_some_and(|iri| iris.contains(iri));
        let is_in_entry = |entry: &Entry| {
            is_touched(&entry.object)
                || entry.cells.iter().any(|cell| is_touched(&cell.member))
                || (entry.predicate != *rdf::TYPE && iris.contains(entry.predicate.as_str()))
        };
        self.has_labels
            || self.blocks.iter().any(|block| is_touched(&block.subject))
            || self.implicit.iter().any(|triple| is_touched(&triple.object))
            || self.entries().any(is_in_entry)
    }
}
