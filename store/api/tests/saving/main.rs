//! Edits published ontologies at random, saves them, and looks at the files as git would.
//!
//! By default each random test tries a sample of the corpus files up to 130 KB, once each. With
//! `ROOST_ALL` it tries all of those. `ROOST_SAVE_ROUNDS` multiplies the tries and takes files of all
//! sizes. `ROOST_SAVE_FILES` names a file or a folder to try instead of the corpus. With one file,
//! `ROOST_SAVE_SEED` repeats a try that has failed.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

mod cases;
mod checkout;
mod commenting;
mod converting;
mod corpus;
mod edits;
mod habits;
mod layout;
mod numbering;
mod restoring;
mod tokens;
