//! What SWRL rules and Datalog rules share.

use crate::{Constructor as C, Iri, Literal, Statement, Term, vocab::swrlb};

/// A rule whose head is in this namespace is a query, and the facts that it derives are the
/// answers.
pub const QUERIES: &str = "urn:ruleml:query#";

/// The namespace of the helper predicates that replace negated atoms with wildcards.
pub const PROJECTIONS: &str = "urn:roost:some#";

/// The built-ins that only test their arguments. All other built-ins can bind their first argument.
const TESTS: &str = "notEqual lessThan lessThanOrEqual greaterThan greaterThanOrEqual contains \
    containsIgnoreCase startsWith endsWith stringEqualIgnoreCase matches";

impl Statement {
    /// Returns whether `term` is a variable whose name starts with `_`, and which occurs only in
    /// one negated atom.
    fn is_wildcard(&self, term: &Term) -> bool {
        let mut users =
            self.args.iter().flat_map(Term::members).filter(|atom| atom.arguments().contains(term));
        let is_negated = |atom: &Term| {
            atom.built_by(C::AbsentAtom)
                .is_some_and(|args| args[0].built_by(C::BuiltInAtom).is_none())
        };
        term.as_variable().is_some_and(|variable| variable.local_name().starts_with('_'))
            && users.next().is_some_and(is_negated)
            && users.next().is_none()
    }
}

/// Builds and analyses the statements that are rules.
pub trait RuleExt: Sized {
    /// Returns a SWRL rule, or a Datalog rule if SWRL cannot express one of the atoms.
    fn rule(body: Vec<Term>, head: Vec<Term>) -> Self;

    /// Returns the statement that a predicate of any arity holds for some constants.
    fn fact(predicate: Iri, arguments: Vec<Term>) -> Self;

    /// Returns a variable of the rule that no atom of the body binds, if there is one.
    fn unsafe_variable(&self) -> Option<&Iri>;

    /// Returns equivalent statements without wildcards. Each negated atom with a wildcard is
    /// replaced by a helper predicate over its other arguments, which a new rule defines.
    fn without_wildcards(self) -> Vec<Self>;
}

impl RuleExt for Statement {
    fn rule(body: Vec<Term>, head: Vec<Term>) -> Self {
        let is_outside_swrl = |atom: &Term| {
            atom.built_by(C::PredicateAtom).or(atom.built_by(C::AbsentAtom)).is_some()
        };
        let constructor = if body.iter().chain(&head).any(is_outside_swrl) {
            C::DatalogRule
        } else {
            C::DLSafeRule
        };
        constructor.of([Term::Many(body), Term::Many(head)])
    }

    fn fact(predicate: Iri, arguments: Vec<Term>) -> Self {
        Self::rule(
            Vec::new(),
            vec![C::PredicateAtom.of([predicate.into(), Term::Many(arguments)]).into()],
        )
    }

    fn unsafe_variable(&self) -> Option<&Iri> {
        let [body, head] = &self.args[..] else { return None };
        let mut bound = Vec::new();
        while let Some(new) = body.members().iter().find_map(|atom| {
            let variables = atom.bound_arguments(&bound).iter().filter_map(Term::as_variable);
            variables.into_iter().find(|variable| !bound.contains(variable))
        }) {
            bound.push(new);
        }
        let all = body.members().iter().chain(head.members()).flat_map(Term::arguments);
        all.filter(|argument| !self.is_wildcard(argument))
            .filter_map(Term::as_variable)
            .find(|variable| !bound.contains(variable))
    }

    fn without_wildcards(self) -> Vec<Self> {
        if self.constructor != C::DatalogRule {
            return vec![self];
        }
        let mut all = Vec::new();
        let projected = |atom: &Term| match atom.built_by(C::AbsentAtom) {
            Some([inner]) if atom.arguments().iter().any(|argument| self.is_wildcard(argument)) => {
                let mut kept = Vec::from_iter(
                    atom.arguments().iter().filter(|argument| !self.is_wildcard(argument)).cloned(),
                );
                // With fewer than three arguments, the predicate would be taken for a class or a
                // property.
                kept.resize(kept.len().max(3), Literal::plain("").into());
                let of = |name: &str| {
                    Term::from(C::PredicateAtom.of([Term::iri(name), Term::Many(kept.clone())]))
                };
                let rule = |head| Self::rule(vec![inner.clone()], vec![head]);
                let helper = of(&format!(
                    "{PROJECTIONS}some_{:x}",
                    rule(of(PROJECTIONS)).fingerprint().0 as u64
                ));
                all.push(rule(helper.clone()));
                C::AbsentAtom.of([helper]).into()
            }
            _ => atom.clone(),
        };
        let body = Term::Many(self.args[0].members().iter().map(projected).collect());
        all.push(Self { args: vec![body, self.args[1].clone()], ..self });
        all
    }
}

impl Term {
    /// Returns the IRI of the variable, or `None` if the term is not a variable of a rule.
    pub fn as_variable(&self) -> Option<&Iri> {
        self.built_by(C::Variable)?[0].as_iri()
    }

    /// Returns the arguments that this atom binds, given that the variables in `bound` have values.
    fn bound_arguments(&self, bound: &[&Iri]) -> &[Self] {
        let (Some(atom), all) = (self.as_construct(), self.arguments()) else { return &[] };
        let is_known = |argument: &Self| {
            argument.as_variable().is_none_or(|variable| bound.contains(&variable))
        };
        match atom.constructor {
            C::AbsentAtom | C::DataRangeAtom => &[],
            C::SameIndividualAtom if !all.iter().any(is_known) => &[],
            C::BuiltInAtom => {
                let name = atom.args[0].as_iri().and_then(|iri| iri.strip_prefix(swrlb::NAMESPACE));
                let is_test = TESTS.split_whitespace().any(|test| Some(test) == name);
                if !is_test && all.iter().skip(1).all(is_known) { all } else { &[] }
            }
            _ => all,
        }
    }
}

/// Accesses the terms that are atoms of a rule.
pub trait AtomExt {
    /// Returns the arguments of an atom, without its predicate.
    fn arguments(&self) -> &[Term];
}

impl AtomExt for Term {
    fn arguments(&self) -> &[Self] {
        match self.as_construct().map(|atom| (atom.constructor, &atom.args[..])) {
            Some((C::AbsentAtom, [inner])) => inner.arguments(),
            Some((C::SameIndividualAtom | C::DifferentIndividualsAtom, both)) => both,
            Some((_, [_, Self::Many(all)])) => all,
            Some((_, [_, rest @ ..])) => rest,
            _ => &[],
        }
    }
}
