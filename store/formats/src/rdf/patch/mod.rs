//! Patches RDF files.
//!
//! The file is cut into blocks that know their triples. The edits become triples to take out and
//! descriptions to put in, and each syntax then edits its own blocks.

mod plan;
mod sightings;
mod turtle;
mod turtle_blocks;
mod turtle_layout;
mod xml;

use std::ops::Range;

use foldhash::HashSet;
use roost_model::{
    BlankNode, EntityKind, Iri,
    rdf_form::{DECLARATIONS, keys_for},
    vocab,
};

use self::plan::Plan;
pub(crate) use self::{turtle::patch as patch_turtle, xml::patch as patch_xml};
use super::{
    read::graph::{Node, Triple},
    write::{Description, Property, Value},
};
use crate::patch::{Delta, Outline, Splices, Unpatchable};

/// Text that describes one subject.
#[derive(Debug)]
pub(super) struct Block {
    pub span: Range<usize>,
    pub subject: Node,
    /// The subject in Turtle, the start tag in XML.
    pub head: Range<usize>,
    pub entries: Vec<Entry>,
    /// Triples without text of their own, as the cells of a list are.
    pub implicit: Vec<Triple>,
    /// Whether it uses a blank node's label, and so may be tied to any other block.
    pub has_labels: bool,
    /// Whether its text has a language unless it says otherwise, by `xml:lang`.
    pub has_language: bool,
}

/// One triple of a block.
#[derive(Debug)]
pub(super) struct Entry {
    pub predicate: Iri,
    pub object: Node,
    /// The object in Turtle, the element in XML. Empty for what a start tag states.
    pub span: Range<usize>,
    /// In Turtle, where the predicate is that it shares with others.
    pub group: usize,
    pub nested: Vec<Block>,
}

impl Block {
    pub fn new(subject: Node, head: Range<usize>) -> Self {
        Self {
            span: head.clone(),
            subject,
            head,
            entries: Vec::new(),
            implicit: Vec::new(),
            has_labels: false,
            has_language: false,
        }
    }

    fn triple(&self, entry: &Entry) -> Triple {
        Triple {
            subject: self.subject.clone(),
            predicate: entry.predicate.clone(),
            object: entry.object.clone(),
        }
    }

    fn each_triple(&self, visit: &mut impl FnMut(Triple)) {
        self.implicit.iter().cloned().for_each(&mut *visit);
        for entry in &self.entries {
            visit(self.triple(entry));
            entry.nested.iter().for_each(|inner| inner.each_triple(visit));
        }
    }

    fn each_block<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.entries.iter().flat_map(|it| &it.nested).for_each(|inner| inner.each_block(visit));
    }

    /// Whether it has only plain triples, about an entity that no edit mentions. A class that is
    /// edited may have a million such children.
    fn is_bystander(&self, mentioned: &HashSet<&str>) -> bool {
        let is_plain = |it: &Entry| {
            it.nested.is_empty()
                && it.predicate != *vocab::owl::IMPORTS
                && it.object.as_str() != Some(vocab::owl::ONTOLOGY)
        };
        self.subject.as_str().is_some_and(|it| !mentioned.contains(it))
            && !self.has_labels
            && self.implicit.is_empty()
            && self.entries.iter().all(is_plain)
    }

    fn touches(&self, iris: &HashSet<&str>) -> bool {
        let is_touched = |node: &Node| node.as_str().is_some_and(|iri| iris.contains(iri));
        self.has_labels
            || is_touched(&self.subject)
            || self.implicit.iter().any(|triple| is_touched(&triple.object))
            || self
                .entries
                .iter()
                .any(|it| is_touched(&it.object) || it.nested.iter().any(|it| it.touches(iris)))
    }
}

fn declared_kind<'a>(mut types: impl Iterator<Item = &'a str>) -> Option<EntityKind> {
    types.find_map(|class| {
        keys_for(&DECLARATIONS, class)
            .next()
            .or((class == vocab::rdfs::CLASS).then_some(EntityKind::Class))
    })
}

