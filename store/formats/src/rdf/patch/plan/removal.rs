//! Finds the triples that removed statements take with them.

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor as C, Fingerprint, Iri, Statement, grammar::Category};

use super::{Plan, bare};
use crate::{
    patch::{Delta, NOT_FOUND, Replacements, Unpatchable, first_subject},
    rdf::{
        patch::sightings::Sighting,
        read::graph::{Node, Triple},
        write::{Description, Value, describe::Describer},
    },
};

/// Why a triple goes.
#[derive(Clone, Default)]
pub(super) struct Doom {
    pub keeps_comments: bool,
    /// The entity that its statement is about.
    pub entity: Option<Iri>,
}

/// All the triples that spell each removed statement, whether or not they go.
pub(super) type Footprints = HashMap<Fingerprint, Vec<Triple>>;

impl Plan<'_> {
    /// Dooms the triples of the removed statements, and of the `moved`, which are added again.
    pub(super) fn remove(
        &mut self,
        triples: &[Triple],
        sightings: &[Sighting],
        delta: &Delta,
        moved: &[&Statement],
        replacements: &Replacements,
    ) -> Result<Footprints, Unpatchable> {
        let going = delta.removed.iter().chain(moved.iter().copied());
        let hashes: HashSet<_> = going.clone().map(Statement::fingerprint).collect();
        let sighted = sightings.iter().map(|sighting| &sighting.statement);
        let staying =
            sighted.filter(|it| !it.annotations.is_empty() && !hashes.contains(&it.fingerprint()));
        // An axiom's triple stays for as long as any annotated twin of it does.
        let wanted: HashSet<_> = staying.chain(&delta.added).map(bare).collect();
        let mut by_hash = HashMap::<_, Vec<_>>::default();
        for sighting in sightings {
            by_hash.entry(sighting.statement.fingerprint()).or_default().push(sighting);
        }
        let in_file: HashSet<_> = triples.iter().collect();
        let moved: HashSet<_> = moved.iter().map(|statement| statement.fingerprint()).collect();
        let mut parts = HashMap::default();
        let mut footprints = Footprints::default();
        for statement in going.filter(|it| !matches!(it.constructor, C::Prefix | C::OntologyId)) {
            let fingerprint = statement.fingerprint();
            let keeps_comments =
                moved.contains(&fingerprint) || replacements.keeps_comments(statement);
            let doom = Doom { keeps_comments, entity: first_subject(statement).cloned() };
            let footprint = footprints.entry(fingerprint).or_default();
            let Some(found) = by_hash.get(&fingerprint) else {
                // Its triple may read as an axiom of another kind, now that it is seen alone.
                let triple =
                    plain_triple(statement).filter(|it| in_file.contains(it)).ok_or(NOT_FOUND)?;
                footprint.push(triple.clone());
                self.doomed.insert(triple, doom);
                continue;
            };
            let is_a_triple =
                |it: &Sighting| it.statement.annotations.is_empty() && it.own.len() == 1;
            let unannotated =
                by_hash.get(&bare(statement)).filter(|_| !statement.annotations.is_empty());
            let unannotated = unannotated.into_iter().flatten().filter(|it| is_a_triple(it));
            for sighting in found.iter().chain(unannotated) {
                footprint.extend(sighting.own.iter().chain(&sighting.parts).cloned());
                if !is_a_triple(sighting) || !wanted.contains(&bare(statement)) {
                    self.doomed
                        .extend(sighting.own.iter().map(|triple| (triple.clone(), doom.clone())));
                    parts.extend(sighting.parts.iter().map(|triple| (triple, doom.clone())));
                }
            }
        }
        self.collect(triples, parts);
        Ok(footprints)
    }

    /// Dooms each of the `parts` of expressions whose subject nothing else needs.
    fn collect(&mut self, triples: &[Triple], parts: HashMap<&Triple, Doom>) {
        let mut leads_to = HashMap::<_, Vec<_>>::default();
        parts.keys().for_each(|part| leads_to.entry(&part.subject).or_default().push(&part.object));
        let others =
            triples.iter().filter(|it| !parts.contains_key(it) && !self.doomed.contains_key(it));
        let mut needed: Vec<_> = others.flat_map(|it| [&it.subject, &it.object]).collect();
        while let Some(node) = needed.pop() {
            needed.extend(leads_to.remove(node).unwrap_or_default());
        }
        let spare = parts.into_iter().filter(|(part, _)| leads_to.contains_key(&part.subject));
        self.doomed.extend(spare.map(|(part, doom)| (part.clone(), doom)));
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
