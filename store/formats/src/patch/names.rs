//! How a file spells IRIs, and how that changes with its prefixes.

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor, Iri, Prefixes, Statement, Term};

use super::{Delta, Renames};
use crate::{base::Base, xml::starts_name};

/// Habits are judged by this many bytes at the start of a file.
const SAMPLE: usize = 1 << 20;

/// The way in which a file in Turtle, functional syntax or Manchester syntax writes names.
#[derive(Clone)]
pub(crate) struct NameStyle {
    pub prefixes: Prefixes,
    pub base: Base,
    /// Whether new IRIs are written relative to the base where they can be.
    is_relative: bool,
    /// Whether every IRI that can be abbreviated is, as in the OWL API.
    always_abbreviates: bool,
    /// Older versions of the OWL API abbreviate only where the local part is an XML name.
    needs_xml_names: bool,
    in_brackets: fn(&str) -> String,
}

impl NameStyle {
    /// Returns a style without any habits. `in_brackets` spells an IRI that has no prefix.
    pub fn new(prefixes: Prefixes, base: Base, in_brackets: fn(&str) -> String) -> Self {
        Self {
            prefixes,
            base,
            is_relative: false,
            always_abbreviates: false,
            needs_xml_names: false,
            in_brackets,
        }
    }

    /// Learns which of its prefixes `text` avoids, and whether its IRIs are relative.
    #[must_use]
    pub fn learnt_from(mut self, text: &str, is_by_owl_api: bool) -> Self {
        let sample = &text[..text.floor_char_boundary(SAMPLE)];
        let mut in_full = HashMap::<_, usize>::default();
        let mut has_number_in_full = false;
        for reference in sample.split('<').skip(1).filter_map(|rest| Some(rest.split_once('>')?.0))
        {
            let iri = self.base.resolve(reference);
            let is_name = !reference.is_empty() && !reference.contains(char::is_whitespace);
            let is_namespace = reference.ends_with(['#', '/']);
            self.is_relative |= is_name
                && !is_namespace
                && iri.as_str() != reference
                && !reference.starts_with('/');
            if let Some(name) = self.prefixes.abbreviate(&iri)
                && let Some((prefix, local)) = name.split_once(':')
            {
                has_number_in_full |= !local.starts_with(starts_name);
                *in_full.entry(prefix.to_owned()).or_default() += 1;
            }
        }
        let uses = |prefix: &str, is_wanted: fn(char) -> bool| {
            let mark = format!("{prefix}:");
            let found = sample.match_indices(&mark).filter(|(at, _)| {
                sample[..*at].ends_with([' ', '\t', '\n', '(', '^'])
                    && sample[at + mark.len()..].starts_with(is_wanted)
            });
            found.count()
        };
        // If two prefixes stand for one namespace, the one that the file uses more often is kept.
        let all = self.prefixes.clone();
        self.prefixes.retain(|prefix, namespace| {
            let mut twins = all.iter().filter(|it| it.1 == namespace && it.0 != prefix);
            let count = |prefix| uses(prefix, char::is_alphanumeric);
            twins.all(|(twin, _)| count(twin) <= count(prefix))
        });
        if is_by_owl_api {
            let mut all = self.prefixes.iter();
            let has_numbers = all.any(|(prefix, _)| uses(prefix, |c| c.is_ascii_digit()) > 0);
            self.needs_xml_names = has_number_in_full || !has_numbers;
            self.always_abbreviates = true;
            self.is_relative = false;
        } else {
            // An import or a version may be written in full in any file.
            self.prefixes.retain(|prefix, _| {
                in_full
                    .get(prefix)
                    .is_none_or(|count| *count <= 2 * uses(prefix, char::is_alphanumeric))
            });
        }
        self
    }

    #[must_use]
    pub fn without_relative_iris(self) -> Self {
        Self { is_relative: false, ..self }
    }

    /// Returns the style for a part of the file that has another base.
    #[must_use]
    pub fn within(&self, base: &Base) -> Self {
        Self { base: base.clone(), ..self.clone() }
    }

