//! Decides what becomes of each item and each head, and which frame each new statement goes to.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use roost_model::{
    Constructor as C, EntityKind, Fingerprint, Statement, Term,
    syntax::manchester::{Clause, Renderer},
    vocab,
};

use super::{
    frames::{Frame, Frames, Item, Subject, clause_for, item_key},
    rename::names_entity,
    spelling::Speller,
};
use crate::{
    manchester::read::FrameNames,
    owl_api::Order,
    patch::{Fate, Job, Replacements, Splices, tokens::StatementTokens},
};

/// What changes in one frame, old or new.
#[derive(Default)]
pub(super) struct FrameEdit {
    /// What becomes of each item, by the index of its clause and its own index. The other items are
    /// kept.
    pub fates: HashMap<(usize, usize), Fate>,
    /// If the statement that the head makes is removed: whether its comments stay.
    pub head_removed: Option<bool>,
    /// The declaration that the head has to state.
    pub declaration: Option<Statement>,
    pub new: Vec<(&'static Clause, Statement)>,
}

#[derive(Default)]
pub(super) struct Plan {
    /// The edit of each frame, by the frame's index.
    pub edits: BTreeMap<usize, FrameEdit>,
    pub new_frames: BTreeMap<Subject, FrameEdit>,
    /// The statements of the header, the rules and the lists.
    pub frameless: Vec<Statement>,
}

pub(super) struct Planner<'a> {
    pub job: &'a Job<'a>,
    pub frames: &'a Frames,
    pub speller: &'a Speller,
    pub order: Option<Order>,
}

/// The statements that the text makes once its tokens are edited, each with the index of its frame.
type Written = HashSet<(Fingerprint, Option<usize>)>;

