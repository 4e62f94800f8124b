//! Writes renames and changed prefixes into RDF/XML.

use std::ops::Range;

use foldhash::HashMap;
use roost_model::{Prefixes, vocab::rdf};

use super::{
    names::{Found, QualifiedName, Reference, expand},
    namespaces, respelled_value,
};
use crate::{
    base::Base,
    owl_api::{self, split_iri},
    patch::{
        Job, Patched, PrefixChanges, Renames, Splices, UNWRITABLE, Unpatchable, moved_namespace,
    },
    xml::attribute_value,
    xml_style::XmlStyle,
};

pub(crate) fn rename(splices: &mut Splices, job: &Job) -> Patched {
    let changes = PrefixChanges::of(job.delta);
    Ok(Found::in_file(job, &changes)?.respell(splices, job, &changes))
}

/// Returns the base after the changes. The OWL API uses the default namespace as the base, so the
/// two move together.
fn base_after(changes: &PrefixChanges, base: &str) -> Option<String> {
    [format!("{base}#"), base.to_owned()].iter().find_map(|old| {
        let new = changes.meaning("", old).filter(|new| new != old)?;
        Some(new.strip_suffix('#').unwrap_or(new).to_owned())
    })
}

/// The XML entities of a file, with their old and new values.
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
                let relative = self.references.iter().filter(|reference| {
                    reference.base.is_none() && reference.iri != *reference.written
                });
                let new = moved_namespace(relative.map(|it| (&*it.written, &it.iri)), renames)
                    .or_else(|| owl_api::version(text).and(base_after(changes, old)))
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
            let base = own_base.as_ref().unwrap_or(&base);
            let new = renames.get(iri).unwrap_or(iri);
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
