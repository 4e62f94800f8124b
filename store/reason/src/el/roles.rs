//! Properties: their hierarchy, their chains and their ranges.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use roost_model::{Action, Term};

use super::index::Node;
use crate::{Name, Names};

pub(super) type Role = u32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum RoleAxiom {
    Sub(Role, Role),
    /// Two links, and what they imply.
    Chain(Role, Role, Role),
    Range(Role, Node),
}

#[derive(Default)]
pub(super) struct Roles {
    /// A property, or the first links of a chain.
    links: Vec<Vec<Name>>,
    numbers: HashMap<Vec<Name>, Role>,
    /// Each with the number of its axiom.
    axioms: Vec<(RoleAxiom, u32)>,
    sought: FixedBitSet,
    /// The rest is compiled from the above.
    above: Vec<FixedBitSet>,
    ranges: Vec<Vec<(Node, u32)>>,
    compositions: HashMap<(Role, Role), Vec<Role>>,
    composable: FixedBitSet,
    useful: FixedBitSet,
    /// Whether a chain implies a property with a range that its last link lacks.
    pub has_stray_range: bool,
}

impl Roles {
    pub fn role(&mut self, links: &[Name]) -> Role {
        self.numbers.get(links).copied().unwrap_or_else(|| {
            self.links.push(links.to_vec());
            *self.numbers.entry(links.to_vec()).or_insert(self.links.len() as Role - 1)
        })
    }

    pub fn term(&self, role: Role, names: &Names) -> Vec<Term> {
        self.links[role as usize].iter().map(|it| names.term(*it)).collect()
    }

    /// The properties that `role` is or lies below.
    pub fn properties(&self, role: Role) -> impl Iterator<Item = Name> {
        self.above[role as usize]
            .ones()
            .filter_map(|it| if let [only] = self.links[it][..] { Some(only) } else { None })
    }

    /// Returns whether `role` was in no subclass before.
    pub fn seek(&mut self, role: Role) -> bool {
        self.sought.grow(role as usize + 1);
        !self.sought.put(role as usize)
    }

    pub fn tell(&mut self, action: Action, axiom: RoleAxiom, number: u32) -> bool {
        super::update(&mut self.axioms, action, axiom, number)
    }

    pub fn is_compiled(&self) -> bool {
        self.above.len() == self.links.len()
    }

    /// Unless `needs_all`, chains that lead to no restriction in a subclass are left out.
    pub fn compile(&mut self, needs_all: bool) {
        let count = self.links.len();
        let mut parents = vec![Vec::new(); count];
        let (mut chains, mut ranges) = (Vec::new(), Vec::new());
        for &(axiom, number) in &self.axioms {
            match axiom {
                RoleAxiom::Sub(sub, sup) => parents[sub as usize].push(sup as usize),
                RoleAxiom::Chain(first, second, implied) => chains.push([first, second, implied]),
                RoleAxiom::Range(role, range) => ranges.push((role, (range, number))),
            }
        }
        let reach = |start| {
            let (mut seen, mut pending) = (FixedBitSet::with_capacity(count), vec![start]);
            while let Some(next) = pending.pop() {
                pending.extend((!seen.put(next)).then(|| &parents[next]).into_iter().flatten());
            }
            seen
        };
        self.above = (0..count).map(reach).collect();
        let inherited =
            |role| ranges.iter().filter(|it| self.is_below(role, it.0)).map(|it| it.1).collect();
        self.ranges = (0..count as Role).map(inherited).collect();

        self.has_stray_range = chains.iter().any(|it| !self.keeps_ranges(it[1], it[2]));

        let mut wanted = self.sought.clone();
        wanted.grow(count);
        let is_useful =
            |role: usize, wanted: &FixedBitSet| needs_all || !self.above[role].is_disjoint(wanted);
        let (mut compositions, mut composable) =
            (HashMap::<_, Vec<_>>::default(), FixedBitSet::with_capacity(count));
        while let Some(at) = chains.iter().position(|it| is_useful(it[2] as usize, &wanted)) {
            let [first, second, implied] = chains.swap_remove(at);
            wanted.extend([first as usize, second as usize]);
            let [firsts, seconds] = [first, second].map(|upper| {
                Vec::from_iter((0..count as Role).filter(|it| self.is_below(*it, upper)))
            });
            for (a, b) in firsts.into_iter().flat_map(|a| seconds.iter().map(move |b| (a, *b))) {
                compositions.entry((a, b)).or_default().push(implied);
                composable.extend([a as usize, b as usize]);
            }
        }
        self.useful = (0..count).filter(|it| is_useful(*it, &wanted)).collect();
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

    /// Whether the last link has every range of what a chain implies, as OWL 2 EL demands.
    pub fn keeps_ranges(&self, last: Role, implied: Role) -> bool {
        self.ranges(implied).iter().all(|range| self.ranges(last).iter().any(|it| it.0 == range.0))
    }

    /// The numbers of the axioms that lead up from `sub` to `sup`.
    pub fn ways(&self, sub: Role, sup: Role) -> impl Iterator<Item = u32> {
        self.axioms.iter().filter_map(move |(axiom, number)| match *axiom {
            RoleAxiom::Sub(lower, upper)
                if sub != sup && self.is_below(sub, lower) && self.is_below(upper, sup) =>
            {
                Some(*number)
            }
            _ => None,
        })
    }

    pub fn why_composed(&self, first: Role, second: Role, implied: Role) -> Vec<u32> {
        let found = self.axioms.iter().find_map(|(axiom, number)| match *axiom {
            RoleAxiom::Chain(a, b, own)
                if own == implied && self.is_below(first, a) && self.is_below(second, b) =>
            {
                Some(self.ways(first, a).chain(self.ways(second, b)).chain([*number]).collect())
            }
            _ => None,
        });
        found.unwrap_or_default()
    }

    pub fn why_ranges(&self, role: Role) -> Vec<u32> {
        let own = self.axioms.iter().filter_map(|(axiom, number)| match *axiom {
            RoleAxiom::Range(upper, _) if self.is_below(role, upper) => {
                Some(self.ways(role, upper).chain([*number]))
            }
            _ => None,
        });
        own.flatten().collect()
    }
}
