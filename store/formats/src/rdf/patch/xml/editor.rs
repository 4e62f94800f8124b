//! Edits the blocks of RDF/XML.

use std::{cell::RefCell, collections::VecDeque, ops::Range};

use foldhash::HashMap;
use roost_model::{
    Iri, Prefixes,
    vocab::{owl, rdf},
};

use super::{blocks::Root, namespaces, respelled_value};
use crate::{
    WriteError,
    owl_api::split_iri,
    patch::{Fate, NOT_FOUND, Splices, UNWRITABLE, Unpatchable, indentation, starts_line},
    rdf::{
        patch::{
            Editor, NewEntry, Spot, Token, TokenSplice,
            by_habit::is_one_label,
            tree::{Block, Entry, Tree},
        },
        read::graph::Node,
        write::{
            Description, Property, Value,
            rdf_xml::{RdfXml, Style, TypedNodes},
        },
    },
    xml::{attribute_spans, attribute_value, start_tag, tag_name},
    xml_style::XmlStyle,
};

const NO_ROOT: Unpatchable = Unpatchable("the file is one resource, without `rdf:RDF` around it");

pub(super) struct Xml<'t> {
    pub text: &'t str,
    pub root: Root,
    /// The prefixes of the root element, and those that new text has needed so far.
    pub prefixes: RefCell<Prefixes>,
    pub style: XmlStyle,
    /// The indentation of the top level, and one further level.
    pub margin: &'t str,
    pub unit: &'t str,
    pub has_relative_iris: bool,
    pub typed_nodes: TypedNodes,
}

