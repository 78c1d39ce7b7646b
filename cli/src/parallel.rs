//! Work on many files at once, with the results in order.

use std::sync::mpsc::{channel, sync_channel};
use std::sync::{Mutex, PoisonError};
use std::thread;

use anyhow::Result;

/// More threads than this only make a disk seek.
const MOST_THREADS: usize = 8;
/// How many results may wait behind a slow one.
const MOST_WAITING: usize = 32;

/// Does `work` on each item in parallel, and gives the results to `take` in the items' order.
/// After an error from `take`, no more work is begun.
pub fn in_order<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    mut take: impl FnMut(&T, R) -> Result<()>,
) -> Result<()> {
    let threads = thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
    let (queue, promises) = sync_channel(MOST_WAITING);
    let waiting = Mutex::new(items.iter());
    thread::scope(|scope| {
        for queue in vec![queue; threads.min(items.len())] {
            let (waiting, work) = (&waiting, &work);
            // The lock is held while a promise is queued, so promises stand in the items' order.
            let next = move || {
                let mut waiting = waiting.lock().unwrap_or_else(PoisonError::into_inner);
                let (item, (keep, promise)) = (waiting.next()?, channel());
                queue.send((item, promise)).ok().map(|()| (item, keep))
            };
            scope.spawn(move || {
                while let Some((item, keep)) = next() {
                    // Nobody is left to take it only after an error, which is being reported.
                    let _ = keep.send(work(item));
                }
            });
        }
        promises.into_iter().try_for_each(|(item, promise)| take(item, promise.recv()?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_early_items_still_come_first() {
        let (items, mut taken): (Vec<u64>, _) = ((0..100).collect(), Vec::new());
        let work = |item: &u64| {
            thread::sleep(std::time::Duration::from_millis(if item.is_multiple_of(40) {
                20
            } else {
                0
            }));
            *item
        };
        let take = |_: &u64, result| {
            taken.push(result);
            Ok(())
        };
        in_order(&items, work, take).unwrap();
        assert_eq!(taken, items);
    }
}
