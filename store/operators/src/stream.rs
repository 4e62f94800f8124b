//! Rows that are worked out as they are asked for.

pub type Stream<'a, T, E> = Box<dyn Iterator<Item = Result<T, E>> + 'a>;

pub fn nothing<'a, T: 'a, E: 'a>() -> Stream<'a, T, E> {
    Box::new(std::iter::empty())
}

/// The streams that `each` makes of the items, one after the other.
pub fn flat<'a, A: 'a, B: 'a, E: 'a>(
    items: impl Iterator<Item = Result<A, E>> + 'a,
    each: impl Fn(A) -> Result<Stream<'a, B, E>, E> + 'a,
) -> Stream<'a, B, E> {
    Box::new(items.flat_map(move |it| {
        it.and_then(&each).unwrap_or_else(|error| Box::new([Err(error)].into_iter()))
    }))
}
