//! Edits the blocks of RDF/XML.

use std::ops::Range;

use roost_model::{
    Constructor, Iri, Statement, Term,
    vocab::{LABELS, rdf},
};

use super::{Block, Blocks, Editor, Entry, is_one_label};
use crate::{
    patch::{Job, NOT_FOUND, Patched, Splices, Unpatchable, indentation, starts_line},
    rdf::{
        read::{
            graph::Node,
            rdf_xml::blocks::{Root, blocks},
        },
        write::{
            Description, Property, Value,
            rdf_xml::{RdfXml, Style},
        },
    },
    xml::{Prolog, attribute_spans, push_attribute},
};

const UNWRITABLE: Unpatchable = Unpatchable("XML cannot hold something that was added");

pub(crate) fn patch(splices: &mut Splices, job: &Job) -> Patched {
    let (mut all, mut margin, mut unit) = (Blocks::new(job.text, job.delta), None, None);
    let mut root = blocks(job.input, job.progress, |block| {
        let own = *margin.get_or_insert(indentation(job.text, block.span.start));
        let inner = block
            .entries
            .iter()
            .find(|it| !it.span.is_empty() && starts_line(job.text, it.span.start));
        unit = unit.or(inner.and_then(|it| indentation(job.text, it.span.start).strip_prefix(own)));
        all.take(block);
    })?;
    let margin = margin.unwrap_or("    ");
    let unit =
        [unit, Some(margin)].into_iter().flatten().find(|it| !it.is_empty()).unwrap_or("    ");
    let has_relative_iris =
        [":ID=", "about=\"#", "about='#"].iter().any(|it| job.text.contains(it));
    root.base.take_if(|_| !has_relative_iris);
    let entities = Prolog::read(&job.input.head)?.into_entities();
    let editor = Xml { text: job.text, root, entities, margin, unit };
    Ok(editor
        .edit_prefixes(splices, job)
        .and_then(|()| super::apply(splices, &all, job.delta, &editor)))
}

fn attribute(name: &str, value: &str) -> Result<String, Unpatchable> {
    let mut text = String::new();
    push_attribute(&mut text, name, value).map_err(|_| UNWRITABLE)?;
    Ok(text.trim_start().to_owned())
}

struct Xml<'t> {
    text: &'t str,
    root: Root,
    /// Names and values.
    entities: Vec<(String, String)>,
    /// The indentation of the top level, and one further level.
    margin: &'t str,
    unit: &'t str,
}

impl Xml<'_> {
    fn write(
        &self,
        margin: &str,
        has_language: bool,
        write: impl FnOnce(&mut RdfXml) -> Result<(), crate::WriteError>,
    ) -> Result<String, Unpatchable> {
        let style = Style {
            margin,
            unit: self.unit,
            entities: &self.entities,
            has_language,
            base: self.root.base.as_ref(),
        };
        let mut text = String::new();
        write(&mut RdfXml { out: &mut text, prefixes: &self.root.prefixes, style })
            .map_err(|_| UNWRITABLE)?;
        Ok(text.trim_start().to_owned())
    }

    fn edit_prefixes(&self, splices: &mut Splices, job: &Job) -> Result<(), Unpatchable> {
        let declaration = |it: &Statement| match (it.constructor, it.args.as_slice()) {
            (Constructor::Prefix, [Term::Text(name), Term::Text(namespace)]) => {
                Some((format!("xmlns:{name}").trim_end_matches(':').to_owned(), namespace.clone()))
            }
            _ => None,
        };
        let declared = attribute_spans(self.text, self.root.tag.clone());
        for (name, _) in job.delta.removed.iter().filter_map(declaration) {
            splices
                .remove(declared.iter().find(|(own, _)| *own == name).ok_or(NOT_FOUND)?.1.clone());
        }
        for (name, namespace) in job.delta.added.iter().filter_map(declaration) {
            let (first, last) = declared.first().zip(declared.last()).ok_or(NOT_FOUND)?;
            let line = attribute(&name, &namespace)?;
            splices
                .insert(first.1.end, format!("\n{}{line}", indentation(self.text, last.1.start)));
        }
        Ok(())
    }

    fn name(&self, block: &Block) -> Range<usize> {
        let start = block.head.start + 1;
        let length = self.text[start..].find(|c: char| c.is_whitespace() || c == '>' || c == '/');
        start..start + length.unwrap_or(0)
    }

    /// Whether the element is left empty, and one tag would take no more lines of a diff than two.
    fn closes_up(&self, block: &Block, doomed: &[bool]) -> bool {
        let elements = || block.entries.iter().zip(doomed).filter(|(it, _)| !it.span.is_empty());
        let is_label = |(it, _): (&Entry, _)| LABELS.contains(&it.predicate.as_str());
        let content = &self.text[block.head.end..block.span.end];
        elements().count() > 0
            && elements().all(|(it, is_doomed)| *is_doomed && it.nested.is_empty())
            && !content.contains("<!--")
            && (content.lines().count() < 3 || !elements().all(is_label))
    }

    /// Takes out a triple that the start tag states: by its name, or by an attribute. One of `new`
    /// may take the place of that. Returns whether the name has changed.
    fn remove_from_tag(
        &self,
        splices: &mut Splices,
        block: &Block,
        entry: &Entry,
        new: &mut Vec<Property>,
    ) -> Result<bool, Unpatchable> {
        let is_named_so = |name: &str, iri: &str| {
            name.rsplit(':').next().is_some_and(|local| iri.ends_with(local))
        };
        let name = self.name(block);
        if matches!(&entry.object, Node::Iri(class) if entry.predicate == *rdf::TYPE && is_named_so(&self.text[name.clone()], class))
        {
            splices.replace(name, "rdf:Description");
            return Ok(true);
        }
        let mut attributes = attribute_spans(self.text, block.head.clone()).into_iter();
        let (name, span) =
            attributes.find(|(name, _)| is_named_so(name, &entry.predicate)).ok_or(NOT_FOUND)?;
        let heir =
            new.iter().enumerate().find_map(|(index, property)| match (property, &entry.object) {
                ((predicate, Value::Literal(own)), Node::Literal(old))
                    if *predicate == entry.predicate && own.qualifier == old.qualifier =>
                {
                    Some((index, own.lexical.clone()))
                }
                _ => None,
            });
        match heir {
            Some((index, text)) => {
                new.remove(index);
                splices.replace(span, attribute(name, &text)?);
            }
            None => splices.remove(span),
        }
        Ok(false)
    }
}

