//! Finds the name that a misspelt name was meant to be.

/// The candidate that is a slip of the keyboard away from `name`, in any letter case.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let max_edits = (name.chars().count() / 4).clamp(1, 3);
    let could_match = |other: &&str| other.len().abs_diff(name.len()) <= 2 * max_edits && name.len() < 200;
    let near = candidates.into_iter().filter(could_match);
    let near = near.map(|candidate| (candidate.to_lowercase(), candidate));
    let near = near.filter(|(lower, _)| extra_letters(&name, lower) <= max_edits);
    let scored = near.map(|(lower, candidate)| (strsim::osa_distance(&name, &lower), candidate));
    scored.min().filter(|(distance, _)| *distance <= max_edits).map(|(_, candidate)| candidate)
}

/// Counts the letters of `text` that `other` lacks. This lower bound on the edit distance is much quicker to compute.
fn extra_letters(text: &str, other: &str) -> usize {
    let mut spare = [0u8; 64];
    other.chars().for_each(|c| spare[c as usize % 64] = spare[c as usize % 64].saturating_add(1));
    let is_lacking = |c: &char| {
        let count = &mut spare[*c as usize % 64];
        std::mem::replace(count, count.saturating_sub(1)) == 0
    };
    text.chars().filter(is_lacking).count()
}

/// A hint that names the closest candidate, or `otherwise` if no candidate is close.
pub(crate) fn did_you_mean<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    otherwise: &str,
) -> String {
    closest(name, candidates).map_or_else(|| otherwise.into(), |meant| format!("did you mean {meant}?"))
}
