//! Derives IRIs from the names in a model. Where an entity's IRI or label differs from the derived
//! one, the model records it in a note.

use roost_model::{Iri, Literal, classes::Item, prelude::*};

/// Pairs of a key and a value.
pub(super) type Notes = Vec<(String, String)>;

/// The source of the XMI annotation that holds notes. In XML Schema, notes are attributes in this
/// namespace.
pub(super) const NOTES: &str = "urn:roost:model";

pub(super) fn namespace(package: &str) -> String {
    if package.ends_with(['#', '/']) {
        package.to_owned()
    } else if package.contains('#') {
        format!("{package}/")
    } else {
        format!("{package}#")
    }
}

pub(super) fn escaped(name: &str) -> String {
    if name.is_empty() { "_".to_owned() } else { crate::base::percent_escaped(name) }
}

pub(super) fn in_package(package: &str, name: &str) -> String {
    namespace(package) + &escaped(name)
}

/// Returns the IRI of a feature or an enumeration literal. It includes the owner's IRI, so that two
/// classes can have features of the same name.
pub(super) fn in_classifier(owner: &str, name: &str) -> String {
    format!("{owner}.{}", escaped(name))
}

/// Returns the IRI of a package that does not state one.
pub(super) fn of_package(parent: Option<&str>, name: &str) -> String {
    match parent {
        Some(parent) => format!("{}/{}", parent.trim_end_matches(['#', '/']), escaped(name)),
        None => format!("urn:model:{}", escaped(name)),
    }
}

fn usual_label(iri: &Iri, name: &str) -> Option<Literal> {
    (iri.local_name() != name).then(|| Literal::plain(name))
}

pub(super) fn note<'a>(notes: &'a Notes, key: &str) -> Option<&'a str> {
    notes.iter().find(|note| note.0 == key).map(|note| note.1.as_str())
}

/// Returns `text` as a literal, with the language tag that is stored in the note `key`.
pub(super) fn in_language(text: &str, notes: &Notes, key: &str) -> Literal {
    match note(notes, key).filter(|tag| Literal::is_language_tag(tag)) {
        Some(language) => Literal::tagged(text, language),
        None => Literal::plain(text),
    }
}

pub(super) fn label(iri: &Iri, name: &str, notes: &Notes) -> Option<Literal> {
    let noted = note(notes, "label").map(|text| in_language(text, notes, "labelLanguage"));
    noted.or_else(|| usual_label(iri, name))
}

/// Returns the notes that are needed to read `item` back unchanged. `usual` is the IRI derived from
/// its name.
pub(super) fn notes(item: &Item, usual: &str) -> Notes {
    let is_numbered =
        |rest: &str| rest.strip_prefix('_').is_some_and(|number| number.parse::<u32>().is_ok());
    let is_usual = (item.iri.strip_prefix(usual))
        .is_some_and(|rest| rest.is_empty() || item.position.is_some() && is_numbered(rest));
    let label = item.label.as_ref().filter(|_| item.label != usual_label(&item.iri, &item.name));
    let all = [
        ("iri", (!is_usual).then_some(item.iri.as_str())),
        ("label", label.map(|it| &*it.lexical)),
        ("labelLanguage", label.and_then(Literal::language)),
        ("commentLanguage", item.comment.as_ref().and_then(Literal::language)),
    ];
    all.into_iter().filter_map(|(key, text)| Some((key.to_owned(), text?.to_owned()))).collect()
}

/// Turns a name into an identifier: `barn owl` becomes `barnOwl`, or `BarnOwl` if `is_type` is set.
/// A valid identifier stays as it is.
pub(super) fn identifier(name: &str, is_type: bool) -> String {
    let is_part = |c: char| c == '_' || c.is_alphanumeric() && crate::xml::continues_name(c);
    let mut words = name.split(|c| !is_part(c)).filter(|word| !word.is_empty());
    let first = words.next().unwrap_or("_");
    let first = if is_type && first != name { capitalised(first) } else { first.to_owned() };
    let joined = words.map(capitalised).fold(first, |all, word| all + &word);
    if joined.starts_with(crate::xml::starts_name) { joined } else { format!("_{joined}") }
}

pub(super) fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Returns `wanted` if `take` accepts it, and otherwise `wanted` with the lowest number that `take`
/// accepts.
pub(super) fn unique(wanted: &str, mut take: impl FnMut(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{wanted}_{number}"));
    std::iter::once(wanted.to_owned()).chain(numbered).find(|name| take(name)).unwrap_or_default()
}
