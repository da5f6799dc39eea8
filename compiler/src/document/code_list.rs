//! The codes that a `listed` rule allows.

use std::hash::{Hash, Hasher};

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::literal;
use crate::matcher::is_close;

/// One column of a CSV or XLSX file.
#[derive(Debug, PartialEq, Eq)]
pub struct CodeList {
    /// The file's path, as the rules write it.
    pub file: String,
    /// The column's header.
    pub column: String,
    /// The distinct codes, in ascending order.
    codes: Vec<String>,
    /// The bits of the codes that are numbers too, in the order of the numbers.
    numbers: Vec<u64>,
}

impl Hash for CodeList {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.file, &self.column).hash(state);
    }
}

impl CodeList {
    /// A list of these codes, in any order.
    pub fn new(file: &str, column: &str, mut codes: Vec<String>) -> Self {
        codes.iter_mut().filter(|code| !is_nfc(code)).for_each(|code| *code = code.nfc().collect());
        codes.sort_unstable();
        codes.dedup();
        // A comma before three digits, as in 1,000, may separate thousands, so such a code is no number.
        let with_comma = |code: &str| {
            let (whole, fraction) =
                code.split_once(',').filter(|(whole, rest)| rest.len() != 3 || *whole == "0")?;
            literal::number(&format!("{whole}.{fraction}"))
        };
        let mut numbers: Vec<f64> =
            codes.iter().filter_map(|code| literal::number(code).or_else(|| with_comma(code))).collect();
        numbers.sort_unstable_by(f64::total_cmp);
        let numbers = numbers.into_iter().map(f64::to_bits).collect();
        Self { file: file.into(), column: column.into(), codes, numbers }
    }

    /// The distinct codes, in order.
    pub fn codes(&self) -> &[String] {
        &self.codes
    }

    /// Whether a text is a code, letter for letter. An accent may be a part of its letter or follow it.
    pub fn has(&self, text: &str) -> bool {
        let is_code = |text: &str| self.codes.binary_search_by(|code| code.as_str().cmp(text)).is_ok();
        is_code(text) || !text.is_ascii() && is_code(&String::from_iter(text.nfc()))
    }

    /// Whether a code stands for a number. A whole number must match exactly, since 1000001 is another code than 1000000.
    pub fn has_number(&self, number: f64) -> bool {
        let above = self.numbers.partition_point(|&bits| f64::from_bits(bits) < number);
        let mut nearest =
            self.numbers.iter().skip(above.saturating_sub(1)).take(2).map(|&bits| f64::from_bits(bits));
        nearest.any(|code| code == number || number.fract() != 0.0 && is_close(number, code))
    }

    /// The code that differs from a text in the shortest stretch, if code and text have at least half in common.
    pub fn nearest(&self, text: &str) -> Option<&str> {
        let is_same = |(a, b): &(u8, u8)| a.eq_ignore_ascii_case(b);
        let distance = |code: &String| {
            let start = code.bytes().zip(text.bytes()).take_while(is_same).count();
            let end = code.bytes().rev().zip(text.bytes().rev()).take_while(is_same).count();
            let shared = (start + end).min(code.len()).min(text.len());
            let longest = code.len().max(text.len());
            (2 * shared >= longest).then_some((longest - shared, std::cmp::Reverse(start)))
        };
        let (_, nearest) = self.codes.iter().filter_map(|code| Some((distance(code)?, code))).min()?;
        Some(nearest)
    }
}
