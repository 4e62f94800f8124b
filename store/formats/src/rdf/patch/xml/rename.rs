//! Writes renames and changed prefixes into RDF/XML, where a name may be an element, an attribute
//! or a value, and may depend on a namespace, the base or an entity.

use std::{ops::Range, rc::Rc};

use foldhash::HashMap;
use roost_model::{Iri, Prefixes, vocab::rdf};

use super::{namespaces, respelled_value};
use crate::{
    base::Base,
    owl_api::{self, split_iri},
    patch::{
        Job, Patched, PrefixChanges, Renames, Splices, UNWRITABLE, Unpatchable, moved_namespace,
    },
    rdf::xml_names::rdf_name,
    xml::{self, Handler, Stop, Tag, XmlStyle, attribute_spans, attribute_value, tag_name},
};

pub(crate) fn rename(splices: &mut Splices, job: &Job) -> Patched {
    let changes = PrefixChanges::of(job.delta);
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
    Ok(finder.found.respell(splices, job, &changes))
}

/// What elements below the root have declared. That stays as it is, and hides the root's.
struct Scope {
    namespaces: Prefixes,
    base: Option<Base>,
}

/// The name of an element or of an attribute.
struct QualifiedName {
    /// In the start tag, and in the end tag if there is one.
    spans: Vec<Range<usize>>,
    iri: Iri,
    is_attribute: bool,
    scope: Rc<Scope>,
}

/// An attribute whose value is an IRI.
struct Reference {
    attribute: Range<usize>,
    /// With entities expanded. For `rdf:ID`, with a `#` before it.
    written: String,
    iri: Iri,
    is_id: bool,
    /// Set if it does not depend on the root's base.
    base: Option<Base>,
}

#[derive(Default)]
struct Found {
    root: Range<usize>,
    /// The root's namespaces and its base, with the attributes that declare them.
    declarations: Vec<(Option<String>, String, Range<usize>)>,
    names: Vec<QualifiedName>,
    references: Vec<Reference>,
}

struct Open {
    scope: Rc<Scope>,
    /// The index of its name among those found.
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

fn expand(name: &str, scope: &Scope, root: &Prefixes) -> Option<Iri> {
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

/// The entities of a file, with the values that they have had and will have.
struct Entities<'t> {
    text: &'t str,
    old: XmlStyle,
    new: XmlStyle,
}

impl Entities<'_> {
    /// Returns the name of the entity that an attribute's value starts with, and what follows it.
    fn split<'w>(&self, attribute: &Range<usize>, written: &'w str) -> Option<(&str, &'w str)> {
        let raw = self.text[attribute_value(self.text, attribute.clone())].strip_prefix('&')?;
        let (name, value) =
            self.old.entities.iter().find(|(name, _)| raw.split(';').next() == Some(name))?;
        Some((name, written.strip_prefix(value)?))
    }

    /// Returns what the value of an attribute expands to once the entities have moved.
    fn expanded(&self, attribute: &Range<usize>, written: &str) -> String {
        let moved = self.split(attribute, written).and_then(|(name, tail)| {
            Some([&self.new.entities.iter().find(|(own, _)| own == name)?.1, tail].concat())
        });
        moved.unwrap_or_else(|| written.to_owned())
    }
}

impl Found {
    fn respell(
        &self,
        splices: &mut Splices,
        job: &Job,
        changes: &PrefixChanges,
    ) -> Result<(), Unpatchable> {
        let (text, renames) = (job.text, job.delta.renames());
        let entities = self.move_entities(splices, renames)?;
        let set_value = |splices: &mut Splices, attribute: &Range<usize>, old: &str, new: &str| {
            let span = attribute_value(text, attribute.clone());
            if entities.expanded(attribute, old) != new {
                splices.replace(span.clone(), respelled_value(&text[span], new, &entities.new)?);
            }
            Ok(())
        };
        let mut base = Base::of_file(&job.input.home);
        let mut prefixes = Prefixes::default();
        let is_in_use = |name: &str, namespace: &str| {
            let mut own = self
                .names
                .iter()
                .filter(|it| !renames.contains_key(&it.iri) && it.iri.starts_with(namespace));
            name == "rdf" && own.any(|it| text[it.spans[0].clone()].starts_with("rdf:"))
        };
        for (prefix, old, attribute) in &self.declarations {
            let Some(name) = prefix else {
                let relative =
                    self.references.iter().filter(|it| it.base.is_none() && it.iri != *it.written);
                // The OWL API takes the default namespace for the base.
                let default = changes.meaning("", &format!("{old}#")).map(str::to_owned);
                let default = default.filter(|_| owl_api::version(text).is_some());
                let new = moved_namespace(relative.map(|it| (&*it.written, &it.iri)), renames)
                    .or_else(|| Some(default?.strip_suffix('#')?.to_owned()))
                    .unwrap_or(old.clone());
                set_value(splices, attribute, old, &new)?;
                base = base.moved_to(&new);
                continue;
            };
            match changes.meaning(name, old).or(is_in_use(name, old).then_some(old)) {
                Some(new) => {
                    set_value(splices, attribute, old, new)?;
                    prefixes.insert(name, new);
                }
                None => {
                    splices.replace(text[..attribute.start].trim_end().len()..attribute.end, "")
                }
            }
        }
        let mut added = Prefixes::default();
        changes.new_ones().for_each(|(name, namespace)| added.insert(name, namespace));
        prefixes.fall_back_on(&added);
        for name in &self.names {
            name.respell(splices, renames, &mut prefixes, &mut added, &entities.new)?;
        }
        namespaces::declare(splices, self.root.clone(), &added, &entities.new)?;
        for Reference { attribute, written, iri, is_id, base: own_base } in &self.references {
            let (base, new) = (own_base.as_ref().unwrap_or(&base), renames.get(iri).unwrap_or(iri));
            if base.resolve(&entities.expanded(attribute, written)) == *new {
                continue;
            }
            let reference = base.relative_like(written, iri, new).unwrap_or(new.to_string());
            let span = attribute_value(text, attribute.clone());
            let id = reference.strip_prefix('#').filter(|id| *is_id && split_iri(id) == ("", *id));
            if *is_id && id.is_none() {
                let name =
                    text[attribute.clone()].find("ID").map_or(0, |offset| attribute.start + offset);
                splices.replace(name..name + "ID".len(), "about");
            }
            splices.replace(
                span.clone(),
                respelled_value(&text[span], id.unwrap_or(&reference), &entities.new)?,
            );
        }
        Ok(())
    }

