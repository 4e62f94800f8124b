//! Encodes the changes that a save wrote, for storing in the database.
//!
//! Every save adds up the changes of all earlier saves, but needs few of their statements. So the
//! encoding starts with a count and a plain list of fingerprints and flags. The deflated texts
//! follow, each after its length.

use std::{
    io,
    io::{Read, Write},
};

use flate2::{Compression, read::DeflateDecoder, write::DeflateEncoder};
use roost_db::Change;
use roost_model::{Action, Fingerprint, Statement};

const ENTRY_BYTES: usize = 17;

const IS_ADDED: u8 = 1;

/// Why a save changed what its file says. The values are flags in the stored entries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    /// An edit or a redo has asked for the change.
    Requested = 0,
    /// The format adds or drops the statement by itself.
    Implied = 2,
    /// The change follows from what the user did: it is an undo, or the format's form of an edit.
    Consequent = 4,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    pub fingerprint: Fingerprint,
    pub action: Action,
    pub cause: Cause,
}

pub(super) fn encode(changes: &[(Cause, &Change)]) -> io::Result<Vec<u8>> {
    let mut entries = (changes.len() as u64).to_le_bytes().to_vec();
    for (cause, change) in changes {
        let added = if change.action == Action::Add { IS_ADDED } else { 0 };
        entries.push(added | *cause as u8);
        entries.extend(change.statement.fingerprint().0.to_be_bytes());
    }
    let mut texts = Vec::new();
    for (_, change) in changes {
        let text = change.statement.to_string();
        texts.extend((text.len() as u64).to_le_bytes());
        texts.extend(text.bytes());
    }
    let mut out = DeflateEncoder::new(entries, Compression::fast());
    out.write_all(&texts)?;
    out.finish()
}

/// The changes of one save. The methods return `None` if the bytes are damaged.
pub(super) struct SavedChanges<'a> {
    entries: &'a [[u8; ENTRY_BYTES]],
    deflated_texts: &'a [u8],
}

fn take_length(bytes: &mut &[u8]) -> Option<usize> {
    let length = bytes.split_off(..size_of::<u64>())?.try_into().ok()?;
    usize::try_from(u64::from_le_bytes(length)).ok()
}

impl<'a> SavedChanges<'a> {
    pub fn decode(mut bytes: &'a [u8]) -> Option<Self> {
        let count = take_length(&mut bytes)?;
        let (entries, deflated_texts) = bytes.split_at_checked(count.checked_mul(ENTRY_BYTES)?)?;
        Some(Self { entries: entries.as_chunks().0, deflated_texts })
    }

    pub fn entries(&self) -> impl DoubleEndedIterator<Item = Entry> {
        self.entries.iter().map(|[flags, fingerprint @ ..]| Entry {
            fingerprint: Fingerprint(u128::from_be_bytes(*fingerprint)),
            action: if flags & IS_ADDED != 0 { Action::Add } else { Action::Remove },
            cause: [Cause::Implied, Cause::Consequent]
                .into_iter()
                .find(|cause| flags & *cause as u8 != 0)
                .unwrap_or(Cause::Requested),
        })
    }

    /// Returns the statements of the entries that `select` gives a value for, with that value.
    pub fn statements<T>(
        &self,
        mut select: impl FnMut(Fingerprint) -> Option<T>,
    ) -> Option<Vec<(T, Statement)>> {
        let mut texts = Vec::new();
        DeflateDecoder::new(self.deflated_texts).read_to_end(&mut texts).ok()?;
        let mut texts = texts.as_slice();
        let mut selected = Vec::new();
        for entry in self.entries() {
            let length = take_length(&mut texts)?;
            let text = texts.split_off(..length)?;
            if let Some(value) = select(entry.fingerprint) {
                selected.push((value, str::from_utf8(text).ok()?.parse().ok()?));
            }
        }
        Some(selected)
    }
}
