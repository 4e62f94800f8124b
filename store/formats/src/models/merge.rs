//! Writes a model's changes into its file by a three-way merge of XML trees.
//!
//! Roost renders the model before and after the edits, and compares the two trees. What is the same
//! in both stays as it is in the file, with its comments and its layout.

use foldhash::HashMap;

use super::node::Node;
use crate::{
    patch::{NOT_FOUND, Splices, Unpatchable, indentation, starts_line},
    xml,
};

const UNWRITABLE: Unpatchable = Unpatchable("XML cannot hold something that was added");
/// The attributes that identify an element among its siblings. The first one present is used.
const KEYS: [&str; 6] = ["xmi:id", "name", "ref", "source", "key", "value"];

pub(super) struct Merge<'a, 't> {
    pub splices: &'a mut Splices<'t>,
    pub text: &'a str,
}

impl Merge<'_, '_> {
    pub fn element(&mut self, own: &Node, before: &Node, after: &Node) -> Result<(), Unpatchable> {
        let margin = indentation(self.text, own.span.start);
        if before == after {
            return Ok(());
        } else if before.name != after.name
            || [own, before, after].iter().any(|node| node.has_text())
        {
            self.splices.replace(own.span.clone(), written(after, margin)?);
            return Ok(());
        }
        let is_empty = own.opened == own.span.end;
        let inside = self.text[..own.opened - 1 - usize::from(is_empty)].trim_end().len();
        self.attributes(own, before, after, inside)?;

        let in_file = keyed(own);
        let old = keyed(before);
        let new = keyed(after);
        let places: HashMap<_, _> = in_file.iter().map(|entry| (entry.0, entry.1)).collect();
        let mut olds: HashMap<_, _> = old.iter().map(|entry| (entry.0, entry.1)).collect();
        let is_gone = |key| new.iter().all(|entry| entry.0 != key);
        let first = own.children.first().filter(|child| starts_line(self.text, child.span.start));
        let inner = first.map_or(format!("{margin}  "), |child| {
            indentation(self.text, child.span.start).to_owned()
        });
        let mut at = own.opened;
        let mut added = String::new();
        for (index, &(key, child)) in new.iter().enumerate() {
            let renamed =
                || old.get(index).filter(|entry| entry.1.name == child.name && is_gone(entry.0));
            let key =
                if olds.contains_key(&key) { key } else { renamed().map_or(key, |entry| entry.0) };
            match (olds.remove(&key), places.get(&key)) {
                (Some(earlier), Some(place)) => {
                    self.element(place, earlier, child)?;
                    at = place.span.end;
                }
                (Some(earlier), None) if earlier == child => {}
                _ if is_empty => added += &format!("\n{inner}{}", written(child, &inner)?),
                _ => self.splices.insert(at, format!("\n{inner}{}", written(child, &inner)?)),
            }
        }
        for key in olds.keys() {
            self.splices.remove(places.get(key).ok_or(NOT_FOUND)?.span.clone());
        }
        if !added.is_empty() {
            self.splices.replace(inside..own.opened, format!(">{added}\n{margin}</{}>", own.name));
        }
        Ok(())
    }

    fn attributes(
        &mut self,
        own: &Node,
        before: &Node,
        after: &Node,
        end: usize,
    ) -> Result<(), Unpatchable> {
        let spans = xml::attribute_spans(self.text, own.span.start..own.opened);
        let span = |name: &str| {
            spans.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1.clone())
        };
        for (name, _) in
            before.attributes.iter().filter(|attribute| after.get(&attribute.0).is_none())
        {
            if let Some(span) = span(name) {
                self.splices.replace(self.text[..span.start].trim_end().len()..span.end, "");
            }
        }
        for (name, value) in
            after.attributes.iter().filter(|attribute| !before.attributes.contains(attribute))
        {
            let mut text = String::new();
            xml::push_attribute(&mut text, name, value).map_err(|_| UNWRITABLE)?;
            match span(name) {
                Some(span) => self.splices.replace(span, text.trim_start()),
                None => self.splices.insert(end, text),
            }
        }
        Ok(())
    }
}

/// An element's name, its identifying attribute, and the number of earlier siblings that share
/// both.
type Key<'a> = (&'a str, Option<&'a str>, usize);

fn keyed(parent: &Node) -> Vec<(Key<'_>, &Node)> {
    let mut counts = HashMap::default();
    let mut all = Vec::new();
    for child in &parent.children {
        let own = KEYS.iter().find_map(|it| child.get(it));
        let count = counts.entry((child.local(), own)).and_modify(|count| *count += 1).or_insert(0);
        all.push(((child.local(), own, *count), child));
    }
    all
}

fn written(node: &Node, margin: &str) -> Result<String, Unpatchable> {
    let mut text = String::new();
    node.write(&mut text, Some(margin)).map(|()| text).map_err(|_| UNWRITABLE)
}
