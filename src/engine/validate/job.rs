//! Shares `schema` and `schema-rules` out among the threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use idsieve_index::Error;
use idsieve_index::records::{Number, Records};
use rayon::prelude::*;

use super::findings::{Check, Findings};
use super::owners::Owners;
use super::unique;
use super::worker::Worker;

/// The most records, and about the most bytes, that a thread takes at a time.
const MOST_RECORDS: u32 = 1 << 15;
const MOST_BYTES: u64 = 4 << 20;

pub(super) struct Job<'a> {
    pub records: &'a Records<'a>,
    pub owners: &'a Owners,
    pub checks: &'a [Check],
}

enum Task {
    Header,
    GlobalRule(usize),
    Records(std::ops::Range<u32>),
}

impl Job<'_> {
    pub fn run(&self, is_ifc: bool, goes_on: &(dyn Fn(u64) -> bool + Sync)) -> Result<Findings, Error> {
        let (records, program) = (self.records, self.records.release.program());
        let mut tasks = Vec::from_iter(self.checks.contains(&Check::Schema).then_some(Task::Header));
        if is_ifc && self.checks.contains(&Check::SchemaRules) {
            tasks.extend((0..program.global_rules.len()).map(Task::GlobalRule));
        }
        let mut first = if is_ifc { 0 } else { records.count() };
        while first < records.count() {
            let (start, mut count) =
                (records.extent(Number(first)).start, MOST_RECORDS.min(records.count() - first));
            while count > 1 && records.extent(Number(first + count - 1)).end - start > MOST_BYTES {
                count /= 2;
            }
            tasks.push(Task::Records(first..first + count));
            first += count;
        }
        let (mut findings, keys) = self.share(&tasks, |worker, task| {
            match task {
                Task::Header => worker.header(),
                Task::GlobalRule(position) => {
                    worker.global_rule(program.global_rules[*position].0, &program.global_rules[*position].1)
                }
                Task::Records(numbers) => numbers.clone().for_each(|number| worker.record(Number(number))),
            }
            goes_on(if let Task::Records(numbers) = task {
                records.extent(Number(numbers.end - 1)).end
            } else {
                0
            })
        })?;
        let repeats = unique::repeats(keys);
        let (repeated, _) =
            self.share(&Vec::from_iter(repeats.chunks(MOST_RECORDS as usize)), |worker, repeats| {
                repeats.iter().for_each(|&(key, other)| worker.repeat(key, other));
                true
            })?;
        findings.append(repeated);
        Ok(findings)
    }

    /// Lets each thread keep one worker and take tasks in order. `work` tells whether to go on.
    fn share<T: Sync>(
        &self,
        tasks: &[T],
        work: impl Fn(&mut Worker<'_>, &T) -> bool + Sync,
    ) -> Result<(Findings, Vec<Vec<unique::Key>>), Error> {
        let next = AtomicUsize::new(0);
        let of_thread = |_| {
            let (mut worker, mut done) = (Worker::new(self.records, self.owners, self.checks), Vec::new());
            while let Some(position) =
                Some(next.fetch_add(1, Relaxed)).filter(|&position| position < tasks.len())
            {
                let goes_on = work(&mut worker, &tasks[position]);
                if let Some(error) =
                    worker.machine.store.error.take().or((!goes_on).then_some(Error::Cancelled))
                {
                    next.store(tasks.len(), Relaxed);
                    return Err(error);
                }
                done.push((
                    position,
                    std::mem::take(&mut worker.findings),
                    worker.unique_keys.drain(..).collect(),
                ));
            }
            Ok(done)
        };
        let threads = (0..rayon::current_num_threads().min(tasks.len())).into_par_iter().with_max_len(1);
        let mut done: Vec<_> =
            threads.map(of_thread).collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        done.sort_unstable_by_key(|(position, ..)| *position);
        let (mut all, mut keys) = (Findings::default(), Vec::new());
        for (_, findings, own) in done {
            all.append(findings);
            keys.push(own);
        }
        Ok((all, keys))
    }
}
