//! Writes OWL/XML by walking the grammar.

use roost_model::{
    Construct, Constructor as C, EntityKind, Iri, Literal, Prefixes, Statement, Term, prelude::*,
    vocab, vocab::owl,
};

use super::read::Reader;
use crate::{
    WriteError,
    base::Base,
    owl_api,
    syntax_writer::{Preamble, SyntaxWriter},
    xml::{Element, push_attribute, starts_name},
    xml_style::XmlStyle,
};

type Written = Result<(), WriteError>;

#[derive(Clone, Default)]
pub(crate) struct OwlXml {
    prefixes: Prefixes,
    /// The indentation of a statement, and one further level.
    margin: String,
    pub(super) unit: String,
    references: References,
    style: XmlStyle,
    /// Whether plain literals are written with their datatype, as the OWL API did until version
    /// 4.5.
    names_plain_literals: bool,
}

/// How IRIs are written that get no prefix.
#[derive(Clone, Default)]
enum References {
    #[default]
    InFull,
    /// IRIs are written in full, but an edited IRI that was relative to this base stays relative.
    InFullWith(Base),
    RelativeTo(Base),
    /// The OWL API cuts this base off any IRI that starts with it, rather than use a prefix.
    CutAfter(String, Base),
}

/// An IRI as it is to be written.
pub(super) enum Spelled {
    Reference(String),
    Abbreviated(String),
}

impl Spelled {
    pub fn attribute(&self) -> &'static str {
        if matches!(self, Self::Reference(_)) { "IRI" } else { "abbreviatedIRI" }
    }

    pub fn text(&self) -> &str {
        let (Self::Reference(text) | Self::Abbreviated(text)) = self;
        text
    }
}

impl OwlXml {
    /// Returns a writer with the habits of a file, whose names `reader` knows.
    pub(super) fn for_file(text: &str, root: &Element, reader: &Reader) -> Self {
        let base = reader.base.clone();
        let mut prefixes = reader.prefixes.clone();
        let references = match root.attribute("xml:base") {
            Some(own) if owl_api::version(text).is_some() => {
                References::CutAfter(own.to_owned(), base)
            }
            _ if text.contains(" IRI=\"#") || text.contains("<IRI>#") => {
                References::RelativeTo(base)
            }
            _ => References::InFullWith(base),
        };
        let is_used = |name: &str| {
            text.contains(&format!("IRI=\"{name}:")) || text.contains(&format!("IRI>{name}:"))
        };
        // The four standard prefixes are known to Roost, but other readers need them declared.
        prefixes.retain(|name, _| {
            let is_declared = text.contains(&format!("name=\"{name}\"")) || is_used(name);
            is_declared
                && (!name.is_empty()
                    || is_used(name)
                    || matches!(references, References::CutAfter(..)))
        });
        let names_plain_literals = text.contains("PlainLiteral\"");
        Self {
            prefixes,
            references,
            style: XmlStyle::of(text),
            names_plain_literals,
            ..Self::default()
        }
    }

    pub(super) fn spelled(&self, iri: &str) -> Spelled {
        let abbreviated = self.prefixes.abbreviate(iri);
        let (relative, abbreviated) = match &self.references {
            References::InFull | References::InFullWith(_) => (None, abbreviated),
            References::RelativeTo(base) => (base.relative(iri), abbreviated),
            References::CutAfter(start, base) => {
                let rest = iri.strip_prefix(start).filter(|rest| base.resolve(rest) == *iri);
                // The OWL API also abbreviates an IRI that is just a namespace.
                let whole = self.prefixes.iter().find(|(_, namespace)| *namespace == iri);
                if let Some((name, _)) = whole.filter(|_| rest.is_none()) {
                    return Spelled::Abbreviated(format!("{name}:"));
                }
                let is_xml_name = !owl_api::split_iri(iri).1.is_empty() && !iri.starts_with(start);
                (
                    rest,
                    abbreviated.filter(|name| {
                        is_xml_name
                            && name
                                .split(':')
                                .nth(1)
                                .is_some_and(|local| local.starts_with(starts_name))
                    }),
                )
            }
        };
        abbreviated.map_or_else(
            || Spelled::Reference(relative.unwrap_or(iri).to_owned()),
            Spelled::Abbreviated,
        )
    }

