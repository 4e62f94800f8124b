//! What stays in a file when statements are removed, and what goes.

use foldhash::HashSet;
use roost_model::{Fingerprint, Iri, Statement};

use super::{
    clause::Clause,
    context::Context,
    layout::Draft,
    meaning::{Meaning, default_namespace, is_implied, meanings, vocabulary},
    stanza::{Kind, Stanza},
    tags,
};
use crate::patch::{Delta, Unpatchable};

/// A stanza of the file, and what goes from it.
pub struct Block<'a> {
    pub stanza: &'a Stanza,
    pub dropped: Vec<&'a Clause>,
    pub is_gone: bool,
    has_default_namespace: bool,
}

impl Block<'_> {
    pub fn draft(&self) -> Draft {
        let mut draft = Draft::new(self.stanza.kind, self.stanza.id());
        let kept = self.stanza.clauses.iter().filter(|it| !is_among(it, &self.dropped));
        kept.for_each(|clause| draft.take(&clause.tag));
        if self.has_default_namespace {
            draft.take("namespace");
        }
        draft
    }
}

#[derive(Default)]
pub struct Sieve {
    pub removed: HashSet<Fingerprint>,
    found: HashSet<Fingerprint>,
    pub kept: HashSet<Fingerprint>,
    described: HashSet<Iri>,
    /// Said by lines that go.
    loose: Vec<Statement>,
}

impl Sieve {
    pub fn new(delta: &Delta) -> Self {
        Self {
            removed: delta.removed.iter().map(Statement::fingerprint).collect(),
            ..Self::default()
        }
    }

    fn hits(&self, meaning: &Meaning) -> bool {
        meaning.statements.iter().any(|it| self.removed.contains(&it.fingerprint()))
    }

    pub fn block<'a>(&mut self, stanza: &'a Stanza, context: &Context) -> Block<'a> {
        let mut meanings = meanings(stanza, context);
        let identity = (stanza.kind != Kind::Header).then(|| meanings.remove(0));
        let (mut going, mut staying): (Vec<_>, Vec<_>) =
            meanings.into_iter().partition(|it| self.hits(it));
        // A second name is a `property_value` only until the first goes. It is then written anew.
        let tag = |it: &Meaning| it.clauses.first().map_or("", |index| &stanza.clauses[*index].tag);
        let vacant: Vec<_> = going
            .iter()
            .map(tag)
            .filter(|it| tags::SINGLE.contains(it))
            .map(tags::property)
            .collect();
        let is_heir = |it: &mut Meaning| {
            tag(it) == "property_value"
                && vacant.iter().any(|own| it.statements[0].args[0].is_iri(own))
        };
        going.extend(staying.extract_if(.., is_heir));
        let declaration = identity.as_ref().and_then(|it| it.statements.first());
        let is_undeclared = declaration.is_some_and(|it| self.removed.contains(&it.fingerprint()));
        let is_gone = is_undeclared && staying.is_empty();
        let indexes = going.iter().flat_map(|it| &it.clauses);
        let dropped = indexes.map(|index| &stanza.clauses[*index]).collect();
        let default = default_namespace(stanza, context);
        let has_default_namespace = default.as_ref().is_some_and(|it| !self.hits(it));
        for mut meaning in identity.into_iter().chain(default) {
            if is_gone {
                meaning.statements.retain(|it| !is_implied(it));
                self.loosen(meaning);
            } else {
                self.keep(meaning);
            }
        }
        going.into_iter().for_each(|meaning| self.loosen(meaning));
        staying.into_iter().for_each(|meaning| self.keep(meaning));
        Block { stanza, dropped, is_gone, has_default_namespace }
    }

    pub fn embedded(&mut self, statement: &Statement) {
        let fingerprint = statement.fingerprint();
        let set =
            if self.removed.contains(&fingerprint) { &mut self.found } else { &mut self.kept };
        set.insert(fingerprint);
    }

    fn keep(&mut self, meaning: Meaning) {
        self.kept.extend(meaning.statements.iter().map(Statement::fingerprint));
        for property in meaning.properties {
            if self.described.insert(property.clone()) {
                self.kept.extend(vocabulary(&property).map(|it| it.fingerprint()));
            }
        }
    }

    fn loosen(&mut self, meaning: Meaning) {
        self.found.extend(meaning.statements.iter().map(Statement::fingerprint));
        self.loose.extend(meaning.statements);
    }

    /// The additions, and what would otherwise be lost with the lines that go.
    pub fn to_write(&self, delta: &Delta) -> Result<Vec<Statement>, Unpatchable> {
        if !delta.removed.iter().all(|it| self.found.contains(&it.fingerprint()) || is_implied(it))
        {
            return Err(Unpatchable("a removed statement has no line of its own in the file"));
        }
        let is_lost = |statement: &&Statement| {
            let fingerprint = statement.fingerprint();
            !self.removed.contains(&fingerprint) && !self.kept.contains(&fingerprint)
        };
        Ok(self.loose.iter().filter(is_lost).chain(&delta.added).cloned().collect())
    }
}

pub fn is_among(clause: &Clause, others: &[&Clause]) -> bool {
    others.iter().any(|other| other.span == clause.span)
}
