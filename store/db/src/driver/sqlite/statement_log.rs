//! Records the statements that a thread runs, for tests that look at their query plans.

use std::{cell::RefCell, collections::BTreeMap};

use crate::driver::Value;

thread_local! {
    /// Each statement with its latest parameters, or `None` unless a test is recording.
    pub(crate) static STATEMENTS: RefCell<Option<BTreeMap<String, Vec<Value>>>> = const { RefCell::new(None) };
}

pub(super) fn record(sql: &str, parameters: &[Value]) {
    STATEMENTS.with_borrow_mut(|all| all.as_mut()?.insert(sql.to_owned(), parameters.to_vec()));
}
