//! Functional syntax, one statement at a time.
//!
//! Statements that OWL 2 has no notation for, such as `OtherTriple`, are written in the same style.
//! The change log uses that extension, and documents do not.

mod parse;
mod write;

use std::{fmt, str::FromStr};

pub use parse::Parser;
pub use write::push_construct;

use super::{SyntaxError, Tokens};
use crate::{Construct, Constructor, Prefixes, grammar::Slot};

/// Returns the word before the brackets around the members of a slot, or `None` if the slot has no
/// such brackets.
fn group(constructor: Constructor, slot: &Slot) -> Option<&'static str> {
    match (constructor, slot.name) {
        (Constructor::DLSafeRule | Constructor::DatalogRule, "body") => Some("Body"),
        (Constructor::DLSafeRule | Constructor::DatalogRule, _) => Some("Head"),
        (Constructor::HasKey, _) => slot.arity.many().map(|_| ""),
        _ => None,
    }
}

/// Writes functional syntax with full IRIs.
impl fmt::Display for Construct {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        push_construct(&mut text, self, &Prefixes::default());
        f.write_str(&text)
    }
}

/// Reads one statement in functional syntax, with full IRIs or the standard prefixes.
impl FromStr for Construct {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        let mut tokens = Tokens::new(text);
        let statement = Parser::new(&mut tokens, &Prefixes::standard()).statement()?;
        tokens.expect_end()?;
        Ok(statement)
    }
}