/// The outline of a whole file, and those of its blocks that the edits may concern.
struct Blocks<'t> {
    outline: Outline<'t>,
    touched: HashSet<&'t str>,
    mentioned: HashSet<&'t str>,
    /// Each with its place in the outline.
    relevant: Vec<(usize, Block)>,
}

impl<'t> Blocks<'t> {
    fn new(text: &'t str, delta: &'t Delta) -> Self {
        let mut touched = HashSet::from_iter([vocab::owl::ONTOLOGY]);
        let mut mentioned = HashSet::default();
        for statement in delta.removed.iter().chain(&delta.added).chain(&delta.context) {
            statement.each_iri(&mut |iri, _| _ = mentioned.insert(iri.as_str()));
            let subjects = statement.subjects().iter().filter_map(|it| it.as_iri());
            touched.extend(subjects.clone().map(Iri::as_str));
            if subjects.count() == 0 {
                statement.each_iri(&mut |iri, _| _ = touched.insert(iri));
            }
        }
        Self { outline: Outline::new(text), touched, mentioned, relevant: Vec::new() }
    }

    fn take(&mut self, block: Block) {
        let types = block.entries.iter().filter(|it| it.predicate == *vocab::rdf::TYPE);
        let kind = declared_kind(types.filter_map(|entry| entry.object.as_str()));
        let index = self.outline.push(block.span.clone(), block.subject.as_iri().cloned(), kind);
        if block.touches(&self.touched) && !block.is_bystander(&self.mentioned) {
            self.relevant.push((index, block));
        }
    }
}

/// A label must not cost more than three lines of a diff.
fn is_one_label(properties: &[Property]) -> bool {
    matches!(properties, [(predicate, _)] if vocab::LABELS.contains(&predicate.as_str()))
}

/// What a syntax must be able to do to its blocks.
trait Editor {
    /// Takes out the entries that are `doomed`, and puts in `new`. Something is left afterwards,
    /// unless the block is a nested one.
    fn edit(
        &self,
        splices: &mut Splices,
        block: &Block,
        doomed: &[bool],
        new: Vec<Property>,
    ) -> Result<(), Unpatchable>;

    fn rename(&self, splices: &mut Splices, block: &Block, iri: &Iri) -> Result<(), Unpatchable>;

    /// The text of a new block.
    fn describe(&self, description: &Description) -> Result<String, Unpatchable>;

    /// The text of a nested block, as it must be at the top level.
    fn hoisted(&self, text: String) -> String;

    /// Where the first block goes in a file without any.
    fn empty_end(&self) -> Result<usize, Unpatchable>;

    /// The label of a block's subject, if new blocks must use it to be about the same node.
    fn label(&self, _block: &Block) -> Option<BlankNode> {
        None
    }

    /// Whether a new triple joins a block, rather than get one of its own.
    fn joins_blocks(&self) -> bool {
        true
    }
}

