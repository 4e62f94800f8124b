//! Translates SWRL rules, Datalog rules and keys to rules of the engine. They apply to named
//! individuals only.
//!
//! A fact with one or two arguments is a triple, like an OWL assertion. Any other fact is a node
//! for the tuple of its arguments, with one triple for each argument.

use roost_model::{Constructor as C, Term};

use super::{
    nodes::{self, Synthetic},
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
struct RuleBuilder {
    rule: Rule,
    /// What each variable stands for.
    variables: Vec<Term>,
    /// Atoms that only filter, and are therefore joined last.
    guards: Vec<[Argument; 3]>,
}

impl RuleBuilder {
    /// Returns the variable for `term`, and whether it is new.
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

    /// Returns a new variable that is bound to the tuple of `arguments`.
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
        let mut builder = RuleBuilder::default();
        let class = Constant(self.class(class, Side::Sub));
        let both = [builder.fresh(), builder.fresh()];
        for (place, term) in of_objects.iter().chain(of_data).enumerate() {
            let property = Constant(self.property(term));
            let value = builder.fresh();
            builder.rule.body.extend(both.map(|it| [it, property, value]));
            if place < of_objects.len() {
                builder.named(value);
            }
        }
        builder.rule.body.extend(both.map(|individual| [individual, Constant(TYPE), class]));
        both.into_iter().for_each(|it| builder.named(it));
        builder.rule.tests.push((Test::OtherNode, both.into()));
        builder.rule.head.push([both[0], Constant(SAME_AS), both[1]]);
        self.output.rules.push(builder.finish("prp-key"));
    }

    pub fn rule(&mut self, body: &[Term], head: &[Term]) {
        if let ([], [only]) = (body, head)
            && let Some([predicate, arguments]) = only.built_by(C::PredicateAtom)
            && arguments.members().iter().all(|argument| argument.as_variable().is_none())
        {
            return self.fact(predicate, arguments.members());
        }
        let mut builder = RuleBuilder::default();
        // Dropping an atom from the body would make the rule unsound, so an unsupported atom drops
        // the whole rule.
        if body.iter().try_for_each(|atom| self.condition(&mut builder, atom)).is_none() {
            return self.output.is_partial = true;
        }
        for atom in head {
            self.output.is_partial |= self.consequence(&mut builder, atom).is_none();
        }
        if head.is_empty() || !builder.rule.head.is_empty() {
            self.output.rules.push(builder.finish("rule"));
        }
    }

    fn fact(&mut self, predicate: &Term, arguments: &[Term]) {
        let nodes: Vec<_> = arguments.iter().map(|argument| self.member(argument)).collect();
        let tuple = self.values.node(Datum::Tuple(nodes.as_slice().into()));
        let triples = self.encode(predicate, &nodes, tuple, |node| node);
        self.output.triples.extend(triples);
    }

    /// Returns the triples that encode a fact or an atom.
    fn encode<A: Copy>(
        &mut self,
        predicate: &Term,
        arguments: &[A],
        tuple: A,
        constant: fn(Node) -> A,
    ) -> Vec<[A; 3]> {
        let name = self.names.of_term(predicate);
        let mut link =
            |at| constant(self.nodes.make(Synthetic::Argument(name, arguments.len(), at)));
        match *arguments {
            [] => vec![[tuple, link(0), constant(YES)]],
            [only] => vec![[only, constant(TYPE), constant(nodes::term(name))]],
            [subject, value] => vec![[subject, constant(nodes::term(name)), value]],
            _ => arguments
                .iter()
                .enumerate()
                .map(|(at, argument)| [tuple, link(at), *argument])
                .collect(),
        }
    }

    /// Returns the triple patterns for an atom of a predicate of any arity. Unless the atom
    /// `is_matched` against stored facts, its tuple is computed from its arguments.
    fn predicate(
        &mut self,
        builder: &mut RuleBuilder,
        [predicate, arguments]: [&Term; 2],
        is_matched: bool,
    ) -> Vec<Atom> {
        let argument = |argument: &Term| match argument.as_iri() {
            Some(_) => self.individual(builder, argument),
            None => self.datum(builder, argument),
        };
        let arguments: Vec<_> = arguments.members().iter().map(argument).collect();
        let has_tuple = !is_matched && !matches!(arguments.len(), 1 | 2);
        let tuple = if has_tuple { builder.tuple(&arguments) } else { builder.fresh() };
        self.encode(predicate, &arguments, tuple, Constant)
    }

    fn absence(&mut self, builder: &mut RuleBuilder, atom: &Term) -> Option<()> {
        if atom.built_by(C::BuiltInAtom).is_some() {
            self.condition(builder, atom)?;
            let failing = builder.rule.tests.pop()?;
            builder.rule.failing.push(failing);
            return Some(());
        }
        let Some([predicate, arguments]) = atom.built_by(C::PredicateAtom) else {
            let triple = self.triple(builder, atom, Side::Sub)?;
            builder.rule.absent.push(triple);
            return Some(());
        };
        let triples = self.predicate(builder, [predicate, arguments], false);
        builder.rule.absent.push(triples[0]);
        // When individuals are merged, a fact keeps the tuple of their former nodes. This rule
        // gives the fact the new tuple.
        if triples.len() > 2 {
            let mut renewal = RuleBuilder::default();
            let old = renewal.fresh();
            let arguments = Vec::from_iter(triples.iter().map(|_| renewal.fresh()));
            let new = renewal.tuple(&arguments);
            renewal.rule.body = self.encode(predicate, &arguments, old, Constant);
            renewal.rule.head = self.encode(predicate, &arguments, new, Constant);
            self.output.rules.push(renewal.finish("eq-rep"));
        }
        Some(())
    }

    /// Returns the variable for an individual argument. A named individual also becomes a variable,
    /// because its node changes when it is merged.
    fn individual(&mut self, builder: &mut RuleBuilder, argument: &Term) -> Argument {
        let (variable, is_new) = builder.variable(argument.clone());
        if argument.as_construct().is_some() {
            builder.named(variable);
        } else if is_new {
            let marker = self.nodes.make(Synthetic::Expression(argument.clone()));
            let definition = [marker, DENOTES, self.member(argument)];
            self.output.definitions.push(definition);
            self.output.has_nominal = true;
            builder.rule.body.insert(0, [Constant(marker), Constant(DENOTES), variable]);
        }
        variable
    }

    fn datum(&mut self, builder: &mut RuleBuilder, argument: &Term) -> Argument {
        match argument {
            Term::Literal(_) => Constant(self.member(argument)),
            _ => builder.variable(argument.clone()).0,
        }
    }

    /// Returns the triple pattern for an atom, or `None` if the atom is not a single triple.
    fn triple(
        &mut self,
        builder: &mut RuleBuilder,
        atom: &Term,
        side: Side,
    ) -> Option<[Argument; 3]> {
        let atom = atom.as_construct()?;
        Some(match (atom.constructor, atom.args.as_slice()) {
            (C::ClassAtom, [class, member]) => [
                self.individual(builder, member),
                Constant(TYPE),
                Constant(self.class(class, side)),
            ],
            (C::ObjectPropertyAtom, [property, a, b]) => [
                self.individual(builder, a),
                Constant(self.property(property)),
                self.individual(builder, b),
            ],
            (C::DataPropertyAtom, [property, a, b]) => [
                self.individual(builder, a),
                Constant(self.property(property)),
                self.datum(builder, b),
            ],
            (C::SameIndividualAtom, [a, b]) if side == Side::Super => {
                [self.individual(builder, a), Constant(SAME_AS), self.individual(builder, b)]
            }
            _ => return None,
        })
    }

    fn condition(&mut self, builder: &mut RuleBuilder, atom: &Term) -> Option<()> {
        let built = atom.as_construct()?;
        match (built.constructor, built.args.as_slice()) {
            (C::SameIndividualAtom, [a, b]) => {
                let both = vec![self.individual(builder, a), self.individual(builder, b)];
                builder.rule.tests.push((Test::SameNode, both));
            }
            (C::DifferentIndividualsAtom, [a, b]) => {
                let both = [a, b].map(|it| self.individual(builder, it));
                let [slots @ .., list] = [(); 3].map(|()| builder.fresh());
                for (slot, member) in slots.into_iter().zip(both) {
                    builder
                        .guards
                        .extend([[slot, Constant(DIFFERENT), member], [slot, Constant(IN), list]]);
                }
                builder.rule.tests.push((Test::OtherNode, slots.into()));
                self.output.asks_for_difference = true;
            }
            (C::DataRangeAtom, [range, value]) => {
                let both = vec![self.datum(builder, value), Constant(self.range(range))];
                builder.rule.tests.push((Test::Within(true), both));
            }
            (C::BuiltInAtom, [name, arguments]) => {
                let builtin = Builtin::called(name.as_iri()?, arguments.members())?;
                let arguments = arguments
                    .members()
                    .iter()
                    .map(|argument| self.datum(builder, argument))
                    .collect();
                let test = match name.as_iri()?.local_name() {
                    comparison @ ("equal" | "notEqual") => {
                        Test::Equality(comparison == "equal", builtin)
                    }
                    _ => Test::Builtin(builtin),
                };
                builder.rule.tests.push((test, arguments));
            }
            (C::AbsentAtom, [inner]) => return self.absence(builder, inner),
            (C::PredicateAtom, [predicate, arguments]) => {
                let triples = self.predicate(builder, [predicate, arguments], true);
                builder.rule.body.extend(triples);
            }
            _ => {
                let triple = self.triple(builder, atom, Side::Sub)?;
                builder.rule.body.push(triple);
            }
        }
        Some(())
    }

    fn consequence(&mut self, builder: &mut RuleBuilder, atom: &Term) -> Option<()> {
        let triples = match atom.built_by(C::PredicateAtom) {
            Some([predicate, arguments]) => self.predicate(builder, [predicate, arguments], false),
            _ => vec![self.triple(builder, atom, Side::Super)?],
        };
        builder.rule.head.extend(triples);
        Some(())
    }
}