impl Xml<'_> {
    /// Writes text for a place in `block`, or at the top level.
    fn write(
        &self,
        margin: &str,
        block: Option<&Block>,
        write: impl FnOnce(&mut RdfXml) -> Result<(), WriteError>,
    ) -> Result<String, Unpatchable> {
        let style = Style {
            margin,
            unit: self.unit,
            xml: &self.style,
            has_language: block.map_or(self.root.has_language, |block| block.has_language),
            base: Some(block.map_or(&self.root.base, |block| &block.base))
                .filter(|_| self.has_relative_iris),
            typed_nodes: self.typed_nodes,
        };
        let mut text = String::new();
        write(&mut RdfXml { out: &mut text, prefixes: &self.prefixes.borrow(), style })
            .map_err(|_| UNWRITABLE)?;
        Ok(text.trim_start().to_owned())
    }

    /// Gives the namespace of each element that `value` needs a prefix.
    fn declare_namespaces(&self, predicate: &Iri, value: &Value) {
        let class = value
            .as_iri()
            .filter(|class| predicate == rdf::TYPE && self.typed_nodes.names_element(class));
        for iri in [Some(predicate), class].into_iter().flatten() {
            let mut prefixes = self.prefixes.borrow_mut();
            if prefixes.iter().all(|(_, namespace)| namespace != split_iri(iri).0) {
                let (name, namespace) = namespaces::new_prefix(iri, &prefixes);
                prefixes.insert(&name, namespace);
            }
        }
        match value {
            Value::Nested(properties) => {
                properties.iter().for_each(|it| self.declare_namespaces(&it.0, &it.1))
            }
            Value::List(members) => members
                .iter()
                .for_each(|member| self.declare_namespaces(&Iri::new(rdf::FIRST), member)),
            _ => {}
        }
    }

    /// Whether the element is left empty, and one tag would take no more lines of a diff than two.
    fn closes_up(&self, splices: &Splices, block: &Block, fates: &[Fate]) -> bool {
        let elements =
            || block.entries.iter().zip(fates).filter(|(entry, _)| !entry.span.is_empty());
        let content = block.head.end..block.span.end;
        elements().count() > 0
            && elements().all(|(_, fate)| fate.goes())
            && !splices.has_comment_in(content.clone())
            && (self.typed_nodes == TypedNodes::AsOwlApi
                || !is_one_label(elements().map(|(entry, _)| &entry.predicate))
                || self.text[content].lines().count() < 3)
    }

    /// Takes out a triple that an attribute states. One of `new` may take its place.
    fn remove_attribute(
        &self,
        splices: &mut Splices,
        block: &Block,
        entry: &Entry,
        new: &mut Vec<NewEntry>,
    ) -> Result<(), Unpatchable> {
        let attributes = attribute_spans(self.text, block.head.clone()).into_iter();
        let own = attributes
            .filter(|(name, _)| !name.starts_with("xml") && is_named_so(name, &entry.predicate));
        let (_, span) = own.max_by_key(|(name, _)| name.len()).ok_or(NOT_FOUND)?;
        let is_heir = |other: &NewEntry| match (&other.property, &entry.object) {
            ((predicate, Value::Literal(own)), Node::Literal(old)) => {
                *predicate == entry.predicate && own.qualifier == old.qualifier
            }
            _ => false,
        };
        match new.iter().position(is_heir).map(|index| new.remove(index).property.1) {
            Some(Value::Literal(literal)) => {
                let value = attribute_value(self.text, span);
                let text = respelled_value("", &literal.lexical, &XmlStyle::default())?;
                splices.replace(value.start - 1..value.end + 1, format!("\"{text}\""));
            }
            _ => splices.replace(self.text[..span.start].trim_end().len()..span.end, ""),
        }
        Ok(())
    }

    /// Edits the start tag of a block, and returns the element's name if that has to change.
    fn edit_tag(
        &self,
        splices: &mut Splices,
        block: &Block,
        fates: &[Fate],
        new: &mut Vec<NewEntry>,
    ) -> Result<Option<String>, Unpatchable> {
        let name = &self.text[tag_name(self.text, block.head.start)];
        let mut is_untyped =
            name.ends_with("Description") && self.typed_nodes == TypedNodes::AsOwlApi;
        let mut is_changed = false;
        for (entry, _) in block
            .entries
            .iter()
            .zip(fates)
            .filter(|(entry, fate)| entry.span.is_empty() && fate.goes())
        {
            match entry.object.as_iri() {
                Some(class) if entry.predicate == *rdf::TYPE && is_named_so(name, class) => {
                    (is_untyped, is_changed) = (true, true)
                }
                _ => self.remove_attribute(splices, block, entry, new)?,
            }
        }
        let is_name = |other: &NewEntry| {
            other.property.0 == *rdf::TYPE
                && other
                    .property
                    .1
                    .as_iri()
                    .is_some_and(|class| self.typed_nodes.names_element(class))
        };
        let heir = new
            .iter()
            .position(is_name)
            .filter(|_| is_untyped)
            .map(|index| new.remove(index).property);
        if !is_changed && heir.is_none() {
            return Ok(None);
        }
        let tag = self.write("", None, |writer| writer.node(None, heir.as_slice(), 0))?;
        Ok(Some(tag[tag_name(&tag, 0)].to_owned()))
    }

    /// Returns the value of the attribute that names the resource of a tag, if that has no other.
    fn sole_reference(&self, start: usize) -> Option<Range<usize>> {
        match attribute_spans(self.text, start_tag(self.text, start)).as_slice() {
            [(name, span)] if name.ends_with("resource") || name.ends_with("about") => {
                Some(attribute_value(self.text, span.clone()))
            }
            _ => None,
        }
    }
}

/// The OWL API names an individual's element `owl:Thing` if the individual has that type, and else
/// `owl:NamedIndividual`. When that type comes or goes, this moves the declaration between the
/// element's name and its first child.
fn name_individual_as_owl_api(block: &Block, fates: &mut [Fate], new: &mut Vec<NewEntry>) {
    let position_of = |class: &str| {
        block.entries.iter().position(|entry| {
            entry.predicate == *rdf::TYPE && entry.object.as_iri().is_some_and(|iri| iri == class)
        })
    };
    let Some(declaration) = position_of(owl::NAMED_INDIVIDUAL).filter(|at| !fates[*at].goes())
    else {
        return;
    };
    let is_element_name = |index: usize| block.entries[index].span.is_empty();
    let loses_thing =
        position_of(owl::THING).is_some_and(|at| is_element_name(at) && fates[at].goes());
    let new_thing = new.iter().position(|NewEntry { property: (predicate, value), .. }| {
        *predicate == *rdf::TYPE && value.as_iri().is_some_and(|iri| iri == owl::THING)
    });
    // The first new type that can name the element does so, and the others become children.
    let thing = new_thing.filter(|_| is_element_name(declaration)).map(|index| new.remove(index));
    if loses_thing || thing.is_some() {
        fates[declaration] = Fate::Remove;
        let property = (rdf::TYPE.into(), Value::Iri(owl::NAMED_INDIVIDUAL.into()));
        new.splice(0..0, thing.into_iter().chain([NewEntry { property, spot: Spot::After(None) }]));
    }
}

