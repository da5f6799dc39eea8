//! Deals a set of failures out into groups. The first group to claim a row keeps it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use idsieve_index::{Row, set_of};
use roaring::RoaringBitmap;

use crate::outcome::cause::{Each, Group};

/// How many distinct values get a group of their own. The rest share one.
pub(super) const MAX_VALUES: usize = 20;

pub(crate) struct Grouper {
    pub remaining: RoaringBitmap,
    groups: Vec<Group>,
    /// How many candidates of [`Grouper::take_largest`] get a group of their own.
    pub max_groups: usize,
}

/// A cause's kind, what was found, and a hint.
pub(crate) type Label = (&'static str, String, Option<String>);

impl Grouper {
    pub fn new(failed: RoaringBitmap) -> Self {
        Self { remaining: failed, groups: Vec::new(), max_groups: MAX_VALUES }
    }

    fn claim(&mut self, rows: &RoaringBitmap) -> RoaringBitmap {
        if rows.len() <= 16 {
            return rows.iter().filter(|&row| self.remaining.remove(row)).collect();
        }
        let claimed = &self.remaining & rows;
        self.remaining -= &claimed;
        claimed
    }

    fn add(&mut self, rows: RoaringBitmap, (kind, found, hint): Label, each: Option<Each>) {
        match self
            .groups
            .iter_mut()
            .find(|group| (group.kind, &group.found, &group.hint) == (kind, &found, &hint) && each.is_none())
        {
            Some(same) => same.rows |= rows,
            None => self.groups.push(Group { kind, found, class: None, hint, rows, each }),
        }
    }

    /// Gives the unclaimed ones of `rows` a cause.
    pub fn take(&mut self, rows: &RoaringBitmap, label: impl FnOnce(&RoaringBitmap) -> Label) {
        let claimed = self.claim(rows);
        if !claimed.is_empty() {
            let label = label(&claimed);
            self.add(claimed, label, None);
        }
    }

    /// Gives the unclaimed ones of `rows` one cause, in which each says what it has.
    pub fn take_mixed(&mut self, rows: &RoaringBitmap, found: String, each: Each) {
        let claimed = self.claim(rows);
        if let Some(first) = claimed.min() {
            self.add(
                claimed,
                ("other-values", found, Some(format!("for example {}", each(first)))),
                Some(each),
            );
        }
    }

    /// Takes any number of candidate groups. The largest get a label; the rest become one group called `others`,
    /// whose rows are described by `found` when a report lists them.
    pub fn take_largest<K: Copy + Send + Sync + 'static>(
        &mut self,
        candidates: impl Iterator<Item = (K, RoaringBitmap)>,
        label: impl Fn(K, &RoaringBitmap) -> Label,
        others: String,
        found: impl Fn(K) -> String + Send + Sync + 'static,
    ) {
        let mut largest: BTreeMap<(u64, Reverse<Row>), (K, RoaringBitmap)> = BTreeMap::new();
        let mut rest: Vec<(Row, K)> = Vec::new();
        for (key, rows) in candidates {
            if self.remaining.is_empty() {
                break;
            }
            // Where nearly every row has a value of its own, most candidates are single rows that cannot get a label.
            let least =
                largest.first_key_value().filter(|_| largest.len() == self.max_groups).map(|(rank, _)| *rank);
            let claimed = match rows.min() {
                None => continue,
                Some(row) if rows.len() == 1 && least > Some((1, Reverse(row))) => {
                    rest.extend(self.remaining.remove(row).then_some((row, key)));
                    continue;
                }
                Some(_) => self.claim(&rows),
            };
            let Some(first) = claimed.min() else { continue };
            largest.insert((claimed.len(), Reverse(first)), (key, claimed));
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
                let label = label(key, &rows);
                self.add(rows, label, None);
            }
        }
        rest.sort_unstable_by_key(|(row, _)| *row);
        let rows = set_of(rest.iter().map(|(row, _)| *row).collect());
        self.remaining |= &rows;
        let each = move |row| {
            rest.binary_search_by_key(&row, |(row, _)| *row).map(|at| found(rest[at].1)).unwrap_or_default()
        };
        self.take_mixed(&rows, others, Arc::new(each));
    }

    /// Lets `deal` claim only some of the rows.
    pub fn within(&mut self, rows: &RoaringBitmap, deal: impl FnOnce(&mut Self)) {
        let others = &self.remaining - rows;
        self.remaining &= rows;
        if !self.remaining.is_empty() {
            deal(self);
        }
        self.remaining |= others;
    }

    /// Gives all unclaimed rows one cause.
    pub fn take_rest(&mut self, kind: &'static str, found: String, hint: Option<String>) {
        self.take(&self.remaining.clone(), |_| (kind, found, hint));
    }

    /// The groups, after one last cause for whatever is unclaimed.
    pub fn finish(mut self, kind: &'static str, found: String, hint: Option<String>) -> Vec<Group> {
        self.take_rest(kind, found, hint);
        self.groups
    }
}
