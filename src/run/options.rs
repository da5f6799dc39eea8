//! The options of a run. Each field is a flag of the command, a key of a batch's configuration, a key of the page's
//! JSON and a keyword in Python, and is part of what a batch names its results by.

use std::borrow::Cow;
use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::Value;

use super::verdict::FailOn;
use crate::engine::builtin::Builtin;
use crate::engine::checker::Checker;
use crate::engine::input::Input;
use crate::engine::rules::Rules;
use crate::engine::validate::Validation;
use crate::outcome::{Error, Report, Result};
use crate::report::{Format, ReportOptions};

// The doc comments are the command's help. Serde skips the fields that say where the command's output goes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default, deny_unknown_fields)]
pub struct RunOptions {
    /// Also check that each model is valid IFC, as `idsieve validate` does
    #[cfg_attr(feature = "cli", arg(long))]
    pub(crate) validate: bool,
    /// Validate with just these checks: syntax, schema, schema-rules, or ids such as SPS007
    #[cfg_attr(feature = "cli", arg(long, value_delimiter = ',', value_name = "NAME"))]
    pub(crate) only: Option<Vec<String>>,
    /// Also validate by buildingSMART's rules of industry practice
    #[cfg_attr(feature = "cli", arg(long))]
    pub(crate) practice: bool,
    /// What to print: text, json, ifctester-json, html, csv, junit, bcf, xlsx, geojson or baseline
    #[cfg_attr(feature = "cli", arg(long, default_value = "text", value_name = "NAME"))]
    #[serde(skip)]
    pub(crate) format: Option<Format>,
    /// Write a report in the format that the ending names: .html .json .ifctester.json .bcf .xlsx .csv .geojson .xml .txt .baseline
    #[cfg_attr(feature = "cli", arg(short, long, value_name = "FILE"))]
    #[serde(skip)]
    pub(crate) output: Vec<PathBuf>,
    /// Failures to list for each requirement, or `all`; counts are always complete
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = parse_limit))]
    #[serde(deserialize_with = "deserialize_limit")]
    pub(crate) max_failures: Option<u64>,
    /// Say where each listed failure is, in every format; HTML, BCF and GeoJSON do by default
    #[cfg_attr(feature = "cli", arg(long))]
    pub(crate) locate: bool,
    /// Read no geometry, in any format
    #[cfg_attr(feature = "cli", arg(long, conflicts_with = "locate"))]
    #[serde(skip)]
    pub(crate) no_locate: bool,
    /// Make every repair of an IDS file an error
    #[cfg_attr(feature = "cli", arg(long))]
    pub(crate) strict: bool,
    /// Skip specifications whose ifcVersion does not name the model's release
    #[cfg_attr(feature = "cli", arg(long))]
    pub(crate) skip_other_releases: bool,
    #[cfg_attr(feature = "cli", arg(long, value_delimiter = ',', value_name = "NAME", help = builtin_help()))]
    pub(crate) builtin: Vec<String>,
    /// Say what is new or fixed since an earlier `-o FILE.baseline`, or a complete JSON report
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    pub(crate) baseline: Option<PathBuf>,
    /// Which failures give exit status 1
    #[cfg_attr(
        feature = "cli",
        arg(long, default_value = "any", value_name = "WHICH", requires_if("new", "baseline"))
    )]
    #[serde(skip)]
    pub(crate) fail_on: FailOn,
    /// A TOML file of accepted failures
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    pub(crate) waivers: Option<PathBuf>,
    /// The version of BCF to write
    #[cfg_attr(feature = "cli", arg(long, default_value = "2.1", value_name = "VERSION"))]
    pub(crate) bcf_version: BcfVersion,
    /// Write CSV as Excel opens it in Sweden or Germany: with a byte-order mark and semicolons
    #[cfg_attr(feature = "cli", arg(long))]
    pub(crate) excel_csv: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum BcfVersion {
    #[default]
    #[serde(rename = "2.1")]
    #[cfg_attr(feature = "cli", value(name = "2.1"))]
    V2_1,
    #[serde(rename = "3.0")]
    #[cfg_attr(feature = "cli", value(name = "3.0"))]
    V3_0,
}

