//! Declares namespaces in the root element of RDF/XML.

use std::ops::Range;

use roost_model::{Prefixes, vocab::rdf};

use crate::{
    owl_api::split_iri,
    patch::{PrefixChanges, Splices, UNWRITABLE, Unpatchable},
    xml::{attribute_spans, continues_name, starts_name, tag_name},
    xml_style::XmlStyle,
};

/// The namespaces whose usual prefix is not their last word.
const USUAL_PREFIXES: [(&str, &str); 4] = [
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("rdf", rdf::NAMESPACE),
    ("rdfs", roost_model::vocab::rdfs::NAMESPACE),
    ("skos", roost_model::vocab::skos::NAMESPACE),
];

/// Returns a prefix for the namespace of `iri` that `prefixes` does not have, with that namespace.
pub(super) fn new_prefix<'i>(iri: &'i str, prefixes: &Prefixes) -> (String, &'i str) {
    let (namespace, _) = split_iri(iri);
    let usual = USUAL_PREFIXES.iter().find(|(_, own)| *own == namespace).map(|(name, _)| *name);
    let is_prefix = |word: &&str| {
        word.starts_with(starts_name)
            && Prefixes::is_valid_name(word)
            && !word.to_lowercase().starts_with("xml")
    };
    let words = namespace.rsplit(|c| !continues_name(c));
    let word = usual
        .or(words.map(|word| word.split('.').next().unwrap_or(word)).find(is_prefix))
        .unwrap_or("ns");
    let mut names =
        (0..).map(|number| if number == 0 { word.to_owned() } else { format!("{word}{number}") });
    (names.find(|name| prefixes.get(name).is_none()).unwrap_or_default(), namespace)
}

/// Adds the declarations to the start tag `root`, among the others and with the same spacing.
pub(super) fn declare(
    splices: &mut Splices,
    root: Range<usize>,
    new: &Prefixes,
    style: &XmlStyle,
) -> Result<(), Unpatchable> {
    let text = splices.text();
    let attributes = attribute_spans(text, root.clone());
    let declared =
        attributes.iter().filter_map(|(name, span)| Some((name.strip_prefix("xmlns:")?, span)));
    let (names, spans): (Vec<_>, Vec<_>) = declared.unzip();
    let space = attributes
        .last()
        .map_or(" ", |(_, last)| &text[text[..last.start].trim_end().len()..last.start]);
    let mut new = Vec::from_iter(new.iter());
    new.sort_by_key(|(name, _)| (name.len(), *name));
    for (name, namespace) in new {
        let mut attribute = String::new();
        style
            .push_attribute(
                &mut attribute,
                format!("xmlns:{name}").trim_end_matches(':'),
                namespace,
            )
            .map_err(|_| UNWRITABLE)?;
        let at = match PrefixChanges::place(&names, name).checked_sub(1) {
            Some(previous) => spans[previous].end,
            None => spans.first().map_or(tag_name(text, root.start).end, |first| {
                text[..first.start].trim_end().len()
            }),
        };
        splices.insert(at, [space, attribute.trim_start()].concat());
    }
    Ok(())
}
