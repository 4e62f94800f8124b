//! A whole XML document as a tree that can be edited and written.

use std::ops::Range;

use quick_xml::events::Event;
use roost_model::{MAX_DEPTH, Progress};

use crate::{
    WriteError,
    error::Fault,
    input::Input,
    xml::{self, Handler, Stop, Tag},
};

/// An XML element, or a text node if its name is empty.
#[derive(Debug, Clone, Default)]
pub(super) struct Node {
    /// The name, including its prefix.
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Node>,
    pub text: String,
    /// The index of the node among its siblings in the file.
    pub position: Option<u32>,
    pub span: Range<usize>,
    /// The offset at which the start tag ends.
    pub opened: usize,
}

/// An error in a model: the byte offset of the element, and the message.
#[derive(Debug)]
pub(super) struct ModelError(pub usize, pub String);

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.text, &self.children) == (&other.name, &other.text, &other.children)
            && self.attributes.len() == other.attributes.len()
            && self.attributes.iter().all(|attribute| other.attributes.contains(attribute))
    }
}

pub(super) fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

impl Node {
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn read(input: &Input, progress: &Progress) -> Result<Self, Fault> {
        let mut tree = Tree::default();
        xml::read(input, progress, &mut tree)?;
        tree.root.ok_or(Fault::NotAnOntology("the file has no XML element"))
    }

    /// Parses text that [`Node::write`] has written.
    pub fn parse(text: &str) -> Option<Self> {
        let mut reader = quick_xml::Reader::from_str(text);
        let mut tree = Tree::default();
        reader.config_mut().expand_empty_elements = true;
        loop {
            match reader.read_event().ok()? {
                Event::Start(start) => {
                    let mut node = Self::new(str::from_utf8(start.name().into_inner()).ok()?);
                    for attribute in start.attributes() {
                        let attribute = attribute.ok()?;
                        let name = str::from_utf8(attribute.key.into_inner()).ok()?;
                        node.set(name, attribute.unescape_value().ok()?);
                    }
                    tree.open(node).ok()?;
                }
                Event::End(_) => tree.end(0).ok()?,
                Event::Text(text) => tree.text(&text.unescape().ok()?).ok()?,
                Event::CData(text) => tree.text(str::from_utf8(&text).ok()?).ok()?,
                Event::Eof => return tree.root,
                _ => {}
            }
        }
    }

    pub fn local(&self) -> &str {
        local(&self.name)
    }