    /// Moves each entity along with the names that start with it, so that they stay as they are.
    fn move_entities<'t>(
        &self,
        splices: &mut Splices<'t>,
        renames: &Renames,
    ) -> Result<Entities<'t>, Unpatchable> {
        let text = splices.text();
        let old = XmlStyle::of(text);
        let mut entities = Entities { text, new: old.clone(), old };
        let mut uses = HashMap::<_, Vec<_>>::default();
        for reference in &self.references {
            if let Some((name, tail)) = entities.split(&reference.attribute, &reference.written) {
                uses.entry(name.to_owned()).or_default().push((tail, &reference.iri));
            }
        }
        for (name, value) in &mut entities.new.entities {
            let Some(uses) = uses.get(name) else { continue };
            let mark = format!("&{name};");
            // An entity that a literal or another entity uses must keep its value.
            let known = uses.len() + text[self.root.clone()].matches(&mark).count();
            let moved = moved_namespace(uses.iter().copied(), renames)
                .filter(|_| text.matches(&mark).count() == known);
            let declarations = text[..self.root.start].match_indices("<!ENTITY").map(|(at, _)| at);
            let mut declarations =
                declarations.filter(|at| text[*at..].split_whitespace().nth(1) == Some(name));
            let start = declarations.find_map(|at| Some(at + text[at..].find(['"', '\''])? + 1));
            if let Some((moved, start)) =
                moved.zip(start).filter(|(_, start)| text[*start..].starts_with(&**value))
            {
                let spelled = respelled_value("", &moved, &XmlStyle::default())?;
                if !spelled.contains(['&', '%']) {
                    splices.replace(start..start + value.len(), spelled);
                    *value = moved;
                }
            }
        }
        Ok(entities)
    }
}

impl QualifiedName {
    /// Declares a namespace in `prefixes` and in `added`, if the new name needs one.
    fn respell(
        &self,
        splices: &mut Splices,
        renames: &Renames,
        prefixes: &mut Prefixes,
        added: &mut Prefixes,
        style: &XmlStyle,
    ) -> Result<(), Unpatchable> {
        let old = &splices.text()[self.spans[0].clone()];
        let new = renames.get(&self.iri).unwrap_or(&self.iri);
        if expand(old, &self.scope, prefixes).as_ref() == Some(new) {
            return Ok(());
        }
        // A class whose IRI ends in no XML name can only be the value of `rdf:type`.
        let is_nameless = split_iri(new).1.is_empty();
        let description = [rdf::NAMESPACE, "Description"].concat();
        let iri = if is_nameless { &description } else { new.as_str() };
        let (namespace, local) = split_iri(iri);
        let mut visible = self.scope.namespaces.clone();
        visible.fall_back_on(prefixes);
        let fitting = visible
            .iter()
            .filter(|(name, own)| *own == namespace && !(self.is_attribute && name.is_empty()));
        let old_prefix = old.split_once(':').map_or("", |(prefix, _)| prefix);
        let prefix = fitting.map(|(name, _)| name.to_owned()).max_by_key(|name| name == old_prefix);
        let prefix = prefix.unwrap_or_else(|| {
            let (name, namespace) = namespaces::new_prefix(iri, &visible);
            prefixes.insert(&name, namespace);
            added.insert(&name, namespace);
            name
        });
        let name = if prefix.is_empty() { local.to_owned() } else { format!("{prefix}:{local}") };
        self.spans.iter().for_each(|span| splices.replace(span.clone(), name.as_str()));
        if is_nameless {
            let mut attribute = String::new();
            style
                .push_attribute(&mut attribute, &format!("{prefix}:type"), new)
                .map_err(|_| UNWRITABLE)?;
            splices.insert(self.spans[0].end, attribute);
        }
        Ok(())
    }
}
