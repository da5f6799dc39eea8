//! A pattern's automaton over ASCII, as a plain table. On names a few dozen bytes long, walking it takes a third
//! of the time of a call to the general engine, most of which goes to setting up the search.

use regex_automata::hybrid::dfa::DFA;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};

#[derive(Debug)]
pub(crate) struct AsciiTable {
    /// The next state, by state and byte. State 0 is the start.
    next: Box<[[u8; 128]; 256]>,
    accepts: [bool; 256],
}

impl AsciiTable {
    /// `None` where the automaton has more than 256 states.
    pub fn new(regex: &str) -> Option<Self> {
        let config = DFA::config().match_kind(MatchKind::All).minimum_cache_clear_count(Some(0));
        let dfa = DFA::builder().configure(config).build(regex).ok()?;
        let mut cache = dfa.create_cache();
        let mut states =
            vec![dfa.start_state(&mut cache, &start::Config::new().anchored(Anchored::Yes)).ok()?];
        let mut table = Self { next: Box::new([[0; 128]; 256]), accepts: [false; 256] };
        let mut done = 0;
        while let Some(&state) = states.get(done) {
            table.accepts[done] = dfa.next_eoi_state(&mut cache, state).ok()?.is_match();
            for byte in 0..128 {
                let next = dfa.next_state(&mut cache, state, byte).ok()?;
                let number = states.iter().position(|&known| known == next).unwrap_or_else(|| {
                    states.push(next);
                    states.len() - 1
                });
                table.next[done][usize::from(byte)] = number.try_into().ok()?;
            }
            done += 1;
        }
        Some(table)
    }

    /// `None` for text that is not ASCII.
    #[inline]
    pub fn matches(&self, text: &str) -> Option<bool> {
        let step = |(state, all): (u8, u8), byte: u8| {
            (self.next[usize::from(state)][usize::from(byte & 127)], all | byte)
        };
        let (state, all) = text.bytes().fold((0, 0), step);
        all.is_ascii().then(|| self.accepts[usize::from(state)])
    }
}
