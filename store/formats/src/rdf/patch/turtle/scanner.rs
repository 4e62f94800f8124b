//! Cuts Turtle, TriG, N-Triples or N-Quads into blocks. The text is known to be valid.

use std::ops::Range;

use foldhash::HashMap;
use roost_model::{
    Iri, Literal, Prefixes,
    syntax::unescaped,
    vocab::{rdf, xsd},
};

use crate::{
    base::Base,
    patch::{comments::turtle_string_end, line_end},
    rdf::{
        patch::tree::{Block, Cell, Entry, Tree},
        read::graph::{Blanks, Node},
    },
};

/// An `@prefix` or an `@base`.
pub(super) struct Directive {
    /// `None` for a base.
    pub name: Option<String>,
    pub iri: Iri,
    pub span: Range<usize>,
    /// Where the IRI is, with its brackets.
    pub iri_span: Range<usize>,
}

pub(super) struct Scanner<'t, F> {
    text: &'t str,
    at: usize,
    /// Where the last token ended.
    end: usize,
    pub base: Base,
    prefixes: Prefixes,
    pub directives: Vec<Directive>,
    /// The graph of the last quad that has one.
    pub graph: Option<&'t str>,
    pub labels: HashMap<Node, String>,
    blanks: Blanks,
    tree: Tree,
    /// Is told each name outside the directives.
    on_name: F,
}

/// What a term holds.
#[derive(Default)]
struct Parts {
    nested: Vec<usize>,
    cells: Vec<Cell>,
}

impl<'t, F: FnMut(Range<usize>, &Iri)> Scanner<'t, F> {
    pub fn new(text: &'t str, base: Base, on_name: F) -> Self {
        Self {
            text,
            at: 0,
            end: 0,
            base,
            prefixes: Prefixes::default(),
            directives: Vec::new(),
            graph: None,
            labels: HashMap::default(),
            blanks: Blanks::default(),
            tree: Tree::default(),
            on_name,
        }
    }

    /// Returns `None` if the text is not understood.
    pub fn scan(&mut self, mut take: impl FnMut(Tree)) -> Option<()> {
        while !self.rest().is_empty() {
            if self.eat("{") || self.eat("}") || self.directive()? {
                continue;
            }
            let start = self.at;
            let mut parts = Parts::default();
            let subject = self.term(&mut parts)?;
            let mut block = Block::new(subject, start..self.end, &self.base);
            if self.eat("{") {
                continue;
            }
            self.entries(&mut block)?;
            if !self.rest().starts_with(['.', '}']) {
                let start = self.at;
                self.term(&mut Parts::default())?;
                self.graph = Some(&self.text[start..self.end]);
            }
            self.eat(".");
            match block.entries.first_mut() {
                // `[ a b ] .` is one block.
                None if parts.cells.is_empty() => block = self.tree.blocks.pop()?,
                first => {
                    self.tree.has_bracketed_subject =
                        !parts.nested.is_empty() || !parts.cells.is_empty();
                    let first = first?;
                    first.nested.extend(parts.nested);
                    first.cells.extend(parts.cells);
                }
            }
            block.span = start..self.end;
            self.tree.push(block);
            take(std::mem::take(&mut self.tree));
        }
        Some(())
    }

