//! The terminal report: the verdict, a line for each specification, then the top causes.

use std::io::{self, Write};

use rayon::prelude::*;

use super::ReportOptions;
use super::listing::{self, ListedCause};
use crate::outcome::{
    CheckResult, Failure, Report, RequirementResult, SpecificationResult, State, Status, clean, count,
    counted, no_location, shorten,
};

/// Without `--max-failures`, no further specification is explained after this many lines.
const LINES: usize = 70;
const CAUSES: usize = 3;
const EXAMPLES: usize = 2;

/// Writes lines that are safe for a terminal.
pub(crate) struct TextWriter<'a> {
    pub out: &'a mut dyn Write,
    pub colour: bool,
    lines: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Style {
    Plain,
    Bold,
    Dim,
    Verdict(Status),
}

impl<'a> TextWriter<'a> {
    pub fn new(out: &'a mut dyn Write, colour: bool) -> Self {
        Self { out, colour, lines: 0 }
    }

    pub fn spans(&mut self, indent: usize, spans: &[(Style, &str)]) -> io::Result<()> {
        self.lines += 1;
        write!(self.out, "{:indent$}", "")?;
        for &(style, text) in spans {
            let code = match style {
                Style::Plain => "",
                Style::Bold => "1",
                Style::Dim | Style::Verdict(Status::Skipped) => "2",
                Style::Verdict(Status::Pass) => "32",
                Style::Verdict(Status::Fail) => "1;31",
                Style::Verdict(_) => "1;33",
            };
            match self.colour && !code.is_empty() {
                true => write!(self.out, "\x1b[{code}m{}\x1b[0m", clean(text))?,
                false => write!(self.out, "{}", clean(text))?,
            }
        }
        writeln!(self.out)
    }

    pub fn line(&mut self, indent: usize, style: Style, text: &str) -> io::Result<()> {
        self.spans(indent, &[(style, text)])
    }

    pub fn blank(&mut self) -> io::Result<()> {
        self.spans(0, &[])
    }

    pub fn verdict(&mut self, indent: usize, status: Status, style: Style, text: &str) -> io::Result<()> {
        let is_quiet = status <= Status::Pass && indent > 0;
        let word = if is_quiet { status.name().into() } else { status.name().to_uppercase() };
        let width = if indent > 0 { 7 } else { 0 };
        self.spans(indent, &[(Style::Verdict(status), &format!("{word:width$} ")), (style, text)])
    }
}

/// Counts statuses: `2 failed, 1 invalid, 3 passed`.
pub(crate) fn tally(statuses: impl Iterator<Item = Status> + Clone) -> String {
    let words = [
        (Status::Fail, "failed"),
        (Status::Invalid, "invalid"),
        (Status::Error, "unreadable"),
        (Status::Pass, "passed"),
        (Status::Skipped, "skipped"),
    ];
    let counts = words.into_iter().filter_map(|(wanted, word)| {
        let number = statuses.clone().filter(|&status| status == wanted).count() as u64;
        (number > 0).then(|| format!("{} {word}", count(number)))
    });
    counts.collect::<Vec<_>>().join(", ")
}

/// A specification's result in a few words: `3 of 12 fail`.
pub(super) fn score(specification: &SpecificationResult) -> String {
    let total = count(specification.applicable());
    let mut text = match specification.status() {
        Status::Invalid if specification.is_doubtful() => return "depends on what cannot be read".into(),
        Status::Invalid | Status::Skipped => return "not checked".into(),
        _ if specification.is_counted() => format!("{total} in the model"),
        _ if specification.is_about_the_file() => {
            let met =
                specification.requirements.iter().filter(|requirement| requirement.passed() > 0).count();
            format!("{met} of {} met", counted(specification.requirements.len() as u64, "demand"))
        }
        _ if specification.applicable() == 0 => "nothing applies".into(),
        Status::Fail => format!("{} of {total} fail", count(specification.failed())),
        _ => format!("{} of {total} pass", count(specification.passed())),
    };
    if specification.waived > 0 {
        text += &format!(", {} waived", count(specification.waived));
    }
    if let Some(changes) = specification.changes.filter(|changes| changes.new + changes.fixed > 0) {
        text += &format!(" ({} new, {} fixed)", count(changes.new), count(changes.fixed));
    }
    text
}

/// A failure on one line: `IfcWall 'North' (#12) 0Yvct…, type 'W200', in 'Level 1'`.
pub(super) fn identify(failure: &Failure<'_>, cause_found: &str) -> String {
    let object = failure.object;
    let mut text = object.to_string();
    for (before, value, after) in [
        (" ", object.global_id(), ""),
        (", type '", object.type_name(), "'"),
        (", in '", object.place(), "'"),
    ] {
        text.extend(value.map(|value| format!("{before}{}{after}", shorten(value, 40))));
    }
    text.extend(failure.location.as_ref().map(|location| format!(", at {location}")));
    if failure.found != cause_found {
        text += &format!(": {}", failure.found);
    }
    text.extend(failure.why_no_location.as_ref().map(|why| format!(" ({})", no_location(why))));
    text
}

