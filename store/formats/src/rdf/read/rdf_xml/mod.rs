//! Parses RDF/XML into triples.
//!
//! Oxigraph's parser is not used, because it refuses text in several pieces and entities in single
//! quotes, accepts a truncated file, and keeps line breaks in attributes. All four occur in real
//! files.

mod markup;
mod names;

use std::sync::Arc;

use roost_model::{Iri, Literal, Prefixes, Progress, Qualifier, prelude::*, vocab::rdf};

use self::{markup::Markup, names::Namespaces};
use super::{
    graph::{Blanks, Node, Take, Triple},
    version,
};
use crate::{
    base::Base,
    error::Fault,
    input::Input,
    rdf::xml_names::{is_syntax_name, rdf_name},
    xml::{self, Handler, Stop, Tag},
};

/// RDF 1.2 takes the attribute for the direction of a text from the Internationalization Tag Set.
const ITS_DIRECTION: &str = "http://www.w3.org/2005/11/itsdir";
const ITS_VERSION: &str = "http://www.w3.org/2005/11/itsversion";

pub(in crate::rdf) type Parsed<T = ()> = Result<T, Stop>;

/// Passes each triple to `take`, and returns the prefixes that the root element declares.
pub(super) fn triples(
    input: &Input,
    progress: &Progress,
    take: &mut Take,
) -> Result<Prefixes, Fault> {
    let mut parser = Parser::new(input, take);
    xml::read(input, progress, &mut parser)?;
    Ok(parser.prefixes)
}

pub(in crate::rdf) struct Parser<'t, 'a> {
    take: &'t mut Take<'a>,
    file: Context,
    rdf_type: Iri,
    namespaces: Namespaces,
    pub blanks: Blanks,
    pub open: Vec<Open>,
    pub prefixes: Prefixes,
}

/// The base IRI and the language that an element inherits.
#[derive(Clone)]
pub(in crate::rdf) struct Context {
    pub base: Base,
    pub language: Option<Arc<str>>,
}

pub(in crate::rdf) struct Open {
    pub role: Role,
    pub context: Context,
    outer_namespaces: usize,
}

pub(in crate::rdf) enum Role {
    /// The `rdf:RDF` element.
    Root,
    /// A node element, whose children are properties. `items` counts the `rdf:li` among them.
    Node {
        subject: Node,
        items: u32,
    },
    Property {
        link: Link,
        datatype: Option<Iri>,
        object: Option<Node>,
        text: String,
    },
    Collection {
        link: Link,
        members: Vec<Node>,
    },
    Markup {
        link: Link,
        markup: Markup,
    },
    /// An element inside an XML literal. The number is the depth of the literal's property element.
    WithinMarkup(usize),
}

/// A triple whose object has not been read yet.
pub(in crate::rdf) struct Link {
    subject: Node,
    predicate: Iri,
    /// The property element's `rdf:ID`, which reifies the triple.
    name: Option<Iri>,
}

#[derive(Default)]
struct Attributes<'a> {
    id: Option<Iri>,
    about: Option<Node>,
    resource: Option<Node>,
    node_id: Option<Node>,
    datatype: Option<Iri>,
    parse_type: Option<&'a str>,
    properties: Vec<(Iri, Node)>,
}

impl Context {
    fn within(&self, tag: &Tag) -> Parsed<Self> {
        let mut inner = self.clone();
        for (name, value) in &tag.attributes {
            match *name {
                "xml:base" => inner.base = self.base.moved_to(value),
                "xml:lang" if value.is_empty() => inner.language = None,
                "xml:lang" if Literal::is_language_tag(value) => {
                    inner.language = Some(value.to_ascii_lowercase().into())
                }
                "xml:lang" => {
                    return Err(Stop::here(format!("`{value}` is not a valid language tag")));
                }
                _ => {}
            }
        }
        Ok(inner)
    }

    fn literal(&self, text: &str, datatype: Option<Iri>) -> Node {
        let language = self.language.clone().map_or(Qualifier::None, Qualifier::Language);
        Node::Literal(Literal {
            lexical: text.into(),
            qualifier: datatype.map_or(language, Qualifier::Datatype),
        })
    }
}

impl<'t, 'a> Parser<'t, 'a> {
    pub fn new(input: &Input, take: &'t mut Take<'a>) -> Self {
        let file = Context { base: Base::of_file(&input.home), language: None };
        Self {
            take,
            file,
            rdf_type: Iri::new(rdf::TYPE),
            namespaces: Namespaces::default(),
            blanks: Blanks::default(),
            open: Vec::new(),
            prefixes: Prefixes::default(),
        }
    }

    fn emit(&mut self, subject: Node, predicate: Iri, object: Node) -> Parsed {
        Ok((self.take)(Triple { subject, predicate, object })?)
    }

