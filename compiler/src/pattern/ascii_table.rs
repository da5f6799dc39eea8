//! A pattern's automaton over ASCII, as a plain table. On names a few dozen bytes long, walking the table takes a third
//! of the time of a call to the general engine, most of which goes to setting up the search.

use hashbrown::HashMap;
use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::{Compiler, Config, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::Hir;

const NOT_ASCII: u8 = 255;

#[derive(Debug)]
pub(super) struct AsciiTable {
    /// The next state, by state and byte. State 0 is the start.
    next: Box<[[u8; 256]; 256]>,
    accepts: [bool; 256],
    /// The state from which nothing can match.
    dead: Option<u8>,
}

impl AsciiTable {
    /// `None` where the automaton has more than 255 states. `symbol` gives the pattern's byte for an ASCII character.
    pub fn new(pattern: &Hir, symbol: impl Fn(u8) -> u8) -> Option<Self> {
        let without_captures = Config::new().which_captures(WhichCaptures::None);
        let nfa = Compiler::new().configure(without_captures).build_from_hir(pattern).ok()?;
        let config = DFA::config().match_kind(MatchKind::All).minimum_cache_clear_count(Some(0));
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa).ok()?;
        let mut cache = dfa.create_cache();
        let mut states =
            vec![dfa.start_state(&mut cache, &start::Config::new().anchored(Anchored::Yes)).ok()?];
        let mut table = Self { next: Box::new([[NOT_ASCII; 256]; 256]), accepts: [false; 256], dead: None };
        let mut current = 0;
        while let Some(&state) = states.get(current) {
            table.accepts[current] = dfa.next_eoi_state(&mut cache, state).ok()?.is_match();
            table.dead = table.dead.or(state.is_dead().then_some(current as u8));
            for byte in 0..128 {
                let next = dfa.next_state(&mut cache, state, symbol(byte)).ok()?;
                let number = states.iter().position(|&known| known == next).unwrap_or_else(|| {
                    states.push(next);
                    states.len() - 1
                });
                table.next[current][usize::from(byte)] =
                    number.try_into().ok().filter(|&state| state != NOT_ASCII)?;
            }
            current += 1;
        }
        table.merge_equal_states(states.len());
        Some(table)
    }

    /// Makes every move lead to the first of the states that no text can tell apart. Otherwise `.*[0-9].*`
    /// would go back and forth at every digit.
    fn merge_equal_states(&mut self, count: usize) {
        let mut first_equal = vec![0u8; count];
        loop {
            let mut firsts = HashMap::new();
            let refine = |state: usize| {
                let moves: Vec<u8> =
                    self.next[state][..128].iter().map(|&next| first_equal[usize::from(next)]).collect();
                let behaviour = (self.accepts[state], self.dead == Some(state as u8), moves);
                *firsts.entry(behaviour).or_insert(state as u8)
            };
            let refined: Vec<u8> = (0..count).map(refine).collect();
            if refined == first_equal {
                break;
            }
            first_equal = refined;
        }
        let moves = self.next[..count].iter_mut().flat_map(|row| &mut row[..128]);
        moves.for_each(|next| *next = first_equal[usize::from(*next)]);
    }

    /// `None` where the answer depends on a character that is not ASCII.
    #[inline]
    pub fn matches(&self, text: &str) -> Option<bool> {
        let mut state = 0;
        let dead = self.dead.unwrap_or(NOT_ASCII);
        for &byte in text.as_bytes() {
            // Most bytes leave the state as it is, and those need not wait for the look-up before them.
            match self.next[usize::from(state)][usize::from(byte)] {
                next if next == state => {}
                NOT_ASCII => return None,
                next if next == dead => return Some(false),
                next => state = next,
            }
        }
        Some(self.accepts[usize::from(state)])
    }
}

#[cfg(test)]
mod tests {
    use super::AsciiTable;

    #[test]
    fn the_table_agrees_with_the_engine_on_every_short_text() {
        let pieces = ["a", ".*", "[ab]{1,2}", "(b|a1)+", r"\d?", "[^a]"];
        let letters = ['a', 'b', '1', '\n', 'ä'];
        let text = |number: usize, length| {
            (0..length).map(|place| letters[number / 5usize.pow(place) % 5]).collect()
        };
        let texts: Vec<String> =
            (0..5).flat_map(|length| (0..5usize.pow(length)).map(move |n| text(n, length))).collect();
        for number in 0..216 {
            let pattern = format!("^(?:{})$", [1, 6, 36].map(|place| pieces[number / place % 6]).concat());
            let syntax = regex_syntax::parse(&pattern).unwrap();
            let table = AsciiTable::new(&syntax, |byte| byte).unwrap();
            let engine = regex_automata::meta::Regex::new(&pattern).unwrap();
            for text in &texts {
                let answer = table.matches(text);
                assert!(
                    answer == Some(engine.is_match(text)) || answer.is_none() && !text.is_ascii(),
                    "{pattern} {text}"
                );
            }
        }
    }
}