pub(super) fn write(report: &Report, options: &ReportOptions, out: &mut dyn Write) -> io::Result<()> {
    let mut out = TextWriter::new(out, options.colour);
    let failing = report.results.iter().filter(|result| result.status() > Status::Pass).count();
    for (position, result) in report.results.iter().enumerate() {
        if position > 0 {
            out.blank()?;
        }
        summary(&mut out, result)?;
        details(&mut out, result, options.max_failures, LINES / failing.clamp(1, 4))?;
    }
    if report.results.len() > 1 {
        out.blank()?;
        let checks = counted(report.results.len() as u64, "check");
        let statuses = tally(report.results.iter().map(CheckResult::status));
        out.verdict(0, report.status(), Style::Bold, &format!("{checks}: {statuses}"))?;
    }
    Ok(())
}

fn summary(out: &mut TextWriter<'_>, result: &CheckResult) -> io::Result<()> {
    let rules = result.own_rules().unwrap_or(&result.ids);
    let pair = format!("{} against {rules}", result.model);
    if let Some(error) = &result.error {
        out.verdict(0, Status::Error, Style::Bold, &pair)?;
        return out.line(2, Style::Plain, error);
    }
    let specifications = &result.specifications;
    let total = counted(specifications.len() as u64, "specification");
    let statuses = tally(specifications.iter().map(SpecificationResult::status));
    out.verdict(0, result.status(), Style::Bold, &format!("{pair}: {total}, {statuses}"))?;
    if let Some(changes) = result.changes() {
        out.line(0, Style::Plain, &format!("Failures since the baseline: {changes}"))?;
    }
    out.blank()?;
    // Of buildingSMART's many rules, those with nothing to report share a line.
    let is_quiet = |rule: &&SpecificationResult| {
        let has_note = rule.status() == Status::Pass && !rule.notes.is_empty();
        let has_news = has_note || rule.waived > 0 || rule.changes.is_some_and(|changes| changes.fixed > 0);
        rule.title.is_some() && specifications.len() > 12 && rule.status() <= Status::Pass && !has_news
    };
    let (quiet, shown): (Vec<_>, Vec<_>) = specifications.iter().partition(is_quiet);
    let width = shown.iter().map(|result| result.label().chars().count()).max().unwrap_or(0).min(64);
    for specification in shown {
        let line = format!("{:width$}  {}", shorten(&specification.label(), 200), score(specification));
        out.verdict(2, specification.status(), Style::Plain, &line)?;
        // An optional specification that misses its objects passes, so say when something came close.
        let near_miss = specification
            .reason()
            .filter(|_| specification.status() == Status::Pass && specification.came_close);
        for note in specification.notes().iter().map(String::as_str).chain(near_miss) {
            out.line(12, Style::Dim, &format!("note: {note}"))?;
        }
    }
    let (passed, skipped): (Vec<&SpecificationResult>, Vec<_>) =
        quiet.iter().partition(|rule| rule.is_decided());
    let met = passed.iter().filter(|rule| rule.applicable() > 0).count();
    for (status, number, what) in [
        (Status::Pass, met, "met"),
        (Status::Pass, passed.len() - met, "with nothing to apply to"),
        (Status::Skipped, skipped.len(), "without a verdict until the faults above are mended"),
    ] {
        if number > 0 {
            let rules = counted(number as u64, "rule");
            out.verdict(2, status, Style::Plain, &format!("{rules} of buildingSMART's {what}"))?;
        }
    }
    Ok(())
}

fn details(
    out: &mut TextWriter<'_>,
    result: &CheckResult,
    limit: Option<u64>,
    lines: usize,
) -> io::Result<()> {
    let mut shown = Vec::from_iter(&result.specifications);
    shown.retain(|specification| specification.status() > Status::Pass || specification.waived > 0);
    // What could not be checked comes first, then what is new.
    shown.sort_by_key(|specification| {
        let has_new = specification.changes.is_some_and(|changes| changes.new > 0);
        (specification.status() != Status::Invalid, !has_new, specification.status() == Status::Pass)
    });
    let last_line = out.lines + lines;
    let mut ready = Vec::new().into_iter();
    for position in 0..shown.len() {
        out.blank()?;
        if limit.is_none() && out.lines > last_line {
            let left = counted((shown.len() - position) as u64, "more specification");
            let advice = "See all with `-o report.html`, or with `--max-failures 5`.";
            return out.line(0, Style::Dim, &format!("{left} not explained here. {advice}"));
        }
        // Causes are found a few specifications ahead, so that every thread has some to find.
        if ready.len() == 0 {
            let next = shown[position..].iter().take(rayon::current_num_threads());
            let mut next = Vec::from_iter(next.copied().cloned());
            next.par_iter_mut().for_each(SpecificationResult::keep_causes);
            ready = next.into_iter();
        }
        ready.next().iter().try_for_each(|specification| explain(out, specification, limit))?;
    }
    Ok(())
}

