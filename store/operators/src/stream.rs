//! Lazy streams of results.

pub type Stream<'a, T, E> = Box<dyn Iterator<Item = Result<T, E>> + 'a>;

pub fn empty<'a, T: 'a, E: 'a>() -> Stream<'a, T, E> {
    Box::new(std::iter::empty())
}

/// Maps each item to a stream, and chains those streams.
pub fn try_flat_map<'a, A: 'a, B: 'a, E: 'a>(
    items: impl Iterator<Item = Result<A, E>> + 'a,
    each: impl Fn(A) -> Result<Stream<'a, B, E>, E> + 'a,
) -> Stream<'a, B, E> {
    Box::new(items.flat_map(move |item| {
        item.and_then(&each).unwrap_or_else(|error| Box::new([Err(error)].into_iter()))
    }))
}
