//! Protects the stack against deeply nested queries.

/// Runs `work` on a larger stack if little is left. Code that recurses once for each operator of a
/// query uses this.
pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 16 << 20, work)
}
