//! Maps the characters that a pattern cannot tell apart to one symbol. Over UTF-8, `\w` takes hundreds of states, and
//! `\w{1,1000}` takes a thousand copies of those states. Over the pattern's two symbols, each copy takes one state.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

/// A pattern with at most this many ranges beyond ASCII, with repeats written out, has a small automaton without symbols.
const MAX_UNREDUCED_RANGES: usize = 4000;
/// The limit on the number of character sets times the number of stretches of characters.
const MAX_WORK: usize = 1 << 24;

/// The first and last character of each range, ascending.
type CharSet = Vec<(char, char)>;

#[derive(Debug)]
pub(super) struct Alphabet {
    /// Where each stretch of characters with one symbol begins, ascending from zero.
    starts: Vec<u32>,
    /// The symbol of each stretch. Symbols are numbered in order of appearance, so an ASCII character has an ASCII symbol.
    symbols: Vec<char>,
    ascii: [u8; 128],
}

impl Alphabet {
    /// The alphabet of a pattern, and the pattern over the alphabet's symbols. `None` where the reduction does not pay.
    pub fn reduce(pattern: &Hir) -> Option<(Self, Hir)> {
        if ranges_written_out(pattern) <= MAX_UNREDUCED_RANGES {
            return None;
        }
        let mut sets = BTreeSet::new();
        collect_sets(pattern, &mut sets)?;
        let alphabet = Self::from_sets(&sets)?;
        let classes = sets.iter().map(|set| (set.clone(), alphabet.class(set)));
        let reduced = alphabet.rewrite(pattern, &classes.collect())?;
        Some((alphabet, reduced))
    }

    fn from_sets(sets: &BTreeSet<CharSet>) -> Option<Self> {
        let edges = sets.iter().flatten().flat_map(|&(first, last)| [u32::from(first), u32::from(last) + 1]);
        let starts: Vec<u32> = edges.chain([0]).collect::<BTreeSet<_>>().into_iter().collect();
        if sets.len().saturating_mul(starts.len()) > MAX_WORK {
            return None;
        }
        // Each set splits every group into the stretches inside it and those outside.
        let mut groups = vec![0; starts.len()];
        for set in sets {
            let mut is_inside = vec![false; starts.len()];
            set.iter().for_each(|&range| is_inside[stretches(&starts, range)].fill(true));
            let mut numbers = vec![[None; 2]; starts.len()];
            let mut count = 0;
            for (group, is_inside) in groups.iter_mut().zip(is_inside) {
                let number = numbers[*group][usize::from(is_inside)].get_or_insert(count);
                count += usize::from(*number == count);
                *group = *number;
            }
        }
        let symbols = groups.into_iter().map(|group| char::from_u32(group as u32)).collect::<Option<_>>()?;
        let mut alphabet = Self { starts, symbols, ascii: [0; 128] };
        alphabet.ascii = std::array::from_fn(|byte| alphabet.search(char::from(byte as u8)) as u8);
        Some(alphabet)
    }

    fn search(&self, character: char) -> char {
        self.symbols[stretches(&self.starts, (character, character)).start]
    }

    pub fn symbol(&self, character: char) -> char {
        self.ascii.get(character as usize).map_or_else(|| self.search(character), |&symbol| symbol.into())
    }

    pub fn to_symbols(&self, text: &str) -> String {
        text.chars().map(|character| self.symbol(character)).collect()
    }

    pub fn memory(&self) -> usize {
        size_of_val(&self.starts[..]) + size_of_val(&self.symbols[..])
    }

    fn class(&self, set: &CharSet) -> Hir {
        let symbols = set.iter().flat_map(|&range| &self.symbols[stretches(&self.starts, range)]);
        let ranges = symbols.map(|&symbol| ClassUnicodeRange::new(symbol, symbol));
        Hir::class(Class::Unicode(ClassUnicode::new(ranges)))
    }

