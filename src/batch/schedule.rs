//! Runs tasks side by side within a memory budget.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, PoisonError};

struct TaskQueue<T> {
    waiting: VecDeque<(T, u64)>,
    /// The memory that the running tasks need.
    in_use: u64,
    running: usize,
}

/// Runs each task, which comes with the memory it needs, on one of `workers` threads. The largest waiting task
/// that fits goes next, and one that is larger than the whole budget runs alone. A task that fails or panics
/// stops no other; the first error is returned, or the panic passed on, once all have run.
pub(super) fn run<T: Send, R: Send, E: Send>(
    mut tasks: Vec<(T, u64)>,
    workers: usize,
    budget: u64,
    work: impl Fn(T) -> Result<R, E> + Sync,
) -> Result<Vec<R>, E> {
    tasks.sort_by_key(|&(_, need)| std::cmp::Reverse(need));
    let workers = workers.min(tasks.len());
    let queue = Mutex::new(TaskQueue { waiting: tasks.into(), in_use: 0, running: 0 });
    let finished = Condvar::new();
    let results = Mutex::new(Vec::new());
    let worker = || {
        let mut state = queue.lock().unwrap_or_else(PoisonError::into_inner);
        while !state.waiting.is_empty() {
            let is_too_large = |(_, need): &(T, u64)| state.running > 0 && state.in_use + need > budget;
            let next = state.waiting.partition_point(is_too_large);
            let Some((task, need)) = state.waiting.remove(next) else {
                state = finished.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            state.in_use += need;
            state.running += 1;
            drop(state);
            let result = catch_unwind(AssertUnwindSafe(|| work(task)));
            state = queue.lock().unwrap_or_else(PoisonError::into_inner);
            state.in_use -= need;
            state.running -= 1;
            results.lock().unwrap_or_else(PoisonError::into_inner).push(result);
            finished.notify_all();
        }
    };
    std::thread::scope(|scope| (0..workers).for_each(|_| _ = scope.spawn(worker)));
    let results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    results.into_iter().map(|result| result.unwrap_or_else(|panic| resume_unwind(panic))).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    #[test]
    fn a_panic_frees_its_memory_and_the_others_run() {
        let done = AtomicU64::new(0);
        let work = |task: u64| {
            assert_ne!(task, 0, "the first task panics");
            Ok::<_, ()>(done.fetch_add(1, SeqCst))
        };
        assert!(
            std::panic::catch_unwind(|| super::run((0..4).map(|task| (task, 9)).collect(), 2, 10, work))
                .is_err()
        );
        assert_eq!(done.into_inner(), 3);
    }

    #[test]
    fn the_budget_holds_and_an_oversized_task_runs_alone() {
        let in_use = AtomicU64::new(0);
        let tasks = [25, 6, 6, 6, 3, 3, 3, 1, 1].map(|need| (need, need));
        let work = |need: u64| {
            let total = in_use.fetch_add(need, SeqCst) + need;
            std::thread::sleep(std::time::Duration::from_millis(3));
            in_use.fetch_sub(need, SeqCst);
            if total <= 10 || total == need { Ok(need) } else { Err(total) }
        };
        assert_eq!(super::run(tasks.into(), 4, 10, work).map(|done| done.len()), Ok(9));
    }
}