fn builtin_help() -> String {
    format!("Also run checks that IDS cannot express: {}", Builtin::all_names())
}

pub(crate) fn parse_limit(text: &str) -> Result<u64, &'static str> {
    if text == "all" { Ok(u64::MAX) } else { text.parse().map_err(|_| "write a number, or `all`") }
}

fn deserialize_limit<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u64>, D::Error> {
    match Value::deserialize(deserializer)? {
        Value::Null => Ok(None),
        value if value == "all" => Ok(Some(u64::MAX)),
        value if value.is_u64() => Ok(value.as_u64()),
        _ => Err(de::Error::custom("max_failures must be a whole number, or \"all\"")),
    }
}

impl RunOptions {
    /// The keys that a configuration, the page and Python may give.
    pub fn keys() -> Vec<String> {
        let defaults = serde_json::json!(Self::default());
        defaults.as_object().into_iter().flat_map(|map| map.keys().cloned()).collect()
    }

    /// Whether the run checks something even without a file of rules.
    pub fn has_own_checks(&self) -> bool {
        self.validate || !self.builtin.is_empty()
    }

    /// What is wrong, if an option is set that means nothing without `validate`. Each caller adds how to set that.
    pub(crate) fn lacks_validate(&self) -> Option<&'static str> {
        let only = self.only.as_ref().map(|_| "only chooses among the checks of validate");
        self.practice.then_some("practice adds rules to validate").or(only).filter(|_| !self.validate)
    }

    /// The options for a model that two groups of a batch name. Their checks add up, and all else must agree.
    pub(crate) fn united(&self, other: &Self) -> Option<Self> {
        let added = other.builtin.iter().filter(|name| !self.builtin.contains(name));
        let builtin: Vec<String> = self.builtin.iter().chain(added).cloned().collect();
        let [first, second] = [[self, other], [other, self]].map(|[this, that]| Self {
            validate: this.validate || that.validate,
            only: if this.validate { this } else { that }.only.clone(),
            practice: this.practice || that.practice,
            builtin: builtin.clone(),
            ..this.clone()
        });
        (first == second).then_some(first)
    }

    /// The files that the options name, which are neither rules nor models.
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.baseline.iter().chain(&self.waivers)
    }

    pub(crate) fn audit(&self, rules: Input) -> Result<Rules> {
        Rules::audit(rules, self.strict)
    }

    /// The one place where a run's checker is assembled.
    pub(crate) fn checker(&self, rules: impl IntoIterator<Item = Rules>) -> Result<Checker> {
        let builtins = Builtin::parse_all(self.builtin.iter().map(String::as_str))?;
        let mut checker =
            Checker::new(rules).with_builtins(builtins).skip_other_releases(self.skip_other_releases);
        if let Some(fault) = self.lacks_validate() {
            return Err(Error::usage(format!("{fault}; ask for that too")));
        }
        if self.validate {
            let named = self.only.as_ref().map(|names| Validation::only(names.iter().map(String::as_str)));
            let chosen = named.transpose()?.unwrap_or_default();
            checker = checker.with_validation(if self.practice { chosen.with_practice() } else { chosen });
        }
        let locates = self.locate || self.formats().any(|format| self.locates(format));
        Ok(if locates { checker.with_locations() } else { checker })
    }

    /// The formats that are known to be wanted before the check begins.
    pub(crate) fn formats(&self) -> impl Iterator<Item = Format> {
        self.output.iter().filter_map(|path| Format::for_path(path).ok()).chain(self.format)
    }

    fn locates(&self, format: Format) -> bool {
        self.locate || format.shows_locations() && !self.no_locate
    }

    /// The report as it is written in a format. One format's need for locations does not add them to the others.
    pub(crate) fn report_for<'a>(&self, report: &'a Report, format: Format) -> Cow<'a, Report> {
        let must_strip = report.is_located() && !self.locates(format);
        if must_strip { Cow::Owned(report.without_locations()) } else { Cow::Borrowed(report) }
    }

    /// How the run's reports are written.
    pub fn report_options(&self) -> ReportOptions {
        let bcf3 = self.bcf_version == BcfVersion::V3_0;
        ReportOptions { max_failures: self.max_failures, bcf3, excel_csv: self.excel_csv, colour: false }
    }
}
