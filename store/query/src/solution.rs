//! Solutions, which map the planner's variable numbers to terms, and streams of them.

use roost_model::Term;

use crate::Result;

/// The value of each variable, by its number. The last entry is never unbound, so equal solutions
/// compare equal.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Solution(Vec<Option<Term>>);

pub(crate) type Stream<'d, T> = Box<dyn Iterator<Item = Result<T>> + 'd>;
pub(crate) type Solutions<'d> = Stream<'d, Solution>;

impl Solution {
    pub fn get(&self, variable: usize) -> Option<&Term> {
        self.0.get(variable)?.as_ref()
    }

    pub fn set(&mut self, variable: usize, term: Term) {
        if variable >= self.0.len() {
            self.0.resize(variable + 1, None);
        }
        self.0[variable] = Some(term);
    }

    pub fn into_row(mut self, width: usize) -> Vec<Option<Term>> {
        self.0.resize(width, None);
        self.0
    }

    pub fn bound(&self) -> impl Iterator<Item = (usize, &Term)> {
        self.0.iter().enumerate().filter_map(|(variable, term)| Some((variable, term.as_ref()?)))
    }

    pub fn is_compatible(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|both| !matches!(both, (Some(a), Some(b)) if a != b))
    }

    /// Returns this solution with the values of `other` added for the variables that it leaves
    /// unbound.
    #[must_use]
    pub fn or(mut self, other: &Self) -> Self {
        for (variable, term) in other.bound() {
            if self.get(variable).is_none() {
                self.set(variable, term.clone());
            }
        }
        self
    }

    pub fn joined(self, other: &Self) -> Option<Self> {
        self.is_compatible(other).then(|| self.or(other))
    }

    /// Returns a solution with renumbered variables. Each pair has a variable's number in this
    /// solution and in the new one.
    pub fn renamed(&self, pairs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        pairs.into_iter().filter_map(|(from, to)| Some((to, self.get(from)?.clone()))).collect()
    }
}

impl FromIterator<(usize, Term)> for Solution {
    fn from_iter<I: IntoIterator<Item = (usize, Term)>>(values: I) -> Self {
        let mut solution = Self::default();
        values.into_iter().for_each(|(variable, term)| solution.set(variable, term));
        solution
    }
}

/// Turns a result into a stream, so that an error before the first item becomes the only item.
pub(crate) fn stream<'d, T: 'd>(
    items: Result<impl IntoIterator<Item = Result<T>> + 'd>,
) -> Stream<'d, T> {
    match items {
        Ok(items) => Box::new(items.into_iter()),
        Err(error) => Box::new(std::iter::once(Err(error))),
    }
}

/// Applies `flat_map` to the items of a stream, and passes errors through.
pub(crate) fn try_flat_map<'d, T: 'd, U: 'd>(
    items: Stream<'d, T>,
    mut expand: impl FnMut(T) -> Stream<'d, U> + 'd,
) -> Stream<'d, U> {
    Box::new(items.flat_map(move |item| stream(item.map(&mut expand))))
}

/// Applies `filter_map` to the items of a stream, and passes errors through.
pub(crate) fn try_filter_map<'d, T: 'd, U: 'd>(
    items: Stream<'d, T>,
    mut change: impl FnMut(T) -> Result<Option<U>> + 'd,
) -> Stream<'d, U> {
    Box::new(items.filter_map(move |item| item.and_then(&mut change).transpose()))
}

/// Removes duplicates. Only a hash of each item is stored, which is wide enough to identify the
/// item.
pub(crate) fn distinct<'d, T: std::hash::Hash + 'd>(items: Stream<'d, T>) -> Stream<'d, T> {
    let mut seen = foldhash::HashSet::default();
    try_filter_map(items, move |item| Ok(seen.insert(fingerprint(&item)).then_some(item)))
}

pub(crate) fn fingerprint(item: &impl std::hash::Hash) -> u128 {
    let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
    item.hash(&mut hasher);
    hasher.digest128()
}
