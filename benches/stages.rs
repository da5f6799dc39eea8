//! Each stage by itself, on a generated railway: `cargo bench`.

#[expect(dead_code, reason = "the shapes are not timed here")]
#[path = "../corpus/generator/mod.rs"]
mod generator;

use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use idsieve::{Checker, Model, Rules};
use idsieve_compiler::{Compiled, Plan, PlanOptions};
use idsieve_index::records::{ModelText, ParseCache, Records};
use idsieve_index::{OpenInput, ReadOptions, Scanner, Scope, read};
use idsieve_schema::Release;

/// The time up to the last chunk, in which records are scanned and parsed, and the time of the build after it.
fn timed_read(model: &Arc<[u8]>, scanner: Scanner, scope: &dyn Fn(Release) -> Scope) -> [Duration; 2] {
    let start = Instant::now();
    let last_chunk = Mutex::new(Duration::ZERO);
    let progress = |_, _| last_chunk.lock().map(|mut time| *time = start.elapsed()).is_ok();
    let options = ReadOptions { scanner, progress: &progress, ..ReadOptions::default() };
    let _index = read(OpenInput::from_bytes(model.clone()), scope, &options).unwrap();
    let reading = *last_chunk.lock().unwrap();
    [reading, start.elapsed() - reading]
}

fn stages(criterion: &mut Criterion) {
    let mut text = Vec::new();
    let network = generator::Network { is_rail: true, seed: 1, bytes: 50_000_000, first_id: 1 };
    let planted = network.write(&mut text).unwrap();
    let model: Arc<[u8]> = text.into();

    let mut group = criterion.benchmark_group("read");
    group.throughput(Throughput::Bytes(model.len() as u64)).sample_size(20);
    // The least scope parses only objects and their relations; a complete one all but geometry.
    let least = |_| Scope::default();
    let complete = |release| Scope::complete(release, Default::default());
    for (name, scanner, scope, part) in [
        ("scan", Scanner::Fastest, &least as &dyn Fn(Release) -> Scope, 0),
        ("scan, portable", Scanner::Portable, &least, 0),
        ("scan and parse", Scanner::Fastest, &complete, 0),
        ("build", Scanner::Fastest, &complete, 1),
    ] {
        group.bench_function(name, |bencher| {
            bencher.iter_custom(|rounds| (0..rounds).map(|_| timed_read(&model, scanner, scope)[part]).sum());
        });
    }
    group.finish();

    criterion.bench_function("compile", |bencher| {
        bencher.iter(|| {
            let compiled = Compiled::new(generator::RULES.as_bytes(), false);
            Plan::new(
                &compiled.document.specifications,
                Release::Ifc4x3,
                PlanOptions { optimise: true, with_unread: false },
            )
        });
    });

    let checker = Checker::new([Rules::load(idsieve::Input::from_bytes("rules", generator::RULES)).unwrap()]);
    let index = Model::open(idsieve::Input::from_bytes("model", model)).unwrap();
    let failed: Vec<u64> = checker.check_model(&index).specifications().map(|found| found.failed()).collect();
    assert_eq!(failed, planted.faults);
    criterion.bench_function("execute", |bencher| bencher.iter(|| checker.check_model(&index)));
}

/// What the shortcuts gain over the grammar: on properties, sets and relationships, and on the points of a mesh.
fn shortcuts(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("shortcuts");
    let mut text = Vec::new();
    generator::Network { is_rail: true, seed: 1, bytes: 50_000_000, first_id: 1 }.write(&mut text).unwrap();
    let model: Arc<[u8]> = text.into();
    let scope = |_| Scope { all_properties: true, ..Scope::default() };
    for (name, takes_shortcuts) in [("properties", true), ("properties, by the grammar", false)] {
        let options = ReadOptions { takes_shortcuts, ..ReadOptions::default() };
        group.bench_function(name, |bencher| {
            bencher.iter(|| read(OpenInput::from_bytes(model.clone()), &scope, &options))
        });
    }

    // A space before the last parenthesis leaves the list to the grammar.
    for (name, end) in [("points", ")"), ("points, by the grammar", " )")] {
        let points = Vec::from_iter(
            (1..100_000).map(f64::from).map(|n| format!("({:?},{:?},0.5)", n / 7.0, n.sqrt())),
        );
        let model = format!(
            "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;#1=IFCCARTESIANPOINTLIST3D(({}{end});ENDSEC;END-ISO-10303-21;",
            points.join(",")
        );
        let text = ModelText::new(OpenInput::from_bytes(model), &|_, _| true).unwrap();
        let directory = OnceLock::new();
        let options = ReadOptions { directory: Some(&directory), ..ReadOptions::default() };
        read(text.input(), &|_| Scope::default(), &options).unwrap();
        let records = Records::through(directory.get().unwrap(), &text, Release::Ifc4);
        let read_points = || {
            ParseCache::new(&records).each([1], |reader, id| {
                assert_eq!(
                    reader.find(id).unwrap().get("CoordList").points::<[f64; 3]>().unwrap().len(),
                    points.len()
                );
            })
        };
        group.bench_function(name, |bencher| bencher.iter(read_points));
    }
}

criterion_group!(benches, stages, shortcuts);
criterion_main!(benches);
