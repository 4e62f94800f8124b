//! Edits the blocks of Turtle and N-Triples.

use roost_model::{BlankNode, Constructor, Iri, Prefixes, Term, vocab::rdf};

use super::{Block, Blocks, Editor, Entry, turtle_blocks::Scanner, turtle_layout::Layout};
use crate::{
    Format,
    base::Base,
    patch::{Fate, Job, List, Splices, Unpatchable, indentation},
    rdf::write::{
        Description, Property, Value,
        n_triples::{self, spell_iri, spell_literal},
    },
};

pub(crate) fn patch(splices: &mut Splices, job: &Job, format: Format) -> Result<(), Unpatchable> {
    let (mut blocks, mut scanner) =
        (Blocks::new(job.text, job.delta), Scanner::new(job.text, Base::of_file(&job.input.home)));
    let mut layout = None;
    let scanned = scanner.scan(|block| {
        layout = Layout::of(job.text, &block).or(layout);
        blocks.take(block);
    });
    scanned.ok_or(Unpatchable("the file uses a form of Turtle that cannot be patched"))?;
    // A Turtle file may start out like N-Triples.
    let is_lines =
        matches!(format, Format::NTriples | Format::NQuads) && scanner.directives.is_empty();
    if !is_lines {
        edit_prefixes(splices, job, &scanner);
    }
    // A name that is declared twice means different things in different places.
    let is_certain =
        |name: &str| scanner.directives.iter().filter(|(own, _)| own == name).count() == 1;
    let is_going =
        |name: &str| job.delta.removed.iter().any(|it| it.args[0] == Term::Text(name.into()));
    let mut prefixes = scanner.prefixes.clone();
    prefixes.retain(|name, _| is_certain(name) && !is_going(name));
    // A new prefix goes among the others, so it holds everywhere if no triple comes before them.
    let head = &job.text[..scanner.directives.last().map_or(0, |(_, span)| span.start)];
    let is_directive =
        |line: &str| line.is_empty() || line.starts_with(['@', '#']) || line.starts_with("PREFIX");
    if !is_lines && head.lines().map(str::trim).all(is_directive) {
        job.delta.added.iter().for_each(|it| prefixes.learn(it));
    }
    let base = Some(scanner.base.clone()).filter(|_| job.text.contains("<#"));
    let editor = Turtle {
        text: job.text,
        prefixes,
        layout: layout.unwrap_or_default(),
        base,
        is_lines,
        graph: scanner.graph,
        nodes_labelled: (job.text.len() as u64).into(),
    };
    super::apply(splices, &blocks, job.delta, &editor)
}

fn edit_prefixes(splices: &mut Splices, job: &Job, scanner: &Scanner) {
    let changes = [(&job.delta.removed, false), (&job.delta.added, true)];
    for (statement, is_added) in
        changes.into_iter().flat_map(|(all, is_added)| all.iter().map(move |it| (it, is_added)))
    {
        let (Constructor::Prefix, [Term::Text(name), Term::Text(namespace)]) =
            (statement.constructor, statement.args.as_slice())
        else {
            continue;
        };
        let line = format!("@prefix {name}: {} .", spell_iri(namespace));
        match scanner.directives.first() {
            _ if !is_added => {
                let own = scanner.directives.iter().filter(|(own, _)| **own == **name);
                own.for_each(|(_, span)| splices.remove(span.clone()));
            }
            Some((_, first)) => {
                let before = scanner.directives.iter().take_while(|(own, _)| **own < **name).last();
                splices.insert(before.map_or(first, |(_, span)| span).end, format!("\n{line}"));
            }
            None => splices.insert(0, line + "\n"),
        }
    }
}

struct Turtle<'t> {
    text: &'t str,
    prefixes: Prefixes,
    layout: Layout<'t>,
    /// If IRIs are to be relative to it.
    base: Option<Base>,
    /// Whether the file is N-Triples.
    is_lines: bool,
    graph: Option<&'t str>,
    nodes_labelled: std::cell::Cell<u64>,
}

impl Turtle<'_> {
    fn name(&self, iri: &Iri) -> String {
        self.prefixes.abbreviate(iri).unwrap_or_else(|| {
            spell_iri(self.base.as_ref().and_then(|it| it.as_fragment(iri)).unwrap_or(iri))
        })
    }

    fn property(&self, (predicate, value): &Property, indent: &str) -> String {
        let verb = match predicate == rdf::TYPE && self.layout.says_a {
            true => "a".to_owned(),
            false => self.name(predicate),
        };
        format!("{verb} {}", self.value(value, indent))
    }

    fn properties(&self, properties: &[Property], indent: &str) -> String {
        let all: Vec<_> =
            properties.iter().map(|property| self.property(property, indent)).collect();
        all.join(&format!(" ;\n{indent}"))
    }

    fn value(&self, value: &Value, indent: &str) -> String {
        match value {
            Value::Iri(iri) => self.name(iri),
            Value::Blank(node) => node.to_string(),
            Value::Literal(literal) => spell_literal(literal, |it| self.name(it)),
            Value::Nested(properties) => {
                format!("[ {} ]", self.properties(properties, &[indent, self.layout.unit].concat()))
            }
            Value::List(members) => {
                let members: String =
                    members.iter().map(|it| self.value(it, indent) + " ").collect();
                format!("( {members})")
            }
        }
    }

    fn objects(&self, group: &[(&Entry, bool)]) -> List<'_> {
        let fate = |is_doomed| if is_doomed { Fate::Remove } else { Fate::Keep };
        List::new(
            self.text,
            ',',
            group.iter().map(|(entry, is_doomed)| (entry.span.clone(), fate(*is_doomed))),
        )
    }
}

