//! Makes a valid XSD pattern of what an author wrote: a pattern in another dialect, wildcards, or plain text.

/// The repairs that a pattern needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Repairs {
    /// The pattern began with `^`, so the `^` and final `$` of each alternative were dropped.
    pub anchors: bool,
    /// A backslash before a character that needs none was dropped.
    pub escapes: bool,
}

/// The pattern that matches just this text.
pub(crate) fn escaped(text: &str) -> String {
    text.chars().flat_map(|c| r"\|.?*+(){}[]^".contains(c).then_some('\\').into_iter().chain([c])).collect()
}

/// The pattern for a text in which `*` stands for any text.
pub(crate) fn from_wildcards(text: &str) -> String {
    text.split('*').map(escaped).collect::<Vec<_>>().join(".*")
}

/// The pattern that a plain value was probably meant as. Names from practice have brackets, points and stars
/// too, as `[A]AAC` and `PL10*455.1` do, so only what is rare outside patterns counts.
pub(super) fn meant_as_pattern(value: &str) -> Option<String> {
    let bytes = value.as_bytes();
    let is_range = |&[low, dash, high]: &[u8; 3]| {
        let kinds = [u8::is_ascii_digit, u8::is_ascii_lowercase, u8::is_ascii_uppercase];
        dash == b'-' && low < high && kinds.iter().any(|is| is(&low) && is(&high))
    };
    let has_pattern_syntax = (0..bytes.len()).any(|at| match &bytes[at..] {
        [b'.' | b']', b'*' | b'+', ..] | [b'.' | b']' | b')', b'{', b'0'..=b'9', ..] => true,
        [b'\\', b'.', ..] | [b'\\', b'p', b'{', ..] => true,
        [b'\\', b'd' | b'w' | b's', rest @ ..] => !rest.first().is_some_and(u8::is_ascii_alphanumeric),
        [b'[', b'^', ..] => true,
        [b'[', rest @ ..] => rest.first_chunk().is_some_and(is_range),
        [before, b'|', after, ..] => *before != b' ' && *after != b' ',
        _ => false,
    });
    if has_pattern_syntax || value.starts_with('^') && value.ends_with('$') {
        return Some(value.into());
    }
    (value.starts_with('*') || value.ends_with('*')).then(|| from_wildcards(value))
}

/// Drops the anchors and the needless backslashes that other dialects have and XSD does not.
pub(super) fn repaired(written: &str) -> (String, Repairs) {
    let mut repairs = Repairs { anchors: written.starts_with('^'), escapes: false };
    let mut tokens = tokens(written);
    if repairs.anchors {
        drop_anchors(tokens.iter_mut(), ['^', '(', ')']);
        drop_anchors(tokens.iter_mut().rev(), ['$', ')', '(']);
    }
    let mut source = String::new();
    for token in tokens {
        match token {
            PatternChar::Dropped => {}
            // Escaped, so that the repaired pattern needs no repair itself.
            PatternChar::Bare('^') if source.is_empty() => source.push_str(r"\^"),
            PatternChar::Bare(character) | PatternChar::InClass(character) => source.push(character),
            PatternChar::Escaped(plain) if !plain.is_alphanumeric() && !r"\|.?*+(){}-[]^".contains(plain) => {
                repairs.escapes = true;
                source.push(plain);
            }
            PatternChar::Escaped(escaped) => source.extend(['\\', escaped]),
        }
    }
    (source, repairs)
}

/// A character of a pattern as it was written.
#[derive(Clone, Copy)]
enum PatternChar {
    Bare(char),
    InClass(char),
    Escaped(char),
    Dropped,
}

fn tokens(written: &str) -> Vec<PatternChar> {
    let mut tokens = Vec::new();
    let mut rest = written.chars();
    let mut class_depth = 0usize;
    while let Some(next) = rest.next() {
        tokens.push(match next {
            '\\' => rest.next().map_or(PatternChar::Bare(next), PatternChar::Escaped),
            _ if class_depth > 0 => PatternChar::InClass(next),
            _ => PatternChar::Bare(next),
        });
        class_depth = (class_depth + usize::from(next == '[')).saturating_sub(usize::from(next == ']'));
    }
    tokens
}

/// Drops the anchor that each alternative begins with, as seen from one end of the pattern. The alternatives
/// of a group count too if nothing stands between the group and that end.
fn drop_anchors<'a>(tokens: impl Iterator<Item = &'a mut PatternChar>, [anchor, open, close]: [char; 3]) {
    let mut groups_at_edge = Vec::new();
    let mut is_at_edge = true;
    let mut is_first = true;
    for token in tokens {
        let was_first = std::mem::take(&mut is_first);
        match *token {
            PatternChar::Bare('|') => (is_at_edge, is_first) = (groups_at_edge.last() != Some(&false), true),
            PatternChar::Bare(character) if character == anchor && was_first && is_at_edge => {
                *token = PatternChar::Dropped
            }
            PatternChar::Bare(character) if character == open => {
                groups_at_edge.push(is_at_edge);
                is_first = true;
            }
            PatternChar::Bare(character) if character == close => {
                groups_at_edge.pop();
                is_at_edge = false;
            }
            _ => is_at_edge = false,
        }
    }
}
