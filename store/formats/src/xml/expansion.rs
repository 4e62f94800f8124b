//! Limits the total size to which the entity references of a file expand.

use roost_model::Progress;

use super::Prolog;
use crate::{error::Fault, input::Input};

/// The largest accepted expansion. Entities for namespaces make a file two or three times as long.
const MAX_RATIO: u64 = 10;
/// Up to this expanded size, any ratio is accepted.
const ALWAYS_ACCEPTED_BYTES: u64 = 16 << 20;

/// Refuses a file whose entities expand too far. The sizes are added up without expanding anything,
/// so that an entity bomb costs no memory.
pub(crate) fn check_expansion(input: &Input, progress: &Progress) -> Result<(), Fault> {
    let prolog = Prolog::read(&input.head)?;
    let Some(longest_name) = prolog.entity_names().map(str::len).max() else { return Ok(()) };
    let limit = input.size.saturating_mul(MAX_RATIO).max(ALWAYS_ACCEPTED_BYTES);
    let mut text = input.text(progress)?;
    let mut window = String::new();
    let mut total = 0;
    while text.append_chunk(&mut window)? {
        let names = window.split('&').skip(1).filter_map(|rest| Some(rest.split_once(';')?.0));
        total += names.filter_map(|name| prolog.entity(name)).map(str::len).sum::<usize>() as u64;
        if total > limit {
            return Err(Fault::Refused(format!(
                "the XML entities expand to more than {} MiB, the limit for a file of this size",
                limit >> 20
            )));
        }
        // A reference may straddle two chunks.
        let is_open =
            |at: &usize| window.len() - at <= longest_name + 1 && !window[*at..].contains(';');
        let kept = window.rfind('&').filter(is_open).unwrap_or(window.len());
        window.drain(..kept);
    }
    Ok(())
}
