//! Finds the triples that removed statements take with them.

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor as C, Fingerprint, Iri, Statement, grammar::Category};

use super::{Plan, bare};
use crate::{
    patch::{Delta, NOT_FOUND, Replacements, Unpatchable, first_subject},
    rdf::{
        patch::{reshape::Reshaper, statement_triples::Occurrence},
        read::graph::{Node, Triple},
        write::{Description, Value, describe::Describer},
    },
};

/// What is known about a triple that is removed.
#[derive(Clone, Default)]
pub(super) struct Removal {
    pub keeps_comments: bool,
    /// The entity that its statement is about.
    pub entity: Option<Iri>,
}

/// All the triples that spell each removed statement, whether or not they go.
pub(super) type Footprints = HashMap<Fingerprint, Vec<Triple>>;

impl Plan<'_> {
    /// Marks the triples of the removed statements for removal, and also those of the `moved`
    /// statements, which are added again.
    pub(super) fn remove(
        &mut self,
        triples: &[Triple],
        occurrences: &[Occurrence],
        delta: &Delta,
        moved: &[&Statement],
        replacements: &Replacements,
        reshaper: Option<&Reshaper>,
    ) -> Result<Footprints, Unpatchable> {
        let going = delta.removed.iter().chain(moved.iter().copied());
        let hashes: HashSet<_> = going.clone().map(Statement::fingerprint).collect();
        let in_text = occurrences.iter().map(|occurrence| &occurrence.statement);
        let staying = in_text.filter(|statement| {
            !statement.annotations.is_empty() && !hashes.contains(&statement.fingerprint())
        });
        // An axiom's triple stays for as long as any annotated twin of it does.
        let added = delta.added.iter().filter(|statement| {
            !reshaper.is_some_and(|reshaper| reshaper.ties_triple_to_reification(statement))
        });
        let wanted: HashSet<_> = staying.chain(added).map(bare).collect();
        let mut by_hash = HashMap::<_, Vec<_>>::default();
        for occurrence in occurrences {
            by_hash.entry(occurrence.statement.fingerprint()).or_default().push(occurrence);
        }
        let in_file: HashSet<_> = triples.iter().collect();
        let moved: HashSet<_> = moved.iter().map(|statement| statement.fingerprint()).collect();
        let mut parts = HashMap::default();
        let mut footprints = Footprints::default();
        for statement in
            going.filter(|removed| !matches!(removed.constructor, C::Prefix | C::OntologyId))
        {
            let fingerprint = statement.fingerprint();
            let keeps_comments =
                moved.contains(&fingerprint) || replacements.keeps_comments(statement);
            let removal = Removal { keeps_comments, entity: first_subject(statement).cloned() };
            let footprint = footprints.entry(fingerprint).or_default();
            let Some(found) = by_hash.get(&fingerprint) else {
                // Its triple may read as an axiom of another kind, now that it is seen alone.
                let triple = plain_triple(statement)
                    .filter(|removed| in_file.contains(removed))
                    .ok_or(NOT_FOUND)?;
                footprint.push(triple.clone());
                self.removed_triples.insert(triple, removal);
                continue;
            };
            let is_a_triple = |removed: &Occurrence| {
                removed.statement.annotations.is_empty() && removed.own.len() == 1
            };
            let unannotated =
                by_hash.get(&bare(statement)).filter(|_| !statement.annotations.is_empty());
            let unannotated =
                unannotated.into_iter().flatten().filter(|removed| is_a_triple(removed));
            for occurrence in found.iter().chain(unannotated) {
                footprint.extend(occurrence.own.iter().chain(&occurrence.parts).cloned());
                if !is_a_triple(occurrence) || !wanted.contains(&bare(statement)) {
                    self.removed_triples.extend(
                        occurrence.own.iter().map(|triple| (triple.clone(), removal.clone())),
                    );
                    parts.extend(occurrence.parts.iter().map(|triple| (triple, removal.clone())));
                }
            }
        }
        self.collect(triples, parts);
        Ok(footprints)
    }

    /// Marks each of the `parts` of expressions for removal if nothing else needs its subject.
    fn collect(&mut self, triples: &[Triple], parts: HashMap<&Triple, Removal>) {
        let mut leads_to = HashMap::<_, Vec<_>>::default();
        parts.keys().for_each(|part| leads_to.entry(&part.subject).or_default().push(&part.object));
        let others = triples
            .iter()
            .filter(|it| !parts.contains_key(it) && !self.removed_triples.contains_key(it));
        let mut needed: Vec<_> = others.flat_map(|it| [&it.subject, &it.object]).collect();
        while let Some(node) = needed.pop() {
            needed.extend(leads_to.remove(node).unwrap_or_default());
        }
        let spare = parts.into_iter().filter(|(part, _)| leads_to.contains_key(&part.subject));
        self.removed_triples.extend(spare.map(|(part, removal)| (part.clone(), removal)));
    }
}

/// Returns the one triple that `statement` is, if it is no more than that.
fn plain_triple(statement: &Statement) -> Option<Triple> {
    let node = |value: &Value| match value {
        Value::Iri(iri) => Some(Node::Iri(iri.clone())),
        Value::Literal(literal) => Some(Node::Literal(literal.clone())),
        Value::Blank(label) => Node::from_blank(label),
        _ => None,
    };
    (statement.constructor.category() != Category::Header).then_some(())?;
    let mut describer = Describer::default();
    describer.statement(statement);
    let [Description { subject: Some(subject), properties }] = &describer.take()[..] else {
        return None;
    };
    let [(predicate, object)] = &properties[..] else { return None };
    Some(Triple { subject: node(subject)?, predicate: predicate.clone(), object: node(object)? })
}
