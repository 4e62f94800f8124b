//! Properties: their hierarchy, their chains and their ranges.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use roost_model::{Action, Term};

use super::node::Node;
use crate::{Name, Names};

pub(super) type Role = u32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum RoleAxiom {
    Sub(Role, Role),
    /// The two links of a chain, and the property that they imply.
    Chain(Role, Role, Role),
    Range(Role, Node),
}

#[derive(Default)]
pub(super) struct Roles {
    /// For each role, its properties: one property, or the first links of a chain.
    links: Vec<Vec<Name>>,
    numbers: HashMap<Vec<Name>, Role>,
    /// The property axioms, each with its number.
    axioms: Vec<(RoleAxiom, u32)>,
    negative: FixedBitSet,
    /// For each role, its super-roles. This field and those below are computed by
    /// [`Self::compile`].
    above: Vec<FixedBitSet>,
    ranges: Vec<Vec<(Node, u32)>>,
    compositions: HashMap<(Role, Role), Vec<Role>>,
    composable: FixedBitSet,
    useful: FixedBitSet,
    /// Whether a chain implies a property with a range that its last link lacks.
    pub has_unmatched_range: bool,
}

impl Roles {
    pub fn role(&mut self, links: &[Name]) -> Role {
        self.numbers.get(links).copied().unwrap_or_else(|| {
            self.links.push(links.to_vec());
            *self.numbers.entry(links.to_vec()).or_insert(self.links.len() as Role - 1)
        })
    }

    pub fn term(&self, role: Role, names: &Names) -> Vec<Term> {
        self.links[role as usize].iter().map(|name| names.term(*name)).collect()
    }

    /// Returns the named properties that `role` is equal to or below.
    pub fn properties(&self, role: Role) -> impl Iterator<Item = Name> {
        self.above[role as usize]
            .ones()
            .filter_map(|upper| if let [only] = self.links[upper][..] { Some(only) } else { None })
    }

    /// Records that `role` occurs negatively, and returns whether this is the first such
    /// occurrence.
    pub fn mark_negative(&mut self, role: Role) -> bool {
        self.negative.grow(role as usize + 1);
        !self.negative.put(role as usize)
    }

    pub fn tell(&mut self, action: Action, axiom: RoleAxiom, number: u32) -> bool {
        super::update(&mut self.axioms, action, axiom, number)
    }

    pub fn is_compiled(&self) -> bool {
        self.above.len() == self.links.len()
    }

    /// Computes the hierarchy, the ranges and the compositions. Unless `needs_all` is set, chains
    /// that lead to no negatively occurring restriction are left out.
    pub fn compile(&mut self, needs_all: bool) {
        let count = self.links.len();
        let mut parents = vec![Vec::new(); count];
        let mut chains = Vec::new();
        let mut ranges = Vec::new();
        for &(axiom, number) in &self.axioms {
            match axiom {
                RoleAxiom::Sub(sub, sup) => parents[sub as usize].push(sup as usize),
                RoleAxiom::Chain(first, second, implied) => chains.push([first, second, implied]),
                RoleAxiom::Range(role, range) => ranges.push((role, (range, number))),
            }
        }
        let reach = |start| {
            let mut seen = FixedBitSet::with_capacity(count);
            let mut pending = vec![start];
            while let Some(next) = pending.pop() {
                pending.extend((!seen.put(next)).then(|| &parents[next]).into_iter().flatten());
            }
            seen
        };
        self.above = (0..count).map(reach).collect();
        let inherited = |role| {
            ranges
                .iter()
                .filter(|&&(upper, _)| self.is_below(role, upper))
                .map(|&(_, range)| range)
                .collect()
        };
        self.ranges = (0..count as Role).map(inherited).collect();

        self.has_unmatched_range =
            chains.iter().any(|chain| !self.keeps_ranges(chain[1], chain[2]));

        let mut wanted = self.negative.clone();
        wanted.grow(count);
        let is_useful =
            |role: usize, wanted: &FixedBitSet| needs_all || !self.above[role].is_disjoint(wanted);
        let mut compositions = HashMap::<_, Vec<_>>::default();
        let mut composable = FixedBitSet::with_capacity(count);
        while let Some(at) = chains.iter().position(|chain| is_useful(chain[2] as usize, &wanted)) {
            let [first, second, implied] = chains.swap_remove(at);
            wanted.extend([first as usize, second as usize]);
            let [firsts, seconds] = [first, second].map(|upper| {
                Vec::from_iter((0..count as Role).filter(|role| self.is_below(*role, upper)))
            });
            for (a, b) in firsts.into_iter().flat_map(|a| seconds.iter().map(move |b| (a, *b))) {
                compositions.entry((a, b)).or_default().push(implied);
                composable.extend([a as usize, b as usize]);
            }
        }
        self.useful = (0..count).filter(|role| is_useful(*role, &wanted)).collect();
        (self.compositions, self.composable) = (compositions, composable);
    }

    pub fn is_below(&self, sub: Role, sup: Role) -> bool {
        self.above[sub as usize].contains(sup as usize)
    }

    pub fn is_useful(&self, role: Role) -> bool {
        self.useful.contains(role as usize)
    }

    pub fn is_composable(&self, role: Role) -> bool {
        self.composable.contains(role as usize)
    }

    pub fn composed(&self, first: Role, second: Role) -> &[Role] {
        match self.is_composable(first) && self.is_composable(second) {
            true => self.compositions.get(&(first, second)).map_or(&[], Vec::as_slice),
            false => &[],
        }
    }

    pub fn ranges(&self, role: Role) -> &[(Node, u32)] {
        &self.ranges[role as usize]
    }

    /// Returns whether the last link of a chain has every range of the implied property, as OWL 2
    /// EL requires.
    pub fn keeps_ranges(&self, last: Role, implied: Role) -> bool {
        self.ranges(implied)
            .iter()
            .all(|range| self.ranges(last).iter().any(|&(other, _)| other == range.0))
    }

    /// Returns the numbers of the subproperty axioms that lead from `sub` up to `sup`.
    pub fn subproperty_axioms(&self, sub: Role, sup: Role) -> impl Iterator<Item = u32> {
        self.axioms.iter().filter_map(move |(axiom, number)| match *axiom {
            RoleAxiom::Sub(lower, upper)
                if sub != sup && self.is_below(sub, lower) && self.is_below(upper, sup) =>
            {
                Some(*number)
            }
            _ => None,
        })
    }

    pub fn chain_axioms(&self, first: Role, second: Role, implied: Role) -> Vec<u32> {
        let found = self.axioms.iter().find_map(|(axiom, number)| match *axiom {
            RoleAxiom::Chain(a, b, result)
                if result == implied && self.is_below(first, a) && self.is_below(second, b) =>
            {
                Some(
                    self.subproperty_axioms(first, a)
                        .chain(self.subproperty_axioms(second, b))
                        .chain([*number])
                        .collect(),
                )
            }
            _ => None,
        });
        found.unwrap_or_default()
    }

    pub fn range_axioms(&self, role: Role) -> Vec<u32> {
        let numbers = self.axioms.iter().filter_map(|(axiom, number)| match *axiom {
            RoleAxiom::Range(upper, _) if self.is_below(role, upper) => {
                Some(self.subproperty_axioms(role, upper).chain([*number]))
            }
            _ => None,
        });
        numbers.flatten().collect()
    }
}
