//! Every public item of a release, by its path and with its signature. Lines are only ever added here.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{self, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use idsieve::{
    Batch, BatchLock, Builtin, Cause, CheckResult, Checker, Error, ErrorKind, Failure, Finding, Format,
    Input, Location, Model, Object, Progress, Query, Receipt, Report, ReportOptions, RequirementResult,
    Rules, Selection, Severity, SpecificationResult, Status, Validation,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::fixture::corpus;

type Callback<'a> = &'a (dyn Fn(u64, Option<u64>) -> bool + Sync);
type Fallible<T> = Result<T, Error>;

macro_rules! implements {
    ($($type:ty: [$($bound:tt)+],)*) => {$({
        fn holds<T: $($bound)+>() {}
        holds::<$type>();
    })*};
}

macro_rules! signatures {
    ($($function:expr => $signature:ty,)*) => {$(let _: $signature = $function;)*};
}

#[test]
fn the_types_have_their_traits() {
    implements! {
        Batch: [Send + Sync],
        BatchLock: [Send + Sync + UnwindSafe + RefUnwindSafe],
        Builtin: [Copy + Debug + Eq + Hash + FromStr<Err = Error> + Send + Sync],
        Cause: [Clone + Send + Sync],
        CheckResult: [Clone + Send + Sync],
        Checker: [Default + Send + Sync + UnwindSafe + RefUnwindSafe],
        Error: [Clone + std::error::Error + Send + Sync],
        ErrorKind: [Copy + Debug + Eq],
        Finding: [Clone + Debug + Serialize + Send + Sync],
        Format: [Copy + Debug + Eq + Hash + FromStr<Err = Error>],
        Input: [From<PathBuf> + for<'a> From<&'a str> + for<'a> From<&'a Path> + Send],
        Model: [Clone + Send + Sync + UnwindSafe + RefUnwindSafe],
        Object<'static>: [Copy + Display + Send + Sync],
        Receipt: [Clone + Debug + Serialize + DeserializeOwned + Send + Sync],
        Report: [Clone + Default + Send + Sync],
        ReportOptions: [Clone + Debug + Default + Send + Sync],
        RequirementResult: [Clone + Send + Sync],
        Rules: [Clone + Send + Sync + UnwindSafe + RefUnwindSafe],
        Severity: [Copy + Debug + Eq + Serialize],
        SpecificationResult: [Clone + Default + Send + Sync],
        Status: [Copy + Debug + Display + Ord + Hash + Serialize + DeserializeOwned],
        Validation: [Clone + Debug + Default + Eq + Hash + Send + Sync],
    }
}

