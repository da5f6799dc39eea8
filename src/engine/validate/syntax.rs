//! The check `syntax`: puts the flaws that the strict scan has found into words.

use idsieve_index::ReadError;
use idsieve_index::records::{Flaw, Position, Records};

use super::RecordFindings;
use crate::engine::checks::{FindingCause, Requirement, requirement};
use crate::outcome::RequirementResult;

const ASCII: Requirement = requirement("ascii", "must be written in ASCII");
const CONTROL: Requirement = requirement("control", "must have no control characters");
const ESCAPE: Requirement = requirement("escape", "must use a backslash only for an escape");
const LENGTH: Requirement = requirement("length", "must have no text of more than 32,769 bytes");
const CASE: Requirement = requirement("case", "must write classes, types and enumerations in upper case");
const NUMERAL: Requirement = requirement("numeral", "must write numbers as 12, 12. or 1.2E1");
const FINITE: Requirement = requirement("finite", "must have only finite numbers");
const ID: Requirement = requirement("id", "must have an id of its own, from #1 up");
const FORM: Requirement = requirement("form", "must be a whole statement in its place");

/// The requirement that a flaw breaks, with a hint for that flaw, and what the record has.
fn describe(flaw: Flaw) -> (Requirement, String) {
    let (requirement, found) = match flaw {
        Flaw::Encoding => (ASCII.hint("save the file as plain ASCII"), "a byte order mark, or UTF-16"),
        Flaw::RawAccent => (ASCII.hint(r"write ä as \X2\00E4\X0\"), "a character that is not ASCII"),
        Flaw::Control => (CONTROL.hint(r"write a tab as \X\09"), "a control character"),
        Flaw::Escape => (
            ESCAPE.hint(r"write a backslash as \\, and hexadecimal digits in upper case"),
            "a backslash that starts no escape",
        ),
        Flaw::LongString => (LENGTH, "a longer text"),
        Flaw::LowerCase => (CASE, "lower case"),
        Flaw::Numeral => (
            NUMERAL.hint("a real has a digit before its point, and its point before a capital E"),
            "a number in another form",
        ),
        Flaw::NotFinite => (
            FINITE.hint("the exporter has divided by zero, or written a value that was never set"),
            "an infinite or undefined number",
        ),
        Flaw::ZeroId => (ID, "the id #0"),
        Flaw::RepeatedId => {
            (ID.hint("references to it are taken to mean the earlier one"), "the id of an earlier record")
        }
        Flaw::Zeros => (FORM.hint("a broken copy leaves those; copy or export the file again"), "zero bytes"),
        Flaw::Truncated => (
            FORM.hint("it is truncated; copy or export it again"),
            "the end of the file, without END-ISO-10303-21;",
        ),
        Flaw::RecordsAfterEnd => (
            FORM.hint("they are not checked; two files may have been joined"),
            "records after END-ISO-10303-21;",
        ),
        Flaw::Misplaced(what) | Flaw::Expected(what) => {
            return (FORM, format!("something else in place of {what}"));
        }
    };
    (requirement, found.into())
}

/// Whether the flaws that break this requirement can leave part of the file unread.
pub(super) fn can_lose_records(requirement: &RequirementResult) -> bool {
    let name = requirement.key.as_deref().and_then(|key| key.split_once('.'));
    name.is_some_and(|(_, name)| [FORM.key, ID.key].contains(&name))
}

pub(super) fn report_flaws(records: &Records<'_>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    for (record, flaw, Position { line, column, excerpt }) in records.flaws()? {
        let (requirement, found) = describe(flaw);
        let excerpt =
            excerpt.filter(|_| flaw != Flaw::Zeros).map(|text| format!(", at {text}")).unwrap_or_default();
        findings
            .add(record, &requirement, FindingCause { kind: "syntax", ..requirement.cause(&found) })
            .in_full(format_args!("{found} on line {line}, column {column}{excerpt}"));
    }
    Ok(())
}
