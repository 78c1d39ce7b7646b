//! Work on many files at once, with the results in order.

use std::convert::Infallible;
use std::sync::Mutex;
use std::sync::mpsc::{channel, sync_channel};
use std::thread;

use crate::lock::locked;

/// More threads than this only make a disk seek.
const MOST_THREADS: usize = 8;
/// How many results may wait behind a slow one.
const MOST_WAITING: usize = 32;

/// Does `work` on each item in parallel, and gives the results to `take` in the items' order.
/// After an error from `take`, no more work is begun.
pub fn in_order<T: Send, R: Send, E>(
    items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator + Send>,
    work: impl Fn(T) -> R + Sync,
    take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let items = items.into_iter();
    let threads = thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
    let threads = threads.min(items.len());
    if threads < 2 {
        return items.map(work).try_for_each(take);
    }
    let (queue, promises) = sync_channel(MOST_WAITING);
    let waiting = Mutex::new(items);
    thread::scope(|scope| {
        for queue in vec![queue; threads] {
            let (waiting, work) = (&waiting, &work);
            // The lock is held while a promise is queued, so promises stand in the items' order.
            let next = move || {
                let mut waiting = locked(waiting);
                let (item, (keep, promise)) = (waiting.next()?, channel());
                queue.send(promise).ok().map(|()| (item, keep))
            };
            scope.spawn(move || {
                while let Some((item, keep)) = next() {
                    // Nobody is left to take it only after an error, which is being reported.
                    let _ = keep.send(work(item));
                }
            });
        }
        // A promise is broken only by a panic, which the scope passes on.
        promises.into_iter().map_while(|promise| promise.recv().ok()).try_for_each(take)
    })
}

/// The results of `work` on each item, done in parallel.
pub fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator + Send>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut results = Vec::new();
    let Ok(()) = in_order(items, work, |result| {
        results.push(result);
        Ok::<_, Infallible>(())
    });
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_early_items_still_come_first() {
        let items: Vec<u64> = (0..100).collect();
        let work = |item: &u64| {
            thread::sleep(std::time::Duration::from_millis(if item.is_multiple_of(40) {
                20
            } else {
                0
            }));
            *item
        };
        assert_eq!(map(&items, work), items);
    }
}
