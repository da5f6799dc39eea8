//! What a pattern means, for readers who do not know regular expressions.

use regex_syntax::hir::{Class, Hir, HirKind};

/// A longer example explains nothing.
const LONGEST: usize = 40;

/// `beginning with 'RAL'`, for the few forms that words can say exactly.
pub(crate) fn in_words(source: &str) -> Option<String> {
    if source == ".+" || source == ".*" {
        return Some("of any text".into());
    }
    let (rest, any_start) = source.strip_prefix(".*").map_or((source, false), |rest| (rest, true));
    let (text, any_end) = rest.strip_suffix(".*").map_or((rest, false), |text| (text, true));
    let is_plain = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || " _-:/,".contains(c));
    let words = match (any_start, any_end) {
        (false, false) => "equal to",
        (false, true) => "beginning with",
        (true, false) => "ending with",
        (true, true) => "containing",
    };
    is_plain.then(|| format!("{words} '{text}'"))
}

/// The pattern that a plain value was probably meant as. Names from practice have brackets, points and stars
/// too, as `[A]AAC` and `PL10*455.1` do, so only what is rare outside patterns counts.
pub(crate) fn meant_as_pattern(value: &str) -> Option<String> {
    let bytes = value.as_bytes();
    let is_range = |&[low, dash, high]: &[u8; 3]| {
        let kinds = [u8::is_ascii_digit, u8::is_ascii_lowercase, u8::is_ascii_uppercase];
        dash == b'-' && low < high && kinds.iter().any(|is| is(&low) && is(&high))
    };
    let has_sign = (0..bytes.len()).any(|at| match &bytes[at..] {
        [b'.' | b']', b'*' | b'+', ..] | [b'.' | b']' | b')', b'{', b'0'..=b'9', ..] => true,
        [b'\\', b'.', ..] | [b'\\', b'p', b'{', ..] => true,
        [b'\\', b'd' | b'w' | b's', rest @ ..] => !rest.first().is_some_and(u8::is_ascii_alphanumeric),
        [b'[', b'^', ..] => true,
        [b'[', rest @ ..] => rest.first_chunk().is_some_and(is_range),
        [before, b'|', after, ..] => *before != b' ' && *after != b' ',
        _ => false,
    });
    if has_sign || value.starts_with('^') && value.ends_with('$') {
        return Some(value.into());
    }
    let from_wildcards = |character: char| match character {
        '*' => ".*".into(),
        _ if r"\|.?+(){}[]^".contains(character) => format!(r"\{character}"),
        _ => character.to_string(),
    };
    (value.starts_with('*') || value.ends_with('*')).then(|| value.chars().map(from_wildcards).collect())
}

/// A short text that a translated pattern is likely to match. The caller tests that it does.
pub(crate) fn example(translated: &str) -> Option<String> {
    let mut text = String::new();
    extend(&regex_syntax::parse(translated).ok()?, &mut text)?;
    Some(text)
}

/// Recurses no deeper than the limit on a pattern's nesting.
fn extend(pattern: &Hir, text: &mut String) -> Option<()> {
    match pattern.kind() {
        HirKind::Empty | HirKind::Look(_) => {}
        HirKind::Literal(bytes) => text.push_str(str::from_utf8(&bytes.0).ok()?),
        HirKind::Class(Class::Unicode(class)) => {
            let has = |&c: &char| class.iter().any(|range| (range.start()..=range.end()).contains(&c));
            text.push(
                ['A', 'a', '1'].into_iter().find(has).or(class.iter().next().map(|range| range.start()))?,
            );
        }
        HirKind::Class(Class::Bytes(_)) => return None,
        HirKind::Repetition(repetition) if repetition.min as usize > LONGEST => return None,
        HirKind::Repetition(repetition) => {
            let before = text.len();
            for _ in 0..repetition.min.max(u32::from(repetition.max.is_none())) {
                extend(&repetition.sub, text)?;
                if text.len() == before {
                    break;
                }
            }
        }
        HirKind::Capture(group) => extend(&group.sub, text)?,
        HirKind::Concat(parts) => parts.iter().try_for_each(|part| extend(part, text))?,
        HirKind::Alternation(choices) => extend(choices.first()?, text)?,
    }
    (text.len() <= LONGEST).then_some(())
}

#[cfg(test)]
mod tests {
    use crate::Pattern;

    #[test]
    fn patterns_are_put_in_words_or_given_an_example() {
        for (source, expected) in [
            ("RAL.*", "beginning with 'RAL'"),
            (".*-B", "ending with '-B'"),
            (".*a b.*", "containing 'a b'"),
            ("a|b.*", "matching /a|b.*/ (such as 'a')"),
            (r"3[1-2]\.\d{2}", r"matching /3[1-2]\.\d{2}/ (such as '31.11')"),
            (r"EPSG:\d+(-x)?", r"matching /EPSG:\d+(-x)?/ (such as 'EPSG:1')"),
            ("(a{30}){30}", "matching /(a{30}){30}/"),
            ("a?", "matching /a?/"),
        ] {
            assert_eq!(Pattern::new(source).unwrap().0.explained(), expected);
        }
    }
}
