//! Search as you type. Each tier asks an index for candidates, and is asked only if need be.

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
    snapshot::{NAMES, fits},
};

/// How many candidates of a tier are ranked.
const CANDIDATES: usize = 1000;

/// How many are looked at in one step.
const STEP: usize = 64;

/// The index is slow to find all that a word of fewer letters begins.
const SELECTIVE: usize = 3;

/// What a search has found its words in.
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
    /// What was found.
    pub entity: Entity,
    /// Where the words were found.
    pub matched: Matched,
    /// The label, synonym, definition or name that has them.
    pub text: String,
    /// The words of the text that were looked for, by their bytes.
    pub marks: Vec<Range<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tier {
    SpelledOut,
    /// A whole label, local name or synonym.
    Exact(TextField),
    IdWords,
    IriStart,
    LabelStart,
    Words(TextField),
    /// Some words in one name, and some in another.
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
    /// All that have the words anywhere, if those are few.
    few: OnceCell<Option<Vec<IriId>>>,
}

/// Resources by id, IRI, label, synonym or definition. Best first, and deprecated ones last.
pub fn search(snapshot: &Snapshot, text: &str, limit: usize) -> Result<Vec<Hit>> {
    search_in(snapshot, &TIERS, text, Kinds::NONE, limit)
}

