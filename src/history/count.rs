//! How far a wrong count is from what its rule demands.

use idsieve_compiler::Matcher;

use crate::outcome::SpecificationResult;

/// A number of selected objects that a rule's `count` does not allow.
#[derive(Clone)]
pub(crate) struct WrongCount {
    /// The number of objects that are known to be selected.
    pub found: u64,
    /// Whether no unknown object could add to `found`.
    pub is_exact: bool,
    /// The allowed numbers that the rule lists, and those at the ends of its range.
    edges: Vec<u64>,
    /// Whether the rule allows every number from its lowest edge to its highest.
    is_range: bool,
}

impl WrongCount {
    pub fn new(specification: &SpecificationResult) -> Option<Self> {
        let test = specification.source()?.count.as_ref().filter(|_| specification.is_missing())?;
        let matcher = Matcher::new(test);
        let allows = |number: u64| {
            let number = i64::try_from(number).unwrap_or(i64::MAX);
            matcher.admits_integers(number, number) && matcher.integer_in_range(number)
        };
        let written = test.values.iter().chain(test.bounds.iter().flatten());
        let numbers = written.filter_map(|text| text.trim().parse::<u64>().ok()).chain([0]);
        let near = numbers.flat_map(|number| [number.saturating_sub(1), number, number.saturating_add(1)]);
        let edges = near.chain([u64::MAX]).filter(|&number| allows(number)).collect();
        Some(Self {
            found: specification.applicable(),
            is_exact: specification.undecided.is_empty(),
            edges,
            is_range: test.values.is_empty(),
        })
    }

    /// How many objects would have to come or go for a number to be allowed.
    fn distance(&self, number: u64) -> u64 {
        let is_between = self.edges.iter().any(|&edge| edge <= number) && !self.is_above_all(number);
        let nearest = self.edges.iter().map(|edge| edge.abs_diff(number)).min();
        nearest.filter(|_| !(self.is_range && is_between)).unwrap_or(0)
    }

    /// Whether a number is too high, so that more objects can only take it further off.
    pub fn is_above_all(&self, number: u64) -> bool {
        self.edges.iter().all(|&edge| edge < number)
    }

    /// Whether the count is surely further off than another. Of a wrong count whose number is not known, it is sure only
    /// that it was off by one.
    pub fn is_worse_than(&self, other: Option<u64>) -> bool {
        (self.is_exact || self.is_above_all(self.found))
            && self.distance(self.found) > other.map_or(1, |other| self.distance(other))
    }
}
