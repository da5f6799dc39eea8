//! Files that are deliveries of one model, such as road_rev03.ifc and road_rev04.ifc.

use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use unicode_normalization::UnicodeNormalization;

use crate::files::glob::fold;

/// The part of a file name that changes with each delivery.
pub(super) struct RevisionPattern(Regex);

/// A run of digits, which counts as a number, or of anything else.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Run {
    Number { length: usize, digits: String },
    Text(String),
}

/// A file's place among the deliveries of its model.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Delivery {
    /// The path without the revision.
    pub model: String,
    /// In natural order. A name without a revision comes first.
    revision: Vec<Run>,
}

impl RevisionPattern {
    pub fn new(source: &str) -> Result<Self, String> {
        let source: String = source.nfc().collect();
        let built = Regex::builder().syntax(syntax::Config::new().case_insensitive(true)).build(&source);
        built.map(Self).map_err(|error| {
            let cause = error.syntax_error().map_or_else(|| error.to_string(), ToString::to_string);
            format!(
                "the revision is no regular expression: {}",
                cause.rsplit("error: ").next().unwrap_or_default()
            )
        })
    }

    /// Only the last match in the file's own name counts, so that `\d+` keeps E4_03.ifc and E6_03.ifc apart.
    pub fn delivery(&self, path: &str) -> Delivery {
        let path: String = path.nfc().collect();
        let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
        let found = self
            .0
            .find_iter(name)
            .filter(|found| !found.is_empty())
            .last()
            .map_or(0..0, |found| found.range());
        let run = |letters: &[char]| match String::from_iter(letters) {
            text if !letters[0].is_ascii_digit() => Run::Text(text),
            text => Run::Number {
                length: text.trim_start_matches('0').len(),
                digits: text.trim_start_matches('0').into(),
            },
        };
        let letters: Vec<char> = fold(&name[found.clone()]).chars().collect();
        Delivery {
            model: folder.to_owned() + &fold(&[&name[..found.start], &name[found.end..]].concat()),
            revision: letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(run).collect(),
        }
    }
}

/// A `revision` that would make two names deliveries of one model, if they differ in just one short word.
pub(super) fn suggest(old: &str, new: &str) -> Option<String> {
    let is_separator = |c: char| !c.is_alphanumeric();
    let [old_words, new_words] =
        [old, new].map(|name| name.split_inclusive(is_separator).collect::<Vec<_>>());
    let mut differing = (0..old_words.len()).filter(|&at| Some(&old_words[at]) != new_words.get(at));
    let at = differing.next().filter(|_| differing.next().is_none() && old_words.len() == new_words.len())?;
    let [old_word, new_word] = [old_words[at], new_words[at]].map(|word| word.trim_end_matches(is_separator));
    let before = old_words[..at].last().and_then(|word| word.chars().last()).filter(|c| "_- ".contains(*c));
    let stem = |word: &str| word.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let without_last =
        |word: &str| String::from_iter(word.chars().take(word.chars().count().saturating_sub(1)));
    let source = match before {
        _ if stem(old_word) == stem(new_word) => {
            format!(r"{}{}\d+", String::from_iter(before), stem(old_word))
        }
        Some(before) if without_last(old_word) == without_last(new_word) => {
            format!(r"{before}{}[A-Z]\b", without_last(old_word))
        }
        _ => return None,
    };
    let pattern = RevisionPattern::new(&source).ok()?;
    (pattern.delivery(old).model == pattern.delivery(new).model).then_some(source)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deliveries_are_in_natural_order() {
        let delivery = |name| RevisionPattern::new(r"_?\d+(\.\d+)?").unwrap().delivery(name);
        let all = [
            "2/E4_road.ifc",
            "2/E4_road_9.ifc",
            "2/e4_ROAD_010.ifc",
            "2/E4_road_10.2.ifc",
            "2/E4_road_10.11.ifc",
        ]
        .map(delivery);
        assert!(all[1..].is_sorted_by(|a, b| a.model == b.model && a < b));
        assert_ne!(delivery("2/E6_road_9.ifc").model, all[1].model);
        assert_ne!(delivery("3/E4_road_9.ifc").model, all[1].model);
    }

    #[test]
    fn a_pattern_is_suggested_for_like_names_only() {
        assert_eq!(suggest("m/road_rev03.ifc", "m/road_rev04.ifc").as_deref(), Some(r"_rev\d+"));
        assert_eq!(suggest("road-A.ifc", "road-B.ifc").as_deref(), Some(r"-[A-Z]\b"));
        assert_eq!([suggest("road.ifc", "rail.ifc"), suggest("1/a.ifc", "2/a.ifc")], [None, None]);
    }
}
