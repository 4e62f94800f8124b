//! Edits published ontologies at random, saves them, and looks at the files as git would.
//!
//! By default each test takes the smaller files of the corpus, a few times each. For a longer run,
//! `ROOST_SAVE_ROUNDS` multiplies the tries and takes all sizes. `ROOST_SAVE_FILES` names a file or a
//! folder to try instead of the corpus.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

mod cases;
mod checkout;
mod commenting;
mod converting;
mod corpus;
mod edits;
mod habits;
mod layout;
mod restoring;
mod tokens;
