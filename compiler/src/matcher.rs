//! A constraint in the form that tests values.

use std::cmp::Ordering;

use hashbrown::HashSet;

use crate::document::Constraint;
use crate::literal::{self, Ordered};

/// Tests texts, numbers and booleans against one [`Constraint`].
#[derive(Debug)]
pub struct Matcher {
    /// The constraint that the matcher was made from.
    pub constraint: Constraint,
    /// The listed values. This set is empty for a short list, which is quicker to search in order.
    texts: HashSet<String>,
    /// The listed values that are numbers, in ascending order.
    numbers: Vec<f64>,
    integers: Vec<i64>,
    bounds: [Option<Ordered>; 4],
}

/// Equality of reals as IDS defines it. The last term of the tolerance accepts a decimal that lies exactly on the edge.
pub(crate) fn is_close(value: f64, wanted: f64) -> bool {
    let tolerance = 1e-6 * wanted.abs() + 1e-6 + 4.0 * f64::EPSILON * wanted.abs().max(1e-6);
    value == wanted || wanted.is_finite() && (value - wanted).abs() <= tolerance
}

impl Matcher {
    /// Prepares a constraint. A bound that is no number, date, time or duration admits nothing.
    pub fn new(constraint: &Constraint) -> Self {
        let values = &constraint.values;
        let mut numbers: Vec<f64> = values.iter().filter_map(|value| literal::number(value)).collect();
        numbers.sort_by(f64::total_cmp);
        let whole = numbers.iter().filter(|n| n.fract() == 0.0 && n.abs() < 9e15).map(|&n| n as i64);
        let mut integers: Vec<i64> =
            values.iter().filter_map(|value| value.trim().parse().ok()).chain(whole).collect();
        integers.sort_unstable();
        let bound = |text: &String| Ordered::parse(text).unwrap_or(Ordered::Number(f64::NAN));
        Self {
            texts: if values.len() > 4 { values.iter().cloned().collect() } else { HashSet::new() },
            numbers,
            integers,
            bounds: constraint.bounds.each_ref().map(|text| text.as_ref().map(bound)),
            constraint: constraint.clone(),
        }
    }

    /// Whether a text meets the whole constraint.
    pub fn matches(&self, text: &str) -> bool {
        self.admits_text(text) && self.text_in_range(text)
    }

    /// Whether a text meets the constraint apart from its range.
    pub fn admits_text(&self, text: &str) -> bool {
        let Constraint { values, patterns, lengths: [exact, min, max], .. } = &self.constraint;
        let is_listed = || match self.texts.is_empty() {
            true => values.iter().any(|value| value == text),
            false => self.texts.contains(text),
        };
        let has_length = || {
            let length = text.chars().count() as u64;
            exact.is_none_or(|n| length == n)
                && min.is_none_or(|n| length >= n)
                && max.is_none_or(|n| length <= n)
        };
        (values.is_empty() || is_listed())
            && (!self.constraint.has_lengths() || has_length())
            && (patterns.is_empty() || patterns.iter().any(|pattern| pattern.matches(text)))
    }

    /// Whether a value that is no text meets the constraint apart from its range. Patterns and lengths admit only text.
    fn admits_non_text(&self, is_listed: impl FnOnce() -> bool) -> bool {
        self.constraint.patterns.is_empty()
            && !self.constraint.has_lengths()
            && (self.constraint.values.is_empty() || is_listed())
    }

    /// Whether some real from `low` to `high` meets the constraint apart from its range.
    pub fn admits_interval(&self, low: f64, high: f64) -> bool {
        let above = self.numbers.partition_point(|&number| number < low);
        let mut nearest = self.numbers.iter().skip(above.saturating_sub(1)).take(2);
        let is_inside = |&n: &f64| (low..=high).contains(&n) || is_close(low, n) || is_close(high, n);
        low <= high && self.admits_non_text(|| nearest.any(is_inside))
    }

    /// Whether some integer from `low` to `high` meets the constraint apart from its range.
    pub fn admits_integers(&self, low: i64, high: i64) -> bool {
        let above = self.integers.get(self.integers.partition_point(|&integer| integer < low));
        self.admits_non_text(|| above.is_some_and(|&integer| integer <= high))
    }

    /// Whether an integer lies in the range, if there is a range. Large integers are compared without rounding.
    pub fn integer_in_range(&self, value: i64) -> bool {
        if value.unsigned_abs() < 1 << 53 {
            return self.number_in_range(value as f64);
        }
        let order = |text: &str| match text.parse::<i128>() {
            Ok(bound) => Some(i128::from(value).cmp(&bound)),
            Err(_) => (value as f64).partial_cmp(&literal::number(text)?),
        };
        let tests = [Ordering::is_ge, Ordering::is_gt, Ordering::is_le, Ordering::is_lt];
        let mut bounds = self.constraint.bounds.iter().zip(tests);
        bounds.all(|(bound, holds)| bound.as_deref().is_none_or(|text| order(text).is_some_and(holds)))
    }

    /// Whether a boolean meets the whole constraint.
    pub fn admits_boolean(&self, value: bool) -> bool {
        let Constraint { values, patterns, is_boolean, .. } = &self.constraint;
        let spellings = if value { ["true", "1"] } else { ["false", "0"] };
        let is_matched = || patterns.iter().any(|pattern| spellings.iter().any(|text| pattern.matches(text)));
        !self.constraint.has_bounds()
            && !self.constraint.has_lengths()
            && (patterns.is_empty() || *is_boolean && is_matched())
            && (values.is_empty() || values.iter().any(|text| literal::boolean(text) == Some(value)))
    }

    /// A listed value such as `TRUE`, which means a boolean but is not written as XSD demands, unless the right
    /// spelling is listed too.
    pub fn miswritten_boolean(&self) -> Option<&str> {
        let values = &self.constraint.values;
        let is_miswritten = |text: &&String| {
            let meant = literal::boolean(&text.to_ascii_lowercase());
            meant.is_some() && !values.iter().any(|other| literal::boolean(other) == meant)
        };
        values.iter().find(is_miswritten).map(String::as_str)
    }

    /// Whether a number lies in the range, if there is one. Ranges have no tolerance.
    pub fn number_in_range(&self, value: f64) -> bool {
        self.in_range(Ordered::Number(value))
    }

    /// Whether a text lies in the range, if there is one. Only dates, times and durations can.
    pub fn text_in_range(&self, text: &str) -> bool {
        !self.constraint.has_bounds()
            || literal::temporal(text).is_some_and(|(_, value)| self.in_range(value))
    }

    fn in_range(&self, value: Ordered) -> bool {
        let [min, above, max, below] = self.bounds;
        min.is_none_or(|b| value >= b)
            && above.is_none_or(|b| value > b)
            && max.is_none_or(|b| value <= b)
            && below.is_none_or(|b| value < b)
    }
}