    fn complete(&mut self, Link { subject, predicate, name }: Link, object: Node) -> Parsed {
        if let Some(name) = name {
            let term = |local| Iri::new([rdf::NAMESPACE, local].concat());
            for (part, value) in [
                ("type", Node::Iri(term("Statement"))),
                ("subject", subject.clone()),
                ("predicate", Node::Iri(predicate.clone())),
                ("object", object.clone()),
            ] {
                self.emit(Node::Iri(name.clone()), term(part), value)?;
            }
        }
        self.emit(subject, predicate, object)
    }

    fn attributes<'g>(&mut self, tag: &'g Tag, context: &Context) -> Parsed<Attributes<'g>> {
        let mut found = Attributes::default();
        let is_of_xml =
            |name: &str| name.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml"));
        for (name, value) in tag.attributes.iter().filter(|(name, _)| !is_of_xml(name)) {
            let iri = self.namespaces.attribute(name)?;
            let base = &context.base;
            match rdf_name(&iri) {
                Some("ID" | "nodeID") if value.contains([':', '/', '#']) => {
                    return Err(Stop::here(format!(
                        "`{name}` must be a plain name, not `{value}`"
                    )));
                }
                Some("ID") => found.id = Some(base.resolve(&format!("#{value}"))),
                Some("about") => found.about = Some(Node::Iri(base.resolve(value))),
                Some("resource") => found.resource = Some(Node::Iri(base.resolve(value))),
                Some("nodeID") => found.node_id = Some(self.blanks.labelled(value)),
                Some("datatype") => found.datatype = Some(base.resolve(value)),
                Some("annotation" | "annotationNodeID") => {
                    return Err(Stop::here(version::refusal(&format!("`{name}`"))));
                }
                Some("parseType") if value == "Triple" => {
                    return Err(Stop::here(version::refusal(&format!("`{name}=\"Triple\"`"))));
                }
                // These attributes only announce RDF 1.2, and give no triple.
                Some("version") => {}
                _ if iri == *ITS_VERSION => {}
                Some("parseType") => found.parse_type = Some(value),
                Some("type") => found.properties.push((iri, Node::Iri(base.resolve(value)))),
                _ if is_syntax_name(&iri) => {
                    return Err(Stop::here(format!("`{name}` cannot be an attribute")));
                }
                _ => found.properties.push((iri, context.literal(value, None))),
            }
        }
        Ok(found)
    }

    fn describe(&mut self, subject: &Node, properties: Vec<(Iri, Node)>) -> Parsed {
        properties
            .into_iter()
            .try_for_each(|(predicate, object)| self.emit(subject.clone(), predicate, object))
    }

    fn node(&mut self, tag: &Tag, context: &Context) -> Parsed<Node> {
        let misfit = |problem| Stop::here(format!("`<{}>` {problem}", tag.name));
        let class = self.namespaces.element(tag.name)?;
        let found = self.attributes(tag, context)?;
        if found.resource.is_some() || found.datatype.is_some() || found.parse_type.is_some() {
            return Err(misfit(
                "has the attributes of a property, but a resource is expected here",
            ));
        }
        let subject = match (found.id.map(Node::Iri), found.about, found.node_id) {
            (None, None, None) => self.blanks.fresh(),
            (Some(only), None, None) | (None, Some(only), None) | (None, None, Some(only)) => only,
            _ => return Err(misfit("can have only one of rdf:ID, rdf:about and rdf:nodeID")),
        };
        match rdf_name(&class) {
            Some("Description") => {}
            _ if is_syntax_name(&class) => return Err(misfit("cannot stand for a resource")),
            _ => self.emit(subject.clone(), self.rdf_type.clone(), Node::Iri(class))?,
        }
        self.describe(&subject, found.properties)?;
        Ok(subject)
    }

    fn property(
        &mut self,
        tag: &Tag,
        context: &Context,
        subject: Node,
        predicate: Iri,
    ) -> Parsed<Role> {
        let misfit = |problem| Err(Stop::here(format!("`<{}>` {problem}", tag.name)));
        let found = self.attributes(tag, context)?;
        if is_syntax_name(&predicate) || found.about.is_some() {
            return misfit("is a resource, but a property is expected here");
        }
        let link = Link { subject, predicate, name: found.id };
        let object = match (found.resource, found.node_id) {
            (Some(_), Some(_)) => return misfit("cannot have both rdf:resource and rdf:nodeID"),
            (None, None) if !found.properties.is_empty() => Some(self.blanks.fresh()),
            (resource, node) => resource.or(node),
        };
        if let Some(object) = &object {
            self.describe(object, found.properties)?;
        }
        Ok(match found.parse_type {
            None => Role::Property { link, datatype: found.datatype, object, text: String::new() },
            Some(_) if object.is_some() => {
                return misfit("cannot have both rdf:parseType and a value");
            }
            Some("Collection") => Role::Collection { link, members: Vec::new() },
            Some("Resource") => {
                let subject = self.blanks.fresh();
                self.complete(link, subject.clone())?;
                Role::Node { subject, items: 0 }
            }
            Some(_) => Role::Markup { link, markup: Markup::default() },
        })
    }

    fn role(&mut self, tag: &Tag, context: &Context) -> Parsed<Role> {
        if let Some(depth) = self.markup_depth() {
            if let Role::Markup { markup, .. } = &mut self.open[depth].role {
                markup.start(tag, &self.namespaces);
            }
            return Ok(Role::WithinMarkup(depth));
        }
        for (name, _) in tag.attributes.iter().filter(|(name, _)| name.ends_with(":dir")) {
            if !name.starts_with("xml") && self.namespaces.attribute(name)? == *ITS_DIRECTION {
                return Err(Stop::here(version::refusal(version::DIRECTION)));
            }
        }
        let misfit = |problem| Err(Stop::here(format!("`<{}>` {problem}", tag.name)));
        match self.open.last_mut().map(|parent| &mut parent.role) {
            None if rdf_name(&self.namespaces.element(tag.name)?) == Some("RDF") => {
                return Ok(Role::Root);
            }
            Some(Role::Node { subject, items }) => {
                let subject = subject.clone();
                let mut predicate = self.namespaces.element(tag.name)?;
                if rdf_name(&predicate) == Some("li") {
                    *items += 1;
                    predicate = Iri::new(format!("{}_{items}", rdf::NAMESPACE));
                }
                return self.property(tag, context, subject, predicate);
            }
            Some(Role::Property { text, .. }) if !is_blank(text) => {
                return misfit("is markup inside text; write its `<` as `&lt;`");
            }
            Some(Role::Property { object: Some(_), .. }) => {
                return misfit("is a second value of one property");
            }
            _ => {}
        }
        let subject = self.node(tag, context)?;
        match self.open.last_mut().map(|parent| &mut parent.role) {
            Some(Role::Property { object, .. }) => *object = Some(subject.clone()),
            Some(Role::Collection { members, .. }) => members.push(subject.clone()),
            _ => {}
        }
        Ok(Role::Node { subject, items: 0 })
    }

    fn markup_depth(&self) -> Option<usize> {
        match self.open.last()?.role {
            Role::Markup { .. } => Some(self.open.len() - 1),
            Role::WithinMarkup(depth) => Some(depth),
            _ => None,
        }
    }

    fn list(&mut self, members: Vec<Node>) -> Parsed<Node> {
        members.into_iter().try_rfold(Node::Iri(Iri::new(rdf::NIL)), |rest, first| {
            let cell = self.blanks.fresh();
            self.describe(&cell, vec![(Iri::new(rdf::FIRST), first), (Iri::new(rdf::REST), rest)])?;
            Ok(cell)
        })
    }
}

