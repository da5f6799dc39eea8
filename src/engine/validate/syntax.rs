//! `syntax`: words for each way to break ISO 10303-21.

use idsieve_index::Error;
use idsieve_index::records::{Flaw, Position, Records};

use super::findings::{Cause, Check, Demand, Findings, Words};

/// Its name, what is demanded, what was found, and what to do.
fn words(flaw: Flaw) -> (&'static str, &'static str, String, Option<&'static str>) {
    const ASCII: &str = "must be written in ASCII";
    const FORM: &str = "must be a whole statement in its place";
    const NUMBERS: &str = "must write numbers as 12, 12. or 1.2E1";
    let (item, description, found, hint) = match flaw {
        Flaw::Encoding => ("ascii", ASCII, "a byte order mark, or UTF-16", "save the file as plain ASCII"),
        Flaw::RawAccent => ("ascii", ASCII, "a character that is not ASCII", r"write ä as \X2\00E4\X0\"),
        Flaw::Control => {
            ("control", "must have no control characters", "a control character", r"write a tab as \X\09")
        }
        Flaw::Escape => (
            "escape",
            "must use a backslash only for an escape",
            "a backslash that starts no escape",
            r"write a backslash as \\, and hexadecimal digits in upper case",
        ),
        Flaw::LongString => ("length", "must have no text of more than 32,769 bytes", "a longer text", ""),
        Flaw::LowerCase => {
            ("case", "must write classes, types and enumerations in upper case", "lower case", "")
        }
        Flaw::Numeral => (
            "numeral",
            NUMBERS,
            "a number in another form",
            "a real has a digit before its point, and its point before a capital E",
        ),
        Flaw::NotFinite => (
            "finite",
            "must have only finite numbers",
            "an infinite or undefined number",
            "the exporter has divided by zero, or written a value that was never set",
        ),
        Flaw::ZeroId => ("id", "must have an id of its own, from #1 up", "the id #0", ""),
        Flaw::RepeatedId => (
            "id",
            "must have an id of its own, from #1 up",
            "the id of an earlier record",
            "references to it are taken to mean the earlier one",
        ),
        Flaw::Zeros => {
            ("form", FORM, "zero bytes", "a broken copy leaves those; copy or export the file again")
        }
        Flaw::Truncated => (
            "form",
            FORM,
            "the end of the file, without END-ISO-10303-21;",
            "it is truncated; copy or export it again",
        ),
        Flaw::Misplaced(what) | Flaw::Expected(what) => {
            return ("form", FORM, format!("something else in place of {what}"), None);
        }
    };
    (item, description, found.into(), Some(hint).filter(|hint| !hint.is_empty()))
}

pub(super) fn check(records: &Records<'_>, findings: &mut Findings) -> Result<(), Error> {
    for (record, flaw, Position { line, column, excerpt }) in records.flaws()? {
        let (item, description, found, hint) = words(flaw);
        let excerpt =
            if excerpt == "``" || flaw == Flaw::Zeros { String::new() } else { format!(", at {excerpt}") };
        findings.add(
            record,
            Demand { check: Check::Syntax, owner: "syntax", item },
            || Words { description: description.into(), class: None },
            Cause { hint, ..Cause::new("syntax", found.as_str()) },
            format_args!("{found} on line {line}, column {column}{excerpt}"),
        );
    }
    Ok(())
}
