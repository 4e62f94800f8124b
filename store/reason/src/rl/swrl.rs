//! The axioms that become rules: SWRL and Datalog rules, and keys. They apply to named individuals only.
//!
//! A fact with one or two arguments is a triple, as OWL's are. Any other is a node for the tuple of
//! its arguments, with a triple for each of them.

use roost_model::{Constructor as C, Term};

use super::{
    nodes::{self, Made},
    rules::*,
    translate::Translator,
};
use crate::{
    data::Builtin,
    engine::Side,
    rules::{
        Argument::{self, Constant, Variable},
        Atom, Datum, Node, Rule, Test,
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
        let guard = [individual, Constant(IS_NAMED), Constant(YES)];
        self.guards.extend((!self.guards.contains(&guard)).then_some(guard));
    }

    /// A variable that gets the tuple of `arguments` as its value.
    fn tuple(&mut self, arguments: &[Argument]) -> Argument {
        let tuple = self.fresh();
        self.rule.tests.push((Test::Tuple, [&[tuple], arguments].concat()));
        tuple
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
        if let ([], [only]) = (body, head)
            && let Some([predicate, arguments]) = only.built_by(C::PredicateAtom)
            && arguments.members().iter().all(|it| it.as_variable().is_none())
        {
            return self.fact(predicate, arguments.members());
        }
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

    fn fact(&mut self, predicate: &Term, arguments: &[Term]) {
        let nodes: Vec<_> = arguments.iter().map(|it| self.member(it)).collect();
        let tuple = self.values.node(Datum::Tuple(nodes.as_slice().into()));
        let triples = self.spread(predicate, &nodes, tuple, |node| node);
        self.output.triples.extend(triples);
    }

    /// The triples of a fact, or of an atom.
    fn spread<A: Copy>(
        &mut self,
        predicate: &Term,
        arguments: &[A],
        tuple: A,
        constant: fn(Node) -> A,
    ) -> Vec<[A; 3]> {
        let name = self.names.of_term(predicate);
        let mut link = |at| constant(self.nodes.make(Made::Argument(name, arguments.len(), at)));
        match *arguments {
            [] => vec![[tuple, link(0), constant(YES)]],
            [only] => vec![[only, constant(TYPE), constant(nodes::term(name))]],
            [subject, value] => vec![[subject, constant(nodes::term(name)), value]],
            _ => arguments.iter().enumerate().map(|(at, it)| [tuple, link(at), *it]).collect(),
        }
    }

    /// Unless the atom `is_matched`, its tuple is made from its arguments.
    fn predicate(
        &mut self,
        draft: &mut Draft,
        [predicate, arguments]: [&Term; 2],
        is_matched: bool,
    ) -> Vec<Atom> {
        let argument = |it: &Term| match it.as_iri() {
            Some(_) => self.individual(draft, it),
            None => self.datum(draft, it),
        };
        let arguments: Vec<_> = arguments.members().iter().map(argument).collect();
        let has_tuple = !is_matched && !matches!(arguments.len(), 1 | 2);
        let tuple = if has_tuple { draft.tuple(&arguments) } else { draft.fresh() };
        self.spread(predicate, &arguments, tuple, Constant)
    }

    fn absence(&mut self, draft: &mut Draft, atom: &Term) -> Option<()> {
        if atom.built_by(C::BuiltInAtom).is_some() {
            self.condition(draft, atom)?;
            let failing = draft.rule.tests.pop()?;
            draft.rule.failing.push(failing);
            return Some(());
        }
        let Some([predicate, arguments]) = atom.built_by(C::PredicateAtom) else {
            let triple = self.triple(draft, atom, Side::Sub)?;
            draft.rule.absent.push(triple);
            return Some(());
        };
        let triples = self.predicate(draft, [predicate, arguments], false);
        draft.rule.absent.push(triples[0]);
        // When individuals are merged, a fact keeps the tuple of their former nodes. This gives it the new one.
        if triples.len() > 2 {
            let mut renewal = Draft::default();
            let (old, arguments) =
                (renewal.fresh(), Vec::from_iter(triples.iter().map(|_| renewal.fresh())));
            let new = renewal.tuple(&arguments);
            renewal.rule.body = self.spread(predicate, &arguments, old, Constant);
            renewal.rule.head = self.spread(predicate, &arguments, new, Constant);
            self.output.rules.push(renewal.finish("eq-rep"));
        }
        Some(())
    }

    /// An individual's name becomes a variable too, as its node changes when it is merged.
    fn individual(&mut self, draft: &mut Draft, argument: &Term) -> Argument {
        let (variable, is_new) = draft.variable(argument.clone());
        if argument.as_construct().is_some() {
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
                let test = match name.as_iri()?.local_name() {
                    own @ ("equal" | "notEqual") => Test::Equality(own == "equal", builtin),
                    _ => Test::Builtin(builtin),
                };
                draft.rule.tests.push((test, arguments));
            }
            (C::AbsentAtom, [inner]) => return self.absence(draft, inner),
            (C::PredicateAtom, [predicate, arguments]) => {
                let triples = self.predicate(draft, [predicate, arguments], true);
                draft.rule.body.extend(triples);
            }
            _ => {
                let triple = self.triple(draft, atom, Side::Sub)?;
                draft.rule.body.push(triple);
            }
        }
        Some(())
    }

    fn consequence(&mut self, draft: &mut Draft, atom: &Term) -> Option<()> {
        let triples = match atom.built_by(C::PredicateAtom) {
            Some([predicate, arguments]) => self.predicate(draft, [predicate, arguments], false),
            _ => vec![self.triple(draft, atom, Side::Super)?],
        };
        draft.rule.head.extend(triples);
        Some(())
    }
}
