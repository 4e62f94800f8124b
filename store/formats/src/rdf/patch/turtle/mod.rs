//! Edits the blocks of Turtle, TriG, N-Triples and N-Quads.

mod block_edit;
mod habits;
mod rename;
mod scanner;
mod spelling;

use std::cell::Cell;

use foldhash::HashMap;
use roost_model::{BlankNode, Iri, Prefixes};

pub(super) use self::rename::realign;
pub(crate) use self::rename::rename;
use self::{
    block_edit::BlockEdit,
    habits::Habits,
    scanner::{Directive, Scanner},
    spelling::Speller,
};
use super::{
    Blocks, Editor, Labels, NewEntry, Token, TokenSplice,
    in_order::{Layout, Syntax},
    tree::{Block, Entry, Tree},
};
use crate::{
    Format,
    base::Base,
    patch::{Fate, Job, NameStyle, Splices, Unpatchable, starts_line},
    rdf::{
        read::graph::Node,
        write::{
            Description,
            n_triples::{self, spell_iri},
        },
    },
};

const UNKNOWN_FORM: Unpatchable =
    Unpatchable("the file uses a form of Turtle that cannot be patched");

pub(crate) fn patch(splices: &mut Splices, job: &Job, format: Format) -> Result<(), Unpatchable> {
    let text = job.text;
    let layout = Layout::of(splices, job, Syntax::Turtle);
    let mut blocks = Blocks::new(job, layout.as_ref());
    let mut habits = Habits::default();
    let mut scanner = Scanner::new(text, Base::of_file(&job.input.home), |_, _: &Iri| {});
    let take = |tree| {
        habits.note(text, &tree);
        blocks.take(tree);
    };
    scanner.scan(take).ok_or(UNKNOWN_FORM)?;
    let Scanner { directives, labels, graph, base, .. } = scanner;
    let first_block = blocks.outline.get(1).map_or(text.len(), |(span, ..)| span.start);
    let leading = directives.iter().take_while(|directive| directive.span.start < first_block);
    let start = leading.last().map_or(0, |directive| directive.span.end);
    blocks.enclose(start..start, text.len());
    blocks.labels = labels;

    // A Turtle file may start out like N-Triples.
    let is_lines = matches!(format, Format::NTriples | Format::NQuads) && directives.is_empty();
    let is_by_owl_api = layout.as_ref().is_some_and(|layout| layout.fits(&blocks));
    let mut names = NameStyle::new(certain_prefixes(&directives, start), base, spell_iri)
        .learnt_from(text, is_by_owl_api);
    if directives.iter().any(|directive| directive.name.is_none() && directive.span.start > start) {
        names = names.without_relative_iris();
    }
    let respelled = blocks.labels.values().map(|label| (BlankNode::new(label), label));
    let editor = Turtle {
        text,
        speller: Speller { names, layout: habits.layout(), habits, is_by_owl_api, is_lines },
        graph,
        nodes_labelled: (text.len() as u64).into(),
        odd_labels: respelled.filter(|(node, label)| node.label() != *label).collect(),
    };
    super::apply(splices, job, &blocks, layout, &editor)
}

/// Cuts the text into trees without editing it, and returns the labels of its blank nodes.
pub(super) fn each_tree(job: &Job, take: impl FnMut(Tree)) -> Result<Labels, Unpatchable> {
    let mut scanner = Scanner::new(job.text, Base::of_file(&job.input.home), |_, _: &Iri| {});
    scanner.scan(take).ok_or(UNKNOWN_FORM)?;
    Ok(scanner.labels)
}

/// Returns the prefixes that mean one thing everywhere after `start`.
fn certain_prefixes(directives: &[Directive], start: usize) -> Prefixes {
    let mut prefixes = Prefixes::default();
    for Directive { name, iri, span, .. } in directives {
        match name {
            Some(name) if span.start < start => prefixes.insert(name, iri),
            Some(name) => prefixes.retain(|own, namespace| own != name || iri == namespace),
            None => {}
        }
    }
    prefixes
}

