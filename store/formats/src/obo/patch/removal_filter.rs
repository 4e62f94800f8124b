//! Decides which lines of a file stay when statements are removed, and which go.

use std::collections::BTreeMap;

use foldhash::HashSet;
use roost_model::{Fingerprint, Iri, Statement};

use super::{outline::Section, renamed};
use crate::{
    obo::{
        context::Context,
        layout::Draft,
        meaning::{Meaning, default_namespace, is_implied, meanings, vocabulary},
        stanza::{Kind, Stanza},
        tags,
    },
    patch::Delta,
};

/// The clauses that are removed from one stanza.
#[derive(Default)]
pub struct Removal {
    /// The indexes of the clauses, and whether the statement of each lives on in another form.
    pub dropped: BTreeMap<usize, bool>,
    pub is_gone: bool,
    /// Whether a stanza that goes leaves its comments behind.
    pub keeps_comments: bool,
    has_default_namespace: bool,
}

impl Removal {
    pub fn draft(&self, stanza: &Stanza) -> Draft {
        let mut draft = Draft::new(stanza.kind, stanza.id());
        let kept = stanza.clauses.iter().enumerate().filter(|it| !self.dropped.contains_key(&it.0));
        kept.for_each(|(_, clause)| draft.take(&clause.tag));
        if self.has_default_namespace {
            draft.take("namespace");
        }
        draft
    }
}

pub struct RemovalFilter<'a> {
    context: &'a Context,
    whole: &'a Delta,
    added: HashSet<Fingerprint>,
    pub removed: HashSet<Fingerprint>,
    pub kept: HashSet<Fingerprint>,
    /// The entities that get a `namespace` line because the default has changed.
    with_new_namespace: HashSet<&'a Iri>,
    /// The entities that have stanzas, if a symmetric axiom must be in the earlier of its two
    /// stanzas. Otherwise this is empty.
    pair_owners: HashSet<Iri>,
    possibly_renamed: HashSet<&'a Iri>,
    described: HashSet<Iri>,
    /// The statements that the removed lines have made.
    loose: Vec<Statement>,
}

impl<'a> RemovalFilter<'a> {
    /// `delta` is what remains of the `whole` edit once the ids have been replaced.
    pub fn new(context: &'a Context, delta: &'a Delta, whole: &'a Delta) -> Self {
        let annotations = delta.added.iter().filter_map(Statement::as_annotation);
        let namespaces = annotations.filter(|(property, ..)| *property == tags::NAMESPACE);
        let default_namespace = tags::property("default-namespace");
        let is_default_namespace = |it: &Statement| it.args[0].is_iri(&default_namespace);
        Self {
            context,
            whole,
            added: whole.added.iter().map(Statement::fingerprint).collect(),
            removed: delta.removed.iter().map(Statement::fingerprint).collect(),
            kept: HashSet::default(),
            with_new_namespace: match whole.removed.iter().any(is_default_namespace) {
                true => namespaces.map(|(_, subject, _)| subject).collect(),
                false => HashSet::default(),
            },
            pair_owners: HashSet::default(),
            possibly_renamed: delta.possibly_renamed(),
            described: HashSet::default(),
            loose: Vec::new(),
        }
    }