/// Writes the words of a rule's author.
fn remarks(out: &mut TextWriter<'_>, indent: usize, remarks: [Option<&str>; 2]) -> io::Result<()> {
    let mut remarks = remarks.into_iter().flatten().map(str::trim).filter(|text| !text.is_empty());
    remarks.try_for_each(|text| out.line(indent, Style::Dim, &shorten(text, 300)))
}

/// Writes everything about one specification. `limit` is per requirement; without it only the top causes are shown.
pub(super) fn explain(
    out: &mut TextWriter<'_>,
    specification: &SpecificationResult,
    limit: Option<u64>,
) -> io::Result<()> {
    out.verdict(0, specification.status(), Style::Bold, &specification.label())?;
    remarks(out, 2, [specification.description.as_deref(), specification.instructions()])?;
    let reason = specification.reason().unwrap_or_default();
    if matches!(specification.state, State::Invalid(_) | State::Skipped(_) | State::Blocked(_)) {
        return out.line(2, Style::Plain, &format!("It was not checked: {reason}"));
    }
    if !specification.is_decided() {
        return out.line(2, Style::Plain, &format!("There is no verdict: {reason}"));
    }
    if specification.is_missing() {
        let required = format!("{} {}", specification.quota(), specification.subject);
        return out.line(2, Style::Plain, &format!("There must be {required}, but {reason}."));
    }
    let number = (!specification.is_about_the_file())
        .then(|| format!(" ({} in the model)", count(specification.applicable())));
    out.line(2, Style::Plain, &(specification.heading() + &number.unwrap_or_default()))?;
    let mut written = hashbrown::HashSet::new();
    for requirement in specification.requirements.iter().filter(|one| one.failed() + one.waived() > 0) {
        // Rules often repeat a requirement word for word.
        if written.insert((&requirement.description, std::sync::Arc::as_ptr(&requirement.failed))) {
            causes(out, requirement, limit)?;
        }
    }
    Ok(())
}

fn causes(out: &mut TextWriter<'_>, requirement: &RequirementResult, limit: Option<u64>) -> io::Result<()> {
    out.spans(2, &[(Style::Plain, "- "), (Style::Bold, &requirement.description)])?;
    remarks(out, 4, [requirement.instructions(), requirement.uri()])?;
    let most_examples = if limit.is_some() { usize::MAX } else { EXAMPLES };
    for list in [listing::failing, listing::waived] {
        let mut listed = list(requirement, limit.unwrap_or(u64::MAX));
        listed.sort_by_key(|listed| listed.new_count() == 0);
        // A line that stands for one cause might as well be that cause.
        let shows_all = limit.is_some() || listed.len() <= CAUSES + 1;
        let (shown, rest) = listed.split_at(if shows_all { listed.len() } else { CAUSES });
        shown.iter().try_for_each(|listed| cause(out, listed, most_examples))?;
        if !rest.is_empty() {
            let objects = count(rest.iter().map(|listed| listed.cause.count()).sum());
            let others = counted(rest.len() as u64, "other cause");
            let line = format!("{objects} more, with {others}; --max-failures 5 shows them");
            out.line(6, Style::Plain, &line)?;
        }
    }
    Ok(())
}

fn cause(out: &mut TextWriter<'_>, listed: &ListedCause, most_examples: usize) -> io::Result<()> {
    let cause = &listed.cause;
    match &listed.waiver {
        Some(reason) => out.line(6, Style::Plain, &format!("{} (waived: {reason})", cause.sentence()))?,
        None => out.line(6, Style::Verdict(Status::Fail), &cause.sentence())?,
    }
    if let Some(hint) = cause.hint() {
        out.line(8, Style::Plain, &format!("hint: {hint}"))?;
    }
    if cause.is_about_the_file() {
        return Ok(());
    }
    let mut shown = 0;
    for (failure, is_new) in listed.failures().take(most_examples) {
        let mark = if is_new { "new: " } else { "" };
        out.line(8, Style::Dim, &format!("{mark}{}", identify(&failure, cause.found())))?;
        shown += 1;
    }
    match cause.count() - shown {
        0 => Ok(()),
        left if shown == 0 => out.line(8, Style::Dim, &format!("{} not listed", count(left))),
        left => out.line(8, Style::Dim, &format!("and {} more", count(left))),
    }
}
