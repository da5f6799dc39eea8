//! No scanner, shortcut, chunk size or thread count changes the index.

use idsieve_index::{Datum, Index, OpenInput, ReadOptions, Scanner, Scope, read};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::fixture::{assert_has, global_id, model, network, walls};

/// A piece of a string as the file has it, and what it says.
const IN_STRINGS: [(&str, &str); 11] = [
    (";", ";"),
    ("''", "'"),
    ("/*", "/*"),
    ("*/", "*/"),
    ("#1=", "#1="),
    (");\n#1=IFCWALL(", ");#1=IFCWALL("),
    (r"\\", r"\"),
    (r"\S\'x", "§x"),
    (r"\X2\00E4\X0\", "ä"),
    (
        "a stretch of plain text that fills most of a block of 64 bytes",
        "a stretch of plain text that fills most of a block of 64 bytes",
    ),
    ("=", "="),
];
/// What may stand between two tokens.
const GAPS: [&str; 9] = ["", "", "", "", " ", "\r\n", "/* ' */", "/*;\n#1=IFCWALL('*/", "/***/"];

/// The pieces of a name, and four gaps.
type Record = (Vec<(&'static str, &'static str)>, [&'static str; 4]);

fn index(text: &str, scanner: Scanner, chunk_size: usize, threads: usize) -> Result<Index, String> {
    let options = ReadOptions { scanner, chunk_size, ..ReadOptions::default() };
    let scope = |release| Scope::complete(release, Default::default());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| read(OpenInput::from_bytes(text.to_owned()), &scope, &options))
        .map_err(|error| error.to_string())
}

fn stored(index: Index) -> Vec<u8> {
    let mut bytes = Vec::new();
    index.write(None, &mut bytes).unwrap();
    bytes
}

/// The number of records or the error, which every scanner and chunk size must agree on.
fn outcome(text: &str) -> Result<u64, String> {
    let records = |scanner, chunk_size| {
        let options = ReadOptions { scanner, chunk_size, ..ReadOptions::default() };
        let index = read(OpenInput::from_bytes(text.to_owned()), &|_| Scope::default(), &options);
        index.map(|index| index.summary.records).map_err(|error| error.to_string())
    };
    let expected = records(Scanner::Portable, 1 << 20);
    for (scanner, chunk_size) in [
        (Scanner::Fastest, 1 << 20),
        (Scanner::Fastest, 7),
        (Scanner::Fastest, 500),
        (Scanner::Portable, 500),
    ] {
        assert_eq!(records(scanner, chunk_size), expected, "{scanner:?} {chunk_size} {text:?}");
    }
    expected
}

fn assert_refused(text: &str, line: usize, words: &[&str]) {
    let error = outcome(text).expect_err(text);
    assert!(error.starts_with(&format!("line {line}: ")), "line {line}: {error} for {text:?}");
    assert_has(&error, words);
}

fn with_header(text: &str, statements: &str) -> String {
    text.replace("HEADER;\n", &format!("HEADER;\n{statements}\n"))
}

#[test]
fn zero_bytes_before_the_end_are_an_error_wherever_they_are() {
    let mesh = format!("#9=IFCCARTESIANPOINTLIST2D(({}(0.,0.)));\n", "(1.,2.),".repeat(250));
    let text = model(&format!("{}/* a comment */\n{mesh}#10=IFCDIRECTION((1.,0.));", walls(&["'A'", "'B'"])));
    let text = with_header(&text, "FILE_NAME('name'); /* note */");
    let (in_mesh, end) =
        (text.find("#9").unwrap() + 40..text.find("#10").unwrap() - 9, text.rfind("-21").unwrap());
    for at in (0..end + 3).filter(|at| !in_mesh.contains(at) || at % 97 == 0) {
        for length in [1, 90] {
            let mut zeroed = text.clone();
            zeroed.replace_range(at..text.len().min(at + length), &"\0".repeat(length));
            assert_refused(&zeroed, 1 + text[..at].matches('\n').count(), &["zero bytes"]);
        }
    }
}

#[test]
fn padding_may_follow_the_end_but_no_record() {
    let (text, zeros) = (model(&walls(&["'A'"])), "\0".repeat(2000));
    assert_eq!(outcome(&format!("{text}{zeros}")), Ok(1));
    assert_eq!(outcome(&format!("{text}{zeros};it's\0;")), Ok(1));
    assert_eq!(outcome(&format!("{}{zeros}", text.trim_end_matches([';', '\n']))), Ok(1));
    assert_refused(&format!("{text}{zeros}#2=IFCDIRECTION((1.,0.));"), 9, &["zero bytes"]);
    assert!(outcome(&format!("{text}{zeros}{text}")).is_err());
}

#[test]
fn a_record_outside_data_is_an_error() {
    let text = model(&walls(&["'A'"]));
    let faulty = with_header(&text, "FILE_NAME('O'Brien');");
    assert_eq!(outcome(&faulty), Ok(1));
    for record in ["#7=IFCWALL('x');", "#7 = /* c */ !MINE (1);", "#7=(A()B());", "#7=IFCWALL($)"] {
        for text in [&text, &faulty] {
            for before in ["HEADER;", "FILE_SCHEMA", "ENDSEC;\nDATA", "DATA;", "END-ISO"] {
                let (start, rest) = text.split_at(text.find(before).unwrap());
                let words: &[&str] = if record.ends_with(';') { &["outside the DATA section"] } else { &[] };
                if record.ends_with(';') || before != "END-ISO" {
                    assert_refused(&format!("{start}{record}\n{rest}"), 1 + start.lines().count(), words);
                }
            }
        }
    }
    assert_refused(&text.replace("DATA;\n", ""), 5, &["outside the DATA section"]);
    assert_refused(&text.replace("DATA;", "REFERENCE;\n#7=IFCWALL($);\nENDSEC;\nDATA;"), 6, &["outside"]);
    assert_refused(&with_header(&text, "A('it's');\n#7=IFCWALL($);\nB('it's');"), 4, &["outside"]);
    assert_eq!(outcome(&with_header(&text, "FILE_NAME('#7=IFCWALL($);'); /* #8=IFCWALL($); */")), Ok(1));
    assert_eq!(outcome(&with_header(&faulty, "/*\n#8=IFCWALL($);\n*/")), Ok(1));
}

#[test]
fn anchors_and_references_to_other_files_are_passed_over() {
    let sections = "ANCHOR;\n<wall>=#1;\n<it's>=<b.ifc#c>;\nENDSEC;\n\
        REFERENCE;\n#21=<sets.ifc#s>;\n#22 = <http://example.org/o'brien;v=1/*#2=a>;\n@3=<b.ifc#v>;\nENDSEC;\nDATA;";
    let text = model(&(walls(&["'A'"]) + "#2=IFCRELAGGREGATES(@$,$,#21,(#1));")).replace("DATA;", sections);
    let warnings = index(&text, Scanner::Fastest, 1 << 20, 1).unwrap().summary.warnings.join("\n");
    assert!(warnings.contains("#21") && !warnings.contains("header"), "{warnings}");
}

#[test]
fn a_lone_apostrophe_is_named_with_its_line() {
    for name in ["'O'Brien'", "'6''", "'open", "'5' wide'", "'O'Brien's'", "'O'Brien; Ltd'", "'5', 6'"] {
        for (after, padding) in [("$", ""), ("'C'", "\0\0"), ("'a;b'", ""), ("'O'Neil'", "")] {
            let text = model(&walls(&["'A'", name, after])) + padding;
            assert_refused(&text, 7, &["apostrophe", "#2"]);
        }
        assert_refused(&model(&walls(&["'A'", name])), 7, &["apostrophe", "#2"]);
    }
    let broken = model(&walls(&["\n'O'Brien'"]));
    assert_refused(&broken, 7, &["lone apostrophe", "'O'Brien'"]);
    let text = model(&walls(&["'it''s'"]));
    for end in text.find("#1").unwrap()..text.find(");\nENDSEC;\nEND").unwrap() {
        assert_has(&outcome(&text[..end]).unwrap_err(), &["ends early"]);
    }
}

#[test]
fn a_user_defined_keyword_is_an_unknown_class() {
    let text = model(&(walls(&["!MYLABEL('A')"]) + "#11=!MYCURVE(0.,1.);\n#12= !MYCURVE (2.);"));
    let index = index(&text, Scanner::Fastest, 1 << 20, 1).unwrap();
    assert_eq!(index.summary.records, 3);
    assert_has(&index.summary.warnings.join("\n"), &["!MYCURVE (2"]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_way_of_scanning_finds_the_records_that_were_written(
        records in prop::collection::vec((prop::collection::vec(select(&IN_STRINGS[..]), 0..6), [select(&GAPS[..]), select(&GAPS[..]), select(&GAPS[..]), select(&GAPS[..])]), 1..40),
        first_id in select(&[1u64, 95, 99_999_990, 1 << 40][..]),
        chunk_size in prop_oneof![1..40usize, 40..3000usize],
        threads in 1..5usize,
        damage in any::<prop::sample::Index>(),
    ) {
        let record = |(id, (pieces, [a, b, c, d])): (u64, &Record)| {
            let name: String = pieces.iter().map(|piece| piece.0).collect();
            // Long geometry, which is passed over, with more than numbers in it.
            let numbers = "(1.,2.),".repeat(pieces.len() * 40);
            let mesh = format!("#{}=IFCCARTESIANPOINTLIST2D(({numbers}{c}{numbers}(0.,0.)),('{name}'));", id + 100);
            format!("{mesh}{a}#{id}={b}IFCWALL('{}',$,{c}'{name}',$,$,$,$,$,$){d};", global_id(id))
        };
        let data: String = (first_id..).zip(&records).map(record).collect();
        let text = model("DATA HERE").replace("DATA HERE", &data);

        let reference = index(&text, Scanner::Portable, 1 << 20, 1).unwrap();
        prop_assert_eq!(reference.summary.records, 2 * records.len() as u64);
        for (row, (pieces, _)) in (0..).zip(&records) {
            let name: String = pieces.iter().map(|piece| piece.1).collect();
            prop_assert_eq!(reference.instance_id(row), first_id + u64::from(row));
            prop_assert_eq!(reference.attribute(row, "Name"), Datum::Text(&name));
        }

        // With a byte removed the file may be faulty, and then all must give the same error.
        let mut damaged = text.clone();
        damaged.remove(text.find(&data).unwrap() + damage.index(data.len()));
        let mut zeroed = text.clone();
        let at = text.find(&data).unwrap() + damage.index(data.len());
        zeroed.replace_range(at..=at, "\0");
        prop_assert!(index(&zeroed, Scanner::Portable, 1 << 20, 1).is_err());
        for text in [text, damaged, zeroed] {
            let expected = index(&text, Scanner::Portable, 1 << 20, 1).map(stored);
            for scanner in [Scanner::Fastest, Scanner::Portable] {
                prop_assert_eq!(&index(&text, scanner, chunk_size, threads).map(stored), &expected);
            }
        }
    }
}

#[test]
fn the_first_repeated_id_is_named_though_a_faulty_record_has_it_too() {
    let (twice, filler) = (walls(&["$", "$"]), format!("/*{}*/\n", " ".repeat(600)));
    assert_refused(
        &model(&format!("{twice}{filler}{twice}#1=IFCWALL($) #3=IFCWALL($);")),
        9,
        &["#1 is used twice"],
    );
}

/// What may replace a byte of a model, or be put in before one.
const SLIPS: [&str; 12] = ["", " ", "  ", "\n", "/*,*/", ",", "$", "#", "'", "(", ")", "1"];

#[test]
fn the_shortcuts_give_the_index_that_the_grammar_gives() {
    let (model, _) = network(3, 30_000, 99_999_900);
    let model = String::from_utf8(model).unwrap();
    let data = model.find("DATA;").unwrap()..model.rfind("ENDSEC").unwrap();
    // Classes that have rows never take a shortcut.
    let scope =
        |_| Scope { all_properties: true, classifications: true, materials: true, ..Scope::default() };
    let mut readable = 0;
    for seed in 0..400 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = if seed % 2 == 0 { model.clone() } else { model.replace(",#", ", #") };
        for _ in 0..seed % 3 {
            let separators = text[data.clone()].match_indices([',', '(', ')']).map(|(at, _)| data.start + at);
            let at = random.choice(Vec::from_iter(separators)).unwrap() + random.usize(..2);
            let end = text.ceil_char_boundary(at + random.usize(..2));
            text.replace_range(at..end, random.choice(SLIPS).unwrap());
        }
        let [by_shortcuts, by_grammar] = [true, false].map(|takes_shortcuts| {
            let options = ReadOptions { takes_shortcuts, ..ReadOptions::default() };
            read(OpenInput::from_bytes(text.clone()), &scope, &options)
                .map(stored)
                .map_err(|error| error.to_string())
        });
        assert!(
            by_shortcuts == by_grammar,
            "seed {seed}: {:?} but {:?}",
            by_shortcuts.err(),
            by_grammar.err()
        );
        readable += usize::from(by_grammar.is_ok());
    }
    assert!((200..390).contains(&readable), "{readable} readable models say too little");
}
