//! Reads the description in FILE_DESCRIPTION, which declares the model's views.
//!
//! The texts of the description, joined by spaces, are a series of entries such as `ViewDefinition [A, B]`. A flaw in one
//! entry does not hide the others, so that a badly written option cannot turn off the rules of a view.

use idsieve_index::records::{Obstacle, Parameter, RecordReader};

const VIEW_KEYWORD: &str = "ViewDefinition";
const COMMENT_KEYWORD: &str = "Comment";

/// What the header's description says.
#[derive(Default)]
pub(in super::super) struct Description {
    /// The names of the declared views, without the spaces around them. A view that is declared twice is here twice.
    views: Vec<String>,
    /// The first piece of text that is not a well-formed entry.
    pub(super) flaw: Option<String>,
}

impl Description {
    /// A header without a description declares no view. One that cannot be read is an obstacle to the calling rule.
    pub fn read(model: &RecordReader<'_>) -> Self {
        let entity = model.records.header().find(|&(_, name, _)| name == Some("FILE_DESCRIPTION"));
        let Some((record, _, is_whole)) = entity else { return Self::default() };
        let lines = match is_whole.then(|| model.record(record)).flatten().map(|entity| entity.at(0)) {
            Some(Parameter::List(lines)) => {
                let texts: Option<Vec<_>> = lines.map(Parameter::text).collect();
                texts.or_else(|| model.meet(Obstacle::WrongType))
            }
            Some(Parameter::Null) => None,
            Some(_) => model.meet(Obstacle::WrongType),
            None => model.meet(Obstacle::Unread),
        };
        Self::parse(&lines.unwrap_or_default().join(" "))
    }

    pub(super) fn parse(text: &str) -> Self {
        let mut description = Self::default();
        // Each piece after the first has the content of one entry, and then the keyword of the next.
        let mut pieces = text.split('[');
        let mut before = pieces.next().unwrap_or_default().trim();
        for piece in pieces {
            let keyword = before.rsplit(|letter| !is_word_character(letter)).next().unwrap_or_default();
            let closed = piece.split_once(']');
            let (content, after) = closed.unwrap_or((piece, piece));
            if keyword.eq_ignore_ascii_case(VIEW_KEYWORD) {
                let names = content.split(',').map(str::trim).filter(|name| !name.is_empty());
                description.views.extend(names.map(String::from));
            }
            if closed.is_none() || keyword != before || !is_well_formed(keyword, content) {
                let bracket = if closed.is_some() { "]" } else { "" };
                description.flaw.get_or_insert_with(|| format!("{before} [{content}{bracket}"));
            }
            before = after.trim();
        }
        if !before.is_empty() {
            description.flaw.get_or_insert_with(|| before.into());
        }
        description
    }

    pub(super) fn views(&self) -> impl Iterator<Item = &str> {
        self.views.iter().map(String::as_str)
    }

    /// Whether the rules of a view apply. They do in any letter case, and even if a comma between views is missing.
    pub fn declares(&self, view: &str) -> bool {
        self.views().flat_map(str::split_whitespace).any(|name| name.eq_ignore_ascii_case(view))
    }
}

fn is_word_character(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// Views and comments are lists of plain words. Any other entry may hold any text but brackets.
fn is_well_formed(keyword: &str, content: &str) -> bool {
    let is_plain = |item: &str| {
        !item.is_empty() && item.chars().all(|letter| is_word_character(letter) || " .-".contains(letter))
    };
    match keyword {
        VIEW_KEYWORD => content.split(',').all(|name| is_plain(name.trim())),
        COMMENT_KEYWORD => content.split(',').all(is_plain),
        _ if keyword.is_empty() || keyword.eq_ignore_ascii_case(VIEW_KEYWORD) => false,
        _ => !content.trim().is_empty(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_views_are_found_beside_any_flaw() {
        for (text, views, flaw) in [
            ("", "", None),
            ("ViewDefinition[A]", "A", None),
            (" ViewDefinition [ A, B_V1.2 ]ViewDefinition [A] ", "A|B_V1.2|A", None),
            ("Option [Scale: 1/100; (ä)] ViewDefinition [A] Comment [Fine, so far.]", "A", None),
            ("Comment [ViewDefinition A]", "", None),
            ("ViewDefinition [A]ll", "A", Some("ll")),
            ("ViewDefinition [A", "A", Some("ViewDefinition [A")),
            ("ViewDefinition [A,]", "A", Some("ViewDefinition [A,]")),
            ("viewdefinition [A]", "A", Some("viewdefinition [A]")),
            ("Made today ViewDefinition [A]", "A", Some("Made today ViewDefinition [A]")),
            ("Option [] ViewDefinition [A]", "A", Some("Option []")),
            ("Option [a[1]] ViewDefinition [A]", "A", Some("Option [a")),
            ("Comment [a: b] ViewDefinition [A]", "A", Some("Comment [a: b]")),
            ("[A]", "", Some(" [A]")),
        ] {
            let description = Description::parse(text);
            assert_eq!(
                (description.views.join("|").as_str(), description.flaw.as_deref()),
                (views, flaw),
                "{text}"
            );
        }
    }
}