    /// Returns an error at this element. `problem` continues a sentence that starts with the
    /// element's name.
    pub fn error(&self, problem: impl AsRef<str>) -> ModelError {
        ModelError(self.span.start, format!("`<{}>` {}", self.name, problem.as_ref()))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|attribute| attribute.0 == name)
            .map(|attribute| attribute.1.as_str())
    }

    pub fn take(&mut self, name: &str) -> Option<String> {
        let at = self.attributes.iter().position(|attribute| attribute.0 == name)?;
        Some(self.attributes.remove(at).1)
    }

    pub fn require(&mut self, name: &str) -> Result<String, ModelError> {
        self.take(name).ok_or_else(|| self.error(format!("lacks the attribute `{name}`")))
    }

    pub fn set(&mut self, name: &str, value: impl Into<String>) {
        match self.attributes.iter_mut().find(|attribute| attribute.0 == name) {
            Some(own) => own.1 = value.into(),
            None => self.attributes.push((name.to_owned(), value.into())),
        }
    }

    pub fn set_or_remove(&mut self, name: &str, value: Option<impl Into<String>>) {
        match value {
            Some(value) => self.set(name, value),
            None => _ = self.take(name),
        }
    }

    pub fn set_if_absent(&mut self, name: &str, value: impl Into<String>) {
        if self.get(name).is_none() {
            self.set(name, value);
        }
    }

    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<String>) -> Self {
        self.set(name, value);
        self
    }

    /// Moves the attributes `names` to the front, where people expect them.
    pub fn move_to_front(&mut self, names: &[&str]) {
        let rank =
            |name: &str| names.iter().position(|leading| *leading == name).unwrap_or(names.len());
        self.attributes.sort_by_key(|attribute| rank(&attribute.0));
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|it| it.local() == name)
    }

    pub fn child_mut(&mut self, name: &str) -> Option<&mut Self> {
        self.children.iter_mut().find(|it| it.local() == name)
    }

    pub fn take_children(&mut self, mut is_match: impl FnMut(&Self) -> bool) -> Vec<Self> {
        self.children.extract_if(.., |it| is_match(it)).collect()
    }

    /// Returns the first child that satisfies `is_meant`. If there is none, inserts `new` as the
    /// first child and returns it.
    pub fn find_or_prepend(&mut self, is_match: impl Fn(&Self) -> bool, new: Self) -> &mut Self {
        let at = self.children.iter().position(is_match).unwrap_or_else(|| {
            self.children.insert(0, Self { position: Some(0), ..new });
            0
        });
        &mut self.children[at]
    }

    /// Sorts the children into their order in the file, with new children last.
    pub fn sort(&mut self) {
        self.children.sort_by_key(|it| it.position.unwrap_or(u32::MAX));
    }

    pub fn all_text(&self) -> String {
        self.children.iter().fold(self.text.clone(), |all, child| all + &child.all_text())
    }

    pub fn set_text(&mut self, text: &str) {
        self.children = vec![Self { text: text.to_owned(), ..Self::default() }];
    }

    pub fn has_text(&self) -> bool {
        self.children.iter().any(|it| it.name.is_empty())
    }

    /// Visits this node and all its descendants, parents first.
    pub fn walk(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        self.children.iter_mut().for_each(|it| it.walk(visit));
    }

    /// Writes the node. Each line after the first starts with `margin`. Without a margin, the node
    /// is written on one line.
    pub fn write(&self, out: &mut String, margin: Option<&str>) -> Result<(), WriteError> {
        if self.name.is_empty() {
            return xml::push_escaped(out, &self.text, false);
        }
        out.extend(["<", &self.name]);
        self.attributes
            .iter()
            .try_for_each(|(name, value)| xml::push_attribute(out, name, value))?;
        if self.children.is_empty() {
            out.push_str("/>");
            return Ok(());
        }
        out.push('>');
        let margin = margin.filter(|_| !self.has_text());
        let inner = margin.map(|it| format!("{it}  "));
        for child in &self.children {
            out.extend(inner.iter().flat_map(|it| ["\n", it]));
            child.write(out, inner.as_deref())?;
        }
        out.extend(margin.into_iter().flat_map(|it| ["\n", it]));
        out.extend(["</", &self.name, ">"]);
        Ok(())
    }
}

#[derive(Default)]
struct Tree {
    open: Vec<Node>,
    root: Option<Node>,
}

impl Tree {
    fn open(&mut self, node: Node) -> Result<(), Stop> {
        if self.open.len() >= MAX_DEPTH {
            return Err(Stop::here(format!("this is nested more than {MAX_DEPTH} deep")));
        }
        self.open.push(node);
        Ok(())
    }
}

impl Handler for Tree {
    fn start(&mut self, tag: &Tag) -> Result<(), Stop> {
        let attributes = tag
            .attributes
            .iter()
            .map(|attribute| (attribute.0.to_owned(), attribute.1.to_string()));
        let span = tag.offset as usize..tag.end as usize;
        let opened = tag.end as usize;
        self.open(Node { attributes: attributes.collect(), span, opened, ..Node::new(tag.name) })
    }

    fn text(&mut self, text: &str) -> Result<(), Stop> {
        let Some(parent) = self.open.last_mut() else { return Ok(()) };
        match parent.children.last_mut().filter(|last| last.name.is_empty()) {
            Some(last) => last.text.push_str(text),
            None => parent.children.push(Node { text: text.to_owned(), ..Node::default() }),
        }
        Ok(())
    }

    fn end(&mut self, offset: u64) -> Result<(), Stop> {
        let Some(mut node) = self.open.pop() else { return Ok(()) };
        node.span.end = offset as usize;
        if node.children.iter().all(|it| it.text.trim().is_empty()) {
            node.children.retain(|it| !it.name.is_empty());
        }
        node.children.iter_mut().zip(0..).for_each(|(child, at)| child.position = Some(at));
        match self.open.last_mut() {
            Some(parent) => parent.children.push(node),
            None => self.root = Some(node),
        }
        Ok(())
    }
}
