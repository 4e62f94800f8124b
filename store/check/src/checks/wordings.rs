//! Labels and definitions, of which an entity should have one in each language, and for itself.

use foldhash::HashMap;
use roost_db::Stated;
use roost_model::{
    Iri, Kinds, Term,
    vocab::{LABELS, obo, skos},
};
use roost_snapshot::Result;
use xxhash_rust::xxh3::xxh3_64;

use super::Inspector;
use crate::{
    fault::{Fault, Faults},
    survey::Survey,
};

const DEFINING: [&str; 2] = [obo::DEFINITION, skos::DEFINITION];

/// A label or a definition of an entity that is not obsolete.
struct Wording<'a> {
    stated: &'a Stated,
    subject: &'a Iri,
    /// The hash of the entity, the property and the language.
    place: u64,
    /// The hash of the language and the text.
    words: u64,
}

impl<'a> Wording<'a> {
    fn of(survey: &Survey, stated: &'a Stated, properties: &[&str]) -> Option<Self> {
        let (property, subject, Term::Literal(text)) = stated.statement.as_annotation()? else {
            return None;
        };
        (properties.contains(&property.as_str()) && !survey.deprecated.contains(subject)).then(
            || {
                let language = text.language().unwrap_or_default().to_ascii_lowercase();
                let hash = |parts: &[&str]| xxh3_64(parts.join("\0").as_bytes());
                let place = hash(&[subject, property, &language]);
                Self { stated, subject, place, words: hash(&[&language, text.lexical.trim()]) }
            },
        )
    }
}

/// The first words in each place.
#[derive(Default)]
struct Places(HashMap<u64, u64>);

impl Places {
    fn fill(&mut self, survey: &Survey, wording: &Wording, noun: &str, faults: &mut Faults) {
        let Wording { stated, place, words, .. } = *wording;
        if survey.is_here(stated) && *self.0.entry(place).or_insert(words) != words {
            let cause = format!("it has another {noun} in this language");
            faults.note(|| Fault::at(&stated.statement, cause));
        }
    }
}

#[derive(Default)]
struct Owners {
    /// The first entity with each wording.
    first: HashMap<u64, Iri>,
    /// What gives it to another, each with the first.
    later: Vec<(Iri, Stated)>,
}

impl Owners {
    fn claim(&mut self, wording: &Wording) {
        let first = self.first.entry(wording.words).or_insert_with(|| wording.subject.clone());
        if first != wording.subject {
            self.later.push((first.clone(), wording.stated.clone()));
        }
    }

    /// Only entities of one kind can be mistaken for each other.
    fn report(&self, survey: &Survey, faults: &mut Faults) -> Result<()> {
        let firsts = survey.snapshot.entities_by_iri(self.later.iter().map(|it| &it.0))?;
        let kinds = |iri: Option<&Iri>| {
            iri.and_then(|it| survey.facts.get(it)).map_or(Kinds::NONE, |it| it.used | it.used_here)
        };
        for (first, stated @ Stated { statement, .. }) in &self.later {
            let (theirs, own) = (kinds(Some(first)), kinds(statement.named_subject()));
            let is_first_here = survey.facts.get(first).is_some_and(|it| it.is_declared_here);
            if (is_first_here || survey.is_here(stated))
                && (theirs == own || theirs.intersects(own))
            {
                let name = &firsts[first].short_name;
                faults.note(|| Fault::at(statement, format!("{name} has the same")));
            }
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct SharedLabels(Owners);

impl Inspector for SharedLabels {
    fn statement(&mut self, survey: &Survey, stated: &Stated, _: &mut Faults) {
        Wording::of(survey, stated, &LABELS).inspect(|it| self.0.claim(it));
    }

    fn finish(&mut self, survey: &Survey, faults: &mut Faults) -> Result<()> {
        self.0.report(survey, faults)
    }
}

#[derive(Default)]
pub struct SeveralLabels(Places);

impl Inspector for SeveralLabels {
    fn statement(&mut self, survey: &Survey, stated: &Stated, faults: &mut Faults) {
        Wording::of(survey, stated, &LABELS).inspect(|it| self.0.fill(survey, it, "label", faults));
    }
}

#[derive(Default)]
pub struct Definitions(Places, Owners);

impl Inspector for Definitions {
    fn statement(&mut self, survey: &Survey, stated: &Stated, faults: &mut Faults) {
        if let Some(wording) = Wording::of(survey, stated, &DEFINING) {
            self.0.fill(survey, &wording, "definition", faults);
            self.1.claim(&wording);
        }
    }

    fn finish(&mut self, survey: &Survey, faults: &mut Faults) -> Result<()> {
        self.1.report(survey, faults)
    }
}
