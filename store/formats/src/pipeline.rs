//! Runs a producer and a consumer in parallel, on two threads.

use std::{panic::resume_unwind, sync::mpsc, thread};

use roost_model::Cancelled;

const BATCH: usize = 1024;
const BATCHES_UNDER_WAY: usize = 4;

/// Runs `make` on a new thread, and passes its items in order to `take` on this thread. If `take`
/// fails, `make` is cancelled.
pub(crate) fn pipeline<T: Send, R: Send, E>(
    make: impl FnOnce(&mut dyn FnMut(T) -> Result<(), Cancelled>) -> R + Send,
    take: impl FnMut(T) -> Result<(), E>,
) -> Result<R, E> {
    let (sender, batches) = mpsc::sync_channel(BATCHES_UNDER_WAY);
    thread::scope(|scope| {
        let maker = scope.spawn(move || {
            let mut batch = Vec::new();
            let made = make(&mut |item| {
                batch.push(item);
                if batch.len() == BATCH {
                    let full = std::mem::replace(&mut batch, Vec::with_capacity(BATCH));
                    sender.send(full).map_err(|_| Cancelled)?;
                }
                Ok(())
            });
            sender.send(batch).ok();
            made
        });
        let taken = batches.into_iter().flatten().try_for_each(take);
        let made = maker.join().unwrap_or_else(|panic| resume_unwind(panic));
        taken.map(|()| made)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_keep_their_order_until_one_is_refused() {
        let mut taken = Vec::new();
        let take = |item| (item < 3 * BATCH + 7).then(|| taken.push(item)).ok_or(item);
        assert_eq!(pipeline(|give| (0..).try_for_each(give).is_ok(), take), Err(3 * BATCH + 7));
        assert!(taken.into_iter().eq(0..3 * BATCH + 7));
    }
}