impl Planner<'_> {
    /// Returns the plan, and makes the edits that change single tokens right away.
    pub fn plan(&self, splices: &mut Splices) -> Plan {
        let replacements = Replacements::find(self.job.delta);
        let removed: HashSet<_> =
            self.job.delta.removed.iter().map(Statement::fingerprint).collect();
        let names = FrameNames::with(self.frames.names.clone(), self.job.input, self.job.signature);
        let renamed: HashSet<_> = self.job.renamed.iter().map(Statement::fingerprint).collect();
        let mut plan = Plan::default();
        let mut written = Written::default();
        let mut moved = Vec::new();
        for (index, frame) in self.frames.all.iter().enumerate() {
            // Returns the fate of a statement's text. `is_in_order` tells whether it can stay put.
            let mut settle = |span, old: &Statement, is_in_order: bool| {
                let fingerprint = old.fingerprint();
                let edit = replacements.of(old).and_then(|it| it.edit.as_ref());
                let new = edit.map_or_else(|| old.clone(), |edit| edit.apply(old));
                let can_stay = is_in_order && self.is_sorted(&new, frame);
                let is_written = match edit {
                    Some(edit)
                        if can_stay
                            && edit.new.is_some()
                            && !frame.subject.iter().any(|it| mentions(&it.1, &edit.old)) =>
                    {
                        let respell = |token: &str, from: &_, to: &_| {
                            self.speller.respell(token, from, to, names_entity(old, from))
                        };
                        StatementTokens::new(self.job.text, span, &names).edit(
                            splices,
                            old,
                            edit,
                            &self.speller.names,
                            respell,
                        )
                    }
                    _ if removed.contains(&fingerprint) => false,
                    _ => can_stay,
                };
                if is_written {
                    written.extend([(new.fingerprint(), Some(index)), (new.fingerprint(), None)]);
                    return Fate::Keep;
                }
                let is_moved = !removed.contains(&fingerprint);
                moved.extend(is_moved.then_some(new));
                Fate::of_removal(is_moved || replacements.keeps_comments(old))
            };
            let mut edit = FrameEdit::default();
            if let Some(own) = &frame.statement
                && own.constructor != C::OntologyId
                && (removed.contains(&own.fingerprint())
                    || (frame.subject.is_none() && renamed.contains(&own.fingerprint())))
            {
                let fate = settle(
                    frame.head.clone(),
                    own,
                    self.order.is_none() || own.constructor == C::DLSafeRule,
                );
                edit.head_removed = fate.goes().then_some(fate == Fate::Remove);
            }
            for (part_index, part) in frame.parts.iter().enumerate() {
                let is_in_order = self.stays_in_order(&part.items, &replacements, &removed);
                for (item_index, item) in part.items.iter().enumerate() {
                    let fate = item
                        .concerned
                        .as_deref()
                        .map(|old| settle(item.span.clone(), old, is_in_order));
                    edit.fates.extend(
                        fate.filter(Fate::goes).map(|fate| ((part_index, item_index), fate)),
                    );
                }
            }
            if edit.head_removed.is_some() || !edit.fates.is_empty() {
                plan.edits.insert(index, edit);
            }
        }
        let mut seen = HashSet::default();
        let added = self
            .job
            .delta
            .added
            .iter()
            .chain(&moved)
            .filter(|statement| seen.insert(statement.fingerprint()));
        let mut added = Vec::from_iter(
            added.map(|it| self.order.map_or_else(|| it.clone(), |order| order.sorted(it))),
        );
        added.sort_by_key(|statement| statement.constructor);
        self.add(&mut plan, added, &written);
        plan
    }

    /// Whether the sets in a statement are in order. A frame states a pair either way round.
    fn is_sorted(&self, statement: &Statement, frame: &Frame) -> bool {
        self.order.is_none_or(|order| {
            let mut sorted = order.sorted(statement);
            if let ([Term::Many(pair)], Some((_, subject))) =
                (sorted.args.as_mut_slice(), &frame.subject)
            {
                pair.sort_by_key(|member| member != subject);
            }
            sorted == *statement
        })
    }

    /// Whether a clause whose items are in order stays so when their tokens are edited.
    fn stays_in_order(
        &self,
        items: &[Item],
        replacements: &Replacements,
        removed: &HashSet<Fingerprint>,
    ) -> bool {
        let Some(order) = self.order.filter(|_| items.iter().any(|item| item.concerned.is_some()))
        else {
            return true;
        };
        let keys = items.iter().filter_map(|item| match item.concerned.as_deref() {
            Some(old) if removed.contains(&old.fingerprint()) => replacements
                .of(old)
                .filter(|it| it.edit.is_some())
                .map(|it| item_key(order, it.new)),
            _ => Some(item.key.clone()),
        });
        let fixed = items.iter().filter(|item| item.concerned.is_none()).map(|item| &item.key);
        keys.is_sorted() || !fixed.is_sorted()
    }

    fn add(&self, plan: &mut Plan, added: Vec<Statement>, written: &Written) {
        // If several frames are about one subject, new items go into the one that has the most.
        let mut homes = HashMap::default();
        let mut kinds = HashMap::default();
        for (index, frame) in self.frames.all.iter().enumerate() {
            if let Some(subject) = &frame.subject {
                let best = homes.entry(subject).or_insert((frame.parts.len(), index));
                *best = (frame.parts.len(), index).max(*best);
                kinds.entry(subject.1.clone()).or_insert(subject.0);
            }
        }
        for (kind, iri) in added.iter().filter_map(Statement::declared) {
            kinds.entry(iri.into()).or_insert(kind);
        }
        for statement in added {
            let is_written = |frame| written.contains(&(statement.fingerprint(), frame));
            let subjects = self.subjects(&statement, &kinds);
            if subjects.is_empty() && !is_written(None) {
                plan.frameless.push(statement.clone());
            }
            for subject in subjects {
                let home = homes.get(&subject).map(|(_, index)| *index);
                if is_written(home.filter(|_| self.order.is_some()))
                    && (home.is_some() || self.order.is_none())
                {
                    continue;
                }
                let clause = clause_for(&statement, subject.0);
                let edit = match home {
                    Some(index) => plan.edits.entry(index).or_default(),
                    None => plan.new_frames.entry(subject).or_default(),
                };
                match clause {
                    Some(clause) => edit.new.push((clause, statement.clone())),
                    None => edit.declaration = Some(statement.clone()),
                }
            }
            // Readers know the kind of an entity only from its frame.
            statement.each_iri(&mut |iri, kind| {
                let subject = kind.map(|kind| (kind, Term::from(iri)));
                let is_ambiguous = kind.is_some_and(crate::Signature::has)
                    && self.job.delta.undeclared.contains(iri)
                    && !vocab::is_reserved(iri);
                let is_needed = self.order.is_some() || is_ambiguous;
                if let Some(subject) = subject.filter(|it| is_needed && !homes.contains_key(it)) {
                    plan.new_frames.entry(subject).or_default();
                }
            });
        }
    }

    /// Returns the subjects of the frames that state a statement. The OWL API states one about two
    /// things alike in the frames of both.
    fn subjects(&self, statement: &Statement, kinds: &HashMap<Term, EntityKind>) -> Vec<Subject> {
        if let Some((kind, iri)) = statement.declared() {
            return vec![(kind, iri.into())];
        }
        let Some((clause, owner)) =
            Clause::of(statement).and_then(|it| Some((it, it.owner(statement)?)))
        else {
            return Vec::new();
        };
        if clause.is_annotations() {
            let known = || self.job.delta.subjects.get(owner.as_iri()?)?.kinds.first();
            let kind = kinds.get(owner).copied().or_else(known);
            return vec![(kind.unwrap_or(EntityKind::NamedIndividual), owner.clone())];
        }
        let is_list = clause.kind == EntityKind::NamedIndividual
            && Renderer::frameless_keyword(statement).is_some();
        match statement.subjects() {
            _ if self.order.is_some() && is_list && !statement.annotations.is_empty() => Vec::new(),
            pair @ [_, _] if self.order.is_some() => {
                let named =
                    pair.iter().filter(|member| *member == owner || member.as_iri().is_some());
                let mut both = Vec::from_iter(named.map(|member| (clause.kind, member.clone())));
                both.dedup();
                both
            }
            _ => vec![(clause.kind, owner.clone())],
        }
    }
}

fn mentions(subject: &Term, term: &Term) -> bool {
    let is_within = |inner: &Statement| term.as_iri().is_none_or(|iri| inner.mentions(iri));
    subject == term || subject.as_construct().is_some_and(is_within)
}
