//! Runs work without the GIL, while the calling thread watches for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, raise};

/// This process's pool. A child that `multiprocessing` forks has its parent's pool but none of its threads.
fn pool() -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = slot.filter(|(process, _)| *process == std::process::id()) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new().build().map_err(|error| Error::new_err(error.to_string()))?;
    Ok(slot.insert((std::process::id(), Box::leak(Box::new(pool)))).1)
}

/// An interrupt is raised at once. The work learns of it through its argument, which says whether to go on.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&(dyn Fn() -> bool + Sync)) -> Result<T, idsieve::Error> + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    let is_wanted = Arc::new(AtomicBool::new(true));
    let flag = is_wanted.clone();
    pool()?.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&|| flag.load(Relaxed))))));
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(Duration::from_millis(20))) {
            Ok(done) => return done.unwrap_or_else(|panic| resume_unwind(panic)).map_err(raise),
            Err(_) => py.check_signals().inspect_err(|_| is_wanted.store(false, Relaxed))?,
        }
    }
}
