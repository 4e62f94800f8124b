//! Rules, the notation in which the built-in ones are written, and the order of their joins.

use super::{Node, values::Test};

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
    /// These must not hold.
    pub absent: Vec<Atom>,
    pub(crate) tests: Vec<(Test, Vec<Argument>)>,
    /// These must fail. Other parts of the body give their arguments values.
    pub(crate) failing: Vec<(Test, Vec<Argument>)>,
    /// Without any, the body is a contradiction.
    pub head: Vec<Atom>,
    /// The number of the axiom that it stands for.
    pub axiom: Option<u32>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Operation {
    Match(usize),
    Test(usize),
    Absent(usize),
}

fn variables(arguments: &[Argument]) -> impl Iterator<Item = usize> {
    arguments
        .iter()
        .filter_map(|it| if let Argument::Variable(number) = it { Some(*number) } else { None })
}

impl Rule {
    /// Reads `?x parent ?y, not ?y type Adult, ?x != ?y -> ?x type Carer`, or `… -> false`.
    /// `constant` gives the node for a word.
    pub fn parse(
        name: &'static str,
        text: &str,
        mut constant: impl FnMut(&str) -> Option<Node>,
    ) -> Option<Self> {
        let (mut rule, mut names) = (Self { name, ..Self::default() }, Vec::new());
        let mut argument = |word: &str| match word.strip_prefix('?') {
            None => constant(word).map(Argument::Constant),
            Some(own) => Some(Argument::Variable(
                names.iter().position(|it| it == own).unwrap_or_else(|| {
                    names.push(own.to_owned());
                    names.len() - 1
                }),
            )),
        };
        let (body, head) = text.split_once("->")?;
        let atoms =
            body.split(',').map(|it| (false, it)).chain(head.split(',').map(|it| (true, it)));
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

    pub(super) fn width(&self) -> usize {
        let atoms =
            self.body.iter().chain(&self.absent).chain(&self.head).flat_map(|it| variables(it));
        atoms.chain(self.tests.iter().flat_map(|it| variables(&it.1))).max().map_or(0, |it| it + 1)
    }

    /// The order of work once `given` is matched, which may be atom `skipped` of the body. The atom
    /// with the most known arguments goes next. `None` if some variable would never get a value.
    pub(super) fn plan(
        &self,
        given: &[Argument],
        skipped: Option<usize>,
    ) -> Option<Vec<Operation>> {
        let (mut known, mut plan) = (vec![false; self.width()], Vec::new());
        let mut atoms: Vec<_> = (0..self.body.len()).filter(|it| Some(*it) != skipped).collect();
        let (mut tests, mut learnt): (Vec<_>, _) = ((0..self.tests.len()).collect(), given);
        loop {
            variables(learnt).for_each(|it| known[it] = true);
            let unknown =
                |arguments: &[Argument]| variables(arguments).filter(|it| !known[*it]).count();
            let is_ready = |at: &usize| {
                let (test, arguments) = &self.tests[*at];
                unknown(arguments) == 0
                    || test.can_bind() && unknown(&arguments[1..]) == 0 && atoms.is_empty()
            };
            if let Some(place) = tests.iter().position(is_ready) {
                learnt = &self.tests[tests[place]].1;
                plan.push(Operation::Test(tests.remove(place)));
            } else if let Some(place) =
                (0..atoms.len()).min_by_key(|it| unknown(&self.body[atoms[*it]]))
            {
                learnt = &self.body[atoms[place]];
                plan.push(Operation::Match(atoms.remove(place)));
            } else {
                plan.extend((0..self.absent.len()).map(Operation::Absent));
                let is_safe = tests.is_empty()
                    && self.head.iter().chain(&self.absent).all(|it| unknown(it) == 0);
                return is_safe.then_some(plan);
            }
        }
    }
}