    /// Returns what follows the white space and comments.
    fn rest(&mut self) -> &'t str {
        loop {
            self.at = self.text.len() - self.text[self.at..].trim_start().len();
            if !self.text[self.at..].starts_with('#') {
                return &self.text[self.at..];
            }
            self.at = line_end(self.text, self.at);
        }
    }

    fn take(&mut self, length: usize) -> &'t str {
        let start = self.at;
        (self.at, self.end) = (start + length, start + length);
        &self.text[start..self.at]
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest().starts_with(token) && !self.take(token.len()).is_empty()
    }

    /// Takes a name, a number or a keyword.
    fn word(&mut self) -> &'t str {
        let rest = self.rest();
        let mut is_escaped = false;
        let ends = |c: char| {
            let ends = !is_escaped && (c.is_whitespace() || "<\"'#;,()[]{}^".contains(c));
            is_escaped = !is_escaped && c == '\\';
            ends
        };
        let word = &rest[..rest.find(ends).unwrap_or(rest.len())];
        let trimmed = word.trim_end_matches('.');
        self.take(trimmed.len() + usize::from(trimmed.ends_with('\\')))
    }

    fn directive(&mut self) -> Option<bool> {
        let start = self.at;
        let word = self.word();
        // `@prefix:` declares the empty prefix.
        let (keyword, joined) = word
            .strip_suffix(':')
            .filter(|_| word.starts_with('@'))
            .map_or((word, None), |it| (it, Some("")));
        let name = match keyword.trim_start_matches('@').to_ascii_lowercase().as_str() {
            "prefix" => Some(joined.or_else(|| self.word().strip_suffix(':'))?),
            "base" => None,
            "graph" => return Some(true),
            _ => {
                self.at = start;
                return Some(false);
            }
        };
        let iri_start = self.text.len() - self.rest().len();
        let iri = self.reference()?;
        let iri_span = iri_start..self.end;
        (!word.starts_with('@') || self.eat(".")).then_some(())?;
        match name {
            Some(name) => self.prefixes.insert(name, &iri),
            None => self.base = self.base.moved_to(&iri),
        }
        self.directives.push(Directive {
            name: name.map(str::to_owned),
            iri,
            span: start..self.end,
            iri_span,
        });
        Some(true)
    }

    fn entries(&mut self, block: &mut Block) -> Option<()> {
        while !self.rest().starts_with(['.', ']', '}']) {
            let start = self.at;
            let predicate = self.iri()?;
            let verb = start..self.end;
            loop {
                let start = self.text.len() - self.rest().len();
                let mut parts = Parts::default();
                let object = self.term(&mut parts)?;
                let entry = Entry::new(predicate.clone(), object, start..self.end);
                block.entries.push(Entry {
                    verb: verb.clone(),
                    nested: parts.nested,
                    cells: parts.cells,
                    ..entry
                });
                if !self.eat(",") {
                    break;
                }
            }
            if !self.eat(";") {
                break;
            }
            while self.eat(";") {}
        }
        Some(())
    }

    fn term(&mut self, parts: &mut Parts) -> Option<Node> {
        let rest = self.rest();
        let start = self.at;
        if rest.starts_with(['[', '(']) {
            return stacker::maybe_grow(64 << 10, 1 << 20, || self.brackets(parts));
        }
        if rest.starts_with(['"', '\'']) {
            return self.literal().map(Node::Literal);
        }
        let datatype = match self.word() {
            word if let Some(label) = word.strip_prefix("_:") => {
                let node = self.blanks.labelled(label);
                self.tree.has_labels = true;
                self.labels.entry(node.clone()).or_insert_with(|| label.to_owned());
                return Some(node);
            }
            "true" | "false" => xsd::BOOLEAN,
            name if name.is_empty() || name.contains(':') => {
                self.at = start;
                return self.iri().map(Node::Iri);
            }
            number if number.contains(['e', 'E']) => xsd::DOUBLE,
            number if number.contains('.') => xsd::DECIMAL,
            _ => xsd::INTEGER,
        };
        Some(Node::Literal(Literal::typed(&self.text[start..self.end], datatype)))
    }

    fn brackets(&mut self, parts: &mut Parts) -> Option<Node> {
        let start = self.at;
        if self.take(1) == "[" {
            let mut block = Block::new(self.blanks.fresh(), start..self.end, &self.base);
            self.entries(&mut block)?;
            self.eat("]").then_some(())?;
            block.span.end = self.end;
            let node = block.subject.clone();
            if !block.entries.is_empty() {
                parts.nested.push(self.tree.push(block));
            }
            return Some(node);
        }
        let mut members = Vec::new();
        while !self.eat(")") {
            let start = self.at;
            members.push((self.term(parts)?, start..self.end));
        }
        Some(members.into_iter().rfold(Node::Iri(Iri::new(rdf::NIL)), |rest, (member, span)| {
            let node = self.blanks.fresh();
            parts.cells.push(Cell { node: node.clone(), member, rest, span });
            node
        }))
    }

    fn reference(&mut self) -> Option<Iri> {
        let length = self.rest().strip_prefix('<')?.find('>')? + "<>".len();
        let reference = unescaped(&self.take(length)[1..length - 1])?;
        Some(self.base.resolve(&reference))
    }

    fn iri(&mut self) -> Option<Iri> {
        let start = self.text.len() - self.rest().len();
        let iri = match self.rest().starts_with('<') {
            true => self.reference()?,
            false => match self.word() {
                "a" => return Some(Iri::new(rdf::TYPE)),
                name => self.prefixes.expand(&name.replace('\\', ""))?,
            },
        };
        (self.on_name)(start..self.end, &iri);
        Some(iri)
    }

    fn literal(&mut self) -> Option<Literal> {
        let token = self.take(turtle_string_end(self.text, self.at)? - self.at);
        let quotes = if token.len() >= 6 && token[1..].starts_with(&token[..1]) { 3 } else { 1 };
        let text = unescaped(&token[quotes..token.len() - quotes])?;
        Some(if self.eat("@") {
            Literal::tagged(text, self.word())
        } else if self.eat("^^") {
            Literal::typed(text, self.iri()?)
        } else {
            Literal::plain(text)
        })
    }
}
