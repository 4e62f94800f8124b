//! A cache of regular expressions, because a rule or a data range applies the same few to every
//! value.

use std::{cell::RefCell, rc::Rc};

use foldhash::HashMap;
use regex::{Regex, RegexBuilder};

/// Patterns may come from the data, so the cache is limited.
const MAX_CACHED: usize = 256;

thread_local! {
    static COMPILED: RefCell<HashMap<[String; 2], Option<Rc<Regex>>>> = RefCell::default();
}

/// Returns the compiled pattern, or `None` if it is malformed or uses a feature that the `regex`
/// crate lacks.
pub(super) fn compiled(pattern: &str, flags: &str) -> Option<Rc<Regex>> {
    let compile = || {
        let mut builder = RegexBuilder::new(pattern);
        let has = |flag| flags.contains(flag);
        builder.case_insensitive(has('i')).multi_line(has('m')).dot_matches_new_line(has('s'));
        builder.ignore_whitespace(has('x')).build().ok().map(Rc::new)
    };
    COMPILED.with_borrow_mut(|all| {
        if all.len() > MAX_CACHED {
            all.clear();
        }
        all.entry([pattern, flags].map(str::to_owned)).or_insert_with(compile).clone()
    })
}

#[test]
fn classes_and_cases_are_those_of_unicode() {
    for (pattern, flags, text) in [(r"^\w$", "", "É"), ("^é$", "i", "É"), (r"^\p{Lu}\d$", "", "É٣")]
    {
        assert!(compiled(pattern, flags).unwrap().is_match(text), "{pattern}");
    }
}
