//! The plan against a checker that looks at one object at a time, on generated models and rules.
//! That checker works on the generator's own structures, so it shares no code with the product.

mod damage;
mod project;
mod rules;
mod world;

use fastrand::Rng;
use idsieve::{Format, Model};

use self::rules::Rule;
use self::world::World;
use crate::fixture::*;

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn some_of<T>(random: &mut Rng, most: usize, mut make: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..random.usize(..=most)).map(|_| make(random)).collect()
}

#[test]
fn optimised_unoptimised_and_indexed_checks_agree_with_a_naive_one() {
    let (mut passes, mut failures) = (0, 0);
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let world = World::generate(random);
        let rules: Vec<Rule> = (0..20).map(|_| Rule::generate(random)).collect();
        let (ifc, ids) = (world.to_step(), ids(&rules.iter().map(Rule::to_xml).collect::<String>()));

        let report = check(&ids, &ifc);
        for ((rule, found), failed) in rules.iter().zip(report.specifications()).zip(failing(&report)) {
            let expected = rule.check(&world);
            assert_eq!((found.applicable(), failed), expected, "seed {seed}\n{}\n{ifc}", rule.to_xml());
            (passes, failures) = (passes + found.passed(), failures + found.failed());
        }
        let unoptimised = checker(&ids).unoptimised().check(input("model.ifc", &ifc)).unwrap();
        let indexed = checker(&ids).check_model(&Model::open(input("model.ifc", &ifc)).unwrap());
        for other in [unoptimised, indexed] {
            assert_eq!(text(&other, Format::Json), text(&report, Format::Json), "seed {seed}");
        }
    }
    assert!(passes > 2000 && failures > 2000, "{passes} passes and {failures} failures say too little");
}
