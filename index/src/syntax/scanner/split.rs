//! Finds the semicolons that end statements. The portable scanner defines the answer; the SIMD one
//! hands it every statement that quote parity alone cannot decide.

use super::head::End;
use super::simd_ends;
use crate::support::{Native, Simd};
use crate::syntax::bytes::{comment_end, instance_id, skip_space};
use crate::syntax::strings::string_end;

/// Which implementation finds record ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scanner {
    /// SIMD where the processor has AVX2, NEON or that of WebAssembly, else portable.
    #[default]
    Fastest,
    /// The same on every processor.
    Portable,
}

impl Scanner {
    pub(crate) fn simd(self) -> Option<Native> {
        Native::detect().filter(|_| self == Self::Fastest)
    }
}

/// The end of the statement that begins at `at`, if it is within `bytes`.
pub(crate) fn statement_end(bytes: &[u8], mut at: usize) -> Option<End> {
    let mut equals = 0;
    let mut has_zero = false;
    let mut hides_semicolon = false;
    let mut ends_oddly = false;
    loop {
        let special = at + memchr::memchr3(b';', b'\'', b'/', bytes.get(at..)?)?;
        for offset in memchr::memchr2_iter(b'=', 0, &bytes[at..special]) {
            equals += 1;
            has_zero |= bytes[at + offset] == 0;
        }
        at = match bytes[special] {
            b';' => {
                let runs_on = equals > 1 || has_zero || hides_semicolon && ends_oddly;
                return Some(End(special as u32 | if runs_on { End::RUNS_ON } else { 0 }));
            }
            b'\'' => {
                let end = string_end(bytes, special)?;
                if memchr::memchr2(b';', 0, &bytes[special..end]).is_some() {
                    hides_semicolon = true;
                    has_zero |= bytes[special..end].contains(&0);
                }
                ends_oddly |= !matches!(bytes.get(skip_space(bytes, end)), Some(b',' | b')'));
                end
            }
            _ if bytes.get(special + 1) == Some(&b'*') => {
                let end = comment_end(bytes, special)?;
                has_zero |= bytes[special..end].contains(&0);
                end
            }
            _ => special + 1,
        };
    }
}

/// Appends the end of every whole statement from `at`, which must be where one begins.
pub(crate) fn split(scanner: Scanner, bytes: &[u8], mut at: usize, ends: &mut Vec<End>) {
    loop {
        if let Some(simd) = scanner.simd() {
            let Some(hard) = simd_ends::split(simd, bytes, at, ends) else { return };
            at = hard;
        }
        let Some(end) = statement_end(bytes, at) else { return };
        ends.push(end);
        at = end.at() + 1;
    }
}

/// How many bytes at the start are not zero, and can neither end a statement or a line nor open a string or a comment.
pub(crate) fn inert_length(bytes: &[u8]) -> usize {
    let known = Scanner::Fastest.simd().map_or(0, |simd| simd_ends::inert_blocks(simd, bytes));
    let rest = &bytes[known..bytes.len().min(if known > 0 { known + 64 } else { usize::MAX })];
    let rest = &rest[..memchr::memchr3(b';', b'\'', b'/', rest).unwrap_or(rest.len())];
    known + memchr::memchr3(b'=', b'\n', 0, rest).unwrap_or(rest.len())
}

/// A position that looks like the start of a record. It may be inside a string or a comment.
pub(crate) fn guess_start(bytes: &[u8]) -> Option<usize> {
    memchr::memchr_iter(b';', bytes).map(|at| at + 1).find(|&start| {
        // A short look ahead keeps the search linear whatever the comments hold.
        let near = &bytes[start..bytes.len().min(start + 128)];
        let hash = skip_space(near, 0);
        near.get(hash) == Some(&b'#')
            && instance_id(near, hash + 1)
                .is_some_and(|(_, end)| near.get(skip_space(near, end)) == Some(&b'='))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const PIECES: [&str; 18] = [
        "§»½",
        "\0",
        ";",
        "'",
        "''",
        "/*",
        "*/",
        "/",
        "#1=",
        "=",
        r"\S\",
        r"\",
        r"\X0\",
        "\n",
        ",",
        ")",
        "IFCWALL(",
        "#22=IFCCARTESIANPOINT((0.,1.,2.));\n#23=IFCWALL('a;b',$,'c=d');",
    ];

    fn ends_by_both(text: &[u8]) -> [Vec<End>; 2] {
        [Scanner::Fastest, Scanner::Portable].map(|scanner| {
            let mut ends = Vec::new();
            split(scanner, text, 0, &mut ends);
            ends
        })
    }

    #[test]
    #[cfg(target_arch = "aarch64")]
    fn arm_has_a_simd_scanner() {
        assert!(Scanner::Fastest.simd().is_some());
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn scanners_agree_on_any_text(pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..120)) {
            let [fastest, portable] = ends_by_both(pieces.concat().as_bytes());
            prop_assert_eq!(fastest, portable);
        }

        #[test]
        fn scanners_agree_on_a_few_odd_pieces_among_many_records(
            odd in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(&PIECES[..17])), 0..4),
            runs in prop::collection::vec((0..4usize, 1..40usize), 1..8),
        ) {
            let records = ["#1=IFCA((0.,1.));\n", "#2=IFCB('a/b=c','it''s',$);", r"#3=IFCC('\S\'','\X0\');", ";"];
            let mut text = runs.iter().map(|&(kind, count)| records[kind].repeat(count)).collect::<String>().into_bytes();
            for (at, piece) in odd {
                let at = at.index(text.len());
                text.splice(at..at, piece.bytes());
            }
            let [fastest, portable] = ends_by_both(&text);
            prop_assert_eq!(fastest, portable);
        }

        #[test]
        fn inert_bytes_end_at_the_first_that_is_not(length in 0..300usize, byte: u8) {
            let text = [vec![b'7'; length], vec![byte], vec![b'7'; 100], vec![b';']].concat();
            let expected = if b";'/=\n\0".contains(&byte) { length } else { length + 101 };
            prop_assert_eq!(inert_length(&text), expected);
        }
    }
}
