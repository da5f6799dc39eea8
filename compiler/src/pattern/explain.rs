//! What a pattern means, for readers who do not know regular expressions.

use regex_syntax::hir::{Class, Hir, HirKind};

/// A longer example would explain nothing.
const MAX_EXAMPLE_LENGTH: usize = 40;

/// Puts the few forms of pattern that words can say exactly into words, such as `beginning with 'RAL'`.
pub(super) fn in_words(source: &str) -> Option<String> {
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

/// A short text that a translated pattern is likely to match. The caller must test that the text does match.
pub(super) fn example(translated: &str) -> Option<String> {
    let mut text = String::new();
    append_example(&regex_syntax::parse(translated).ok()?, &mut text)?;
    Some(text)
}

/// Appends a text that `pattern` matches. The limit on a pattern's nesting bounds the recursion.
fn append_example(pattern: &Hir, text: &mut String) -> Option<()> {
    match pattern.kind() {
        HirKind::Empty | HirKind::Look(_) => {}
        HirKind::Literal(bytes) => text.push_str(str::from_utf8(&bytes.0).ok()?),
        HirKind::Class(Class::Unicode(class)) => {
            let has = |&c: &char| class.iter().any(|range| (range.start()..=range.end()).contains(&c));
            let first = class.iter().next()?.start();
            text.push(['A', 'a', '1'].into_iter().find(has).unwrap_or(first));
        }
        HirKind::Class(Class::Bytes(_)) => return None,
        HirKind::Repetition(repetition) if repetition.min as usize > MAX_EXAMPLE_LENGTH => return None,
        HirKind::Repetition(repetition) => {
            let before = text.len();
            for _ in 0..repetition.min.max(u32::from(repetition.max.is_none())) {
                append_example(&repetition.sub, text)?;
                if text.len() == before {
                    break;
                }
            }
        }
        HirKind::Capture(group) => append_example(&group.sub, text)?,
        HirKind::Concat(parts) => parts.iter().try_for_each(|part| append_example(part, text))?,
        HirKind::Alternation(choices) => append_example(choices.first()?, text)?,
    }
    (text.len() <= MAX_EXAMPLE_LENGTH).then_some(())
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
