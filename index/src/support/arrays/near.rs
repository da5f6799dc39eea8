//! Numbers that mostly lie near their neighbours, as the ids and the offsets of records do, in two bytes each.

const BLOCK: usize = 32;
/// Marks a block whose numbers lie too far apart. The rest of its base is their position in `wide`.
const IS_WIDE: u64 = 1 << 63;

#[derive(Default)]
pub(crate) struct NearNumbers {
    /// The least number of each whole block.
    bases: Vec<u64>,
    above_base: Vec<u16>,
    wide: Vec<u64>,
    /// The numbers after the last whole block.
    rest: Vec<u64>,
}

impl NearNumbers {
    fn close_block(&mut self) {
        let least = self.rest.iter().copied().min().unwrap_or_default();
        if least < IS_WIDE && self.rest.iter().all(|number| number - least <= u16::MAX.into()) {
            self.bases.push(least);
            self.above_base.extend(self.rest.drain(..).map(|number| (number - least) as u16));
        } else {
            self.bases.push(IS_WIDE | self.wide.len() as u64);
            self.above_base.extend([0; BLOCK]);
            self.wide.append(&mut self.rest);
        }
    }

    #[inline(always)]
    pub fn get(&self, position: usize) -> u64 {
        match self.bases.get(position / BLOCK) {
            Some(&base) if base < IS_WIDE => base + u64::from(self.above_base[position]),
            Some(&base) => self.wide[(base - IS_WIDE) as usize + position % BLOCK],
            None => self.rest[position - self.above_base.len()],
        }
    }
}

impl Extend<u64> for NearNumbers {
    fn extend<I: IntoIterator<Item = u64>>(&mut self, numbers: I) {
        let mut numbers = numbers.into_iter();
        loop {
            self.rest.extend(numbers.by_ref().take(BLOCK - self.rest.len()));
            if self.rest.len() < BLOCK {
                return;
            }
            self.close_block();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_comes_back() {
        let far = [0, 65_535, 65_536, u64::MAX, IS_WIDE].map(|step| (0..70).map(move |at| (at % 2) * step));
        let all = Vec::from_iter(far.into_iter().flatten().chain([u64::MAX - 1; 64]));
        let mut numbers = NearNumbers::default();
        all.chunks(7).for_each(|chunk| numbers.extend(chunk.iter().copied()));
        assert_eq!(Vec::from_iter((0..all.len()).map(|position| numbers.get(position))), all);
    }
}
