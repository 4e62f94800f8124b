//! Searches as the user types. Matches come in tiers, from the best kind to the worst. Each tier
//! gets its candidates from an index, and is tried only if the earlier tiers found too few.

use std::{cell::OnceCell, ops::Range};

use foldhash::HashSet;
use roost_db::{Annotated, IriId, TextField, composed, fold, normal_forms, words};
use roost_model::{
    Kinds,
    vocab::{DEFINITIONS, LABELS, SYNONYMS},
};
use roost_snapshot::{
    Entity, Result, Snapshot,
    entity::language_rank,
    snapshot::{NAME_FIELDS, has_wanted_kind},
};

/// How many candidates of a tier are ranked, at least.
const CANDIDATES: usize = 1000;

/// How many candidates are examined in one step.
const STEP: usize = 64;

/// The least length of a selective word. The index is slow to find everything that starts with a
/// shorter one.
const SELECTIVE: usize = 3;

/// The part of an entity in which a search has found its words.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Matched {
    /// The OBO id or the prefixed name.
    Id,
    /// The IRI.
    Iri,
    /// A label.
    Label,
    /// A synonym.
    Synonym,
    /// A definition.
    Definition,
}

/// One result of a search.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hit {
    /// The entity that was found.
    pub entity: Entity,
    /// Where the words were found.
    pub matched: Matched,
    /// The label, synonym, definition or name that contains the words.
    pub text: String,
    /// The byte ranges of the matching words in `text`.
    pub marks: Vec<Range<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tier {
    /// A whole IRI, prefixed name or OBO id.
    SpelledOut,
    /// A whole label, local name or synonym.
    Exact(TextField),
    /// The words of an id, such as its number.
    IdWords,
    IriStart,
    LabelStart,
    /// All words in one text of this field.
    Words(TextField),
    /// Some words in one name of the entity, and the others in another.
    Scattered,
}

const TIERS: [Tier; 12] = [
    Tier::SpelledOut,
    Tier::Exact(TextField::Label),
    Tier::Exact(TextField::LocalName),
    Tier::Exact(TextField::Synonym),
    Tier::IdWords,
    Tier::IriStart,
    Tier::LabelStart,
    Tier::Words(TextField::Label),
    Tier::Words(TextField::LocalName),
    Tier::Words(TextField::Synonym),
    Tier::Scattered,
    Tier::Words(TextField::Definition),
];

struct Search<'a> {
    snapshot: &'a Snapshot<'a>,
    text: &'a str,
    folded: &'a str,
    words: Vec<&'a str>,
    candidates: usize,
    /// The IRIs that have the words in any field, or `None` if there are many.
    few: OnceCell<Option<Vec<IriId>>>,
}

/// Finds resources by id, IRI, label, synonym or definition. The best matches come first, and
/// deprecated entities last.
pub fn search(snapshot: &Snapshot, text: &str, limit: usize) -> Result<Vec<Hit>> {
    search_in(snapshot, &TIERS, text, Kinds::NONE, limit)
}

/// Works like [`search`], but ignores definitions. If `wanted` is not empty,
/// only those kinds are found.
pub(crate) fn search_names(
    snapshot: &Snapshot,
    text: &str,
    wanted: Kinds,
    limit: usize,
) -> Result<Vec<Entity>> {
    let hits = search_in(snapshot, &TIERS[..TIERS.len() - 1], text, wanted, limit)?;
    Ok(hits.into_iter().map(|hit| hit.entity).collect())
}

fn search_in(
    snapshot: &Snapshot,
    tiers: &[Tier],
    text: &str,
    wanted: Kinds,
    limit: usize,
) -> Result<Vec<Hit>> {
    let folded = &fold(text);
    let text = text.trim();
    let candidates = CANDIDATES.max(limit.saturating_mul(2));
    let search = Search {
        snapshot,
        text,
        folded,
        words: words(folded).collect(),
        candidates,
        few: OnceCell::new(),
    };
    let mut hits = Vec::new();
    let mut deprecated = Vec::new();
    let mut seen = HashSet::default();
    'tiers: for &tier in tiers {
        for ids in search.candidates(tier)?.chunks(STEP) {
            let kinds = snapshot.database.kinds(ids, &snapshot.scope)?;
            let is_wanted = |id: &IriId| {
                !seen.contains(id)
                    && kinds.get(id).is_some_and(|kinds| has_wanted_kind(*kinds, wanted))
            };
            for (id, hit) in
                search.hits(tier, &Vec::from_iter(ids.iter().copied().filter(is_wanted)))?
            {
                if seen.insert(id) {
                    if hit.entity.is_deprecated { &mut deprecated } else { &mut hits }.push(hit);
                }
            }
            if hits.len() >= limit {
                break 'tiers;
            }
        }
    }
    hits.append(&mut deprecated);
    hits.truncate(limit);
    Ok(hits)
}

