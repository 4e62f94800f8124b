//! Edits the blocks of Turtle, TriG, N-Triples and N-Quads.

mod habits;
mod rename;
mod scanner;
mod spelling;

use std::{cell::Cell, collections::VecDeque, ops::Range};

use foldhash::HashMap;
use roost_model::{BlankNode, Iri, Prefixes, vocab::rdf};

pub(crate) use self::rename::rename;
use self::{
    habits::Habits,
    scanner::{Directive, Scanner},
    spelling::{Speller, under},
};
use super::{
    Blocks, Editor, NewEntry, Spot, Token, TokenSplice,
    in_order::{Layout, Syntax},
    tree::{Block, Entry, Tree},
};
use crate::{
    Format,
    base::Base,
    patch::{
        Fate, Job, List, NameStyle, Splices, Unpatchable, indentation, line_before, starts_line,
    },
    rdf::{
        read::graph::Node,
        write::{
            Description, Property,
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

/// The entries of a block that share one predicate token.
struct Group<'t> {
    entries: Range<usize>,
    objects: List<'t>,
    /// The indentation of a new object's lines.
    indent: String,
    /// New groups that follow this one.
    followers: Vec<Property>,
}

impl<'t> Turtle<'t> {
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

    /// Returns the indentation of a block's predicates.
    fn indent(&self, block: &Block) -> String {
        let verbs = block.entries.iter().map(|entry| entry.verb.start);
        match verbs.clone().find(|start| starts_line(self.text, *start)) {
            Some(start) => indentation(self.text, start).to_owned(),
            None if self.speller.is_aligned() => {
                under("", line_before(self.text, block.entries[0].verb.start))
            }
            None => [indentation(self.text, block.span.start), self.speller.layout.unit].concat(),
        }
    }

    fn groups(&self, block: &Block, fates: &[Fate], indent: &str) -> Vec<Group<'t>> {
        let mut end = 0;
        let groups = block.entries.chunk_by(|a, b| a.verb == b.verb).map(|run| {
            let entries = end..end + run.len();
            end = entries.end;
            let items =
                run.iter().map(|entry| entry.span.clone()).zip(fates[entries.clone()].to_vec());
            let objects = List::new(self.text, ',', items);
            let usual = || self.speller.object_indent(indent, &self.text[run[0].verb.clone()]);
            let indent = objects.indentation().map_or_else(usual, str::to_owned);
            Group { entries, objects, indent, followers: Vec::new() }
        });
        groups.collect()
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
        let indent = self.indent(block);
        let mut groups = self.groups(block, fates, &indent);
        let mut vacancies = HashMap::<_, VecDeque<_>>::default();
        let mut last_of = HashMap::default();
        for (index, entry) in block.entries.iter().enumerate() {
            last_of.insert(&entry.predicate, index);
            if fates[index].goes() {
                vacancies.entry(&entry.predicate).or_default().push_back(index);
            }
        }
        let mut leaders = Vec::new();
        for NewEntry { property, spot } in new {
            let is_alike = |index: &usize| {
                block.entries.get(*index).is_some_and(|it| it.predicate == property.0)
            };
            let group_of =
                |index: usize| groups.partition_point(|group| group.entries.end <= index);
            // The entry whose list of objects it joins and whether before it, or else the group
            // that it follows.
            let place = match spot {
                Spot::After(Some(previous)) if is_alike(&previous) => Ok((previous, false)),
                Spot::After(previous) => {
                    let mut next = previous.map_or(0, |previous| previous + 1);
                    while !is_alike(&next) && fates.get(next).is_some_and(Fate::goes) {
                        next += 1;
                    }
                    let is_last =
                        previous.is_none_or(|it| groups[group_of(it)].followers.is_empty());
                    if is_alike(&next) && is_last {
                        Ok((next, true))
                    } else {
                        Err(previous.map(group_of))
                    }
                }
                Spot::ByHabit => match (
                    vacancies.get_mut(&property.0).and_then(VecDeque::pop_front),
                    last_of.get(&property.0),
                ) {
                    (Some(vacancy), _) => Ok((vacancy, false)),
                    (None, Some(&last))
                        if self.speller.has_comma_lists()
                            || groups[group_of(last)].entries.len() > 1 =>
                    {
                        Ok((last, false))
                    }
                    (None, Some(&last)) => Err(Some(group_of(last))),
                    (None, None) if property.0 == *rdf::TYPE => Err(None),
                    // Before the last line, one new line is the whole difference.
                    (None, None) => Err(Some(groups.len().saturating_sub(2))),
                },
            };
            match place {
                Ok((entry, is_before)) => {
                    let index = group_of(entry);
                    let group = &mut groups[index];
                    let own_indent =
                        if self.speller.is_aligned() { &group.indent } else { &indent };
                    let object = self.with_own_labels(self.speller.value(&property.1, own_indent));
                    let near = entry - group.entries.start;
                    group.objects.add_after(near.checked_sub(usize::from(is_before)), object);
                }
                Err(Some(group)) => groups[group].followers.push(property),
                Err(None) => leaders.push(property),
            }
        }
        let items = groups.iter().map(|group| {
            let span = block.entries[group.entries.start].verb.start
                ..block.entries[group.entries.end - 1].span.end;
            let keeps_comments = fates[group.entries.clone()].contains(&Fate::Remove);
            (
                span,
                if group.objects.is_emptied() {
                    Fate::of_removal(keeps_comments)
                } else {
                    Fate::Keep
                },
            )
        });
        let mut list = List::new(self.text, ';', items);
        let followers =
            groups.iter().enumerate().map(|(index, group)| (Some(index), &group.followers));
        for (previous, properties) in [(None, &leaders)].into_iter().chain(followers) {
            for text in self.speller.groups(properties, &indent) {
                list.add_after(previous, self.with_own_labels(text));
            }
        }
        if list.is_emptied() {
            splices.replace(block.span.clone(), "[]");
        }
        for Group { objects, indent, entries, .. } in groups {
            let is_on_one_line = entries.len() > 1 && objects.indentation().is_none();
            let gap = match objects.indentation() {
                Some(_) => format!("\n{indent}"),
                None if is_on_one_line => " ".to_owned(),
                None => self.speller.after_comma(&indent),
            };
            objects.apply(splices, &gap);
        }
        list.apply(splices, &format!("\n{indent}"));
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