fn is_blank(text: &str) -> bool {
    text.trim_ascii().is_empty()
}

impl Handler for Parser<'_, '_> {
    fn start(&mut self, tag: &Tag) -> Parsed {
        let outer_namespaces = self.namespaces.enter(tag);
        if self.open.is_empty() {
            for (prefix, namespace) in
                self.namespaces.declared.iter().filter(|declaration| !declaration.1.is_empty())
            {
                self.prefixes.insert(prefix, namespace);
            }
        }
        let context = self.open.last().map_or(&self.file, |parent| &parent.context).within(tag)?;
        let role = self.role(tag, &context)?;
        self.open.push(Open { role, context, outer_namespaces });
        Ok(())
    }

    fn text(&mut self, piece: &str) -> Parsed {
        let depth = self.markup_depth().unwrap_or(self.open.len().saturating_sub(1));
        match self.open.get_mut(depth).map(|open| &mut open.role) {
            Some(Role::Markup { markup, .. }) => markup.push_text(piece),
            Some(Role::Property { object: None, text, .. }) => text.push_str(piece),
            _ if is_blank(piece) => {}
            _ => {
                let start: String = piece.trim_ascii().chars().take(40).collect();
                return Err(Stop::here(format!(
                    "the text {start:?} is in a place where no literal is allowed"
                )));
            }
        }
        Ok(())
    }

    fn end(&mut self, _: u64) -> Parsed {
        let Some(Open { role, context, outer_namespaces }) = self.open.pop() else { return Ok(()) };
        self.namespaces.leave(outer_namespaces);
        let (link, object) = match role {
            Role::Root | Role::Node { .. } => return Ok(()),
            Role::WithinMarkup(depth) => {
                if let Role::Markup { markup, .. } = &mut self.open[depth].role {
                    markup.end();
                }
                return Ok(());
            }
            Role::Property { link, datatype, object, text } => {
                (link, object.unwrap_or_else(|| context.literal(&text, datatype)))
            }
            Role::Collection { link, members } => (link, self.list(members)?),
            Role::Markup { link, markup } => {
                (link, Node::Literal(Literal::typed(markup.text, rdf::XML_LITERAL)))
            }
        };
        self.complete(link, object)
    }
}