/// As [`Self::search`], without definitions, and among the `wanted` kinds if there are any.
pub(crate) fn named_like(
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
    let (text, folded) = (text.trim(), &fold(text));
    let candidates = CANDIDATES.max(limit.saturating_mul(2));
    let search = Search {
        snapshot,
        text,
        folded,
        words: words(folded).collect(),
        candidates,
        few: OnceCell::new(),
    };
    let (mut hits, mut deprecated, mut seen) = (Vec::new(), Vec::new(), HashSet::default());
    'tiers: for &tier in tiers {
        for ids in search.candidates(tier)?.chunks(STEP) {
            let kinds = snapshot.database.kinds(ids, &snapshot.scope)?;
            let is_wanted = |id: &IriId| {
                !seen.contains(id) && kinds.get(id).is_some_and(|it| fits(*it, wanted))
            };
            for hit in search.hits(tier, &Vec::from_iter(ids.iter().copied().filter(is_wanted)))? {
                if seen.insert(hit.0) {
                    if hit.1.entity.is_deprecated { &mut deprecated } else { &mut hits }
                        .push(hit.1);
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
        let (database, iri) = (self.snapshot.database, self.text.trim_matches(['<', '>']));
        let is_one_word = !self.text.contains(char::is_whitespace);
        let looks_like_id = is_one_word
            && self.text.ends_with(|c: char| c.is_ascii_digit())
            && (self.words.len() > 1 || self.text.starts_with('0'));
        Ok(match tier {
            Tier::SpelledOut => {
                let iris = self.snapshot.spelled_out(iri)?;
                iris.iter()
                    .filter_map(|it| database.iri_id(it).transpose())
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
                    .filter(|it| fold(it.1.local_name()) == self.folded)
                    .map(|it| it.0)
                    .collect()
            }
            Tier::Exact(field) => {
                let names = database.names_from(self.folded, STEP)?.into_iter();
                names
                    .filter(|it| it.1 == self.folded.chars().count() && it.2 == field)
                    .map(|it| it.0)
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
                names.into_iter().filter(|it| it.2 == TextField::Label).map(|it| it.0).collect()
            }
            Tier::Words(field) => self.with_words(&[field])?,
            Tier::Scattered if self.words.len() > 1 => self.with_words(&NAMES)?,
            Tier::Scattered => Vec::new(),
        })
    }

    fn selective_words(&self) -> Vec<&str> {
        let long: Vec<_> = self.words.iter().copied().filter(|it| it.len() >= SELECTIVE).collect();
        if long.is_empty() { self.words.clone() } else { long }
    }

    /// Asking the index costs about as much for a few as for many, so one answer serves all fields.
    fn with_words(&self, fields: &[TextField]) -> Result<Vec<IriId>> {
        if self.few.get().is_none() && self.words.len() > 1 {
            let all = self.indexed(&[&NAMES[..], &[TextField::Definition]].concat())?;
            self.few.set(Some(all).filter(|it| it.len() <= 2 * STEP)).ok();
        }
        self.few.get().cloned().flatten().map_or_else(|| self.indexed(fields), Ok)
    }

    /// The short words are left to [`Self::hits`], unless the others leave too many candidates.
    fn indexed(&self, fields: &[TextField]) -> Result<Vec<IriId>> {
        let (database, selective) = (self.snapshot.database, self.selective_words());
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
            let own: Vec<_> = annotations.iter().filter(|it| it.subject == id).collect();
            if let Some((matched, text)) = self.matched(tier, &entity, &own) {
                hits.push((id, Hit { marks: self.marks(&text), text, matched, entity }));
            }
        }
        // Of two labels that differ only in case or accents, the one that was typed leads.
        hits.sort_by_key(|(_, hit)| composed(&hit.text) != composed(self.text));
        Ok(hits)
    }

    /// `None` if the entity does not match after all.
    fn matched(
        &self,
        tier: Tier,
        entity: &Entity,
        annotations: &[&Annotated],
    ) -> Option<(Matched, String)> {
        let place = |it: &Annotated| match it.property {
            index if index < LABELS.len() => Matched::Label,
            index if index < LABELS.len() + SYNONYMS.len() => Matched::Synonym,
            _ => Matched::Definition,
        };
        let best = |wanted: Matched, test: &dyn Fn(&str) -> bool| {
            let fitting = annotations.iter().filter(|it| place(it) == wanted && test(&it.text));
            let best = fitting.min_by_key(|it| {
                (
                    *it.text != entity.name,
                    language_rank(self.snapshot.naming, it.language.as_deref()),
                )
            });
            best.map(|it| (wanted, it.text.trim().to_owned()))
        };
        let has_all = |text: &str| self.count_in(text) == self.words.len();
        let local_name = roost_db::spaced(entity.iri.local_name());
        let id = || Some((Matched::Id, entity.short_name.clone()));
        let by_local_name = || id().filter(|_| has_all(&local_name));
        match tier {
            Tier::SpelledOut if !self.text.contains('/') => id(),
            Tier::SpelledOut | Tier::IriStart => Some((Matched::Iri, entity.iri.to_string())),
            Tier::Exact(TextField::Label) => {
                best(Matched::Label, &|it| fold(it) == self.folded).or_else(id)
            }
            Tier::Exact(TextField::Synonym) => {
                best(Matched::Synonym, &|it| fold(it) == self.folded)
            }
            Tier::Exact(_) | Tier::IdWords | Tier::Words(TextField::LocalName) => by_local_name(),
            Tier::LabelStart => {
                best(Matched::Label, &|it| fold(it).starts_with(self.folded)).or_else(id)
            }
            Tier::Words(TextField::Label) => best(Matched::Label, &has_all)
                .or_else(|| by_local_name().filter(|_| entity.label.is_none())),
            Tier::Words(TextField::Synonym) => best(Matched::Synonym, &has_all),
            Tier::Words(TextField::Definition) => best(Matched::Definition, &has_all),
            Tier::Scattered => {
                let names = annotations
                    .iter()
                    .filter(|it| place(it) != Matched::Definition)
                    .map(|it| &*it.text);
                let has_some = |text: &str| self.count_in(text) > 0;
                has_all(&Vec::from_iter(names.chain([local_name.as_str()])).join(" "))
                    .then_some(())?;
                best(Matched::Synonym, &has_some).or_else(|| best(Matched::Label, &has_some))
            }
        }
    }

    /// How many of the words looked for begin a word of `text`.
    fn count_in(&self, text: &str) -> usize {
        let folded = fold(text);
        self.words.iter().filter(|wanted| words(&folded).any(|it| it.starts_with(*wanted))).count()
    }

    fn marks(&self, text: &str) -> Vec<Range<usize>> {
        let marked = words(text).filter(|word| self.count_in(word) > 0);
        let start = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
        marked.map(|word| start(word)..start(word) + word.len()).collect()
    }
}