impl Editor for Turtle<'_> {
    fn edit(
        &self,
        splices: &mut Splices,
        block: &Block,
        doomed: &[bool],
        new: Vec<Property>,
    ) -> Result<(), Unpatchable> {
        let entries: Vec<_> = block.entries.iter().zip(doomed.iter().copied()).collect();
        let groups: Vec<_> = entries.chunk_by(|a, b| a.0.group == b.0.group).collect();
        let mut objects: Vec<_> = groups.iter().map(|group| self.objects(group)).collect();
        let spans = groups.iter().map(|group| group[0].0.group..group[group.len() - 1].0.span.end);
        let fallback = [indentation(self.text, block.span.start), self.layout.unit].concat();
        let own_lines =
            spans.clone().filter(|span| crate::patch::starts_line(self.text, span.start));
        let indent =
            own_lines.map(|span| indentation(self.text, span.start)).next().unwrap_or(&fallback);

        let mut vacancies: Vec<_> = doomed.to_vec();
        let mut new_groups = Vec::new();
        for property in new {
            let is_alike = |entry: &Entry| entry.predicate == property.0;
            let vacancy = block
                .entries
                .iter()
                .zip(&vacancies)
                .position(|(entry, is_vacant)| *is_vacant && is_alike(entry));
            let near = vacancy.or(block.entries.iter().rposition(is_alike));
            let group = near.and_then(|near| {
                groups.iter().position(|it| it[0].0.group == block.entries[near].group)
            });
            match (near, group) {
                (Some(near), Some(group)) if vacancy.is_some() || groups[group].len() > 1 => {
                    vacancies[near] = false;
                    let first = groups[..group].iter().map(|it| it.len()).sum::<usize>();
                    objects[group].add(near - first, self.value(&property.1, indent));
                }
                _ => new_groups.push((group, self.property(&property, indent))),
            }
        }
        let fates =
            objects.iter().map(|it| if it.is_emptied() { Fate::Remove } else { Fate::Keep });
        let mut list = List::new(self.text, ';', spans.zip(fates));
        for (near, text) in new_groups {
            // Before the last line, one new line is the whole difference.
            list.add(near.unwrap_or(groups.len().saturating_sub(2)), text);
        }
        if list.is_emptied() {
            splices.replace(block.span.clone(), "[]");
        }
        list.apply(splices, indent);
        for list in objects {
            let aligned =
                list.indentation().map_or([indent, self.layout.unit].concat(), str::to_owned);
            list.apply(splices, &aligned);
        }
        Ok(())
    }

    fn rename(&self, splices: &mut Splices, block: &Block, iri: &Iri) -> Result<(), Unpatchable> {
        splices.replace(block.head.clone(), spell_iri(iri));
        Ok(())
    }

    fn describe(&self, description: &Description) -> Result<String, Unpatchable> {
        if self.is_lines {
            let (mut lines, mut count) = (String::new(), self.nodes_labelled.get());
            n_triples::describe(&mut lines, description, &mut count);
            self.nodes_labelled.set(count);
            let end = self.graph.map_or(" .\n".to_owned(), |graph| format!(" {graph} .\n"));
            return Ok(lines.replace(" .\n", &end).trim_end().to_owned());
        }
        let subject = description.subject.as_ref().map_or("[]".to_owned(), |it| self.value(it, ""));
        let Layout { unit, is_aligned, is_subject_alone, end, .. } = self.layout;
        let indent =
            if is_aligned { " ".repeat(subject.chars().count() + 1) } else { unit.to_owned() };
        let gap = if is_subject_alone { format!("\n{indent}") } else { " ".to_owned() };
        Ok(format!("{subject}{gap}{}{end}", self.properties(&description.properties, &indent)))
    }

    fn hoisted(&self, text: String) -> String {
        text + " ."
    }

    fn empty_end(&self) -> Result<usize, Unpatchable> {
        Ok(self.text.len())
    }

    fn label(&self, block: &Block) -> Option<BlankNode> {
        self.text[block.head.clone()].strip_prefix("_:").map(BlankNode::new)
    }

    fn joins_blocks(&self) -> bool {
        !self.is_lines
    }
}
