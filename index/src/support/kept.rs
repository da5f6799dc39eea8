//! Work on a record that many others share, kept for all threads.

use std::sync::{PoisonError, RwLock};

use hashbrown::HashMap;

/// Reports ask for an object's own records twice: for its location, and for the drawing. A third time shows sharing.
const VISITS_OF_SHARED: u8 = 3;

/// Results by a key, such as the id of their record. They may be forgotten at any time, so a caller must get the same
/// result whether it finds one or works it out.
pub(crate) struct Kept<T> {
    state: RwLock<State<T>>,
    /// About the most bytes that are kept. One result may be larger, and is then the only one.
    capacity: usize,
}

struct State<T> {
    results: HashMap<u64, T>,
    visits: HashMap<u64, u8>,
    bytes: usize,
}

impl<T: Clone> Kept<T> {
    /// For the results of a text of some size. What is really shared takes at most a few times its text.
    pub fn for_text(size: u64) -> Self {
        let capacity = usize::try_from(size.saturating_mul(4) + (64 << 20)).unwrap_or(usize::MAX);
        Self {
            state: RwLock::new(State { results: HashMap::new(), visits: HashMap::new(), bytes: 0 }),
            capacity,
        }
    }

    pub fn get(&self, key: u64) -> Option<T> {
        self.state.read().unwrap_or_else(PoisonError::into_inner).results.get(&key).cloned()
    }

    /// Counts one more time that a result was worked out, and tells whether that has been so often that it should be kept.
    pub fn is_shared(&self, key: u64) -> bool {
        let mut state = self.state.write().unwrap_or_else(PoisonError::into_inner);
        let visits = state.visits.entry(key).or_default();
        *visits = visits.saturating_add(1);
        *visits >= VISITS_OF_SHARED
    }

    /// Keeps a result that holds so many bytes. If there is no room, all earlier results are forgotten.
    pub fn keep(&self, key: u64, result: T, bytes: usize) {
        let mut state = self.state.write().unwrap_or_else(PoisonError::into_inner);
        if state.bytes.saturating_add(bytes) > self.capacity {
            state.results.clear();
            state.bytes = 0;
        }
        if state.results.insert(key, result).is_none() {
            state.bytes += bytes;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_that_finds_no_room_takes_the_place_of_all_others() {
        let kept = Kept::for_text(0);
        kept.keep(1, 'a', 40 << 20);
        kept.keep(2, 'b', 20 << 20);
        assert_eq!([1, 2].map(|key| kept.get(key)), [Some('a'), Some('b')]);
        kept.keep(3, 'c', 100 << 20);
        assert_eq!([1, 2, 3].map(|key| kept.get(key)), [None, None, Some('c')]);
    }
}
