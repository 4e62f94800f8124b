//! Tells which added statement takes the place of which removed one, and by what change of tokens.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor, Fingerprint, Iri, Statement, Term, prelude::*};

use super::{
    Delta,
    leaves::{hash, leaf_hash, leaves},
};

/// A change to one IRI or literal, wherever a statement has it.
#[derive(Debug, Clone)]
pub(crate) struct TokenEdit {
    pub old: Term,
    /// The replacement. `None` takes a member out of its set.
    pub new: Option<Term>,
}

impl TokenEdit {
    pub fn applies_to(&self, term: &Term) -> bool {
        leaf_hash(0, term) == leaf_hash(0, &self.old)
    }

    pub fn apply(&self, statement: &Statement) -> Statement {
        statement.map_terms(&|term| match (term, &self.new) {
            (Term::Many(mut members), None) => {
                members.retain(|member| *member != self.old);
                Term::Many(members)
            }
            (term @ (Term::Iri(_) | Term::Literal(_)), Some(new)) if self.applies_to(&term) => {
                new.clone()
            }
            (term, _) => term,
        })
    }
}

pub(crate) struct Replacement<'d> {
    pub old: &'d Statement,
    pub new: &'d Statement,
    /// The change from `old` to `new`, or `None` if they differ in more than one token.
    pub edit: Option<TokenEdit>,
}

impl Replacement<'_> {
    /// Whether the new statement belongs with another entity than the old one.
    pub fn changes_subject(&self) -> bool {
        matches!(self.old.subjects(), [only @ Term::Iri(_)] if !self.new.subjects().contains(only))
    }
}

pub(crate) struct Replacements<'d> {
    by_old: HashMap<Fingerprint, Replacement<'d>>,
    /// The added statements that replace nothing.
    pub additions: Vec<&'d Statement>,
    /// The entities whose statements are being changed rather than deleted.
    reworked: HashSet<&'d Iri>,
}

impl<'d> Replacements<'d> {
    pub fn find(delta: &'d Delta) -> Self {
        let mut matcher = Matcher {
            removed: delta.removed.iter().collect(),
            added: delta.added.iter().collect(),
            found: Vec::new(),
        };
        let declared: HashSet<_> =
            delta.added.iter().filter_map(|it| Some(it.declared()?.1)).collect();
        if !delta.removed.is_empty() && !delta.added.is_empty() {
            matcher.pair_by_token(|statement, leaf| {
                statement.subjects() != std::slice::from_ref(leaf)
            });
            matcher.pair_by_known_redirections();
            matcher.pair_by_role();
            // A merge moves statements to another subject, but never to a new one.
            matcher
                .pair_by_token(|_, leaf| leaf.as_iri().is_some_and(|iri| !declared.contains(iri)));
            matcher.pair_by_known_redirections();
        }
        let replaced =
            matcher.found.iter().filter(|pair| pair.changes_subject()).map(|pair| pair.old);
        let reworked = delta.added.iter().chain(replaced).flat_map(Statement::subjects);
        Self {
            reworked: reworked.filter_map(Term::as_iri).chain(delta.possibly_renamed()).collect(),
            by_old: matcher.found.into_iter().map(|it| (it.old.fingerprint(), it)).collect(),
            additions: matcher.added,
        }
    }

    pub fn of(&self, removed: &Statement) -> Option<&Replacement<'d>> {
        self.by_old.get(&removed.fingerprint())
    }

    /// Whether the comments on a removed statement stay in the file. They do when it makes way for
    /// others, as in a merge or a new definition, since they may hold for those too.
    pub fn keeps_comments(&self, removed: &Statement) -> bool {
        let mut is_reworked = self.of(removed).is_some();
        removed.each_iri(&mut |iri, _| is_reworked |= self.reworked.contains(iri));
        is_reworked
    }
}

struct Matcher<'d> {
    removed: Vec<&'d Statement>,
    added: Vec<&'d Statement>,
    found: Vec<Replacement<'d>>,
}

/// The hashes of a statement with one of its IRIs or literals masked, and with it left out.
struct Variant<'d> {
    leaf: &'d Term,
    masked: u64,
    without: u64,
}

