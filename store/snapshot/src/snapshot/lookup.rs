//! Finds the entity that a user means by a typed name.

use roost_db::{IriId, TextField, fold, named_alike, normal_forms, words};
use roost_model::{
    EntityKind, Iri, Kinds,
    prelude::*,
    syntax::Name,
    vocab::{self, LABELS, obo, obo_in_owl},
};

use super::Snapshot;
use crate::{
    entity::Entity,
    error::{Error, Result, is_name_error},
};

/// The fields of the search index that hold names.
pub const NAME_FIELDS: [TextField; 3] =
    [TextField::LocalName, TextField::Label, TextField::Synonym];

/// The most search results that are compared with a local name.
const LOCAL_NAME_CANDIDATES: usize = 20_000;

/// The most candidates that the message about an ambiguous name lists.
const LISTED_CANDIDATES: usize = 20;

impl Snapshot<'_> {
    /// Returns the entity with this IRI, prefixed name, OBO id, label or local name. The entity
    /// must have one of the `wanted` kinds, unless `wanted` is empty. An IRI need not be in use
    /// yet.
    pub fn find(&self, name: &str, wanted: Kinds) -> Result<Entity> {
        let name = name.trim();
        let between =
            |open, close| name.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
        let found = match (between('<', '>'), between('\'', '\'')) {
            (Some(iri), _) => self.lookup(Name::Full(iri), wanted),
            (_, Some(label)) => match self.lookup(Name::Quoted(label), wanted) {
                // The quotes may be part of the label.
                Err(error) if is_name_error(&error) => self.lookup(Name::Word(name), wanted),
                found => found,
            },
            _ => self.lookup(Name::Word(name), wanted),
        };
        self.entity(&found?.0)
    }

    /// Works like [`Self::find`] for any kind, but also fails if the ontology does not mention the
    /// entity.
    pub fn find_existing(&self, name: &str) -> Result<Entity> {
        let entity = self.find(name, Kinds::NONE)?;
        match self.kinds_of(&entity.iri)? {
            Some(_) => Ok(entity),
            None if !entity.kinds.is_empty() => Ok(entity),
            None => Err(Error::Name(format!("the ontology says nothing about <{}>", entity.iri))),
        }
    }

    /// Returns whether an entity of this kind already has `name` as its label or local name.
    pub fn is_taken(&self, name: &str, kind: EntityKind) -> Result<bool> {
        let namesakes =
            [self.with_name_in_any_case(name)?, self.with_local_name(name.trim())?].concat();
        Ok(namesakes.iter().any(|(_, kinds)| kinds.contains(kind)))
    }

    /// Returns the entity of the `wanted` kinds that has this label, or failing that this local
    /// name. Fails if several entities match.
    pub fn find_by_label(&self, label: &str, wanted: Kinds) -> Result<Option<Iri>> {
        let mut found = self.with_exact_label(label)?;
        if found.is_empty() && !label.contains(char::is_whitespace) {
            let named = self.with_name_in_any_case(label)?;
            found = named_alike(
                named.iter().map(|entity| (entity.clone(), entity.0.local_name())),
                label,
            );
        }
        found.retain(|(_, kinds)| has_wanted_kind(*kinds, wanted));
        if found.len() > 1 {
            Err(ambiguous_name(label, &found))
        } else {
            Ok(found.pop().map(|(iri, _)| iri))
        }
    }

    /// Expands an IRI, a prefixed name, an OBO id or a local name to a full IRI, which need not be
    /// in use.
    pub fn expand_iri(&self, text: &str) -> Result<Iri> {
        let text = text.trim().trim_matches(['<', '>']);
        let (prefix, local) = text.split_once(':').unwrap_or(("", text));
        let id_space = format!("{}{prefix}_", obo::NAMESPACE);
        let iri = match self.prefixes()?.get(prefix) {
            Some(namespace) if !text.is_empty() && !local.starts_with("//") => {
                [namespace, local].concat()
            }
            _ if local.starts_with("//") || matches!(prefix, "urn" | "mailto" | "tag" | "file") => {
                text.to_owned()
            }
            _ if !prefix.is_empty()
                && (self.is_obo() || self.database.has_entity_in(&id_space, &self.scope)?) =>
            {
                id_space + local
            }
            _ if prefix.is_empty() => {
                return Err(Error::Name(format!("`{text}` is neither an IRI nor a prefixed name")));
            }
            _ => return Err(Error::Name(format!("the prefix `{prefix}:` is not declared"))),
        };
        Ok(Iri::parse(&iri)?)
    }

    /// Works like [`Self::expand_iri`], but prefers an IRI in use that differs only in its Unicode
    /// normalization form.
    pub fn expand_iri_in_any_form(&self, text: &str) -> Result<Iri> {
        let mut forms = Vec::new();
        for form in normal_forms(text) {
            match self.expand_iri(&form) {
                Err(error) if is_name_error(&error) => {}
                iri => forms.push(iri?),
            }
        }
        self.first_in_use(forms)?.map_or_else(|| self.expand_iri(text), |(iri, _)| Ok(iri))
    }

    /// Returns the IRIs that `word` could stand for as a prefixed name, an OBO id or a full IRI.
    pub fn possible_iris(&self, word: &str) -> Result<Vec<Iri>> {
        let mut iris = Vec::new();
        for form in normal_forms(word) {
            let Some((prefix, local)) = form.split_once(':') else { break };
            iris.extend(self.prefixes()?.expand(&form));
            iris.extend([Iri::new(format!("{}{prefix}_{local}", obo::NAMESPACE)), Iri::new(form)]);
        }
        Ok(iris)
    }

    fn first_in_use(&self, iris: impl IntoIterator<Item = Iri>) -> Result<Option<(Iri, Kinds)>> {
        for iri in iris {
            if let Some(kinds) = self.kinds_of(&iri)? {
                return Ok(Some((iri, kinds)));
            }
        }
        Ok(None)
    }

    /// Returns the kinds of `iri`, or `None` if it is neither built in nor used in the ontology.
    pub fn kinds_of(&self, iri: &str) -> Result<Option<Kinds>> {
        let stored = self
            .database
            .kinds(self.database.iri_id(iri)?.as_slice(), &self.scope)?
            .into_values()
            .next();
        let built_in = vocab::built_in_kinds(iri);
        Ok(stored.map(|kinds| kinds | built_in).or((!built_in.is_empty()).then_some(built_in)))
    }

    /// Returns the IRIs that have, for each word of `text`, a name with a word that starts with it.
    pub fn with_words(&self, text: &str, limit: usize) -> Result<Vec<IriId>> {
        Ok(self.database.matching(&Vec::from_iter(words(&fold(text))), &NAME_FIELDS, limit)?)
    }

    /// Resolves a name. An IRI in use is tried first, then each way of matching names in turn, and
    /// last an IRI that is not in use yet.
    pub(crate) fn lookup(&self, name: Name<'_>, wanted: Kinds) -> Result<(Iri, Kinds)> {
        let text = match name {
            Name::Full(iri) if iri.is_ascii() => {
                return self.check_explicit_iri(Iri::new(iri), wanted);
            }
            Name::Full(iri) => {
                let in_use = self.first_in_use(normal_forms(iri).into_iter().map(Iri::new))?;
                return self.check_explicit_iri(
                    in_use.map_or_else(|| Iri::new(iri), |(iri, _)| iri),
                    wanted,
                );
            }
            Name::Word(text) | Name::Quoted(text) => text,
        };
        let spellings =
            if name == Name::Word(text) { self.possible_iris(text)? } else { Vec::new() };
        if let Some((iri, _)) = self.first_in_use(spellings.iter().cloned())? {
            return self.check_explicit_iri(iri, wanted);
        }
        let mut other_kind = None;
        let strategies = [
            Self::with_exact_label,
            Self::with_local_name,
            Self::with_name_in_any_case,
            Self::with_shorthand,
        ];
        for strategy in strategies {
            let mut fitting = Vec::new();
            for (iri, kinds) in strategy(self, text)? {
                if has_wanted_kind(kinds, wanted) || self.is_datalog_predicate(&iri, wanted)? {
                    fitting.push((iri, kinds));
                } else {
                    other_kind.get_or_insert(kinds);
                }
            }
            if fitting.len() > 1 {
                return Err(ambiguous_name(text, &fitting));
            }
            if let Some(only) = fitting.pop() {
                return Ok(only);
            }
        }
        if let Some(kinds) = other_kind {
            return Err(wrong_kind(text, kinds, wanted));
        }
        if spellings.is_empty() || text.contains(char::is_whitespace) {
            return Err(Error::Name(format!("nothing is called `{text}`")));
        }
        let iri = self.expand_iri(text).map_err(|error| match error {
            Error::Name(cause) => Error::Name(format!("nothing is called `{text}`, and {cause}")),
            other => other,
        });
        self.check_explicit_iri(iri?, wanted)
    }

    /// Returns whether `iri` is a Datalog predicate in a place that allows one. Only the atom of a
    /// rule does, and only there does the parser want a class, a datatype or a property.
    fn is_datalog_predicate(&self, iri: &Iri, wanted: Kinds) -> Result<bool> {
        let is_in_atom =
            wanted == Kinds::LOGICAL_PROPERTIES | EntityKind::Class | EntityKind::Datatype;
        Ok(is_in_atom && self.database.uses_in_atoms(iri)?[0])
    }

    /// Checks an IRI that the user has written out. The IRI may be new, and any entity may be
    /// punned as an individual.
    fn check_explicit_iri(&self, iri: Iri, wanted: Kinds) -> Result<(Iri, Kinds)> {
        // The usual annotation properties need no declaration before their first use.
        let mut usual = LABELS.iter().chain(&vocab::SYNONYMS).chain(&vocab::DEFINITIONS);
        let is_usual = usual.any(|property| iri == **property) || iri == *obo_in_owl::HAS_DB_XREF;
        let usual = is_usual.then_some(EntityKind::AnnotationProperty.into());
        let kinds = self.kinds_of(&iri)?.or(usual).unwrap_or_default();
        if self.database.iri_id(&iri)?.is_none() {
            Iri::parse(&iri)?;
        }
        let individual = Kinds::from(EntityKind::NamedIndividual);
        if kinds.is_empty()
            || has_wanted_kind(kinds, wanted)
            || wanted == individual
            || kinds == individual
        {
            return Ok((iri, kinds));
        }
        Err(wrong_kind(&self.entity(&iri)?.short_name, kinds, wanted))
    }

    fn with_exact_label(&self, text: &str) -> Result<Vec<(Iri, Kinds)>> {
        let labels =
            self.database.annotations(&self.database.named(text)?, &LABELS, &self.scope)?;
        let normalize_spaces = |label: &str| Vec::from_iter(label.split_whitespace()).join(" ");
        let labels = labels.iter().map(|label| (label.subject, normalize_spaces(&label.text)));
        self.with_kinds(&named_alike(labels, &normalize_spaces(text)))
    }

    fn with_local_name(&self, text: &str) -> Result<Vec<(Iri, Kinds)>> {
        let prefixes = self.prefixes()?;
        let by_default_prefix =
            normal_forms(text).into_iter().filter_map(|form| prefixes.expand(&format!(":{form}")));
        if let Some(found) = self.first_in_use(by_default_prefix)? {
            return Ok(vec![found]);
        }
        let mut candidates = self.with_words(text, LOCAL_NAME_CANDIDATES)?;
        candidates.extend(self.database.named(text)?);
        let iris = self.database.iris(&candidates)?;
        let ids = named_alike(iris.iter().map(|(id, iri)| (*id, iri.local_name())), text);
        let mut found = self.with_kinds(&ids)?;
        for (iri, kind) in vocab::built_in_entities().map(|(iri, kind)| (Iri::new(iri), kind)) {
            if iri.local_name() == text && found.iter().all(|(known, _)| *known != iri) {
                found.push((iri, kind.into()));
            }
        }
        Ok(found)
    }

    fn with_name_in_any_case(&self, text: &str) -> Result<Vec<(Iri, Kinds)>> {
        if fold(text).is_empty() {
            Ok(Vec::new())
        } else {
            self.with_kinds(&self.database.named(text)?)
        }
    }

    /// Finds properties by their OBO shorthand, such as `part_of` for `BFO:0000050`.
    fn with_shorthand(&self, text: &str) -> Result<Vec<(Iri, Kinds)>> {
        let stated = self.database.statements(&self.database.saying(
            &[obo_in_owl::SHORTHAND],
            &normal_forms(text),
            &self.scope,
        )?)?;
        let subjects = stated.iter().filter_map(|stated| stated.statement.named_subject());
        let ids = subjects.filter_map(|iri| self.database.iri_id(iri).transpose());
        self.with_kinds(&ids.collect::<roost_db::Result<Vec<_>>>()?)
    }

    fn with_kinds(&self, ids: &[IriId]) -> Result<Vec<(Iri, Kinds)>> {
        let kinds = self.database.kinds(ids, &self.scope)?;
        let with_kinds = |(id, iri): (IriId, Iri)| {
            let kinds = *kinds.get(&id)? | vocab::built_in_kinds(&iri);
            Some((iri, kinds))
        };
        Ok(self.database.iris(ids)?.into_iter().filter_map(with_kinds).collect())
    }
}

fn ambiguous_name(text: &str, candidates: &[(Iri, Kinds)]) -> Error {
    let mut message = format!("`{text}` could mean any of:");
    for (iri, _) in candidates.iter().take(LISTED_CANDIDATES) {
        message += &format!("\n  {iri}");
    }
    if candidates.len() > LISTED_CANDIDATES {
        message += &format!("\n  and {} more", candidates.len() - LISTED_CANDIDATES);
    }
    Error::Name(message)
}

/// Returns whether one of `kinds` is wanted. An empty `wanted` accepts everything.
pub fn has_wanted_kind(kinds: Kinds, wanted: Kinds) -> bool {
    wanted.is_empty() || kinds.intersects(wanted)
}

fn wrong_kind(name: &str, kinds: Kinds, wanted: Kinds) -> Error {
    let actual = kinds.first().map_or("not an entity".to_owned(), EntityKind::with_article);
    Error::Name(format!("`{name}` is {actual}, but {} is needed here", wanted.describe()))
}
