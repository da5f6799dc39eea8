//! Reports. Each format has one file. The formats share `listing`, which chooses the failures to list.

#[cfg(feature = "reports")]
mod bcf;
#[cfg(feature = "reports")]
pub(crate) mod clock;
#[cfg(feature = "reports")]
pub(crate) mod csv;
#[cfg(feature = "reports")]
mod geojson;
#[cfg(feature = "reports")]
pub(crate) mod html;
#[cfg(feature = "reports")]
mod ifctester;
pub(crate) mod json;
pub(crate) mod junit;
mod listing;
pub(crate) mod sentences;
pub(crate) mod table;
pub(crate) mod text;
mod topics;
#[cfg(feature = "reports")]
mod view;
#[cfg(feature = "reports")]
mod xlsx;
mod xml;

use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use crate::history::baseline::Baseline;
use crate::outcome::{Error, Report, Result};

/// A kind of report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// For a terminal: the verdicts, then the top causes.
    Text,
    /// Everything, as docs/report.schema.json describes.
    Json,
    /// The structure of IfcTester's JSON reporter.
    IfcTesterJson,
    /// One page that works offline.
    Html,
    /// BCF-XML topics that select the failing objects.
    Bcf,
    /// An Excel workbook.
    Xlsx,
    /// A row for each failure.
    Csv,
    /// For CI servers.
    Junit,
    /// Every failure by GlobalId, for a later run to compare with.
    Baseline,
    /// A point for each failure, for a GIS. It needs [`Checker::with_locations`](crate::Checker::with_locations).
    GeoJson,
}

impl Format {
    /// Each format, its name and its file endings. A longer ending comes before one that it contains.
    const ALL: [(Self, &str, &[&str]); 10] = [
        (Self::Text, "text", &["txt"]),
        (Self::IfcTesterJson, "ifctester-json", &["ifctester.json"]),
        (Self::Json, "json", &["json"]),
        (Self::Html, "html", &["html", "htm"]),
        (Self::Bcf, "bcf", &["bcf", "bcfzip"]),
        (Self::Xlsx, "xlsx", &["xlsx"]),
        (Self::Csv, "csv", &["csv"]),
        (Self::Junit, "junit", &["xml"]),
        (Self::Baseline, "baseline", &["baseline"]),
        (Self::GeoJson, "geojson", &["geojson"]),
    ];

    /// The format that a file's ending names.
    pub fn for_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref().to_string_lossy();
        let name = path.to_lowercase();
        let has_ending = |ending: &&str| name.ends_with(&format!(".{ending}"));
        let entry = Self::ALL.iter().find(|(_, _, endings)| endings.iter().any(has_ending));
        entry.map(|(format, ..)| *format).ok_or_else(|| {
            let endings = Self::ALL.map(|(_, _, endings)| endings[0]).join(", .");
            Error::usage(format!("{path}: the file's ending names no report format; use .{endings}"))
        })
    }

    pub(crate) fn ending(self) -> &'static str {
        Self::ALL.iter().find(|(format, ..)| *format == self).map_or("", |(_, _, endings)| endings[0])
    }

    /// Whether the format shows locations even if they were not asked for.
    pub(crate) fn shows_locations(self) -> bool {
        matches!(self, Self::Html | Self::Bcf | Self::GeoJson)
    }

    pub(crate) fn is_binary(self) -> bool {
        matches!(self, Self::Bcf | Self::Xlsx)
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let entry = Self::ALL.iter().find(|(_, known, _)| known.eq_ignore_ascii_case(name));
        entry.map(|(format, ..)| *format).ok_or_else(|| {
            let names = Self::ALL.map(|(_, name, _)| name).join(", ");
            Error::usage(format!("there is no format '{name}'; choose from {names}"))
        })
    }
}

/// How to write a report. Counts are complete whatever is set here.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReportOptions {
    /// How many failures to list for each requirement. `None` is the format's default, and `u64::MAX` lists all.
    pub max_failures: Option<u64>,
    /// Whether to write BCF 3.0 instead of 2.1.
    pub bcf3: bool,
    /// Whether CSV is written for Excel: with a byte-order mark, and semicolons between the cells.
    pub excel_csv: bool,
    /// Whether the text report has terminal colours.
    pub colour: bool,
}

impl Report {
    /// Writes a report to a stream, which should be buffered.
    pub fn write(&self, format: Format, options: &ReportOptions, out: &mut dyn Write) -> io::Result<()> {
        let limit = |default| options.max_failures.unwrap_or(default);
        match format {
            #[cfg(feature = "reports")]
            Format::GeoJson => geojson::write(self, limit(10_000), out),
            Format::Text => text::write(self, options, out),
            Format::Json => json::write(self, limit(1000), out),
            #[cfg(feature = "reports")]
            Format::IfcTesterJson => ifctester::write(self, limit(1000), out),
            #[cfg(feature = "reports")]
            Format::Html => html::write(self, options.max_failures, out),
            #[cfg(feature = "reports")]
            Format::Bcf => bcf::write(&listing::prepared(self, limit(1000)), limit(1000), options.bcf3, out),
            #[cfg(feature = "reports")]
            Format::Xlsx => xlsx::write(self, limit(5000), out),
            #[cfg(feature = "reports")]
            Format::Csv => csv::write(self, limit(100_000), options.excel_csv, out),
            Format::Junit => junit::write(self, limit(20), out),
            Format::Baseline => Baseline::write(self, topics::known, out),
            #[cfg(not(feature = "reports"))]
            _ => Err(io::Error::new(
                io::ErrorKind::Unsupported,
                "this format needs the Cargo feature `reports`",
            )),
        }
    }

    /// Writes a report in the format that the file's ending names. The file appears whole or not at all.
    #[cfg(feature = "files")]
    pub fn save(&self, path: impl AsRef<Path>, options: &ReportOptions) -> Result<()> {
        let path = path.as_ref();
        let format = Format::for_path(path)?;
        if format == Format::Baseline && self.status() == crate::outcome::Status::Error && path.is_file() {
            let path = path.display();
            return Err(Error::usage(format!("{path} is left as it was, because a file could not be read")));
        }
        crate::files::output::write(path, |out| self.write(format, options, out))
    }
}
