//! Rules, the notation in which the built-in ones are written, and the order of their joins.

use super::{triple::Node, values::Test};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Argument {
    Variable(usize),
    Constant(Node),
}

pub type Atom = [Argument; 3];

#[derive(Debug, Clone, Default)]
pub struct Rule {
    pub name: &'static str,
    pub body: Vec<Atom>,
    /// The negated atoms, which must not hold.
    pub absent: Vec<Atom>,
    pub(crate) tests: Vec<(Test, Vec<Argument>)>,
    /// The negated tests, which must fail. Other parts of the body bind their arguments.
    pub(crate) failing: Vec<(Test, Vec<Argument>)>,
    /// The atoms that are derived. If there are none, a match of the body is a contradiction.
    pub head: Vec<Atom>,
    /// The number of the axiom that the rule was translated from.
    pub axiom: Option<u32>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Operation {
    Match(usize),
    Test(usize),
    Absent(usize),
}

fn variables(arguments: &[Argument]) -> impl Iterator<Item = usize> {
    arguments.iter().filter_map(|argument| {
        if let Argument::Variable(number) = argument { Some(*number) } else { None }
    })
}

impl Rule {
    /// Reads `?x parent ?y, not ?y type Adult, ?x != ?y -> ?x type Carer`, or `… -> false`.
    /// `constant` gives the node for a word.
    pub fn parse(
        name: &'static str,
        text: &str,
        mut constant: impl FnMut(&str) -> Option<Node>,
    ) -> Option<Self> {
        let mut rule = Self { name, ..Self::default() };
        let mut names = Vec::new();
        let mut argument = |word: &str| match word.strip_prefix('?') {
            None => constant(word).map(Argument::Constant),
            Some(variable) => Some(Argument::Variable(
                names.iter().position(|known| known == variable).unwrap_or_else(|| {
                    names.push(variable.to_owned());
                    names.len() - 1
                }),
            )),
        };
        let (body, head) = text.split_once("->")?;
        let atoms = body
            .split(',')
            .map(|atom| (false, atom))
            .chain(head.split(',').map(|atom| (true, atom)));
        for (is_head, atom) in atoms {
            match atom.split_whitespace().collect::<Vec<_>>()[..] {
                ["false"] if is_head => {}
                ["not", s, p, o] if !is_head => {
                    rule.absent.push([argument(s)?, argument(p)?, argument(o)?])
                }
                [a, word, b] if let Some(test) = Test::named(word) => {
                    rule.tests.push((test, vec![argument(a)?, argument(b)?]))
                }
                [s, p, o] => if is_head { &mut rule.head } else { &mut rule.body }.push([
                    argument(s)?,
                    argument(p)?,
                    argument(o)?,
                ]),
                _ => return None,
            }
        }
        Some(rule)
    }

    /// Returns the number of variables.
    pub(super) fn width(&self) -> usize {
        let atoms =
            self.body.iter().chain(&self.absent).chain(&self.head).flat_map(|atom| variables(atom));
        atoms
            .chain(self.tests.iter().flat_map(|(_, arguments)| variables(arguments)))
            .max()
            .map_or(0, |last| last + 1)
    }

    /// Returns the order in which to evaluate the body once the arguments `given` are bound.
    /// `skipped` is the body atom that has bound them, if any. The atom with the most bound
    /// arguments goes next. Returns `None` if some variable would never be bound.
    pub(super) fn plan(
        &self,
        given: &[Argument],
        skipped: Option<usize>,
    ) -> Option<Vec<Operation>> {
        let mut known = vec![false; self.width()];
        let mut plan = Vec::new();
        let mut atoms: Vec<_> =
            (0..self.body.len()).filter(|index| Some(*index) != skipped).collect();
        let (mut tests, mut learnt): (Vec<_>, _) = ((0..self.tests.len()).collect(), given);
        loop {
            variables(learnt).for_each(|it| known[it] = true);
            let unknown = |arguments: &[Argument]| {
                variables(arguments).filter(|variable| !known[*variable]).count()
            };
            let is_ready = |at: &usize| {
                let (test, arguments) = &self.tests[*at];
                unknown(arguments) == 0
                    || test.can_bind() && unknown(&arguments[1..]) == 0 && atoms.is_empty()
            };
            if let Some(place) = tests.iter().position(is_ready) {
                learnt = &self.tests[tests[place]].1;
                plan.push(Operation::Test(tests.remove(place)));
            } else if let Some(place) =
                (0..atoms.len()).min_by_key(|index| unknown(&self.body[atoms[*index]]))
            {
                learnt = &self.body[atoms[place]];
                plan.push(Operation::Match(atoms.remove(place)));
            } else {
                plan.extend((0..self.absent.len()).map(Operation::Absent));
                let is_safe = tests.is_empty()
                    && self.head.iter().chain(&self.absent).all(|atom| unknown(atom) == 0);
                return is_safe.then_some(plan);
            }
        }
    }
}
