//! Splits the checks of records into tasks, and shares the tasks out among threads. A `Worker` does each task.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use idsieve_index::ReadError;
use idsieve_index::records::{ParseCache, RecordIndex};
use rayon::prelude::*;

use super::agreements::Inspector;
use super::express::ThreadMemo;
use super::worker::unique::{self, RepeatedKey};
use super::worker::{KnownRules, RecordChecks, TaskOutput, Worker};
use super::{RecordFindings, SCHEMA, SCHEMA_RULES, merge};
use crate::engine::checks::Findings;

/// About how much of the file a thread takes at a time.
const BYTES_PER_TASK: u64 = 2 << 20;
const REPEATS_PER_TASK: usize = 1 << 14;

/// Is told how many bytes of the file are done, and returns false to cancel the run.
type BytesDone<'a> = &'a (dyn Fn(u64) -> bool + Sync);

enum WorkerTask<'a> {
    Header,
    /// The position of a global rule in the schema.
    GlobalRule(usize),
    Records(Range<u32>),
    /// Records that break a UNIQUE rule, which is known only after all records have been seen.
    Repeats(&'a [RepeatedKey]),
}

/// What a thread keeps from one task to the next.
struct ThreadTools<'a> {
    memo: ThreadMemo,
    known: KnownRules,
    inspector: Inspector<'a>,
}

/// Adds to `findings` in the order of the file, whatever the number of threads. Of a file that is no IFC, only the
/// header is checked.
pub(super) fn check_records(
    checks: &RecordChecks<'_>,
    is_ifc: bool,
    progress: BytesDone<'_>,
    findings: &mut [RecordFindings],
) -> Result<(), ReadError> {
    let mut tasks = Vec::from_iter(checks.checks_schema.then_some(WorkerTask::Header));
    if is_ifc && checks.checks_rules {
        tasks.extend((0..checks.records.release.program().global_rules.len()).map(WorkerTask::GlobalRule));
    }
    tasks.extend(checks.records.stretches(BYTES_PER_TASK).filter(|_| is_ifc).map(WorkerTask::Records));
    let mut unique_keys = Vec::new();
    for output in run_in_parallel(checks, &tasks, progress)? {
        merge(findings, [output.schema, output.schema_rules].into_iter().chain(output.agreements));
        unique_keys.push(output.unique_keys);
    }
    let repeats = unique::repeated_keys(unique_keys);
    let tasks = Vec::from_iter(repeats.chunks(REPEATS_PER_TASK).map(WorkerTask::Repeats));
    merge(findings, run_in_parallel(checks, &tasks, progress)?.into_iter().map(|output| output.schema));
    Ok(())
}

/// Each thread takes the next task until none is left, and keeps its caches between tasks.
fn run_in_parallel(
    checks: &RecordChecks<'_>,
    tasks: &[WorkerTask<'_>],
    progress: BytesDone<'_>,
) -> Result<Vec<TaskOutput>, ReadError> {
    let next = AtomicUsize::new(0);
    let run_thread = |_| {
        let mut cache = ParseCache::new(checks.records);
        let inspector = Inspector::new(checks.measures);
        let mut tools = ThreadTools { memo: ThreadMemo::default(), known: KnownRules::default(), inspector };
        let mut outputs = Vec::new();
        loop {
            let position = next.fetch_add(1, Relaxed);
            let Some(task) = tasks.get(position) else { return Ok(outputs) };
            let output = run_task(checks, task, &mut cache, &mut tools, progress);
            // An error leaves no tasks for the other threads.
            outputs.push((position, output.inspect_err(|_| next.store(tasks.len(), Relaxed))?));
        }
    };
    let threads = (0..rayon::current_num_threads().min(tasks.len())).into_par_iter().with_max_len(1);
    let outputs = threads.map(run_thread).collect::<Result<Vec<_>, ReadError>>()?;
    let mut outputs = Vec::from_iter(outputs.into_iter().flatten());
    outputs.sort_unstable_by_key(|(position, _)| *position);
    Ok(outputs.into_iter().map(|(_, output)| output).collect())
}

/// A reader keeps all that it parses, so a full reader is replaced by a new one. Each does at least one step of the task.
fn run_task(
    checks: &RecordChecks<'_>,
    task: &WorkerTask<'_>,
    cache: &mut ParseCache<'_>,
    ThreadTools { memo, known, inspector }: &mut ThreadTools<'_>,
    progress: BytesDone<'_>,
) -> Result<TaskOutput, ReadError> {
    let mut output = TaskOutput {
        schema: Findings::new(SCHEMA),
        schema_rules: Findings::new(SCHEMA_RULES),
        agreements: checks.agreements.empty_findings(),
        unique_keys: Vec::new(),
    };
    let mut steps = match task {
        WorkerTask::Records(stretch) => stretch.clone(),
        WorkerTask::Repeats(repeats) => 0..repeats.len() as u32,
        WorkerTask::Header | WorkerTask::GlobalRule(_) => 0..1,
    };
    while !steps.is_empty() {
        let reader = cache.reader(if let WorkerTask::Records(_) = task { steps.clone() } else { 0..0 })?;
        let mut worker = Worker::new(&reader, checks, memo, known, &mut output);
        match task {
            WorkerTask::Header => steps.by_ref().for_each(|_| worker.check_header()),
            WorkerTask::GlobalRule(position) => {
                let (class, rule) = &checks.records.release.program().global_rules[*position];
                steps.by_ref().for_each(|_| worker.check_global_rule(*class, rule));
            }
            WorkerTask::Records(_) => {
                for record in steps.by_ref().take(reader.stretch().len()) {
                    worker.check_record(RecordIndex(record), inspector);
                    if reader.is_full() {
                        break;
                    }
                }
            }
            WorkerTask::Repeats(repeats) => {
                while !steps.is_empty() && !reader.is_full() {
                    steps.start += worker.report_repeats(&repeats[steps.start as usize..]) as u32;
                }
            }
        }
        reader.finish()?;
    }
    // The output waits in memory until all tasks are done.
    output.agreements.retain(|findings| !findings.is_empty());
    output.agreements.shrink_to_fit();
    output.unique_keys.shrink_to_fit();
    match task {
        WorkerTask::Records(stretch)
            if !progress(checks.records.extent(RecordIndex(stretch.end - 1)).end) =>
        {
            Err(ReadError::Cancelled)
        }
        _ => Ok(output),
    }
}
