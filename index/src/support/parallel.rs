//! Shares jobs of unequal size among threads.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// Works on some jobs in parallel, and gives the results in their order. The largest begin first, so that none of
/// them is left to one thread at the end.
pub(crate) fn largest_first<T: Send, R: Send>(
    jobs: impl IntoIterator<Item = T>,
    size: impl Fn(&T) -> usize,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut jobs = Vec::from_iter(jobs.into_iter().enumerate());
    jobs.sort_by_cached_key(|(_, job)| std::cmp::Reverse(size(job)));
    let jobs = Mutex::new(jobs.into_iter());

    let next = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
    let until_done = |_| Vec::from_iter(std::iter::from_fn(next).map(|(place, job)| (place, work(job))));
    let threads = (0..rayon::current_num_threads()).into_par_iter().with_max_len(1);
    let mut results: Vec<_> = threads.flat_map_iter(until_done).collect();
    results.sort_unstable_by_key(|(place, _)| *place);
    results.into_iter().map(|(_, result)| result).collect()
}
