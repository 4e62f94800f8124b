//! Finds the names in RDF/XML. A name may be an element, an attribute or a value, and may depend on
//! a namespace, the base or an XML entity.

use std::{ops::Range, rc::Rc};

use roost_model::{Iri, Prefixes};

use crate::{
    base::Base,
    error::Fault,
    patch::{Job, PrefixChanges, Renames},
    rdf::xml_names::rdf_name,
    xml::{self, Handler, Stop, Tag, attribute_spans, tag_name},
};

/// The declarations of elements below the root. They are never edited, and they hide those of the
/// root.
pub(super) struct Scope {
    pub namespaces: Prefixes,
    pub base: Option<Base>,
}

/// The name of an element or of an attribute.
pub(super) struct QualifiedName {
    /// The spans of the name in the start tag, and in the end tag if there is one.
    pub spans: Vec<Range<usize>>,
    pub iri: Iri,
    pub is_attribute: bool,
    pub scope: Rc<Scope>,
}

/// An attribute whose value is an IRI.
pub(super) struct Reference {
    pub attribute: Range<usize>,
    /// The value with its XML entities expanded. The value of an `rdf:ID` has a `#` before it.
    pub written: String,
    pub iri: Iri,
    pub is_id: bool,
    /// The base of the reference, if that is not the root's base.
    pub base: Option<Base>,
}

#[derive(Default)]
pub(super) struct Found {
    pub root: Range<usize>,
    /// The root's namespaces and its base, with the attributes that declare them.
    pub declarations: Vec<(Option<String>, String, Range<usize>)>,
    pub names: Vec<QualifiedName>,
    pub references: Vec<Reference>,
}

impl Found {
    /// Finds all names that the renames of `job` or the `changes` of prefixes may concern.
    pub fn in_file(job: &Job, changes: &PrefixChanges) -> Result<Self, Fault> {
        let mut finder = Finder {
            text: job.text,
            renames: job.delta.renames(),
            takes_all: changes.affects_names(),
            file: Rc::new(Scope {
                namespaces: Prefixes::default(),
                base: Some(Base::of_file(&job.input.home)),
            }),
            open: Vec::new(),
            found: Found::default(),
        };
        xml::read(job.input, job.progress, &mut finder)?;
        Ok(finder.found)
    }
}

struct Open {
    scope: Rc<Scope>,
    /// The index of the element's name among the names that have been found.
    name: Option<usize>,
    tag_end: usize,
    /// Whether its content is markup in a literal.
    is_literal: bool,
}

struct Finder<'a> {
    text: &'a str,
    renames: &'a Renames,
    takes_all: bool,
    /// What the root declares.
    file: Rc<Scope>,
    open: Vec<Open>,
    found: Found,
}

fn declared_prefix(attribute: &str) -> Option<&str> {
    attribute.strip_prefix("xmlns:").or((attribute == "xmlns").then_some(""))
}

pub(super) fn expand(name: &str, scope: &Scope, root: &Prefixes) -> Option<Iri> {
    let (prefix, local) = name.split_once(':').unwrap_or(("", name));
    Some(Iri::new([scope.namespaces.get(prefix).or(root.get(prefix))?, local].concat()))
}

impl Finder<'_> {
    fn scope_of(&mut self, tag: &Tag, spans: &[(&str, Range<usize>)]) -> Rc<Scope> {
        let outer = self.open.last().map(|open| open.scope.clone());
        let own = tag.attributes.iter().zip(spans);
        let mut own = own
            .filter(|((name, _), _)| *name == "xml:base" || declared_prefix(name).is_some())
            .peekable();
        let inherited = outer.as_ref().unwrap_or(&self.file);
        if own.peek().is_none() && outer.is_some() {
            return inherited.clone();
        }
        let mut scope =
            Scope { namespaces: inherited.namespaces.clone(), base: inherited.base.clone() };
        for ((name, value), (_, span)) in own {
            match declared_prefix(name) {
                Some(prefix) => scope.namespaces.insert(prefix, value),
                None => {
                    scope.base =
                        scope.base.or(self.file.base.clone()).map(|base| base.moved_to(value))
                }
            }
            if outer.is_none() {
                self.found.declarations.push((
                    declared_prefix(name).map(str::to_owned),
                    value.to_string(),
                    span.clone(),
                ));
            }
        }
        if outer.is_some() {
            return Rc::new(scope);
        }
        self.file = Rc::new(scope);
        self.found.root = tag.offset as usize..tag.end as usize;
        Rc::new(Scope { namespaces: Prefixes::default(), base: None })
    }

    fn note_name(
        &mut self,
        span: Range<usize>,
        is_attribute: bool,
        scope: &Rc<Scope>,
    ) -> Option<usize> {
        let iri = expand(&self.text[span.clone()], scope, &self.file.namespaces)?;
        (self.takes_all || self.renames.contains_key(&iri)).then(|| {
            self.found.names.push(QualifiedName {
                spans: vec![span],
                iri,
                is_attribute,
                scope: scope.clone(),
            });
            self.found.names.len() - 1
        })
    }
}

impl Handler for Finder<'_> {
    fn start(&mut self, tag: &Tag) -> Result<(), Stop> {
        let head = tag.offset as usize..tag.end as usize;
        if let Some(outer) = self.open.last().filter(|open| open.is_literal) {
            self.open.push(Open {
                scope: outer.scope.clone(),
                name: None,
                tag_end: head.end,
                is_literal: true,
            });
            return Ok(());
        }
        let spans = attribute_spans(self.text, head.clone());
        let scope = self.scope_of(tag, &spans);
        let name = self.note_name(tag_name(self.text, head.start), false, &scope);
        let mut is_literal = false;
        for ((name, value), (_, span)) in
            tag.attributes.iter().zip(spans).filter(|it| !it.0.0.starts_with("xml"))
        {
            let iri =
                name.contains(':').then(|| expand(name, &scope, &self.file.namespaces)).flatten();
            if name.contains(':') {
                self.note_name(span.start..span.start + name.len(), true, &scope);
            }
            match iri.as_ref().map_or(Some(*name), |iri| rdf_name(iri)) {
                Some("parseType") => is_literal = !matches!(&**value, "Resource" | "Collection"),
                Some(own @ ("about" | "resource" | "datatype" | "type" | "ID")) => {
                    let written = if own == "ID" { format!("#{value}") } else { value.to_string() };
                    let base = scope.base.as_ref().or(self.file.base.as_ref());
                    let iri =
                        base.map_or_else(|| Iri::new(&*written), |base| base.resolve(&written));
                    let is_literal_iri = span.len() == name.len() + "=\"\"".len() + iri.len();
                    if self.renames.contains_key(&iri) || !is_literal_iri || iri != *written {
                        let base = scope.base.clone();
                        self.found.references.push(Reference {
                            attribute: span,
                            written,
                            iri,
                            is_id: own == "ID",
                            base,
                        });
                    }
                }
                _ => {}
            }
        }
        self.open.push(Open { scope, name, tag_end: head.end, is_literal });
        Ok(())
    }

    fn text(&mut self, _: &str) -> Result<(), Stop> {
        Ok(())
    }

    fn end(&mut self, offset: u64) -> Result<(), Stop> {
        if let Some(Open { name: Some(index), tag_end, .. }) = self.open.pop()
            && let Some(end_tag) = self.text[tag_end..offset as usize].rfind("</")
        {
            self.found.names[index].spans.push(tag_name(self.text, tag_end + end_tag + "<".len()));
        }
        Ok(())
    }
}