impl Editor for Xml<'_> {
    fn edit(
        &self,
        splices: &mut Splices,
        block: &Block,
        doomed: &[bool],
        mut new: Vec<Property>,
    ) -> Result<(), Unpatchable> {
        let is_label = is_one_label(&new);
        let (mut elements, mut name) = (Vec::new(), &self.text[self.name(block)]);
        for (entry, is_doomed) in block.entries.iter().zip(doomed) {
            if !entry.span.is_empty() {
                elements.push((entry, *is_doomed));
            } else if *is_doomed && self.remove_from_tag(splices, block, entry, &mut new)? {
                name = "rdf:Description";
            }
        }
        let outer = indentation(self.text, block.span.start);
        if new.is_empty() && self.closes_up(block, doomed) {
            splices.replace(block.head.end - ">".len()..block.span.end, "/>");
            return Ok(());
        }
        let own_line = elements.iter().find(|(entry, _)| starts_line(self.text, entry.span.start));
        let indent = own_line.map_or([outer, self.unit].concat(), |(it, _)| {
            indentation(self.text, it.span.start).to_owned()
        });
        let mut body = String::new();
        for (predicate, value) in &new {
            let text = self.write(&indent, block.has_language, |writer| {
                writer.property(predicate, value, 0)
            })?;
            let vacancy = elements
                .iter_mut()
                .find(|(entry, is_doomed)| *is_doomed && entry.predicate == *predicate);
            if let Some((entry, is_doomed)) = vacancy {
                *is_doomed = false;
                splices.replace(entry.span.clone(), text);
            } else if let Some((near, _)) =
                elements.iter().rfind(|(it, _)| it.predicate == *predicate).or(elements.last())
            {
                splices.insert(near.span.end, format!("\n{indent}{text}"));
            } else {
                body += &format!("\n{indent}{text}");
            }
        }
        elements
            .iter()
            .filter(|(_, is_doomed)| *is_doomed)
            .for_each(|(entry, _)| splices.remove(entry.span.clone()));
        if block.span != block.head {
            let end_tag = self.text[..block.span.end].rfind("</").ok_or(NOT_FOUND)?;
            splices.insert(block.head.end, body);
            if name != &self.text[self.name(block)] {
                splices.replace(end_tag..block.span.end, format!("</{name}>"));
            }
        } else if !body.is_empty() {
            let slash = self.text[..block.head.end - "/>".len()].trim_end().len();
            let last_line = if is_label { String::new() } else { format!("\n{outer}") };
            splices.replace(slash..block.head.end, format!(">{body}{last_line}</{name}>"));
        }
        Ok(())
    }

    fn rename(&self, splices: &mut Splices, block: &Block, iri: &Iri) -> Result<(), Unpatchable> {
        let mut attributes = attribute_spans(self.text, block.head.clone()).into_iter();
        let (name, span) = attributes.find(|(name, _)| name.ends_with("about")).ok_or(NOT_FOUND)?;
        splices.replace(span, attribute(name, iri)?);
        Ok(())
    }

    fn describe(&self, description: &Description) -> Result<String, Unpatchable> {
        self.write(self.margin, self.root.has_language, |writer| {
            writer.node(description.subject.as_ref(), &description.properties, 0)
        })
    }

    /// A property that describes its value in its attributes becomes a node.
    fn hoisted(&self, text: String) -> String {
        let start_tag = &text[..text.find('>').unwrap_or(0)];
        match text.split_once(char::is_whitespace).filter(|_| start_tag.contains(":resource=")) {
            Some((_, rest)) => {
                format!("<rdf:Description {}", rest.replacen(":resource=", ":about=", 1))
            }
            None => text,
        }
    }

    fn empty_end(&self) -> Result<usize, Unpatchable> {
        self.text[..self.root.end].rfind("</").ok_or(NOT_FOUND)
    }
}