fn apply(
    splices: &mut Splices,
    blocks: &Blocks,
    delta: &Delta,
    editor: &impl Editor,
) -> Result<(), Unpatchable> {
    let Blocks { outline, relevant, .. } = blocks;
    let mut plan = Plan::new(relevant.iter().map(|(_, block)| block), delta)?;
    if editor.joins_blocks() {
        relevant.iter().for_each(|(_, top)| top.each_block(&mut |block| plan.offer_home(block)));
    }
    let mut homes = Vec::new();
    for (index, block) in relevant {
        let new = plan.take_news(block);
        let mut hoisted = Vec::new();
        let is_gone = new.is_empty() && plan.dooms_all_of(block);
        edit(splices, block, new, is_gone, &mut plan, editor, &mut hoisted)?;
        let is_hollow = is_gone && !block.entries.is_empty();
        homes.push((*index, block, is_hollow));
        hoisted
            .into_iter()
            .for_each(|text| outline.insert_after(splices, *index, None, &editor.hoisted(text)));
    }

    let mut latest = None;
    for (about, description) in plan.into_descriptions(|node| {
        let (_, block) = relevant.iter().find(|(_, it)| it.subject == *node)?;
        editor.label(block)
    }) {
        let text = editor.describe(&description)?;
        let named = if let Some(Value::Iri(iri)) = &description.subject { Some(iri) } else { None };
        let is_vacancy = |(_, block, is_hollow): &&mut (usize, &Block, bool)| {
            *is_hollow
                && block.subject.as_iri() == named
                && (named.is_some()
                    || about
                        .as_ref()
                        .is_none_or(|it| block.touches(&HashSet::from_iter([it.as_str()]))))
        };
        if let Some((index, _, is_hollow)) = homes.iter_mut().find(is_vacancy) {
            *is_hollow = false;
            splices.replace(outline.span(*index), text);
            continue;
        }
        let own = homes
            .iter()
            .filter(|(_, block, _)| about.is_some() && block.subject.as_iri() == about.as_ref());
        let has_its_like = |block: &Block| {
            block.entries.iter().any(|it| it.predicate == description.properties[0].0)
        };
        let home = own.max_by_key(|(index, block, _)| {
            (!editor.joins_blocks() && has_its_like(block), *index)
        });
        let types =
            description.properties.iter().filter(|(predicate, _)| predicate == vocab::rdf::TYPE);
        let kind = declared_kind(types.filter_map(|(_, class)| {
            if let Value::Iri(it) = class { Some(it.as_str()) } else { None }
        }));
        let anchor = match (home, named, &latest) {
            (Some((index, ..)), ..) => {
                Some(if editor.joins_blocks() { outline.end_of_run(*index) } else { *index })
            }
            (None, _, Some((earlier, index))) if about.is_some() && *earlier == about => {
                Some(*index)
            }
            (None, Some(iri), _) => outline.anchor(iri, kind),
            (None, None, _) => outline.last(),
        };
        match anchor {
            Some(index) if text.contains('\n') && is_one_label(&description.properties) => {
                outline.insert_close_after(splices, index, &text);
            }
            Some(index) => outline.insert_after(splices, index, named, &text),
            None => splices.insert(editor.empty_end()?, format!("\n{text}\n")),
        }
        latest = anchor.map(|index| (about, index));
    }
    homes
        .iter()
        .filter(|(.., is_hollow)| *is_hollow)
        .for_each(|(index, ..)| outline.remove(splices, *index));
    Ok(())
}

/// Edits a block and those within it. `is_gone` tells that its own text goes as a whole. What is
/// still needed of the blocks within text that goes is added to `hoisted`.
fn edit(
    splices: &mut Splices,
    block: &Block,
    new: Vec<Property>,
    is_gone: bool,
    plan: &mut Plan,
    editor: &impl Editor,
    hoisted: &mut Vec<String>,
) -> Result<(), Unpatchable> {
    let doomed: Vec<_> =
        block.entries.iter().map(|entry| plan.dooms(&block.triple(entry))).collect();
    for (entry, is_doomed) in block.entries.iter().zip(&doomed) {
        for inner in &entry.nested {
            let news = plan.take_news(inner);
            let is_lost = *is_doomed && news.is_empty() && plan.dooms_all_of(inner);
            edit(splices, inner, news, is_lost, plan, editor, hoisted)?;
            if *is_doomed && !is_lost {
                hoisted.push(splices.extract(inner.span.clone())?);
            }
        }
    }
    if is_gone {
        return Ok(());
    }
    if let Some(iri) = plan.new_name(&block.subject) {
        editor.rename(splices, block, iri)?;
    }
    if new.is_empty() && !doomed.contains(&true) {
        Ok(())
    } else {
        editor.edit(splices, block, &doomed, new)
    }
}
