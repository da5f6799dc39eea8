//! Shares the checks of records out among the threads.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use idsieve_index::Error;
use idsieve_index::records::{ParseCache, RecordIndex, Records};
use rayon::prelude::*;

use super::express::Settled;
use super::findings::Findings;
use super::worker::unique::{self, Key};
use super::worker::{Gathered, Setting, Worker};

/// About what a thread takes at a time.
const BYTES: u64 = 2 << 20;
const REPEATS: usize = 1 << 14;

pub(super) struct Job<'a> {
    pub records: &'a Records<'a>,
    pub setting: Setting<'a>,
    pub goes_on: &'a (dyn Fn(u64) -> bool + Sync),
}

enum Task<'a> {
    Header,
    GlobalRule(usize),
    Records(Range<u32>),
    Repeats(&'a [(Key, RecordIndex)]),
}

impl Job<'_> {
    pub fn run(&self, is_ifc: bool) -> Result<Findings, Error> {
        let mut tasks = Vec::from_iter(self.setting.checks_schema.then_some(Task::Header));
        if is_ifc && self.setting.checks_rules {
            tasks.extend((0..self.records.release.program().global_rules.len()).map(Task::GlobalRule));
        }
        tasks.extend(self.records.stretches(BYTES).filter(|_| is_ifc).map(Task::Records));
        let (mut findings, mut keys) = (Findings::default(), Vec::new());
        for gathered in self.share(&tasks)? {
            findings.append(gathered.findings);
            keys.push(gathered.unique_keys);
        }
        let repeats = unique::repeats(keys);
        let tasks = Vec::from_iter(repeats.chunks(REPEATS).map(Task::Repeats));
        self.share(&tasks)?.into_iter().for_each(|gathered| findings.append(gathered.findings));
        Ok(findings)
    }

    /// Lets each thread keep one cache and take tasks in order.
    fn share(&self, tasks: &[Task<'_>]) -> Result<Vec<Gathered>, Error> {
        let next = AtomicUsize::new(0);
        let of_thread = |_| {
            let (mut cache, mut settled, mut done) =
                (ParseCache::new(self.records), Settled::default(), Vec::new());
            while let Some(position) =
                Some(next.fetch_add(1, Relaxed)).filter(|&position| position < tasks.len())
            {
                let gathered = self.perform(&tasks[position], &mut cache, &mut settled);
                done.push((position, gathered.inspect_err(|_| next.store(tasks.len(), Relaxed))?));
            }
            Ok(done)
        };
        let threads = (0..rayon::current_num_threads().min(tasks.len())).into_par_iter().with_max_len(1);
        let mut done: Vec<_> =
            threads.map(of_thread).collect::<Result<Vec<_>, Error>>()?.into_iter().flatten().collect();
        done.sort_unstable_by_key(|(position, _)| *position);
        Ok(done.into_iter().map(|(_, gathered)| gathered).collect())
    }

    /// Each turn has a new reader, and does at least one step of the task.
    fn perform(
        &self,
        task: &Task<'_>,
        cache: &mut ParseCache<'_>,
        settled: &mut Settled,
    ) -> Result<Gathered, Error> {
        let mut gathered = Gathered::default();
        let mut steps = match task {
            Task::Records(numbers) => numbers.clone(),
            Task::Repeats(repeats) => 0..repeats.len() as u32,
            Task::Header | Task::GlobalRule(_) => 0..1,
        };
        while !steps.is_empty() {
            let reader = cache.reader(if let Task::Records(_) = task { steps.clone() } else { 0..0 })?;
            let mut worker = Worker::new(&reader, &self.setting, settled, &mut gathered);
            match task {
                Task::Header => steps.by_ref().for_each(|_| worker.header()),
                Task::GlobalRule(position) => {
                    let (class, rule) = &self.records.release.program().global_rules[*position];
                    steps.by_ref().for_each(|_| worker.global_rule(*class, rule));
                }
                Task::Records(_) => {
                    for number in steps.by_ref().take(reader.stretch().len()) {
                        worker.record(RecordIndex(number));
                        if reader.is_full() {
                            break;
                        }
                    }
                }
                Task::Repeats(repeats) => {
                    while !steps.is_empty() && !reader.is_full() {
                        steps.start += worker.repeats(&repeats[steps.start as usize..]) as u32;
                    }
                }
            }
            reader.finish()?;
        }
        gathered.unique_keys.shrink_to_fit();
        match task {
            Task::Records(numbers)
                if !(self.goes_on)(self.records.extent(RecordIndex(numbers.end - 1)).end) =>
            {
                Err(Error::Cancelled)
            }
            _ => Ok(gathered),
        }
    }
}