    /// Moves a `disjoint_from` to the other stanza where a rename has made that the first.
    pub fn sort_pairs_among<'s>(&mut self, stanzas: impl Iterator<Item = &'s Stanza>) {
        if !self.whole.renames().is_empty() {
            self.pair_owners = stanzas.map(|stanza| self.context.iri(stanza.id())).collect();
        }
    }

    fn hits(&self, meaning: &Meaning) -> bool {
        meaning.statements.iter().any(|it| self.removed.contains(&it.fingerprint()))
    }

    pub fn removal(&mut self, section: &Section) -> Removal {
        let stanza = &section.stanza;
        let context = self.context;
        let mut meanings = meanings(stanza, context);
        let identity = (stanza.kind != Kind::Header).then(|| meanings.remove(0));
        let (mut going, mut staying): (Vec<_>, Vec<_>) =
            meanings.into_iter().partition(|it| self.hits(it));
        // A second name is written as a `property_value` only while the first name exists. When the
        // first goes, the second is written anew.
        let tag = |meaning: &Meaning| {
            meaning.clauses.first().map_or("", |index| &stanza.clauses[*index].tag)
        };
        let single_tags: HashSet<_> =
            going.iter().map(tag).filter(|tag| tags::SINGLE.contains(tag)).collect();
        let vacant: Vec<_> = single_tags.into_iter().map(tags::property).collect();
        let is_misplaced = |meaning: &mut Meaning| match tag(meaning) {
            "property_value" => vacant.iter().any(|own| meaning.statements[0].args[0].is_iri(own)),
            "disjoint_from" | "equivalent_to" if !self.pair_owners.is_empty() => {
                let other = context.iri(stanza.clauses[meaning.clauses[0]].value());
                other < context.iri(stanza.id())
                    && self.pair_owners.contains(&other)
                    && self.added.contains(&meaning.statements[0].fingerprint())
            }
            _ => false,
        };
        going.extend(staying.extract_if(.., is_misplaced));
        let declaration = identity.as_ref().and_then(|it| it.statements.first());
        let is_undeclared =
            declaration.is_some_and(|statement| self.removed.contains(&statement.fingerprint()));
        let is_gone = is_undeclared && staying.is_empty();
        let mut dropped = BTreeMap::new();
        for meaning in &going {
            let lives_on = meaning.statements.first().is_some_and(|statement| {
                let mut may_be_renamed = false;
                statement
                    .each_iri(&mut |iri, _| may_be_renamed |= self.possibly_renamed.contains(iri));
                may_be_renamed
                    || !self.removed.contains(&statement.fingerprint())
                    || self.added.contains(&renamed(statement, self.whole).fingerprint())
            });
            dropped.extend(meaning.clauses.iter().map(|index| (*index, lives_on)));
        }
        let mut default = default_namespace(stanza, context);
        default.take_if(|_| self.with_new_namespace.contains(&context.iri(stanza.id())));
        let has_default_namespace = default.as_ref().is_some_and(|it| !self.hits(it));
        for mut meaning in identity.into_iter().chain(default) {
            if is_gone {
                meaning.statements.retain(|it| !is_implied(it));
                self.loose.extend(meaning.statements);
            } else {
                self.keep(meaning);
            }
        }
        self.loose.extend(going.into_iter().flat_map(|meaning| meaning.statements));
        staying.into_iter().for_each(|meaning| self.keep(meaning));
        let keeps_comments = is_gone && self.possibly_renamed.contains(&context.iri(stanza.id()));
        Removal { dropped, is_gone, keeps_comments, has_default_namespace }
    }

    pub fn embedded(&mut self, statement: &Statement) {
        let fingerprint = statement.fingerprint();
        if !self.removed.contains(&fingerprint) {
            self.kept.insert(fingerprint);
        }
    }

    fn keep(&mut self, meaning: Meaning) {
        self.kept.extend(meaning.statements.iter().map(Statement::fingerprint));
        for property in meaning.properties {
            if self.described.insert(property.clone()) {
                self.kept.extend(vocabulary(&property).map(|it| it.fingerprint()));
            }
        }
    }

    /// Returns the added statements, and those that would otherwise be lost with the removed lines.
    pub fn to_write(&self, delta: &Delta) -> Vec<Statement> {
        let is_lost = |statement: &&Statement| {
            let fingerprint = statement.fingerprint();
            !self.removed.contains(&fingerprint) && !self.kept.contains(&fingerprint)
        };
        self.loose.iter().filter(is_lost).chain(&delta.added).cloned().collect()
    }
}
