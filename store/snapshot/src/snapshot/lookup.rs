//! From what a user types to the entities that are meant.

use roost_db::{IriId, TextField, fold, named_alike, normal_forms, words};
use roost_model::{
    Constructor as C, EntityKind, Iri, Kinds,
    syntax::{Name, Names},
    vocab,
    vocab::{LABELS, obo, obo_in_owl},
};

use super::Snapshot;
use crate::{
    entity::Entity,
    error::{Error, Result},
};

/// How many IRIs with the right words are tried for a local name.
const LOCAL_NAME_CANDIDATES: usize = 20_000;

impl Snapshot<'_> {
    /// The entity with this IRI, prefixed name, OBO id, label or local name. It must be one of the
    /// `wanted` kinds, unless there are none.
    pub fn find(&self, name: &str, wanted: Kinds) -> Result<Entity> {
        let name = name.trim();
        let between = |open, close| name.strip_prefix(open).and_then(|it| it.strip_suffix(close));
        let found = match (between('<', '>'), between('\'', '\'')) {
            (Some(iri), _) => self.lookup(Name::Full(iri), wanted),
            (_, Some(label)) => self
                .lookup(Name::Quoted(label), wanted)
                .or_else(|_| self.lookup(Name::Word(name), wanted)),
            _ => self.lookup(Name::Word(name), wanted),
        };
        self.entity(&found?.0)
    }

    /// The entity with this IRI, prefixed name, OBO id, label or local name. It is an error if there
    /// is none, or more than one.
    pub fn find_existing(&self, name: &str) -> Result<Entity> {
        let entity = self.find(name, Kinds::NONE)?;
        match self.kinds_of(&entity.iri)? {
            Some(_) => Ok(entity),
            None if !entity.kinds.is_empty() => Ok(entity),
            None => Err(Error::Name(format!("the ontology says nothing about <{}>", entity.iri))),
        }
    }

    /// Whether some entity of this kind has `name` as its label or its local name.
    pub fn is_taken(&self, name: &str, kind: EntityKind) -> Result<bool> {
        let namesakes = [self.named_in_any_case(name)?, self.locally_named(name.trim())?].concat();
        Ok(namesakes.iter().any(|(_, kinds)| kinds.contains(kind)))
    }

    /// The one entity of these kinds that has `label`, if any has.
    pub fn known_as(&self, label: &str, wanted: Kinds) -> Result<Option<Iri>> {
        let mut found = self.labelled_exactly(label)?;
        if found.is_empty() && !label.contains(char::is_whitespace) {
            let named = self.named_in_any_case(label)?;
            found = named_alike(
                named.iter().map(|entity| (entity.clone(), entity.0.local_name())),
                label,
            );
        }
        found.retain(|(_, kinds)| fits(*kinds, wanted));
        if found.len() > 1 { Err(ambiguity(label, &found)) } else { Ok(found.pop().map(|it| it.0)) }
    }

    /// The IRI, in use or not, that an IRI, a prefixed name, an OBO id or a local name spells.
    pub fn typed_iri(&self, text: &str) -> Result<Iri> {
        let text = text.trim().trim_matches(['<', '>']);
        let (prefix, local) = text.split_once(':').unwrap_or(("", text));
        let space = format!("{}{prefix}_", obo::NAMESPACE);
        let iri = match self.prefixes()?.get(prefix) {
            Some(namespace) if !text.is_empty() && !local.starts_with("//") => {
                [namespace, local].concat()
            }
            _ if local.starts_with("//") || matches!(prefix, "urn" | "mailto" | "tag" | "file") => {
                text.to_owned()
            }
            _ if !prefix.is_empty()
                && (self.is_obo() || self.database.has_entity_in(&space, &self.scope)?) =>
            {
                space + local
            }
            _ if prefix.is_empty() => {
                return Err(Error::Name(format!("`{text}` is neither an IRI nor a prefixed name")));
            }
            _ => return Err(Error::Name(format!("the prefix `{prefix}:` is not declared"))),
        };
        Ok(Iri::parse(&iri)?)
    }

    /// Works like [`Self::typed_iri`], but takes an IRI in use that differs only in its normal form.
    pub fn typed_iri_in_any_form(&self, text: &str) -> Result<Iri> {
        let forms = normal_forms(text).into_iter().filter_map(|form| self.typed_iri(&form).ok());
        self.first_in_use(forms)?.map_or_else(|| self.typed_iri(text), |(iri, _)| Ok(iri))
    }

    /// The IRIs that `word` could be a spelling of.
    pub fn spelled_out(&self, word: &str) -> Result<Vec<Iri>> {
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

    /// `None` if `iri` is neither built in nor a resource of the ontology.
    pub fn kinds_of(&self, iri: &str) -> Result<Option<Kinds>> {
        let stored = self
            .database
            .kinds(self.database.iri_id(iri)?.as_slice(), &self.scope)?
            .into_values()
            .next();
        let built_in = vocab::built_in_kinds(iri);
        Ok(stored.map(|kinds| kinds | built_in).or((!built_in.is_empty()).then_some(built_in)))
    }

    fn lookup(&self, name: Name<'_>, wanted: Kinds) -> Result<(Iri, Kinds)> {
        let text = match name {
            Name::Full(iri) if iri.is_ascii() => return self.explicit(Iri::new(iri), wanted),
            Name::Full(iri) => {
                let in_use = self.first_in_use(normal_forms(iri).into_iter().map(Iri::new))?;
                return self.explicit(in_use.map_or_else(|| Iri::new(iri), |(iri, _)| iri), wanted);
            }
            Name::Word(text) | Name::Quoted(text) => text,
        };
        let spellings = if name == Name::Word(text) { self.spelled_out(text)? } else { Vec::new() };
        if let Some((iri, _)) = self.first_in_use(spellings.iter().cloned())? {
            return self.explicit(iri, wanted);
        }
        let mut misfit = None;
        let tiers = [
            Self::labelled_exactly,
            Self::locally_named,
            Self::named_in_any_case,
            Self::with_shorthand,
        ];
        for tier in tiers {
            let is_fitting = |(iri, kinds): &(Iri, Kinds)| {
                fits(*kinds, wanted) || self.is_predicate(iri, wanted)
            };
            let (mut fitting, others): (Vec<_>, Vec<_>) =
                tier(self, text)?.into_iter().partition(is_fitting);
            if fitting.len() > 1 {
                return Err(ambiguity(text, &fitting));
            }
            if let Some(only) = fitting.pop() {
                return Ok(only);
            }
            misfit = misfit.or(others.into_iter().next());
        }
        if let Some((_, kinds)) = misfit {
            return Err(wrong_kind(text, kinds, wanted));
        }
        if spellings.is_empty() || text.contains(char::is_whitespace) {
            return Err(Error::Name(format!("nothing is called `{text}`")));
        }
        let iri = self.typed_iri(text).map_err(|error| match error {
            Error::Name(cause) => Error::Name(format!("nothing is called `{text}`, and {cause}")),
            other => other,
        });
        self.explicit(iri?, wanted)
    }

    /// Where a class or a property will do, as only in an atom, so will a predicate of Datalog.
    fn is_predicate(&self, iri: &Iri, wanted: Kinds) -> bool {
        wanted == Kinds::LOGICAL_PROPERTIES | EntityKind::Class | EntityKind::Datatype
            && self.database.uses_in_atoms(iri).is_ok_and(|it| it[0])
    }

    /// An IRI that is spelled out may be new, and anything may be punned as an individual.
    fn explicit(&self, iri: Iri, wanted: Kinds) -> Result<(Iri, Kinds)> {
        // The first synonym of an ontology should need no declaration beforehand.
        let mut usual = LABELS.iter().chain(&vocab::SYNONYMS).chain(&vocab::DEFINITIONS);
        let is_usual = usual.any(|it| iri == **it) || iri == *obo_in_owl::HAS_DB_XREF;
        let usual = is_usual.then_some(EntityKind::AnnotationProperty.into());
        let kinds = self.kinds_of(&iri)?.or(usual).unwrap_or_default();
        if self.database.iri_id(&iri)?.is_none() {
            Iri::parse(&iri)?;
        }
        let individual = Kinds::from(EntityKind::NamedIndividual);
        if kinds.is_empty() || fits(kinds, wanted) || wanted == individual || kinds == individual {
            return Ok((iri, kinds));
        }
        Err(wrong_kind(&self.entity(&iri)?.short_name, kinds, wanted))
    }

    fn labelled_exactly(&self, text: &str) -> Result<Vec<(Iri, Kinds)>> {
        let labels =
            self.database.annotations(&self.database.named(text)?, &LABELS, &self.scope)?;
        let tidy = |label: &str| Vec::from_iter(label.split_whitespace()).join(" ");
        let labels = labels.iter().map(|label| (label.subject, tidy(&label.text)));
        self.with_kinds(&named_alike(labels, &tidy(text)))
    }

    fn locally_named(&self, text: &str) -> Result<Vec<(Iri, Kinds)>> {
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

    fn named_in_any_case(&self, text: &str) -> Result<Vec<(Iri, Kinds)>> {
        if fold(text).is_empty() {
            Ok(Vec::new())
        } else {
            self.with_kinds(&self.database.named(text)?)
        }
    }

    /// OBO files call `BFO:0000050` `part_of`.
    fn with_shorthand(&self, text: &str) -> Result<Vec<(Iri, Kinds)>> {
        let stated = self.database.statements(&self.database.saying(
            &[obo_in_owl::SHORTHAND],
            &normal_forms(text),
            &self.scope,
        )?)?;
        let subjects = stated.iter().filter_map(|it| it.statement.named_subject());
        let ids = subjects.filter_map(|it| self.database.iri_id(it).transpose());
        self.with_kinds(&ids.collect::<roost_db::Result<Vec<_>>>()?)
    }

    fn with_kinds(&self, ids: &[IriId]) -> Result<Vec<(Iri, Kinds)>> {
        let kinds = self.database.kinds(ids, &self.scope)?;
        let known =
            |(id, iri): (IriId, Iri)| Some((*kinds.get(&id)? | vocab::built_in_kinds(&iri), iri));
        Ok(self
            .database
            .iris(ids)?
            .into_iter()
            .filter_map(known)
            .map(|(kinds, iri)| (iri, kinds))
            .collect())
    }
}

fn ambiguity(text: &str, candidates: &[(Iri, Kinds)]) -> Error {
    let mut message = format!("`{text}` could mean any of:");
    for (iri, _) in candidates.iter().take(20) {
        message += &format!("\n  {iri}");
    }
    if candidates.len() > 20 {
        message += &format!("\n  and {} more", candidates.len() - 20);
    }
    Error::Name(message)
}

pub fn fits(kinds: Kinds, wanted: Kinds) -> bool {
    wanted.is_empty() || kinds.intersects(wanted)
}

fn wrong_kind(name: &str, kinds: Kinds, wanted: Kinds) -> Error {
    let actual = kinds.first().map_or("no entity".to_owned(), EntityKind::with_article);
    Error::Name(format!("`{name}` is {actual}, but {} is needed here", wanted.describe()))
}

impl Names for Snapshot<'_> {
    fn resolve(&self, name: Name<'_>, wanted: Kinds) -> std::result::Result<(Iri, Kinds), String> {
        let begins_label = |word| {
            let start = format!("{} ", fold(word));
            self.database.names_from(&start, 1).is_ok_and(|it| !it.is_empty())
        };
        self.lookup(name, wanted).map_err(|error| match name {
            Name::Word(word) if begins_label(word) => {
                format!("{error}; a label with spaces goes in single quotes")
            }
            _ => error.to_string(),
        })
    }

    fn atoms_of(&self, predicate: &Iri) -> &'static [C] {
        match self.database.uses_in_atoms(predicate).unwrap_or_default() {
            [true, _] => &[C::PredicateAtom],
            [_, is_built_in] if is_built_in || predicate.contains("built-in") => &[C::BuiltInAtom],
            _ => &[C::ClassAtom, C::ObjectPropertyAtom, C::DataPropertyAtom, C::PredicateAtom],
        }
    }
}

pub const NAMES: [TextField; 3] = [TextField::LocalName, TextField::Label, TextField::Synonym];

impl Snapshot<'_> {
    /// The IRIs whose names have a word beginning with each word of `text`.
    pub fn with_words(&self, text: &str, limit: usize) -> Result<Vec<IriId>> {
        Ok(self.database.matching(&Vec::from_iter(words(&fold(text))), &NAMES, limit)?)
    }
}
