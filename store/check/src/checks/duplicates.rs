//! Finds entities that share a label or a definition, or have several in one language.

use foldhash::HashMap;
use roost_db::Stated;
use roost_model::{
    Iri, Kinds, Term,
    prelude::*,
    vocab::{LABELS, obo, skos},
};
use roost_snapshot::Result;
use xxhash_rust::xxh3::xxh3_64;

use crate::{
    finding::{Collector, Finding},
    inspector::{Context, Inspector},
};

const DEFINITION_PROPERTIES: [&str; 2] = [obo::DEFINITION, skos::DEFINITION];

/// A label or a definition of an entity that is not obsolete.
struct TextAnnotation<'a> {
    stated: &'a Stated,
    subject: &'a Iri,
    /// The hash of the entity, the property and the language.
    slot_hash: u64,
    /// The hash of the language and the text.
    text_hash: u64,
}

impl<'a> TextAnnotation<'a> {
    fn of(context: &Context, stated: &'a Stated, properties: &[&str]) -> Option<Self> {
        let (property, subject, Term::Literal(text)) = stated.statement.as_annotation()? else {
            return None;
        };
        if !properties.contains(&property.as_str()) || context.deprecated.contains(subject) {
            return None;
        }
        let language = text.language().unwrap_or_default().to_ascii_lowercase();
        let hash = |parts: &[&str]| xxh3_64(parts.join("\0").as_bytes());
        Some(Self {
            stated,
            subject,
            slot_hash: hash(&[subject, property, &language]),
            text_hash: hash(&[&language, text.lexical.trim()]),
        })
    }
}

/// Finds an entity with several texts for one property and language. Maps each slot to its first
/// text.
#[derive(Default)]
struct SeveralValues(HashMap<u64, u64>);

impl SeveralValues {
    fn check(
        &mut self,
        context: &Context,
        annotation: &TextAnnotation,
        noun: &str,
        findings: &mut Collector,
    ) {
        let TextAnnotation { stated, slot_hash, text_hash, .. } = *annotation;
        if context.is_here(stated) && *self.0.entry(slot_hash).or_insert(text_hash) != text_hash {
            let cause = format!("it has another {noun} in this language");
            findings.add(|| Finding::at(&stated.statement, cause));
        }
    }
}

/// Finds texts that several entities have.
#[derive(Default)]
struct SharedValues {
    /// The first entity that was seen with each text.
    first: HashMap<u64, Iri>,
    /// Each later annotation that gives the same text to another entity, with that first entity.
    later: Vec<(Iri, Stated)>,
}

impl SharedValues {
    fn record(&mut self, annotation: &TextAnnotation) {
        let first =
            self.first.entry(annotation.text_hash).or_insert_with(|| annotation.subject.clone());
        if first != annotation.subject {
            self.later.push((first.clone(), annotation.stated.clone()));
        }
    }

    /// Reports only entities that have a kind in common, because no others can be confused.
    fn report(&self, context: &Context, findings: &mut Collector) -> Result<()> {
        let firsts = context.snapshot.entities_by_iri(self.later.iter().map(|(first, _)| first))?;
        let kinds = |iri: Option<&Iri>| {
            iri.and_then(|iri| context.usage.get(iri))
                .map_or(Kinds::NONE, |usage| usage.used | usage.used_here)
        };
        for (first, stated @ Stated { statement, .. }) in &self.later {
            let theirs = kinds(Some(first));
            let own = kinds(statement.named_subject());
            let is_first_here =
                context.usage.get(first).is_some_and(|usage| usage.is_declared_here);
            if (is_first_here || context.is_here(stated))
                && (theirs == own || theirs.intersects(own))
            {
                let name = &firsts[first].short_name;
                findings.add(|| Finding::at(statement, format!("{name} has the same text")));
            }
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct DuplicateLabels(SharedValues);

impl Inspector for DuplicateLabels {
    fn statement(&mut self, context: &Context, stated: &Stated, _: &mut Collector) {
        TextAnnotation::of(context, stated, &LABELS)
            .inspect(|annotation| self.0.record(annotation));
    }

    fn finish(&mut self, context: &Context, findings: &mut Collector) -> Result<()> {
        self.0.report(context, findings)
    }
}

#[derive(Default)]
pub struct SeveralLabels(SeveralValues);

impl Inspector for SeveralLabels {
    fn statement(&mut self, context: &Context, stated: &Stated, findings: &mut Collector) {
        TextAnnotation::of(context, stated, &LABELS)
            .inspect(|annotation| self.0.check(context, annotation, "label", findings));
    }
}

#[derive(Default)]
pub struct DuplicateDefinitions(SeveralValues, SharedValues);

impl Inspector for DuplicateDefinitions {
    fn statement(&mut self, context: &Context, stated: &Stated, findings: &mut Collector) {
        if let Some(annotation) = TextAnnotation::of(context, stated, &DEFINITION_PROPERTIES) {
            self.0.check(context, &annotation, "definition", findings);
            self.1.record(&annotation);
        }
    }

    fn finish(&mut self, context: &Context, findings: &mut Collector) -> Result<()> {
        self.1.report(context, findings)
    }
}