    /// Spells `new` in the form in which `reference` has spelled `old`.
    pub(super) fn respelled(&self, reference: &str, old: &str, new: &str) -> Spelled {
        match &self.references {
            References::InFullWith(base) | References::RelativeTo(base) => Spelled::Reference(
                base.relative_like(reference, old, new).unwrap_or(new.to_owned()),
            ),
            References::InFull | References::CutAfter(..) => self.spelled(new),
        }
    }

    /// Returns a statement whose first line is indented by `margin`, without that indentation.
    pub(super) fn indented(
        &self,
        statement: &Statement,
        margin: &str,
    ) -> Result<String, WriteError> {
        let writer = Self { margin: margin.to_owned(), ..self.clone() };
        written(|out| writer.statement(out, statement))
    }

    pub(super) fn attribute(&self, name: &str, value: &str) -> Result<String, WriteError> {
        written(|out| self.style.push_attribute(out, name, value))
    }

    pub(super) fn literal(&self, literal: &Literal) -> Result<String, WriteError> {
        written(|out| self.term(out, 1, &literal.clone().into(), None))
    }

    pub(super) fn escaped(&self, text: &str) -> Result<String, WriteError> {
        let mut out = String::new();
        self.style.push_text(&mut out, text).map(|()| out)
    }

    /// Returns the element for an IRI that names no entity. `prefix` is that of OWL's namespace.
    pub(super) fn name_element(&self, prefix: &str, iri: &Spelled) -> Result<String, WriteError> {
        let name = if matches!(iri, Spelled::Reference(_)) { "IRI" } else { "AbbreviatedIRI" };
        Ok(format!("<{prefix}{name}>{}</{prefix}{name}>", self.escaped(iri.text())?))
    }

    pub fn start(out: &mut String, preamble: &Preamble) -> Result<Self, WriteError> {
        let writer = Self {
            prefixes: preamble.prefixes.clone(),
            margin: "    ".into(),
            unit: "    ".into(),
            ..Self::default()
        };
        out.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Ontology");
        push_attribute(out, "xmlns", owl::NAMESPACE)?;
        for (name, iri) in ["ontologyIRI", "versionIRI"].into_iter().zip(preamble.iris()) {
            push_attribute(out, name, iri)?;
        }
        out.push('>');
        let prefixes =
            preamble.prefixes.iter().map(|(name, namespace)| Statement::prefix(name, namespace));
        for statement in prefixes.chain(preamble.imports_and_annotations().iter().cloned()) {
            writer.statement(out, &statement)?;
        }
        Ok(writer)
    }

    fn statement(&self, out: &mut String, statement: &Statement) -> Written {
        match (statement.constructor, statement.args.as_slice()) {
            (C::Prefix, [Term::Text(name), Term::Text(namespace)]) => {
                self.open(out, 1, "Prefix");
                push_attribute(out, "name", name)?;
                close_with_attribute(out, "IRI", namespace)
            }
            (C::Import, [Term::Iri(iri)]) => {
                self.open(out, 1, "Import");
                self.close_with_text(out, "Import", iri)
            }
            (C::OntologyAnnotation, _) => {
                self.construct(out, 1, &statement.clone().recast(C::Annotation))
            }
            _ => self.construct(out, 1, statement),
        }
    }

    fn open(&self, out: &mut String, depth: usize, name: &str) {
        self.new_line(out, depth);
        out.extend(["<", name]);
    }

    fn new_line(&self, out: &mut String, depth: usize) {
        out.extend(["\n", &self.margin, &self.unit.repeat(depth - 1)]);
    }

    fn close(&self, out: &mut String, depth: usize, name: &str) {
        self.open(out, depth, &format!("/{name}>"));
    }

