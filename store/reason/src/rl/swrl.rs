//! The axioms that become rules: SWRL rules and keys. Both apply to named individuals only.

use roost_model::{Constructor as C, Term};

use super::{nodes::Made, rules::*, translate::Translator};
use crate::{
    data::Builtin,
    engine::Side,
    rules::{
        Argument::{self, Constant, Variable},
        Rule, Test,
    },
};

/// A rule under construction.
#[derive(Default)]
struct Draft {
    rule: Rule,
    /// What each variable stands for.
    variables: Vec<Term>,
    /// Atoms that only restrict, and so are joined last.
    guards: Vec<[Argument; 3]>,
}

impl Draft {
    /// Also returns whether it is new.
    fn variable(&mut self, term: Term) -> (Argument, bool) {
        let known = self.variables.iter().position(|it| *it == term);
        self.variables.extend(known.is_none().then_some(term));
        (Variable(known.unwrap_or(self.variables.len() - 1)), known.is_none())
    }

    fn fresh(&mut self) -> Argument {
        self.variable(Term::Count(self.variables.len() as u32)).0
    }

    fn named(&mut self, individual: Argument) {
        self.guards.push([individual, Constant(IS_NAMED), Constant(YES)]);
    }

    fn finish(mut self, name: &'static str) -> Rule {
        self.rule.body.append(&mut self.guards);
        Rule { name, ..self.rule }
    }
}

impl Translator<'_> {
    pub fn key(&mut self, class: &Term, of_objects: &[Term], of_data: &[Term]) {
        let (mut draft, class) = (Draft::default(), Constant(self.class(class, Side::Sub)));
        let both = [draft.fresh(), draft.fresh()];
        for (place, term) in of_objects.iter().chain(of_data).enumerate() {
            let (property, value) = (Constant(self.property(term)), draft.fresh());
            draft.rule.body.extend(both.map(|it| [it, property, value]));
            if place < of_objects.len() {
                draft.named(value);
            }
        }
        draft.rule.body.extend(both.map(|it| [it, Constant(TYPE), class]));
        both.into_iter().for_each(|it| draft.named(it));
        draft.rule.tests.push((Test::OtherNode, both.into()));
        draft.rule.head.push([both[0], Constant(SAME_AS), both[1]]);
        self.output.rules.push(draft.finish("prp-key"));
    }

    pub fn rule(&mut self, body: &[Term], head: &[Term]) {
        let mut draft = Draft::default();
        // A rule with less in its body would say more, so that is all or nothing.
        if body.iter().try_for_each(|atom| self.condition(&mut draft, atom)).is_none() {
            return self.output.is_partial = true;
        }
        for atom in head {
            self.output.is_partial |= self.consequence(&mut draft, atom).is_none();
        }
        if head.is_empty() || !draft.rule.head.is_empty() {
            self.output.rules.push(draft.finish("rule"));
        }
    }

    /// An individual's name becomes a variable too, as its node changes when it is merged.
    fn individual(&mut self, draft: &mut Draft, argument: &Term) -> Argument {
        let (variable, is_new) = draft.variable(argument.clone());
        if is_new && argument.as_construct().is_some() {
            draft.named(variable);
        } else if is_new {
            let marker = self.nodes.make(Made::Expression(argument.clone()));
            let definition = [marker, DENOTES, self.member(argument)];
            self.output.definitions.push(definition);
            self.output.has_nominal = true;
            draft.rule.body.insert(0, [Constant(marker), Constant(DENOTES), variable]);
        }
        variable
    }

    fn datum(&mut self, draft: &mut Draft, argument: &Term) -> Argument {
        match argument {
            Term::Literal(_) => Constant(self.member(argument)),
            _ => draft.variable(argument.clone()).0,
        }
    }

    /// For the atoms that are one triple.
    fn triple(&mut self, draft: &mut Draft, atom: &Term, side: Side) -> Option<[Argument; 3]> {
        let atom = atom.as_construct()?;
        Some(match (atom.constructor, atom.args.as_slice()) {
            (C::ClassAtom, [class, member]) => {
                [self.individual(draft, member), Constant(TYPE), Constant(self.class(class, side))]
            }
            (C::ObjectPropertyAtom, [property, a, b]) => [
                self.individual(draft, a),
                Constant(self.property(property)),
                self.individual(draft, b),
            ],
            (C::DataPropertyAtom, [property, a, b]) => {
                [self.individual(draft, a), Constant(self.property(property)), self.datum(draft, b)]
            }
            (C::SameIndividualAtom, [a, b]) if side == Side::Super => {
                [self.individual(draft, a), Constant(SAME_AS), self.individual(draft, b)]
            }
            _ => return None,
        })
    }

    fn condition(&mut self, draft: &mut Draft, atom: &Term) -> Option<()> {
        let built = atom.as_construct()?;
        match (built.constructor, built.args.as_slice()) {
            (C::SameIndividualAtom, [a, b]) => {
                let both = vec![self.individual(draft, a), self.individual(draft, b)];
                draft.rule.tests.push((Test::SameNode, both));
            }
            (C::DifferentIndividualsAtom, [a, b]) => {
                let (both, [slots @ .., list]) =
                    ([a, b].map(|it| self.individual(draft, it)), [(); 3].map(|()| draft.fresh()));
                for (slot, member) in slots.into_iter().zip(both) {
                    draft
                        .guards
                        .extend([[slot, Constant(DIFFERENT), member], [slot, Constant(IN), list]]);
                }
                draft.rule.tests.push((Test::OtherNode, slots.into()));
                self.output.asks_for_difference = true;
            }
            (C::DataRangeAtom, [range, value]) => {
                let both = vec![self.datum(draft, value), Constant(self.range(range))];
                draft.rule.tests.push((Test::Within(true), both));
            }
            (C::BuiltInAtom, [name, arguments]) => {
                let builtin = Builtin::called(name.as_iri()?, arguments.members())?;
                let arguments =
                    arguments.members().iter().map(|it| self.datum(draft, it)).collect();
                draft.rule.tests.push((Test::Builtin(builtin), arguments));
            }
            _ => {
                let triple = self.triple(draft, atom, Side::Sub)?;
                draft.rule.body.push(triple);
            }
        }
        Some(())
    }

    fn consequence(&mut self, draft: &mut Draft, atom: &Term) -> Option<()> {
        let triple = self.triple(draft, atom, Side::Super)?;
        draft.rule.head.push(triple);
        Some(())
    }
}
