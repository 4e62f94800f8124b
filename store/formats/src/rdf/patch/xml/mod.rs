//! Patches RDF/XML, once it has learnt how the file is laid out.

mod blocks;
mod editor;
mod names;
mod namespaces;
mod rename;

use std::cell::RefCell;

use roost_model::vocab::rdf;

pub(crate) use self::rename::rename;
use self::{blocks::blocks, editor::Xml};
use super::{
    Blocks, Labels,
    in_order::{Layout, Syntax},
    tree::Tree,
};
use crate::{
    base::Base,
    error::Fault,
    patch::{
        Job, Patched, Splices, UNWRITABLE, Unpatchable, indentation, starts_line,
        xml_root::{open_up, root_end_tag},
    },
    rdf::write::rdf_xml::TypedNodes,
    xml::start_tag,
    xml_style::XmlStyle,
};

pub(crate) fn patch(splices: &mut Splices, job: &Job) -> Patched {
    let text = job.text;
    let layout = Layout::of(splices, job, Syntax::Xml);
    let mut all = Blocks::new(job, layout.as_ref());
    let (mut margin, mut unit) = (None, None);
    let mut typed_nodes = 0;
    let mut root = blocks(job.input, job.progress, |tree| {
        let block = tree.root();
        let own = *margin.get_or_insert(indentation(text, block.span.start));
        let mut elements = block.entries.iter().filter(|entry| !entry.span.is_empty());
        let inner = elements.find(|entry| starts_line(text, entry.span.start));
        unit =
            unit.or(inner.and_then(|entry| indentation(text, entry.span.start).strip_prefix(own)));
        if let Some(typing) = block.entries.iter().find(|entry| entry.predicate == *rdf::TYPE) {
            typed_nodes += if typing.span.is_empty() { 1 } else { -1 };
        }
        all.take(tree);
    })?;
    let end = if root.tag.is_empty() {
        Some(text.len())
    } else {
        root_end_tag(splices, root.tag.clone())
    };
    all.enclose(root.tag.clone(), end.unwrap_or(root.tag.end));
    all.labels = std::mem::take(&mut root.labels);
    let margin = margin.unwrap_or("    ");
    let is_by_owl_api = layout.as_ref().is_some_and(|layout| layout.fits(&all));
    let editor = Xml {
        text,
        prefixes: RefCell::new(root.prefixes.clone()),
        style: XmlStyle::of(text),
        margin,
        unit: [unit, Some(margin)]
            .into_iter()
            .flatten()
            .find(|it| !it.is_empty())
            .unwrap_or("    "),
        has_relative_iris: has_relative_iris(text, &root.base),
        typed_nodes: match typed_nodes {
            _ if is_by_owl_api => TypedNodes::AsOwlApi,
            ..0 => TypedNodes::Never,
            0 => TypedNodes::BuiltIn,
            1.. => TypedNodes::Always,
        },
        root,
    };
    Ok(super::apply(splices, job, &all, layout, &editor).and_then(|()| {
        let mut new = editor.prefixes.take();
        new.retain(|name, _| editor.root.prefixes.get(name).is_none());
        if end.is_none() {
            open_up(splices, editor.root.tag.clone());
        }
        let tag = if editor.root.tag.is_empty() {
            start_tag(text, all.outline[1].0.start)
        } else {
            editor.root.tag.clone()
        };
        namespaces::declare(splices, tag, &new, &editor.style)
    }))
}

/// Cuts the text into trees without editing it, and returns the labels of its blank nodes.
pub(super) fn each_tree(job: &Job, take: impl FnMut(Tree)) -> Result<Labels, Fault> {
    Ok(blocks(job.input, job.progress, take)?.labels)
}

/// Whether most subjects near the start of the file are relative to its base.
fn has_relative_iris(text: &str, base: &Base) -> bool {
    let sample = &text[..text.floor_char_boundary(1 << 20)];
    let subjects = sample.split("about=").skip(1).filter_map(|rest| rest.split(['"', '\'']).nth(1));
    let mut relative = sample.matches(":ID=").count();
    let mut absolute = 0;
    for subject in subjects.filter(|subject| !subject.is_empty() && !subject.starts_with('&')) {
        relative += usize::from(base.resolve(subject) != *subject);
        absolute += usize::from(base.relative(subject).is_some());
    }
    relative > absolute
}

/// Escapes the new value of an attribute. It uses an entity only if the `old` text did.
fn respelled_value(old: &str, new: &str, style: &XmlStyle) -> Result<String, Unpatchable> {
    let mut spelled = String::new();
    let plain = XmlStyle::default();
    let style = if old.starts_with('&') || old.is_empty() { style } else { &plain };
    style.push_value(&mut spelled, new).map_err(|_| UNWRITABLE)?;
    // The value may be in single quotes.
    Ok(spelled.replace('\'', "&apos;"))
}
