//! Files that are revisions of one model, such as road_rev03.ifc and road_rev04.ifc.

use hashbrown::HashMap;
use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use unicode_normalization::UnicodeNormalization;

use crate::files::names::fold;

/// The part of a file name that changes with each revision.
pub(super) struct RevisionPattern(Regex);

/// A run of digits, which counts as a number, or of anything else.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum RevisionPart {
    Number { length: usize, digits: String },
    Text(String),
}

/// A file's place among the revisions of its model.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Revision {
    /// The path without the revision.
    pub model: String,
    /// In natural order. A name without a revision comes first.
    parts: Vec<RevisionPart>,
}

impl RevisionPattern {
    pub fn new(source: &str) -> Result<Self, String> {
        let source: String = source.nfc().collect();
        let built = Regex::builder().syntax(syntax::Config::new().case_insensitive(true)).build(&source);
        built.map(Self).map_err(|error| {
            let cause = error.syntax_error().map_or_else(|| error.to_string(), ToString::to_string);
            let cause = cause.rsplit("error: ").next().unwrap_or_default();
            format!("the revision is no regular expression: {cause}")
        })
    }

    /// Only the last match in the file's own name counts, so that `\d+` keeps E4_03.ifc and E6_03.ifc apart.
    pub fn revision(&self, path: &str) -> Revision {
        let path: String = path.nfc().collect();
        let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
        let matches = self.0.find_iter(name).map(|found| found.range());
        let range = matches.filter(|range| !range.is_empty()).last().unwrap_or(0..0);
        let part = |letters: &[char]| match String::from_iter(letters) {
            text if !letters[0].is_ascii_digit() => RevisionPart::Text(text),
            text => RevisionPart::Number {
                length: text.trim_start_matches('0').len(),
                digits: text.trim_start_matches('0').into(),
            },
        };
        let letters: Vec<char> = fold(&name[range.clone()]).chars().collect();
        Revision {
            model: folder.to_owned() + &fold(&[&name[..range.start], &name[range.end..]].concat()),
            parts: letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(part).collect(),
        }
    }

    /// The latest revision of each model, with the earlier ones. Files that tie are all checked.
    pub fn latest(&self, names: Vec<String>) -> Vec<(String, Vec<String>)> {
        let mut revisions = Vec::from_iter(names.into_iter().map(|name| (self.revision(&name), name)));
        revisions.sort();
        let mut checked = Vec::new();
        for model in revisions.chunk_by(|a, b| a.0.model == b.0.model) {
            let (highest, _) = &model[model.len() - 1];
            let (earlier, latest) = model.split_at(model.partition_point(|(revision, _)| revision < highest));
            let earlier = Vec::from_iter(earlier.iter().map(|(_, name)| name.clone()));
            checked.extend(latest.iter().map(|(_, name)| (name.clone(), earlier.clone())));
        }
        checked
    }
}

fn is_separator(c: char) -> bool {
    !c.is_alphanumeric()
}

/// The words of a name, each with the separator that ends it.
fn words(name: &str) -> Vec<&str> {
    name.split_inclusive(is_separator).collect()
}

/// For each word of a name, the text before it and the text after it.
fn surroundings(name: &str) -> impl Iterator<Item = (&str, &str)> {
    words(name).into_iter().scan(0, |end, word| {
        let start = std::mem::replace(end, *end + word.len());
        Some((&name[..start], &name[*end..]))
    })
}

/// New files that may be the next deliveries of files that have vanished.
pub(super) struct Successors<'a> {
    /// The new names, by all but one of their words.
    by_surroundings: HashMap<(&'a str, &'a str), Vec<&'a str>>,
    patterns: HashMap<String, Option<RevisionPattern>>,
}

impl<'a> Successors<'a> {
    /// How many new names are tried for each word of an old one. Numbered files can all be alike.
    const MOST_TRIED: usize = 20;

    pub fn new(names: impl Iterator<Item = &'a String>) -> Self {
        let mut by_surroundings: HashMap<_, Vec<&str>> = HashMap::new();
        for name in names {
            surroundings(name).for_each(|key| by_surroundings.entry(key).or_default().push(name));
        }
        Self { by_surroundings, patterns: HashMap::new() }
    }

    /// The first new name that a `revision` would make the same model as the old one, and that expression.
    pub fn find(&mut self, old: &str) -> Option<(String, String)> {
        let by_surroundings: &HashMap<(&str, &str), Vec<&str>> = &self.by_surroundings;
        let alike = surroundings(old).filter_map(|key| by_surroundings.get(&key));
        let mut alike = Vec::from_iter(alike.flat_map(|names| names.iter().take(Self::MOST_TRIED)));
        alike.sort_unstable();
        alike.into_iter().find_map(|new| {
            let source = differing_part(old, new)?;
            let pattern =
                self.patterns.entry_ref(&source).or_insert_with(|| RevisionPattern::new(&source).ok());
            let pattern = pattern.as_ref()?;
            (pattern.revision(old).model == pattern.revision(new).model).then(|| (new.to_string(), source))
        })
    }
}

/// An expression for the one short word in which two names differ.
fn differing_part(old: &str, new: &str) -> Option<String> {
    let [old_words, new_words] = [old, new].map(words);
    let mut differing = (0..old_words.len()).filter(|&at| Some(&old_words[at]) != new_words.get(at));
    let at = differing.next().filter(|_| differing.next().is_none() && old_words.len() == new_words.len())?;
    let [old_word, new_word] = [old_words[at], new_words[at]].map(|word| word.trim_end_matches(is_separator));
    let before = old_words[..at].last().and_then(|word| word.chars().last()).filter(|c| "_- ".contains(*c));
    let stem = |word: &str| word.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let without_last =
        |word: &str| String::from_iter(word.chars().take(word.chars().count().saturating_sub(1)));
    let old_stem = stem(old_word);
    match before {
        _ if old_stem == stem(new_word) => Some(format!(r"{}{old_stem}\d+", String::from_iter(before))),
        Some(before) if without_last(old_word) == without_last(new_word) => {
            Some(format!(r"{before}{}[A-Z]\b", without_last(old_word)))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deliveries_are_in_natural_order() {
        let revision = |name| RevisionPattern::new(r"_?\d+(\.\d+)?").unwrap().revision(name);
        let all = [
            "2/E4_road.ifc",
            "2/E4_road_9.ifc",
            "2/e4_ROAD_010.ifc",
            "2/E4_road_10.2.ifc",
            "2/E4_road_10.11.ifc",
        ]
        .map(revision);
        assert!(all[1..].is_sorted_by(|a, b| a.model == b.model && a < b));
        assert_ne!(revision("2/E6_road_9.ifc").model, all[1].model);
        assert_ne!(revision("3/E4_road_9.ifc").model, all[1].model);
    }

    #[test]
    fn a_pattern_is_suggested_for_like_names_only() {
        let suggest = |old, new: &str| Some(Successors::new([&new.to_owned()].into_iter()).find(old)?.1);
        assert_eq!(suggest("m/road_rev03.ifc", "m/road_rev04.ifc").as_deref(), Some(r"_rev\d+"));
        assert_eq!(suggest("road-A.ifc", "road-B.ifc").as_deref(), Some(r"-[A-Z]\b"));
        assert_eq!([suggest("road.ifc", "rail.ifc"), suggest("1/a.ifc", "2/a.ifc")], [None, None]);
    }
}
