//! Splits a set of failures into groups with one cause each. The first group to claim a row keeps it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use idsieve_index::{Row, set_of};
use roaring::RoaringBitmap;

use crate::engine::evidence::{CauseGroup, DescribeRow};
use crate::outcome::Diagnosis;

/// How many distinct values get a group of their own. The other values share one group.
pub(super) const MAX_VALUES: usize = 20;

/// Up to this many rows are claimed faster one by one than as a set.
const FEW_ROWS: u64 = 16;

pub(crate) struct Grouper {
    /// The failed rows that no group has claimed.
    pub remaining: RoaringBitmap,
    groups: Vec<CauseGroup>,
    /// How many candidates of [`Grouper::take_largest`] get a group of their own.
    pub max_groups: usize,
}

impl Grouper {
    pub fn new(failed: RoaringBitmap) -> Self {
        Self { remaining: failed, groups: Vec::new(), max_groups: MAX_VALUES }
    }

    /// Removes `rows` from the remaining rows, and returns those that were there.
    fn claim(&mut self, rows: &RoaringBitmap) -> RoaringBitmap {
        if rows.len() <= FEW_ROWS {
            return rows.iter().filter(|&row| self.remaining.remove(row)).collect();
        }
        let claimed = &self.remaining & rows;
        self.remaining -= &claimed;
        claimed
    }

    fn add(&mut self, rows: RoaringBitmap, diagnosis: Diagnosis) {
        match self.groups.iter_mut().find(|group| group.diagnosis == diagnosis) {
            Some(same) => same.rows |= rows,
            None => self.groups.push(CauseGroup { diagnosis, rows, describe_row: None }),
        }
    }

    /// Gives the unclaimed ones of `rows` a cause.
    pub fn take(&mut self, rows: &RoaringBitmap, diagnose: impl FnOnce(&RoaringBitmap) -> Diagnosis) {
        let claimed = self.claim(rows);
        if !claimed.is_empty() {
            let diagnosis = diagnose(&claimed);
            self.add(claimed, diagnosis);
        }
    }

    /// Gives the unclaimed ones of `rows` one cause, in which each row has a text of its own.
    pub fn take_mixed(&mut self, rows: &RoaringBitmap, found: String, describe_row: DescribeRow) {
        let rows = self.claim(rows);
        if let Some(first) = rows.min() {
            let hint = format!("for example {}", describe_row(first));
            let diagnosis = Diagnosis::new("other-values", found, Some(hint));
            self.groups.push(CauseGroup { diagnosis, rows, describe_row: Some(describe_row) });
        }
    }

    /// Takes any number of candidate groups, each a key and its rows. The largest candidates get a diagnosis. The rest
    /// become one group called `others`, whose rows are described by `describe` when a report lists them.
    pub fn take_largest<K: Copy + Send + Sync + 'static>(
        &mut self,
        candidates: impl Iterator<Item = (K, RoaringBitmap)>,
        diagnose: impl Fn(K, &RoaringBitmap) -> Diagnosis,
        others: String,
        describe: impl Fn(K) -> String + Send + Sync + 'static,
    ) {
        // A candidate ranks higher with more rows, and then with an earlier first row.
        let rank = |rows: &RoaringBitmap| rows.min().map(|first| (rows.len(), Reverse(first)));
        let mut largest = BTreeMap::new();
        let mut rest: Vec<(Row, K)> = Vec::new();
        for (key, rows) in candidates {
            if self.remaining.is_empty() {
                break;
            }
            // Claiming can only lower a rank, so a candidate below all that are kept needs no set of claimed rows.
            let lowest = largest.keys().next().filter(|_| largest.len() == self.max_groups);
            if rows.len() <= FEW_ROWS && lowest > Some(&rank(&rows)) {
                rest.extend(rows.iter().filter(|&row| self.remaining.remove(row)).map(|row| (row, key)));
                continue;
            }
            let claimed = self.claim(&rows);
            if !claimed.is_empty() {
                largest.insert(rank(&claimed), (key, claimed));
            }
            if largest.len() > self.max_groups
                && let Some((_, (key, rows))) = largest.pop_first()
            {
                rest.extend(rows.iter().map(|row| (row, key)));
            }
        }
        for (key, rows) in largest.into_values() {
            if rows.len() == 1 && !rest.is_empty() {
                rest.extend(rows.iter().map(|row| (row, key)));
            } else {
                let diagnosis = diagnose(key, &rows);
                self.add(rows, diagnosis);
            }
        }
        rest.sort_unstable_by_key(|(row, _)| *row);
        let rows = set_of(rest.iter().map(|(row, _)| *row).collect());
        self.remaining |= &rows;
        let describe_row = move |row| {
            let position = rest.binary_search_by_key(&row, |(row, _)| *row);
            position.map(|position| describe(rest[position].1)).unwrap_or_default()
        };
        self.take_mixed(&rows, others, Arc::new(describe_row));
    }

    /// Runs `take_groups`, which can then claim only rows that are among `rows`.
    pub fn within(&mut self, rows: &RoaringBitmap, take_groups: impl FnOnce(&mut Self)) {
        let others = &self.remaining - rows;
        self.remaining &= rows;
        if !self.remaining.is_empty() {
            take_groups(self);
        }
        self.remaining |= others;
    }

    /// Gives all unclaimed rows one cause.
    pub fn take_rest(&mut self, kind: &'static str, found: String, hint: Option<String>) {
        self.take(&self.remaining.clone(), |_| Diagnosis::new(kind, found, hint));
    }

    /// Gives all unclaimed rows one last cause, and returns the groups.
    pub fn finish(mut self, kind: &'static str, found: String, hint: Option<String>) -> Vec<CauseGroup> {
        self.take_rest(kind, found, hint);
        self.groups
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_largest_candidates_get_a_group_in_any_order() {
        let mut candidates = [('a', 0..2), ('b', 2..7), ('c', 7..8), ('d', 8..11), ('e', 11..14)];
        for _ in 0..candidates.len() {
            candidates.rotate_left(1);
            let mut grouper = Grouper { max_groups: 2, ..Grouper::new((1..15).collect()) };
            let sets = candidates.iter().map(|(key, rows)| (*key, rows.clone().collect()));
            let diagnose = |key: char, _: &_| Diagnosis::new("kind", key.into(), None);
            grouper.take_largest(sets, diagnose, "others".into(), String::from);
            let groups = grouper.finish("kind", "unclaimed".into(), None);
            let shown = groups
                .iter()
                .map(|group| format!("{} {:?}", group.diagnosis.found, Vec::from_iter(&group.rows)));
            assert_eq!(
                Vec::from_iter(shown),
                ["d [8, 9, 10]", "b [2, 3, 4, 5, 6]", "others [1, 7, 11, 12, 13]", "unclaimed [14]"]
            );
            assert_eq!([1, 7, 12].map(&**groups[2].describe_row.as_ref().unwrap()), ["a", "c", "e"]);
        }
    }
}