#[test]
fn validation_has_its_signatures() {
    signatures! {
        Validation::only => fn([&'static str; 1]) -> Fallible<Validation>,
        Validation::with_practice => fn(Validation) -> Validation,
        Checker::with_validation => fn(Checker, Validation) -> Checker,
    }
}

#[test]
fn locations_have_their_signatures() {
    implements! { Location: [Clone + Debug + Display + PartialEq + Serialize + Send + Sync], }
    signatures! {
        Checker::with_locations => fn(Checker) -> Checker,
        Query::with_locations => fn(Query) -> Query,
        Query::subclasses => fn(Query, bool) -> Query,
        |selection| selection.located().next()?.1 => fn(&Selection) -> Option<Location>,
        |found| found.location => fn(Failure<'_>) -> Option<Location>,
        |own| [Some(own.min), Some(own.max), own.map] => fn(Location) -> [Option<[f64; 3]>; 3],
        |own| own.alignment => fn(Location) -> Option<String>,
        |own| [own.station, own.offset] => fn(Location) -> [Option<f64>; 2],
    }
    assert_eq!(Format::GeoJson as u8, 9);
}

#[test]
fn the_functions_have_their_signatures() {
    signatures! {
        Batch::load => fn(PathBuf) -> Fallible<Batch>,
        Batch::run => fn(&Batch) -> Fallible<Status>,
        Batch::models => fn(&Batch) -> Vec<&str>,
        Batch::output => fn(&Batch) -> &Path,
        Batch::begin => fn(&Batch) -> Fallible<BatchLock>,
        Batch::check => fn(&Batch, &str) -> Fallible<Receipt>,
        Batch::give_up => fn(&Batch, &str, &str) -> Fallible<Receipt>,
        Batch::finish => fn(&Batch, BatchLock, Vec<Receipt>) -> Fallible<Status>,
        Builtin::name => fn(Builtin) -> &'static str,
        Builtin::parse_all => fn(Vec<&'static str>) -> Fallible<Vec<Builtin>>,
        Cause::kind => fn(&Cause) -> &'static str,
        Cause::found => fn(&Cause) -> &str,
        Cause::hint => fn(&Cause) -> Option<&str>,
        Cause::count => fn(&Cause) -> u64,
        |cause| cause.failures().next() => fn(&Cause) -> Option<Failure<'_>>,
        CheckResult::model => fn(&CheckResult) -> &str,
        CheckResult::ids => fn(&CheckResult) -> &str,
        CheckResult::status => fn(&CheckResult) -> Status,
        CheckResult::warnings => fn(&CheckResult) -> &[String],
        CheckResult::specifications => fn(&CheckResult) -> &[SpecificationResult],
        Checker::new => fn(Vec<Rules>) -> Checker,
        Checker::with_builtins => fn(Checker, Vec<Builtin>) -> Checker,
        Checker::skip_other_releases => fn(Checker, bool) -> Checker,
        Checker::check => fn(&Checker, Input) -> Fallible<Report>,
        Checker::check_with => fn(&Checker, Input, Progress<'_>) -> Fallible<Report>,
        Checker::check_model => fn(&Checker, &Model) -> Report,
        Error::kind => fn(&Error) -> ErrorKind,
        Format::for_path => fn(PathBuf) -> Fallible<Format>,
        Input::from_bytes => fn(String, Vec<u8>) -> Input,
        Input::from_reader => fn(String, io::Stdin) -> Input,
        Model::open => fn(Input) -> Fallible<Model>,
        Model::open_with => fn(Input, &[&str], Callback<'_>) -> Fallible<Model>,
        Model::store => fn(&Model, PathBuf) -> Fallible<()>,
        Model::name => fn(&Model) -> &str,
        Model::schema => fn(&Model) -> &str,
        Model::records => fn(&Model) -> u64,
        Model::warnings => fn(&Model) -> Vec<String>,
        Object::class => fn(&Object<'static>) -> &'static str,
        Object::id => fn(&Object<'static>) -> u64,
        Object::global_id => fn(&Object<'static>) -> Option<&'static str>,
        Object::name => fn(&Object<'static>) -> Option<&'static str>,
        Object::type_name => fn(&Object<'static>) -> Option<&'static str>,
        Object::place => fn(&Object<'static>) -> Option<&'static str>,
        Report::status => fn(&Report) -> Status,
        Report::results => fn(&Report) -> &[CheckResult],
        |report| report.specifications().next() => fn(&Report) -> Option<&SpecificationResult>,
        Report::append => fn(&mut Report, Report),
        Report::write => fn(&Report, Format, &ReportOptions, &mut dyn Write) -> io::Result<()>,
        Report::save => fn(&Report, PathBuf, &ReportOptions) -> Fallible<()>,
        RequirementResult::description => fn(&RequirementResult) -> &str,
        RequirementResult::failed => fn(&RequirementResult) -> u64,
        RequirementResult::causes => fn(&RequirementResult) -> Vec<Cause>,
        Rules::load => fn(Input) -> Fallible<Rules>,
        Rules::load_strict => fn(Input) -> Fallible<Rules>,
        Rules::name => fn(&Rules) -> &str,
        SpecificationResult::name => fn(&SpecificationResult) -> &str,
        SpecificationResult::status => fn(&SpecificationResult) -> Status,
        SpecificationResult::reason => fn(&SpecificationResult) -> Option<&str>,
        SpecificationResult::applicable => fn(&SpecificationResult) -> u64,
        SpecificationResult::passed => fn(&SpecificationResult) -> u64,
        SpecificationResult::failed => fn(&SpecificationResult) -> u64,
        SpecificationResult::waived => fn(&SpecificationResult) -> u64,
        SpecificationResult::requirements => fn(&SpecificationResult) -> &[RequirementResult],
        Status::name => fn(Status) -> &'static str,
        idsieve::lint => fn(Input, bool) -> Fallible<Vec<Finding>>,
        idsieve::cli::run => fn(Vec<String>) -> u8,
    }
}

#[test]
fn the_fields_have_their_types() {
    signatures! {
        |found| (found.object, found.found) => fn(Failure<'_>) -> (Object<'_>, Cow<'_, str>),
        |found| (found.model, found.status, found.work) => fn(Receipt) -> (String, Status, String),
        |found| (found.max_failures, found.bcf3, found.colour) => fn(ReportOptions) -> (Option<u64>, bool, bool),
        |found| [found.file, found.message, found.suggestion, found.excerpt] => fn(Finding) -> [String; 4],
        |found| (found.line, found.column, found.severity) => fn(Finding) -> (usize, usize, Severity),
        |found| (found.code, found.repaired, found.specification) => fn(Finding) -> (&'static str, bool, Option<String>),
    }
}

#[test]
fn the_variants_have_their_numbers() {
    macro_rules! in_order {
        ($($type:ident: $($variant:ident)+,)*) => {$(
            assert!([$($type::$variant as usize),+].into_iter().enumerate().all(|(position, number)| position == number));
        )*};
    }
    in_order! {
        Builtin: SystemMembership SystemContinuity SystemService PortDirections PortSystemTypes ReservedSetNames UniqueGlobalIds,
        ErrorKind: Io Model Rules Usage Cancelled,
        Format: Text Json IfcTesterJson Html Bcf Xlsx Csv Junit Baseline,
        Severity: Error Warning,
        Status: Skipped Pass Fail Invalid Error,
    }
    assert_eq!(Builtin::ALL[6], Builtin::UniqueGlobalIds);
}

#[test]
fn a_query_selects_and_counts() {
    let model = Model::open(corpus("example/road.ifc")).unwrap();
    let courses = Query::new().class("IfcCourse").part_of("IfcRoadPart");
    let values =
        courses.clone().count_values("Pset_CourseCommon.NominalThickness").run_model(&model).unwrap();
    assert_eq!(values.count(), 4);
    assert!(values.tallies().iter().any(|tally| (tally.count, tally.value.as_deref()) == (1, Some("0.025"))));
    let none = courses.attribute("Name=sub-base").run(corpus("example/road.ifc")).unwrap();
    assert!(none.count() == 0 && none.reason().unwrap().contains("letter case"));
    assert_eq!(Query::new().predefined_type("X").run_model(&model).err().unwrap().kind(), ErrorKind::Usage);
}
