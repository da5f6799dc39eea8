//! Threads take segments, walk them side by side, and hand them to the stitcher in file order.

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::segment::{Segment, SegmentBytes};
use super::stitch::Stitcher;
use super::walker::{Scratch, WalkSettings};
use crate::support::ReadError;
use crate::syntax::Handle;

/// The most blocks in a segment. More blocks make its dictionaries pay better, and fewer hold less of a stream in memory.
const MAX_FILE_BLOCKS: u64 = 256;
const MAX_STREAM_BLOCKS: u64 = 4;

pub(crate) enum ByteSource<'a, 's> {
    File(&'a Handle),
    Stream(&'s mut (dyn Read + Send)),
}

struct SegmentSupply<'a, 's> {
    source: ByteSource<'a, 's>,
    next: u64,
    exhausted: bool,
}

struct StitchQueue<'a> {
    /// Absent while a thread is stitching.
    stitcher: Option<Stitcher<'a>>,
    /// Where the segment begins that is to be stitched next.
    turn: u64,
    waiting: BTreeMap<u64, Segment<'a>>,
    /// How many more segments may be taken. It bounds memory when stitching falls behind.
    free: usize,
    error: Option<ReadError>,
}

struct Pipeline<'a, 's> {
    supply: Mutex<SegmentSupply<'a, 's>>,
    queue: Mutex<StitchQueue<'a>>,
    freed: Condvar,
    settings: WalkSettings<'a>,
    threads: u64,
    most_blocks: u64,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives the stitcher back once it has taken every segment.
pub(super) fn run<'a>(source: ByteSource<'a, '_>, stitcher: Stitcher<'a>) -> Result<Stitcher<'a>, ReadError> {
    let settings = stitcher.walker.settings;
    let blocks = settings.size.map_or(u64::MAX, |size| size / settings.block as u64 + 1);
    let threads = (rayon::current_num_threads() as u64).min(blocks) as usize;
    let is_file = matches!(source, ByteSource::File(_));
    let queue = StitchQueue {
        stitcher: Some(stitcher),
        turn: 0,
        waiting: BTreeMap::new(),
        free: threads * if is_file { 8 } else { 3 },
        error: None,
    };
    let pipeline = Pipeline {
        supply: Mutex::new(SegmentSupply { source, next: 0, exhausted: false }),
        queue: Mutex::new(queue),
        freed: Condvar::new(),
        settings,
        threads: threads as u64,
        most_blocks: if is_file { MAX_FILE_BLOCKS } else { MAX_STREAM_BLOCKS },
    };
    rayon::scope(|scope| {
        for _ in 1..threads {
            scope.spawn(|_| pipeline.work());
        }
        pipeline.work();
    });
    let queue = pipeline.queue.into_inner().unwrap_or_else(PoisonError::into_inner);
    match (queue.error, queue.stitcher) {
        (None, Some(stitcher)) => Ok(stitcher),
        (error, _) => Err(error.unwrap_or(ReadError::Cancelled)),
    }
}

/// Stops the other threads if this one panics, since they would wait for its segment for ever.
struct OnPanic<'p, 'a, 's>(&'p Pipeline<'a, 's>);

impl Drop for OnPanic<'_, '_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.give_back(Some(ReadError::Cancelled));
        }
    }
}

impl<'a> Pipeline<'a, '_> {
    fn work(&self) {
        let _guard = OnPanic(self);
        let mut scratch = Scratch::default();
        while self.may_take() {
            let walk = |mut segment: Segment<'a>| segment.walk(self.settings, &mut scratch).map(|()| segment);
            match self.take().and_then(|taken| taken.map(walk).transpose()) {
                Ok(Some(segment)) => self.hand_over(segment),
                ended => return self.give_back(ended.err()),
            }
        }
    }

    fn may_take(&self) -> bool {
        let is_starved = |queue: &mut StitchQueue<'_>| queue.free == 0 && queue.error.is_none();
        let mut queue =
            self.freed.wait_while(lock(&self.queue), is_starved).unwrap_or_else(PoisonError::into_inner);
        queue.free = queue.free.saturating_sub(1);
        queue.error.is_none()
    }

    fn give_back(&self, error: Option<ReadError>) {
        let mut queue = lock(&self.queue);
        queue.free += 1;
        queue.error = queue.error.take().or(error);
        self.freed.notify_all();
    }

    fn take(&self) -> Result<Option<Segment<'a>>, ReadError> {
        let mut supply = lock(&self.supply);
        if std::mem::replace(&mut supply.exhausted, true) {
            return Ok(None);
        }
        // Segments shrink towards the end, so that the threads finish together, but each part has its cost.
        let start = supply.next;
        let block = self.settings.block as u64;
        let left = self.settings.size.map_or(u64::MAX, |size| size.saturating_sub(start));
        let fewest = (start / block / (64 * self.threads)).clamp(1, self.most_blocks.min(4));
        let wanted = block * (left / block / (2 * self.threads)).clamp(fewest, self.most_blocks);
        let (bytes, length) = match &mut supply.source {
            ByteSource::File(file) => (SegmentBytes::InFile(file), wanted.min(left)),
            ByteSource::Stream(stream) => {
                let mut bytes = Vec::with_capacity(wanted as usize);
                let length = stream.take(wanted).read_to_end(&mut bytes)?;
                (SegmentBytes::Held(bytes), length as u64)
            }
        };
        supply.next = start + length;
        supply.exhausted = length < wanted;
        Ok(Some(Segment::new(bytes, start..start + length)))
    }

    /// Queues a segment, then stitches all that are due unless another thread is doing so.
    fn hand_over(&self, segment: Segment<'a>) {
        let WalkSettings { progress, size, .. } = self.settings;
        let mut queue = lock(&self.queue);
        queue.waiting.insert(segment.range.start, segment);
        while queue.error.is_none() {
            let turn = queue.turn;
            let Some(segment) = queue.waiting.remove(&turn) else { return };
            // Only the thread that holds the segment whose turn it is gets here, so the stitcher is free.
            let Some(mut stitcher) = queue.stitcher.take() else { return };
            drop(queue);
            let done = segment.range.end;
            let report_progress = |()| progress(done, size).then_some(()).ok_or(ReadError::Cancelled);
            self.give_back(stitcher.add(segment).and_then(report_progress).err());
            queue = lock(&self.queue);
            queue.stitcher = Some(stitcher);
            queue.turn = done;
        }
    }
}
