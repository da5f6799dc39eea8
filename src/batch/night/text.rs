//! A night as text, for the terminal and the log.

use std::io;

use super::Night;
use super::publish::DASHBOARD;
use crate::outcome::{Status, count, counted};
use crate::report::text::{Style, TextWriter};

impl Night<'_> {
    pub fn write_text(&self, writer: &mut TextWriter<'_>) -> io::Result<()> {
        let totals = &self.totals;
        let headline = format!("{}: {}", counted(totals.models, "model"), self.tally());
        writer.verdict(0, totals.status, Style::Bold, &headline)?;
        let failures = format!("Failures: {}, {} waived", totals.changes, count(totals.waived));
        writer.line(0, Style::Plain, &failures)?;
        let shown =
            self.models.iter().filter(|model| model.summary.status > Status::Pass || model.changes.fixed > 0);
        let width = shown.clone().map(|model| model.model.chars().count().min(60)).max();
        writer.blank()?;
        for model in shown {
            let specifications = model.summary.specifications.iter();
            let invalid = specifications.filter(|one| one.status == Status::Invalid).count() as u64;
            let state = match model.summary.errors.first() {
                Some(error) => error.strip_prefix(&format!("{}: ", model.model)).unwrap_or(error).into(),
                None if invalid > 0 => {
                    format!("{}; {}", model.changes, counted(invalid, "invalid specification"))
                }
                None => model.changes.to_string(),
            };
            let line = format!("{:1$}  {state}", model.model, width.unwrap_or(0));
            writer.verdict(2, model.summary.status, Style::Plain, &line)?;
        }
        if width.is_some() {
            writer.blank()?;
        }
        writer.line(0, Style::Plain, &format!("Dashboard: {}", self.batch.output().join(DASHBOARD).display()))
    }
}
