//! Writes RDF/XML.

use roost_model::{
    Prefixes, Qualifier,
    rdf_form::{DECLARATIONS, keys_for},
    vocab::{self, owl, rdf, swrl},
};

use super::{Description, Property, Value};
use crate::{
    WriteError, base::Base, owl_api::split_iri, rdf::xml_names::is_syntax_name,
    xml::push_attribute, xml_style::XmlStyle,
};

type Written = Result<(), WriteError>;

pub(super) fn start(out: &mut String, prefixes: &mut Prefixes) -> Written {
    prefixes.retain(|name, namespace| {
        let is_xml = name.to_ascii_lowercase().starts_with("xml")
            || namespace == "http://www.w3.org/XML/1998/namespace";
        !is_xml && !namespace.is_empty()
    });
    out.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF");
    for (name, namespace) in prefixes.iter() {
        out.push_str("\n   ");
        push_attribute(out, format!("xmlns:{name}").trim_end_matches(':'), namespace)?;
    }
    out.push_str(">\n");
    Ok(())
}

pub(super) fn describe(
    out: &mut String,
    description: &Description,
    prefixes: &Prefixes,
) -> Written {
    let style = Style {
        margin: "",
        unit: "    ",
        xml: &XmlStyle::default(),
        has_language: false,
        base: None,
        typed_nodes: TypedNodes::BuiltIn,
    };
    RdfXml { out, prefixes, style }.node(
        description.subject.as_ref(),
        &description.properties,
        1,
    )?;
    out.push('\n');
    Ok(())
}

pub(in crate::rdf) struct RdfXml<'a> {
    pub out: &'a mut String,
    pub prefixes: &'a Prefixes,
    pub style: Style<'a>,
}

/// The habits of the file that the text is for.
pub(in crate::rdf) struct Style<'a> {
    pub margin: &'a str,
    pub unit: &'a str,
    pub xml: &'a XmlStyle,
    /// Whether a literal inherits a language unless it says otherwise.
    pub has_language: bool,
    /// The base, if IRIs are to be written relative to it.
    pub base: Option<&'a Base>,
    pub typed_nodes: TypedNodes,
}

/// Which types of a resource become the name of its element, in place of `rdf:Description`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::rdf) enum TypedNodes {
    Never,
    AsOwlApi,
    BuiltIn,
    Always,
}

impl TypedNodes {
    pub fn names_element(self, class: &str) -> bool {
        let is_wanted = match self {
            Self::Never => false,
            Self::AsOwlApi => {
                keys_for(&DECLARATIONS, class).next().is_some()
                    || matches!(
                        class,
                        owl::RESTRICTION
                            | owl::THING
                            | owl::NOTHING
                            | owl::ONTOLOGY
                            | owl::AXIOM
                            | owl::ANNOTATION
                    )
            }
            Self::BuiltIn => vocab::is_reserved(class) || class.starts_with(swrl::NAMESPACE),
            Self::Always => true,
        };
        is_wanted && !is_syntax_name(class) && split(class).is_some()
    }
}

