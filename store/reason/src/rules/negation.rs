//! Negation as failure, by the alternating fixpoint.
//!
//! A pass in which no negated atom holds derives too little. Testing the negated atoms against that
//! result derives too much, and testing against the second result derives too little again. For
//! stratified rules the two bounds meet. This avoids computing the strata, which would depend on
//! axioms and equalities too.

use foldhash::HashSet;
use roost_model::{Cancelled, Progress};

use super::{Argument, Incompleteness, Materialisation, assumption::Assumption};

impl Materialisation {
    fn current_assumption(&self) -> Assumption {
        let negated: HashSet<_> = self
            .rules
            .iter()
            .flat_map(|planned| &planned.rule.absent)
            .map(|atom| atom[1])
            .collect();
        let is_open = negated.iter().any(|predicate| matches!(predicate, Argument::Variable(_)));
        Assumption {
            triples: self
                .triples()
                .filter(|triple| is_open || negated.contains(&Argument::Constant(triple[1])))
                .collect(),
            representatives: self
                .merged
                .keys()
                .map(|node| (*node, self.representative(*node)))
                .collect(),
        }
    }

    /// Derives everything again under an assumption, and hands the assumption back.
    fn derive_under(
        &mut self,
        assumption: Option<Assumption>,
        is_certain: bool,
        progress: &Progress,
    ) -> Result<Option<Assumption>, Cancelled> {
        self.clear_derived();
        self.assumption = assumption;
        self.saturate(is_certain, progress)?;
        Ok(self.assumption.take())
    }

    /// Alternates between the lower and the upper bound. The store ends up with the lower bound,
    /// that is, the triples that are certain.
    pub(super) fn alternate(&mut self, progress: &Progress) -> Result<(), Cancelled> {
        let mut possible = None;
        let mut earlier = None;
        loop {
            possible = self.derive_under(possible, true, progress)?;
            let certain = Some(self.current_assumption());
            let size =
                certain.as_ref().map(|bound| (bound.triples.len(), bound.representatives.len()));
            let is_decided = possible.as_ref().is_some_and(|upper| {
                upper.representatives.len() == self.merged.len()
                    && upper.triples.iter().all(|triple| self.holds(*triple))
            });
            if is_decided
                || self.is_contradicted()
                || self.incompleteness.is_some()
                || earlier == size
            {
                self.incompleteness =
                    self.incompleteness.or((!is_decided).then_some(Incompleteness::NotStratified));
                self.assumption = possible;
                return Ok(());
            }
            earlier = size;
            self.derive_under(certain, false, progress)?;
            possible = self.incompleteness.is_none().then(|| self.current_assumption());
        }
    }
}
