//! Threads take chunks, scan them side by side, and hand them to the stitcher in file order.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::ReadOptions;
use super::chunk::Chunk;
use super::collector::Collector;
use super::layout::Layout;
use super::stitch::Stitcher;
use crate::Error;
use crate::read_at::read_at;

pub(super) const CHANGED: &str = "the file was changed or cut short while it was being read; check it again";

pub(super) enum Source<'a> {
    /// Read, not mapped: a file that shrinks meanwhile is then an error instead of a signal.
    File {
        file: &'a File,
        start: u64,
        end: u64,
    },
    Stream(&'a mut (dyn Read + Send)),
}

struct Supply<'a> {
    source: Source<'a>,
    next: u64,
    exhausted: bool,
}

struct Queue<'a> {
    /// Absent while a thread is stitching.
    stitcher: Option<Stitcher<'a>>,
    turn: u64,
    waiting: BTreeMap<u64, Chunk>,
    /// A fixed number of buffers bounds memory when stitching falls behind.
    spare: Vec<Chunk>,
    error: Option<Error>,
}

struct Pipeline<'a, 'l> {
    supply: Mutex<Supply<'a>>,
    queue: Mutex<Queue<'l>>,
    freed: Condvar,
    layout: &'l Layout,
    options: ReadOptions<'a>,
    size: Option<u64>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn run<'a, 'l>(
    source: Source<'a>,
    size: Option<u64>,
    layout: &'l Layout,
    stitcher: Stitcher<'l>,
    options: &ReadOptions<'a>,
) -> Result<Collector<'l>, Error> {
    let options = ReadOptions { chunk_size: options.chunk_size.clamp(1, 64 << 20), ..*options };
    let chunks = size.map_or(usize::MAX, |size| (size / options.chunk_size as u64) as usize + 1);
    let threads = rayon::current_num_threads().min(chunks);
    let spare = std::iter::repeat_with(Chunk::default).take(threads * 8).collect();
    let pipeline = Pipeline {
        supply: Mutex::new(Supply { source, next: 0, exhausted: false }),
        queue: Mutex::new(Queue {
            stitcher: Some(stitcher),
            turn: 0,
            waiting: BTreeMap::new(),
            spare,
            error: None,
        }),
        freed: Condvar::new(),
        layout,
        options,
        size,
    };
    rayon::scope(|scope| {
        for _ in 1..threads {
            scope.spawn(|_| pipeline.work());
        }
        pipeline.work();
    });
    let queue = pipeline.queue.into_inner().unwrap_or_else(PoisonError::into_inner);
    match (queue.error, queue.stitcher) {
        (None, Some(stitcher)) => stitcher.finish(),
        (error, _) => Err(error.unwrap_or(Error::Cancelled)),
    }
}

/// Stops the other threads if this one panics, since they would wait for its chunk for ever.
struct OnPanic<'p, 'a, 'l>(&'p Pipeline<'a, 'l>);

impl Drop for OnPanic<'_, '_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(&self.0.queue).error = Some(Error::Cancelled);
            self.0.freed.notify_all();
        }
    }
}

impl Pipeline<'_, '_> {
    fn work(&self) {
        let _guard = OnPanic(self);
        while let Some(mut chunk) = self.take_buffer() {
            let number = match self.read(&mut chunk.bytes) {
                Ok(Some(number)) => number,
                ended => {
                    let mut queue = lock(&self.queue);
                    queue.spare.push(chunk);
                    queue.error = queue.error.take().or(ended.err());
                    self.freed.notify_all();
                    return;
                }
            };
            chunk.scan(self.layout, self.options.scanner);
            self.hand_over(number, chunk);
        }
    }

    fn take_buffer(&self) -> Option<Chunk> {
        let is_starved = |queue: &mut Queue<'_>| queue.spare.is_empty() && queue.error.is_none();
        let mut queue = self.freed.wait_while(lock(&self.queue), is_starved).ok()?;
        if queue.error.is_some() { None } else { queue.spare.pop() }
    }

    /// Fills `bytes` with the next chunk and returns its number.
    fn read(&self, bytes: &mut Vec<u8>) -> Result<Option<u64>, Error> {
        let size = self.options.chunk_size as u64;
        let mut supply = lock(&self.supply);
        if supply.exhausted {
            return Ok(None);
        }
        let number = supply.next;
        supply.next += 1;
        match &mut supply.source {
            Source::Stream(stream) => {
                bytes.clear();
                bytes.reserve(size as usize);
                let read = stream.take(size).read_to_end(bytes);
                supply.exhausted = read.is_err() || (bytes.len() as u64) < size;
                read?;
            }
            &mut Source::File { file, start, end } => {
                let offset = start + number * size;
                supply.exhausted = offset + size >= end;
                drop(supply);
                bytes.resize(size.min(end.saturating_sub(offset)) as usize, 0);
                read_at(file, bytes, offset).map_err(|error| match error.kind() {
                    io::ErrorKind::UnexpectedEof => Error::format(CHANGED),
                    _ => error.into(),
                })?;
            }
        }
        Ok(Some(number))
    }

    /// Queues a chunk, then stitches all that are due unless another thread is doing so.
    fn hand_over(&self, number: u64, chunk: Chunk) {
        let mut queue = lock(&self.queue);
        queue.waiting.insert(number, chunk);
        while queue.error.is_none() {
            let turn = queue.turn;
            let Some(chunk) = queue.waiting.remove(&turn) else { return };
            // Only the thread that holds the chunk whose turn it is gets here, so the stitcher is free.
            let Some(mut stitcher) = queue.stitcher.take() else { return };
            drop(queue);
            let done = turn * self.options.chunk_size as u64 + chunk.bytes.len() as u64;
            let result = stitcher.add(&chunk).and_then(|()| match (self.options.progress)(done, self.size) {
                true => Ok(()),
                false => Err(Error::Cancelled),
            });
            queue = lock(&self.queue);
            queue.stitcher = Some(stitcher);
            queue.turn += 1;
            if queue.spare.is_empty() || result.is_err() {
                self.freed.notify_all();
            }
            queue.spare.push(chunk);
            queue.error = queue.error.take().or(result.err());
        }
    }
}