impl RdfXml<'_> {
    pub fn node(
        &mut self,
        subject: Option<&Value>,
        properties: &[Property],
        depth: usize,
    ) -> Written {
        let typed_nodes = self.style.typed_nodes;
        let mut names = properties.iter().enumerate().filter_map(|(index, (predicate, value))| {
            let class = value
                .as_iri()
                .filter(|class| predicate == rdf::TYPE && typed_nodes.names_element(class));
            Some((index, class?.as_str()))
        });
        let class = match typed_nodes {
            TypedNodes::AsOwlApi => names.next_back(),
            _ => names.next().filter(|(index, _)| *index == 0),
        };
        let others = properties
            .iter()
            .enumerate()
            .filter(|(index, _)| class.is_none_or(|it| it.0 != *index));
        let properties = Vec::from_iter(others.map(|(_, property)| property));
        let name =
            self.open(class.map_or(&[rdf::NAMESPACE, "Description"].concat(), |it| it.1), depth)?;
        match subject {
            Some(Value::Iri(iri)) => self.attribute("rdf:about", iri)?,
            Some(Value::Blank(node)) => push_attribute(self.out, "rdf:nodeID", node.label())?,
            _ => {}
        }
        if properties.is_empty() {
            self.out.push_str("/>");
            return Ok(());
        }
        self.out.push('>');
        for (predicate, value) in properties {
            if is_syntax_name(predicate) {
                return Err(WriteError::PropertyName(predicate.to_string()));
            }
            self.property(predicate, value, depth + 1)?;
        }
        self.close(&name, depth);
        Ok(())
    }

    pub fn property(&mut self, predicate: &str, value: &Value, depth: usize) -> Written {
        let name = self.open(predicate, depth)?;
        match value {
            Value::Iri(iri) => return self.refer("rdf:resource", iri),
            Value::Blank(node) => return self.refer("rdf:nodeID", node.label()),
            Value::List(members) if members.is_empty() => {
                return self.refer("rdf:resource", rdf::NIL);
            }
            Value::Literal(literal) => {
                match &literal.qualifier {
                    Qualifier::None if self.style.has_language => {
                        self.out.push_str(" xml:lang=\"\"")
                    }
                    Qualifier::None => {}
                    Qualifier::Language(language) => {
                        push_attribute(self.out, "xml:lang", language)?
                    }
                    Qualifier::Datatype(datatype) => self.attribute("rdf:datatype", datatype)?,
                }
                self.out.push('>');
                self.style.xml.push_text(self.out, &literal.lexical)?;
                self.out.extend(["</", &name, ">"]);
                return Ok(());
            }
            Value::Nested(properties) => {
                self.out.push('>');
                self.node(None, properties, depth + 1)?;
            }
            Value::List(members)
                if members.iter().any(|member| matches!(member, Value::Literal(_))) =>
            {
                self.out.push('>');
                self.cells(members, depth + 1)?;
            }
            Value::List(members) => {
                self.out.push_str(" rdf:parseType=\"Collection\">");
                for member in members {
                    match member {
                        Value::Nested(properties) => self.node(None, properties, depth + 1)?,
                        named => self.node(Some(named), &[], depth + 1)?,
                    }
                }
            }
        }
        self.close(&name, depth);
        Ok(())
    }

    /// Writes a list cell by cell, all at one depth. A list with literals needs this, because a
    /// collection cannot hold them.
    fn cells(&mut self, members: &[Value], depth: usize) -> Written {
        for (index, member) in members.iter().enumerate() {
            self.new_line(depth);
            self.out.push_str(if index == 0 { "<rdf:List>" } else { "<rdf:rest><rdf:List>" });
            self.property(rdf::FIRST, member, depth + 1)?;
        }
        self.property(rdf::REST, &Value::List(Vec::new()), depth + 1)?;
        self.new_line(depth);
        self.out.extend([&"</rdf:List></rdf:rest>".repeat(members.len() - 1), "</rdf:List>"]);
        Ok(())
    }

    fn attribute(&mut self, name: &str, value: &str) -> Written {
        let has_entity = self.style.xml.entities.iter().any(|(_, start)| value.starts_with(start));
        let base = self.style.base.filter(|_| !has_entity && name != "rdf:nodeID");
        self.style.xml.push_attribute(
            self.out,
            name,
            base.and_then(|it| it.relative(value)).unwrap_or(value),
        )
    }

    fn refer(&mut self, attribute: &str, value: &str) -> Written {
        self.attribute(attribute, value)?;
        self.out.push_str("/>");
        Ok(())
    }

    /// Starts an element for `iri`, and returns its name.
    fn open(&mut self, iri: &str, depth: usize) -> Result<String, WriteError> {
        let (namespace, local) =
            split(iri).ok_or_else(|| WriteError::PropertyName(iri.to_owned()))?;
        let mut fitting = self.prefixes.iter().filter(|(_, own)| *own == namespace);
        // The OWL API prefers the default namespace, which comes first.
        let prefix = if self.style.typed_nodes == TypedNodes::AsOwlApi {
            fitting.next()
        } else {
            fitting.last()
        };
        let name = match prefix {
            Some((prefix, _)) if !prefix.is_empty() => [prefix, ":", local].concat(),
            _ => local.to_owned(),
        };
        self.new_line(depth);
        self.out.push('<');
        if prefix.is_some() {
            self.out.push_str(&name);
            return Ok(name);
        }
        // Declared on the spot, under a prefix that hides no other.
        let unused = (0..)
            .map(|number| format!("ns{number}"))
            .find(|prefix| self.prefixes.get(prefix).is_none());
        let prefix = unused.unwrap_or_default();
        let name = format!("{prefix}:{local}");
        self.out.push_str(&name);
        push_attribute(self.out, &format!("xmlns:{prefix}"), namespace)?;
        Ok(name)
    }

    fn close(&mut self, name: &str, depth: usize) {
        self.new_line(depth);
        self.out.extend(["</", name, ">"]);
    }

    fn new_line(&mut self, depth: usize) {
        self.out.extend(["\n", self.style.margin]);
        self.out.extend(std::iter::repeat_n(self.style.unit, depth));
    }
}

/// Splits an IRI before the longest XML name that it ends in. Returns `None` if either part would
/// be empty.
fn split(iri: &str) -> Option<(&str, &str)> {
    Some(split_iri(iri)).filter(|(namespace, local)| !namespace.is_empty() && !local.is_empty())
}
