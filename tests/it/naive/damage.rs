//! Damage never turns a failure into a pass.

use std::collections::BTreeSet;

use fastrand::Rng;
use idsieve::{Model, Status};

use super::pick;
use super::rules::Rule;
use super::world::World;
use crate::fixture::*;

/// The position and number of each `#12`, and whether it defines the record.
fn instance_ids(text: &str) -> Vec<(std::ops::Range<usize>, &str, bool)> {
    let of = |(at, _): (usize, _)| {
        let end = at + 1 + text[at + 1..].bytes().take_while(u8::is_ascii_digit).count();
        (at..end, &text[at..end], text[end..].starts_with('='))
    };
    text.match_indices('#').map(of).collect()
}

fn has_every_record(text: &str) -> bool {
    let ids = instance_ids(text);
    let defined: BTreeSet<&str> = ids.iter().filter(|id| id.2).map(|id| id.1).collect();
    ids.iter().all(|id| defined.contains(id.1))
}

/// A damaged copy, unless what is left is a sound model.
fn damage(random: &mut Rng, sound: &str) -> Option<String> {
    let (mut text, ids) = (sound.to_owned(), instance_ids(sound));
    let mut one = |is_definition: bool| {
        let candidates: Vec<_> = ids.iter().filter(|id| id.2 == is_definition).collect();
        pick(random, &candidates).0.clone()
    };
    let (record, reference) = (one(true), one(false));
    match random.usize(..10) {
        0..4 => {
            text.replace_range(record.start..=record.start + sound[record.start..].find('\n')?, "");
            return Some(text).filter(|text| !has_every_record(text));
        }
        4..8 => text.replace_range(reference, "#99999"),
        8 => {
            let start = random.usize(..sound.len() - 100);
            let length = random.usize(1..100);
            text.replace_range(start..start + length, &"\0".repeat(length));
        }
        _ => {
            let units = [
                "IFCSIUNIT(*,.LENGTHUNIT.,$,.CUBIT.)",
                "IFCCONTEXTDEPENDENTUNIT($,.LENGTHUNIT.,'brick')",
                "IFCODDUNIT(1.)",
            ];
            text = text.replace("IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)", pick(random, &units));
        }
    }
    Some(text)
}

#[test]
fn a_specification_that_failed_never_passes_after_damage() {
    let mut outcomes = std::collections::BTreeMap::<_, u32>::new();
    for seed in 0..30 {
        let random = &mut Rng::with_seed(seed);
        let sound = World::generate(random).within_the_schema().to_step();
        let rules: Vec<String> = (0..60).map(|_| Rule::generate(random).to_xml()).collect();
        let checker = checker(ids(&rules.concat()));
        let before = checker.check(input("m.ifc", &sound)).unwrap();
        for damaged in (0..25).filter_map(|_| damage(random, &sound)) {
            let Ok(after) = checker.check(input("m.ifc", &damaged)) else { continue };
            assert!(!damaged.contains('\0'), "seed {seed}: zero bytes got a verdict");
            let indexed = checker.check_model(&Model::open(input("m.ifc", &damaged)).unwrap());
            let results = before.specifications().zip(after.specifications()).zip(indexed.specifications());
            for (((before, after), indexed), rule) in results.zip(&rules) {
                let change = (before.status(), after.status());
                assert_ne!(change, (Status::Fail, Status::Pass), "seed {seed}\n{rule}\n{damaged}");
                assert_eq!(indexed.status(), after.status(), "seed {seed}\n{rule}\n{damaged}");
                *outcomes.entry(change).or_default() += 1;
            }
        }
    }
    // Most damage is of no concern to most rules, and some is to some.
    let count = |before, after| outcomes.get(&(before, after)).copied().unwrap_or(0);
    assert!(count(Status::Fail, Status::Invalid) > 50, "{outcomes:?}");
    assert!(count(Status::Pass, Status::Pass) > count(Status::Pass, Status::Invalid), "{outcomes:?}");
}
