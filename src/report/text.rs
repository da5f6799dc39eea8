//! The terminal report: the verdict, a line for each specification, then the top causes.

use std::io::{self, Write};

use rayon::prelude::*;

use super::ReportOptions;
use super::listing::{self, Listed};
use crate::outcome::cause::Failure;
use crate::outcome::words::{clean, count, counted, shorten};
use crate::outcome::{CheckResult, Report, RequirementResult, SpecificationResult, State, Status};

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
        let word = if status <= Status::Pass && indent > 0 {
            status.name().into()
        } else {
            status.name().to_uppercase()
        };
        self.spans(
            indent,
            &[
                (Style::Verdict(status), &format!("{word:width$} ", width = if indent > 0 { 7 } else { 0 })),
                (style, text),
            ],
        )
    }
}

/// `2 failed, 1 invalid, 3 passed`.
pub(crate) fn tally(statuses: impl Iterator<Item = Status> + Clone) -> String {
    let words = [
        (Status::Fail, "failed"),
        (Status::Invalid, "invalid"),
        (Status::Error, "unreadable"),
        (Status::Pass, "passed"),
        (Status::Skipped, "skipped"),
    ];
    let counts =
        words.map(|(status, word)| (statuses.clone().filter(|&own| own == status).count() as u64, word));
    counts
        .iter()
        .filter(|(number, _)| *number > 0)
        .map(|(number, word)| format!("{} {word}", count(*number)))
        .collect::<Vec<_>>()
        .join(", ")
}

