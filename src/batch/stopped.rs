//! A run that stops early must not leave last night's verdict standing for its own.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::night::{DASHBOARD, JUNIT, SUMMARY};
use super::summary::{Summary, Totals};
use crate::files::{output, toml_file};
use crate::outcome::error::Error;
use crate::outcome::{CheckResult, Report, Status};
use crate::report::html::render;
use crate::report::json::{FORMAT, pretty};
use crate::report::{Format, ReportOptions};

/// The output folder, from a configuration that may be faulty in any other line.
fn output_folder(config: &Path) -> Option<PathBuf> {
    let bytes = fs::read(config).ok()?;
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let output = |text: &str| Some(text.parse::<toml::Table>().ok()?.get("output")?.as_str()?.to_owned());
    let mut before_tables = text.split(['\r', '\n']).take_while(|line| !line.trim_start().starts_with("[["));
    let output = output(&text).or_else(|| before_tables.find_map(output))?;
    let folder = toml_file::resolve(std::path::absolute(config).ok()?.parent()?, &output);
    toml_file::swallowed_backslash(&output).is_none().then_some(folder)
}

pub(super) fn publish(config: &Path, message: &str) {
    let Some(folder) = output_folder(config) else { return };
    // A run that holds the lock will publish its own verdict.
    let Ok(_lock) = super::lock(&folder) else { return };
    let title = config.file_name().unwrap_or_default().to_string_lossy();
    let totals = Totals { time: crate::report::clock::now().to_string(), ..Totals::stopped() };
    let summary =
        Summary { format: FORMAT, totals: &totals, error: Some(message), warnings: &[], results: &[] };
    let report =
        Report { results: vec![CheckResult::unreadable("the nightly run", &title, &Error::usage(message))] };
    let page = json!({
        "title": title,
        "status": Status::Error,
        "date": totals.date(),
        "version": env!("CARGO_PKG_VERSION"),
        "error": message,
    });
    let replace = |name: &str, fill: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
        // On a full disk, no verdict is better than an old one.
        if output::write(&folder.join(name), fill).is_err() {
            _ = fs::remove_file(folder.join(name));
        }
    };
    replace(SUMMARY, &|out| pretty(&summary, out));
    replace(JUNIT, &|out| report.write(Format::Junit, &ReportOptions::default(), out));
    replace(DASHBOARD, &|out| render(include_str!("stopped.html"), &page, out));
}