    fn construct(&self, out: &mut String, depth: usize, construct: &Construct) -> Written {
        let own = construct.constructor;
        self.open(out, depth, own.name());
        let mut slots = construct.slots().peekable();
        let is_attribute = matches!(own, C::FacetRestriction | C::BuiltInAtom | C::Variable);
        match slots.next_if(|(_, term)| is_attribute || matches!(term, Term::Count(_))) {
            Some((_, Term::Count(count))) => {
                push_attribute(out, "cardinality", &count.to_string())?
            }
            Some((slot, Term::Iri(iri))) => {
                push_attribute(out, if slot.name == "facet" { "facet" } else { "IRI" }, iri)?;
            }
            _ => {}
        }
        if slots.peek().is_none() {
            out.push_str("/>");
            return Ok(());
        }
        out.push('>');
        construct.annotations.iter().try_for_each(|it| self.construct(out, depth + 1, it))?;
        let declared = construct.declared().map(|(kind, _)| kind);
        for (slot, term) in slots {
            let kind = declared.or(slot.sort.entity_kind());
            if own == C::DLSafeRule {
                let part = if slot.name == "body" { "Body" } else { "Head" };
                self.open(out, depth + 1, part);
                out.push('>');
                self.term(out, depth + 2, term, kind)?;
                self.close(out, depth + 1, part);
            } else {
                self.term(out, depth + 1, term, kind)?;
            }
        }
        self.close(out, depth, own.name());
        Ok(())
    }

    fn term(
        &self,
        out: &mut String,
        depth: usize,
        term: &Term,
        kind: Option<EntityKind>,
    ) -> Written {
        match term {
            Term::Construct(inner) => self.construct(out, depth, inner),
            Term::Many(members) => {
                members.iter().try_for_each(|it| self.term(out, depth, it, kind))
            }
            Term::Iri(iri) => self.iri(out, depth, iri, kind),
            Term::Blank(node) => {
                self.open(out, depth, "AnonymousIndividual");
                close_with_attribute(out, "nodeID", node.label())
            }
            Term::Literal(literal) => {
                self.open(out, depth, "Literal");
                if let Some(language) = literal.language() {
                    push_attribute(out, "xml:lang", language)?;
                }
                let plain = self.names_plain_literals.then_some(vocab::rdf::PLAIN_LITERAL);
                if let Some(datatype) = literal.datatype().map(Iri::as_str).or(plain) {
                    self.style.push_attribute(out, "datatypeIRI", datatype)?;
                }
                self.close_with_text(out, "Literal", &literal.lexical)
            }
            Term::Count(_) | Term::Kind(_) | Term::Text(_) | Term::Absent => Ok(()),
        }
    }

    fn iri(&self, out: &mut String, depth: usize, iri: &Iri, kind: Option<EntityKind>) -> Written {
        let spelled = self.spelled(iri);
        match kind {
            Some(kind) => {
                self.open(out, depth, kind.name());
                self.style.push_attribute(out, spelled.attribute(), spelled.text())?;
                out.push_str("/>");
            }
            None => {
                self.new_line(out, depth);
                out.push_str(&self.name_element("", &spelled)?);
            }
        }
        Ok(())
    }

    fn close_with_text(&self, out: &mut String, name: &str, text: &str) -> Written {
        out.push('>');
        self.style.push_text(out, text)?;
        out.extend(["</", name, ">"]);
        Ok(())
    }
}

impl SyntaxWriter for OwlXml {
    fn group(&mut self, out: &mut String, group: &[Statement]) -> Written {
        group.iter().try_for_each(|statement| self.construct(out, 1, statement))
    }

    fn end(&mut self, out: &mut String) -> Result<(), WriteError> {
        out.push_str("\n</Ontology>\n");
        Ok(())
    }
}

fn close_with_attribute(out: &mut String, name: &str, value: &str) -> Written {
    push_attribute(out, name, value)?;
    out.push_str("/>");
    Ok(())
}

fn written(write: impl FnOnce(&mut String) -> Written) -> Result<String, WriteError> {
    let mut out = String::new();
    write(&mut out)?;
    Ok(out.trim_start().to_owned())
}
