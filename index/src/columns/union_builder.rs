//! Unites many lists of integers, in time that depends on their sum alone.

use roaring::RoaringBitmap;

use crate::support::with_best_instructions;

/// The bytes in the bitmap of all integers with the same upper half, as in a Roaring container.
const PAGE: usize = 8192;
/// From this many integers on, setting bits is quicker than sorting.
const MANY: usize = 2048;

#[derive(Default)]
pub(crate) struct UnionBuilder {
    loose: Vec<u32>,
    pages: Vec<Option<Box<[u8; PAGE]>>>,
    others: RoaringBitmap,
}

#[inline(always)]
fn set(page: &mut [u8; PAGE], low: u16) {
    page[usize::from(low / 8)] |= 1 << (low % 8);
}

impl UnionBuilder {
    #[inline(always)]
    fn page(&mut self, high: u16) -> &mut [u8; PAGE] {
        if self.pages.len() <= high.into() {
            self.pages.resize(usize::from(high) + 1, None);
        }
        self.pages[usize::from(high)].get_or_insert_with(|| Box::new([0; PAGE]))
    }

    #[inline(always)]
    fn set_all(&mut self, members: impl Iterator<Item = u32>) {
        for member in members {
            set(self.page((member >> 16) as u16), member as u16);
        }
    }

    #[inline]
    pub fn add_plain(&mut self, members: &[[u8; 4]]) {
        let members = members.iter().map(|&member| u32::from_le_bytes(member));
        if self.loose.len() < MANY { self.loose.extend(members) } else { self.set_all(members) }
    }

    /// Adds a bitmap in Roaring's portable format.
    pub fn add_serialised(&mut self, bytes: &[u8]) {
        if self.add_containers(bytes).is_none() {
            self.others |= RoaringBitmap::deserialize_from(bytes).unwrap_or_default();
        }
    }

    /// Reads a bitmap without runs in place. The roaring crate would allocate each container, and then merge a copy.
    fn add_containers(&mut self, bytes: &[u8]) -> Option<()> {
        const WITHOUT_RUNS: u32 = 12346;
        const LONGEST_ARRAY: usize = 4096;
        let (count, rest) = bytes.strip_prefix(&WITHOUT_RUNS.to_le_bytes())?.split_first_chunk()?;
        let length = (u32::from_le_bytes(*count) as usize).checked_mul(4)?;
        let (descriptions, rest) = rest.split_at_checked(length)?;
        let mut rest = rest.get(length..)?;
        for &[a, b, c, d] in descriptions.as_chunks().0 {
            let (high, count) = (u16::from_le_bytes([a, b]), usize::from(u16::from_le_bytes([c, d])) + 1);
            let content = rest.split_off(..if count > LONGEST_ARRAY { PAGE } else { 2 * count })?;
            let lows = content.as_chunks().0.iter().map(|&low| u16::from_le_bytes(low));
            if count > LONGEST_ARRAY {
                self.page(high).iter_mut().zip(content).for_each(|(byte, bits)| *byte |= bits);
            } else if self.loose.len() + count < MANY {
                self.loose.extend(lows.map(|low| u32::from(high) << 16 | u32::from(low)));
            } else {
                let page = self.page(high);
                lows.for_each(|low| set(page, low));
            }
        }
        Some(())
    }

    pub fn finish(mut self) -> RoaringBitmap {
        let loose = std::mem::take(&mut self.loose);
        if self.pages.is_empty() {
            return self.others | set_of(loose);
        }
        self.set_all(loose.into_iter());
        let pages =
            self.pages.iter().zip(0u32..).filter_map(|(page, high)| Some((high << 16, page.as_deref()?)));
        pages.fold(self.others, |all, (first, page)| all | RoaringBitmap::from_lsb0_bytes(first, page))
    }
}

/// The set of integers given in any order.
pub fn set_of(mut members: Vec<u32>) -> RoaringBitmap {
    if members.len() > 256 {
        let (low, high) = with_best_instructions(
            #[inline(always)]
            || members.iter().fold((u32::MAX, 0), |(low, high), &member| (low.min(member), high.max(member))),
        );
        if (high - low) as usize / 256 < members.len() {
            let mut all = UnionBuilder::default();
            all.set_all(members.into_iter());
            return all.finish();
        }
    }
    members.sort_unstable();
    members.dedup();
    RoaringBitmap::from_sorted_iter(members).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_of_every_form_are_united() {
        let sparse = |step: usize, end: u32| (7..end).step_by(step).collect::<RoaringBitmap>();
        let mut run = RoaringBitmap::from_iter(300_000..400_000);
        run.optimize();
        let lists = [sparse(999, 70_000), sparse(16, 65_543), sparse(3, 200_000), [u32::MAX].into(), run];
        for chosen in 0..1 << lists.len() {
            let (mut all, mut expected) = (UnionBuilder::default(), RoaringBitmap::new());
            for (_, list) in lists.iter().enumerate().filter(|(at, _)| chosen >> at & 1 == 1) {
                let mut bytes = Vec::new();
                list.serialize_into(&mut bytes).unwrap();
                all.add_serialised(&bytes);
                all.add_plain(&[8, 500_000].map(u32::to_le_bytes));
                expected |= list | RoaringBitmap::from([8, 500_000]);
            }
            assert_eq!(set_of(expected.iter().rev().collect()), expected);
            assert_eq!(all.finish(), expected);
        }
    }
}