struct Turtle<'t> {
    text: &'t str,
    speller: Speller<'t>,
    graph: Option<&'t str>,
    nodes_labelled: Cell<u64>,
    /// The labels of the file that Roost would spell otherwise.
    odd_labels: HashMap<BlankNode, &'t String>,
}

impl Turtle<'_> {
    fn with_own_labels(&self, text: String) -> String {
        if self.odd_labels.is_empty() {
            return text;
        }
        let mut parts = text.split("_:");
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, |text, part| {
            let length =
                part.find(|c: char| !c.is_ascii_alphanumeric() && c != '-').unwrap_or(part.len());
            let own = self.odd_labels.get(&BlankNode::new(&part[..length]));
            [text.as_str(), "_:", own.map_or(&part[..length], |own| own.as_str()), &part[length..]]
                .concat()
        })
    }
}

impl Editor for Turtle<'_> {
    fn edit(
        &self,
        splices: &mut Splices,
        block: &Block,
        fates: &[Fate],
        new: Vec<NewEntry>,
    ) -> Result<(), Unpatchable> {
        let mut edit = BlockEdit::new(self, block, fates);
        new.into_iter().for_each(|entry| edit.add(entry));
        edit.apply(splices);
        Ok(())
    }

    fn retarget(
        &self,
        _: &Tree,
        block: &Block,
        entry: &Entry,
        token: Token,
        new: Option<&Node>,
    ) -> Option<TokenSplice> {
        let (span, old) = match token {
            Token::Object => (entry.span.clone(), entry.object.clone()),
            Token::Member(cell) => {
                (entry.cells[cell].span.clone(), entry.cells[cell].member.clone())
            }
            Token::Predicate => {
                let start =
                    block.entries.partition_point(|other| other.verb.start < entry.verb.start);
                let is_shared =
                    block.entries.get(start + 1).is_some_and(|next| next.verb == entry.verb);
                (!is_shared).then(|| (entry.verb.clone(), Node::Iri(entry.predicate.clone())))?
            }
        };
        let written = &self.text[span.clone()];
        let spelled = match (&old, new) {
            (Node::Iri(old), Some(Node::Iri(new))) => {
                self.speller.names.within(&block.base).respell(written, old, new)
            }
            (Node::Literal(old), Some(Node::Literal(new))) => {
                let spelled = self
                    .speller
                    .literal(new, written.starts_with("\"\"\"") && !self.speller.is_by_owl_api);
                // The language or the datatype keeps its spelling too.
                let ends = written
                    .rfind(['"', '\''])
                    .zip(spelled.rfind('"'))
                    .filter(|_| old.qualifier == new.qualifier);
                ends.map_or(spelled.clone(), |(old, new)| {
                    [&spelled[..=new], &written[old + 1..]].concat()
                })
            }
            (_, None) if self.speller.is_by_owl_api && !starts_line(self.text, span.start) => {
                let next = self.text.len() - self.text[span.end..].trim_start().len();
                return Some(TokenSplice::Replace(span.start..next, String::new()));
            }
            (_, None) => return Some(TokenSplice::Remove(span)),
            _ => return None,
        };
        Some(TokenSplice::Replace(span, spelled))
    }

    fn rename(&self, splices: &mut Splices, block: &Block, iri: &Iri) -> Result<(), Unpatchable> {
        match &self.text[block.head.clone()] {
            "[" => Err(UNKNOWN_FORM),
            _ => {
                splices.replace(block.head.clone(), spell_iri(iri));
                Ok(())
            }
        }
    }

    fn describe(&self, description: &Description, follows: bool) -> Result<String, Unpatchable> {
        if !self.speller.is_lines {
            return Ok(self.with_own_labels(self.speller.block(description, follows)));
        }
        let mut lines = String::new();
        let mut count = self.nodes_labelled.get();
        n_triples::describe(&mut lines, description, &mut count);
        self.nodes_labelled.set(count);
        let end = self.graph.map_or(" .\n".to_owned(), |graph| format!(" {graph} .\n"));
        Ok(self.with_own_labels(lines.replace(" .\n", &end).trim_end().to_owned()))
    }

    fn joins_blocks(&self) -> bool {
        !self.speller.is_lines
    }
}
