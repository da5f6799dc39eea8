//! Short ways to write models and rules, and to run the command.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use idsieve::{Checker, Format, Input, Report, ReportOptions, Rules};
use quick_xml::escape::escape;
use serde_json::Value;

use crate::generator::{Network, Planted};

pub fn corpus(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(name)
}

/// The folder of public data. Without it a test says that it is skipped, or under CI fails.
pub fn shared() -> Option<PathBuf> {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let folder = std::env::var_os("IDSIEVE_SHARED").map_or_else(default, PathBuf::from);
    if folder.join("cases").is_dir() {
        return Some(folder);
    }
    let message = format!("no public data in {}; set IDSIEVE_SHARED", folder.display());
    assert!(std::env::var("CI").as_deref() != Ok("true"), "{message}");
    // Not `eprintln!`, whose output the test runner hides.
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    _ = writeln!(std::io::stderr(), "SKIPPED {test}: {message}");
    None
}

/// The files in and below a folder that have an ending, in order.
pub fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let pattern = format!("{}/**/*.{ending}", glob::Pattern::escape(folder.to_str().unwrap()));
    glob::glob(&pattern).unwrap().map(Result::unwrap).collect()
}

pub fn global_id(id: u64) -> String {
    format!("0Test{id:017}")
}

/// A model of these records, one to a line. `(@` stands for a GlobalId and no owner history.
pub fn model_in(schema: &str, records: &str) -> String {
    let expand = |line: &str| match line.trim().split_once("(@") {
        Some((head, rest)) => {
            let id = head[1..].split('=').next().unwrap().parse().unwrap();
            format!("{head}('{}',$,{rest}\n", global_id(id))
        }
        None => format!("{}\n", line.trim()),
    };
    let data: String = records.trim().lines().map(expand).collect();
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n"
    )
}

pub fn model(records: &str) -> String {
    model_in("IFC4", records)
}

/// A wall for each name, numbered from 1. The names are STEP parameters.
pub fn walls(names: &[&str]) -> String {
    (1..).zip(names).map(|(id, name)| format!("#{id}=IFCWALL(@{name},$,$,$,$,$,$);\n")).collect()
}

/// A set with one property, for one owner. Takes the ids from `id` to `id + 2`.
pub fn owned(id: u64, owner: u64, set: &str, property: &str) -> String {
    let (set_id, link) = (id + 1, id + 2);
    format!(
        "#{id}={property};\n#{set_id}=IFCPROPERTYSET(@'{set}',$,(#{id}));\n\
         #{link}=IFCRELDEFINESBYPROPERTIES(@$,$,(#{owner}),#{set_id});\n"
    )
}

pub fn single(name: &str, value: &str) -> String {
    format!("IFCPROPERTYSINGLEVALUE('{name}',$,{value},$)")
}

pub fn network(seed: u64, bytes: u64, first_id: u64) -> (Vec<u8>, Planted) {
    let mut text = Vec::new();
    let planted =
        Network { is_rail: seed.is_multiple_of(2), seed, bytes, first_id }.write(&mut text).unwrap();
    (text, planted)
}

