//! The quick ways of validation give the same report as parsing every record strictly and interpreting every rule.

use std::fs;

use fastrand::Rng;
use idsieve::Format;

use super::each_rule::{cases, listed_checks};
use super::*;
use crate::fixture::{corpus, files, shared, text};
use crate::generator::shapes;

const VALUES: [&str; 28] = [
    "$",
    "*",
    "0.",
    "-1.",
    "1",
    "0",
    "1.E400",
    "1e3",
    "1.#INF",
    "''",
    "'Body'",
    "'Brep'",
    "'P'",
    "'\\X\\50'",
    "'ä'",
    ".T.",
    ".USERDEFINED.",
    ".notdefined.",
    "()",
    "(0.,0.)",
    "(0.,0.,1.)",
    "IFCLABEL('C1')",
    "IFCPOSITIVELENGTHMEASURE(0.)",
    "IFCODD('')",
    "#999999",
    "/*,*/$",
    "'",
    "(",
];

fn assert_same_report(model: &[u8]) {
    let validation = Validation::default().with_practice();
    let [quick, slow] = [validation.clone(), validation.without_shortcuts()].map(|validation| {
        let report = Checker::new([]).with_validation(validation).check(input("model.ifc", model));
        report.map(|report| text(&report, Format::Json)).map_err(|error| error.to_string())
    });
    if quick != slow {
        let lines = [quick, slow].map(|report| report.unwrap_or_else(|error| error));
        let difference = lines[0].lines().zip(lines[1].lines()).find(|(quick, slow)| quick != slow);
        panic!("{difference:?} in\n{:.20000}", String::from_utf8_lossy(model));
    }
}

/// The model with each record twice, so that a damaged record has one that was alike.
fn doubled(model: &str) -> String {
    let (start, rest) = model.split_once("DATA;").unwrap();
    let (records, end) = rest.rsplit_once("ENDSEC;").unwrap();
    let renumbered = records.split('#').enumerate().map(|(position, part)| {
        let digits = part.bytes().take_while(u8::is_ascii_digit).count();
        match part[..digits].parse::<u64>() {
            Ok(id) if position > 0 => format!("{}{}", id + 500_000, &part[digits..]),
            _ => part.into(),
        }
    });
    format!("{start}DATA;{records}{}ENDSEC;{end}", Vec::from_iter(renumbered).join("#"))
}

/// Replaces one value with one from the list, or with another of the model's own.
fn damage(model: &mut String, random: &mut Rng) {
    let data = model.find("DATA;").unwrap();
    let ends = Vec::from_iter(model.match_indices(['(', ',', ')']).map(|(at, _)| at).filter(|&at| at > data));
    let spans = ends.windows(2).map(|pair| pair[0] + 1..pair[1]);
    let values = Vec::from_iter(spans.filter(|span| !span.is_empty() && !model[span.clone()].contains(';')));
    let Some(span) = random.choice(&values).cloned() else { return };
    let is_alike =
        |other: &&std::ops::Range<usize>| model.as_bytes()[other.start] == model.as_bytes()[span.start];
    let own = random
        .choice(Vec::from_iter(values.iter().filter(is_alike)))
        .map(|other| model[other.clone()].to_owned());
    let value = own.filter(|_| random.bool()).unwrap_or_else(|| VALUES[random.usize(..VALUES.len())].into());
    model.replace_range(span, &value);
}

fn assert_same_when_damaged(model: &str, rounds: usize, random: &mut Rng) {
    assert_same_report(model.as_bytes());
    for _ in 0..rounds {
        let mut damaged = doubled(model);
        (0..random.usize(1..6)).for_each(|_| damage(&mut damaged, random));
        assert_same_report(damaged.as_bytes());
    }
}

#[test]
fn damaged_models_have_the_same_report() {
    let mut random = Rng::with_seed(1);
    for case in listed_checks().iter().filter(|check| *check != "syntax").flat_map(|check| cases(check)) {
        assert_same_when_damaged(&case.model, 2, &mut random);
    }
    assert_same_when_damaged(&fs::read_to_string(corpus("example/road.ifc")).unwrap(), 100, &mut random);
    for shape in shapes::names() {
        let mut model = Vec::new();
        shapes::write(shape, if shape == "terrain" { 50 } else { 10 }, &mut model).unwrap();
        assert_same_when_damaged(&String::from_utf8(model).unwrap(), 10, &mut random);
    }
}

#[test]
fn faults_of_syntax_have_the_same_report() {
    cases("syntax").into_iter().for_each(|case| assert_same_report(case.model.as_bytes()));
    let sound = fs::read(corpus("example/road.ifc")).unwrap();
    let mut random = Rng::with_seed(2);
    for _ in 0..200 {
        let mut model = sound.clone();
        let at = random.usize(..model.len());
        let inserted: [&[u8]; 12] =
            [b"", b"'", b";", b"\0", b"\x0C", b"/*", b"/* ; */", b"=", b"\\", b"\n", b"x", b"#0=A();"];
        model.splice(at..at + random.usize(..2), random.choice(inserted).unwrap().iter().copied());
        assert_same_report(&model);
    }
}

#[test]
fn the_public_cases_have_the_same_report() {
    let Some(shared) = shared() else { return };
    let models =
        ["cases/schema", "real/models"].into_iter().flat_map(|folder| files(&shared.join(folder), "ifc"));
    for model in models.map(|path| fs::read(path).unwrap()).filter(|model| model.len() < 3_000_000) {
        assert_same_report(&model);
    }
}
