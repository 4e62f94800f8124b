//! Detects repeated statements during a load, with little more than eight bytes for each statement.

use foldhash::HashSet;
use roost_model::Fingerprint;

use crate::{IriId, orm::ShortHash};

const SUBJECTS_PER_PAGE: u32 = 64;
/// The most hashes in a page. Only the hashes within a page have to differ, so 64 bits are enough:
/// among ten million statements, the odds that one is mistaken for another are below one in 10^9.
const PAGE: usize = 2048;

#[derive(Default)]
pub(crate) struct Seen {
    /// The sorted hashes of each page of subjects. A file stays with one subject for a while, and
    /// so with one page.
    pages: Vec<Vec<u64>>,
    others: HashSet<ShortHash>,
}

impl Seen {
    /// Returns whether the statement is new. Equal statements must have the same subject.
    pub fn insert(&mut self, subject: Option<IriId>, Fingerprint(hash): Fingerprint) -> bool {
        let Some(subject) = subject else { return self.others.insert(hash.into()) };
        let number = (subject.0 / SUBJECTS_PER_PAGE) as usize;
        self.pages.resize_with(self.pages.len().max(number + 1), Vec::new);
        let page = &mut self.pages[number];
        let Err(place) = page.binary_search(&(hash as u64)) else { return false };
        if page.len() == PAGE {
            return self.others.insert(hash.into());
        }
        if page.len() == page.capacity() {
            page.reserve_exact(SUBJECTS_PER_PAGE as usize);
        }
        page.insert(place, hash as u64);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_page_forgets_nothing() {
        let mut seen = Seen::default();
        for is_new in [true, false] {
            for hash in (0..3 * PAGE as u128).rev() {
                assert_eq!(seen.insert(Some(IriId(70)), Fingerprint(hash)), is_new);
            }
        }
    }
}