/// A parameter: nothing, `~pattern`, `a|b`, `[minInclusive 1 maxExclusive 2]`, or a simple value.
pub fn parameter(tag: &str, value: &str) -> String {
    let facet = |kind: &str, value: &str| format!(r#"<xs:{kind} value="{}"/>"#, escape(value));
    let (base, facets): (_, String) = if let Some(pattern) = value.strip_prefix('~') {
        ("string", facet("pattern", pattern))
    } else if let Some(list) = value.strip_prefix('[') {
        let words: Vec<&str> = list.trim_end_matches(']').split(' ').collect();
        let base = if list.contains("clusive") { "double" } else { "string" };
        (base, words.chunks(2).map(|pair| facet(pair[0], pair[1])).collect())
    } else if value.contains('|') {
        ("string", value.split('|').map(|value| facet("enumeration", value)).collect())
    } else if value.is_empty() {
        return String::new();
    } else {
        return format!("<{tag}><simpleValue>{}</simpleValue></{tag}>", escape(value));
    };
    format!(r#"<{tag}><xs:restriction base="xs:{base}">{facets}</xs:restriction></{tag}>"#)
}

fn facet(tag: &str, (key, value): (&str, &str), parameters: &[(&str, &str)]) -> String {
    let attribute = if value.is_empty() { String::new() } else { format!(r#" {key}="{value}""#) };
    let children: String = parameters.iter().map(|(tag, value)| parameter(tag, value)).collect();
    format!("<{tag}{attribute}>{children}</{tag}>")
}

pub fn entity(class: &str) -> String {
    typed_entity(class, "")
}

pub fn typed_entity(class: &str, predefined: &str) -> String {
    facet("entity", ("", ""), &[("name", class), ("predefinedType", predefined)])
}

pub fn attribute(name: &str, value: &str) -> String {
    facet("attribute", ("", ""), &[("name", name), ("value", value)])
}

pub fn property(set: &str, name: &str, data_type: &str, value: &str) -> String {
    facet("property", ("dataType", data_type), &[("propertySet", set), ("baseName", name), ("value", value)])
}

pub fn classification(system: &str, code: &str) -> String {
    facet("classification", ("", ""), &[("value", code), ("system", system)])
}

pub fn material(value: &str) -> String {
    facet("material", ("", ""), &[("value", value)])
}

pub fn part_of(class: &str, relation: &str) -> String {
    facet("partOf", ("relation", relation), &[]).replace("</", &(entity(class) + "</"))
}

/// A facet with another cardinality.
pub fn with(cardinality: &str, facet: String) -> String {
    facet.replacen('>', &format!(r#" cardinality="{cardinality}">"#), 1)
}

pub fn specification(name: &str, applicability: &str, requirements: &str) -> String {
    format!(
        "<specification name=\"{}\" ifcVersion=\"IFC4\">\n\
         <applicability minOccurs=\"1\" maxOccurs=\"unbounded\">{applicability}</applicability>\n\
         <requirements>{requirements}</requirements></specification>\n",
        escape(name)
    )
}

pub fn ids(specifications: &str) -> String {
    format!(
        "<ids xmlns=\"http://standards.buildingsmart.org/IDS\" xmlns:xs=\"http://www.w3.org/2001/XMLSchema\">\n\
         <info><title>Test</title></info><specifications>\n{specifications}</specifications></ids>"
    )
}

/// Rules with one specification about walls.
pub fn for_walls(requirements: &str) -> String {
    ids(&specification("Walls", &entity("IFCWALL"), requirements))
}

pub fn input(name: &str, bytes: impl AsRef<[u8]>) -> Input {
    Input::from_bytes(name, bytes.as_ref().to_vec())
}

pub fn checker(ids: impl AsRef<[u8]>) -> Checker {
    Checker::new([Rules::load(input("rules.ids", ids)).unwrap()])
}

pub fn check(ids: impl AsRef<[u8]>, model: impl AsRef<[u8]>) -> Report {
    checker(ids).check(input("model.ifc", model)).unwrap()
}

/// The instance ids that fail each specification.
pub fn failing(report: &Report) -> Vec<Vec<u64>> {
    let of = |specification: &idsieve::SpecificationResult| {
        assert!(specification.status() <= idsieve::Status::Fail, "{:?}", specification.reason());
        let causes: Vec<_> = specification.requirements().iter().flat_map(|found| found.causes()).collect();
        let ids = causes.iter().flat_map(|cause| cause.failures().map(|failure| failure.object.id()));
        let ids: std::collections::BTreeSet<u64> = ids.collect();
        assert_eq!(ids.len() as u64, specification.failed(), "the causes and the count disagree");
        Vec::from_iter(ids)
    };
    report.specifications().map(of).collect()
}

pub fn written(report: &Report, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    report.write(format, &ReportOptions::default(), &mut bytes).unwrap();
    bytes
}

pub fn text(report: &Report, format: Format) -> String {
    String::from_utf8(written(report, format)).unwrap()
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

pub fn archive(members: &[(&str, impl AsRef<[u8]>)], options: zip::write::SimpleFileOptions) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(*name, options).unwrap();
        std::io::Write::write_all(&mut zip, bytes.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// An archive whose members claim another method of packing, and maybe a password. What Deflate makes of a text
/// without very long repeats is Deflate64 too, which is method 9.
pub fn relabelled(mut archive: Vec<u8>, method: u8, has_password: bool) -> Vec<u8> {
    for at in 0..archive.len() {
        let flags = match archive[at..] {
            [b'P', b'K', 3, 4, ..] => at + 6,
            [b'P', b'K', 1, 2, ..] => at + 8,
            _ => continue,
        };
        archive[flags] |= u8::from(has_password);
        archive[flags + 2] = method;
    }
    archive
}

/// A temporary folder in which the command runs.
pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}\n{}", self.out, self.err))
    }
}

impl Folder {
    /// A folder with the example in it, as road.ifc and road.ids.
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for name in ["road.ifc", "road.ids"] {
            fs::copy(corpus("example").join(name), folder.path(name)).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command with these arguments, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_idsieve"));
        command.args(arguments.split(' ')).current_dir(&self.0).env("SOURCE_DATE_EPOCH", "1800000000");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs the command, which must end with this exit status.
    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> Run {
        let output = self.command(arguments).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(output.status.code(), Some(status), "idsieve {arguments}\n{out}\n{err}");
        Run { out, err }
    }
}
