//! Negation as failure, by the alternating fixpoint.
//!
//! Rules that take nothing to be absent derive too little. Judged by that, too much is absent, and
//! they derive too much; judged by that, too little again. For stratified rules the two meet, and
//! nobody has to find the strata, which axioms and equalities would have a say in.

use foldhash::{HashMap, HashSet};
use roost_model::{Cancelled, Progress};

use super::{Argument, Fault, Materialisation, Node, Triple};

/// What is taken to hold, of all that some rule needs to be absent.
#[derive(PartialEq, Eq)]
pub(super) struct Belief {
    triples: HashSet<Triple>,
    representatives: HashMap<Node, Node>,
}

impl Belief {
    pub fn holds(&self, triple: Triple) -> bool {
        self.triples
            .contains(&triple.map(|it| self.representatives.get(&it).copied().unwrap_or(it)))
    }
}

impl Materialisation {
    fn findings(&self) -> Belief {
        let denied: HashSet<_> =
            self.rules.iter().flat_map(|it| &it.rule.absent).map(|it| it[1]).collect();
        let is_open = denied.iter().any(|it| matches!(it, Argument::Variable(_)));
        Belief {
            triples: self
                .triples()
                .filter(|it| is_open || denied.contains(&Argument::Constant(it[1])))
                .collect(),
            representatives: self.merged.keys().map(|it| (*it, self.representative(*it))).collect(),
        }
    }

    /// Derives everything anew. Returns the belief that it was given.
    fn derive_under(
        &mut self,
        belief: Option<Belief>,
        is_certain: bool,
        progress: &Progress,
    ) -> Result<Option<Belief>, Cancelled> {
        self.withdraw_all_conclusions();
        self.belief = belief;
        self.saturate(is_certain, progress)?;
        Ok(self.belief.take())
    }

    /// It ends with what is certain.
    pub(super) fn alternate(&mut self, progress: &Progress) -> Result<(), Cancelled> {
        let (mut possible, mut earlier) = (None, None);
        loop {
            possible = self.derive_under(possible, true, progress)?;
            let certain = Some(self.findings());
            let size = certain.as_ref().map(|it| (it.triples.len(), it.representatives.len()));
            let is_decided = possible.as_ref().is_some_and(|own| {
                own.representatives.len() == self.merged.len()
                    && own.triples.iter().all(|it| self.holds(*it))
            });
            if is_decided || self.is_contradicted() || self.fault.is_some() || earlier == size {
                self.fault = self.fault.or((!is_decided).then_some(Fault::NotStratified));
                self.belief = possible;
                return Ok(());
            }
            earlier = size;
            self.derive_under(certain, false, progress)?;
            possible = self.fault.is_none().then(|| self.findings());
        }
    }
}
