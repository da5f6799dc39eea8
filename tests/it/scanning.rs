//! No scanner, chunk size or thread count changes the index.

use idsieve_index::{Datum, Index, Input, ReadOptions, Scanner, Scope, read};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::fixture::{global_id, model};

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
    pool.install(|| read(Input::from_bytes(text.to_owned()), &scope, &options))
        .map_err(|error| error.to_string())
}

fn stored(index: Index) -> Vec<u8> {
    let mut bytes = Vec::new();
    index.write(None, &mut bytes).unwrap();
    bytes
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
        for text in [text, damaged] {
            let expected = index(&text, Scanner::Portable, 1 << 20, 1).map(stored);
            for scanner in [Scanner::Fastest, Scanner::Portable] {
                prop_assert_eq!(&index(&text, scanner, chunk_size, threads).map(stored), &expected);
            }
        }
    }
}
