//! The rows that own each property set.

use std::ops::Range;

use rayon::prelude::*;

use super::sets::{Members, Sets};
use crate::columns::index::Row;
use crate::columns::postings::split;

/// The owners of the sets of one part.
pub(super) struct Owners {
    first_set: u32,
    /// Where each set's owners begin in `rows`, and at last where they all end.
    starts: Vec<u32>,
    rows: Vec<Row>,
}

impl Owners {
    /// Sorts pairs of a set and a row into the owners for each of [`Sets::parts`].
    pub fn by_part(sets: &Sets, pairs: Vec<Vec<u64>>) -> Vec<Self> {
        let dealt: Vec<Vec<u64>> = pairs.into_par_iter().flat_map_iter(|pairs| deal(sets, pairs)).collect();
        let mut shares = vec![Vec::new(); sets.parts.len()];
        dealt.into_iter().for_each(|pairs| shares[sets.number_of_part(split(pairs[0]).0)].push(pairs));
        let of_part = |(part, shares): (&Members, _)| Self::new(part.sets.clone(), shares);
        (&sets.parts, shares).into_par_iter().with_max_len(1).map(of_part).collect()
    }

    fn new(sets: Range<u32>, shares: Vec<Vec<u64>>) -> Self {
        let mut starts = vec![0u32; sets.len() + 2];
        let place = |pair| (split(pair).0 - sets.start) as usize;
        shares.iter().flatten().for_each(|&pair| starts[place(pair) + 2] += 1);
        let mut count = 0;
        for start in &mut starts {
            count += *start;
            *start = count;
        }
        let mut rows = vec![0; count as usize];
        for pair in shares.into_iter().flatten() {
            let next = &mut starts[place(pair) + 1];
            rows[*next as usize] = split(pair).1;
            *next += 1;
        }
        starts.pop();
        Self { first_set: sets.start, starts, rows }
    }

    /// Each set, and its owners.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (u32, &[Row])> {
        let rows = self.starts.array_windows().map(|&[start, end]| &self.rows[start as usize..end as usize]);
        (self.first_set..).zip(rows)
    }
}

/// Deals pairs out by the part that has their set. Most stay where they are, since sets lie near their relationships.
fn deal(sets: &Sets, mut pairs: Vec<u64>) -> Vec<Vec<u64>> {
    let Some(&middle) = pairs.get(pairs.len() / 2) else { return Vec::new() };
    let home = sets.part_of(split(middle).0).sets.clone();
    let mut others: Vec<u64> = pairs.extract_if(.., |pair| !home.contains(&split(*pair).0)).collect();
    others.sort_unstable();
    let mut dealt = vec![pairs];
    let mut rest = &others[..];
    while let Some(&first) = rest.first() {
        let end = sets.part_of(split(first).0).sets.end;
        dealt.extend(rest.split_off(..rest.partition_point(|&pair| split(pair).0 < end)).map(Vec::from));
    }
    dealt
}