/// `3 of 12 fail`.
pub(super) fn score(specification: &SpecificationResult) -> String {
    let total = count(specification.applicable());
    let mut text = match specification.status() {
        Status::Invalid if specification.is_doubtful() => return "depends on what cannot be read".into(),
        Status::Invalid | Status::Skipped => return "not checked".into(),
        _ if specification.is_counted() => format!("{total} in the model"),
        _ if specification.is_about_the_file() => {
            let met = specification.requirements.iter().filter(|found| found.passed() > 0).count();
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

/// `IfcWall 'North' (#12) 0Yvct…, type 'W200', in 'Level 1'`.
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
    text
}

pub(super) fn write(report: &Report, options: &ReportOptions, out: &mut dyn Write) -> io::Result<()> {
    let mut page = TextWriter::new(out, options.colour);
    let failing = report.results.iter().filter(|result| result.status() > Status::Pass).count();
    for (position, result) in report.results.iter().enumerate() {
        if position > 0 {
            page.blank()?;
        }
        summary(&mut page, result)?;
        details(&mut page, result, options.max_failures, LINES / failing.clamp(1, 4))?;
    }
    if report.results.len() > 1 {
        page.blank()?;
        let statuses = report.results.iter().map(CheckResult::status);
        page.verdict(
            0,
            report.status(),
            Style::Bold,
            &format!("{}: {}", counted(report.results.len() as u64, "check"), tally(statuses)),
        )?;
    }
    Ok(())
}

fn summary(page: &mut TextWriter<'_>, result: &CheckResult) -> io::Result<()> {
    let rules = result.own_rules().unwrap_or(&result.ids);
    let pair = format!("{} against {rules}", result.model);
    if let Some(error) = &result.error {
        page.verdict(0, Status::Error, Style::Bold, &pair)?;
        return page.line(2, Style::Plain, error);
    }
    let specifications = &result.specifications;
    let statuses = tally(specifications.iter().map(SpecificationResult::status));
    page.verdict(
        0,
        result.status(),
        Style::Bold,
        &format!("{pair}: {}, {statuses}", counted(specifications.len() as u64, "specification")),
    )?;
    if specifications.iter().any(|found| found.changes.is_some()) {
        let changes: crate::outcome::changes::Changes =
            specifications.iter().filter_map(|found| found.changes).sum();
        page.line(0, Style::Plain, &format!("Failures since the baseline: {changes}"))?;
    }
    page.blank()?;
    // Of buildingSMART's many rules, those with nothing to report share a line.
    let is_quiet = |found: &&SpecificationResult| {
        let has_news = found.waived > 0 || found.changes.is_some_and(|changes| changes.fixed > 0);
        found.title.is_some() && specifications.len() > 12 && found.status() <= Status::Pass && !has_news
    };
    let (quiet, specifications): (Vec<_>, Vec<_>) = specifications.iter().partition(is_quiet);
    let width = specifications.iter().map(|found| found.label().chars().count()).max().unwrap_or(0).min(64);
    for specification in specifications {
        let line = format!("{:width$}  {}", shorten(&specification.label(), 200), score(specification));
        page.verdict(2, specification.status(), Style::Plain, &line)?;
        // An optional specification that misses its objects passes, so say when something came close.
        let near_miss = specification.reason().filter(|reason| {
            specification.status() == Status::Pass && (reason.contains(", but ") || reason.contains(" ("))
        });
        for note in specification.notes().iter().map(String::as_str).chain(near_miss) {
            page.line(12, Style::Dim, &format!("note: {note}"))?;
        }
    }
    for (status, applies, what) in [
        (Status::Pass, true, "met"),
        (Status::Pass, false, "with nothing to apply to"),
        (Status::Skipped, true, "without a verdict until the faults above are mended"),
    ] {
        let is_one = |found: &&&SpecificationResult| {
            found.status() == status && (status == Status::Skipped || (found.applicable() > 0) == applies)
        };
        let number = quiet.iter().filter(is_one).count() as u64;
        if number > 0 {
            page.verdict(
                2,
                status,
                Style::Plain,
                &format!("{} of buildingSMART's {what}", counted(number, "rule")),
            )?;
        }
    }
    Ok(())
}

fn details(
    page: &mut TextWriter<'_>,
    result: &CheckResult,
    limit: Option<u64>,
    lines: usize,
) -> io::Result<()> {
    let mut shown: Vec<_> = result
        .specifications
        .iter()
        .filter(|found| found.status() > Status::Pass || found.waived > 0)
        .collect();
    // What could not be checked comes first, then what is new.
    shown.sort_by_key(|found| {
        (
            found.status() != Status::Invalid,
            found.changes.is_none_or(|changes| changes.new == 0),
            found.status() == Status::Pass,
        )
    });
    let last_line = page.lines + lines;
    let mut ready = Vec::new().into_iter();
    for position in 0..shown.len() {
        page.blank()?;
        if limit.is_none() && page.lines > last_line {
            let left = counted((shown.len() - position) as u64, "more specification");
            return page.line(
                0,
                Style::Dim,
                &format!(
                    "{left} not explained here. See all with `-o report.html`, or with `--max-failures 5`."
                ),
            );
        }
        // Causes are found a few specifications ahead, so that all threads have some to find.
        if ready.len() == 0 {
            let mut next: Vec<_> = shown[position..]
                .iter()
                .take(rayon::current_num_threads())
                .map(|&found| found.clone())
                .collect();
            next.par_iter_mut().for_each(SpecificationResult::keep_causes);
            ready = next.into_iter();
        }
        ready.next().iter().try_for_each(|specification| explain(page, specification, limit))?;
    }
    Ok(())
}

/// Everything about one specification. `limit` is per requirement; without it only the top causes are shown.
pub(super) fn explain(
    page: &mut TextWriter<'_>,
    specification: &SpecificationResult,
    limit: Option<u64>,
) -> io::Result<()> {
    page.verdict(0, specification.status(), Style::Bold, &specification.label())?;
    for text in [specification.description.as_deref(), specification.instructions()]
        .into_iter()
        .flatten()
        .filter(|text| !text.trim().is_empty())
    {
        page.line(2, Style::Dim, &shorten(text.trim(), 300))?;
    }
    let reason = specification.reason().unwrap_or_default();
    if matches!(specification.state, State::Invalid(_) | State::Skipped(_)) {
        return page.line(2, Style::Plain, &format!("It was not checked: {reason}"));
    }
    if !specification.is_decided() {
        return page.line(2, Style::Plain, &format!("There is no verdict: {reason}"));
    }
    if specification.is_missing() {
        return page.line(
            2,
            Style::Plain,
            &format!("There must be {} {}, but {reason}.", specification.quota(), specification.subject),
        );
    }
    let number = (!specification.is_about_the_file())
        .then(|| format!(" ({} in the model)", count(specification.applicable())));
    page.line(2, Style::Plain, &(specification.heading() + &number.unwrap_or_default()))?;
    let mut told = hashbrown::HashSet::new();
    for requirement in specification.requirements.iter().filter(|found| found.failed() + found.waived() > 0) {
        // Rules often repeat a requirement word for word.
        if told.insert((&requirement.description, std::sync::Arc::as_ptr(&requirement.failed))) {
            causes(page, requirement, limit)?;
        }
    }
    Ok(())
}

fn causes(page: &mut TextWriter<'_>, requirement: &RequirementResult, limit: Option<u64>) -> io::Result<()> {
    page.spans(2, &[(Style::Plain, "- "), (Style::Bold, &requirement.description)])?;
    let remarks =
        requirement.clause().into_iter().flat_map(|clause| [&clause.instructions, &clause.uri]).flatten();
    for remark in remarks.filter(|text| !text.trim().is_empty()) {
        page.line(4, Style::Dim, &shorten(remark.trim(), 300))?;
    }
    let [most_causes, most_examples] = if limit.is_some() { [usize::MAX; 2] } else { [CAUSES, EXAMPLES] };
    for mut listed in
        [listing::failing, listing::waived].map(|list| list(requirement, limit.unwrap_or(u64::MAX)))
    {
        listed.sort_by_key(|listed| listed.new_count() == 0);
        // A line that stands for one cause might as well be that cause.
        let most_causes = if listed.len() == CAUSES + 1 { usize::MAX } else { most_causes };
        for listed in listed.iter().take(most_causes) {
            cause(page, listed, most_examples)?;
        }
        if let Some(rest) = listed.get(most_causes..).filter(|rest| !rest.is_empty()) {
            let objects = count(rest.iter().map(|listed| listed.cause.count()).sum());
            page.line(
                6,
                Style::Plain,
                &format!(
                    "{objects} more, with {}; --max-failures 5 shows them",
                    counted(rest.len() as u64, "other cause")
                ),
            )?;
        }
    }
    Ok(())
}

fn cause(page: &mut TextWriter<'_>, listed: &Listed, most_examples: usize) -> io::Result<()> {
    let cause = &listed.cause;
    match &listed.waiver {
        Some(reason) => page.line(6, Style::Plain, &format!("{} (waived: {reason})", cause.sentence()))?,
        None => page.line(6, Style::Verdict(Status::Fail), &cause.sentence())?,
    }
    if let Some(hint) = cause.hint() {
        page.line(8, Style::Plain, &format!("hint: {hint}"))?;
    }
    if cause.is_about_the_file() {
        return Ok(());
    }
    let mut shown = 0;
    for (failure, is_new) in listed.failures().take(most_examples) {
        page.line(
            8,
            Style::Dim,
            &format!("{}{}", if is_new { "new: " } else { "" }, identify(&failure, cause.found())),
        )?;
        shown += 1;
    }
    match cause.count() - shown {
        0 => Ok(()),
        left if shown == 0 => page.line(8, Style::Dim, &format!("{} not listed", count(left))),
        left => page.line(8, Style::Dim, &format!("and {} more", count(left))),
    }
}
