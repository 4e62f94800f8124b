//! Cuts RDF/XML into blocks, by watching the parser.

use std::{cell::RefCell, ops::Range};

use roost_model::{Prefixes, Progress};

use super::{Parsed, Parser, Role};
use crate::{
    base::Base,
    error::Fault,
    input::Input,
    rdf::{
        patch::{Block, Entry},
        read::graph::Triple,
    },
    xml::{self, Handler, Tag},
};

/// What holds for the whole file.
#[derive(Default)]
pub(in crate::rdf) struct Root {
    /// The start tag of `rdf:RDF`. Empty if the file does without.
    pub tag: Range<usize>,
    pub end: usize,
    pub prefixes: Prefixes,
    pub has_language: bool,
    pub base: Option<Base>,
}

pub(in crate::rdf) fn blocks(
    input: &Input,
    progress: &Progress,
    take: impl FnMut(Block),
) -> Result<Root, Fault> {
    let emitted = RefCell::new(Vec::new());
    let collect = &mut |triple| {
        emitted.borrow_mut().push(triple);
        Ok(())
    };
    let parser = Parser::new(input, collect);
    let mut watcher =
        Watcher { parser, emitted: &emitted, open: Vec::new(), root: Root::default(), take };
    xml::read(input, progress, &mut watcher)?;
    Ok(Root { prefixes: watcher.parser.prefixes, ..watcher.root })
}

struct Watcher<'t, 'a, F> {
    parser: Parser<'t, 'a>,
    emitted: &'t RefCell<Vec<Triple>>,
    open: Vec<Open>,
    root: Root,
    take: F,
}

enum Open {
    Node(Block),
    Property {
        start: usize,
        nested: Vec<Block>,
    },
    /// A property with `rdf:parseType="Resource"`, which is a node too.
    Resource(Triple, Block),
    Other,
}

fn entry(
    Triple { predicate, object, .. }: Triple,
    span: Range<usize>,
    nested: Vec<Block>,
) -> Entry {
    Entry { predicate, object, group: span.start, span, nested }
}

impl<F> Watcher<'_, '_, F> {
    fn outermost(&mut self) -> Option<&mut Block> {
        self.open
            .iter_mut()
            .find_map(|it| if let Open::Node(block) = it { Some(block) } else { None })
    }

    fn add(&mut self, entry: Entry, implicit: Vec<Triple>) {
        if let Some(Open::Node(block) | Open::Resource(_, block)) = self.open.last_mut() {
            block.entries.push(entry);
            block.implicit.extend(implicit);
        }
    }
}

impl<F: FnMut(Block)> Handler for Watcher<'_, '_, F> {
    fn start(&mut self, tag: &Tag) -> Parsed {
        self.parser.start(tag)?;
        let (mut emitted, head) = (self.emitted.take(), tag.offset as usize..tag.end as usize);
        let is_property = matches!(self.open.last(), Some(Open::Node(_) | Open::Resource(..)));
        let mut open = match self.parser.open.last().map(|it| (&it.role, &it.context)) {
            Some((Role::Root, context)) => {
                (self.root.tag, self.root.has_language) = (head, context.language.is_some());
                self.root.base = Some(context.base.clone());
                Open::Other
            }
            Some((Role::Node { subject, .. }, _)) if is_property => match emitted.pop() {
                Some(link) => Open::Resource(link, Block::new(subject.clone(), head)),
                None => Open::Other,
            },
            Some((Role::Node { subject, .. }, _)) => {
                let mut block = Block::new(subject.clone(), head.clone());
                block.entries.extend(
                    emitted.drain(..).map(|it| entry(it, head.start..head.start, Vec::new())),
                );
                Open::Node(block)
            }
            // The attributes of a property describe its value.
            _ if is_property => {
                let value = emitted.first().map(|it| Block::new(it.subject.clone(), head.clone()));
                let mut nested = Vec::from_iter(value);
                for triple in emitted.drain(..) {
                    nested[0].entries.push(entry(triple, head.start..head.start, Vec::new()));
                }
                Open::Property { start: head.start, nested }
            }
            _ => Open::Other,
        };
        if let Open::Node(block) | Open::Resource(_, block) = &mut open {
            block.has_language =
                self.parser.open.last().is_some_and(|it| it.context.language.is_some());
        }
        self.open.push(open);
        let has_label = tag.attributes.iter().any(|(name, _)| name.ends_with("nodeID"));
        if let Some(block) = self.outermost() {
            block.has_labels |= has_label;
            block.implicit.extend(emitted);
        }
        Ok(())
    }

    fn text(&mut self, text: &str) -> Parsed {
        self.parser.text(text)
    }

    fn end(&mut self, offset: u64) -> Parsed {
        self.parser.end(offset)?;
        let (mut emitted, end) = (self.emitted.take(), offset as usize);
        match self.open.pop() {
            Some(Open::Node(mut block)) => {
                block.span.end = end;
                match self.open.last_mut() {
                    Some(Open::Property { nested, .. }) => nested.push(block),
                    _ => (self.take)(block),
                }
            }
            Some(Open::Property { start, nested }) if let Some(link) = emitted.pop() => {
                self.add(entry(link, start..end, nested), emitted);
            }
            Some(Open::Resource(link, mut block)) => {
                block.span.end = end;
                self.add(entry(link, block.span.clone(), vec![block]), emitted);
            }
            _ => self.root.end = end,
        }
        Ok(())
    }
}
