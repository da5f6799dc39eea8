//! Brings items with equal keys together.

/// A stable sort. Keys here are row numbers and dictionary codes, which are dense enough to count.
pub(crate) fn sort_by_key<T: Copy>(items: &mut Vec<T>, key: impl Fn(T) -> u32) {
    if items.is_sorted_by_key(|&item| key(item)) {
        return;
    }
    let (low, high) =
        items.iter().fold((u32::MAX, 0), |(low, high), &item| (low.min(key(item)), high.max(key(item))));
    if (high - low) as usize / 16 > items.len() {
        return items.sort_by_key(|&item| key(item));
    }
    let mut places = vec![0; (high - low) as usize + 1];
    items.iter().for_each(|&item| places[(key(item) - low) as usize] += 1);
    places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
    let mut sorted = vec![items[0]; items.len()];
    for &item in items.iter() {
        let place: &mut usize = &mut places[(key(item) - low) as usize];
        sorted[*place] = item;
        *place += 1;
    }
    *items = sorted;
}

#[cfg(test)]
mod tests {
    #[test]
    fn dense_and_sparse_keys_are_sorted_stably() {
        for spread in [1, 1_000_000] {
            let mut items: Vec<(u32, u32)> = (0..500).map(|n| ((5 + n * 37 % 101) * spread, n)).collect();
            let mut expected = items.clone();
            expected.sort_unstable();
            super::sort_by_key(&mut items, |item| item.0);
            assert_eq!(items, expected);
        }
    }
}