fn is_named_so(name: &str, iri: &str) -> bool {
    name.rsplit(':').next().is_some_and(|local| iri.ends_with(local))
}

impl Editor for Xml<'_> {
    fn edit(
        &self,
        splices: &mut Splices,
        block: &Block,
        fates: &[Fate],
        mut new: Vec<NewEntry>,
    ) -> Result<(), Unpatchable> {
        new.iter().for_each(|NewEntry { property, .. }| {
            self.declare_namespaces(&property.0, &property.1)
        });
        let mut fates = fates.to_vec();
        if self.typed_nodes == TypedNodes::AsOwlApi {
            name_individual_as_owl_api(block, &mut fates, &mut new);
        }
        let fates = &fates;
        let is_compact = self.typed_nodes != TypedNodes::AsOwlApi
            && is_one_label(new.iter().map(|it| &it.property.0));
        let old_name = tag_name(self.text, block.head.start);
        let new_name = self.edit_tag(splices, block, fates, &mut new)?;
        new_name.iter().for_each(|name| splices.replace(old_name.clone(), name));
        if new.is_empty() && self.closes_up(splices, block, fates) {
            splices.replace(block.head.end - ">".len()..block.span.end, "/>");
            return Ok(());
        }
        let elements = block.entries.iter().enumerate().filter(|(_, entry)| !entry.span.is_empty());
        let outer = indentation(self.text, block.span.start);
        let own_line = elements.clone().find(|(_, entry)| starts_line(self.text, entry.span.start));
        let indent = own_line.map_or([outer, self.unit].concat(), |(_, it)| {
            indentation(self.text, it.span.start).to_owned()
        });
        let mut vacancies = HashMap::<_, VecDeque<_>>::default();
        let mut last_of = HashMap::default();
        for (index, entry) in elements.clone() {
            last_of.insert(&entry.predicate, index);
            if fates[index].goes() {
                vacancies.entry(&entry.predicate).or_default().push_back(index);
            }
        }
        let last = elements.clone().next_back().map(|(index, _)| index);
        let mut body = String::new();
        for NewEntry { property: (predicate, value), spot } in &new {
            let text =
                self.write(&indent, Some(block), |writer| writer.property(predicate, value, 0))?;
            let previous = match spot {
                Spot::After(previous) => {
                    previous.filter(|index| !block.entries[*index].span.is_empty())
                }
                Spot::ByHabit
                    if let Some(vacancy) =
                        vacancies.get_mut(predicate).and_then(VecDeque::pop_front) =>
                {
                    splices.replace(block.entries[vacancy].span.clone(), text);
                    continue;
                }
                Spot::ByHabit => {
                    last_of.get(predicate).copied().or(last.filter(|_| predicate != rdf::TYPE))
                }
            };
            match previous {
                Some(index) => splices.insert(
                    splices.after_trailing_comments(block.entries[index].span.end),
                    format!("\n{indent}{text}"),
                ),
                None => body += &format!("\n{indent}{text}"),
            }
        }
        for index in vacancies.into_values().flatten() {
            let span = block.entries[index].span.clone();
            if fates[index] == Fate::Delete { splices.delete(span) } else { splices.remove(span) }
        }
        if block.span != block.head {
            splices.insert(splices.after_trailing_comments(block.head.end), body);
            let end_tag = self.text[..block.span.end].rfind("</").ok_or(NOT_FOUND)?;
            new_name
                .iter()
                .for_each(|name| splices.replace(end_tag..block.span.end, format!("</{name}>")));
        } else if !body.is_empty() {
            let name = new_name.as_deref().unwrap_or(&self.text[old_name]);
            let slash = self.text[..block.head.end - "/>".len()].trim_end().len();
            let last_line = if is_compact { String::new() } else { format!("\n{outer}") };
            splices.replace(slash..block.head.end, format!(">{body}{last_line}</{name}>"));
        }
        Ok(())
    }

    fn retarget(
        &self,
        tree: &Tree,
        block: &Block,
        entry: &Entry,
        token: Token,
        new: Option<&Node>,
    ) -> Option<TokenSplice> {
        // A node element that says something of its resource is more than a reference to it.
        let bare_node = |start: usize| {
            let at = entry
                .nested
                .binary_search_by_key(&start, |index| tree.blocks[*index].span.start)
                .ok()?;
            Some(&tree.blocks[entry.nested[at]]).filter(|inner| inner.entries.is_empty())
        };
        let (old, element) = match (token, entry.nested.as_slice()) {
            (Token::Member(cell), _) => {
                (&entry.cells[cell].member, bare_node(entry.cells[cell].span.start)?.span.clone())
            }
            (Token::Object, []) if !entry.span.is_empty() => (&entry.object, entry.span.clone()),
            (Token::Object, [inner]) => {
                (&entry.object, bare_node(tree.blocks[*inner].span.start)?.span.clone())
            }
            _ => return None,
        };
        match (old, new) {
            (_, None) => Some(TokenSplice::Remove(element)),
            (Node::Iri(old), Some(Node::Iri(new))) => {
                let span = self.sole_reference(element.start)?;
                let written = &self.text[span.clone()];
                let is_relative = !written.starts_with('&') && block.base.resolve(written) == *old;
                let reference = block.base.relative_like(written, old, new).filter(|_| is_relative);
                let is_by_habit = is_relative
                    && written == old.as_str()
                    && self.typed_nodes != TypedNodes::AsOwlApi;
                let value = respelled_value(
                    if is_by_habit { written } else { "" },
                    reference.as_deref().unwrap_or(new),
                    &self.style,
                );
                Some(TokenSplice::Replace(span, value.ok()?))
            }
            (Node::Literal(old), Some(Node::Literal(new))) if old.qualifier == new.qualifier => {
                let tag = start_tag(self.text, element.start);
                let content = tag.end..tag.end + self.text[tag.end..element.end].rfind("</")?;
                let mut spelled = String::new();
                self.style.push_text(&mut spelled, &new.lexical).ok()?;
                (!self.text[tag].contains("parseType"))
                    .then_some(TokenSplice::Replace(content, spelled))
            }
            _ => None,
        }
    }

    fn rename(&self, splices: &mut Splices, block: &Block, iri: &Iri) -> Result<(), Unpatchable> {
        let attributes = attribute_spans(self.text, block.head.clone());
        let names_node =
            |name: &str| ["about", ":ID", ":nodeID"].iter().any(|end| name.ends_with(end));
        let about = format!("rdf:about=\"{}\"", respelled_value("", iri, &XmlStyle::default())?);
        match attributes.into_iter().find(|(name, _)| names_node(name)) {
            Some((_, span)) => splices.replace(span, about),
            None => splices.insert(tag_name(self.text, block.head.start).end, format!(" {about}")),
        }
        Ok(())
    }

    fn describe(&self, description: &Description, _follows: bool) -> Result<String, Unpatchable> {
        if self.root.tag.is_empty() {
            return Err(NO_ROOT);
        }
        description
            .properties
            .iter()
            .for_each(|(predicate, value)| self.declare_namespaces(predicate, value));
        // The OWL API declares the namespace of an annotation property before it is used.
        let is_property = |(_, value): &Property| {
            value.as_iri().is_some_and(|class| class == owl::ANNOTATION_PROPERTY)
        };
        if let Some(subject @ Value::Iri(iri)) = &description.subject
            && self.typed_nodes == TypedNodes::AsOwlApi
            && description.properties.first().is_some_and(is_property)
            && !split_iri(iri).1.is_empty()
        {
            self.declare_namespaces(iri, subject);
        }
        self.write(self.margin, None, |writer| {
            writer.node(description.subject.as_ref(), &description.properties, 0)
        })
    }

    /// Turns a property element that describes its value in its attributes into a node element.
    fn hoisted(&self, text: String) -> String {
        let tag = &text[start_tag(&text, 0)];
        match text.split_once(char::is_whitespace).filter(|_| tag.contains(":resource=")) {
            Some((_, rest)) => {
                format!("<rdf:Description {}", rest.replacen(":resource=", ":about=", 1))
            }
            None => text,
        }
    }
}
