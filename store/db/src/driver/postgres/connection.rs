//! The state of the driver for PostgreSQL.

use std::cell::RefCell;

use super::{cursor, prefetch::PrefetchCache, session::Session};

pub(crate) struct Postgres {
    pub(super) session: Session,
    pub(super) prefetched: RefCell<PrefetchCache>,
    pub(super) cursors: RefCell<cursor::CursorHistory>,
    pub(super) why_writes_are_refused: Option<&'static str>,
}
