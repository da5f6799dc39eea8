//! Checks a night's models in worker processes, so that a model which kills its process costs only its own result.
//!
//! A worker loads the configuration once and takes one model after another. Requests and answers are lines of JSON.

mod process;
mod serve;

use std::fs::File;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use serde::{Deserialize, Serialize};

use self::process::Worker;
pub(crate) use self::serve::serve;
use super::{Batch, Receipt, lock, schedule, store};
use crate::outcome::{Error, Result};

/// A model gets a thread for each so many bytes. The other cores have models of their own.
const BYTES_PER_THREAD: u64 = 4 << 20;

/// After so many workers in a row that did not start, no more are tried.
const MOST_FAILED_STARTS: usize = 3;

#[derive(Serialize, Deserialize)]
struct Request {
    model: String,
    threads: usize,
    /// What [`Batch::task_key`] gives in the night's process.
    key: String,
}

#[derive(Serialize, Deserialize)]
enum Answer {
    /// The worker has loaded the configuration.
    Ready,
    Checked(Result<Receipt, String>),
    /// The worker has other rules, options or waivers for the model than the night has, or is another build.
    Differs,
}

/// How the attempt on one model ended.
enum Attempt {
    Checked(Receipt),
    /// The worker died, for this reason.
    Died(String),
    /// No worker can take the model.
    Refused,
}

pub(crate) struct Workers<'a> {
    batch: &'a Batch,
    /// Makes the command that runs [`serve`].
    launch: &'a (dyn Fn() -> Command + Sync),
    most_workers: usize,
    idle: Mutex<Vec<Worker>>,
    failed_starts: AtomicUsize,
    warning: OnceLock<String>,
}

impl Batch {
    /// A hash of all that a worker must have in common with its night to check a model.
    fn task_key(&self, model: &str) -> String {
        let fingerprint = self.fingerprint(model).unwrap_or_default();
        store::key(&[&fingerprint, &format!("{:?}", (self.output(), self.config.path(model)))])
    }
}

impl<'a> Workers<'a> {
    pub fn new(batch: &'a Batch, launch: &'a (dyn Fn() -> Command + Sync), most_workers: usize) -> Self {
        let idle = Mutex::default();
        Self {
            batch,
            launch,
            most_workers,
            idle,
            failed_starts: AtomicUsize::new(0),
            warning: OnceLock::new(),
        }
    }

    /// Says why some models were checked in the night's own process, if any was.
    pub fn warning(&self) -> Option<String> {
        let result =
            "so some models were checked in the night's own process, where a crash would stop the night";
        self.warning.get().map(|why| format!("{why}, {result}"))
    }

    /// Checks all models. Those whose workers die are tried again at the end, each alone in a new process.
    pub fn check_all(&self, done: &(dyn Fn(&Receipt) + Sync)) -> Result<Vec<Receipt>> {
        let batch = self.batch;
        _ = File::create(lock::workers_file(batch.output()));
        let cores = rayon::current_num_threads();
        let count = cores.min(self.most_workers);
        let fewest_threads = cores.div_ceil(batch.config.models.len().max(1));
        let first_attempt = |model| {
            let by_size = (batch.unpacked_size(model) / BYTES_PER_THREAD).min(cores as u64) as usize;
            // A process keeps some of the memory that it has freed, which would count against no budget.
            let keeps_worker = batch.memory_needed(model) <= batch.config.memory / count as u64;
            let receipt = match self.attempt(model, by_size.max(fewest_threads), keeps_worker)? {
                Attempt::Checked(receipt) => receipt,
                Attempt::Refused => batch.check(model)?,
                Attempt::Died(reason) => return Ok(Err((model, reason))),
            };
            done(&receipt);
            Ok(Ok(receipt))
        };
        let attempts: Result<Vec<_>> =
            schedule::run(batch.tasks(), count, batch.config.memory, first_attempt);
        self.idle().clear();
        let second_attempt = |(model, first_reason): (&str, String)| {
            match self.attempt(model, cores, false)? {
                Attempt::Checked(receipt) => Ok(receipt),
                Attempt::Died(reason) => batch.give_up(model, &reason),
                Attempt::Refused => batch.give_up(model, &first_reason),
            }
            .inspect(done)
        };
        attempts?.into_iter().map(|attempt| attempt.or_else(second_attempt)).collect()
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn start(&self) -> Option<Worker> {
        while self.failed_starts.load(Relaxed) < MOST_FAILED_STARTS {
            match Worker::start((self.launch)()) {
                Ok(worker) => {
                    self.failed_starts.store(0, Relaxed);
                    return Some(worker);
                }
                Err(why) if self.failed_starts.fetch_add(1, Relaxed) + 1 >= MOST_FAILED_STARTS => {
                    _ = self.warning.set(format!("no worker could be started ({why})"));
                }
                Err(_) => {}
            }
        }
        None
    }

    fn attempt(&self, model: &str, threads: usize, keeps_worker: bool) -> Result<Attempt> {
        let idle = self.idle().pop();
        let Some(mut worker) = idle.or_else(|| self.start()) else { return Ok(Attempt::Refused) };
        let attempt =
            match worker.ask(&Request { model: model.into(), threads, key: self.batch.task_key(model) }) {
                Err(reason) => return Ok(Attempt::Died(reason)),
                Ok(Answer::Checked(receipt)) => receipt.map(Attempt::Checked).map_err(Error::usage),
                Ok(Answer::Differs | Answer::Ready) => {
                    _ = self
                        .warning
                        .set("the rules, the waivers or the program changed during the run".into());
                    Ok(Attempt::Refused)
                }
            };
        if keeps_worker {
            self.idle().push(worker);
        }
        attempt
    }
}
