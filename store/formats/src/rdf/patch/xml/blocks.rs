//! Cuts RDF/XML into blocks, by watching the parser.

use std::{cell::RefCell, ops::Range};

use foldhash::HashMap;
use roost_model::{Prefixes, Progress, vocab::rdf};

use crate::{
    base::Base,
    error::Fault,
    input::Input,
    rdf::{
        patch::tree::{Block, Cell, Entry, Tree},
        read::{
            graph::{Node, Triple},
            rdf_xml::{self, Parsed, Parser, Role},
        },
    },
    xml::{self, Handler, Tag},
};

/// The settings that hold for the whole file.
pub(super) struct Root {
    /// The span of the start tag of `rdf:RDF`. It is empty if the file has no such element.
    pub tag: Range<usize>,
    pub prefixes: Prefixes,
    pub has_language: bool,
    pub base: Base,
    /// The `rdf:nodeID` of each blank node that has one.
    pub labels: HashMap<Node, String>,
}

pub(super) fn blocks(
    input: &Input,
    progress: &Progress,
    take: impl FnMut(Tree),
) -> Result<Root, Fault> {
    let emitted = RefCell::new(Vec::new());
    let collect = &mut |triple| {
        emitted.borrow_mut().push(triple);
        Ok(())
    };
    let root = Root {
        tag: 0..0,
        prefixes: Prefixes::default(),
        has_language: false,
        base: Base::of_file(&input.home),
        labels: HashMap::default(),
    };
    let parser = Parser::new(input, collect);
    let mut watcher =
        Watcher { parser, emitted: &emitted, open: Vec::new(), tree: Tree::default(), root, take };
    xml::read(input, progress, &mut watcher)?;
    Ok(Root { prefixes: watcher.parser.prefixes, ..watcher.root })
}

struct Watcher<'t, 'a, F> {
    parser: Parser<'t, 'a>,
    emitted: &'t RefCell<Vec<Triple>>,
    open: Vec<Open>,
    tree: Tree,
    root: Root,
    take: F,
}

enum Open {
    Node(Block),
    Property {
        start: usize,
        nested: Vec<usize>,
        is_collection: bool,
    },
    /// A property with `rdf:parseType="Resource"`, which is a node too.
    Resource(Triple, Block),
    Other,
}

impl<F> Watcher<'_, '_, F> {
    fn add(&mut self, link: Triple, span: Range<usize>, nested: Vec<usize>, cells: Vec<Cell>) {
        if let Some(Open::Node(block) | Open::Resource(_, block)) = self.open.last_mut() {
            block.entries.push(Entry {
                nested,
                cells,
                ..Entry::new(link.predicate, link.object, span)
            });
        }
    }

    /// Takes the triples of a collection out of `emitted`. They come in pairs, the last cell first.
    fn cells(&self, emitted: &mut Vec<Triple>, members: &[usize]) -> Vec<Cell> {
        let triples =
            Vec::from_iter(emitted.extract_if(.., |triple| {
                matches!(triple.predicate.as_str(), rdf::FIRST | rdf::REST)
            }));
        let cells = triples.chunks_exact(2).zip(members.iter().rev()).map(|(pair, member)| Cell {
            node: pair[0].subject.clone(),
            member: pair[0].object.clone(),
            rest: pair[1].object.clone(),
            span: self.tree.blocks[*member].span.clone(),
        });
        cells.collect()
    }
}

impl<F: FnMut(Tree)> Handler for Watcher<'_, '_, F> {
    fn start(&mut self, tag: &Tag) -> Parsed {
        self.parser.start(tag)?;
        let mut emitted = self.emitted.take();
        let head = tag.offset as usize..tag.end as usize;
        let is_property = matches!(self.open.last(), Some(Open::Node(_) | Open::Resource(..)));
        let Some(rdf_xml::Open { role, context, .. }) = self.parser.open.last() else {
            return Ok(());
        };
        let block = |subject: &Node, stated: &mut Vec<Triple>| Block {
            entries: stated
                .drain(..)
                .map(|it| Entry::new(it.predicate, it.object, head.start..head.start))
                .collect(),
            has_language: context.language.is_some(),
            ..Block::new(subject.clone(), head.clone(), &context.base)
        };
        let open = match role {
            Role::Root => {
                self.root.tag = head.clone();
                self.root.has_language = context.language.is_some();
                self.root.base = context.base.clone();
                Open::Other
            }
            Role::Node { subject, .. } if is_property => emitted
                .pop()
                .map_or(Open::Other, |link| Open::Resource(link, block(subject, &mut Vec::new()))),
            Role::Node { subject, .. } => Open::Node(block(subject, &mut emitted)),
            _ if is_property => {
                // The attributes of a property describe its value.
                let value = emitted.first().map(|triple| triple.subject.clone());
                let nested =
                    Vec::from_iter(value.map(|value| self.tree.push(block(&value, &mut emitted))));
                Open::Property {
                    start: head.start,
                    nested,
                    is_collection: matches!(role, Role::Collection { .. }),
                }
            }
            _ => Open::Other,
        };
        if !matches!(open, Open::Other) {
            for (_, label) in tag.attributes.iter().filter(|(name, _)| name.ends_with(":nodeID")) {
                self.root.labels.insert(self.parser.blanks.labelled(label), label.to_string());
                self.tree.has_labels = true;
            }
        }
        self.open.push(open);
        self.tree.implicit.extend(emitted);
        Ok(())
    }

    fn text(&mut self, text: &str) -> Parsed {
        self.parser.text(text)
    }

    fn end(&mut self, offset: u64) -> Parsed {
        self.parser.end(offset)?;
        let mut emitted = self.emitted.take();
        let end = offset as usize;
        match self.open.pop() {
            Some(Open::Node(mut block)) => {
                block.span.end = end;
                let index = self.tree.push(block);
                match self.open.last_mut() {
                    Some(Open::Property { nested, .. }) => nested.push(index),
                    _ => (self.take)(std::mem::take(&mut self.tree)),
                }
            }
            Some(Open::Property { start, nested, is_collection })
                if let Some(link) = emitted.pop() =>
            {
                let cells =
                    if is_collection { self.cells(&mut emitted, &nested) } else { Vec::new() };
                self.add(link, start..end, nested, cells);
            }
            Some(Open::Resource(link, mut block)) => {
                block.span.end = end;
                let span = block.span.clone();
                let index = self.tree.push(block);
                self.add(link, span, vec![index], Vec::new());
            }
            _ => {}
        }
        self.tree.implicit.extend(emitted);
        Ok(())
    }
}