    /// Puts symbols in place of characters. The limit on a pattern's nesting bounds the recursion, here and below.
    fn rewrite(&self, pattern: &Hir, classes: &HashMap<CharSet, Hir>) -> Option<Hir> {
        let all = |parts: &[Hir]| parts.iter().map(|part| self.rewrite(part, classes)).collect::<Option<_>>();
        Some(match pattern.kind() {
            HirKind::Empty | HirKind::Look(_) => pattern.clone(),
            HirKind::Literal(bytes) => {
                Hir::literal(self.to_symbols(str::from_utf8(&bytes.0).ok()?).into_bytes())
            }
            HirKind::Class(class) => classes.get(&set_of(class))?.clone(),
            HirKind::Repetition(Repetition { min, max, greedy, sub }) => {
                let sub = Box::new(self.rewrite(sub, classes)?);
                Hir::repetition(Repetition { min: *min, max: *max, greedy: *greedy, sub })
            }
            HirKind::Capture(group) => self.rewrite(&group.sub, classes)?,
            HirKind::Concat(parts) => Hir::concat(all(parts)?),
            HirKind::Alternation(choices) => Hir::alternation(all(choices)?),
        })
    }
}

/// The positions of the stretches that a range touches.
fn stretches(starts: &[u32], (first, last): (char, char)) -> std::ops::Range<usize> {
    let after = |character: char| starts.partition_point(|&start| start <= u32::from(character));
    after(first) - 1..after(last)
}

fn set_of(class: &Class) -> CharSet {
    match class {
        Class::Unicode(class) => class.iter().map(|range| (range.start(), range.end())).collect(),
        Class::Bytes(class) => class.iter().map(|range| (range.start().into(), range.end().into())).collect(),
    }
}

fn collect_sets(pattern: &Hir, sets: &mut BTreeSet<CharSet>) -> Option<()> {
    match pattern.kind() {
        HirKind::Literal(bytes) => sets.extend(str::from_utf8(&bytes.0).ok()?.chars().map(|c| vec![(c, c)])),
        HirKind::Class(class) => _ = sets.insert(set_of(class)),
        other => other.subs().iter().try_for_each(|part| collect_sets(part, sets))?,
    }
    Some(())
}

fn ranges_written_out(pattern: &Hir) -> usize {
    match pattern.kind() {
        HirKind::Class(Class::Unicode(class)) if !class.is_ascii() => class.ranges().len(),
        HirKind::Repetition(Repetition { min, max, sub, .. }) => {
            ranges_written_out(sub).saturating_mul(max.unwrap_or(*min).max(1) as usize)
        }
        other => other.subs().iter().map(ranges_written_out).fold(0, usize::saturating_add),
    }
}

#[cfg(test)]
mod tests {
    use regex_automata::meta::Regex;

    use super::*;

    #[test]
    fn the_reduced_pattern_agrees_with_the_whole_one() {
        let pieces = ["aä", r"[^\n]*", r"\p{Lu}?", r"(\d|道+)", r"[\x{D7FF}-\x{E000}a]", r"(\P{Any}|\x00)?"];
        let letters = ['a', 'ä', 'Ä', '٣', '道', '\n', '\0', '\u{E000}', char::MAX];
        let text =
            |number: usize, length| (0..length).map(move |place| letters[number / 9usize.pow(place) % 9]);
        let texts: Vec<String> = (0..4)
            .flat_map(|length| (0..9usize.pow(length)).map(move |n| text(n, length).collect()))
            .collect();
        for number in 0..36 {
            let pattern = format!(r"^{}{}\p{{Ll}}{{0,7}}$", pieces[number / 6], pieces[number % 6]);
            let (alphabet, reduced) = Alphabet::reduce(&regex_syntax::parse(&pattern).unwrap()).unwrap();
            let whole = Regex::new(&pattern).unwrap();
            let reduced = Regex::builder().build_from_hir(&reduced).unwrap();
            for text in &texts {
                assert_eq!(
                    reduced.is_match(&alphabet.to_symbols(text)),
                    whole.is_match(text),
                    "{pattern} {text}"
                );
            }
        }
    }
}