impl Search<'_> {
    fn candidates(&self, tier: Tier) -> Result<Vec<IriId>> {
        let database = self.snapshot.database;
        let iri = self.text.trim_matches(['<', '>']);
        let is_one_word = !self.text.contains(char::is_whitespace);
        let looks_like_id = is_one_word
            && self.text.ends_with(|c: char| c.is_ascii_digit())
            && (self.words.len() > 1 || self.text.starts_with('0'));
        Ok(match tier {
            Tier::SpelledOut => {
                let iris = self.snapshot.possible_iris(iri)?;
                iris.iter()
                    .filter_map(|iri| database.iri_id(iri).transpose())
                    .collect::<roost_db::Result<_>>()?
            }
            Tier::Exact(TextField::LocalName) if is_one_word && self.text.len() >= SELECTIVE => {
                let ids = database.matching(
                    &self.selective_words(),
                    &[TextField::LocalName],
                    self.candidates,
                )?;
                database
                    .iris(&ids)?
                    .into_iter()
                    .filter(|(_, iri)| fold(iri.local_name()) == self.folded)
                    .map(|(id, _)| id)
                    .collect()
            }
            Tier::Exact(field) => {
                let names = database.names_from(self.folded, STEP)?.into_iter();
                names
                    .filter(|(_, length, found)| {
                        *length == self.folded.chars().count() && *found == field
                    })
                    .map(|(id, ..)| id)
                    .collect()
            }
            Tier::IdWords if looks_like_id => database.matching(
                &self.selective_words(),
                &[TextField::LocalName],
                self.candidates,
            )?,
            Tier::IriStart if is_one_word && iri.contains(':') => {
                let mut ids = Vec::new();
                for form in normal_forms(iri) {
                    ids.extend(database.iris_from(&form, self.candidates)?);
                }
                ids
            }
            Tier::IdWords | Tier::IriStart => Vec::new(),
            Tier::LabelStart => {
                let mut names = database.names_from(self.folded, self.candidates)?;
                names.sort_by_key(|(_, length, _)| *length);
                names
                    .into_iter()
                    .filter(|(.., field)| *field == TextField::Label)
                    .map(|(id, ..)| id)
                    .collect()
            }
            Tier::Words(field) => self.with_words(&[field])?,
            Tier::Scattered if self.words.len() > 1 => self.with_words(&NAME_FIELDS)?,
            Tier::Scattered => Vec::new(),
        })
    }

    fn selective_words(&self) -> Vec<&str> {
        let long: Vec<_> =
            self.words.iter().copied().filter(|word| word.len() >= SELECTIVE).collect();
        if long.is_empty() { self.words.clone() } else { long }
    }

    /// Returns candidates that have the words in `fields`. A query of the index costs about the
    /// same for a few fields as for many, so one short result for all fields is shared between the
    /// tiers.
    fn with_words(&self, fields: &[TextField]) -> Result<Vec<IriId>> {
        if self.few.get().is_none() && self.words.len() > 1 {
            let all = self.indexed(&[&NAME_FIELDS[..], &[TextField::Definition]].concat())?;
            self.few.get_or_init(|| (all.len() <= 2 * STEP).then_some(all));
        }
        self.few.get().cloned().flatten().map_or_else(|| self.indexed(fields), Ok)
    }

    /// Queries the index. Short words are left for [`Self::hits`] to check, unless the long words
    /// alone give too many candidates.
    fn indexed(&self, fields: &[TextField]) -> Result<Vec<IriId>> {
        let database = self.snapshot.database;
        let selective = self.selective_words();
        let mut ids = database.matching(&selective, fields, self.candidates)?;
        if ids.len() == self.candidates && selective.len() < self.words.len() {
            ids = database.matching(&self.words, fields, self.candidates)?;
        }
        Ok(database.sort_by_length_of_name(&ids)?)
    }

    fn hits(&self, tier: Tier, ids: &[IriId]) -> Result<Vec<(IriId, Hit)>> {
        let properties = [&LABELS[..], &SYNONYMS, &DEFINITIONS].concat();
        let annotations =
            self.snapshot.database.annotations(ids, &properties, &self.snapshot.scope)?;
        let mut hits = Vec::new();
        for entity in self.snapshot.entities(ids)? {
            let Some(id) = entity.id else { continue };
            let own: Vec<_> =
                annotations.iter().filter(|annotation| annotation.subject == id).collect();
            if let Some((matched, text)) = self.matched(tier, &entity, &own) {
                hits.push((id, Hit { marks: self.marks(&text), text, matched, entity }));
            }
        }
        // If two labels differ only in case or accents, the one that was typed comes first.
        hits.sort_by_key(|(_, hit)| composed(&hit.text) != composed(self.text));
        Ok(hits)
    }

    /// Returns where the candidate matches, and the matching text.
    /// Returns `None` if it does not match.
    fn matched(
        &self,
        tier: Tier,
        entity: &Entity,
        annotations: &[&Annotated],
    ) -> Option<(Matched, String)> {
        let field_of = |annotation: &Annotated| match annotation.property {
            index if index < LABELS.len() => Matched::Label,
            index if index < LABELS.len() + SYNONYMS.len() => Matched::Synonym,
            _ => Matched::Definition,
        };
        let best = |wanted: Matched, test: &dyn Fn(&str) -> bool| {
            let fitting = annotations
                .iter()
                .filter(|annotation| field_of(annotation) == wanted && test(&annotation.text));
            let best = fitting.min_by_key(|annotation| {
                (
                    *annotation.text != entity.name,
                    language_rank(self.snapshot.naming, annotation.language.as_deref()),
                )
            });
            best.map(|annotation| (wanted, annotation.text.trim().to_owned()))
        };
        let has_all = |text: &str| self.count_in(text) == self.words.len();
        let local_name = roost_db::spaced(entity.iri.local_name());
        let id = || Some((Matched::Id, entity.short_name.clone()));
        let by_local_name = || id().filter(|_| has_all(&local_name));
        match tier {
            Tier::SpelledOut if !self.text.contains('/') => id(),
            Tier::SpelledOut | Tier::IriStart => Some((Matched::Iri, entity.iri.to_string())),
            Tier::Exact(TextField::Label) => {
                best(Matched::Label, &|text| fold(text) == self.folded).or_else(id)
            }
            Tier::Exact(TextField::Synonym) => {
                best(Matched::Synonym, &|text| fold(text) == self.folded)
            }
            Tier::Exact(_) | Tier::IdWords | Tier::Words(TextField::LocalName) => by_local_name(),
            Tier::LabelStart => {
                best(Matched::Label, &|text| fold(text).starts_with(self.folded)).or_else(id)
            }
            Tier::Words(TextField::Label) => best(Matched::Label, &has_all)
                .or_else(|| by_local_name().filter(|_| entity.label.is_none())),
            Tier::Words(TextField::Synonym) => best(Matched::Synonym, &has_all),
            Tier::Words(TextField::Definition) => best(Matched::Definition, &has_all),
            Tier::Scattered => {
                let names = annotations
                    .iter()
                    .filter(|annotation| field_of(annotation) != Matched::Definition)
                    .map(|annotation| &*annotation.text);
                let has_some = |text: &str| self.count_in(text) > 0;
                has_all(&Vec::from_iter(names.chain([local_name.as_str()])).join(" "))
                    .then_some(())?;
                best(Matched::Synonym, &has_some).or_else(|| best(Matched::Label, &has_some))
            }
        }
    }

    /// Counts the searched words that are the start of a word of `text`.
    fn count_in(&self, text: &str) -> usize {
        let folded = fold(text);
        self.words
            .iter()
            .filter(|wanted| words(&folded).any(|word| word.starts_with(*wanted)))
            .count()
    }

    fn marks(&self, text: &str) -> Vec<Range<usize>> {
        let marked = words(text).filter(|word| self.count_in(word) > 0);
        let start = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
        marked.map(|word| start(word)..start(word) + word.len()).collect()
    }
}