/// Returns the hash of the whole statement too. Hashes are sums, so this takes linear time.
fn variants(statement: &Statement) -> (u64, Vec<Variant<'_>>) {
    let leaves = leaves(statement);
    let hashes = leaves.iter().map(|&(path, leaf)| leaf_hash(path, leaf));
    let whole = hashes.fold(0, u64::wrapping_add);
    let mut variants = Vec::new();
    let mut indexes = HashMap::default();
    for (path, leaf) in leaves {
        if matches!(leaf, Term::Iri(_) | Term::Literal(_)) {
            let index = *indexes.entry(leaf).or_insert_with(|| {
                variants.push(Variant { leaf, masked: whole, without: whole });
                variants.len() - 1
            });
            let Variant { masked, without, .. } = &mut variants[index];
            let mask = hash((path, leaf.as_iri().is_some()));
            *masked = masked.wrapping_sub(leaf_hash(path, leaf)).wrapping_add(mask);
            *without = without.wrapping_sub(leaf_hash(path, leaf));
        }
    }
    // A changed value is likelier than a changed property.
    variants.reverse();
    (whole, variants)
}

impl<'d> Matcher<'d> {
    fn pair_by_token(&mut self, may_change: impl Fn(&Statement, &Term) -> bool) {
        let mut candidates = HashMap::<_, VecDeque<_>>::default();
        for (index, new) in self.added.iter().enumerate() {
            if new.constructor == Constructor::OntologyId || new.constructor.is_declaration() {
                continue;
            }
            let (whole, variants) = variants(new);
            candidates.entry(whole).or_default().push_back((index, None));
            for variant in variants.into_iter().filter(|it| may_change(new, it.leaf)) {
                let candidate = (index, Some(variant.leaf));
                candidates.entry(variant.masked).or_default().push_back(candidate);
            }
        }
        self.pair(|old, added| {
            let variants = variants(old).1.into_iter().filter(|it| may_change(old, it.leaf));
            let mut keys = variants.flat_map(|variant| {
                [(variant.masked, variant.leaf), (variant.without, variant.leaf)]
            });
            keys.find_map(|(key, leaf)| {
                let queue = candidates.get_mut(&key)?;
                while queue.pop_front_if(|(index, _)| added[*index].is_none()).is_some() {}
                let &(index, new) = queue.front()?;
                let edit = TokenEdit { old: leaf.clone(), new: new.cloned() };
                let is_exact = edit.apply(old).fingerprint() == added[index]?.fingerprint();
                is_exact.then_some((index, Some(edit)))
            })
        });
    }

    /// Repeats the changes from one IRI to another that have been found. This pairs the statements
    /// that had both, as after a merge, whose masked hashes differ.
    fn pair_by_known_redirections(&mut self) {
        let edits = self.found.iter().filter_map(|it| it.edit.clone());
        let edits =
            edits.filter(|edit| edit.new.as_ref().is_some_and(|new| new.as_iri().is_some()));
        let edits: HashMap<_, _> = edits.map(|edit| (edit.old.clone(), edit)).collect();
        let indexes: HashMap<_, _> =
            self.added.iter().map(|it| it.fingerprint()).zip(0..).collect();
        self.pair(|old, added| {
            let edit = leaves(old).into_iter().find_map(|(_, leaf)| edits.get(leaf))?;
            let index = *indexes.get(&edit.apply(old).fingerprint())?;
            added[index].map(|_| (index, Some(edit.clone())))
        });
    }

    /// Pairs statements of one type about one subject, and with one property if they have any.
    fn pair_by_role(&mut self) {
        let role = |statement: &'d Statement| {
            let has_property = statement.constructor.slots()[0].name == "property";
            let subject = statement.named_subject();
            (statement.constructor, subject, statement.args.first().filter(|_| has_property))
        };
        let mut candidates = HashMap::<_, VecDeque<_>>::default();
        for (index, new) in self.added.iter().enumerate() {
            candidates.entry(role(new)).or_default().push_back(index);
        }
        self.pair(|old, _| Some((candidates.get_mut(&role(old))?.pop_front()?, None)));
    }

    /// Pairs each removed statement with the added one that `choose` picks. In the list that
    /// `choose` is given, the added statements that are already paired are `None`.
    fn pair(
        &mut self,
        mut choose: impl FnMut(
            &'d Statement,
            &[Option<&'d Statement>],
        ) -> Option<(usize, Option<TokenEdit>)>,
    ) {
        let mut added: Vec<_> = self.added.drain(..).map(Some).collect();
        self.removed.retain(|&old| {
            let Some((index, edit)) = choose(old, &added) else { return true };
            self.found.extend(added[index].take().map(|new| Replacement { old, new, edit }));
            false
        });
        self.added = added.into_iter().flatten().collect();
    }
}