    pub fn spell(&self, iri: &str) -> String {
        self.abbreviated(iri).unwrap_or_else(|| {
            (self.in_brackets)(self.base.relative(iri).filter(|_| self.is_relative).unwrap_or(iri))
        })
    }

    fn abbreviated(&self, iri: &str) -> Option<String> {
        let is_xml_name =
            |name: &String| name.split_once(':').is_some_and(|it| it.1.starts_with(starts_name));
        self.prefixes.abbreviate(iri).filter(|name| !self.needs_xml_names || is_xml_name(name))
    }

    /// Spells `new` in the form in which `token` has spelled `old`.
    pub fn respell(&self, token: &str, old: &str, new: &str) -> String {
        if self.always_abbreviates {
            return self.spell(new);
        }
        let Some(reference) = token.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'))
        else {
            let mut own = self.prefixes.clone();
            own.retain(|prefix, _| token.split_once(':').is_some_and(|(name, _)| name == prefix));
            return own.abbreviate(new).unwrap_or_else(|| self.spell(new));
        };
        match self.base.relative_like(reference, old, new) {
            Some(relative) => (self.in_brackets)(&relative),
            None if self.prefixes.abbreviate(old).is_some() => (self.in_brackets)(new),
            None => self.spell(new),
        }
    }
}

/// The prefixes that a delta takes away, gives another meaning, or adds.
#[derive(Default)]
pub(crate) struct PrefixChanges {
    removed: Prefixes,
    added: Prefixes,
}

impl PrefixChanges {
    pub fn of(delta: &Delta) -> Self {
        let mut changes = Self::default();
        delta.removed.iter().for_each(|statement| changes.removed.learn(statement));
        delta.added.iter().for_each(|statement| changes.added.learn(statement));
        changes
    }

    /// Whether names that no rename concerns may have to be spelled otherwise.
    pub fn affects_names(&self) -> bool {
        self.removed.iter().chain(self.added.iter()).next().is_some()
    }

    /// Returns what a prefix that the file declares as `namespace` must mean now, if it stays.
    pub fn meaning<'a>(&'a self, name: &str, namespace: &'a str) -> Option<&'a str> {
        match self.removed.get(name) == Some(namespace) {
            true => self.added.get(name),
            false => Some(namespace),
        }
    }

    /// Returns the prefixes that need a declaration of their own.
    pub fn new_ones(&self) -> impl Iterator<Item = (&str, &str)> {
        self.added.iter().filter(|(name, _)| self.removed.get(name).is_none())
    }

    /// Returns the name and the namespace that a statement declares.
    pub fn declared_by(statement: &Statement) -> Option<(&str, &str)> {
        match (statement.constructor, statement.args.as_slice()) {
            (Constructor::Prefix, [Term::Text(name), Term::Text(namespace)]) => {
                Some((name, namespace))
            }
            _ => None,
        }
    }

    /// Returns how many of a file's prefixes a new one should follow. The OWL API puts short names
    /// first, and other files are alphabetical or have no order.
    pub fn place(names: &[&str], new: &str) -> usize {
        if names.is_sorted() && !names.is_sorted_by_key(|name| name.len()) {
            names.partition_point(|name| *name < new)
        } else if names.is_sorted_by_key(|name| (name.len(), *name)) {
            names.partition_point(|name| (name.len(), *name) < (new.len(), new))
        } else {
            names.len()
        }
    }
}

/// Returns the new value for a base IRI or an XML entity, if most names that start with it have
/// moved to one other namespace. Each use is the text that follows it, and the IRI that this makes.
pub(crate) fn moved_namespace<'u>(
    uses: impl Iterator<Item = (&'u str, &'u Iri)>,
    renames: &Renames,
) -> Option<String> {
    let mut votes = HashMap::<_, HashSet<_>>::default();
    let mut staying = HashSet::default();
    for (tail, iri) in uses {
        match renames.get(iri).and_then(|new| new.strip_suffix(tail)) {
            Some(start) => votes.entry(start).or_default().insert(iri),
            None => staying.insert(iri),
        };
    }
    let (start, moved) = votes.into_iter().max_by_key(|(start, moved)| (moved.len(), *start))?;
    (moved.len() > staying.len().max(1)).then(|| start.to_owned())
}
