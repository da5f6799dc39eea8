use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::cursor::Cursor;
use super::number_lists;
use crate::syntax::grammar::parameter::TokenView;
use crate::syntax::grammar::parser::parse_list;

const NUMBERS: [&str; 10] = [
    "0.",
    "-0.5",
    "174.99999999999486",
    "-6580000.123456789012345678",
    "12345678.12345678",
    "1.5E-13",
    "123456789.",
    "7",
    "0.1234567890123456789012345678",
    "-3.E2",
];
const IN_STRINGS: [&str; 9] =
    ["a", "''", "'", "\\", r"\S\", "\n", ",", ")", "a stretch of thirty-one letters"];

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_list_of_references_is_read_as_the_grammar_reads_it(
        near in prop::sample::select(&[0, 95, 9_999_995, 99_999_995, 199_999_995, 999_999_995, 4_294_967_290u64][..]),
        steps in prop::collection::vec(0..10u64, 1..12),
        width in 0..12usize,
        comma in prop::sample::select(&[",", ", "][..]),
        damage in prop::option::of((any::<prop::sample::Index>(), prop::sample::select(&b"0,#) ./:A\xB0"[..]))),
    ) {
        let members: Vec<String> = steps.iter().map(|step| format!("#{:0width$}", near + step)).collect();
        let mut text = format!("(({}))", members.join(comma)).into_bytes();
        damage.iter().for_each(|(at, byte)| *at.get_mut(&mut text[1..]) = *byte);
        text.extend([b';'; 20]);
        let mut cursor = Cursor::new(&text, 1);
        let mut ids = Vec::new();
        if cursor.references(|id| ids.push(id)).is_some() && cursor.skip(b")").is_some() {
            let mut tokens = Vec::new();
            prop_assert_eq!(parse_list(&text, 0, &mut tokens, false), Ok(cursor.at()));
            prop_assert_eq!(Vec::from_iter(TokenView { text: &text, tokens: &tokens }.record(0).references()), Vec::from_iter(ids.into_iter().map(u64::from)));
        } else {
            prop_assert!(damage.is_some() || near > 1 << 31);
        }
    }

    #[test]
    fn a_string_ends_where_the_grammar_ends_it(pieces in prop::collection::vec(prop::sample::select(&IN_STRINGS[..]), 0..6), padding in 0..60usize) {
        let text = format!("('{}',$){:padding$}", pieces.concat(), "");
        if let Some(string) = Cursor::new(text.as_bytes(), 1).text() {
            let mut tokens = Vec::new();
            let view = TokenView::of_list(text.as_bytes(), 0, &mut tokens, false);
            prop_assert_eq!(view.source(1), &text.as_bytes()[string]);
        } else {
            prop_assert!(pieces.iter().any(|piece| piece.contains(['\'', '\\'])));
        }
    }

    #[test]
    fn a_point_is_read_as_the_grammar_reads_it(
        numbers in prop::collection::vec(prop::sample::select(&NUMBERS[..]), 1..5),
        damage in prop::option::of((any::<prop::sample::Index>(), prop::sample::select(&b"0,()'#/ .Ee+-"[..]))),
    ) {
        let mut text = format!("({}),$)", numbers.join(",")).into_bytes();
        damage.iter().for_each(|(at, byte)| *at.get_mut(&mut text) = *byte);
        let Some((point, end)) = number_lists::point::<true>(&text, 0) else {
            prop_assert!(damage.is_some());
            return Ok(());
        };
        let mut tokens = Vec::new();
        prop_assert_eq!(parse_list(&text, 0, &mut tokens, false), Ok(end));
        let view = TokenView { text: &text, tokens: &tokens };
        let exact = view.values().map(|number| number.number().unwrap()).chain([0.0; 3]);
        prop_assert_eq!(point.to_vec(), Vec::from_iter(exact.take(3)));
    }

    #[test]
    fn lists_of_numbers_are_read_as_the_grammar_reads_them(
        lists in prop::collection::vec(prop::collection::vec(prop::sample::select(&NUMBERS[..]), 1..5), 1..8),
        comma in prop::sample::select(&[",", ", "][..]),
        damage in prop::option::of((any::<prop::sample::Index>(), prop::sample::select(&b"0,()'#/ .E-"[..]))),
    ) {
        let lists = Vec::from_iter(lists.iter().map(|numbers| format!("({})", numbers.join(comma))));
        let mut text = format!("({}),((1),2))", lists.join(comma)).into_bytes();
        damage.iter().for_each(|(at, byte)| *at.get_mut(&mut text[1..]) = *byte);
        let Some(end) = number_lists::end(&text, 0) else {
            prop_assert!(damage.is_some());
            return Ok(());
        };
        let mut tokens = Vec::new();
        let parsed = parse_list(&text, 0, &mut tokens, false);
        // Passing over a list does not test its numbers. Whatever reads them does.
        prop_assert!(parsed == Ok(end) || damage.is_some() && parsed.is_err());
        let mut points: Vec<[f64; 3]> = Vec::new();
        if number_lists::points::<false, _>(&text[..end], &mut points).is_none() {
            prop_assert!(damage.is_some());
            return Ok(());
        }
        prop_assert_eq!(parsed, Ok(end));
        let view = TokenView { text: &text, tokens: &tokens };
        prop_assert_eq!(points.len(), view.values().len());
        for (point, list) in points.iter().zip(view.values()) {
            let exact = list.members().map(|number| number.number().unwrap()).chain([0.0; 3]);
            prop_assert!(point.iter().zip(exact).all(|(rough, exact)| (rough - exact).abs() < 2e-8), "{point:?}");
        }
    }
}
